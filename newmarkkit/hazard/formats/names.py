"""How hazard files spell intensity measures and statistics."""

import re
import unicodedata

from newmarkkit.files.numbers import to_number

DECIMAL = r"(?:[0-9]{1,9}(?:[.,][0-9]{0,20})?|[.,][0-9]{1,20})(?:[Ee][-+]?[0-9]{1,2})?"
LONGEST_NAME = 300

_PGA = re.compile(r"(?<![a-z])(pga|peak (horizontal )?(ground )?accel)")
_SA = r"(?<![a-z])(?:p?sa|spectral accel\w*)"
_SECONDS = r"s(?:ec(?:ond)?s?)?(?![a-z])"
_PERIODS = [
    re.compile(rf"{_SA}_?([0-9]{{1,2}}p[0-9]{{1,4}})"),  # SA0P2
    re.compile(rf"{_SA} ?[(\[] ?(?:t ?= ?)?({DECIMAL}) ?(?:{_SECONDS})? ?(?:[)\]]|, )"),  # SA(0.2)
    re.compile(rf"{_SA}[ _=@]{{0,3}}(?:at )?({DECIMAL})[ _]?{_SECONDS}"),  # Sa at 1 s
    re.compile(rf"{_SA}[ _]?([0-9]{{1,2}}[.,][0-9]{{1,4}})(?![0-9]| ?(?:%|hz|g\b))"),  # SA_0.2
    re.compile(rf"(?<![a-z])t ?= ?({DECIMAL}) ?(?:{_SECONDS}|$)"),  # T = 0.2 s
    re.compile(rf"(?<![\w.,])({DECIMAL})[ -]?{_SECONDS}"),  # 0.20 Second Spectral Acceleration
]
_OTHER_MEASURES = re.compile(
    r"(?<![a-z])(pgv|pgd|mmi|avgsa|sa_?avg|fiv3|cav|arias|sdi?(?=\()|rsd|eas|fas|"
    r"velocity|displacement|vertical)(?![a-z])"
)
_FRACTILES = [
    re.compile(r"(?:quantile|fractile)(?:_curve|_uhs)?[-_ ]?(0?[.,][0-9]{1,4})"),
    re.compile(r"^(0?[.,][0-9]{1,4})(?: (?:quantile|fractile))?$"),
]
_PERCENTILE = re.compile(
    r"(?<![0-9.,])([0-9]{1,2}(?:[.,][0-9])?) ?(?:th|st|nd|rd|%ile|%? ?(?:percentile|fractile)|%$)"
    r"(?![a-z])|(?<![a-z0-9])p([0-9]{2})(?![0-9])"
)


def folded(text: str) -> str:
    """Return the start of a text in lower case, with wide letters and brackets made ordinary."""
    return unicodedata.normalize("NFKC", text[:LONGEST_NAME]).lower().strip()


def number_in(cell: str) -> float:
    """Read a number with either decimal mark, or return NaN."""
    return to_number(cell.replace(",", "."))


def other_measure(text: str) -> str | None:
    """Return the name of a measure such as PGV, if the text has one that is not PGA or Sa."""
    match = _OTHER_MEASURES.search(folded(text))
    return match[0].upper() if match else None


def period_in(text: str) -> float | None:
    """Find the period in s of the measure that a text names; 0 for the PGA.

    >>> [period_in(name) for name in ("PGA (g)", "SA(0.5)", "SA0P2", "Sa at 1 s", "Sa", "PGV")]
    [0.0, 0.5, 0.2, 1.0, None, None]
    """
    if other_measure(text):
        return None
    text = folded(text)
    if _PGA.search(text):
        return 0.0
    for pattern in _PERIODS:
        if match := pattern.search(text):
            return number_in(match[1].replace("p", "."))
    return None


def statistic_in(text: str) -> str:
    """Find a statistic, as "mean", a fractile such as "0.84" or "rlz-3"; "" if there is none.

    >>> [statistic_in(name) for name in ("quantile-0.84", "84th percentile", "rlz-003", "Median")]
    ['0.84', '0.84', 'rlz-3', '0.5']
    """
    text = folded(text)
    if match := re.search(r"rlz[-_ ]?([0-9]{1,9})", text):
        return f"rlz-{int(match[1])}"
    for pattern in _FRACTILES:
        if match := pattern.search(text):
            return f"{number_in(match[1]):g}"
    if match := _PERCENTILE.search(text):
        return f"{number_in(match[1] or match[2]) / 100:g}"
    if "median" in text:
        return "0.5"
    # "Mean annual rate" and "mean return period" are names of quantities, whatever the statistic.
    if match := re.search(r"(?<![a-z])(mean|max|std)(?![a-z]| annual| return)", text):
        return match[1]
    return ""
