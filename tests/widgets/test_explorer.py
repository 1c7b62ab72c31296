import json
import re
import threading
import warnings

import ipywidgets
import numpy as np
import pytest

import newmarkkit as nk


def square(x, sign=1):
    if x == 3:
        raise nk.InputError("x is 3; give another.")
    if x == 4:
        warnings.warn("x is large.", nk.ValidityWarning, stacklevel=1)
    return {"Square": f"{sign * x * x}", "line": {"x": [0, 1], "y": [0, 1 / (x + 1)]}}


def draw(sources):
    plot = nk.plots.figure("x", "y")
    plot.line("x", "y", source=sources["line"])
    return plot


def make(value=2, **options):
    controls = {
        "x": ipywidgets.IntSlider(value, min=-1, max=4, description="x (m)"),
        "sign": ipywidgets.Dropdown(options={"plus": 1, "minus": -1}, description="Sign"),
    }
    return nk.widgets.Explorer("Squares", controls, square, draw, **options)


def saved(explorer, folder):
    text = explorer.save(folder / "page.html").read_text(encoding="utf-8")
    return json.loads(re.search(r"previousElementSibling, (\{.*\})\)\}\)\(\)</script>", text)[1])


def test_results_follow_the_controls():
    explorer = make()
    explorer.controls["sign"].value = -1
    assert explorer.readouts == {"Square": "-4"}
    assert repr(explorer) == "<explorer: Squares>\n  x (m): 2\n  Sign: minus\n  Square: -4"


@pytest.mark.parametrize(("x", "message"), [(3, "give another"), (-1, "ZeroDivisionError")])
def test_an_error_replaces_the_results_until_the_next_valid_input(x, message):
    explorer = make()
    explorer.controls["x"].value = x
    assert message in explorer.error
    assert explorer.readouts == explorer.tables == {}
    explorer.controls["x"].value = 1
    assert (explorer.error, explorer.readouts) == ("", {"Square": "1"})


def test_an_explorer_that_starts_in_error_recovers_and_only_then_publishes(tmp_path):
    explorer = make(3)
    with pytest.raises(nk.InputError, match="cannot be published"):
        explorer.save(tmp_path / "page.html")
    explorer.controls["x"].value = 1
    assert saved(explorer, tmp_path)["item"]


def test_a_warning_is_shown_only_while_it_applies():
    explorer = make(4)
    assert explorer.warnings == ("x is large.",)
    explorer.controls["x"].value = 1
    assert explorer.warnings == ()


def test_only_its_own_validity_warnings_are_kept_from_the_user():
    def compute(x):
        other = threading.Thread(target=warnings.warn, args=("Not mine.", nk.ValidityWarning))
        other.start()
        other.join()
        warnings.warn("Old.", FutureWarning, stacklevel=1)
        return square(x)

    with warnings.catch_warnings(record=True) as seen:
        warnings.simplefilter("default")
        warnings.filterwarnings("ignore", "Deprecated in traitlets")  # from ipywidgets 8.1.0
        before = (list(warnings.filters), warnings.showwarning)
        explorer = nk.widgets.Explorer("", {"x": ipywidgets.IntSlider(4)}, compute, draw)
        assert (warnings.filters, warnings.showwarning) == before
    assert explorer.warnings == ("x is large.",)
    assert [str(one.message) for one in seen] == ["Not mine.", "Old."]


def test_the_published_grid_holds_the_present_value_and_other_controls_are_plain(tmp_path):
    page = saved(make(published={"x": [4, 0]}), tmp_path)
    assert [control["texts"] for control in page["controls"]] == [["0", "2", "4"]]
    assert page["fixed"] == [["Sign", "plus"]]
    assert [state["readouts"][0][1] for state in page["states"].values()] == ["0", "4", "16"]


def test_a_control_with_one_value_is_not_published(tmp_path):
    assert saved(make(published={"x": [2]}), tmp_path)["controls"] == []


def test_bad_declarations_are_refused_by_name(tmp_path):
    with pytest.raises(nk.InputError, match="published is 'y'"):
        make(published=["y"])
    with pytest.raises(nk.InputError, match="not an ipywidget"):
        nk.widgets.Explorer("", {"x": 2}, square, draw)
    with pytest.raises(nk.InputError, match="6000 settings"):
        make(published={"x": range(6000)}).save(tmp_path / "page.html")


def test_saving_never_replaces_a_notebook(tmp_path):
    (path := tmp_path / "lesson.ipynb").write_text("mine")
    with pytest.raises(nk.InputError, match=r"ends in \.html"):
        make().save(path)
    assert path.read_text() == "mine"


def test_the_ky_slider_is_an_ordinary_widget():
    slider, other, seen = nk.widgets.KySlider(0.9), ipywidgets.FloatText(), []
    slider.observe(lambda change: seen.append(change.new), "value")
    ipywidgets.link((slider, "value"), (other, "value"))
    interactive = ipywidgets.interactive(lambda ky: 2 * ky, ky=slider)
    assert other.value == 0.9
    other.value = 0.25
    assert (seen, interactive.result) == ([0.25], 0.5)
    with pytest.raises(nk.InputError, match="statically unstable"):
        nk.widgets.KySlider(0)


def test_the_sliding_explorer_applies_scale_polarity_and_direction():
    # A block on a pulse of A for t0 slides (A − ky) A g t0² / (2 ky).
    explorer = nk.widgets.sliding_explorer(nk.Record([0.3, 0.3], 0.5), unit="in")
    controls = explorer.controls

    def inches(a, ky):
        return f"{(a - ky) * a * 9.80665 * 0.25 / (2 * ky) / 0.0254:.2f} in"

    assert explorer.readouts["Slip"] == inches(0.3, 0.1)
    controls["factor"].value = 2
    assert explorer.readouts["Slip"] == inches(0.6, 0.1)
    controls["scaling"].value = "pga"
    assert explorer.readouts["Slip"] == inches(0.4, 0.1)
    curve = explorer.tables["curve"]
    assert f"{np.interp(0.2, curve['x'], curve['y']):.2f} in" == inches(0.4, 0.2)
    controls["polarity"].value = "inverse"
    assert explorer.readouts["Slip"] == "0.00 in"
    controls["two_way"].value = True
    assert explorer.readouts["Slip"] == "-" + inches(0.4, 0.3)
