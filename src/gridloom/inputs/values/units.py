"""Units that a file states, in a row of their own or in brackets after a header."""

import re

from gridloom.inputs.values.names import key

_WORDS = (
    r"[kmgt]?w[hp]?(?:_?(?:el?|th|ac|dc))?|mm?btu|[gm]j|therms?|[km]?t(?:co2e?)?|ton(?:ne)?s?|k?g|lbs?|co2e?"
    r"|(?:kilo|mega|giga)?watts?|h|hrs?|hours?|min|days?|months?|a|yrs?|years?|m3|m³|gal|l|°?c|k|deg|p\.?u\.?"
    r"|per|of|fuel|units?"
    r"|fraction|share|ratio|percent|factor|cf|cycles|currency|[km]?(?:usd|eur|gbp|chf)|us|million|thousand"
    r"|text|name|string|str|float|int|integer|number|flag|bool|boolean|yes|no|none|n/a|series"
    r"|utc|local|time|date|datetime|timestamp|iso|yyyy|mm|dd|hh|ss"
)
_UNIT = re.compile(rf"(?:(?:{_WORDS})(?![^\W\d])|[-–—/%$€£¥*·:,.\s\d])++", re.IGNORECASE)
_BRACKETS = re.compile(r"(.*?)\s*[(\[]([^()\[\]]*)[)\]]")
_POWER = re.compile(r"(?<![a-z])([kmgt]?)w(?:h|p|e|el|th)?(?![a-z])")
_MONEY = r"(?:[$€£]|usd|eur|gbp|chf)"
_MULTIPLE = re.compile(
    r"(?<![a-z])(?:(?:thousand|[mb]illion)s?|mio|mn|mln|bn|tsd)(?![a-z])|(?<!\d)(?:1[,. ]?)?000|10\^|1e\d"
)
_MONEY_MULTIPLE = re.compile(
    rf"(?<![a-z])(?:(?:[kmt]|mm) ?{_MONEY}|(?:us)?{_MONEY} ?(?:k|mm?)|(?<!per )cents?|ct)(?![a-z])|¢"
)
_WATTS = re.compile(r"(?:(k)ilo|(m)ega|(g)iga|(t)era)?watts?(?:[- ]?(h)ours?)?")
_RELATIVE = re.compile(r"%|p\.?u\.?|per unit|per ?cent|fraction")
_MASS = re.compile(r"(?<![a-z])(k?g|lb|[km]?t)(?:s|co2e?|onnes?|ons?)?(?![a-z])")


def looks_like_unit(text: str) -> bool:
    bracketed = _BRACKETS.fullmatch(text[:60])
    return bool(bracketed and not bracketed[1]) or (len(text) < 60 and _UNIT.fullmatch(text) is not None)


def split_unit(header: str) -> tuple[str, str]:
    """ "capex [€/MW]" is ("capex", "€/MW")."""
    match = _BRACKETS.fullmatch(header) if len(header) < 200 else None
    return (match[1], match[2]) if match and match[1] else (header, "")


def conflict(stated: str, declared: str) -> str | None:
    """Why numbers in the `stated` unit would be misread as `declared`, if they would."""
    ours, theirs = declared.casefold(), _WATTS.sub(r"\1\2\3\4w\5", stated.casefold())
    differs = bool(ours and _MULTIPLE.search(theirs))
    differs |= bool("currency" in ours and _MONEY_MULTIPLE.search(theirs))
    differs |= bool(is_dimensional(declared) and _RELATIVE.fullmatch(theirs))
    for pattern in (_POWER, _MASS):
        expected, found = pattern.findall(ours), pattern.findall(theirs)
        differs |= bool(expected and found and set(expected) != set(found))
    differs |= bool(_POWER.search(ours) and re.search(r"btu|therm\b|[gm]j", theirs))
    differs |= ours in ("years", "hours") and any(
        word in theirs for word in ("year", "month", "day", "hour", "min") if word not in ours
    )
    differs |= bool(re.search(r"/(year|month)$", ours)) and any(
        word in theirs for word in ("year", "month", "week", "day") if word not in ours
    )
    if differs:
        return f"the file gives the unit {stated}, but this is read as {declared}. Convert the values."
    return None


def is_multiple(stated: str) -> bool:
    """As thousand MW is, or k€/MWh."""
    theirs = stated.casefold()
    return bool(
        _MULTIPLE.search(theirs)
        or re.search(rf"(?<![a-z])(?:[kmt]|mm) ?{_MONEY}|{_MONEY} ?(?:k|mm?)(?![a-z])", theirs)
    )


def percent_doubt(stated: str) -> str | None:
    if "%" in stated or "percent" in stated.casefold():
        return (
            "the file gives the unit %, but values without a % sign are read as fractions: 0.5 is 50 %. "
            "If it is 0.5 %, write 0.5%."
        )
    return None


def is_dimensional(declared: str) -> bool:
    """Whether a percentage makes no sense in this unit."""
    return "/" not in declared.removeprefix("currency/") and bool(
        re.match(r"currency|[kM]Wh?$|years$|hours$|t$", declared)
    )


def misspelt(written: str, meant: str, what: str) -> str:
    convert = " and convert its values" if conflict(key(written), meant) else ""
    return (
        f"there is no such {what}. Did you mean {meant}? Then rename it{convert}. "
        "If not, put the word 'note' in its name."
    )
