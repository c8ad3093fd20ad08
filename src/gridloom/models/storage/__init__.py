"""Storage deployment under a clean-energy target."""
