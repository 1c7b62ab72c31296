"""Compiled loops that find where surfaces cross the straight pieces of a section's lines.

A piece is a row (x₁, y₁, x₂, y₂). Each loop writes the x of a surface's crossings into its row of
`out`, as far as they fit, and returns the most that any surface has.
"""

import math

import numpy as np

from newmarkkit._checks import Array
from newmarkkit._compiled import compiled

PARALLEL = 1e-9  # the sine of the angle below which two pieces do not cross
TOUCHING = 1e-6  # a chord whose half is under this share of the radius is a touch, not a crossing


@compiled("i8(f8[:, ::1], f8[:, ::1], f8, f8[:, ::1])")
def of_arcs(circles: Array, pieces: Array, tolerance: float, out: Array) -> int:
    """Cross the lower halves of circles, which are rows of (xc, yc, radius), with the pieces."""
    lengths = np.hypot(pieces[:, 2] - pieces[:, 0], pieces[:, 3] - pieces[:, 1])
    most = 0
    for row in range(len(circles)):
        radius = circles[row, 2]
        count = 0
        for i in range(len(pieces)):
            to_centre_x = circles[row, 0] - pieces[i, 0]
            to_centre_y = circles[row, 1] - pieces[i, 1]
            # Most pieces start too far inside or outside the circle to reach it.
            reach = lengths[i] + tolerance
            distance_squared = to_centre_x**2 + to_centre_y**2
            if not max(radius - reach, 0.0) ** 2 <= distance_squared <= (radius + reach) ** 2:
                continue
            cos = (pieces[i, 2] - pieces[i, 0]) / lengths[i]
            sin = (pieces[i, 3] - pieces[i, 1]) / lengths[i]
            half_chord_squared = radius**2 - (to_centre_x * sin - to_centre_y * cos) ** 2
            # Otherwise rounding would decide whether a tangent circle gains a slice.
            if half_chord_squared <= (TOUCHING * radius) ** 2:
                continue
            for side in (-1.0, 1.0):
                along = to_centre_x * cos + to_centre_y * sin + side * math.sqrt(half_chord_squared)
                if -tolerance <= along <= reach and along * sin <= to_centre_y + tolerance:
                    if count < out.shape[1]:
                        out[row, count] = pieces[i, 0] + along * cos
                    count += 1
        most = max(most, count)
    return most


@compiled("i8(f8[:, :, ::1], f8[:, ::1], f8, f8[:, ::1])")
def of_polylines(points: Array, pieces: Array, tolerance: float, out: Array) -> int:
    """Cross polylines with pieces. Both run from left to right."""
    lengths = np.hypot(pieces[:, 2] - pieces[:, 0], pieces[:, 3] - pieces[:, 1])
    last = points.shape[1] - 1
    most = 0
    for row in range(len(points)):
        x = points[row, :, 0]
        y = points[row, :, 1]
        count = 0
        first = 0
        for i in range(len(pieces)):
            left = pieces[i, 0] - tolerance
            right = pieces[i, 2] + tolerance
            if right < x[0] or left > x[last]:
                continue
            # Pieces come in order of x, so the part to start from is near that of the last piece.
            while first > 0 and x[first] >= left:
                first -= 1
            while x[first + 1] < left:
                first += 1
            run = pieces[i, 2] - pieces[i, 0]
            rise = pieces[i, 3] - pieces[i, 1]
            for j in range(first, last):
                if x[j] > right:
                    break
                own_run = x[j + 1] - x[j]
                own_rise = y[j + 1] - y[j]
                own_length = math.sqrt(own_run**2 + own_rise**2)
                turn = own_run * rise - own_rise * run
                if abs(turn) <= PARALLEL * own_length * lengths[i]:
                    continue
                gap_x = pieces[i, 0] - x[j]
                gap_y = pieces[i, 1] - y[j]
                own_share = (gap_x * rise - gap_y * run) / turn
                share = (gap_x * own_rise - gap_y * own_run) / turn
                on_polyline = (abs(own_share - 0.5) - 0.5) * own_length <= tolerance
                if on_polyline and (abs(share - 0.5) - 0.5) * lengths[i] <= tolerance:
                    if count < out.shape[1]:
                        out[row, count] = pieces[i, 0] + share * run
                    count += 1
        most = max(most, count)
    return most


@compiled("void(f8[:, :, ::1], f8[:, ::1], f8[:, ::1])")
def polyline_elevations(points: Array, x: Array, out: Array) -> None:
    """Write the y of each polyline at the x of its own row. Its end pieces run on straight."""
    last = points.shape[1] - 2
    for row in range(len(points)):
        j = 0
        for i in range(x.shape[1]):
            while j > 0 and x[row, i] <= points[row, j, 0]:
                j -= 1
            while j < last and x[row, i] > points[row, j + 1, 0]:
                j += 1
            run = points[row, j + 1, 0] - points[row, j, 0]
            rise = points[row, j + 1, 1] - points[row, j, 1]
            out[row, i] = points[row, j, 1]
            if run > 0:
                out[row, i] += rise / run * (x[row, i] - points[row, j, 0])
