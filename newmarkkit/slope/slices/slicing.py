"""Cut sliding masses into vertical slices, and find the weight, strength and loads of each."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from newmarkkit._checks import Array
from newmarkkit.slope.section.lines import Flags, Indices
from newmarkkit.slope.section.section import Section
from newmarkkit.slope.section.strips import Columns
from newmarkkit.slope.slices.forces import Forces, outside_forces
from newmarkkit.slope.slices.tracing import Traces, head_first, midpoints

UPRIGHT = 1e-3  # the cosine of a base so steep that its two soils lie beside it, not above it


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
    region: Indices  # the layer or zone at the base
    cohesion: Array
    friction: Array  # tan φ
    pore_pressure: Array
    weight: Array
    centroid: Array  # height of the weight above the middle of the base
    down: Array  # weight and every other vertical load
    forward: Array  # horizontal loads, without the earthquake
    moment: Array  # of those loads about the middle of the base, anticlockwise
    passive: Forces  # of reinforcement whose force is divided by F
    confinement: Array  # on the toe side, from free water above the ground; counted as a load
    blocked: Flags  # for each mass, whether its surface enters impenetrable material

    @property
    def adhesion(self) -> Array:
        """The strength of each base under no total normal force, (c − u tan φ) l."""
        return (self.cohesion - self.pore_pressure * self.friction) * self.length

    def select(self, rows: Indices) -> Slices:
        """Return some of the masses."""
        arrays = {name: value[rows] for name, value in vars(self).items() if name != "passive"}
        passive = Forces(*(value[rows] for value in vars(self.passive).values()))
        return Slices(**arrays, passive=passive)


def cut(section: Section, traces: Traces, *, shaken: bool = False) -> Slices:
    """Slice each mass at the points of its trace.

    `shaken` says which strength of a two-stage soil decides the weaker side of a boundary.
    """
    interior = section._interior
    direction = traces.direction
    edge_x = head_first(traces.x, direction)
    edge_y = head_first(traces.y, direction)
    x = midpoints(edge_x)
    y = midpoints(edge_y)

    width = np.abs(np.diff(edge_x))
    is_real = width > interior.tolerance
    width = np.where(is_real, width, 0)
    drop = np.where(is_real, -np.diff(edge_y), 0)
    length = np.sqrt(width**2 + drop**2)
    sin = np.divide(drop, length, out=np.zeros_like(x), where=is_real)
    cos = np.divide(width, length, out=np.ones_like(x), where=is_real)

    # No line bends or crosses within a slice, so its middle column gives its exact weight.
    columns = interior.strips.columns(x)
    stress, stress_moment = interior.overburden(columns, x, y)
    weight = stress * width
    surface_y = head_first(traces.middle, direction)
    region = _base_region(section, columns, x, surface_y, cos, stress, shaken)
    pore_pressure = interior.pore_pressure(region, x, y, stress)

    active, passive, confinement = outside_forces(section, traces, edge_x, edge_y, region)
    return Slices(
        direction=direction,
        edges=direction * edge_x,
        x=direction * x,
        y=y,
        sin=sin,
        cos=cos,
        length=length,
        height=np.maximum(columns.bounds[0] - y, 0),
        region=region,
        cohesion=interior.cohesion(region, x, y, stress, pore_pressure),
        friction=np.where(is_real, interior.soils.friction[region], 0),
        pore_pressure=pore_pressure,
        weight=weight,
        centroid=np.divide(stress_moment, stress, out=np.zeros_like(x), where=stress > 0),
        down=weight + active.down,
        forward=active.forward,
        moment=active.moment,
        passive=passive,
        confinement=confinement,
        blocked=(interior.soils.is_impenetrable[region] & is_real).any(axis=1),
    )


def _base_region(
    section: Section, columns: Columns, x: Array, y: Array, cos: Array, stress: Array, shaken: bool
) -> Indices:
    """Return the layer or zone of each base. One along a boundary slides in the weaker soil."""
    interior = section._interior
    near = interior.lean
    one_side = columns.region_at(y + near, near)
    other_side = columns.region_at(y - near, near)
    is_upright = cos < UPRIGHT
    if is_upright.any():
        for side, shift in ((one_side, -3 * near), (other_side, 3 * near)):
            side[is_upright] = section.layer_index(x[is_upright] + shift, y[is_upright])

    on_boundary = one_side != other_side
    if not on_boundary.any():
        return one_side
    x, y, stress = x[on_boundary], y[on_boundary], stress[on_boundary]
    first = one_side[on_boundary]
    second = other_side[on_boundary]
    first_strength = interior.strength(first, x, y, stress, shaken=shaken)
    second_strength = interior.strength(second, x, y, stress, shaken=shaken)
    one_side[on_boundary] = np.where(second_strength < first_strength, second, first)
    return one_side
