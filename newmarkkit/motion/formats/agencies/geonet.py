"""GeoNet V2A: for each component a header, then acceleration, velocity and displacement."""

import math
import re
from collections.abc import Sequence

from newmarkkit.errors import InputError
from newmarkkit.motion.formats.agencies import fields
from newmarkkit.motion.formats.channel import Channel, Format
from newmarkkit.motion.formats.meaning import is_vertical, stated_factor

INTEGER_LINES = 4
REAL_LINES = 6
ACROSS = 10
WIDTH = 8
# Places from 0: among the integers, the lengths of the three blocks; on the third line of reals,
# the step.
LENGTHS = slice(33, 36)
STEP = 5


def recognises(lines: Sequence[str]) -> bool:
    """Tell whether this is a GeoNet file, corrected or not."""
    first, second = (line.lower() for line in fields.opening(lines, 2))
    begins = re.match("(un)?corrected accelerogram", first)
    return bool(begins) and ("gns" in first.split() or second.startswith("site"))


def read(lines: Sequence[str]) -> list[Channel]:
    """Read the acceleration of each component, with its padding."""
    if fields.opening(lines, 1)[0].lower().startswith("un"):
        raise InputError("This is an uncorrected V1A file; use the V2A file.")
    return [_channel(lines, *span) for span in fields.sections(lines, r"\s*corrected accelerogram")]


def _channel(lines: Sequence[str], start: int, stop: int) -> Channel:
    first, _ = fields.seek(lines, r"^(\s*-?\d++){10}\s*$", "The integer header", start, stop)
    middle = fields.after(lines, first, INTEGER_LINES)
    opens = fields.after(lines, middle, REAL_LINES)
    integers = fields.numbers(lines, first, middle, INTEGER_LINES * ACROSS, WIDTH)
    # Only the line that holds the step is read: in strong shaking, peaks overflow their fields.
    third = fields.after(lines, middle, 2)
    reals = fields.numbers(lines, third, fields.after(lines, third, 1), ACROSS, WIDTH)
    lengths = integers[LENGTHS]
    count = fields.sample_count(lengths[0])
    # Nothing marks where a block ends, so a lost line shows only in the sum of all three.
    rows = [math.ceil(max(size, 0) / ACROSS) for size in lengths]
    closes = min(fields.after(lines, opens, rows[0]), stop)
    values = fields.numbers(lines, opens, closes, count, WIDTH)
    found = [i for i in range(opens, stop) if lines[i].strip()]
    if len(found) != sum(rows):
        raise InputError(
            f"The component that ends on line {found[-1] + 1} has {len(found)} lines of values, "
            f"where its header calls for {sum(rows)}; get a complete copy."
        )
    header = lines[start:first]
    label = fields.stated(header, r"^\s*Component\s+(\S+)")
    # The real header keeps four decimals of the step, and the text three.
    dt = float(reals[STEP]) or fields.stated_number(header, "data at")
    unit = fields.stated(header, r"Acceleration:\s*peak\s*\S+\s+(\S+)")
    return Channel(
        label,
        values[:count],
        dt=dt,
        factor=stated_factor(unit or "mm/s2"),
        peak=fields.stated_number(header, r"Acceleration:\s*peak"),
        vertical=is_vertical(label),
    )


GEONET = Format("GeoNet", recognises, read)
