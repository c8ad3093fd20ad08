"""A vertex of a large program, by the simplex method on small parts: its time grows faster than the size."""

from dataclasses import replace

import numpy as np
from scipy import sparse

from gridloom.solving.backends.highs import Highs
from gridloom.solving.methods.interior.presolve import presolved
from gridloom.solving.methods.interior.proof import TOLERANCE
from gridloom.solving.program import Program
from gridloom.solving.run import Run
from gridloom.solving.threads import each

# With more columns than the first, a program is solved in parts of about the second.
LARGE_COLUMNS, PART_COLUMNS = 20_000, 3_000
# HiGHS's search for dependent equations is slow here, and where it stops depends on the clock.
NO_DEPENDENT_EQUATIONS = 1 << 10


def vertex(program: Program, run: Run, in_windows: bool = False) -> np.ndarray | None:
    """An optimal one. What shares no row is solved apart, as years are once the design is held."""
    smaller = presolved(program, rounds=1)  # HiGHS takes several times as long over the same reductions
    rest = smaller.program if smaller else program
    labels = _components(rest.matrix)
    if in_windows:
        # A size in a tie must be free to fall to what all steps need.
        cut = (np.bincount(labels) > LARGE_COLUMNS) & (np.bincount(labels, rest.design) == 0)
        labels = _ranks(labels * (rest.step_count + 1) + cut[labels] * (rest.step + 1))
    x = _in_parts(rest, _ranks((np.bincount(labels).cumsum() // PART_COLUMNS)[labels]), run)
    return smaller.values(x) if smaller and x is not None else x


def vertex_from(program: Program, start: np.ndarray, run: Run) -> np.ndarray | None:
    """One that costs no more than the solution `start`, and is a vertex but for the seams between windows.

    A store can link a whole year, and a cap many years. Such spans are cut into windows of time. Each keeps
    the levels that `start` has at its ends, and its use of the cap.
    """
    # In moves away from the start, what is left of its residuals cannot make a part infeasible.
    nearest = np.clip(program.matrix @ start, program.row_lower, program.row_upper)
    moves = replace(
        program,
        lower=program.lower - start,
        upper=program.upper - start,
        row_lower=program.row_lower - nearest,
        row_upper=program.row_upper - nearest,
    )
    found = vertex(moves, run, in_windows=True)
    return None if found is None else np.clip(start + found, program.lower, program.upper)


def _components(matrix: sparse.csr_array) -> np.ndarray:
    """A label for each column, which those that rows link have in common."""
    height, width = matrix.shape
    if width <= LARGE_COLUMNS:
        return np.zeros(width, dtype=int)
    from scipy.sparse.csgraph import connected_components

    starts = np.r_[matrix.indptr, np.full(width, matrix.nnz)]
    graph = sparse.csr_array((np.ones(matrix.nnz), matrix.indices + height, starts), (height + width,) * 2)
    return connected_components(graph, directed=False)[1][height:].astype(int)


def _ranks(labels: np.ndarray) -> np.ndarray:
    return np.unique(labels, return_inverse=True)[1]


def _in_parts(program: Program, parts: np.ndarray, run: Run) -> np.ndarray | None:
    """`parts` numbers each column's. A row that several share is divided, and so are its limits."""
    if not len(parts):
        return np.zeros(0)
    height, entries = program.matrix.shape[0], program.matrix.tocoo()
    pieces, piece = np.unique(parts[entries.col] * height + entries.row, return_inverse=True)
    owners, rows = np.divmod(pieces, max(height, 1))
    shares, order = np.bincount(rows)[rows], np.argsort(parts, kind="stable")
    divided = replace(
        program,
        matrix=sparse.csr_array((entries.data, (piece, entries.col)), (len(rows), len(parts))),
        row_lower=program.row_lower[rows] / shares,
        row_upper=program.row_upper[rows] / shares,
    ).select(slice(None), order)
    count = int(parts.max()) + 1
    tops, lefts = (np.searchsorted(labels, np.arange(count + 1)) for labels in (owners, parts[order]))

    def solve(k: int) -> np.ndarray | None:
        return _simplex(divided.select(slice(*tops[k : k + 2]), slice(*lefts[k : k + 2])), run)

    x = np.zeros(len(parts))
    for k, found in enumerate(each(solve, range(count), min(run.threads, count))):
        if found is None:
            return None
        x[order[lefts[k] : lefts[k + 1]]] = found
    return x


def _simplex(program: Program, run: Run) -> np.ndarray | None:
    alone = replace(run, threads=1)
    x = Highs(program, alone, solver="simplex", presolve_rule_off=NO_DEPENDENT_EQUATIONS).solve().x
    if x is None and program.breach(np.zeros(len(program.cost))) <= TOLERANCE:
        # Along a chain of levels, HiGHS's presolve can round a feasible program into an infeasible one.
        x = Highs(program, alone, solver="simplex", presolve="off").solve().x
    return x
