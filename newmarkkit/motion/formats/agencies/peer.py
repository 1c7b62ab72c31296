"""PEER AT2: a few lines of text, a count and a step, then one component along the rows."""

import re
from collections.abc import Sequence
from dataclasses import replace

from newmarkkit.errors import InputError
from newmarkkit.files.numbers import NUMBER, to_number
from newmarkkit.motion.formats import saved
from newmarkkit.motion.formats.agencies import fields
from newmarkkit.motion.formats.channel import Channel, Format
from newmarkkit.motion.formats.meaning import is_vertical, not_acceleration, stated_factor

HEADER_LINES = 4
MOST_HEADER_LINES = 12
# This many rows show whether the first column is time, which keeps within that share of a step.
ROWS_SAMPLED = 5
TIME_TOLERANCE = 0.2
_BANNER = re.compile(r"(?i)PEER (NGA )?STRONG MOTION|PACIFIC ENGINEERING AND|" + saved.AT2_BANNER)
_COUNT_LINES = (
    rf"NPTS\s*[=:]?\s*(?P<n>\d+)[\s,;]*DT\s*[=:]?\s*(?P<dt>{NUMBER})(?![.,]?\d)\s*(?P<ms>ms)?",
    rf"DT\s*[=:]?\s*(?P<dt>{NUMBER})\s*(?P<ms>ms)?[a-z\s,;]*NPTS\s*[=:]?\s*(?P<n>\d+)",
    rf"^\s*(?P<n>\d+)[\s,]+(?P<dt>{NUMBER})(?P<ms>)[\s,]+NPTS[\s,]+DT",
)
_QUANTITY = r"\b(acceleration|velocity|displacement|strain|stress|pressure)"
_FOOTNOTE = re.compile(r"(?i)\s*($|#|\*+ *[a-z]|end\b)")
_UNIT = (
    r"(?:\bunits?\b(?: of| are|\s*[:=])?|\bin\b(?! units)|acceleration\s*(?=\())\s*\(?([^\s,;()]+)"
)


def _count_line(lines: Sequence[str]) -> tuple[int, re.Match[str]] | None:
    # The last such line, because a record's name may look like one.
    for index in reversed(range(min(len(lines), MOST_HEADER_LINES))):
        line = lines[index][: fields.LONGEST_HEADER_LINE]
        for pattern in _COUNT_LINES:
            if match := re.search(pattern, line, re.IGNORECASE):
                return index, match
    return None


def recognises(lines: Sequence[str]) -> bool:
    """Tell whether this is a PEER file, and not a table that has kept a PEER header."""
    found = _count_line(lines)
    if found is None:
        head = fields.opening(lines, HEADER_LINES)
        return bool(_BANNER.match(head[0])) and (not head[3] or "NPTS" in head[3].upper())
    rows = fields.opening(
        lines[found[0] + 1 : found[0] + 1 + fields.span(ROWS_SAMPLED)], ROWS_SAMPLED
    )
    if re.match(r"[#%a-zA-Z]", rows[0]) or any(re.search("[,;]", row) for row in rows):
        return False
    # In a table of time and acceleration, the first column rises by the step.
    first = [to_number(row.split()[0]) for row in rows if len(row.split()) > 1]
    dt = to_number(found[1]["dt"])
    on_time = [abs(t - first[0] - i * dt) < TIME_TOLERANCE * dt for i, t in enumerate(first)]
    return not (len(first) > 2 and all(on_time))


def read(lines: Sequence[str]) -> list[Channel]:
    """Read the one component."""
    found = _count_line(lines)
    if found is None:
        raise InputError(
            "Its line 4 should give the count and the step, as in 'NPTS= 4096, DT= .0100 SEC'; "
            "correct it or get a complete copy."
        )
    index, match = found
    header = [line.strip()[: fields.LONGEST_HEADER_LINE] for line in lines[:index] if line.strip()]
    title = header[-2] if len(header) > 1 else ""
    kind = header[-1] if header else ""
    kind = fields.stated(header[::-1], r"^(\w+ TIME \w+ IN UNITS.*)") or kind
    quantity = fields.stated([kind], _QUANTITY).lower()
    if quantity not in ("", "acceleration"):
        raise not_acceleration(quantity, "use the AT2 file of the same name")
    factors = [stated_factor(text.rstrip(".")) for text in re.findall(_UNIT, kind, re.IGNORECASE)]
    count = fields.sample_count(float(match["n"]))
    dt = to_number(match["dt"])
    if match["ms"]:
        dt /= 1000
    stop = len(lines)
    while stop > index + 1 and _FOOTNOTE.match(lines[stop - 1]):
        stop -= 1
    # The component is the last item of the title, less any note in brackets.
    label = re.sub(r"\([^()]*(\)|$)", "", title).rpartition(",")[2].strip()
    channel = Channel(
        label,
        fields.numbers(lines, index + 1, stop, count),
        dt=dt,
        factor=next(filter(None, factors), None),
        count=count,
        # A code may end in the instrument's number, as V1 does.
        vertical=is_vertical(label.rstrip("0123456789")),
    )
    if header[:1] == [saved.AT2_BANNER]:
        return [saved.restored(replace(channel, label=""), name=lines[1].strip(), remarks=kind)]
    return [channel]


PEER = Format("PEER", recognises, read)
