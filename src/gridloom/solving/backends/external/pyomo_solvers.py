"""Any solver that Pyomo drives."""

import logging
import math
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from tempfile import TemporaryFile
from typing import Any

import numpy as np
import pyomo.environ as pyo
from pyomo.common import tee
from pyomo.common.enums import CaptureOutputMode
from pyomo.contrib.solver.common.factory import SolverFactory
from pyomo.contrib.solver.common.results import SolutionStatus
from pyomo.core.expr import LinearExpression, MonomialTermExpression

from gridloom.errors import SolverError
from gridloom.solving.backends.external import has_package
from gridloom.solving.backends.external.answer import Answer, gap_to_ask
from gridloom.solving.program import Program
from gridloom.solving.run import Run, checked_bound, solver_log

# Defaults of 1e-6 would leave solutions at the edge of what the audit accepts.
FEASIBILITY = 1e-8
SETTINGS: dict[str, dict[str, Any]] = {
    "scip": {"numerics/feastol": FEASIBILITY},
    "glpk": {"nopresol": "", "nointopt": ""},  # after presolve it does not say why there is no solution
    "gurobi": {"FeasibilityTol": FEASIBILITY},
}
# With these left on, SCIP 10 cuts off the optimum of about one in a hundred odd microgrids.
NONLINEAR_SETTINGS = {"scip": {"presolving/maxrounds": 0, "nlhdlr/quadratic/enabled": False}}
# Pyomo's newer interfaces, which name their settings alike: for linear models, and for others.
NEWER = {
    "scip": ("scip_direct", "scip_direct"),
    "gurobi": ("gurobi_direct", "gurobi_direct_minlp"),
    "xpress": ("xpress_direct", "xpress_direct"),
}
# For the older ones, each solver's words for the gap, the time limit and the threads.
WORDS = {
    "scip": ("limits/gap", "limits/time", "lp/threads"),
    "gurobi": ("MIPGap", "TimeLimit", "Threads"),
    "cplex": ("mip_tolerances_mipgap", "timelimit", "threads"),
    "glpk": ("mipgap", "tmlim", None),
}
ENDINGS: dict[str, Any] = {
    "convergenceCriteriaSatisfied": "optimal",
    "optimal": "optimal",
    "globallyOptimal": "optimal",
    "provenInfeasible": "infeasible",
    "infeasible": "infeasible",
    "unbounded": "unbounded",
    "infeasibleOrUnbounded": "unbounded",
}


@contextmanager
def solver_output() -> Iterator[None]:
    """What a solver or Pyomo prints belongs in the solver's log, not on the terminal.

    It goes by way of a file. Pyomo's pipes are emptied by a thread, so a solver that holds the interpreter's
    lock, as SCIP does, would wait for ever once it had filled one.
    """
    pyomo_log = logging.getLogger("pyomo")
    level, mode = pyomo_log.level, tee.OVERRIDE_CAPTURE_OUTPUT
    with TemporaryFile("a+", buffering=1, encoding="utf-8", errors="replace") as file:
        pyomo_log.setLevel(logging.CRITICAL)
        tee.OVERRIDE_CAPTURE_OUTPUT = CaptureOutputMode.DISABLE_FD_CAPTURE
        try:
            with (
                tee.capture_output(file),
                tee.redirect_fd(1, file.fileno(), synchronize=False),
                tee.redirect_fd(2, file.fileno(), synchronize=False),
            ):
                yield
        finally:
            tee.OVERRIDE_CAPTURE_OUTPUT = mode
            pyomo_log.setLevel(level)
            file.seek(0)
            solver_log.debug("%s", file.read())


def solve_program(program: Program, run: Run) -> Answer:
    """Through a Pyomo model of the scaled arrays."""
    model = pyo.ConcreteModel()
    model.x = pyo.Var(
        range(len(program.cost)),
        domain=lambda _, j: pyo.Integers if program.integer[j] else pyo.Reals,
        bounds=lambda _, j: (float(program.lower[j]), float(program.upper[j])),
    )
    x, matrix = list(model.x.values()), program.matrix

    def dot(columns: np.ndarray, numbers: np.ndarray) -> Any:
        pairs = zip(numbers.tolist(), columns.tolist(), strict=True)
        return LinearExpression([MonomialTermExpression((number, x[j])) for number, j in pairs])

    def row(_: Any, i: int) -> Any:
        at = slice(*matrix.indptr[i : i + 2])
        low, high = float(program.row_lower[i]), float(program.row_upper[i])
        body = dot(matrix.indices[at], matrix.data[at])
        return body == low if low == high else (low, body, high)

    model.row = pyo.Constraint(range(matrix.shape[0]), rule=row)
    costly = np.r_[np.flatnonzero(program.cost[:-1]), len(x) - 1]
    model.cost = pyo.Objective(expr=dot(costly, program.cost[costly]))
    return solve_model(model, x, [] if program.integer.any() else list(model.row.values()), run, linear=True)


def solve_model(
    model: Any, variables: Sequence[Any], priced: Sequence[Any], run: Run, linear: bool
) -> Answer:
    """The answer has the values of `variables`, and any duals of the constraints `priced`."""
    if not run.remaining:
        return Answer("stopped")
    defaults = SETTINGS.get(run.name, {}) | ({} if linear else NONLINEAR_SETTINGS.get(run.name, {}))
    run = replace(run, options=defaults | run.options)
    try:
        with solver_output():
            if run.name in NEWER and has_package(run.name):
                answer, found = _newer(model, priced, run, NEWER[run.name][not linear])
            else:
                answer, found = _older(model, priced, run)
    except Exception as error:  # Each solver has its own kinds, for licences, options and nonlinear terms.
        raise SolverError(f"{run.name} failed: {error}") from error
    if not found:
        return answer
    # A variable that no constraint holds gets no value.
    values = np.array([variable.value or 0.0 for variable in variables])
    lower, upper = np.array([variable.bounds for variable in variables], dtype=float).T
    return replace(answer, x=np.fmin(np.fmax(values, lower), upper))


def _newer(model: Any, priced: Sequence[Any], run: Run, interface: str) -> tuple[Answer, bool]:
    results = SolverFactory(interface).solve(
        model,
        tee=True,
        rel_gap=gap_to_ask(run),
        threads=run.threads,
        time_limit=run.remaining if math.isfinite(run.time_limit) else None,
        solver_options=run.options,
        load_solutions=False,
        raise_exception_on_nonoptimal_result=False,
    )
    ending = ENDINGS.get(results.termination_condition.name, "stopped")
    solved = results.solution_status in (SolutionStatus.optimal, SolutionStatus.feasible)
    if ending in ("infeasible", "unbounded") or not solved:
        return Answer(ending), False
    results.solution_loader.load_vars()
    y = None
    if priced and ending == "optimal":
        duals = results.solution_loader.get_duals()
        y = np.array([duals[row] for row in priced])
    bound = -math.inf if results.objective_bound is None else results.objective_bound
    return Answer(ending, y=y, bound=bound), True


def _older(model: Any, priced: Sequence[Any], run: Run) -> tuple[Answer, bool]:
    solver = pyo.SolverFactory("cplex_direct" if run.name == "cplex" and has_package("cplex") else run.name)
    seconds = math.ceil(run.remaining) if math.isfinite(run.time_limit) else None
    gap_word, *others = WORDS.get(run.name.removesuffix("_direct"), (None, None, None))
    settings = zip((gap_word, *others), (gap_to_ask(run), seconds, run.threads), strict=True)
    options: dict[str, Any] = {word: value for word, value in settings if word and value is not None}
    options |= run.options
    if priced and run.name != "scip":
        model.dual = pyo.Suffix(direction=pyo.Suffix.IMPORT)
    limit = {} if gap_word else {"timelimit": seconds}
    results = solver.solve(model, tee=True, options=options, load_solutions=False, **limit)
    ending = ENDINGS.get(results.solver.termination_condition.name, "stopped")
    if ending in ("infeasible", "unbounded") or not (len(results.solution) and results.solution(0).variable):
        return Answer(ending), False
    results.solver.status = pyo.SolverStatus.ok  # or Pyomo refuses the solution of a search that was stopped
    model.solutions.load_from(results)
    duals = getattr(model, "dual", {})
    y = np.array([duals.get(row, 0.0) for row in priced]) if len(duals) else None

    (cost,) = map(pyo.value, model.component_data_objects(pyo.Objective, active=True))
    bound = results.problem.lower_bound
    bound = float(bound) if isinstance(bound, int | float) and math.isfinite(bound) else -math.inf
    if checked_bound(cost, bound) >= cost - FEASIBILITY * abs(cost):
        # These interfaces may repeat the cost as its bound. All that is proven then is the gap that was set.
        proven = ending == "optimal" and gap_word is not None
        bound = cost - float(options[gap_word]) * abs(cost) if proven and gap_word else -math.inf
    return Answer(ending, y=y, bound=bound), True
