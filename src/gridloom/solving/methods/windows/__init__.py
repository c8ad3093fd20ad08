"""Long programs, solved in windows of time with a bound for the whole."""
