"""Sizes that are given or ranged, and years that are solved apart, for any system of components."""
