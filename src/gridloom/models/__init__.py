"""The registry of models. A model is a folder whose modules are imported when a stage needs them."""

from __future__ import annotations

from dataclasses import dataclass
from importlib import import_module
from importlib.util import find_spec
from types import ModuleType
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from gridloom.inputs.declare import Schema


@dataclass(frozen=True)
class Model:
    """The modules of a model's folder, and what each offers:

    schema       SCHEMA
    formulation  build(case) -> a Pyomo model
    method       solve(case, run) -> Solution; optional, in place of the general methods
    diagnosis    diagnose(case, status, run) -> sentences
    results      tabulate(case, solution) -> Results
    audit        audit(case, tables) -> Audit
    figures      the model's part of its report
    """

    name: str
    question: str
    default_gap: float = 1e-4

    def part(self, module: str) -> ModuleType:
        return import_module(f"{__name__}.{self.name}.{module}")

    def has(self, module: str) -> bool:
        return find_spec(f"{__name__}.{self.name}.{module}") is not None

    @property
    def schema(self) -> Schema:
        return self.part("schema").SCHEMA


MODELS = {
    model.name: model
    for model in (
        Model("expansion", "Which generators and batteries should one zone build?"),
        Model("storage", "Which sites and storage technologies reach a clean-energy target?"),
        Model("procurement", "Which contracts match a buyer's load with clean power, hour by hour?"),
        Model("dispatch", "How should a given fleet be committed and run?"),
        Model("microgrid", "Which fuel cells, solar, batteries and tanks should a campus install?", 0.01),
    )
}
