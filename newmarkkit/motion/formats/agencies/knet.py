"""K-NET and KiK-net ASCII: 17 labelled lines, then one component in counts."""

from collections.abc import Sequence

from newmarkkit.errors import InputError
from newmarkkit.files.numbers import NUMBER
from newmarkkit.motion.formats.agencies import fields
from newmarkkit.motion.formats.channel import Channel, Format
from newmarkkit.motion.formats.meaning import is_vertical, stated_factor

MOST_HEADER_LINES = 60
LARGEST_COUNT = 2**32
# Each count is 8 characters and a space, and there are 8 on a line.
WIDTH = 9
FULL_LINE = 8 * WIDTH
KIKNET = {"1": "NS1", "2": "EW1", "3": "UD1", "4": "NS2", "5": "EW2", "6": "UD2"}
BOREHOLE = (
    "This KiK-net sensor is at the foot of a borehole; the surface records end in NS2 and EW2."
)


def recognises(lines: Sequence[str]) -> bool:
    """Tell whether this is a K-NET or KiK-net file."""
    first, second = (line.lower() for line in fields.opening(lines, 2))
    return first.startswith("origin time") and (not second or second.startswith("lat"))


def read(lines: Sequence[str]) -> list[Channel]:
    """Read the one component: gal = (count − mean count) × scale."""
    end, _ = fields.seek(
        lines, r"^\s*Memo", "The end of the header, 'Memo.',", 0, MOST_HEADER_LINES
    )
    header = lines[:end]
    rate = fields.required_number(header, r"Sampling Freq\(Hz\)", "sampling rate")
    duration = fields.required_number(header, r"Duration Time\(s\)", "duration")
    span = fields.required_number(header, "Scale Factor", "scale factor")
    full = fields.required_number(header, r"Scale Factor.*\)\s*/", "scale factor")
    count = fields.sample_count(rate * duration)
    counts = fields.numbers(lines, end + 1, len(lines), count)
    if abs(counts).max() > LARGEST_COUNT:
        raise InputError("It holds a count too large for any recorder; get a fresh copy.")
    was_aligned = len(lines[-2]) in (FULL_LINE - 1, FULL_LINE)
    ends_a_count = len(lines[-1].rstrip()) % WIDTH == WIDTH - 1
    if was_aligned and lines[-1].strip() and not ends_a_count:
        raise InputError(f"It stops in the middle of line {len(lines)}; get a complete copy.")
    direction = fields.stated(header, r"^\s*Dir\.\s*(\S+)")
    label = KIKNET.get(direction, direction)
    return [
        Channel(
            label,
            (counts - counts.mean()) * span / full,
            dt=1 / rate,
            factor=stated_factor(fields.stated(header, rf"Scale Factor\s*{NUMBER}\s*\((.*?)\)")),
            count=count,
            peak=fields.stated_number(header, r"Max\. Acc\. \(gal\)"),
            vertical=is_vertical(label),
            uncorrected=True,
            doubt=BOREHOLE if direction in ("1", "2", "3") else "",
        )
    ]


KNET = Format("K-NET", recognises, read)
