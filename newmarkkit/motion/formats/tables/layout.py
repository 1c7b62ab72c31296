"""Telling from the numbers alone how a table is laid out."""

import re

import numpy as np

from newmarkkit._checks import Array
from newmarkkit.errors import InputError
from newmarkkit.files.table import Table

# With fewer rows, how smoothly the values run proves nothing.
ENOUGH_ROWS = 20
_CLOCK = re.compile(r"(?:^|[T\s])(\d\d?):(\d\d):(\d\d(?:[.,]\d+)?)(?:Z|[-+]\d\d:?\d\d)?$")


def differences(column: Array) -> Array:
    """Return the steps down a column, passing over its gaps."""
    return np.diff(column[np.isfinite(column)])


def rises(column: Array) -> bool:
    """Tell a column that could be time, even with a fault in it, from one that shakes."""
    steps = differences(column)
    if steps.size < 2:
        return False
    return bool(np.mean(steps < 0) <= 0.1 and np.mean(steps > 0) >= 0.3)


def counts_rows(column: Array) -> bool:
    """Tell a column that numbers the rows."""
    steps = differences(column)
    whole = (column == np.round(column)) | np.isnan(column)
    return bool(steps.size >= 2 and whole.all() and np.mean(steps == 1) >= 0.9)


def clock_times(table: Table) -> Array | None:
    """Read a column of times of day, with or without dates, as seconds from the first."""
    found = [i for i, cell in enumerate(table.cells(0)) if _CLOCK.search(cell[:60])]
    if not found:
        return None
    seconds = []
    for row in range(len(table.values)):
        match = _CLOCK.search("".join(table.cells(row)[found[0] : found[0] + 1])[:60])
        if match is None:
            raise InputError(f"The time on line {table.lines[row]} cannot be read; correct it.")
        seconds.append(
            3600 * int(match[1]) + 60 * int(match[2]) + float(match[3].replace(",", "."))
        )
    # Unwrapping carries the count past midnight.
    return np.round(np.unwrap(seconds, period=86400) - seconds[0], 9)


def is_wrapped(block: Array, titled: bool) -> bool:
    """Tell one series wrapped along the rows from columns that are each a series.

    In a wrapped series, neighbours along a row are one step apart, as are the end of a row and
    the start of the next, and so they differ less than neighbours down a column. Where that
    evidence is lacking, only four or more untitled columns, or a short last row, mean wrapping.
    """
    width, short = block.shape[1], bool(np.isnan(block[-1, -1]))
    full = block[np.isfinite(block).all(axis=1)]
    flows = False
    if len(full) >= ENOUGH_ROWS:
        jumps = np.diff(full, axis=1), full[1:, 0] - full[:-1, -1], np.diff(full, axis=0)
        # Averaging the roots keeps a few large jumps from deciding.
        along, seam, down = (np.sqrt(np.abs(jump)).mean() ** 2 for jump in jumps)
        # Pure noise makes the two equal, to within a scatter that shrinks as the table grows.
        if down < (0.97 - 3 / full.size**0.5) * along or seam > 1.8 * along:
            return False
        flows = along < 0.7 * down
    return width >= (3 if short else 4) and (flows or not titled)


def along_rows(table: Table, columns: list[int], numbered: bool = False) -> Array:
    """Read values row after row. Only the last row may be short.

    If `numbered`, each row ends with its own number, as on a punched card.
    """
    block = table.values[:, columns].copy()
    last = table.cells(-1)
    while last and not last[-1]:
        last.pop()
    written = sum(column < len(last) - numbered for column in columns)
    values = block.ravel()[: block.size - len(columns) + written]
    if np.isnan(values).any():
        row, column = divmod(int(np.isnan(values).argmax()), len(columns))
        raise table.gap(row, columns[column])
    beyond = np.isfinite(table.values[:, columns[-1] + 1 + numbered :]).any(axis=1)
    if beyond.any():
        raise InputError(
            f"There are more values on line {table.lines[beyond.argmax()]} than on the other "
            "lines; look there for a lost line end."
        )
    return values
