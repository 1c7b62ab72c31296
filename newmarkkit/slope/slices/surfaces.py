"""Slip surfaces: circles and polylines."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from newmarkkit._checks import Array, number, positive, within
from newmarkkit._display import Summarised
from newmarkkit.errors import InputError
from newmarkkit.slope.section.lines import line
from newmarkkit.slope.section.section import Section
from newmarkkit.slope.slices.shapes import Arcs, Polylines
from newmarkkit.slope.slices.tracing import Traces, trace


class Surface(Summarised):
    """What circles and polylines share."""

    def trace(self, section: Section, count: int = 100) -> Array:
        """Return (x, y) points in m along the surface, from the head of the slide to its toe.

        The surface is cut into `count` pieces, and again wherever it crosses a layer, the water
        table or reinforcement, or passes under a corner. It follows the base where it would go
        below it, and starts at the bottom of any tension crack. If it goes underground more than
        once, the stretch with the greatest fall is taken.
        """
        traces = self._traces(section, int(within("count", count, 1)))
        points = np.column_stack([traces.x[0], traces.y[0]])
        points = points[np.diff(points[:, 0], prepend=-np.inf) > section._tolerance]
        return points if traces.direction[0, 0] > 0 else points[::-1]

    def _traces(self, section: Section, count: int) -> Traces:
        traces = trace(section, self._shapes(), count)
        if not traces.buried[0]:
            raise InputError(
                f"surface ({self._text()}) misses the ground; "
                "move it so that it enters the ground and comes out again."
            )
        if not traces.closed[0]:
            x, y = traces.x[0, [0, -1]], traces.y[0, [0, -1]]
            end = (section.elevation(x) - y).argmax()
            raise InputError(
                f"surface ({self._text()}) misses the ground at one end, and stops below it at "
                f"({x[end]:.5g}, {y[end]:.5g}). It must come out at both ends, inside the section "
                "and without overhanging; move it, or extend the ground."
            )
        return traces

    def _shapes(self) -> Arcs | Polylines:
        raise NotImplementedError

    def _text(self) -> str:
        raise NotImplementedError


@dataclass(frozen=True, repr=False)
class Circle(Surface):
    """A circular slip surface, cut off by the base, or by rock on it, where it would pass below.

    Parameters
    ----------
    xc, yc
        The centre, in m.
    radius
        In m.
    """

    xc: float
    yc: float
    radius: float

    def __post_init__(self) -> None:
        object.__setattr__(self, "xc", number("xc", self.xc))
        object.__setattr__(self, "yc", number("yc", self.yc))
        object.__setattr__(self, "radius", positive("radius", self.radius))

    def _shapes(self) -> Arcs:
        return Arcs(np.array([[self.xc, self.yc, self.radius]]))

    def _text(self) -> str:
        return f"circle about ({self.xc:z.1f}, {self.yc:z.1f}), radius {self.radius:.1f} m"

    def _summary(self) -> tuple[str, dict[str, str]]:
        centre = f"({self.xc:z.2f}, {self.yc:z.2f}) m"
        return "Circle", {"Centre": centre, "Radius": f"{self.radius:.2f} m"}


@dataclass(frozen=True, eq=False, repr=False)
class Polyline(Surface):
    """A slip surface of straight pieces.

    Parameters
    ----------
    points
        (x, y) in m, from either end to the other. The ends lie on the ground or above it.
        A piece that runs along the boundary of two layers takes the strength of the weaker.
    """

    points: Array

    if TYPE_CHECKING:

        def __init__(self, points: ArrayLike) -> None: ...

    def __post_init__(self) -> None:
        points = line("points", self.points)
        if (steps := np.flatnonzero(np.diff(points[:, 0]) == 0)).size:
            raise InputError(
                f"points has a vertical piece at x = {points[steps[0], 0]:g} m; incline it, "
                "and give the section a TensionCrack if it is a crack."
            )
        object.__setattr__(self, "points", points)

    def _shapes(self) -> Polylines:
        return Polylines(self.points[None])

    def _text(self) -> str:
        ends = "({:z.1f}, {:z.1f}) to ({:z.1f}, {:z.1f})".format(*self.points[[0, -1]].ravel())
        return f"polyline from {ends} m"

    def _summary(self) -> tuple[str, dict[str, str]]:
        rows = {f"Point {i}": f"({x:z.2f}, {y:z.2f}) m" for i, (x, y) in enumerate(self.points, 1)}
        return "Polyline", rows
