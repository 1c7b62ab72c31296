"""From a file's content to its format and its channels."""

from collections.abc import Sequence
from dataclasses import replace

from newmarkkit.errors import InputError
from newmarkkit.files.source import File, reading
from newmarkkit.files.table import NoTable
from newmarkkit.files.text import pages
from newmarkkit.motion.formats import seismo
from newmarkkit.motion.formats.agencies import (
    afad,
    cosmos,
    csmip,
    cwb,
    esm,
    geonet,
    knet,
    peer,
    smc,
)
from newmarkkit.motion.formats.channel import Channel, faulty
from newmarkkit.motion.formats.tables import columns as tables
from newmarkkit.motion.formats.tables.preamble import own_name

# The order matters: GeoNet and CSMIP open with the same two words.
TEXT_FORMATS = (cosmos, smc, geonet, csmip, knet, esm, afad, cwb, peer)


def channels_in(file: File, content: bytes, *, units_given: bool, wrapped: bool) -> list[Channel]:
    """Read every channel. Once a format is recognised, its error is the one reported."""
    if seismo.is_sac(content):
        with reading("SAC"):
            return seismo.read_sac(content)
    if seismo.is_miniseed(content):
        with reading("miniSEED"):
            return seismo.read_miniseed(content, file, units_given)
    sheets = pages(content)
    if len(sheets) == 1:
        return _in_lines(*sheets.values(), wrapped=wrapped)
    found = {}
    for sheet, lines in sheets.items():
        try:
            found[sheet] = _in_lines(lines, wrapped=wrapped)
        except NoTable:
            continue
        except InputError as error:
            found[sheet] = [faulty("", error)]
    if not found:
        raise NoTable
    if len(found) == 1:
        return found.popitem()[1]
    return [
        replace(channel, label=f"{sheet}: {channel.label}" if len(channels) > 1 else sheet)
        for sheet, channels in found.items()
        for channel in channels
    ]


def _in_lines(lines: Sequence[str], *, wrapped: bool) -> list[Channel]:
    # A record's name may look like any agency's header.
    if own_name(lines[0]) is None:
        for reader in (peer,) if lines[0] == peer.OWN_BANNER else TEXT_FORMATS:
            if reader.recognises(lines):
                with reading(f"{reader.NAME} format"):
                    return reader.read(lines)
    return tables.read(lines, wrapped)
