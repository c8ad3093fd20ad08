"""Gives a linear program to SCIP through pyscipopt.

Pyomo's interface adds up long sums in quadratic time, which is too slow for a year's objective.
"""

import math
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from gridloom.errors import SolverError
from gridloom.solving.backends.external.answer import Answer, gap_to_ask
from gridloom.solving.backends.external.mps import write_mps
from gridloom.solving.backends.external.pyomo_solvers import SETTINGS, solver_output
from gridloom.solving.program import Program
from gridloom.solving.run import Run


def solve(program: Program, run: Run) -> Answer:
    import pyscipopt

    with TemporaryDirectory(prefix="gridloom-scip-") as name, solver_output():
        write_mps(program, Path(name) / "model.mps")
        model = pyscipopt.Model()
        model.readProblem(str(Path(name) / "model.mps"))
        options = SETTINGS["scip"] | {
            "limits/gap": gap_to_ask(run) if program.integer.any() else 0.0,
            "limits/time": min(run.remaining, model.infinity()),
            "lp/threads": min(run.threads, 64),
        }
        for option, value in (options | run.options).items():
            try:
                model.setParam(option, value)
            except (KeyError, ValueError, TypeError) as error:
                raise SolverError(f"scip refused the option {option} = {value!r}. {error}") from None
        model.optimize()

    status = model.getStatus()
    if status == "infeasible":
        return Answer("infeasible")
    if status in ("unbounded", "inforunbd"):
        return Answer("unbounded")
    if not model.getNSols() or (best := model.getBestSol()) is None:
        return Answer("stopped")
    x = np.zeros(len(program.cost))
    for variable in model.getVars():
        x[int(variable.name[1:])] = best[variable]
    bound = -math.inf if model.isInfinity(-model.getDualbound()) else model.getDualbound()
    return Answer("optimal" if status == "optimal" else "stopped", x, bound=bound)
