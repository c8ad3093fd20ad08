"""Numbers with sensible digits, in units that suit their size."""

import math
import unicodedata
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

# A unit gives way to a larger one only at this size, so that most reports keep the units of their tables.
LARGE = 1e5
# Below this share of the largest value beside it, or below this size, a number is the solver's rounding.
NOISE_SHARE, NOISE = 1e-7, 1e-5
LADDERS = (
    ("kW", "MW", "GW", "TW"),
    ("kWh", "MWh", "GWh", "TWh"),
    ("t", "kt", "Mt", "Gt"),
    ("m³", "thousand m³", "million m³"),
    ("currency", "thousand currency", "million currency", "billion currency"),
)
_currency = ContextVar("currency", default="")


@contextmanager
def in_currency(name: str) -> Iterator[None]:
    """Within this, money has that label, in every model's sentences and in all charts and tables."""
    token = _currency.set(name)
    try:
        yield
    finally:
        _currency.reset(token)


def labelled(unit: str) -> str:
    """A unit as the reader sees it: "EUR/MWh" for "currency/MWh"."""
    return unit.replace("currency", _currency.get() or ("currency" if "/" in unit else "currency units"))


def noise(largest: float = 0.0) -> float:
    """The size up to which a number is shown as zero."""
    return max(NOISE_SHARE * largest, NOISE)


def scaled(largest: float, unit: str) -> tuple[float, str]:
    """The factor and the unit in which to show values up to `largest`."""
    factor, larger = _rung(largest, unit)
    return factor, labelled(larger)


def _rung(largest: float, unit: str) -> tuple[float, str]:
    if unit == "%":
        return 100.0, unit
    ladder = next((units[units.index(unit) :] for units in LADDERS if unit in units), (unit,))
    large = 1e6 if unit == "currency" else LARGE
    rung = min(int(math.log10(largest) // 3), len(ladder) - 1) if large <= largest < math.inf else 0
    return 1000.0**-rung, ladder[rung]


def decimals(largest: float, digits: int = 4) -> int:
    """The decimals that show `largest` to so many significant digits."""
    if not 0 < largest < math.inf:
        return 0
    return min(max(digits - 1 - math.floor(math.log10(largest)), 0), 6)


def fixed(value: float, places: int) -> str:
    return f"{value:z,.{places}f}".replace("-", "−")


def number(value: float, digits: int = 4) -> str:
    """A number by itself, without trailing zeros."""
    text = fixed(value, decimals(abs(value), digits))
    return text.rstrip("0").rstrip(".") if "." in text else text


def beside(value: float, largest: float) -> str:
    """With the decimals of the largest value in its chart, unless those would hide it."""
    places = decimals(largest)
    if abs(value) <= noise(largest):
        return "0"
    return number(value, 2) if abs(value) < 10.0**-places else fixed(value, places)


def percent(share: float) -> str:
    """To one decimal, or more where that would hide a small share or a shortfall from the whole."""
    if 0.9995 <= share < 1 - 1e-7:
        return number(100 * share, 7 if share >= 0.99995 else 4)
    return number(100 * share, 2) if 0 < abs(share) < 1e-3 else fixed(100 * share, 1)


def figure_and_unit(value: float, unit: str) -> tuple[str, str]:
    """As in ("201.5 billion", "EUR")."""
    factor, shown = _rung(abs(value), unit)
    text = number(value * factor) if abs(value * factor) > NOISE else "0"
    if unit == "%" and text == "100" and value < 1 - 1e-7:
        text = number(value * factor, 7)  # A share that falls short must not read as complete.
    if unit == "currency":
        return f"{text} {shown.removesuffix(unit)}".strip(), labelled(unit)
    return text, labelled(shown)


def quantity(value: float, unit: str) -> str:
    """For sentences: "246.7 GW", "96.2 %", "201.5 billion EUR", "$50.4 per MWh"."""
    text, shown = figure_and_unit(value, unit)
    if not unit.startswith("currency"):
        return f"{text} {shown}".strip()
    name, per = _currency.get(), unit.removeprefix("currency").replace("/", " per ", 1)
    if 0 < len(name) <= 3 and unicodedata.category(name[-1]) == "Sc":  # a sign, which stands first
        return f"{'−' * text.startswith('−')}{name}{text.removeprefix('−')}{per}"
    return f"{text} {name}".strip() + per


def gap_percent(gap: float) -> str:
    """Only a gap of nothing reads as 0."""
    return "< 0.0001" if 0 < gap < 1e-6 else number(100 * gap, 2)
