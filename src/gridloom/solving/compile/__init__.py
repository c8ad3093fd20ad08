"""A Pyomo model becomes a sparse matrix."""
