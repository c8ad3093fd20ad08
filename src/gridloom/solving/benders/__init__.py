"""Benders decomposition: search over the design, and solve operation again for each design."""
