"""Inequalities that every solution keeps, but a fractional binary does not.

They are written for the capacities that a program's bounds allow, and tighten as those narrow.
docs/models/storage.md derives them.
"""

from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from gridloom.models.storage import given
from gridloom.models.storage.formulation import Deployment
from gridloom.solving.infeasibility import without
from gridloom.solving.program import Family, Program

# Σ factor·columns ≤ limit, in each step. The columns are one for all steps, by step, or by units and steps.
Rows = tuple[list[tuple[ArrayLike, np.ndarray]], ArrayLike]


def with_storage_cuts(system: Deployment, program: Program) -> Program:
    """Each row holds both where d = 0 and where c = 0, for stores with no inflow and no self-discharge."""
    stores = system.stores
    variables = (
        stores.charge,
        stores.discharge,
        stores.level,
        stores.charge_power,
        stores.power,
        stores.energy,
    )
    columns = (program.columns[variable.name].indices for variable in variables)
    rows: dict[str, Rows] = {}
    for j, (unit, c, d, level, inward, outward, energy) in enumerate(
        zip(stores.table.itertuples(), *columns, strict=True)
    ):
        most_in, most_out = program.upper[inward], program.upper[outward]
        if min(most_in, most_out) <= 0:
            continue
        one_way, hours = unit.round_trip_efficiency**0.5, system.time.step_hours
        # c + d ≤ P if coupled, and else c/max Pc + d/max Pd ≤ 1
        rows[f"power_{j}"] = (
            ([(1, c), (1, d), (-1, outward)], 0)
            if unit.coupled
            else (
                [(most_out / max(most_in, most_out), c), (most_in / max(most_in, most_out), d)],
                min(most_in, most_out),
            )
        )
        # What is drawn was there before the step: S + Δ·d/√η ≤ E
        rows[f"drawn_{j}"] = [(1, level), (hours / one_way, d), (-1, energy)], 0
        # What is stored is there after it: Δ·√η·c ≤ S
        rows[f"stored_{j}"] = [(hours * one_way, c), (-1, level)], 0
    return _with_rows(program, rows, len(system.time))


def with_trade_cuts(system: Deployment, program: Program) -> Program:
    """The convex hull of a step's two cases, in available power A, hydro H and the indicator V.

    A new column holds the step's surplus s = max(−Λ, 0). With R for demand less must-take output, it is
    0 when importing (V = 1), and A + H − R when exporting. Each row holds in both cases, as long as the
    sites' capacities stay within the program's bounds.
    """
    case, rule, steps, width = system.case, system.net_load, len(system.time), len(program.cost)
    assert rule
    program = program.with_columns(sparse.csr_array((len(program.row_lower), steps)), np.zeros(steps))
    columns = program.columns | {"cuts.surplus": Family(width, (steps,), over_steps=True)}
    s = width + np.arange(steps)
    v, net_load = (columns[variable.name].indices[0] for variable in (rule.importing, rule.power))
    sites = columns[system.sites.capacity.name]
    low, high = given.net_load_range(case, sites.of(program.lower), sites.of(program.upper))
    rows: dict[str, Rows] = {
        # s ≥ −Λ
        "covers": ([(-1, s), (-1, net_load)], 0),
        # s + Λ ≤ Λmax·V
        "deficit": ([(1, s), (1, net_load), (-high, v)], 0),
        # s ≤ −Λmin·(1 − V)
        "exporting": ([(1, s), (-low, v)], -low),
    }
    if system.hydro:
        hydro, (least, most) = columns[system.hydro.output.name].indices, given.hydro_range(case)
        full_sites, full_hydro = low + (most - least), high - (most - least)
        # s ≤ H − Hmin − (R − Amax − Hmin)·(1 − V)
        rows["sites"] = [(1, s), (-1, hydro), (-full_sites, v)], -least - full_sites
        # s + Λ ≤ Hmax − H + (R − Amin − Hmax)·V
        rows["hydro"] = [(1, s), (1, net_load), (1, hydro), (-full_hydro, v)], most
    if system.exports and given.follows_net_load(case, "import") and given.follows_net_load(case, "export"):
        # X ≤ s + Σ Gb + Σ d: by the balance, as M = 0 while exporting if both follow net load.
        sources = [
            (-1, columns[part.name].indices) for part in (system.balancing.output, system.stores.discharge)
        ]
        rows["not_resold"] = [(1, columns[system.exports.power.name].indices), (-1, s), *sources], 0
    # The rows settle the sign wherever V's bounds did, and unlike bounds they survive averaging over steps.
    program.lower[v], program.upper[v], program.integer[v] = 0, 1, True
    program.step[s] = np.arange(steps)
    program = _with_rows(replace(program, columns=columns), rows, steps)
    return without(program, *(rows.name for rows in rule.sign_rows))  # the hull implies them


def _with_rows(program: Program, families: dict[str, Rows], steps: int) -> Program:
    height = len(program.row_lower)
    matrices, limits, rows = [program.matrix], [program.row_upper], dict(program.rows)
    for at, (name, (terms, limit)) in enumerate(families.items()):
        parts = [np.broadcast_arrays(factor, np.arange(steps), columns) for factor, columns in terms]
        factors, row, column = (np.concatenate([part[k].ravel() for part in parts]) for k in range(3))
        matrix = sparse.csr_array((factors.astype(float), (row, column)), shape=(steps, len(program.cost)))
        matrix.eliminate_zeros()
        matrices.append(matrix)
        limits.append(np.broadcast_to(limit, steps))
        rows[f"cuts.{name}"] = Family(height + at * steps, (steps,), over_steps=True)
    return replace(
        program,
        matrix=sparse.vstack(matrices, format="csr"),
        row_lower=np.r_[program.row_lower, np.full(steps * len(families), -np.inf)],
        row_upper=np.concatenate(limits),
        rows=rows,
    )
