"""What a title or a heading says that a series is: which quantity, and whether it is vertical."""

import re

from newmarkkit.files.titles import LONGEST_TITLE, parse_unit, quantity_in, unit_in, words_of
from newmarkkit.motion.formats.needs import NotAcceleration

# What programs write beside an acceleration, by the words of a title in lower case.
OTHER_WORDS = {
    "counts": r"\b(counts|cts)\b",
    "voltage": r"\bvolt(s|age)?\b",
    "strain": r"strains?\b|\b(gamma|epsilon|eps ?[xyz]{2}|d[eé]forma\w+)\b"
    r"|dehnung|^μ?[γε]|ひずみ|应变",
    "stress": r"stress(es)?\b|\b(tau|sig(ma)?|s[xyz]{2}|esfuerzos?|contraintes?)\b"
    r"|spannung|^[τσ]|応力|应力",
    "pressure": r"pressures?\b|\b(e?pwp|ppt? ?\d*|ru|pres+i[oó]ne?|\w*druck|water level)\b"
    r"|水圧|孔压",
    "force": r"\b(forces?|^load$|moment|torque|base shear)\b",
    "settlement": r"\b(settlement|drift)\b",
    "rotation": r"\b(rotation|angular|tilt)\b",
    "an angle": r"\bangle$",
    "an intensity": r"\b(arias|housner|husid|intensity|cav|energy)\b",
    "a ratio": r"\b(ratio|csr|damping$|transfer function|factor of safety|fos)\b",
    "a modulus": r"\b(modulus|stiffness|g ?max)\b",
    "velocity": r"\b(speed|pgv)\b",
    "temperature": r"\btemperature\b",
    "a hazard curve": r"\b(exceedance|probability|annual|poe)\b",
}
OTHER_UNITS = {
    "counts": r"(digital |raw |adc )?(counts?|cts|cnts?)|lsb",
    "voltage": r"volts?|mv",
    "stress": r"[kmg]?pa|[pkt]sf|[pk]si|[km]?n ?/ ?m+\^?[2²]|bar|atm",
    "force": r"[km]n([ ./·-]?m)?|kips?|lbf",
    "rotation": r"m?rad(/.*)?|deg/s.*",
    "temperature": r"° ?[cf]",
    "jerk": r"c?m/s\^?[3³]|g/s",
    "spectrum": r"hz",
}
# The first column of a table that runs down a soil profile, and not through time.
_PROFILE = re.compile(r"((sub)?layer|(mid )?depth|elevation|distance)( no| number| to top)?")
# Units that need no brackets, since they could not be a name: "p_kpa".
_BARE_UNIT = re.compile(r" ([km]pa|psf|psi|kn|hz)$")
_BRACKETED = re.compile(r"[(\[]([^()\[\]]*)[)\]]")

_VERTICAL_WORD = re.compile(
    r"\b(vert(i[ck]al\w*)?|ver|vrt|dwn|u ?d ?\d?|[a-z][nlgh]z)\b(?! (array|stress))"
    r"|(?<!scaled )(?<!set )\b(up|down)\b(?! (slope|stream|hole|hill|dip|scaled|sampled|to)\b)|上下"
)
# What is left of a title without these is the component's own code.
_GENERAL_WORDS = re.compile(r"\b(a|acc\w*|acel\w*|comp\w*|chan\w*|dir\w*|ground|g|gal|\d+)\b")
_VERTICAL_LETTER = re.compile(r"(a|acc[a-z]*)?[zv]|u|z\d")

# In a file's name, a code may stand last, or anywhere if no horizontal component is named.
_VERTICAL_CODE = r"UP|(?i:ud|u-d|dwn|vert|vertical|[hb]nz)"
_VERTICAL_LAST = re.compile(rf"(^|[-_. \d])({_VERTICAL_CODE})(\.\w{{1,4}})?$")
_VERTICAL_WITHIN = re.compile(rf"(^|[-_. (])({_VERTICAL_CODE}|Z)[-_. )](?!(?i:array|stress))")
_HORIZONTAL_WITHIN = re.compile(
    r"(?i)(^|[-_. (])(hor|horiz[a-z]*|ew|ns|[hb]n[en12])($|[-_. )])"
    r"|[-_. ](h\d?|[enxylt]|[0-3]\d\d)(\.[a-z]\w{0,3})?$"
)


def not_acceleration(quantity: str, remedy: str = "use the acceleration file") -> NotAcceleration:
    """Word the refusal of a velocity, a spectrum or any other quantity."""
    what = "a spectrum" if quantity == "spectrum" else quantity
    return NotAcceleration(f"This is {what}, not an acceleration history; {remedy}.")


def quantity_of(title: str) -> str | None:
    """Name the quantity that a column holds, or return None if its title does not tell.

    >>> quantity_of("Acc (g)"), quantity_of("Acc (counts)"), quantity_of("Pore pressure (kPa)")
    ('acceleration', 'counts', 'pressure')
    """
    words = words_of(title)
    usual = quantity_in(title)
    if usual == "spectrum" or (usual in ("acceleration", "time") and unit_in(title)):
        return usual
    if _PROFILE.fullmatch(words):
        return "a profile"
    for quantity, pattern in OTHER_WORDS.items():
        if re.search(pattern, words):
            return quantity
    for text in _BRACKETED.findall(title[:LONGEST_TITLE]) + _BARE_UNIT.findall(words):
        if measured := _other_unit(text):
            return measured
    if usual:
        return usual
    # As in "Gauge 3 (strain)". A single letter there could be anything.
    for text in _BRACKETED.findall(title[:LONGEST_TITLE]):
        if text.strip() == "%":
            return "a ratio"
        if len(text) > 3 and (named := quantity_of(text)) not in (None, "time", "a profile"):
            return named
    return None


def _other_unit(text: str) -> str | None:
    for quantity, pattern in OTHER_UNITS.items():
        if re.fullmatch(pattern, text.strip(), re.IGNORECASE):
            return quantity
    return None


def quantity_of_unit(text: str) -> str | None:
    """Name the quantity that a unit measures, or return None if the unit is not known."""
    if unit := parse_unit(text):
        return unit.quantity
    if re.fullmatch("(?i)(micro)?strain", text.strip()):
        return "strain"
    return _other_unit(text)


def stated_factor(text: str) -> float | None:
    """Return the factor to g of a header's unit, or None if the unit is not known."""
    quantity = quantity_of_unit(text)
    if quantity not in (None, "time", "acceleration"):
        raise not_acceleration(str(quantity))
    unit = parse_unit(text)
    if unit and unit.quantity == "acceleration":
        return unit.factor
    return None


def is_vertical_file(path: str) -> bool:
    """Tell whether a file's name says that it holds a vertical component.

    >>> [is_vertical_file(name) for name in ("a_UD.csv", "a_Z_raw.csv", "Cap Vert_EW.csv")]
    [True, True, False]
    """
    name = path.rpartition("/")[2]
    if _VERTICAL_LAST.search(name):
        return True
    return bool(_VERTICAL_WITHIN.search(name)) and not _HORIZONTAL_WITHIN.search(name)


def is_vertical(label: str) -> bool:
    """Tell whether a component's label, or a column's title, says that it is vertical.

    >>> [is_vertical(label) for label in ("U-D", "acc_z (g)", "HNZ", "Up-slope", "Station V")]
    [True, True, True, False, False]
    """
    outside_brackets = words_of(label)
    in_brackets = [words_of(text) for text in _BRACKETED.findall(label[:LONGEST_TITLE])]
    words = " ".join([outside_brackets, *in_brackets])
    if re.search(r"\b(horiz\w*|ns|ew|n s|e w)\b", words):
        return False
    if _VERTICAL_WORD.search(words):
        return True
    if re.search(r"\b(z (acc\w*|comp\w*|dir\w*|axis)|acc\w* z|(comp|dir)\w* [zv])\b", words):
        return True
    # The grid of FLAC, whose points have two indices, has y upwards.
    if re.fullmatch(r"(?i)y.?acc\w* ?\(\s*\d+,\s*\d+\)", label):
        return True
    if _VERTICAL_LETTER.fullmatch(outside_brackets) or "z" in in_brackets:
        return True
    return bool(_VERTICAL_LETTER.fullmatch(_GENERAL_WORDS.sub("", outside_brackets).strip()))
