"""Solvers other than HiGHS. Importing this is cheap, since checking a study needs `missing_solver`."""

import shutil
from importlib.util import find_spec

# Each solver's Python package, its executable, and how to get one of them.
KNOWN = {
    "highs": ("highspy", None, "Run `pip install highspy`."),
    "cbc": (
        None,
        "cbc",
        "Run `apt install coinor-cbc`, `brew install cbc` or `conda install -c conda-forge coincbc`, "
        "so that `cbc` is on the PATH.",
    ),
    "scip": ("pyscipopt", "scip", "Run `pip install pyscipopt`, or put the `scip` executable on the PATH."),
    "glpk": (None, "glpsol", "Run `apt install glpk-utils` or `conda install -c conda-forge glpk`."),
    "gurobi": ("gurobipy", "gurobi_cl", "Run `pip install gurobipy`. It needs a licence from Gurobi."),
    "cplex": ("cplex", "cplex", "Run `pip install cplex`. It needs a licence from IBM."),
    "xpress": ("xpress", None, "Run `pip install xpress`. It needs a licence from FICO."),
}


def has_package(name: str) -> bool:
    package = KNOWN[name][0] if name in KNOWN else None
    return package is not None and find_spec(package) is not None


def missing_solver(name: str) -> str | None:
    """What to tell a user who lacks this solver, or None if it is there."""
    if name in KNOWN:
        _, executable, advice = KNOWN[name]
        if has_package(name) or (executable and shutil.which(executable)):
            return None
        return f"The solver {name} is not installed. {advice}"

    import pyomo.environ as pyo

    if name not in pyo.SolverFactory:
        return f"There is no solver `{name}`. Use {', '.join(KNOWN)}, or another name that Pyomo knows."
    if pyo.SolverFactory(name).available(exception_flag=False):
        return None
    return f"The solver {name} is not installed. Install its Python package, or put it on the PATH."
