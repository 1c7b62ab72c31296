"""Fill a section with triangles, and find points among them."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import partial
from typing import TYPE_CHECKING

import numpy as np
import scipy
from numpy.typing import NDArray

from newmarkkit._checks import Array
from newmarkkit.errors import InputError
from newmarkkit.slope.section.section import Section

if TYPE_CHECKING:
    import skfem

Indices = NDArray[np.intp]

SNAP_SHARE = 5e-4  # of the section's depth: lines this close meet, since coordinates are rounded
ROW_HEIGHT = 0.866  # of an equilateral triangle with sides of 1
CLEARANCE = 0.6  # in sides: a lattice point any nearer to a line would make a sliver
MOST_RECOVERIES = 12  # rounds of halving the edges that a triangulation missed

# Triangles are halved towards each corner of the ground. These numbers were chosen so that the
# tractions on a surface through a toe balance the weight within 1 %.
SHARP_CORNER = np.radians(10)
CREST_HALVINGS = 2
TOE_HALVINGS = 4
HALVINGS_PER_RADIAN = 7.5  # of the turn at a toe, besides
MOST_HALVINGS = 14
REACH_PER_RADIAN = 3.5  # how far from a corner the first halving goes, in sides
REACH_LIMITS = (2, 4.5)


def base_line(section: Section) -> Array:
    """Return the base from one side of the section to the other, with its steps upright."""
    left, right = section.ground[[0, -1], 0]
    if isinstance(section.base, float):
        return np.array([[left, section.base], [right, section.base]])
    x = section.base[:, 0]
    inner = section.base[(x > left) & (x < right)]
    first, last = np.column_stack([[left, right], section.base_elevation([left, right])])
    return np.vstack([first, inner, last])


def depth_of(section: Section) -> float:
    """Return the height from the lowest point of the base to the highest of the ground, in m."""
    return float(section.ground[:, 1].max() - base_line(section)[:, 1].min())


def mesh_section(section: Section, size: float) -> skfem.MeshTri:
    """Return a mesh that follows the layers or zones, and is finer at corners of the ground."""
    import skfem

    ground = section.ground
    rim = np.vstack([ground[0], base_line(section), ground[-1]])
    edges = np.array([x for load in section.surcharges for x in (load.start, load.end)])
    load_edges = np.column_stack([edges, section.elevation(edges)])
    # A short line above each edge of a load puts a node there.
    posts = [np.array([[x, y], [x, y + size]]) for x, y in load_edges]
    lines = [ground, rim, *section._interior.tops, *section._interior.zone_rings, *posts]
    snap = SNAP_SHARE * depth_of(section)
    points, corners = _triangulate(lines, partial(contains, section), size, snap)
    mesh = skfem.MeshTri(points.T.copy(), corners.T.copy())

    # Elastic stresses are singular at a toe, where slip surfaces tend to come out. The sharper
    # it is, the more of the force on such a surface acts very near it.
    run, rise = np.diff(ground, axis=0).T
    turn = np.diff(np.arctan2(rise, run), prepend=0, append=0)
    for end in (0, -1):
        if run[end] != 0:  # an end is a corner only at the foot of a vertical face
            turn[end] = 0
    spots = np.vstack([ground, load_edges])
    turn = np.append(turn, [-np.pi] * len(load_edges))  # the edge of a load counts as a crest
    halvings = np.zeros(len(spots))
    is_toe = turn > SHARP_CORNER
    halvings[is_toe] = TOE_HALVINGS + HALVINGS_PER_RADIAN * turn[is_toe]
    halvings[turn < -SHARP_CORNER] = CREST_HALVINGS
    reach = size * np.clip(REACH_PER_RADIAN * turn, *REACH_LIMITS)
    for level in range(min(round(halvings.max()), MOST_HALVINGS)):
        centres = scipy.spatial.KDTree(mesh.p.T[mesh.t].mean(axis=0))
        sharp = halvings > level
        near = centres.query_ball_point(spots[sharp], reach[sharp] / 2**level)
        mesh = mesh.refined(np.unique(np.concatenate(near)).astype(int))
    return mesh


def contains(section: Section, points: Array, margin: float) -> NDArray[np.bool_]:
    """Say which points lie in the soil, or within `margin` of it."""
    x, y = points.T
    left, right = section.ground[[0, -1], 0]
    beside = [x - margin, x, x + margin]
    top = section.elevation(beside).max(axis=0)
    bottom = section.base_elevation(beside).min(axis=0)
    for corner_x, corner_y in section.ground:
        top = np.where(np.abs(x - corner_x) <= margin, np.maximum(top, corner_y), top)
    for corner_x, corner_y in base_line(section):
        bottom = np.where(np.abs(x - corner_x) <= margin, np.minimum(bottom, corner_y), bottom)
    return np.min([x - left, right - x, y - bottom, top - y], axis=0) >= -margin


def _triangulate(
    lines: Sequence[Array],
    inside: Callable[[Array, float], NDArray[np.bool_]],
    size: float,
    snap: float,
) -> tuple[Array, Indices]:
    """Return points and the corners of Delaunay triangles, none of which a line cuts.

    The lines may cross, overlap or leave the soil. Within `snap`, later ones join earlier ones.
    """
    segments = np.concatenate([np.stack([line[:-1], line[1:]], axis=1) for line in lines])
    segments = _cut_at_crossings(segments, snap)
    pieces = []
    in_soil = inside(segments, 2 * snap).all(axis=0) & inside(segments.mean(axis=1), 2 * snap)
    for start, end in segments[in_soil]:
        count = int(np.ceil(np.hypot(*(end - start)) / size - 1e-9))
        stops = np.linspace(start, end, count + 1)
        pieces.append(np.stack([stops[:-1], stops[1:]], axis=1))
    points, edges = _merge(np.concatenate(pieces), 1e-3 * snap)

    low, high = points.min(axis=0), points.max(axis=0)
    rows = np.arange(low[1], high[1], ROW_HEIGHT * size)
    x, y = np.meshgrid(np.arange(low[0], high[0], size), rows)
    x[1::2] += size / 2
    lattice = np.column_stack([x.ravel(), y.ravel()])
    clear, _ = scipy.spatial.KDTree([*points, *points[edges].mean(axis=1)]).query(lattice)
    # A far frame keeps the straight outline off the convex hull, where it would give slivers.
    square = np.array([[-1, -1], [1, -1], [1, 1], [-1, 1]])
    frame = (low + high) / 2 + 2 * (high - low).max() * square
    points = np.vstack([points, lattice[inside(lattice, 0) & (clear > CLEARANCE * size)], frame])
    framing = np.arange(len(points) - 4, len(points))

    for _ in range(MOST_RECOVERIES):
        corners = scipy.spatial.Delaunay(points - low).simplices.astype(np.intp)
        sides = np.sort(corners[:, [0, 1, 1, 2, 2, 0]].reshape(-1, 2), axis=1)
        key = [len(points), 1]  # gives each pair of points one number
        missing = ~np.isin(np.sort(edges, axis=1) @ key, sides @ key)
        if not missing.any():
            keep = inside(points[corners].mean(axis=1), 0) & ~np.isin(corners, framing).any(axis=1)
            used, corners = np.unique(corners[keep], return_inverse=True)
            return points[used], corners.reshape(-1, 3)
        # Halving an edge that the triangulation missed soon brings it in.
        middles = len(points) + np.arange(missing.sum())
        points = np.vstack([points, points[edges[missing]].mean(axis=1)])
        halves = [np.column_stack([ends, middles]) for ends in edges[missing].T]
        edges = np.vstack([edges[~missing], *halves])
    x, y = points[-1]
    raise InputError(
        f"section has lines that almost touch near ({x:.4g}, {y:.4g}) and cannot be meshed; "
        "make them meet or move them apart."
    )


def _cross(a: Array, b: Array) -> Array:
    return a[..., 0] * b[..., 1] - a[..., 1] * b[..., 0]


def _cut_at_crossings(segments: Array, snap: float) -> Array:
    """Cut segments, of shape (n, 2, 2), wherever another crosses or ends on them."""
    segments = segments[np.hypot(*(segments[:, 1] - segments[:, 0]).T) > 0]
    starts = segments[:, 0]
    spans = segments[:, 1] - starts
    pieces = []
    for start, span in zip(starts, spans, strict=True):
        length = np.hypot(*span)
        along = (segments - start) @ span / length
        across = _cross(span, segments - start) / length
        touching = np.abs(across) < snap
        crossing = (across.prod(axis=1) < 0) & ~touching.any(axis=1)
        crossings = _cross(along[crossing], across[crossing]) / np.diff(across[crossing])[:, 0]
        cuts = np.sort([*along[touching], *crossings])
        cuts = np.array([0, *cuts[(cuts > 0) & (cuts < length)], length])
        stops = start + np.outer(cuts / length, span)
        # Its ends go first, so that a true corner wins over a cut beside it.
        pieces += [stops[None, [0, 0]], stops[None, [-1, -1]], np.stack([stops[:-1], stops[1:]], 1)]
    points, edges = _merge(np.concatenate(pieces), 1.5 * snap)
    return points[edges]


def _merge(segments: Array, reach: float) -> tuple[Array, Indices]:
    """Return the distinct ends of some segments, and the distinct pairs of them."""
    ends = segments.reshape(-1, 2)
    leader = np.full(len(ends), -1)
    for i, twins in enumerate(scipy.spatial.KDTree(ends).query_ball_point(ends, reach)):
        if leader[i] < 0:
            leader[twins] = np.where(leader[twins] < 0, i, leader[twins])
    used, index = np.unique(leader, return_inverse=True)
    edges = np.unique(np.sort(index.reshape(-1, 2), axis=1), axis=0)
    return ends[used], edges[edges[:, 0] != edges[:, 1]]


class Locator:
    """Finds the triangle that holds each of many points.

    scikit-fem's own finder tests every point against every triangle once one point is hard.
    """

    def __init__(self, points: Array, corners: Indices) -> None:
        triangles = points[corners]
        self._origins = triangles[:, 0]
        self.inverses = np.linalg.inv(triangles[:, 1:] - triangles[:, :1])
        self._tree = scipy.spatial.KDTree(triangles.mean(axis=1))

    def __call__(self, points: Array) -> tuple[Indices, Array]:
        """Return each point's triangle, or the nearest, and its area coordinates there."""
        found = np.zeros(len(points), np.intp)
        weights = np.zeros((len(points), 3))
        lost = np.arange(len(points))
        for count in (1, 8, 64, 512):  # ever more neighbours, for the points not yet placed
            _, near = self._tree.query(points[lost], min(count, self._tree.n))
            near = near.reshape(lost.size, -1)
            offsets = points[lost, None] - self._origins[near]
            local = np.einsum("pki,pkij->pkj", offsets, self.inverses[near])
            areas = np.concatenate([1 - local.sum(axis=2, keepdims=True), local], axis=2)
            best = np.arange(lost.size), areas.min(axis=2).argmax(axis=1)
            found[lost] = near[best]
            weights[lost] = areas[best]
            lost = lost[weights[lost].min(axis=1) < -1e-9]
            if not lost.size:
                break
        return found, weights
