"""Telling from the numbers alone how a table is laid out."""

import re

import numpy as np

from newmarkkit._checks import Array
from newmarkkit.errors import InputError
from newmarkkit.files.table import Table
from newmarkkit.motion.formats.steps import differences

LONGEST_TIMESTAMP = 60
# The scatter of a ratio of jumps in pure noise, for a table of one cell.
NOISE_SCATTER = 3
# With fewer rows, how smoothly the values run proves nothing.
ENOUGH_ROWS = 20
# Ratios of typical jumps between neighbours. Columns are series if their values jump less than
# a row's do, or if the jump from one row to the next is much more than along a row. Rows are
# surely one series if their values jump much less than a column's do.
SMOOTHER_DOWN = 0.97
BROKEN_AT_ROW_ENDS = 1.8
SMOOTHER_ALONG = 0.7
# Fewer columns than these are more likely components than one wrapped series.
LEAST_WRAPPED_COLUMNS = 4
LEAST_WITH_A_SHORT_ROW = 3
# Row numbers go up by one on this share of the rows, so that a lost row is reported as such.
LEAST_COUNTING = 0.9
SECONDS_IN_A_DAY = 86400
_CLOCK = re.compile(r"(?:^|[T\s])(\d\d?):(\d\d):(\d\d(?:[.,]\d+)?)(?:Z|[-+]\d\d:?\d\d)?$")


def counts_rows(column: Array) -> bool:
    """Tell a column that numbers the rows."""
    steps = differences(column)
    whole = (column == np.round(column)) | np.isnan(column)
    return bool(steps.size >= 2 and whole.all() and np.mean(steps == 1) >= LEAST_COUNTING)


def clock_times(table: Table) -> Array | None:
    """Read a column of times of day, with or without dates, as seconds from the first."""
    found = [i for i, cell in enumerate(table.cells(0)) if _CLOCK.search(cell[:LONGEST_TIMESTAMP])]
    if not found:
        return None
    seconds = []
    for row in range(len(table.values)):
        match = _CLOCK.search(table.cell(row, found[0])[:LONGEST_TIMESTAMP])
        if match is None:
            raise InputError(f"The time on line {table.lines[row]} cannot be read; correct it.")
        hour, minute, second = match.groups()
        seconds.append(3600 * int(hour) + 60 * int(minute) + float(second.replace(",", ".")))
    # Unwrapping carries the count past midnight.
    return np.round(np.unwrap(seconds, period=SECONDS_IN_A_DAY) - seconds[0], 9)


def is_wrapped(block: Array, titled: bool) -> bool:
    """Tell one series wrapped along the rows from columns that are each a series.

    In a wrapped series, neighbours along a row are one step apart, as are the end of a row and
    the start of the next, and so they differ less than neighbours down a column. Where that
    evidence is lacking, only four or more untitled columns, or a short last row, mean wrapping.
    """
    full = block[np.isfinite(block).all(axis=1)]
    smooth_along_rows = False
    if len(full) >= ENOUGH_ROWS:
        along_a_row = _typical(np.diff(full, axis=1))
        from_row_to_row = _typical(full[1:, 0] - full[:-1, -1])
        down_a_column = _typical(np.diff(full, axis=0))
        # Pure noise jumps equally both ways, to within a scatter that shrinks as the table grows.
        scatter = NOISE_SCATTER / full.size**0.5
        if down_a_column < (SMOOTHER_DOWN - scatter) * along_a_row:
            return False
        if from_row_to_row > BROKEN_AT_ROW_ENDS * along_a_row:
            return False
        smooth_along_rows = along_a_row < SMOOTHER_ALONG * down_a_column
    if titled and not smooth_along_rows:
        return False
    short_last_row = np.isnan(block[-1, -1])
    least = LEAST_WITH_A_SHORT_ROW if short_last_row else LEAST_WRAPPED_COLUMNS
    return block.shape[1] >= least


def _typical(jumps: Array) -> float:
    # Averaging the roots keeps a few large jumps from deciding.
    return float(np.sqrt(np.abs(jumps)).mean() ** 2)


def along_rows(table: Table, columns: list[int], numbered: bool = False) -> Array:
    """Read values row after row. Only the last row may be short.

    If `numbered`, each row ends with its own number, as on a punched card.
    """
    block = table.values[:, columns].copy()
    last_row = table.cells(-1)
    while last_row and not last_row[-1]:
        last_row.pop()
    first_spare = columns[-1] + 1
    if numbered:
        last_row.pop()
        first_spare += 1
    unwritten = [column for column in columns if column >= len(last_row)]
    values = block.ravel()[: block.size - len(unwritten)]
    if np.isnan(values).any():
        row, column = divmod(int(np.isnan(values).argmax()), len(columns))
        raise table.gap(row, columns[column])
    too_long = np.isfinite(table.values[:, first_spare:]).any(axis=1)
    if too_long.any():
        raise InputError(
            f"There are more values on line {table.lines[too_long.argmax()]} than on the other "
            "lines; look there for a lost line end."
        )
    return values
