"""What `expansion` reads."""

from collections.abc import Callable, Iterator
from typing import Any

from gridloom.inputs.dataset.case import Case
from gridloom.inputs.dataset.effects import no_effect
from gridloom.inputs.schema.declare import NO_LIMIT, Column, Finding, Schema, Table, Usual
from gridloom.models.common import columns as common

GENERATORS = Table(
    "generators",
    "The power plants that may be built.",
    (
        common.NAME,
        common.CAPEX,
        common.LIFETIME,
        common.DISCOUNT_RATE,
        common.FIXED_OM,
        common.VARIABLE_OM,
        Column(
            "fuel_cost_per_mwh",
            "The price of fuel.",
            "currency/MWh of fuel",
            default=0.0,
            usual=common.FUEL_PRICE,
        ),
        Column("efficiency", "Output per unit of fuel.", "fraction", default=1.0, above=0, at_most=1),
        Column(
            "profile",
            "The series of available output. Blank: always 1.",
            kind="text",
            default=None,
            series=common.PROFILE,
        ),
        common.MIN_MW,
        common.MAX_MW,
        Column(
            "co2_t_per_mwh_fuel",
            "Emissions of the fuel.",
            "t/MWh of fuel",
            default=0.0,
            usual=Usual(-2, 2, "Is it in kg? Divide by 1,000."),
        ),
    ),
    assets=True,
)

STORAGE = Table(
    "storage",
    "The batteries that may be built.",
    (
        common.NAME,
        Column(
            "capex_per_mwh",
            "Capital cost of energy capacity, power included.",
            "currency/MWh",
            at_least=0,
            usual=Usual(900, NO_LIMIT, common.PER_KWH),
        ),
        common.LIFETIME,
        common.DISCOUNT_RATE,
        common.ROUND_TRIP,
        common.SELF_DISCHARGE,
        common.DURATION,
        Column(
            "min_mwh", "The least capacity to build.", "MWh", default=0.0, at_least=0, not_above="max_mwh"
        ),
        Column("max_mwh", "The most capacity to build.", "MWh", default=NO_LIMIT, at_least=0),
    ),
    required=False,
    assets=True,
)

PARAMETERS = (
    Column("co2_cap_t", "The most that may be emitted in a year.", "t", default=NO_LIMIT),
    common.CO2_PRICE,
    Column(
        "lost_load_cost_per_mwh",
        "The cost of demand that is not served. Blank: all must be served.",
        "currency/MWh",
        default=None,
        at_least=0,
        usual=common.SHORTAGE_COST,
    ),
)


def _capital_is_free(table: Table, capex: str) -> Callable[[Case], Iterator[Finding]]:
    def endless(case: Case) -> Any:
        rows = case.tables[table.name]
        return (rows["lifetime_years"] == NO_LIMIT) & (rows["discount_rate"] == 0)

    return no_effect(table.name, table.columns, capex, endless, common.FREE_CAPITAL)


EFFECTS = (
    no_effect(
        "generators",
        GENERATORS.columns,
        "efficiency",
        lambda case: ~case.tables["generators"][["fuel_cost_per_mwh", "co2_t_per_mwh_fuel"]].any(axis=1),
        "the fuel has neither a cost nor emissions. Output is capacity times the profile.",
    ),
    no_effect(
        "parameters",
        PARAMETERS,
        "co2_cap_t co2_price_per_t",
        lambda case: not case.tables["generators"]["co2_t_per_mwh_fuel"].any(),
        "no generator has a co2_t_per_mwh_fuel.",
    ),
    _capital_is_free(GENERATORS, "capex_per_mw"),
    _capital_is_free(STORAGE, "capex_per_mwh"),
)

SCHEMA = Schema("expansion", (GENERATORS, STORAGE), PARAMETERS, (common.DEMAND,), checks=EFFECTS)
