"""Taiwan CWB: lines of #Key: value, then columns of time, up, north and east."""

import re
from collections.abc import Sequence

import numpy as np

from newmarkkit.errors import InputError
from newmarkkit.files.numbers import NUMBER
from newmarkkit.motion.formats.agencies import fields
from newmarkkit.motion.formats.channel import Channel, Format
from newmarkkit.motion.formats.meaning import is_vertical, stated_factor

OPENING_LINES = 40
MOST_HEADER_LINES = 200
USUAL_WIDTH = 10


def recognises(lines: Sequence[str]) -> bool:
    """Tell whether this is a CWB file."""
    head = fields.opening(lines, OPENING_LINES)
    keys = (r"^#\s*(StationCode):", r"^#\s*(SampleRate)\(Hz\):")
    return all(fields.stated(head, key) for key in keys)


def read(lines: Sequence[str]) -> list[Channel]:
    """Read the components, in the order that the header gives."""
    end, _ = fields.seek(lines, r"^\s*[^#\s]", "The first row of data", 0, MOST_HEADER_LINES)
    header = lines[:end]
    rate = fields.required_number(header, r"SampleRate\(Hz\):", "sampling rate")
    length = fields.required_number(header, r"RecordLength\(sec\):", "record length")
    count = fields.sample_count(rate * length)
    order = re.findall(r"(\w+)\s*\(([-+])\)", fields.stated(header, r"DataSequence:(.*)"))
    if not order:
        raise InputError("Its header has no DataSequence to name the columns; get a fresh copy.")
    width = int(fields.stated(header, r"#\s*Data:\s*\d+F([1-9]\d?)") or USUAL_WIDTH)
    times, *columns = fields.columns(lines, end, count, len(order) + 1, width)
    rows = np.array([i + 1 for i in range(end, len(lines)) if lines[i].strip()])
    channels = []
    for (name, sign), values in zip(order, columns, strict=True):
        key = rf"AmplitudeMAX\.\s*{name}:"
        largest = fields.stated_number(header, key)
        least = fields.stated_number(header, rf"{key}\s*{NUMBER}\s*~")
        extremes = [abs(value) for value in (largest, least) if value is not None]
        channels.append(
            Channel(
                name if sign == "+" else f"{name} (-)",
                values,
                dt=1 / rate,
                factor=stated_factor(fields.stated(header, r"AmplitudeUnit:\s*([^\s.,]+)")),
                times=times,
                lines=rows,
                count=count,
                peak=max(extremes, default=None),
                vertical=is_vertical(name),
                uncorrected=True,
            )
        )
    return channels


CWB = Format("Taiwan CWB", recognises, read)
