"""Importing the libraries takes as long as solving a year, unless two needless costs are avoided."""

import gc
import sys
from collections.abc import Iterator
from contextlib import contextmanager


@contextmanager
def quick_imports() -> Iterator[None]:
    collecting = gc.isenabled()
    gc.disable()  # imports make many objects, and no garbage
    try:
        import scipy

        # If Pyomo finds SciPy loaded, or sees it load, it imports most of it. This way it waits for a use.
        del sys.modules["scipy"]
        try:
            import pyomo.common.dependencies  # noqa: F401
        finally:
            sys.modules["scipy"] = scipy
        yield
    finally:
        if collecting:
            gc.enable()
