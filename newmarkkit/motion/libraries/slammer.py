"""The records folder of USGS SLAMMER (Jibson, Rathje, Jibson & Lee 2013).

Its catalogue is `eq.sql` in the source, and one `eq-<set>.sql` for each set once installed. These
are tables with tabs, not SQL. A record is `<earthquake>/<name>`: one value a line, in g.
"""

from __future__ import annotations

import re
from pathlib import PurePosixPath

import numpy as np

from newmarkkit.errors import InputError
from newmarkkit.files.source import reading
from newmarkkit.files.text import text_lines
from newmarkkit.motion.formats.read import read_record
from newmarkkit.motion.labels import from_file
from newmarkkit.motion.libraries.folder import Folder
from newmarkkit.motion.libraries.metadata import Row, as_row, warn_of_unread
from newmarkkit.motion.record import Record

CATALOGUE = re.compile(r"(?i)(?:^|/)eq(?:-([^/]+))?\.sql$")
FIELD_COUNT = 19
# The position of each column in a row, from zero. The rows have no headings.
FIELDS = {
    "dt_s": 2,
    "magnitude": 3,
    "pga_g": 6,
    "epicentral_distance_km": 9,
    "rupture_distance_km": 11,
    "vs30_mps": 12,
    "station": 15,
}
MECHANISM_FIELD = 14
MECHANISMS = {
    "1": "strike-slip",
    "2": "normal",
    "3": "reverse",
    "4": "oblique normal",
    "5": "oblique reverse",
}


def read_catalogues(folder: Folder, only: str | None = None) -> list[Row]:
    """Read every catalogue in a folder, or `only` one, counting each record once."""
    rows: dict[str, Row] = {}
    unread: list[str] = []
    for name in folder.names if only is None else [only]:
        if not (match := CATALOGUE.search(name)):
            continue
        content = folder.read(name)
        if not content.strip():
            continue
        with reading(name):
            for number, line in enumerate(text_lines(content), 1):
                fields = line.split("\t")
                if not line.strip() or "/".join(fields[:2]) in rows:
                    continue
                if len(fields) <= FIELDS["dt_s"]:
                    raise InputError(
                        f"Line {number} has {len(fields)} fields, where SLAMMER's catalogue has "
                        f"{FIELD_COUNT} between tabs; get a fresh copy."
                    )
                # Empty fields at the end of a row may have lost their tabs.
                fields += [""] * (FIELD_COUNT - len(fields))
                row = _row(fields, unread)
                row["file"] = (PurePosixPath(name).parent / row["record"]).as_posix()
                row["set"] = match[1]
                rows[row["record"]] = row
    warn_of_unread(unread)
    return list(rows.values())


def _row(fields: list[str], unread: list[str]) -> Row:
    cells = {column: fields[index] for column, index in FIELDS.items()}
    cells["record"] = "/".join(fields[:2])
    cells["mechanism"] = MECHANISMS.get(fields[MECHANISM_FIELD].strip(), "")
    cells["event"] = fields[0]
    if dated := re.fullmatch(r"(.+) (\d{4})", fields[0].strip()):
        cells["event"], cells["year"] = dated.groups()
    return as_row(cells, unread)


def read_samples(folder: Folder, row: Row) -> Record:
    """Read one record, at the step that the catalogue gives."""
    content = folder.read(row["file"])
    try:
        # Several times faster than the general reader, which matters over 2,133 files.
        samples = np.array(content.strip().splitlines(), dtype=float)
        return from_file(
            samples, row["dt_s"], row["record"], vertical=False, origin="", units_certain=True
        )
    except (KeyError, ValueError):
        # It reads what a user has edited, or says what is wrong.
        return read_record(folder.source(row["file"]), dt=row.get("dt_s"), units="g")
