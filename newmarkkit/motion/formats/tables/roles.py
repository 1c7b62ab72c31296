"""Which of a table's columns are times, which number the rows, and which may be accelerations."""

from typing import NamedTuple

import numpy as np

from newmarkkit.files.table import Table
from newmarkkit.motion.formats.meaning import not_acceleration, quantity_of
from newmarkkit.motion.formats.steps import differences, is_even, rises
from newmarkkit.motion.formats.tables import layout

# A table with one of these and no times is not a history, even if it has a column in g.
NOT_HISTORIES = ("spectrum", "a profile", "a hazard curve")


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
    titles = _believable_titles(table)
    quantities = {i: quantity_of(titles[i]) for i in table.columns}
    _refuse_if_not_a_history(table, quantities)
    _mark_spectra_beside(table, quantities)

    untitled = [i for i in table.columns if quantities[i] is None]
    times = [i for i in table.columns if quantities[i] == "time"]
    if len(table.columns) == 1:
        times = [i for i in times + untitled if _is_only_times(table, i, titled=i in times)]
        series = [] if times else table.columns
        if series and quantities[series[0]] == "time":
            quantities[series[0]] = None  # Such as the heading "Kobe time".
        return Roles(times, [], series, titles, quantities)

    # On a short last row the row's number may have moved left, so that row is no guide.
    full_rows = table.values[: max(3, len(table.values) - 1)]
    row_numbers = [i for i in untitled if layout.counts_rows(full_rows[:, i])]
    if not times:
        times = _untitled_times(table, [i for i in untitled if i not in row_numbers], row_numbers)
    series = [i for i in table.columns if i not in times and i not in row_numbers]
    if not series and row_numbers and not times:
        series = [row_numbers.pop()]
    return Roles(times, row_numbers, series, titles, quantities)


def _believable_titles(table: Table) -> list[str]:
    """Drop titles that are only a sentence with the word "time" in it, over values that shake."""
    titles = table.titles()
    if table.dialect.delimiter is None and len(table.columns) > 2 and len(table.values) > 2:
        for i in table.columns:
            if titles[i] == "time" and not rises(table.values[:, i]):
                return [""] * len(titles)
    return titles


def _refuse_if_not_a_history(table: Table, quantities: dict[int, str | None]) -> None:
    first = table.columns[0]
    if quantities[first] == "a profile" and rises(table.values[:, first]):
        # A profile may give the time of each layer's peak.
        raise not_acceleration("a profile", "use the history at one depth")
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


def _is_only_times(table: Table, index: int, titled: bool) -> bool:
    column = table.values[:, index]
    if titled:
        return rises(column)
    if column.size < layout.ENOUGH_ROWS or np.isnan(column).any():
        return False
    return rises(column) and is_even(column)


def _untitled_times(table: Table, candidates: list[int], row_numbers: list[int]) -> list[int]:
    values = table.values
    times = [i for i in candidates if rises(values[:, i])]
    # A few rows of a wrapped series may rise by chance, but hardly by equal steps.
    if len(values) < layout.ENOUGH_ROWS and len(table.columns) >= layout.LEAST_WRAPPED_COLUMNS:
        times = [i for i in times if np.ptp(differences(values[:, i])) < 1e-9]
    if len(times) + len(row_numbers) < len(table.columns):
        return times
    # Every column rises. Beside row numbers, one such column of many rows can only be times.
    if len(times) == 1:
        return times if _is_only_times(table, times[0], titled=False) else []
    copies = [i for i in times if np.array_equal(values[:, i], values[:, times[0]])]
    return copies if len(values) >= layout.ENOUGH_ROWS and copies else times[:1]
