"""Surveyed lines: how rough they are, and the few of their many points that give their shape."""

from __future__ import annotations

import numpy as np

from newmarkkit._checks import Array
from newmarkkit.slope.section.interior import Interior
from newmarkkit.slope.section.lines import elevation, meeting_x

FEW_POINTS = 40  # a line or a section with no more corners than this is searched as it stands
DETAIL_SHARE = 0.0025  # of the slope's height: smaller bends hardly change a trial's weight
DETAIL_PER_ROUGHNESS = 6  # noise seldom puts a point further than this from a line through others

# Noise is a zigzag of many points, each off the line of its neighbours by less than a share of the
# slope's height and by less than some metres. Benches are larger, and curves do not zigzag.
LEAST_ZIGZAGS = 8
LARGEST_NOISE_SHARE = 0.04
LARGEST_NOISE = 0.4
# In a dense survey one bump has several points, so look at every third and every ninth too.
STRIDES = (1, 3, 9)

# The least depth of a search, by default: a share of the height, or a multiple of the roughness.
SKIN_DEPTH_SHARE = 0.002
DEPTH_PER_ROUGHNESS = 14
MOST_DEPTH_SHARE = 0.12
# A seam lies under a veneer if it stays above that depth for this many times the depth.
VENEER_LENGTH = 10
VENEER_SAMPLES = 500


def roughness(points: Array, height: float) -> float:
    """Return the standard deviation of the noise on a line in m, or 0 if it shows none."""
    largest = min(LARGEST_NOISE_SHARE * height, LARGEST_NOISE)
    found = 0.0
    for stride in STRIDES:
        if len(points) < (LEAST_ZIGZAGS + 3) * stride:
            break
        chord = points[2 * stride :] - points[: -2 * stride]
        to_middle = points[stride:-stride] - points[: -2 * stride]
        offset = chord[:, 0] * to_middle[:, 1] - chord[:, 1] * to_middle[:, 0]
        offset /= np.maximum(np.hypot(*chord.T), 1e-12)
        is_small = (np.abs(offset) < largest) & (np.abs(offset) > 1e-7 * height)
        zigzags = (offset[:-stride] * offset[stride:] < 0) & is_small[:-stride] & is_small[stride:]
        # Where most of the bends that come in a row are large, they are the ground's real shape.
        if zigzags.sum() >= max(LEAST_ZIGZAGS * stride, (np.abs(offset) >= largest).sum()):
            # For normal noise, the median offset of such points is about one standard deviation.
            found = max(found, float(np.median(np.abs(offset[:-stride][zigzags]))))
    return found


def default_min_depth(interior: Interior, seam_bottoms: list[Array]) -> float:
    """Return the depth in m below which a slide would be a mere skin, or one bump of the survey.

    It is never so great as to hide a veneer, such as a cover soil on a liner.
    """
    noise = roughness(interior.section.ground, interior.height)
    by_noise = min(DEPTH_PER_ROUGHNESS * noise, MOST_DEPTH_SHARE * interior.height)
    depths = [by_noise]
    for bottom in seam_bottoms:
        x, spacing = np.linspace(bottom[0, 0], bottom[-1, 0], VENEER_SAMPLES, retstep=True)
        cover = elevation(interior.ground, x) - elevation(bottom, x)
        shallow = cover[(cover > interior.lean) & (cover < by_noise)]
        if shallow.size * spacing > VENEER_LENGTH * by_noise:
            depths.append(float(np.median(shallow)))
    return max(SKIN_DEPTH_SHARE * interior.height, min(depths))


def simplified(points: Array, tolerance: float) -> Array:
    """Return the points that keep a line within `tolerance` of itself (Douglas & Peucker 1973)."""
    import shapely

    kept = shapely.simplify(shapely.LineString(points), tolerance, preserve_topology=False)
    return np.asarray(shapely.get_coordinates(kept))


def main_points(points: Array, height: float) -> Array:
    """Return a line without its noise and its finest detail, if it has many points."""
    if len(points) <= FEW_POINTS:
        return points
    noise = DETAIL_PER_ROUGHNESS * roughness(points, height)
    return simplified(points, max(DETAIL_SHARE * height, noise))


def main_corners(interior: Interior) -> Array:
    """Return the x of the corners at which trial surfaces are sliced during a search."""
    corners = np.union1d(interior.corners, interior.floor[:, 0])
    if len(corners) <= FEW_POINTS:
        return interior.in_order(corners)
    ground = main_points(interior.ground, interior.height)
    x = [ground[:, 0], interior.load_edges]
    for points in (*interior.tops, *interior.water_lines, interior.floor):
        line = main_points(points, interior.height)
        x += [line[:, 0], meeting_x(ground, line)]
    x += [main_points(ring, interior.height)[:, 0] for ring in interior.zone_rings]
    return interior.in_order(np.concatenate(x))
