"""The headers and blocks of numbers of which agency files are made."""

import math
import re
from collections.abc import Sequence
from contextlib import suppress
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from newmarkkit._checks import Array
from newmarkkit.errors import InputError
from newmarkkit.files.limits import check_limit
from newmarkkit.files.numbers import (
    LARGEST,
    LAST_NUMBERS,
    NUMBER,
    check_last_number,
    not_a_number,
    split_on_spaces,
    to_number,
)

# A file may be widely spaced, and may begin with blank lines.
WIDEST_SPACING = 4
MOST_OPENING_BLANKS = 20
# A header's step, rate or scale outside these is damage.
LEAST_STATED = 1e-12
MOST_STATED = 1e15
LINES_AT_ONCE = 5000
LONGEST_HEADER_LINE = 300
# In lines. More than this after a channel is another channel, whose first line is damaged.
LONGEST_REMARK = 3


def span(count: int) -> int:
    """Return how many lines are searched for `count` that are not blank."""
    return WIDEST_SPACING * count + MOST_OPENING_BLANKS


def opening(lines: Sequence[str], count: int) -> list[str]:
    """Return the first `count` lines that are not blank, trimmed for matching."""
    found = [line.strip()[:LONGEST_HEADER_LINE] for line in lines[: span(count)]]
    return ([line for line in found if line] + [""] * count)[:count]


def seek(
    lines: Sequence[str], pattern: str, what: str, start: int = 0, stop: int | None = None
) -> tuple[int, re.Match[str]]:
    """Find the first line from `start` that holds `pattern`, in any letter case."""
    stop = len(lines) if stop is None else min(stop, len(lines))
    search = re.compile(pattern, re.IGNORECASE).search
    for index in range(start, stop):
        if match := search(lines[index][:LONGEST_HEADER_LINE]):
            return index, match
    raise InputError(
        f"{what} is missing between line {min(start + 1, stop)} and line {stop}; "
        "the file is cut short or was edited, so get a fresh copy."
    )


def stated(lines: Sequence[str], pattern: str) -> str:
    """Return the first group of `pattern` from the first line that holds it, or ""."""
    with suppress(InputError):
        return seek(lines, pattern, "")[1][1].strip()
    return ""


def stated_number(lines: Sequence[str], label: str) -> float | None:
    """Return the number that follows the pattern `label`, if there is one."""
    value = to_number(stated(lines, rf"{label}\s*({NUMBER})(?![.,]?\d)"))
    return None if math.isnan(value) else value


def required_number(lines: Sequence[str], label: str, what: str) -> float:
    """Return the number above zero that follows the pattern `label`."""
    value = stated_number(lines, label)
    if value is None or not LEAST_STATED < value < MOST_STATED:
        raise InputError(
            f"Its header gives no usable {what} by line {len(lines)}; "
            "the file is cut short or was edited, so get a fresh copy."
        )
    return value


def sample_count(value: float) -> int:
    """Check a header's count of samples before any is read."""
    check_limit("samples in a record", value)
    if not value >= 2:
        raise InputError(f"Its header states {value:g} samples; a record needs at least two.")
    return round(value)


def check_count(found: int, count: int, line: int) -> None:
    """Refuse fewer values than the header states."""
    if found < count:
        raise InputError(
            f"Its header states {count} values, but they stop after {found}, on line {line}; "
            "get a complete copy."
        )


def _cells(line: str, width: int | None) -> list[str]:
    line = line.rstrip()
    # Fortran aligns fields on the right. A line that is not aligned has been re-spaced.
    if width and len(line) % width == 0 and "\t" not in line:
        cells = [line[i : i + width].lstrip() for i in range(0, len(line), width)]
        if not any(" " in cell for cell in cells):
            return cells
    return split_on_spaces(line)


def numbers(
    lines: Sequence[str],
    start: int,
    stop: int,
    count: int,
    width: int | None = None,
    series: int = 1,
) -> Array:
    """Read at least `count` values along lines[start:stop], in fields of `width` or spaced.

    `series` is how many series take turns among them, such as two for times and values.
    """
    stop = min(stop, len(lines))
    blocks = [np.empty(0)]
    found = 0
    for first in range(start, stop, LINES_AT_ONCE):
        blocks.append(_block(lines[first : min(first + LINES_AT_ONCE, stop)], first, width))
        found += blocks[-1].size
        check_limit("samples in a record", found / series)
    last = next((i for i in range(stop - 1, start - 1, -1) if lines[i].strip()), stop - 1)
    check_count(found, count, last + 1)
    if found and last == len(lines) - 1:
        _check_last_line(lines, start, width)
    return np.concatenate(blocks)


def _check_last_line(lines: Sequence[str], start: int, width: int | None) -> None:
    """Refuse a file that has no last line end because it stops inside a number."""
    ending = lines[max(start, len(lines) - LAST_NUMBERS) :]
    cells = [cell for line in ending for cell in _cells(line, width)]
    check_last_number(cells[-LAST_NUMBERS:], len(lines))
    if width is None:
        return
    was_aligned = len(lines[-2].rstrip()) % width == 0
    if was_aligned and len(lines[-1]) % width != 0:
        raise InputError(f"It stops in the middle of line {len(lines)}; get a complete copy.")


def _block(lines: Sequence[str], first: int, width: int | None) -> Array:
    # Values that need no slicing are read at once; "1_0", which Python accepts, is not one.
    text = " ".join(lines)
    with suppress(ValueError):
        values = np.array(text.split(), dtype=float)
        filled = not width or values.size * width >= sum(len(line.rstrip()) for line in lines)
        if filled and "_" not in text and (np.abs(values) < LARGEST).all():
            return values
    found = []
    for number, line in enumerate(lines, first + 1):
        for cell in _cells(line, width):
            found.append(to_number(cell))
            if math.isnan(found[-1]):
                raise not_a_number(cell, number)
    return np.array(found)


def columns(
    lines: Sequence[str], start: int, count: int, across: int, width: int | None = None
) -> Array:
    """Read `across` columns of at least `count` rows, from `start` to the end of the file."""
    values = numbers(lines, start, len(lines), 0, width, series=across)
    rows = [i for i in range(start, len(lines)) if lines[i].strip()]
    if values.size != across * len(rows):
        odd = next(i for i in rows if len(_cells(lines[i], width)) != across)
        raise InputError(f"There should be {across} values on line {odd + 1}; get a fresh copy.")
    check_count(len(rows), count, rows[-1] + 1 if rows else start)
    return values.reshape(-1, across).T


def unpadded(values: Array, count: int, across: int) -> Array:
    """Drop zeros that only fill out the last line."""
    padding = values[count:]
    if padding.size < across and not padding.any():
        return values[:count]
    return values


def after(lines: Sequence[str], start: int, count: int) -> int:
    """Return the index that follows `count` lines from `start`, not counting blank ones."""
    while count > 0 and start < len(lines):
        if lines[start].strip():
            count -= 1
        start += 1
    return start


def sections(lines: Sequence[str], pattern: str) -> list[tuple[int, int]]:
    """Divide a file at each line that begins with `pattern`, in any letter case."""
    match = re.compile(pattern, re.IGNORECASE).match
    starts = [index for index, line in enumerate(lines) if match(line)]
    return list(pairwise([*starts, len(lines)]))


def check_nothing_follows(lines: Sequence[str], closes: int, stop: int) -> None:
    """Refuse more than a closing remark after a channel's last line, `closes`."""
    rest = [line for line in lines[closes + 1 : stop] if line.strip()]
    if len(rest) > LONGEST_REMARK:
        raise InputError(f"What follows line {closes + 1} is not a whole channel; get a new copy.")


def lines_of_pairs(start: int, count: int, pairs_on_a_line: int) -> NDArray[np.int64]:
    """Return the line number of each pair of time and value, from the index `start`."""
    return start + 1 + np.arange(count) // pairs_on_a_line


def first_of(lines: Sequence[str], pattern: str, start: int, stop: int) -> int:
    """Return the index of the first line that begins with `pattern`, or else `stop`."""
    match = re.compile(pattern, re.IGNORECASE).match
    return next((index for index in range(start, stop) if match(lines[index])), stop)
