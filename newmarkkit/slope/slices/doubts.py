"""The reasons to doubt a result, as sentences for its `doubts` and its warning."""

from __future__ import annotations

import numpy as np

from newmarkkit.slope.section.section import Section
from newmarkkit.slope.slices.equilibrium import METHODS, Balance
from newmarkkit.slope.slices.limit_state import LimitState
from newmarkkit.slope.slices.objective import SKIN, Objective
from newmarkkit.slope.slices.polyline_search import PolylineSearch
from newmarkkit.slope.slices.seam_search import SeamSearch
from newmarkkit.slope.slices.seams import Seam
from newmarkkit.slope.slices.surfaces import Circle

# How far below the result another value must be to matter, as a share of F.
UNSOLVED_GAP = 0.03
SUSPECT_POLYLINE_GAP = 0.05
POLYLINE_GAP = 0.1  # polylines beat circles by several per cent in any slope
INTERFACE_GAP = 0.05
THIN_SEAM_GAP = 0.03
KY_PER_F = 0.3  # a tenth off F takes about 0.03 off a low ky

STRONG_TENSION = 0.25  # between slices, as a share of the greatest compression
LITTLE_SHEAR = 0.05  # λ
UPLIFT_SHARE = 0.02  # of the slope's height: a smaller excess of head may be only the drawing
AT_SIDE = 1e-3  # a mass reaches the side of the section if within this share of its own width


def of_solution(balance: Balance) -> list[str]:
    """Return what makes the solution on one surface inadmissible."""
    doubts = []
    if not balance.conditioned[0]:
        doubts.append(
            "The solution is inadmissible: m_α is below 0.2 on some slices, which inflates their "
            "normal forces. Flatten the toe of the surface."
        )
    if balance.reversed[0]:
        doubts.append(
            f"The solution is inadmissible: λ is {balance.ratio[0]:.2f}, so the interslice shear "
            "opposes the movement. Smooth the surface, or add a tension crack."
        )
    if not balance.supported[0]:
        doubts.append(
            "The solution is inadmissible: tension or pore pressure gives part of the surface a "
            "negative strength. Add a tension crack, or check the water."
        )
    return doubts


def of_uplift(section: Section) -> list[str]:
    """Say if a piezometric line would lift the soil above it, which no slice method allows for."""
    interior = section._interior
    if not interior.piezometric:
        return []
    # The excess is greatest at a corner of some cell, so look just inside the corners of each.
    sides = interior.strips.x
    margin = np.diff(sides) / 1000
    x = np.r_[sides[:-1] + margin, sides[1:] - margin]
    bounds, regions = interior.strips.columns(x)
    is_cell = (bounds[:-1] - bounds[1:] > interior.lean) & ~interior.soils.is_impenetrable[regions]
    is_cell &= np.isin(regions, list(interior.piezometric))
    x = np.tile(np.broadcast_to(x, regions.shape)[is_cell], 2)
    y = np.r_[bounds[:-1][is_cell], bounds[1:][is_cell]]
    region = np.tile(regions[is_cell], 2)
    overburden = section.vertical_stress(x, y)
    pore_pressure = interior.pore_pressure(region, x, y, overburden)
    excess = -interior.effective_stress(x, overburden, pore_pressure)
    if excess.max(initial=0) <= UPLIFT_SHARE * section.water_unit_weight * interior.height:
        return []
    worst = excess.argmax()
    return [
        f"The pore pressure in {section._names()[region[worst]]} exceeds the weight above it by "
        f"{excess[worst]:.3g} kPa at ({x[worst]:z.1f}, {y[worst]:z.1f}), so the ground there would "
        "heave. Check its piezometric line, and add a Pool if water stands on the ground."
    ]


def of_search(result: LimitState, objective: Objective) -> list[str]:
    """Return the signs that any search has missed a lower surface."""
    doubts = []
    unsolved = objective.lowest_unsolved
    if _is_below(unsolved, result.value, UNSOLVED_GAP, result):
        doubts.append(
            f"Some circles had no admissible solution by {METHODS[result.method]} and were left "
            f"out, but Bishop's method puts one as low as {unsolved:.3f}, against "
            f"{result.value:.3f} here. Add a tension crack, or compare with the other methods; "
            "'morgenstern_price' solves more of those that rise steeply at the toe."
        )
    x = result.outline[:, 0]
    sides = result.section.ground[[0, -1], 0]
    # Nothing can slide beyond a side at which the soil has run out, as at the toe of a dam on rock.
    floor = result.section._interior.floor[[0, -1], 1]
    has_soil = result.section.ground[[0, -1], 1] > floor + result.section._interior.lean
    is_reached = np.abs([x.min(), x.max()] - sides) < AT_SIDE * np.ptp(x)
    if (is_reached & has_soil).any() and result.depth > SKIN * np.ptp(x):
        doubts.append(
            "The critical surface reaches the side of the section, so a wider one may be more "
            "critical. Extend the ground."
        )
    return doubts


def of_polyline(result: LimitState, circle: float) -> list[str]:
    """Look for reasons, other than the soil, why a polyline is well below the best circle."""
    if not _is_below(result.value, circle, SUSPECT_POLYLINE_GAP, result):
        return []
    gives = f"The polyline gives {result.value:.3f}, against {circle:.3f} for the best circle, but"
    thrust = result._balance.thrust
    if -thrust.min() > STRONG_TENSION * thrust.max():
        return [f"{gives} with strong tension between its slices. Add a tension crack."]
    if result.interslice_ratio is not None and result.interslice_ratio < LITTLE_SHEAR:
        return [
            f"{gives} with almost no shear between its slices, although the mass must shear to "
            "pass its bends. Unless it follows a weak layer, it is probably too low."
        ]
    return []


def of_circles_alone(
    result: LimitState, circle: Circle, objective: Objective, seams: list[Seam]
) -> list[str]:
    """Search briefly over other surfaces, and say if one is well below the critical circle."""
    lower = []
    if len(result.section.regions) > 1:
        value = PolylineSearch(objective).quick_value(circle)
        if _is_below(value, result.value, POLYLINE_GAP, result):
            lower.append(value)
    if likely := [seam for seam in seams if not seam.is_roof]:
        value, is_thin = SeamSearch(objective, likely).quick_value()
        if _is_below(value, result.value, THIN_SEAM_GAP if is_thin else INTERFACE_GAP, result):
            lower.append(value)
    if not lower:
        return []
    return [
        f"A polyline gives {min(lower):.3f}, against {result.value:.3f} for the best circle, "
        "so circles may be missing a weak layer. Search with refine=True."
    ]


def _is_below(value: float, other: float, share: float, result: LimitState) -> bool:
    """Whether one value undercuts another by `share` of F, or by as much in ky."""
    scale = KY_PER_F + abs(other) if result._kh is None else other
    return value < other - share * scale
