"""The rules of `microgrid` that span several cells."""

import math
from collections.abc import Iterator

import numpy as np

from gridloom.inputs.dataset.case import Case
from gridloom.inputs.schema.declare import Finding
from gridloom.models.common.wording import amount, listed, rounded_up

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


def parameter_order(case: Case) -> Iterator[Finding]:
    values = case.parameters
    for low, high in (
        ("battery_min_soc", "battery_max_soc"),
        ("cold_water_temp_c", "return_temp_c"),
        ("return_temp_c", "max_temp_c"),
    ):
        if values[low] > values[high]:
            yield Finding("parameters", None, low, f"{values[low]:g} is above {high}, {values[high]:g}.")
    if values["delivery_temp_c"] <= values["return_temp_c"]:
        message = f"{values['delivery_temp_c']:g} must be above return_temp_c, {values['return_temp_c']:g}."
        yield Finding("parameters", None, "delivery_temp_c", message)


def tank_step(case: Case) -> Iterator[Finding]:
    """Δ·max(heat_load)/(hw·(Td − Tr)·tank_min) + α·(Tr + ε)/ε ≤ 1 keeps a tank from falling below Tr."""
    values, step = case.parameters, case.time.step_hours
    loss, margin, base = values["tank_loss_fraction"], values["tank_loss_margin_c"], values["return_temp_c"]
    kwh_per_gal = values["water_kwh_per_gal_c"] * (values["delivery_temp_c"] - base)
    room = 1.0 if loss == 0 else 1 - loss * (base + margin) / margin if margin else -math.inf
    if room <= 0:
        least = rounded_up(loss * base / (1 - loss))
        message = (
            f"at {margin:g}, one step's loss can cool a tank below return_temp_c. "
            f"Raise it well above {least:g}, or lower tank_loss_fraction."
        )
        yield Finding("parameters", None, "tank_loss_margin_c", message)
    if room <= 0 or kwh_per_gal <= 0:
        return
    peaks = case.profiles("locations", "heat_load").max(axis=1)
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


def prices(case: Case) -> Iterator[Finding]:
    series = case.series
    steps = np.flatnonzero(
        (series["sale_price"] > series["purchase_price"]) & (series["grid_available"] == 1)
    )
    if len(steps):
        message = (
            f"is above purchase_price at {listed(case.time.label(int(step)) for step in steps)}, "
            "which would pay for buying and selling at once. Lower it to purchase_price or less."
        )
        yield Finding("timeseries", int(steps[0]), "sale_price", message)
    for name in ("purchase_price", "gas_price"):
        if series[name].median() > 5:
            message = f"is typically {amount(series[name].median())} per kWh. Is it per MWh, or in cents?"
            yield Finding("timeseries", None, name, message, warning=True)


def whole_outages(case: Case) -> Iterator[Finding]:
    available = case.series["grid_available"].to_numpy(dtype=float)
    steps = np.flatnonzero((available > 0) & (available < 1))
    if len(steps):
        message = (
            f"an outage covers only part of the step at {case.time.label(int(steps[0]))}. "
            "Use shorter steps, or let the outage begin and end with a step."
        )
        yield Finding("timeseries", int(steps[0]), "grid_available", message)


CHECKS = (technologies, parameter_order, tank_step, prices, whole_outages)
