from decimal import Decimal
from fractions import Fraction
from io import BytesIO

import numpy as np
import openpyxl
import pandas as pd
import pytest

from newmarkkit.files.sheets import xlsx_bytes


@pytest.mark.parametrize(
    ("value", "expected", "kind"),
    [
        (np.int64(3), 3, "n"),
        (np.uint8(200), 200, "n"),
        (np.float32(0.1), 0.1, "n"),
        (np.float64(-2.5), -2.5, "n"),
        (np.bool_(True), True, "b"),
        (False, False, "b"),
        (Decimal("1.25"), 1.25, "n"),
        (Fraction(1, 4), 0.25, "n"),
        (np.float32("inf"), "inf", "s"),
        (Decimal("NaN"), None, "n"),
        (pd.NA, None, "n"),
        (np.timedelta64(3, "s"), "3 seconds", "s"),
        ("=1+1", "=1+1", "s"),
        ("12", "12", "s"),
    ],
    ids=repr,
)
def test_numbers_of_every_type_stay_numbers_and_text_stays_text(value, expected, kind):
    table = pd.DataFrame({"mixed": pd.Series(["words", value], dtype=object)})
    cell = openpyxl.load_workbook(BytesIO(xlsx_bytes({"Table": table})))["Table"]["A3"]
    assert (cell.value, cell.data_type) == (expected, kind)


@pytest.mark.parametrize("dtype", ["Int64", "Float32", "float32", "int8"])
def test_typed_columns_stay_numbers(dtype):
    table = pd.DataFrame({"count": [1, 2]}, dtype=dtype)
    sheet = openpyxl.load_workbook(BytesIO(xlsx_bytes({"Table": table})))["Table"]
    assert [cell.value for cell in sheet["A"]] == ["count", 1, 2]
