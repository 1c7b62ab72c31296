"""Saving a record."""

from __future__ import annotations

import os
from pathlib import Path

import numpy as np

from newmarkkit.errors import InputError
from newmarkkit.files.atomic import PathLike, write_atomically
from newmarkkit.motion.formats import saved
from newmarkkit.motion.record import Record

# Values on a line of an AT2 file.
ACROSS = 5


def write_record(record: Record, path: PathLike) -> Path:
    """Save a record in g, as PEER AT2 or as CSV according to the ending of `path`.

    Every digit is kept, so `read_record` gives back the same samples, step and name (with any
    line break or tab in the name as a space), its `g_level` and `scaled_by`, and whether it is
    vertical or uncorrected. The file is written whole or not at all, and replaces one of the
    same name.

    Returns
    -------
    pathlib.Path
        The file written.
    """
    if not isinstance(record, Record):
        raise InputError(f"record is {record!r:.60}; give a Record first, and then the path.")
    ending = Path(path).suffix.lower() if isinstance(path, str | os.PathLike) else ""
    if ending not in (".at2", ".csv"):
        raise InputError(f"path is {path!r:.80}; give a file name that ends in .AT2 or .csv.")
    name = "".join(c if c.isprintable() else " " for c in record.name).strip()
    lines = _at2(record, name) if ending == ".at2" else _csv(record, name)
    # Excel needs the byte-order mark to show accents; other programs are better without it.
    encoding = "utf-8-sig" if ending == ".csv" and not name.isascii() else "utf-8"
    return write_atomically(path, "\n".join([*lines, ""]).encode(encoding))


def _at2(record: Record, name: str) -> list[str]:
    cells = [
        f" {np.format_float_scientific(value, min_digits=7).upper():>14}"
        for value in record.acceleration
    ]
    return [
        saved.AT2_BANNER,
        name,
        ". ".join(["ACCELERATION TIME SERIES IN UNITS OF G", *saved.remarks_on(record)]).upper(),
        f"NPTS= {len(cells)}, DT= {np.format_float_positional(record.dt, min_digits=4)} SEC",
        *("".join(cells[i : i + ACROSS]) for i in range(0, len(cells), ACROSS)),
    ]


def _csv(record: Record, name: str) -> list[str]:
    # Behind its label and within one cell, a name cannot begin a spreadsheet formula.
    title = saved.CSV_NAME + name
    if set(name) & set(',;"'):
        title = '"' + title.replace('"', '""') + '"'
    rows = zip(record.time.tolist(), record.acceleration.tolist(), strict=True)
    return [
        title,
        f"# dt = {record.dt!r} s",
        *(f"# {remark}" for remark in saved.remarks_on(record)),
        "time_s,acceleration_g",
        *(f"{time:.12g},{value!r}" for time, value in rows),
    ]
