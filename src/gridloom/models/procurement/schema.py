"""What `procurement` reads."""

import math
from collections.abc import Iterator
from dataclasses import replace

from gridloom.inputs.case import Case
from gridloom.inputs.declare import NO_LIMIT, Column, Finding, Schema, Table, Usual
from gridloom.models.common import columns as common
from gridloom.models.procurement.contracts import power_limits

PRICE = Column("price", "A wholesale price. It may be negative.", "currency/MWh")
ZONE = Column("zone", "The zone whose demand it serves.", kind="text", refers_to="zones")
NODE_PRICE = Column(
    "node_price", "The series of prices at its point of connection (Pnode).", kind="text", series=PRICE
)
CAPACITY_PRICE = Column(
    "capacity_price_per_mw_year",
    "The yearly payment for contracted capacity.",
    "currency/MW/year",
    at_least=0,
    usual=Usual(500, NO_LIMIT, "Is it per kW, or per month? It must be per MW and year."),
)
MIN_MW = replace(common.MIN_MW, meaning="The least capacity to contract, such as what is already signed.")
MAX_MW = replace(common.MAX_MW, meaning="The most capacity on offer.")
RA_CREDIT = Column(
    "ra_credit",
    "The share of its capacity that counts towards resource adequacy.",
    "fraction",
    default=0.0,
    at_least=0,
    at_most=1,
)

ZONES = Table(
    "zones",
    "The places where the buyer has load. No power flows between them.",
    (
        common.NAME,
        Column("demand", "The series of the buyer's load.", kind="text", series=common.DEMAND),
        Column("price", "The series of prices that the load pays (DLAP).", kind="text", series=PRICE),
        Column(
            "grid_co2",
            "The series of emissions of grid power. Blank: 0.",
            kind="text",
            default=None,
            series=Column(
                "grid_co2",
                "Emissions of grid power.",
                "t/MWh",
                usual=Usual(-2, 2, "Is it in kg or lb per MWh? It must be in tonnes."),
            ),
        ),
    ),
)

GENERATORS = Table(
    "generators",
    "The power purchase agreements on offer. Output is taken and paid as produced.",
    (
        common.NAME,
        ZONE,
        Column(
            "profile",
            "The series of output per MW. Blank: always 1.",
            kind="text",
            default=None,
            series=common.PROFILE,
        ),
        NODE_PRICE,
        Column(
            "ppa_price_per_mwh",
            "The contract's price of energy.",
            "currency/MWh",
            usual=Usual(1, NO_LIMIT, common.PER_KWH),
        ),
        replace(CAPACITY_PRICE, default=0.0),
        MIN_MW,
        MAX_MW,
        RA_CREDIT,
    ),
    assets=True,
)

STORAGE = Table(
    "storage",
    "The battery contracts on offer.",
    (
        common.NAME,
        ZONE,
        NODE_PRICE,
        Column(
            "paired_with",
            "The generator that alone charges it, and whose connection it shares. Blank: stand-alone.",
            kind="text",
            default=None,
            refers_to="generators",
        ),
        CAPACITY_PRICE,
        common.DURATION,
        common.ROUND_TRIP,
        common.SELF_DISCHARGE,
        Column("charge_ratio", "Charging power over discharging power.", default=1.0, at_least=0),
        Column(
            "max_cycles_per_year",
            "How often its energy capacity may be drawn in a year.",
            "cycles",
            default=NO_LIMIT,
            at_least=0,
        ),
        MIN_MW,
        MAX_MW,
        RA_CREDIT,
    ),
    required=False,
    assets=True,
)

PARAMETERS = (
    Column(
        "goal",
        "Whether clean supply is matched with load in each step and zone, or over the year.",
        kind="text",
        choices=("hourly", "annual"),
    ),
    Column(
        "target", "The share of load to match. Only an annual target may exceed 1.", "fraction", at_least=0
    ),
    Column(
        "load_shift_fraction",
        "The share of each step's load that may move within its day.",
        "fraction",
        default=0.0,
        at_least=0,
        at_most=1,
    ),
    Column(
        "exclusive_storage",
        "Forbid charging and discharging in one step. Each battery, or its generator, then needs a max_mw.",
        kind="flag",
        default=False,
    ),
    Column(
        "ra_price_per_mw_month",
        "The price of resource adequacy that the contracts do not supply. Reported, not optimised.",
        "currency/MW/month",
        default=0.0,
        at_least=0,
        usual=Usual(50, NO_LIMIT, common.PER_KW),
    ),
    Column(
        "ra_margin",
        "The adequacy required beyond each month's peak demand.",
        "fraction",
        default=0.0,
        at_least=0,
        usual=Usual(0, 1, "For 15 %, write 0.15."),
    ),
)


def check_target(case: Case) -> Iterator[Finding]:
    target, hourly = case.parameters["target"], case.parameters["goal"] == "hourly"
    hint = f" For {target:g} %, write {target / 100:g}." if target > 2 else ""
    if hourly and target > 1:
        yield Finding(
            "parameters", None, "target", f"{target:g} is above 1, the most for an hourly goal.{hint}"
        )
    elif hint:
        yield Finding(
            "parameters", None, "target", f"{target:g} times the load is unusual.{hint}", warning=True
        )


def check_hybrids(case: Case) -> Iterator[Finding]:
    plants = {unit.name: unit for unit in case.rows("generators")}
    for row, unit in enumerate(case.rows("storage")):
        if not unit.paired_with:
            continue
        plant = plants[unit.paired_with]
        if plant.zone != unit.zone:
            yield Finding(
                "storage",
                row,
                "zone",
                f"{unit.zone} is not the zone of {plant.name}, which is {plant.zone}. "
                "A hybrid plant lies in one zone.",
            )
        if not plant.profile:
            yield Finding(
                "storage",
                row,
                "paired_with",
                f"{plant.name} has no profile, so it always fills the connection "
                "and this battery can never discharge.",
                warning=True,
            )
        elif (profile := case.series[plant.profile].to_numpy()).max() > 1:
            yield Finding(
                "storage",
                row,
                "paired_with",
                f"the profile of {plant.name} reaches {profile.max():.10g} at "
                f"{case.time.label(int(profile.argmax()))}. A hybrid plant's output may not exceed its "
                f"capacity, so none of {plant.name} can be contracted. Cap the profile at 1.",
                warning=plant.min_mw == 0,
            )


def check_exclusive_limits(case: Case) -> Iterator[Finding]:
    if not case.parameters["exclusive_storage"]:
        return
    for row, (unit, *limits) in enumerate(zip(case.rows("storage"), *power_limits(case), strict=True)):
        if math.isinf(max(limits)):
            other = f", or {unit.paired_with}," if unit.paired_with else ""
            yield Finding(
                "storage",
                row,
                "max_mw",
                f"exclusive_storage needs a limit on every battery. Give {unit.name}{other} a max_mw.",
            )


SCHEMA = Schema(
    "procurement",
    (ZONES, GENERATORS, STORAGE),
    parameters=PARAMETERS,
    needs_dates=True,
    checks=(check_target, check_hybrids, check_exclusive_limits),
)
