"""The polylines of a CAD drawing, by layer."""

from __future__ import annotations

import io
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from newmarkkit import units
from newmarkkit._checks import Array
from newmarkkit.errors import InputError
from newmarkkit.files.source import unpacking
from newmarkkit.files.text import decode
from newmarkkit.slope.section.regions import Zone
from newmarkkit.slope.section.soil import Soil
from newmarkkit.slope.section.survey import UNIT_NAMES, NoUnit

BINARY_MARK = b"AutoCAD Binary DXF"
US_SURVEY_FOOT = 1200 / 3937
# Metres in one unit, by the code in the header's $INSUNITS.
DRAWING_UNITS = {1: units.inch, 2: units.ft, 4: units.mm, 5: units.cm, 6: 1.0, 21: US_SURVEY_FOOT}
CURVES = ("LWPOLYLINE", "POLYLINE", "LINE", "ARC", "CIRCLE", "ELLIPSE", "SPLINE")
ARC_ERROR = 0.01  # m, between an arc and the straight pieces that stand for it
MEETING = 0.001  # m; ends that are closer than this meet
DEEPEST_BLOCK = 8


@dataclass(frozen=True)
class Curve:
    """One entity of the drawing, as (x, y) points in m."""

    layer: str
    points: Array

    @property
    def closed(self) -> bool:
        """Whether it ends where it starts."""
        return len(self.points) > 3 and np.hypot(*(self.points[0] - self.points[-1])) < MEETING


def is_dxf(content: bytes) -> bool:
    """Tell a drawing from a table by its first bytes."""
    if re.match(rb"AC10\d\d", content):
        raise InputError("This is a DWG drawing; save it as DXF.")
    start = decode(content[:4000])
    is_text = re.match(r"\s*(999\s*\n.*\n\s*)*0\s*\n\s*SECTION\s*\n", start)
    return bool(is_text) or content.startswith(BINARY_MARK)


def lines(content: bytes, factor: float | None) -> dict[str, Array]:
    """Return the open lines by layer, numbered where a layer has several. Pieces are joined."""
    import shapely

    by_layer: dict[str, list[Array]] = {}
    for curve in _curves(content, factor):
        if not curve.closed:
            by_layer.setdefault(curve.layer, []).append(curve.points)
    found = {}
    for layer, pieces in by_layer.items():
        joined = shapely.get_parts(shapely.line_merge(shapely.MultiLineString(pieces)))
        # What turns back or has no width is a frame, a leader or a tick, not a line of a section.
        runs = [points for points in map(shapely.get_coordinates, joined) if _runs_across(points)]
        for number, points in enumerate(sorted(runs, key=lambda run: run[:, 0].min()), 1):
            found[layer if len(joined) == 1 else f"{layer} {number}"] = points
    if not found:
        raise InputError(
            "It has no open polyline that runs from one side to the other; for closed ones, use "
            "read_zones."
        )
    return found


def _runs_across(points: Array) -> bool:
    steps = np.diff(points[:, 0])
    return bool(steps.any() and ((steps >= 0).all() or (steps <= 0).all()))


def layer_names(content: bytes) -> tuple[list[str], list[str]]:
    """Name the layers that have a closed polyline, and those that have only open lines."""
    curves = _curves(content, 1.0)
    closed = list(dict.fromkeys(curve.layer for curve in curves if curve.closed))
    others = list(dict.fromkeys(curve.layer for curve in curves if curve.layer not in closed))
    return closed, others


def zones(
    content: bytes, soils: Mapping[str, Soil | None], factor: float | None
) -> tuple[list[Zone], list[str]]:
    """Return a zone for each closed polyline on the layers of `soils`, and what was left out."""
    curves = _curves(content, factor)
    drawn = list(dict.fromkeys(curve.layer for curve in curves if curve.closed))
    listing = f"{', '.join(map(repr, drawn)):.400}" or "none"
    outlines, doubts = [], []
    for layer, soil in soils.items():
        if soil is None:
            continue
        on_layer = [curve for curve in curves if curve.layer.casefold() == str(layer).casefold()]
        closed = [curve for curve in on_layer if curve.closed]
        unclosed = [curve for curve in on_layer if not curve.closed]
        if unclosed:
            ends = "({:g}, {:g}) to ({:g}, {:g}) m".format(*unclosed[0].points[[0, -1]].ravel())
            fault = f"Layer {layer!r} has an open line, from {ends}"
            if not closed:
                raise InputError(f"{fault}, but no closed one; join and close it in the drawing.")
            doubts.append(f"{fault}, which was left out. Close it if it is a zone.")
        if not closed:
            raise InputError(
                f"soils names the layer {layer!r}, which has no closed polyline; the layers that "
                f"do are: {listing}."
            )
        outlines += [(soil, curve.points[:-1]) for curve in closed]
    named = {str(layer).casefold() for layer in soils}
    left_out = [layer for layer in drawn if layer.casefold() not in named]
    if left_out:
        doubts.append(
            f"The closed polylines on {', '.join(map(repr, left_out)):.400} were left out. Give "
            "each layer a soil, or None if it is not part of the section."
        )
    return _without_inclusions(outlines), doubts


def _without_inclusions(outlines: list[tuple[Soil, Array]]) -> list[Zone]:
    """Cut each outline that lies wholly inside another out of it, as a lens is drawn."""
    import shapely

    solid = [Zone(soil, points) for soil, points in outlines]
    shapes = [shapely.Polygon(zone.polygon) for zone in solid]
    found = []
    for zone, shape in zip(solid, shapes, strict=True):
        inside = [other for other in shapes if shape.contains_properly(other)]
        if inside:
            rest = shape - shapely.union_all(inside)
            found += [Zone(zone.soil, part) for part in shapely.get_parts(rest)]
        else:
            found.append(zone)
    return found


def _curves(content: bytes, factor: float | None) -> list[Curve]:
    """Return every line of the model space."""
    drawing = _drawing(content)
    from ezdxf.path import make_path

    factor = factor or DRAWING_UNITS.get(drawing.header.get("$INSUNITS", 0))
    if factor is None:
        raise NoUnit(f"The drawing does not state its unit; add units= with {UNIT_NAMES}.")
    curves = []
    with unpacking("drawing"):
        for layer, entity in _entities(drawing.modelspace(), "0", DEEPEST_BLOCK):
            vertices = make_path(entity).flattening(ARC_ERROR / factor)
            points = factor * np.array([vertex.xyz for vertex in vertices]).reshape(-1, 3)
            if len(points) < 2:
                continue
            if np.ptp(points[:, 2]) > 0.01 * np.ptp(points, axis=0).max():
                raise InputError(
                    f"Layer {layer!r} has a line that leaves the x-y plane; draw the section "
                    "flat, with elevation as y."
                )
            curves.append(Curve(layer, points[:, :2]))
    return curves


def _entities(container: Any, parent_layer: str, depth: int) -> Iterator[tuple[str, Any]]:
    """Yield each curve with its layer. What is on layer 0 of a block takes the block's layer."""
    for entity in container:
        kind = entity.dxftype()
        if kind != "INSERT" and kind not in CURVES:
            continue
        layer = parent_layer if entity.dxf.layer == "0" else entity.dxf.layer
        if kind == "INSERT":
            if depth:
                yield from _entities(entity.virtual_entities(), layer, depth - 1)
        elif kind != "POLYLINE" or entity.is_2d_polyline or entity.is_3d_polyline:
            yield layer, entity


def _drawing(content: bytes) -> Any:
    if not is_dxf(content):
        raise InputError("This is not a DXF drawing; export the section as DXF.")
    try:
        from ezdxf import recover
        from ezdxf.document import Drawing
        from ezdxf.lldxf.tagger import binary_tags_loader
    except ImportError:
        raise InputError('Reading DXF needs ezdxf; run pip install "newmarkkit[cad]".') from None
    with unpacking("drawing"):
        if content.startswith(BINARY_MARK):
            return Drawing.load(binary_tags_loader(content))
        if not re.search(rb"EOF[\s\x1a\0]*$", content[-200:]):
            raise ValueError("it does not end with EOF")
        drawing, _ = recover.read(io.BytesIO(content.removeprefix(b"\xef\xbb\xbf")))
    if b"$INSUNITS" not in content:  # ezdxf supplies a default
        drawing.header["$INSUNITS"] = 0
    return drawing
