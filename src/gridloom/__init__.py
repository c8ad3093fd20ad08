"""Energy-system studies. The names in `__all__` are public; every other name is private."""

from typing import TYPE_CHECKING, Any

from gridloom.bundle import SNAKEFILE, __version__
from gridloom.errors import AuditError, InputError, SolverError
from gridloom.imports import quick_imports

if TYPE_CHECKING:
    from gridloom.api import solve

__all__ = ["SNAKEFILE", "AuditError", "InputError", "SolverError", "__version__", "solve"]


def __getattr__(name: str) -> Any:
    # Imported on first use: every Snakemake job and `gridloom --help` pay for this module.
    if name == "solve":
        with quick_imports():
            from gridloom.api import solve

        return solve
    raise AttributeError(f"module 'gridloom' has no attribute {name!r}")
