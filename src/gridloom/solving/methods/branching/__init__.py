"""Branch and bound on integers that all belong to the design, around a fast linear solve."""
