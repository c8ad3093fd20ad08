"""Energy-system studies. The names in `__all__` are public; every other name is private."""

from typing import TYPE_CHECKING, Any

from gridloom.bundle import SNAKEFILE
from gridloom.errors import AuditError, InputError, SolverError

if TYPE_CHECKING:
    from gridloom.api import solve

__version__ = "0.1.0"
__all__ = ["SNAKEFILE", "AuditError", "InputError", "SolverError", "__version__", "solve"]


def __getattr__(name: str) -> Any:
    # Imported on first use: every Snakemake job and `gridloom --help` pay for this module.
    if name == "solve":
        from gridloom.api import solve

        return solve
    raise AttributeError(f"module 'gridloom' has no attribute {name!r}")
