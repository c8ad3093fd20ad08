"""What `expansion` reads."""

from gridloom.inputs.schema.declare import NO_LIMIT, Column, Schema, Table, Usual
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
        Column("fuel_cost_per_mwh", "The price of fuel.", "currency/MWh of fuel", default=0.0),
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

SCHEMA = Schema(
    "expansion",
    (GENERATORS, STORAGE),
    parameters=(
        Column("co2_cap_t", "The most that may be emitted in a year.", "t", default=NO_LIMIT),
        common.CO2_PRICE,
        Column(
            "lost_load_cost_per_mwh",
            "The cost of demand that is not served. Blank: all must be served.",
            "currency/MWh",
            default=None,
            at_least=0,
        ),
    ),
    series=(common.DEMAND,),
)
