"""A solution of `microgrid` as tables and headline figures."""

from collections.abc import Sequence
from dataclasses import fields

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
from gridloom.models.common.wording import amount, when_and_how_much
from gridloom.models.microgrid.finance import ESCALATING, Finance, internal_rate, payback_years
from gridloom.models.microgrid.schedule import SiteSchedule
from gridloom.models.microgrid.search.operate import as_today
from gridloom.models.microgrid.site import BATTERY, POWER, Site, critical_load, site_of
from gridloom.models.microgrid.survival import hours_survived
from gridloom.models.microgrid.tariff import REACH, month_starts
from gridloom.solving.solution import Solution

NOISE = 1e-9


def tabulate(case: Case, solution: Solution) -> Tabulation:
    site, time = site_of(case), case.time
    plan = SiteSchedule(**{part.name: solution.values[part.name] for part in fields(SiteSchedule)})
    places, today = case.tables["locations"]["name"].tolist(), as_today(site)
    costs, design = cost_table(plan.costs(site)), site.design_table(plan.design, places)
    boiler = site.heat * site.water.boiler_share(plan.rise)
    delivered = site.efficiency * plan.discharge
    tables = {
        "costs": costs,
        "capacities": design.groupby(["asset", "quantity", "unit"], sort=False, as_index=False)[
            "value"
        ].sum()[["asset", "quantity", "value", "unit"]],
        "design": design,
        "bill": _bill(costs, cost_table(today.costs(site))),
        "monthly_bills": _monthly_bills(case, site, plan, today),
        "months": _months(case, site, plan, today),
        "outages": _outages(case, site, plan, places),
        "balance": step_table(
            time,
            demand_kw=site.electric.sum(axis=0),
            purchase_kw=plan.buy,
            sale_kw=plan.sell,
            grid_available=site.grid,
            baseline_purchase_kw=today.buy,
            baseline_sale_kw=today.sell,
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
        "heat": _heat(case, site, plan, boiler),
    }
    baseline = today.cost(site)
    saving, overlap = baseline - plan.cost(site), site.hours * np.minimum(plan.charge, delivered).sum()
    startups = sum(
        u.startup_fuel_kwh * u.starts(plan.running[:, j]).sum() for j, u in enumerate(site.technologies)
    )
    burnt = plan.fuel.sum() + boiler.sum() / site.boiler_efficiency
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
    if case.design is not None:
        supply = plan.output.sum(axis=1) + delivered - plan.charge
        lacking = (site.electric - supply) * ~site.grid
        unserved = np.where(lacking > NOISE * site.electric.max(), lacking, 0).sum(axis=0)
        tables["balance"]["unserved_kw"], metrics["unserved_kwh"] = unserved, site.hours * unserved.sum()
    if site.parameters["survival_hours"]:
        hours = hours_survived(site, plan, critical_load(case))
        tables["survival"], worst = asset_step_table(time, places, "location", hours=hours), hours.min(axis=0)
        metrics |= {f"survival_{name}_hours": getattr(worst, name)() for name in ("min", "mean", "max")}
    if site.parameters["lifetime_years"]:
        finance = Finance(site.parameters)
        after, before = (_cash_flow(case, site, schedule, finance) for schedule in (plan, today))
        tables["cash_flows"] = pd.DataFrame({"year": finance.years, "cost": after, "baseline_cost": before})
        metrics |= {
            "capital_cost": after[0],
            "lifetime_cost": finance.present_value(after),
            "baseline_lifetime_cost": finance.present_value(before),
            "npv": finance.present_value(before - after),
            "irr": internal_rate(before - after) if after[0] else None,
            "payback_years": payback_years(before - after),
        }
    warnings = horizon_warnings(time) + _overlap_warnings(site, overlap) + _reach_warnings(site, plan)
    if metrics.get("unserved_kwh"):
        warnings.append(
            f"In outages, the design leaves load unserved {when_and_how_much(time, unserved, 'kW')}."
        )
    return Tabulation(tables, metrics, warnings)


def _cash_flow(case: Case, site: Site, plan: SiteSchedule, finance: Finance) -> np.ndarray:
    """What the owner pays in each year. The site's prices are the yearly equals of just these payments."""
    values, sizes = site.parameters, plan.design.sum(axis=0)
    battery = values["battery_capex_per_kwh"] * sizes[BATTERY] + values["battery_capex_per_kw"] * sizes[POWER]
    capital = battery * finance.battery
    for row, count in zip(case.rows("technologies"), sizes[:BATTERY], strict=True):
        capital = capital + row.capex_per_unit * count * finance.investment(row.itc_fraction)
    running = dict.fromkeys(ESCALATING, 0.0) | {"om": -finance.yearly(capital)}
    for asset, category, cost in plan.costs(site):
        running["electricity" if asset == "grid" else "gas" if category in ("fuel", "startup") else "om"] += (
            cost
        )
    return capital + sum(
        cost / finance.factor(kind) * finance.running(kind) for kind, cost in running.items()
    )


def _reach_warnings(site: Site, plan: SiteSchedule) -> list[str]:
    limits = np.array([charge.most for charge in site.tariff.charges])
    if (site.tariff.amounts(plan.buy, site.hours) < limits * (1 - 1e-6)).all():
        return []
    return [
        f"The site buys {REACH} times its own peak load or more, and the tariff's falling prices are "
        "searched only up to there. A design that buys yet more may cost less than the bound. "
        "Limit the battery with battery_max_kw."
    ]


def _heat(case: Case, site: Site, plan: SiteSchedule, boiler: np.ndarray) -> pd.DataFrame:
    """A cold tank is described as far as its inputs are given."""
    back, needed, hw = (
        np.where(site.has_tank[:, None], np.array(site.parameters[name], dtype=float), np.nan)
        for name in ("return_temp_c", "delivery_temp_c", "water_kwh_per_gal_c")
    )
    draw = site.water.draw(plan.rise) if site.recovering else 1 / (needed - back)
    columns = {
        "heat_load_kw": site.heat,
        "tank_temp_c": back + plan.rise,
        "draw_gal_per_h": site.heat * draw / hw,
        "boiler_heat_kw": boiler,
        "boiler_fuel_kw": boiler / site.boiler_efficiency,
    }
    places = case.tables["locations"]["name"][site.heated].tolist()
    return asset_step_table(case.time, places, "location", **{n: c[site.heated] for n, c in columns.items()})


def _monthly_bills(case: Case, site: Site, plan: SiteSchedule, today: SiteSchedule) -> pd.DataFrame:
    """In today's prices."""
    before, after, months = today.bills(site), plan.bills(site), month_starts(case.time).strftime("%Y-%m")
    factor = Finance(site.parameters).factor("electricity")
    return pd.DataFrame(
        {
            "month": months.repeat(len(after)),
            "category": pd.array(list(after) * len(months), dtype="str"),
            "baseline_cost": np.ravel(list(before.values()), order="F") / factor,
            "cost": np.ravel(list(after.values()), order="F") / factor,
        }
    )


def _overlap_warnings(site: Site, overlap: float) -> list[str]:
    if overlap <= 1e-6 * site.hours * site.electric.sum():
        return []
    return [
        f"Batteries charge and discharge in the same step, {amount(overlap)} kWh in all. This wastes power "
        "that has nowhere to go, as at minimum load in an outage, and needs no battery capacity. "
        "A real site would need a dump load."
    ]


def _bill(costs: pd.DataFrame, baseline: pd.DataFrame) -> pd.DataFrame:
    before, after = (table.groupby("category", sort=False)["cost"].sum() for table in (baseline, costs))
    return pd.DataFrame({"baseline_cost": before, "cost": after, "saving": before - after}).reset_index()


def _months(case: Case, site: Site, plan: SiteSchedule, today: SiteSchedule) -> pd.DataFrame:
    month = site.tariff.month
    return pd.DataFrame(
        {
            "month": month_starts(case.time).strftime("%Y-%m"),
            "peak_kw": pd.Series(plan.buy).groupby(month).max(),
            "purchases_kwh": site.step_hours * np.bincount(month, plan.buy),
            "sales_kwh": site.step_hours * np.bincount(month, plan.sell),
            "baseline_peak_kw": pd.Series(today.buy).groupby(month).max(),
            "baseline_purchases_kwh": site.step_hours * np.bincount(month, today.buy),
        }
    ).reset_index(drop=True)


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
