from html import escape

import ipywidgets
import pytest
import traitlets

import newmarkkit as nk
from newmarkkit._display import slip_text
from newmarkkit.errors import gathered
from newmarkkit.motion.libraries import bundled as library
from newmarkkit.widgets.controls.record_filters import MagnitudeDistance
from tests.motion.libraries.folders import slammer_row, write_large_slammer, write_slammer
from tests.widgets.panels import control, labels, text, unfolded, visible

KOBE, OTHER = "KOBE/NIS090", "KOBE/NIS000"
OWN = nk.Record([0, 0.2, -0.1], 0.01, "mine")


def test_it_offers_the_library_but_loads_only_its_value():
    library.bundled_library.cache_clear()
    selector = unfolded("Filter")
    control(selector, "PGA (g)").value = (0.4, 0.6)
    assert len(library.bundled_library()._loaded) == 1
    assert nk.widgets.RecordSelector().options == tuple(nk.catalogue().index)
    assert selector.value is nk.load_record(KOBE)
    assert selector.record(OTHER) is nk.load_record(OTHER)


def test_it_starts_folded_and_prints_stably():
    selector = nk.widgets.RecordSelector(description="Motion")
    assert labels(selector) == ["Motion", "Filter", "Preview", "Upload"]
    assert text(selector) == ""
    assert repr(selector) == "RecordSelector('KOBE/NIS090')"


def test_options_are_read_only():
    with pytest.raises(traitlets.TraitError, match="read-only"):
        nk.widgets.RecordSelector().options = (KOBE,)


def test_observe_sees_one_change_for_each_pick():
    selector, seen = nk.widgets.RecordSelector(), []
    selector.observe(lambda change: seen.append(change.new), "value")
    control(selector, "Record").value = OTHER
    selector.value = OTHER
    selector.value = OWN
    assert seen == [nk.load_record(OTHER), OWN]
    assert control(selector, "Record").value == "mine"


def test_link_keeps_two_selectors_together():
    first, second = nk.widgets.RecordSelector([KOBE, OWN]), nk.widgets.RecordSelector()
    ipywidgets.link((first, "value"), (second, "value"))
    first.value = "mine"
    assert second.value is OWN
    second.value = OTHER
    assert first.options == (KOBE, "mine", OTHER)
    assert control(first, "Record").value == OTHER


def test_interact_passes_the_record():
    selector = nk.widgets.RecordSelector()
    panel = ipywidgets.interactive(lambda record: record.name, record=selector)
    selector.value = OTHER
    assert panel.result == OTHER


def test_records_of_the_same_name_or_none_stay_distinct():
    kobe = nk.load_record(KOBE)
    records = [kobe, kobe.inverted(), nk.Record([0, 1], 1), nk.Record([0, 2], 1)]
    selector = nk.widgets.RecordSelector(records, value=records[1])
    assert selector.options == (KOBE, f"{KOBE} (2)", "Record", "Record (2)")
    assert [selector.record(name) for name in selector.options] == records
    assert control(selector, "Record").value == f"{KOBE} (2)"


@pytest.mark.parametrize(
    ("value", "message"),
    [("KOBE/NIS09", "Did you mean"), (None, "give a Record"), ([KOBE], "multiple=True")],
)
def test_a_bad_value_is_refused_and_changes_nothing(value, message):
    selector = nk.widgets.RecordSelector([OWN])
    with pytest.raises(nk.InputError, match=message):
        selector.value = value
    assert (selector.value, selector.options) == (OWN, ("mine",))


def test_an_empty_offer_is_refused():
    with pytest.raises(nk.InputError, match="records is empty"):
        nk.widgets.RecordSelector([])


@pytest.mark.parametrize(
    ("label", "setting", "query"),
    [
        ("Magnitude", (6.9, 7.1000000001), "6.9 <= magnitude <= 7.1"),
        ("Magnitude", (6.9000000001, 7.0), "6.9 <= magnitude <= 7.0"),
        ("Distance (km)", (5, 10), "5 <= rupture_distance_km <= 10"),
        ("Vs30 (m/s)", (500, 700), "500 <= vs30_mps <= 700"),
        ("PGA (g)", (0.5, 0.7), "0.5 <= pga_g <= 0.7"),
        ("Pulse", False, "not pulse"),
    ],
)
def test_each_filter_shortens_the_list(label, setting, query):
    selector = unfolded("Filter")
    control(selector, label).value = setting
    expected = tuple(nk.catalogue().query(query).index)
    assert selector.options == control(selector, "Record").options == expected
    assert f"{len(expected)} of 100" in text(selector)


def test_filters_never_change_the_choice_and_say_when_it_is_outside_them():
    selector, seen = unfolded("Filter"), []
    selector.observe(seen.append, "value")
    control(selector, "Pulse").value = True
    assert f"outside the filters. Still using {KOBE}" in text(selector)
    control(selector, "Magnitude").value = (7.8, 7.8)
    control(selector, "Filter").value = False
    assert f"No record matches the filters. Still using {KOBE}" in text(selector)
    assert selector.options == (control(selector, "Record").value,) == (KOBE,)
    assert seen == []


def test_own_and_scaled_records_are_filtered_by_their_own_pga():
    selector = unfolded("Filter", [OTHER, OWN, nk.load_record(KOBE).scaled_to(pga=0.25)])
    control(selector, "Magnitude").value = (7.5, 7.9)
    assert selector.options == (OTHER, "mine")
    control(selector, "Magnitude").value = (6.5, 7.0)
    control(selector, "PGA (g)").value = (0.22, 0.3)
    assert selector.options == (OTHER, KOBE)


def test_multiple_selection_is_a_tuple_of_records():
    selector = unfolded("Filter", value=[KOBE, OWN, KOBE], multiple=True)
    assert selector.value == (nk.load_record(KOBE), OWN)
    control(selector, "Record").value = (OTHER,)
    assert selector.value == (nk.load_record(OTHER),)
    control(selector, "Magnitude").value = (7.8, 7.9)
    control(selector, "All").click()
    assert selector.value == (*nk.select_records(magnitude=(7.8, None)), OWN)
    control(selector, "None").click()
    assert selector.value == ()
    assert "0 chosen" in text(selector)


def test_the_preview_follows_the_value_and_keeps_names_as_text():
    selector = unfolded("Preview")
    assert "Nishi-Akashi" in text(selector)
    assert "PGA 0.503 g" in text(selector)
    selector.value = nk.Record([0, 0], 0.01, "<img src=x>")
    assert "Nishi-Akashi" not in text(selector)
    assert "&lt;img src=x&gt;" in text(selector)
    assert "<img" not in text(selector)


def test_a_large_library_is_searched_and_picked_from_without_reading_it(tmp_path):
    mine = nk.open_library(write_large_slammer(tmp_path, 300, "0\n0.1\n0\n"))
    selector = unfolded("Filter", mine)
    control(selector, "Search").value = "event-03 S0031"
    found = ("Event-03 1973/S0031-000", "Event-03 1973/S0031-090")
    assert selector.options == ("Event-00 1970/S0000-000", *found)
    assert "2 of 300 records match" in text(selector)
    (plot,) = (each for each in visible(selector) if isinstance(each, MagnitudeDistance))
    plot._handle_custom_msg({"pick": plot.passing[1]}, [])
    assert selector.value is mine.load(found[1])
    assert len(mine._loaded) == 2


def test_a_filter_counts_what_it_cannot_judge_and_a_bad_file_changes_nothing(tmp_path):
    rows = [
        slammer_row("A 1990", name, distance=km) for name, km in [("a", 5), ("b", ""), ("c", 9)]
    ]
    selector = unfolded("Filter", nk.open_library(write_slammer(tmp_path, rows)))
    control(selector, "Distance (km)").value = (6, 9)
    assert "1 record could not be judged" in text(selector)
    (tmp_path / "A 1990/c").write_text("Dear all,")
    control(selector, "Record").value = "A 1990/c"
    assert "Still using A 1990/a" in text(selector)
    assert selector.value.name == control(selector, "Record").value == "A 1990/a"


@pytest.mark.parametrize(
    ("factor", "offset", "step", "remedy"),
    [
        (1, 0.06, 0.01, "baseline corrected"),
        (1, 0.06, 0.01, "high-pass at 0.1 Hz"),
        (9.80665, 0, 0.01, "taken as m/s²"),
        (980.665, 0, 0.01, "taken as cm/s²"),
        (1 / 980.665, 0, 0.01, "taken as g, not cm/s²"),
        (1, 0, 10, "step taken as ms"),
    ],
)
def test_a_doubtful_choice_shows_its_slip_before_and_after_a_remedy(factor, offset, step, remedy):
    with gathered():
        doubtful = nk.Record(
            nk.load_record("KOBE/SHI000").acceleration * factor + offset, step, "x"
        )
        before = nk.rigid(doubtful, 0.1).displacement
    selector = nk.widgets.RecordSelector(value=doubtful)
    control(selector, "Remedy").value = remedy
    for words in (escape(doubtful.doubts[0]), "Velocity as it is", slip_text(before), ">6.9"):
        assert words in text(selector)
    assert selector.value is doubtful
    control(selector, "Use the mended record").click()
    assert (selector.value.name, text(selector)) == (f"x ({remedy})", "")
    assert nk.rigid(selector.value, 0.1).displacement == pytest.approx(0.06974, rel=0.01)


def test_clipped_peaks_are_questioned_and_no_remedy_is_offered():
    clipped = nk.Record(nk.load_record(KOBE).acceleration.clip(-0.2, 0.2), 0.01)
    selector = nk.widgets.RecordSelector(value=clipped)
    assert "clipped" in text(selector)
    assert "Remedy" not in labels(selector)
