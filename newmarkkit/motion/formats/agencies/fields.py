"""The headers and blocks of numbers of which agency files are made."""

import math
import re
from collections.abc import Sequence
from contextlib import suppress

import numpy as np

from newmarkkit._checks import Array
from newmarkkit.errors import InputError
from newmarkkit.files.limits import check_limit
from newmarkkit.files.numbers import (
    LARGEST,
    NUMBER,
    check_last_number,
    not_a_number,
    split_on_spaces,
    to_number,
)

LINES_AT_ONCE = 5000
LONGEST_HEADER_LINE = 300


def opening(lines: Sequence[str], count: int) -> list[str]:
    """Return the first `count` lines that are not blank, trimmed for matching."""
    found = [line.strip()[:LONGEST_HEADER_LINE] for line in lines[: 4 * count + 20]]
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
    if value is None or not 1e-12 < value < 1e15:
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
    lines: Sequence[str], start: int, stop: int, count: int, width: int | None = None
) -> Array:
    """Read at least `count` values along lines[start:stop], in fields of `width` or spaced."""
    stop = min(stop, len(lines))
    blocks, found = [np.empty(0)], 0
    for first in range(start, stop, LINES_AT_ONCE):
        blocks.append(_block(lines[first : min(first + LINES_AT_ONCE, stop)], first, width))
        found += blocks[-1].size
        check_limit("cells in a table", found)
    last = next((i for i in range(stop - 1, start - 1, -1) if lines[i].strip()), stop - 1)
    check_count(found, count, last + 1)
    if found and last == len(lines) - 1:
        ending = [cell for line in lines[max(start, last - 8) :] for cell in _cells(line, width)]
        check_last_number(ending[-9:], last + 1)
        if width and len(lines[last]) % width and len(lines[last - 1].rstrip()) % width == 0:
            raise InputError(f"It stops in the middle of line {last + 1}; get a complete copy.")
    return np.concatenate(blocks)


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
    values = numbers(lines, start, len(lines), 0, width)
    rows = [i for i in range(start, len(lines)) if lines[i].strip()]
    if values.size != across * len(rows):
        odd = next(i for i in rows if len(_cells(lines[i], width)) != across)
        raise InputError(f"There should be {across} values on line {odd + 1}; get a fresh copy.")
    check_count(len(rows), count, rows[-1] + 1 if rows else start)
    return values.reshape(-1, across).T


def unpadded(values: Array, count: int, across: int) -> Array:
    """Drop zeros that only fill out the last line."""
    return values[:count] if values.size < count + across and not values[count:].any() else values


def after(lines: Sequence[str], start: int, count: int) -> int:
    """Return the index that follows `count` lines from `start`, not counting blank ones."""
    while count > 0 and start < len(lines):
        count -= bool(lines[start].strip())
        start += 1
    return start


def sections(lines: Sequence[str], pattern: str) -> list[tuple[int, int]]:
    """Divide a file at each line that begins with `pattern`, in any letter case."""
    match = re.compile(pattern, re.IGNORECASE).match
    starts = [index for index, line in enumerate(lines) if match(line)]
    return list(zip(starts, [*starts[1:], len(lines)], strict=True))


def is_vertical(label: str) -> bool:
    """Tell whether a component's label says that it is vertical."""
    words = r"\b(up|down|dwn|u-?d\d?|vert\w*|[uvz]|[a-z][nlgh]z)\b"
    return bool(re.search(words, label, re.IGNORECASE))
