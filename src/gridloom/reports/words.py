"""The words that reports use for the names in results."""

from typing import NamedTuple

SPOKEN = {"fixed_om": "Fixed O&M", "variable_om": "Variable O&M", "co2": "CO₂", "om": "O&M"}
SPOKEN |= {
    "tou_demand": "Time-of-use demand",
    "flat_demand": "Monthly demand",
    "minimum": "Up to the minimum",
}


class Status(NamedTuple):
    label: str
    tone: str
    meaning: str


STATUSES = {
    "optimal": Status("Optimal", "good", "The cost is proven to lie within the gap that was asked for."),
    "feasible": Status(
        "Stopped early",
        "caution",
        "The solver stopped before it reached the gap that was asked for. This solution is valid, "
        "but a cheaper one may exist.",
    ),
    "infeasible": Status("Infeasible", "bad", "No solution meets all of this scenario's requirements."),
    "unbounded": Status("Unbounded", "bad", "The cost can fall without end, so there is no best solution."),
    "no_solution": Status(
        "No solution",
        "bad",
        "The solver stopped before it found a solution. One may still exist.",
    ),
    "failed": Status("Failed", "bad", "The run ended with an error. See its log."),
}


def spoken(name: str) -> str:
    """One of our own identifiers as a label. Never for a user's name."""
    words = name.replace("_", " ")
    return SPOKEN.get(name, words[:1].upper() + words[1:])


def counted(count: float, noun: str) -> str:
    return f"{count:,.6g} {noun}{'' if count == 1 else 's'}" if count < 1e5 else f"{count:,.0f} {noun}s"


def capacity_title(quantity: str) -> str:
    """For a `quantity` of the table `capacities`."""
    return {"power": "Capacity", "energy": "Storage capacity"}.get(quantity, spoken(quantity))
