"""Older AFAD text: a header, then three columns in gal with no time column."""

import re
from collections.abc import Sequence

from newmarkkit.motion.formats.agencies import fields
from newmarkkit.motion.formats.channel import Channel, Format
from newmarkkit.motion.formats.meaning import is_vertical, stated_factor

MOST_HEADER_LINES = 80


def recognises(lines: Sequence[str]) -> bool:
    """Tell whether this is an older AFAD file."""
    return fields.opening(lines, 1)[0].upper().startswith("STRONG GROUND MOTION RECORDS OF T")


def read(lines: Sequence[str]) -> list[Channel]:
    """Read the three components."""
    end, match = fields.seek(
        lines, r"^(\s*[NSEWUD]-[NSEWUD]){3}\s*$", "The title line", 0, MOST_HEADER_LINES
    )
    header = lines[:end]
    labels = re.findall(r"\w-\w", match[0])
    dt = fields.required_number(header, r"SAMPLING INTERVAL[^:]*:", "sampling interval")
    count = fields.sample_count(fields.required_number(header, r"NUMBER OF DATA\s*:", "count"))
    columns = fields.columns(lines, end + 1, count, len(labels))
    return [
        Channel(
            label,
            values,
            dt=dt,
            factor=stated_factor(fields.stated(header, r"PGA VALUES\s*\((.*?)\)")),
            count=count,
            peak=fields.stated_number(header, rf"PGA VALUES.*\({label}\)"),
            vertical=is_vertical(label),
            uncorrected=bool(fields.stated(header, r"(RAW) PGA")),
        )
        for label, values in zip(labels, columns, strict=True)
    ]


AFAD = Format("AFAD", recognises, read)
