"""The bundled records: the far-field and near-field sets of FEMA P695, from PEER NGA."""

import difflib
from collections.abc import Iterable
from functools import cache

import numpy as np
import pandas as pd

from newmarkkit._checks import number, one_of
from newmarkkit.bundled import DATA
from newmarkkit.errors import InputError
from newmarkkit.motion.record import Record

Range = tuple[float | None, float | None]
Records = Record | str | Iterable[Record | str]


@cache
def _catalogue() -> pd.DataFrame:
    return pd.read_csv(DATA / "records" / "catalogue.csv", index_col="record")


def catalogue() -> pd.DataFrame:
    """List the 100 bundled records, indexed by name, with their event, site and distances.

    They are the as-recorded horizontal components of the FEMA P695 (2009) record sets, from
    the PEER NGA database, whose terms apply to them.

    >>> catalogue().loc["KOBE/NIS090", "station"]
    'Nishi-Akashi'
    """
    return _catalogue().copy()


def load_record(name: str) -> Record:
    """Load a bundled record by its name in `catalogue`.

    >>> round(load_record("KOBE/NIS090").pga, 3)
    0.503
    """
    names = _catalogue().index
    if not isinstance(name, str) or name not in names:
        typed = str(name).upper()
        close = [known for known in names if typed in known.upper()][:4]
        close = close or difflib.get_close_matches(typed, list(names))
        hint = f"Did you mean {' or '.join(close)}? " if close else ""
        raise InputError(
            f"name is {name!r:.60}, which is not a bundled record. {hint}"
            "nk.catalogue() lists them all, and nk.read_record opens a file of your own."
        )
    return _load(name)


@cache
def _load(name: str) -> Record:
    with np.load(DATA / "records" / "accelerations.npz", allow_pickle=False) as archive:
        row = _catalogue().loc[name]
        event = f"{row['event']} {row['year']}"
        origin = "bundled FEMA P695 set, from PEER NGA"
        return Record(archive[name], row["dt_s"], name, origin=origin, event=event)


def select_names(
    *,
    magnitude: Range | None = None,
    distance: Range | None = None,
    vs30: Range | None = None,
    pga: Range | None = None,
    pulse: bool | None = None,
    mechanism: str | None = None,
) -> list[str]:
    """Name the records that `select_records` would return, without loading them."""
    table = _catalogue()
    keep = pd.Series(True, table.index)
    for name, column, limits in [
        ("magnitude", "magnitude", magnitude),
        ("distance", "rupture_distance_km", distance),
        ("vs30", "vs30_mps", vs30),
        ("pga", "pga_g", pga),
    ]:
        if limits is not None:
            keep &= table[column].between(*_range(name, limits))
    for name, value in [("pulse", pulse), ("mechanism", mechanism)]:
        if value is not None:
            keep &= table[name] == one_of(name, value, table[name].unique().tolist())
    return list(table.index[keep])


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


def select_records(
    *,
    magnitude: Range | None = None,
    distance: Range | None = None,
    vs30: Range | None = None,
    pga: Range | None = None,
    pulse: bool | None = None,
    mechanism: str | None = None,
) -> list[Record]:
    """Load the bundled records that meet every criterion given; with none, all 100.

    Parameters
    ----------
    magnitude, distance, vs30, pga
        Ranges as (lowest, highest), ends included, with None for an open end: moment magnitude,
        closest distance to the rupture in km, Vs30 in m/s and PGA in g.
    pulse
        True for the near-field records with a velocity pulse, False for all the others.
    mechanism
        "strike-slip", "thrust" or "normal".

    Examples
    --------
    >>> [record.name for record in select_records(magnitude=(7.8, None))]
    ['DENALI/ps10_199', 'DENALI/ps10_289']
    """
    names = select_names(
        magnitude=magnitude, distance=distance, vs30=vs30, pga=pga, pulse=pulse, mechanism=mechanism
    )
    return [_load(name) for name in names]


def as_record(record: Record | str) -> Record:
    """Return a record as it is, and load one that is given by its library name."""
    if isinstance(record, str):
        return load_record(record)
    if not isinstance(record, Record):
        raise InputError(
            f"record is a {type(record).__name__}; give a Record, such as "
            "nk.Record(acceleration, dt), or the name of a bundled one."
        )
    return record


def as_records(records: Records) -> list[Record]:
    """Return one or many records or library names as a list of at least one record."""
    records = getattr(records, "records", records)  # a library, or a selected suite
    many = isinstance(records, Iterable) and not isinstance(records, str)
    found = [as_record(record) for record in (records if many else [records])]  # type: ignore[union-attr,arg-type]
    if not found:
        raise InputError("records is empty; give at least one record, or widen the selection.")
    return found
