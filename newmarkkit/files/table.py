"""Finding the numbers in a table, and the titles above them."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from itertools import islice

import numpy as np
from numpy.typing import NDArray

from newmarkkit._checks import Array
from newmarkkit.errors import InputError
from newmarkkit.files.dialect import LONGEST_SAMPLED_LINE, Dialect, find_dialect
from newmarkkit.files.limits import check_limit
from newmarkkit.files.numbers import (
    LARGEST,
    LAST_NUMBERS,
    check_last_number,
    not_a_number,
    to_number,
)
from newmarkkit.files.row_shape import RowShape
from newmarkkit.files.title_row import find_titles
from newmarkkit.files.titles import parse_unit

LONGEST_NUMBER = 40
SAMPLE_LINES = 60
LINES_AT_ONCE = 5000
# A column with this many numbers is data, even beside much longer ones.
ENOUGH_NUMBERS = 20
# A title with a line break is sought this far down, and may run over this many lines.
TITLE_LINES = 50
LINES_IN_A_TITLE = 6
_BLANK_OR_COMMENT = re.compile(r"""[\s,;|"]*+(?:$|[%!]|//|\#(?!N/A|[A-Z/0]+[!?]))""")
_OPEN_QUOTE = re.compile(r'(^|[,;\t])"[^"]*+$')
_NUMBER_AND_MORE = re.compile(r"[-+]?\d++(?:[.,]\d++)?\s*(?P<more>.*)")


class NoTable(InputError):
    """There are no rows of numbers."""

    def __init__(self, message: str = "") -> None:
        super().__init__(
            message or "It holds no rows of numbers; check that it is the file that you meant."
        )


@dataclass(frozen=True)
class Table:
    """Rows of numbers, with NaN for each cell that is empty or holds text.

    `lines` gives each row's line in `text`, counted from 1. `header` is the text above the rows.
    """

    values: Array
    lines: NDArray[np.int64]
    header: list[str]
    text: Sequence[str]
    dialect: Dialect

    def cells(self, row: int) -> list[str]:
        """Return a row as it was written."""
        return self.dialect.split(self.text[self.lines[row] - 1])

    def cell(self, row: int, column: int) -> str:
        """Return a cell as it was written, or "" if its row is too short to have it."""
        cells = self.cells(row)
        return cells[column] if column < len(cells) else ""

    def gap(self, row: int, column: int) -> InputError:
        """Word the error for a cell that holds no number."""
        return not_a_number(self.cell(row, column), self.lines[row])

    @cached_property
    def columns(self) -> list[int]:
        """The columns of numbers, leaving out labels and the odd note beside the table."""
        counts = np.isfinite(self.values).sum(axis=0)
        return np.flatnonzero(counts >= min(len(self.values) / 2, ENOUGH_NUMBERS)).tolist()

    def column(self, index: int, rows: int | None = None) -> Array:
        """Return a column, or its first `rows`, refusing a gap."""
        values = self.values[:rows, index]
        if np.isnan(values).any():
            raise self.gap(int(np.isnan(values).argmax()), index)
        return values

    def check_widths(self, titles: Sequence[str]) -> None:
        """Refuse a row whose cells may have slid into the wrong columns."""
        columns = self.columns
        beyond = columns[-1] + 1
        if beyond < self.values.shape[1] and not titles[beyond]:
            extra = np.isfinite(self.values[:, beyond])
            if extra.any():
                raise InputError(
                    f"There are more values on line {self.lines[extra.argmax()]} than on the "
                    "other lines; look there for a stray separator or a lost line end."
                )
        if self.dialect.delimiter is None:
            self.column(columns[-1])

    def titles(self) -> list[str]:
        """Return each column's title, joined to its unit if that has a row of its own."""
        return find_titles(self)


def read_table(text: Sequence[str]) -> Table:
    """Find the rows of numbers among titles, comments, blank rows and footnotes."""
    text = _join_wrapped_titles(text)
    skipped = np.fromiter(map(bool, map(_BLANK_OR_COMMENT.match, text)), bool, len(text))
    kept = np.flatnonzero(~skipped)
    sample = _sample(text, kept)
    dialect = find_dialect(sample)
    first, last = _first_and_last_rows(text, kept, RowShape(sample, dialect))
    kept = kept[(kept >= first) & (kept <= last)]
    header = [line for line in text[:first] if re.search(r"[^\W_]", line)]
    table = Table(_parse(text, kept, dialect), kept + 1, header, text, dialect)
    if not table.columns:
        raise NoTable
    _check_text_columns(table)
    # With no line end after its last row, the file may have been cut short.
    if last == len(text) - 1:
        rows = range(kept.size)[-LAST_NUMBERS:]
        check_last_number([table.cells(row)[-1] for row in rows], last + 1)
    return table


def _sample(text: Sequence[str], kept: NDArray[np.int64]) -> list[str]:
    """Take lines from all through the file."""
    stride = kept.size // SAMPLE_LINES
    # An odd stride cannot keep missing one of two alternating kinds of row.
    if stride % 2 == 0:
        stride += 1
    sample = [text[i] for i in kept[::stride]]
    if sample.count("0") > len(sample) / 2:
        # Long runs of zeros would hide the decimal mark.
        sample += islice((text[i] for i in kept if text[i] != "0"), SAMPLE_LINES)
    return sample


def _first_and_last_rows(
    text: Sequence[str], kept: NDArray[np.int64], shape: RowShape
) -> tuple[int, int]:
    if not shape.columns:
        raise NoTable
    first = next((int(i) for i in kept if shape.could_be_first(text[i])), None)
    if first is None:
        raise NoTable
    last = next(int(i) for i in kept[::-1] if i == first or shape.could_be_last(text[i]))
    # A first or last row with a spoilt cell would otherwise be dropped as a title or a footnote.
    if first > 0 and shape.is_spoilt_row(text[first - 1], above=text[max(first - 2, 0)]):
        first -= 1
    if last + 1 < len(text) and shape.is_spoilt_row(text[last + 1]):
        last += 1
    return first, last


def _check_text_columns(table: Table) -> None:
    """Refuse a column of numbers that would be passed over as one of labels, such as "3 gal"."""
    columns = set(table.columns)
    row = len(table.values) // 2
    for index, cell in enumerate(table.cells(row)):
        if index in columns or not np.isnan(table.values[row, index]):
            continue
        match = _NUMBER_AND_MORE.fullmatch(cell[:LONGEST_NUMBER])
        if match and (not match["more"] or parse_unit(match["more"])):
            raise table.gap(row, index)


def _join_wrapped_titles(text: Sequence[str]) -> list[str]:
    """Mend a quoted title that holds a line break, keeping the count of lines."""
    text = list(text)
    for start in range(min(len(text), TITLE_LINES)):
        line = text[start]
        if not (_has_odd_quotes(line) and _OPEN_QUOTE.search(line[:LONGEST_SAMPLED_LINE])):
            continue
        for end in range(start + 1, min(len(text), start + LINES_IN_A_TITLE)):
            if _has_odd_quotes(text[end]):
                joined = " ".join(text[start : end + 1])
                text[start : end + 1] = [joined] + [""] * (end - start)
                break
    return text


def _has_odd_quotes(line: str) -> bool:
    return line.count('"') % 2 == 1


def _parse(text: Sequence[str], kept: NDArray[np.int64], dialect: Dialect) -> Array:
    blocks = []
    width = 0
    for start in range(0, kept.size, LINES_AT_ONCE):
        lines = [text[i] for i in kept[start : start + LINES_AT_ONCE].tolist()]
        blocks.append(_parse_block(lines, dialect))
        width = max(width, blocks[-1].shape[1])
        check_limit("cells in a table", kept.size * width)
    values = np.full((kept.size, width), np.nan)
    for start, block in zip(range(0, kept.size, LINES_AT_ONCE), blocks, strict=True):
        values[start : start + len(block), : block.shape[1]] = block
    values[(values >= LARGEST) | (values <= -LARGEST)] = np.nan
    return values


def _parse_block(lines: list[str], dialect: Dialect) -> Array:
    # NumPy reads a tidy block ten times as fast; anything else is taken cell by cell.
    with suppress(ValueError):
        return _parse_tidy_block(lines, dialect)
    rows = [[to_number(cell, dialect.decimal) for cell in dialect.split(line)] for line in lines]
    width = max(map(len, rows))
    check_limit("cells in a table", len(rows) * width)
    return np.array([row + [math.nan] * (width - len(row)) for row in rows])


def _parse_tidy_block(lines: list[str], dialect: Dialect) -> Array:
    if dialect.decimal == ",":
        if dialect.delimiter == "," or any("." in line for line in lines):
            raise ValueError("not every comma is a decimal mark")
        lines = [line.replace(",", ".") for line in lines]
    block = np.loadtxt(lines, delimiter=dialect.delimiter, comments=None, quotechar='"', ndmin=2)
    if len(block) != len(lines):
        raise ValueError("an open quote has joined two lines")
    return block
