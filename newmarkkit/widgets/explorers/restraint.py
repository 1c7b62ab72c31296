"""Explorers for a piled slope and for stretching reinforcement."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace
from functools import lru_cache
from typing import Any

import ipywidgets
import numpy as np
import pandas as pd

from newmarkkit._checks import whole
from newmarkkit._display import slip_scale, slip_text
from newmarkkit.errors import InputError
from newmarkkit.motion.libraries.bundled import Records, as_record, as_records
from newmarkkit.motion.record import Record
from newmarkkit.plots import restraint as plots
from newmarkkit.plots import style
from newmarkkit.slope.restraint.regrading import RegradingSlope
from newmarkkit.slope.restraint.restrained import RestrainedSection, linear_curve
from newmarkkit.studies.compatible import compare_restraint
from newmarkkit.studies.sequence import run_sequence
from newmarkkit.widgets.explorer import Explorer


def _slider(
    label: str, values: Iterable[float], start: float, *, unit: float = 1.0
) -> ipywidgets.SelectionSlider:
    """Make a slider over a list of values that includes `start`, each shown in `unit`."""
    options = {f"{float(f'{value / unit:.3g}'):g}": float(value) for value in (*values, start)}
    return ipywidgets.SelectionSlider(
        options=sorted(options.items(), key=lambda pair: pair[1]),
        value=float(start),
        description=label,
        continuous_update=False,
    )


def _every_other(slider: ipywidgets.SelectionSlider) -> list[float]:
    """Return half of a slider's values, with the present one among them."""
    return [value for _, value in slider.options[slider.index % 2 :: 2]]


def pile_explorer(
    record: Record | str, slope: RegradingSlope, *, earthquakes: int = 12, unit: str = "cm"
) -> Explorer:
    """Explore a piled slope, and the same slope without piles, under a repeated earthquake.

    Parameters
    ----------
    record
        The motion of each earthquake.
    slope
        A slope with piles. The sliders vary their spacing and bending stiffness, and its friction
        angle: the critical-state angle, if the soil softens.
    earthquakes
        How many there are at first, up to 100.
    unit
        "cm" or "in".
    """
    if not isinstance(slope, RegradingSlope) or slope.piles is None:
        raise InputError(f"slope is {slope!r:.40}; give a RegradingSlope that has piles.")
    record = as_record(record)
    row = slope.piles
    scale = slip_scale(unit)
    count = whole("earthquakes", earthquakes, 1, 100)
    most = max(count, 20)
    softens = slope.critical_friction_angle is not None
    varied = "critical_friction_angle" if softens else "friction_angle"
    angles = getattr(slope, varied) + np.arange(-2, 7)

    # Fewer earthquakes are the first rows of the same table.
    @lru_cache(maxsize=32)
    def follow(one: RegradingSlope) -> pd.DataFrame:
        slides = run_sequence([record] * most, one).slides
        return one.state([0, *(slide.displacement for slide in slides)])

    def compute(
        spacing: float, stiffness: float, friction_angle: float, earthquakes: int
    ) -> dict[str, Any]:
        changes: dict[str, Any] = {varied: friction_angle}
        bare = replace(slope, piles=None, **changes)
        piled = replace(bare, piles=replace(row, spacing=spacing, bending_stiffness=stiffness))
        without = follow(bare).iloc[: earthquakes + 1]
        held = follow(piled).iloc[: earthquakes + 1]
        last = held.iloc[-1]
        steps = held.index.to_numpy()
        response = piled.pile_response
        assert response and slope.pile_response
        reach = 1.2 * slope.pile_response._knots()[-1]
        return {
            "Settlement with piles": slip_text(last.settlement_m, unit),
            "Without piles": slip_text(without.settlement_m.iloc[-1], unit),
            "Pile force": f"{last.pile_force_kn:.1f} kN",
            "Bending moment": f"{last.bending_moment_knm:.1f} kN·m",
            "Limited by": response.limit,
            "bare": {"x": steps, "y": without.settlement_m.to_numpy() * scale},
            "piled": {"x": steps, "y": held.settlement_m.to_numpy() * scale},
            "force": plots.response_table(response, reach, unit),
        }

    def draw(sources: style.Sources) -> style.Layout:
        left = style.figure("Earthquakes", f"Crest settlement ({unit})")
        for name, label, colour in (
            ("bare", "No piles", style.BLUE),
            ("piled", "Piles", style.VERMILION),
        ):
            pen = {"source": sources[name], "color": colour, "legend_label": label}
            left.line("x", "y", line_width=2, **pen)
            left.scatter("x", "y", size=6, **pen)
        left.xaxis.ticker.min_interval = 1
        right = style.figure(f"Slip of the soil ({unit})", "Force on one pile (kN)")
        right.line("x", "y", source=sources["force"], color=style.VERMILION, line_width=2)
        return style.side_by_side(left, right, shares=(1.5, 1))

    spacings = np.maximum(row.spacing * np.array([0.4, 0.5, 0.6, 0.8, 1.25, 1.5]), row.width)
    stiffnesses = row.bending_stiffness * np.array([0.1, 0.3, 2, 4])
    controls = {
        "spacing": _slider("Spacing (m)", spacings, row.spacing),
        "stiffness": _slider("Pile EI (MN·m²)", stiffnesses, row.bending_stiffness, unit=1000),
        "friction_angle": _slider(
            "Critical-state friction (°)" if softens else "Friction angle (°)",
            angles[angles <= slope.friction_angle] if softens else angles,
            getattr(slope, varied),
        ),
        "earthquakes": ipywidgets.IntSlider(count, min=1, max=most, description="Earthquakes"),
    }
    published = {name: _every_other(controls[name]) for name in list(controls)[:3]}
    published["earthquakes"] = [1, 4, count]
    return Explorer(
        "Piled slope through repeated earthquakes", controls, compute, draw, published=published
    )


def reinforcement_explorer(
    records: Records, slope: RestrainedSection, *, unit: str = "cm"
) -> Explorer:
    """Explore how the stiffness and strength of reinforcement change the slip over a suite.

    Parameters
    ----------
    records
        The suite, already scaled. Each record is run in both polarities.
    slope
        The result of `restrain` with one element. The sliders put a straight element in its place,
        of up to the same strength.
    unit
        "cm" or "in".
    """
    if not isinstance(slope, RestrainedSection):
        raise InputError(f"slope is {slope!r:.40}; give the result of nk.slope.restrain.")
    records = as_records(records)
    element = slope.elements[0]
    strongest = float(element.force[-1])
    secant = strongest / float(element.strain[-1])
    # Refuse an unsuitable section or unit here, not inside the explorer.
    plots.curve_table(linear_curve(slope, secant, strongest), element.rupture, unit)

    def compute(stiffness: float, strength: float) -> dict[str, Any]:
        curve = linear_curve(slope, stiffness, strength)
        table = compare_restraint(records, curve)
        fractions = table.matching_fraction.dropna()
        return {
            "Median slip": slip_text(table.full_curve_m.median(), unit),
            "At ultimate ky": slip_text(table.ultimate_m.median(), unit),
            "Ruptures": f"{table.ruptured.sum()} of {len(table)}",
            "Median matching fraction": f"{fractions.median():.2f}" if len(fractions) else "none",
            "curve": plots.curve_table(curve, 1.5 * element.rupture, unit),
            "spread": plots.spread_table(table, unit),
        }

    def draw(sources: style.Sources) -> style.Layout:
        top = 1.1 * slope.yield_curve.ky.max()
        left = style.figure(f"Slip ({unit})", plots.KY_LABEL, height=290, y_range=(0, top))
        left.line("x", "y", source=sources["curve"], color=style.BLUE, line_width=2)
        right = plots.draw_spreads({"": sources["spread"]}, unit)
        return style.side_by_side(left, right, shares=(1, 1.5))

    stiffnesses = np.maximum(secant * np.array([0.125, 0.25, 0.5, 2, 4, 8]), strongest)
    controls = {
        "stiffness": _slider("Stiffness (kN/m)", stiffnesses, secant),
        "strength": _slider(
            "Strength (kN/m)", strongest * np.array([1, 2, 3, 4, 6, 8]) / 16, strongest
        ),
    }
    published = {name: _every_other(control) for name, control in controls.items()}
    return Explorer("Reinforcement over a suite", controls, compute, draw, published=published)
