"""The table of the records behind a report, each as it was analysed."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

import pandas as pd

from newmarkkit.motion.labels import relabelled
from newmarkkit.motion.libraries.bundled import NAME, catalogue, load_record
from newmarkkit.motion.record import Record

NAME_ONLY = "named by a table, so its measures are as recorded, before any scaling"


def identity(record: Record) -> tuple[str, float, float, float]:
    """Return what tells two records apart. A record and its inverse are one."""
    return record.name, record.dt, round(record.pga, 9), round(record.arias_intensity, 9)


def distinct(records: Iterable[Record]) -> list[Record]:
    """Keep the first of each record."""
    found: dict[object, Record] = {}
    for record in records:
        found.setdefault(identity(record), record)
    return list(found.values())


def named_only(names: Iterable[str]) -> list[Record]:
    """Load the bundled records of a table that has lost all but their names."""
    records = map(load_record, catalogue().index.intersection(sorted(names)))
    return [relabelled(record, origin=f"{record.origin}; {NAME_ONLY}") for record in records]


def _origin(record: Record) -> str:
    if record.origin == NAME and record.name in catalogue().index:
        known = catalogue().loc[record.name]
        return f"{record.event}, M {known.magnitude:g}, {known.station} (bundled)"
    return "; ".join(filter(None, [record.event, record.origin]))


def record_table(records: Sequence[Record]) -> pd.DataFrame:
    """Tabulate the origin and the measures of each record."""
    rows = [
        {
            "record": record.name or "unnamed",
            "origin": _origin(record) or None,
            "scale_factor": abs(record.scaled_by),
            "dt_s": record.dt,
            "duration_s": record.duration,
            "pga_g": record.pga,
            "pgv_mps": record.pgv,
            "arias_mps": record.arias_intensity,
        }
        for record in records
    ]
    table = pd.DataFrame(rows).dropna(axis="columns", how="all")
    if (table["scale_factor"] == 1).all():
        del table["scale_factor"]
    return table
