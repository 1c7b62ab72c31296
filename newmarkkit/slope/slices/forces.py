"""The forces on slices from outside the soil: surcharges, free water and reinforcement.

As in `Slices`, each mass is a row that runs from its head to its toe, and forward is towards the
toe. The x here are the section's own, and are not mirrored.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from newmarkkit._checks import Array
from newmarkkit.slope.section.lines import Indices
from newmarkkit.slope.section.loads import Reinforcement
from newmarkkit.slope.section.section import Section
from newmarkkit.slope.slices.tracing import Traces, head_first, midpoints


@dataclass
class Forces:
    """Forces on each slice in kN/m, and their anticlockwise moment about the middle of its base."""

    down: Array
    forward: Array
    moment: Array


class PointForce(NamedTuple):
    """A force on each mass, and the point where it acts. Each field is a column."""

    x: Array
    y: Array
    forward: Array
    up: Array


def outside_forces(
    section: Section, traces: Traces, edge_x: Array, edge_y: Array, region: Indices
) -> tuple[Forces, Forces, Array]:
    """Return the forces that act in full, those that are divided by F, and the confinement."""
    active = Forces(*np.zeros((3, *region.shape)))
    passive = Forces(*np.zeros((3, *region.shape)))
    confinement = np.zeros(region.shape)

    def add(forces: Forces, force: PointForce) -> None:
        """Apply a force at a point of each mass, shared by the slices that touch the point."""
        near = 4 * section._tolerance
        ahead = traces.direction * (edge_x - force.x)
        touches = (ahead[:, :-1] <= near) & (ahead[:, 1:] >= -near)
        touches &= np.diff(ahead) > section._tolerance
        count = np.count_nonzero(touches, axis=1, keepdims=True)
        share = np.where(touches, 1 / np.maximum(count, 1), 0)
        forces.forward += share * force.forward
        forces.down -= share * force.up
        height = force.y - midpoints(edge_y)
        forces.moment -= share * (midpoints(ahead) * force.up + height * force.forward)

    if section.surcharges:
        active.down += section.surcharge_pressure(midpoints(edge_x)) * np.abs(np.diff(edge_x))
    if section.water_table is not None or section.pools:
        confinement = _add_free_water(section, active, edge_x, edge_y, region)
    if section.tension_crack:
        add(active, _crack_water(section, traces.crack, edge_x, edge_y, region))
    for line in section.reinforcement:
        add(passive if line.passive else active, pull(section, traces, line))
    return active, passive, confinement


def _add_free_water(
    section: Section, forces: Forces, edge_x: Array, edge_y: Array, region: Indices
) -> Array:
    """Press water that stands above the ground onto each slice, and return the confinement."""
    interior = section._interior
    top = section.elevation(edge_x)
    # A pool may end at the side of a slice, so it is the middle that says which pool covers it.
    head_level = toe_level = interior.pool_level(midpoints(edge_x))
    if interior.water_table is not None:
        table = np.interp(edge_x, *interior.water_table.T)
        head_level = np.maximum(head_level, table[:, :-1])
        toe_level = np.maximum(toe_level, table[:, 1:])
    head_side = interior.head_pressure(head_level, top[:, :-1])
    toe_side = interior.head_pressure(toe_level, top[:, 1:])
    mean = (head_side + toe_side) / 2
    if not mean.any():
        return mean

    width = np.abs(np.diff(edge_x))
    rise = np.where(width > interior.tolerance, np.diff(top), 0)
    height = np.maximum(top - edge_y, 0)
    forces.down += mean * width
    forces.forward += mean * rise
    # The second term matters on a vertical face, where the pressure varies greatly in one slice.
    forces.moment -= rise * (mean * midpoints(height) + (toe_side - head_side) * rise / 12)

    # Free water that reaches the pores also squeezes the slices together. That part of E brings no
    # shear with it, or F would depend on the depth of a lake.
    pores = interior.head_pressure(interior.water_level(edge_x[:, 1:], region), top[:, 1:])
    is_inner = edge_x[:, 1:] != edge_x[:, -1:]
    confinement = np.where(is_inner, np.minimum(toe_side, pores) * height[:, 1:], 0)
    squeeze = -np.diff(confinement, prepend=0)
    forces.forward += squeeze
    # These forces are internal, so they all act at one level and their moments cancel.
    y = midpoints(edge_y)
    forces.moment += squeeze * (y - y[:, :1])
    return confinement


def _crack_water(
    section: Section, crack: Array, edge_x: Array, edge_y: Array, region: Indices
) -> PointForce:
    """Return the thrust of the water in the crack at the head of each mass."""
    assert section.tension_crack
    interior = section._interior
    x, y = edge_x[:, :1], edge_y[:, :1]
    first_slice = (np.abs(np.diff(edge_x)) > interior.tolerance).argmax(axis=1, keepdims=True)
    level = interior.water_level(x, np.take_along_axis(region, first_slice, axis=1))
    # A pool fills any crack that opens under it.
    pool = interior.pool_level(x)
    level = np.where(pool > y + crack, np.maximum(level, pool), level)
    head = np.maximum(section.tension_crack.water_depth, level - y)
    wet = np.minimum(head, crack)
    thrust = section.water_unit_weight * wet * (head - wet / 2)
    height = wet * (head / 2 - wet / 3) / np.maximum(head - wet / 2, interior.tolerance)
    return PointForce(x, y + height, thrust, np.zeros_like(thrust))


def pull(section: Section, traces: Traces, line: Reinforcement) -> PointForce:
    """Return the force of a line where it leaves each mass for the ground behind, or zero."""
    direction = traces.direction
    tolerance = section._tolerance
    x = head_first(traces.x, direction)
    y = head_first(traces.y, direction)
    # The crack is part of the boundary of the mass.
    x = np.hstack([x[:, :1], x])
    y = np.hstack([y[:, :1] + traces.crack, y])

    start = np.array(line.start)
    length = np.hypot(*(line.end - start))
    cos, sin = (line.end - start) / length
    along = (x - start[0]) * cos + (y - start[1]) * sin
    across = (y - start[1]) * cos - (x - start[0]) * sin

    # A piece of the boundary crosses the line if its ends are on opposite sides of it.
    before, after = across[:, :-1], across[:, 1:]
    crosses = (np.minimum(before, after) <= tolerance) & (np.maximum(before, after) >= -tolerance)
    crosses &= np.abs(after - before) > tolerance
    share = np.divide(before, before - after, out=np.zeros_like(before), where=crosses)
    distance = along[:, :-1] + share * np.diff(along)
    crosses &= (distance >= -tolerance) & (distance <= length + tolerance)
    # +1 if the line's end is the part outside the mass, and −1 if its start is.
    outward = np.sign(direction * (after - before))
    holds = crosses & (outward * cos * direction <= 0)

    piece = holds.argmax(axis=1, keepdims=True)
    outward = np.take_along_axis(np.where(holds, outward, 0), piece, axis=1)
    distance = np.take_along_axis(distance, piece, axis=1)
    force = line.force * outward
    if line.bond_length is not None:
        embedded = np.where(outward > 0, length - distance, distance)
        force = force * np.clip(embedded / line.bond_length, 0, 1)
    return PointForce(
        start[0] + distance * cos, start[1] + distance * sin, force * cos * direction, force * sin
    )
