"""What `microgrid` reads."""

from dataclasses import replace

from gridloom.inputs.schema.declare import NO_LIMIT, Column, Schema, Table, Usual
from gridloom.models.common import columns as common
from gridloom.models.microgrid.checks import CHECKS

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


LOCATIONS = Table(
    "locations",
    "The buildings. They share one meter, and each is an island in an outage.",
    (
        common.NAME,
        _series("electric_load", "electric load"),
        _series("heat_load", "hot-water load"),
        Column("tank_min_gal", "The tank that is there already.", "gal", above=0, not_above="tank_max_gal"),
        Column("tank_max_gal", "The largest tank that fits.", "gal", above=0),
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
        Column("annual_cost_per_unit", "Capital and fixed costs of one unit.", "currency/year", at_least=0),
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

PARAMETERS = (
    Column("battery_annual_cost_per_kwh", "The cost of battery capacity.", "currency/kWh/year", at_least=0),
    Column("battery_efficiency", "The battery's efficiency, one way.", "fraction", above=0, at_most=1),
    Column("battery_min_soc", "The lowest state of charge.", "fraction", at_least=0, at_most=1),
    Column("battery_max_soc", "The highest state of charge.", "fraction", at_least=0, at_most=1),
    Column("tank_annual_cost_per_gal", "The cost of a larger tank.", "currency/gal/year", at_least=0),
    Column(
        "tank_loss_fraction",
        "The share of its temperature in °C that a warm tank loses in each step.",
        "fraction",
        at_least=0,
        below=1,
    ),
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

SERIES = (
    Column("purchase_price", "The price of power from the grid, with any emissions penalty.", PRICE),
    Column("sale_price", "The price of power sold; at most purchase_price.", PRICE),
    Column("gas_price", "The price of gas, with any emissions penalty.", PRICE, at_least=0),
    Column("grid_available", "0 in an outage.", kind="flag", default=True),
)

SCHEMA = Schema(
    "microgrid",
    (LOCATIONS, TECHNOLOGIES, SEGMENTS, DEMAND_CHARGES),
    parameters=PARAMETERS,
    series=SERIES,
    needs_dates=True,
    checks=CHECKS,
)
