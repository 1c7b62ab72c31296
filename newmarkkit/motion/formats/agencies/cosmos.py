"""COSMOS V1c and V2c: sections that each announce their own length and Fortran format."""

import re
from collections.abc import Sequence

from newmarkkit._checks import Array
from newmarkkit.errors import InputError
from newmarkkit.motion.formats.agencies import fields
from newmarkkit.motion.formats.channel import Channel, not_acceleration, stated_factor

NAME = "COSMOS"
_START = r".{0,60}\(Format v\d+\.\d+ with\s+\d+ text lines\)"
_FORMAT = r"Format\s*=\s*\(\s*(?:\dP,?)?\d*\s*(?:ES|[IFEG])([1-9]\d?)"
QUANTITIES = {2: "velocity", 3: "displacement", 4: "displacement"}
UNIT_CODES = {2: "g", 4: "cm/s2", 7: "in/s2", 10: "gal", 11: "mg", 12: "ug"}
COUNTS = 50
VERTICAL = (400, 401, 402)


def recognises(lines: Sequence[str]) -> bool:
    """Tell whether this is a COSMOS file."""
    return bool(re.match(_START, fields.opening(lines, 1)[0], re.IGNORECASE))


def read(lines: Sequence[str]) -> list[Channel]:
    """Read each acceleration channel, passing over any velocity and displacement among them."""
    channels: list[Channel] = []
    other = "velocity"
    for start, stop in fields.sections(lines, _START):
        if "spectr" in lines[start].lower():
            other = "spectrum"
            continue
        integers, _ = _header(lines, "Integer", 55, start, stop)
        if integers[1] in QUANTITIES:
            other = QUANTITIES[int(integers[1])]
        elif integers[2] == COUNTS:
            raise InputError("This is V0, in raw counts; use the V1c or V2c file.")
        else:
            channels.append(_channel(lines, start, stop, integers, len(channels) + 1))
    if not channels:
        raise not_acceleration(other)
    return channels


def _header(
    lines: Sequence[str], kind: str, least: int, start: int, stop: int
) -> tuple[Array, int]:
    pattern = rf"(\d+)\s+{kind}.header values follow on\s+(\d+) lines.*{_FORMAT}"
    index, match = fields.seek(lines, pattern, f"The {kind.lower()} header", start, stop)
    end = fields.after(lines, index + 1, int(match[2]))
    return fields.numbers(lines, index + 1, end, max(least, int(match[1])), int(match[3])), end


def _channel(lines: Sequence[str], start: int, stop: int, integers: Array, place: int) -> Channel:
    reals, end = _header(lines, "Real", 64, start, stop)
    opens, match = fields.seek(
        lines, rf"^\s*(\d+)\s.*\bpts\b(.*){_FORMAT}", "The line that opens the data", end, stop
    )
    header, count = lines[start:opens], fields.sample_count(float(match[1]))
    closes = next((i for i in range(opens, stop) if lines[i][:11].lower() == "end-of-data"), stop)
    values = fields.numbers(lines, opens + 1, closes, count, int(match[3]))
    if any(line.strip() and not line.startswith("|") for line in lines[closes + 1 : stop][:3]):
        raise InputError(f"What follows line {closes + 1} is not a whole channel; get a new copy.")
    null = fields.stated_number(header, r"unspecified:\s*-?\d+,") or -999.0
    # Real 34 is the recorder's step, which the data need not have kept.
    milliseconds, peak = (None if reals[i] == null else float(reals[i]) for i in (61, 63))
    if "uneven" in match[0].lower() or "unequal" in match[0].lower():
        raise InputError("Its samples are unevenly spaced; use the V2c file.")

    factor = stated_factor(fields.stated([match[2]], r"units\s*=\s*([^\s(,]+)"))
    coded = stated_factor(UNIT_CODES.get(int(integers[2]), ""))
    if factor and coded and factor != coded:
        raise InputError(f"The units on line {opens + 1} contradict its header; get a new copy.")
    number = fields.stated(header, r"Sta Chan\s*(\d+)\s*:") or place
    direction = fields.stated(header, r"Sta Chan[^:]*:([^(]*)")
    code = fields.stated(header, r"<SCNL>[^.]*\.(\w+)")
    if direction.lower() in ("", "other"):
        direction = code
    return Channel(
        f"Chan {number}: {direction}".strip(": "),
        values,
        dt=milliseconds and milliseconds / 1000,
        factor=factor or coded,
        count=count,
        peak=peak,
        vertical=integers[53] in VERTICAL or fields.is_vertical(f"{direction} {code}"),
    )
