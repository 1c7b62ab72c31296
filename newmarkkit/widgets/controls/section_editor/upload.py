"""The section that a dropped file gives: a saved section, a table of points, or a drawing."""

from __future__ import annotations

import re
from dataclasses import replace
from typing import Any

import numpy as np

from newmarkkit._checks import Array
from newmarkkit.errors import InputError, warn
from newmarkkit.files.text import decode
from newmarkkit.files.titles import words_of
from newmarkkit.slope.section import dxf
from newmarkkit.slope.section.importing import read_lines, read_zones
from newmarkkit.slope.section.lines import elevation
from newmarkkit.slope.section.regions import Layer
from newmarkkit.slope.section.section import Section
from newmarkkit.slope.section.soil import Soil
from newmarkkit.slope.section.storage import read_section
from newmarkkit.slope.section.survey import NoUnit
from newmarkkit.widgets.controls.section_editor.geometry import Line, with_points, with_zones
from newmarkkit.widgets.controls.section_editor.soils import PLACEHOLDER_MARK, placeholder

# The names of the lines that are not a layer's top, by the argument of `Section` that each gives.
LINE_NAMES = {
    "water_table": re.compile(r"(ground ?)?water( ?(table|level|line))?|phreatic.*|g?w[lt]"),
    "ground": re.compile(r"((existing|natural) )?(ground|terrain)( (level|line|surface))?|surface"),
    "base": re.compile(r"(firm )?base"),
}


def uploaded(section: Section, chosen: Line, content: bytes, unit: str) -> Section:
    """Return the section after a file is dropped. A file with no unit is taken to be in `unit`."""
    if decode(content[:400]).lstrip("\ufeff \t\r\n").startswith("{"):
        return read_section(content)
    try:
        return _imported(section, chosen, content, None)
    except NoUnit:
        warn(f"The file states no unit, so it was read in {unit}.")
        return _imported(section, chosen, content, unit)


def _imported(section: Section, chosen: Line, content: bytes, units: str | None) -> Section:
    if dxf.is_dxf(content):
        closed, others = dxf.layer_names(content)
        if closed:
            return _with_drawing(section, content, closed, others, units)
    found = read_lines(content, units=units)
    if len(found) == 1:
        [(name, points)] = found.items()
        if not _role(name) and _key(name) not in map(_key, section._names()[1:]):
            if chosen.kind != "ground":
                return _with_chosen_line(section, chosen, points)
            found = {"Ground": points}
    return _with_lines(section, found)


def _role(name: str) -> str | None:
    """Return the argument of `Section` that a line's name stands for, if any."""
    roles = [role for role, names in LINE_NAMES.items() if names.fullmatch(words_of(name))]
    return roles[0] if roles else None


def _key(name: str) -> str:
    """Reduce "Top of Clay" and "clay (placeholder)" to one name."""
    return name.removesuffix(PLACEHOLDER_MARK).casefold().removeprefix("top of ")


def _soil_called(section: Section, name: str) -> Soil:
    for region, known in zip(section.regions, section._names(), strict=True):
        if _key(known) == _key(name):
            return region.soil
    return placeholder(re.sub(r"(?i)^top of ", "", name))


def _with_drawing(
    section: Section, content: bytes, closed: list[str], others: list[str], units: str | None
) -> Section:
    """Take a drawing's zones and water table. A layer named like a present soil keeps that soil."""
    soils = {name: _soil_called(section, name) for name in closed}
    drawn = with_zones(section, read_zones(content, soils, units=units))
    if any(region.piezometric is not None for region in section.regions):
        warn("The new zones have no piezometric lines, although the old section had.")
    water = [name for name in others if _role(name) == "water_table"]
    if water:
        lines = read_lines(content, units=units)
        if water[0] in lines:  # and not in pieces that fail to meet
            drawn = replace(drawn, water_table=lines[water[0]])
            others = [name for name in others if name != water[0]]
    if others:
        warn(
            f"The open lines on {', '.join(map(repr, others)):.400} were left out. Draw a water "
            "table as one line on a layer called 'Water'."
        )
    return drawn


def _with_chosen_line(section: Section, chosen: Line, points: Array) -> Section:
    if chosen.closed:
        raise InputError(
            "A table gives a line, but the outline of a zone is chosen; choose the water table "
            "or a piezometric line first, or drop a DXF drawing of the zones."
        )
    return with_points(section, chosen, points)


def _with_lines(section: Section, found: dict[str, Array]) -> Section:
    """Take lines by their names, all at once, since a new ground may not fit the old layers."""
    changes: dict[str, Any] = {}
    tops = {}
    for name, points in found.items():
        role = _role(name)
        if role in changes:
            raise InputError(f"It has two lines for the {role}; keep one, or rename {name!r:.60}.")
        if role:
            changes[role] = points
        else:
            tops[name] = points
    if section.zones:
        if list(changes) != ["water_table"] or tops:
            raise InputError(
                "It gives a ground line or layer tops, but this section is made of zones; drop a "
                "DXF drawing of the zones, or start from a section of layers."
            )
        return replace(section, **changes)

    known = set(map(_key, section._names()))
    unknown = [name for name in tops if _key(name) not in known]
    if unknown and "ground" not in changes:
        raise InputError(
            f"It has a line called {unknown[0]!r:.60}, and the section has none. Title one line "
            "'Ground' to start new layers, or name the soils as the file does."
        )
    if "ground" in changes and "base" not in changes:
        changes["base"] = _base_under(section, changes["ground"], list(tops.values()))
    ground = changes.get("ground", section.ground)
    return replace(section, layers=_layers(section, tops, ground), **changes)


def _layers(section: Section, tops: dict[str, Array], ground: Array) -> tuple[Layer, ...]:
    """Return the layers with new tops, and with a new layer for each top that has a new name."""
    first, *lower = section.layers
    by_name = dict(zip(map(_key, section._names()[1:]), range(len(lower)), strict=True))
    for name, points in tops.items():
        if _key(name) in by_name:
            index = by_name[_key(name)]
            lower[index] = replace(lower[index], top=points)
        else:
            lower.append(Layer(_soil_called(section, name), points))
    x = np.linspace(ground[0, 0], ground[-1, 0], 50)

    def mean_level(layer: Layer) -> float:
        if isinstance(layer.top, np.ndarray):
            return float(elevation(layer.top, x).mean())
        return layer.top or 0.0

    if len(lower) > len(section.layers) - 1:
        lower.sort(key=mean_level, reverse=True)
    return (replace(first, top=None), *lower)


def _base_under(section: Section, ground: Array, tops: list[Array]) -> Array | float:
    """Keep the base, unless it is level and the new ground is surveyed to another datum."""
    if not isinstance(section.base, float):
        return section.base
    lowest = ground[:, 1].min()
    if 0 <= lowest - section.base <= np.ptp(ground[:, 0]) / 2:
        return section.base
    depth = section.ground[:, 1].min() - section.base
    warn("The firm base did not suit the new ground, so it was moved under it. Check its level.")
    return float(np.floor(np.vstack([ground, *tops])[:, 1].min() - depth))
