"""Which of a table's columns are times, which number the rows, and which may be accelerations."""

import re
from typing import NamedTuple

import numpy as np

from newmarkkit._checks import Array
from newmarkkit.files.table import Table
from newmarkkit.files.titles import words_of
from newmarkkit.motion.formats.meaning import not_acceleration, quantity_of
from newmarkkit.motion.formats.steps import SHORTEST_SPAN, differences, is_even, rises
from newmarkkit.motion.formats.tables import layout

# A table with one of these and no times is not a history, even if it has a column in g.
NOT_HISTORIES = ("spectrum", "a profile", "a hazard curve")
MOST_WORDS_IN_A_TITLE = 3
# A capital T is more often a period than a time.
_PERIOD = re.compile(r"T_?[ns0]?\b")
# A column so titled is a channel, even if its few values happen to rise.
_COMPONENT = re.compile(r"N-?S|E-?W|U-?D")


class Roles(NamedTuple):
    """Places of columns, from 0, with every column's title and what that says it holds."""

    times: list[int]
    row_numbers: list[int]
    series: list[int]
    titles: list[str]
    quantities: dict[int, str | None]

    @property
    def accelerations(self) -> list[int]:
        """The series that are titled as acceleration, or not as anything else."""
        return [i for i in self.series if self.quantities[i] in (None, "acceleration")]


def find_roles(table: Table) -> Roles:
    """Sort the columns by their titles or, failing those, by their values."""
    titles = believable_titles(table)
    quantities = {i: _quantity(table, i, titles[i]) for i in table.columns}
    _refuse_if_not_a_history(table, titles, quantities)
    _mark_spectra_beside(table, quantities)

    untitled = [
        i for i in table.columns if quantities[i] is None and not _COMPONENT.fullmatch(titles[i])
    ]
    times = [i for i in table.columns if quantities[i] == "time"]
    if len(table.columns) == 1:
        times += [i for i in untitled if _runs_like_time(table.values[:, i])]
        return Roles(times, [], [] if times else table.columns, titles, quantities)

    # On a short last row the row's number may have moved left, so that row is no guide.
    full_rows = table.values[: max(3, len(table.values) - 1)]
    row_numbers = [i for i in untitled if layout.counts_rows(full_rows[:, i])]
    if not times:
        times = _untitled_times(table, [i for i in untitled if i not in row_numbers], row_numbers)
    series = [i for i in table.columns if i not in times and i not in row_numbers]
    if not series and row_numbers and not times:
        series = [row_numbers.pop()]
    if len(series) > 1:
        # A second clock, such as the count of a program's own steps, is not a channel.
        clocks = [i for i in series if i in untitled and _runs_like_time(table.values[:, i])]
        series = [i for i in series if i not in clocks]
    return Roles(times, row_numbers, series, titles, quantities)


def believable_titles(table: Table) -> list[str]:
    """Return the titles, or none if they are only a heading with a word to each column."""
    titles = table.titles()
    untitled = [""] * len(titles)
    if table.dialect.delimiter or len(table.columns) < 2 or len(table.values) < 3:
        return titles
    for i in table.columns:
        if titles[i] == "time" and len(table.columns) > 2 and not rises(table.values[:, i]):
            return untitled
    first = table.columns[0]
    could_rise = (None, "time", "displacement", *NOT_HISTORIES)
    if quantity_of(titles[first]) not in could_rise and _runs_like_time(table.values[:, first]):
        return untitled
    return titles


def _quantity(table: Table, index: int, title: str) -> str | None:
    """Name a column's quantity by its title, unless the title may mean something else."""
    quantity = quantity_of(title)
    alone = len(table.columns) == 1
    if quantity == "time":
        # T is also for transverse.
        doubtful = alone or (title == "T" and len(table.values) > 2)
        return None if doubtful and not rises(table.values[:, index]) else quantity
    # Over one column, any heading passes for a title. The preamble reads such a line with care.
    is_sentence = len(words_of(title).split()) > MOST_WORDS_IN_A_TITLE and "(" not in title
    return None if alone and is_sentence and quantity != "acceleration" else quantity


def _refuse_if_not_a_history(
    table: Table, titles: list[str], quantities: dict[int, str | None]
) -> None:
    first, *others = table.columns
    if others and rises(table.values[:, first]):
        # Ground shakes both ways, but spectra and peaks are always above zero.
        all_positive = len(table.values) > 3 and not (table.values[:, others] <= 0).any()
        if all_positive and _PERIOD.match(titles[first]):
            raise not_acceleration("spectrum", "use the record that it came from")
        # A profile may have a column of times, those of each layer's peak.
        if quantities[first] == "a profile":
            raise not_acceleration("a profile", "use the history at one depth")
        if all_positive and quantities[first] == "displacement":
            raise not_acceleration(f"a table against {titles[first]!r:.40}", "use a record")
    if "time" in quantities.values():
        return
    if "spectrum" in quantities.values():
        raise not_acceleration("spectrum", "use the record that it came from")
    for quantity in NOT_HISTORIES:
        if quantity in quantities.values():
            raise not_acceleration(quantity, "use a record")


def _mark_spectra_beside(table: Table, quantities: dict[int, str | None]) -> None:
    """Take for spectra the columns to the right of periods or frequencies, up to the next times.

    They may be titled "Acceleration (g)" too, but unlike a record they are never negative.
    """
    in_spectrum = False
    for i in table.columns:
        if quantities[i] in ("spectrum", "time"):
            in_spectrum = quantities[i] == "spectrum"
        elif in_spectrum and not (table.values[:, i] < 0).any():
            quantities[i] = "spectrum"


def _runs_like_time(column: Array) -> bool:
    """Tell a long column that rises by equal steps, as no acceleration does."""
    if column.size < layout.ENOUGH_ROWS or np.isnan(column).any():
        return False
    return rises(column) and is_even(column)


def _untitled_times(table: Table, candidates: list[int], row_numbers: list[int]) -> list[int]:
    values = table.values
    times = [i for i in candidates if rises(values[:, i])]
    # A few rows of a wrapped series may rise by chance, but hardly by equal steps.
    if len(values) < layout.ENOUGH_ROWS and len(table.columns) >= layout.LEAST_WRAPPED_COLUMNS:
        times = [i for i in times if np.ptp(differences(values[:, i])) < SHORTEST_SPAN]
    if len(times) + len(row_numbers) < len(table.columns):
        return times
    # Every column rises. Beside row numbers, one such column of many rows can only be times.
    if len(times) == 1:
        return times if _runs_like_time(values[:, times[0]]) else []
    copies = [i for i in times if np.array_equal(values[:, i], values[:, times[0]])]
    return copies if len(values) >= layout.ENOUGH_ROWS and copies else times[:1]
