"""What `microgrid` reads."""

from dataclasses import replace

from gridloom.inputs.schema.declare import NO_LIMIT, Column, Schema, Table, Usual
from gridloom.models.common import columns as common
from gridloom.models.microgrid.checks import equipment, usage, utility

PRICE = "currency/kWh"
CELSIUS = Usual(0, 130, "Is it in °F or in kelvin? Temperatures are in °C.")


def _share(name: str, meaning: str) -> Column:
    return Column(name, meaning, "fraction", default=None, above=0, at_most=1)


def _series(name: str, meaning: str) -> Column:
    return Column(
        name,
        f"The series of {meaning}.",
        kind="text",
        series=Column(name, f"The {meaning}.", "kW", at_least=0),
    )


def _fraction(name: str, meaning: str, default: float | None) -> Column:
    return Column(name, meaning, "fraction", default=default, at_least=0, at_most=1)


def _cost(name: str, meaning: str, unit: str) -> Column:
    return Column(name, meaning, unit, default=0.0, at_least=0)


def _battery_limits(unit: str, what: str) -> tuple[Column, Column]:
    least, most = (f"battery_{end}_{unit.lower()}" for end in ("min", "max"))
    return (
        Column(least, f"The least {what} of the battery.", unit, default=0.0, at_least=0, not_above=most),
        Column(most, f"The most {what} of the battery.", unit, default=NO_LIMIT, at_least=0),
    )


def _escalation(name: str, what: str) -> Column:
    meaning = f"Finance: the yearly rise of {what}."
    return Column(f"{name}_escalation", meaning, "fraction", default=0.0, above=-1, below=1)


LOCATIONS = Table(
    "locations",
    "The buildings. They share one meter, and each is an island in an outage.",
    (
        common.NAME,
        _series("electric_load", "electric load"),
        replace(
            _series("heat_load", "hot-water load"),
            meaning="The series of hot-water load. Blank: no boiler, tank or heat recovery.",
            default=None,
        ),
        Column(
            "tank_min_gal",
            "Heat recovery: the tank that is there already.",
            "gal",
            default=None,
            above=0,
            not_above="tank_max_gal",
        ),
        Column("tank_max_gal", "Heat recovery: the largest tank that fits.", "gal", default=None, above=0),
        _fraction("critical_load_fraction", "The share of the electric load to be met in an outage.", 1.0),
        *_battery_limits("kWh", "capacity"),
        *_battery_limits("kW", "power"),
    ),
)

TECHNOLOGIES = Table(
    "technologies",
    "The equipment that each location may buy, in whole units.",
    (
        common.NAME,
        Column(
            "kind", "The type of equipment.", kind="text", choices=("fuel_cell", "generator", "renewable")
        ),
        Column("unit_kw", "The size of one unit.", "kW", above=0),
        Column(
            "annual_cost_per_unit",
            "Fixed costs of one unit, with any capital that capex_per_unit does not cover.",
            "currency/year",
            at_least=0,
        ),
        _cost("capex_per_unit", "Finance: the price of one unit.", "currency"),
        _fraction("itc_fraction", "Finance: the share of that price which is paid back after a year.", 0.0),
        Column(
            "om_per_kwh",
            "Variable operation and maintenance.",
            PRICE,
            default=0.0,
        ),
        Column(
            "profile",
            "Renewables: the series of available output.",
            kind="text",
            default=None,
            series=replace(common.PROFILE, usual=Usual(0, 1, "Is it in per cent, or in kW?")),
        ),
        Column(
            "min_load",
            "Fuel cells and generators: the least output of a running unit.",
            "fraction",
            default=0.0,
            at_least=0,
            at_most=1,
        ),
        _share("efficiency_at_min_load", "Fuel cells: power per unit of fuel at minimum load."),
        _share("efficiency_at_full_load", "Fuel cells: power per unit of fuel at full load."),
        Column("startup_fuel_kwh", "Fuel cells: the fuel to start a unit.", "kWh", default=0.0, at_least=0),
        Column("startup_hours", "Fuel cells: the time to start a unit.", "hours", default=0.0, at_least=0),
        Column(
            "fuel_intercept",
            "Generators: fuel per kW of running capacity.",
            "kW/kW",
            default=0.0,
            at_least=0,
        ),
        Column(
            "fuel_slope",
            "Generators: further fuel per unit of output.",
            "kWh/kWh",
            default=None,
            at_least=0,
            usual=Usual(1, 10, "It is kWh of fuel per kWh of power, about 2.5. Is it in litres or in Btu?"),
        ),
        Column(
            "exhaust_kg_per_kwh",
            "Heat recovery: exhaust per unit of fuel. Blank: no heat recovery.",
            "kg/kWh",
            default=0.0,
            at_least=0,
        ),
        Column("exhaust_temp_c", "Heat recovery: the temperature of the exhaust.", "°C", default=None),
        _share(
            "heat_exchanger_efficiency", "Heat recovery: the share of exhaust heat that reaches the tank."
        ),
    ),
    assets=True,
)

SEGMENTS = Table(
    "segments",
    "The cost of installing a technology, by its total size. Without rows it has no such cost and no limit.",
    (
        Column("technology", "The technology.", kind="text", refers_to="technologies"),
        Column("max_kw", "The largest size, over all locations.", "kW", default=NO_LIMIT, at_least=0),
        Column("annual_fixed_cost", "The cost of any size up to that.", "currency/year", at_least=0),
    ),
    required=False,
    unique=False,
)

DEMAND_CHARGES = Table(
    "demand_charges",
    "The charge on each month's highest purchase. A month without a row has none.",
    (
        Column("month", "The calendar month.", kind="integer", at_least=1, at_most=12),
        Column("price_per_kw", "The charge.", "currency/kW", at_least=0),
    ),
    required=False,
)

EXISTING = Table(
    "existing",
    "Renewables that are there already. They pay only om_per_kwh, and count in no segment.",
    (
        Column("location", "The location.", kind="text", refers_to="locations"),
        Column("technology", "The technology, a renewable.", kind="text", refers_to="technologies"),
        Column("kw", "Its size.", "kW", at_least=0),
    ),
    required=False,
    unique=False,
)

BATTERY = (
    Column("battery_annual_cost_per_kwh", "The cost of battery capacity.", "currency/kWh/year", at_least=0),
    _cost("battery_annual_cost_per_kw", "The cost of battery power.", "currency/kW/year"),
    Column("battery_efficiency", "The battery's efficiency, one way.", "fraction", above=0, at_most=1),
    Column("battery_min_soc", "The lowest state of charge.", "fraction", at_least=0, at_most=1),
    Column("battery_max_soc", "The highest state of charge.", "fraction", at_least=0, at_most=1),
)

# Each is needed only where it is used: see checks/usage.py.
HEAT = (
    Column("tank_annual_cost_per_gal", "The cost of a larger tank.", "currency/gal/year", at_least=0),
    Column(
        "tank_loss_per_hour",
        "The share of its temperature in °C that a warm tank loses in an hour.",
        "fraction",
        at_least=0,
        below=1,
    ),
    Column("tank_loss_fraction", "In its place: the same per step.", "fraction", at_least=0, below=1),
    Column("tank_loss_margin_c", "How far above return_temp_c the losses begin.", "°C", at_least=0),
    Column("cold_water_temp_c", "The water that is mixed in.", "°C", at_least=0, usual=CELSIUS),
    Column("return_temp_c", "The water that returns to the tank.", "°C", at_least=0, usual=CELSIUS),
    Column("delivery_temp_c", "The water that the building needs.", "°C", at_least=0, usual=CELSIUS),
    Column("max_temp_c", "The hottest that the tank may be.", "°C", at_least=0, usual=CELSIUS),
    Column("boiler_efficiency", "Heat per unit of the boiler's fuel.", "fraction", above=0, at_most=1),
    Column("boiler_om_per_kwh", "The boiler's upkeep, per unit of heat.", PRICE, at_least=0),
    Column(
        "exhaust_kwh_per_kg_c",
        "The specific heat of exhaust.",
        "kWh/kg/°C",
        above=0,
        usual=Usual(1e-4, 1e-3, "Exhaust holds about 0.0003. Is it in kJ? Divide by 3,600."),
    ),
    Column(
        "water_kwh_per_gal_c",
        "The specific heat of water.",
        "kWh/gal/°C",
        above=0,
        usual=Usual(0.002, 0.02, "Water holds about 0.0044. Is it per litre, or in kJ?"),
    ),
)

TARIFF = (
    Column(
        "tariff",
        "A JSON file of one rate of the Utility Rate Database, relative to the inputs' folder. "
        "It replaces purchase_price, sale_price and demand_charges.",
        kind="text",
        default=None,
        file=True,
    ),
    Column(
        "tariff_ignore", "Fields of the rate to leave out, with spaces between.", kind="text", default=None
    ),
    Column("net_metering", "Power sold earns the tariff's price of that hour.", kind="flag", default=False),
)

SURVIVAL = (
    Column("survival_hours", "Simulate outages of up to this length.", "hours", default=None, above=0),
    _fraction("survival_start_soc", "The state of charge as they begin. Blank: that of the schedule.", None),
)

FINANCE = (
    Column(
        "lifetime_years",
        "The project's life. With it come cash flows, NPV, IRR and payback.",
        "years",
        kind="integer",
        default=None,
        at_least=1,
        at_most=100,
    ),
    Column("discount_rate", "Finance: per year. Blank: 0.", "fraction", default=None, at_least=0, below=1),
    _escalation("electricity", "the electricity bill"),
    _escalation("gas", "the price of gas"),
    _escalation("om", "all other yearly costs"),
    _cost("battery_capex_per_kwh", "Finance: the price of battery capacity.", "currency/kWh"),
    _cost("battery_capex_per_kw", "Finance: the price of battery power.", "currency/kW"),
    _fraction("battery_itc_fraction", "Finance: the share of those which is paid back after a year.", 0.0),
    Column(
        "battery_replacement_year",
        "Finance: the year in which the battery is renewed.",
        kind="integer",
        default=None,
        at_least=1,
    ),
    _cost("battery_replacement_fraction", "Finance: what that costs, as a share of its price.", "fraction"),
)

SERIES = (
    Column(
        "purchase_price",
        "Without a tariff: the price of power, with any emissions penalty.",
        PRICE,
        default=None,
    ),
    Column(
        "sale_price",
        "Without a tariff: the price of power sold; at most purchase_price.",
        PRICE,
        default=None,
    ),
    Column(
        "gas_price",
        "If anything burns: the price of gas, with any emissions penalty.",
        PRICE,
        default=None,
        at_least=0,
    ),
    Column("grid_available", "0 in an outage.", kind="flag", default=True),
)

SCHEMA = Schema(
    "microgrid",
    (LOCATIONS, TECHNOLOGIES, SEGMENTS, EXISTING, DEMAND_CHARGES),
    parameters=(*BATTERY, *(replace(c, default=None) for c in HEAT), *TARIFF, *SURVIVAL, *FINANCE),
    series=SERIES,
    needs_dates=True,
    checks=(*usage.CHECKS, *equipment.CHECKS, *utility.CHECKS),
)
