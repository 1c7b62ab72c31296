"""USGS SMC: 11 lines of text, 48 integers, 50 reals, comments, then one component in cm/s²."""

import re
from collections.abc import Sequence

from newmarkkit.errors import InputError
from newmarkkit.motion.formats import steps
from newmarkkit.motion.formats.agencies import fields
from newmarkkit.motion.formats.channel import Channel, Format
from newmarkkit.motion.formats.meaning import is_vertical, not_acceleration, stated_factor

# The header: lines of text, then integers and reals, with how many to a line and how wide.
MOST_TEXT_LINES = 60
INTEGER_LINES = 6
INTEGERS_ACROSS = 8
INTEGER_WIDTH = 10
REAL_LINES = 10
REALS_ACROSS = 5
REAL_WIDTH = 15
# The samples.
ACROSS = 8
WIDTH = 10
_TYPE = r"(?i)(\d) +((un)?corrected accelerogram|unknown|velocity|displacement|response|fourier)"
OTHER_TYPES = {"3": "velocity", "4": "displacement", "5": "spectrum", "6": "spectrum"}
UNKNOWN_TYPE = "Its type is 0, unknown; it was read as acceleration in cm/s², so check that it is."
# The null is 1.7E+38.
LARGEST_REAL = 1e37
# Places in the integer header, from 0.
ANGLE_FROM_VERTICAL = 12
COUNT = 16
# Places in the real header, from 0.
RATE = 1
EXTREMES = [29, 31]


def recognises(lines: Sequence[str]) -> bool:
    """Tell whether this is an SMC file."""
    return bool(re.match(_TYPE, fields.opening(lines, 1)[0]))


def read(lines: Sequence[str]) -> list[Channel]:
    """Read the one component, which may be pairs of time and acceleration."""
    kind = fields.opening(lines, 1)[0][0]
    if kind in OTHER_TYPES:
        raise not_acceleration(OTHER_TYPES[kind])
    start, _ = fields.seek(lines, r"^(\s*-?\d++){8}\s*$", "The integer header", 1, MOST_TEXT_LINES)
    middle = fields.after(lines, start, INTEGER_LINES)
    end = fields.after(lines, middle, REAL_LINES)
    integers = fields.numbers(lines, start, middle, INTEGER_LINES * INTEGERS_ACROSS, INTEGER_WIDTH)
    reals = fields.numbers(lines, middle, end, REAL_LINES * REALS_ACROSS, REAL_WIDTH)
    while end < len(lines) and lines[end].lstrip()[:1] in ("|", ""):
        end += 1
    count = fields.sample_count(integers[COUNT])
    values = fields.unpadded(fields.numbers(lines, end, len(lines), count, WIDTH), count, ACROSS)

    label = fields.stated(lines[:start], r"component\s*=\s*(\S+)")
    extremes = [abs(float(value)) for value in reals[EXTREMES] if abs(value) < LARGEST_REAL]
    rate = float(reals[RATE])
    times = None
    rows = None
    if not 0 < rate < LARGEST_REAL:
        if values.size % 2 or not steps.rises(values[::2]):
            raise InputError("It gives neither a sampling rate nor times; get a fresh copy.")
        times, values = values[::2], values[1::2]
        count //= 2
        rows = fields.lines_of_pairs(end, times.size, ACROSS // 2)
    return [
        Channel(
            label,
            values,
            dt=1 / rate if times is None else None,
            factor=stated_factor("cm/s2"),
            times=times,
            lines=rows,
            count=count,
            peak=max(extremes) if len(extremes) == 2 else None,
            vertical=integers[ANGLE_FROM_VERTICAL] in (0, 180) or is_vertical(label),
            uncorrected=kind == "1",
            doubt=UNKNOWN_TYPE if kind == "0" else "",
        )
    ]


SMC = Format("USGS SMC", recognises, read)
