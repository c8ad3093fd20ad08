"""Gridloom's own layout: a table per file, sheet or data frame."""
