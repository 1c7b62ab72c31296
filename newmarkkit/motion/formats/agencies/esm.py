"""ESM, ITACA and current AFAD ASCII: lines of KEY: value, then one component."""

import re
from collections.abc import Sequence

from newmarkkit.motion.formats.agencies import fields
from newmarkkit.motion.formats.channel import Channel, not_acceleration, stated_factor
from newmarkkit.motion.formats.tables import layout

NAME = "ESM"
OTHER_TYPES = {"spectr": "spectrum", "vel": "velocity", "dis": "displacement"}


def recognises(lines: Sequence[str]) -> bool:
    """Tell whether this is a file in the ESM layout."""
    return fields.opening(lines, 1)[0].upper().startswith("EVENT_NAME:")


def read(lines: Sequence[str]) -> list[Channel]:
    """Read the one component. Keys are found by name, since releases differ in their number."""
    # A long value can run on to a line of its own, so the data follow the last key.
    keyed = [i for i, line in enumerate(lines[:200]) if re.match(r"\s*[A-Za-z][^:]*:", line)]
    header = lines[: keyed[-1] + 1]
    kind = fields.stated(header, r"^\s*DATA_TYPE\s*:(.*)").lower()
    for word, quantity in OTHER_TYPES.items():
        if word in kind:
            raise not_acceleration(quantity)
    factor = stated_factor(fields.stated(header, r"^\s*UNITS\s*:(.*)"))
    dt = fields.required_number(header, r"^\s*SAMPLING_INTERVAL_S\s*:", "SAMPLING_INTERVAL_S")
    count = fields.sample_count(fields.required_number(header, r"^\s*NDATA\s*:", "NDATA"))
    label = fields.stated(header, r"^\s*(?:STREAM|COMPONENT)\s*:(.*)")
    peak = fields.stated_number(header, r"^\s*PGA_CM/S\^?2\s*:")
    values, times = fields.numbers(lines, len(header), len(lines), count), None
    if values.size == 2 * count and layout.rises(values[::2]):
        times, values = values[::2], values[1::2]
    return [
        Channel(
            label,
            values,
            dt=dt,
            factor=factor,
            times=times,
            count=count,
            peak=peak if factor == stated_factor("cm/s2") else None,
            vertical=fields.is_vertical(label),
        )
    ]
