"""A table that describes a folder's records, as a user or a spreadsheet writes it."""

from __future__ import annotations

import csv
import math
import re
from collections.abc import Sequence
from typing import Any

from newmarkkit.errors import InputError, warn
from newmarkkit.files.text import pages
from newmarkkit.motion.libraries.library import some_of

# What is known of one record: catalogue columns, and "record", "units", "channel" or "vertical".
Row = dict[str, Any]

# The headings that each column may have, in lower case and with only their letters and digits.
HEADINGS = {
    "file": r"file(name)?|path",
    "record": r"record(name)?|name",
    "event": r"(event|earthquake)(name)?",
    "year": r"year",
    "station": r"station(name)?",
    "magnitude": r"m|mw|mag|(moment|earthquake)?magnitude(mw)?",
    "mechanism": r"mechanism|faulttype",
    "rupture_distance_km": r"(rrup|(rupture|closest)?distance|clstd)(km)?",
    "joyner_boore_distance_km": r"(rjb|joynerbooredist(ance)?)(km)?",
    "epicentral_distance_km": r"(repi|epid|epicentraldistance)(km)?",
    "vs30_mps": r"vs30(mps|ms|msec)?",
    "pulse": r"pulse",
    "set": r"set",
    "rsn": r"rsn|recordsequencenumber",
    "dt_s": r"(dt|timestep)(s|sec)?",
    "pga_g": r"pgag?",
    "units": r"units?",
    "channel": r"channel",
    "vertical": r"vertical",
}
TEXT_COLUMNS = {"file", "record", "event", "station", "set", "units", "channel"}
BLANKS = {"", "-", "--", "-----", "?", "na", "n/a", "nan", "<na>", "none", "unknown", "-999"}
FLAGS = {"true": True, "yes": True, "y": True, "1": True, "1.0": True}
FLAGS |= {"false": False, "no": False, "n": False, "0": False, "0.0": False}
# A value outside these limits is in another unit, or is a code for "not known".
LIMITS = {
    "magnitude": (1.0, 10.0),
    "vs30_mps": (30.0, 5000.0),
    "pga_g": (0.0, 5.0),
    "year": (1000.0, 3000.0),
    "rsn": (0.0, 1e9),
}
MOST_TITLE_LINES = 8
_THOUSANDS = re.compile(r"(\d)[,.'\s](\d{3}([.,]\d+)?)")


def plain(heading: str) -> str:
    """Reduce a heading to its letters and digits, in lower case."""
    return re.sub(r"[^a-z0-9]", "", heading.lower())


def split(lines: Sequence[str], sample: str) -> list[list[str]]:
    """Split lines into cells, at whichever of tab, semicolon and comma `sample` uses most."""
    delimiter = max("\t;,", key=sample.count)
    rows = []
    for line in lines:
        try:
            cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])
        except csv.Error as error:
            raise InputError(f"It is not a table ({error}); save it as CSV or XLSX.") from None
        rows.append([cell.strip(' "\t') for cell in cells])
    return rows


def _column(heading: str) -> str | None:
    words = plain(heading)
    return next((name for name, known in HEADINGS.items() if re.fullmatch(known, words)), None)


def _has_headings(line: str) -> bool:
    # Every file of a large folder comes here, so most lines are ruled out cheaply.
    if not (re.search(r"(?i)file|path|record|name", line) and re.search(r"[,;\t]", line)):
        return False
    columns = {_column(cell) for cell in split([line], line)[0]} - {None}
    return bool(columns & {"file", "record"}) and len(columns) > 1


def from_headings(lines: Sequence[str]) -> list[str]:
    """Return a table of metadata from its row of headings on, or nothing if this is not one."""
    filled = [line for line in lines if line.strip(" \t,;")]
    for index, line in enumerate(filled[: MOST_TITLE_LINES + 1]):
        if _has_headings(line):
            return filled[index:]
    return []


def _is_unfinished(row: str) -> bool:
    return row.count('"') % 2 == 1


def _whole_rows(lines: list[str]) -> list[str]:
    """Join the lines of any row that has a line break within a quoted cell."""
    rows: list[str] = []
    for line in lines:
        if rows and _is_unfinished(rows[-1]):
            rows[-1] += f" {line}"
        else:
            rows.append(line)
    if _is_unfinished(rows[-1]):
        raise InputError(f"A quotation mark is never closed in the row {rows[-1]!r:.60}.")
    return rows


def first_sheet(content: bytes) -> list[str]:
    """Return the lines of a text file, or of a workbook's first sheet."""
    return next(iter(pages(content).values()), [])


def read_table(content: bytes) -> list[Row]:
    """Read a row for each record. Its columns are known by their headings."""
    lines = from_headings(first_sheet(content))
    if not lines:
        raise InputError(
            "A table of metadata needs a row of headings, with file or record and at "
            "least one of event, magnitude, rupture_distance_km, vs30_mps, dt_s and units."
        )
    headings, *body = split(_whole_rows(lines), lines[0])
    columns = [_column(heading) for heading in headings]
    for column in columns:
        if column and columns.count(column) > 1:
            twins = [head for head, its in zip(headings, columns, strict=True) if its == column]
            raise InputError(f"Its columns {' and '.join(twins)} both mean {column}; keep one.")

    rows = []
    unread: list[str] = []
    for cells in body:
        if any(cells[len(headings) :]):
            raise InputError(
                f"The row of {cells[0]!r:.60} has more cells than there are headings; "
                "put quotes round any name that holds a comma."
            )
        given = {column: cell for column, cell in zip(columns, cells, strict=False) if column}
        rows.append(as_row(given, unread))
    warn_of_unread(unread)
    return rows


def as_row(cells: dict[str, str], unread: list[str]) -> Row:
    """Turn text into values. What is blank is left out, and what makes no sense is `unread`."""
    row: Row = {}
    for column, cell in cells.items():
        text = cell.strip()
        if text.lower() in BLANKS:
            continue
        try:
            row[column] = _value(column, text)
        except (KeyError, ValueError):
            unread.append(f"{column} {text!r:.30}")
    return row


def warn_of_unread(unread: list[str]) -> None:
    """Say which values were not understood."""
    if unread:
        examples = some_of(list(dict.fromkeys(unread)))
        warn(
            f"These values in the catalogue were not understood, and count as missing: {examples}."
        )


def _value(column: str, text: str) -> str | float | bool:
    if column in TEXT_COLUMNS:
        return text
    if column in ("pulse", "vertical"):
        return FLAGS[text.lower()]
    if column == "mechanism":
        return _mechanism(text)
    if column == "vs30_mps" and (marked := _THOUSANDS.fullmatch(text)):
        text = marked[1] + marked[2]
    value = float(text.replace(",", "."))
    lowest, highest = LIMITS.get(column, (0.0, math.inf))
    if not (math.isfinite(value) and lowest <= value <= highest):
        raise ValueError
    if column in ("year", "rsn"):
        if not value.is_integer():
            raise ValueError
        return int(value)
    return value


def _mechanism(text: str) -> str:
    """Name a mechanism as the bundled catalogue does; an oblique one by its dip-slip part."""
    words = plain(text)
    if re.search("reverse|thrust|^(rv|tf)$", words):
        return "thrust"
    if re.search("normal|^(nm|nf)$", words):
        return "normal"
    if re.search("strikeslip|^ss$", words):
        return "strike-slip"
    raise ValueError
