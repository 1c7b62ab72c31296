"""USGS SMC: 11 lines of text, 48 integers, 50 reals, comments, then one component in cm/s²."""

import re
from collections.abc import Sequence

import numpy as np

from newmarkkit.errors import InputError
from newmarkkit.motion.formats.agencies import fields
from newmarkkit.motion.formats.channel import Channel, not_acceleration, stated_factor

NAME = "USGS SMC"
_TYPE = r"(?i)(\d) +((un)?corrected accelerogram|unknown|velocity|displacement|response|fourier)"
OTHER_TYPES = {"3": "velocity", "4": "displacement", "5": "spectrum", "6": "spectrum"}
UNKNOWN_TYPE = "Its type is 0, unknown; it was read as acceleration in cm/s², so check that it is."
# The null is 1.7E+38.
LARGEST_REAL = 1e37


def recognises(lines: Sequence[str]) -> bool:
    """Tell whether this is an SMC file."""
    return bool(re.match(_TYPE, fields.opening(lines, 1)[0]))


def read(lines: Sequence[str]) -> list[Channel]:
    """Read the one component, which may be pairs of time and acceleration."""
    kind = fields.opening(lines, 1)[0][0]
    if kind in OTHER_TYPES:
        raise not_acceleration(OTHER_TYPES[kind])
    start, _ = fields.seek(lines, r"^(\s*-?\d++){8}\s*$", "The integer header", 1, 60)
    middle = fields.after(lines, start, 6)
    end = fields.after(lines, middle, 10)
    integers = fields.numbers(lines, start, middle, 48, 10)
    reals = fields.numbers(lines, middle, end, 50, 15)
    while end < len(lines) and lines[end].lstrip()[:1] in ("|", ""):
        end += 1
    count = fields.sample_count(integers[16])
    values = fields.unpadded(fields.numbers(lines, end, len(lines), count, 10), count, 8)

    label = fields.stated(lines[:start], r"component\s*=\s*(\S+)")
    extremes = [abs(float(value)) for value in reals[[29, 31]] if abs(value) < LARGEST_REAL]
    rate, times, rows = float(reals[1]), None, None
    if not 0 < rate < LARGEST_REAL:
        if count < 4 or values.size % 2 or np.mean(values[2::2] >= values[:-2:2]) < 0.9:
            raise InputError("It gives neither a sampling rate nor times; get a fresh copy.")
        times, values, count = values[::2], values[1::2], count // 2
        rows = end + 1 + np.arange(times.size) // 4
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
            vertical=integers[12] in (0, 180) or fields.is_vertical(label),
            doubt=UNKNOWN_TYPE if kind == "0" else "",
        )
    ]
