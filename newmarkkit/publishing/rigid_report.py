"""The common report: a rigid block on some records, as `newmarkkit report` writes it."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import accumulate

import pandas as pd

from newmarkkit._display import slip_scale
from newmarkkit.motion.record import Record
from newmarkkit.publishing.report import Report
from newmarkkit.studies.suite import labelled, run_suite
from newmarkkit.studies.summaries import summarise_suite
from newmarkkit.widgets.explorers.sliding import sliding_explorer

SLIPS = "Slip on each record"
# This many samples keep the file under 5 MB.
MOST_SAMPLES = 550_000


def rigid_report(
    report: Report,
    records: Sequence[Record],
    ky: Sequence[float],
    ky_upslope: float | None,
    pga: float | None,
    unit: str,
) -> None:
    """Add the inputs, the slips and their summary, an explorer and the records to `report`."""
    table = run_suite(records, ky, ky_upslope=ky_upslope, pga=pga, progress=False)
    inputs = {
        "Yield coefficient ky (g)": list(ky),
        "Upslope ky (g)": "none: the block slides downslope only"
        if ky_upslope is None
        else ky_upslope,
        "Scaled to a PGA of (g)": "not scaled" if pga is None else pga,
        "Polarity": "each record as given (normal), and inverted",
    }
    report.add("Inputs", inputs)
    summary = _in_unit(summarise_suite(table), unit)
    report.add("Summary", "Percentiles are of all analyses, with both polarities counted.", summary)

    named = [
        r if r.name == label else replace(r, name=label) for label, r in labelled(records).items()
    ]
    used = [record.scaled_to(pga=pga) for record in named] if pga else named
    sizes = accumulate(record.acceleration.size for record in used)
    offered = [record for record, size in zip(used, sizes, strict=True) if size <= MOST_SAMPLES]
    if offered:
        note = f"To keep this file small, the explorer holds the first {len(offered)} records."
        explorer = sliding_explorer(offered, ky[0], ky_upslope, unit=unit)
        report.add("Explore", explorer, *[note] * (len(offered) < len(used)))
    report.add(SLIPS, _in_unit(table, unit))
    report.add("Records used", used)


def _in_unit(table: pd.DataFrame, unit: str) -> pd.DataFrame:
    slips = {name: f"{name[:-1]}{unit}" for name in table if name.endswith("_m")}
    scaled = table.assign(**{name: table[name] * slip_scale(unit) for name in slips})
    return scaled.rename(columns=slips)
