import pytest

import newmarkkit as nk


@pytest.fixture
def printed(tmp_path):
    path = tmp_path / "printed.csv"
    path.write_text(
        "key,quantity,printed,decimals,status,note\n"
        "ky,ky (g),0.10,,reproduced,\n"
        "slip,<b>Slip</b> (m),,3,illustrated,Stand-in record\n"
    )
    return path


def test_rows_are_written_to_the_printed_digits(printed):
    result = nk.status_table(printed, {"ky": 0.1049, "slip": 0.28})
    assert result.table.computed.tolist() == ["0.10", "0.280"]
    assert result.table.printed.tolist() == ["0.10", "not printed"]
    assert "&lt;b&gt;Slip" in result._repr_html_()


def test_a_reproduced_value_must_round_to_the_printed_one(printed):
    with pytest.raises(nk.InputError, match="ky is marked reproduced"):
        nk.status_table(printed, {"ky": 0.1051, "slip": 0.28})


def test_every_row_needs_a_value(printed):
    with pytest.raises(nk.InputError, match="slip"):
        nk.status_table(printed, {"ky": 0.1})
