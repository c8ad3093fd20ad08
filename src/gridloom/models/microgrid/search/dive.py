"""Decide when large units rest, a few steps at a time, so that the steps between can make up for it."""

import numpy as np

from gridloom.models.microgrid.search.periods import Period

NEARLY = 1e-6
MOST_ROUNDS = 20
LEAST_REST = 0.1  # a unit that rests for less of a step is left running
TIE = 1e-4
BLAMED_WITHIN = 6  # steps


def dive(period: Period, idle: np.ndarray) -> None:
    """Hold some of the columns `idle` at whole counts. The period has a solution afterwards if it had one.

    A unit that partly runs is switched off, unless that leaves no solution or sets a new peak of purchases.
    """
    x, buy = period.solve().x, period.electric.buy
    for _ in range(MOST_ROUNDS):
        if x is None:
            return
        fewer, before = np.floor(x[idle] + NEARLY), period.bounds(idle)
        rest = np.where(x[idle] - fewer > NEARLY, x[idle] - fewer, 0)
        if rest.max() < LEAST_REST:
            return
        chosen, peak = _highest(rest), x[buy].max() * (1 + NEARLY) + NEARLY
        off = chosen & (rest >= LEAST_REST)
        while True:
            period.hold(idle[chosen], (fewer + off)[chosen])
            x = period.solve().x
            harmful = off if x is None else _nearest(off, np.flatnonzero(x[buy] > peak))
            if not harmful.any():
                break
            off = off & ~harmful
        if x is None:
            period.bound(idle, *before)


def _highest(rest: np.ndarray) -> np.ndarray:
    """The steps that rest more than their neighbours. Among equals, where the sum passes another unit."""
    total = rest.cumsum(axis=1) + 0.5
    rank = np.pad(rest + TIE * (np.floor(total) > np.floor(total - rest)), ((0, 0), (1, 1)))
    return (rest > 0) & (rank[:, 1:-1] > rank[:, :-2]) & (rank[:, 1:-1] >= rank[:, 2:])


def _nearest(off: np.ndarray, steps: np.ndarray) -> np.ndarray:
    """Those of `off` that are nearest to one of the steps."""
    candidates, blamed = np.flatnonzero(off.any(axis=0)), np.zeros(off.shape[1], dtype=bool)
    if len(candidates):
        distances = abs(steps[:, None] - candidates)
        blamed[candidates[distances.argmin(axis=1)][distances.min(axis=1) <= BLAMED_WITHIN]] = True
    return off & blamed
