"""Importing the libraries takes as long as solving a year, unless some needless costs are avoided."""

import gc
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from importlib import util


@contextmanager
def quick_imports() -> Iterator[None]:
    collecting, loaded = gc.isenabled(), len(sys.modules)
    gc.disable()  # imports make many objects, and no garbage
    try:
        if "pyomo" not in sys.modules:
            _import_no_more_than_is_used()
        yield
    finally:
        if len(sys.modules) > loaded and not gc.get_freeze_count():
            # This makes those objects old without a walk. Left frozen, a script's open files would be lost.
            gc.freeze()
            gc.unfreeze()
        if collecting:
            gc.enable()


def _import_no_more_than_is_used() -> None:
    import numpy
    import scipy

    # SciPy copies all of NumPy's names, which would load its Fortran tools. They now load when first used.
    if "numpy.f2py" not in sys.modules and (spec := util.find_spec("numpy.f2py")) and spec.loader:
        spec.loader = util.LazyLoader(spec.loader)
        sys.modules[spec.name] = vars(numpy)["f2py"] = util.module_from_spec(spec)
        spec.loader.exec_module(sys.modules[spec.name])
    # If Pyomo finds SciPy loaded, or sees it load, it imports most of it. This way it waits for a use.
    del sys.modules["scipy"]
    try:
        import pyomo.common.dependencies  # noqa: F401
    finally:
        sys.modules["scipy"] = scipy
