"""Sort a program's rows by how they spread over time, which decides how each is eliminated."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from gridloom.solving.program import Program

# Past these, the dense part would take longer, or more memory, than a general solver does.
MOST_WORK, MOST_DENSE_BYTES = 1e6, 4e9


@dataclass(frozen=True)
class Layout:
    limits: np.ndarray  # inequalities in one operating variable, such as output ≤ capacity
    band: np.ndarray  # rows within a few steps, in the order of time
    border: np.ndarray  # the rest: yearly sums, the seam of a cyclic balance, rows of the design alone
    width: int  # of the band: rows further apart than this share no operating variable


def layout_of(program: Program) -> Layout:
    operation = program.matrix[:, ~program.design]
    entries = np.diff(operation.indptr)
    is_limit = (entries == 1) & (np.diff(program.matrix.indptr) <= 3)
    is_limit &= program.row_lower != program.row_upper
    first, last = _extremes(operation, program.step[~program.design])
    span = np.where(last >= 0, last - first, np.inf)

    def with_band_up_to(steps: int) -> Layout:
        band = np.flatnonzero(~is_limit & (span <= steps))
        band = band[np.argsort(last[band], kind="stable")]
        top, bottom = _extremes(operation[band].T.tocsr(), np.arange(len(band)))
        width = int((bottom - top).max(initial=0))
        return Layout(np.flatnonzero(is_limit), band, np.flatnonzero(~is_limit & (span > steps)), width)

    # Daily sums either widen the band, or lengthen the border.
    return min(map(with_band_up_to, (1, 24, 96)), key=lambda layout: _work(layout, program))


def is_narrow(layout: Layout, program: Program) -> bool:
    dense = len(layout.border) + int(program.design.sum()) + layout.width
    fits = 8 * dense * len(layout.band) <= MOST_DENSE_BYTES and _work(layout, program) <= MOST_WORK
    return fits and len(layout.band) > len(layout.border)


def _work(layout: Layout, program: Program) -> float:
    """Roughly the arithmetic of one factorisation, for each row of the band."""
    dense = len(layout.border) + int(program.design.sum())
    return (layout.width + 20) * (layout.width / 4 + dense) + dense**2 / 8


def _extremes(matrix: sparse.csr_array, labels: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The least and the greatest label among each row's columns; −1 if none has one."""
    entries = matrix.tocoo()
    rows, values = (part[labels[entries.col] >= 0] for part in (entries.row, labels[entries.col]))
    greatest = np.full(matrix.shape[0], -1, dtype=values.dtype)
    np.maximum.at(greatest, rows, values)
    least = greatest.copy()
    np.minimum.at(least, rows, values)
    return least, greatest
