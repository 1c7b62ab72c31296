"""The level of shaking that a command line asks for: a target spectrum, or a hazard file."""

from __future__ import annotations

import re
from argparse import Namespace
from pathlib import Path

from newmarkkit.empirical.spectrum import Spectrum
from newmarkkit.errors import InputError
from newmarkkit.files.source import as_file, reading
from newmarkkit.files.table import read_table
from newmarkkit.files.text import pages
from newmarkkit.files.titles import unit_in, words_of
from newmarkkit.hazard import HazardSite, read_hazard, slip_hazard
from newmarkkit.motion.formats.needs import NeedsInput
from newmarkkit.motion.record import Record
from newmarkkit.publishing.report import Report
from newmarkkit.sliding.mass import SlidingMass
from newmarkkit.studies.selection import select_to_spectrum

# Without --periods, the fit spans these periods in s, and reaches at least twice the mass's own.
USUAL_PERIODS = (0.1, 1.0)
# How many are chosen from the bundled records, and the most that may share an earthquake.
USUAL_COUNT = 11
PER_EVENT = 3
HAZARD_FLAGS = {"site", "statistic", "vs30"}
PERIOD_TITLE = re.compile(r"t|(spectral )?period( t)?")
SA_TITLE = re.compile(r"\b(p?s[ae]|acc\w*|target)\b")


def read_target(path: str) -> Spectrum:
    """Read a spectrum from two columns, which are known by their titles and units."""
    file = as_file(path)
    with reading(file.name):
        sheets = pages(file.read())
        if len(sheets) > 1:
            raise InputError("It has several sheets; save the spectrum in a file of its own.")
        table = read_table(sheets.popitem()[1])
        titles = table.titles()
        table.check_widths(titles)
        periods = []
        accelerations = []
        for place in table.columns:
            words = words_of(titles[place]).removesuffix(" s")
            # A title such as "sa_g" or "Sa, g" holds its unit with no brackets.
            unit = unit_in(titles[place]) or unit_in(f"({words.rpartition(' ')[2]})")
            if PERIOD_TITLE.fullmatch(words) and (unit is None or unit.quantity == "time"):
                periods.append(table.column(place) * (unit.factor if unit else 1))
            elif SA_TITLE.search(words) and unit and unit.quantity == "acceleration":
                accelerations.append(table.column(place) * unit.factor)
        if len(periods) != 1 or len(accelerations) != 1:
            raise InputError(
                "A target needs one column of periods and one of spectral accelerations, with "
                'titles like "Period (s)" and "Sa (g)".'
            )
        return Spectrum(periods[0], accelerations[0], name=f"spectrum in {Path(path).name}")


def read_site(options: Namespace) -> HazardSite:
    """Read the hazard file, and say in the command's own terms what it leaves open."""
    site = options.site
    if site is not None and site.isdigit():
        site = int(site)
    try:
        return read_hazard(options.hazard, site, statistic=options.statistic, vs30=options.vs30)
    except NeedsInput as error:
        if set(error.needs) <= HAZARD_FLAGS:
            raise
        raise InputError(
            f"{error} On the command line, the table's titles must say that, as "
            '"PGA (g)" and "Annual rate" do.'
        ) from None


def add_fitted_records(
    report: Report,
    records: list[Record],
    site: HazardSite | None,
    mass: SlidingMass | None,
    options: Namespace,
) -> list[Record]:
    """Scale the records to the target, or to the hazard at its return period, and return them."""
    if site is None:
        target = read_target(options.target)
    elif len(site.curves) == 1:
        return _scaled_to_one_curve(report, records, site, options)
    else:
        target = site.spectrum(options.return_period)

    periods = options.periods
    if periods is None:
        shortest, longest = USUAL_PERIODS
        if mass is not None:
            longest = max(longest, round(2 * mass.period, 2))
        periods = (max(shortest, target.periods[0]), min(longest, target.periods[-1]))
    if options.records:
        suite = select_to_spectrum(records, target, periods, options.count)
    else:
        count = USUAL_COUNT if options.count is None else options.count
        suite = select_to_spectrum(records, target, periods, count, per_event=PER_EVENT)
    report.add("Records fitted to the spectrum", suite.plot(), suite)
    return list(suite.records)


def _scaled_to_one_curve(
    report: Report, records: list[Record], site: HazardSite, options: Namespace
) -> list[Record]:
    (curve,) = site.curves
    if not options.records or options.count is not None or options.periods:
        raise InputError(
            f"{options.hazard} has a curve for {curve.measure} only, and records are chosen by a "
            "spectrum. Name the records to scale, without --count or --periods."
        )
    level = curve.level(options.return_period)
    text = f"Each record is scaled to the {options.return_period:,g}-year {curve.measure}"
    report.add("Scaling", f"{text}, which is {level:.3g} g.")
    if curve.period == 0:
        return [record.scaled_to(pga=level) for record in records]
    return [record.scaled_to(sa=level, period=curve.period) for record in records]


def add_slip_hazard(
    report: Report,
    site: HazardSite,
    records: list[Record],
    ky: list[float],
    ky_upslope: float | None,
    mass: SlidingMass | None,
) -> None:
    """Scale the records up the hazard curve, for each ky and each method."""
    hazard = site.curves[0] if len(site.curves) == 1 else site
    items: list[object] = [site]
    for value in ky:
        results = [slip_hazard(hazard, value, records=records, ky_upslope=ky_upslope)]
        if mass is not None:
            results.append(slip_hazard(hazard, value, records=records, method="coupled", mass=mass))
        for result in results:
            items += [result.plot(report._unit), result]
    report.add("Slip hazard", *items)
