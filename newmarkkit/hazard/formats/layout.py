"""Finding a plain table's numbers and titles, with the shorthand that hazard studies use."""

from __future__ import annotations

import re
from collections.abc import Sequence

import numpy as np

from newmarkkit.files.dialect import find_dialect
from newmarkkit.files.table import NoTable, Table, read_table
from newmarkkit.files.title_row import other_splits
from newmarkkit.files.titles import parse_unit
from newmarkkit.hazard.formats.entry import NotHazard
from newmarkkit.hazard.formats.headings import Column, describe
from newmarkkit.hazard.formats.names import LONGEST_NAME, number_in
from newmarkkit.hazard.formats.rows import LINES_SEARCHED

MOST_COLUMNS = 1000
_PGA_ROW = re.compile(r'(?i)^([\s,;"]*)PGA(?=[\s,;"]+[0-9.])')
_PERCENT_CELL = re.compile(r'(?<=[0-9]) ?%(?="?\s*(?:[,;\t]|$))')
_ONE_IN = re.compile(
    r'(?<![0-9.])1 ?(?:/|in) ?([1-9][0-9]{0,2}(?:,[0-9]{3})+(?=[";\t])|[1-9][0-9]{0,8})'
)


def titled_table(lines: Sequence[str]) -> tuple[Table, list[Column]]:
    """Return the rows of numbers, and what each column's title says."""
    lines = _down_columns(lines)
    try:
        table = read_table(_as_numbers(lines))
    except NoTable as error:
        raise NotHazard(str(error)) from None
    return table, _columns(table, lines)


def _down_columns(lines: Sequence[str]) -> Sequence[str]:
    """Turn a table that runs along its rows, with a title at the start of each."""
    filled = [line for line in lines[:LINES_SEARCHED] if line.strip()]
    if len(lines) > LINES_SEARCHED or not filled:
        return lines
    dialect = find_dialect(filled)
    split = filter(None, map(dialect.split, filled))
    rows = [cells for cells in split if not np.isnan(number_in(cells[-1]))]
    roles = {describe(0, cells[0]).role for cells in rows}
    if roles != {"level", "frequency"} or len(set(map(len, rows))) > 1:
        return lines
    return [*map("\t".join, zip(*rows, strict=True)), ""]


def _as_numbers(lines: Sequence[str]) -> list[str]:
    """Write "10%", "1 in 500" and a "PGA" among periods as numbers, or those rows are lost."""
    lines = list(lines)
    under_periods = False
    for index, line in enumerate(lines[:LINES_SEARCHED]):
        if under_periods:
            lines[index] = _PGA_ROW.sub(r"\g<1>0", line)
        under_periods = under_periods or bool(re.match(r"(?i)\W*(spectral )?(period|t\b)", line))
    return [_without_shorthand(line) for line in lines]


def _without_shorthand(line: str) -> str:
    if not re.search("%|/|in", line) or re.search(r"[^\W\deE]", _ONE_IN.sub("", line)):
        return line
    # With no decimal mark, the quotient suits a table of either kind.
    line = _ONE_IN.sub(lambda match: f"{10**20 // int(match[1].replace(',', ''))}e-20", line)
    return _PERCENT_CELL.sub("", line)


def _columns(table: Table, lines: Sequence[str]) -> list[Column]:
    if table.values.shape[1] > MOST_COLUMNS:
        raise NotHazard(f"It has over {MOST_COLUMNS} columns; put each curve down a column.")
    titles = _titles(table)
    table.check_widths(titles)
    columns = [describe(place, title) for place, title in enumerate(titles)]
    first_row = table.dialect.split(lines[table.lines[0] - 1])
    for place, cell in enumerate(first_row[: len(columns)]):
        if cell.endswith("%"):
            columns[place] = columns[place]._replace(role="frequency", factor=0.01)
    # A bare number is a return period beside a column of periods, and the other way round.
    roles = {column.role for column in columns}
    numbers = [number_in(re.sub(r"^([1-9][0-9]*),(?=[0-9]{3}$)", r"\1", title)) for title in titles]
    numbered = {place: number for place, number in enumerate(numbers) if not np.isnan(number)}
    could_be_fractiles = all(0 < number < 1 for number in numbered.values())
    for place, number in numbered.items():
        if "measure" in roles and "frequency" not in roles and number > 1:
            columns[place] = describe(place, f"{number:f} years")
        elif "frequency" in roles and "measure" not in roles and not could_be_fractiles:
            columns[place] = describe(place, f"SA({number:f})")
    return [column for column in columns if column.role != "serial"]


def _titles(table: Table) -> list[str]:
    """Take the nearest line with a cell over every column, and the line above if it adds to it."""
    width = table.values.shape[1]
    if table.dialect.delimiter is None:
        for line in reversed(table.header[-LINES_SEARCHED:]):
            for cells in other_splits(line[:LONGEST_NAME].strip("#%! \t")):
                if len(cells) == width and all(describe(0, cell).role for cell in cells):
                    return cells
        return table.titles()
    rows = [
        (table.dialect.split(line.lstrip("# ")) + [""] * width)[:width] for line in table.header
    ]
    full = [row for row in rows[-LINES_SEARCHED:] if all(row[i] for i in table.columns[1:])]
    if not full:
        return table.titles()
    titles = [full[-1][i] for i in table.columns]
    incomplete = any(
        parse_unit(title.strip("()[]")) or not describe(0, title).role for title in titles
    )
    if len(full) > 1 and (incomplete or len(set(titles)) < len(titles)):
        return [f"{upper} {lower}".strip() for upper, lower in zip(*full[-2:], strict=True)]
    return full[-1]
