"""results.xlsx and summary.xlsx."""
