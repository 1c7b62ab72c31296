"""From a file's content to its format and its entries."""

from __future__ import annotations

import re
from collections.abc import Sequence
from contextlib import nullcontext
from dataclasses import replace
from pathlib import PurePosixPath

from newmarkkit.files.source import File, open_zip, reading
from newmarkkit.files.text import decode, pages
from newmarkkit.hazard.formats import new_zealand, openquake, plain, usgs, usgs_json
from newmarkkit.hazard.formats.entry import Answers, Entry, NotHazard, wrong_measure
from newmarkkit.hazard.formats.names import other_measure, period_in
from newmarkkit.motion.formats.recognise import OPENING_BYTES, format_by_opening
from newmarkkit.motion.formats.tables import size

# Each returns None for a file that is not of its format.
READERS = (
    new_zealand.read_curves,
    new_zealand.read_spectra,
    openquake.read_curves,
    openquake.read_spectra,
    openquake.read_disaggregation,
    usgs.read_curves,
    usgs.read_summary,
    usgs.read_bins,
)
_ONE_QUOTED_CELL = re.compile(r'"((?:[^"]|"")*+)"[,;\t]*+')


def entries_in(file: File, content: bytes, answers: Answers) -> list[Entry]:
    """List what a file holds. Once a format is recognised, its error is the one reported."""
    if open_zip(content) is None:
        opening = decode(content[:OPENING_BYTES]).lstrip("\ufeff \t\r\n")
        if opening.startswith("{"):
            return usgs_json.read(file, decode(content).lstrip("\ufeff"), answers)
        if re.match(r"(?i)<([?!]|html|\w*:?nrml)", opening):
            raise NotHazard("This is XML or a web page; export the hazard as CSV.")
        if record_format := format_by_opening(content):
            raise NotHazard(
                f"This is a ground-motion record ({record_format}), not a hazard curve; "
                "open it with nk.read_record."
            )
        if size.could_be_too_long(content):
            size.check_length(content, wrapped=False)

    sheets = pages(content)
    entries = []
    refusals = []
    for sheet, lines in sheets.items():
        name = f"{file.name}, sheet {sheet}" if len(sheets) > 1 else file.name
        try:
            with reading(f"Sheet {sheet}") if len(sheets) > 1 else nullcontext():
                found = _entries_on_page(file, sheet, lines, answers)
        except NotHazard as refusal:
            refusals.append(refusal)
        else:
            entries += [replace(entry, file=name) for entry in found] if sheet else found
    if not entries:
        raise refusals[0] if refusals else NotHazard("It holds no hazard for PGA or Sa.")
    return entries


def _unquoted(line: str) -> str:
    """Undo the quotes of a spreadsheet that took a whole line for one cell."""
    match = _ONE_QUOTED_CELL.fullmatch(line)
    return match[1].replace('""', '"') if match else line


def _entries_on_page(file: File, sheet: str, lines: Sequence[str], answers: Answers) -> list[Entry]:
    lines = [_unquoted(line) for line in lines]
    for reader in READERS:
        entries = reader(file, lines, answers)
        if entries is not None:
            return entries
    # One file's name is too weak a statement of its measure, but several files have no other.
    names = [sheet] if answers.binding else [sheet, PurePosixPath(file.name).stem]
    for name in names:
        if measure := other_measure(name):
            raise wrong_measure(measure)
    periods = [period for period in map(period_in, names) if period is not None]
    return plain.read(file.name, lines, periods[0] if periods else None, answers)
