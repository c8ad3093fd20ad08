"""HTML reports, and the charts that models share."""

# The plotting library, stored once in results_dir. No scenario's name starts with an underscore.
LIBRARY = "_static/plotly.min.js"
