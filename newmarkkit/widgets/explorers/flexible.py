"""The explorer of rigid, decoupled and coupled slip against the period of the mass."""

from __future__ import annotations

from functools import lru_cache, partial
from typing import Any, NamedTuple

import ipywidgets
import numpy as np

from newmarkkit._checks import Array
from newmarkkit._display import slip_scale, slip_text
from newmarkkit.errors import gathered, warn
from newmarkkit.motion.libraries.bundled import Records
from newmarkkit.motion.record import Record
from newmarkkit.plots import style
from newmarkkit.plots.flexible import draw_tuning
from newmarkkit.sliding.flexible import coupled, decoupled, final_slips
from newmarkkit.sliding.mass import SlidingMass
from newmarkkit.sliding.rigid import rigid
from newmarkkit.slope.yield_curve import KyLike, constant_ky
from newmarkkit.widgets.controls.ky_slider import KySlider
from newmarkkit.widgets.controls.record_selector import RecordSelector
from newmarkkit.widgets.explorer import Explorer

TUNINGS = 2 ** np.linspace(-4, 3, 43)
PUBLISHED_TUNINGS = (0.125, 0.25, 0.5, 1.0, 2.0, 4.0)
PUBLISHED_KY = (0.05, 0.1, 0.2)
PUBLISHED_RECORDS = ("KOBE/NIS090", "NORTHR/RRS_032", "CAPEMEND/RIO360")
HISTORY_POINTS = 250
ACCELERATION_BUCKETS = 300


def flexible_explorer(
    records: Records | None = None, ky: KyLike = 0.1, *, unit: str = "cm"
) -> Explorer:
    """Explore rigid, decoupled and coupled slip against Ts / Tm.

    Ts is the period of the mass at small strain and Tm the mean period of the record. Vs is held,
    so Ts changes with the height of the mass. With no kernel, the record (of three or four),
    Ts / Tm, ky and the soil model can be changed.

    Parameters
    ----------
    records
        The records, names or library to offer; by default the bundled records.
    ky
        The first yield coefficient in g, or a slope that has one.
    unit
        "cm" or "in", for slips.
    """
    slip_scale(unit)
    selector = RecordSelector(records)
    names = PUBLISHED_RECORDS if records is None else selector.options[: len(PUBLISHED_RECORDS)]
    controls = {
        "record": selector,
        "tuning": ipywidgets.FloatLogSlider(
            1.0, base=2, min=-4, max=3, step=1 / 6, description="Ts / Tm", readout_format=".2f"
        ),
        "ky": KySlider(constant_ky(ky)),
        "polarity": ipywidgets.Dropdown(
            options={"Normal": 1, "Inverse": -1}, description="Polarity"
        ),
        "vs": ipywidgets.IntSlider(250, min=100, max=600, step=10, description="Vs (m/s)"),
        "vs_base": ipywidgets.IntSlider(
            1000, min=200, max=3000, step=50, description="Base Vs (m/s)"
        ),
        "soil": ipywidgets.Dropdown(options=["Linear", "Equivalent-linear"], description="Soil"),
        "damping": ipywidgets.FloatSlider(
            5, min=0, max=25, step=0.5, description="Soil damping (%)"
        ),
        "strain": ipywidgets.FloatSlider(
            0.05, min=0.02, max=0.5, step=0.01, description="Reference strain (%)"
        ),
    }
    return Explorer(
        "When the mass is not rigid",
        controls,
        partial(_compute, unit=unit),
        partial(draw_tuning, unit=unit),
        published={
            "record": {name: selector.record(name) for name in names},
            "ky": PUBLISHED_KY,
            "soil": None,
            "tuning": PUBLISHED_TUNINGS,
        },
        only_when={"damping": ("soil", "Linear"), "strain": ("soil", "Equivalent-linear")},
    )


class Material(NamedTuple):
    """The arguments of `SlidingMass` that follow its height."""

    vs: float
    vs_base: float
    damping: float = SlidingMass.damping
    reference_strain: float | None = None


def _mass(record: Record, tuning: float, material: Material) -> SlidingMass:
    period = tuning * record.mean_period
    return SlidingMass(period * material.vs / 4, *material)


# Dragging Ts / Tm leaves the curves as they are.
@lru_cache(maxsize=8)
def _sweep(record: Record, polarity: int, ky: float, material: Material) -> tuple[Array, list[str]]:
    """Return the decoupled slip, coupled slip and kmax at each of `TUNINGS`, and any warnings."""
    motion = record.scaled(polarity)
    rows = []
    with gathered() as warnings:
        for tuning in TUNINGS:
            mass = _mass(record, tuning, material)
            slide = coupled(motion, ky, mass)
            slip = final_slips(motion, [ky], mass, "decoupled").item()
            rows.append([slip, slide.displacement, slide.kmax])
    # The record's own doubts are shown once, for the chosen mass.
    return np.transpose(rows), [text for text in warnings if text != " ".join(motion.doubts)]


def _compute(
    record: Record,
    tuning: float,
    ky: float,
    polarity: int,
    vs: float,
    vs_base: float,
    soil: str,
    damping: float,
    strain: float,
    unit: str,
) -> dict[str, Any]:
    if soil == "Linear":
        material = Material(vs, vs_base, damping=damping / 100)
    else:
        material = Material(vs, vs_base, reference_strain=strain / 100)
    scale = slip_scale(unit)
    motion = record.scaled(polarity)
    if motion.doubts:
        warn(" ".join(motion.doubts))
    mass = _mass(record, tuning, material)
    full = coupled(motion, ky, mass)
    slides = {"coupled": full, "decoupled": decoupled(motion, ky, mass), "rigid": rigid(motion, ky)}
    (decoupled_slips, coupled_slips, kmax), warnings = _sweep(record, polarity, ky, material)
    for text in warnings:
        warn(f"Along the curves: {text}")
    time = np.linspace(0, max(slide.time[-1] for slide in slides.values()), HISTORY_POINTS)
    readouts = {}
    histories = {}
    for method, slide in slides.items():
        readouts[f"{method.capitalize()} slip"] = slip_text(slide.displacement, unit)
        histories[method] = np.interp(time, slide.time, slide.slip) * scale
    level = np.ones(TUNINGS.size)
    return {
        **readouts,
        "kmax": f"{full.kmax:.3f} g",
        "Height, Ts": f"{mass.height:.1f} m, {mass.period:.2f} s",
        "Final Vs, damping": f"{full.vs:.0f} m/s, {100 * full.damping:.1f} %",
        "sweep": {
            "tuning": TUNINGS,
            "rigid": slides["rigid"].displacement * scale * level,
            "decoupled": decoupled_slips * scale,
            "coupled": coupled_slips * scale,
            "kmax": kmax,
            "pga": record.pga * level,
            "ky": ky * level,
        },
        "chosen": {"tuning": [tuning]},
        "ground": style.thinned(motion.time, motion.acceleration, buckets=ACCELERATION_BUCKETS),
        "average": style.thinned(
            full.time, full.average_acceleration, buckets=ACCELERATION_BUCKETS
        ),
        "history": {
            "time": time,
            "ky": np.full(time.size, ky),
            **histories,
        },
    }
