"""The two ways to say where a soil lies: as a layer under a line, or as a zone in a polygon."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from newmarkkit._checks import Array, array
from newmarkkit._display import Summarised
from newmarkkit.errors import InputError
from newmarkkit.slope.section.lines import level_text, line_or_level
from newmarkkit.slope.section.soil import Soil


@dataclass(frozen=True, eq=False, repr=False)
class Layer(Summarised):
    """A soil that reaches from its top down to the next layer, or to the base.

    Parameters
    ----------
    soil
        What the layer is made of.
    top
        (x, y) points in m, or one elevation; None for the first layer, which starts at the
        ground. The line continues level beyond its ends, and is cut off where it rises above
        the ground.
    piezometric
        (x, y) points or one elevation, which set the pore pressure in this layer in place of the
        water table. Above the ground it is an artesian head, and puts no load on the slope.
    """

    soil: Soil
    top: Array | float | None = None
    piezometric: Array | float | None = None

    if TYPE_CHECKING:

        def __init__(
            self, soil: Soil, top: ArrayLike | None = None, piezometric: ArrayLike | None = None
        ) -> None: ...

    def __post_init__(self) -> None:
        _check_soil(self.soil)
        object.__setattr__(self, "top", line_or_level("top", self.top))
        object.__setattr__(self, "piezometric", line_or_level("piezometric", self.piezometric))

    def _summary(self) -> tuple[str, dict[str, str]]:
        top = "the ground" if self.top is None else level_text(self.top)
        rows = {"Soil": self.soil._text(), "Top": top}
        if self.piezometric is not None:
            rows["Piezometric line"] = level_text(self.piezometric)
        return f"Layer of {self.soil.name or 'soil'}", rows


@dataclass(frozen=True, eq=False, repr=False)
class Zone(Summarised):
    """A soil that fills a polygon, for `Section.from_zones`.

    Parameters
    ----------
    soil
        What the zone is made of.
    polygon
        Its (x, y) corners in m, either way round, or a Shapely polygon.
    piezometric
        (x, y) points or one elevation, which set the pore pressure in this zone in place of the
        water table. Above the ground it is an artesian head, and puts no load on the slope.
    holes
        The polygons of any zones, such as lenses, that lie wholly inside this one.
    """

    soil: Soil
    polygon: Array
    piezometric: Array | float | None = None
    _: KW_ONLY
    holes: tuple[Array, ...] = ()

    if TYPE_CHECKING:

        def __init__(
            self,
            soil: Soil,
            polygon: ArrayLike,
            piezometric: ArrayLike | None = None,
            *,
            holes: Sequence[ArrayLike] = (),
        ) -> None: ...

    def __post_init__(self) -> None:
        import shapely

        _check_soil(self.soil)
        polygon = self.polygon
        if not np.iterable(self.holes):
            raise InputError(f"holes is {self.holes!r:.60}; give a list of polygons.")
        holes = list(self.holes)
        if isinstance(polygon, shapely.Polygon):
            holes += [shapely.get_coordinates(ring) for ring in polygon.interiors]
            polygon = shapely.get_coordinates(polygon.exterior)
        object.__setattr__(self, "polygon", _corners("polygon", polygon))
        object.__setattr__(self, "holes", tuple(_corners("holes", hole) for hole in holes))
        object.__setattr__(self, "piezometric", line_or_level("piezometric", self.piezometric))

        shape = shapely.Polygon(self.polygon, self.holes)
        if not shape.is_valid:
            # Shapely gives the place at the end of its reason, as "[x y]".
            place = shapely.is_valid_reason(shape).rpartition("[")[2].rstrip("]")
            x, y = map(float, place.split()[:2])
            remedy = "list its corners in order around it"
            if self.holes:
                remedy += ", and keep its holes inside it and apart"
            raise InputError(
                f"polygon of {self.soil.name or 'the zone'} crosses itself at "
                f"({x:z.8g}, {y:z.8g}); {remedy}."
            )

    def _summary(self) -> tuple[str, dict[str, str]]:
        x = self.polygon[:, 0]
        extent = f"x = {x.min():g} to {x.max():g} m, {level_text(self.polygon)}"
        rows = {"Soil": self.soil._text(), "Extent": extent}
        if self.piezometric is not None:
            rows["Piezometric line"] = level_text(self.piezometric)
        return f"Zone of {self.soil.name or 'soil'}", rows


def _check_soil(soil: object) -> None:
    if not isinstance(soil, Soil):
        raise InputError(f"soil is {soil!r:.60}; give a Soil.")


def _corners(name: str, points: ArrayLike) -> Array:
    """Return the corners of a polygon as a read-only array, with none repeated."""
    corners = array(name, points, ndim=None)
    if corners.ndim == 2 and corners.shape[1] == 2:
        differs_from_next = (corners != np.roll(corners, -1, axis=0)).any(axis=1)
        if differs_from_next.sum() >= 3:
            return array(name, corners[differs_from_next], ndim=2)
    raise InputError(f"{name} has shape {corners.shape}; give three or more (x, y) corners.")
