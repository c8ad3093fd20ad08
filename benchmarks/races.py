"""Gridloom beside its peers, and beside the whole model given to a solver, on the reference cases."""

import math
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import yaml
from measure import PEERS, Measured, measure, peer_python

PYPSA = ["pypsa", "pypsa-ipx", "pypsa-hipo"]
RIVALS = {
    "expansion-year": [*PYPSA, "direct"],
    "expansion-renewable-year": [*PYPSA, "direct"],
    "zones-new-england-year": PYPSA,
    "zones-europe-10-month": PYPSA,
    "zones-europe-10-year": ["pypsa-hipo"],
    "zones-sdom": ["sdom"],
    "procurement-hourly-year": ["hipo", "direct"],
    "offers-year": ["direct"],
    "storage-brazil-monthly-year": ["sdom", "direct"],
    "storage-california-week": ["sdom", "direct"],
    "storage-california-year": ["hipo"],
    "storage-trade-year": ["sdom"],
    "part-load-year": ["direct"],
    "microgrid-day": ["direct"],
    "microgrid-year": ["direct"],
    "microgrid-year-half-percent": [],
    "fault-cheap-engine-year": [],
    "microgrid-campus-year": ["direct"],
    "site-year": ["direct"],
}
CAMPUS = {"model": "microgrid", "inputs": "microgrid-campus", "solver": {"gap": 0.01, "time_limit": 1800}}
HOTEL = {"model": "microgrid", "inputs": "microgrid-hotel", "solver": {"gap": 0.005}}
EUROPE = {"model": "expansion", "inputs": "zones-europe-10", "solver": {"time_limit": 3600}}
FURTHER = {
    "microgrid-year-half-percent": HOTEL,
    "microgrid-campus-year": CAMPUS,
    "zones-europe-10-month": EUROPE | {"horizon": {"start": 2000, "hours": 720, "annualise": True}},
    "zones-europe-10-year": EUROPE,
    "zones-sdom": {"model": "storage", "inputs": "sdom-zonal", "horizon": {"hours": 720}},
}
HIPO = {"solver": "hipo", "run_crossover": "off"}
SOLVER = {
    "pypsa-ipx": {"options": {"solver": "ipx", "run_crossover": "off"}},
    "pypsa-hipo": {"options": HIPO},
    "direct": {"method": "direct"},
    "hipo": {"options": HIPO},
}
SCRIPTS = dict.fromkeys(PYPSA, "with_pypsa") | {"sdom": "with_sdom", "hipo": "with_hipo"}
# For scenarios that set none. A rival is stopped at twice the limit, if it has not stopped itself.
TIME_LIMIT = 600
SDOM_GAP = 0.002
AGREEMENT = 1e-6

HEADER = "| case | contender | status | cost | gap | seconds | peak MB | time ratio | memory ratio |"


def scenario_named(name: str, cases: Path) -> dict[str, Any]:
    known = {}
    for file in ("reference.yaml", "contracts.yaml", "zones.yaml", "site.yaml", "faults.yaml"):
        known |= yaml.safe_load((cases / file).read_text("utf-8"))["scenarios"]
    keys = {k: v for k, v in (known | FURTHER)[name].items() if k not in ("optimum", "expect", "slow")}
    solver = {"time_limit": TIME_LIMIT, "threads": 2 if name.startswith("zones") else 1} | keys.get(
        "solver", {}
    )
    return keys | {"inputs": str(cases / keys["inputs"]), "solver": solver}


def race(name: str, cases: Path, peers: Path, patience: float) -> Iterator[tuple[str, bool]]:
    """A table row for each contender, and whether its answer is consistent with Gridloom's."""
    scenario = scenario_named(name, cases)
    ours = measure("with_gridloom", scenario)
    yield _row(name, "Gridloom", ours, ours), ours.objective is not None
    stop_s = min(patience * ours.seconds, 2 * scenario["solver"]["time_limit"])
    for rival in RIVALS[name]:
        keys = scenario | {"solver": scenario["solver"] | SOLVER.get(rival, {})}
        peer = rival.partition("-")[0]
        python = {"python": peer_python(peer, peers)} if peer in PEERS else {}
        theirs = measure(SCRIPTS.get(rival, "with_gridloom"), keys, stop_s=stop_s, **python)
        yield _row(name, rival, theirs, ours), theirs.status != "failed" and _agree(ours, theirs)


def _agree(ours: Measured, theirs: Measured) -> bool:
    """Neither's bound exceeds the other's cost. SDOM reports no bound, but "optimal" implies one."""
    bound = theirs.bound
    if bound is None and theirs.status == "optimal" and theirs.objective is not None:
        bound = theirs.objective - SDOM_GAP * abs(theirs.objective)
    pairs = ((ours.bound, theirs.objective), (bound, ours.objective))
    return all(low <= high + AGREEMENT * abs(high) for low, high in pairs if None not in (low, high))


def _row(name: str, contender: str, result: Measured, ours: Measured) -> str:
    # A rival that has not reached the gap would need longer still.
    over = "" if result.status == "optimal" else "over "
    cells = [
        name,
        contender,
        result.status,
        "" if result.objective is None else f"{result.objective:,.0f}",
        "" if result.gap is None or math.isinf(result.gap) else f"{result.gap:.3%}",
        f"{result.seconds:.1f}",
        f"{result.peak_mb:,.0f}",
        "" if result is ours else f"{over}{result.seconds / ours.seconds:.1f}",
        "" if result is ours else f"{result.peak_mb / ours.peak_mb:.1f}",
    ]
    return f"| {' | '.join(cells)} |"
