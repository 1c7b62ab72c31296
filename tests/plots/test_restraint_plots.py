import math

import numpy as np
import pytest
from bokeh.models import HBar, Line, Plot, Text

import newmarkkit as nk

PULSE = nk.Record([0.3, 0.3], 0.2, "pulse")
ROW = nk.slope.PileRow(0.5, 2.35, 50e3, 5000)
PLANE = nk.slope.RegradingSlope(8, 30, 36, depth=0.5, unit_weight=16, regrading=False)
UNITS = pytest.mark.parametrize(("unit", "metres"), [("cm", 0.01), ("in", 0.0254)])


def pulse_slip(ky, a=0.3):
    return (a - ky) * a * 9.80665 * 0.2**2 / (2 * ky)


def drawn(chart, y_label, kind=Line):
    """The data of each glyph of a kind, on the figures that have this y label."""
    return [
        renderer.data_source.data
        for plot in chart.layout.select({"type": Plot})
        for renderer in plot.renderers
        if plot.yaxis.axis_label == y_label and isinstance(renderer.glyph, kind)
    ]


@UNITS
def test_a_curve_drops_at_its_rupture_beside_a_constant(unit, metres):
    curves = {"Grid": nk.slope.rigid_elastic(0.1, 0.5, rupture=0.4), "None": 0.1}
    chart = nk.plots.yield_curve_chart(curves, unit=unit)
    grid, constant = drawn(chart, "Yield coefficient ky (g)")
    assert chart.layout.xaxis.axis_label == f"Slip ({unit})"
    assert grid["x"] * metres == pytest.approx([0, 0.4, 0.4, 0.48])
    assert grid["y"] == pytest.approx([0.1, 0.3, 0.1, 0.1])
    assert constant["y"] == pytest.approx([0.1, 0.1])
    assert [item.label.value for item in chart.layout.legend.items] == list(curves)


def test_curves_with_no_end_are_drawn_to_two_metres():
    for chart in PLANE.plot(), nk.plots.yield_curve_chart(nk.slope.rigid_elastic(0.1, 0.5)):
        assert drawn(chart, "Yield coefficient ky (g)")[0]["x"][-1] == 200


@pytest.mark.parametrize(
    ("ky", "spring"),
    [
        (0.1, False),
        (nk.YieldCurve([0, 1], [0.2, 0.1]), False),
        (nk.slope.rigid_elastic(0.1, 1), True),
    ],
)
def test_only_a_rising_curve_is_sketched_with_a_spring(ky, spring):
    (labels,) = drawn(nk.plots.block_chart(ky), None, Text)
    assert ("Spring" in labels["text"]) == spring


@UNITS
def test_the_pile_force_is_drawn_beside_the_bare_tanh_spring(unit, metres):
    response = ROW.response(0.5, 16, 32)
    flexible, rigid = drawn(response.plot(unit=unit), "Force on one pile P (kN)")
    capacity, stiffness = 4.0218, 20700 * 0.5**2 / 2
    for line, flexibility in (flexible, response.flexibility), (rigid, 0):
        past_the_pile = line["x"] * metres - flexibility * line["y"]
        expected = capacity * np.tanh(stiffness * past_the_pile / capacity)
        assert line["y"] == pytest.approx(expected, rel=1e-3)


@UNITS
def test_a_sequence_shows_the_settlement_only_if_every_slope_has_one(unit, metres):
    ky = math.tan(math.radians(6))
    slope, block = (nk.run_sequence([PULSE] * 3, one) for one in (PLANE, 0.2))
    (line,) = drawn(slope.plot(unit=unit), f"Crest settlement ({unit})")
    assert line["y"][-1] * metres == pytest.approx(3 * pulse_slip(ky) / 2)
    both = nk.plots.sequence_chart({"Slope": slope, "Block": block}, unit=unit)
    ends = [line["y"][-1] * metres for line in drawn(both, f"Slip ({unit})")]
    assert ends == pytest.approx([3 * pulse_slip(ky), 3 * pulse_slip(0.2)])
    assert [line["y"][-1] for line in drawn(both, "ky (g)")] == pytest.approx([ky, 0.2])


@UNITS
def test_each_bar_is_the_median_of_its_method(unit, metres):
    records = [nk.Record([a, a], 0.2) for a in (0.3, 0.35, 0.4)]
    table = nk.compare_restraint(records, nk.slope.rigid_elastic(0.1, 0.5, 0.2))
    chart = nk.plots.restraint_chart(table[table.polarity == "normal"], unit=unit)
    (bars,) = drawn(chart, None, HBar)
    row = bars["method"].index("Ultimate ky")
    low, median, high = (pulse_slip(0.2, a) for a in (0.3, 0.35, 0.4))
    expected = [median - 0.68 * (median - low), median, median + 0.68 * (high - median)]
    assert [bars[key][row] * metres for key in ("low", "median", "high")] == pytest.approx(expected)


def test_bad_input_is_refused():
    weak, strong = (nk.run_sequence(record, 0.1) for record in (PULSE, PULSE.scaled(2)))
    with pytest.raises(nk.InputError, match="differ in their earthquakes"):
        nk.plots.sequence_chart({"Weak": weak, "Strong": strong})
    with pytest.raises(nk.InputError, match="SlideSequence"):
        nk.plots.sequence_chart([weak])
    with pytest.raises(nk.InputError, match="compare_restraint"):
        nk.plots.restraint_chart(weak.table)
    with pytest.raises(nk.InputError, match="ky"):
        nk.plots.yield_curve_chart({})
    with pytest.raises(nk.InputError, match="max_slip"):
        nk.plots.yield_curve_chart(0.1, max_slip=0)
