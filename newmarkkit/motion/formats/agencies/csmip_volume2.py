"""Corrected records in the layout of Volume 2, from CSMIP and USC.

Each channel has a header, and then blocks of acceleration, velocity and displacement.
"""

import re
from collections.abc import Sequence

from newmarkkit.errors import InputError
from newmarkkit.files.numbers import NUMBER, to_number
from newmarkkit.motion.formats.agencies import fields
from newmarkkit.motion.formats.agencies.csmip_volume1 import component_in
from newmarkkit.motion.formats.channel import Channel, Format
from newmarkkit.motion.formats.meaning import not_acceleration, stated_factor

OPENING_LINES = 12
LONGEST_HEADER = 120
# Where the line that opens a block gives no Fortran format.
USUAL_ACROSS = 8
USUAL_WIDTH = 10
_START = r"\s*corrected accelerogram"
_OPENS_BLOCK = rf"(\d+)\s+points of acc\w* data equally spaced at\s*({NUMBER})\s*sec(.*)"
_CLOSES_BLOCK = r"\s*(/&|\d+\s+points)"
_UNIT = r"(?:\bin units(?: of)?|\bin|units:)\s+([^\s(),]+)"
_SPECTRA = r"response (and fourier amplitude )?spectra"


def is_csmip(lines: Sequence[str]) -> bool:
    """Tell whether this is a CSMIP file of Volume 2 or 3."""
    head = fields.opening(lines, OPENING_LINES)
    begins = re.match(f"{_START}|{_SPECTRA}", head[0], re.IGNORECASE)
    return bool(begins and fields.stated(head, r"\b(chan)\b"))


def is_usc(lines: Sequence[str]) -> bool:
    """Tell whether this is a USC file of Volume II."""
    first, second = fields.opening(lines, 2)
    return bool(re.match(_START, first, re.IGNORECASE)) and "VOLUME I" in second.upper()


def read_csmip(lines: Sequence[str]) -> list[Channel]:
    """Read the acceleration of each channel. A line that begins "/&" ends a channel."""
    if re.match(_SPECTRA, fields.opening(lines, 1)[0], re.IGNORECASE):
        raise not_acceleration("spectrum", "use the V2 file in place of this V3")
    channels: list[Channel] = []
    start = 0
    while _holds_more(lines[start : start + LONGEST_HEADER]):
        channel, stop = _channel(lines, start, len(channels) + 1)
        end, _ = fields.seek(lines, r"^\s*/&", "The mark that ends a channel", stop)
        if fields.first_of(lines, _START, stop, end) < end:
            raise InputError(
                f"A channel that has no end runs on to line {end + 1}; get a new copy."
            )
        channels.append(channel)
        start = end + 1
    return channels


def read_usc(lines: Sequence[str]) -> list[Channel]:
    """Read the acceleration of each component, of which there is usually one."""
    starts = [start for start, _ in fields.sections(lines, _START)]
    return [_channel(lines, start, place)[0] for place, start in enumerate(starts, 1)]


def _holds_more(lines: Sequence[str]) -> bool:
    """Tell the start of a channel from a closing remark."""
    head = fields.opening(lines, fields.LONGEST_REMARK + 1)
    return bool(head[-1] or re.match(_START, head[0], re.IGNORECASE))


def _channel(lines: Sequence[str], start: int, place: int) -> tuple[Channel, int]:
    """Read one acceleration, and give the index of the line that follows it."""
    opens, match = fields.seek(
        lines, _OPENS_BLOCK, "The acceleration block", start, start + LONGEST_HEADER
    )
    header = lines[start:opens]
    count = fields.sample_count(float(match[1]))
    across = int(fields.stated([match[3]], r"\(([1-9]\d*)[fe]") or USUAL_ACROSS)
    width = int(fields.stated([match[3]], r"\(\d+[fe]([1-9]\d?)\.") or USUAL_WIDTH)
    stop = fields.first_of(lines, _CLOSES_BLOCK, opens + 1, len(lines))
    values = fields.numbers(lines, opens + 1, stop, count, width)
    label, vertical = component_in(header, place)
    channel = Channel(
        label,
        fields.unpadded(values, count, across),
        dt=to_number(match[2]),
        factor=stated_factor(fields.stated([match[3]], _UNIT)),
        count=count,
        peak=fields.stated_number(header, r"peak\s+acceleration\s*="),
        vertical=vertical,
    )
    return channel, stop


CSMIP = Format("CSMIP Volume 2", is_csmip, read_csmip)
USC = Format("USC Volume II", is_usc, read_usc)
