"""Follow the central path, with Mehrotra's predictor and corrector and Gondzio's centrality corrector.

Among a year's millions of bounds, a handful block nearly every step. A long step goes past those, and moves
their slacks or multipliers back to the right side of zero. Later steps remove what that adds to the
residuals, as in any infeasible method. It saves up to half of the iterations, but is not sure to converge.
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
# Long steps begin at this relative gap. Taken earlier, they close the gap far from the optimum.
LONG_STEPS_FROM = 0.5
# Below these relative gaps, steps are ordinary ones, and the Newton system may need iterative refinement.
LONG_STEPS_ABOVE, REFINE_BELOW = 1e-7, 1e-3
# A dual is unique if the optimal ones lie this near to it, in scaled units.
UNIQUE = 1e-7


@dataclass(frozen=True)
class Direction:
    """`s` and `z` are relative changes, ds/s and dz/z. `primal` and `dual` are the lengths to go."""

    x: np.ndarray
    y: np.ndarray
    s: np.ndarray
    z: np.ndarray
    primal: float
    dual: float


class CentralPath:
    """The iterate (x, s, y, z), where `x` includes the design, and its residuals."""

    def __init__(self, form: StandardForm) -> None:
        self.form, self.newton, self.team = form, Newton(form), form.team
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
        form, s, z = self.form, self.s, self.z
        self.row_residual = form.row_residual(form.b, self.x)
        self.dual_residual = form.dual_residual(form.cost, self.y, z)
        self.bound_residual = residual = form.slacks(self.x)
        self.products = np.empty(len(s))

        def measure(k: slice) -> float:
            residual[k] -= s[k]
            return float(np.multiply(s[k], z[k], out=self.products[k]).sum())

        self.gap = sum(self.team.over(measure, len(s)))
        residual[self.far] *= abs(residual[self.far]) > 1e-14 * abs(form.h[self.far])  # else it is rounding
        self.objective = float(form.cost @ self.x) + form.offset
        self.relative_gap = self.gap / max(abs(self.objective), 1.0)
        self.primal_error = max(self._largest(self.row_residual), self._largest(residual))
        self.dual_error = self._largest(self.dual_residual)

    def advance(self, long: bool = False, centre: bool = False) -> None:
        """With `centre`, the step keeps the gap and spends all of its length on becoming feasible."""
        self.is_near |= self.relative_gap < LONG_STEPS_FROM
        long &= self.is_near
        self.long = long and self.relative_gap > LONG_STEPS_ABOVE
        vector, (x, y, z), s = self.team.vector, self.iterate, self.s
        w, self.pull = np.empty(len(s)), np.empty(len(s))

        def weigh(k: slice) -> None:
            ratio = z[k] / s[k]
            np.add(ratio, _regularisation(s[k]), out=w[k])
            np.multiply(ratio, self.bound_residual[k], out=self.pull[k])

        self.team.over(weigh, len(s))
        self.newton.factor(w, _regularisation(x[self.unbounded]), _regularisation(y))

        mu = self.gap / len(s)
        target, change = (mu, mu / self.products - 1) if centre else self._predicted(long)
        step = self._direction(change)
        if min(step.primal, step.dual) < 0.9:
            self._centre(change, step, target)
            corrected = self._direction(change)
            step = corrected if corrected.primal + corrected.dual > step.primal + step.dual else step
        if self.relative_gap < REFINE_BELOW:
            step = self._refined(step)
        if not (self._largest(step.x) < 1e19 and np.isfinite(self._largest(step.z) + step.y.sum())):
            raise np.linalg.LinAlgError("the step is not finite")

        unblocked = min(step.primal, step.dual) == 1
        share = min(max(1 - target / mu, STEP_SHARE), LAST_STEP_SHARE) if unblocked else STEP_SHARE
        primal, dual = share * step.primal, share * step.dual
        self.x, self.y = vector(lambda k: x[k] + primal * step.x[k], len(x)), y + dual * step.y
        self.s = vector(lambda k: _moved(s[k], step.s[k], primal, 1 - share), len(s))
        self.z = vector(lambda k: _moved(z[k], step.z[k], dual, 1 - share), len(s))
        self._measure()

    def _predicted(self, long: bool) -> tuple[float, np.ndarray]:
        """The target for each product s·z, and the relative change that aims at it."""
        products, count = self.products, len(self.s)
        affine = self._direction(np.broadcast_to(-1.0, count))

        def reached(k: slice) -> float:
            return float(
                _moved(_moved(products[k], affine.s[k], affine.primal), affine.z[k], affine.dual).sum()
            )

        gap = (sum(self.team.over(reached, count)) / self.gap) ** 3 * self.gap
        gap = max(gap, END_GAP / 3 * max(abs(self.objective), 1.0))
        if long:
            worth = self._worth(self.z, self.bound_residual) + self._worth(self.x, self.dual_residual)
            gap = max(gap, min(LAG * worth, self.gap / 2))
        target, change = gap / count, affine.z

        def aim(k: slice) -> None:
            np.subtract(target / products[k] - affine.s[k] * affine.z[k], 1, out=change[k])

        self.team.over(aim, count)
        return target, change

    def _direction(self, change: np.ndarray) -> Direction:
        """Towards feasibility, and to this relative change in each product s·z."""
        q = self.team.vector(lambda k: self.z[k] * change[k] - self.pull[k], len(change))
        dx, dy, ds = self.newton.solve(self.dual_residual, self.row_residual, q)
        dz = np.empty(len(ds))

        def relative(k: slice) -> tuple[np.ndarray, np.ndarray]:
            ds[k] += self.bound_residual[k]
            ds[k] /= self.s[k]
            return self._blocking(ds[k]), self._blocking(np.subtract(change[k], ds[k], out=dz[k]))

        primal, dual = zip(*self.team.over(relative, len(ds)), strict=True)
        return Direction(dx, dy, ds, dz, self._length(*primal), self._length(*dual))

    def _blocking(self, change: np.ndarray) -> np.ndarray:
        """The relative changes that may set a step's length."""
        steepest = change.min(keepdims=True)
        return change[change < -1] if self.long and steepest[0] < -1 else steepest

    def _length(self, *blocking: np.ndarray) -> float:
        change = np.concatenate(blocking)
        steepest = -float(change.min())
        if self.long and steepest > 1:
            change, passed = change[change < -1], int(PASSED * len(self.s))
            last = -np.partition(change, passed)[passed] if len(change) > passed else 1.0
            steepest = max(last, steepest / LONGEST)
        return 1 / max(steepest, 1.0)

    def _centre(self, change: np.ndarray, step: Direction, target: float) -> None:
        """Add the relative change that brings the products after a longer step near to the target."""
        primal, dual = (min(1.0, 1.5 * length + 0.1) for length in (step.primal, step.dual))

        def correct(k: slice) -> None:
            trial = _moved(_moved(self.products[k], step.s[k], primal), step.z[k], dual)
            more = trial.clip(target / SPREAD, target * SPREAD)
            more -= trial
            np.maximum(more, -SPREAD * target, out=more)
            more /= self.products[k]
            change[k] += more

        self.team.over(correct, len(change))

    def _refined(self, step: Direction) -> Direction:
        dz = self.team.vector(lambda k: self.z[k] * step.z[k], len(self.z))
        rows = self.form.row_residual(self.row_residual, step.x)
        columns = self.form.dual_residual(self.dual_residual, step.y, dz)
        allowed = max(0.1 * self.primal_error, 1e-9), max(0.1 * self.dual_error, 1e-8)
        if self._largest(rows) <= allowed[0] and self._largest(columns) <= allowed[1]:
            return step
        dx, dy, ds = self.newton.solve(columns, rows, np.zeros(len(self.s)))
        ds /= self.s
        ds, dz = step.s + ds, step.z - ds
        lengths = (self._length(self._blocking(change)) for change in (ds, dz))
        return Direction(step.x + dx, step.y + dy, ds, dz, *lengths)

    def _worth(self, one: np.ndarray, other: np.ndarray) -> float:
        """Σ |one·other|. Not with BLAS's dasum, whose rounding depends on where in memory an array starts."""
        return float(sum(self.team.over(lambda k: abs(one[k] * other[k]).sum(), len(one))))

    def _largest(self, values: np.ndarray) -> float:
        ends = self.team.over(lambda k: (values[k].max(), -values[k].min()), len(values))
        return float(np.max(ends, initial=0))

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


def _regularisation(values: np.ndarray) -> np.ndarray:
    """Less for large values, which must be free to move in proportion."""
    sizes = abs(values)
    return np.divide(REGULARISATION * LARGE, np.maximum(sizes, LARGE, out=sizes), out=sizes)
