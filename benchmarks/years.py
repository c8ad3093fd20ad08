"""Many hourly weather years: one design, a given design beside PyPSA's loop, and the ends of ranges."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

from measure import Measured, measure, peer_python
from races import HIPO

HEADER = "| work | years | contender | status | cost | seconds | peak MB | time ratio |"
NAMES = ("years-design", "years-europe", "years-given", "years-ranges")
AGREEMENT = 1e-6
# PyPSA gets whichever of these solves the first year sooner.
SOLVERS = {"simplex": {}, "hipo": HIPO}

Rows = Iterator[tuple[str, bool]]


def rows(name: str, cases: Path, peers: Path, most: int) -> Rows:
    """`most` limits the number of years."""
    us = {"model": "expansion", "inputs": str(cases / "years-us")}, range(1980, 2016)[:most]
    if name == "years-design":
        yield from _one_design("one design, years-us", *us)
    elif name == "years-europe":
        europe = {"model": "expansion", "inputs": str(cases / name), "solver": {"threads": 2}}
        yield from _one_design("one design, years-europe", europe, range(2041, 2061)[:most])
    elif name == "years-given":
        yield from _given(us[0] | {"design": str(cases / "years-us-plan.csv")}, us[1], peers)
    else:
        yield from _ends(us[0] | {"horizon": {"years": 2012}})


def _over(scenario: dict[str, Any], years: range) -> dict[str, Any]:
    return scenario | {"horizon": {"years": list(years)}}


def _one_design(work: str, scenario: dict[str, Any], years: range) -> Rows:
    """The ratio is to the time of the first year alone, times the number of years."""
    one = measure("with_gridloom", _over(scenario, years[:1]))
    yield _row(work, 1, "Gridloom", one)
    every = measure("with_gridloom", _over(scenario, years))
    yield _row(work, len(years), "Gridloom", every, every.seconds / (len(years) * one.seconds))


def _given(scenario: dict[str, Any], years: range, peers: Path) -> Rows:
    """The ratio is to Gridloom's time for the same years."""
    work, python = "given design, years-us", peer_python("pypsa", peers)

    def loop(solver: str, years: range) -> Measured:
        keys = _over(scenario, years) | {"solver": {"options": SOLVERS[solver]}}
        return measure("with_pypsa_years", keys, python)

    yield _row(work, 1, "Gridloom", measure("with_gridloom", _over(scenario, years[:1])))
    ours = measure("with_gridloom", _over(scenario, years))
    yield _row(work, len(years), "Gridloom", ours)
    trials = {solver: loop(solver, years[:1]) for solver in SOLVERS}
    best = min(trials, key=lambda solver: (trials[solver].status != "optimal", trials[solver].seconds))
    theirs = loop(best, years)
    row, solved = _row(work, len(years), f"pypsa-{best}", theirs, theirs.seconds / ours.seconds)
    yield row, solved and abs((theirs.objective or 0) / (ours.objective or 1) - 1) <= AGREEMENT


def _ends(scenario: dict[str, Any]) -> Rows:
    """The ratio is of the end's solve and audit to the scenario's own solve, in one process."""
    import gridloom

    summary = gridloom.solve(**scenario, ranges={"slack": 0.05}).summary
    timing = summary["timing"]
    own = Measured(timing["build_s"] + timing["solve_s"], 0, summary["status"], summary["objective"])
    yield _row("the optimum, years-us", 1, "Gridloom", own)
    for end in summary["ranges"]["ends"]:
        found = Measured(end["solve_s"] or 0.0, 0, end["status"], end["cost"])
        work = f"{end['side']} {end['quantity']} of {end['technology']}"
        yield _row(work, 1, "Gridloom", found, found.seconds / own.seconds)


def _row(
    work: str, years: int, contender: str, result: Measured, ratio: float | None = None
) -> tuple[str, bool]:
    cells = [
        *(work, str(years), contender, result.status),
        "" if result.objective is None else f"{result.objective:,.0f}",
        f"{result.seconds:.1f}",
        f"{result.peak_mb:,.0f}" if result.peak_mb else "",
        "" if ratio is None else f"{ratio:.2f}",
    ]
    return f"| {' | '.join(cells)} |", result.status == "optimal"
