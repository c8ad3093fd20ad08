"""The rows of the table `series` that would settle a missing or ambiguous series."""

import csv
import io
from collections.abc import Iterable

from gridloom.inputs.dataset.contents import Dataset, Offer
from gridloom.inputs.schema.declare import Column
from gridloom.inputs.schema.standard import SERIES
from gridloom.inputs.values.names import clipped, key
from gridloom.inputs.values.quantities import conversion, find_units

SHOWN = 6
_ALIKE = (
    {"demand", "load", "consumption", "usage", "totaldemand", "nd", "netzlast", "verbrauch", "consommation"},
    {"price", "prices", "lmp", "lbmp", "rrp", "preis", "prix", "spp"},
    {"solar", "pv", "sun", "photovoltaik", "solaire", "p", "electricity"},
    {"wind", "eolien", "onshore", "offshore", "electricity"},
)
_SECOND_BEST = {
    "forecast",
    "forecasted",
    "prognose",
    "prévision",
    "imputed",
    "congestion",
    "loss",
    "losses",
    "h",
}


def written(dataset: Dataset, rows: list[dict[str, str]]) -> str:
    """The end of a sentence, then a header and the rows, each on a line, as the user's table has them."""
    present = dataset.series_headers
    needed = [column.name for column in SERIES.columns if any(row.get(column.name) for row in rows)]
    headers = [*present, *(name for name in needed if name not in map(key, present))]
    stream = io.StringIO()
    lines = [headers, *([row.get(key(header), "") for header in headers] for row in rows)]
    csv.writer(stream, delimiter=dataset.series_separator, lineterminator="\n").writerows(lines)
    table = "".join(f"\n      {line}" for line in stream.getvalue().split("\n")[:-1])
    return f"in {dataset.origins.get('series', 'a table series, such as series.csv')}:{table}"


def choice(dataset: Dataset, name: str, column: Column, offers: Iterable[Offer]) -> str:
    """A sentence that lists the likeliest candidates as rows. Empty if there is none."""
    wanted = {*key(name).split("_"), *key(column.name).split("_")} - {"mw", "kw"}
    wanted = wanted.union(*(words for words in _ALIKE if words & wanted))

    def likeness(text: str) -> float:
        words = set(key(text).split("_"))
        return 2 * bool(words & wanted) + (key(text) == key(name)) - bool(words & _SECOND_BEST - wanted)

    scored = []
    for offer in offers:
        conditions = sorted(offer.filters, key=lambda text: -likeness(text.rpartition("=")[2]))
        for header in offer.headers:
            fits = [conversion(unit, column.unit) is not None for unit in find_units(header)]
            score = likeness(header) + (0 if not fits else 1 if any(fits) else -1)
            for condition in conditions[:SHOWN] or [""]:
                both = " & ".join(filter(None, (offer.pointer.get("filter"), condition)))
                row = {**offer.pointer, "name": name, "column": header, "filter": both}
                if column.unit == "fraction" and header == "P" and "H_sun" in offer.headers:
                    row["unit"] = "W/kW"  # PVGIS gives the watts of a plant that is 1 kWp unless changed
                scored.append(
                    (-score - likeness(condition.rpartition("=")[2]), row, len(conditions[SHOWN:]) / SHOWN)
                )
    scored = [entry for entry in scored if "".join(entry[1].values()).isprintable()]
    if not scored:
        return ""
    rows = [row for _, row, _ in sorted(scored, key=lambda entry: entry[0])[:SHOWN]]
    count = len(scored) + round(sum(hidden for *_, hidden in scored))
    if count == 1:
        return f"If it is {clipped(rows[0]['column'])}, write this row {written(dataset, rows)}"
    which = f"the {count:,} candidates" if count == len(rows) else f"the likeliest of {count:,} candidates"
    return f"These are {which}. Write one of the rows {written(dataset, rows)}"
