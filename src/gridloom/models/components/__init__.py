"""Parts of a system that models share: their equations, result tables and report blocks."""
