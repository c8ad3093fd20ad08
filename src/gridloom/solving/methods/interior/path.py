"""Follow the central path, with Mehrotra's predictor and corrector and Gondzio's centrality correctors."""

from dataclasses import dataclass

import numpy as np

from gridloom.solving.methods.interior.form import StandardForm
from gridloom.solving.methods.interior.newton import Newton

# Keeps the Newton system regular. It damps the steps, and does not move the point that they lead to.
REGULARISATION = 1e-10
LARGE = 1e4
# The centrality correctors: how many at most, and within which factor of the target they bring each product.
CORRECTORS, SPREAD = 2, 10.0
# How much of the way to the boundary a step goes.
STEP_SHARE = 0.995
# Below this relative gap the Newton system is ill-conditioned enough to need iterative refinement.
REFINE_BELOW = 1e-3
# A dual is unique if the optimal ones lie this near to it, in scaled units.
UNIQUE = 1e-7


@dataclass
class Direction:
    """`s` and `z` are relative changes, ds/s and dz/z."""

    x: np.ndarray
    y: np.ndarray
    s: np.ndarray
    z: np.ndarray

    def __post_init__(self) -> None:
        # The longest steps, up to 1, that keep the sign of every slack and multiplier.
        self.primal, self.dual = (1 / max(1.0, -float(part.min(initial=0))) for part in (self.s, self.z))


class CentralPath:
    """The iterate (x, s, y, z), where `x` includes the design, and its residuals."""

    def __init__(self, form: StandardForm) -> None:
        self.form, self.newton = form, Newton(form)
        self.transposed = form.matrix.T.tocsr()
        self.unbounded = slice(form.layers[0][1].stop if form.layers else 0, None)
        self._start()
        self._measure()

    def _start(self) -> None:
        """Mehrotra's: the least-squares solutions, moved well inside the bounds."""
        form, newton = self.form, self.newton
        newton.factor(
            np.full(len(form.h), 1.0), np.ones(len(form.cost))[self.unbounded], np.full(len(form.b), 1e-8)
        )
        # A far bound, such as a stand-in for "no limit", must not draw the start towards it.
        pull = np.where(form.sign * form.h > 0, form.h, 0.0)
        self.x, _, s = newton.solve(np.zeros(len(form.cost)), form.b, pull)
        _, self.y, z = newton.solve(form.cost, np.zeros(len(form.b)), np.zeros(len(form.h)))
        distance = s - form.h
        s, z = (np.maximum(size, max(np.quantile(size, 0.9), 1.0)) for size in (abs(distance), abs(z)))
        self.s, self.z = form.sign * s, form.sign * np.minimum(z, 100 * np.median(s * z) / s)
        self.bound_error = float(abs(distance - self.s).max())

    @property
    def iterate(self) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        return self.x, self.y, self.z

    def _dual_sum(self, y: np.ndarray, z: np.ndarray) -> np.ndarray:
        total = self.form.add_gt_times(z, to=self.transposed @ y)
        total[self.form.operation :] -= self.newton.Ht @ z
        return total

    def _measure(self) -> None:
        form = self.form
        self.row_residual = form.b - form.matrix @ self.x
        self.bound_residual = form.add_g_times(self.x, to=form.H @ -self.x[form.operation :])
        self.bound_residual -= form.h
        self.bound_residual -= self.s
        self.dual_residual = form.cost - self._dual_sum(self.y, self.z)
        self.products = self.s * self.z
        self.gap, self.objective = float(self.products.sum()), float(form.cost @ self.x) + form.offset
        self.relative_gap = self.gap / max(abs(self.objective), 1.0)
        self.primal_error = max(_largest(self.row_residual), self.bound_error)
        self.dual_error = _largest(self.dual_residual)

    def advance(self, centre: bool = False) -> None:
        """With `centre`, the step keeps the gap and spends all of its length on becoming feasible."""
        products, self.ratio = self.products, self.z / self.s
        regularisation = map(_regularisation, (self.x[self.unbounded], self.y))
        self.newton.factor(self.ratio + _regularisation(self.s), *regularisation)
        self.ratio *= self.bound_residual

        mu = self.gap / len(products)
        if centre:
            target, change = mu, mu / products - 1
        else:
            affine = self._direction(np.full(len(products), -1.0))
            second_order = affine.s * affine.z
            reached = self.gap + products @ affine.s * affine.primal + products @ affine.z * affine.dual
            reached += products @ second_order * affine.primal * affine.dual
            target = (reached / self.gap) ** 3 * mu
            change = target / products
            change -= second_order
            change -= 1
        step = self._direction(change)
        for _ in range(CORRECTORS):
            if min(step.primal, step.dual) > 0.9:
                break
            corrected = self._towards_centre(step, target)
            corrected += change
            better = self._direction(corrected)
            if better.primal + better.dual < 1.01 * (step.primal + step.dual):
                break
            step, change = better, corrected
        if self.relative_gap < REFINE_BELOW:
            step = self._refined(step)
        if not (_largest(step.x) < 1e19 and np.isfinite(step.z.sum() + step.y.sum())):
            raise np.linalg.LinAlgError("the step is not finite")
        primal, dual = STEP_SHARE * step.primal, STEP_SHARE * step.dual
        self.x, self.s = self.x + primal * step.x, _moved(self.s, step.s, primal)
        self.y, self.z = self.y + dual * step.y, _moved(self.z, step.z, dual)
        self.bound_error *= 1 - primal
        self._measure()

    def _direction(self, change: np.ndarray) -> Direction:
        """Towards feasibility, and to this relative change in each product s·z."""
        q = self.z * change
        q -= self.ratio
        dx, dy, ds = self.newton.solve(self.dual_residual, self.row_residual, q)
        ds += self.bound_residual
        ds /= self.s
        return Direction(dx, dy, ds, np.subtract(change, ds, out=q))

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
        columns = self.dual_residual - self._dual_sum(step.y, self.z * step.z)
        if _largest(rows) <= max(0.1 * self.primal_error, 1e-9) and _largest(columns) <= max(
            0.1 * self.dual_error, 1e-8
        ):
            return step
        dx, dy, ds = self.newton.solve(columns, rows, np.zeros(len(self.s)))
        ds /= self.s
        return Direction(step.x + dx, step.y + dy, step.s + ds, step.z - ds)

    def has_unique_dual(self, row: int) -> bool:
        """Near the end of the path, Dikin's ellipsoid has the extent of the set of optimal duals."""
        shift = (self.form.rows == row).astype(float)
        curvature = abs(shift @ self.newton.solve(np.zeros(len(self.x)), shift, np.zeros(len(self.s)))[1])
        return bool(np.sqrt(curvature * self.gap / len(self.s)) <= UNIQUE)


def _moved(values: np.ndarray, relative_change: np.ndarray, length: float) -> np.ndarray:
    moved = relative_change * length
    moved += 1
    moved *= values
    return moved


def _largest(values: np.ndarray) -> float:
    return max(float(values.max(initial=0)), -float(values.min(initial=0)))


def _regularisation(values: np.ndarray) -> np.ndarray:
    """Less for large values, which must be free to move in proportion."""
    sizes = abs(values)
    return np.divide(REGULARISATION * LARGE, np.maximum(sizes, LARGE, out=sizes), out=sizes)
