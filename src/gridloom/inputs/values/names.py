"""Matching the names that people type to the names that we know."""

import re
import unicodedata
from collections.abc import Iterable
from difflib import get_close_matches
from functools import lru_cache

_NOTES = re.compile(r"(^|_)(note|comment|remark|description|source|reference|meaning)s?(_|$)")


@lru_cache(maxsize=4096)
def key(name: str) -> str:
    """The name without its letter case, spaces and punctuation: "Demand (MW)" is demand_mw."""
    return re.sub(r"[\W_]+", "_", unicodedata.normalize("NFKC", name).casefold()).strip("_")


def squeezed(name: str) -> str:
    """For names of files and folders, whose words may also run together: "Time series" is timeseries."""
    return key(name).replace("_", "")


def is_notes(name: str) -> bool:
    return _NOTES.search(key(name)) is not None


def nearest(name: str, known: Iterable[str], cutoff: float = 0.6) -> str | None:
    """The known name that is spelt most like `name`, or of which one is the other's beginning."""
    by_key = {key(candidate): candidate for candidate in known}
    typed = key(name)[:100]
    for match in get_close_matches(typed, by_key, n=1, cutoff=cutoff):
        return by_key[match]
    begun = (k for k in by_key if k.startswith(f"{typed}_") or typed.startswith(f"{k}_"))
    return by_key.get(next(begun, None))  # type: ignore[arg-type]


def misspelling_of(name: str, absent: Iterable[str]) -> str | None:
    """The absent name that `name` was probably meant to be."""
    if is_notes(name):
        return None
    absent = list(absent)
    return nearest(name, absent, cutoff=0.8) or next((n for n in absent if _reworded(name, n)), None)


def _reworded(name: str, known: str) -> bool:
    """As eff is of efficiency, and both mw_max and "Maximum capacity (MW)" are of max_mw."""
    typed, words = key(name).split("_"), key(known).split("_")

    def alike(one: str, other: str) -> bool:
        short, long = sorted((one, other), key=len)
        return short == long or (len(short) >= 3 and long.startswith(short))

    if len(words) == 1:
        return len(typed) == 1 and alike(typed[0], words[0])
    return all(any(alike(word, other) for other in typed) for word in words)


def suggest(name: str, known: Iterable[str]) -> str:
    """A sentence that offers the nearest name or, failing that, the choice."""
    known = list(dict.fromkeys(known))
    if match := nearest(name, known):
        return f"Did you mean {clipped(match)}?"
    return f"The choice is: {listed(known, 12)}." if known else "There is none to choose from."


def listed(names: Iterable[str], most: int = 5) -> str:
    names = list(names)
    more = f" and {len(names) - most:,} more" if len(names) > most else ""
    return ", ".join(clipped(name) for name in names[:most]) + more


def clipped(text: str) -> str:
    """A user's text, made fit for one line of a terminal."""
    text = "".join(letter if letter.isprintable() else " " for letter in text[:81])
    return text if len(text) <= 80 else f"{text[:77]}..."


def and_more(count: int, what: str = "") -> str:
    return f" The same goes for {count:,} more{what and ' '}{what}." if count > 0 else ""
