"""What the lines above a table state. Only plain statements count: prose is not interpreted."""

import math
import re
from collections.abc import Sequence
from typing import NamedTuple, TypeVar

from newmarkkit.files.numbers import NUMBER, to_number
from newmarkkit.files.titles import parse_unit, unit_in
from newmarkkit.motion.formats import saved
from newmarkkit.motion.formats.meaning import is_vertical, quantity_of_unit
from newmarkkit.motion.formats.steps import AGREEMENT

T = TypeVar("T")
MOST_LINES = 200
LONGEST_LINE = 300

_IS = r"""[\s"]*+[=:,;\t][\s",;=:]*+"""
_VALUE = rf"(?P<value>{NUMBER})(?![.,]?\d)"
_STEP_NAMES = (
    r"dt|ts(?= *= *0?\.\d+ *s\))|delta[ _]?t|time[ _]?(?:step|increment|interval)(?: size)?"
    r"|sampl(?:e|ing)[ _](?:interval|period|step)|equally[ -]spaced(?: intervals)? (?:of|at)"
    r"|data interval|intervalo de muestreo"
    r"|(?<![a-z] )(?:step|interval|delta)(?= *[=:] *0?\.\d+ *(?:s|$))"
)
_STEP = re.compile(
    rf"(?i)(?:\b(?:{_STEP_NAMES})|Δt)"
    rf" *(?:[(\[_](?P<before>\w+)[)\]]?)?(?:{_IS}| +){_VALUE} *(?P<after>[a-zμµ]+)?"
)
_PER_SECOND = r"sps|(?:samples|pts|points) ?(?:/|per) ?s(?:ec\w*)?"
_RATES = (
    re.compile(
        r"(?i)\b(?:sampl(?:e|ing)[ _]?(?:rate|freq\w*\.?)|fs|sampled at) *"
        rf"(?P<before>[(\[_](?:hz|{_PER_SECOND})[)\]]?)?(?:{_IS}| +){_VALUE}"
        rf" *(?P<after>hz|{_PER_SECOND})?"
    ),
    re.compile(rf"(?i)(?<![\w.])(?P<before>){_VALUE} *(?P<after>{_PER_SECOND})\b"),
    re.compile(rf"(?i)\b(?P<before>{_PER_SECOND}){_IS}{_VALUE}(?P<after>)"),
)
_COUNT = re.compile(
    rf"(?i)\b(?:npts|(?:no\.?|number) of (?:data )?(?:points|samples|values))(?:{_IS}| +)(\d+)"
)
_COUNT_AND_STEP = re.compile(r"[#\s]*([1-9][0-9]+)[\s,;]+(0?\.[0-9]+)[\s,;]*")
_PEAK = re.compile(rf"(?i)\b(?:peak|max\w*\.?) acc\w*\.? *\((?P<unit>[^()]+)\){_IS}{_VALUE}")
_UNIT = r"[(\[]?(?P<unit>[^\s,;\"()\[\]]++)(?![)\]]? *[x×*/\d])"
_UNITS = (
    re.compile(rf"(?i)\bunits?(?: *\([^()]*\))?(?:{_IS}| of +){_UNIT}"),
    re.compile(r"(?i)(?:^|[,;])\W*units? +(?P<unit>[^\s,;]+)[\s,;]*$"),
    re.compile(rf"(?i)^\W*units? +(?:are|is) +(?:sec\w* and +)?{_UNIT}"),
    re.compile(rf"(?i)^\W*(?:data|values|amplitudes?) +(?:are +)?in +{_UNIT}"),
)
# "Kobe NS in gal" or "Base motion (m/s)", but not a sentence, or one figure about the record.
_ENDS_WITH_UNIT = re.compile(
    r"(?i)(?!.*(?:\b(?:the|peak|max|pg[avd]|wave|vs|scale|range|trigger)|[x/] ?10+ |\de-?\d))"
    r"[^=:(\[×*^]*(?: in +|[(\[])"
    r"(?P<unit>(?-i:g)|gals?|\w+/[^\s)\]]+)[)\]]?[\s.,;]*$"
)
_SCALED = re.compile(r"(?i)scal(e|ing) factor|multipl[yi]|divided? by")
_COMPONENT = re.compile(
    rf"(?i)\b(?:comp(?:onent)?\.?|direction|orientation|chan(?:nel)?)(?:{_IS}| +)([^\s,;]+)"
    r"|\b(vertical|u-?d) +(?:comp|acc|motion|record|ground|direction)"
    r"|, *(up|dwn|down|u-?d|vert\w*) *(?:\(.*)?$"
)

_QUANTITY = re.compile(
    r"(?i)(?<![a-z])(?:(?P<acceleration>acc(?:el[ae]rations?|el|ln)?)"
    r"|(?P<velocity>vel(?:ocity|ocities)?)|(?P<displacement>disp(?:l|lacements?)?)"
    r"|(?P<strain>strains?)|(?P<stress>stress(?:es)?)|(?P<pressure>pressures?)"
    r"|(?P<counts>counts))(?![a-z])\.?"
)
_SPECTRUM = re.compile(r"(?i)\b(spectr(um|a|al)|fourier|transfer function)\b")
# After these a quantity is one figure about the record or the site, and not the series below.
_BEFORE_A_FIGURE = re.compile(
    r"(?i)\b(peak|max\w*|min\w*|init\w*|final|rms|mean|average|wave|cumulative"
    r"|effective|reference|rupture)\b[^,;:=]*$"
)
_AFTER_A_FIGURE = re.compile(rf"(?i) *(?:[(\[][^()\[\]]*[)\]])?(?:{_IS}| of | )\s*[-+]?\.?\d")
# A quantity followed by one of these is what the series is.
_SERIES_WORDS = re.compile(
    r"(?i)[ _-]*(?:time[ _-]*(?:series|histor\w+)|histor\w+|series|data|record|values|table|input"
    r"|trace|wave(?:form)?)\b"
)
_ITS_UNIT = re.compile(rf"(?i)[ ,:]*(?:in +(?!units)|(?=[(\[])(?:.in +)?|(?<=, )){_UNIT}")
_NOTHING_MORE = re.compile(r"""[\s",;]*($|[)\]])| +(at|of|for|from) """)


class Preamble(NamedTuple):
    """Statements about a table, each None if it is absent or made twice with different values.

    Attributes
    ----------
    factor
        Takes the samples to g.
    peak
        The largest sample, and the factor that takes it to g.
    quantity
        What the series is said to be, if that is not acceleration.
    hint
        Another quantity that is mentioned, but too loosely to be sure of.
    """

    name: str | None
    dt: float | None
    samples: int | None
    factor: float | None
    peak: tuple[float, float] | None
    quantity: str | None
    hint: str | None
    mentions_spectrum: bool
    vertical: bool


class _Mention(NamedTuple):
    """The first quantity that a line names, whether it is surely the series, and its unit."""

    quantity: str
    sure: bool
    unit: str


def read_preamble(header: Sequence[str], decimal: str = ".", sheet: str = "") -> Preamble:
    """Gather the statements. The name of a workbook's `sheet` counts as a line."""
    name = saved.name_in_csv(header[0]) if header else None
    if name is not None:
        header = header[1:]
    lines = [line[:LONGEST_LINE] for line in [sheet, *header[-MOST_LINES:]]]
    if decimal == ",":
        lines = [re.sub(r"(?<=\d),(?=\d)", ".", line) for line in lines]

    steps = [step for line in lines for step in (_step(line), _step_from_rate(line)) if step]
    counts = [int(match[1]) for line in lines if (match := _COUNT.search(line))]
    if match := _COUNT_AND_STEP.fullmatch(lines[-1]):
        counts.append(int(match[1]))
        steps.append(float(match[2]))

    mentions = [mention for line in lines if (mention := _mention(line))]
    units = [mention.unit for mention in mentions]
    for pattern in _UNITS:
        units += [match["unit"].rstrip(".") for line in lines if (match := pattern.search(line))]
    units += [match["unit"] for line in lines if (match := _ENDS_WITH_UNIT.match(line))]
    sure = [mention.quantity for mention in mentions if mention.sure]
    sure += [kind for kind in map(quantity_of_unit, units) if kind and kind != "time"]
    others = [quantity for quantity in sure if quantity != "acceleration"]
    named = [mention.quantity for mention in mentions]
    hint = others[0] if others else None
    if named and not sure and "acceleration" not in named:
        hint = named[0]

    factor = _only([factor for factor in map(_factor, units) if factor])
    if others or any(map(_SCALED.search, lines)):
        factor = None
    return Preamble(
        name=name,
        dt=_agreed_step(steps),
        samples=_only(counts),
        factor=factor,
        peak=_peak(lines),
        quantity=others[0] if others and "acceleration" not in sure else None,
        hint=hint,
        mentions_spectrum=any(map(_SPECTRUM.search, lines)),
        vertical=any(map(_says_vertical, lines)),
    )


def _only(statements: list[T]) -> T | None:
    return statements[0] if len(set(statements)) == 1 else None


def _agreed_step(steps: list[float]) -> float | None:
    """Return the step, if a header that states both a step and a rate means the same by each."""
    if steps and math.isclose(min(steps), max(steps), rel_tol=AGREEMENT):
        return steps[0]
    return None


def _factor(text: str) -> float | None:
    unit = parse_unit(text)
    return unit.factor if unit and unit.quantity == "acceleration" else None


def _step(line: str) -> float | None:
    match = _STEP.search(line)
    if not match or not math.isfinite(value := to_number(match["value"])):
        return None
    unit = parse_unit(match["before"] or match["after"] or "")
    if unit and unit.quantity == "time":
        return value * unit.factor
    # A whole number with no unit may be in ms, or may number a step of an analysis.
    if not match["before"] and value < 1:
        return value
    return None


def _step_from_rate(line: str) -> float | None:
    for pattern in _RATES:
        match = pattern.search(line)
        if match and (match["before"] or match["after"]) and to_number(match["value"]) > 0:
            return 1 / to_number(match["value"])
    return None


def _peak(lines: list[str]) -> tuple[float, float] | None:
    for line in reversed(lines):
        if (match := _PEAK.search(line)) and (factor := _factor(match["unit"])):
            return abs(to_number(match["value"])), factor
    return None


def _mention(line: str) -> _Mention | None:
    for match in _QUANTITY.finditer(line):
        before = line[: match.start()]
        after = line[match.end() :]
        # "X.acc" is the name of a file.
        if _BEFORE_A_FIGURE.search(before) or _AFTER_A_FIGURE.match(after) or before[-1:] == ".":
            continue
        series = _SERIES_WORDS.match(after)
        stated = _ITS_UNIT.match(after, series.end() if series else 0)
        unit = stated["unit"].rstrip(".") if stated else ""
        measures = quantity_of_unit(unit)
        sure = bool(series or measures or unit == "%" or _NOTHING_MORE.match(after))
        if measures in ("counts", "voltage"):
            return _Mention(measures, sure, "")
        if not sure and re.search("[=:]", after):
            continue  # It is part of some other label.
        # A multiplier anywhere on the line puts the unit in doubt.
        if match.lastgroup != "acceleration" or not (_factor(unit) and unit_in(f"{line} ({unit})")):
            unit = ""
        return _Mention(str(match.lastgroup), sure, unit)
    return None


def _says_vertical(line: str) -> bool:
    match = _COMPONENT.search(line)
    return bool(match and is_vertical(match[match.lastindex or 0]))
