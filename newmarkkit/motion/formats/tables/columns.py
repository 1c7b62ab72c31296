"""Tables: columns with or without times, or one series wrapped along the rows."""

import math
import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from newmarkkit._checks import Array
from newmarkkit.errors import InputError
from newmarkkit.files.limits import TooLarge
from newmarkkit.files.table import NoTable, Table, read_table
from newmarkkit.files.titles import unit_in
from newmarkkit.motion.formats import saved
from newmarkkit.motion.formats.agencies import fields
from newmarkkit.motion.formats.channel import Channel, faulty
from newmarkkit.motion.formats.meaning import is_vertical, not_acceleration, quantity_of
from newmarkkit.motion.formats.needs import NotAcceleration
from newmarkkit.motion.formats.steps import differences, rises
from newmarkkit.motion.formats.tables import layout, unknown
from newmarkkit.motion.formats.tables.preamble import Preamble, read_preamble
from newmarkkit.motion.formats.tables.roles import Roles, believable_titles, find_roles

# A heading's peak is that of the samples if they reach it to within this fraction.
SAME_PEAK = 0.01
ALONG_ROWS = "rows"
"""The `channel` that has a table read as one wrapped series, whatever it looks like."""
# A table with more columns than this, and than it has rows, has its series along the rows.
MOST_COLUMNS = 50
# In characters. More is a line of prose, whose words may be about anything.
LONGEST_TITLE = 80
# No record has steps of a whole second: such times are in ms, or number the samples.
LONGEST_STEP_IN_SECONDS = 0.999


def read(lines: Sequence[str], wrapped: bool = False, sheet: str = "") -> list[Channel]:
    """Read each column that may be an acceleration, or the one wrapped series.

    The name of a workbook's `sheet` counts as a heading.
    """
    table = read_table(lines)
    if np.isfinite(table.values).sum() < 2:
        raise NoTable
    table, count, dt = _take_count_line(table)
    said = read_preamble(_above_the_titles(table), table.dialect.decimal, sheet)
    said = said._replace(samples=count or said.samples, dt=dt or said.dt)
    try:
        channels = _channels(table, wrapped)
        if any(channel.fault for channel in channels) and (line := unknown.foreign_line(table)):
            raise unknown.not_a_plain_table(line)
    except (NoTable, NotAcceleration, TooLarge):
        raise
    except InputError:
        if line := unknown.foreign_line(table):
            raise unknown.not_a_plain_table(line) from None
        raise
    if is_vertical(sheet) or (said.vertical and len(channels) == 1):
        channels = [replace(channel, vertical=True) for channel in channels]
    return [_with_preamble(channel, said, table) for channel in channels]


def _above_the_titles(table: Table) -> list[str]:
    """Leave out the line of titles, in which each word is about one column and not all."""
    titles = [title for title in believable_titles(table) if title]
    names = [title.partition(" (")[0] for title in titles]
    telling = [title for title in titles if quantity_of(title)]
    header = list(table.header)
    delimiter = table.dialect.delimiter
    for index in reversed(range(len(header))):
        if len(names) > 1 and all(name in header[index] for name in names):
            # Otherwise it may be a heading that happens to have a word for each column.
            if len(telling) > 1 or (delimiter and delimiter in header[index]):
                header[index] = ""
            break
    return header


def _take_count_line(table: Table) -> tuple[Table, int | None, float | None]:
    """Take off a first line of count and step, as DEEPSOIL, FLAC, eqsig and RSPMatch write."""
    if len(table.values) < 3:
        return table, None, None
    first = table.values[0][np.isfinite(table.values[0])].tolist()
    rest = replace(table, values=table.values[1:], lines=table.lines[1:])
    if not 1 <= len(first) <= 3 or not rest.columns:
        return table, None, None
    if len(first) == 2 and first[0] < 1:
        first.reverse()
    count = first[0]
    dt = first[1] if len(first) > 1 else None
    if count < 2 or not count.is_integer() or (dt is not None and not 0 < dt < 1):
        return table, None, None

    block = rest.values[:, rest.columns]
    counts_the_rest = count in (len(block), np.isfinite(block).sum())
    if len(first) != block.shape[1]:
        is_count = counts_the_rest or dt is not None
    elif dt is None:
        # In one column it could be a sample, unless the others are quite unlike it.
        is_count = counts_the_rest and count > 2 * np.nanmax(np.abs(block))
    else:
        # Over a column of times, it is too large to be the first of them.
        over_times = rises(block[:, 0]) and table.values[0, rest.columns[0]] == count
        is_count = over_times and count > block[0, 0]
    if not is_count:
        return table, None, None
    return rest, int(count), dt


def _channels(table: Table, wrapped: bool) -> list[Channel]:
    rows = len(table.values)
    columns = table.columns
    if wrapped:
        return [Channel(ALONG_ROWS, layout.along_rows(table, columns))]
    if rows == 1:
        return [Channel("", layout.along_rows(table, columns))]
    if len(columns) > max(rows, MOST_COLUMNS):
        raise InputError(
            f"It has {rows} rows of {len(columns)} values; put each series in a column, "
            f"or add channel={ALONG_ROWS!r} if the rows are one series."
        )
    roles = find_roles(table)
    if not roles.series:
        raise NotAcceleration("It has times but no acceleration; use a file that has that column.")
    if _is_wrapped_pairs(table, roles):
        return [_wrapped_pairs(table)]
    if _is_wrapped_series(table, roles):
        unknown.check_one_layout(table)
        numbered = columns[-1] in roles.row_numbers
        return [Channel("", layout.along_rows(table, roles.series, numbered))]
    return _column_channels(table, roles)


def _is_wrapped_pairs(table: Table, roles: Roles) -> bool:
    """Tell pairs of time and value that run along the rows from records set side by side."""
    alternate = roles.times == table.columns[::2] and roles.series == table.columns[1::2]
    if not alternate or len(roles.times) < 2:
        return False
    times = table.values[:, roles.times]
    return bool(times[0, 0] < times[0, -1] < times[1, 0])


def _is_wrapped_series(table: Table, roles: Roles) -> bool:
    if roles.times or len(roles.series) < 2:
        return False
    titled = any(roles.titles[i] for i in roles.series)
    # Between spaces, the words of a heading can pass for one title to each column.
    if titled and table.dialect.delimiter:
        return False
    return layout.is_wrapped(table.values[:, roles.series], titled)


def _wrapped_pairs(table: Table) -> Channel:
    values = layout.along_rows(table, table.columns)
    if values.size % 2:
        raise InputError(f"The last time, on line {table.lines[-1]}, has no value; complete it.")
    lines = table.lines.repeat(len(table.columns) // 2)
    return Channel("", values[1::2], times=values[::2], lines=lines)


def _column_channels(table: Table, roles: Roles) -> list[Channel]:
    wanted = roles.accelerations
    if not wanted:
        raise not_acceleration(str(roles.quantities[roles.series[0]]))
    table.check_widths(roles.titles)
    for i in roles.row_numbers:
        skips = np.flatnonzero(differences(table.column(i)) != 1)
        if skips.size:
            raise InputError(
                f"The row numbers skip or repeat on line {table.lines[skips[0] + 1]}; "
                "restore the rows."
            )
    channels = []
    for place, i in enumerate(wanted, 1):
        label = roles.titles[i]
        if not label and len(wanted) > 1:
            label = f"Chan {place}: column {i + 1}"
        try:
            channels.append(_column(table, roles, label, i))
        except InputError as error:
            channels.append(faulty(label, error))
    return channels


def _column(table: Table, roles: Roles, label: str, index: int) -> Channel:
    rows = None
    if roles.times:
        # Records set side by side each have their own times, to their left.
        time_column = max((i for i in roles.times if i < index), default=roles.times[0])
        rows = _length(table, time_column, index)
        times = _seconds(table.column(time_column, rows), roles.titles[time_column], table)
    else:
        times = layout.clock_times(table)
    title = roles.titles[index]
    unit = unit_in(title)
    return Channel(
        label,
        table.column(index, rows),
        factor=unit.factor if unit and unit.quantity == "acceleration" else None,
        times=times,
        lines=table.lines,
        vertical=len(title) <= LONGEST_TITLE and is_vertical(title),
    )


def _length(table: Table, time_column: int, index: int) -> int:
    """Count a record's rows. Beside a longer one, it ends where both its columns do."""
    if table.cell(-1, time_column) or table.cell(-1, index):
        return len(table.values)
    filled = np.isfinite(table.values[:, [time_column, index]]).any(axis=1)
    return int(np.flatnonzero(filled)[-1]) + 1


def _seconds(times: Array, title: str, table: Table) -> Array | None:
    """Convert a column of times to s, or return None if their unit is in doubt."""
    unit = unit_in(title)
    if unit and unit.quantity == "time":
        return times * unit.factor
    steps = differences(times)
    if steps.size == 0 or np.median(steps) < LONGEST_STEP_IN_SECONDS:
        return times
    usual = np.median(steps)
    odd = np.flatnonzero(np.abs(steps - usual) > usual / 2)
    if odd.size:
        raise InputError(f"The times skip or repeat on line {table.lines[odd[0] + 1]}; mend them.")
    return None


def _with_preamble(channel: Channel, said: Preamble, table: Table) -> Channel:
    """Add what the lines above the table state. A column's own title prevails over them."""
    if channel.fault:
        return channel
    doubts = []
    titled_as_acceleration = quantity_of(channel.label) == "acceleration"
    if said.mentions_spectrum and channel.values.min() >= 0 and not _has_titled_times(table):
        raise not_acceleration("spectrum", "use the record that it came from")
    if said.quantity and not titled_as_acceleration:
        raise not_acceleration(said.quantity)
    if said.hint and not titled_as_acceleration:
        doubts.append(f"Its heading mentions {said.hint}; check that this series is acceleration.")
    if not titled_as_acceleration and said.name is None and _is_like_a_spectrum(channel, table):
        doubts.append("Every value is above zero; check that it is a record and not a spectrum.")
    if said.samples is not None:
        fields.check_count(channel.values.size, fields.sample_count(said.samples), table.lines[-1])
    elif channel.times is None:
        doubts.append(_skipped_line_doubt(table, said, channel))
    channel = replace(
        channel,
        dt=said.dt,
        factor=channel.factor or _factor_from_above(channel, said),
        count=said.samples,
        doubt=" ".join(doubts).strip(),
    )
    if said.name is None:
        return channel
    return saved.restored(channel, said.name, remarks=" ".join(table.header[1:]))


def _is_like_a_spectrum(channel: Channel, table: Table) -> bool:
    """Tell values that vary, are all above zero, and stand beside what could be periods."""
    values = channel.values
    if channel.times is None or values.size < layout.ENOUGH_ROWS or _has_titled_times(table):
        return False
    return bool(0 < values.min() < values.max())


def _has_titled_times(table: Table) -> bool:
    return any("time" in title.lower() for title in table.titles())


def _factor_from_above(channel: Channel, said: Preamble) -> float | None:
    # A title with some other unit or a multiplier in it is not overruled, unless it is itself
    # the heading that stated the unit.
    is_heading = said.factor and read_preamble([channel.label]).factor == said.factor
    if set(channel.label) & set("([×*^") and not is_heading:
        return None
    if said.factor or said.peak is None:
        return said.factor
    # A stated peak shows the unit only if the samples do reach that peak.
    peak, factor = said.peak
    return factor if math.isclose(peak, np.abs(channel.values).max(), rel_tol=SAME_PEAK) else None


def _skipped_line_doubt(table: Table, said: Preamble, channel: Channel) -> str:
    """Word a warning for a skipped line, where neither times nor a count would show a loss."""
    one_sample_a_row = len(table.lines) == channel.values.size
    jumps = np.diff(table.lines)
    for line in table.lines[:-1][jumps > jumps.min(initial=len(table.text))]:
        skipped = table.text[line].strip(' ,;"\t')
        if re.search(r"[^\W\d]", skipped):
            return f"Line {line + 1} was skipped; check that it does not start another series."
        if not skipped and one_sample_a_row:
            return f"Blank line {line + 1} was skipped; check that it is not a lost sample."
    if len(table.header) < 2:
        return ""
    title, last = table.header[-2:]
    like_a_sample = re.fullmatch(r"[^=:#]{0,20}\d[.,]\d+\W*", last)
    if one_sample_a_row and like_a_sample and unit_in(title) and said.dt is None:
        return f"The line {last!r:.40} was skipped; check that it is not the first sample."
    return ""
