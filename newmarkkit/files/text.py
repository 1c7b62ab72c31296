"""From bytes to lines of text, however they were saved: as text or as a workbook."""

import codecs
import io
import re
import unicodedata
import warnings
import zipfile
from typing import Any

from newmarkkit.errors import InputError
from newmarkkit.files.limits import check_limit
from newmarkkit.files.source import open_zip, unpacking

# How much of a file's opening shows whether it is UTF-16, and whether it is binary.
BYTES_SAMPLED = 400
CHARACTERS_SAMPLED = 2000
# In UTF-16 text, at least this share of the high bytes are zero, and at most that of the low ones.
LEAST_HIGH_ZEROS = 0.5
MOST_LOW_ZEROS = 0.1
# UTF-32 comes first, because its little-endian mark begins like that of UTF-16.
MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
OTHER_FILES = {
    b"\xd0\xcf\x11\xe0": "an old XLS workbook or a locked one; save it as XLSX or CSV",
    b"%PDF": "a PDF; get the numbers as text, CSV or XLSX",
    b"\x1f\x8b": "a gzip archive; unpack it first",
    b"Rar!": "a RAR archive; unpack it first",
    b"7z\xbc\xaf": "a 7z archive; unpack it first",
    b"\x89HDF": "an HDF5 file; export the numbers as text or CSV",
    b"\x93NUMPY": "a NumPy array; give nk.Record what numpy.load returns, or export it as text",
    b"MATLAB 7.3 MAT": "a MATLAB file; export the numbers as text or CSV",
    b"MATLAB 5.0 MAT": "a MATLAB file; export the numbers as text or CSV",
}
LOOKALIKES = {"\xa0": " ", "\u202f": " ", "\ufeff": "", "\u200b": "", "\x1a": ""}
ROWS_IN_A_SHEET = 1_048_576
# As a share of the opening characters of a text file.
MOST_CONTROL_CHARACTERS = 0.04


def decode(content: bytes) -> str:
    """Decode by the byte-order mark, or else as UTF-16, UTF-8 or a legacy code page.

    Digits, signs and separators are the same in every legacy code page, so taking them all
    for the Western one can spoil a place name but never a number.
    """
    for mark, encoding in MARKS.items():
        if content.startswith(mark):
            return content.decode(encoding, "replace")
    # In UTF-16 with no mark, every other byte of plain text is zero.
    even = content[0:BYTES_SAMPLED:2]
    odd = content[1:BYTES_SAMPLED:2]
    for high, low, encoding in ((odd, even, "utf-16-le"), (even, odd, "utf-16-be")):
        if high.count(0) > LEAST_HIGH_ZEROS * len(high) and low.count(0) < MOST_LOW_ZEROS * len(
            low
        ):
            return content.decode(encoding, "replace")
    try:
        return content.decode()
    except UnicodeDecodeError:
        return content.removeprefix(codecs.BOM_UTF8).decode("cp1252", "replace")


def text_lines(content: bytes) -> list[str]:
    """Split a text file into lines. The last is empty if the file ends with a line end."""
    for mark, what in OTHER_FILES.items():
        if content.startswith(mark):
            raise InputError(f"This is {what}.")
    text = decode(content)
    if _is_binary(text):
        raise InputError("This is a binary file of an unknown kind; export it as text or CSV.")
    text = _as_typed(text)
    # CR CR LF is one line end, left by a transfer that converted the file twice.
    text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    body = text.rstrip("\0\n\t ")
    if not body:
        raise InputError("It is empty; check that it was saved or downloaded in full.")
    check_limit("lines in a file", body.count("\n"))
    lines = body.split("\n")
    if len(body) < len(text):
        lines.append("")
    return lines


def _is_binary(text: str) -> bool:
    # Fortran programs pad their titles with runs of NUL, so a run counts once.
    start = re.sub("\0+", "\0", text[:CHARACTERS_SAMPLED].rstrip("\0\r\n \x1a"))
    controls = re.findall("[\0-\x08\x0e-\x19]", start)
    return len(controls) > MOST_CONTROL_CHARACTERS * len(start)


def is_workbook(archive: zipfile.ZipFile) -> bool:
    """Tell an office document from a zip of files."""
    return not {"xl/workbook.xml", "[Content_Types].xml", "mimetype"}.isdisjoint(archive.namelist())


def pages(content: bytes) -> dict[str, list[str]]:
    """Return the lines of each visible sheet by its name, or those of a text file under "".

    A sheet's rows become lines with tabs between the cells, so one reader serves both.
    """
    archive = open_zip(content)
    if archive is None:
        return {"": text_lines(content)}
    if "xl/workbook.xml" not in archive.namelist():
        raise InputError("This is not an XLSX workbook; save the table as XLSX or CSV.")
    check_limit("bytes in an unpacked workbook", sum(e.file_size for e in archive.infolist()))
    import openpyxl

    with unpacking("workbook"), warnings.catch_warnings():
        # Its warnings are about styles and extensions, which hold no values.
        warnings.simplefilter("ignore")
        book = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True)
        return {s.title: _sheet_lines(s) for s in book.worksheets if s.sheet_state == "visible"}


def _sheet_lines(sheet: Any) -> list[str]:
    # Some programs state a wrong size, which would cut the sheet short.
    sheet.reset_dimensions()
    lines = []
    cells = 0
    size = 0
    for row in sheet.iter_rows(values_only=True):
        lines.append("\t".join(map(_cell_text, row)))
        cells += len(row)
        size += len(lines[-1])
        check_limit("cells in a table", cells)
        check_limit("bytes in an unpacked workbook", size)
        if len(lines) > ROWS_IN_A_SHEET:
            raise ValueError("more rows than a sheet can have")
    return [*lines, ""]


def _cell_text(value: Any) -> str:
    if value is None:
        return ""
    if not isinstance(value, str):
        return str(value)
    return re.sub(r"[\t\r\n]", " ", _as_typed(value))


def _as_typed(text: str) -> str:
    """Replace the typeset minus signs, wide digits and invisible marks of pasted numbers."""
    for old, new in LOOKALIKES.items():
        text = text.replace(old, new)
    if text.isascii():
        return text
    text = re.sub("[＋-９]", lambda wide: unicodedata.normalize("NFKC", wide[0]), text)
    return re.sub("−(?=[0-9.,])", "-", text)
