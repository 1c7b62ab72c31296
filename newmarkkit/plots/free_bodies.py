"""Free-body diagrams: of a block on an incline, and of one slice of a sliding mass."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from newmarkkit._checks import within
from newmarkkit.errors import StaticallyUnstable
from newmarkkit.plots import style
from newmarkkit.plots.chart import Chart
from newmarkkit.plots.section import SOIL_COLOURS
from newmarkkit.plots.sketches import blank, label, xy

if TYPE_CHECKING:
    from bokeh.plotting import figure

# Points and forces are complex numbers, x + iy. A sketch is about ten units across.
UP = 1j
HEIGHT = 330  # pixels
ARROW_HEAD = np.array([0, -0.36 + 0.12j, -0.36 - 0.12j])
WEIGHT, INERTIA, BASE, SIDES = style.BLACK, style.VERMILION, style.BLUE, style.GREEN


def block_free_body(slope_angle: float = 20, friction_angle: float = 35) -> Chart:
    """Draw the forces on a block that is about to slide, and the polygon that they close.

    The reaction of the plane leans at the friction angle φ from its normal, and so at φ − β from
    the vertical. It balances the weight W and the inertia force ky W, so ky = tan(φ − β).

    Parameters
    ----------
    slope_angle, friction_angle
        β and φ in degrees, up to 45 and 60. The forces are drawn to scale.

    Examples
    --------
    >>> block_free_body(slope_angle=20, friction_angle=35)
    <chart: ky = tan(35° − 20°) = 0.268>
    """
    slope_angle = within("slope_angle", slope_angle, 0, 45, "degrees")
    friction_angle = within("friction_angle", friction_angle, 0, 60, "degrees")
    if friction_angle <= slope_angle:
        raise StaticallyUnstable(
            f"friction_angle is {friction_angle:g}°, so the block slides down a slope of "
            f"{slope_angle:g}° with no earthquake; give more friction or a gentler slope."
        )
    beta, phi = np.radians([slope_angle, friction_angle])
    ky = np.tan(phi - beta)
    downslope = np.exp(-1j * beta)
    # For a weight of one.
    normal = (np.cos(beta) - ky * np.sin(beta)) * UP * downslope
    friction = -(np.sin(beta) + ky * np.cos(beta)) * downslope

    title = f"ky = tan({friction_angle:g}° − {slope_angle:g}°) = {ky:.3f}"
    block = _block(downslope, ky, normal, friction)
    block.title = "The block, about to slide"
    polygon = _polygon(ky, normal, friction)
    polygon.title = title
    return Chart(style.side_by_side(block, polygon, shares=(1.5, 1)), title)


def _block(downslope: complex, ky: float, normal: complex, friction: complex) -> figure:
    sketch = blank(HEIGHT, padding=0.12)
    toe = 11 * downslope
    sketch.patch(*xy([0, toe, UP * toe.imag]), color=SOIL_COLOURS[0])
    sketch.line(*xy([0, toe]), color=style.BLACK)
    corners = xy([3.2, 6.8, 6.8 + 2.6j, 3.2 + 2.6j], downslope)
    sketch.patch(*corners, fill_color=style.SKY, fill_alpha=0.35, line_color=style.BLACK)
    _angle(sketch, toe, -downslope, -1, 2.0, "β")

    size = 3.6
    centre = (5 + 1.3j) * downslope
    _force(sketch, centre, -UP * size, WEIGHT, "W", 0.45 - UP * (size - 0.3))
    _force(sketch, centre, ky * size, INERTIA, "ky W", 0.7 + 0.45j)
    foot = 4.4 * downslope
    tail = foot - size * normal
    _force(sketch, tail, size * normal, BASE, "N", -0.45 + 0.3j)
    _force(sketch, foot, size * friction, BASE, "T = N tan φ", size * friction - 0.6 - 0.65j)
    return sketch


def _polygon(ky: float, normal: complex, friction: complex) -> figure:
    sketch = blank(HEIGHT, padding=0.2)
    size = 6.0
    top = size * UP
    corner = complex(size * ky)
    elbow = corner + size * normal
    _force(sketch, top, -top, WEIGHT, "W", -top / 2 - 0.45)
    _force(sketch, 0, corner, INERTIA, "ky W", corner / 2 - 0.45j)
    _force(sketch, corner, size * normal, BASE, "N", size * normal / 2 + 0.45)
    _force(sketch, elbow, size * friction, BASE, "T", size * friction / 2 + 0.45j)
    sketch.line(*xy([corner, top]), color=BASE, line_dash="dashed")
    _angle(sketch, corner, normal, top - corner, 2.4, "φ")
    _angle(sketch, top, -UP, corner - top, 4.7, "φ − β")
    return sketch


def slice_free_body() -> Chart:
    """Draw a sliding mass cut into slices, and the forces on one of them. It has no scale.

    W is the weight and kh W the inertia force. On the base, which dips at α, N is the total
    normal force and S the shear force. E and X are the normal and shear forces between slices.

    Examples
    --------
    >>> slice_free_body()
    <chart: The forces on a slice>
    """
    return Chart(style.side_by_side(_mass(), _slice()), "The forces on a slice")


def _mass() -> figure:
    sketch = blank(HEIGHT, padding=0.05)
    sketch.title = "The sliding mass"
    ground_x, ground_y = [-2, 0, 8, 13], [0, 0, 4, 4]
    sketch.patch([*ground_x, 13, -2], [*ground_y, -2, -2], color=SOIL_COLOURS[0])
    # A circle through the toe, which comes out on the crest.
    centre = 3 + 8j
    head = centre.real + np.sqrt(abs(centre) ** 2 - (centre.imag - 4) ** 2)
    x = np.linspace(0, head, 49)
    base = centre.imag - np.sqrt(abs(centre) ** 2 - (x - centre.real) ** 2)
    top = np.interp(x, ground_x, ground_y)
    sides = slice(None, None, 6)
    sketch.segment(x[sides], base[sides], x[sides], top[sides], color=style.GREY)
    chosen = slice(24, 31)
    sketch.varea(x[chosen], base[chosen], top[chosen], color=style.SKY, alpha=0.6)
    sketch.line(ground_x, ground_y, color=style.BLACK, line_width=1.5)
    sketch.line(x, base, color=style.VERMILION, line_width=2)
    label(sketch, {"Slip surface": 8.6 - 0.6j})
    _force(sketch, 4.6 + 3.2j, -2.4 - 1.2j, style.BLACK, "Slip", -1.5 + 0.1j)
    return sketch


def _slice() -> figure:
    sketch = blank(HEIGHT, padding=0.1)
    sketch.title = "One slice"
    upslope = np.exp(1j * np.radians(22))
    right = 3.4 * upslope
    outline = xy([0, right, right.real + 6.2j, 4.6j])
    sketch.patch(*outline, fill_color=style.SKY, fill_alpha=0.35, line_color=style.BLACK)
    sketch.line([0, 3.9], [0, 0], color=style.GREY, line_dash="dotted")
    _angle(sketch, 0, 1, upslope, 2.8, "α")

    centre = right.real / 2 + 3.6j
    _force(sketch, centre, -2 * UP, WEIGHT, "W", 0.45 - 1.3j)
    _force(sketch, centre, -1.1, INERTIA, "kh W", -0.5 + 0.5j)
    foot = right / 2
    normal = 2.2 * UP * upslope
    _force(sketch, foot - normal, normal, BASE, "N", 0.45 + 0.3j)
    _force(sketch, foot - (1.7 + 0.2j) * upslope, 1.6 * upslope, BASE, "S", 0.6 - 0.25j)
    # The slice above pushes this one downhill and drags it down. The one below holds it.
    _force(sketch, -1.7 + 1.6j, 1.7, SIDES, "E", 0.4 - 0.45j)
    _force(sketch, -0.25 + 2j, 1.2j, SIDES, "X", -0.45 + 0.6j)
    _force(sketch, right.real + 1.9 + 2.9j, -1.9, SIDES, "E + ΔE", -0.6 - 0.45j)
    _force(sketch, right.real + 0.25 + 4.7j, -1.4j, SIDES, "X + ΔX", 1.0 - 0.6j)
    return sketch


def _force(
    sketch: figure, tail: complex, force: complex, colour: str, name: str, offset: complex
) -> None:
    """Draw an arrow, with its name at an offset from its tail."""
    direction = force / abs(force)
    head = tail + force + ARROW_HEAD * direction
    sketch.line(*xy([tail, head[1:].mean()]), color=colour, line_width=2.5)
    sketch.patch(*xy(head), color=colour)
    label(sketch, {name: tail + offset}, text_color=colour, text_font_size="15px")


def _angle(
    sketch: figure, corner: complex, first: complex, second: complex, radius: float, name: str
) -> None:
    """Mark the angle between two directions with an arc, and name it just beyond."""
    turns = np.linspace(0, np.angle(second / first), 21)
    directions = first / abs(first) * np.exp(1j * turns)
    sketch.line(*xy(corner + radius * directions), color=style.BLACK)
    middle = directions[len(directions) // 2]
    label(sketch, {name: corner + (radius + 0.45) * middle}, text_font_size="15px")
