"""The files that the USGS program nshmp-haz writes: curves, and disaggregation as text and CSV."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence
from functools import partial
from pathlib import PurePosixPath

import numpy as np

from newmarkkit._checks import positive
from newmarkkit.errors import InputError
from newmarkkit.files.source import File, reading
from newmarkkit.files.text import decode, text_lines
from newmarkkit.hazard.curve import HazardCurve
from newmarkkit.hazard.disaggregation import Disaggregation
from newmarkkit.hazard.formats.entry import (
    Answers,
    Entry,
    Meaning,
    NotHazard,
    Place,
    hazard_map,
    make_curve,
    wrong_measure,
)
from newmarkkit.hazard.formats.names import DECIMAL, number_in, other_measure, period_in
from newmarkkit.hazard.formats.rows import LINES_SEARCHED, has_coordinates, rows_under

# The deepest file of a run is PGA/disagg/SITE/gmm/summary.txt.
FOLDERS_SEARCHED = 4
_MEASURE_FOLDER = re.compile(r"(?i)pg[avd]|sa[0-9]+p[0-9]+")
# Under a measure's folder, these hold the curves of single sources, models or magnitudes.
_PART_FOLDERS = {"source", "type", "gmm", "magnitude", "branch"}
_NO_SITE_NAME = re.compile(r"(?i)(de|dis)agg\w*|total|curves|.*output")
_TARGETS = re.compile(r"(?i)(?:de|dis)aggregation targets")
# A map is headed by return periods, of which even the shortest is above any curve's first level.
SHORTEST_MAP_RETURN_PERIOD = 10
# The bins of a whole disaggregation sum to 100 %, less traces and rounding.
LEAST_TOTAL_PERCENT = 95
LINES_IN_A_SUMMARY = 20_000


def read_curves(file: File, lines: Sequence[str], answers: Answers) -> list[Entry] | None:
    """Read `curves.csv` or `total.csv`: a row for each site, under a heading of levels."""
    rows = rows_under(lines, lambda heading: has_coordinates(heading) and bool(_levels(heading)))
    if rows is None:
        return None
    levels = _levels(rows.heading)
    name = PurePosixPath(file.name).stem.lower()
    if name == "map" or min(levels.values()) >= SHORTEST_MAP_RETURN_PERIOD:
        raise hazard_map()
    period = _period_of_folder(file)
    # Only the run's configuration can say that the values are not annual rates.
    values = answers.meaning.values or "rate"
    if any(map(_asks_for_probabilities, file.above("config.json") + file.beside("config.json"))):
        values = "probability"

    def load(row: int) -> list[HazardCurve]:
        meaning = answers.complete(Meaning(period, values))
        return [make_curve(list(levels.values()), rows.numbers(row, list(levels)), meaning)]

    rank = 1 if "truncated" in name else 0
    return [
        Entry(file.name, partial(load, row), place, "mean", rank=rank)
        for row, place in rows.sites()
    ]


def _levels(heading: list[str]) -> dict[int, float]:
    numbers = enumerate(map(number_in, heading))
    return {column: level for column, level in numbers if not math.isnan(level)}


def _asks_for_probabilities(config: File) -> bool:
    return bool(re.search(r'"valueFormat"\s*:\s*"POISSON_PROBABILITY"', decode(config.read())))


def _period_of_folder(file: File) -> float | None:
    """Take the measure from the nearest folder such as SA0P2, the only place that states it."""
    below: set[str] = set()
    for folder in reversed(PurePosixPath(file.folder).parts[-FOLDERS_SEARCHED:]):
        if _MEASURE_FOLDER.fullmatch(folder):
            if below & _PART_FOLDERS:
                raise NotHazard(
                    f"This is only one part of the hazard; open the total in the folder {folder}."
                )
            if other_measure(folder):
                raise wrong_measure(folder)
            return period_in(folder)
        below.add(folder.lower())
    return None


def read_summary(file: File, lines: Sequence[str], answers: Answers) -> list[Entry] | None:
    """Read a disaggregation's `summary.txt`, which gives the mean magnitude alone."""
    if not any(map(_TARGETS.search, lines[:LINES_SEARCHED])):
        return None
    return [
        Entry(
            file.name,
            lambda: [summarised(_total_block(lines), None, answers)],
            _place(file),
            "mean",
            is_disaggregation=True,
            rank=1,
            note="The disaggregation is its mean magnitude alone.",
        )
    ]


def _total_block(lines: Sequence[str]) -> str:
    text = "\n".join(lines[:LINES_IN_A_SUMMARY])
    before, *components = re.split(r"(?i)(?:component|aggregation corresponds to):[\s\",;]*", text)
    if not components:
        return before
    for component in components:
        if component.lower().startswith("total"):
            return component
    raise NotHazard("This disaggregates only one part of the hazard; use the Total component.")


def summarised(text: str, period: float | None, answers: Answers) -> Disaggregation:
    """Read blocks of "label: value". The first of a repeated label is the target."""
    value = rf":[\s\",;]{{0,40}}({DECIMAL})"
    years = re.search(rf"(?i)return period{value}", text)
    level = re.search(rf"(?im)^(.{{0,80}})ground motion{value}", text)
    mean = re.search(
        rf"(?is)mean \((?:for|over) all sources\).{{0,300}}?\bm{value}(?=[^0-9.])", text
    )
    if not (years and level and mean):
        raise InputError(
            "This disaggregation lacks its return period, ground motion or mean magnitude; "
            "get a fresh copy."
        )
    if measure := other_measure(level[1]):
        raise wrong_measure(measure)
    if period is None:
        period = period_in(level[1])
    return Disaggregation(
        magnitudes=[number_in(mean[1].rstrip(","))],
        shares=[1.0],
        period=answers.period(period),
        annual_rate=1 / positive("The return period", number_in(years[1].rstrip(","))),
        level=number_in(level[2].rstrip(",")),
    )


def read_bins(file: File, lines: Sequence[str], answers: Answers) -> list[Entry] | None:
    """Read a disaggregation's `data.csv`; the summary beside it gives its measure and level."""
    rows = rows_under(lines, _is_bin_heading)
    if rows is None:
        return None
    centre = rows.heading.index("m")

    def load() -> list[Disaggregation]:
        # "T" marks a trace, of less than 0.01 %.
        filled = [row for row in rows if rows.cells(row)[centre + 2].upper() != "T"]
        table = np.array([rows.numbers(row, range(centre, centre + 3)) for row in filled])
        centres, means, percents = table.reshape(-1, 3).T
        if percents.sum() < LEAST_TOTAL_PERCENT:
            raise InputError(
                f"Its bins hold only {percents.sum():.0f} % of the hazard, so it is cut short or "
                "is for one kind of source; get the whole file for the Total component."
            )
        _, bin_of = np.unique(centres, return_inverse=True)
        shares = np.bincount(bin_of, percents)
        magnitudes = np.bincount(bin_of, percents * means)[shares > 0] / shares[shares > 0]
        bins = (magnitudes, shares[shares > 0])
        if target := _summary_beside(file, answers):
            return [Disaggregation(*bins, target.period, target.annual_rate, target.level)]
        return [Disaggregation(*bins, answers.period(_period_of_folder(file)))]

    return [Entry(file.name, load, _place(file), "mean", is_disaggregation=True)]


def _is_bin_heading(heading: list[str]) -> bool:
    # The bars over the second r and m seldom survive a spreadsheet.
    titles = [title for title in heading if title]
    initials = "".join(title[0] for title in titles)
    return bool(re.match("rrmm.", initials)) and "m" in titles


def _summary_beside(file: File, answers: Answers) -> Disaggregation | None:
    stem = PurePosixPath(file.name).stem.lower()
    wanted = stem.removesuffix("data") + "summary.txt"
    for summary in file.beside(wanted):
        if PurePosixPath(summary.name).name.lower() == wanted:
            with reading(summary.name):
                return summarised(_total_block(text_lines(summary.read())), None, answers)
    return None


def _place(file: File) -> Place:
    """Name the site from "Seattle-data.csv", or from "Seattle/data.csv" in a folder or zip."""
    path = PurePosixPath(file.name)
    match = re.fullmatch(r"(.*?)-?(?:data|summary)", path.stem)
    if match is None:
        return Place()
    name = match[1] or path.parent.name
    if _NO_SITE_NAME.fullmatch(name) or _MEASURE_FOLDER.fullmatch(name):
        return Place()
    return Place(name)
