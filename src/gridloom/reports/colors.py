"""One colour per asset, from the colour-blind-safe palettes of Okabe and Ito and of Paul Tol."""

import re
from collections import Counter
from collections.abc import Iterable, Mapping

from gridloom.reports.blocks import Key

ORANGE, SKY, GREEN, YELLOW = "#e69f00", "#56b4e9", "#009e73", "#f0e442"
BLUE, VERMILION, PINK = "#0072b2", "#d55e00", "#cc79a7"
INDIGO, WINE, OLIVE, TEAL, SAND = "#332288", "#882255", "#999933", "#44aa99", "#ddcc77"
PURPLE, FOREST, CHARCOAL, ICE = "#aa4499", "#117733", "#4d4d4d", "#bbccee"
PALETTE = (
    *(BLUE, ORANGE, GREEN, PINK, SKY, VERMILION, INDIGO, SAND),
    *(WINE, TEAL, OLIVE, YELLOW, PURPLE, FOREST, CHARCOAL, ICE),
)

# Readers expect a yellow sun and blue water. The first match counts, so that "solar_battery" is storage.
CUSTOMARY = (
    (r"batter|stor|bess|li.?ion|lithium|phs|pumped|caes|compressed", (GREEN, PURPLE, FOREST, OLIVE, TEAL)),
    (r"hydrogen|h2|fuel.?cell|sofc", (PURPLE, INDIGO, PINK)),
    (r"solar|pv|csp", (ORANGE, YELLOW, SAND)),
    (r"wind|shore", (SKY, INDIGO, ICE)),
    (r"hydro|water", (BLUE, ICE)),
    (r"nuclear", (PINK, PURPLE)),
    (r"gas|cgt|combined.?cycle|engine|peaker", (VERMILION, WINE)),
    (r"coal|lignite|oil|diesel|shale", (CHARCOAL, WINE, OLIVE)),
    (r"bio|geotherm", (OLIVE, FOREST)),
)

# A user's own colour reaches the page only in one of these forms.
CSS_COLOR = re.compile(r"#([0-9a-f]{3}){1,2}|[a-z]{3,20}", re.IGNORECASE)

# Cost categories are not assets, so they keep to tones that no asset has.
CATEGORY_COLORS = (
    *("#1f3a5f", "#6f8fb3", "#c3d0df", "#8c5a2b", "#d2a679", "#5c5c5c"),
    *("#a6a6a6", "#efdcc3", "#2f5d5a", "#9cc2bb", "#5e4a6b", "#bfaecb"),
)


def category_color(place: int) -> str:
    return CATEGORY_COLORS[place % len(CATEGORY_COLORS)]


class Palette:
    """Distinct colours while they last, customary where a name suggests one.

    All `assets` on offer get theirs first, built or not, so the scenarios of a data set agree.
    """

    def __init__(
        self,
        assets: Iterable[str] = (),
        groups: Mapping[str, str] | None = None,
        own: Mapping[str, str] | None = None,
    ) -> None:
        self._groups = groups or {}
        self._colors = {name: color for name, color in (own or {}).items() if CSS_COLOR.fullmatch(color)}
        names = sorted({self._groups.get(name) or name for name in assets})
        # The first of each kind chooses before the second of any, and names of no kind choose last.
        kinds: Counter[tuple[str, ...]] = Counter()
        turns = {}
        for name in names:
            kinds[kind := _customary(name)] += 1
            turns[name] = kinds[kind] if kind else len(names) + 1
        for name in sorted(names, key=turns.__getitem__):
            self._assigned(name)

    def of(self, key: Key | str) -> str:
        if isinstance(key, Key):
            return key.color if key.like is None else self.of(key.like)
        if key in self._colors:
            return self._colors[key]
        return self._assigned(self._groups.get(key) or key)

    def fill(self, key: Key | str) -> str:
        """An area's colour, which is paler for an asset in another role."""
        color = self.of(key)
        if not (isinstance(key, Key) and key.like and color.startswith("#")):
            return color
        channels = bytes.fromhex(color[1:] if len(color) == 7 else "".join(2 * digit for digit in color[1:]))
        return "#" + bytes((channel + 255) // 2 for channel in channels).hex()

    def _assigned(self, name: str) -> str:
        if name not in self._colors:
            uses = Counter(self._colors.values())
            self._colors[name] = min((*_customary(name), *PALETTE), key=uses.__getitem__)
        return self._colors[name]


def _customary(name: str) -> tuple[str, ...]:
    return next((colors for words, colors in CUSTOMARY if re.search(words, str(name).lower())), ())


def shade(place: int, count: int) -> str:
    """For the ordered values of a swept parameter: from light blue to dark."""
    share = place / (count - 1) if count > 1 else 1.0
    return "#" + "".join(f"{round(a + (b - a) * share):02x}" for a, b in ((150, 16), (186, 44), (222, 84)))
