import numpy as np
from bokeh.models import HArea, Line, Plot, Quad, VSpan
from pytest import approx

import newmarkkit as nk


def drawn(chart, x_label, glyph):
    """The data behind one glyph of the figure with this x label, by the glyph's own names."""
    (plot,) = [p for p in chart.layout.select({"type": Plot}) if p.xaxis.axis_label == x_label]
    (renderer,) = [r for r in plot.renderers if isinstance(r.glyph, glyph)]
    return lambda name: np.asarray(renderer.data_source.data[getattr(renderer.glyph, name)])


def test_a_uniform_layer_is_drawn_as_a_cosine_with_depth_downwards():
    chart = nk.site.column_mode([20], [200], mode=2).plot()
    shape = drawn(chart, "Mode shape (1 at the top)", Line)
    assert shape("x") == approx(np.cos(1.5 * np.pi * shape("y") / 20), abs=1e-9)
    assert drawn(chart, "Shear-wave velocity (m/s)", Line)("x") == approx(200)
    assert all(plot.y_range.flipped for plot in chart.layout.select({"type": Plot}))
    assert repr(chart) == "<chart: Mode 2, 0.133 s>"


def test_profiles_are_drawn_with_nine_tenths_in_the_band_and_all_in_the_histogram():
    profiles = nk.site.random_profiles(4, ["GW", "CL"], layer_thickness=2, realisations=200)
    chart = profiles.plot()
    band = drawn(chart, "Shear-wave velocity (m/s)", HArea)
    assert band("y").tolist() == [0, 2, 2, 4]
    inside = (band("x1")[::2] < profiles.vs) & (profiles.vs < band("x2")[1::2])
    assert inside.mean(axis=0) == approx([0.9, 0.9])
    bars = drawn(chart, "Period Ts (s)", Quad)
    assert bars("top") @ (bars("left") + bars("right")) / 200 == approx(
        profiles.periods.mean(), rel=0.005
    )
    assert (profiles.periods < drawn(chart, "Period Ts (s)", VSpan)("x")).mean() == 0.5
