"""JMA CSV (Japan): a plain table of NS, EW and UD, below lines that state its rate and unit."""

from collections.abc import Sequence
from dataclasses import replace

from newmarkkit.errors import InputError
from newmarkkit.motion.formats.agencies import fields
from newmarkkit.motion.formats.channel import Channel, Format
from newmarkkit.motion.formats.tables import columns


def recognises(lines: Sequence[str]) -> bool:
    """Tell whether this is a JMA file."""
    return fields.opening(lines, 1)[0].strip('"').upper().startswith("SITE CODE")


def read(lines: Sequence[str]) -> list[Channel]:
    """Read the three components. The first line is left out, as its numbers could pass for data."""
    first = fields.after(lines, 0, 1)
    channels = columns.read([*[""] * first, *lines[first:]])
    if not all(channel.label for channel in channels):
        raise InputError("It has no rows under the titles NS, EW and UD; get a complete copy.")
    return [replace(channel, uncorrected=True) for channel in channels]


JMA = Format("JMA", recognises, read)
