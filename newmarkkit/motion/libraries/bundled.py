"""The bundled records: the far-field and near-field sets of FEMA P695, from PEER NGA."""

from __future__ import annotations

from collections.abc import Iterable
from functools import cache

import numpy as np
import pandas as pd

from newmarkkit.bundled import DATA
from newmarkkit.errors import InputError
from newmarkkit.motion.libraries.filters import COLUMNS, Range
from newmarkkit.motion.libraries.library import Library, suggestion
from newmarkkit.motion.record import Record

NAME = "the bundled FEMA P695 sets, from PEER NGA"
ARCHIVE = "accelerations.npz"


Records = Record | str | Iterable[Record | str]


@cache
def _catalogue() -> pd.DataFrame:
    return pd.read_csv(DATA / "records" / "catalogue.csv", index_col="record")


@cache
def bundled_library() -> Library:
    """Return the bundled records as a library."""
    table = _catalogue().assign(file=ARCHIVE, scale_factor=1.0).astype(COLUMNS)

    def read(name: str) -> Record:
        row = table.loc[name]
        event = f"{row['event']} {row['year']}"
        with np.load(DATA / "records" / ARCHIVE, allow_pickle=False) as archive:
            return Record(archive[name], row["dt_s"], name, origin=NAME, event=event)

    return Library(NAME, table, read)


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
    if name not in bundled_library():
        raise InputError(
            f"name is {name!r:.60}, which is not a bundled record. "
            f"{suggestion(name, _catalogue().index)}"
            "nk.catalogue() lists them all, and nk.read_record opens a file of your own."
        )
    return bundled_library().load(name)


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
    return bundled_library().select(
        magnitude=magnitude, distance=distance, vs30=vs30, pga=pga, pulse=pulse, mechanism=mechanism
    )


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
    """Return records, bundled names, a library or a selected suite as a list of at least one."""
    if isinstance(records, str) or not isinstance(records, Iterable):
        records = [records]
    found = [as_record(record) for record in records]
    if not found:
        raise InputError("records is empty; give at least one record, or widen the selection.")
    return found
