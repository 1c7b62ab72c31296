"""The explorer of how strength and water set the critical surface, ky and the slip."""

from dataclasses import replace
from functools import partial
from typing import Any

import ipywidgets
import numpy as np

from newmarkkit._checks import one_of
from newmarkkit._display import slip_scale, slip_text
from newmarkkit.errors import InputError
from newmarkkit.motion.libraries.bundled import Records
from newmarkkit.motion.record import Record
from newmarkkit.plots import style
from newmarkkit.plots.section import (
    draw_mass,
    draw_section,
    mass_tables,
    section_figure,
    section_tables,
)
from newmarkkit.sliding.rigid import rigid
from newmarkkit.slope.section.section import Section
from newmarkkit.slope.slices.stability import factor_of_safety, yield_coefficient
from newmarkkit.widgets.controls.record_selector import RecordSelector
from newmarkkit.widgets.explorer import Explorer


def section_explorer(
    section: Section,
    records: Records | None = None,
    *,
    layer: int = 0,
    method: str = "spencer",
    unit: str = "cm",
) -> Explorer:
    """Explore how strength and water move the critical circle, ky and the rigid slip together.

    Each change searches for the lowest static F and for the lowest ky. With no kernel, each
    slider has about three values.

    Parameters
    ----------
    section
        The slope. Its water table can be lowered, or raised as far as the ground. If it has none,
        a level one rises from the base.
    records
        The records or library names to offer; by default the whole library.
    layer
        The position in ``section.layers`` of the soil whose strength the sliders set.
    method
        As for `newmarkkit.slope.yield_coefficient`.
    unit
        "cm" or "in", for the slip.
    """
    slip_scale(unit)
    if not isinstance(section, Section):
        raise InputError(f"section is {section!r:.60}; give a Section.")
    soil = section.layers[one_of("layer", layer, range(len(section.layers)))].soil
    c, phi = soil.cohesion, soil.friction_angle
    room = float(np.ceil(section.ground[:, 1].max() - section.base))
    dry = section.water_table is None
    slider = partial(ipywidgets.FloatSlider, readout_format=".1f", continuous_update=False)
    return Explorer(
        "Where ky comes from",
        {
            "cohesion": slider(c, max=max(30, 2 * c), step=0.5, description="Cohesion (kPa)"),
            "friction_angle": slider(phi, max=max(45, phi), step=0.5, description="Friction (°)"),
            "rise": slider(
                0, min=0 if dry else -room, max=room, step=0.5, description="Water table rise (m)"
            ),
            "record": RecordSelector(records),
        },
        partial(_compute, section=section, layer=layer, method=method, unit=unit),
        partial(_draw, section=section, unit=unit),
        published={
            "cohesion": [c / 2, c, 2 * c] if c else [0.0, 2.0, 5.0],
            "friction_angle": [max(phi - 4, 0.0), phi, phi + 4],
            "rise": np.round(2 * room * np.array([0, 0.4, 0.7] if dry else [-0.2, 0, 0.2])) / 2,
        },
    )


def _compute(
    cohesion: float,
    friction_angle: float,
    rise: float,
    record: Record,
    section: Section,
    layer: int,
    method: str,
    unit: str,
) -> dict[str, Any]:
    layers = list(section.layers)
    soil = replace(layers[layer].soil, cohesion=cohesion, friction_angle=friction_angle)
    layers[layer] = replace(layers[layer], soil=soil)
    section = replace(section, layers=tuple(layers), water_table=section._raised_water(rise))
    static = factor_of_safety(section, method=method)
    stands = static.value > 1
    critical = yield_coefficient(section, method=method) if stands else static
    results: dict[str, Any] = {"ky": f"{critical.value:.3f} g" if stands else "statically unstable"}
    for polarity, motion in [("normal", record), ("inverse", record.inverted())]:
        if stands:
            slide = rigid(motion, critical.value)
            text = slip_text(slide.displacement, unit)
            history = style.thinned(slide.time, slide.slip * slip_scale(unit), buckets=150)
        else:
            text, history = "unlimited", {"x": np.empty(0), "y": np.empty(0)}
        results |= {f"Slip, {polarity}": text, polarity: history}
    return {
        **results,
        "Static F": f"{static.value:.2f}",
        "Depth of the mass": f"{critical.depth:.1f} m",
        "static_surface": mass_tables(static)["slip_surface"],
        **section_tables(section),
        **mass_tables(critical),
    }


def _draw(sources: style.Sources, section: Section, unit: str) -> Any:
    slope = section_figure(section)
    draw_section(slope, sources)
    draw_mass(slope, sources, legend_label="Critical circle")
    dotted = {"color": style.BLACK, "line_dash": "dotted", "line_width": 2}
    slope.line("x", "y", source=sources["static_surface"], legend_label="Lowest static F", **dotted)
    slip = style.figure("Time (s)", f"Slip ({unit})", height=200)
    for polarity, colour in [("normal", style.BLUE), ("inverse", style.ORANGE)]:
        label = f"{polarity.capitalize()} polarity"
        slip.line(
            "x", "y", source=sources[polarity], color=colour, line_width=2, legend_label=label
        )
    return style.stacked(slope, slip)
