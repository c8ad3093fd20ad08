"""What `microgrid` offers: see models/base.py."""

from gridloom.models.microgrid.audit.schedule import audit
from gridloom.models.microgrid.diagnosis import diagnose
from gridloom.models.microgrid.figures import describe
from gridloom.models.microgrid.formulation import build
from gridloom.models.microgrid.given import design_of, with_design
from gridloom.models.microgrid.method import solve
from gridloom.models.microgrid.results import tabulate
from gridloom.models.microgrid.schema import SCHEMA

__all__ = [
    "SCHEMA",
    "audit",
    "build",
    "describe",
    "design_of",
    "diagnose",
    "solve",
    "tabulate",
    "with_design",
]
