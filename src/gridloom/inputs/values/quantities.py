"""The units of series: finding them in a text, and converting between them."""

import re
import unicodedata
from functools import lru_cache
from typing import NamedTuple

MMBTU = 0.29307107  # MWh
_PREFIXES = {"": 1e-6, "k": 1e-3, "M": 1, "G": 1e3, "T": 1e6, "万k": 10, "千k": 1}
_CURRENCIES = (
    "EUR USD GBP CHF JPY CAD AUD NZD BRL INR DKK SEK NOK PLN CZK HUF RON CNY KRW ZAR MXN $ € £ ¥ 円 元"
)
# Sizes are in MW, MWh, a currency, tonnes, m³ and hours.
_KINDS: dict[str, dict[str, float]] = {
    "power": {f"{prefix}W": size for prefix, size in _PREFIXES.items()},
    "energy": {f"{prefix}Wh": size for prefix, size in _PREFIXES.items()}
    | {"kJ": 1 / 3.6e6, "MJ": 1 / 3600, "GJ": 1 / 3.6, "TJ": 1 / 3.6e-3}
    | {"Btu": MMBTU / 1e6, "kBtu": MMBTU / 1e3, "MMBtu": MMBTU, "therm": MMBTU / 10, "Dth": MMBTU},
    "reactive power": {f"{p}{unit}": 1 for p in "kM" for unit in ("VA", "VAh", "var", "varh")},
    "money": dict.fromkeys((*_CURRENCIES.split(), "currency", "euro", "dollar", "Rs", "yen"), 1.0)
    | dict.fromkeys(("cent", "ct", "c", "¢", "pence", "p", "öre", "øre", "ore", "Rp"), 0.01),
    "mass": {"g": 1e-6, "kg": 1e-3, "t": 1, "tonne": 1, "lb": 0.45359237e-3},
    "volume": {"m3": 1, "l": 1e-3, "litre": 1e-3, "liter": 1e-3},
    "area": {"m2": 1},
    "time": {"s": 1 / 3600, "min": 1 / 60, "h": 1, "hr": 1, "hour": 1, "d": 24, "day": 24}
    | dict.fromkeys(("a", "yr", "year"), 8760),
    "share": {"%": 0.01, "percent": 0.01, "pct": 0.01, "pu": 1, "fraction": 1},
}
_SPELLINGS = (
    (r"(?<=[a-z])(?=(?:[MG]W|kW)(?:h|p)?(?![a-z]))", " "),  # LoadMW
    (r"(?i)(?:(k)ilo|(m)ega|(g)iga|(t)era)[ _-]?watts?", r"\1\2\3\4W"),
    (r"(?i)(?<![a-z])watts?", " (W"),
    (r"(?i)(?<![a-z])([kmgt]?w)(?:[ _·-]?(?:h(?:ou)?rs?|stunden?)|[·-]h)(?![a-z])", r"\1h"),
    (r"(?i)(?<![a-z])([kmgt]?wh?)(?:p|el?|th|ac|dc)(?![a-z])(?<!we)", r"\1"),
    (r"(?i)[ _]?co2[ _-]?(?:eq?)?(?![a-z])", ""),
    (r"(?i)(?<![a-z])p\.u\.?|per unit(?!\w)", "pu"),
    (r"(?i)per ?cent(?:age)?", "percent"),
    (r"(?i)(?<![a-z])(?:per|pro|je)(?![a-z])", "/"),
    (r"(?i)(?<![a-z])(\w+) ?\^?[-−]1(?!\d)", r"/\1"),
)
_TOKEN = re.compile(r"m[23](?!\d)|[万千]?[a-zöø]+|\d+(?:[.,]\d+)*|[/%$€£¥¢円元(_]")


class Unit(NamedTuple):
    symbol: str
    kind: str  # such as "energy" or "money/energy"
    size: float


_ATOMS = {
    symbol.casefold(): Unit(symbol, kind, size)
    for kind, sizes in _KINDS.items()
    for symbol, size in sizes.items()
}
_ATOMS |= {
    f"{name}s": _ATOMS[name] for name in ("therm", "cent", "euro", "dollar", "lb", "tonne", "hour", "min")
}


@lru_cache(maxsize=4096)
def find_units(text: str, alone: bool = False) -> tuple[Unit, ...]:
    """The units in a header or, if `alone`, in a text that is meant as a unit.

    Amid other words, W may be the west and TW Taiwan, and 5 MW is the size of a plant.
    """
    text = unicodedata.normalize("NFKC", text[:200])
    if not re.search(r"(?i)w|j|btu|therm|dth|va|m3|%|per|pct|p\.?u|fraction|/", text) and not alone:
        return ()
    for pattern, spelling in _SPELLINGS:
        text = re.sub(pattern, spelling, text)
    marked = _TOKEN.findall(text.casefold())
    tokens = [(token, marked[at - 1] if at else "") for at, token in enumerate(marked) if token not in "(_"]
    found, at = [], 0
    while at < len(tokens):
        (token, before), unit = tokens[at], _ATOMS.get(tokens[at][0])
        below, length = _divisor(unit, [token for token, _ in tokens[at + 1 : at + 4]])
        if unit and below:
            kind = "power" if (unit.kind, below.kind) == ("energy", "time") else f"{unit.kind}/{below.kind}"
            found.append(Unit(f"{unit.symbol}/{below.symbol}", kind, unit.size / below.size))
        elif unit and unit.kind not in ("money", "mass", "time", "area"):
            sized = before[:1].isdigit() and not re.fullmatch(r"(?:19|20)\d\d", before)
            plain = token not in ("w", "tw", "l", "pu", "mj", "tj", "kj") or before == "("
            if not sized and (alone or plain or (before == "_" and at == len(tokens) - 1 and token == "w")):
                found.append(unit)
        at += 1 + length
    return tuple(found)


def _divisor(unit: Unit | None, tokens: list[str]) -> tuple[Unit | None, int]:
    """What follows in "/MWh", "/15 min" or, after a currency, "_mwh"; and how many tokens it is."""
    first, second, third = (*tokens, "", "", "")[:3]
    if unit and first == "/" and second in _ATOMS:
        return _ATOMS[second], 2
    if unit and first == "/" and second.isdigit() and int(second) and (below := _ATOMS.get(third)):
        return Unit(f"{second} {below.symbol}", below.kind, int(second) * below.size), 3
    worded = unit and unit.kind in ("money", "mass") and unit.symbol not in ("c", "p", "t", "ct", "ore")
    if worded and first in _ATOMS and _ATOMS[first].kind == "energy":
        return _ATOMS[first], 1
    return None, 0


def currency_of(unit: Unit) -> str:
    sign = unit.symbol.partition("/")[0]
    return {"€": "EUR", "£": "GBP", "円": "JPY"}.get(sign, sign) if sign in _CURRENCIES.split() else ""


class Conversion(NamedTuple):
    factor: float
    per_step: bool = False  # an amount in each step, to be divided by the step's hours too


def conversion(unit: Unit, declared: str) -> Conversion | None:
    """From `unit` to the one that a column declares. None if it measures something else."""
    target = next(iter(find_units(declared, alone=True)), None)
    if target is None:
        return None
    factor, kinds = float(f"{unit.size / target.size:.15g}"), (unit.kind, target.kind)
    if unit.kind == target.kind or kinds in (("power/power", "share"), ("money/power", "money/energy")):
        return Conversion(factor)
    if kinds in (("energy", "power"), ("volume", "volume/time"), ("energy/power", "share")):
        return Conversion(factor, per_step=True)
    if kinds == ("energy", "money/energy"):  # as in price_kwh
        return Conversion(float(f"{1 / unit.size / target.size:.15g}"))
    return None


def without_unit(header: str) -> str:
    """ "load_kw" is "load". Empty if the header does not end in a unit."""
    words = re.split(r"[\W_]+", header.strip("])"))
    if words[-1].casefold() not in _ATOMS:
        return ""
    for at in range(max(len(words) - 3, 1), len(words)):
        tail = [word.casefold() for word in words[at:] if word.casefold() != "per"]
        units = find_units("_" + "_".join(words[at:])) if _ATOMS.keys() >= set(tail) else ()
        # The min of hydro_min_mw is no part of its unit.
        if units and len(tail) == 1 + units[0].symbol.count("/"):
            return " ".join(words[:at])
    return ""
