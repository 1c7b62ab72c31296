"""What a report opens with, and that it shows the inputs that were analysed."""

import html
import re

import numpy as np
import openpyxl
import pandas as pd
import pytest

import newmarkkit as nk
from tests.results import MAKERS, MASS, NAME, result

# A rectangular pulse of A for T on a block of ky slides (A − ky) A g T² / (2 ky).
PULSES = [nk.Record([peak] * 51, 0.01, f"pulse {peak}") for peak in (0.2, 0.3, 0.4)]
PULSE_SLIPS = [(peak - 0.1) * peak * 9.80665 * 0.25 / 0.2 for peak in (0.2, 0.3, 0.4)]


def report_of(*items, **options):
    report = nk.Report("A", earlier_warnings=False, **options)
    report.add("Part", *items)
    return report


def words(report, folder):
    """The text that a reader sees, in order."""
    page = report.save(folder / "report.html").read_text(encoding="utf-8")
    page = re.sub(r"(?s)<(script|style)\b.*?</\1>", " ", page)
    return " ".join(html.unescape(re.sub(r"<[^>]*>", " ", page)).split())


def test_it_opens_with_the_slip_and_its_range_against_the_limit(tmp_path):
    report = report_of(nk.run_suite(PULSES, 0.1, polarity="normal"), result("ky"), limit=0.5)
    (row,) = report.slips.itertuples()
    expected = np.percentile(PULSE_SLIPS, [16, 50, 84])
    assert (row.p16_m, row.median_m, row.p84_m) == pytest.approx(expected)
    opening = words(report, tmp_path).partition("Contents")[0]
    assert "The median slip is 73.5 cm, above the limit of 50 cm." in opening
    assert "passed in 2 of 3 analyses" in opening
    assert "only 3 records" in opening
    # The section is not the slope that was slid, and the opening must not hide that.
    assert f"ky 0.100 g ky of the section {result('ky').value:.3f} g" in opening
    assert "Figure 1. The slip by each method Table 1." in opening
    assert "Figure 2. The section" in opening


def test_the_largest_time_history_leads_and_a_larger_empirical_one_is_named(tmp_path):
    suite = nk.run_suite(NAME, [0.2, 0.1], polarity="normal")
    report = report_of(suite, nk.empirical.bray_travasarou_2007(0.05, 0.3, 1.2, 7.5), limit=0.3)
    text = words(report, tmp_path)
    assert "The slip is 17 cm, within the limit of 30 cm." in text
    assert re.search(r"The median by Bray .*? is larger", text)


def test_a_net_slip_upslope_counts_against_the_limit(tmp_path):
    slide = nk.rigid(PULSES[1].inverted(), 0.5, ky_upslope=0.1)
    assert slide.displacement == pytest.approx(-PULSE_SLIPS[1])
    assert "73.5 cm, above the limit" in words(report_of(slide, limit=0.5), tmp_path)


def test_a_limit_that_is_probably_in_cm_is_questioned():
    with pytest.warns(nk.ValidityWarning, match="limit is 15"):
        assert "limit is 15" in report_of(limit=15).warnings[0]


def test_a_scaled_suite_lists_its_records_as_scaled():
    table = nk.run_suite([NAME], 0.1, pga=0.3)
    for rows in table, table[table.polarity == "inverse"], pd.concat([table, table]):
        assert report_of(rows).tables["Records used"].pga_g.tolist() == pytest.approx([0.3])
    both = pd.concat([table, nk.run_suite([NAME], 0.1, pga=0.6)])
    assert report_of(both).tables["Records used"].pga_g.tolist() == pytest.approx([0.3, 0.6])


def test_a_doubt_reaches_a_report_that_was_begun_after_its_warning(tmp_path):
    sound = nk.load_record("KOBE/SHI000")
    with pytest.warns(nk.ValidityWarning):
        table = nk.run_suite(nk.Record(sound.acceleration + 0.06, sound.dt, "tilted"), 0.05)
    opening = words(report_of(table), tmp_path).partition("Contents")[0]
    assert re.search("Read these warnings.*tilted", opening)


def test_numpy_numbers_reach_the_workbook_as_numbers(tmp_path):
    values = {"a": np.float32(0.5), "b": np.int64(3), "c": np.array(0.25)}
    sheet = openpyxl.load_workbook(report_of(values).export(tmp_path / "t.xlsx"))["Part"]
    assert [cell.value for cell in sheet["B"][1:]] == [0.5, 3, 0.25]


KOBE = 0.503
# For each kind of result: the PGA of each record that it analysed, and what the page must name.
SHOWN = {
    "record": ([1.2 * KOBE], []),
    "slide": ([1.2 * KOBE], ["rigid:"]),
    "coupled slide": ([1.2 * KOBE], ["coupled:", f"{MASS.vs:g} m/s"]),
    "sequence": ([1.2 * KOBE, 0.243], ["run_sequence:", "rigid:"]),
    "suite": ([0.3], ["rigid:", "PGA 0.3 g"]),
    "compatible": ([KOBE], ["compatible_ky:"]),
    "back analysis": ([KOBE], ["back_analyse:"]),
    "calibration": ([KOBE], ["calibrate:"]),
    "monte carlo": ([KOBE], ["monte_carlo:", "rigid:"]),
    "slip hazard": ([KOBE, 0.243], ["slip_hazard:", "rigid:", "at 2,475 years"]),
    "ky": ([], ["yield_coefficient:", "Spencer"]),
    "safety": ([], ["factor_of_safety:", "Static factor of safety"]),
    "prediction": ([], ["bray_travasarou_2007:"]),
    "ensemble": ([], ["ensemble:", "bray_travasarou_2007:", "bray_macedo_2019:"]),
    "response": ([0.4], ["shake:"]),
    "ranking": ([0.4], ["rank_surfaces:"]),
    "surface slide": ([0.4], ["rank_surfaces:"]),
    "restrained": ([], ["restrain:"]),
}


@pytest.mark.parametrize("name", MAKERS)
def test_every_result_shows_what_it_analysed_in_one_unit(name, tmp_path):
    report = report_of(result(name), limit=0.15, unit="in")
    pgas, names = SHOWN.get(name, ([], []))
    if name == "selection":
        pgas = [record.pga for record in result(name).records]
    listed = report.tables.get("Records used", pd.DataFrame({"pga_g": []}))
    assert listed.pga_g.tolist() == pytest.approx(pgas, abs=0.001)
    text = words(report, tmp_path).replace(" :", ":")
    assert [each for each in names if each not in text] == []
    evidence = text.rpartition("Methods and references")[0] or text
    assert re.findall(r".{0,30}\bcm\b(?!/s)|(?:[Ss]lip|[Dd]isplacement) \(m\)", evidence) == []
