"""Opening a folder or zip as a library: telling whose it is, and finding its catalogue."""

from __future__ import annotations

import os
import re
from pathlib import Path

import pandas as pd

from newmarkkit._checks import positive
from newmarkkit.errors import InputError
from newmarkkit.files.atomic import PathLike
from newmarkkit.files.source import as_file, reading
from newmarkkit.files.titles import unit_factor
from newmarkkit.motion.formats.read import ENDING
from newmarkkit.motion.libraries import metadata, peer, slammer
from newmarkkit.motion.libraries.bundled import bundled_library
from newmarkkit.motion.libraries.contents import Contents, file_key
from newmarkkit.motion.libraries.folder import Folder
from newmarkkit.motion.libraries.library import Library, some_of
from newmarkkit.motion.libraries.metadata import Row

_TABLE_NAME = re.compile(r"(?i)catalog|meta|index|records")
_SLAMMERS_OWN = re.compile(r"(?i)(^|/)(programs/|eqdata\.txt$|read_?me|licen[cs]e)")
# A workbook must be read whole to see its headings, so among many only likely names are tried.
_FEW_WORKBOOKS = 3


def open_library(
    path: PathLike | None = None,
    *,
    table: PathLike | pd.DataFrame | None = None,
    dt: float | None = None,
    units: str | None = None,
) -> Library:
    """Open a collection of records, to list, filter and load them. Nothing is written to it.

    Verticals, velocities and displacements are left out. Samples are read when a record is
    wanted, except in files that must be read to find their channels, such as an agency's.

    Parameters
    ----------
    path
        A folder or zip: SLAMMER's, installed or from its source; a PEER download; or any
        records that `read_record` reads. The path of one PEER search report, or of one of
        SLAMMER's catalogues or earthquakes, opens just its records. With no path, the bundled
        records.
    table
        Metadata for a folder of your own, as a CSV or XLSX file or a DataFrame. One that lies in
        the folder is found without this. It has a `file` column, and any of the catalogue's
        columns but `scale_factor`; `dt_s`, `units`, `channel` and `vertical` say how to
        read each file.
    dt, units
        As for `read_record`, for files that neither state them nor have them in the table.

    Returns
    -------
    Library
        With the records as they are in their files; `Library.as_scaled` applies PEER's factors.
        One warning tells of files that are listed but missing, or that cannot be read.

    Examples
    --------
    >>> library = open_library()
    >>> len(library), len(library.select(mechanism="normal"))
    (100, 2)
    """
    if path is None:
        return bundled_library()
    if not isinstance(path, str | os.PathLike) or not os.fspath(path):
        raise InputError(f"path is {path!r:.60}; give the path of a folder or a zip.")
    defaults: Row = {}
    if dt is not None:
        defaults["dt_s"] = positive("dt", dt, "give a time step above zero, in s")
    if units is not None:
        unit_factor("units", units, "acceleration", "'g', 'm/s2', 'cm/s2'")
        defaults["units"] = units

    # Absolute, so that records still load after the working folder has changed.
    place = Path(os.path.abspath(os.path.expanduser(path)))  # noqa: PTH100, PTH111 (never raise)
    if table is None and (part := _part_of_slammer(place)):
        return part.library()
    report = None
    if place.suffix.lower() in (".csv", ".xlsx") and os.path.isfile(place):  # noqa: PTH113
        report = place.name
        place = place.parent
    folder = Folder(place)

    if report is not None:
        contents = _listed_in(folder, report, place.name, defaults)
    elif table is None and (rows := slammer.read_catalogues(folder)):
        contents = _of_slammer(folder, rows, place.name)
        _note_unlisted(contents, rows)
    else:
        contents = _of_any_folder(folder, table, place.name, defaults)
    return contents.library()


def _part_of_slammer(place: Path) -> Contents | None:
    """Open one catalogue, or one earthquake's folder, whose steps are in the catalogue above it."""
    if not (os.path.exists(place) and any(place.parent.glob("eq*.sql"))):  # noqa: PTH110
        return None
    folder = Folder(place.parent)
    if slammer.CATALOGUE.search(place.name):
        rows = slammer.read_catalogues(folder, only=place.name)
    else:
        rows = slammer.read_catalogues(folder)
        rows = [row for row in rows if row["file"].startswith(f"{place.name}/")]
    if not rows:
        return None
    return _of_slammer(folder, rows, place.name)


def _note_unlisted(contents: Contents, rows: list[Row]) -> None:
    """Say which record files lie beside SLAMMER's, since they are not opened with it."""
    listed = {file_key(row["file"]) for row in rows}
    for file in contents.folder.names:
        is_its_own = file_key(file) in listed or _SLAMMERS_OWN.search(file)
        if ENDING.search(file) and not is_its_own:
            contents.left_out.setdefault(file, "not in the catalogue: open its own folder")


def _of_slammer(folder: Folder, rows: list[Row], name: str) -> Contents:
    contents = Contents(f'SLAMMER\'s library "{name}"', folder)
    files = {file_key(file): file for file in folder.names}
    for row in rows:
        if file := files.pop(file_key(row["file"]), None):
            contents.rows.append({**row, "file": file, "slammer": True})
        else:
            contents.missing.append(row["record"])
    earthquakes = {row["file"].rpartition("/")[0] for row in rows}
    for file in files.values():
        if file.rpartition("/")[0] in earthquakes:
            contents.left_out[file] = "not in the catalogue: its time step is unknown"
    return contents


def _listed_in(folder: Folder, listing: str, name: str, defaults: Row) -> Contents:
    """Open only what one search report or table lists."""
    if listing not in folder.names:
        raise InputError(f"{listing} is a hidden or temporary file; give the report itself.")
    content = folder.read(listing)
    with reading(listing):
        if peer.has_title(metadata.first_sheet(content)):
            contents = Contents(f'PEER download "{name}"', folder)
            rows = peer.merged([peer.read_report(content)])
        else:
            contents = Contents(f'folder "{name}"', folder, defaults)
            rows = metadata.read_table(content)
    contents.add_files([file for file in folder.names if file != listing], rows, only_listed=True)
    return contents


def _of_any_folder(
    folder: Folder, table: PathLike | pd.DataFrame | None, name: str, defaults: Row
) -> Contents:
    first_lines = _first_lines(folder)
    reports = [file for file in folder.names if _is_report(file, first_lines.get(file, []))]
    tables = [
        file
        for file, lines in first_lines.items()
        if file not in reports and metadata.from_headings(lines)
    ]
    rows: list[Row] = []
    if table is not None:
        rows = _given_table(table)
    elif reports:
        rows = peer.merged([_read_report(folder, file) for file in reports])
    elif len(tables) > 1:
        raise InputError(f"{name} holds the tables {some_of(tables)}; name one with table=.")
    elif tables:
        content = folder.read(tables[0])
        with reading(tables[0]):
            rows = metadata.read_table(content)

    kind = "PEER download" if reports else "folder"
    contents = Contents(f'{kind} "{name}"', folder, defaults)
    listings = {*reports, *tables}
    contents.add_files([file for file in folder.names if file not in listings], rows)
    return contents


def _is_report(file: str, lines: list[str]) -> bool:
    return bool(peer.REPORT_NAME.search(file)) or peer.has_title(lines)


def _read_report(folder: Folder, file: str) -> list[Row]:
    content = folder.read(file)
    with reading(file):
        return peer.read_report(content)


def _first_lines(folder: Folder) -> dict[str, list[str]]:
    """Read the start of each file that may be a search report or a table of metadata."""
    files = folder.names
    first_lines = {
        file: folder.head(file).splitlines()
        for file in files
        if file.lower().endswith((".csv", ".tsv", ".txt"))
    }
    workbooks = [file for file in files if file.lower().endswith(".xlsx")]
    for file in workbooks:
        if len(workbooks) <= _FEW_WORKBOOKS or _TABLE_NAME.search(file.rpartition("/")[2]):
            try:
                first_lines[file] = metadata.first_sheet(folder.read(file))
            except InputError:
                continue  # it is reported when it is tried as a record
    return first_lines


def _given_table(table: PathLike | pd.DataFrame) -> list[Row]:
    if isinstance(table, pd.DataFrame):
        with reading("table"):
            return metadata.read_table(table.to_csv(index=table.index.name is not None).encode())
    if not isinstance(table, str | os.PathLike):
        raise InputError(f"table is {table!r:.60}; give a CSV or XLSX file, or a DataFrame.")
    file = as_file(table)
    with reading(file.name):
        return metadata.read_table(file.read())
