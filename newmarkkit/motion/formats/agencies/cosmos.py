"""COSMOS V1c and V2c: sections that each announce their own length and Fortran format."""

import re
from collections.abc import Sequence

from newmarkkit._checks import Array
from newmarkkit.errors import InputError
from newmarkkit.motion.formats.agencies import fields
from newmarkkit.motion.formats.channel import Channel, Format
from newmarkkit.motion.formats.meaning import is_vertical, not_acceleration, stated_factor

_START = r".{0,60}\(Format v\d+\.\d+ with\s+\d+ text lines\)"
_FORMAT = r"Format\s*=\s*\(\s*(?:\dP,?)?\d*\s*(?:ES|[IFEG])([1-9]\d?)"
QUANTITIES = {2: "velocity", 3: "displacement", 4: "displacement"}
UNIT_CODES = {2: "g", 4: "cm/s2", 7: "in/s2", 10: "gal", 11: "mg", 12: "ug"}
COUNTS = 50
VERTICAL = (400, 401, 402)
UNCORRECTED = 1
# Places in the integer header, from 0.
PROCESSING = 0
QUANTITY = 1
UNIT = 2
AZIMUTH = 53
# Places in the real header, from 0. Real 34 is the recorder's step, which the data may not keep.
STEP_IN_MS = 61
PEAK = 63
USUAL_NULL = -999.0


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
        integers, _ = _header(lines, "Integer", AZIMUTH + 1, start, stop)
        if integers[QUANTITY] in QUANTITIES:
            other = QUANTITIES[int(integers[QUANTITY])]
        elif integers[UNIT] == COUNTS:
            raise not_acceleration("V0, in raw counts", "use the V1c or V2c file")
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
    reals, end = _header(lines, "Real", PEAK + 1, start, stop)
    opens, match = fields.seek(
        lines, rf"^\s*(\d+)\s.*\bpts\b(.*){_FORMAT}", "The line that opens the data", end, stop
    )
    header = lines[start:opens]
    count = fields.sample_count(float(match[1]))
    closes = fields.first_of(lines, r"\s*(end-of-data|/&)", opens, stop)
    values = fields.numbers(lines, opens + 1, closes, count, int(match[3]))
    if any(line.strip()[:1] not in ("", "|") for line in lines[closes + 1 : stop][:3]):
        raise InputError(f"What follows line {closes + 1} is not a whole channel; get a new copy.")
    null = fields.stated_number(header, r"unspecified:\s*-?\d+,") or USUAL_NULL
    if "uneven" in match[0].lower() or "unequal" in match[0].lower():
        raise InputError("Its samples are unevenly spaced; use the V2c file.")

    factor = stated_factor(fields.stated([match[2]], r"units\s*=\s*([^\s(,]+)"))
    coded = stated_factor(UNIT_CODES.get(int(integers[UNIT]), ""))
    if factor and coded and factor != coded:
        raise InputError(f"The units on line {opens + 1} contradict its header; get a new copy.")
    number = fields.stated(header, r"Sta Cha[n:]\s*(\d+)\s*:") or place
    direction = fields.stated(header, r"Sta Cha[n:][^:]*:([^(]*)")
    code = fields.stated(header, r"<SCNL>[^.]*\.(\w+)")
    if direction.lower() in ("", "other"):
        direction = code
    return Channel(
        f"Chan {number}: {direction}".strip(": "),
        values,
        dt=None if reals[STEP_IN_MS] == null else float(reals[STEP_IN_MS]) / 1000,
        factor=factor or coded,
        count=count,
        peak=None if reals[PEAK] == null else float(reals[PEAK]),
        vertical=integers[AZIMUTH] in VERTICAL or is_vertical(direction) or is_vertical(code),
        uncorrected=integers[PROCESSING] == UNCORRECTED,
    )


COSMOS = Format("COSMOS", recognises, read)
