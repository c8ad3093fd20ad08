"""How time and memory grow with the number of zones, on two threads."""

from collections.abc import Iterator
from pathlib import Path

from growth import grown_row
from measure import measure

CASES = {1: "expansion-us-2016", 3: "zones-new-england", 10: "zones-europe-10", 28: "zones-europe-28"}


def grow(cases: Path) -> Iterator[tuple[str, bool]]:
    """Each is a real system's whole year, so they differ in more than their size."""
    first = None
    for count, inputs in CASES.items():
        scenario = {"model": "expansion", "inputs": str(cases / inputs), "solver": {"threads": 2}}
        result = measure("with_gridloom", scenario)
        size = f"{count} zone{'s' * (count > 1)}"
        yield grown_row(inputs, size, result, first), result.status == "optimal"
        first = first or result
