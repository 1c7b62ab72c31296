"""Telling a file in some unknown format from a plain table that has a fault in it."""

import re

import numpy as np

from newmarkkit.errors import InputError
from newmarkkit.files.table import Table
from newmarkkit.motion.formats.steps import rises

LONGEST_LINE = 300
# In lines. People title a table briefly; agencies and programs write more.
LONG_HEADER = 5
# An unknown header's own blocks of numbers would be among this many rows.
OPENING_ROWS = 60
# One odd row is a fault. This many are a layout.
SEVERAL = 2
LEAST_WRAPPED_COLUMNS = 3
_WORD = re.compile(r"(?i)(?!nan|inf|null|none)\b[^\W\d]{3}")


def unknown_format(reason: str) -> InputError:
    """Word the refusal of a file that may well be sound."""
    return InputError(
        f"Its format is not recognised: {reason}. Get the record in another format, such as AT2 "
        "or CSV, or give its samples to nk.Record."
    )


def not_a_plain_table(line: int) -> InputError:
    """Word that refusal for a file that stops being a table on a `line`."""
    return unknown_format(
        f"it is no known agency's, and its numbers are not one plain table (see line {line})"
    )


def foreign_line(table: Table) -> int | None:
    """Of a table that could not be read, find a line which shows that it was never meant as one."""
    filled = np.isfinite(table.values).sum(axis=1)
    odd_rows = np.flatnonzero(filled[:-1] != np.median(filled))
    if odd_rows.size == 0:
        return None
    first_odd_line = int(table.lines[odd_rows[0]])

    middle = len(table.values) // 2
    spaced = table.dialect.delimiter is None
    opening = odd_rows[:OPENING_ROWS]

    # Words in place of a row, on line after line, are the header of another block.
    worded = [row for row in opening if _count_words(table, row) > _count_words(table, middle)]
    in_a_header = [row for row in worded if row + 1 in worded and (spaced or filled[row] == 0)]
    if in_a_header:
        return int(table.lines[in_a_header[0]])
    if not spaced or not (table.header or worded):
        return None

    # Rows of other lengths at the start are a header's own numbers.
    usual_cells = len(table.cells(middle))
    ragged = [row for row in opening if row < OPENING_ROWS and len(table.cells(row)) != usual_cells]
    headings = [row for row in worded if _count_words(table, row) > 1]
    if len(ragged) >= SEVERAL or headings:
        return first_odd_line
    if len(table.header) < LONG_HEADER:
        return None
    has_times = rises(table.values[:, table.columns[0]])
    wrapped = len(table.columns) >= LEAST_WRAPPED_COLUMNS and not has_times
    return first_odd_line if ragged or wrapped else None


def _count_words(table: Table, row: int) -> int:
    return len(_WORD.findall(table.text[table.lines[row] - 1][:LONGEST_LINE]))


def check_one_layout(table: Table) -> None:
    """Refuse wrapped values that open with rows in another style, which may be a header's numbers.

    Such rows have the right number of values, so nothing else would show them.
    """
    rows = len(table.values)
    if not table.header or table.dialect.delimiter or rows < OPENING_ROWS:
        return
    later_rows = np.linspace(rows // 2, rows - 2, OPENING_ROWS // 2).astype(int)
    styles = {_style(table, row) for row in later_rows}
    if len(styles) == 1 and _style(table, 0) not in styles and table.values[0].any():
        raise not_a_plain_table(int(table.lines[0]))


def _style(table: Table, row: int) -> tuple[int, ...]:
    """List how many characters follow the decimal point in each of a row's cells."""
    return tuple(len(cell.partition(table.dialect.decimal)[2]) for cell in table.cells(row))
