"""The study file: its schema, and how sweeps and overrides become scenarios."""
