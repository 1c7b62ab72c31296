"""Cut sliding masses into vertical slices, and find the loads on each."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from newmarkkit._checks import Array
from newmarkkit.slope.section.lines import crossings
from newmarkkit.slope.section.section import Section
from newmarkkit.slope.slices.tracing import Traces


@dataclass(frozen=True)
class Slices:
    """One row for each mass and one column for each slice, from the head to the toe.

    Masses that slide to the left are mirrored, so that all slide towards +x. Slices of no width
    pad the rows, and carry nothing. Forces are in kN per metre run.
    """

    direction: Array  # a column: x here times this is x in the section
    edges: Array  # x of the sides, one more than there are slices
    x: Array  # middle of the base
    y: Array
    sin: Array  # of α, which is positive where the base dips towards the toe
    cos: Array
    length: Array
    height: Array
    layer: NDArray[np.intp]  # at the base
    cohesion: Array
    friction: Array  # tan φ
    pore_pressure: Array
    weight: Array
    centroid: Array  # height of the weight above the middle of the base
    down: Array  # weight and every other vertical load
    forward: Array  # horizontal loads, without the earthquake
    moment: Array  # of those loads about the middle of the base, anticlockwise
    confinement: Array  # on the toe side, from free water above the ground; counted as a load

    @property
    def adhesion(self) -> Array:
        """The strength of each base under no total normal force, (c − u tan φ) l."""
        return (self.cohesion - self.pore_pressure * self.friction) * self.length


def cut(section: Section, traces: Traces) -> Slices:
    """Slice each mass at the points of its trace."""
    direction = traces.direction
    edge_x, edge_y, below = (_headfirst(a, direction) for a in (traces.x, traces.y, traces.middle))
    real = np.abs(np.diff(edge_x)) > section._tolerance
    width, drop = np.abs(np.diff(edge_x)) * real, -np.diff(edge_y) * real
    length = np.hypot(width, drop)
    sin, cos = drop / (length + ~real), (width + ~real) / (length + ~real)
    x, y = (edge_x[:, 1:] + edge_x[:, :-1]) / 2, (edge_y[:, 1:] + edge_y[:, :-1]) / 2

    # No line bends or crosses within a slice, so its middle column gives its exact weight.
    soils, bounds = vars(section._interior.soils), section.boundaries(x)
    levels = np.maximum(bounds - y, 0)
    stress, lever = np.zeros_like(x), np.zeros_like(x)
    for unit_weight, top, bottom in zip(soils["unit_weight"], levels, levels[1:], strict=False):
        stress += unit_weight * (top - bottom)
        lever += unit_weight * (top**2 - bottom**2) / 2
    water = section.water_pressure(x, y) if section.water_table is not None else 0.0

    def pore_pressure(layer: NDArray[np.intp]) -> Array:
        return np.maximum(water, soils["ru"][layer] * stress)

    def strength(layer: NDArray[np.intp]) -> Array:
        return soils["cohesion"][layer] + (stress - pore_pressure(layer)) * tangents[layer]

    # A base that runs along a boundary slides in the weaker of the two soils.
    tangents, near = np.tan(np.radians(soils["friction_angle"])), 1e-6 * section._size
    layer = (bounds[1:-1] > np.minimum(below + near, bounds[0] - near)).sum(axis=0)
    under = (bounds[1:-1] > np.maximum(below - near, section.base + near)).sum(axis=0)
    if ((under > layer) & real).any():
        layer = np.where(strength(under) < strength(layer), under, layer)

    weight = stress * width
    slices = Slices(
        direction=direction,
        edges=direction * edge_x,
        x=direction * x,
        y=y,
        sin=sin,
        cos=cos,
        length=length,
        height=levels[0],
        layer=layer,
        cohesion=soils["cohesion"][layer],
        friction=tangents[layer] * real,
        pore_pressure=pore_pressure(layer),
        weight=weight,
        centroid=lever / np.maximum(stress, 1e-300),
        down=weight + section.surcharge_pressure(x) * width,
        forward=np.zeros_like(x),
        moment=np.zeros_like(x),
        confinement=np.zeros_like(x),
    )
    if section.water_table is not None:
        _add_free_water(section, slices, edge_x, edge_y)
    if section.tension_crack:
        _add_crack_water(section, slices, traces.crack, edge_x[:, :1], edge_y[:, :1])
    for line, (at_x, at_y, cos, sin) in zip(
        section.reinforcement, anchorages(section, traces), strict=True
    ):
        _add_force(section, slices, direction * at_x, at_y, line.force * cos, line.force * sin)
    return slices


def anchorages(section: Section, traces: Traces) -> list[tuple[Array, Array, Array, Array]]:
    """Find where each line of reinforcement leaves each mass for the ground behind it.

    Returns columns of x, y, and the forward and upward parts of a unit pull, which are both zero
    where the line holds nothing.
    """
    direction, found = traces.direction, []
    x, y = _headfirst(traces.x, direction), _headfirst(traces.y, direction)
    x, y = np.hstack([x[:, :1], x]), np.hstack([y[:, :1] + traces.crack, y])
    for line in section.reinforcement:
        (x1, y1), (x2, y2) = line.start, line.end
        run, rise = np.array([x2 - x1, y2 - y1]) / np.hypot(x2 - x1, y2 - y1)
        along = crossings(x, y, np.array([[x1, y1, x2, y2]]), section._tolerance)[..., 0]
        outward = np.sign(direction * (run * np.diff(y) - rise * np.diff(x)))
        real = np.hypot(np.diff(x), np.diff(y)) > section._tolerance
        holds = np.isfinite(along) & real & (outward * run * direction <= 0)
        piece = holds.argmax(axis=1)[:, None]
        sense = np.take_along_axis(outward * holds, piece, axis=1)
        share = np.nan_to_num(np.take_along_axis(along, piece, axis=1))
        at_x, at_y = x1 + share * (x2 - x1), y1 + share * (y2 - y1)
        found.append((at_x, at_y, sense * run * direction, sense * rise))
    return found


def _headfirst(values: Array, direction: Array) -> Array:
    return np.where(direction > 0, values, values[:, ::-1])


def _add_free_water(section: Section, slices: Slices, edge_x: Array, edge_y: Array) -> None:
    """Press water that stands above the ground onto the top of each slice."""
    top, real = section.elevation(edge_x), slices.length > 0
    pressure = section.water_pressure(edge_x, top)
    mean, rise = (pressure[:, 1:] + pressure[:, :-1]) / 2, np.diff(top) * real
    slices.down[:] += mean * slices.length * slices.cos
    slices.forward[:] += mean * rise
    # The second term matters on a vertical face, where the pressure varies greatly in one slice.
    slices.moment[:] -= rise * (mean * slices.height + np.diff(pressure) * rise / 12)
    # Free water also squeezes the slices together. That part of E brings no shear with it, or F
    # would depend on the depth of a lake. The forces are internal, so their moments must cancel.
    slices.confinement[:] = (pressure * (top - edge_y))[:, 1:] * (edge_x[:, 1:] != edge_x[:, -1:])
    squeeze = -np.diff(slices.confinement, prepend=0)
    slices.forward[:] += squeeze
    slices.moment[:] += squeeze * (slices.y - slices.y[:, :1])


def _add_crack_water(section: Section, slices: Slices, crack: Array, x: Array, y: Array) -> None:
    """Push on the head of each mass with the water in its crack, whose bottom is at (x, y)."""
    assert section.tension_crack
    unit_weight = section.water_unit_weight
    head = np.maximum(section.tension_crack.water_depth, section.water_pressure(x, y) / unit_weight)
    wet = np.minimum(head, crack)
    thrust = unit_weight * wet * (head - wet / 2)
    height = wet * (head / 2 - wet / 3) / np.maximum(head - wet / 2, 1e-300)
    _add_force(section, slices, slices.edges[:, :1], y + height, thrust, np.zeros_like(thrust))


def _add_force(
    section: Section, slices: Slices, x: Array, y: Array, forward: Array, up: Array
) -> None:
    """Apply a force at a point of each mass, shared by the slices that touch the point."""
    near = 4 * section._tolerance
    touch = (slices.edges[:, :-1] <= x + near) & (slices.edges[:, 1:] >= x - near)
    touch &= slices.length > 0
    share = touch / np.maximum(touch.sum(axis=1, keepdims=True), 1)
    slices.forward[:] += share * forward
    slices.down[:] -= share * up
    slices.moment[:] += share * ((x - slices.x) * up - (y - slices.y) * forward)
