"""Any table, as the plain columns that Bokeh, JSON and a picture can all take."""

from __future__ import annotations

from numbers import Real
from typing import Any

import numpy as np
import pandas as pd


def plain_columns(table: Any) -> dict[str, Any]:
    """Return a DataFrame, a Series or a dict of columns as columns by name.

    As in Bokeh, an index is a column too, called "index" if it has no name.
    """
    if isinstance(table, pd.Series):
        table = table.to_frame()
    columns = {}
    if isinstance(table, pd.DataFrame):
        for level, name in enumerate(table.index.names):
            if name is None:
                name = "index" if table.index.nlevels == 1 else f"level_{level}"
            columns[str(name)] = plain_column(table.index.get_level_values(level))
    for name, values in table.items():
        columns[str(name)] = plain_column(values)
    return columns


def plain_column(values: Any) -> Any:
    """Return a column in which a missing number is NaN and a missing text is empty.

    Dates and durations become milliseconds, as they do in Bokeh.
    """
    if hasattr(values, "to_numpy"):
        values = values.to_numpy()
    if isinstance(values, np.ndarray) and values.dtype.kind in "fiubU":
        return values
    if isinstance(values, np.ndarray) and values.dtype.kind in "Mm":
        return _milliseconds(values)
    items = list(values)
    missing = [_is_missing(item) for item in items]
    known = [item for item, gap in zip(items, missing, strict=True) if not gap]
    if known and all(hasattr(item, "year") for item in known):
        dates = pd.to_datetime(pd.Series(items), utc=True).dt.tz_localize(None)
        return _milliseconds(dates.to_numpy())
    if not any(missing):
        return values
    if all(isinstance(item, Real) for item in known):
        return np.array([np.nan if gap else item for item, gap in zip(items, missing, strict=True)])
    # None stays as it is, since to Bokeh it means no colour.
    blanks = [None if item is None else "" for item in items]
    return [blank if gap else item for item, blank, gap in zip(items, blanks, missing, strict=True)]


def _is_missing(item: Any) -> bool:
    if isinstance(item, float):
        return item != item
    return item is None or item is pd.NA or item is pd.NaT


def _milliseconds(times: np.ndarray) -> np.ndarray:
    if times.dtype.kind == "M":
        times = times - np.datetime64(0, "ms")
    return times / np.timedelta64(1, "ms")
