"""Importing the libraries takes as long as solving a year, unless two needless costs are avoided."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager


@contextmanager
def quick_imports() -> Iterator[None]:
    collecting = gc.isenabled()
    gc.disable()  # imports make many objects, and no garbage
    try:
        from pyomo.common.dependencies import DeferredImportCallbackFinder

        # Pyomo imports scipy.stats as soon as anyone imports SciPy. Now it waits until it uses SciPy itself.
        DeferredImportCallbackFinder._callbacks.pop("scipy", None)
        yield
    finally:
        if collecting:
            gc.enable()
