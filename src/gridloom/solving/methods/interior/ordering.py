"""Order a program's rows so that its normal equations are a narrow band with a small dense border."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from gridloom.solving.program import Unsuited

# Past these, the dense part would take longer, or more memory, than a general solver does.
MOST_WORK, MOST_DENSE_BYTES = 1e6, 8e9
# A row of the border that spans less than this share of the band keeps all that it spans in one block.
LOCAL, MOST_BLOCKS = 0.6, 200
EVERYWHERE, NOWHERE = -1, -2


@dataclass(frozen=True)
class Ordering:
    """The band falls into blocks that share no operating variable, such as years that are each cyclic.

    The border has yearly sums, the seams of cyclic balances, and rows of the design alone.
    """

    rows: np.ndarray  # those of the band, in the order of time, and then those of the border
    bandwidth: int
    block_starts: np.ndarray  # and the end of the last
    homes: np.ndarray  # of each row of the border: the one block that it touches, EVERYWHERE or NOWHERE

    @property
    def band_rows(self) -> int:
        return int(self.block_starts[-1])


def by_time(rows: sparse.csr_array, step: np.ndarray, design: int) -> Ordering:
    """`rows` has the entries of operation, and `step` their columns' steps. `design` counts the others."""
    first, last = extremes(rows, step)
    span = np.where(last >= 0, last - first, np.inf)
    by_column, choices = rows.T.tocsr(), []
    # Daily sums either widen the band, or lengthen the border.
    for longest in sorted({span[span <= steps].max(initial=0) for steps in (1, 24, 96)}):
        band, border = np.flatnonzero(span <= longest), np.flatnonzero(span > longest)
        if len(band) <= len(border):
            continue
        ordering = _ordering(rows, by_column, band[np.argsort(last[band], kind="stable")], border)
        width, homes = ordering.bandwidth, ordering.homes
        dense = design + int((homes == EVERYWHERE).sum() + np.bincount(homes[homes >= 0]).max(initial=0))
        # Roughly the arithmetic of one factorisation, for each row of the band.
        work = (width + 20) * (width / 4 + dense) + (dense**2 + len(border) ** 3 / len(band)) / 8
        if work <= MOST_WORK and 8 * (dense + width) * len(band) <= MOST_DENSE_BYTES:
            choices.append((work, ordering))
    if not choices:
        raise Unsuited("Too many variables or constraints span many steps for the interior-point method.")
    return min(choices, key=lambda choice: choice[0])[1]


def _ordering(
    rows: sparse.csr_array, by_column: sparse.csr_array, band: np.ndarray, border: np.ndarray
) -> Ordering:
    place = np.full(rows.shape[0], -1)
    place[band] = np.arange(len(band))
    top, bottom = extremes(by_column, place)
    first, last = extremes(rows[border], top)[0], extremes(rows[border], bottom)[1]
    local = last - first < LOCAL * len(band)
    # How many columns, and local rows of the border, reach across the boundary before each row of the band.
    opening, closing = (
        np.bincount(np.r_[ends] + 1, minlength=len(band) + 1)
        for ends in ((top, first[local]), (bottom, last[local]))
    )
    starts = np.flatnonzero(np.cumsum(opening - closing) == 0)
    if len(starts) > MOST_BLOCKS:
        starts = starts[[0, -1]]
    homes = np.select(
        [last < 0, local], [NOWHERE, np.searchsorted(starts, first, side="right") - 1], EVERYWHERE
    )
    return Ordering(np.r_[band, border], int((bottom - top).max(initial=0)), starts, homes)


def extremes(matrix: sparse.csr_array, labels: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The least and the greatest label among each row's columns; −1 if none has one."""
    rows, values = np.repeat(np.arange(matrix.shape[0]), np.diff(matrix.indptr)), labels[matrix.indices]
    greatest = np.full(matrix.shape[0], -1, dtype=values.dtype)
    np.maximum.at(greatest, rows, values)
    least = greatest.copy()
    np.minimum.at(least, rows, np.where(values < 0, greatest[rows], values))
    return least, greatest
