"""Technologies, batteries and tanks."""

import math
from collections.abc import Iterator

from gridloom.inputs.dataset.case import Case
from gridloom.inputs.schema.declare import Finding
from gridloom.models.common.wording import amount, rounded_up
from gridloom.models.microgrid.checks.usage import missing_inputs, recovers_heat
from gridloom.models.microgrid.equipment import hot_water_of

BUILT_IN_ASSETS = ("grid", "battery", "tank", "boiler")
HEAT_RECOVERY = ("exhaust_kg_per_kwh", "exhaust_temp_c", "heat_exchanger_efficiency")
EFFICIENCIES = ("efficiency_at_min_load", "efficiency_at_full_load")
NEEDED = {"renewable": ("profile",), "fuel_cell": EFFICIENCIES, "generator": ("fuel_slope",)}
OPTIONAL = {
    "renewable": (),
    "fuel_cell": ("min_load", "startup_fuel_kwh", "startup_hours", *HEAT_RECOVERY),
    "generator": ("min_load", "fuel_intercept", *HEAT_RECOVERY),
}


def technologies(case: Case) -> Iterator[Finding]:
    """Each kind has the columns that it needs, and no value is silently unused."""
    specific = dict.fromkeys(name for names in (*NEEDED.values(), *OPTIONAL.values()) for name in names)
    for row, unit in enumerate(case.rows("technologies")):
        cells = {name: getattr(unit, name) for name in specific}
        blank = {name for name, cell in cells.items() if cell == "" or cell != cell}
        given = {name for name, cell in cells.items() if name not in blank and cell != 0}
        kind = unit.kind.replace("_", " ")
        if unit.name in BUILT_IN_ASSETS:
            yield Finding(
                "technologies", row, "name", f"the results use the name {unit.name}. Choose another."
            )
        for name in cells:
            if name in NEEDED[unit.kind] and name in blank:
                yield Finding("technologies", row, name, f"is blank, but a {kind} needs it.")
            elif name in given and name not in NEEDED[unit.kind] + OPTIONAL[unit.kind]:
                yield Finding("technologies", row, name, f"is not used for a {kind}.", warning=True)
        if unit.kind != "renewable" and given.intersection(HEAT_RECOVERY):
            recovers = "exhaust_kg_per_kwh" in given
            for name in HEAT_RECOVERY[1:]:
                if recovers and name in blank:
                    yield Finding("technologies", row, name, "is blank, but heat recovery needs it.")
            if not recovers:
                message = "is blank or 0, so no heat is recovered."
                yield Finding("technologies", row, "exhaust_kg_per_kwh", message, warning=True)
        if unit.kind == "fuel_cell" and unit.min_load == 1 and len({cells[n] for n in EFFICIENCIES}) > 1:
            message = "is 1, so the efficiencies at minimum and at full load must be equal."
            yield Finding("technologies", row, "min_load", message)


def existing(case: Case) -> Iterator[Finding]:
    kinds = {unit.name: unit.kind for unit in case.rows("technologies")}
    for row, plant in enumerate(case.rows("existing")):
        if kinds[plant.technology] != "renewable":
            message = f"{plant.technology} burns fuel, and only renewables can be there already."
            yield Finding("existing", row, "technology", message)


def parameter_order(case: Case) -> Iterator[Finding]:
    values = {name: math.nan if value is None else value for name, value in case.parameters.items()}
    for low, high in (
        ("battery_min_soc", "battery_max_soc"),
        ("battery_min_soc", "survival_start_soc"),
        ("survival_start_soc", "battery_max_soc"),
        ("cold_water_temp_c", "return_temp_c"),
        ("return_temp_c", "max_temp_c"),
    ):
        if values[low] > values[high]:
            message = f"{values[low]:g} is above {high}, {values[high]:g}."
            yield Finding("parameters", None, low, message, warning="survival_start_soc" in (low, high))
    if values["delivery_temp_c"] <= values["return_temp_c"]:
        message = f"{values['delivery_temp_c']:g} must be above return_temp_c, {values['return_temp_c']:g}."
        yield Finding("parameters", None, "delivery_temp_c", message)


def tank_loss(case: Case) -> Iterator[Finding]:
    loss, step = case.parameters["tank_loss_fraction"], case.time.step_hours
    if loss is not None and case.parameters["tank_loss_per_hour"] is not None:
        message = "it has no effect, as tank_loss_per_hour replaces it."
        yield Finding("parameters", None, "tank_loss_fraction", message, warning=True)
    elif loss and step != 1 and recovers_heat(case):
        message = (
            f"it is per step, and steps are {step:g} h, so in an hour a warm tank loses "
            f"{1 - (1 - loss) ** (1 / step):.3g} of its temperature. If {loss:g} is meant per hour, "
            "name it tank_loss_per_hour."
        )
        yield Finding("parameters", None, "tank_loss_fraction", message, warning=True)


def tank_step(case: Case) -> Iterator[Finding]:
    """Δ·max(heat_load)/(hw·(Td − Tr)·tank_min) + α·(Tr + ε)/ε ≤ 1 keeps a tank from falling below Tr."""
    if not recovers_heat(case) or any(missing_inputs(case)):
        return
    water, step = hot_water_of(case, recovered=True), case.time.step_hours
    loss, margin, base = water.loss_fraction, water.margin, water.return_temp
    kwh_per_gal = water.kwh_per_gal_c * water.delivery
    room = 1.0 if loss == 0 else 1 - loss * (base + margin) / margin if margin else -math.inf
    if room <= 0:
        least = rounded_up(loss * base / (1 - loss))
        message = (
            f"at {margin:g}, one step's loss can cool a tank below return_temp_c. "
            f"Raise it well above {least:g}, or lower the tank's loss."
        )
        yield Finding("parameters", None, "tank_loss_margin_c", message)
    if room <= 0 or kwh_per_gal <= 0:
        return
    peaks = case.profiles("locations", "heat_load", blank=0.0).max(axis=1)
    for row, (peak, tank) in enumerate(zip(peaks, case.tables["locations"]["tank_min_gal"], strict=True)):
        least = step * peak / (kwh_per_gal * room)
        if tank < least * (1 - 1e-12):
            longest = -rounded_up(-step * tank / least, 3)
            message = (
                f"{amount(tank)} gal is too small for steps of {step:g} h: a heat load of {amount(peak)} kW "
                f"would cool it below return_temp_c. The smallest tank that works is "
                f"{rounded_up(least):.10g} gal; or use steps of at most {longest:g} h."
            )
            yield Finding("locations", row, "tank_min_gal", message)


CHECKS = (technologies, existing, parameter_order, tank_loss, tank_step)
