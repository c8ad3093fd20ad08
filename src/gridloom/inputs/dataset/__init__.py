"""A source's contents, and the case that a scenario makes of them."""
