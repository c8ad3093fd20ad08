"""What `expansion` reads."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Any

from gridloom.inputs.dataset.case import Case
from gridloom.inputs.dataset.effects import no_effect
from gridloom.inputs.schema.declare import NO_LIMIT, Column, Finding, Schema, Table, Usual
from gridloom.models.common import columns as common
from gridloom.models.common import network
from gridloom.models.expansion import checks

CREDIT = Column(
    "capacity_credit",
    "The share of its power that counts towards reserve_margin.",
    "fraction",
    default=0.0,
    at_least=0,
    at_most=1,
)

GENERATORS = Table(
    "generators",
    "The power plants that stand, or may be built.",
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
        replace(common.MIN_MW, meaning="The least capacity, with what exists."),
        replace(common.MAX_MW, meaning="The most capacity, with what exists."),
        Column(
            "co2_t_per_mwh_fuel",
            "Emissions of the fuel.",
            "t/MWh of fuel",
            default=0.0,
            usual=Usual(-2, 2, "Is it in kg? Divide by 1,000."),
        ),
        Column("existing_mw", "Capacity that stands, and pays no capital.", "MW", default=0.0, at_least=0),
        Column(
            "can_retire", "Whether what exists may close, to save its fixed O&M.", kind="flag", default=False
        ),
        Column(
            "fuel_price",
            "A series that is added to fuel_cost_per_mwh.",
            kind="text",
            default=None,
            series=Column("fuel_price", "The price of fuel.", "currency/MWh of fuel"),
        ),
        Column("clean", "Whether its output counts towards clean_share.", kind="flag", default=False),
        CREDIT,
        network.ZONE,
        network.TECHNOLOGY,
    ),
    assets=True,
)

STORAGE = Table(
    "storage",
    "Batteries, hydrogen, pumped hydro and reservoirs that stand, or may be built.",
    (
        common.NAME,
        Column(
            "capex_per_mwh",
            "Capital cost of energy capacity. With duration_hours, power is included.",
            "currency/MWh",
            at_least=0,
            usual=Usual(900, NO_LIMIT, common.PER_KWH),
        ),
        common.LIFETIME,
        common.DISCOUNT_RATE,
        common.ROUND_TRIP,
        common.SELF_DISCHARGE,
        replace(
            common.DURATION, meaning="Energy capacity over power. Blank: power is sized apart.", default=None
        ),
        Column(
            "min_mwh",
            "The least capacity, with what exists.",
            "MWh",
            default=0.0,
            at_least=0,
            not_above="max_mwh",
        ),
        Column("max_mwh", "The most capacity, with what exists.", "MWh", default=NO_LIMIT, at_least=0),
        Column(
            "existing_mwh",
            "Capacity that stands, and pays no capital.",
            "MWh",
            default=0.0,
            at_least=0,
            not_above="max_mwh",
        ),
        Column(
            "fixed_om_per_mwh_year",
            "Fixed operation and maintenance.",
            "currency/MWh/year",
            default=0.0,
            at_least=0,
        ),
        replace(common.VARIABLE_OM, meaning="Variable operation and maintenance, per MWh discharged."),
        Column(
            "charge_efficiency",
            "Energy stored per unit taken. Blank: the square root of the round trip.",
            "fraction",
            default=None,
            above=0,
            at_most=1,
        ),
        *(
            replace(
                common.CAPEX,
                name=f"{way}_capex_per_mw",
                meaning=f"Without duration_hours: capital cost of {way} power.",
                default=0.0,
            )
            for way in ("charge", "discharge")
        ),
        Column(
            "coupled",
            "Without duration_hours: charge power equals discharge power.",
            kind="flag",
            default=False,
        ),
        Column(
            "inflow",
            "The series of energy that flows in by itself. What is not stored is spilled.",
            kind="text",
            default=None,
            series=Column("inflow", "Inflow, as stored energy per hour.", "MW", at_least=0),
        ),
        Column("can_charge", "Whether it can take power from the grid.", kind="flag", default=True),
        CREDIT,
        network.ZONE,
        network.TECHNOLOGY,
    ),
    required=False,
    assets=True,
)

LINES = replace(
    network.LINES,
    columns=(
        *(replace(c, not_above="max_mw") if c.name == "existing_mw" else c for c in network.LINES.columns),
        replace(
            common.CAPEX,
            meaning="Capital cost of more capacity, both ways. Blank: none can be built.",
            default=None,
            usual=Usual(2e3, NO_LIMIT, common.PER_KW),
        ),
        replace(common.LIFETIME, default=None),
        replace(common.DISCOUNT_RATE, default=None),
        replace(common.MAX_MW, meaning="The most forward capacity, with what exists."),
    ),
)

LIMITS = Table(
    "limits",
    "Your own limits, each on one sum over the assets that match.",
    (
        common.NAME,
        Column(
            "quantity",
            "Generators' capacity, stores' capacity, or generators' yearly output or emissions.",
            kind="text",
            choices=("power", "energy", "output_mwh", "emissions_t"),
        ),
        replace(network.TECHNOLOGY, meaning="Only assets of this technology. Blank: all."),
        replace(network.ZONE, meaning="Only assets in this zone. Blank: all."),
        Column("min", "The least sum, in MW, MWh or t. Blank: no limit.", default=None, not_above="max"),
        Column("max", "The most sum.", default=NO_LIMIT),
    ),
    required=False,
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
    Column(
        "clean_share",
        "The share of demand that generators which are not clean may not serve. Blank: no target.",
        "fraction",
        default=None,
        at_least=0,
        at_most=1,
    ),
    Column(
        "reserve_margin",
        "The credited power required beyond peak demand. Blank: no requirement.",
        "fraction",
        default=None,
        at_least=0,
        usual=Usual(0, 1, "For 15 %, write 0.15."),
    ),
    Column(
        "max_unserved_share",
        "The most of all demand, over all years, that may go unserved. Blank: no limit but its cost.",
        "fraction",
        default=None,
        at_least=0,
        at_most=1,
    ),
    common.CAPS_EVERY_YEAR,
)


def _capital_is_free(table: Table, capex: str) -> Callable[[Case], Iterator[Finding]]:
    def endless(case: Case) -> Any:
        rows = case.tables[table.name]
        return (rows["lifetime_years"].to_numpy() == NO_LIMIT) & (rows["discount_rate"].to_numpy() == 0)

    return no_effect(table.name, table.columns, capex, endless, common.FREE_CAPITAL)


EFFECTS = (
    no_effect(
        "generators",
        GENERATORS.columns,
        "efficiency",
        lambda case: [
            not (unit.fuel_cost_per_mwh or unit.co2_t_per_mwh_fuel or unit.fuel_price)
            for unit in case.rows("generators")
        ],
        "the fuel has neither a cost nor emissions. Output is capacity times the profile.",
    ),
    no_effect(
        "parameters",
        PARAMETERS,
        "co2_cap_t co2_price_per_t",
        lambda case: not case.tables["generators"]["co2_t_per_mwh_fuel"].any(),
        "no generator has a co2_t_per_mwh_fuel.",
    ),
    no_effect(
        "generators",
        GENERATORS.columns,
        "can_retire",
        lambda case: not case.tables["generators"]["existing_mw"].any(),
        "no generator has an existing_mw.",
    ),
    no_effect(
        "storage",
        STORAGE.columns,
        "charge_capex_per_mw discharge_capex_per_mw coupled",
        lambda case: case.tables["storage"]["duration_hours"].notna(),
        "duration_hours sets the power. Leave that blank to size power apart.",
    ),
    no_effect(
        "lines",
        LINES.columns,
        "max_mw",
        lambda case: (
            (case.tables["lines"]["max_mw"] > case.tables["lines"]["existing_mw"])
            & case.tables["lines"]["capex_per_mw"].isna()
        ),
        "capex_per_mw is blank, so nothing can be added. For a free addition, write 0.",
    ),
    _capital_is_free(GENERATORS, "capex_per_mw"),
    _capital_is_free(STORAGE, "capex_per_mwh"),
    _capital_is_free(LINES, "capex_per_mw"),
)

SCHEMA = Schema(
    "expansion",
    (GENERATORS, STORAGE, network.ZONES, LINES, LIMITS),
    PARAMETERS,
    (network.DEMAND,),
    checks=(network.check_network, checks.check_fleet, checks.check_policies, checks.check_limits, *EFFECTS),
)
