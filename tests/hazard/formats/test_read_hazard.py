"""The agencies' layouts, on small files written from a power law."""

import json
import pickle
from contextlib import suppress

import pytest
from hypothesis import given
from hypothesis import strategies as st

import newmarkkit as nk
from newmarkkit.errors import gathered
from newmarkkit.files.limits import LIMITS
from newmarkkit.hazard import read_hazard
from tests.hazard.formats import samples as S

TABLES = {
    "OpenQuake": S.openquake(),
    "OpenQuake, oldest": S.openquake_oldest(),
    "OpenQuake spectra": S.openquake_spectra(),
    "New Zealand": S.new_zealand(),
    "New Zealand spectra": S.new_zealand_spectra(),
}
REPLIES = {
    form: S.usgs_reply(form) for form in ("old static", "old dynamic", "new static", "new dynamic")
}


def check(site, scale=1.0):
    assert site.curves
    for curve in site.curves:
        assert curve.level(1000) == pytest.approx(scale * S.AT_1000_YEARS[curve.period], rel=1e-5)


def question(*arguments, **answers):
    with pytest.raises(nk.NeedsInput) as caught:
        read_hazard(*arguments, **answers)
    return pickle.loads(pickle.dumps(caught.value))


@pytest.mark.parametrize("save", S.SAVES)
@pytest.mark.parametrize("layout", TABLES)
def test_each_layout_however_it_was_saved(layout, save):
    site = read_hazard(S.SAVES[save](TABLES[layout]))
    check(site)
    assert site.periods.tolist() == ([0] if layout == "OpenQuake" else [0, 0.2, 1])


@pytest.mark.parametrize("form", REPLIES)
def test_each_usgs_reply(form):
    site = read_hazard(REPLIES[form].encode())
    check(site)
    assert (site.periods.tolist(), site.vs30) == ([0, 0.2, 1], 760)


def test_curves_by_magnitude_become_a_disaggregation_at_each_level():
    found = read_hazard(REPLIES["new dynamic"].encode()).disaggregations_near(0.2)
    assert [d.level for d in found] == S.LEVELS
    assert [d.mean_magnitude for d in found] == pytest.approx([6.85] * 6)


def test_editions_in_one_reply_are_asked_about():
    reply = json.loads(REPLIES["old static"])
    for item, edition in zip(reply["response"], ("E2008", "E2014", "E2014", "E2014"), strict=True):
        item["metadata"]["edition"] = {"value": edition}
    content = json.dumps(reply).encode()
    assert question(content).choices == {"site": ("E2008", "E2014")}
    assert read_hazard(content, "E2014").periods.tolist() == [0.2, 1]


@pytest.mark.parametrize("save", S.SAVES)
def test_a_disaggregation_sums_rates_and_weights_realisations(save):
    content = S.SAVES[save](S.openquake_disaggregation())
    (mean,) = read_hazard(content).disaggregations
    assert mean.mean_magnitude == pytest.approx(0.8 * 6.25 + 0.2 * 6.75)
    assert (mean.level, 1 / mean.annual_rate) == pytest.approx((0.2, 474.56), rel=1e-5)
    (one,) = read_hazard(content, statistic="rlz-000").disaggregations
    assert one.mean_magnitude == pytest.approx(6.75)


def test_old_disaggregations_have_the_share_under_poe():
    rows = f"6.0,5.0,{S.chance(3e-3, 50)}\n7.0,5.0,{S.chance(1e-3, 50)}\n"
    old = f"#,,\"investigation_time=50.0, imt='SA', poe=0.1\"\nmag,dist,poe\n{rows}"
    oldest = f"# key='Mag,Dist',investigation_time=50.0,imt='SA(0.2)',poe='0.1',iml='0.5'\n{rows}"
    assert question(old.encode()).needs == ("period",)
    for source in (oldest.encode(), S.zipped({"rlz-0-SA(0.2)-sid-0-poe-0_Mag_Dist.csv": old})):
        (found,) = read_hazard(source).disaggregations
        assert (found.period, found.mean_magnitude) == pytest.approx((0.2, 6.25))
        assert 1 / found.annual_rate == pytest.approx(474.56, rel=1e-5)


@pytest.mark.parametrize("save", S.SAVES)
def test_usgs_disaggregations(save):
    (summary,) = read_hazard(S.SAVES[save](S.USGS_SUMMARY)).disaggregations
    assert (summary.period, summary.level, summary.mean_magnitude) == (0.2, 1.1, 6.85)
    assert 1 / summary.annual_rate == pytest.approx(2475)
    bins = S.SAVES[save](S.USGS_BINS)
    assert question(bins).needs == ("period",)
    assert read_hazard(bins, period=0).disaggregations[0].magnitudes == pytest.approx([6.1, 7.1])


def as_folder(files, folder):
    for name, text in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text, encoding="utf-8")
    return folder


@pytest.mark.parametrize("pack", [as_folder, lambda files, _: S.zipped(files)])
def test_a_usgs_run(pack, tmp_path):
    files = {
        "out/PGA/curves.csv": S.usgs(0, (1, 2)),
        "out/PGA/source/FAULT/curves.csv": S.usgs(0, (0.5, 0.5)),
        "out/PGA/curves-truncated.csv": S.usgs(0, (0.9, 0.9)),
        "out/PGV/curves.csv": S.usgs(0, (9, 9)),
        "out/SA0P2/curves.csv": S.usgs(0.2, (1, 2)),
        "out/SA0P2/disagg/South dam/summary.txt": S.USGS_SUMMARY,
        "out/SA0P2/disagg/South dam/data.csv": S.USGS_BINS,
        "out/config.json": '{"valueFormat": "ANNUAL_RATE"}',
    }
    source = pack(files, tmp_path)
    assert question(source).choices == {"site": ("North dam", "South dam")}
    assert read_hazard(source, 0).disaggregations == ()
    south = read_hazard(source, "south dam")
    check(south, 2)
    (found,) = south.disaggregations
    assert (found.shares.tolist(), found.level) == ([0.25, 0.75], 1.1)
    files["out/config.json"] = '{"valueFormat": "POISSON_PROBABILITY"}'
    assert question(pack(files, tmp_path), 0).needs == ("years",)


def test_a_usgs_curve_takes_its_measure_from_its_folder_or_asks(tmp_path):
    as_folder({"SA1P0/curves.csv": S.usgs(1.0), "SA1P0/gmm/ASK.csv": S.usgs(1.0)}, tmp_path)
    check(read_hazard(tmp_path / "SA1P0/curves.csv"))
    assert question(S.usgs(1.0, (1, 2)).encode()).needs == ("site", "period")
    with pytest.raises(nk.InputError, match="only one part"):
        read_hazard(tmp_path / "SA1P0/gmm/ASK.csv")


def test_an_openquake_export_is_joined_by_place_and_statistic():
    files = {
        "Mag_Dist-1.csv": S.openquake_disaggregation(11.5),
        "a.csv": S.openquake(0, scales=(1, 2)),
        "b.csv": S.openquake(1.0, scales=(1, 2)),
        "c.csv": S.openquake(0, "quantile-0.84", scales=(3, 4)),
        "hazard_map-mean.csv": "lon,lat,PGA-0.1,PGA-0.02\n10.5,45,0.2,0.4\n",
        "branches.csv": "rlz_id,branch_path,weight\n0,A~A,0.6\n1,A~B,0.4\n",
        "report.rst": "A report\n",
    }
    content = S.zipped(files)
    assert question(content).choices == {"site": ("lon 10.5, lat 45", "lon 11.5, lat 45")}
    mean = read_hazard(content, site=1)
    check(mean, 2)
    assert (mean.statistic, mean.periods.size, len(mean.disaggregations)) == ("mean", 2, 1)
    fractile = read_hazard(content, site=1, statistic=0.84)
    check(fractile, 4)
    assert "The disaggregation is that of mean." in fractile.notes
    assert question(content, 0, statistic=0.16).choices == {"statistic": ("mean", "0.84")}
    assert question(content, 2).needs == ("site",)


def test_the_only_statistic_is_taken_but_never_one_of_several():
    high = S.openquake(kind="quantile-0.84")
    assert read_hazard(high.encode()).statistic == "0.84"
    both = S.zipped({"a": high, "b": S.openquake(kind="rlz-007")})
    assert question(both).choices == {"statistic": ("0.84", "rlz-7")}


def test_several_vs30_are_asked_about():
    content = S.new_zealand(vs30s=(400, 200)).encode()
    assert question(content).choices == {"vs30": (200, 400)}
    check(read_hazard(content, vs30=200), 2)
    assert read_hazard(S.openquake().encode(), vs30=800).vs30 == 800


def test_one_spectrum_gives_no_curve():
    site = read_hazard(S.openquake_spectra([0.1]).encode())
    assert site.spectrum(475).name == "475-year uniform hazard spectrum at dam"
    assert site.spectrum(475)(0.2) == pytest.approx(S.level(474.56, 0.2), rel=1e-5)
    with pytest.raises(nk.InputError, match="only the spectrum at 475 years"):
        site.curve(0)


def test_a_certain_level_is_dropped():
    text = "# investigation_time=1.0, imt='PGA'\n"
    text += "lon,lat,poe-0.01,poe-0.1,poe-0.2\n0,0,1,0.6321206,0.1\n"
    curve = read_hazard(text.encode()).curve(0)
    assert (curve.levels[0], curve.annual_rates[0]) == pytest.approx((0.1, 1.0))


def test_a_damaged_file_in_a_folder_is_named_and_stays_in_the_notes():
    content = S.zipped({"a.csv": S.openquake(0), "b.csv": S.openquake(1.0)[:-2]})
    with pytest.warns(nk.ValidityWarning, match="b.csv: It stops in the middle"):
        site = read_hazard(content)
    assert "b.csv" in repr(site)


MAP = "# mean, investigation_time=50.0\nlon,lat,PGA-{},PGA-{}\n10,45,{},{}\n"
AT2 = "PEER NGA STRONG MOTION DATABASE RECORD\nx\nACCELERATION TIME SERIES IN UNITS OF G\n"
AT2 += "NPTS= 3, DT= .01 SEC\n.1 .2 .1\n"


@pytest.mark.parametrize(
    ("content", "answers", "message"),
    [
        (MAP.format(0.1, 0.02, 0.2, 0.4), {}, "hazard map"),
        (MAP.format(0.02, 0.1, 0.4, 0.2), {}, "hazard map"),
        ("name,lon,lat,475,2475\nA,1,2,0.2,0.4\n", {"period": 0}, "hazard map"),
        (AT2, {}, r"ground-motion record \(PEER"),
        (S.openquake().replace("'PGA'", "'PGV'"), {"period": 0}, "measure is PGV"),
        (S.openquake(), {"period": 0.3}, "states PGA"),
        (S.openquake(), {"values": "rate"}, "file says 'probability'"),
        (S.openquake(), {"years": 1}, "file says 50"),
        (S.openquake().replace("investigation_time", "x"), {}, "add years="),
        (S.openquake().rpartition(",")[0] + "\n", {}, "missing on line 3"),
        (S.openquake()[:-1] + ",0.1\n", {}, "more values on line 3"),
        (S.openquake_spectra()[:-2], {}, "middle of a number"),
        (S.USGS_BINS[: S.USGS_BINS.index(" 30.00")], {"period": 0}, "only 75 %"),
        (S.openquake_disaggregation().replace("PGA", "P?A", 1), {}, "line 3, 'P.A'"),
        ('{"status": "error", "message": "Site out of bounds"}', {}, "out of bounds"),
        ('{"status": "success", "response": {"data": {"sds": 1}}}', {}, "design spectrum"),
        (REPLIES["new static"][:-9], {}, "cut short"),
        ("<?xml version='1.0'?><nrml/>", {}, "XML"),
        (S.zipped({"a": S.openquake(), "b": S.openquake(scales=[2])}), {}, "two different curves"),
        (S.zipped({}), {}, "no files"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_refusals(content, answers, message):
    with pytest.raises(nk.InputError, match=message):
        read_hazard(content.encode() if isinstance(content, str) else content, **answers)


@pytest.mark.parametrize(
    "limit", ["bytes in a file", "lines in a file", "cells in a table", "bytes in an unpacked zip"]
)
def test_the_size_limits_apply(limit, monkeypatch):
    monkeypatch.setitem(LIMITS, limit, 1)
    with pytest.raises(nk.InputError, match=f"limit of 1 {limit}"):
        read_hazard(S.zipped({"a.csv": S.openquake()}))


CURVES = {**TABLES, **REPLIES}
EVERY = [*CURVES.values(), S.usgs(), S.openquake_disaggregation(), S.USGS_SUMMARY, S.USGS_BINS]


@pytest.mark.parametrize("layout", CURVES)
@given(st.floats(0, 1))
def test_a_file_cut_short_is_refused_or_right_as_far_as_it_goes(layout, fraction):
    content = CURVES[layout].encode()
    with suppress(nk.InputError), gathered():
        site = read_hazard(content[: int(fraction * len(content))])
        for curve in site.curves:
            scale = 1.5 if site.statistic == "0.9" else 1
            expected = S.rate(curve.levels, curve.period, scale)
            assert curve.annual_rates == pytest.approx(expected, rel=1e-4)


@pytest.mark.parametrize("text", EVERY, ids=range(len(EVERY)))
@given(st.floats(0, 1), st.integers(0, 9), st.text('0-9eE.,;"[]{}\n T', max_size=4))
def test_a_spoilt_file_gives_a_site_or_an_input_error(text, fraction, length, new):
    at = int(fraction * len(text))
    with suppress(nk.InputError), gathered():
        site = read_hazard((text[:at] + new + text[at + length :]).encode(), 0, period=0.2)
        assert "nan" not in repr(site)
