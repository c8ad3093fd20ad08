"""How a column of results is shown in a sheet: its unit, its number format and its width."""

import re

import numpy as np
import pandas as pd

from gridloom.reports.numbers import decimals, noise
from gridloom.reports.workbooks.cells import is_dated

WIDEST = 60
# Results carry their units in their names. The first pattern that ends a name gives its unit.
UNITS = {
    "per_mwh": "currency/MWh",
    "per_t": "currency/t",
    "per_point": "currency/point",
    "m3_per_hour": "m³/h",
    "kg_per_h": "kg/h",
    "gal_per_h": "gal/h",
    r"per_\w+|marginal_cost": "",  # of a policy, whose row says per what
    "mwh": "MWh",
    "kwh": "kWh",
    "mw": "MW",
    "kw": "kW",
    "m3": "m³",
    "emissions_t": "t",
    "temp_c": "°C",
    "hours": "h",
    "years": "years",
    "build_s|solve_s": "s",
    "mb": "MB",
    r"share|share_matched|share_storage_\w+|capacity_factor|efficiency|cfe_score|reserve_margin|irr|gap": "%",
    "cost|revenue|rent|payment|saving|npv|uncovered_loss|objective|bound": "currency",
}


def unit_of(name: str) -> str:
    """Nothing for counts, for text, and where each row gives its own unit."""
    return next((unit for ending, unit in UNITS.items() if re.search(f"(^|_)({ending})$", name)), "")


def typed(column: pd.Series) -> pd.Series:
    """The tables give months as text."""
    if column.name == "month" and column.astype(str).str.fullmatch(r"(19|2\d)\d\d-\d\d").all():
        return pd.to_datetime(column, format="%Y-%m")
    return column


def look(column: pd.Series, unit: str) -> tuple[str, int]:
    """The number format, and the characters that the widest cell needs."""
    if is_dated(column):
        return ("yyyy-mm", 7) if column.name == "month" else ("yyyy-mm-dd hh:mm", 16)
    if column.dtype.kind not in "iuf":
        return "General", min(max((len(str(value)) for value in column.unique()), default=0), WIDEST)
    if column.name in ("year", "hour"):
        return "General", 6
    return number_look(column.to_numpy(float, na_value=np.nan), unit)


def number_look(values: np.ndarray, unit: str) -> tuple[str, int]:
    """Only the display is rounded. One outlier must not take the digits of all the others."""
    if unit == "%":
        return "0.00%", 9
    sizes = abs(values[np.isfinite(values)])
    largest = float(sizes.max(initial=0))
    sizes = sizes[sizes > noise(largest)]
    whole = (sizes == sizes.round()).all()
    places = 0 if whole else max(decimals(largest), decimals(float(np.median(sizes)), 3))
    return f"#,##0.{'0' * places}".rstrip("."), len(f"-{largest:,.{places}f}")
