"""Questions to put to a program that has no optimum. A model turns the answers into sentences."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from gridloom.solving.methods.auto import solve_program
from gridloom.solving.program import Program
from gridloom.solving.run import Run

# Below this share of the largest violation, a value is the solver's noise.
NOISE = 1e-7


@dataclass(frozen=True)
class Violation:
    """The least total by which some constraints must be broken for all others to hold."""

    short: dict[str, np.ndarray]  # by how much each left-hand side stays below its lower limit
    over: dict[str, np.ndarray]  # by how much it exceeds its upper limit
    values: dict[str, np.ndarray]
    raise_upper: dict[str, np.ndarray]  # the variables at an upper bound whose raising would help
    binds: dict[str, np.ndarray]  # the rows whose easing would help

    @property
    def total(self) -> float:
        return float(sum(part.sum() for part in (*self.short.values(), *self.over.values())))


def without(program: Program, *constraints: str) -> Program:
    """The program with these constraints lifted. Names that it lacks are passed over."""
    rows = np.zeros(len(program.row_lower), dtype=bool)
    for name in set(constraints) & program.rows.keys():
        rows[program.rows[name].indices] = True
    return program.lifted(rows)


def least_violation(program: Program, constraints: Sequence[str], run: Run) -> Violation | None:
    """None if breaking these constraints does not suffice, or time ran out. Each unit broken counts 1."""
    height, width = program.matrix.shape
    elastic = np.concatenate([program.rows[name].indices.ravel() for name in constraints])
    low, high = (elastic[np.isfinite(side[elastic])] for side in (program.row_lower, program.row_upper))
    rows, signs = np.r_[low, high], np.r_[np.ones(len(low)), -np.ones(len(high))]
    slack = sparse.csr_array((signs, (rows, np.arange(len(rows)))), shape=(height, len(rows)))
    relaxed = replace(program, cost=np.zeros(width), offset=0.0).with_columns(slack, np.ones(len(rows)))
    outcome = solve_program(relaxed, run.part())
    if outcome.x is None or outcome.status != "optimal":
        return None

    x, broken = outcome.x[:width], outcome.x[width:].copy()
    activity = abs(program.matrix) @ abs(x)
    broken[broken <= NOISE * max(broken.max(initial=0), 0.01 * activity[rows].max(initial=0))] = 0
    short, over = np.zeros((2, height))
    short[low], over[high] = broken[: len(low)], broken[len(low) :]
    gain = np.zeros(width) if outcome.y is None else program.matrix.T @ outcome.y
    up = (gain > NOISE) & np.isclose(x, program.upper, rtol=1e-3)
    priced = np.zeros(height, dtype=bool) if outcome.y is None else abs(outcome.y) > NOISE
    return Violation(
        {name: program.rows[name].of(short) for name in constraints},
        {name: program.rows[name].of(over) for name in constraints},
        {name: family.of(x) for name, family in program.columns.items()},
        {name: family.of(up) for name, family in program.columns.items()},
        {name: family.of(priced) for name, family in program.rows.items()},
    )


def improving_direction(program: Program, run: Run) -> dict[str, np.ndarray] | None:
    """For an unbounded program: a direction in which the cost falls for ever, or None if none was found.

    It is the best operation without any load, for a design of limited size. That program has an optimum,
    so the fast methods apply to it.
    """
    cone = program.directions()
    # A token price keeps assets at zero that are free, and merely could grow along.
    token = NOISE * float(abs(program.cost).max(initial=0))
    cost = np.where(program.design & (program.cost == 0), token, program.cost)
    limited = replace(
        cone, cost=cost, upper=np.where(program.design, np.minimum(cone.upper, 1.0), cone.upper)
    )
    x = solve_program(limited, run.part()).x
    if x is None or program.cost @ x >= -token:
        return None
    x = np.where(abs(x) > NOISE * abs(x).max(), x, 0.0)
    return {name: family.of(x) for name, family in program.columns.items()}
