"""A Pyomo model becomes a sparse matrix."""

import sys

import scipy

# If Pyomo finds SciPy loaded, it imports most of it, which takes longer than solving a year. Without it,
# Pyomo waits until it has a use for SciPy.
del sys.modules["scipy"]
try:
    import pyomo.common.dependencies  # noqa: F401
finally:
    sys.modules["scipy"] = scipy
