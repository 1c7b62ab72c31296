"""Choosing two columns of a user's table, and their units."""

from __future__ import annotations

from collections.abc import Sequence

from newmarkkit._checks import one_of
from newmarkkit.errors import InputError
from newmarkkit.files.table import NoTable, Table, read_table
from newmarkkit.files.titles import parse_unit, unit_factor, unit_in, words_of

MOST_COLUMNS_LISTED = 30


def one_table(sheets: dict[str, list[str]], sheet: str | None) -> Table:
    """Return the table on the sheet named, or on the only one that has a table."""
    if sheet is not None:
        if "" in sheets:
            raise InputError(f"sheet is {sheet!r:.60}, but this is not a workbook; leave it out.")
        return read_table(sheets[one_of("sheet", sheet, sheets)])
    tables = {}
    for name, lines in sheets.items():
        try:
            table = read_table(lines)
        except NoTable:
            continue
        if len(sheets) == 1 or len(table.columns) > 1:
            tables[name] = table
    if not tables:
        raise NoTable
    if len(tables) > 1:
        raise InputError(f"Add sheet= with one of {', '.join(map(repr, tables))}.")
    return tables.popitem()[1]


def listing(table: Table, titles: list[str]) -> str:
    """List the columns of numbers for a message, each by its number and title."""
    entries = []
    for i in table.columns[:MOST_COLUMNS_LISTED]:
        entries.append(f"{i + 1} {titles[i]!r:.40}" if titles[i] else f"{i + 1}")
    return ", ".join(entries)


def columns_as_given(
    table: Table, titles: list[str], columns: Sequence[str | int], order: str
) -> tuple[int, int]:
    """Find the two columns that the user named. `order` says which comes first, in words."""

    def matches(wanted: object) -> list[int]:
        if not isinstance(wanted, str):
            return [i for i in table.columns if i + 1 == wanted]
        exact = [i for i in table.columns if titles[i] == wanted]
        return exact or [i for i in table.columns if words_of(titles[i]) == words_of(wanted)]

    found = []
    if isinstance(columns, list | tuple):
        found = [matches(wanted) for wanted in columns]
    one_each = len(found) == 2 and all(len(places) == 1 for places in found)
    if not one_each or found[0] == found[1]:
        raise InputError(
            f"columns is {columns!r:.80}; give {order}, each a title or a "
            f"number, from: {listing(table, titles)}."
        )
    return found[0][0], found[1][0]


def known_factor(
    name: str, given: str | None, title: str, quantity: str, examples: str
) -> float | None:
    """Return the factor of the unit that the title states or the argument `name` gives."""
    factor = None if given is None else unit_factor(name, given, quantity, examples)
    stated = unit_in(title) or parse_unit(title)
    if stated is None or stated.quantity != quantity:
        return factor
    if factor not in (None, stated.factor):
        raise InputError(f"{name} is {given!r}, but the title is {title!r:.60}; leave it out.")
    return stated.factor
