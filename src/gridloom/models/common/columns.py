"""Input columns that mean the same in several models."""

from gridloom.inputs.schema.declare import NO_LIMIT, Column, Usual

PER_KW = "Is it per kW? Multiply by 1,000."
PER_KWH = "Is it per kWh? Multiply by 1,000."
FREE_CAPITAL = "capital that lasts for ever costs nothing at a discount rate of 0."
FUEL_PRICE = Usual(0.5, NO_LIMIT, f"Fuel is seldom this cheap. {PER_KWH}")
SHORTAGE_COST = Usual(20, NO_LIMIT, PER_KWH)

NAME = Column("name", "The name used in results.", kind="text")
DEMAND = Column(
    "demand_mw", "Demand, as the step's average.", "MW", at_least=0, usual=Usual(0, 3e6, "Is it in kW or W?")
)
PROFILE = Column(
    "profile",
    "Output per unit of capacity.",
    "fraction",
    at_least=0,
    usual=Usual(0, 1, "A profile is output per unit of capacity. Is it in per cent, or in MW?"),
)
LIFETIME = Column(
    "lifetime_years", "The years over which capital is paid off.", "years", above=0, unlimited=True
)
DISCOUNT_RATE = Column(
    "discount_rate",
    "The yearly cost of capital.",
    "fraction",
    at_least=0,
    below=1,
    usual=Usual(0, 0.3, "It is a fraction: for 7 %, write 0.07."),
)
CAPEX = Column("capex_per_mw", "Capital cost.", "currency/MW", at_least=0, usual=Usual(1e4, NO_LIMIT, PER_KW))
FIXED_OM = Column(
    "fixed_om_per_mw_year",
    "Fixed operation and maintenance.",
    "currency/MW/year",
    default=0.0,
    at_least=0,
    usual=Usual(500, NO_LIMIT, PER_KW),
)
VARIABLE_OM = Column(
    "variable_om_per_mwh",
    "Variable operation and maintenance.",
    "currency/MWh",
    default=0.0,
    usual=Usual(0.01, NO_LIMIT, PER_KWH),
)
MIN_MW = Column("min_mw", "The least capacity to build.", "MW", default=0.0, at_least=0, not_above="max_mw")
MAX_MW = Column("max_mw", "The most capacity to build.", "MW", default=NO_LIMIT, at_least=0)
ROUND_TRIP = Column(
    "round_trip_efficiency", "Energy out per unit of energy in.", "fraction", above=0, at_most=1
)
SELF_DISCHARGE = Column(
    "self_discharge_per_hour",
    "The share of stored energy lost each hour.",
    "fraction",
    default=0.0,
    at_least=0,
    below=1,
    usual=Usual(0, 0.25, "Is it in per cent, or the share kept? Solvers can err on such a store."),
)
DURATION = Column("duration_hours", "Energy capacity over power.", "hours", above=0)
CAPS_EVERY_YEAR = Column(
    "caps_every_year",
    "With many years: caps and shares hold in each year, and not just in the mean year.",
    kind="flag",
    default=False,
)
CO2_PRICE = Column(
    "co2_price_per_t",
    "The price of emissions.",
    "currency/t",
    default=0.0,
    at_least=0,
    usual=Usual(0.5, NO_LIMIT, "Is it per kg? Multiply by 1,000."),
)
