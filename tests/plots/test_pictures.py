"""Charts as PNG, SVG and PDF files. What is drawn is read back from the pixels."""

import re

import numpy as np
import pandas as pd
import pytest
from bokeh import models, plotting
from bokeh.layouts import gridplot
from bokeh.transform import factor_cmap, linear_cmap
from hypothesis import given, settings
from hypothesis import strategies as st
from PIL import Image

import newmarkkit as nk

RED = "#ff0000"
FRAME = "#ffffc0"
LOW, HIGH = [2, 2], [6, 6]


def plain(x_range=(0, 10), y_range=(0, 10), **options):
    plot = nk.plots.figure("x", "y", x_range=x_range, y_range=y_range, **options)
    plot.background_fill_color = FRAME
    return plot


def pixels(layout, folder, **size):
    path = nk.plots.Chart(layout).save(folder / "chart.png", dpi=96, **size)
    return np.asarray(Image.open(path).convert("RGB")).astype(int)


def extent(image, colour=(255, 0, 0)):
    """The left, right, bottom and top of a colour, in tenths of the frame."""
    frame_rows, frame_columns = np.nonzero((image == (255, 255, 192)).all(axis=2))
    rows, columns = np.nonzero(abs(image - colour).max(axis=2) < 90)
    across = (columns - frame_columns.min()) / np.ptp(frame_columns)
    up = (frame_rows.max() - rows) / np.ptp(frame_rows)
    return 10 * np.array([across.min(), across.max(), up.min(), up.max()])


def annotated(model):
    return lambda plot: plot.add_layout(model)


FILL = {"fill_color": RED, "line_color": None}
LINE = {"line_color": RED, "line_width": 2}
# Each reaches from x = 1 to 4, and from y = 2 to 6.
SHAPES = {
    "line": lambda p: p.line([1, 4, np.nan, 9], [2, 6, 9, 9], **LINE),
    "step": lambda p: p.step([1, 4], [2, 6], **LINE),
    "multi_line": lambda p: p.multi_line([[1, 2], [3, 4]], [[2, 3], [5, 6]], **LINE),
    "segment": lambda p: p.segment([1], [2], [4], [6], **LINE),
    "scatter": lambda p: p.scatter([1, 4], [2, 6], size=3, color=RED),
    "patch": lambda p: p.patch([1, 4, 4, 1], [2, 2, 6, 5], **FILL),
    "patches": lambda p: p.patches([[1, 4, 4, 1]], [[2, 2, 6, 5]], **FILL),
    "multi_polygons": lambda p: p.multi_polygons([[[[1, 4, 4, 1]]]], [[[[2, 2, 6, 5]]]], **FILL),
    "quad": lambda p: p.quad([1], [4], [6], [2], **FILL),
    "rect": lambda p: p.rect([2.5], [4], 3, 4, **FILL),
    "vbar": lambda p: p.vbar([2.5], 3, [6], [2], **FILL),
    "hbar": lambda p: p.hbar([4], 4, [4], [1], **FILL),
    "varea": lambda p: p.varea([1, 4], LOW, HIGH, fill_color=RED),
    "harea": lambda p: p.harea([1, 1], [4, 4], [2, 6], fill_color=RED),
    "image": lambda p: p.image(
        [np.array([[1.0, 0], [0, 0]])], 1, 2, 6, 8, palette=[FRAME, RED], level="glyph"
    ),
    "mapped": lambda p: p.quad(
        "left",
        "right",
        6,
        2,
        source={"left": [1, 5], "right": [4, 8], "value": [9, 1]},
        color=linear_cmap("value", ["blue", RED], 0, 10),
    ),
    "box": annotated(models.BoxAnnotation(left=1, right=4, bottom=2, top=6, fill_alpha=1, **FILL)),
    "arrow": annotated(models.Arrow(x_start=1, y_start=2, x_end=4, y_end=6, end=None, **LINE)),
}


@pytest.mark.parametrize("name", SHAPES)
def test_each_shape_lies_where_its_data_say(name, tmp_path):
    plot = plain()
    SHAPES[name](plot)
    assert extent(pixels(plot, tmp_path)) == pytest.approx([1, 4, 2, 6], abs=0.15)


@pytest.mark.parametrize("as_glyph", [True, False])
def test_text_inside_the_frame_starts_at_its_point(as_glyph, tmp_path):
    plot = plain()
    if as_glyph:
        plot.text([3], [5], text=["HHHH"], text_color=RED)
    else:
        plot.add_layout(models.Label(x=3, y=5, text="HHHH", text_color=RED))
    left, right, bottom, top = extent(pixels(plot, tmp_path))
    assert (left, bottom) == pytest.approx((3, 5.1), abs=0.2)
    assert right > 3.5 and top > 5.4


@settings(max_examples=8, derandomize=True, deadline=None)
@given(st.floats(0.2, 3.8), st.floats(1, 9))
def test_a_point_on_logarithmic_and_reversed_axes(tmp_path_factory, decades, depth):
    plot = plain((0.01, 100), (10, 0), x_axis_type="log")
    plot.scatter([0.01 * 10**decades], [depth], size=3, color=RED)
    found = extent(pixels(plot, tmp_path_factory.mktemp("point")))
    assert found == pytest.approx([2.5 * decades] * 2 + [10 - depth] * 2, abs=0.15)


def test_a_range_follows_only_the_points_that_are_drawn(tmp_path):
    plot = plain(models.DataRange1d(range_padding=1), models.DataRange1d(range_padding=1))
    plot.line([0, 1, 50], [0, 1, np.nan], **LINE)
    assert extent(pixels(plot, tmp_path)) == pytest.approx([2.5, 7.5, 2.5, 7.5], abs=0.15)


def test_categories_and_a_grid_of_plain_bokeh_figures(tmp_path):
    plot = plotting.figure(x_range=list("abcde"), y_range=(0, 10), background_fill_color=FRAME)
    colours = factor_cmap("name", ["blue", RED], ["a", "d"])
    plot.vbar("name", 1, "top", color=colours, source={"name": ["a", "d"], "top": [2, 7]})
    image = pixels(gridplot([[plotting.figure(), plot]]), tmp_path)
    assert extent(image) == pytest.approx([6, 8, 0, 7], abs=0.15)


def test_restyling_carries_over(tmp_path):
    chart = nk.plots.chart({"x": [0, 1], "y": [0, 1]}, "x", "y")
    plot = chart.layout
    plot.background_fill_color = FRAME
    plot.renderers[0].glyph.update(**LINE)
    plot.x_range.update(start=-1, end=4)
    plot.y_range.update(start=0, end=2)
    plot.title = "Costs $5 < $6"
    plot.xaxis.axis_label = "Chainage"
    assert extent(pixels(plot, tmp_path)) == pytest.approx([2, 4, 0, 5], abs=0.15)
    svg = chart.save(tmp_path / "chart.svg").read_text(encoding="utf-8")
    assert "Chainage" in svg and "Costs $5 &lt; $6" in svg


@pytest.fixture(scope="module")
def slide():
    return nk.rigid("KOBE/NIS090", 0.1).plot()


def test_each_kind_of_file_has_the_size_asked_for(slide, tmp_path):
    png = Image.open(slide.save(tmp_path / "a.PNG", width=5, height=4, unit="in", dpi=100))
    assert png.size == (500, 400)
    assert png.info["dpi"] == pytest.approx((100, 100), abs=0.01)
    svg = slide.save(tmp_path / "a.svg", width=127, height=101.6, unit="mm").read_text("utf-8")
    assert re.search(r'width="360(\.0*\d?)?pt" height="288(\.0*\d?)?pt"', svg)
    assert "<image" not in svg
    pdf = slide.save(tmp_path / "a.pdf").read_bytes()
    width = float(re.search(rb"MediaBox \[ 0 0 ([\d.]+)", pdf)[1])
    assert width == pytest.approx(16 / 2.54 * 72)
    assert b"/FontFile2" in pdf


@pytest.mark.parametrize("kind", ["png", "svg", "pdf"])
def test_the_same_chart_gives_the_same_file(kind, tmp_path):
    def saved():
        chart = nk.plots.chart({"x": [0, 1], "y": [0, 1]}, "x", "y", kind="both")
        return chart.save(tmp_path / f"chart.{kind}", dpi=50).read_bytes()

    assert saved() == saved()


@pytest.mark.parametrize(
    ("name", "options", "message"),
    [
        ("thesis.docx", {}, r"ends in \.html, \.png, \.svg or \.pdf"),
        ("a.png", {"width": 800}, "width is 800 cm"),
        ("a.png", {"height": 0.1}, "height is 0.1 cm"),
        ("a.png", {"unit": "px"}, "unit is 'px'"),
        ("a.png", {"width": 100, "dpi": 2400}, "too large"),
    ],
)
def test_a_bad_name_or_size_leaves_the_old_file(slide, tmp_path, name, options, message):
    (tmp_path / name).write_text("mine")
    with pytest.raises(nk.InputError, match=message):
        slide.save(tmp_path / name, **options)
    assert (tmp_path / name).read_text() == "mine"


def test_what_cannot_be_drawn_is_named_and_the_rest_is_drawn(tmp_path):
    plot = plain()
    SHAPES["quad"](plot)
    plot.hex_tile([0], [0])
    with pytest.warns(nk.ValidityWarning, match="chart.png lacks .* HexTile"):
        image = pixels(nk.plots.stacked(plot, models.Div(text="Hello")), tmp_path)
    assert extent(image) == pytest.approx([1, 4, 2, 6], abs=0.15)


def test_missing_values_and_dates_are_drawn(tmp_path):
    table = pd.DataFrame(
        {"slip": pd.array([2, pd.NA, 6, 6], "Float64")},
        pd.to_datetime(["2020-01-01", "2020-01-02", "2020-01-06", "2020-01-11"]).rename("day"),
    )
    plot = nk.plots.chart(table, "day", "slip").layout
    plot.background_fill_color = FRAME
    plot.renderers[0].glyph.update(**LINE)
    plot.y_range.update(start=0, end=10)
    plot.x_range.range_padding = 0
    assert isinstance(plot.xaxis[0], models.DatetimeAxis)
    assert extent(pixels(plot, tmp_path))[2:] == pytest.approx([6, 6], abs=0.15)


@pytest.mark.parametrize("glyph", ["line", "scatter", "step", "patch"])
def test_a_series_with_no_points_draws_nothing(glyph, tmp_path):
    plot = plain()
    SHAPES["quad"](plot)
    getattr(plot, glyph)([], [], color=RED)
    getattr(plot, glyph)([np.nan], [1], color=RED)
    assert extent(pixels(plot, tmp_path)) == pytest.approx([1, 4, 2, 6], abs=0.15)


def test_mathematics_that_cannot_be_set_is_written_as_typed(tmp_path):
    plot = nk.plots.figure(r"$$k_y / \sigma$$", r"$$\nonsense{$$")
    svg = nk.plots.Chart(plot).save(tmp_path / "chart.svg").read_text(encoding="utf-8")
    assert r"<!-- $k_y / \sigma$ -->" in svg
    assert r"<!-- $$\nonsense{$$ -->" in svg
