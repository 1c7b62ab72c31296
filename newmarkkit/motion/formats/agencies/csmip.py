"""CSMIP Volume 2: for each channel a header, then acceleration, velocity and displacement."""

import re
from collections.abc import Sequence

from newmarkkit.errors import InputError
from newmarkkit.files.numbers import NUMBER, to_number
from newmarkkit.motion.formats.agencies import fields
from newmarkkit.motion.formats.channel import Channel, not_acceleration, stated_factor

NAME = "CSMIP"
_START = r"\s*corrected accelerogram"
_OPENS_BLOCK = rf"(\d+)\s+points of accel\w* data equally spaced at\s*({NUMBER})\s*sec(.*)"
_SPECTRA = r"response (and fourier amplitude )?spectra"


def recognises(lines: Sequence[str]) -> bool:
    """Tell whether this is a CSMIP file of any volume."""
    head = fields.opening(lines, 12)
    begins = re.match(rf"(?i)(un)?corrected accelerogram|{_SPECTRA}", head[0])
    return bool(begins and fields.stated(head, r"\b(chan)\b"))


def _holds_more(lines: Sequence[str]) -> bool:
    """Tell the start of a channel from a closing remark."""
    first, *_, fourth = fields.opening(lines, 4)
    return bool(fourth or re.match(_START, first, re.IGNORECASE))


def read(lines: Sequence[str]) -> list[Channel]:
    """Read the acceleration of each channel."""
    first = fields.opening(lines, 1)[0].lower()
    if re.match(_SPECTRA, first):
        raise not_acceleration("spectrum", "use the V2 file in place of this V3")
    if first.startswith("un"):
        raise InputError("This is uncorrected Volume 1 (V1 or RAW); use the V2 file.")
    channels: list[Channel] = []
    start = 0
    while _holds_more(lines[start : start + 100]):
        opens, match = fields.seek(
            lines, _OPENS_BLOCK, "The acceleration block", start, start + 120
        )
        header, count = lines[start:opens], fields.sample_count(float(match[1]))
        layout = re.search(r"(?i)\((\d+)[fe]([1-9]\d?)\.", match[3])
        across, width = (max(1, int(layout[1])), int(layout[2])) if layout else (8, 10)
        stop = opens + 1
        while stop < len(lines) and not re.match(r"(?i)/&|\s*\d+\s+points", lines[stop]):
            stop += 1
        values = fields.numbers(lines, opens + 1, stop, count, width)
        end, _ = fields.seek(lines, r"^\s*/&", "The mark that ends a channel", stop)
        if any(re.match(_START, line, re.IGNORECASE) for line in lines[stop:end]):
            raise InputError(
                f"A channel that has no end runs on to line {end + 1}; get a new copy."
            )
        number = fields.stated(header, r"\bchan\s*(\d+)\s*:") or len(channels) + 1
        direction = fields.stated(header, r"\bchan\s*\d+\s*:\s*(\S+(?: deg\w*)?)")
        channels.append(
            Channel(
                f"Chan {number}: {direction}".strip(": "),
                fields.unpadded(values, count, across),
                dt=to_number(match[2]),
                factor=stated_factor(fields.stated([match[3]], r"(?:\bin|units:)\s+([^\s(),]+)")),
                count=count,
                peak=fields.stated_number(header, r"peak\s+acceleration\s*="),
                vertical=fields.is_vertical(direction),
            )
        )
        start = end + 1
    return channels
