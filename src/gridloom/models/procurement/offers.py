"""The terms on which an offer can be signed: least sizes, whole units, variants and a hybrid's ratio."""

from typing import Any

import numpy as np

from gridloom.models.components.frame import Component, System
from gridloom.models.components.generators import Plants
from gridloom.models.components.stores import Stores
from gridloom.models.procurement import contracts
from gridloom.solving.compile.arrays import SKIP


class Offers(Component):
    """The generators, and then the batteries. y and u are held at 0 where no term needs them."""

    def __init__(self, system: System, generators: Plants, stores: Stores) -> None:
        super().__init__(system, "offers", [*generators.names, *stores.names])
        terms, count = contracts.sizes_on_offer(system.case), len(generators.names)
        size = self.per_unit(lambda o: generators.capacity[o] if o < count else stores.power[o - count])
        decided, in_units = terms.decided, terms.unit > 0
        most_units = np.divide(terms.most, terms.unit, out=np.zeros(len(in_units)), where=in_units).round()
        signed = self.signed = self.size("signed", decided & terms.required, decided, integer=True)
        units = self.unit_count = self.size("unit_count", high=most_units, integer=True)

        @self.each_unit
        def least_size(o: int) -> Any:
            """B ≥ least·y"""
            return size[o] >= terms.least[o] * signed[o] if decided[o] and terms.least[o] else SKIP

        @self.each_unit
        def greatest_size(o: int) -> Any:
            """B ≤ most·y. Valid as `most` is the greatest size that the offer's own terms allow."""
            return size[o] <= terms.most[o] * signed[o] if decided[o] else SKIP

        @self.each_unit
        def whole_units(o: int) -> Any:
            """B = unit_mw·u"""
            return size[o] == terms.unit[o] * units[o] if in_units[o] else SKIP

        groups = list(dict.fromkeys(filter(None, terms.group)))

        @Component(system, "variants", groups).each_unit
        def one_variant(at: int) -> Any:
            """Σ y ≤ 1"""
            return sum(signed[o] for o in np.flatnonzero(terms.group == groups[at]).tolist()) <= 1


def add_pair_ratios(generators: Plants, stores: Stores) -> None:
    plant = contracts.plant_of(stores.system.case).tolist()
    least, most = stores["min_pair_ratio"], stores["max_pair_ratio"]

    @stores.each_unit
    def least_ratio(s: int) -> Any:
        """B ≥ min_pair_ratio·B of its generator"""
        return stores.power[s] >= least[s] * generators.capacity[plant[s]] if least[s] > 0 else SKIP

    @stores.each_unit
    def greatest_ratio(s: int) -> Any:
        """B ≤ max_pair_ratio·B of its generator"""
        return stores.power[s] <= most[s] * generators.capacity[plant[s]] if np.isfinite(most[s]) else SKIP
