"""HTML reports, and the charts that models share."""
