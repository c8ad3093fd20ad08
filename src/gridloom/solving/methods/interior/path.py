"""Follow the central path, with Mehrotra's predictor and corrector and Gondzio's centrality corrector.

Among a year's millions of bounds, a handful block nearly every step. A long step goes past those, and moves
their slacks or multipliers back to the right side of zero. Later steps remove what that adds to the
residuals, as in any infeasible method. It saves up to half of the iterations, but is not sure to converge.
Long steps wait until the iterate is nearly feasible. Taken earlier, they close the gap far from the optimum.
"""

from dataclasses import dataclass

import numpy as np

from gridloom.solving.methods.interior.form import StandardForm
from gridloom.solving.methods.interior.newton import Newton

# Keeps the Newton system regular. It damps the steps, and does not move the point that they lead to.
REGULARISATION, LARGE = 1e-10, 1e4
# The path is followed to this gap whatever was asked: the last digits are cheap, and show which limits bind.
END_GAP = 1e-13
# How much of the way to the boundary a step goes: in general, and at most, once nothing blocks it.
STEP_SHARE, LAST_STEP_SHARE = 0.97, 0.999
# The centrality corrector brings each product s·z to within this factor of the target.
SPREAD = 10.0
# A long step passes at most this share of the bounds, and is at most this many times the ordinary step.
PASSED, LONGEST = 1e-3, 20.0
# What has changed its sign is mirrored, to between this share of its former size and all of it.
LEAST_MIRRORED = 0.2
# The target gap stays above this share of what the residuals are worth, so as not to run ahead of them.
LAG = 0.03
# Long steps begin once the relative gap and the primal error are below these.
NEAR_GAP, NEAR_ERROR = 1.0, 1e-2
# Below these relative gaps, steps are ordinary ones, and the Newton system may need iterative refinement.
LONG_STEPS_ABOVE, REFINE_BELOW = 1e-7, 1e-3
# A dual is unique if the optimal ones lie this near to it, in scaled units.
UNIQUE = 1e-7


@dataclass
class Direction:
    """`s` and `z` are relative changes, ds/s and dz/z. `primal` and `dual` are the lengths to go."""

    x: np.ndarray
    y: np.ndarray
    s: np.ndarray
    z: np.ndarray
    long: bool

    def __post_init__(self) -> None:
        self.primal, self.dual = self._length(self.s), self._length(self.z)

    def _length(self, change: np.ndarray) -> float:
        steepest = -float(change.min())
        if self.long and steepest > 1:
            blocking, passed = change[change < -1], int(PASSED * len(change))
            last = -np.partition(blocking, passed)[passed] if len(blocking) > passed else 1.0
            steepest = max(last, steepest / LONGEST)
        return 1 / max(steepest, 1.0)


class CentralPath:
    """The iterate (x, s, y, z), where `x` includes the design, and its residuals."""

    def __init__(self, form: StandardForm, threads: int) -> None:
        self.form, self.newton = form, Newton(form, threads)
        self.unbounded = slice(form.layers[0][1].stop if form.layers else 0, None)
        self.far = np.flatnonzero(abs(form.h) > LARGE**2)  # stand-ins for "no limit", mostly
        self.is_near = False  # enough for long steps
        self._start()
        self._measure()

    @property
    def iterate(self) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        return self.x, self.y, self.z

    def _start(self) -> None:
        """Mehrotra's: the least-squares solutions, moved well inside the bounds."""
        form, newton = self.form, self.newton
        newton.factor(
            np.ones(len(form.h)), np.ones(len(form.cost))[self.unbounded], np.full(len(form.b), 1e-8)
        )
        # Only bounds that exclude zero draw the start towards them, since the others may be very far.
        nearest = np.where(form.sign * form.h > 0, form.h, 0.0)
        self.x, _, s = newton.solve(np.zeros(len(form.cost)), form.b, nearest)
        _, self.y, z = newton.solve(form.cost, np.zeros(len(form.b)), np.zeros(len(form.h)))
        s, z = (np.maximum(size, max(np.quantile(size, 0.9), 1.0)) for size in (abs(s - form.h), abs(z)))
        self.s, self.z = form.sign * s, form.sign * np.minimum(z, 100 * np.median(s * z) / s)

    def _measure(self) -> None:
        form = self.form
        self.row_residual = form.b - form.matrix @ self.x
        self.bound_residual = residual = form.slacks(self.x)
        residual -= self.s
        residual[self.far] *= abs(residual[self.far]) > 1e-14 * abs(form.h[self.far])  # else it is rounding
        self.dual_residual = form.cost - form.dual_sum(self.y, self.z)
        self.products = self.s * self.z
        self.gap, self.objective = float(self.products.sum()), float(form.cost @ self.x) + form.offset
        self.relative_gap = self.gap / max(abs(self.objective), 1.0)
        self.primal_error = max(_largest(self.row_residual), _largest(residual))
        self.dual_error = _largest(self.dual_residual)

    def advance(self, long: bool = False, centre: bool = False) -> None:
        """With `centre`, the step keeps the gap and spends all of its length on becoming feasible."""
        self.is_near |= self.relative_gap < NEAR_GAP and self.primal_error < NEAR_ERROR
        long &= self.is_near
        self.long = long and self.relative_gap > LONG_STEPS_ABOVE
        self.ratio = self.z / self.s
        w = _regularisation(self.s)
        w += self.ratio
        self.newton.factor(w, _regularisation(self.x[self.unbounded]), _regularisation(self.y))
        self.ratio *= self.bound_residual

        mu = self.gap / len(self.s)
        target, change = (mu, mu / self.products - 1) if centre else self._predicted(long)
        step = self._direction(change)
        if min(step.primal, step.dual) < 0.9:
            change += self._towards_centre(step, target)
            corrected = self._direction(change)
            step = corrected if corrected.primal + corrected.dual > step.primal + step.dual else step
        if self.relative_gap < REFINE_BELOW:
            step = self._refined(step)
        if not (_largest(step.x) < 1e19 and np.isfinite(step.z.sum() + step.y.sum())):
            raise np.linalg.LinAlgError("the step is not finite")

        unblocked = min(step.primal, step.dual) == 1
        share = min(max(1 - target / mu, STEP_SHARE), LAST_STEP_SHARE) if unblocked else STEP_SHARE
        primal, dual = share * step.primal, share * step.dual
        self.x, self.s = self.x + primal * step.x, _moved(self.s, step.s, primal, 1 - share)
        self.y, self.z = self.y + dual * step.y, _moved(self.z, step.z, dual, 1 - share)
        self._measure()

    def _predicted(self, long: bool) -> tuple[float, np.ndarray]:
        """The target for each product s·z, and the relative change that aims at it."""
        products, affine = self.products, self._direction(np.full(len(self.s), -1.0))
        reached = self.gap + products @ affine.s * affine.primal + products @ affine.z * affine.dual
        second_order = np.multiply(affine.s, affine.z, out=affine.s)
        reached += products @ second_order * affine.primal * affine.dual
        gap = max((reached / self.gap) ** 3 * self.gap, END_GAP / 3 * max(abs(self.objective), 1.0))
        if long:
            worth = _absolute_dot(self.z, self.bound_residual) + _absolute_dot(self.x, self.dual_residual)
            gap = max(gap, min(LAG * worth, self.gap / 2))
        change = np.divide(gap / len(products), products, out=affine.z)
        change -= second_order
        change -= 1
        return gap / len(products), change

    def _direction(self, change: np.ndarray) -> Direction:
        """Towards feasibility, and to this relative change in each product s·z."""
        q = self.z * change
        q -= self.ratio
        dx, dy, ds = self.newton.solve(self.dual_residual, self.row_residual, q)
        ds += self.bound_residual
        ds /= self.s
        return Direction(dx, dy, ds, np.subtract(change, ds, out=q), self.long)

    def _towards_centre(self, step: Direction, target: float) -> np.ndarray:
        """The relative change that brings the products after a longer step near to the target."""
        primal, dual = (min(1.0, 1.5 * length + 0.1) for length in (step.primal, step.dual))
        trial = _moved(_moved(self.products, step.s, primal), step.z, dual)
        change = trial.clip(target / SPREAD, target * SPREAD)
        change -= trial
        np.maximum(change, -SPREAD * target, out=change)
        change /= self.products
        return change

    def _refined(self, step: Direction) -> Direction:
        rows = self.row_residual - self.form.matrix @ step.x
        columns = self.dual_residual - self.form.dual_sum(step.y, self.z * step.z)
        allowed = max(0.1 * self.primal_error, 1e-9), max(0.1 * self.dual_error, 1e-8)
        if _largest(rows) <= allowed[0] and _largest(columns) <= allowed[1]:
            return step
        dx, dy, ds = self.newton.solve(columns, rows, np.zeros(len(self.s)))
        ds /= self.s
        return Direction(step.x + dx, step.y + dy, step.s + ds, step.z - ds, self.long)

    def has_unique_dual(self, row: int) -> bool:
        """Near the end of the path, Dikin's ellipsoid has the extent of the set of optimal duals."""
        shift = (self.form.rows == row).astype(float)
        curvature = abs(shift @ self.newton.solve(np.zeros(len(self.x)), shift, np.zeros(len(self.s)))[1])
        return bool(np.sqrt(curvature * self.gap / len(self.s)) <= UNIQUE)


def _moved(values: np.ndarray, change: np.ndarray, length: float, least: float | None = None) -> np.ndarray:
    """After a step along a relative change. What would keep less than the share `least` is mirrored."""
    moved = change * length
    moved += 1
    if least:
        passed = np.flatnonzero(moved < 0.999 * least)
        moved[passed] = np.clip(-moved[passed], LEAST_MIRRORED, 1)
    moved *= values
    return moved


def _absolute_dot(one: np.ndarray, other: np.ndarray) -> float:
    """Not with BLAS's dasum, whose rounding depends on where in memory an array starts."""
    product = one * other
    return float(np.abs(product, out=product).sum())


def _largest(values: np.ndarray) -> float:
    return max(float(values.max(initial=0)), -float(values.min(initial=0)))


def _regularisation(values: np.ndarray) -> np.ndarray:
    """Less for large values, which must be free to move in proportion."""
    sizes = abs(values)
    return np.divide(REGULARISATION * LARGE, np.maximum(sizes, LARGE, out=sizes), out=sizes)
