"""The search report of a PEER NGA download, as PEER writes it or as a spreadsheet saves it."""

from __future__ import annotations

import contextlib
import math
import re

from newmarkkit.errors import InputError, warn
from newmarkkit.motion.labels import relabelled
from newmarkkit.motion.libraries.library import WITH_FACTOR, WITHOUT_FACTOR
from newmarkkit.motion.libraries.metadata import (
    BLANKS,
    MOST_TITLE_LINES,
    Row,
    as_row,
    first_sheet,
    plain,
    split,
    warn_of_unread,
)
from newmarkkit.motion.record import Record

TITLE = "Time Series Search Report"
REPORT_NAME = re.compile(r"(?i)search_?results[^/]*\.(csv|xlsx|txt)$")
HEADINGS = {
    "rsn": "recordsequencenumber",
    "scale_factor": "scalefactor",
    "event": "earthquakename",
    "year": "year",
    "station": "stationname",
    "magnitude": "magnitude",
    "mechanism": "mechanism",
    "joyner_boore_distance_km": "rjbkm",
    "rupture_distance_km": "rrupkm",
    "vs30_mps": "vs30msec",
}
PULSE_HEADING = "tppulseperiodsec"
FILE_HEADINGS = {
    "horizontal1": "horizontal1accfilename",
    "horizontal2": "horizontal2accfilename",
    "vertical": "verticalaccfilename",
}
# The report's spectra agree with those of the files within 4 %.
SPECTRUM_TOLERANCE = 0.05
# One of their periods, in s, at which a file is compared to tell whether it has been scaled.
CHECK_PERIOD = 0.2


def has_title(lines: list[str]) -> bool:
    """Tell a search report by its first lines."""
    return any(TITLE in line for line in lines[:MOST_TITLE_LINES])


def read_report(content: bytes) -> list[Row]:
    """Read a row for each component of each recording."""
    lines = first_sheet(content)
    recordings = _table(lines, "Summary of Metadata of Selected Records")
    if not recordings or FILE_HEADINGS["horizontal1"] not in recordings[0]:
        raise InputError(
            "This PEER search report has no table of selected records with their file names; "
            "download it again."
        )
    spectra = _unscaled_spectra(lines)
    rows = []
    unread: list[str] = []
    for recording in recordings:
        cells = {column: recording.get(heading, "") for column, heading in HEADINGS.items()}
        for column in ("event", "station"):
            cells[column] = cells[column].replace("_ ", ", ")  # PEER's stand-in for a comma
        shared = as_row(cells, unread)
        if PULSE_HEADING in recording:
            shared["pulse"] = recording[PULSE_HEADING].lower() not in BLANKS
        for component, heading in FILE_HEADINGS.items():
            file = recording.get(heading, "")
            if file.strip("-"):
                row = {**shared, "file": file, "vertical": component == "vertical"}
                row["unscaled_sa"] = spectra.get(f"rsn{shared.get('rsn')}{component}psag")
                rows.append(row)
    warn_of_unread(unread)
    return rows


def _table(lines: list[str], title: str) -> list[dict[str, str]]:
    """Read the rows under a section's title, as far as the next empty one, by plain heading."""
    start = next((i + 1 for i, line in enumerate(lines[:-1]) if title in line), None)
    if start is None:
        return []
    block = []
    for line in lines[start:]:
        if not line.strip(' \t,;"'):
            break
        # A spreadsheet that expects semicolons keeps each line whole, in one quoted cell.
        if whole := re.fullmatch(r'"((?:[^"]|"")*,(?:[^"]|"")*)"[;\t]*', line):
            line = whole[1].replace('""', '"')
        block.append(line)
    if not block:
        return []
    headings, *body = split(block, block[0])
    return [dict(zip(map(plain, headings), cells, strict=False)) for cells in body]


def _unscaled_spectra(lines: list[str]) -> dict[str, float]:
    """Return each component's Sa at `CHECK_PERIOD` in g, by the plain heading of its column."""
    for row in _table(lines, "Unscaled Horizontal & Vertical Spectra"):
        values = {}
        for heading, cell in row.items():
            with contextlib.suppress(ValueError):
                values[heading] = float(cell.replace(",", "."))
        if values.get("periodsec") == CHECK_PERIOD:
            return values
    return {}


def merged(reports: list[list[Row]]) -> list[Row]:
    """Join the reports of several downloads. A factor on which they differ becomes missing."""
    rows: dict[str, Row] = {}
    for report in reports:
        for row in report:
            first = rows.setdefault(row["file"].lower(), row)
            if first.get("scale_factor") != row.get("scale_factor"):
                first["scale_factor"] = None
    return list(rows.values())


def with_factor_noted(record: Record, row: Row) -> Record:
    """Say in a record's origin whether its file carries the report's factor, as PEER's never do."""
    factor = row.get("scale_factor")
    if not factor or factor == 1:
        return record
    if not _is_already_scaled(record, factor, row.get("unscaled_sa")):
        return relabelled(record, origin=f"{record.origin}, {WITHOUT_FACTOR} of {factor:g}")
    warn(
        f"{row['file']} is not as PEER gave it: it already carries the report's factor of "
        f"{factor:g}, which will not be applied again."
    )
    origin = f"{record.origin}, {WITH_FACTOR} of {factor:g}"
    return relabelled(record, origin=origin, scaled_by=factor)


def _is_already_scaled(record: Record, factor: float, unscaled_sa: float | None) -> bool:
    if not unscaled_sa:
        return False
    ratio = float(record.spectrum(CHECK_PERIOD)[0]) / unscaled_sa
    as_recorded = math.isclose(ratio, 1, rel_tol=SPECTRUM_TOLERANCE)
    return math.isclose(ratio, factor, rel_tol=SPECTRUM_TOLERANCE) and not as_recorded
