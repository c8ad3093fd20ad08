"""What else costs nearly the same."""

import pandas as pd

from gridloom.reports.blocks import Block, Field, Rows, Section, Spans
from gridloom.reports.numbers import quantity
from gridloom.reports.solved_case import SolvedCase
from gridloom.reports.words import capacity_title

# Below this share of the largest size in its unit, a size is the solver's rounding.
NOTHING = 1e-6


def range_sentence(solved: SolvedCase) -> str:
    """A technology is indispensable only if a bound proves it, and optional only if a design shows it."""
    if "ranges" not in solved.tables:
        return ""
    table, entry = solved.tables["ranges"], solved.summary["ranges"]
    noise = NOTHING * table.groupby("unit")["optimum"].transform("max").clip(lower=1)
    largest = dict(zip(zip(table["technology"], table["quantity"], strict=True), noise, strict=True))
    needed = {
        end["technology"]
        for end in entry["ends"]
        if end["side"] == "least" and (end["bound"] or 0) > largest[end["technology"], end["quantity"]]
    }
    absent = (table["least"] <= noise).groupby(table["technology"], sort=False).all()
    kinds = {
        "indispensable": [name for name in absent.index if name in needed],
        "optional": [name for name in absent.index if absent[name] and name not in needed],
        "undecided": [name for name in absent.index if not absent[name] and name not in needed],
    }
    parts = [
        f"{_listed(names)} {'are' if names[1:] else 'is'} {kind}" for kind, names in kinds.items() if names
    ]
    within = f"Within {quantity(entry['slack'], '%')} of the least cost"
    return f"{within}, {'; '.join(parts)}." if parts else "No size is left to choose, so there are no ranges."


def range_section(solved: SolvedCase) -> Section | None:
    if "ranges" not in solved.tables:
        return None
    table, budget = solved.tables["ranges"], quantity(solved.summary["ranges"]["budget"], "currency")
    blocks: list[Block] = [
        f"{range_sentence(solved)} Each end of a bar is a whole design that costs at most {budget}. "
        "The ends of different bars are different designs, so they cannot be combined."
    ]
    for (kind, unit), rows in table.groupby(["quantity", "unit"], sort=False):
        spans = {row.technology: (row.least, row.optimum, row.most) for row in rows.itertuples()}
        blocks.append(Spans(capacity_title(str(kind)), spans, unit=str(unit), table="ranges"))
    names = [Field(name, name.capitalize()) for name in table.columns]
    return Section(
        "Ranges", [*blocks, Rows("Least and most", table, names, table="ranges"), _designs(solved)]
    )


def _designs(solved: SolvedCase) -> Rows:
    """A row for each end, and a column for each ranged total."""
    sizes, ranged = solved.tables["alternatives"], solved.tables["ranges"]
    built = solved.tables["capacities"]
    technology = dict(zip(built["asset"], built.get("technology", built["asset"]), strict=True))
    if "technology" not in built and "technology" in (
        sites := solved.case.tables.get("sites", pd.DataFrame())
    ):
        technology |= dict(zip(sites["name"], sites["technology"], strict=True))
    solved_ends = {(end["technology"], end["quantity"]) for end in solved.summary["ranges"]["ends"]}
    totals = [row for row in ranged.itertuples() if (row.technology, row.quantity) in solved_ends]
    rows = []
    for (name, kind, side), own in sizes.groupby(["technology", "ranged", "end"], sort=False):
        if (name, kind) in solved_ends:
            sums = own.groupby([own["asset"].map(technology), "quantity"])["value"].sum()
            values = (sums.get((total.technology, total.quantity)) for total in totals)
            rows.append((f"{str(side).capitalize()} {name} {kind}", own["cost"].iloc[0], *values))
    fields = [Field("0", "End"), Field("1", "Cost", "currency", 5)]
    fields += [Field(str(at), f"{t.technology} {t.quantity}", str(t.unit)) for at, t in enumerate(totals, 2)]
    frame = pd.DataFrame(rows, columns=[field.name for field in fields])
    return Rows("The design at each end", frame, fields, table="alternatives")


def _listed(names: list[str]) -> str:
    return " and ".join(filter(None, [", ".join(names[:-1]), names[-1]]))
