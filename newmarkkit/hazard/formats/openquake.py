"""The CSV exports of the OpenQuake engine: curves, uniform hazard spectra and disaggregation.

The first line holds `key=value` pairs. All values are probabilities in `investigation_time` years.
"""

from __future__ import annotations

import math
import re
from collections import defaultdict
from collections.abc import Sequence
from functools import partial
from pathlib import PurePosixPath

import numpy as np

from newmarkkit.errors import InputError
from newmarkkit.files.dialect import find_dialect
from newmarkkit.files.source import File
from newmarkkit.hazard.curve import HazardCurve
from newmarkkit.hazard.disaggregation import Disaggregation
from newmarkkit.hazard.formats.entry import (
    Answers,
    Entry,
    Meaning,
    NotHazard,
    Ordinate,
    Place,
    annual_rates,
    hazard_map,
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
from newmarkkit.hazard.formats.rows import LINES_SEARCHED, Rows, has_coordinates, rows_under

# "poe-0.1", or in the oldest curves and in maps "PGA-0.1".
_MEASURE_AND_NUMBER = re.compile(rf"([a-z]\w*(?:\([0-9.,]+\))?)-({DECIMAL})")
_PROBABILITY_AND_MEASURE = re.compile(rf"({DECIMAL})~(.+)")
# Maps are drawn for these probabilities in 50 years, or for smaller ones in one year.
MAP_PROBABILITIES = (0.01, 0.02, 0.05, 0.1, 0.2, 0.5)
_BIN_TITLES = {"mag", "dist", "eps", "trt", "lon", "lat"}


def read_curves(file: File, lines: Sequence[str], answers: Answers) -> list[Entry] | None:
    """Read hazard curves, a row for each site."""
    rows = rows_under(lines, partial(_has_titles, _MEASURE_AND_NUMBER))
    if rows is None:
        return None
    levels: dict[str, dict[int, float]] = defaultdict(dict)
    for column, title in enumerate(rows.heading):
        if match := _MEASURE_AND_NUMBER.fullmatch(title):
            levels[match[1]][column] = number_in(match[2])
    if "poe" in levels:
        periods = {"poe": _stated_period(rows.preamble, file)}
    else:
        _refuse_a_map(file, rows, levels, answers)
        periods = {name: period_in(name) for name in levels if period_in(name) is not None}
        if not periods:
            raise wrong_measure(next(iter(levels)).upper())
    years = _years(rows.preamble)

    def load(row: int, measure: str) -> list[HazardCurve]:
        meaning = answers.complete(Meaning(periods[measure], "probability", years))
        probabilities = rows.numbers(row, list(levels[measure]))
        return [make_curve(list(levels[measure].values()), probabilities, meaning)]

    statistic = _statistic(rows.preamble, file)
    return [
        Entry(file.name, partial(load, row, measure), place, statistic)
        for row, place in rows.sites()
        for measure in periods
    ]


def _refuse_a_map(
    file: File, rows: Rows, levels: dict[str, dict[int, float]], answers: Answers
) -> None:
    """Tell a map from the oldest curves. Both have "PGA-0.1", and in both the values can fall."""
    name = PurePosixPath(file.name).name.lower()
    numbers = list(next(iter(levels.values())).values())
    if len(numbers) < 2 or numbers != sorted(numbers) or "generated_by" in rows.preamble:
        raise hazard_map()
    if "curve" in name:
        return
    first_row = rows.numbers(next(iter(rows)), list(next(iter(levels.values()))))
    if "map" in name or max(first_row) > 1:
        raise hazard_map()
    as_in_maps = all(x in MAP_PROBABILITIES or x < min(MAP_PROBABILITIES) for x in numbers)
    if as_in_maps and answers.meaning.values is None:
        raise NotHazard(f'{hazard_map()} If it does hold curves, add values="probability".')


def read_spectra(file: File, lines: Sequence[str], answers: Answers) -> list[Entry] | None:
    """Read uniform hazard spectra, a row for each site and a column such as "0.1~SA(0.2)"."""
    rows = rows_under(lines, partial(_has_titles, _PROBABILITY_AND_MEASURE))
    if rows is None:
        return None
    columns = {}
    for column, title in enumerate(rows.heading):
        match = _PROBABILITY_AND_MEASURE.fullmatch(title)
        if match and (period := period_in(match[2])) is not None:
            columns[column] = (period, number_in(match[1]))
    if not columns:
        raise wrong_measure(rows.heading[-1].partition("~")[2].upper())
    periods, probabilities = zip(*columns.values(), strict=True)

    def load(row: int) -> list[Ordinate]:
        meaning = answers.complete(Meaning(0.0, "probability", _years(rows.preamble)))
        rates = annual_rates(probabilities, meaning.values, meaning.years)
        return list(map(Ordinate, periods, rates, rows.numbers(row, list(columns))))

    statistic = _statistic(rows.preamble, file)
    return [Entry(file.name, partial(load, row), place, statistic) for row, place in rows.sites()]


def read_disaggregation(file: File, lines: Sequence[str], answers: Answers) -> list[Entry] | None:
    """Read a disaggregation at one site, summing over all but the magnitude."""
    rows = rows_under(lines, _is_disaggregation) or _rows_with_no_heading(lines)
    if rows is None:
        return None
    if "mag" not in rows.heading:
        raise NotHazard("This disaggregation is not by magnitude; export Mag or Mag_Dist.")
    preamble = rows.preamble
    place = Place("", _number(preamble, "lon"), _number(preamble, "lat"))
    if None in place:
        place = Place()
    note = ""
    # Each statistic is a weighted sum of columns.
    statistics = {title: {title: 1.0} for title in rows.heading if statistic_in(title)}
    weights = _weights(preamble)
    if not statistics and "imt" in rows.heading:
        raise InputError("This disaggregation has no column of shares; get a fresh copy.")
    if not statistics:
        statistics = {_statistic(preamble, file): {"poe": 1.0}}
    elif len(weights) > 1 and set(weights) == set(statistics):
        statistics["mean"] = weights
        note = f"The disaggregation is the weighted mean of {len(weights)} realisations."
    return [
        Entry(
            file.name,
            partial(_disaggregations, file, rows, columns, answers),
            place,
            statistic_in(statistic),
            is_disaggregation=True,
            rank=len(_BIN_TITLES.intersection(rows.heading)),
            note=note if len(columns) > 1 else "",
        )
        for statistic, columns in statistics.items()
    ]


def _disaggregations(
    file: File, rows: Rows, weights: dict[str, float], answers: Answers
) -> list[Disaggregation]:
    preamble = rows.preamble
    period = 0.0 if "imt" in rows.heading else _stated_period(preamble, file)
    meaning = answers.complete(Meaning(period, "probability", _years(preamble)))
    columns = [rows.heading.index(title) for title in ["mag", *weights]]
    groups = defaultdict(list)
    for row in rows:
        # In the old layout `poe` is the share, and the target is in the first line.
        target = _number(preamble, "poe") if "poe" in weights else _cell(rows, row, "poe")
        level = _cell(rows, row, "iml") or _number(preamble, "iml")
        period = _period_of_row(rows, row) if "imt" in rows.heading else meaning.period
        numbers = rows.numbers(row, columns)
        if period is not None:
            groups[period, target, level].append(numbers)
    found = []
    for (period, target, level), bins in groups.items():
        table = np.array(bins)
        rates = annual_rates(table[:, 1:], "probability", meaning.years)
        shares = rates @ list(weights.values())
        if shares.any():
            rate = float(annual_rates(target, "probability", meaning.years)) if target else None
            found.append(Disaggregation(table[:, 0], shares, period, rate, level))
    if not found:
        raise NotHazard("This disaggregation has no share above zero for PGA or Sa.")
    return found


def _period_of_row(rows: Rows, row: int) -> float | None:
    """Return None for another measure, and refuse a spoilt name, whose share would be lost."""
    measure = rows.text(row, "imt")
    if not re.fullmatch(r"(?a)[A-Za-z]\w*(\([0-9.,]+\))?", measure):
        raise InputError(f"On line {row + 1}, {measure!r:.40} is not a measure; correct it.")
    return period_in(measure)


def _has_titles(pattern: re.Pattern[str], heading: list[str]) -> bool:
    return has_coordinates(heading) and any(map(pattern.fullmatch, heading))


def _is_disaggregation(heading: list[str]) -> bool:
    return "poe" in heading and not _BIN_TITLES.isdisjoint(heading) and "statistic" not in heading


def _rows_with_no_heading(lines: Sequence[str]) -> Rows | None:
    """Take the titles of the oldest disaggregations from `key='Mag,Dist'` in their first line."""
    match = re.search(r"\bkey=['\"]+(Mag(?:[,;\t_]\w+)*)", lines[0])
    if match is None:
        return None
    heading = [*re.split(r"[,;\t_]", match[1].lower()), "poe"]
    return Rows(lines, 1, heading, find_dialect(lines[1:LINES_SEARCHED]))


def _cell(rows: Rows, row: int, title: str) -> float | None:
    """Read a cell that is absent, zero or "nan" where it does not apply."""
    if rows.text(row, title).lower() in ("", "nan"):
        return None
    return rows.numbers(row, [rows.heading.index(title)])[0] or None


def _number(preamble: str, key: str) -> float | None:
    match = re.search(rf"(?i)\b{key} ?= ?['\"]*(-?{DECIMAL})", preamble)
    if match is None:
        return None
    number = number_in(match[1].rstrip(","))
    return None if math.isnan(number) else number


def _years(preamble: str) -> float | None:
    return _number(preamble, "investigation_time")


def _weights(preamble: str) -> dict[str, float]:
    """Return each realisation's weight by the title of its column."""
    lists = [re.search(rf"\b{key}=\[([^\]]*)\]", preamble) for key in ("rlz_ids", "weights")]
    ids, weights = (re.findall(r"[0-9][-0-9.e]*", found[1]) if found else [] for found in lists)
    if len(ids) != len(weights):
        return {}
    return {f"rlz{id_}": number_in(weight) for id_, weight in zip(ids, weights, strict=True)}


def _stated_period(preamble: str, file: File) -> float | None:
    """Files get renamed, so the name counts only where the first line is silent."""
    match = re.search(r"(?i)\bimt ?= ?['\"]*(\w+(?:\([^)]*\))?)", preamble)
    if match and match[1].upper() != "SA":
        if period_in(match[1]) is None:
            raise wrong_measure(match[1])
        return period_in(match[1])
    name = PurePosixPath(file.name).name
    if measure := other_measure(name):
        raise wrong_measure(measure)
    if match and period_in(name) == 0:
        raise InputError("Its first line says SA, but its name says PGA; rename it.")
    return period_in(name)


def _statistic(preamble: str, file: File) -> str:
    match = re.search(r"(?i)\bkind ?= ?['\"]*([-\w]+(?:[.,][0-9]+)?)|\b(rlz)=['\"]*(\d+)", preamble)
    if match:
        return statistic_in(match[1] or f"rlz-{match[3]}")
    return statistic_in(PurePosixPath(file.name).name)
