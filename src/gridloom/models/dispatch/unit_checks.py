"""What must hold between the inputs of commitment, beyond each value's own range."""

import math
from collections.abc import Iterator

import numpy as np

from gridloom.inputs.dataset.case import Case
from gridloom.inputs.schema.declare import Finding
from gridloom.inputs.values.names import and_more
from gridloom.models.dispatch.unit_columns import FUEL_CURVES, START_COSTS, stated_columns
from gridloom.models.dispatch.units import ROUNDING, points_of

# A curve may end this share of the capacity short of the unit's limit, as rounded figures do.
SHORT_CURVE = 1e-3
# A point may lie above a convex curve by this share of its fuel, which floating point explains.
BULGE = 1e-9


def commitment_is_on(case: Case) -> Iterator[Finding]:
    if case.parameters["commitment"]:
        return
    message = "it needs commitment, which says when a unit is on. Switch parameters.commitment on, or remove"
    for column, rows in stated_columns(case).items():
        more = and_more(len(rows) - 1, "in this column")
        yield Finding("generators", int(rows[0]), column, f"{message} this value.{more}")
    for table in (FUEL_CURVES.name, START_COSTS.name):
        if len(case.tables[table]):
            yield Finding(table, 0, "generator", f"{message} the table {table}.")


def fuel_curves_are_convex(case: Case) -> Iterator[Finding]:
    for name, (output, fuel, rows) in points_of(case, "fuel_curves", "output_mw", "fuel_mw").items():
        for at in np.flatnonzero(np.diff(output) == 0)[:1]:
            message = f"{name} has two points at {output[at]:g} MW. Keep one."
            yield Finding("fuel_curves", int(rows[at + 1]), "output_mw", message)
            break
        else:
            widths = np.diff(output)
            slopes = np.diff(fuel) / widths
            bulge = -np.diff(slopes) * widths[1:] * widths[:-1] / (widths[1:] + widths[:-1])
            for at in np.flatnonzero(bulge > BULGE * fuel.max())[:1]:
                message = (
                    f"the curve of {name} is not convex at {output[at + 1]:g} MW: a further MW takes "
                    f"{slopes[at]:.6g} of fuel below it, but only {slopes[at + 1]:.6g} above. "
                    f"Lower it to {fuel[at + 1] - bulge[at]:.10g}, or remove the point."
                )
                yield Finding("fuel_curves", int(rows[at + 1]), "fuel_mw", message)


def fuel_curves_span_their_units(case: Case) -> Iterator[Finding]:
    curves = points_of(case, "fuel_curves", "output_mw", "fuel_mw")
    for unit in (unit for unit in case.rows("generators") if unit.name in curves):
        output, _, rows = curves[unit.name]
        for at, verb, end, share in (
            (0, "starts", "least", unit.min_load),
            (-1, "ends", "most", unit.max_load),
        ):
            limit = share * unit.capacity_mw
            short = output[at] - limit if at == 0 else limit - output[at]
            if abs(short) > SHORT_CURVE * unit.capacity_mw:
                message = f"the curve of {unit.name} {verb} at {output[at]:g} MW"
                message += f", but its {end} output is {limit:g} MW."
                advice = "Give a point there." if short > 0 else "The part beyond is not used."
                yield Finding("fuel_curves", int(rows[at]), "output_mw", f"{message} {advice}", short < 0)


def start_costs_do_not_fall(case: Case) -> Iterator[Finding]:
    starts = points_of(case, "start_costs", "off_hours", "cost")
    for name, (hours, costs, rows) in starts.items():
        for at in np.flatnonzero((np.diff(hours) == 0) | (np.diff(costs) < 0))[:1]:
            if hours[at] == hours[at + 1]:
                column, message = "off_hours", f"{name} has two rows for {hours[at]:g} hours. Keep one."
            else:
                column, message = (
                    "cost",
                    f"a start of {name} costs {costs[at + 1]:g} after {hours[at + 1]:g} hours off, but "
                    f"{costs[at]:g} after {hours[at]:g}. The cost may not fall with the time off.",
                )
            yield Finding("start_costs", int(rows[at + 1]), column, message)
    for row, unit in enumerate(case.rows("generators")):
        if unit.start_cost and unit.name in starts:
            message = "it has no effect, as the unit's rows in start_costs replace it."
            yield Finding("generators", row, "start_cost", message, warning=True)


def limits_and_history_fit(case: Case) -> Iterator[Finding]:
    if not case.parameters["commitment"]:
        return
    for row, unit in enumerate(case.rows("generators")):
        least, most = unit.min_load * unit.capacity_mw, unit.max_load * unit.capacity_mw
        rounding = ROUNDING * unit.capacity_mw
        for event in ("start", "stop"):
            if (limit := getattr(unit, f"{event}_limit_mw")) < least - rounding:
                message = (
                    f"{limit:.10g} is below the least output, {least:.10g} MW, so the unit can never {event}."
                )
                yield Finding("generators", row, f"{event}_limit_mw", message, warning=True)
        if math.isnan(unit.initial_on):
            for column in ("initial_hours", "initial_mw"):
                if math.isfinite(getattr(unit, column)):
                    message = "it needs initial_on, which says if the unit was on or off. Fill that in."
                    yield Finding("generators", row, column, message)
        elif not unit.initial_on and unit.initial_mw > 0:
            message = f"the unit was off, so it cannot have given {unit.initial_mw:g} MW."
            yield Finding("generators", row, "initial_mw", message)
        elif unit.initial_on and (unit.initial_mw < least - rounding or unit.initial_mw > most + rounding):
            message = (
                f"{unit.initial_mw:.10g} is not between the unit's limits, {least:.10g} and {most:.10g} MW."
            )
            yield Finding("generators", row, "initial_mw", message)


def least_profiles_are_below(case: Case) -> Iterator[Finding]:
    least, most = case.profiles("renewables", "min_profile", blank=0), case.profiles("renewables", "profile")
    for row in np.flatnonzero((least > most * (1 + ROUNDING)).any(axis=1)).tolist():
        step = int(np.argmax(least[row] > most[row] * (1 + ROUNDING)))
        message = (
            f"it is {least[row, step]:g} at {case.time.label(step)}, above the profile's {most[row, step]:g}."
        )
        yield Finding("renewables", row, "min_profile", message)


CHECKS = (
    commitment_is_on,
    fuel_curves_are_convex,
    fuel_curves_span_their_units,
    start_costs_do_not_fall,
    limits_and_history_fit,
    least_profiles_are_below,
)
