"""A section as a JSON file. This is a stored format: every file ever written must still open.

Its keys are the arguments of `Section` and of its parts, and those left at their defaults are
not written. So renaming an argument, or changing a default, needs a new `VERSION`.
"""

from __future__ import annotations

import json
from dataclasses import MISSING, fields, is_dataclass
from pathlib import Path
from typing import Any

import numpy as np

from newmarkkit.errors import InputError
from newmarkkit.files.atomic import PathLike, write_atomically
from newmarkkit.files.source import Source, as_file, reading
from newmarkkit.files.text import decode
from newmarkkit.slope.section.loads import Pool, Reinforcement, Surcharge, TensionCrack
from newmarkkit.slope.section.regions import Layer, Zone
from newmarkkit.slope.section.section import Section
from newmarkkit.slope.section.soil import Soil

FORMAT = "newmarkkit section"
VERSION = 1
UNITS = "m, kN, kPa, degrees"

# The class of what each key holds: one of them, or a list of them.
PART = {"soil": Soil, "tension_crack": TensionCrack}
PARTS = {
    "layers": Layer,
    "zones": Zone,
    "surcharges": Surcharge,
    "reinforcement": Reinforcement,
    "pools": Pool,
}
SET_BY_ZONES: dict[str, Any] = {"ground": None, "layers": [], "base": None}


def save_section(section: Section, path: PathLike) -> Path:
    """Write a section as JSON, whole or not at all."""
    return write_atomically(path, section_json(section).encode())


def section_json(section: Section) -> str:
    """Return the text of a section's file."""
    content = _plain(section)
    if section.zones:
        content = {key: value for key, value in content.items() if key not in SET_BY_ZONES}
    text = _laid_out({"format": FORMAT, "version": VERSION, "units": UNITS, **content}, "")
    # Half of a surrogate pair has no UTF-8, but it has a JSON escape.
    return text.encode(errors="backslashreplace").decode() + "\n"


def read_section(path: Source) -> Section:
    """Read a section that `Section.save` or `SectionEditor` wrote.

    Parameters
    ----------
    path
        A path, an open file, or a file's bytes.

    Examples
    --------
    >>> text = b'''{"format": "newmarkkit section", "version": 1, "base": -5,
    ...     "ground": [[0, 0], [20, 10], [40, 10]],
    ...     "layers": [{"soil": {"unit_weight": 19, "friction_angle": 35}}]}'''
    >>> float(read_section(text).elevation(10))
    5.0
    """
    file = as_file(path)
    with reading(file.name):
        content = _parsed(file.read())
        version = content.pop("version", None)
        if not (isinstance(version, float) and version.is_integer() and version >= 1):
            raise InputError(f'"version" is {version!r:.40}; give the number {VERSION}.')
        if version > VERSION:
            raise InputError(
                f"It is in version {version:g} of the format, and this newmarkkit reads up to "
                f"version {VERSION}; upgrade newmarkkit."
            )
        units = content.pop("units", UNITS)
        if units != UNITS:
            raise InputError(f'"units" is {units!r:.60}, but a section is stored in {UNITS!r}.')
        if content.get("zones"):
            content = SET_BY_ZONES | content
        return _built(Section, content, "")


def _plain(value: Any) -> Any:
    """Return a value as the dicts, lists and numbers of JSON."""
    if is_dataclass(value):
        given = {field.name: _plain(getattr(value, field.name)) for field in fields(value)}
        defaults = {field.name: _plain(field.default) for field in fields(value)}
        return {name: one for name, one in given.items() if one != defaults[name]}
    if isinstance(value, np.ndarray):
        return value.tolist()
    if isinstance(value, tuple):
        return [_plain(item) for item in value]
    return value


def _laid_out(value: Any, indent: str) -> str:
    """Write JSON with each point on a line of its own, which reads and compares well."""
    inner = indent + "  "
    if isinstance(value, dict):
        items = [f'{inner}"{key}": {_laid_out(item, inner)}' for key, item in value.items()]
        return "{\n" + ",\n".join(items) + f"\n{indent}}}"
    if isinstance(value, list) and any(isinstance(item, list | dict) for item in value):
        items = [inner + _laid_out(item, inner) for item in value]
        return "[\n" + ",\n".join(items) + f"\n{indent}]"
    return json.dumps(value, ensure_ascii=False)


def _parsed(content: bytes) -> dict[str, Any]:
    text = decode(content).strip("\ufeff\x1a\0")
    other = "This is not a saved section; for a table use read_line, and for DXF read_zones."
    if not text.strip():
        raise InputError("It is empty; check that it was saved or downloaded in full.")
    if not text.lstrip().startswith("{"):
        raise InputError(other)
    try:
        found = json.loads(text, object_pairs_hook=_without_repeats, parse_int=float)
    except json.JSONDecodeError as error:
        raise InputError(
            f"Its JSON is damaged or cut short at line {error.lineno}, column {error.colno} "
            f"({error.msg}); mend it there, or get a fresh copy."
        ) from None
    except RecursionError:
        raise InputError(other) from None
    if found.pop("format", None) != FORMAT:
        raise InputError(f'This is not a saved section, whose "format" is "{FORMAT}".')
    return found


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    found = {}
    for key, value in pairs:
        if key in found:
            raise InputError(f"{key!r:.60} is given twice in one place; keep one.")
        found[key] = value
    return found


def _built(kind: Any, content: Any, place: str) -> Any:
    """Make an object of class `kind` from its keys. `place` leads to it, as "layers[1].soil"."""
    where = place or "The section"
    if not isinstance(content, dict):
        raise InputError(f"{where} is {content!r:.60}; give the keys of a {kind.__name__} in {{}}.")
    known = [field.name for field in fields(kind)]
    for key in content:
        if key not in known:
            raise InputError(f"{where} has the unknown key {key!r:.60}; use {', '.join(known)}.")
    for field in fields(kind):
        if field.default is MISSING and field.name not in content:
            raise InputError(f"{where} has no {field.name!r}; add it.")

    arguments = dict(content)
    for key, value in content.items():
        inside = f"{place}.{key}".lstrip(".")
        if key in PART and value is not None:
            arguments[key] = _built(PART[key], value, inside)
        elif key in PARTS and isinstance(value, list):
            arguments[key] = [
                _built(PARTS[key], item, f"{inside}[{index}]") for index, item in enumerate(value)
            ]
    try:
        return kind(**arguments)
    except InputError as error:
        raise InputError(f"In {place}, {error}" if place else str(error)) from None
