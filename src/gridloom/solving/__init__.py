"""From a Pyomo model to a solution with a proven bound. Knows no model by name."""
