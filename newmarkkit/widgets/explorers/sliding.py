"""The explorer of one rigid block on one record."""

from __future__ import annotations

from collections.abc import Mapping
from functools import lru_cache, partial
from pathlib import Path
from typing import Any

import ipywidgets
import numpy as np

from newmarkkit import units
from newmarkkit._checks import Array
from newmarkkit._display import slip_scale, slip_text
from newmarkkit.motion.libraries.bundled import Records
from newmarkkit.motion.libraries.library import Library
from newmarkkit.motion.plausibility import LARGEST_LIKELY_PGA
from newmarkkit.motion.record import Record
from newmarkkit.plots import style
from newmarkkit.plots._runtime.page import Pool
from newmarkkit.plots.slide import draw_slide, draw_slip_against_ky, slide_tables
from newmarkkit.sliding.rigid import final_slips, rigid
from newmarkkit.slope.yield_curve import KyLike
from newmarkkit.widgets.controls.ky_slider import KySlider
from newmarkkit.widgets.controls.record_selector import RecordSelector
from newmarkkit.widgets.explorer import Explorer
from newmarkkit.widgets.grid import Axis, some_records

HERE = Path(__file__).parent
# A page has no room for the whole library. These range from short pulses to long shaking.
PUBLISHED_RECORDS = (
    "CAPEMEND/RIO360",
    "CHICHI/TCU045-N",
    "DUZCE/BOL090",
    "FRIULI/A-TMZ000",
    "IMPVALL/H-E06_233",
    "KOBE/NIS000",
    "KOBE/NIS090",
    "KOCAELI/DZC270",
    "LANDERS/YER270",
    "LOMAP/G03000",
    "NORTHR/RRS_032",
    "SFERN/PEL090",
)
# The curve's values of ky as fractions of the PGA, and the least slip on its log axis, in m.
RATIOS = np.linspace(0.02, 0.98, 49)
LEAST_SLIP = 1e-4


def sliding_explorer(
    records: Records | None = None,
    ky: KyLike = 0.1,
    ky_upslope: float | None = None,
    *,
    unit: str = "cm",
) -> Explorer:
    """Pick a record, drag ky, and watch the block slide.

    Every control works with no kernel too, where the browser runs the same integrator. A page
    then holds all the `records` given, or of a library the chosen one and a dozen more.

    Parameters
    ----------
    records
        The records to offer, or their names, or a library; by default the bundled library.
    ky, ky_upslope
        The first yield coefficients in g. Without `ky_upslope` the block starts one-way.
    unit
        "cm" or "in", for slips and velocities.

    Examples
    --------
    >>> explorer = sliding_explorer("KOBE/NIS090")
    >>> explorer.controls["ky"].value = 0.6
    >>> explorer.readouts["Slip"]
    '0.00 cm'
    """
    return SlidingExplorer(records, ky, ky_upslope, unit)


class SlidingExplorer(Explorer):
    """The one explorer that needs no grid, because its page can compute."""

    _scripts = (HERE / "scene.js",)

    def __init__(
        self, records: Records | None, ky: KyLike, ky_upslope: float | None, unit: str
    ) -> None:
        self._unit = unit
        self._scale = slip_scale(unit)
        upslope = 0.3 if ky_upslope is None else ky_upslope
        controls = {
            "record": RecordSelector(records),
            "ky": KySlider(ky),
            "polarity": _choice("Polarity", {"Normal": "normal", "Inverse": "inverse"}),
            "scaling": _choice("Scale", {"By a factor": "factor", "To a PGA": "pga"}),
            "factor": ipywidgets.FloatSlider(1, min=0.1, max=3, step=0.05, description="Factor"),
            "pga": ipywidgets.FloatSlider(0.4, min=0.05, max=1.5, step=0.01, description="PGA (g)"),
            "two_way": _choice("Sliding", {"Downslope only": False, "Both ways": True}),
            "ky_upslope": KySlider(upslope, max=max(1.5, upslope), description="Upslope ky (g)"),
        }
        controls["two_way"].value = ky_upslope is not None
        self._offered = records
        super().__init__(
            "A rigid block on a slope",
            controls,
            partial(_compute, unit=unit),
            lambda sources: style.side_by_side(
                draw_slide(sources, unit), draw_slip_against_ky(sources, unit), shares=(2, 1)
            ),
            published=list(controls),
            only_when={
                "factor": ("scaling", "factor"),
                "pga": ("scaling", "pga"),
                "ky_upslope": ("two_way", True),
            },
        )

    def _axes(self) -> dict[str, Axis]:
        # Only now, since a live explorer has no need to read these records.
        selector = self.controls["record"]
        if self._offered is None:
            records = {name: selector.record(name) for name in PUBLISHED_RECORDS}
        elif isinstance(self._offered, Library):
            records = some_records(selector, len(PUBLISHED_RECORDS))
        else:
            records = some_records(selector, len(selector.options))
        self._grid = dict.fromkeys(self.controls) | {"record": records}
        return super()._axes()

    def _ahead(self, axes: Mapping[str, Axis]) -> tuple[dict[str, Any], tuple[Path, ...]]:
        values = {n: axes[n].values if n in axes else [v] for n, v in self.values.items()}
        pool = Pool()
        values["record"] = [
            {"doubts": record.doubts, "dt": record.dt, "column": pool.add(record.acceleration)}
            for record in values["record"]
        ]
        constants = {
            "g": units.g,
            "unit": self._unit,
            "scale": self._scale,
            "ratios": RATIOS.tolist(),
            "leastSlip": LEAST_SLIP,
            "likelyPga": LARGEST_LIKELY_PGA,
            "buckets": style.BUCKETS,
        }
        data = {"values": values, "pool": pool.columns, "constants": constants}
        return data, (*self._scripts, HERE / "rigid.js", HERE / "sliding.js")


def _choice(description: str, options: dict[str, Any]) -> ipywidgets.Dropdown:
    return ipywidgets.Dropdown(options=options, description=description)


def _compute(
    record: Record,
    ky: float,
    polarity: str,
    scaling: str,
    factor: float,
    pga: float,
    two_way: bool,
    ky_upslope: float,
    unit: str,
) -> dict[str, Any]:
    """Return the readouts and tables. `twin` in sliding.js does the same on a page."""
    if scaling == "pga":
        factor = record.scale_factor(pga=pga)
    signed = factor if polarity == "normal" else -factor
    upslope = ky_upslope if two_way else None
    scale = slip_scale(unit)
    slide = rigid(record.scaled(signed), ky, upslope)
    kys, slips = _curve(record, signed, upslope)
    return {
        "Slip": slip_text(slide.displacement, unit),
        "PGA": f"{slide.record.pga:.3f} g",
        "ky / PGA": f"{ky / slide.record.pga:.2f}" if slide.record.pga else "no shaking",
        "Scale factor": f"{factor:.2f}",
        **slide_tables(slide, unit),
        "curve": {"x": kys, "y": _on_log_axis(slips) * scale},
        "point": {"x": [ky], "y": _on_log_axis(np.array([slide.displacement])) * scale},
        "scene": {"unit": [unit]},
    }


# Dragging ky leaves the curve as it is.
@lru_cache(maxsize=4)
def _curve(record: Record, factor: float, ky_upslope: float | None) -> tuple[Array, Array]:
    kys = RATIOS * (abs(factor) * record.pga or 1.0)
    return kys, final_slips(record, kys.tolist(), [factor], ky_upslope)[0]


def _on_log_axis(slips: Array) -> Array:
    return np.where(slips >= LEAST_SLIP, slips, np.nan)
