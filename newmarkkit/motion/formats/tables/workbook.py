"""Workbooks of several sheets, among them the results that DEEPSOIL exports."""

import re
from collections.abc import Callable, Sequence
from dataclasses import replace

from newmarkkit.errors import InputError
from newmarkkit.files.limits import TooLarge
from newmarkkit.files.table import NoTable
from newmarkkit.motion.formats.channel import Channel, faulty
from newmarkkit.motion.formats.needs import NotAcceleration

Sheets = dict[str, list[str]]
SheetReader = Callable[[Sequence[str], str], list[Channel]]


def read(sheets: Sheets, read_sheet: SheetReader) -> list[Channel]:
    """Read the accelerations on every sheet, passing over notes and other quantities."""
    if _is_deepsoil(sheets):
        # Its other sheets are tables by depth or by layer.
        histories = {name: lines for name, lines in sheets.items() if _has_times(lines)}
        return [replace(channel, format="DEEPSOIL") for channel in _read(histories, read_sheet)]
    return _read(sheets, read_sheet)


def _is_deepsoil(sheets: Sheets) -> bool:
    layers = [name for name in sheets if re.fullmatch(r"Layer \d+", name)]
    if not layers or not ("Profile" in sheets or "Input Motion" in sheets):
        return False
    return all(_has_times(sheets[name]) for name in layers)


def _has_times(lines: Sequence[str]) -> bool:
    return any(line.lstrip().lower().startswith("time") for line in lines[:3])


def _read(sheets: Sheets, read_sheet: SheetReader) -> list[Channel]:
    found = {}
    refusals = []
    for name, lines in sheets.items():
        try:
            found[name] = read_sheet(lines, name)
        except NoTable:
            continue
        except NotAcceleration as error:
            refusals.append(error)
        except TooLarge:
            raise
        except InputError as error:
            found[name] = [faulty("", error)]
    if not found:
        raise refusals[0] if refusals else NoTable()
    if len(found) == 1 and not refusals:
        return found.popitem()[1]
    labelled = []
    for name, channels in found.items():
        for channel in channels:
            label = f"{name}: {channel.label}" if len(channels) > 1 else name
            labelled.append(replace(channel, label=label))
    return labelled
