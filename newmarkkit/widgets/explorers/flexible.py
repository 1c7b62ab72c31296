"""The explorer of rigid, decoupled and coupled slip against the period of the mass."""

from functools import lru_cache, partial
from typing import Any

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
from newmarkkit.widgets.controls.ky_slider import KySlider
from newmarkkit.widgets.controls.record_selector import RecordSelector
from newmarkkit.widgets.explorer import Explorer

TUNINGS = 2 ** np.linspace(-4, 3, 43)
PUBLISHED_TUNINGS = (0.125, 0.25, 0.5, 1.0, 2.0, 4.0)
PUBLISHED_KY = (0.05, 0.1, 0.2)
PUBLISHED_RECORDS = ("KOBE/NIS090", "NORTHR/RRS_032", "CAPEMEND/RIO360")
HISTORY_POINTS = 250


def flexible_explorer(
    records: Records | None = None, ky: float = 0.1, *, unit: str = "cm"
) -> Explorer:
    """Explore rigid, decoupled and coupled slip against Ts / Tm.

    Ts is the period of the mass at small strain and Tm the mean period of the record. Vs is held,
    so Ts changes with the height of the mass. With no kernel, the record (of three or four),
    Ts / Tm, ky and the soil model can be changed.

    Parameters
    ----------
    records
        The records or library names to offer; by default the whole library.
    ky
        The first yield coefficient in g.
    unit
        "cm" or "in", for slips.
    """
    slip_scale(unit)
    selector = RecordSelector(records)
    names = PUBLISHED_RECORDS if records is None else selector.options[: len(PUBLISHED_RECORDS)]
    slider, choice = ipywidgets.FloatSlider, ipywidgets.Dropdown
    controls = {
        "record": selector,
        "tuning": ipywidgets.FloatLogSlider(
            1.0, base=2, min=-4, max=3, step=1 / 6, description="Ts / Tm", readout_format=".2f"
        ),
        "ky": KySlider(ky),
        "polarity": choice(options={"Normal": 1, "Inverse": -1}, description="Polarity"),
        "vs": ipywidgets.IntSlider(250, min=100, max=600, step=10, description="Vs (m/s)"),
        "vs_base": ipywidgets.IntSlider(
            1000, min=200, max=3000, step=50, description="Base Vs (m/s)"
        ),
        "soil": choice(options=["Linear", "Equivalent-linear"], description="Soil"),
        "damping": slider(5, min=0, max=25, step=0.5, description="Soil damping (%)"),
        "strain": slider(0.05, min=0.02, max=0.5, step=0.01, description="Reference strain (%)"),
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


def _mass(record: Record, tuning: float, vs: float, *properties: Any) -> SlidingMass:
    return SlidingMass(tuning * record.mean_period * vs / 4, vs, *properties)


# Dragging Ts / Tm leaves the curves as they are.
@lru_cache(maxsize=8)
def _sweep(record: Record, polarity: int, ky: float, *properties: Any) -> tuple[Array, list[str]]:
    """Return the decoupled slip, coupled slip and kmax at each of `TUNINGS`, and any doubts."""
    motion, rows = record.scaled(polarity), []
    with gathered() as texts:
        for tuning in TUNINGS:
            mass = _mass(record, tuning, *properties)
            slide = coupled(motion, ky, mass)
            slip = final_slips(motion, [ky], mass, "decoupled").item()
            rows.append([slip, slide.displacement, slide.kmax])
    return np.transpose(rows), texts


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
    model = (damping / 100, None) if soil == "Linear" else (SlidingMass.damping, strain / 100)
    scale, motion = slip_scale(unit), record.scaled(polarity)
    mass = _mass(record, tuning, vs, vs_base, *model)
    full = coupled(motion, ky, mass)
    slides = {"coupled": full, "decoupled": decoupled(motion, ky, mass), "rigid": rigid(motion, ky)}
    (decoupled_slips, coupled_slips, kmax), texts = _sweep(
        record, polarity, ky, vs, vs_base, *model
    )
    for text in texts:
        warn(f"Along the curves: {text}")
    time = np.linspace(0, max(slide.time[-1] for slide in slides.values()), HISTORY_POINTS)
    level = np.ones(TUNINGS.size)
    return {
        **{f"{m.capitalize()} slip": slip_text(s.displacement, unit) for m, s in slides.items()},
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
        "ground": style.thinned(motion.time, motion.acceleration, buckets=300),
        "average": style.thinned(full.time, full.average_acceleration, buckets=300),
        "history": {
            "time": time,
            "ky": np.full(time.size, ky),
            **{m: np.interp(time, s.time, s.slip) * scale for m, s in slides.items()},
        },
    }
