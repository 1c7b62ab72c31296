"""Which marks separate a table's cells and its decimals."""

import csv
import math
import re
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

from newmarkkit.errors import InputError
from newmarkkit.files.numbers import split_on_spaces, to_number
from newmarkkit.files.titles import parse_unit, unit_in

# In order of preference, since a comma or a space may also stand inside a cell. None is for spaces.
DELIMITERS = (";", "\t", "|", ",", None)
# A delimiter is taken if it splits at least this share as many lines as the best one.
ENOUGH_LINES = 0.6
LONGEST_SAMPLED_LINE = 2000
_SEVERAL_NUMBERS = re.compile(r"(?=.*(\s|[,;]$))[-+.,;0-9eE\s]+")
_ONE_COMMA_NUMBER = re.compile(r"\s*([-+]?[0-9]{1,15})(,[0-9]+)?([eE][-+]?[0-9]+)?\s*")
_THOUSANDS = re.compile(r"[-+]?[1-9][0-9]{0,2},[0-9]{3}")


class Dialect(NamedTuple):
    """A delimiter, which is None for spaces, and a decimal mark."""

    delimiter: str | None
    decimal: str = "."

    def split(self, line: str) -> list[str]:
        """Split a line into cells, without their quotes and padding."""
        if self.delimiter is None:
            return [cell.strip('"') for cell in split_on_spaces(line.rstrip(",; "))]
        cells = line.split(self.delimiter)
        if '"' in line and len(line) < csv.field_size_limit():
            cells = next(csv.reader([line], delimiter=self.delimiter, skipinitialspace=True))
        return [cell.strip() for cell in cells]


def _is_number(cell: str) -> bool:
    return not math.isnan(to_number(cell.replace(",", ".")))


def _separates_numbers(delimiter: str | None, line: str) -> bool:
    """Tell whether a delimiter splits a line into separate numbers."""
    if delimiter and delimiter not in line:
        return False
    cells = Dialect(delimiter).split(line)
    if delimiter is None:
        return all(map(_is_number, cells))
    run_on = any(map(_SEVERAL_NUMBERS.fullmatch, cells))
    return len(cells) > 1 and any(map(_is_number, cells)) and not run_on


def _places(delimiter: str | None, lines: Sequence[str]) -> set[tuple[int, ...]]:
    """Collect each pattern of filled cells that the lines show."""
    rows = (Dialect(delimiter).split(line) for line in lines)
    return {tuple(i for i, cell in enumerate(row) if cell) for row in rows}


def _find_delimiter(lines: Sequence[str]) -> str | None:
    separated = {
        mark: [line for line in lines if _separates_numbers(mark, line)] for mark in DELIMITERS
    }
    most = max(map(len, separated.values()))
    delimiter = next(mark for mark, rows in separated.items() if len(rows) >= ENOUGH_LINES * most)
    rows = separated[delimiter]
    # Tabs that only line the columns up leave empty cells in differing places.
    if delimiter == "\t" and len(_places("\t", rows)) > 1 and len(_places(None, rows)) == 1:
        return None
    if delimiter == ",":
        # "0,25" is one number, unless what stands before the comma counts upwards.
        whole = [float(match[1]) for row in rows if (match := _ONE_COMMA_NUMBER.fullmatch(row))]
        counts_upwards = all(a < b for a, b in pairwise(whole))
        if len(whole) == len(rows) and not counts_upwards and not _titles_two_columns(lines[0]):
            return None
    return delimiter


def _titles_two_columns(line: str) -> bool:
    """Tell "Time (s),Slip (mm)" from the one title "Acceleration, g"."""
    cells = Dialect(",").split(line)
    return len(cells) == 2 and all(unit_in(cell) and not parse_unit(cell) for cell in cells)


def find_dialect(sample: Sequence[str]) -> Dialect:
    """Work out the dialect from a sample of lines in file order."""
    lines = [line[:LONGEST_SAMPLED_LINE] for line in sample]
    delimiter = _find_delimiter(lines)
    rows = [Dialect(delimiter).split(line) for line in lines if _separates_numbers(delimiter, line)]
    numbers = [cell for row in rows for cell in row if _is_number(cell)]
    commas = [cell for cell in numbers if "," in cell]
    points = [cell for cell in numbers if "." in cell]
    if delimiter == "," and not (commas or points) and any(re.match("0[0-9]", x) for x in numbers):
        raise InputError(
            "Commas seem to separate both its cells and its decimals; "
            "save it with semicolons between the cells, or with decimal points."
        )
    if len(commas) <= len(points):
        return Dialect(delimiter)
    if len(commas) < len(numbers) and all(map(_THOUSANDS.fullmatch, commas)):
        raise InputError(
            f"The comma in {commas[0]!r} may mark decimals or thousands; "
            "save the file with decimal points and no thousands separator."
        )
    return Dialect(delimiter, ",")
