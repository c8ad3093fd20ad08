"""Blocks become plotly.js figures. They are plain dictionaries: plotly's own objects are slow to build."""
