"""From a file's content to its format and its channels."""

from __future__ import annotations

import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from newmarkkit.errors import InputError
from newmarkkit.files.atomic import PathLike
from newmarkkit.files.source import File, open_zip, reading
from newmarkkit.files.table import NoTable
from newmarkkit.files.text import pages, text_lines
from newmarkkit.motion.formats import saved, seismo
from newmarkkit.motion.formats.agencies import (
    afad,
    asa,
    cosmos,
    csmip_volume1,
    csmip_volume2,
    csmnc,
    cwb,
    esm,
    geonet,
    itaca,
    jma,
    knet,
    peer,
    sac_text,
    shake,
    slist,
    smc,
)
from newmarkkit.motion.formats.channel import Channel, Format
from newmarkkit.motion.formats.tables import columns, size, unknown, workbook

# The order matters: GeoNet, USC, RENADIC and CSMIP open with the same words.
TEXT_FORMATS = (
    cosmos.COSMOS,
    smc.SMC,
    geonet.GEONET,
    csmip_volume2.CSMIP,
    csmip_volume2.USC,
    csmip_volume1.RENADIC,
    csmip_volume1.CSMIP,
    csmip_volume1.USC,
    csmip_volume1.BHRC,
    knet.KNET,
    esm.ESM,
    itaca.ITACA,
    csmnc.CSMNC,
    afad.AFAD,
    cwb.CWB,
    asa.ASA,
    jma.JMA,
    slist.TSPAIR,
    slist.SLIST,
    sac_text.SAC_TEXT,
    shake.SHAKE,
    peer.PEER,
)
# Anyone's script may write these, with any unit in the header.
WRITTEN_BY_USERS = (peer.PEER, shake.SHAKE, slist.SLIST, slist.TSPAIR, sac_text.SAC_TEXT)
# Enough for the lines by which any format is known.
OPENING_BYTES = 16_000
_FLAC_HISTORY = re.compile(r"\s*History\s+\S+\s+vs\s")


def format_of(path: PathLike) -> str | None:
    """Name a file's format from its opening alone, or return None for a table or anything else."""
    try:
        with Path(path).open("rb") as file:
            return format_by_opening(file.read(OPENING_BYTES))
    except OSError:
        return None


def format_by_opening(content: bytes) -> str | None:
    """As `format_of`, for a file's bytes."""
    if seismo.is_sac(content):
        return "SAC"
    if seismo.is_miniseed(content):
        return "miniSEED"
    with suppress(InputError):
        if known := _text_format(text_lines(content[:OPENING_BYTES])):
            return known.name
    return None


def _text_format(lines: Sequence[str]) -> Format | None:
    # The name in a saved file may look like any agency's header.
    if saved.name_in_csv(lines[0]) is not None:
        return None
    candidates = [peer.PEER] if lines[0] == saved.AT2_BANNER else TEXT_FORMATS
    return next((known for known in candidates if known.recognises(lines)), None)


def channels_in(file: File, content: bytes, *, units_given: bool, wrapped: bool) -> list[Channel]:
    """Read every channel. Once a format is recognised, its error is the one reported."""
    if seismo.is_sac(content):
        with reading("SAC"):
            return _named("SAC", seismo.read_sac(content))
    if seismo.is_miniseed(content):
        with reading("miniSEED"):
            return _named("miniSEED", seismo.read_miniseed(content, file, units_given))
    is_text = open_zip(content) is None
    if is_text and size.could_be_too_long(content) and _has_no_count(content):
        size.check_length(content, wrapped)

    def read_sheet(lines: Sequence[str], sheet: str) -> list[Channel]:
        if known := _text_format(lines):
            with reading(f"{known.name} format"):
                channels = _named(known.name, known.read(lines))
            if known in WRITTEN_BY_USERS:
                return channels
            return [replace(each, units_certain=each.factor is not None) for each in channels]
        return _named(_kind_of_table(lines, sheet), columns.read(lines, wrapped, sheet))

    sheets = pages(content)
    try:
        if len(sheets) == 1:
            sheet, lines = sheets.popitem()
            return read_sheet(lines, sheet)
        return workbook.read(sheets, read_sheet)
    except NoTable:
        if not is_text:
            raise
        raise unknown.unknown_format("it holds no rows of numbers") from None


def _has_no_count(content: bytes) -> bool:
    """Tell a table from an agency's file, whose reader checks the header's count first."""
    return format_by_opening(content) in (None, jma.JMA.name)


def _kind_of_table(lines: Sequence[str], sheet: str) -> str:
    if sheet:
        return "XLSX table"
    if any(map(_FLAC_HISTORY.match, lines[:3])):
        return "FLAC history"
    return "text table"


def _named(name: str, channels: list[Channel]) -> list[Channel]:
    return [replace(channel, format=name) for channel in channels]
