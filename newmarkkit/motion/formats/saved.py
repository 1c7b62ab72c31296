"""The marks by which a file that `write_record` saved keeps a record's name and labels."""

import re
from dataclasses import replace

import numpy as np

from newmarkkit.motion.doubts import is_sound_by_descent
from newmarkkit.motion.formats.channel import UNCORRECTED, Channel
from newmarkkit.motion.record import Record

AT2_BANNER = "ACCELERATION RECORD WRITTEN BY NEWMARKKIT"
CSV_NAME = "# Record: "
VERTICAL = "vertical component"
HORIZONTAL = "horizontal component"
SCALED = "scaled by"
MODEL_SCALE = "model scale 1 to"
CHECKED = "checked before saving"
# A file with no remark may still be known for vertical by the name that a reader gave it.
_VERTICAL_NAME = re.compile(r"(?i)(\(vertical\)|\bchan \d+: (up|down))$")


def remarks_on(record: Record) -> list[str]:
    """List what a file must say beside the name, which for most records is nothing."""
    remarks = []
    if record.vertical:
        remarks.append(VERTICAL)
    elif _VERTICAL_NAME.search(record.name.strip()):
        remarks.append(HORIZONTAL)
    if record.origin.endswith(f", {UNCORRECTED}"):
        remarks.append(UNCORRECTED)
    # Otherwise a record that was made strong on purpose would seem to be in the wrong unit.
    if record._allowed_scale not in (0, 1):
        remarks.append(f"{SCALED} {_digits(record._allowed_scale)}")
    if record.g_level != 1:
        remarks.append(f"{MODEL_SCALE} {_digits(record.g_level)}")
    if is_sound_by_descent(record):
        remarks.append(CHECKED)
    return remarks


def _digits(value: float) -> str:
    return np.format_float_positional(value, precision=10, fractional=False, trim="-")


def _number_after(words: str, remarks: str) -> float:
    """Read the number of a remark, which a spreadsheet may have given a decimal comma, or 1."""
    found = re.search(rf"{words} ([0-9]{{1,9}}(?:[.,][0-9]{{1,20}})?)", remarks)
    if found is None:
        return 1.0
    return float(found[1].replace(",", ".")) or 1.0


def restored(channel: Channel, name: str, remarks: str) -> Channel:
    """Give a channel the name and the labels that it was saved with."""
    remarks = remarks.lower()
    named_vertical = bool(_VERTICAL_NAME.search(name)) and HORIZONTAL not in remarks
    return replace(
        channel,
        name=name,
        vertical=VERTICAL in remarks or named_vertical,
        uncorrected=UNCORRECTED in remarks,
        scaled_by=_number_after(SCALED, remarks),
        g_level=_number_after(MODEL_SCALE, remarks),
        checked=CHECKED in remarks,
    )


def name_in_csv(line: str) -> str | None:
    """Return the name from the first line of a saved CSV file, or None for any other line."""
    line = line.strip().rstrip(",;")
    mark = CSV_NAME.strip()
    if line.startswith('"' + mark):
        line = line[1:-1].replace('""', '"')
    if not line.startswith(mark):
        return None
    return line.removeprefix(mark).strip()
