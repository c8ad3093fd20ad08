"""Mixed-integer rounding cuts: inequalities that every solution obeys, but a fractional point does not.

A row is written as Σ a·z − s ≤ b, with binaries z and a slack s ≥ 0 that gathers the distances of its
continuous columns from their bounds. For any δ > 0, with f the fractional part of b/δ, every solution has

    Σ (⌊a/δ⌋ + max(0, frac(a/δ) − f) / (1 − f))·z − s / (δ·(1 − f)) ≤ ⌊b/δ⌋.

That needs only that each z is 0 or 1, and that each distance is from a finite bound that all solutions keep:
a column's own, or x ≤ limit·z from a row. A row with a column that has neither gives no cut.

The choice of bounds, of δ and of the binaries to complement follows Marchand and Wolsey. It decides
only how deep a cut is, never whether it is valid. All rows are treated at once, as arrays.
"""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from gridloom.solving.program import Program

WHOLE = 1e-5  # a value this near to an integer is one
LONGEST_ROW = 1000
LEAST_DEPTH = 1e-5
# A fractional part this near to 0 or 1 could be the work of floating point.
LEAST_FRACTION = 1e-3
# Each cut is loosened by this share of its size, which is far above its rounding errors.
MARGIN = 1e-10
TRIED_BINARIES = 3


@dataclass(frozen=True)
class Cuts:
    """matrix·x ≤ upper"""

    matrix: sparse.csr_array
    upper: np.ndarray

    @property
    def lower(self) -> np.ndarray:
        return np.full(len(self.upper), -np.inf)


def joined(parts: list[Cuts], width: int) -> Cuts:
    matrices = [sparse.csr_array((0, width)), *(part.matrix for part in parts)]
    return Cuts(sparse.vstack(matrices, format="csr"), np.concatenate([[], *(part.upper for part in parts)]))


def fractional(program: Program, x: np.ndarray) -> np.ndarray:
    return program.integer & (abs(x - np.round(x)) > WHOLE)


class Separator:
    """Finds cuts in a program's rows. They hold for any solution, whatever it costs."""

    def __init__(self, program: Program) -> None:
        self.program = program
        # Other integers count as continuous, which is weaker but valid.
        self.binary = program.integer & (program.lower >= 0) & (program.upper <= 1)
        lengths = np.diff(program.matrix.indptr)
        mixed = (abs(program.matrix) @ self.binary > 0) & (lengths <= LONGEST_ROW)
        self.switch, self.limit, switching = self._switches(np.flatnonzero(mixed & (lengths == 2)))
        mixed[switching] = False
        above, below = mixed & np.isfinite(program.row_upper), mixed & np.isfinite(program.row_lower)
        self.rows = sparse.vstack([program.matrix[above], -program.matrix[below]], format="csr")
        self.sides = np.r_[program.row_upper[above], -program.row_lower[below]]

    def _switches(self, pairs: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """The rows that say x ≤ limit·switch: each column's switch or −1, its limit, and those rows."""
        program = self.program
        first = program.matrix.indptr[pairs]
        swapped = self.binary[program.matrix.indices[first]]
        (x, z), (a, b) = (
            (part[first + swapped], part[first + ~swapped])
            for part in (program.matrix.indices, program.matrix.data)
        )
        side = np.where(a > 0, program.row_upper[pairs], program.row_lower[pairs])
        found = ~self.binary[x] & (side == 0) & (a * b < 0)
        columns, once = np.unique(x[found], return_index=True)
        switch, limit = np.full(len(program.cost), -1), np.zeros(len(program.cost))
        switch[columns], limit[columns] = z[found][once], (-b / a)[found][once]
        return switch, limit, pairs[found]

    def cuts(self, x: np.ndarray) -> Cuts:
        """At most one cut for each side of a row."""
        chosen = abs(self.rows) @ fractional(self.program, x) > 0
        rows, sides = self.rows[chosen], self.sides[chosen]
        if not len(sides):
            return joined([], len(x))
        knapsacks, slack, constant, sides, usable = self._knapsacks(rows, sides, x)
        filled = np.arange(np.diff(knapsacks.indptr).max()) < np.diff(knapsacks.indptr)[:, None]
        weights, values = np.zeros((2, *filled.shape))
        weights[filled], values[filled] = knapsacks.data, x[knapsacks.indices]
        norms = slack.multiply(slack) @ ~self.binary
        weights, upper, deep = _Rounding(weights, values, sides, slack @ x + constant, norms).deepest()
        knapsacks.data = weights[filled]
        keep = deep & usable
        return _cleaned((knapsacks - slack)[keep], (upper + constant)[keep], self.binary)

    def _knapsacks(
        self, rows: sparse.csr_array, sides: np.ndarray, x: np.ndarray
    ) -> tuple[sparse.csr_array, sparse.csr_array, np.ndarray, np.ndarray, np.ndarray]:
        """The rows as Σ a·z − s ≤ b: a; the matrix and the constant that give s; b; and where that works."""
        entries, count = rows.tocoo(), len(sides)
        plain = self.binary[entries.col]
        row, column, value = entries.row[~plain], entries.col[~plain], entries.data[~plain]
        switch, limit = self.switch[column], self.limit[column]
        lower, upper = self.program.lower[column], self.program.upper[column]
        down, up = x[column] - lower, np.where(switch >= 0, limit * x[switch], upper) - x[column]
        # Each column is its nearer bound, plus or minus a distance.
        from_top = np.where(value < 0, up <= down + 1e-7, up < down - 1e-7)
        switched = from_top & (switch >= 0)
        bound = np.where(switched, 0.0, np.where(from_top, upper, lower))
        usable = np.bincount(row, ~np.isfinite(bound), count) == 0
        bound = np.where(np.isfinite(bound), bound, 0.0)
        # A distance that adds to the left side can be dropped. The others make up s.
        kept = from_top == (value > 0)

        def matrix(*parts: tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]) -> sparse.csr_array:
            data, i, j = (np.concatenate([part[k][part[3]] for part in parts]) for k in range(3))
            return sparse.coo_array((data, (i, j)), shape=rows.shape).tocsr()

        return (
            matrix((entries.data, entries.row, entries.col, plain), (value * limit, row, switch, switched)),
            matrix((-value, row, column, kept), (value * limit, row, switch, switched & kept)),
            np.bincount(row, value * bound * kept, count),
            sides - np.bincount(row, value * bound, count),
            usable,
        )


class _Rounding:
    """The search for the deepest cut of each row Σ weights·z − slack ≤ side, at z = values."""

    def __init__(
        self, weights: np.ndarray, values: np.ndarray, sides: np.ndarray, slack: np.ndarray, norms: np.ndarray
    ) -> None:
        self.weights, self.values, self.sides, self.slack, self.norms = weights, values, sides, slack, norms
        self.depth = np.full(len(sides), LEAST_DEPTH)
        self.flipped, self.divisor = values > 0.5, np.ones(len(sides))

    def deepest(self) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Each cut's weights and right side, and whether it cuts the point off."""
        rows, sizes = np.arange(len(self.sides)), abs(self.weights)
        undecided = np.argsort(abs(self.values - 0.5), axis=1, kind="stable")[:, :TRIED_BINARIES].T
        largest = np.maximum(sizes.max(axis=1), 1e-6)
        for threshold in (0.5, WHOLE, 1 - WHOLE):
            for divisor in (*sizes[rows, undecided], largest * 1.00001):
                self._try(self.values > threshold, np.maximum(divisor, largest * 1e-4))
        for divisor in self.divisor / np.array([[2], [4], [8]]):
            self._try(self.flipped, divisor)
        for binary in undecided:
            flipped = self.flipped.copy()
            flipped[rows, binary] ^= True
            self._try(flipped, self.divisor)
        weights, sides, _ = self._rounded(self.flipped, self.divisor)
        return weights, sides, self.depth > LEAST_DEPTH

    def _try(self, flipped: np.ndarray, divisor: np.ndarray) -> None:
        weights, sides, safe = self._rounded(flipped, divisor)
        excess = (weights * self.values).sum(axis=1) - self.slack - sides
        depth = excess / np.sqrt((weights**2).sum(axis=1) + self.norms + 1e-12)
        better = safe & (depth > self.depth)
        self.depth[better], self.flipped[better] = depth[better], flipped[better]
        self.divisor[better] = divisor[better]

    def _rounded(self, flipped: np.ndarray, divisor: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """The inequality at the top, times δ·(1 − f), with the `flipped` binaries counted down from 1."""
        sign = 1 - 2.0 * flipped
        a = sign * self.weights / divisor[:, None]
        b = (self.sides - (self.weights * flipped).sum(axis=1)) / divisor
        whole, f = np.floor(a), (b - np.floor(b))[:, None]
        weights = divisor[:, None] * (whole * (1 - f) + np.maximum(a - whole - f, 0))
        sides = divisor * (1 - f[:, 0]) * np.floor(b) - (weights * flipped).sum(axis=1)
        return sign * weights, sides, (abs(f[:, 0] - 0.5) < 0.5 - LEAST_FRACTION) & (abs(b) < 1e6)


def _cleaned(matrix: sparse.csr_array, upper: np.ndarray, binary: np.ndarray) -> Cuts:
    """Without the weights that are left over from cancellation. The right side makes up for them."""
    row = np.repeat(np.arange(len(upper)), np.diff(matrix.indptr))
    size = np.bincount(row, abs(matrix.data), len(upper))
    tiny = binary[matrix.indices] & (abs(matrix.data) < 1e-9 * size[row])
    upper = upper + np.bincount(row, abs(matrix.data) * tiny, len(upper)) + MARGIN * (size + abs(upper))
    matrix.data[tiny] = 0
    matrix.eliminate_zeros()
    return Cuts(matrix, upper)
