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
from gridloom.models.procurement.checks_offers import OFFER_CHECKS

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

TERMS = (
    Column(
        "min_build_mw",
        "The least size at which it can be signed, if it is signed at all. It needs a max_mw.",
        "MW",
        default=0.0,
        at_least=0,
        not_above="max_mw",
    ),
    Column("all_or_nothing", "It is signed at its max_mw, or not at all.", kind="flag", default=False),
    Column("unit_mw", "It comes in whole units of this size. Blank: any size.", "MW", default=None, above=0),
    Column(
        "variant_group",
        "Of the generators and batteries with the same text here, at most one is signed. It needs a max_mw.",
        kind="text",
        default=None,
    ),
)
RATIO = Usual(0, 5, "For 50 %, write 0.5.")
EXCESS = Column("", "", "fraction", default=NO_LIMIT, at_least=0, usual=Usual(0, 2, "For 5 %, write 0.05."))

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
        Column(
            "grid_premium",
            "The series of what hedging grid power costs, beyond the zone's price. Blank: 0.",
            kind="text",
            default=None,
            series=Column("grid_premium", "A premium on grid power.", "currency/MWh", at_least=0),
        ),
        Column(
            "grid_clean_share",
            "The series of the clean share of grid power, which gives `cfe_score`.",
            kind="text",
            default=None,
            series=Column(
                "grid_clean_share", "The clean share of grid power.", "fraction", at_least=0, at_most=1
            ),
        ),
    ),
)

GENERATORS = Table(
    "generators",
    "The power purchase agreements on offer. Output is taken and paid as produced, unless it is curtailable.",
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
        *TERMS,
        Column(
            "curtailable",
            "The buyer may curtail it while its node's price is 0 or less.",
            kind="flag",
            default=False,
        ),
        Column(
            "free_curtailment_hours",
            "The curtailment that is not paid for. The rest is paid at ppa_price_per_mwh.",
            "MWh/MW/year",
            default=0.0,
            at_least=0,
        ),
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
        *TERMS,
        Column(
            "min_pair_ratio",
            "A hybrid's least power, per MW of its generator.",
            default=0.0,
            at_least=0,
            not_above="max_pair_ratio",
            usual=RATIO,
        ),
        Column(
            "max_pair_ratio",
            "A hybrid's greatest power, per MW of its generator.",
            default=NO_LIMIT,
            at_least=0,
            usual=RATIO,
        ),
        Column(
            "discharge_price_per_mwh",
            "The price of what it discharges. Blank: a hybrid's discharge less charge is paid at "
            "its generator's price.",
            "currency/MWh",
            default=None,
        ),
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
        "The price of resource adequacy that the contracts do not supply.",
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
    Column(
        "cost_view",
        "What is minimised: the contracts' cost, or the net cost with load bought and generation sold.",
        kind="text",
        choices=("contract", "net"),
        default="contract",
    ),
    Column(
        "optimise_adequacy",
        "Minimise the cost of resource adequacy too. Otherwise it is only reported.",
        kind="flag",
        default=False,
    ),
    Column(
        "count_grid_clean",
        "Count the grid_clean_share of grid power towards an hourly goal.",
        kind="flag",
        default=False,
    ),
    Column(
        "charge_from_grid",
        "If false, a zone's batteries charge at most what its generators give in that step.",
        kind="flag",
        default=True,
    ),
    replace(
        EXCESS,
        name="max_annual_excess",
        meaning="The share by which all supply, net of storage losses, may exceed all demand.",
    ),
    replace(
        EXCESS,
        name="max_hourly_excess",
        meaning="The most surplus of each zone, summed step by step, as a share of its demand.",
    ),
    common.CAPS_EVERY_YEAR,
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
        *OFFER_CHECKS,
        no_effect(
            "parameters",
            PARAMETERS,
            "optimise_adequacy",
            lambda case: not case.parameters["ra_price_per_mw_month"],
            "ra_price_per_mw_month is 0.",
        ),
        no_effect(
            "parameters",
            PARAMETERS,
            "exclusive_storage charge_from_grid",
            lambda case: case.tables["storage"].empty,
            "the table storage has no rows.",
        ),
    ),
)
