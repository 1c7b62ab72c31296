"""The table of soils: its columns, their units, and the section that an edit to it gives."""

from __future__ import annotations

import math
from dataclasses import replace
from typing import Any

from newmarkkit.errors import InputError
from newmarkkit.plots.section import SECTION_UNITS, soil_colours
from newmarkkit.slope.section.section import Section
from newmarkkit.slope.section.soil import MODELS, UNITS, Soil
from newmarkkit.widgets.controls.section_editor.geometry import with_region

HEADINGS = {
    "name": "Name",
    "unit_weight": "γ ({weight})",
    "saturated_unit_weight": "γ sat ({weight})",
    "cohesion": "c ({stress})",
    "friction_angle": "φ (°)",
    "ru": "ru",
    "gradient": "c gradient ({stress}/{length})",
    "datum": "below y ({length})",
    "ratio": "su/σ′v",
    "coefficient": "a",
    "exponent": "b",
    "offset": "d ({stress})",
    "undrained_intercept": "undrained d ({stress})",
    "undrained_angle": "ψ (°)",
}
NOTES = {
    "undrained_ratio": "c is the least su",
    "power": "τ = a (σ′ + d)^b + c",
    "two_stage": "two-stage",
    "no_strength": "no strength",
    "impenetrable": "impenetrable",
}
MAY_BE_BLANK = ("saturated_unit_weight", "datum")
# It is part of the name, so that plots, files and reports show it until a strength is typed.
PLACEHOLDER_MARK = " (placeholder)"


def placeholder(name: str) -> Soil:
    """Return a stand-in for a soil of which a file gives only the name."""
    return Soil(unit_weight=19, cohesion=5, friction_angle=30, name=name + PLACEHOLDER_MARK)


def placeholder_notes(section: Section) -> list[str]:
    """Say which soils still have stand-in properties."""
    marked = [name for name in section._names() if name.endswith(PLACEHOLDER_MARK)]
    names = dict.fromkeys(repr(name.removesuffix(PLACEHOLDER_MARK)) for name in marked)
    if not names:
        return []
    return [
        f"The file gave no soil properties, so those of {', '.join(names):.400} are placeholders. "
        "Type the real ones before you use ky."
    ]


def typed_number(label: str, text: str | float) -> float:
    """Read what was typed in a cell. A comma is refused, since 1,500 could mean two things."""
    try:
        value = float(str(text).replace("−", "-"))
    except ValueError:
        value = math.nan
    if not math.isfinite(value):
        raise InputError(f"{label} is {text!r:.40}; type a number, with a point for decimals.")
    return value


def _heading(field: str, unit: str) -> str:
    length, stress, weight = (name for name, _ in UNITS[SECTION_UNITS[unit]])
    return HEADINGS[field].format(length=length, stress=stress, weight=weight)


def _size(field: str, exponent: float, unit: str) -> float:
    """Return the size of the unit that a field is shown in, in the library's units."""
    length, stress, weight = (size for _, size in UNITS[SECTION_UNITS[unit]])
    sizes = {
        "unit_weight": weight,
        "saturated_unit_weight": weight,
        "cohesion": stress,
        "gradient": stress / length,
        "datum": length,
        "coefficient": stress ** (1 - exponent),
        "offset": stress,
        "undrained_intercept": stress,
    }
    return sizes.get(field, 1.0)


def _cells(soil: Soil, unit: str) -> dict[str, str]:
    """Return the text of each field that this kind of soil uses."""
    used = ["unit_weight", "saturated_unit_weight", *MODELS[soil.model]]
    if MODELS[soil.model]:
        used.append("ru")
    cells = {"name": soil.name}
    for field in used:
        value = getattr(soil, field)
        if value is None:
            cells[field] = ""
        elif field in HEADINGS:
            cells[field] = f"{value / _size(field, soil.exponent, unit):.5g}"
    return cells


def soil_table(section: Section, unit: str) -> dict[str, Any]:
    """Return the columns that any soil needs, and a row for each layer or zone."""
    soils = [region.soil for region in section.regions]
    rows: list[dict[str, Any]] = [
        {"values": _cells(soil, unit), "colour": colour, "note": NOTES.get(soil.model, "")}
        for soil, colour in zip(soils, soil_colours(section), strict=True)
    ]
    used = {field for row in rows for field in row["values"]}
    # A strength that grows with depth is for clay, so other sections are spared its columns.
    if not any(
        soil.datum is not None or (soil.cohesion and not soil.friction_angle) for soil in soils
    ):
        used -= {"gradient", "datum"}
    columns = [
        {"field": field, "heading": _heading(field, unit)} for field in HEADINGS if field in used
    ]
    return {"columns": columns, "soils": rows}


def set_soil(section: Section, index: int, field: str, text: str, unit: str) -> Section:
    """Return the section with one property of one soil as it was typed."""
    soil = section.regions[index].soil
    changes: dict[str, Any] = {}
    if field == "name":
        changes[field] = text.strip()
    elif field in MAY_BE_BLANK and not text.strip():
        changes[field] = None
    else:
        typed = typed_number(_heading(field, unit), text)
        changes[field] = typed * _size(field, soil.exponent, unit)
    if field in ("cohesion", "friction_angle"):
        changes["name"] = soil.name.removesuffix(PLACEHOLDER_MARK)
    if field == "exponent":
        # The unit of a depends on b, and the a on show must stay as it is.
        exponent = replace(soil, **changes).exponent
        shown = soil.coefficient / _size("coefficient", soil.exponent, unit)
        changes["coefficient"] = shown * _size("coefficient", exponent, unit)
    return with_region(section, index, soil=replace(soil, **changes))
