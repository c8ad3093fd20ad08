"""Years that share no choice and no limit are solved one by one."""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np
import pyomo.core as pyo

from gridloom.inputs.dataset.case import Case
from gridloom.models.components.frame import System
from gridloom.models.designs.programs import Solve
from gridloom.models.designs.sizes import is_by_step, sizes_of
from gridloom.solving.run import Run
from gridloom.solving.solution import Slope, Solution
from gridloom.solving.threads import each


def share_no_rows(build: Callable[[Case], System], case: Case) -> bool:
    """Whether it has several years that only the design links. The first two stand for all."""
    if len(case.time.years) < 2 or case.time.carry or case.extended:
        return False
    program = build(case.in_years(0, 2)).program(Run())
    entries, second = abs(program.matrix), case.time.year_starts[1]
    early, late = (program.step >= 0) & (program.step < second), program.step >= second
    return not ((entries @ early > 0) & (entries @ late > 0)).any()


def solve_years(build: Callable[[Case], System], solve: Solve, case: Case, run: Run) -> Solution | None:
    """None if the years must be solved together."""
    if (count := len(case.time.years)) < 2:
        return None
    first = build(case.in_years(0, 1))
    if (case.design is None and any(size.chosen for size in sizes_of(first))) or not share_no_rows(
        build, case
    ):
        return None
    workers = min(run.threads, count) if run.name == "highs" else 1

    def one(year: int) -> tuple[Solution, float]:
        part = run.part(run.remaining / math.ceil((count - year) / workers))
        part.threads, part.build_s = run.threads // workers, 0.0
        return solve(case.in_years(year, year + 1), part), part.build_s

    years, built_s = zip(*each(one, range(count), workers), strict=True)
    run.build_s += sum(built_s) / workers
    failed = sorted((year for year in years if not year.found), key=lambda year: year.status != "infeasible")
    if failed:
        return failed[0]
    return _joined(years, first)


def _joined(years: tuple[Solution, ...], system: System) -> Solution:
    first, count, timed = years[0], len(years), _by_step(system)
    objective = sum(year.objective or 0.0 for year in years) / count
    bound = sum(-math.inf if year.bound is None else year.bound for year in years) / count
    priced = timed.intersection(*(year.duals for year in years))
    slowest = next((year for year in years if year.fallback), first)
    values = dict(first.values)
    for name in values.keys() & (timed | system.periods.keys()):
        parts = [year.values.pop(name) for year in years]
        if name in timed:
            values[name] = np.concatenate(parts, axis=-1)
        else:
            values[name] = np.hstack([part.reshape(-1, system.periods[name]) for part in parts]).ravel()
    return Solution(
        "optimal" if all(year.status == "optimal" for year in years) else "feasible",
        objective,
        bound if math.isfinite(bound) else None,
        values,
        {name: np.concatenate([year.duals.pop(name) for year in years], axis=-1) / count for name in priced},
        list(dict.fromkeys(warning for year in years for warning in year.warnings)),
        slowest.method,
        slowest.fallback,
        {name: Slope(np.nan * slope.value, np.nan * slope.value) for name, slope in first.slopes.items()},
    )


def each_year(system: System, case: Case, solution: Solution) -> Iterator[tuple[Case, Solution]]:
    """The solution's years, each as if it were the only one. `system` is that of any one year."""
    timed, count = _by_step(system), len(case.time.years)
    for year, steps in enumerate(case.time.spans):
        values = {name: own[..., steps] if name in timed else own for name, own in solution.values.items()}
        for name, periods in system.periods.items():
            values[name] = values[name].reshape(-1, count, periods)[:, year].ravel()
        yield case.in_years(year, year + 1), Solution("feasible", values=values)


def _by_step(system: System) -> set[str]:
    """The names of the variables and constraints that have a member for each step."""
    parts = system.model.component_objects((pyo.Var, pyo.Constraint))
    return {part.name for part in parts if is_by_step(system, part)}


def with_years_summed(solution: Solution) -> Solution:
    """A cap that holds in every year is tightened in all of them at once."""
    slopes = {
        name: Slope(slope.tighter.sum(axis=1), slope.looser.sum(axis=1)) if slope.tighter.ndim > 1 else slope
        for name, slope in solution.slopes.items()
    }
    return replace(solution, slopes=slopes)
