"""Transport links between zones, with a flow each way that is measured where it leaves."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
import pandas as pd

from gridloom.models.common.finance import annuity
from gridloom.models.common.wording import listed
from gridloom.models.components.frame import Component, System, by_step, solved
from gridloom.solving.compile.arrays import SKIP, Variable

# A flow within this share of its limit is at it.
FULL = 1e-6


class Links(Component):
    """The table `lines`. Where it has a capex_per_mw, `power` is chosen; else it is existing_mw."""

    def __init__(self, system: System) -> None:
        super().__init__(system, "lines")
        starts, ends = (
            pd.Index(system.zones).get_indexer(self.table[end]) for end in ("from_zone", "to_zone")
        )
        existing, kept = self["existing_mw"], 1 - self["loss"]
        self.grows = ~np.isnan(self["capex_per_mw"]) if "capex_per_mw" in self.table else existing < 0
        self.power: Any = existing
        if self.grows.any():
            self.power = self.size("power", existing, np.where(self.grows, self["max_mw"], existing))
            yearly = self["capex_per_mw"] * annuity(self["discount_rate"], self["lifetime_years"])
            self.pay(self.per_unit(lambda k: self.power[k] - existing[k]), capital=np.nan_to_num(yearly))
        self.sizes, self.existing["power"] = [("power", "MW", self.power)], existing
        reverse = np.where(np.isnan(self["reverse_mw"]), existing, self["reverse_mw"])
        self.forward, self.forward_limit = self._direction("forward", existing)
        self.reverse, self.reverse_limit = self._direction("reverse", reverse)

        carried = self.per_step(lambda k, t: self.forward[k, t] + self.reverse[k, t])
        self.pay(carried, flow=self["flow_cost_per_mwh"])
        self.zone, self.far_end = starts, Component(system, "line_ends", self.names, ends)
        self.supply = self.per_step(lambda k, t: kept[k] * self.reverse[k, t] - self.forward[k, t])
        self.far_end.supply = self.per_step(lambda k, t: kept[k] * self.forward[k, t] - self.reverse[k, t])
        self.asset = "line", carried, self.power
        if self.names:
            self.hourly["flows"] = {"forward_mw": self.forward, "reverse_mw": self.reverse}

    def _direction(self, way: str, standing: np.ndarray) -> tuple[Variable, Any]:
        """f ≤ profile·(what stands + N). Where nothing can be added, that is a bound."""
        profile, existing = self.system.case.profiles("lines", f"{way}_profile"), self["existing_mw"]
        flow = self.flow(way, high=np.where(self.grows[:, None], np.inf, profile * by_step(standing)))
        limit = self.per_step(lambda k, t: profile[k, t] * (standing[k] + self.power[k] - existing[k]))
        self.each_step(lambda k, t: flow[k, t] <= limit[k, t] if self.grows[k] else SKIP, f"{way}_limit")
        return flow, limit

    def earnings(self, prices: Callable[[Component], np.ndarray]) -> np.ndarray:
        """The congestion rent: what arrives is sold, and what leaves is bought."""
        return super().earnings(prices) + self.far_end.earnings(prices)

    def feeds(self, zone: int) -> bool:
        """Whether any line can carry power to this zone."""
        return bool(
            self.forward.high[self.far_end.zone == zone].any() or self.reverse.high[self.zone == zone].any()
        )

    def in_the_way(self, flags: Mapping[str, np.ndarray]) -> list[str]:
        """A sentence on the lines whose size or flow is flagged as being at a limit that matters."""
        names = self.among(flags, self.forward, self.reverse, *[self.power] * bool(self.grows.any()))
        subject = "The line {} is" if len(names) == 1 else "The lines {} are"
        return [f"{subject.format(listed(names))} full, and can be no larger."] * bool(names)

    def unwind(self, spare: np.ndarray) -> np.ndarray:
        """Take back flows that go both ways at once, as far as each zone has `spare` supply to give up.

        That changes no cost. Gives the supply, by zone and step, that is then no longer needed.
        """
        forward, reverse, freed = solved(self.forward), solved(self.reverse), np.zeros(spare.shape)
        for k in np.flatnonzero(self["flow_cost_per_mwh"] == 0):
            kept = 1 - self["loss"][k]
            for zone, out, back in (
                (self.zone[k], forward, reverse),
                (self.far_end.zone[k], reverse, forward),
            ):
                # Sending x less and getting kept·x less back leaves the other end as it is.
                less = np.minimum(out[k], back[k] / kept)
                if kept < 1:
                    less = np.minimum(less, np.maximum(spare[zone] - freed[zone], 0) / (1 - kept**2))
                out[k], back[k] = out[k] - less, np.maximum(back[k] - kept * less, 0)
                freed[zone] += (1 - kept**2) * less
        return freed

    def report(self, assets: pd.DataFrame) -> tuple[dict[str, pd.DataFrame], dict[str, Any], list[str]]:
        """The table `lines`, metrics and warnings; none without lines."""
        if not self.names:
            return {}, {}, []
        total, forward, reverse = self.system.time.total, solved(self.forward), solved(self.reverse)
        full = [
            (flow > 0) & (flow >= (1 - FULL) * solved(most))
            for flow, most in ((forward, self.forward_limit), (reverse, self.reverse_limit))
        ]
        own = assets[assets["kind"] == "line"].reset_index(drop=True)
        table = self.table[["name", "from_zone", "to_zone"]].rename(columns={"name": "asset"})
        table = table.assign(
            power_mw=solved(self.power),
            forward_mwh=total(forward),
            reverse_mwh=total(reverse),
            losses_mwh=self["loss"] * total(forward + reverse),
            congested_hours=total(full[0] | full[1]),
            cost=own["cost"],
            congestion_rent=own["revenue"],
        )
        overlap = total(np.minimum(forward, reverse)).sum()
        warning = (
            f"Lines carry power both ways in the same step, {overlap:,.1f} MWh in all. "
            "This happens when wasting energy is free or pays, as at negative prices."
        )
        metrics = {
            "line_losses_mwh": table["losses_mwh"].sum(),
            "line_overlap_mwh": overlap,
            "congestion_rent": table["congestion_rent"].sum(skipna=False),
        }
        return {"lines": table}, metrics, [warning] * bool(overlap > 1e-7 * total(forward + reverse).sum())
