"""What a chart, an explorer or a control leaves in a notebook, and what it leaves in the kernel."""

import base64
import gc
import io
import weakref

import numpy as np
import pandas as pd
import pytest
from PIL import Image

import newmarkkit as nk
from newmarkkit.plots._runtime import view
from newmarkkit.plots._runtime.page import Pool
from newmarkkit.plots._runtime.still import Still
from newmarkkit.widgets import captions, explorer
from tests.widgets.test_explorer import draw, make, saved


@pytest.fixture
def outputs(monkeypatch):
    shown = []
    for module in (view, captions, explorer):
        monkeypatch.setattr(module, "display", lambda data, **_: shown.append(data))
    return shown


def line():
    return nk.plots.chart({"x": [0, 1], "y": [0, 1]}, "x", "y", title="Line")


def test_a_chart_is_a_widget_and_then_a_picture_that_keeps_its_faint_grid(outputs):
    line()._ipython_display_()
    live, still = outputs
    assert view.LIVE_WIDGET in live
    assert still["text/plain"] == "<chart: Line>"
    picture = Image.open(io.BytesIO(base64.b64decode(still["image/png"]))).convert("RGB")
    levels = np.asarray(picture)[..., 0]
    assert np.median(levels) == 255
    assert np.mean((levels > 230) & (levels < 250)) > 0.005


def test_a_book_gets_the_live_figure_and_no_picture(monkeypatch):
    monkeypatch.setenv("NEWMARKKIT_STATIC", "1")
    for figure in (line(), make()):
        bundle = figure._repr_mimebundle_()
        assert set(bundle) == {"text/plain", "text/html"}
        assert "nk-page" in bundle["text/html"] and "<img" not in bundle["text/html"]


def test_a_chart_that_defeats_the_converter_still_shows_live(outputs, monkeypatch):
    monkeypatch.setattr(Still, "_preview", lambda self: 1 / 0)
    line()._ipython_display_()
    assert view.LIVE_WIDGET in outputs[0]
    assert "No picture could be drawn" in outputs[1]["text/html"]


def test_old_charts_are_let_go(outputs, monkeypatch):
    monkeypatch.setattr(Still, "_preview", lambda self: b"")
    first = line()
    first._ipython_display_()
    figure = weakref.ref(first.layout)
    del first
    later = line()
    for _ in range(view.MOST_LIVE_CHARTS):
        later._ipython_display_()
    gc.collect()
    assert figure() is None
    views = [one for one in gc.get_objects() if issubclass(type(one), view.ChartView)]
    assert len(views) == view.MOST_LIVE_CHARTS


def test_an_explorers_picture_states_its_settings_readouts_and_warnings(tmp_path):
    squares = make()
    squares.controls["x"].value = 4
    svg = squares.save(tmp_path / "squares.svg").read_text(encoding="utf-8").replace("\xa0", " ")
    for text in ["Squares", "x (m): 4", "Sign: plus", "Square: 16", "x is large."]:
        assert text in svg
    squares.controls["x"].value = 3
    with pytest.raises(nk.InputError, match="cannot be saved while"):
        squares.save(tmp_path / "squares.svg")


def test_a_control_leaves_its_value(outputs):
    nk.widgets.KySlider(0.25)._ipython_display_()
    assert view.LIVE_WIDGET in outputs[0]
    assert "ky (g): 0.25" in outputs[1]["text/html"]


def explorer_of(table):
    return nk.widgets.Explorer("", {}, lambda: {"line": table}, draw)


def sent(table):
    """The columns of a table as the browser gets them."""
    pool = Pool()
    places = explorer_of(table)._view.state.packed(pool)["tables"]["line"]

    def decoded(column):
        if isinstance(column, str):
            return np.frombuffer(base64.b64decode(column), "<f4")
        if isinstance(column, dict):
            return np.frombuffer(base64.b64decode(column["doubles"]), "<f8")
        return column

    return {name: decoded(pool.columns[place]) for name, place in places.items()}


def test_a_table_keeps_its_index_and_may_have_gaps(tmp_path):
    table = pd.DataFrame(
        {
            "y": pd.array([1, pd.NA], "Int64"),
            "loose": pd.array([pd.NA, 2.5], object),
            "flag": pd.array([True, pd.NA], "boolean"),
            "name": pd.array(["a", pd.NA], "string"),
            "kind": pd.Categorical([None, "b"]),
            "when": pd.to_datetime(["2020-01-01 00:00:01", None]),
        },
        pd.Index([5_300_000.25, 5_300_000.5], name="x"),
    )
    expected = {
        "x": [5_300_000.25, 5_300_000.5],
        "y": [1, np.nan],
        "loose": [np.nan, 2.5],
        "flag": [1, np.nan],
        "name": ["a", ""],
        "kind": ["", "b"],
        "when": [1_577_836_801_000, np.nan],
    }
    np.testing.assert_equal({name: list(c) for name, c in sent(table).items()}, expected)
    assert saved(explorer_of(table), tmp_path)["states"][""]["error"] == ""
    assert explorer_of(table).save(tmp_path / "table.png", dpi=50).exists()


def test_an_index_with_no_name_and_a_series_are_read_as_bokeh_reads_them():
    assert list(sent(pd.DataFrame({"x": [1], "y": [2]}, ["a"]))["index"]) == ["a"]
    columns = sent(pd.Series([3, 4], pd.Index([1, 2], name="x"), name="y"))
    np.testing.assert_equal(columns, {"x": [1, 2], "y": [3, 4]})


def test_a_button_sets_several_controls_with_one_calculation(tmp_path):
    buttons = {"Least": {"x": 4, "sign": -1}}
    squares = make(published={"x": [0], "sign": None}, buttons=buttons)
    calls = []
    compute = squares._compute
    squares._compute = lambda **values: calls.append(values) or compute(**values)
    page = saved(squares, tmp_path)
    assert page["buttons"] == [["Least", {"x": "4", "sign": "minus"}]]
    calls.clear()
    squares.buttons["Least"].click()
    assert calls == [{"x": 4, "sign": -1}]
    assert squares.readouts == {"Square": "-16"}
    # On a page that cannot set one of its controls, the button would be dead.
    assert saved(make(published=["x"], buttons=buttons), tmp_path)["buttons"] == []


def test_the_sliding_explorer_takes_a_library_and_publishes_a_dozen_of_it(tmp_path):
    (folder := tmp_path / "records").mkdir()
    for number in range(1, 31):
        rows = "".join(f"{0.01 * i:.2f},{0.01 * number * np.sin(i):.5f}\n" for i in range(200))
        (folder / f"r{number:02}.csv").write_text("time (s),acceleration (g)\n" + rows)
    library = nk.open_library(folder)
    sliding = nk.widgets.sliding_explorer(
        library, nk.slope.infinite_slope(25, 30, depth=1, unit_weight=19)
    )
    sliding.controls["record"].value = "r29"
    slip = nk.rigid(library.load("r29"), np.tan(np.radians(5))).displacement
    assert sliding.readouts["Slip"] == f"{100 * slip:.2f} cm" != "0.00 cm"
    names = saved(sliding, tmp_path)["controls"][0]["texts"]
    assert len(names) == 13 and {"r01", "r29", "r30"} <= set(names)
