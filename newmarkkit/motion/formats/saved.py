"""The marks by which a file that `write_record` saved keeps a record's name and labels."""

import re
from dataclasses import replace

from newmarkkit.motion.formats.channel import UNCORRECTED, Channel
from newmarkkit.motion.record import Record

AT2_BANNER = "ACCELERATION RECORD WRITTEN BY NEWMARKKIT"
CSV_NAME = "# Record: "
VERTICAL = "vertical component"
HORIZONTAL = "horizontal component"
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
    if record._allowed_scale > 1:
        remarks.append(f"scaled by {record._allowed_scale:.6f}")
    return remarks


def restored(channel: Channel, name: str, remarks: str) -> Channel:
    """Give a channel the name and the labels that it was saved with."""
    remarks = remarks.lower()
    named_vertical = bool(_VERTICAL_NAME.search(name)) and HORIZONTAL not in remarks
    scale = re.search(r"scaled by ([1-9][0-9]{0,8}(?:[.,][0-9]+)?)", remarks)
    return replace(
        channel,
        name=name,
        vertical=VERTICAL in remarks or named_vertical,
        uncorrected=UNCORRECTED in remarks,
        scaled_by=float(scale[1].replace(",", ".")) if scale else 1.0,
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
