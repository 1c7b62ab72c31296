import numpy as np
import pytest

import newmarkkit as nk
from newmarkkit.errors import gathered
from tests.hazard.formats import samples

H = nk.hazard
BRAY = {"model": nk.empirical.bray_macedo_2019, "period": 0.3}
TWO_COLUMNS = "".join(f"{x} {samples.rate(x)}\n" for x in samples.LEVELS).encode()


def centimetres(site, ky=0.1, **options):
    with gathered():
        return f"{100 * H.slip_hazard(site, ky, **BRAY | options).slip(2475):.2f} cm"


def test_the_readouts_and_curves_are_those_of_the_functions():
    explorer = nk.widgets.hazard_explorer()
    explorer.controls["ky"].value = 0.15
    explorer.controls["period"].value = 0.5
    explorer.controls["allowable"].value = 10
    site = H.example_site()
    ky = H.required_ky(site, 0.1, 2475, **BRAY | {"period": 0.5})
    assert explorer.readouts["Slip, 2,475 years"] == centimetres(site, 0.15, period=0.5)
    assert explorer.readouts["ky for 2,475 years"] == f"{ky:.3f} g"
    needed = explorer.tables["needed"]
    assert np.interp(10, needed["slip"], needed["2475"]) == pytest.approx(ky, rel=0.01)
    assert explorer.warnings == site.notes


def test_inches_and_a_quiet_site():
    quiet = H.HazardCurve([0.001, 0.01, 0.1], [0.1, 1e-3, 1e-6])
    explorer = nk.widgets.hazard_explorer(quiet, magnitude=6, allowable=0.1524, unit="in")
    assert explorer.values["period"] == 0
    assert explorer.values["allowable"] == pytest.approx(6)
    assert explorer.readouts["Slip, 475 years"] == "none"
    assert explorer.readouts["ky for 475 years"] == "under 0.005 g"
    assert set(explorer._axes()) == {"ky", "allowable"}


def test_several_uploaded_files_make_one_site():
    explorer = nk.widgets.hazard_explorer()
    files = {f"curve-{t}.csv": samples.openquake(t).encode() for t in samples.NAMES}
    explorer.controls["hazard"]._receive(list(files.items()))
    assert "choose a magnitude" in explorer.error
    explorer.controls["magnitude"].value = 7.0
    assert explorer.hazard.periods.tolist() == [0, 0.2, 1]
    assert explorer.readouts["Slip, 2,475 years"] == centimetres(explorer.hazard, magnitude=7)
    assert any("too short" in text for text in explorer.warnings)
    assert any("miss a peak" in text for text in explorer.warnings)
    assert explorer._axes()["period"].values[-1] == 0.75


def test_an_upload_asks_what_the_file_lacks_and_shows_no_stale_result():
    explorer = nk.widgets.hazard_explorer(magnitude=7)
    upload = explorer.controls["hazard"]
    upload._receive([("study.txt", TWO_COLUMNS)])
    assert not explorer.readouts
    assert upload._asked == {"period", "values"}
    upload._questions["values"].value = "rate"
    upload._questions["period"].value = "short"
    upload._open_button.click()
    assert "give a number" in upload._message.value
    upload._questions["period"].value = "0"
    upload._open_button.click()
    assert "It does serve Ts = 0 s" in explorer.error
    explorer.controls["period"].value = 0
    assert explorer.readouts["Slip, 2,475 years"] == centimetres(
        explorer.hazard, period=0, magnitude=7
    )
    upload._receive([("another.txt", TWO_COLUMNS)])
    assert explorer.hazard is None


@pytest.mark.parametrize("content", [b"<b>no hazard</b>", b"", None])
def test_a_bad_upload_is_reported_and_can_be_cancelled(content):
    explorer = nk.widgets.hazard_explorer()
    before = explorer.readouts
    upload = explorer.controls["hazard"]
    upload._receive([("<i>.csv", content)])
    assert "is not open" in explorer.error
    assert "&lt;i&gt;.csv" in upload._message.value
    upload._cancel_button.click()
    assert explorer.readouts == before


@pytest.mark.parametrize(
    "options", [{"model": nk.empirical.jibson_2007}, {"allowable": 15}, {"period": -1}]
)
def test_bad_input_is_refused(options):
    with pytest.raises(nk.InputError, match=next(iter(options))):
        nk.widgets.hazard_explorer(**options)
