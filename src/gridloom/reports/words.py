"""The words that reports use for the names in results."""

SPOKEN = {"fixed_om": "Fixed O&M", "variable_om": "Variable O&M", "co2": "CO₂", "om": "O&M"}

# A status's label, its tone on the page, and what it means.
STATUSES = {
    "optimal": ("Optimal", "good", "The cost is proven to lie within the gap that was asked for."),
    "feasible": (
        "Stopped early",
        "caution",
        "The solver stopped before it reached the gap that was asked for. This solution is valid, "
        "but a cheaper one may exist.",
    ),
    "infeasible": ("Infeasible", "bad", "No solution meets all of this scenario's requirements."),
    "unbounded": ("Unbounded", "bad", "The cost can fall without end, so there is no best solution."),
    "no_solution": (
        "No solution",
        "bad",
        "The solver stopped before it found a solution. One may still exist.",
    ),
    "failed": ("Failed", "bad", "The run ended with an error. See its log."),
}


def spoken(name: str) -> str:
    """One of our own identifiers as a label. Never for a user's name."""
    words = name.replace("_", " ")
    return SPOKEN.get(name, words[:1].upper() + words[1:])
