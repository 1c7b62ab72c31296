"""What a column's title says about its quantity and unit."""

import re
import unicodedata
from typing import NamedTuple

from newmarkkit import units
from newmarkkit.errors import InputError

LONGEST_TITLE = 200
"""How many characters of a title are looked at."""


class Unit(NamedTuple):
    """A quantity, and the factor that takes a value to g, m/s, m or s."""

    quantity: str
    factor: float


LENGTHS = {"m": 1.0, "cm": units.cm, "mm": units.mm, "in": units.inch, "ft": units.ft}
LENGTHS |= {"um": 1e-6, "nm": 1e-9}
UNITS = {
    **{name: Unit("displacement", size) for name, size in LENGTHS.items()},
    **{f"{name}/s": Unit("velocity", size) for name, size in LENGTHS.items()},
    **{f"{name}/s2": Unit("acceleration", size / units.g) for name, size in LENGTHS.items()},
    **{name: Unit("acceleration", 1.0) for name in ("g", "gs", "g's")},
    **{name: Unit("acceleration", 0.01) for name in ("%g", "percentg", "pctg")},
    "gal": Unit("acceleration", units.cm / units.g),
    "g/10": Unit("acceleration", 0.1),
    "mg": Unit("acceleration", 1e-3),
    "ug": Unit("acceleration", 1e-6),
    "kine": Unit("velocity", units.cm),
    "s": Unit("time", 1.0),
    "ms": Unit("time", 1e-3),
    "us": Unit("time", 1e-6),
    "min": Unit("time", 60.0),
}
# Applied in turn, these bring each way of writing a unit to its key in UNITS.
SPELLINGS = {
    r"sec(ond)?s?|seg(undos?)?|sek": "s",
    r"met(er|re)s?": "m",
    r"inch(es)?": "in",
    r"feet|foot": "ft",
    r"minutes?": "min",
    r"gals": "gal",
    r"centi": "c",
    r"milli": "m",
    r"micro|μ": "u",
    r"squared": "2",
    r"(?<=[mnt])(_per_| per |_|p)(?=s)": "/",
    r"\*\*|[\s^_.·*{}$]": "",
    r"/s/s$|/ss$|/?s-2$|(?<=[mnt])s2$": "/s2",
    r"s-1$": "/s",
    r"-(?=g$)": "",
}
WORDS = {
    "spectrum": r"\b(p?s[avd]|p[eé]r[ií]od[eo]?|freq\w*|fourier|fas)\b(?! ?match)"
    r"|\bspectr(um|a|al)\b(?! ?match)|周期|период",
    "acceleration": r"\b(acc(?!u)|acel|beschl|ivme|ускор)|^a ?[xyzhg]?$|加速度",
    "velocity": r"\b(vel\b|veloc|vitesse|geschwind|скорост)|^v ?[xyz]$|速度",
    "displacement": r"\b(dis\b|[xy]?disp|despl|deslo|d[eé]plac|sposta|verschieb|slip)|^[du] ?[xy]$"
    r"|変位|位移|перемещ|смещен",
    "time": r"\b(time|tiempo|temps|tempo|zeit|zaman)\b(?! (step|series|hist|incr|interval))|^t$",
}
_BRACKETED = re.compile(r"[(\[{]([^()\[\]{}]*)[)\]}]")
_SCALED = re.compile(r"[x×*/] ?10|10 ?(\^|\*\*|-\d)|\d[eE][-+]?\d|\b0\.0*1\b")
_COMPONENT = re.compile(r"a? ?[xyz]|[nsewud]{2}|[ne]|h ?[12]|k[yhc]|up")


def _plain(text: str) -> str:
    return (
        unicodedata.normalize("NFKC", text[:LONGEST_TITLE])
        .lower()
        .replace("−", "-")
        .replace("’", "'")
    )


def parse_unit(text: str) -> Unit | None:
    """Recognise a unit, in any letter case and in its usual spellings.

    >>> parse_unit("CM/SEC/SEC") == parse_unit("cm s⁻²") == parse_unit("Gal")
    True
    """
    text = _plain(text).strip()
    for pattern, replacement in SPELLINGS.items():
        text = re.sub(pattern, replacement, text)
    return UNITS.get(text)


def unit_factor(name: str, value: object, quantity: str, examples: str) -> float:
    """Return the factor of the unit that the user gave as the argument `name`."""
    unit = parse_unit(value) if isinstance(value, str) else None
    if unit is None or unit.quantity != quantity:
        kind = f", a unit of {unit.quantity}" if unit else ""
        raise InputError(f"{name} is {value!r:.40}{kind}; give a unit of {quantity}: {examples}.")
    return unit.factor


def words_of(title: str) -> str:
    """Return a title's words in lower case, without what is in brackets."""
    title = re.sub(r"(?<=[a-z])(?=[A-Z][a-z])", " ", title[:LONGEST_TITLE])
    return " ".join(re.findall(r"[^\W_]+", _BRACKETED.sub(" ", _plain(title))))


def _named_quantity(title: str) -> str | None:
    words = words_of(title)
    return next((name for name, pattern in WORDS.items() if re.search(pattern, words)), None)


def unit_in(title: str) -> Unit | None:
    """Find the unit in a title such as "Acc (g)", "acc_cm_s2" or "Slip, mm".

    A title with a multiplier, or with two different units, has none.
    """
    title = _plain(title).strip()
    if _SCALED.search(title):
        return None
    bracketed = {parse_unit(re.sub("^in ", "", text)) for text in _BRACKETED.findall(title)}
    bracketed.discard(None)
    if bracketed:
        return bracketed.pop() if len(bracketed) == 1 else None
    if unit := parse_unit(title):
        # Alone, "S" and "M" may be names.
        return unit if unit.quantity == "acceleration" or "/" in title else None
    if title == "a_g":
        # This g is for "ground".
        return None
    return _unit_at_end(title)


def _unit_at_end(title: str) -> Unit | None:
    """Find a unit with no brackets, if it suits the name before it: "acc_g", not "Station G"."""
    for gap in re.finditer(r"( in |[\s_,:/])+", title):
        name = title[: gap.start()]
        ending = title[gap.end() :]
        unit = parse_unit(ending)
        if unit is None:
            continue
        if "/" in ending or _named_quantity(name) == unit.quantity:
            return unit
        if unit.quantity == "acceleration" and _COMPONENT.fullmatch(words_of(name)):
            return unit
        if unit.quantity == "displacement" and name in ("d", "u"):
            return unit
        return None
    return None


def quantity_in(title: str) -> str | None:
    """Name the quantity of a column, by its unit or else by its words."""
    named = _named_quantity(title)
    unit = unit_in(title)
    if unit is None or named == "spectrum":
        return named
    # A velocity's unit on an acceleration is usually a lost exponent.
    if named == "acceleration" and unit.quantity == "velocity":
        return named
    return unit.quantity
