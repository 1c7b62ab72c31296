"""The explorer of how strength and water set the critical surface, ky and the slip."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import Any

import ipywidgets
import numpy as np

from newmarkkit._checks import Array, one_of
from newmarkkit._display import slip_scale, slip_text
from newmarkkit.errors import InputError, StaticallyUnstable
from newmarkkit.motion.libraries.bundled import Records
from newmarkkit.motion.record import Record
from newmarkkit.plots import style
from newmarkkit.plots.section import (
    draw_mass,
    draw_section,
    length_scale,
    mass_tables,
    section_figure,
    section_tables,
    vertical_extent,
)
from newmarkkit.sliding.rigid import rigid
from newmarkkit.slope.section.lines import elevation, meeting_x
from newmarkkit.slope.section.section import Section
from newmarkkit.slope.section.soil import MODELS, Soil
from newmarkkit.slope.slices.stability import factor_of_safety, yield_coefficient
from newmarkkit.widgets.controls.record_selector import RecordSelector
from newmarkkit.widgets.explorer import Explorer

# The one field that scales the strength of a soil with no c and φ, and its label.
SCALED_STRENGTHS = {
    "undrained_ratio": ("ratio", "su/σ′v"),
    "power": ("coefficient", "a of τ = a σ′^b"),
}


def section_explorer(
    section: Section,
    records: Records | None = None,
    *,
    layer: int = 0,
    method: str = "spencer",
    unit: str = "cm",
    length_unit: str = "m",
) -> Explorer:
    """Explore how strength and water move the critical circle, ky and the rigid slip together.

    Each change searches for the lowest static F and for the lowest ky. With no kernel, each
    slider has about three values.

    Parameters
    ----------
    section
        The slope. Its water table and piezometric lines can be lowered, or raised as far as the
        ground. If it has no water table, one rises from the base.
    records
        The records or library names to offer; by default the whole library.
    layer
        The position among the layers or zones of the soil whose strength the sliders set. Other
        zones of the same soil follow it.
    method
        As for `newmarkkit.slope.yield_coefficient`.
    unit
        "cm" or "in", for the slip.
    length_unit
        "m" or "ft", for the drawing and the depth. The sliders are in m and kPa.
    """
    slip_scale(unit)
    if not isinstance(section, Section):
        raise InputError(f"section is {section!r:.60}; give a Section.")
    length_scale(length_unit)
    soil = section.regions[one_of("layer", layer, range(len(section.regions)))].soil
    if not MODELS[soil.model]:
        raise InputError(f"layer is {layer}, which has no strength to vary; choose another.")
    controls, published = _strength_sliders(soil)

    bottom, top = vertical_extent(section)
    room = float(np.ceil(top - bottom))
    if section._interior.water_lines:
        lowest = -room
        shares = [-0.2, 0, 0.2]  # of the room, that a published page offers
    else:
        lowest = 0
        shares = [0, 0.4, 0.7]
    controls["rise"] = _slider(0, min=lowest, max=room, description="Water table rise (m)")
    published["rise"] = list(np.round(2 * room * np.array(shares)) / 2)  # to the slider's step
    units: dict[str, Any] = {"unit": unit, "length_unit": length_unit}
    return Explorer(
        "Where ky comes from",
        controls | {"record": RecordSelector(records)},
        partial(_compute, section=section, layer=layer, method=method, **units),
        partial(_draw, section=section, **units),
        published=published,
    )


def _slider(value: float, **options: Any) -> ipywidgets.FloatSlider:
    defaults = {"step": 0.5, "readout_format": ".1f", "continuous_update": False}
    return ipywidgets.FloatSlider(value, **defaults | options)


def _strength_sliders(soil: Soil) -> tuple[dict[str, Any], dict[str, list[float]]]:
    """Return sliders by the field of the soil that each sets, and the values to publish."""
    if soil.model in SCALED_STRENGTHS:
        field, label = SCALED_STRENGTHS[soil.model]
        value = getattr(soil, field)
        fine = {"step": value / 20, "readout_format": ".3g"}
        slider = _slider(value, min=value / 4, max=2 * value, description=label, **fine)
        return {field: slider}, {field: [0.8 * value, value, 1.2 * value]}
    c, phi = soil.cohesion, soil.friction_angle
    sliders = {
        "cohesion": _slider(c, max=max(30, 2 * c), description="Cohesion (kPa)"),
        "friction_angle": _slider(phi, max=max(45, phi), description="Friction (°)"),
    }
    return sliders, {
        "cohesion": [c / 2, c, 2 * c] if c else [0.0, 2.0, 5.0],
        "friction_angle": [max(phi - 4, 0.0), phi, phi + 4],
    }


def _raised_head(section: Section, line: Array, rise: float) -> Array:
    """Move a piezometric line up or down, but no further above the ground than it was."""
    x = np.union1d(
        section._corners, meeting_x(line + np.array([0, rise]), section._interior.ground)
    )
    level = elevation(line, x)
    return np.column_stack([x, np.minimum(level + rise, np.maximum(level, section.elevation(x)))])


def _varied(section: Section, layer: int, strength: dict[str, Any], rise: float) -> Section:
    """Return the section that the sliders describe."""
    soil = section.regions[layer].soil
    regions = []
    for index, region in enumerate(section.regions):
        changes: dict[str, Any] = {}
        if index == layer or (section.zones and region.soil == soil):
            changes["soil"] = replace(soil, **strength)
        if rise and region.piezometric is not None:
            changes["piezometric"] = _raised_head(
                section, section._interior.piezometric[index], rise
            )
        regions.append(replace(region, **changes))
    parts: dict[str, Any] = {"zones" if section.zones else "layers": tuple(regions)}
    return replace(section, water_table=section._raised_water(rise), **parts)


def _compute(
    rise: float,
    record: Record,
    section: Section,
    layer: int,
    method: str,
    unit: str,
    length_unit: str,
    **strength: float,
) -> dict[str, Any]:
    section = _varied(section, layer, strength, rise)
    static = factor_of_safety(section, method=method)
    at_yield = None
    if static.value > 1:
        with suppress(StaticallyUnstable):  # as it may still be at its undrained strength
            at_yield = yield_coefficient(section, method=method)
    results: dict[str, Any] = {"ky": "statically unstable"}
    if at_yield:
        results["ky"] = f"{at_yield.value:.3f} g"
    for polarity, motion in [("normal", record), ("inverse", record.inverted())]:
        if at_yield:
            slide = rigid(motion, at_yield.value)
            results[f"Slip, {polarity}"] = slip_text(slide.displacement, unit)
            results[polarity] = style.thinned(slide.time, slide.slip * slip_scale(unit), 150)
        else:
            results[f"Slip, {polarity}"] = "unlimited"
            results[polarity] = {"x": np.empty(0), "y": np.empty(0)}
    critical = at_yield or static
    return {
        **results,
        "Static F": f"{static.value:.2f}",
        "Depth of the mass": f"{critical.depth * length_scale(length_unit):.1f} {length_unit}",
        "static_surface": mass_tables(static, length_unit)["slip_surface"],
        **section_tables(section, length_unit),
        **mass_tables(critical, length_unit),
    }


def _draw(sources: style.Sources, section: Section, unit: str, length_unit: str) -> style.Layout:
    slope = section_figure(section, length_unit)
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
