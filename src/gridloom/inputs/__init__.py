"""Files become typed tables and a time axis. Knows no model by name."""
