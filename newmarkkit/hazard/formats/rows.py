"""The rows under a known heading, whichever separator and decimal mark a spreadsheet left."""

from __future__ import annotations

import math
import re
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

from newmarkkit.errors import InputError
from newmarkkit.files.dialect import DELIMITERS, Dialect
from newmarkkit.files.limits import check_limit
from newmarkkit.files.numbers import LAST_NUMBERS, check_last_number, not_a_number
from newmarkkit.hazard.formats.entry import Place
from newmarkkit.hazard.formats.names import number_in

LINES_SEARCHED = 50
LONGEST_HEADING = 100_000
_NAME_COLUMNS = ("name", "custom_site_id", "site", "site_id")
_SPELLINGS = {"longitude": "lon", "latitude": "lat"}
_COMMENT = re.compile(r"""[\s,;|"]*+(?:$|\#(?!N/A|[A-Z/0]+[!?]))""")


@dataclass(frozen=True)
class Rows:
    """A file's lines, with the `heading` (in lower case) that stands before line `start`.

    A row is known by its index in `lines`.
    """

    lines: Sequence[str]
    start: int
    heading: list[str]
    dialect: Dialect

    @property
    def preamble(self) -> str:
        """The text down to the heading."""
        return "\n".join(line[:LONGEST_HEADING] for line in self.lines[: self.start])

    def __iter__(self) -> Iterator[int]:
        """Yield each row, leaving out blank lines, comments and notes of one cell."""
        check_limit("cells in a table", (len(self.lines) - self.start) * len(self.heading))
        found = False
        for row in range(self.start, len(self.lines)):
            if _COMMENT.match(self.lines[row]):
                continue
            filled = [cell for cell in self.cells(row) if cell]
            is_note = len(filled) == 1 and " " in filled[0] and filled[0][0].isalpha()
            if filled and not (found and is_note):
                found = True
                yield row
        if not found:
            raise InputError("It has a heading but no rows; get a fresh copy.")

    def cells(self, row: int) -> list[str]:
        """Return a row's cells, with empty ones up to the width of the heading."""
        cells = self.dialect.split(self.lines[row])
        return cells + [""] * (len(self.heading) - len(cells))

    def text(self, row: int, title: str) -> str:
        """Return the cell under a title, or "" if there is no such column."""
        if title not in self.heading:
            return ""
        return self.cells(row)[self.heading.index(title)]

    def numbers(self, row: int, columns: Sequence[int], *, ragged: bool = False) -> list[float]:
        """Return a row's numbers in some columns. If `ragged`, empty cells at its end are 0."""
        cells = self.cells(row)
        if len(cells) > len(self.heading) and not math.isnan(number_in(cells[len(self.heading)])):
            raise InputError(
                f"There are more values on line {row + 1} than in the heading; look there for a "
                "stray separator or a lost line end."
            )
        wanted = [cells[column] for column in columns]
        while ragged and len(wanted) > 1 and not wanted[-1]:
            wanted.pop()
        numbers = [_number(cell, row) for cell in wanted]
        # With no line end after its last row, the file may have been cut short.
        if row == len(self.lines) - 1:
            if self.lines[row].count('"') % 2 == 1:
                raise InputError(f"It stops in the middle of line {row + 1}; get a fresh copy.")
            above = [self.cells(row - 1)[column] for column in columns]
            before = [cell for cell in above if not math.isnan(number_in(cell))]
            check_last_number([*before, *wanted][-LAST_NUMBERS:], row + 1)
        return numbers + [0.0] * (len(columns) - len(numbers))

    def place(self, row: int) -> Place:
        """Return the site of a row."""
        by_title = dict(zip(self.heading, self.cells(row), strict=False))
        name = next((by_title[title] for title in _NAME_COLUMNS if title in by_title), "")
        return Place(name, _number(by_title["lon"], row), _number(by_title["lat"], row))

    def sites(self) -> Iterator[tuple[int, Place]]:
        """Yield each row and its site, in a file that has a row for each site."""
        seen: Counter[Place] = Counter()
        for row in self:
            place = self.place(row)
            yield row, place._replace(repeat=seen[place])
            seen[place] += 1


def _number(cell: str, row: int) -> float:
    number = number_in(cell)
    if math.isnan(number):
        raise not_a_number(cell, row + 1)
    return number


def rows_under(lines: Sequence[str], is_heading: Callable[[list[str]], bool]) -> Rows | None:
    """Find a heading near the top of a file."""
    for index, line in enumerate(lines[:LINES_SEARCHED]):
        for delimiter in DELIMITERS:
            dialect = Dialect(delimiter)
            cells = [cell.lower() for cell in dialect.split(line[:LONGEST_HEADING])]
            while cells and not cells[-1]:
                cells.pop()
            heading = [_SPELLINGS.get(cell, cell) for cell in cells]
            if len(heading) > 1 and is_heading(heading):
                return Rows(lines, index + 1, heading, dialect)
    return None


def has_coordinates(heading: list[str]) -> bool:
    """Tell the heading of a file that gives each row's site."""
    return "lon" in heading and "lat" in heading
