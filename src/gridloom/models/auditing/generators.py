"""The checks of generators."""

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from gridloom.models.auditing.audit import column_of
from gridloom.models.auditing.books import Books


def chosen_capacity(books: Books, units: pd.DataFrame, name: str) -> np.ndarray:
    capacity = books.capacity("power", units)
    books.within(name, capacity, column_of(units, "min_mw"), column_of(units, "max_mw"))
    return capacity


def output_within(
    books: Books, units: pd.DataFrame, name: str, low: ArrayLike, high: ArrayLike
) -> np.ndarray:
    """The units' output, which also goes into their zones' balance."""
    output = books.steps("generation", "output_mw", units["name"])
    books.within(name, output, low, high)
    books.given += books.in_zones(units, output)
    return output


def curtailable_output(
    books: Books, units: pd.DataFrame, name: str, available: np.ndarray, varies: ArrayLike = True
) -> np.ndarray:
    """What a unit whose supply `varies` leaves unused is curtailed."""
    output = output_within(books, units, name, 0, available)
    curtailed = books.steps("generation", "curtailment_mw", units["name"])
    books.equal("curtailment", output + curtailed, np.where(varies, available, output))
    return output
