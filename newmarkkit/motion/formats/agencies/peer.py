"""PEER AT2: a few lines of text, a count and a step, then one component along the rows."""

import re
from collections.abc import Sequence

from newmarkkit.errors import InputError
from newmarkkit.files.numbers import NUMBER, to_number
from newmarkkit.motion.formats.agencies import fields
from newmarkkit.motion.formats.channel import Channel, not_acceleration, stated_factor

NAME = "PEER"
OWN_BANNER = "ACCELERATION RECORD WRITTEN BY NEWMARKKIT"
_BANNER = re.compile(r"(?i)PEER (NGA )?STRONG MOTION|PACIFIC ENGINEERING AND|" + OWN_BANNER)
_COUNT_LINES = (
    rf"NPTS\s*[=:]?\s*(?P<n>\d+)[\s,;]*DT\s*[=:]?\s*(?P<dt>{NUMBER})(?![.,]?\d)\s*(?P<ms>ms)?",
    rf"DT\s*[=:]?\s*(?P<dt>{NUMBER})\s*(?P<ms>ms)?[a-z\s,;]*NPTS\s*[=:]?\s*(?P<n>\d+)",
    rf"^\s*(?P<n>\d+)[\s,]+(?P<dt>{NUMBER})(?P<ms>)[\s,]+NPTS[\s,]+DT",
)
_UNIT = (
    r"(?:\bunits?\b(?: of| are|\s*[:=])?|\bin\b(?! units)|acceleration\s*(?=\())\s*\(?([^\s,;()]+)"
)


def _count_line(lines: Sequence[str]) -> tuple[int, re.Match[str]] | None:
    # The last such line, because a record's name may look like one.
    for index in reversed(range(min(len(lines), 12))):
        line = lines[index][: fields.LONGEST_HEADER_LINE]
        for pattern in _COUNT_LINES:
            if match := re.search(pattern, line, re.IGNORECASE):
                return index, match
    return None


def recognises(lines: Sequence[str]) -> bool:
    """Tell whether this is a PEER file, and not a table that has kept a PEER header."""
    found = _count_line(lines)
    if found is None:
        head = fields.opening(lines, 4)
        return bool(_BANNER.match(head[0])) and (not head[3] or "NPTS" in head[3].upper())
    rows = fields.opening(lines[found[0] + 1 : found[0] + 40], 5)
    if re.match(r"[#%a-zA-Z]", rows[0]) or any(re.search("[,;]", row) for row in rows):
        return False
    # In a table of time and acceleration, the first column rises by the step.
    first = [to_number(row.split()[0]) for row in rows if len(row.split()) > 1]
    dt = to_number(found[1]["dt"])
    timed = len(first) > 2 and all(abs(t - first[0] - i * dt) < dt / 5 for i, t in enumerate(first))
    return not timed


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
    *_, title, kind = ["", "", *header]
    kind = fields.stated(header[::-1], r"^(\w+ TIME \w+ IN UNITS.*)") or kind
    quantity = re.search(r"(?i)\b(acceleration|velocity|displacement)", kind)
    if quantity and quantity[1].lower() != "acceleration":
        raise not_acceleration(quantity[1].lower(), "use the AT2 file of the same name")
    own = header[:1] == [OWN_BANNER]
    # A component is the last item, less any note in brackets.
    label = "" if own else re.sub(r"\(.*", "", title.rpartition(",")[2]).strip()
    units = [stated_factor(text.rstrip(".")) for text in re.findall(_UNIT, kind, re.IGNORECASE)]
    count = fields.sample_count(float(match["n"]))
    stop = len(lines)
    while stop > index + 1 and re.match(r"\s*($|#|\*+ *[a-z]|end\b)", lines[stop - 1], re.I):
        stop -= 1
    return [
        Channel(
            label,
            fields.numbers(lines, index + 1, stop, count),
            dt=to_number(match["dt"]) / (1000 if match["ms"] else 1),
            factor=next(filter(None, units), None),
            count=count,
            vertical="," in title and fields.is_vertical(label),
            name=lines[1].strip() if own else None,
        )
    ]
