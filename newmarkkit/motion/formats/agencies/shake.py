"""The output of SHAKE: histories at chosen layers, eight values and a counter to a line."""

import re
from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from newmarkkit._checks import Array
from newmarkkit.errors import InputError
from newmarkkit.files.limits import check_limit
from newmarkkit.files.numbers import split_on_spaces
from newmarkkit.motion.formats.agencies import fields
from newmarkkit.motion.formats.channel import Channel, Format
from newmarkkit.motion.formats.meaning import not_acceleration

ACROSS = 8
# Stresses or spectra may come before the first acceleration.
LINES_SEARCHED = 5000
_ACCELERATION = re.compile(r"[\0\s]*ACCELERATION VALUES AT\s+(.{0,40}?LAYER\s*\d+)")
_OTHER = re.compile(r"[\0\s]*(STRESS|STRAIN) .*\bLAYER\s+\d+[\0\s]*$")
_WORDS = re.compile(r"[A-Za-z]{4}|\0")
ODD_LENGTH = "SHAKE writes a power of two of samples, but it has {}; check that it is complete."


def recognises(lines: Sequence[str]) -> bool:
    """Tell whether this is SHAKE's output."""
    if _OTHER.match(fields.opening(lines, 1)[0]):
        return True
    return any(map(_ACCELERATION.match, lines[:LINES_SEARCHED]))


def read(lines: Sequence[str]) -> list[Channel]:
    """Read each acceleration, passing over the stresses and strains, which look the same."""
    titles = [index for index, line in enumerate(lines) if _is_title(line)]
    channels: list[Channel] = []
    for title, stop in pairwise([*titles, len(lines)]):
        match = _ACCELERATION.match(lines[title])
        if not match:
            continue
        values = _values(lines, title + 1, stop)
        # The file states no count, but every history is as long as the Fourier transform.
        if channels:
            fields.check_count(values.size, channels[0].values.size, stop)
        is_power_of_two = values.size.bit_count() == 1
        channels.append(
            Channel(
                " ".join(match[1].split()),
                values,
                peak=fields.stated_number(lines[max(title - 2, 0) : title], "XMAX="),
                doubt="" if is_power_of_two else ODD_LENGTH.format(values.size),
            )
        )
    if not channels:
        quantity = fields.stated(lines[:LINES_SEARCHED], "(STRESS|STRAIN)").lower()
        raise not_acceleration(quantity, "have SHAKE save the acceleration of a layer")
    return channels


def _is_title(line: str) -> bool:
    """Tell a line of words from one of values, even if some of those are spoilt."""
    return bool(_WORDS.search(line)) and not re.match(r"\s*-?\d*\.\d", line)


def _values(lines: Sequence[str], start: int, stop: int) -> Array:
    """Read a history, checking by the counter at the end of each line that none is lost."""
    rows = [index for index in range(start, stop) if lines[index].strip()]
    check_limit("samples in a record", ACROSS * (len(rows) - 1))
    without_counters = [""] * stop
    for counter, index in enumerate(rows, 1):
        cells = split_on_spaces(lines[index])
        is_full = len(cells) == ACROSS + 1
        if cells[-1] != str(counter) or not (is_full or index == rows[-1]):
            raise InputError(
                f"There should be {ACROSS} values and the counter {counter} on line {index + 1}; "
                "get a complete copy."
            )
        without_counters[index] = " ".join(cells[:-1])
    if not rows:
        return np.empty(0)
    return fields.numbers(without_counters, start, stop, 0)


SHAKE = Format("SHAKE output", recognises, read)
