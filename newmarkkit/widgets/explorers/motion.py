"""The explorer of what makes a record damaging."""

from __future__ import annotations

from functools import partial
from typing import Any

import ipywidgets
import pandas as pd

from newmarkkit._display import LEAST_SLIP, slip_scale, slip_text
from newmarkkit.motion.libraries.bundled import Records, select_records
from newmarkkit.motion.record import Record
from newmarkkit.plots import style
from newmarkkit.plots.motion import draw_damage, record_tables
from newmarkkit.sliding.rigid import final_slips, rigid
from newmarkkit.widgets.controls.ky_slider import KySlider
from newmarkkit.widgets.controls.record_selector import RecordSelector
from newmarkkit.widgets.explorer import Explorer

TARGETS: dict[str, dict[str, float]] = {
    "As recorded": {},
    "All to a PGA of 0.4 g": {"pga": 0.4},
    "All to a PGV of 0.5 m/s": {"pgv": 0.5},
}
# Short and long periods, a long duration, and near-fault pulses.
CONTRASTING = (
    "CAPEMEND/CPM_260",
    "CHICHI/TCU102_008",
    "IMPVALL/H-E06_233",
    "KOBE/NIS090",
    "LANDERS/LCN_239",
    "NORTHR/RRS_032",
)
PUBLISHED_KY = (0.05, 0.1, 0.15, 0.2, 0.3)


def motion_explorer(
    records: Records | None = None, ky: float = 0.1, *, unit: str = "cm"
) -> Explorer:
    """Explore what makes a record damaging: its measures, and its slip in both polarities.

    The record is shown among the 100 bundled ones, scaled in the same way. With no kernel,
    six records can be picked, at five values of ky: the first six of any that are given.

    Parameters
    ----------
    records
        A library, or the records or bundled names to offer; by default the bundled library.
    ky
        The first yield coefficient in g.
    unit
        "cm" or "in", for slips and velocities.
    """
    slip_scale(unit)
    selector = RecordSelector(records)
    names = CONTRASTING if records is None else selector.options[: len(CONTRASTING)]
    return Explorer(
        "What makes a record damaging?",
        {
            "record": selector,
            "scaling": ipywidgets.Dropdown(options=list(TARGETS), description="Scaling"),
            "ky": KySlider(ky),
        },
        partial(_compute, unit=unit),
        partial(draw_damage, unit=unit),
        published={
            "record": {name: selector.record(name) for name in names},
            "scaling": None,
            "ky": PUBLISHED_KY,
        },
    )


def _compute(record: Record, scaling: str, ky: float, unit: str) -> dict[str, Any]:
    scale = slip_scale(unit)
    record = record.scaled(_factor(record, scaling))
    histories = record_tables(record, unit)
    results = {name: histories[name] for name in ("acceleration", "velocity")}
    for polarity, motion in [("normal", record), ("inverse", record.inverted())]:
        slide = rigid(motion, ky)
        results[f"Slip, {polarity}"] = slip_text(slide.displacement, unit)
        results[polarity] = style.thinned(slide.time, slide.slip * scale, buckets=300)
        results[f"{polarity}_point"] = _points([_point(record, 1, slide.displacement)], scale)
    peers = []
    for peer in select_records():
        factor = _factor(peer, scaling)
        for slip in final_slips(peer, [ky], [factor, -factor]).flat:
            peers.append(_point(peer, factor, slip))
    return results | {
        "PGA": f"{record.pga:.3f} g",
        "PGV": f"{record.pgv * scale:.1f} {unit}/s",
        "Arias intensity": f"{record.arias_intensity:.2f} m/s",
        "ky": {"x": [0, record.duration], "normal": [ky, ky], "inverse": [-ky, -ky]},
        "library": _points(peers, scale),
    }


def _factor(record: Record, scaling: str) -> float:
    return record.scale_factor(**TARGETS[scaling]) if TARGETS[scaling] else 1.0


def _point(record: Record, factor: float, slip: float) -> dict[str, str | float]:
    """Scale a record's cached measures, which is far quicker than measuring a scaled copy."""
    return {
        "name": record.name,
        "pga": factor * record.pga,
        "pgv": factor * record.pgv,
        "arias": factor**2 * record.arias_intensity,
        "slip": slip,
    }


def _points(points: list[dict[str, str | float]], scale: float) -> pd.DataFrame:
    """Tabulate slips for a logarithmic axis, which has no room for the least of them."""
    table = pd.DataFrame(points)
    table["slip"] = table["slip"].where(table["slip"] >= LEAST_SLIP)
    table[["pgv", "slip"]] *= scale
    return table
