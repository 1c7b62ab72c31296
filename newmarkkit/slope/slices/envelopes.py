"""Equilibrium where the strength of a base depends on a solution: curved and two-stage soils."""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from newmarkkit._checks import Array
from newmarkkit.slope.section.lines import Flags
from newmarkkit.slope.section.strength import SoilTable
from newmarkkit.slope.slices.equilibrium import STATIC, Balance, Shaking, equilibrium
from newmarkkit.slope.slices.shapes import Arcs, Polylines
from newmarkkit.slope.slices.slicing import Slices

# A tangent grows steep without limit as the stress nears zero, so the stress at which it is taken
# falls by no more than this factor at a time, and stops at this share of the greatest on the mass.
FASTEST_FALL = 0.2
LEAST_STRESS_SHARE = 1e-4
FIRST_STRESS_SHARE = 0.01
# Of the interslice forces, and of a base against them, in radians.
INCLINATION_STEP = 0.25
STEEPEST_INCLINATION = 1.1
STEEPEST_RISE = 1.5


class Effort(NamedTuple):
    """How closely the tangents must follow a curved envelope."""

    tolerance: float  # the share of a mass's strength by which they may miss it
    iterations: int


FULL = Effort(tolerance=1e-4, iterations=50)
ROUGH = Effort(tolerance=1e-3, iterations=10)  # for the trials of a search


def solve(
    soils: SoilTable,
    slices: Slices,
    shapes: Arcs | Polylines,
    method: str,
    shaking: Shaking,
    effort: Effort = FULL,
) -> tuple[Slices, Balance]:
    """Return the equilibrium of each mass, and its slices with the c and φ that were used."""
    with np.errstate(all="ignore"):
        if soils.is_two_stage.any() and shaking != STATIC:
            slices = _undrained(soils, slices, shapes, method, effort)
        return _on_tangents(soils, slices, shapes, method, shaking, effort)


def _effective_stress(slices: Slices, normal: Array) -> Array:
    return np.where(slices.length > 0, normal / slices.length - slices.pore_pressure, 0)


def _undrained(
    soils: SoilTable, slices: Slices, shapes: Arcs | Polylines, method: str, effort: Effort
) -> Slices:
    """Give two-stage soils the su that their static stresses have consolidated them to."""
    rows = np.flatnonzero(soils.is_two_stage[slices.region].any(axis=1))
    if not rows.size:
        return slices
    some = slices.select(rows)
    static = _on_tangents(soils, some, shapes.select(rows), method, STATIC, effort)[1]
    safety = static.value_or_estimate[:, None]
    # A mass that nothing drives has no static F, and rests on its base with no shear.
    is_driven = np.isfinite(safety)
    normal = np.where(is_driven, static.normal, some.down / some.cos)
    shear = np.where(is_driven & (some.length > 0), static.strength / some.length / safety, 0)
    strength = soils.undrained_strength(some.region, _effective_stress(some, normal), shear)
    # A mass that fails before the earthquake keeps the drained strength that it fails with.
    is_undrained = soils.is_two_stage[some.region] & ~(safety < 1)
    result = replace(slices, cohesion=slices.cohesion.copy(), friction=slices.friction.copy())
    result.cohesion[rows] = np.where(is_undrained, strength, some.cohesion)
    result.friction[rows] = np.where(is_undrained, 0, some.friction)
    return result


def _on_tangents(
    soils: SoilTable,
    slices: Slices,
    shapes: Arcs | Polylines,
    method: str,
    shaking: Shaking,
    effort: Effort,
) -> tuple[Slices, Balance]:
    """Replace curved envelopes by their tangents, at the normal stresses of the last solution."""
    if not soils.is_curved[slices.region].any():
        return slices, equilibrium(slices, shapes, method, shaking)

    greatest = (slices.down / slices.length).max(
        axis=1, keepdims=True, where=slices.length > 0, initial=1e-9
    )
    least = LEAST_STRESS_SHARE * greatest
    # `stress` is σ′ + d, which the power law raises to its exponent.
    offset = soils.offset[slices.region]
    stress = _effective_stress(slices, slices.down * slices.cos) + offset
    stress = np.maximum(stress, FIRST_STRESS_SHARE * greatest)
    in_tension = np.zeros(stress.shape, bool)
    inclination = np.zeros(len(stress))
    straight = replace(slices, cohesion=slices.cohesion.copy(), friction=slices.friction.copy())

    rows = np.arange(len(stress))  # the masses that have not settled
    some = slices
    for iteration in range(effort.iterations):
        lines = _tangents(soils, some, stress[rows], in_tension[rows], inclination[rows])
        straight.cohesion[rows] = lines.cohesion
        straight.friction[rows] = lines.friction
        balance = equilibrium(lines, shapes.select(rows), method, shaking)

        effective = _effective_stress(some, balance.normal)
        found = effective + offset[rows]
        in_tension[rows] = (found < 0) & (stress[rows] <= least[rows])
        stress[rows] = np.fmax(found, np.maximum(FASTEST_FALL * stress[rows], least[rows]))
        # With no root, the interslice forces may be steeper than the tangents have allowed for.
        has_root = np.isfinite(balance.value)
        steeper = inclination[rows] + INCLINATION_STEP
        inclination[rows] = np.where(has_root, np.arctan(np.nan_to_num(balance.ratio)), steeper)

        is_off = _misfit(soils, some, balance) > effort.tolerance
        balance = replace(balance, value=np.where(is_off, np.nan, balance.value))
        if iteration == 0:
            latest = balance
        else:
            latest.update(rows, balance)
        rows = rows[np.where(has_root, is_off, steeper < STEEPEST_INCLINATION)]
        if not rows.size:
            break
        some = slices.select(rows)
    return straight, latest


def _tangents(
    soils: SoilTable, slices: Slices, stress: Array, in_tension: Flags, inclination: Array
) -> Slices:
    """Give each base in a curved soil the c and φ of a line that meets its envelope at `stress`.

    Any line through the right point of an envelope leads to the same solution, and one as steep as
    the tangent under a thin toe would leave the equations with no root. So where a base rises
    against the interslice force, at `inclination`, the line is kept flat enough to halve m_α only.
    """
    region = slices.region
    effective = stress - soils.offset[region]
    strength = np.where(in_tension, 0, soils.frictional_strength(region, effective))
    rise = inclination[:, None] - np.arcsin(slices.sin)
    steepest = np.where(rise > 0, 0.5 / np.tan(np.minimum(rise, STEEPEST_RISE)), np.inf)
    friction = np.minimum(soils.exponent[region] * strength / stress, steepest)
    cohesion = slices.cohesion + strength - friction * effective
    is_curved = soils.is_curved[region] & (slices.length > 0)
    return replace(
        slices,
        cohesion=np.where(is_curved, cohesion, slices.cohesion),
        friction=np.where(is_curved, friction, slices.friction),
    )


def _misfit(soils: SoilTable, slices: Slices, balance: Balance) -> Array:
    """Return the share of each mass's strength by which a solution misses the curved envelopes."""
    effective = _effective_stress(slices, balance.normal)
    true = (slices.cohesion + soils.frictional_strength(slices.region, effective)) * slices.length
    error = np.abs(balance.strength - true).sum(axis=1, where=soils.is_curved[slices.region])
    return error / np.abs(balance.strength).sum(axis=1)
