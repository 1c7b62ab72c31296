"""A plain table in text, CSV or XLSX, such as an engineer copies from a hazard study."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from newmarkkit._checks import Array
from newmarkkit.errors import InputError
from newmarkkit.files.table import Table
from newmarkkit.files.titles import quantity_in
from newmarkkit.hazard.curve import HazardCurve, levels_at
from newmarkkit.hazard.formats.entry import (
    VALUES,
    Answers,
    Entry,
    Meaning,
    NotHazard,
    Ordinate,
    Part,
    Place,
    annual_rates,
    make_curve,
    wrong_measure,
)
from newmarkkit.hazard.formats.headings import Column, check_plain
from newmarkkit.hazard.formats.layout import titled_table
from newmarkkit.hazard.formats.names import number_in, other_measure, period_in, statistic_in
from newmarkkit.motion.formats.needs import UNIT_NAMES, NeedsInput

# No site has more than this in g at that return period, so larger levels are in another unit.
CHECKED_RETURN_PERIOD = 2475
HIGHEST_PGA = 3.0
HIGHEST_SA = 7.0
_LABEL_ROLES = ("measure", "site", "statistic", "vs30")

# The column of levels, and the column of frequencies unless the levels are at one return period.
Pair = tuple[Column, Column | None]


def read(file: str, lines: Sequence[str], period: float | None, answers: Answers) -> list[Entry]:
    """Read a table. `period` is that of the sheet's or file's name, for columns that give none."""
    table, columns = titled_table(lines)
    _refuse_other_tables(table, columns)
    unasked = not answers.binding and answers.meaning.values is None
    if unasked and all(c.title and c.role in ("", *_LABEL_ROLES) for c in columns):
        raise NotHazard("Its titles are not those of a hazard curve; open it by itself.")
    labels = {column.role: column.place for column in columns if column.role in _LABEL_ROLES}
    pairs = _pairs([column for column in columns if column.place in table.columns], labels)
    names = _distinct_names(pairs)

    groups = defaultdict(list)
    for row in range(len(table.values)):
        groups[tuple(table.cell(row, place) for place in labels.values())].append(row)
    entries = []
    for key, rows in groups.items():
        label = dict(zip(labels, key, strict=True))
        if other_measure(label.get("measure", "")):
            continue
        for pair, name in zip(pairs, names, strict=True):
            stated = [_period_of_label(label), *(c.period for c in pair[::-1] if c), period]
            own_period = next((each for each in stated if each is not None), None)
            statistics = [label.get("statistic", ""), *(c.statistic for c in pair if c)]
            statistic = next(filter(None, statistics), "")
            entries.append(
                Entry(
                    file,
                    partial(_load, table, rows, pair, own_period, answers),
                    Place(f"{label.get('site', '')} {name}".strip()),
                    statistic_in(statistic) or statistic,
                    vs30=number_in(label["vs30"]) if "vs30" in label else None,
                )
            )
    return entries


def _refuse_other_tables(table: Table, columns: list[Column]) -> None:
    numeric = [column for column in columns if column.place in table.columns]
    timed = any(not c.role and quantity_in(c.title) == "time" for c in numeric)
    changes_sign = any(
        np.nanmin(table.values[:, c.place]) < 0 < np.nanmax(table.values[:, c.place])
        for c in numeric
        if c.role != "frequency"
    )
    if (timed or changes_sign) and not any(c.role == "frequency" for c in numeric):
        raise NotHazard(
            "This looks like a ground-motion record, not a hazard curve; "
            "open it with nk.read_record."
        )
    others = [name for column in numeric if (name := other_measure(column.title))]
    if others and not any(c.role == "level" and not other_measure(c.title) for c in numeric):
        raise wrong_measure(others[0])
    if len(numeric) < 2:
        raise NotHazard(
            "It has one column of numbers; a hazard curve needs levels and how often each is "
            "exceeded. If it is a ground-motion record, open it with nk.read_record."
        )


def _pairs(columns: list[Column], labels: dict[str, int]) -> list[Pair]:
    """Pair each column of levels with the frequencies that go with it."""
    columns = [c for c in columns if c.role not in _LABEL_ROLES and not other_measure(c.title)]
    if len(columns) > 2 and not columns[0].title and columns[1].title:
        columns = columns[1:]  # row numbers
    if spectra := [column for column in columns if column.annual_rate]:
        return [(column, None) for column in spectra]
    levels = [column for column in columns if column.role == "level"]
    frequencies = [column for column in columns if column.role == "frequency"]
    unknown = [column for column in columns if not column.role]
    if not frequencies:
        if "measure" in labels and not (len(columns) == 2 and len(levels) == 1):
            raise NotHazard(
                "This is a spectrum that states no return period; title each column as in "
                '"475 years", or give its numbers to nk.empirical.Spectrum.'
            )
        levels = levels[:1] if len(levels) == 1 else columns[:1]
        # "PGA" and "SA(0.2)" beside a column of levels are the titles of curves.
        frequencies = [c for c in columns if c not in levels and c.factor is None]
    elif not levels:
        levels = unknown
    elif len(levels) == 1:
        frequencies += [column for column in unknown if column.statistic]
    untitled = len(columns) > 2 and not any(column.title for column in columns)
    if untitled or not (levels and frequencies):
        raise NotHazard(
            "Its columns are not known as those of a hazard curve; title them as in "
            '"PGA (g)" and "Annual rate".'
        )
    side_by_side = all(
        abs(a.place - b.place) == 1 for a, b in zip(levels, frequencies, strict=False)
    )
    if len(levels) == len(frequencies) and side_by_side:
        return list(zip(levels, frequencies, strict=True))
    # A return period beside its rate says the same again, and with fewer digits.
    best = min(frequencies, key=_preference)
    if len(levels) > 1:
        return [(level, best) for level in levels]
    curves = {(c.period, c.statistic) for c in frequencies if _preference(c) == _preference(best)}
    return [
        (levels[0], column)
        for column in frequencies
        if _preference(column) == _preference(best)
        or (column.period, column.statistic) not in curves
    ]


def _preference(column: Column) -> tuple[int, float]:
    return [*VALUES, None].index(column.values), column.years or 0


def _distinct_names(pairs: list[Pair]) -> list[str]:
    """Name by its titles each curve that only they tell from another, as a site to choose."""
    keys = [tuple((c.period, c.statistic, c.annual_rate) for c in pair if c) for pair in pairs]
    counts = Counter(keys)
    one_column_of_levels = len({level.place for level, _ in pairs}) == 1
    names = []
    for key, (level, frequency) in zip(keys, pairs, strict=True):
        column = frequency if frequency and one_column_of_levels else level
        names.append(f"{column.title} (column {column.place + 1})" if counts[key] > 1 else "")
    return names


def _period_of_label(label: dict[str, str]) -> float | None:
    if "measure" not in label:
        return None
    cell = label["measure"]
    period = number_in(cell) if period_in(cell) is None else period_in(cell)
    if period is None or not period >= 0:
        raise InputError(f"{cell!r:.40} is not a period in s, PGA or SA(0.2); correct it.")
    return period


def _load(
    table: Table, rows: list[int], pair: Pair, period: float | None, answers: Answers
) -> list[Part]:
    level, frequency = pair
    columns = [column for column in pair if column]
    for column in columns:
        check_plain(column)
    rows = _filled(table, rows, [column.place for column in columns])
    if answers.binding and level.factor and answers.factor not in (None, level.factor):
        raise InputError(f"units differs from the unit in {level.title!r:.60}; leave it out.")
    factor = level.factor or answers.factor
    levels = table.values[rows, level.place] * (factor or 1.0)
    if frequency is None:
        parts: list[Part] = [
            Ordinate(answers.period(period), level.annual_rate or 0.0, sa) for sa in levels
        ]
    else:
        numbers = table.values[rows, frequency.place] * (frequency.factor or 1.0)
        stated = Meaning(period, frequency.values, frequency.years)
        meaning = answers.complete(stated, _possible_values(levels, numbers))
        if len(rows) == 1:
            rate = annual_rates(numbers, meaning.values, meaning.years)[0]
            parts = [Ordinate(answers.period(period), rate, levels[0])]
        else:
            parts = [make_curve(levels, numbers, meaning)]
    if factor is None:
        return [_taken_as_g(part) for part in parts]
    return parts


def _filled(table: Table, rows: list[int], places: list[int]) -> list[int]:
    """Leave out the empty cells where a column starts late or ends early; refuse other gaps."""
    has_numbers = np.isfinite(table.values[np.ix_(rows, places)]).all(axis=1)
    numbered = np.flatnonzero(has_numbers)
    for index in np.flatnonzero(~has_numbers):
        row = rows[index]
        place = next(place for place in places if np.isnan(table.values[row, place]))
        inside = numbered.size > 0 and numbered[0] < index < numbered[-1]
        if inside or table.cell(row, place).lower() not in ("", "-", "inf"):
            raise table.gap(row, place)
    return [rows[index] for index in numbered]


def _possible_values(levels: Array, numbers: Array) -> list[str]:
    steps = np.diff(numbers[np.argsort(levels, kind="stable")])
    if (steps >= 0).all() and steps.any():
        return ["return_period"]
    if (numbers > 1).any():
        return ["rate"]
    return ["rate", "probability"]


def _taken_as_g(part: Part) -> Part:
    """Take levels with no stated unit as g, unless no site has so much."""
    if isinstance(part, HazardCurve):
        level = float(levels_at(part, np.array(1 / CHECKED_RETURN_PERIOD)))
        part = replace(part, notes=("The file states no unit, so its levels are taken as g.",))
    else:
        level = part.level or 0.0
    if level > (HIGHEST_SA if part.period else HIGHEST_PGA):
        raise NeedsInput(
            f"It states no unit, and its level of {level:.3g} is too high to be in g; add units=, "
            'such as "m/s2" or "%g". If the levels are in its second column, title the columns.',
            ["units"],
            choices={"units": UNIT_NAMES},
        )
    return part
