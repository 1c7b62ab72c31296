"""Opening a folder as a library: its files are matched to the rows that describe them."""

from __future__ import annotations

import os
import re
from collections import Counter, defaultdict
from dataclasses import dataclass, field
from pathlib import Path, PurePosixPath

import pandas as pd

from newmarkkit._checks import positive
from newmarkkit.errors import InputError, gathered, warn
from newmarkkit.files.atomic import PathLike
from newmarkkit.files.source import as_file, reading
from newmarkkit.files.titles import unit_factor
from newmarkkit.motion.formats.needs import NeedsInput
from newmarkkit.motion.formats.read import read_record, read_records
from newmarkkit.motion.libraries import folder as kinds
from newmarkkit.motion.libraries import metadata, peer, slammer
from newmarkkit.motion.libraries.bundled import bundled_library
from newmarkkit.motion.libraries.filters import as_catalogue, records_text
from newmarkkit.motion.libraries.folder import Folder, kind_of
from newmarkkit.motion.libraries.library import Library, bullets, some_of
from newmarkkit.motion.libraries.metadata import Row
from newmarkkit.motion.record import Record, relabelled

UNREADABLE = "unreadable"
# Other endings, such as K-NET's .EW, tell one component from another and so stay in the name.
_ENDING = re.compile(r"(?i)\.(at2|txt|csv|tsv|xlsx|dat|asc|acc|smc|v[12][ac]?|sac|m(ini)?seed)$")
_TABLE_NAME = re.compile(r"(?i)catalog|meta|index|records")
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
        records that `read_record` reads. The path of one PEER search report opens just the
        records that it lists. With no path, the bundled records.
    table
        Metadata for a folder of your own, as a CSV or XLSX file or a DataFrame. One that lies in
        the folder is found without this. It has a `file` column, and any of the catalogue's
        columns; `dt_s`, `units`, `channel` and `vertical` say how to read each file.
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
    report = None
    if place.suffix.lower() in (".csv", ".xlsx") and os.path.isfile(place):  # noqa: PTH113
        report = place.name
        place = place.parent
    folder = Folder(place)

    if report is not None:
        contents = _listed_in(folder, report, place.name, defaults)
    elif table is None and (rows := slammer.read_catalogues(folder)):
        contents = _of_slammer(folder, rows, place.name)
    else:
        contents = _of_any_folder(folder, table, place.name, defaults)
    return contents.library()


@dataclass
class _Contents:
    """What has been found in a folder so far."""

    name: str
    folder: Folder
    defaults: Row = field(default_factory=dict)
    rows: list[Row] = field(default_factory=list)
    missing: list[str] = field(default_factory=list)
    left_out: dict[str, str] = field(default_factory=dict)

    def add_files(self, files: list[str], rows: list[Row], *, only_listed: bool = False) -> None:
        """Add each file's records, with whichever rows describe them."""
        index = _index(files)
        described: dict[str, list[Row]] = defaultdict(list)
        for row in rows:
            listed = row.get("file") or row.get("record")
            if listed is None:
                continue
            matches = index.get(_key(listed), [])
            if len(matches) > 1 and "unscaled_sa" not in row:
                raise InputError(
                    f"The table's {listed!r:.80} may mean {some_of(matches)}; give its path "
                    "within the folder, with its ending."
                )
            if matches:
                described[matches[0]].append(row)
                # Downloads that have been merged hold the same PEER file more than once.
                self.left_out |= dict.fromkeys(matches[1:], f"repeated: {matches[0]}")
            elif not row.get("vertical"):
                self.missing.append(listed)

        for file in files:
            if file in described:
                self._add_described(file, described[file])
            elif not only_listed and file not in self.left_out:
                self._add_file({"file": file})

    def _add_described(self, file: str, rows: list[Row]) -> None:
        channels = [row.get("channel") for row in rows]
        if len(set(channels)) < len(channels):
            raise InputError(
                f"The table has {len(rows)} rows for {file}; keep one, or tell them apart in a "
                "column named channel."
            )
        for row in rows:
            self._add_file({**row, "file": file})

    def _add_file(self, row: Row) -> None:
        file = row["file"]
        given = self.defaults | row
        if row.get("vertical"):
            kind = kinds.VERTICAL
        elif "channel" in row:
            kind = kinds.UNKNOWN
        else:
            kind = kind_of(
                self.folder, file, dt_known="dt_s" in given, units_known="units" in given
            )
        # The table knows better than a file's name.
        if kind == kinds.VERTICAL and row.get("vertical") is False:
            kind = kinds.HORIZONTAL

        if kind == kinds.HORIZONTAL:
            self.rows.append({"record": _ENDING.sub("", file), **row})
        elif kind == kinds.UNKNOWN:
            self._add_channels(row)
        else:
            self.left_out[f"{file} {row.get('channel', '')}".strip()] = kind

    def _add_channels(self, row: Row) -> None:
        """Read a file now, since nothing less tells what it holds."""
        file = row["file"]
        try:
            with gathered() as remarks:
                records = self._read_channels(row)
        except InputError as error:
            if re.search(r"This is (velocity|displacement)", str(error)):
                self.left_out[file] = kinds.NOT_ACCELERATION
            else:
                self.left_out[file] = f"{UNREADABLE}: {error}"
            return
        path = PurePosixPath(file)
        for record in records:
            name = _ENDING.sub("", file)
            if len(records) > 1 or "channel" in row:
                label = record.name.removeprefix(_ENDING.sub("", path.name)).strip()
                name = f"{row.get('record', name)} {label}"
            if len(records) == 1:
                name = row.get("record", name)
            if record.vertical:
                self.left_out[name if len(records) > 1 else file] = kinds.VERTICAL
                continue
            measured = {"dt_s": record.dt, "pga_g": record.pga}
            # A record's doubts are given when it is slid, so they are not repeated here.
            said = [text for text in remarks if text != " ".join(record.doubts)]
            self.rows.append({**row, **measured, "record": name, "read": record, "remarks": said})

    def _read_channels(self, row: Row) -> list[Record]:
        """Read a file with what its row says, and with the defaults only if it needs them."""
        answers = {"dt": row.get("dt_s"), "units": row.get("units")}
        spare = {"dt": self.defaults.get("dt_s"), "units": self.defaults.get("units")}
        channel = row.get("channel")
        if channel is not None and channel.isdigit() and len(channel) == 1 and channel != "0":
            channel = int(channel)
        while True:
            source = self.folder.source(row["file"])
            try:
                if channel is None:
                    return read_records(source, **answers)
                return [read_record(source, channel, **answers)]
            except NeedsInput as error:
                more = {need: spare.pop(need) for need in error.needs if spare.get(need)}
                if not more:
                    raise
                answers |= more

    def _read(self, row: Row) -> Record:
        if row.get("slammer"):
            return slammer.read_samples(self.folder, row)
        if "read" in row:
            for remark in row["remarks"]:
                warn(remark)
            return row["read"]
        records = self._read_channels(row)
        if len(records) > 1 or records[0].vertical:
            raise InputError(
                f"{row['file']}: It is not one horizontal record; open it with nk.read_record."
            )
        return records[0]

    def library(self) -> Library:
        """Make the library, and tell the user what could not go into it."""
        problems = self._problems()
        if not self.rows:
            reasons = Counter(reason.partition(":")[0] for reason in self.left_out.values())
            found = ", ".join(f"{count} {reason}" for reason, count in reasons.items())
            raise InputError(
                f"No horizontal record was found in {self.name} (files: {found or 'none'}). "
                + (problems or "Check the path.")
            )
        if problems:
            warn(f"Opened {records_text(len(self.rows))} of {self.name}. {problems}")
        rows = _by_name(self.rows)

        def read(name: str) -> Record:
            row = rows[name]
            record = self._read(row)
            event = f"{row['event']} {row.get('year', '')}".strip() if "event" in row else ""
            origin = f"{self.name}: {record.origin or row['file']}"
            record = relabelled(record, name=name, event=event, origin=origin)
            return peer.with_factor_noted(record, row)

        catalogue = as_catalogue(rows)
        if all(row.get("scale_factor", 1) == 1 for row in rows.values()):
            catalogue["scale_factor"] = 1.0
        return Library(self.name, catalogue, read, missing=self.missing, left_out=self.left_out)

    def _problems(self) -> str:
        problems = []
        if self.missing:
            problems.append(
                f"{len(self.missing):,} listed in its catalogue are missing from the folder: "
                f"{some_of(self.missing)}."
            )
        failures = [
            reason.removeprefix(f"{UNREADABLE}: ")
            for reason in self.left_out.values()
            if reason.startswith(UNREADABLE)
        ]
        if failures:
            problems.append(f"{len(failures):,} could not be read:{bullets(failures)}")
        return " ".join(problems)


def _of_slammer(folder: Folder, rows: list[Row], name: str) -> _Contents:
    contents = _Contents(f'SLAMMER\'s library "{name}"', folder)
    files = {_key(file): file for file in folder.names}
    for row in rows:
        if file := files.pop(_key(row["file"]), None):
            contents.rows.append({**row, "file": file, "slammer": True})
        else:
            contents.missing.append(row["record"])
    earthquakes = {row["file"].rpartition("/")[0] for row in rows}
    for file in files.values():
        if file.rpartition("/")[0] in earthquakes:
            contents.left_out[file] = "not in the catalogue: its time step is unknown"
    return contents


def _listed_in(folder: Folder, listing: str, name: str, defaults: Row) -> _Contents:
    """Open only what one search report or table lists."""
    if listing not in folder.names:
        raise InputError(f"{listing} is a hidden or temporary file; give the report itself.")
    content = folder.read(listing)
    with reading(listing):
        opening = " ".join(metadata.first_sheet(content)[:5])
        if peer.TITLE in opening:
            contents = _Contents(f'PEER download "{name}"', folder)
            rows = peer.merged([peer.read_report(content)])
        else:
            contents = _Contents(f'folder "{name}"', folder, defaults)
            rows = metadata.read_table(content)
    contents.add_files([file for file in folder.names if file != listing], rows, only_listed=True)
    return contents


def _of_any_folder(
    folder: Folder, table: PathLike | pd.DataFrame | None, name: str, defaults: Row
) -> _Contents:
    reports = [file for file in folder.names if _is_report(folder, file)]
    tables = _tables_in(folder, [file for file in folder.names if file not in reports])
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
    contents = _Contents(f'{kind} "{name}"', folder, defaults)
    listings = {*reports, *tables}
    contents.add_files([file for file in folder.names if file not in listings], rows)
    return contents


def _is_report(folder: Folder, file: str) -> bool:
    if peer.REPORT_NAME.search(file):
        return True
    return file.lower().endswith(".csv") and peer.TITLE in folder.head(file)


def _read_report(folder: Folder, file: str) -> list[Row]:
    content = folder.read(file)
    with reading(file):
        return peer.read_report(content)


def _tables_in(folder: Folder, files: list[str]) -> list[str]:
    """Find the tables of metadata by their headings."""
    first_lines = {
        file: folder.head(file).lstrip().partition("\n")[0].partition("\r")[0]
        for file in files
        if file.lower().endswith((".csv", ".tsv", ".txt"))
    }
    workbooks = [file for file in files if file.lower().endswith(".xlsx")]
    for file in workbooks:
        if len(workbooks) <= _FEW_WORKBOOKS or _TABLE_NAME.search(file.rpartition("/")[2]):
            try:
                first_lines[file] = "\n".join(metadata.first_sheet(folder.read(file))[:1])
            except InputError:
                continue  # it is reported when it is tried as a record
    return [file for file, line in first_lines.items() if metadata.is_table(line)]


def _given_table(table: PathLike | pd.DataFrame) -> list[Row]:
    if isinstance(table, pd.DataFrame):
        with reading("table"):
            return metadata.read_table(table.to_csv(index=table.index.name is not None).encode())
    if not isinstance(table, str | os.PathLike):
        raise InputError(f"table is {table!r:.60}; give a CSV or XLSX file, or a DataFrame.")
    file = as_file(table)
    with reading(file.name):
        return metadata.read_table(file.read())


def _key(file: str) -> str:
    return file.replace("\\", "/").removeprefix("./").lower()


def _index(files: list[str]) -> dict[str, list[str]]:
    """List the files that each name in a table may mean: a path or a name, ending or not."""
    index: dict[str, list[str]] = defaultdict(list)
    for file in files:
        key = _key(file)
        name = key.rpartition("/")[2]
        for spelling in {name, _ENDING.sub("", name), _ENDING.sub("", key)}:
            index[spelling].append(file)
    return index | {_key(file): [file] for file in files}


def _by_name(rows: list[Row]) -> dict[str, Row]:
    """Name each record. Those that would share a name keep their file's ending, or a number."""
    counts = Counter(row["record"] for row in rows)
    named: dict[str, Row] = {}
    for row in rows:
        stem = row["record"] if counts[row["record"]] == 1 else f"{row['record']} ({row['file']})"
        name = stem
        copies = 1
        while name in named:
            copies += 1
            name = f"{stem} ({copies})"
        named[name] = row
    return named
