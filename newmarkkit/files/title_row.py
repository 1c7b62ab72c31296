"""Finding, among the lines above a table, the one that titles its columns."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING

from newmarkkit.files.dialect import Dialect
from newmarkkit.files.titles import parse_unit, quantity_in

if TYPE_CHECKING:
    from newmarkkit.files.table import Table

LONGEST_STATEMENT = 500
LINES_SEARCHED = 20
LONGEST_LINE = 100_000
# "dt = 0.01", "Units: g" and "Peak, 0.3" describe the table. "Acc./Duct.=2.0" may be a title.
_STATEMENT = re.compile(r"(?i)[=:][\s\",;]*[-+.]*\d|\brecord ?:|^\W*\w+\s+=\s|^\W*units?\s*[=:]")
_PEAK = re.compile(r"(?i)\b(peak|max|pga)")
_OPENS_TITLES = re.compile(r"(?i)(time|period|freq\w*|depth)\W*([(\[]\w+[)\]])?")
# Such as NS, U-D or H1.
_COMPONENT_CODE = re.compile(r"[A-Z][-A-Z0-9]{0,2}|")
_WORD_WITH_BRACKETS = re.compile(r'"[^"]*+"|[^\s(\[]*+(?:\s*+[(\[][^()\[\]]*+[)\]])?')
_COMMA_OUTSIDE_BRACKETS = re.compile(r",(?![^()]{0,40}\))")
_BRACKETED_SPACES = re.compile(r"\([^()]{0,40}\)")


def find_titles(table: Table) -> list[str]:
    """Return each column's title, joined to its unit if that has a row of its own."""
    untitled = [""] * table.values.shape[1]
    candidates = [_as_titles(line, table) for line in table.header[-LINES_SEARCHED:]]
    rows = [row for row in candidates if row]
    if not rows:
        return untitled
    nearest = rows[-1]
    if _are_units(nearest):
        names = rows[-2] if len(rows) > 1 else untitled
        return _with_units(names, nearest)
    if any(map(quantity_in, nearest)):
        return nearest
    # The line nearest the numbers has first claim, since prose can have a word for each column.
    for index in reversed(range(len(rows) - 1)):
        if not _are_surely_titles(rows[index], table):
            continue
        titles = rows[index]
        if _are_units(titles):
            names = rows[index - 1] if index > 0 else nearest
            titles = _with_units(names, titles)
        if len(set(titles)) < len(titles):
            # As when "Acc (g)" stands over each of NS, EW and UD.
            return [" ".join(pair).strip() for pair in zip(nearest, titles, strict=True)]
        return titles
    # Above some other line, a row that names no quantity is prose, unless it is a row of codes.
    if candidates[-1] or all(map(_COMPONENT_CODE.fullmatch, nearest)):
        return nearest
    return untitled


def _are_surely_titles(row: list[str], table: Table) -> bool:
    """Tell a row that names every column's quantity, or that has "time" over rising values."""
    quantities = {i: quantity_in(row[i]) for i in table.columns}
    if all(quantities.values()):
        return True
    for i, quantity in quantities.items():
        column = table.values[:, i]
        if quantity == "time" and not (column[1:] < column[:-1]).any():
            return True
    return False


def _with_units(names: list[str], units: list[str]) -> list[str]:
    titles = []
    for name, unit in zip(names, units, strict=True):
        bare = unit.strip("()[]")
        titles.append(f"{name} ({bare})".strip() if bare else name)
    return titles


def _as_titles(line: str, table: Table) -> list[str] | None:
    """Split a line into one title for each column, if it can be."""
    columns = table.columns
    width = table.values.shape[1]
    cells_in_a_row = len(table.cells(len(table.values) // 2))
    line = line.lstrip("#%!/ ")[:LONGEST_LINE]
    splits = []
    if table.dialect.delimiter:
        cells = table.dialect.split(line)
        filled = [i for i in columns if i < len(cells) and cells[i]]
        # One cell over several columns is a heading. An index column may have no title.
        needed = len(columns) if len(columns) <= 2 else len(columns) - 1
        if len(filled) >= needed:
            splits.append(cells)
    else:
        line = line.rstrip(",; ")
    splits += [cells for cells in other_splits(line.strip()) if len(cells) == cells_in_a_row]
    if not splits or _is_statement(line[:LONGEST_STATEMENT], splits[0], table.dialect):
        return None
    return (splits[0] + [""] * width)[:width]


def _is_statement(line: str, cells: list[str], dialect: Dialect) -> bool:
    all_words = len(cells) > 1 and all(re.match(r"[^\W\d]", cell) for cell in cells if cell)
    if all_words and _OPENS_TITLES.fullmatch(cells[0]):
        return False
    if _STATEMENT.search(line):
        return True
    delimited = dialect.delimiter is not None and dialect.delimiter in line
    return bool(_PEAK.search(line)) and not (all_words and delimited)


def other_splits(line: str) -> Iterator[list[str]]:
    """Split a line of titles in ways other than by the delimiter of the rows."""
    yield [line.partition("\t")[0].strip('"')]
    yield Dialect("\t").split(line)
    yield Dialect(";").split(line)
    # FLAC writes a title as "X acceleration(  3,   1)", which must stay in one piece.
    line = _BRACKETED_SPACES.sub(lambda match: re.sub(r"\s{2,}", "", match[0]), line)
    if _COMMA_OUTSIDE_BRACKETS.search(line):
        yield Dialect(",").split(line)
    yield re.split(r"\s{2,}", line)
    yield re.split(r"(?<=[)\]])\s+", line)
    yield [word.strip(' "') for word in _WORD_WITH_BRACKETS.findall(line) if word]
    yield line.split()


def _are_units(cells: Sequence[str]) -> bool:
    """Tell a row of units from one of names, among which "S" or "M" may be."""
    filled = [cell for cell in cells if cell]
    units = [cell for cell in filled if re.fullmatch(r"[(\[].*[)\]]|-", cell) or parse_unit(cell)]
    return len(units) > len(filled) / 2
