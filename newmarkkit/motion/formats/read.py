"""Opening record files."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

from newmarkkit._checks import one_of, positive
from newmarkkit.errors import InputError, warn
from newmarkkit.files.source import Source, as_file, reading
from newmarkkit.files.text import decode
from newmarkkit.files.titles import unit_factor
from newmarkkit.files.walk import Failures, as_folder, walk
from newmarkkit.motion.formats import choice
from newmarkkit.motion.formats.channel import Answers, Channel, lacking, to_record
from newmarkkit.motion.formats.meaning import is_vertical_file
from newmarkkit.motion.formats.needs import UNIT_NAMES, NeedsInput
from newmarkkit.motion.formats.recognise import OPENING_BYTES, channels_in
from newmarkkit.motion.formats.seismo import is_stationxml
from newmarkkit.motion.formats.tables.columns import ALONG_ROWS
from newmarkkit.motion.record import Record

# Other endings, such as K-NET's .EW, tell one component from another and so stay in the name.
ENDING = re.compile(r"(?i)\.(at2|txt|csv|tsv|xlsx|dat|asc|acc|smc|v[12][ac]?|sac|m(ini)?seed)$")
_FILE_NAME = re.compile(r"\w\.[A-Za-z]\w{1,5}\b")
MOST_LISTED = 60


class _Found(NamedTuple):
    """A channel, the file that it is in, and whether that file has others."""

    file: str
    channel: Channel
    alone: bool

    def name(self, *, ending: bool = False) -> str:
        channel = self.channel
        if channel.name is not None and self.alone and not ending:
            return channel.name
        name = self.file if ending else ENDING.sub("", self.file)
        if not (self.alone and name):
            return f"{name} {channel.label}".strip()
        return f"{name} (vertical)" if channel.vertical else name

    def label_among_files(self) -> str:
        return self.file if self.alone else f"{self.file}: {self.channel.label}"


def read_record(
    path: Source,
    channel: str | int | None = None,
    dt: float | None = None,
    units: str | None = None,
    *,
    resample: bool = False,
) -> Record:
    """Read one acceleration history, recognising the format by its content.

    The formats are PEER AT2, CSMIP V1 and V2, COSMOS, USGS SMC, USC, K-NET and KiK-net, JMA, ESM,
    ITACA, AFAD, GeoNet V2A, Taiwan CWB, RENADIC, BHRC, ASA, CSMNC, SAC text, SLIST and TSPAIR;
    the output of SHAKE, DEEPSOIL and FLAC; tables in text, CSV or XLSX; and, with ObsPy, miniSEED
    and binary SAC. The file's sign is kept.

    Parameters
    ----------
    path
        A path, an open file, or a file's bytes. It may be a zip.
    channel
        Which of several channels: a label such as "90 Deg" or "N-S", or a number counted from 1.
        "rows" reads a table as one series wrapped along its rows.
    dt
        Time step in s, for a file that does not state it; with `resample`, the new step.
    units
        Unit of the samples, for a file that does not state it: "g", "m/s2", "cm/s2", "gal",
        "mm/s2", "in/s2", "ft/s2", "mg", "%g" or "nm/s2".
    resample
        Whether to interpolate unevenly spaced samples onto `dt`, or else their median step.

    Returns
    -------
    Record
        In g, and named after the file. `vertical` is set if the file says so. `origin` gives the
        file and its format, and ends in "uncorrected" if the record is as recorded.

    Raises
    ------
    NeedsInput
        If one of the arguments above must be added. Nothing is guessed.
    InputError
        If the file is not acceleration, is cut short, has a gap, or contradicts `dt` or `units`.

    Examples
    --------
    >>> record = read_record(b"0.0 98.0665 -49.03325", dt=0.01, units="gal")
    >>> record.acceleration.round(6).tolist()
    [0.0, 0.1, -0.05]
    """
    answers = _answers(dt, units, resample)
    file = as_file(path)
    if as_folder(path):
        raise InputError(f"{path!s} is a folder; name one file in it, or use nk.read_records.")
    failures: Failures = []
    wrapped = isinstance(channel, str) and channel == ALONG_ROWS
    found = list(_search(path, answers, failures, wrapped=wrapped))
    if not found:
        raise _nothing_read(file.name, failures)
    with reading(file.name):
        chosen = _choose(found, channel, answers)
    with reading(chosen.file):
        record = to_record(chosen.channel, answers, chosen.name(), chosen.file)
    if failures and channel is None:
        warn(_report(f"Read {chosen.file}, but not", failures))
    return record


def read_records(
    path: Source, dt: float | None = None, units: str | None = None, *, resample: bool = False
) -> list[Record]:
    """Read every channel of a file, or of all the files in a folder or a zip.

    One `ValidityWarning` lists each file of a folder or zip that could not be read, with the
    reason; the rest are returned. Vertical channels are included, with `vertical` set.

    Parameters
    ----------
    path
        A path, an open file, or a file's bytes. Folders and zips within it are searched too.
    dt, units, resample
        As for `read_record`. In a folder or zip they serve only the files that lack them.

    Returns
    -------
    list of Record
        Files in order of name, and channels in file order.
    """
    answers = _answers(dt, units, resample)
    file = as_file(path)
    failures: Failures = []
    found = list(_search(path, answers, failures))
    single = not as_folder(path) and all(item.file == file.name for item in found)
    answers = replace(answers, binding=single)
    names = Counter(item.name() for item in found)
    records = []
    for item in found:
        try:
            with reading(item.file if item.alone else f"{item.file}, {item.channel.label}"):
                name = item.name(ending=names[item.name()] > 1)
                records.append(to_record(item.channel, answers, name, item.file))
        except InputError as error:
            if single and (item.alone or not item.channel.fault):
                raise
            failures.append(error)
    if not records:
        raise _nothing_read(file.name, failures)
    if failures:
        noun = "record" if len(records) == 1 else "records"
        warn(_report(f"Read {len(records)} {noun}, but not", failures))
    return records


def _answers(dt: float | None, units: str | None, resample: bool) -> Answers:
    examples = ", ".join(map(repr, UNIT_NAMES))
    return Answers(
        dt=None if dt is None else positive("dt", dt, "give a time step above zero, in s"),
        factor=None if units is None else unit_factor("units", units, "acceleration", examples),
        resample=one_of("resample", resample, (False, True)),
        binding=True,
    )


def _search(
    path: Source, answers: Answers, failures: Failures, *, wrapped: bool = False
) -> Iterator[_Found]:
    """Yield the channels of a file, folder or zip. Errors within the last two go to `failures`."""
    for file, content, alone in walk(path, failures):
        if not alone and _lists_files(content):
            continue
        try:
            with reading(file.name):
                if not is_stationxml(content):
                    given = answers.factor is not None and alone
                    channels = channels_in(file, content, units_given=given, wrapped=wrapped)
                    yield from _found_in(file.name, channels)
                elif alone:
                    raise InputError("This is StationXML; open the miniSEED file beside it.")
        except InputError as error:
            if alone:
                raise
            failures.append(error)


def _lists_files(content: bytes) -> bool:
    """Tell a table of metadata, with a column of file names, from the records beside it."""
    titles, _, rows = decode(content[:OPENING_BYTES]).partition("\n")
    cells = [cell.strip(' "\r').lower() for cell in re.split("[,;\t]", titles)]
    return len(cells) > 1 and "file" in cells and bool(_FILE_NAME.search(rows.partition("\n")[0]))


def _found_in(file: str, channels: list[Channel]) -> list[_Found]:
    if len(channels) == 1:
        (channel,) = channels
        says_nothing = channel.format.endswith("table") and channel.name is None
        # A table with no titles may show only by its file's name that it is vertical.
        if says_nothing and is_vertical_file(file):
            channel = replace(channel, vertical=True)
        return [_Found(file, channel, alone=True)]
    labels = choice.distinct([channel.label for channel in channels])
    return [
        _Found(file, replace(channel, label=label), alone=False)
        for label, channel in zip(labels, channels, strict=True)
    ]


def _choose(found: list[_Found], channel: object, answers: Answers) -> _Found:
    if channel is None and len(found) == 1:
        return found[0]
    labels = [item.channel.label for item in found]
    if len({item.file for item in found}) > 1:
        labels = [item.label_among_files() for item in found]
    labels = choice.distinct(labels)
    if (index := choice.find(labels, channel)) is not None:
        return found[index]
    if len(found) == 1:
        known = f", {labels[0]!r:.60}" if labels[0] else ""
        raise InputError(f"channel is {channel!r:.60}, but it has only one{known}; leave it out.")
    listed = ", ".join(f"{label!r:.80}" for label in labels[:MOST_LISTED])
    if len(labels) > MOST_LISTED:
        listed += ", …"
    opening = "" if channel is None else f"channel is {channel!r:.60}. "
    message = f"{opening}It has {len(found)} channels; add channel= with one of {listed}."
    verticals = [label for label, item in zip(labels, found, strict=True) if item.channel.vertical]
    if "column" in labels[0] and found[0].channel.times is None:
        message += f" If the values are one series wrapped along the rows, use {ALONG_ROWS!r}."
        labels.append(ALONG_ROWS)
    # Ask at once for whatever would be needed whichever channel is chosen.
    each = [lacking(item.channel, answers) for item in found]
    shared = {key: why for key, why in each[0].items() if all(key in needs for needs in each)}
    message = " ".join([message, *shared.values()])
    raise NeedsInput(message, ["channel", *shared], labels, verticals)


def _report(opening: str, failures: Failures) -> str:
    return "\n- ".join([f"{opening} the following:", *map(str, failures)])


def _nothing_read(name: str, failures: Failures) -> InputError:
    opening = f"{name or 'The file'}: No record could be read"
    if not failures:
        return InputError(f"{opening}, because it holds no record files; check the path.")
    return InputError(_report(f"{opening} from", failures))
