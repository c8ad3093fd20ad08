"""What `procurement` reads."""

from dataclasses import replace

from gridloom.inputs.dataset.effects import no_effect
from gridloom.inputs.schema.declare import NO_LIMIT, Column, Schema, Table, Usual
from gridloom.models.common import columns as common
from gridloom.models.procurement.checks import (
    check_exclusive_limits,
    check_hybrids,
    check_price_units,
    check_target,
)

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
        Column("ppa_price_per_mwh", "The contract's price of energy. It may be negative.", "currency/MWh"),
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


SCHEMA = Schema(
    "procurement",
    (ZONES, GENERATORS, STORAGE),
    parameters=PARAMETERS,
    needs_dates=True,
    checks=(
        check_target,
        check_price_units,
        check_hybrids,
        check_exclusive_limits,
        no_effect(
            "parameters",
            PARAMETERS,
            "exclusive_storage",
            lambda case: case.tables["storage"].empty,
            "the table storage has no rows.",
        ),
    ),
)
