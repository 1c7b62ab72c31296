"""Diagrams of the mechanical models, with no scale."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from newmarkkit._checks import Array
from newmarkkit.plots import style
from newmarkkit.plots.section import SOIL_COLOURS

# Points are complex numbers, so that one product turns a whole shape.


def xy(points: ArrayLike, turn: complex = 1) -> tuple[Array, Array]:
    """Return the x and the y of points, turned about the origin."""
    turned = np.asarray(points) * turn
    return turned.real, turned.imag


def _spring(start: complex, length: float) -> list[complex]:
    coils = np.linspace(0.22, 0.78, 8) * length + 0.35j * (-1) ** np.arange(8)
    return list(start + np.r_[0, 0.18 * length, coils, 0.82 * length, length])


def _arrow(start: complex, length: float) -> list[complex]:
    tip = start + length
    return [start, tip, tip - 0.4 + 0.2j, tip, tip - 0.4 - 0.2j]


def blank(height: int, padding: float = 0.1) -> style.Figure:
    """Make a figure to scale with no axes. `padding` is its margin, as a share of the drawing."""
    sketch = style.figure(None, None, height=height, match_aspect=True, min_border_left=0)
    sketch.axis.visible = sketch.grid.visible = False
    sketch.x_range.range_padding = sketch.y_range.range_padding = padding
    sketch.update(outline_line_color=None, toolbar_location=None)
    return sketch


def label(sketch: Any, labels: Mapping[str, complex], turn: complex = 1, **look: Any) -> None:
    """Write each text with its middle at its point."""
    centred = {"text_align": "center", "text_baseline": "middle", "text_font_size": "13px"}
    sketch.text(*xy(list(labels.values()), turn), text=list(labels), **centred | look)


def block_sketch(spring: bool, height: int) -> style.Figure:
    """Sketch a block on a frictional plane, held by a spring or not."""
    sketch = blank(height)
    down = np.exp(-1j * np.radians(18))
    sketch.patch(*xy([0, 10 * down, 10j * down.imag]), color=SOIL_COLOURS[0])
    sketch.line(*xy([0, 10], down), color=style.BLACK)
    block = xy([4, 7, 7 + 1.6j, 4 + 1.6j], down)
    sketch.patch(*block, fill_color=style.SKY, line_color=style.BLACK)
    sketch.line(*xy(_arrow(7.3 + 0.8j, 1.7), down), color=style.BLACK)
    labels = {"Slip": 8.3 + 1.5j, "Friction": 4.8 - 0.7j}
    if spring:
        held = [0.5, 0.5 + 1.6j, *_spring(0.5 + 0.8j, 3.5)]
        sketch.line(*xy(held, down), color=style.VERMILION, line_width=2)
        labels["Spring"] = 2.3 + 1.8j
    label(sketch, labels, down)
    return sketch


def pile_sketch(height: int) -> style.Figure:
    """Sketch the sliding layer pushing, through one p-y spring, on a pile in stable soil."""
    sketch = blank(height)
    sketch.quad(0, 12, [3, 0], [0, -6], color=list(SOIL_COLOURS[:2]))
    sketch.line([0, 12], [0, 0], color=style.BLACK, line_dash="dashed")
    y = np.linspace(-5.5, 3.3, 30)
    sketch.line([7, 7], y[[0, -1]], color=style.GREY, line_dash="dotted")
    sketch.line(7 + 1.3 * ((y + 5.5) / 8.8) ** 3, y, color=style.BLACK, line_width=6)
    pushing = [3.2 + 0.5j, 3.2 + 1.9j, *_spring(3.2 + 1.2j, 4.3)]
    sketch.line(*xy(pushing), color=style.VERMILION, line_width=2)
    sketch.line(*xy(_arrow(0.8 + 1.2j, 2.1)), color=style.BLACK)
    labels = {
        "Slip": 1.7 + 2j,
        "p-y spring": 5.2 + 2.3j,
        "Sliding\nsoil": 10.2 + 1.5j,
        "Slip plane": 2.2 - 0.6j,
        "Elastic pile": 4.6 - 3j,
        "Stable\nsoil": 10.2 - 3j,
    }
    label(sketch, labels)
    return sketch
