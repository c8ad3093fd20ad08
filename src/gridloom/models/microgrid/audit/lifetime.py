"""Cash flows year by year, and outages step by step."""

import numpy as np

from gridloom.models.auditing.audit import Audit, yearly_share
from gridloom.models.microgrid.audit.written import Costs, Written

OUTAGES_REPLAYED = 100  # at each location, spread over the horizon, and the shortest too


def over_the_lifetime(check: Audit, written: Written, costs: Costs) -> Costs:
    """From a year's costs at today's prices to the yearly equal of all that each makes the owner pay."""
    values = written.case.parameters
    if not (life := values["lifetime_years"]):
        return costs
    paid = {}
    for (asset, category), cost in costs.items():
        kind = "electricity" if asset == "grid" else "gas" if category in ("fuel", "startup") else "om"
        paid[asset, category] = np.r_[0, cost * np.cumprod([1 + values[f"{kind}_escalation"]] * life)]
    for unit in written.case.rows("technologies"):
        price = unit.capex_per_unit * written.size(unit.name, "units").sum()
        paid[unit.name, "capital"][:2] += price, -unit.itc_fraction * price
    price = values["battery_capex_per_kwh"] * written.size("battery", "energy").sum()
    if values["battery_capex_per_kw"]:
        price += values["battery_capex_per_kw"] * written.battery_kw().sum()
    paid["battery", "capital"][:2] += price, -values["battery_itc_fraction"] * price
    if (year := values["battery_replacement_year"]) and year <= life:
        paid["battery", "capital"][year] += values["battery_replacement_fraction"] * price

    flows, total = written.tables["cash_flows"].set_index("year").reindex(range(life + 1)), sum(paid.values())
    check.equal("cash flows", flows["cost"], total, size=np.abs(total).max())
    rate = values["discount_rate"] or 0.0
    worth = yearly_share(rate, life) / (1 + rate) ** np.arange(life + 1)
    baseline = written.tables["bill"]["baseline_cost"]
    check.equal("cash flows", worth @ flows["baseline_cost"], baseline.sum(), size=baseline.abs().sum())
    return {key: float(worth @ payments) for key, payments in paid.items()}


def check_survival(check: Audit, written: Written) -> None:
    case, values = written.case, written.case.parameters
    (hours,), (level,) = written.steps("survival", "hours"), written.steps("storage", "level_kwh")
    lacking = written.given("critical_load_fraction") * case.profiles("locations", "electric_load")
    for unit, profile in zip(
        case.rows("technologies"), case.profiles("technologies", "profile"), strict=True
    ):
        size = written.size(unit.name, "power") + written.existing_kw(unit.name)
        lacking = lacking - size * (profile if unit.kind == "renewable" else 1)
    sizes, powers = written.size("battery", "energy")[:, 0], written.battery_kw()[:, 0]
    longest = min(values["survival_hours"], case.time.hours)
    check.within("survival", hours, 0, longest, size=1)
    for at, (size, power) in enumerate(zip(sizes.tolist(), powers.tolist(), strict=True)):
        twice = lacking[at].tolist() * 2
        spread = np.linspace(0, len(case.time) - 1, OUTAGES_REPLAYED).astype(int)
        for start in {*spread.tolist(), int(hours[at].argmin())}:
            soc = values["survival_start_soc"]
            held = level[at, start - 1] if soc is None else soc * size
            ahead = twice[start : start + int(longest / case.time.step_hours) + 1]
            lasted = min(_hours_lasted(written, ahead, held, size, power), longest)
            check.equal("survival", hours[at, start], lasted, size=1)


def _hours_lasted(written: Written, lacking: list[float], held: float, size: float, power: float) -> float:
    values, step = written.case.parameters, written.case.time.step_hours
    eta = values["battery_efficiency"]
    for done, kw in enumerate(lacking):
        if kw <= 0:
            held = min(values["battery_max_soc"] * size, held + step * eta * min(-kw, power))
        else:
            held -= step * kw / eta
            if kw > power + 1e-6 or held < values["battery_min_soc"] * size - 1e-6:
                return done * step
    return len(lacking) * step
