"""Share independent work among threads. HiGHS and NumPy release the interpreter's lock, so they suffice."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from typing import TypeVar

import numpy as np

# Arithmetic on long vectors goes in stretches of this length, whose temporaries stay in the cache.
STRETCH = 1 << 17

Part = TypeVar("Part")
Answer = TypeVar("Answer")


def each(work: Callable[[Part], Answer], parts: Iterable[Part], threads: int) -> Iterator[Answer]:
    """The answers in the parts' order. What has not begun when the caller stops asking is dropped."""
    if threads == 1:
        yield from map(work, parts)
        return
    pool = ThreadPoolExecutor(threads)
    try:
        yield from pool.map(work, parts)
    finally:
        pool.shutdown(cancel_futures=True)


class Team:
    """Threads that stay for many short tasks. Answers come in order, so no digit depends on their number."""

    def __init__(self, threads: int) -> None:
        # A new thread does not inherit NumPy's handling of floating-point errors.
        inherit = partial(np.seterr, **np.geterr())
        self.pool = ThreadPoolExecutor(threads, initializer=inherit) if threads > 1 else None

    def map(self, work: Callable[[Part], Answer], parts: Sequence[Part]) -> list[Answer]:
        return list(self.pool.map(work, parts) if self.pool and len(parts) > 1 else map(work, parts))

    def over(self, work: Callable[[slice], Answer], size: int) -> list[Answer]:
        """On the stretches of a vector."""
        return self.map(work, stretches(size))

    def vector(self, entries: Callable[[slice], np.ndarray], size: int) -> np.ndarray:
        if size <= STRETCH:
            return entries(slice(0, size))
        whole = np.empty(size)
        self.over(lambda k: np.copyto(whole[k], entries(k)), size)
        return whole


def stretches(size: int) -> list[slice]:
    return [slice(start, min(start + STRETCH, size)) for start in range(0, size, STRETCH)]
