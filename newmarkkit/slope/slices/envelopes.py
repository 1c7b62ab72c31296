"""Equilibrium where the strength of a base depends on a solution: curved and two-stage soils."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from newmarkkit._checks import Array
from newmarkkit.slope.section.strength import SoilTable
from newmarkkit.slope.slices.equilibrium import STATIC, Balance, Shaking, equilibrium
from newmarkkit.slope.slices.shapes import Arcs, Polylines
from newmarkkit.slope.slices.slicing import Slices

MOST_ITERATIONS = 30
STRENGTH_TOLERANCE = 1e-4  # the share of the strength by which tangents may miss the envelope
# A tangent grows steep without limit as the stress nears zero, so the stress at which it is taken
# falls by no more than this factor at a time, and stops at this share of the greatest on the mass.
FASTEST_FALL = 0.2
LEAST_STRESS_SHARE = 1e-4


def solve(
    soils: SoilTable, slices: Slices, shapes: Arcs | Polylines, method: str, shaking: Shaking
) -> tuple[Slices, Balance]:
    """Return the equilibrium of each mass, and its slices with the c and φ that were used."""
    with np.errstate(all="ignore"):
        if soils.is_two_stage.any() and shaking != STATIC:
            static = _on_tangents(soils, slices, shapes, method, STATIC)[1]
            slices = _undrained(soils, slices, static)
        return _on_tangents(soils, slices, shapes, method, shaking)


def _effective_stress(slices: Slices, normal: Array) -> Array:
    return np.where(slices.length > 0, normal / slices.length - slices.pore_pressure, 0)


def _undrained(soils: SoilTable, slices: Slices, static: Balance) -> Slices:
    """Give two-stage soils the su that their static stresses have consolidated them to."""
    safety = static.value_or_estimate[:, None]
    # A mass that nothing drives has no static F, and rests on its base with no shear.
    is_driven = np.isfinite(safety)
    normal = np.where(is_driven, static.normal, slices.down / slices.cos)
    shear = np.where(is_driven & (slices.length > 0), static.strength / slices.length / safety, 0)
    strength = soils.undrained_strength(slices.region, _effective_stress(slices, normal), shear)
    # A mass that fails before the earthquake keeps the drained strength that it fails with.
    is_undrained = soils.is_two_stage[slices.region] & ~(safety < 1)
    return replace(
        slices,
        cohesion=np.where(is_undrained, strength, slices.cohesion),
        friction=np.where(is_undrained, 0, slices.friction),
    )


def _on_tangents(
    soils: SoilTable, slices: Slices, shapes: Arcs | Polylines, method: str, shaking: Shaking
) -> tuple[Slices, Balance]:
    """Replace curved envelopes by their tangents, at the normal stresses of the last solution."""
    region = slices.region
    is_curved = soils.is_curved[region] & (slices.length > 0)
    if not is_curved.any():
        return slices, equilibrium(slices, shapes, method, shaking)

    offset = soils.offset[region]
    exponent = soils.exponent[region]
    # `stress` is σ′ + d, which the power law raises to its exponent.
    stress = _effective_stress(slices, slices.down * slices.cos) + offset
    least = LEAST_STRESS_SHARE * (slices.down / slices.length).max(
        axis=1, keepdims=True, where=slices.length > 0, initial=1e-9
    )
    stress = np.maximum(stress, 100 * least)
    in_tension = np.zeros_like(is_curved)
    steepest = _steepest_tangent(slices, np.zeros(len(region)))
    for _ in range(MOST_ITERATIONS):
        strength = np.where(in_tension, 0, soils.frictional_strength(region, stress - offset))
        friction = np.minimum(exponent * strength / stress, steepest)
        cohesion = slices.cohesion + strength - friction * (stress - offset)
        straight = replace(
            slices,
            cohesion=np.where(is_curved, cohesion, slices.cohesion),
            friction=np.where(is_curved, friction, slices.friction),
        )
        balance = equilibrium(straight, shapes, method, shaking)

        effective = _effective_stress(slices, balance.normal)
        true = (slices.cohesion + soils.frictional_strength(region, effective)) * slices.length
        error = np.abs(balance.strength - true).sum(axis=1, where=is_curved)
        is_unsettled = error > STRENGTH_TOLERANCE * np.abs(balance.strength).sum(axis=1)
        if not is_unsettled.any():
            break
        in_tension = (effective + offset < 0) & (stress <= least)
        stress = np.fmax(effective + offset, np.maximum(FASTEST_FALL * stress, least))
        steepest = _steepest_tangent(slices, np.nan_to_num(balance.ratio))
    return straight, replace(balance, value=np.where(is_unsettled, np.nan, balance.value))


def _steepest_tangent(slices: Slices, ratio: Array) -> Array:
    """Return the tan φ that halves m_α on each base that rises against the interslice force.

    Any line through the right point of an envelope leads to the same solution, and one as steep
    as the tangent under a thin toe would leave the equations with no root.
    """
    rise = np.arctan(ratio)[:, None] - np.arcsin(slices.sin)
    return np.where(rise > 0, 0.5 / np.tan(np.minimum(rise, 1.5)), np.inf)
