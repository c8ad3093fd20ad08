"""Share independent work among threads. HiGHS and NumPy release the interpreter's lock, so they suffice."""

from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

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
