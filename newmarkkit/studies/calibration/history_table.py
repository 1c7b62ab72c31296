"""A measured history of displacement, from the user's own table."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
import pandas as pd

from newmarkkit._checks import Array
from newmarkkit._display import slip_text
from newmarkkit.errors import InputError, warn
from newmarkkit.files.columns import columns_as_given, known_factor, listing, one_table
from newmarkkit.files.source import Source, as_file, reading
from newmarkkit.files.table import Table
from newmarkkit.files.text import pages
from newmarkkit.files.titles import quantity_in, words_of

# An instrument has probably not been zeroed if it starts beyond this share of its own range.
LARGEST_LIKELY_OFFSET = 0.2
# In s. No record runs so long, so later times are those of a logger's own clock.
LATEST_LIKELY_START = 1000.0


def read_slip_history(
    path: Source,
    *,
    units: str | None = None,
    time_units: str | None = None,
    columns: Sequence[str | int] | None = None,
    sheet: str | None = None,
) -> pd.DataFrame:
    """Read measured displacement against time from a table in text, CSV or XLSX, for `calibrate`.

    The columns are found by their titles, such as "Time (s)" and "Displacement (mm)", in either
    order and among others. Time is counted from the start of the record, at any spacing.

    Parameters
    ----------
    path
        A path, an open file, or a file's bytes.
    units
        Unit of the displacement, if its title gives none: "m", "cm", "mm", "in" or "ft".
    time_units
        Unit of the time, if its title gives none and it is not "s".
    columns
        The time's column and then the displacement's, each by its title or its number from 1.
    sheet
        The sheet's name, if a workbook has several that hold numbers.

    Returns
    -------
    DataFrame
        The columns ``time_s`` and ``displacement_m``, positive downslope.

    Examples
    --------
    >>> read_slip_history(b"Time (s);Slip (mm)\\n0;0\\n2,5;40\\n")
       time_s  displacement_m
    0     0.0            0.00
    1     2.5            0.04
    """
    file = as_file(path)
    with reading(file.name):
        table = one_table(pages(file.read()), sheet)
        titles = table.titles()
        if columns is None:
            time_column, slip_column = _columns_by_title(table, titles)
        else:
            time_column, slip_column = columns_as_given(
                table, titles, columns, "the time's and then the displacement's"
            )
        table.check_widths(titles)
        time = table.column(time_column) * _time_factor(time_units, titles[time_column])
        slips = table.column(slip_column) * _slip_factor(units, titles[slip_column])
        _check_times(table, time)

    doubts = []
    if slips[-1] - slips[0] < -np.ptp(slips) / 2:
        slips = 0.0 - slips
        doubts.append("Its displacement falls, and was reversed to make downslope positive.")
    if abs(slips[0]) > LARGEST_LIKELY_OFFSET * np.ptp(slips):
        doubts.append(
            f"Its displacement starts at {slip_text(slips[0])}; subtract that if it is only the "
            "instrument's zero."
        )
    if time[0] > LATEST_LIKELY_START:
        doubts.append(f"Its time starts at {time[0]:g} s; count it from the start of the record.")
    if doubts:
        warn(f"{file.name or 'The history'}: {' '.join(doubts)}")
    return pd.DataFrame({"time_s": time, "displacement_m": slips})


def _columns_by_title(table: Table, titles: list[str]) -> tuple[int, int]:
    columns = table.columns
    if len(columns) < 2:
        raise InputError("It has one column of numbers; give one of time and one of displacement.")
    times = [i for i in columns if quantity_in(titles[i]) == "time"]
    slips = [i for i in columns if quantity_in(titles[i]) == "displacement"]
    unknown = [i for i in columns if quantity_in(titles[i]) is None]
    # Beside a column of time, a title such as "LVDT 2" can only be the displacement.
    if len(columns) == 2 and times and not slips:
        slips = unknown
    if len(columns) == 2 and not any(titles):
        # Time always moves on, and a block at some time rests.
        times = [i for i in columns if (np.diff(table.values[:, i]) > 0).all()]
        slips = [i for i in columns if i not in times]
    if len(times) != 1 or len(slips) != 1:
        raise InputError(
            "Its titles do not show which one column is the time and which the displacement; add "
            "columns=(time, displacement) to read_slip_history, each a title or a number, from: "
            f"{listing(table, titles)}."
        )
    return times[0], slips[0]


def _time_factor(time_units: str | None, title: str) -> float:
    """Return the factor that takes the times to s."""
    examples = "'s', 'ms' or 'min'"
    factor = known_factor("time_units", time_units, title, "time", examples)
    if factor is not None:
        return factor
    # Anything more than its name may be a unit that is not known here, such as hours.
    if title.strip().lower() == words_of(title) and len(title.split()) <= 1:
        return 1.0
    raise InputError(
        f"It does not state a known unit for the column {title!r:.60}; add time_units= to "
        f"read_slip_history, with {examples}."
    )


def _slip_factor(units: str | None, title: str) -> float:
    """Return the factor that takes the displacements to m."""
    examples = "'m', 'cm', 'mm', 'in' or 'ft'"
    factor = known_factor("units", units, title, "displacement", examples)
    if factor is None:
        raise InputError(
            "It does not state the unit of the displacement; add units= to read_slip_history, "
            f"with {examples}."
        )
    return factor


def _check_times(table: Table, time: Array) -> None:
    if time.size < 2:
        raise InputError("It has one row; give a final slip as a number, not as a history.")
    stalls = np.flatnonzero(np.diff(time) <= 0)
    if stalls.size:
        raise InputError(
            f"The time does not increase on line {table.lines[stalls[0] + 1]}; sort the rows by "
            "time, and write it with enough decimals to tell them apart."
        )
