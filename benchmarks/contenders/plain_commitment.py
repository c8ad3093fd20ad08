"""Give HiGHS a pglib-uc instance in the benchmark's plain formulation, and print the answer as JSON."""

import json
import sys
from itertools import count
from pathlib import Path

import highspy
import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

scenario = json.loads(sys.argv[1])
data = json.loads(Path(scenario["inputs"]).read_text("utf-8"))
hours = range(data["time_periods"])
columns, rows, entries, numbers = [], [], [], count()


def variables(
    cost: float = 0.0, low: ArrayLike = 0.0, high: ArrayLike = np.inf, whole: bool = False
) -> list[int]:
    columns.extend(
        zip(*(np.broadcast_to(part, len(hours)) for part in (cost, low, high, whole)), strict=True)
    )
    return [next(numbers) for _ in hours]


def row(terms: list[tuple[float, int]], low: float = -np.inf, high: float = np.inf) -> None:
    entries.extend((len(rows), column, factor) for factor, column in terms)
    rows.append((low, high))


supply, reserve = [[] for _ in hours], [[] for _ in hours]
for plant in data["renewable_generators"].values():
    for t, column in enumerate(variables(0, plant["power_output_minimum"], plant["power_output_maximum"])):
        supply[t].append((1, column))
for unit in data["thermal_generators"].values():
    least, most, points = (
        unit["power_output_minimum"],
        unit["power_output_maximum"],
        unit["piecewise_production"],
    )
    up, down, was_on = unit["time_up_minimum"], unit["time_down_minimum"], unit["unit_on_t0"]
    owed = np.array(hours) < (up - unit["time_up_t0"] if was_on else down - unit["time_down_t0"])
    y = variables(
        points[0]["cost"], np.maximum(owed * was_on, unit["must_run"]), 1 - owed * (1 - was_on), True
    )
    v, s, q, r = variables(high=1, whole=True), variables(high=1, whole=True), variables(), variables()
    weights = [variables(point["cost"] - points[0]["cost"], high=1) for point in points]
    kinds = [variables(start["cost"], high=1, whole=True) for start in unit["startup"]]
    lags, was_above = [start["lag"] for start in unit["startup"]], was_on * (unit["power_output_t0"] - least)
    start_cut, stop_cut = (max(most - unit[f"ramp_{event}_limit"], 0) for event in ("startup", "shutdown"))
    row([(stop_cut, s[0])], high=was_on * (most - least) - was_above)
    for t in hours:
        supply[t] += [(least, y[t]), (1, q[t])]
        reserve[t].append((1, r[t]))
        row([(1, y[t]), (-1, v[t]), (1, s[t]), *[(-1, y[t - 1])] * (t > 0)], *[was_on * (t == 0)] * 2)
        row([(-1, y[t]), *((1, v[i]) for i in range(max(t - up + 1, 0), t + 1))], high=0)
        row([(1, y[t]), *((1, s[i]) for i in range(max(t - down + 1, 0), t + 1))], high=1)
        room = [(1, q[t]), (1, r[t]), (least - most, y[t])]
        row([*room, (start_cut, v[t])], high=0)
        if t + 1 in hours:
            row([*room, (stop_cut, s[t + 1])], high=0)
        rise, before = [(1, q[t]), *[(-1, q[t - 1])] * (t > 0)], was_above * (t == 0)
        row([*rise, (1, r[t])], high=unit["ramp_up_limit"] + before)
        row(rise, low=before - unit["ramp_down_limit"])
        row([(-1, q[t]), *((p["mw"] - least, w[t]) for p, w in zip(points, weights, strict=True))], 0, 0)
        row([(-1, y[t]), *((1, w[t]) for w in weights)], 0, 0)
        row([(-1, v[t]), *((1, kind[t]) for kind in kinds)], 0, 0)
        for kind, lag, later in zip(kinds, lags, lags[1:], strict=False):
            recent = not was_on and t + unit["time_down_t0"] < later
            row([(1, kind[t]), *((-1, s[t - i]) for i in range(lag, min(later, t + 1)))], high=int(recent))
for t in hours:
    row(supply[t], data["demand"][t], data["demand"][t])
    row(reserve[t], low=data["reserves"][t])

at, column, factor = zip(*entries, strict=True)
matrix = sparse.csr_array((factor, (at, column)), shape=(len(rows), len(columns)), dtype=float)
cost, low, high, whole = np.array(columns, dtype=float).T.copy()
solver, settings = highspy.Highs(), scenario["solver"]
options = {
    "threads": settings["threads"],
    "mip_rel_gap": settings["gap"],
    "time_limit": float(settings["time_limit"]),
}
for name, value in options.items():
    solver.setOptionValue(name, value)
by_rows, minimise = int(highspy.MatrixFormat.kRowwise), int(highspy.ObjSense.kMinimize)
limits = low, high, *np.array(rows, dtype=float).T.copy()
arrays = matrix.indptr.astype(np.int32), matrix.indices.astype(np.int32), matrix.data, whole.astype(np.int32)
solver.passModel(len(columns), len(rows), matrix.nnz, by_rows, minimise, 0.0, cost, *limits, *arrays)
solver.run()
info, optimal = solver.getInfo(), solver.getModelStatus() == highspy.HighsModelStatus.kOptimal
found = info.primal_solution_status == highspy.SolutionStatus.kSolutionStatusFeasible
status = "optimal" if optimal else "feasible" if found else "no_solution"
objective = info.objective_function_value if found else None
print(json.dumps({"status": status, "objective": objective, "bound": info.mip_dual_bound}))
