"""Matching a folder's files to the rows that describe them, and reading each when wanted."""

from __future__ import annotations

from collections import Counter, defaultdict
from dataclasses import dataclass, field
from pathlib import PurePosixPath

from newmarkkit.errors import InputError, gathered, warn
from newmarkkit.motion.formats.needs import NeedsInput, NotAcceleration
from newmarkkit.motion.formats.read import ENDING, read_record, read_records
from newmarkkit.motion.labels import relabelled
from newmarkkit.motion.libraries import folder as kinds
from newmarkkit.motion.libraries import peer, slammer
from newmarkkit.motion.libraries.filters import as_catalogue, records_text
from newmarkkit.motion.libraries.folder import Folder, kind_of
from newmarkkit.motion.libraries.library import Library, bullets, some_of
from newmarkkit.motion.libraries.metadata import Row
from newmarkkit.motion.record import Record

UNREADABLE = "unreadable"


@dataclass
class Contents:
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
            matches = index.get(file_key(listed), [])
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
            self.rows.append({"record": ENDING.sub("", file), **row})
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
        except NotAcceleration:
            self.left_out[file] = kinds.NOT_ACCELERATION
            return
        except InputError as error:
            self.left_out[file] = f"{UNREADABLE}: {error}"
            return
        path = PurePosixPath(file)
        for record in records:
            name = ENDING.sub("", file)
            if len(records) > 1 or "channel" in row:
                label = record.name.removeprefix(ENDING.sub("", path.name)).strip()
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
        answers: Row = {"dt": row.get("dt_s"), "units": row.get("units")}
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


def file_key(file: str) -> str:
    """Spell a path so that it matches however a table writes it, on any system."""
    return file.replace("\\", "/").removeprefix("./").lower()


def _index(files: list[str]) -> dict[str, list[str]]:
    """List the files that each name in a table may mean: a path or a name, ending or not."""
    index: dict[str, list[str]] = defaultdict(list)
    for file in files:
        key = file_key(file)
        name = key.rpartition("/")[2]
        for spelling in {name, ENDING.sub("", name), ENDING.sub("", key)}:
            index[spelling].append(file)
    return index | {file_key(file): [file] for file in files}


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
