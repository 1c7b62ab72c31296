import numpy as np
import pytest
from bokeh.models import ColorBar, CustomJSTransform, MultiLine

import newmarkkit as nk
from newmarkkit.plots.stress import safety_tables

slope, stress = nk.slope, nk.stress


@pytest.fixture(scope="module")
def ranking():
    layers = [slope.Layer(slope.Soil(18, 8, 30))]
    section = slope.Section([(0, 20), (30, 20), (42, 10), (70, 10)], layers, 0)
    model = stress.elastic_model(section, 20_000, 0.334, element_size=2.5)
    record = nk.Record(0.6 * np.sin(np.linspace(0, 6 * np.pi, 101)), 0.02)
    circles = stress.trial_circles(section, [22, 28], 41, [0.4, 0.6])
    return stress.rank_surfaces(stress.shake(record, model, 0.1), circles)


def drawn_nodes(chart):
    data = next(iter(chart.layout.select(CustomJSTransform))).args["table"].data
    return np.column_stack([data["x"], data["y"]])


def coloured_values(chart):
    data = next(
        one.data_source.data
        for one in chart.layout.renderers
        if isinstance(one.glyph, MultiLine) and "value" in one.data_source.data
    )
    return dict(zip(data["number"], data["value"], strict=True))


def test_the_mesh_is_drawn_at_rest_and_exaggerated(ranking):
    response, nodes = ranking.response, ranking.response.model.nodes
    assert drawn_nodes(response.model.plot()) == pytest.approx(nodes)
    chart = response.plot(0.3, exaggeration=7)
    assert drawn_nodes(chart) == pytest.approx(nodes + 7 * response.displacements(0.3))
    assert "0.30 s, movement × 7" in chart.layout.title.text


def test_contours_span_the_weight_of_the_soil(ranking):
    (bar,) = ranking.response.model.plot("sigma_y").layout.select(ColorBar)
    assert bar.color_mapper.low == 0
    assert 18 * 20 <= bar.color_mapper.high <= 400


def test_surfaces_are_coloured_by_their_own_values(ranking):
    table = ranking.table
    assert coloured_values(ranking.plot("in")) == pytest.approx(dict(table.displacement_m / 0.0254))
    static = stress.static_safety(ranking.response.model, ranking.surfaces)
    assert coloured_values(static.plot()) == pytest.approx(dict(table.factor_of_safety))


def test_an_infinite_factor_of_safety_leaves_the_axis_alone(ranking, tmp_path):
    worst = ranking.pick()
    assert np.isinf(worst.factor_of_safety).any()
    tables = safety_tables(worst)
    assert np.isfinite(tables["safety"]["y"]).all() and tables["safety_limits"]["y"][1] < 4
    assert tables["safety"]["y"].min() == pytest.approx(worst.factor_of_safety.min())
    page = worst.plot().save(tmp_path / "safety.html").read_text()
    assert f"Yields at {worst.yield_acceleration:.3f} g" in page


def test_still_ground_can_be_drawn(ranking):
    response = stress.shake(nk.Record([0, 0, 0], 0.02), ranking.response.model, 0.1)
    still = stress.rank_surfaces(response, ranking.surfaces[0])
    assert drawn_nodes(response.plot()) == pytest.approx(response.model.nodes)
    assert coloured_values(still.plot()) == {0: 0}
    assert nk.widgets.stress_explorer(still).readouts["Final slip"] == "0.00 cm"


def test_the_explorer_follows_the_time_and_the_surface(ranking):
    explorer, response = nk.widgets.stress_explorer(ranking, exaggeration=5), ranking.response
    assert explorer.values["surface"] == ranking.table.index[0]
    explorer.controls["time"].value = 0
    assert explorer.readouts["Slip so far"] == "0.00 cm"
    rest = {name: np.array(list(explorer.tables[name].values())) for name in ("nodes", "surface")}

    explorer.controls["time"].value = 1.0
    for name, start in rest.items():
        moved = np.array(list(explorer.tables[name].values())) - start
        expected = response.history(*start[:, 3]).values[200, 1:]
        assert moved[:, 3] == pytest.approx(5 * expected, abs=1e-9)

    explorer.controls["surface"].value = number = ranking.table.index[-1]
    picked = ranking.pick(number)
    assert explorer.readouts["Slip so far"] == f"{100 * picked.slide.slip[200]:.2f} cm"
    assert explorer.readouts["Final slip"] == f"{100 * ranking.table.displacement_m.min():.2f} cm"


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda r: r.response.model.plot("sigma_z"), "stress is 'sigma_z'"),
        (lambda r: r.response.plot(exaggeration=0), "exaggeration is 0"),
        (lambda r: r.response.plot(5), "time is 5"),
        (lambda r: r.plot("m"), "unit is 'm'"),
        (lambda r: nk.widgets.stress_explorer(r.response), "ranking is a Response"),
    ],
)
def test_bad_input_is_named(ranking, call, message):
    with pytest.raises(nk.InputError, match=message):
        call(ranking)
