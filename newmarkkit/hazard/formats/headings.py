"""What the title of a plain table's column says that it holds."""

from __future__ import annotations

import re
from typing import NamedTuple

from newmarkkit.errors import InputError
from newmarkkit.files.titles import parse_unit, unit_in
from newmarkkit.hazard.formats.entry import annual_rates
from newmarkkit.hazard.formats.names import (
    DECIMAL,
    folded,
    number_in,
    period_in,
    statistic_in,
)

_YEARS = r"(?:years?|yrs?|y)(?![a-z])"
_WHOLE = r"[0-9]{1,3}(?:[, ][0-9]{3})+|[0-9]{1,7}(?:\.[0-9]+)?"
_PERCENT_IN_YEARS = re.compile(rf"({DECIMAL}) ?%[^0-9]{{1,40}}({DECIMAL})")
_RETURN_PERIOD_OF = re.compile(
    rf"(?<![0-9.,])({_WHOLE})[ -]?{_YEARS}|"
    rf"(?:\b1 in |\b1/|\b(?:rp|tr|ari|return period) ?=? ?)({_WHOLE})"
)
_IN_YEARS = re.compile(rf"({DECIMAL})[ -]?{_YEARS}")
_ANNUAL = re.compile(r"annual|yearly|\ba(ep|po?e)\b|(per|/|in one|in a) ?(year|yr|annum|a\b)")
_KINDS = {
    "return_period": r"return|recurrence int|\b(rp|tr|ari|mri)\b|\b1 ?(/|in) ?(aep|[xyn]\b)",
    "probability": r"probab|\b(prob|a?poes?|aep|ape|pe)\b|chance",
    "rate": r"\brates?\b|freq(?!.*hz)|lambda|λ|\b(m?afo?e|maf|m?are|m?aro?e)\b",
}
_LABELS = {
    "measure": r"((spectral|structural|oscillator) )?periods?|tn?|imt?|(intensity )?measure",
    "site": r"site( name| id)?|name|location|station|place",
    "statistic": r"statistic|stat|fractile|quantile",
    "vs30": r"vs ?30",
}
_LEVEL = re.compile(r"\b(p?sa|imls?|im|levels?|intensity|ground motion)\b|accel")
_TRANSFORMED = re.compile(
    r"(?<![a-z])[x×*] ?10|/ ?10+\b|10 ?(\^|\*\*|[-−]\d)|\de[-+]?\d|\b0\.0*1 ?g\b"
    r"|\b(log|ln)(10)?\b|non.?exceed"
)
_SERIAL = re.compile(r"#|no|n|id|index|row|point|unnamed 0|lon(gitude)?|lat(itude)?")


class Column(NamedTuple):
    """A column of a plain table.

    Attributes
    ----------
    role
        "level", "frequency" (how often a level is exceeded), one of the labels "measure", "site",
        "statistic" and "vs30", "serial" for what can be passed over, or "" if not known.
    values, years
        What a frequency is, if stated: as the arguments of `read_hazard`.
    factor
        Takes a level to g, or a percentage to a fraction, if stated.
    annual_rate
        For a column of levels that are all at one return period.
    """

    place: int
    title: str
    role: str
    period: float | None = None
    statistic: str = ""
    values: str | None = None
    years: float | None = None
    factor: float | None = None
    annual_rate: float | None = None


def describe(place: int, title: str) -> Column:
    """Work out what a title says.

    >>> describe(0, "PoE in 50 years (%)")[2:]
    ('frequency', None, '', 'probability', 50.0, 0.01, None)
    """
    text = " ".join(folded(title).replace("_", " ").split())
    bare = re.sub(r"[(\[].*|,? (in )?(s|sec)$|[.:]", "", text).strip()
    column = Column(place, title, "", period_in(title), statistic_in(text))
    factor = _factor_to_g(title)
    for role, pattern in _LABELS.items():
        if re.fullmatch(pattern, bare) and factor is None and column.period is None:
            return Column(place, title, role)
    text = re.sub(r"\b1 ?/ ?(return period|rp|tr)\b", "rate", text)
    kinds = [kind for kind, pattern in _KINDS.items() if re.search(pattern, text)]
    if rate := _fixed_rate(text, kinds):
        return column._replace(role="level", factor=factor, annual_rate=rate)
    if kinds or "exceed" in text:
        return _frequency(column, text, kinds)
    if factor is not None or _LEVEL.search(text) or column.period is not None:
        return column._replace(role="level", factor=factor)
    if bare in ("years", "yrs"):
        return column._replace(role="frequency", values="return_period")
    if _SERIAL.fullmatch(bare):
        return column._replace(role="serial")
    return column


def check_plain(column: Column) -> None:
    """Refuse a column that holds logarithms, multiples or the chance of not being exceeded."""
    text = folded(column.title)
    if column.annual_rate is None and _TRANSFORMED.search(text):
        raise InputError(
            f"The column {column.title!r:.60} seems to be scaled or transformed; "
            "give plain levels, and plain rates or probabilities of exceedance."
        )


def _factor_to_g(title: str) -> float | None:
    last_word = re.split(r"[\s_,]", title.strip())[-1]
    unit = unit_in(title) or parse_unit(last_word)
    if unit is None or unit.quantity != "acceleration":
        return None
    return unit.factor


def _fixed_rate(text: str, kinds: list[str]) -> float | None:
    """Read a title such as "475 years" or "10 % in 50 years", but not "PoE in 50 years"."""
    match = _PERCENT_IN_YEARS.search(re.sub(r"[0-9]+ ?% damp\w*", "", text))
    if match and re.search(r"% ?(/|in|p|chance|exc)", match[0]) and number_in(match[1]) < 100:
        return float(annual_rates(number_in(match[1]) / 100, "probability", number_in(match[2])))
    match = _RETURN_PERIOD_OF.search(text)
    if match is None:
        return None
    if match[1] and "return_period" not in kinds and (kinds or "exceed" in text or " in " in text):
        return None
    years = float(re.sub("[, ]", "", match[1] or match[2]))
    return 1 / years if years > 1 else None


def _frequency(column: Column, text: str, kinds: list[str]) -> Column:
    column = column._replace(role="frequency")
    span = _IN_YEARS.search(text)
    years = number_in(span[1]) if span else None
    if "return_period" in kinds:
        return column._replace(values="return_period")
    if "%" in text or re.search(r"percent\b", text):
        column = column._replace(factor=0.01)
    if kinds == ["probability"]:
        if years is None and _ANNUAL.search(text):
            years = 1.0
        return column._replace(values="probability", years=years)
    # "Rate in 50 years" could be either, and so is asked about.
    if kinds == ["rate"] and years in (None, 1):
        return column._replace(values="rate")
    return column
