"""Numbers as people, spreadsheets and Fortran write them."""

import math
import re
from collections.abc import Sequence

from newmarkkit.errors import InputError

NUMBER = r"[-+]?(?:[0-9]++(?:\.[0-9]*+)?|\.[0-9]++)(?:[EeDd][-+]?[0-9]++)?"
LARGEST = 1e100
"""Anything larger counts as infinite, so that no sum or product of two values overflows."""
LAST_NUMBERS = 9
"""How many numbers at the end of a file show the style in which the very last should be."""

_NUMBER = re.compile(NUMBER)
# Fortran drops the E from an exponent of three digits.
_BARE_EXPONENT = re.compile(r"([-+]?[0-9]?\.[0-9]++)(-[1-3][0-9][0-9])")
_TOUCHING = re.compile(r"(?<=[0-9.])(?=[-+][0-9]*+\.)")
_EXPONENT = re.compile(r"[EeDd][-+]([0-9]{1,3})$")


def to_number(cell: str, decimal: str = ".") -> float:
    """Read one cell, or return NaN if it is not a finite number with that decimal mark.

    >>> to_number("-.15D+01"), to_number("0,25", ","), to_number("1,234.5")
    (-1.5, 0.25, nan)
    """
    if decimal == ",":
        if "." in cell:
            return math.nan
        cell = cell.replace(",", ".")
    if _NUMBER.fullmatch(cell):
        value = float(cell.replace("D", "e").replace("d", "e"))
        return value if abs(value) < LARGEST else math.nan
    bare = _BARE_EXPONENT.fullmatch(cell)
    return float(f"{bare[1]}e{bare[2]}") if bare else math.nan


def split_on_spaces(line: str) -> list[str]:
    """Split a line at spaces, and where a signed number touches the one before it.

    >>> split_on_spaces(" 1.5E+0-2.2E-1  .3")
    ['1.5E+0', '-2.2E-1', '.3']
    """
    return _TOUCHING.sub(" ", line).split()


def not_a_number(cell: str, line: int) -> InputError:
    """Word the error for a cell that should have held a number."""
    if not cell:
        return InputError(f"A value is missing on line {line}; fill the gap or remove the rest.")
    remedy = "correct it"
    if re.fullmatch(r"[-+]?[0-9]++[.,' ][0-9.,' ]++", cell):
        remedy = "save the file with one decimal mark throughout and no thousands separator"
    elif re.fullmatch(r"[-+]?[0-9.,]++\s*+[^\W\d].*", cell):
        remedy = "keep the number alone, with any unit in the column's title"
    return InputError(f"On line {line}, {cell!r:.40} is not a number; {remedy}.")


def check_last_number(cells: Sequence[str], line: int) -> None:
    """Refuse a file that stops inside its last exponent, where 3.4E-05 would become 3.4."""
    *before, last = cells
    if len(before) < 3 or not re.search("[1-9]", last):
        return
    # Some programs write one digit of exponent, and others two or three.
    usual = min(2, *map(_exponent_digits, before))
    if _exponent_digits(last) < usual:
        raise InputError(
            f"It stops in the middle of a number, {last!r:.40} on line {line}; get a fresh copy."
        )


def _exponent_digits(cell: str) -> int:
    match = _EXPONENT.search(cell)
    return len(match[1]) if match else 0
