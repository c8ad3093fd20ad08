"""One colour per asset, from the colour-blind-safe palettes of Okabe and Ito and of Paul Tol."""

import re
from collections.abc import Iterable, Mapping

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
    (r"batter|stor|bess|li.?ion|phs|caes", (GREEN, TEAL, FOREST, OLIVE)),
    (r"hydrogen|h2|fuel.?cell|sofc", (PURPLE, INDIGO, PINK)),
    (r"solar|pv|csp", (ORANGE, YELLOW, SAND)),
    (r"wind|shore", (SKY, INDIGO, ICE)),
    (r"hydro|water", (BLUE, ICE)),
    (r"nuclear", (PINK, PURPLE)),
    (r"gas|cgt|engine|peaker", (VERMILION, WINE)),
    (r"coal|lignite|oil|diesel|shale", (CHARCOAL, WINE, OLIVE)),
    (r"bio|geotherm", (OLIVE, FOREST)),
)

# Cost categories are not assets, so they keep to tones that no asset has.
CATEGORY_COLORS = ("#1f3a5f", "#6f8fb3", "#c3d0df", "#8c5a2b", "#d2a679", "#5c5c5c", "#a6a6a6", "#efdcc3")


def category_color(place: int) -> str:
    return CATEGORY_COLORS[place % len(CATEGORY_COLORS)]


def assign(names: Iterable[str]) -> dict[str, str]:
    """Distinct colours while the palette lasts, customary where the name suggests one."""
    wishes = {
        name: next((colors for words, colors in CUSTOMARY if re.search(words, name.lower())), ())
        for name in names
    }
    uses = dict.fromkeys(PALETTE, 0)
    chosen = {}
    for name in sorted(wishes, key=lambda name: not wishes[name]):
        chosen[name] = min((*wishes[name], *PALETTE), key=uses.__getitem__)
        uses[chosen[name]] += 1
    return chosen


def valid(colors: Mapping[str, str]) -> dict[str, str]:
    """The user's own colours that are written as a CSS name or in hexadecimal."""
    form = re.compile(r"#([0-9a-f]{3}){1,2}|[a-z]{3,20}", re.IGNORECASE)
    return {name: color for name, color in colors.items() if form.fullmatch(color)}
