"""What a formulation may tell the solution methods. A mark never changes the answer."""

from typing import Any

DESIGN, LAZY, POLICY = "design", "lazy", "policy"


def mark_design(*variables: Any) -> None:
    """These few variables size the system; once they are fixed, operation is quick to solve."""
    for variable in variables:
        variable.gridloom_mark = DESIGN


def mark_lazy(binaries: Any) -> None:
    """These binaries cost nothing and rarely bind. No constraint may hold two of them."""
    binaries.gridloom_mark = LAZY


def mark_policy(constraint: Any) -> None:
    """Each row is a cap or a target, whose marginal cost is wanted: see `Solution.slope`."""
    constraint.gridloom_mark = POLICY


def mark_of(variable: Any) -> str | None:
    return getattr(variable, "gridloom_mark", None)
