"""The pandera schemas made from declarations, and their failure cases."""

from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import pandera.pandas as pandera
from pandera.backends.pandas.checks import PandasCheckBackend
from pandera.backends.pandas.components import ColumnBackend
from pandera.backends.pandas.container import DataFrameSchemaBackend
from pandera.config import ValidationDepth, config_context
from pandera.errors import SchemaErrors

from gridloom.inputs.schema.declare import Column
from gridloom.inputs.schema.rules import rules_of

_BUILT_IN = {"column_in_dataframe": "absent", "not_nullable": "blank", "field_uniqueness": "unique"}


class Expected(NamedTuple):
    """A declared column, and what its table and the other tables ask of it."""

    column: Column
    required: bool = False
    unique: bool = False
    taken: frozenset[str] = frozenset()  # the names of other tables' assets
    known: frozenset[str] | None = None  # the rows that it may refer to
    ceiling: tuple[float, ...] = ()  # for each row, the value of `not_above`


class Breach(NamedTuple):
    field: str
    rule: str  # one of `rules_of`, or absent, blank, unique, taken, reference or order
    positions: np.ndarray


def _served_by(backend: type) -> Any:
    """Left to find its backends, pandera loads its test-data generators too, which doubles its cost."""
    return classmethod(lambda *_, **__: backend())


class _PanderaFrame(pandera.DataFrameSchema):
    get_backend = _served_by(DataFrameSchemaBackend)


class _PanderaColumn(pandera.Column):
    get_backend = _served_by(ColumnBackend)


class _PanderaCheck(pandera.Check):
    get_backend: Any = classmethod(lambda *_: PandasCheckBackend)


def pandera_schema(fields: Mapping[str, Expected]) -> pandera.DataFrameSchema:
    return _PanderaFrame({name: _pandera_column(field) for name, field in fields.items()})


def _pandera_column(field: Expected) -> pandera.Column:
    rules = rules_of(field.column)
    if field.taken:
        rules["taken"] = lambda names: np.array([name not in field.taken for name in names])
    if (known := field.known) is not None:
        rules["reference"] = lambda names: np.array([name in known for name in names])
    if field.ceiling:
        rules["order"] = lambda values: ~(values > np.array(field.ceiling))
    return _PanderaColumn(
        object if field.column.kind == "text" else float,
        [_PanderaCheck(_unless_blank(holds), name=name, ignore_na=False) for name, holds in rules.items()],
        required=field.required,
        nullable=not field.required,
        unique=field.unique,
        report_duplicates="exclude_first",
    )


def _unless_blank(holds: Callable[[np.ndarray], np.ndarray]) -> Callable[[pd.Series], pd.Series]:
    return lambda cells: cells.isna() | holds(cells.to_numpy())


def breaches(fields: Mapping[str, Expected], values: Mapping[str, np.ndarray]) -> list[Breach]:
    """Validate columns of equal length: floats with NaN, or texts with None, where there is no value."""
    series = {name: pd.Series(cells, dtype=cells.dtype, copy=False) for name, cells in values.items()}
    try:
        # An environment variable meant for another program must not switch our validation off.
        with config_context(validation_enabled=True, validation_depth=ValidationDepth.SCHEMA_AND_DATA):
            pandera_schema(fields).validate(pd.DataFrame(series, copy=False), lazy=True, inplace=True)
    except SchemaErrors as errors:
        found = []
        for error in errors.schema_errors:
            rule = _BUILT_IN[error.check] if isinstance(error.check, str) else error.check.name
            if rule == "absent":
                found.append(Breach(error.failure_cases, rule, np.empty(0, int)))
            else:
                found.append(Breach(error.schema.name, rule, error.failure_cases["index"].to_numpy(int)))
        return found
    return []
