"""Numbers, dates, units and names, as people write them."""
