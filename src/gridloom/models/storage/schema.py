"""What `storage` reads."""

from dataclasses import replace

from gridloom.inputs.dataset.effects import no_effect
from gridloom.inputs.schema.declare import NO_LIMIT, Column, Schema, Table, Usual
from gridloom.models.common import columns as common
from gridloom.models.common import network
from gridloom.models.storage import checks
from gridloom.models.storage.given import BUDGET_HOURS, TECHNOLOGIES

SITES = Table(
    "sites",
    "The solar and wind sites that may be built.",
    (
        common.NAME,
        Column("technology", "What is built there.", kind="text", choices=TECHNOLOGIES),
        Column("profile", "The series of available output.", kind="text", series=common.PROFILE),
        common.MAX_MW,
        common.MIN_MW,
        common.CAPEX,
        Column(
            "transmission_capex_per_mw",
            "Capital cost of the connection to the grid.",
            "currency/MW",
            default=0.0,
            at_least=0,
        ),
        common.FIXED_OM,
        network.ZONE,
    ),
    assets=True,
)

BALANCING = Table(
    "balancing",
    "Dispatchable units, whose output does not count as clean.",
    (
        common.NAME,
        common.MIN_MW,
        common.MAX_MW,
        common.CAPEX,
        common.LIFETIME,
        common.FIXED_OM,
        Column(
            "fuel_cost_per_mwh",
            "The cost of fuel per unit of output.",
            "currency/MWh",
            usual=common.FUEL_PRICE,
        ),
        common.VARIABLE_OM,
        network.ZONE,
        network.TECHNOLOGY,
    ),
    required=False,
    assets=True,
)

STORAGE = Table(
    "storage",
    "The storage technologies that may be built, with power and energy sized apart.",
    (
        common.NAME,
        replace(common.CAPEX, name="power_capex_per_mw", meaning="Capital cost of power, both directions."),
        Column(
            "energy_capex_per_mwh",
            "Capital cost of energy capacity.",
            "currency/MWh",
            at_least=0,
            usual=Usual(500, NO_LIMIT, common.PER_KWH),
        ),
        common.ROUND_TRIP,
        Column(
            "min_duration_hours",
            "The least time for which a full store gives its discharge power.",
            "hours",
            at_least=0,
            not_above="max_duration_hours",
        ),
        Column("max_duration_hours", "The most such time.", "hours", default=NO_LIMIT, above=0),
        Column(
            "max_mw",
            "The most charge power, and discharge power, to build. The rule against doing both at once "
            "needs a number here.",
            "MW",
            at_least=0,
        ),
        Column("coupled", "Whether charge power must equal discharge power.", kind="flag"),
        Column(
            "charge_cost_share",
            "The share of power costs that falls on charge power.",
            "fraction",
            at_least=0,
            at_most=1,
        ),
        common.FIXED_OM,
        replace(common.VARIABLE_OM, meaning="Variable operation and maintenance, per unit discharged."),
        common.LIFETIME,
        Column("lifetime_cycles", "Full cycles over the lifetime.", "cycles", default=NO_LIMIT, at_least=0),
        network.ZONE,
        network.TECHNOLOGY,
    ),
    required=False,
    assets=True,
)


def _factor(name: str, meaning: str) -> Column:
    usual = Usual(0, 5, "It multiplies a series, so 1 leaves the series as it is.")
    return Column(name, meaning, "factor", default=1.0, at_least=0, usual=usual)


def _trade_mode(name: str, meaning: str) -> Column:
    return Column(name, meaning, kind="text", default="none", choices=("none", "net_load", "free"))


PARAMETERS = (
    common.DISCOUNT_RATE,
    Column(
        "clean_share",
        "The least share of demand and storage losses not met by balancing units or imports.",
        "fraction",
        at_least=0,
        at_most=1,
    ),
    replace(common.LIFETIME, name="renewable_lifetime_years", meaning="The lifetime of every site."),
    _factor("nuclear_factor", "Multiplies nuclear_mw."),
    _factor("hydro_factor", "Multiplies hydro_mw or, with a budget, only hydro_min_mw and hydro_max_mw."),
    _factor("other_renewables_factor", "Multiplies other_renewables_mw."),
    Column(
        "hydro_mode",
        "Whether hydro follows its series, or may be moved within blocks of 24 or 730 hours.",
        kind="text",
        default="run_of_river",
        choices=("run_of_river", *BUDGET_HOURS),
    ),
    _trade_mode("import_mode", "When imports are allowed: never, while net load is not negative, or always."),
    _trade_mode("export_mode", "When exports are allowed: never, while net load is not positive, or always."),
    common.CAPS_EVERY_YEAR,
)

EXISTING = (
    Column("nuclear_mw", "Nuclear output, which must be taken.", "MW", default=0.0),
    Column("other_renewables_mw", "Other clean output that must be taken.", "MW", default=0.0),
    Column("hydro_mw", "Hydro output; with a budget, only its sums count.", "MW", default=0.0, at_least=0),
    Column(
        "hydro_min_mw",
        "With a budget, the least hydro output.",
        "MW",
        default=0.0,
        at_least=0,
        not_above="hydro_max_mw",
    ),
    Column("hydro_max_mw", "With a budget, the most hydro output.", "MW", default=None, at_least=0),
)
ZONES = replace(
    network.ZONES,
    columns=(
        *network.ZONES.columns,
        *(
            Column(name, f"The series in place of {name}_mw.", kind="text", default=None, series=column)
            for column in (replace(column, not_above=None) for column in EXISTING)
            for name in [column.name.removesuffix("_mw")]
        ),
    ),
)

SERIES = (
    network.DEMAND,
    *(replace(column, replaced_by="zones") for column in EXISTING),
    Column("import_limit_mw", "The most that can be imported.", "MW", default=None, at_least=0),
    Column("export_limit_mw", "The most that can be exported.", "MW", default=None, at_least=0),
    Column("import_price", "What imports cost.", "currency/MWh", default=None),
    Column("export_price", "What exports earn.", "currency/MWh", default=None),
)

EFFECTS = (
    no_effect(
        "zones",
        ZONES.columns,
        "hydro_min hydro_max",
        lambda case: case.parameters["hydro_mode"] not in BUDGET_HOURS,
        "parameters.hydro_mode is run_of_river. Set it to daily_budget or monthly_budget.",
    ),
    checks.idle_trade,
    checks.idle_factors,
    checks.free_capital,
    no_effect(
        "timeseries",
        SERIES,
        "hydro_min_mw hydro_max_mw",
        lambda case: case.parameters["hydro_mode"] not in BUDGET_HOURS,
        "parameters.hydro_mode is run_of_river. Set it to daily_budget or monthly_budget.",
    ),
    no_effect(
        "parameters",
        PARAMETERS,
        "hydro_mode",
        lambda case: not network.by_zone(case, "hydro").any(),
        "hydro_mw is 0.",
    ),
)

SCHEMA = Schema(
    "storage",
    (SITES, BALANCING, STORAGE, ZONES, network.LINES),
    PARAMETERS,
    SERIES,
    checks=(
        network.check_network,
        checks.trade_series,
        checks.site_limits,
        checks.hydro_budget,
        checks.built_in_names,
        checks.endless_cycles,
        checks.price_units,
        *EFFECTS,
    ),
)
