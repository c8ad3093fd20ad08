"""A user's own variables, constraints and costs, stated in terms of the result tables."""
