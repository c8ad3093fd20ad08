"""The one place that talks to HiGHS. Its errors are return values, so every call is checked."""

import logging
import math
from dataclasses import replace
from typing import Any

import highspy
import numpy as np
from scipy import sparse

from gridloom.errors import SolverError
from gridloom.solving.program import Outcome, Program
from gridloom.solving.run import Run, solver_log

_Model = highspy.HighsModelStatus
_FEASIBLE = highspy.SolutionStatus.kSolutionStatusFeasible
_LIMITS = (_Model.kTimeLimit, _Model.kSolutionLimit, _Model.kInterrupt)


class _WithoutBanner(highspy.Highs):
    def enableCallbacks(self) -> None:
        # The constructor calls this, and it would print a banner on the user's terminal.
        self.setOptionValue("log_to_console", False)
        super().enableCallbacks()


class Highs:
    """A program held by HiGHS. After a change, the next solve starts from the last basis."""

    def __init__(self, program: Program, run: Run, quiet: bool = False, **options: Any) -> None:
        self.run = run
        self.is_mip = bool(program.integer.any())
        self.cost_unit = 1.0  # of the objective, for the progress log
        self.start_cost: float | None = None  # of a start that the next solve will use
        self._highs = _WithoutBanner()
        self._errors: list[str] = []
        self._highs.cbLogging.subscribe(_log_to(self._errors))
        self.set_options(threads=run.threads, mip_rel_gap=run.gap, mip_abs_gap=0.0, small_matrix_value=1e-12)
        self.set_options(**(options | run.options))
        self._load(program)
        self.set_options(output_flag=not quiet and run.options.get("output_flag", True))

    def _load(self, program: Program) -> None:
        matrix = program.matrix
        if np.isnan(program.cost).any() or np.isnan(matrix.data).any():
            raise SolverError("The model holds a NaN.")
        status = self._highs.passModel(
            matrix.shape[1],
            matrix.shape[0],
            matrix.nnz,
            int(highspy.MatrixFormat.kRowwise),
            int(highspy.ObjSense.kMinimize),
            program.offset,
            program.cost,
            program.lower,
            program.upper,
            program.row_lower,
            program.row_upper,
            matrix.indptr.astype(np.int32),
            matrix.indices.astype(np.int32),
            matrix.data,
            program.integer.astype(np.int32),
        )
        self._check(status, "the model")

    def _check(self, status: Any, what: str) -> None:
        if status == highspy.HighsStatus.kError:
            raise SolverError(f"HiGHS refused {what}. {' '.join(self._errors[-3:])}".strip())

    def set_options(self, **options: Any) -> None:
        for name, value in options.items():
            self._check(self._highs.setOptionValue(name, value), f"the option {name} = {value!r}")

    def set_bounds(self, columns: np.ndarray, lower: np.ndarray, upper: np.ndarray) -> None:
        at = np.asarray(columns, dtype=np.int32)
        self._check(self._highs.changeColsBounds(len(at), at, lower, upper), "new bounds")

    def set_costs(self, columns: np.ndarray, cost: np.ndarray) -> None:
        at = np.asarray(columns, dtype=np.int32)
        self._check(self._highs.changeColsCost(len(at), at, cost), "new costs")

    def add_rows(self, matrix: sparse.csr_array, lower: np.ndarray, upper: np.ndarray) -> None:
        starts, columns = matrix.indptr[:-1].astype(np.int32), matrix.indices.astype(np.int32)
        status = self._highs.addRows(len(lower), lower, upper, matrix.nnz, starts, columns, matrix.data)
        self._check(status, "new rows")

    def start_from(self, x: np.ndarray) -> None:
        start = highspy.HighsSolution()
        start.col_value = x
        self._check(self._highs.setSolution(start), "a starting solution")
        self.start_cost = self._cost_of(x)

    def _cost_of(self, x: np.ndarray) -> float:
        program = self._highs.getLp()
        return float(np.dot(program.col_cost_, x) + program.offset_)

    def basis(self) -> tuple[np.ndarray, np.ndarray]:
        """The status of each column and row, as HiGHS numbers them; 0 is "at the lower bound"."""
        basis = self._highs.getBasis()
        columns, rows = (
            np.fromiter(map(int, part), np.int8) for part in (basis.col_status, basis.row_status)
        )
        return columns, rows

    def suggest_basis(self, columns: np.ndarray, rows: np.ndarray) -> None:
        """Statuses that need not form a basis: HiGHS completes and repairs them."""
        statuses = np.array([highspy.HighsBasisStatus(code) for code in range(5)], dtype=object)
        basis = highspy.HighsBasis()
        basis.col_status, basis.row_status, basis.alien = (
            statuses[columns].tolist(),
            statuses[rows].tolist(),
            True,
        )
        self._check(self._highs.setBasis(basis), "a starting basis")

    def forget_basis(self) -> None:
        self._check(self._highs.clearSolver(), "to start afresh")

    def solve(self, seconds: float = math.inf) -> Outcome:
        """Solve within the run's time limit, and within `seconds`.

        HiGHS 1.16 can take a start for cheaper than it is, once presolve has dropped some of its columns.
        Its bound then holds, but it stops too soon and reports a cost that no solution has.
        """
        began, outcome = self.run.elapsed, self._solve(seconds)
        was_started, self.start_cost = self.start_cost is not None, None
        if not was_started or outcome.x is None:
            return outcome
        cost = self._cost_of(outcome.x)
        if math.isclose(cost, outcome.objective, rel_tol=1e-9, abs_tol=1e-9):
            return outcome
        outcome = replace(outcome, objective=cost).judged(self.run)
        if outcome.status == "optimal" or self.run.stopped:
            return outcome
        self.forget_basis()  # and the start
        return outcome.or_better(self._solve(seconds - (self.run.elapsed - began)), self.run)

    def _solve(self, seconds: float) -> Outcome:
        seconds = min(seconds, self.run.remaining)
        if seconds <= 0:
            return Outcome("no_solution")
        # The clock of a linear program runs on over repeated solves.
        self.set_options(time_limit=seconds + (0.0 if self.is_mip else self._highs.getRunTime()))
        with _Watch(self):
            failed = self._highs.run() == highspy.HighsStatus.kError
            if failed and self._highs.getModelStatus() == _Model.kNotset:
                # HiGHS keeps one pool of threads, whoever made it, and refuses to start with another size.
                highspy.Highs.resetGlobalScheduler(True)
                self._errors.clear()
                failed = self._highs.run() == highspy.HighsStatus.kError
        status = self._highs.getModelStatus()
        outcome = Outcome("no_solution") if failed else self._outcome()
        if failed or (
            outcome.status == "no_solution"
            and status not in (*_LIMITS, _Model.kIterationLimit)
            and self.run.remaining
        ):
            reason = (
                " ".join(self._errors[-3:]) or f"Its status is {self._highs.modelStatusToString(status)}."
            )
            return replace(outcome, error=f"HiGHS failed. {reason}")
        return outcome

    def _outcome(self) -> Outcome:
        status, info = self._highs.getModelStatus(), self._highs.getInfo()
        if status == _Model.kInfeasible:
            return Outcome("infeasible")
        if status == _Model.kUnbounded and not self.is_mip:
            return Outcome("unbounded")
        if status in (_Model.kUnbounded, _Model.kUnboundedOrInfeasible):
            return self._unbounded_or_infeasible()
        if status == _Model.kModelEmpty:
            return self._without_columns()
        proven = status in (_Model.kOptimal, *_LIMITS)
        bound = info.mip_dual_bound if self.is_mip and proven else -math.inf
        # HiGHS returns a full vector even when it has found nothing.
        if info.primal_solution_status != _FEASIBLE:
            return Outcome("no_solution", bound=bound)
        solution, objective = self._highs.getSolution(), info.objective_function_value
        x, y = _array(solution.col_value), None
        if status == _Model.kOptimal and not self.is_mip:
            bound, y = objective, _array(solution.row_dual)
        return Outcome("feasible", objective, bound, x, y).judged(self.run)

    def _unbounded_or_infeasible(self) -> Outcome:
        """Without costs, a program cannot be unbounded."""
        cost = np.array(self._highs.getLp().col_cost_)
        if not cost.any():
            return Outcome("infeasible")
        columns = np.arange(len(cost))
        self.set_costs(columns, np.zeros(len(cost)))
        outcome = self.solve()
        self.set_costs(columns, cost)
        return Outcome("unbounded") if outcome.x is not None else replace(outcome, bound=-math.inf)

    def _without_columns(self) -> Outcome:
        program = self._highs.getLp()
        if max(program.row_lower_, default=0) > 0 or min(program.row_upper_, default=0) < 0:
            return Outcome("infeasible")
        return Outcome("optimal", program.offset_, program.offset_, np.zeros(0), np.zeros(program.num_row_))


class _Watch:
    """Reports a branch-and-bound search while it runs, and stops it after Ctrl-C or at a known bound."""

    def __init__(self, solver: Highs) -> None:
        self.solver = solver
        self.wanted = solver.is_mip
        self.first: float | None = None

    def _report(self, event: Any) -> None:
        unit, state, run = self.solver.cost_unit, event.data_out, self.solver.run
        cost = state.mip_primal_bound
        self.first = cost if self.first is None else self.first
        if self.solver.start_cost is not None and cost == self.first:
            cost = max(cost, self.solver.start_cost)  # see Highs.solve
        run.progress(cost * unit, state.mip_dual_bound * unit)
        if run.stopped or run.closed(cost * unit, run.proven):
            event.interrupt()

    def __enter__(self) -> None:
        if self.wanted:
            self.solver._highs.cbMipInterrupt.subscribe(self._report)

    def __exit__(self, *_: object) -> None:
        if self.wanted:
            self.solver._highs.cbMipInterrupt.clear()


def _array(values: list[float]) -> np.ndarray:
    return np.fromiter(values, float, len(values))


def _log_to(errors: list[str]) -> Any:
    def write(event: Any) -> None:
        line = event.message.rstrip()
        if line.startswith("ERROR"):
            errors.append(" ".join(line.removeprefix("ERROR:").split()))
        solver_log.log(logging.DEBUG, line)

    return write
