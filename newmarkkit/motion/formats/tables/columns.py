"""Tables: columns with or without times, or one series wrapped along the rows."""

import math
import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from newmarkkit._checks import Array
from newmarkkit.errors import InputError
from newmarkkit.files.table import NoTable, Table, read_table
from newmarkkit.files.titles import quantity_in, unit_in
from newmarkkit.motion.formats.agencies import fields
from newmarkkit.motion.formats.channel import Channel, faulty, not_acceleration
from newmarkkit.motion.formats.tables import layout
from newmarkkit.motion.formats.tables.preamble import Preamble, read_preamble

ALONG_ROWS = "rows"
"""The `channel` that has a table read as one wrapped series, whatever it looks like."""
OTHER_QUANTITIES = ("spectrum", "velocity", "displacement")


def read(lines: Sequence[str], wrapped: bool = False) -> list[Channel]:
    """Read each column that may be an acceleration, or the one wrapped series."""
    table = read_table(lines)
    if np.isfinite(table.values).sum() < 2:
        raise NoTable
    table, said = _take_count_line(table, read_preamble(table.header, table.dialect.decimal))
    rows, columns = len(table.values), table.columns
    if not columns:
        raise NoTable
    if rows > 1 and len(columns) > max(rows, 50) and not wrapped:
        raise InputError(
            f"It has {rows} rows of {len(columns)} values; put each series in a column, "
            f"or add channel={ALONG_ROWS!r} if the rows are one series."
        )
    if wrapped or rows == 1:
        channels = [Channel(ALONG_ROWS if wrapped else "", layout.along_rows(table, columns))]
    else:
        channels = _channels(table, columns)
    return [_with_preamble(channel, said, table) for channel in channels]


def _take_count_line(table: Table, said: Preamble) -> tuple[Table, Preamble]:
    """Take off a first line of count and step, as DEEPSOIL, eqsig and RSPMatch write."""
    if len(table.values) < 3:
        return table, said
    first = table.values[0][np.isfinite(table.values[0])].tolist()
    rest = replace(table, values=table.values[1:], lines=table.lines[1:])
    if not first or len(first) > 3 or not rest.columns:
        return table, said
    if len(first) == 2 and first[0] < 1:
        first.reverse()
    count, dt = first[0], first[1] if len(first) > 1 else None
    if count < 2 or count % 1 or not (dt is None or 0 < dt < 1):
        return table, said
    block = rest.values[:, rest.columns]
    fits = count in (len(block), np.isfinite(block).sum())
    if len(first) != block.shape[1]:
        is_count = fits or dt is not None
    elif dt is None:
        # In one column it could be a sample, unless the others are quite unlike it.
        is_count = fits and count > 2 * np.nanmax(np.abs(block))
    else:
        is_count = layout.rises(block[:, 0]) and count > block[0, 0]
        is_count &= table.values[0, rest.columns[0]] == count
    return (
        (rest, said._replace(samples=int(count), dt=dt or said.dt)) if is_count else (table, said)
    )


def _roles(table: Table, kinds: dict[int, str | None]) -> tuple[list[int], list[int], list[int]]:
    """Sort the columns into times, row numbers and series."""
    values, columns = table.values, list(kinds)
    if len(columns) == 1:
        is_time = kinds[columns[0]] == "time" and layout.rises(values[:, columns[0]])
        return (columns, [], []) if is_time else ([], [], columns)
    unnamed = [i for i in columns if kinds[i] is None]
    # On a short last row the row's number may have moved left, so that row is no guide.
    counters = [i for i in unnamed if layout.counts_rows(values[: max(3, len(values) - 1), i])]
    clocks = [i for i in columns if kinds[i] == "time"]
    if not clocks:
        clocks = [i for i in unnamed if i not in counters and layout.rises(values[:, i])]
        # A few rows of a wrapped series may rise by chance, but hardly by equal steps.
        if len(values) < layout.ENOUGH_ROWS and len(columns) > 3:
            clocks = [i for i in clocks if np.ptp(layout.differences(values[:, i])) < 1e-9]
        if len(clocks) + len(counters) == len(columns):
            clocks = clocks[:1] if len(clocks) > 1 else []
    series = [i for i in columns if i not in clocks + counters]
    return (clocks, counters, series) if series else (clocks, counters[:-1], counters[-1:])


def _channels(table: Table, columns: list[int]) -> list[Channel]:
    titles, values = table.titles(), table.values
    kinds = {i: quantity_in(titles[i]) for i in columns}
    if "spectrum" in kinds.values() and "time" not in kinds.values():
        raise not_acceleration("spectrum", "use the record that it came from")
    clocks, counters, series = _roles(table, kinds)
    if not series:
        raise InputError("It has times but no acceleration; add that column.")

    paired = len(clocks) > 1 and clocks == columns[::2] and series == columns[1::2]
    if paired and values[0, clocks[0]] < values[0, clocks[-1]] < values[1, clocks[0]]:
        return [_wrapped_pairs(table, columns)]
    titled = any(titles[i] for i in series)
    # Between spaces, the words of a heading can pass for one title to each column.
    may_wrap = not clocks and len(series) > 1 and not (titled and table.dialect.delimiter)
    if may_wrap and layout.is_wrapped(values[:, series], titled):
        return [Channel("", layout.along_rows(table, series, numbered=columns[-1] in counters))]

    table.check_widths(titles)
    wanted = [i for i in series if kinds[i] not in OTHER_QUANTITIES]
    if not wanted:
        raise not_acceleration(kinds[series[0]] or "")
    for i in counters:
        if (skips := np.flatnonzero(layout.differences(table.column(i)) != 1)).size:
            raise InputError(
                f"The row numbers skip or repeat on line {table.lines[skips[0] + 1]}; "
                "restore the rows."
            )
    channels = []
    for place, i in enumerate(wanted, 1):
        label = titles[i] or (f"Chan {place}: column {i + 1}" if len(wanted) > 1 else "")
        # Records set side by side each have their own times, to their left.
        clock = max((j for j in clocks if j < i), default=min(clocks, default=None))
        try:
            channels.append(_column(table, titles, label, i, clock))
        except InputError as error:
            channels.append(faulty(label, error))
    return channels


def _wrapped_pairs(table: Table, columns: list[int]) -> Channel:
    values = layout.along_rows(table, columns)
    if values.size % 2:
        raise InputError(f"The last time, on line {table.lines[-1]}, has no value; complete it.")
    lines = table.lines.repeat(len(columns) // 2)
    return Channel("", values[1::2], times=values[::2], lines=lines)


def _column(table: Table, titles: list[str], label: str, index: int, clock: int | None) -> Channel:
    rows, times = None, None
    if clock is None:
        times = layout.clock_times(table)
    else:
        # A record beside a longer one ends where both its columns do.
        filled = np.isfinite(table.values[:, clock]) | np.isfinite(table.values[:, index])
        rows = filled.size - int(filled[::-1].argmax())
        if any("".join(table.cells(-1)[i : i + 1]) for i in (clock, index)):
            rows = None
        times = _seconds(table.column(clock, rows), titles[clock], table)
    unit = unit_in(titles[index])
    factor = unit.factor if unit and unit.quantity == "acceleration" else None
    return Channel(label, table.column(index, rows), factor=factor, times=times, lines=table.lines)


def _seconds(times: Array, title: str, table: Table) -> Array | None:
    """Convert a column of times to s, or return None if their unit is in doubt."""
    unit = unit_in(title)
    if unit and unit.quantity == "time":
        return times * unit.factor
    steps = layout.differences(times)
    # No record has steps of a whole second: these are ms, or numbers of samples.
    if steps.size == 0 or (usual := np.median(steps)) < 0.999:
        return times
    if (odd := np.flatnonzero(np.abs(steps - usual) > 0.5 * usual)).size:
        raise InputError(f"The times skip or repeat on line {table.lines[odd[0] + 1]}; mend them.")
    return None


def _with_preamble(channel: Channel, said: Preamble, table: Table) -> Channel:
    if channel.fault:
        return channel
    values, factor = channel.values, channel.factor
    if said.samples is not None:
        fields.check_count(values.size, fields.sample_count(said.samples), table.lines[-1])
    # A title with some other unit or a multiplier in it is not overruled by the lines above.
    if factor is None and not set(channel.label) & set("([×*^"):
        unit = said.unit
        # A stated peak shows the unit only if the samples do reach that peak.
        if not unit and said.peak and math.isclose(said.peak[0], abs(values).max(), rel_tol=0.01):
            unit = said.peak[1]
        if unit and unit.quantity != "acceleration":
            if quantity_in(channel.label) != "acceleration":
                raise not_acceleration(unit.quantity)
        elif unit:
            factor = unit.factor
    unchecked = channel.times is None and said.samples is None and len(table.lines) == values.size
    doubt = _lost_sample_doubt(table, said) if unchecked else ""
    return replace(
        channel, dt=said.dt, factor=factor, count=said.samples, name=said.name, doubt=doubt
    )


def _lost_sample_doubt(table: Table, said: Preamble) -> str:
    """Word a warning for a skipped line, where neither times nor a count would show a loss."""
    jumps = np.diff(table.lines)
    for line in table.lines[:-1][jumps > jumps.min()]:
        if not table.text[line].strip(' ,;"\t'):
            return f"Blank line {line + 1} was skipped; check that it is not a lost sample."
    *_, title, last = ["", "", *table.header]
    if unit_in(title) and said.dt is None and re.fullmatch(r"[^=:#]{0,20}\d[.,]\d+\W*", last):
        return f"The line {last!r:.40} was skipped; check that it is not the first sample."
    return ""
