"""Time series in a grid: which columns give the time, and which the values."""
