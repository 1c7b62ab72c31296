"""The files of a library, in a folder or a zip, and what can be told without reading samples."""

from __future__ import annotations

import io
import os
import re
import zipfile
from collections import Counter
from pathlib import Path, PurePosixPath

from newmarkkit.errors import InputError
from newmarkkit.files.source import File, as_file, in_folder, in_zip, open_zip, reading, unpacking
from newmarkkit.files.text import decode, is_workbook
from newmarkkit.files.titles import unit_in
from newmarkkit.motion.formats.meaning import is_vertical_file
from newmarkkit.motion.libraries.peer import REPORT_NAME

# Enough for a short header and the first rows beneath it.
HEAD_BYTES = 1500
LONGEST_PLAIN_HEADER = 6

VERTICAL = "vertical"
NOT_ACCELERATION = "not acceleration"
NOT_A_RECORD = "not a record"
HORIZONTAL = "horizontal"
UNKNOWN = "unknown"

_OTHER_QUANTITY_ENDING = re.compile(r"(?i)\.([vd]t2|vel|disp?)$")
_DOCUMENT = re.compile(
    r"(?i)(^|/)_?(read_?me|licen[cs]e)[^/]*$|\.(pdf|docx?|md|html?|xml|png|jpe?g|py|ipynb|json)$"
)
_VERTICAL_WORDS = r"up|down|dwn|u-?d|vert(?:ical)?|[vz]|[a-z][nlgh]z"
_VERTICAL_NAME = re.compile(rf"(?i)(^|[-_. ])({_VERTICAL_WORDS})$")
_OTHER_QUANTITY_NAME = re.compile(r"(?i)[-_. ](dis$|(vel(ocity)?|disp|displacement)($|[-_. ]))")
_PEER_COUNT_LINE = re.compile(r"(?i)NPTS.*DT")
# A header with any of these words is for the full reader to judge.
_TELLING = re.compile(
    rf"(?i)(?<![a-z])({_VERTICAL_WORDS})(?![a-z])|vel|disp|period|freq|spectr|str(ain|ess)|count"
)
_CELLS = re.compile(r"[\s,;]+")


class Folder:
    """The files in a folder or zip, by their paths within it. It never writes."""

    def __init__(self, path: Path) -> None:
        self._path = path
        self._files: dict[str, File] = {}
        # The zip of each file that is in one, and its name there.
        self._zipped: dict[str, tuple[zipfile.ZipFile, str]] = {}
        self._heads: dict[str, str] = {}
        with reading(path.name):
            if os.path.isdir(path):  # noqa: PTH112 (never raises)
                self._add_folder()
            else:
                archive = open_zip(as_file(path).read())
                if archive is None or is_workbook(archive):
                    raise InputError(
                        "This is neither a folder nor a zip. Give the folder that holds it, or "
                        "open one record with nk.read_record."
                    )
                self._add_zip(archive, "", Counter())
        self.names = list(self._files)

    def _add_folder(self) -> None:
        """List the files, and then those of any PEER download that is still in its zip."""
        downloads = {}
        for file in in_folder(self._path):
            if archive := _as_download(file):
                downloads[file.name] = archive
            else:
                self._files[file.name] = file
        spent: Counter[str] = Counter()
        for name, archive in downloads.items():
            self._add_zip(archive, f"{name}/", spent)

    def _add_zip(self, archive: zipfile.ZipFile, prefix: str, spent: Counter[str]) -> None:
        files = in_zip(archive, "", spent)
        # A zip of a folder should give the same names as that folder.
        tops = {file.name[: file.name.find("/") + 1] for file in files}
        top = tops.pop() if len(tops) == 1 else ""
        for file in files:
            name = prefix + file.name.removeprefix(top)
            self._files[name] = file
            self._zipped[name] = (archive, file.name)

    def read(self, name: str) -> bytes:
        """Return a whole file."""
        with reading(name):
            return self._files[name].read()

    def source(self, name: str) -> Path | io.BytesIO:
        """Return a file in a form that `read_record` takes."""
        if name not in self._zipped:
            return self._path / name
        stream = io.BytesIO(self.read(name))
        stream.name = name
        return stream

    def head(self, name: str) -> str:
        """Return the start of a file as text, or "" if it cannot be opened."""
        if name not in self._heads:
            try:
                self._heads[name] = decode(self._first_bytes(name))
            except (OSError, InputError):
                self._heads[name] = ""
        return self._heads[name]

    def _first_bytes(self, name: str) -> bytes:
        if name in self._zipped:
            archive, name_in_zip = self._zipped[name]
            with unpacking("zip"), archive.open(name_in_zip) as member:
                return member.read(HEAD_BYTES)
        path = self._path / name
        if not path.is_file():  # opening a pipe would wait for ever
            return b""
        with path.open("rb") as file:
            return file.read(HEAD_BYTES)


def _as_download(file: File) -> zipfile.ZipFile | None:
    """Open a file if it is a zip with a PEER search report in it."""
    if not file.name.lower().endswith(".zip"):
        return None
    try:
        archive = open_zip(file.read())
    except InputError:
        return None  # it is reported when it is tried as a record
    if archive is not None and any(map(REPORT_NAME.search, archive.namelist())):
        return archive
    return None


def kind_of(folder: Folder, name: str, *, dt_known: bool, units_known: bool) -> str:
    """Tell what a file holds from its name and its first lines.

    HORIZONTAL means one horizontal record, which can be read later. UNKNOWN means that only
    reading it all can tell, as for an agency's file with several channels.
    """
    if _OTHER_QUANTITY_ENDING.search(name):
        return NOT_ACCELERATION
    if _DOCUMENT.search(name):
        return NOT_A_RECORD
    lines = [line for line in folder.head(name).splitlines()[:-1] if line.strip()]
    if len(lines) > 3 and _PEER_COUNT_LINE.search(lines[3]) and "UNITS OF" in lines[2].upper():
        return _kind_of_peer_file(lines)
    if not _is_one_series(lines, dt_known, units_known):
        return UNKNOWN
    # A plain table seldom says what it holds, but its name may.
    stem = PurePosixPath(name).stem
    if _VERTICAL_NAME.search(stem) or _VERTICAL_NAME.search(name) or is_vertical_file(name):
        return VERTICAL
    if _OTHER_QUANTITY_NAME.search(stem):
        return NOT_ACCELERATION
    return HORIZONTAL


def _kind_of_peer_file(lines: list[str]) -> str:
    if re.match(r"(?i)\s*(velocity|displacement)", lines[2]):
        return NOT_ACCELERATION
    component = lines[1].rpartition(",")[2]
    if lines[0].startswith("PEER") and _VERTICAL_NAME.fullmatch(component.strip()):
        return VERTICAL
    if _TELLING.search(" ".join([lines[0], component, *lines[2:4]])):
        return UNKNOWN
    return HORIZONTAL


def _is_one_series(lines: list[str], dt_known: bool, units_known: bool) -> bool:
    """Tell a column of accelerations, with or without times, that needs nothing more said."""
    rows = [_numbers(line) for line in lines[: LONGEST_PLAIN_HEADER + 3]]
    header = [line for line, row in zip(lines, rows, strict=False) if not row]
    rows = [row for row in rows if row]
    if len(rows) < 3 or _TELLING.search(" ".join(header)):
        return False
    if not units_known and not _states_units(header):
        return False
    widths = {len(row) for row in rows}
    if widths == {1}:
        return dt_known
    if widths != {2}:
        return False
    first_step = rows[1][0] - rows[0][0]
    second_step = rows[2][0] - rows[1][0]
    return first_step > 0 and abs(second_step - first_step) < 0.05 * first_step


def _numbers(line: str) -> list[float]:
    try:
        return [float(cell) for cell in _CELLS.split(line.strip())]
    except ValueError:
        return []


def _states_units(header: list[str]) -> bool:
    if not header:
        return False
    unit = unit_in(re.split(r"[,;\t]", header[-1])[-1])
    return unit is not None and unit.quantity == "acceleration"
