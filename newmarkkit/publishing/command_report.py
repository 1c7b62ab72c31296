"""The sections of the report that `newmarkkit report` writes."""

from __future__ import annotations

from argparse import Namespace
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from itertools import accumulate
from pathlib import Path

import pandas as pd

from newmarkkit import slope
from newmarkkit._readable import in_slip_unit
from newmarkkit.motion.libraries.bundled import select_records
from newmarkkit.motion.record import Record
from newmarkkit.publishing.command_records import Reading, open_records
from newmarkkit.publishing.command_shaking import add_fitted_records, add_slip_hazard, read_site
from newmarkkit.publishing.report import Report
from newmarkkit.publishing.report_parts import parts_of
from newmarkkit.sliding.mass import SlidingMass
from newmarkkit.slope.slices.limit_state import LimitState
from newmarkkit.studies.analysed import PLAIN, analysed
from newmarkkit.studies.suite import run_suite
from newmarkkit.studies.summaries import summarise_suite
from newmarkkit.widgets.explorers.sliding import sliding_explorer

SLIPS = "Slip on each record"
# This many samples keep the file under 5 MB.
MOST_SAMPLES = 550_000


def build_report(options: Namespace) -> tuple[Report, list[str]]:
    """Run the analyses that the options ask for. Return the report, and notes on the records."""
    report = Report(
        options.title,
        options.text,
        author=options.author,
        limit=options.limit,
        unit="in" if options.inches else "cm",
        earlier_warnings=False,
    )
    notes: list[str] = []
    how = Reading(options.dt, options.units, options.channel, options.resample, options.as_scaled)
    records = [record for name in options.records for record in open_records(name, how, notes)]
    site = read_site(options) if options.hazard else None
    # The heading is added now to keep its place, and is filled once ky is known.
    report.add("Inputs")

    ky = options.ky
    height = options.height
    if options.section:
        critical = _add_stability(report, options.section)
        ky = [critical.value]
        if height is None:
            height = round(critical.depth, 2)
    mass = _mass(options, height)
    report.add("Inputs", _inputs(options, ky), *notes)
    if options.hazard or options.target:
        records = add_fitted_records(report, records or select_records(), site, mass, options)
    _add_slips(report, records, ky, options.ky_upslope, mass, options.pga)
    if site is not None and site.curves:
        add_slip_hazard(report, site, records, ky, options.ky_upslope, mass)
    return report, notes


def _inputs(options: Namespace, ky: list[float]) -> dict[str, object]:
    inputs: dict[str, object] = {}
    if options.section:
        inputs["Section"] = Path(options.section).name
    inputs["Yield coefficient ky (g)"] = ky
    inputs["Upslope ky (g)"] = options.ky_upslope or "none: the block slides downslope only"
    if options.hazard:
        inputs["Hazard"] = Path(options.hazard).name
        inputs["Return period (years)"] = options.return_period
    elif options.target:
        inputs["Target spectrum"] = Path(options.target).name
    else:
        inputs["Scaled to a PGA of (g)"] = options.pga or "not scaled"
    inputs["Polarity"] = "each record as given (normal), and inverted"
    if options.vs is not None and options.height is None:
        inputs["Height of the flexible mass"] = "assumed to be the depth of the critical surface"
    return inputs


def _add_stability(report: Report, path: str) -> LimitState:
    """Search a saved section, and return its surface of least ky."""
    section = slope.read_section(path)
    critical = slope.yield_coefficient(section, refine=True)
    report.add("Stability", section, slope.factor_of_safety(section, refine=True), critical)
    return critical


def _mass(options: Namespace, height: float) -> SlidingMass | None:
    if options.vs is None:
        return None
    mass = SlidingMass(
        height, options.vs, options.vs_base, reference_strain=options.reference_strain
    )
    return mass if options.damping is None else replace(mass, damping=options.damping)


def _add_slips(
    report: Report,
    records: Sequence[Record],
    ky: list[float],
    ky_upslope: float | None,
    mass: SlidingMass | None,
    pga: float | None,
) -> None:
    """Slide every record, and add the summary, an explorer, each slip and the records."""
    suite = partial(run_suite, records, ky, ky_upslope=ky_upslope, pga=pga, progress=False)
    table = suite()
    used = [label.record for label in analysed(table)]
    if mass is not None:
        table = pd.concat([table, suite(method="coupled", mass=mass)], ignore_index=True)
        table["analysis"] = table["analysis"].fillna(PLAIN)

    summary = in_slip_unit(summarise_suite(table, limit=report._limit), report._unit)
    report.add("Summary", "Percentiles are of all analyses, with both polarities counted.", summary)
    _add_explorer(report, used, ky[0], ky_upslope)
    # The exported table holds its slips in the unit of the page.
    slips, *details = parts_of(table, report._limit, report._unit)
    report.add(SLIPS, replace(slips, table=in_slip_unit(table, report._unit)), *details)
    report.add("Records used", used)


def _add_explorer(
    report: Report, records: Sequence[Record], ky: float, ky_upslope: float | None
) -> None:
    sizes = accumulate(record.acceleration.size for record in records)
    offered = [record for record, size in zip(records, sizes, strict=True) if size <= MOST_SAMPLES]
    if not offered:
        return
    items: list[object] = [sliding_explorer(offered, ky, ky_upslope, unit=report._unit)]
    if len(offered) < len(records):
        items.append(
            f"To keep this file small, the explorer holds the first {len(offered)} records."
        )
    report.add("Explore", *items)
