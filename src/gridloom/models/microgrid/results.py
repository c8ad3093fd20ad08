"""A solution of `microgrid` as tables and headline figures."""

from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd

from gridloom.inputs.dataset.case import Case
from gridloom.models.common.results import (
    Tabulation,
    asset_step_table,
    cost_table,
    horizon_warnings,
    ratio,
    ratios,
    step_table,
)
from gridloom.models.common.wording import amount
from gridloom.models.microgrid.schedule import SiteSchedule, complete, from_the_grid
from gridloom.models.microgrid.site import BATTERY, TANK, Site, site_of
from gridloom.solving.solution import Solution


def tabulate(case: Case, solution: Solution) -> Tabulation:
    site, plan, time = site_of(case), SiteSchedule(**solution.values), case.time
    places, water = case.tables["locations"]["name"].tolist(), site.water
    today = complete(site, site.empty_design(), from_the_grid(site))
    costs, design = cost_table(plan.costs(site)), _design(site, plan, places)
    boiler = site.heat * water.boiler_share(plan.rise)
    delivered = site.efficiency * plan.discharge
    tables = {
        "costs": costs,
        "capacities": design.groupby(["asset", "quantity", "unit"], sort=False, as_index=False)[
            "value"
        ].sum()[["asset", "quantity", "value", "unit"]],
        "design": design,
        "bill": _bill(costs, cost_table(today.costs(site))),
        "months": _months(case, site, plan, today),
        "outages": _outages(case, site, plan, places),
        "balance": step_table(
            time,
            demand_kw=site.electric.sum(axis=0),
            purchase_kw=plan.buy,
            sale_kw=plan.sell,
            grid_available=site.grid,
        ),
        "generation": _generation(case, site, plan, places),
        "storage": asset_step_table(
            time,
            places,
            "location",
            charge_kw=plan.charge,
            discharge_kw=delivered,
            level_kwh=plan.stored + site.parameters["battery_min_soc"] * plan.design[:, [BATTERY]],
        ),
        "heat": asset_step_table(
            time,
            places,
            "location",
            heat_load_kw=site.heat,
            tank_temp_c=water.return_temp + plan.rise,
            draw_gal_per_h=site.heat * water.draw(plan.rise) / water.kwh_per_gal_c,
            boiler_heat_kw=boiler,
            boiler_fuel_kw=boiler / site.parameters["boiler_efficiency"],
        ),
    }
    baseline = today.cost(site)
    saving, overlap = baseline - plan.cost(site), site.hours * np.minimum(plan.charge, delivered).sum()
    startups = sum(
        u.startup_fuel_kwh * u.starts(plan.running[:, j]).sum() for j, u in enumerate(site.technologies)
    )
    burnt = plan.fuel.sum() + tables["heat"]["boiler_fuel_kw"].sum()
    metrics = {
        "baseline_cost": baseline,
        "saving": saving,
        "saving_share": ratio(saving, abs(baseline)),
        "demand_kwh": site.hours * site.electric.sum(),
        "generation_kwh": site.hours * plan.output.sum(),
        "purchases_kwh": site.hours * plan.buy.sum(),
        "sales_kwh": site.hours * plan.sell.sum(),
        "peak_purchase_kw": plan.buy.max(),
        "gas_kwh": site.hours * burnt + site.weight * startups,
        "recovered_heat_share": ratio((site.heat - boiler).sum(), site.heat.sum()),
        "outage_demand_kwh": site.hours * site.electric[:, ~site.grid].sum(),
        "storage_overlap_kwh": overlap,
    }
    return Tabulation(tables, metrics, horizon_warnings(time) + _overlap_warnings(site, overlap))


def _overlap_warnings(site: Site, overlap: float) -> list[str]:
    if overlap <= 1e-6 * site.hours * site.electric.sum():
        return []
    return [
        f"Batteries charge and discharge in the same step, {amount(overlap)} kWh in all. This wastes power "
        "that has nowhere to go, as at minimum load in an outage, and needs no battery capacity. "
        "A real site would need a dump load."
    ]


def _design(site: Site, plan: SiteSchedule, places: Sequence[str]) -> pd.DataFrame:
    def rows() -> Iterator[tuple[str, str, str, float, str]]:
        for place, sizes in zip(places, plan.design, strict=True):
            for unit, count in zip(site.technologies, sizes[:BATTERY], strict=True):
                yield place, unit.name, "units", count, "units"
                yield place, unit.name, "power", count * unit.unit_kw, "kW"
            yield place, "battery", "energy", sizes[BATTERY], "kWh"
            yield place, "tank", "volume", sizes[TANK], "gal"

    return pd.DataFrame(rows(), columns=["location", "asset", "quantity", "value", "unit"])


def _bill(costs: pd.DataFrame, baseline: pd.DataFrame) -> pd.DataFrame:
    before, after = (table.groupby("category", sort=False)["cost"].sum() for table in (baseline, costs))
    return pd.DataFrame({"baseline_cost": before, "cost": after, "saving": before - after}).reset_index()


def _months(case: Case, site: Site, plan: SiteSchedule, today: SiteSchedule) -> pd.DataFrame:
    first = case.time.stamps[np.unique(site.month, return_index=True)[1]]
    peaks = site.monthly_peaks(plan.buy)
    return pd.DataFrame(
        {
            "month": first.strftime("%Y-%m"),
            "peak_kw": peaks,
            "purchases_kwh": site.step_hours * np.bincount(site.month, plan.buy),
            "sales_kwh": site.step_hours * np.bincount(site.month, plan.sell),
            "baseline_peak_kw": site.monthly_peaks(today.buy),
            "baseline_purchases_kwh": site.step_hours * np.bincount(site.month, today.buy),
        }
    )


def _outages(case: Case, site: Site, plan: SiteSchedule, places: Sequence[str]) -> pd.DataFrame:
    assets = [unit.name for unit in site.technologies] + ["battery"]
    battery = site.efficiency * plan.discharge - plan.charge
    supply = np.concatenate([plan.output, battery[:, None]], axis=1)
    spans, each = site.outages(), len(places) * len(assets)
    return pd.DataFrame(
        {
            "start": case.time.stamps[[span.start for span in spans]].repeat(each),
            "hours": site.step_hours * np.repeat([span.stop - span.start for span in spans], each),
            "location": pd.array(np.repeat(places, len(assets)).tolist() * len(spans), dtype="str"),
            "asset": pd.array(assets * len(places) * len(spans), dtype="str"),
            "energy_kwh": site.step_hours * np.ravel([supply[..., span].sum(axis=-1) for span in spans]),
            "peak_kw": np.ravel([supply[..., span].max(axis=-1).clip(0) for span in spans]),
        }
    )


def _generation(case: Case, site: Site, plan: SiteSchedule, places: Sequence[str]) -> pd.DataFrame:
    started, recovered = np.zeros((2, *site.shape))
    for j, unit in enumerate(site.technologies):
        started[:, j] = unit.starts(plan.running[:, j])
        recovered[:, j] = unit.exchange * plan.exhaust[:, j] * (unit.exhaust_rise - plan.rise) + 0.0
    table = asset_step_table(
        case.time,
        [unit.name for unit in site.technologies] * len(places),
        output_kw=plan.output,
        running_units=plan.running,
        started_units=started,
        fuel_kw=plan.fuel,
        efficiency=ratios(plan.output, plan.fuel),
        exhaust_kg_per_h=plan.exhaust,
        recovered_heat_kw=recovered,
    )
    table.insert(1, "location", pd.array(list(places), dtype="str").repeat(len(table) // len(places)))
    return table
