"""The linear relaxation of a long program, tightened by cuts.

The simplex method slows down faster than a program grows. So the pivots and the cuts are found window by
window, and the whole program starts from the windows' joined bases, with only the seams left to settle.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from gridloom.solving.backends.highs import Highs
from gridloom.solving.methods.windows.cuts import Cuts, Separator, joined
from gridloom.solving.methods.windows.split import Split, windows_of
from gridloom.solving.program import Outcome, Program
from gridloom.solving.run import Run
from gridloom.solving.threads import each

LENGTH = 336
MOST_ROUNDS = 12
# Cutting stops once a round raises the bound by less than this share of the gap asked for.
WORTHWHILE = 0.2
# The share of a time limit that cutting may take.
CUTTING_SHARE = 0.4
AT_LOWER, BASIC = 0, 1


@dataclass(frozen=True)
class _Start:
    """A window's cuts and basis, with positions in the whole."""

    cuts: Cuts
    columns: np.ndarray
    rows: np.ndarray
    column_status: np.ndarray
    row_status: np.ndarray  # of its rows, and then of its cuts


def relax(program: Program, row_step: np.ndarray, run: Run) -> tuple[Program, Outcome]:
    """The program with cuts as further rows, and the solution of its relaxation."""
    inner = replace(run.part(), threads=1)
    cutting = inner.part(CUTTING_SHARE * run.remaining)
    windows = windows_of(program.step_count, LENGTH)
    basis = None
    tightened = program
    if len(windows) > 1:
        split = Split(program, row_step, np.zeros(len(row_step)))
        starts = []
        for start in each(lambda window: _start(split, window, inner, cutting), windows, run.threads):
            if start is None:
                return program, Outcome("no_solution")
            starts.append(start)
            run.progress(np.inf, -np.inf)
        tightened = with_cuts(program, joined([start.cuts for start in starts], len(program.cost)))
        basis = _joined_basis(program, starts)
        del split, starts
    solver = Highs(tightened.relaxed(), inner, quiet=True, simplex_dual_edge_weight_strategy=1)
    if basis:
        solver.suggest_basis(*basis)
    outcome, cuts = cut(solver, program, solver.solve(), cutting)
    return with_cuts(tightened, cuts), outcome


def with_cuts(program: Program, cuts: Cuts) -> Program:
    if not len(cuts.upper):
        return program
    return replace(
        program,
        matrix=sparse.vstack([program.matrix, cuts.matrix], format="csr"),
        row_lower=np.r_[program.row_lower, cuts.lower],
        row_upper=np.r_[program.row_upper, cuts.upper],
    )


def cut(
    solver: Highs, program: Program, outcome: Outcome, run: Run, worthwhile: float = WORTHWHILE
) -> tuple[Outcome, Cuts]:
    """Add cuts and solve again while that pays. Returns the last optimum, and the cuts that it obeys."""
    found: list[Cuts] = []
    separator = Separator(program) if program.integer.any() else None
    while separator and outcome.x is not None and len(found) < MOST_ROUNDS and run.remaining:
        cuts = separator.cuts(outcome.x)
        if not len(cuts.upper):
            break
        solver.add_rows(cuts.matrix, cuts.lower, cuts.upper)
        tighter = solver.solve()
        if tighter.y is None:
            break
        gain, outcome = tighter.objective - outcome.objective, tighter
        found.append(cuts)
        if gain <= worthwhile * run.gap * abs(outcome.objective):
            break
    return outcome, joined(found, len(program.cost))


def _start(split: Split, window: range, run: Run, cutting: Run) -> _Start | None:
    piece = split.piece(window)
    program = piece.program
    own = (program.step >= window.start) & (program.step < window.stop)
    # Nothing is paid for a level at the end, so each window ends empty. The next one had best start so.
    held = np.flatnonzero(~own & np.isfinite(program.lower))
    solver = Highs(program.relaxed(), run, quiet=True)
    solver.set_bounds(held, program.lower[held], program.lower[held])
    outcome = solver.solve()
    if outcome.y is None:
        solver.set_bounds(held, program.lower[held], program.upper[held])
        outcome = solver.solve()
    if outcome.y is None:
        return None
    _, cuts = cut(solver, program, outcome, cutting)
    columns, rows = solver.basis()
    if len(rows) != len(piece.rows) + len(cuts.upper):  # the last round failed
        return None
    local, shape = cuts.matrix, (len(cuts.upper), len(split.program.cost))
    matrix = sparse.csr_array((local.data, piece.columns[local.indices], local.indptr), shape=shape)
    return _Start(Cuts(matrix, cuts.upper), piece.columns[own], piece.rows, columns[own], rows)


def _joined_basis(program: Program, starts: list[_Start]) -> tuple[np.ndarray, np.ndarray]:
    columns = np.full(len(program.cost), AT_LOWER, dtype=np.int8)
    rows = np.full(len(program.row_lower), BASIC, dtype=np.int8)
    for start in starts:
        columns[start.columns], rows[start.rows] = start.column_status, start.row_status[: len(start.rows)]
    return columns, np.concatenate([rows, *(start.row_status[len(start.rows) :] for start in starts)])
