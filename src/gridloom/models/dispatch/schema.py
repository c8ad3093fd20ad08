"""What `dispatch` reads."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from gridloom.inputs.dataset.case import Case
from gridloom.inputs.dataset.effects import no_effect
from gridloom.inputs.schema.declare import Column, Finding, Schema, Table, Usual
from gridloom.models.common import columns as common
from gridloom.models.common import network
from gridloom.models.dispatch.unit_checks import CHECKS
from gridloom.models.dispatch.unit_columns import (
    ALWAYS,
    FUEL_CURVES,
    START_COSTS,
    WITH_COMMITMENT,
    states_commitment,
)

CARRIER = Column("carrier", "The fuel: a row of `carriers`.", kind="text", refers_to="carriers")
CAPACITY = Column(
    "capacity_mw", "Installed capacity.", "MW", at_least=0, usual=Usual(0, 3e6, "Is it in kW or W?")
)

PLACED = network.ZONE, network.TECHNOLOGY

GENERATORS = Table(
    "generators",
    "The units that burn fuel.",
    (
        common.NAME,
        CARRIER,
        CAPACITY,
        Column("efficiency", "Output per unit of fuel, without part_load.", "fraction", above=0, at_most=1),
        common.VARIABLE_OM,
        Column(
            "min_load",
            "The least output of a unit that is on. It applies with commitment, and to must-run units.",
            "fraction",
            default=0.0,
            at_least=0,
            at_most=1,
            not_above="max_load",
        ),
        Column("max_load", "The most output.", "fraction", default=1.0, at_least=0, at_most=1),
        Column("must_run", "The unit is always on, at min_load or more.", kind="flag", default=False),
        Column(
            "no_load_fuel_mw",
            "With part_load: the fuel that a unit burns just by being on.",
            "MW of fuel",
            default=0.0,
            at_least=0,
        ),
        Column(
            "marginal_fuel",
            "With part_load: the fuel for each further MWh. Blank: the unit has a constant efficiency.",
            "MWh of fuel/MWh",
            default=None,
            at_least=0,
            usual=Usual(
                1, 5, "It is fuel per unit of output, such as 2.1. Is it in MMBtu, or an efficiency?"
            ),
        ),
        *ALWAYS,
        *WITH_COMMITMENT,
        *PLACED,
    ),
    assets=True,
)

RENEWABLES = Table(
    "renewables",
    "The plants whose output follows a profile.",
    (
        common.NAME,
        replace(CARRIER, meaning="A row of `carriers`, paid per MWh of output. Blank: none.", default=None),
        CAPACITY,
        Column("profile", "The series of output.", kind="text", series=common.PROFILE),
        common.VARIABLE_OM,
        Column("curtailable", "Output may fall below the profile.", kind="flag", default=False),
        Column(
            "min_profile",
            "The series of least output. Blank: the profile, or 0 if the plant is curtailable.",
            kind="text",
            default=None,
            series=common.PROFILE,
        ),
        *PLACED,
    ),
    required=False,
    assets=True,
)

STORAGE = Table(
    "storage",
    "Batteries, pumped hydro and other stores of electricity.",
    (
        common.NAME,
        Column("charge_mw", "The most power taken from the grid.", "MW", at_least=0),
        Column("discharge_mw", "The most power given to the grid.", "MW", at_least=0),
        Column("energy_mwh", "The most energy held.", "MWh", at_least=0),
        Column("charge_efficiency", "Energy stored per unit taken.", "fraction", above=0, at_most=1),
        Column("discharge_efficiency", "Energy given per unit drawn.", "fraction", above=0, at_most=1),
        replace(
            common.SELF_DISCHARGE,
            usual=Usual(0, 0.5, "It is the share lost, not the share kept. Is it in per cent?"),
        ),
        Column(
            "initial_level",
            "The level before the first step and after the last. Blank: free, but the same at both ends.",
            "fraction",
            default=None,
            at_least=0,
            at_most=1,
        ),
        replace(common.VARIABLE_OM, meaning="Variable operation and maintenance, per MWh discharged."),
        *PLACED,
    ),
    required=False,
    assets=True,
)

CARRIERS = Table(
    "carriers",
    "The fuels.",
    (
        replace(common.NAME, meaning="The name that other tables give as `carrier`."),
        Column(
            "cost_per_mwh",
            "The price of the fuel.",
            "currency/MWh of fuel",
            usual=common.FUEL_PRICE,
        ),
        Column(
            "co2_t_per_mwh",
            "Emissions of the fuel.",
            "t/MWh of fuel",
            default=0.0,
            usual=Usual(-2, 2, "Is it in kg? Divide by 1,000."),
        ),
    ),
)

WATER = Table(
    "water",
    "Desalination and pumping plants, each with its own reservoir and demand.",
    (
        common.NAME,
        Column(
            "demand",
            "The series of water demand.",
            kind="text",
            series=Column("demand", "Water demand, as the step's average.", "m³/h", at_least=0),
        ),
        Column(
            "energy_mwh_per_m3",
            "Electricity per unit of water produced.",
            "MWh/m³",
            at_least=0,
            usual=Usual(0, 0.1, "Desalination takes about 0.004. Is it in kWh? Divide by 1,000."),
        ),
        Column("capacity_m3_per_hour", "The most water produced.", "m³/h", at_least=0),
        Column("reservoir_m3", "The most water held.", "m³", default=0.0, at_least=0),
        *PLACED,
    ),
    required=False,
    assets=True,
)

RESERVE = Column(
    "reserve_mw", "The spinning reserve that the whole system must hold.", "MW", default=None, at_least=0
)

PARAMETERS = (
    Column("commitment", "Each generator is off, or on between its limits.", kind="flag", default=False),
    Column(
        "part_load",
        "Fuel follows no_load_fuel_mw and marginal_fuel. Needs commitment.",
        kind="flag",
        default=False,
    ),
    Column(
        "shortage_cost_per_mwh",
        "The cost of electricity that is not served. inf forbids a shortage.",
        "currency/MWh",
        default=3000.0,
        at_least=0,
        unlimited=True,
        usual=common.SHORTAGE_COST,
    ),
    Column(
        "excess_cost_per_mwh",
        "The cost of electricity that nobody takes. inf forbids an excess.",
        "currency/MWh",
        default=0.0,
        at_least=0,
        unlimited=True,
    ),
    Column(
        "reserve_shortage_cost_per_mwh",
        "The cost of a MW of reserve that is lacking for an hour. Blank or inf: the reserve must be met.",
        "currency/MWh",
        default=None,
        at_least=0,
        unlimited=True,
    ),
    common.CO2_PRICE,
    Column(
        "water_shortage_cost_per_m3",
        "The cost of water that is not served. Blank: all must be served.",
        "currency/m³",
        default=None,
        at_least=0,
    ),
)


def part_load_has_commitment(case: Case) -> Iterator[Finding]:
    if case.parameters["part_load"] and not case.parameters["commitment"]:
        yield Finding(
            "parameters",
            None,
            "part_load",
            "part_load needs commitment, which says when a unit is on. Switch commitment on, or this off.",
        )


def part_load_has_fuel_curves(case: Case) -> Iterator[Finding]:
    """A blank curve must never be read as free fuel."""
    if not case.parameters["part_load"]:
        return
    units = case.tables["generators"]
    blank = units["marginal_fuel"].isna().to_numpy()
    curved = units["name"].isin(case.tables["fuel_curves"]["generator"]).to_numpy()
    if (blank & ~curved).all():
        message = "part_load is on, but no unit has a fuel curve. Fill in this column, or switch it off."
        yield Finding("generators", None, "marginal_fuel", message)
        return
    for row in np.flatnonzero(blank & ~curved).tolist():
        if units["no_load_fuel_mw"][row] > 0:
            message = (
                "is blank, but the unit has no-load fuel. Give both parts of its fuel curve, or neither."
            )
            yield Finding("generators", row, "marginal_fuel", message)
        else:
            message = "is blank, so this unit keeps its constant efficiency although part_load is on."
            yield Finding("generators", row, "marginal_fuel", message, warning=True)


def renewables_do_not_emit(case: Case) -> Iterator[Finding]:
    emitting = {carrier.name for carrier in case.rows("carriers") if carrier.co2_t_per_mwh}
    for row, unit in enumerate(case.rows("renewables")):
        if unit.carrier in emitting:
            message = f"{unit.carrier} has emissions, but those of renewables are not counted."
            yield Finding("renewables", row, "carrier", message, warning=True)


def carriers_are_used(case: Case) -> Iterator[Finding]:
    used = {*case.tables["generators"]["carrier"], *case.tables["renewables"]["carrier"]}
    for row, name in enumerate(case.tables["carriers"]["name"]):
        if name not in used:
            yield Finding("carriers", row, "name", "it has no effect, as no unit uses it.", warning=True)


def _nothing_emits(case: Case) -> bool:
    carriers = case.tables["carriers"]
    return not carriers["co2_t_per_mwh"][carriers["name"].isin(case.tables["generators"]["carrier"])].any()


def _lacks_reserve(case: Case) -> bool:
    return RESERVE.name not in case.series


EFFECTS = (
    carriers_are_used,
    no_effect(
        "generators",
        GENERATORS.columns,
        "min_load",
        lambda case: ~case.tables["generators"]["must_run"] & (not case.parameters["commitment"]),
        "parameters.commitment is off and the unit is not must_run.",
    ),
    no_effect(
        "generators",
        GENERATORS.columns,
        "no_load_fuel_mw marginal_fuel",
        lambda case: not case.parameters["part_load"],
        "parameters.part_load is off.",
    ),
    no_effect(
        "parameters",
        PARAMETERS,
        "commitment",
        lambda case: (
            not (
                case.parameters["part_load"]
                or case.tables["generators"]["min_load"].any()
                or states_commitment(case)
            )
        ),
        "no generator has a min_load, and part_load is off.",
    ),
    no_effect("generators", ALWAYS, "gives_reserve", _lacks_reserve, "there is no series reserve_mw."),
    no_effect(
        "parameters",
        PARAMETERS,
        "reserve_shortage_cost_per_mwh",
        _lacks_reserve,
        "there is no series reserve_mw.",
    ),
    no_effect("parameters", PARAMETERS, "co2_price_per_t", _nothing_emits, "no generator's fuel emits."),
    no_effect(
        "parameters",
        PARAMETERS,
        "water_shortage_cost_per_m3",
        lambda case: case.tables["water"].empty,
        "the table water has no rows.",
    ),
)

SCHEMA = Schema(
    "dispatch",
    (
        GENERATORS,
        FUEL_CURVES,
        START_COSTS,
        RENEWABLES,
        STORAGE,
        CARRIERS,
        WATER,
        network.ZONES,
        network.LINES,
    ),
    parameters=PARAMETERS,
    series=(network.DEMAND, RESERVE),
    checks=(
        part_load_has_commitment,
        part_load_has_fuel_curves,
        renewables_do_not_emit,
        network.check_network,
        *CHECKS,
        *EFFECTS,
    ),
)
