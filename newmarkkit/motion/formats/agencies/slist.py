"""SLIST and TSPAIR: for each trace a line that begins TIMESERIES, then its samples.

ObsPy is not used for these, because it reads a file that is cut short as if it were whole.
"""

import re
import warnings
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from newmarkkit._checks import Array
from newmarkkit.errors import InputError
from newmarkkit.files.limits import check_limit
from newmarkkit.motion.formats import seismo
from newmarkkit.motion.formats.agencies import fields
from newmarkkit.motion.formats.channel import Channel, Format, faulty
from newmarkkit.motion.formats.meaning import stated_factor
from newmarkkit.motion.formats.needs import NotAcceleration

_START = r"\s*TIMESERIES\s"


def is_slist(lines: Sequence[str]) -> bool:
    """Tell whether this is SLIST, or has lost the word that would say."""
    return bool(re.match(rf"{_START}\S*_\S*_", fields.opening(lines, 1)[0]))


def is_tspair(lines: Sequence[str]) -> bool:
    """Tell whether this is TSPAIR."""
    return is_slist(lines) and "TSPAIR" in fields.opening(lines, 1)[0]


def read(lines: Sequence[str]) -> list[Channel]:
    """Read each trace of acceleration, passing over any others."""
    traces: list[tuple[str, Channel]] = []
    refusals = []
    for start, stop in fields.sections(lines, _START):
        name = fields.stated([lines[start]], r"TIMESERIES\s+([^\s,]*)")
        try:
            traces.append((name, _trace(lines, start, stop)))
        except NotAcceleration as error:
            refusals.append(error)
    if not traces:
        raise refusals[0]
    pieces = Counter(name for name, _ in traces)
    codes = Counter(channel.label for channel in dict(traces).values())
    channels = []
    for name, channel in dict(traces).items():
        label = channel.label if codes[channel.label] == 1 else name
        if pieces[name] > 1:
            gap = f"Channel {label} has a gap or an overlap; get a continuous copy."
            channels.append(faulty(label, InputError(gap)))
        else:
            channels.append(replace(channel, label=label))
    return channels


def _trace(lines: Sequence[str], start: int, stop: int) -> Channel:
    header = [lines[start]]
    # Network, station, location, channel and quality are joined by underscores.
    code = fields.stated(header, r"\s(?:[^\s_]*_){3}([^\s_,]*)")
    unit = fields.stated(header, r"(?:SLIST|TSPAIR)\s*,[^,]*,([^,]*)")
    factor = stated_factor(unit)
    count = fields.sample_count(fields.required_number(header, r",(?=\s*\d+ samples)", "count"))
    rate = fields.required_number(header, r"samples\s*,(?=.*sps)", "sampling rate")
    times = None
    rows = None
    if "TSPAIR" in lines[start]:
        rows = np.array([i + 1 for i in range(start + 1, stop) if lines[i].strip()], dtype=int)
        check_limit("samples in a record", rows.size)
        fields.check_count(rows.size, count, stop)
        times = _seconds([lines[row - 1].split()[0] for row in rows], start)
        without_times = [re.sub(r"^\s*\S+", "", line) for line in lines[start:stop]]
        lines = [*lines[:start], *without_times, *lines[stop : stop + 1]]
    values = fields.numbers(lines, start + 1, stop, count)
    if times is not None and times.size != values.size:
        raise InputError(f"A time after line {start + 1} has no single value; get a fresh copy.")
    return Channel(
        code,
        values,
        dt=1 / rate,
        factor=factor,
        times=times,
        lines=rows,
        count=count,
        vertical=code.endswith("Z"),
        doubt="" if factor else seismo.sensor_doubt(code),
    )


def _seconds(stamps: list[str], start: int) -> Array:
    try:
        with warnings.catch_warnings():
            # NumPy warns of a time zone, which makes no difference to the steps.
            warnings.simplefilter("ignore")
            times = np.array(stamps, dtype="datetime64[us]")
        if np.isnat(times).any():
            raise ValueError
    except (ValueError, OverflowError):
        raise InputError(f"A time after line {start + 1} is not one; get a fresh copy.") from None
    return (times - times[0]) / np.timedelta64(1, "s")


TSPAIR = Format("TSPAIR", is_tspair, read)
SLIST = Format("SLIST", is_slist, read)
