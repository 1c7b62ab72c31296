import io
import os
import zipfile
from pathlib import Path

import pytest

from newmarkkit.widgets.controls import record_upload
from tests.widgets.panels import control, labels, text, unfolded, upload

KOBE = "KOBE/NIS090"
COMPLETE = b"time (s),acceleration (g)\n0,0\n0.02,0.1\n0.04,-0.2\n"
BARE = b"0\n98.0665\n-196.133\n"
TWO = b"time (s),north (g),east (g)\n0,0,0\n0.02,0.3,0.1\n0.04,0,-0.2\n"


def questions(selector):
    always = {"Record", "Filter", "Preview", "Upload", "All", "None", "Open", "Cancel"}
    return [label for label in labels(selector) if label not in always]


def answer(selector, answers):
    for label, value in answers.items():
        box = control(selector, label)
        setattr(box, "label" if label == "Channel" else "value", value)
    control(selector, "Open").click()


def offered(selector, word):
    return next(label for label, _ in control(selector, "Channel").options if word in label)


def given(files, **options):
    selector = unfolded("Upload", **options)
    upload(selector, files)
    return selector


def test_a_complete_file_becomes_the_value_with_no_question():
    selector = given({"mine.csv": COMPLETE})
    assert (selector.value.acceleration.tolist(), selector.value.dt) == ([0, 0.1, -0.2], 0.02)
    assert selector.options[-1] == control(selector, "Record").value == "mine"
    assert questions(selector) == []
    assert "3 samples at 0.02 s, PGA 0.2 g" in text(selector)


@pytest.mark.parametrize(
    ("content", "answers"),
    [
        (BARE, {"Step (s)": "0.02", "Units": "cm/s2"}),
        (b"acceleration (gal)\n" + BARE, {"Step (s)": " 0,02 s"}),
        (b"0 0\n0.02 0.980665\n0.04 -1.96133\n", {"Units": "m/s2"}),
        (TWO, {"Channel": "east (g)"}),
    ],
)
def test_it_asks_for_just_what_is_missing(content, answers):
    selector = given({"mine.txt": content})
    assert questions(selector) == list(answers)
    assert not any(control(selector, label).value for label in answers)
    assert f"Not opened: mine.txt. Still using {KOBE}" in text(selector)
    control(selector, "Open").click()
    assert selector.value.name == KOBE
    answer(selector, answers)
    assert selector.value.acceleration == pytest.approx([0, 0.1, -0.2])
    assert (selector.value.dt, questions(selector)) == (0.02, [])
    assert "Not opened" not in text(selector)


def test_uneven_steps_are_shown_and_resampled_only_on_request():
    selector = given({"mine.csv": COMPLETE + b"0.08,0.2\n0.10,0\n"})
    assert "from 0.04 to 0.08 s" in text(selector)
    answer(selector, {"Resample evenly": True})
    assert selector.value.acceleration == pytest.approx([0, 0.1, -0.2, 0, 0.2, 0])


@pytest.mark.parametrize(
    ("step", "message"), [("fast", "number of seconds"), ("-1", "above zero"), ("nan", "finite")]
)
def test_a_bad_answer_can_be_put_right(step, message):
    selector = given({"mine.txt": BARE})
    answer(selector, {"Step (s)": step, "Units": "gal"})
    assert message in text(selector)
    assert selector.value.name == KOBE
    answer(selector, {"Step (s)": "0.01"})
    assert selector.value.pga == pytest.approx(0.2)


def test_unlikely_units_are_doubted_in_the_panel():
    selector = given({"mine.txt": BARE})
    answer(selector, {"Step (s)": "0.01", "Units": "g"})
    assert "Check that the units are g" in text(selector)


def test_each_file_is_asked_about_afresh_and_one_failure_loses_no_other():
    files = {"a.txt": BARE, "b.txt": b"Dear all,", "c.txt": BARE, "d.csv": COMPLETE}
    selector = given(files, value=[], multiple=True)
    answer(selector, {"Step (s)": "0.01", "Units": "gal"})
    assert "To open c.txt" in text(selector)
    assert (control(selector, "Step (s)").value, control(selector, "Units").value) == ("", None)
    control(selector, "Cancel").click()
    assert [record.name for record in selector.value] == ["a", "d"]
    assert "Not opened: b.txt." in text(selector)


def test_a_zip_gives_one_record_or_all_of_them():
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        archive.writestr("a.csv", COMPLETE)
        archive.writestr("b.csv", TWO)
        archive.writestr("notes.txt", "Dear all,")
    one, many = (given({"set.zip": packed.getvalue()}, multiple=m) for m in (False, True))
    answer(one, {"Channel": offered(one, "north")})
    assert one.value.pga == 0.3
    answer(many, {"Channel": offered(many, "All")})
    assert [record.pga for record in many.value[1:]] == [0.2, 0.3, 0.2]
    assert "notes.txt" in text(many)


def test_a_corrected_file_of_the_same_name_replaces_the_value():
    selector = given({"mine.csv": COMPLETE})
    upload(selector, {"mine.csv": COMPLETE.replace(b"-0.2", b"-0.4")})
    assert (selector.value.pga, control(selector, "Record").value) == (0.4, "mine (2)")


def test_all_the_files_dropped_on_a_single_selector_are_listed():
    selector = given({"a.csv": COMPLETE, "b.csv": COMPLETE})
    assert (selector.options[-2:], selector.value.name) == (("a", "b"), "b")


def test_a_failure_is_remarked_with_the_panel_shut_until_another_record_is_picked():
    selector = given({"empty.txt": b""})
    control(selector, "Upload").value = False
    assert f"Not opened: empty.txt. Still using {KOBE}" in text(selector)
    control(selector, "Record").value = "KOBE/NIS000"
    assert text(selector) == ""


def test_a_file_that_arrives_in_part_is_not_read():
    selector = unfolded("Upload")
    upload(selector, {"mine.csv": COMPLETE}, lost=len(b"0.04,-0.2\n"))
    assert "did not arrive" in text(selector)
    assert selector.value.name == KOBE


def test_an_unforeseen_error_is_shown(monkeypatch):
    monkeypatch.setattr(record_upload, "read_record", lambda *_: 1 / 0)
    assert "mine.csv: ZeroDivisionError" in text(given({"mine.csv": COMPLETE}))


@pytest.mark.parametrize("content", [COMPLETE, BARE, b"<img src=x>"])
def test_a_files_name_and_content_stay_text(content):
    shown = text(given({"<img src=x>.txt": content}))
    assert "&lt;img src=x&gt;" in shown
    assert "<img" not in shown


@pytest.mark.skipif("NEWMARKKIT_AGENCY_FILES" not in os.environ, reason="needs the agency files")
def test_each_horizontal_channel_of_an_agency_file_can_be_chosen():
    content = Path(os.environ["NEWMARKKIT_AGENCY_FILES"], "csmip_v2/CE89146.V2").read_bytes()
    selector, peaks = unfolded("Upload"), []
    for index in range(2):
        upload(selector, {"CE89146.V2": content})
        assert questions(selector) == ["Channel"]
        answer(selector, {"Channel": control(selector, "Channel").options[index][0]})
        peaks.append(selector.value.pga * 980.665)
    assert peaks == pytest.approx([77.280, 44.200], abs=0.001)
    assert "Left out as vertical" in text(selector)


def test_verticals_are_left_out_and_named():
    three = b"time (s),north (g),east (g),up (g)\n0,0,0,0\n0.02,0.3,0.1,0.5\n0.04,0,-0.2,0\n"
    selector = given({"three.csv": three}, value=[], multiple=True)
    assert "Left out as vertical, which does not drive a block: up (g)" in text(selector)
    answer(selector, {"Channel": offered(selector, "All")})
    assert [record.pga for record in selector.value] == [0.3, 0.2]


def test_a_file_that_is_only_vertical_does_not_become_the_value():
    selector = given({"z.csv": COMPLETE.replace(b"acceleration", b"vertical acceleration")})
    assert "Left out as vertical" in text(selector)
    assert f"Still using {KOBE}" in text(selector)
