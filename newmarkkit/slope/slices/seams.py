"""Find the lines that a slip surface may follow: thin weak layers, and bent interfaces."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np

from newmarkkit._checks import Array
from newmarkkit.slope.section.interior import Interior
from newmarkkit.slope.section.lines import Flags, elevation, spanning
from newmarkkit.slope.section.section import Section
from newmarkkit.slope.slices.survey import FEW_POINTS, main_points, simplified

if TYPE_CHECKING:
    import shapely

THIN = 0.1  # a layer is thin if it is less than this share of the slope's height
WEAKER = 0.97  # a soil is weaker than its neighbour if it has less than this share of the strength
LEAST_BEND = np.radians(1)
MOST_POINTS = 100  # on a seam, unless fewer would take a surface out of it
DROPPED_SHARES = (1e-6, 0.02, 0.05, 0.1, 0.2, 0.3)  # of its thickness: the bends to drop, in turn
SAMPLES = 200  # points at which the two sides of a line are compared
BRANCH_REACH = 0.002  # seams meet if they come within this share of the slope's height
MOST_BRANCHED = 12  # paths through two seams, in each direction


@dataclass(frozen=True)
class Seam:
    """A band of weaker soil: a whole thin layer, or the edge of a thick one."""

    x: Array
    bottom: Array
    top: Array
    is_thin: bool
    is_roof: bool  # the top of a thick layer, which a surface can usually pass well below


def layer_bottoms(section: Section) -> list[Array]:
    """Return the main points of the underside of each layer or zone. The last is the floor."""
    interior = section._interior
    lines = list(interior.tops)
    for polygon in interior.zone_polygons:
        for line in _undersides(polygon, interior):
            if (line[:, 1] > elevation(interior.floor, line[:, 0]) + interior.lean).any():
                lines.append(line)
    return [main_points(line, interior.height) for line in (*lines, interior.floor)]


def find_seams(section: Section) -> list[Seam]:
    """Return every thin weak layer, and the weak side of every interface that bends downward."""
    interior = section._interior
    if len(section.regions) == 1 and np.ptp(interior.floor[:, 1]) == 0:
        return []
    seams = {}
    for body in _bodies(section):
        is_thin = _is_thin(body, interior)
        undersides = _undersides(body, interior)
        uppersides = _undersides(body, interior, upside_down=True)
        bands = [_band(line, uppersides, +1, is_thin, interior) for line in undersides]
        if not is_thin:
            bands += [_band(line, undersides, -1, is_thin, interior) for line in uppersides]
        for seam in filter(None, bands):
            seams[np.round([seam.x, seam.bottom, seam.top], 6).tobytes()] = seam
    found = list(seams.values())
    return found + _branched([seam for seam in found if seam.is_thin], interior)


def _branched(seams: list[Seam], interior: Interior) -> list[Seam]:
    """Return the paths that leave one seam by another that rises from it, at one end or both."""
    reach = BRANCH_REACH * interior.height
    rightward = [_turned(trunk, branch, reach) for trunk in seams for branch in seams]
    paths = list(filter(None, rightward))[:MOST_BRANCHED]
    leftward = [
        _turned(_mirrored(trunk), _mirrored(branch), reach)
        for trunk in (*seams, *paths)
        for branch in seams
    ]
    return paths + [_mirrored(path) for path in leftward if path][:MOST_BRANCHED]


def _turned(trunk: Seam, branch: Seam, reach: float) -> Seam | None:
    """Return the trunk as far as a branch that leaves it upward to the right, and then that."""
    x = np.union1d(trunk.x, branch.x)
    x = x[(x >= max(trunk.x[0] + reach, branch.x[0])) & (x <= min(trunk.x[-1], branch.x[-1]))]
    # The branch leaves where its underside last rises through the top of the trunk.
    gap = np.interp(x, branch.x, branch.bottom) - np.interp(x, trunk.x, trunk.top)
    touching = np.flatnonzero(gap <= reach)
    if not touching.size or touching[-1] == x.size - 1:
        return None
    last = slice(touching[-1], touching[-1] + 2)
    junction = np.interp(0, gap[last], x[last])
    before = np.r_[trunk.x[trunk.x < junction], junction]
    after = branch.x[branch.x > junction]
    bottom = np.r_[
        np.interp(before, trunk.x, trunk.bottom), np.interp(after, branch.x, branch.bottom)
    ]
    top = np.r_[np.interp(before, trunk.x, trunk.top), np.interp(after, branch.x, branch.top)]
    return replace(trunk, x=np.r_[before, after], bottom=bottom, top=top)


def _mirrored(seam: Seam) -> Seam:
    return replace(seam, x=-seam.x[::-1], bottom=seam.bottom[::-1], top=seam.top[::-1])


def _is_thin(body: shapely.Geometry, interior: Interior) -> bool:
    return bool(2 * body.area < THIN * interior.height * body.length)


def _bodies(section: Section) -> list[shapely.Polygon]:
    """Return each region, and the unions in which one seam may run on through several regions."""
    import shapely

    shapes = [
        (region.soil, polygon)
        for region, polygon in zip(section.regions, section.polygons, strict=True)
        if region.soil.model != "impenetrable"
    ]
    polygons = [polygon for _, polygon in shapes]
    groups = [polygons, [one for one in polygons if _is_thin(one, section._interior)]]
    for soil in dict(shapes):
        groups.append([polygon for other, polygon in shapes if other == soil])
    unions = [shapely.union_all(group) for group in groups if len(group) > 1]
    return [part for part in shapely.get_parts([*polygons, *unions]) if part.area]


def _undersides(
    polygon: shapely.Polygon, interior: Interior, *, upside_down: bool = False
) -> list[Array]:
    """Return the stretches of a polygon's edge that have it above them, each from left to right."""
    from shapely.geometry.polygon import orient

    # Anticlockwise, an edge that runs to the right has the polygon above it.
    polygon = orient(polygon, sign=-1 if upside_down else 1)
    lines = []
    for ring in (polygon.exterior, *polygon.interiors):
        corners = np.array(ring.coords)[:-1]
        corners = np.roll(corners, -corners[:, 0].argmin(), axis=0)
        corners = np.vstack([corners, corners[:1]])
        is_forward = np.diff(corners[:, 0]) >= 0
        turns = np.flatnonzero(np.diff(is_forward, prepend=False, append=False))
        for first, last in turns.reshape(-1, 2):
            stretch = corners[first : last + 1]
            # Steps stay inside a stretch, but not at its ends.
            wide = np.flatnonzero(np.diff(stretch[:, 0]) > 2 * interior.lean)
            if wide.size:
                line = stretch[wide[0] : wide[-1] + 2]
                lines.append(spanning(line, line[0, 0], line[-1, 0], interior.lean))
    return lines


def _band(
    line: Array, opposite: list[Array], inward: int, is_thin: bool, interior: Interior
) -> Seam | None:
    """Return the band along one edge of a body, which lies above it if `inward` is +1.

    There is none unless the body is weaker than a neighbour, and thin or bent downward.
    """

    def thickness(x: Array) -> Array:
        found = np.full(x.shape, np.inf)
        for other in opposite:
            far_side = np.interp(x, other[:, 0], other[:, 1], left=np.nan, right=np.nan)
            gap = inward * (far_side - elevation(line, x))
            found = np.where(gap > -interior.lean, np.minimum(found, gap), found)
        return np.clip(found, 0, THIN * interior.height)

    x = np.linspace(line[0, 0], line[-1, 0], SAMPLES + 1)
    middles = (x[1:] + x[:-1]) / 2
    y = elevation(line, middles)
    across = thickness(middles)
    is_weaker = _is_weaker(interior, middles, y, inward)
    if is_thin:
        is_weaker |= _is_weaker(interior, middles, y + inward * across, -inward)
    weaker = np.flatnonzero(is_weaker)
    if not weaker.size:
        return None
    left, right = x[weaker[0]], x[weaker[-1] + 1]
    if not is_thin:
        shape = main_points(spanning(line, left, right, 0), interior.height)
        run, rise = np.diff(shape, axis=0).T
        if not (np.diff(np.arctan2(rise, run)) < -LEAST_BEND).any():
            return None

    x = np.unique(np.concatenate([[left, right], *(one[:, 0] for one in (line, *opposite))]))
    x = x[(x >= left) & (x <= right)]
    edge = elevation(line, x)
    bottom, top = np.sort([edge, edge + inward * thickness(x)], axis=0)
    seam = Seam(x, bottom, top, is_thin, is_roof=inward < 0)
    return _with_fewer_points(seam, float(np.median(across)))


def _is_weaker(interior: Interior, x: Array, y: Array, inward: int) -> Flags:
    """Whether the soil just inside a boundary is weaker than what is just outside it."""
    near = interior.lean
    columns = interior.strips.columns(x)
    stress = interior.overburden(columns, x, y)[0]
    inside = columns.region_at(y + inward * near, near)
    outside = columns.region_at(y - inward * near, near)
    is_weaker = y - inward * near < elevation(interior.floor, x)
    # A loose sand may be a seam only when it is shaken.
    for shaken in (False, True):
        strength = interior.strength(inside, x, y, stress, shaken=shaken)
        is_weaker |= strength < WEAKER * interior.strength(outside, x, y, stress, shaken=shaken)
    return is_weaker


def _with_fewer_points(seam: Seam, thickness: float) -> Seam:
    """Drop the points of a surveyed seam that a surface can do without and still stay in it."""
    most = MOST_POINTS
    for share in DROPPED_SHARES:
        tolerance = share * thickness
        edges = [np.column_stack([seam.x, y]) for y in (seam.bottom, seam.top)]
        x = np.union1d(*(simplified(edge, tolerance)[:, 0] for edge in edges))
        if len(x) <= most:
            break
        most = FEW_POINTS
    bottom, top = (elevation(edge, x) for edge in edges)
    margin = np.minimum(tolerance, (top - bottom) / 2)
    return replace(seam, x=x, bottom=bottom + margin, top=top - margin)
