"""What `storage` offers: see models/base.py."""

from gridloom.models.storage.audit import audit
from gridloom.models.storage.diagnosis import diagnose
from gridloom.models.storage.figures import describe
from gridloom.models.storage.formulation import Deployment as build
from gridloom.models.storage.method import solve
from gridloom.models.storage.results import tabulate
from gridloom.models.storage.schema import SCHEMA

__all__ = ["SCHEMA", "audit", "build", "describe", "diagnose", "solve", "tabulate"]
