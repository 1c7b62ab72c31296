"""Lines and zones from a survey's table or a CAD drawing."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import numpy as np

from newmarkkit._checks import Array, one_of
from newmarkkit.errors import InputError, warn
from newmarkkit.files.source import Source, as_file, reading
from newmarkkit.files.titles import unit_factor
from newmarkkit.slope.section import dxf, survey
from newmarkkit.slope.section.lines import line
from newmarkkit.slope.section.regions import Zone
from newmarkkit.slope.section.soil import Soil

# A section outside these widths, in m, has probably been read in the wrong unit.
LIKELY_WIDTHS = (1.0, 10_000.0)


def read_lines(
    path: Source,
    *,
    units: str | None = None,
    columns: Sequence[str | int] | None = None,
    sheet: str | None = None,
) -> dict[str, Array]:
    """Read a ground line, layer tops or water levels from text, CSV, XLSX or DXF.

    A table may have one column of x and a column of elevations for each line, with blanks where a
    line has no point; or a pair of columns for each line; or x, y and a column titled "layer" or
    "line". Each sheet of a workbook is read. A DXF file gives the open polyline on each layer.

    Parameters
    ----------
    path
        A path, an open file, or a file's bytes.
    units
        "m", "ft", "cm", "mm" or "in", if the titles give no unit. It overrides a drawing's unit.
    columns
        The column of x and then those of elevation, each by its title or its number counted from
        1, if the titles do not show them.
    sheet
        The one sheet of a workbook to read.

    Returns
    -------
    dict
        The (x, y) points of each line in m, from left to right, by its name in the file.

    Examples
    --------
    >>> lines = read_lines(b"x (m),Ground,Rock\\n0,10,2\\n20,10,\\n40,20,5\\n")
    >>> lines["Rock"].tolist()
    [[0.0, 2.0], [40.0, 5.0]]
    """
    file = as_file(path)
    factor = _factor(units)
    with reading(file.name):
        content = file.read()
        if not dxf.is_dxf(content):
            found = survey.lines(content, factor, columns, sheet)
        elif columns is None and sheet is None:
            found = dxf.lines(content, factor)
        else:
            raise InputError("This is a drawing, not a table; leave out columns and sheet.")
        lines = {name: line(f"The line {name!r:.60}", points) for name, points in found.items()}
    _check_width(file.name, list(lines.values()))
    return lines


def read_line(
    path: Source,
    name: str | None = None,
    *,
    units: str | None = None,
    columns: Sequence[str | int] | None = None,
    sheet: str | None = None,
) -> Array:
    """Read the (x, y) points of one line in m, such as the ground, from text, CSV, XLSX or DXF.

    `name` chooses among several lines. The other parameters are those of `read_lines`.

    Examples
    --------
    >>> read_line(b"Offset;Level\\n0;10\\n100;60\\n", units="ft").tolist()
    [[0.0, 3.048], [30.48, 18.288]]
    """
    lines = read_lines(path, units=units, columns=columns, sheet=sheet)
    if name is not None:
        return lines[one_of("name", name, lines)]
    if len(lines) > 1:
        names = ", ".join(map(repr, lines))
        raise InputError(f"The file holds {len(lines)} lines; add name= with one of {names:.400}.")
    return lines.popitem()[1]


def read_zones(
    path: Source, soils: Mapping[str, Soil | None], *, units: str | None = None
) -> list[Zone]:
    """Read the closed polylines of a DXF drawing as zones, for `Section.from_zones`.

    It needs ezdxf, from the extra `cad`. Arcs become short straight pieces. A polyline that lies
    wholly inside another, such as a lens, is cut out of it.

    Parameters
    ----------
    path
        A path, an open file, or a file's bytes.
    soils
        The soil of each layer of the drawing, by the layer's name in any letter case. Give None
        for a layer whose closed polylines are not soil, such as a frame.
    units
        "m", "ft", "cm", "mm" or "in". By default, the unit that the drawing states.
    """
    named = isinstance(soils, Mapping) and any(soil is not None for soil in soils.values())
    if not named:
        raise InputError(f"soils is {soils!r:.60}; give a dict of each layer's name and its Soil.")
    file = as_file(path)
    with reading(file.name):
        zones, doubts = dxf.zones(file.read(), soils, _factor(units))
    if doubts:
        warn(f"{file.name or 'The file'}: {' '.join(doubts)}")
    _check_width(file.name, [zone.polygon for zone in zones])
    return zones


def _factor(units: str | None) -> float | None:
    if units is None:
        return None
    return unit_factor("units", units, "displacement", survey.UNIT_NAMES)


def _check_width(name: str, shapes: list[Array]) -> None:
    width = np.ptp(np.vstack(shapes)[:, 0])
    if not LIKELY_WIDTHS[0] <= width <= LIKELY_WIDTHS[1]:
        warn(f"{name or 'The file'}: the section is {width:.3g} m wide; check its unit.")
