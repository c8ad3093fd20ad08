"""A program in the form that the interior-point method takes, ordered so that its algebra is cheap.

    minimise c·(x, u)   such that   A·x + B·u = b   and   s = G·x − H·u − h has a given sign

u is the design, and x is operation with a slack for each inequality row. A row of G is a unit vector or zero:
s is a variable's distance from a bound, which may move with the design, as in output ≤ profile·capacity.
An upper bound has a negative s and a negative multiplier z, which spares every product with a sign.
"""

from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np
from scipy import sparse

from gridloom.solving.methods.interior.ordering import Ordering, by_time, extremes
from gridloom.solving.program import Program, Unsuited
from gridloom.solving.threads import Team, stretches

# A row counts as a bound if it has at most this many design entries, and its variable this many such rows.
MOST_DESIGN_ENTRIES, MOST_VARIABLE_BOUNDS = 2, 4


@dataclass(frozen=True)
class Layer:
    """One bound each of the first variables of a stretch."""

    bounds: slice  # in s
    owners: slice  # in the stretch
    H: sparse.csc_array
    Ht: sparse.csr_array


@dataclass(frozen=True)
class Stretch:
    """Consecutive variables of operation, which one thread takes at a time."""

    columns: slice
    At: sparse.csr_array
    layers: list[Layer]

    def add_gt_times(self, z: np.ndarray, to: np.ndarray) -> np.ndarray:
        for layer in self.layers:
            to[layer.owners] += z[layer.bounds]
        return to


@dataclass(frozen=True)
class StandardForm:
    cost: np.ndarray
    offset: float
    matrix: sparse.csr_array  # [A B]: first the rows of the band, in the order of time, and then the border
    b: np.ndarray
    H: sparse.csr_array
    h: np.ndarray
    sign: np.ndarray
    # Layer k of s has the k-th bound of each x. Those with most bounds come first, so it is a prefix of x.
    layers: list[tuple[slice, slice]]  # in s, and in x. The design's own bounds follow them
    ordering: Ordering
    rows: np.ndarray  # the program's row for each of the form's
    places: np.ndarray  # the form's column for each of the program's
    owners: np.ndarray  # of each bound: a column of the program, or one of its rows, counted after those
    factors: np.ndarray  # of the bounded variable in its owner
    team: Team

    @property
    def operation(self) -> int:
        return len(self.cost) - self.H.shape[1]

    @cached_property
    def own(self) -> Layer:
        """The design's own bounds, which have no entry in G."""
        return self._layer(self.layers[-1][0].stop if self.layers else 0, len(self.h))

    @cached_property
    def stretches(self) -> list[Stretch]:
        transposed, found = self.matrix.T.tocsr(), []
        for k in stretches(self.operation):
            reaching = [bounds for bounds, columns in self.layers if columns.stop > k.start]
            layers = [self._layer(at.start + k.start, min(at.start + k.stop, at.stop)) for at in reaching]
            found.append(Stretch(k, transposed[k], layers))
        return found

    def _layer(self, start: int, stop: int) -> Layer:
        entries = self.H[start:stop].tocsc()
        return Layer(slice(start, stop), slice(stop - start), entries, entries.T)

    @cached_property
    def Bt(self) -> sparse.csr_array:
        return self.matrix[:, self.operation :].T.tocsr()

    @cached_property
    def _row_stretches(self) -> dict[int, sparse.csr_array]:
        return {k.start: self.matrix[k] for k in stretches(len(self.b))}

    def row_residual(self, b: np.ndarray, x: np.ndarray) -> np.ndarray:
        rows = self._row_stretches
        return self.team.vector(lambda k: b[k] - rows[k.start] @ x, len(b))

    def add_g_times(self, x: np.ndarray, to: np.ndarray) -> np.ndarray:
        for bounds, columns in self.layers:
            to[bounds] += x[columns]
        return to

    def add_gt_times(self, z: np.ndarray, to: np.ndarray) -> np.ndarray:
        for bounds, columns in self.layers:
            to[columns] += z[bounds]
        return to

    def slacks(self, x: np.ndarray) -> np.ndarray:
        s, less, own = np.empty(len(self.h)), -x[self.operation :], self.own

        def fill(stretch: Stretch) -> None:
            for layer in stretch.layers:
                moved = layer.H @ less
                moved += x[stretch.columns][layer.owners]
                np.subtract(moved, self.h[layer.bounds], out=s[layer.bounds])

        self.team.map(fill, self.stretches)
        s[own.bounds] = own.H @ less - self.h[own.bounds]
        return s

    def dual_residual(self, cost: np.ndarray, y: np.ndarray, z: np.ndarray) -> np.ndarray:
        """What the multipliers leave of each cost."""
        left, design, own = np.empty(len(cost)), slice(self.operation, None), self.own

        def fill(stretch: Stretch) -> np.ndarray | int:
            k = stretch.columns
            np.subtract(cost[k], stretch.add_gt_times(z, to=stretch.At @ y), out=left[k])
            return sum(layer.Ht @ z[layer.bounds] for layer in stretch.layers)

        earned = sum(self.team.map(fill, self.stretches), own.Ht @ z[own.bounds])
        left[design] = cost[design] - (self.Bt @ y - earned)
        return left

    def fitted(self, y: np.ndarray, z: np.ndarray) -> np.ndarray:
        """z, changed so that each operating variable's bounds on one side bear all of its reduced cost."""
        reduced = self.add_g_times(self.cost - y @ self.matrix, to=np.zeros(len(z)))
        bearing = np.where(reduced * z > 0, z, 0.0)
        total = self.add_gt_times(bearing, to=np.zeros(len(self.cost)))
        total = self.add_g_times(total, to=np.zeros(len(z)))
        return np.divide(bearing * reduced, total, out=bearing, where=total != 0)

    def in_program(self, x: np.ndarray, y: np.ndarray, z: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The program's values and duals."""
        width = len(self.places)
        duals = np.bincount(self.owners, z / self.factors, width + self.rows.max() + 1)[width:]
        duals[self.rows] = y
        return x[self.places], duals


def standard_form(program: Program, kept_rows: np.ndarray, threads: int = 1) -> StandardForm:
    """Of a program without fixed columns or free rows. `kept_rows` do not become bounds."""
    height, width = program.matrix.shape
    design, operation = np.flatnonzero(program.design), np.flatnonzero(~program.design)
    if not height or not np.isfinite(np.r_[program.lower, program.upper]).any():
        raise Unsuited("The constraints leave too little to choose for the interior-point method to pay.")
    by_operation = program.matrix[:, operation]
    limits = _variable_bounds(program, by_operation, kept_rows)
    others = np.delete(np.arange(height), limits)
    ordering = by_time(by_operation[others], program.step[operation], len(design))
    rows = others[ordering.rows]

    loose = np.flatnonzero(program.row_lower[rows] != program.row_upper[rows])
    slacks = sparse.csr_array((-np.ones(len(loose)), (loose, np.arange(len(loose)))), (len(rows), len(loose)))
    matrix = sparse.hstack([program.matrix[rows], slacks], format="csr")
    count = matrix.shape[1]
    b = program.row_lower[rows]
    b[loose] = 0

    # Every column, slack and limit row says: lower ≤ factor·(its column) + (design entries) ≤ upper.
    first = by_operation.indptr[limits]
    column = np.r_[np.arange(count), operation[by_operation.indices[first]]]
    factor = np.r_[np.ones(count), by_operation.data[first]]
    sides = np.r_[
        program.lower, program.row_lower[rows[loose]], program.row_lower[limits],
        program.upper, program.row_upper[rows[loose]], program.row_upper[limits],
    ]  # fmt: skip
    finite = np.flatnonzero(np.isfinite(sides))
    is_design = np.r_[program.design, np.zeros(len(loose), dtype=bool)]
    last_row = extremes(matrix[: ordering.band_rows].T.tocsr(), np.arange(ordering.band_rows))[1]
    places, bounds, layers = _in_layers(column[finite % len(column)], is_design, last_row)
    finite = finite[bounds]
    source = finite % len(column)
    factor = factor[source]

    own = sparse.eye_array(count, format="csr")[:, design]
    entries = sparse.vstack([own, program.matrix[limits][:, design]], format="csr")[source].tocoo()
    entries.data /= -factor[entries.row]
    cost = np.zeros(count)
    cost[places[:width]] = program.cost
    return StandardForm(
        cost,
        program.offset,
        sparse.csr_array((matrix.data, places[matrix.indices].astype(np.int32), matrix.indptr), matrix.shape),
        b,
        entries.tocsr(),
        sides[finite] / factor,
        np.where(finite < len(column), 1.0, -1.0) * np.sign(factor),
        layers,
        ordering,
        rows,
        places[:width],
        np.r_[np.arange(width), width + rows[loose], width + limits][source],
        factor,
        Team(threads),
    )


def _variable_bounds(program: Program, by_operation: sparse.csr_array, kept_rows: np.ndarray) -> np.ndarray:
    """The inequalities in one operating variable."""
    single = (np.diff(by_operation.indptr) == 1) & (program.row_lower != program.row_upper)
    single &= np.diff(program.matrix.indptr) <= 1 + MOST_DESIGN_ENTRIES
    single[kept_rows] = False
    rows = np.flatnonzero(single)
    columns = by_operation.indices[by_operation.indptr[rows]]
    return rows[np.bincount(columns)[columns] <= MOST_VARIABLE_BOUNDS]


def _in_layers(
    column: np.ndarray, is_design: np.ndarray, time: np.ndarray
) -> tuple[np.ndarray, np.ndarray, list[tuple[slice, slice]]]:
    """Given each bound's column: the place of each column, the order of the bounds, and their layers."""
    counts = np.where(is_design, -1, np.bincount(column, minlength=len(is_design)))
    places = np.empty(len(counts), dtype=int)
    places[np.lexsort((np.where(is_design, 0, time), -counts))] = np.arange(len(counts))
    by_column = np.argsort(places[column], kind="stable")
    sizes = [int((counts > k).sum()) for k in range(counts.max())]
    starts = np.r_[0, np.cumsum(np.sort(counts)[::-1])]
    order = [by_column[starts[:size] + k] for k, size in enumerate(sizes)]
    ends = np.cumsum([0, *sizes]).tolist()
    layers = [(slice(start, end), slice(end - start)) for start, end in pairwise(ends)]
    return places, np.concatenate([*order, by_column[ends[-1] :]]), layers
