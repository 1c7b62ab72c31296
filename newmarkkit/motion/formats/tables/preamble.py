"""What the lines above a table state. Only plain statements count: prose is not interpreted."""

import math
import re
from collections.abc import Sequence
from typing import NamedTuple

from newmarkkit.files.numbers import NUMBER, to_number
from newmarkkit.files.titles import Unit, parse_unit, unit_in
from newmarkkit.motion.formats.channel import not_acceleration

NAME_LINE = "# Record: "
_IS = r"""[\s"]*+[=:,;\t][\s",;=:]*+"""
_VALUE = rf"(?P<value>{NUMBER})(?![.,]?\d)"
_STEP = re.compile(
    r"(?i)(?:\b(?:dt|delta[ _]?t|time[ _]?(?:step|increment|interval)|sampling[ _]interval)|Δt)"
    rf" *(?:[(\[_](?P<before>\w+)[)\]]?)?(?:{_IS}| +){_VALUE} *(?P<after>[a-zμµ]+)?"
)
_RATE = re.compile(
    rf"(?i)\bsampl(?:e|ing)[ _](?:rate|frequency) *(?P<before>[(\[]hz[)\]])?{_IS}{_VALUE}"
    r" *(?P<after>hz|sps)?"
)
_COUNT = re.compile(
    rf"(?i)\b(?:npts|(?:no\.?|number) of (?:data )?(?:points|samples|values))(?:{_IS}| +)(\d+)"
)
_COUNT_AND_STEP = re.compile(r"[#\s]*([1-9][0-9]+)[\s,;]+(0?\.[0-9]+)[\s,;]*")
_PEAK = re.compile(rf"(?i)\b(?:peak|max\w*\.?) acc\w*\.? *\((?P<unit>[^()]+)\){_IS}{_VALUE}")
_UNITS = re.compile(rf"(?i)\bunits?(?:{_IS}| of +)[(\[]?([^\s,;\"()\[\]]+)(?! *[x×*/\d])")
_HEADING = re.compile(
    r"(?i)\W*(?:ground |corrected )?(acc\w*|velocity|displacement)\b"
    r"( time[ -]\w+| data| record| values)?\s*($|in |[(\[])"
)


class Preamble(NamedTuple):
    """Statements about a table, each None if it is absent or made twice with different values."""

    name: str | None
    dt: float | None
    samples: int | None
    unit: Unit | None
    peak: tuple[float, Unit] | None


def own_name(line: str) -> str | None:
    """Return the name from the first line of a CSV file that this package wrote."""
    line = line.strip()
    if line.startswith('"' + NAME_LINE.strip()):
        line = line.rstrip(",;")[1:-1].replace('""', '"')
    else:
        line = line.rstrip(",;")
    return line[len(NAME_LINE) :].strip() if line.startswith(NAME_LINE.strip()) else None


def read_preamble(header: Sequence[str], decimal: str) -> Preamble:
    """Gather the statements."""
    name = own_name(header[0]) if header else None
    lines = [line[:300] for line in header[name is not None :][-200:]]
    if decimal == ",":
        lines = [re.sub(r"(?<=\d),(?=\d)", ".", line) for line in lines]
    steps, counts, units, peak = set(), set(), set(), None
    if lines and (match := _COUNT_AND_STEP.fullmatch(lines[-1])):
        counts.add(int(match[1]))
        steps.add(float(match[2]))
    for line in lines:
        if match := _STEP.search(line):
            stated = parse_unit(match["before"] or match["after"] or "s")
            value = to_number(match["value"])
            # A whole number with no unit may be in ms, or may number a step of an analysis.
            if stated and stated.quantity == "time":
                if match["before"] or match["after"] or value < 1:
                    steps.add(value * stated.factor)
            elif not match["before"] and value < 1:
                steps.add(value)
        match = _RATE.search(line)
        if match and (match["before"] or match["after"]) and to_number(match["value"]) > 0:
            steps.add(1 / to_number(match["value"]))
        if match := _COUNT.search(line):
            counts.add(int(match[1]))
        if (match := _PEAK.search(line)) and (unit := parse_unit(match["unit"])):
            peak = abs(to_number(match["value"])), unit
        if match := _UNITS.search(line):
            units.add(parse_unit(match[1]))
        if match := _HEADING.match(line):
            if not match[1].lower().startswith("acc") and match[2]:
                raise not_acceleration(match[1].lower())
            if not re.search(r"[=:\d]", line.replace("2", "")):
                units.add(unit_in(line.strip('#%!",; ')))
    units = {unit for unit in units if unit and unit.quantity != "time"}
    scaled = any(re.search(r"(?i)scal(e|ing) factor|multipl[yi]|divided? by", x) for x in lines)
    steps = {step for step in steps if math.isfinite(step)}
    return Preamble(
        name,
        steps.pop() if len(steps) == 1 else None,
        counts.pop() if len(counts) == 1 else None,
        units.pop() if len(units) == 1 and not scaled else None,
        peak,
    )
