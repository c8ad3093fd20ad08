"""Follow the central path, with Mehrotra's predictor and corrector and Gondzio's further correctors."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from gridloom.solving.methods.interior.layout import Layout
from gridloom.solving.methods.interior.newton import Newton
from gridloom.solving.program import Program
from gridloom.solving.run import solver_log

# Keeps the Newton system regular. It damps the steps, and does not move the point that they lead to.
DAMPING = 1e-10
LARGE = 1e4
CORRECTORS = 2
# How much of the way to the nearest bound a step goes.
STEP_SHARE = 0.995
# Below this relative gap the Newton system is ill-conditioned enough to repay a second pass.
REFINE_BELOW = 1e-3
# A dual is unique if the optimal ones lie this near to it, in scaled units.
UNIQUE = 1e-7


@dataclass(frozen=True)
class Point:
    """Also a step between points. Every finite bound, of a column or a row, has a `room` and a `price`."""

    x: np.ndarray
    room: np.ndarray
    y: np.ndarray
    price: np.ndarray

    def plus(self, step: "Point", primal: float = 1.0, dual: float = 1.0) -> "Point":
        return Point(
            self.x + primal * step.x,
            self.room + primal * step.room,
            self.y + dual * step.y,
            self.price + dual * step.price,
        )


class Path:
    """For a program without fixed columns or free rows."""

    def __init__(self, program: Program, layout: Layout) -> None:
        self.program, self.newton = program, Newton(program, layout)
        self.width = len(program.cost)
        self.equal = program.row_lower == program.row_upper
        lower = np.r_[program.lower, np.where(self.equal, -np.inf, program.row_lower)]
        upper = np.r_[program.upper, np.where(self.equal, np.inf, program.row_upper)]
        low, high = np.flatnonzero(np.isfinite(lower)), np.flatnonzero(np.isfinite(upper))
        # The bounds, as sides·(x, A·x) ≥ limits.
        signs, at = np.r_[np.ones(len(low)), -np.ones(len(high))], np.r_[low, high]
        self.sides = sparse.csr_array((signs, (np.arange(len(at)), at)), shape=(len(at), len(lower)))
        self.limits, self.at = np.r_[lower[low], -upper[high]], at
        self._move_to(self._start())

    def _start(self) -> Point:
        """Mehrotra's: the least-squares solution, moved well inside the bounds."""
        program = self.program
        self.newton.factor(np.ones(self.width), np.where(self.equal, 1e-8, 1.0))
        nearest = np.clip(0, program.lower, program.upper)
        x, _ = self.newton.solve(nearest, np.clip(0, program.row_lower, program.row_upper))
        less, y = self.newton.solve(-program.cost, np.zeros(len(self.equal)))
        room = self.sides @ np.r_[x, program.matrix @ x] - self.limits
        price = self.sides @ np.r_[-less, y]
        room = np.maximum(abs(room), max(np.quantile(abs(room), 0.9), 1.0))
        price = np.maximum(abs(price), max(np.quantile(abs(price), 0.9), 1.0))
        price = np.minimum(price, 100 * np.median(room * price) / room)
        return Point(x, room, y, price)

    def _move_to(self, point: Point) -> None:
        program = self.program
        self.point = point
        prices = self.sides.T @ point.price
        self.y = np.where(self.equal, point.y, prices[self.width :])
        activity = program.matrix @ point.x
        self.unmet = np.where(self.equal, program.row_lower - activity, 0.0)
        self.misplaced = self.sides @ np.r_[point.x, activity] - self.limits - point.room
        self.mispriced = program.cost - program.matrix.T @ self.y - prices[: self.width]
        self.gap = float(point.room @ point.price)
        self.relative_gap = self.gap / max(abs(program.objective(point.x)), 1.0)
        primal_error = max(abs(self.unmet).max(), abs(self.misplaced).max())
        self.errors = np.array([self.gap, primal_error, abs(self.mispriced).max()])

    def advance(self) -> None:
        point = self.point
        self.ratio = point.price / point.room
        self.h = np.bincount(self.at, self.ratio, self.sides.shape[1])
        self.soft = np.divide(1, self.h[self.width :], out=np.zeros(len(self.equal)), where=~self.equal)
        self.newton.factor(self.h[: self.width] + _damping(point.x), self.soft + _damping(self.y))

        products = point.room * point.price
        step = self._step(-products)
        primal, dual = self._lengths(step)
        reached = (point.room + primal * step.room) @ (point.price + dual * step.price)
        target = (reached / self.gap) ** 2 * self.gap / len(products)
        change = target - products - step.room * step.price
        step = self._step(change)
        primal, dual = self._lengths(step)
        for _ in range(CORRECTORS):
            if min(primal, dual) > 0.9:
                break
            further = (min(1.0, 1.5 * length + 0.1) for length in (primal, dual))
            trial = (point.room + next(further) * step.room) * (point.price + next(further) * step.price)
            extra = np.maximum(np.clip(trial, target / 10, target * 10) - trial, -10 * target)
            better = self._step(change + extra)
            lengths = self._lengths(better)
            if sum(lengths) < 1.01 * (primal + dual):
                break
            step, change, (primal, dual) = better, change + extra, lengths
        if self.relative_gap < REFINE_BELOW:
            step = self._step(change, refine=True)
            primal, dual = self._lengths(step)
        if not (abs(step.x).max() < 1e19 and np.isfinite(step.price.sum() + step.y.sum())):
            raise np.linalg.LinAlgError("the step is not finite")
        self._move_to(point.plus(step, STEP_SHARE * primal, STEP_SHARE * dual))

    def has_unique_dual(self, row: int) -> bool:
        """Near the end of the path, Dikin's ellipsoid has the extent of the set of optimal duals."""
        shift = np.zeros(len(self.equal))
        shift[row] = 1
        curvature = abs(self.newton.solve(np.zeros(self.width), shift)[1][row])
        radius = np.sqrt(curvature * self.gap / len(self.at))
        solver_log.debug("Row %d has a dual of %.9g, within %.1e", row, self.y[row], radius)
        return bool(radius <= UNIQUE)

    def _step(self, change: np.ndarray, refine: bool = False) -> Point:
        """Towards feasibility, and to this change in each product of room and price."""
        width, wanted = self.width, change / self.point.room
        push = self.sides.T @ (wanted - self.ratio * self.misplaced)
        f, g = push[:width] - self.mispriced, self.unmet + self.soft * push[width:]
        dx, dy = self.newton.solve(f, g)
        if refine:
            dx, dy = self.newton.refined(f, g, dx, dy)
        room = self.sides @ np.r_[dx, self.soft * (push[width:] - dy)] + self.misplaced
        return Point(dx, room, dy, wanted - self.ratio * room)

    def _lengths(self, step: Point) -> tuple[float, float]:
        """The longest primal and dual steps, up to 1, that keep every room and price positive."""
        primal = 1 / max(1.0, -float((step.room / self.point.room).min()))
        dual = 1 / max(1.0, -float((step.price / self.point.price).min()))
        return primal, dual


def _damping(values: np.ndarray) -> np.ndarray:
    """Less for large values, which must be free to move in proportion."""
    return DAMPING / np.maximum(1.0, abs(values) / LARGE)
