"""Which inputs a case uses. One that it needs must be there, and one that it does not gets a warning."""

from collections.abc import Iterator

import numpy as np

from gridloom.inputs.dataset.case import Case
from gridloom.inputs.schema.declare import Finding
from gridloom.models.common.wording import listed

REPLACED = ("purchase_price", "sale_price")  # by a tariff
BOILER = ("boiler_efficiency", "boiler_om_per_kwh")
DRAW = ("return_temp_c", "delivery_temp_c", "water_kwh_per_gal_c")
WARM_TANK = (
    "tank_annual_cost_per_gal",
    "tank_loss_margin_c",
    "cold_water_temp_c",
    "max_temp_c",
    "exhaust_kwh_per_kg_c",
)
LOSSES = ("tank_loss_per_hour", "tank_loss_fraction")
BATTERY_CAPEX = ("battery_capex_per_kwh", "battery_capex_per_kw")
REPLACEMENT = ("battery_replacement_year", "battery_replacement_fraction")
FINANCE = (
    "discount_rate",
    "electricity_escalation",
    "gas_escalation",
    "om_escalation",
    "battery_itc_fraction",
    *BATTERY_CAPEX,
    *REPLACEMENT,
)
YEAR_HOURS = (8736, 8784)


def _heated(case: Case) -> np.ndarray:
    return (case.tables["locations"]["heat_load"] != "").to_numpy(dtype=bool)


def _burners(case: Case) -> np.ndarray:
    return (case.tables["technologies"]["kind"] != "renewable").to_numpy(dtype=bool)


def _recovering(case: Case) -> np.ndarray:
    return _burners(case) & (case.tables["technologies"]["exhaust_kg_per_kwh"] > 0).to_numpy()


def recovers_heat(case: Case) -> bool:
    return bool(_heated(case).any() and _recovering(case).any())


def missing_inputs(case: Case) -> Iterator[Finding]:
    values, heated, recovers = case.parameters, _heated(case), recovers_heat(case)
    needs = dict.fromkeys(BOILER * bool(heated.any()), "a heat_load")
    needs |= dict.fromkeys((*DRAW, *WARM_TANK) * recovers, "heat recovery")
    if recovers and values["tank_loss_fraction"] is None:
        needs["tank_loss_per_hour"] = "heat recovery"
    for name, user in needs.items():
        if values[name] is None:
            yield Finding("parameters", None, name, f"it is missing, but {user} needs it.")
    for name in ("tank_min_gal", "tank_max_gal") * recovers:
        for row in np.flatnonzero(heated & case.tables["locations"][name].isna().to_numpy()).tolist():
            yield Finding("locations", row, name, "it is blank, but heat recovery needs a tank.")
    for name in () if values["tariff"] else REPLACED:
        if name not in case.series:
            message = (
                f"the column {name} is missing. Give it per kWh, or name a rate in the parameter tariff."
            )
            yield Finding("timeseries", None, None, message)
    if "gas_price" not in case.series and (heated.any() or _burners(case).any()):
        message = "the column gas_price is missing. A boiler, fuel cell or generator needs it, per kWh."
        yield Finding("timeseries", None, None, message)


def finance(case: Case) -> Iterator[Finding]:
    values, time = case.parameters, case.time
    if values["lifetime_years"] is None:
        message = "it needs the parameter lifetime_years, the life of the project."
        yield from (Finding("parameters", None, name, message) for name in FINANCE if values[name])
        for name in ("capex_per_unit", "itc_fraction"):
            for row in np.flatnonzero(case.tables["technologies"][name]).tolist():
                yield Finding("technologies", row, name, message)
        return
    if not (time.annualise or YEAR_HOURS[0] <= time.hours <= YEAR_HOURS[1]):
        message = (
            f"cash flows need a year's costs, but the horizon has {time.hours:,.10g} hours. "
            "Give a whole year, or set `annualise: true` in `horizon`."
        )
        yield Finding("parameters", None, "lifetime_years", message)
    if values["discount_rate"] is None:
        message = "there is no discount_rate, so later years count in full."
        yield Finding("parameters", None, "lifetime_years", message, warning=True)


def idle_parameters(case: Case) -> Iterator[Finding]:
    values, heated = case.parameters, _heated(case).any()
    financed, year = bool(values["lifetime_years"]), values["battery_replacement_year"]
    for names, idle, reason in (
        (("tariff_ignore", "net_metering"), not values["tariff"], "there is no tariff"),
        (("survival_start_soc",), not values["survival_hours"], "there is no survival_hours"),
        ((*BOILER, *DRAW, *WARM_TANK, *LOSSES), not heated, "no location has a heat_load"),
        ((*WARM_TANK, *LOSSES), heated and not recovers_heat(case), "no technology recovers heat"),
        (("gas_escalation",), financed and not heated and not _burners(case).any(), "nothing burns gas"),
        (
            ("battery_itc_fraction", *REPLACEMENT),
            financed and not any(values[name] for name in BATTERY_CAPEX),
            "the battery has no capex",
        ),
        (
            REPLACEMENT,
            financed and not all(values[n] for n in REPLACEMENT),
            f"it takes both {listed(REPLACEMENT)}",
        ),
        (
            REPLACEMENT[:1],
            financed and year and year > values["lifetime_years"],
            "it is after lifetime_years",
        ),
    ):
        if idle and (given := [name for name in names if values[name]]):
            others = f" Nor {'has' if len(given) == 2 else 'have'} {listed(given[1:], 12)}." * (
                len(given) > 1
            )
            yield Finding(
                "parameters", None, given[0], f"it has no effect, as {reason}.{others}", warning=True
            )


def idle_cells(case: Case) -> Iterator[Finding]:
    values, places, units = case.parameters, case.tables["locations"], case.tables["technologies"]
    heated, tariff = _heated(case), bool(values["tariff"])
    islanded = values["survival_hours"] or not case.series["grid_available"].all()
    for table, column, idle, reason in (
        ("locations", "tank_min_gal", ~heated & places["tank_min_gal"].notna(), "there is no heat_load"),
        (
            "locations",
            "tank_max_gal",
            heated & (places["tank_max_gal"] > places["tank_min_gal"]) & (not recovers_heat(case)),
            "no technology recovers heat",
        ),
        (
            "locations",
            "critical_load_fraction",
            (places["critical_load_fraction"] < 1) & (not islanded),
            "the horizon has no outage, and there is no survival_hours",
        ),
        (
            "technologies",
            "exhaust_kg_per_kwh",
            _recovering(case) & ~heated.any(),
            "no location has a heat_load",
        ),
        (
            "technologies",
            "exhaust_temp_c",
            _recovering(case) & (units["exhaust_temp_c"] <= (values["return_temp_c"] or 0)),
            "exhaust that is no warmer than return_temp_c heats nothing",
        ),
        (
            "technologies",
            "startup_hours",
            (units["kind"] == "fuel_cell") & (units["startup_hours"] > 0) & (units["startup_fuel_kwh"] == 0),
            "there is no startup_fuel_kwh",
        ),
        (
            "technologies",
            "itc_fraction",
            (units["itc_fraction"] > 0) & (units["capex_per_unit"] == 0),
            "there is no capex_per_unit",
        ),
        (
            "demand_charges",
            "price_per_kw",
            [tariff and case.rows("demand_charges") != []],
            "the tariff replaces it",
        ),
    ):
        for row in np.flatnonzero(idle).tolist():
            yield Finding(table, row, column, f"it has no effect, as {reason}.", warning=True)
    unused = dict.fromkeys(REPLACED * tariff, "the tariff replaces it")
    if not heated.any() and not _burners(case).any():
        unused["gas_price"] = "nothing burns gas"
    for name in filter(case.series.__contains__, unused):
        yield Finding("timeseries", None, name, f"it has no effect, as {unused[name]}.", warning=True)


CHECKS = (missing_inputs, finance, idle_parameters, idle_cells)
