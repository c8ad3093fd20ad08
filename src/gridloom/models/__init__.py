"""The registry of models. Planning a study needs only this, so a model's code is imported when first used."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from gridloom.inputs.schema.declare import Schema
    from gridloom.models.base import Model


@dataclass(frozen=True)
class Listing:
    name: str
    question: str
    load: Callable[[], Model]
    default_gap: float = 1e-4
    whole_solver: str = "highs"  # what `method: direct` means if no solver is named
    lacks: tuple[str, ...] = ()  # of the keys years, design and ranges

    @property
    def schema(self) -> Schema:
        return self.load().SCHEMA


def _expansion() -> Model:
    from gridloom.models.expansion import model

    return model


def _storage() -> Model:
    from gridloom.models.storage import model

    return model


def _procurement() -> Model:
    from gridloom.models.procurement import model

    return model


def _dispatch() -> Model:
    from gridloom.models.dispatch import model

    return model


def _microgrid() -> Model:
    from gridloom.models.microgrid import model

    return model


MODELS = {
    model.name: model
    for model in (
        Listing("expansion", "Which generators, stores and lines should be built?", _expansion),
        Listing("storage", "Which sites and storage technologies reach a clean-energy target?", _storage),
        Listing(
            "procurement",
            "Which contracts match a buyer's load with clean power, hour by hour?",
            _procurement,
        ),
        Listing(
            "dispatch",
            "How should a given fleet be committed and run?",
            _dispatch,
            lacks=("design", "ranges"),
        ),
        Listing(
            "microgrid",
            "Which solar, batteries, fuel cells and tanks should a site install?",
            _microgrid,
            default_gap=0.01,
            whole_solver="scip",
            lacks=("years", "ranges"),
        ),
    )
}
