"""The Newton system of a standard form, for the diagonal weights W = Z/S and a small diagonal D:

    A·dx + B·du + D·dy = g      Aᵀ·dy + Gᵀ·dz = f_x      Bᵀ·dy − Hᵀ·dz = f_u
    dz = q − W·(G·dx − H·du)

dz and dx are eliminated in closed form, with Θ = (Gᵀ·W·G)⁻¹ and F = Θ·Gᵀ·W·H. That leaves

    [ A·Θ·Aᵀ + D   B + A·F ] [dy]
    [ (B + A·F)ᵀ   −K      ] [du]      K = Hᵀ·W·H − Fᵀ·Θ⁻¹·F,

a band with a dense border for the design and the long rows. So the work grows in proportion to the steps.
"""

from dataclasses import dataclass
from itertools import combinations

import numpy as np
from scipy import sparse

from gridloom.solving.methods.interior.band import FLOOR, BorderedBand
from gridloom.solving.methods.interior.form import StandardForm, Stretch
from gridloom.solving.methods.interior.ordering import EVERYWHERE, NOWHERE


@dataclass(frozen=True)
class Assembly:
    """Entries of a matrix that are sums of factor·weight, for weights that change in each iteration."""

    places: np.ndarray
    factors: np.ndarray
    weights: np.ndarray  # positions

    def add(self, weights: np.ndarray, to: np.ndarray) -> None:
        np.add.at(to.reshape(-1), self.places, self.factors * weights[self.weights])


class Newton:
    def __init__(self, form: StandardForm) -> None:
        self.form, self.height = form, len(form.b)
        operation, design, band_rows = form.operation, form.H.shape[1], form.ordering.band_rows
        At, by_design = form.matrix.T.tocsr()[:operation], form.Bt.T.tocoo()
        operated = np.r_[by_design.col[by_design.row < band_rows], form.H[: form.own.bounds.start].indices]
        homes = np.where(np.bincount(operated, minlength=design) > 0, EVERYWHERE, NOWHERE)
        self.normal = normal = BorderedBand(form.ordering, np.r_[form.ordering.homes, homes], form.team)

        first, second, factors, columns = _products(At, At, lower_half=True)
        banded = second < band_rows
        self.band = Assembly(normal.band_places(first, second)[banded], factors[banded], columns[banded])
        self.long_rows = self._in_border(first[~banded], second[~banded], factors[~banded], columns[~banded])

        layers = [form.H[bounds] for bounds, _ in form.layers]
        self.coupling = [self._in_border(*_products(At, layer), shift=(0, 1)) for layer in layers]
        self.constant = (
            normal.border_places(by_design.row.astype(int), self.height + by_design.col),
            by_design.data,
        )
        # K as a sum of squares, over the pairs of a variable's bounds. The difference would lose every digit.
        differences = [one[: other.shape[0]] - other for one, other in combinations(layers, 2)]
        self.squares = [
            self._in_border(*_products(rows, -rows, lower_half=True), shift=(1, 1))
            for rows in (form.H[form.own.bounds], *differences)
        ]

    def _in_border(
        self,
        first: np.ndarray,
        second: np.ndarray,
        factors: np.ndarray,
        weights: np.ndarray,
        shift: tuple[int, int] = (0, 0),
    ) -> Assembly:
        """`shift` says which of the two indices count design variables, and not rows."""
        places = self.normal.border_places(first + shift[0] * self.height, second + shift[1] * self.height)
        return Assembly(places, factors, weights)

    def factor(self, w: np.ndarray, free: np.ndarray, d: np.ndarray) -> None:
        """`free` is a weight for each variable beyond those with a bound, and for the design."""
        form, normal, operation = self.form, self.normal, self.form.operation
        bounded = len(form.cost) - len(free)
        theta = np.zeros(operation)
        theta[bounded:] = free[: operation - bounded]
        self.w, self.theta = w, theta

        def invert(stretch: Stretch) -> None:
            np.reciprocal(stretch.add_gt_times(w, to=theta[stretch.columns]), out=theta[stretch.columns])

        form.team.map(invert, form.stretches)

        normal.entries.fill(FLOOR)
        np.add.at(normal.entries, *self.constant)
        self.long_rows.add(theta, normal.entries)
        shares = [theta[columns] * w[bounds] for bounds, columns in form.layers]
        for assembly, share in zip(self.coupling, shares, strict=True):
            assembly.add(share, normal.entries)
        self.squares[0].add(w[form.own.bounds], normal.entries)
        for assembly, (one, other) in zip(self.squares[1:], combinations(range(len(shares)), 2), strict=True):
            bounds, columns = form.layers[other]
            assembly.add(shares[one][columns] * w[bounds], normal.entries)
        normal.corner[np.diag_indices(normal.size)] += np.r_[d[normal.rows :], -free[operation - bounded :]]
        for shift in (1e-15, 1e-12, 1e-9, 1e-6):
            normal.band.fill(0)
            self.band.add(theta, normal.band)
            normal.band[:, 0] = normal.band[:, 0] * (1 + shift) + d[: normal.rows]
            if normal.factor():
                return
        raise np.linalg.LinAlgError("the band is not positive definite")

    def solve(self, f: np.ndarray, g: np.ndarray, q: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """(dx, du), dy, and G·dx − H·du, which takes the place of `q`."""
        form, w, theta, own = self.form, self.w, self.theta, self.form.own
        move, design = np.empty(len(f)), slice(form.operation, None)

        def eliminate(stretch: Stretch) -> np.ndarray | int:
            k = stretch.columns
            dx = stretch.add_gt_times(q, to=np.negative(f[k], out=move[k]))
            dx *= theta[k]
            return sum(one.Ht @ (q[one.bounds] - w[one.bounds] * dx[one.owners]) for one in stretch.layers)

        def substitute(stretch: Stretch) -> None:
            dx, more = move[stretch.columns], stretch.At @ dy
            shifts = [layer.H @ move[design] for layer in stretch.layers]
            for layer, shift in zip(stretch.layers, shifts, strict=True):
                more[layer.owners] += w[layer.bounds] * shift
            more *= theta[stretch.columns]
            dx += more
            for layer, shift in zip(stretch.layers, shifts, strict=True):
                np.subtract(dx[layer.owners], shift, out=q[layer.bounds])

        earned = sum(form.team.map(eliminate, form.stretches), own.Ht @ q[own.bounds])
        move[design] = 0
        solved = self.normal.solve(np.concatenate([form.row_residual(g, move), f[design] + earned]))
        dy, move[design] = solved[: self.height], solved[self.height :]
        form.team.map(substitute, form.stretches)
        q[own.bounds] = own.H @ -move[design]
        return move, dy, q


def _products(
    left: sparse.csr_array, right: sparse.csr_array, lower_half: bool = False
) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]:
    """The terms of leftᵀ·diag(θ)·right: each one's row, column, factor and position in θ."""
    at = np.repeat(np.arange(right.shape[0]), np.diff(right.indptr))
    counts = np.diff(left.indptr)[at]
    second = np.repeat(np.arange(len(at)), counts)
    first = np.arange(len(second)) + (left.indptr[at] - (np.cumsum(counts) - counts))[second]
    if lower_half:
        kept = left.indices[first] <= right.indices[second]
        first, second = first[kept], second[kept]
    rows, columns = left.indices[first].astype(int), right.indices[second].astype(int)
    return rows, columns, left.data[first] * right.data[second], at[second]
