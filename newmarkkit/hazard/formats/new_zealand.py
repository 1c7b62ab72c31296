"""Downloads from the New Zealand National Seismic Hazard Model (NSHM 2022).

A row is one place, Vs30 and statistic, and one measure (in curves) or one probability (in spectra).
"""

from __future__ import annotations

import re
from collections.abc import Sequence
from functools import partial

from newmarkkit.errors import InputError
from newmarkkit.files.source import File
from newmarkkit.hazard.curve import HazardCurve
from newmarkkit.hazard.formats.entry import (
    Answers,
    Entry,
    Meaning,
    Ordinate,
    Place,
    annual_rates,
    make_curve,
    wrong_measure,
)
from newmarkkit.hazard.formats.names import (
    DECIMAL,
    number_in,
    other_measure,
    period_in,
    statistic_in,
)
from newmarkkit.hazard.formats.rows import Rows, has_coordinates, rows_under

_LEVEL = re.compile(rf"annual poe ?- ?({DECIMAL}) ?g")
_PERCENT_IN_YEARS = re.compile(rf"poe ?\(% in ({DECIMAL}) years?\)")


def read_curves(file: File, lines: Sequence[str], answers: Answers) -> list[Entry] | None:
    """Read `hazard-curves.csv`, whose values are probabilities in one year."""
    rows = rows_under(lines, partial(_is_heading, _LEVEL))
    if rows is None:
        return None
    matches = enumerate(map(_LEVEL.fullmatch, rows.heading))
    levels = {column: number_in(match[1]) for column, match in matches if match}

    def load(row: int) -> list[HazardCurve]:
        measure = rows.text(row, "period")
        if other_measure(measure):
            raise wrong_measure(measure)
        if period_in(measure) is None:
            raise InputError(f"On line {row + 1}, {measure!r:.40} is not PGA or SA; correct it.")
        meaning = answers.complete(Meaning(period_in(measure), "probability", 1.0))
        # Later downloads leave out the zeros at the end of a row.
        probabilities = rows.numbers(row, list(levels), ragged=True)
        return [make_curve(list(levels.values()), probabilities, meaning)]

    return [Entry(file.name, partial(load, row), *_describe(rows, row)) for row in rows]


def read_spectra(file: File, lines: Sequence[str], answers: Answers) -> list[Entry] | None:
    """Read `UHS-curves.csv`, whose probabilities are percentages."""
    rows = rows_under(lines, partial(_is_heading, _PERCENT_IN_YEARS))
    if rows is None:
        return None
    matches = enumerate(map(_PERCENT_IN_YEARS.fullmatch, rows.heading))
    percent_column, years = next((column, match[1]) for column, match in matches if match)
    measures = enumerate(map(period_in, rows.heading))
    periods = {column: period for column, period in measures if period is not None}

    def load(row: int) -> list[Ordinate]:
        percent = number_in(rows.cells(row)[percent_column].rstrip("% "))
        if not 0 < percent < 100:
            raise InputError(f"On line {row + 1}, the PoE is not a percentage; correct it.")
        rate = float(annual_rates(percent / 100, "probability", number_in(years)))
        levels = rows.numbers(row, list(periods))
        return [Ordinate(t, rate, sa) for t, sa in zip(periods.values(), levels, strict=True)]

    return [Entry(file.name, partial(load, row), *_describe(rows, row)) for row in rows]


def _is_heading(pattern: re.Pattern[str], heading: list[str]) -> bool:
    titled = has_coordinates(heading) and {"vs30", "statistic"}.issubset(heading)
    return titled and any(map(pattern.fullmatch, heading))


def _describe(rows: Rows, row: int) -> tuple[Place, str, float]:
    """Return a row's place, statistic and Vs30."""
    statistic = rows.text(row, "statistic")
    if not statistic:
        raise InputError(f"On line {row + 1}, the statistic is missing; get a fresh copy.")
    (vs30,) = rows.numbers(row, [rows.heading.index("vs30")])
    return rows.place(row), statistic_in(statistic) or statistic, vs30
