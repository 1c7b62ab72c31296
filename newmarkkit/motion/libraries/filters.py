"""The columns that every catalogue has, and the filters that work on them."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from newmarkkit._checks import number, one_of
from newmarkkit.errors import InputError

Range = tuple[float | None, float | None]

# Each column, and a type in which a value can be missing.
COLUMNS = {
    "event": "object",
    "year": "Int64",
    "station": "object",
    "magnitude": "float64",
    "mechanism": "object",
    "rupture_distance_km": "float64",
    "joyner_boore_distance_km": "float64",
    "epicentral_distance_km": "float64",
    "vs30_mps": "float64",
    "pulse": "boolean",
    "set": "object",
    "rsn": "Int64",
    "dt_s": "float64",
    "pga_g": "float64",
    "file": "object",
    "scale_factor": "float64",
}
MECHANISMS = ("strike-slip", "thrust", "normal")
# Each filter's column, and what a message calls it.
FILTERS = {
    "magnitude": ("magnitude", "magnitude"),
    "distance": ("rupture_distance_km", "rupture distance"),
    "vs30": ("vs30_mps", "Vs30"),
    "pga": ("pga_g", "PGA"),
    "pulse": ("pulse", "pulse flag"),
    "mechanism": ("mechanism", "mechanism"),
}


class Filtered(NamedTuple):
    """The names that meet every filter, and those that fail none but lack a value to judge."""

    passed: list[str]
    unjudged: list[str]
    lacking: list[str]

    def remark(self) -> str:
        """Say how many records could not be judged, or nothing if all could."""
        if not self.unjudged:
            return ""
        return (
            f"{records_text(len(self.unjudged))} could not be judged and so did not pass: "
            f"the catalogue gives no {' or '.join(self.lacking)}."
        )


def records_text(count: int) -> str:
    """Write "1 record" or "2,133 records"."""
    return "1 record" if count == 1 else f"{count:,} records"


def as_catalogue(rows: dict[str, dict[str, Any]]) -> pd.DataFrame:
    """Make a catalogue from what is known of each record, by its name."""
    names = pd.Index(list(rows), name="record")
    columns = {
        column: pd.Series([row.get(column) for row in rows.values()], names, dtype=kind)
        for column, kind in COLUMNS.items()
    }
    return pd.DataFrame(columns)


def filtered(catalogue: pd.DataFrame, **criteria: Any) -> Filtered:
    """Apply the filters of `Library.select` to a catalogue; None sets no limit."""
    failed = np.zeros(len(catalogue), bool)
    blanks = {}
    for name, wanted in criteria.items():
        if wanted is None:
            continue
        column, label = FILTERS[name]
        values = catalogue[column]
        if name == "pulse":
            meets = values.isin([one_of(name, wanted, (False, True))])
        elif name == "mechanism":
            meets = values.isin([one_of(name, wanted, MECHANISMS)])
        else:
            low, high = _range(name, wanted)
            if low == -np.inf and high == np.inf:
                continue
            meets = values.between(low, high)
        blanks[label] = values.isna().to_numpy()
        failed |= ~meets.to_numpy(bool) & ~blanks[label]

    unjudged = np.zeros(len(catalogue), bool)
    for blank in blanks.values():
        unjudged |= blank & ~failed
    return Filtered(
        passed=catalogue.index[~failed & ~unjudged].tolist(),
        unjudged=catalogue.index[unjudged].tolist(),
        lacking=[label for label, blank in blanks.items() if (blank & unjudged).any()],
    )


def _range(name: str, limits: Range) -> tuple[float, float]:
    try:
        low, high = limits
    except (TypeError, ValueError):
        raise InputError(f"{name} is {limits!r}; give a range as (lowest, highest).") from None
    low = -np.inf if low in (None, -np.inf) else number(name, low)
    high = np.inf if high in (None, np.inf) else number(name, high)
    if low > high:
        raise InputError(f"{name} is {limits!r}; put the lower limit first.")
    return low, high
