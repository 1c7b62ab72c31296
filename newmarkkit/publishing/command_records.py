"""The records that the names on a command line stand for."""

from __future__ import annotations

import os
from collections import defaultdict
from dataclasses import dataclass
from pathlib import Path

from newmarkkit.errors import InputError
from newmarkkit.motion.formats.read import read_record, read_records
from newmarkkit.motion.libraries import peer
from newmarkkit.motion.libraries.bundled import catalogue, load_record
from newmarkkit.motion.libraries.library import Library, some_of, suggestion
from newmarkkit.motion.libraries.opening import open_library
from newmarkkit.motion.record import Record


@dataclass(frozen=True)
class Reading:
    """How to read files that do not say everything, and whether to apply PEER's factors."""

    dt: float | None = None
    units: str | None = None
    channel: str | None = None
    resample: bool = False
    as_scaled: bool = False


def open_records(name: str, how: Reading, notes: list[str]) -> list[Record]:
    """Open a bundled record, a file, a folder or a zip. Add what was left out to `notes`."""
    path = Path(name).expanduser()
    if name in catalogue().index:
        return [load_record(name)]
    if not os.path.lexists(path):
        try:
            return [load_record(name)]
        except InputError:
            hint = suggestion(name, catalogue().index)
            raise InputError(f"{name} is neither a file nor a bundled record. {hint}") from None

    is_report = bool(peer.REPORT_NAME.search(path.name)) and path.suffix.lower() != ".zip"
    if not (is_report or path.is_dir() or path.suffix.lower() == ".zip"):
        return [read_record(path, how.channel, how.dt, how.units, resample=how.resample)]
    if how.resample or how.channel:
        # A library takes neither option.
        records = read_records(path, how.dt, how.units, resample=how.resample)
        return _horizontals(name, records, how.channel, notes)
    return _of_library(open_library(path, dt=how.dt, units=how.units), how, notes)


def _of_library(library: Library, how: Reading, notes: list[str]) -> list[Record]:
    names_by_reason = defaultdict(list)
    for name, reason in library.left_out.items():
        names_by_reason[reason.partition(":")[0]].append(name)
    notes += [_left_out(reason, names) for reason, names in names_by_reason.items()]
    if how.as_scaled:
        library = library.as_scaled()
    if library.is_scaled:
        notes.append(f"The records of {library.name} carry the search report's scale factors.")
    elif (library.catalogue["scale_factor"] != 1).any():
        notes.append(
            f"The records of {library.name} are as recorded. Their search report lists scale "
            "factors, which --as-scaled applies."
        )
    return library.records


def _horizontals(
    name: str, records: list[Record], channel: str | None, notes: list[str]
) -> list[Record]:
    kept = []
    verticals = []
    for record in records:
        label = record.name.removesuffix(" (vertical)").lower()
        asked_for = channel is not None and label.endswith(channel.lower())
        if record.vertical and not asked_for:
            verticals.append(record.name)
        else:
            kept.append(record)
    if not kept:
        raise InputError(f"{name} holds only vertical records; give horizontal ones.")
    if verticals:
        notes.append(_left_out("vertical", verticals))
    return kept


def _left_out(reason: str, names: list[str]) -> str:
    return f"Left out ({reason}): {some_of(names)}."
