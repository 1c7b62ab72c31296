"""The explorer of a finite-element Newmark analysis."""

from __future__ import annotations

from functools import lru_cache, partial
from typing import Any

import ipywidgets
import numpy as np

from newmarkkit._checks import Array
from newmarkkit._display import slip_scale, slip_text
from newmarkkit.errors import InputError
from newmarkkit.plots import style
from newmarkkit.plots.stress import Deformed, draw_safety, safety_tables
from newmarkkit.stress import Ranking, SurfaceSlide
from newmarkkit.stress.comparison import LimitEquilibrium
from newmarkkit.widgets.explorer import Explorer

PUBLISHED_SURFACES = 5
PUBLISHED_TIMES = 100
PUBLISHED_NODES = 100_000  # over all the times: about 1 MB


def stress_explorer(
    ranking: Ranking, *, exaggeration: float | None = None, unit: str = "cm"
) -> Explorer:
    """Scrub the deformed mesh through time, above one surface's factor of safety and slip.

    The mesh is elastic, so it shows the sway and not the slip. With no kernel, up to 100 times in
    the strong shaking can be picked, and a few surfaces from the most slip to the least.

    Parameters
    ----------
    ranking
        From `stress.rank_surfaces`.
    exaggeration
        How many times the movement is enlarged. By default, enough to be seen.
    unit
        "cm" or "in", for slips.
    """
    if not isinstance(ranking, Ranking):
        raise InputError(
            f"ranking is a {type(ranking).__name__}; give the result of stress.rank_surfaces."
        )
    scale = slip_scale(unit)
    response = ranking.response
    table = ranking.table
    # The specks at a toe cannot be seen, but would be sent again for every time.
    mesh = Deformed(response, exaggeration, shortest=response.model.element_size / 10)

    @lru_cache(maxsize=2 * PUBLISHED_SURFACES)
    def picked(number: int) -> tuple[SurfaceSlide, Array, dict[str, Any]]:
        result = ranking.pick(number)
        slip = style.thinned(result.slide.time, result.slide.slip * scale, buckets=300)
        return result, mesh.path(result.surface), safety_tables(result) | {"slip": slip}

    nodes = lru_cache(maxsize=1)(mesh.table)

    def compute(time: float, surface: int) -> dict[str, Any]:
        result, path, histories = picked(surface)
        step = round(time / response.dt)
        factor = result.factor_of_safety[step]
        check = result.limit_equilibrium
        return histories | {
            "Slip so far": slip_text(result.slide.slip[step], unit),
            "Factor of safety now": f"{factor:.2f}" if factor < 100 else "over 100",
            "Final slip": slip_text(result.displacement, unit),
            "Yield acceleration": f"{result.yield_acceleration:.3f} g",
            "Rigid block, Spencer's ky": _block_text(check, unit),
            "nodes": nodes(time),
            "surface": dict(zip("xy", path[..., step], strict=True)),
            "now": {"x": [time]},
        }

    labels = {
        row.Index: f"{row.Index}: {slip_text(row.displacement_m, unit)}, "
        f"static F {row.factor_of_safety:.3f}"
        for row in table.itertuples()
    }
    times = _published_times(ranking, min(PUBLISHED_TIMES, PUBLISHED_NODES // len(mesh.nodes)))
    ranks = np.linspace(0, len(table) - 1, PUBLISHED_SURFACES - 1).astype(int)
    few = {table.factor_of_safety.idxmin(), *table.index[ranks]}
    controls = {
        "time": ipywidgets.FloatSlider(
            min(times, key=lambda time: abs(time - mesh.peak_time)),
            max=response.time[-1],
            step=response.record.dt,
            description="Time (s)",
        ),
        "surface": ipywidgets.Dropdown(
            options=[(text, number) for number, text in labels.items()], description="Surface"
        ),
    }
    return Explorer(
        "A slope in an earthquake",
        controls,
        compute,
        partial(_draw, mesh=mesh, unit=unit),
        published={"time": times, "surface": {labels[n]: n for n in labels if n in few}},
    )


def _block_text(check: LimitEquilibrium | None, unit: str) -> str:
    if check is None:
        return "no solution"
    if check.ky is None:
        return "unstable"
    return slip_text(check.displacement, unit)


def _published_times(ranking: Ranking, count: int) -> list[float]:
    """Return the record's two ends, and about `count` even steps through its strong shaking."""
    record = ranking.response.record
    energy = record.arias_build_up
    first, last = np.searchsorted(energy, energy[-1] * np.array([0.01, 0.98]))
    every = (last - first) // max(count, 2) + 1
    steps = np.unique([0, *range(first - first % every, last, every), energy.size - 1])
    return [float(time) for time in record.time[steps]]


def _draw(sources: style.Sources, mesh: Deformed, unit: str) -> style.Layout:
    scene = mesh.figure(sources["nodes"], "Elastic sway")
    scene.line("x", "y", source=sources["surface"], color=style.VERMILION, line_width=3)
    safety = draw_safety(sources, None, height=160)
    slip = style.figure("Time (s)", f"Slip ({unit})", height=170, x_range=safety.x_range)
    slip.line("x", "y", source=sources["slip"], color=style.BLUE, line_width=2)
    for plot in (safety, slip):
        plot.vspan(x="x", source=sources["now"], color=style.BLACK)
        plot.yaxis.ticker.desired_num_ticks = 4
    return style.stacked(scene, safety, slip)
