import zipfile
from io import BytesIO

import pytest

from newmarkkit import InputError
from newmarkkit.files.text import pages
from tests.motion.formats.samples import workbook, zipped


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
@pytest.mark.parametrize("end", ["\n", "\r\n", "\r", "\r\r\n"])
def test_encodings_and_line_ends(encoding, end):
    lines = ["Séisme (m/s²)", "", "1.5", ""]
    assert pages(end.join(lines).encode(encoding)) == {"": lines}


def edited_workbook(old, new):
    with zipfile.ZipFile(BytesIO(workbook(A=[[1, "a\nb"], [], [None, 2.5]], B=[[3]]))) as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    assert any(old in part for part in parts.values())
    return zipped({name: part.replace(old, new) for name, part in parts.items()})


def test_a_wrong_stated_size_does_not_cut_a_sheet_short():
    assert pages(edited_workbook(b"A1:B3", b"A1:A1"))["A"] == ["1\ta b", "", "\t2.5", ""]


def test_hidden_sheets_are_left_out():
    assert list(pages(edited_workbook(b'"2" state="visible"', b'"2" state="hidden"'))) == ["A"]


def test_a_damaged_workbook_is_an_input_error():
    with pytest.raises(InputError, match="workbook is damaged"):
        pages(edited_workbook(b"</sheetData>", b""))
