import os
from pathlib import Path

import numpy as np
import pytest
from bokeh.models import Line, Plot

import newmarkkit as nk


def lines(chart):
    """The x and y drawn on each figure, by the label of its y axis."""
    return {
        plot.yaxis.axis_label: [np.asarray(renderer.data_source.data[key]) for key in "xy"]
        for plot in chart.layout.select({"type": Plot})
        for renderer in plot.renderers
        if isinstance(renderer.glyph, Line)
    }


@pytest.mark.parametrize(("unit", "metres"), [("cm", 0.01), ("in", 0.0254)])
def test_each_history_keeps_its_peak_in_the_unit_of_its_label(unit, metres):
    record = nk.load_record("CHICHI/TCU067_285")
    drawn = lines(record.plot(unit=unit))
    assert {label: np.abs(y).max() for label, (_, y) in drawn.items()} == pytest.approx(
        {
            "Acceleration (g)": record.pga,
            f"Velocity ({unit}/s)": record.pgv / metres,
            f"Displacement ({unit})": record.pgd / metres,
            "Arias (m/s)": record.arias_intensity,
        }
    )
    assert all(x.size < 2000 and x[-1] == pytest.approx(record.duration) for x, _ in drawn.values())


def test_the_spectrum_is_drawn_at_the_damping_of_its_label():
    chart = nk.harmonic_train(0.1, 1, 40).plot_spectrum(damping=0.1)
    periods, sa = lines(chart)["Sa, 10 % damping (g)"]
    assert np.interp(1, periods, sa) == pytest.approx(0.1 / (2 * 0.1), rel=0.01)


def test_still_ground_can_be_plotted():
    assert not any(y.any() for _, y in lines(nk.Record([0, 0], 0.01).plot()).values())


@pytest.mark.skipif("NEWMARKKIT_AGENCY_FILES" not in os.environ, reason="needs the agency files")
def test_a_knet_record_is_drawn_in_physical_units_scaled_once():
    path = Path(os.environ["NEWMARKKIT_AGENCY_FILES"], "knet/CHB0031412312349.EW")
    _, drawn = lines(nk.read_record(path).plot())["Acceleration (g)"]
    assert np.abs(drawn).max() * 980.665 == pytest.approx(8.000, abs=0.001)
