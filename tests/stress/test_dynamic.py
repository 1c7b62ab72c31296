import numpy as np
import pytest
import scipy
from hypothesis import given
from hypothesis import strategies as st

import newmarkkit as nk
from newmarkkit.motion.record import derived
from newmarkkit.stress import modes

slope, stress, g = nk.slope, nk.stress, nk.units.g
Layer, Section, Soil = slope.Layer, slope.Section, slope.Soil
SOIL = Soil(18, 8, 30)
SLOPE = np.array([(0, 20), (30, 20), (42, 10), (70, 10)])
VS = np.sqrt(20_000 * g / 18)
WEDGE = np.array([(24, 20), (42, 10)])


@pytest.fixture(scope="module")
def record():
    return nk.load_record("KOBE/NIS090").trimmed(5, 15).resampled(0.02).scaled_to(pga=0.4)


@pytest.fixture(scope="module")
def layer():
    return stress.elastic_model(Section([(0, 20), (10, 20)], [Layer(SOIL)], 0), 20_000, 0.334)


def model_of(ground=SLOPE, modulus=20_000, size=2.5):
    section = Section(ground, [Layer(SOIL)], 0)
    return stress.elastic_model(section, modulus, 0.334, element_size=size)


@pytest.fixture(scope="module")
def ranking(record):
    model = model_of()
    circles = stress.trial_circles(model.section, [22, 25, 28], [41, 42], [0.4, 0.6])
    return stress.rank_surfaces(stress.shake(record, model, 0.1), circles)


def test_level_layer_has_the_period_4h_over_vs(layer):
    assert layer.period == pytest.approx(4 * 20 / VS, rel=1e-4)


def test_two_layers_have_the_period_of_the_impedance_equation():
    section = Section([(0, 20), (10, 20)], [Layer(SOIL), Layer(Soil(21, 90), top=12)], 0)
    omega = 2 * np.pi / stress.elastic_model(section, [2e4, 9e4], 0.3).period
    lower = np.sqrt(9e4 * g / 21)
    product = np.tan(omega * 8 / VS) * np.tan(omega * 12 / lower)
    assert product == pytest.approx(21 * lower / (18 * VS), rel=1e-3)


def steady_sway(layer, ratio, damping):
    """The complex amplitude of the surface, per metre of ground displacement a / ω²."""
    omega = ratio * np.pi * VS / 40
    time = np.arange(0, 30, 0.005)
    record = nk.Record(0.1 * np.cos(omega * time) * np.minimum(time / 5, 1), 0.005)
    sway = stress.shake(record, layer, damping).history(4, 20).displacement_x_m.values[-1000:]
    waves = np.c_[np.cos(omega * time), -np.sin(omega * time)][-1000:]
    return complex(*np.linalg.lstsq(waves, sway)[0]) * omega**2 / (0.1 * g)


@pytest.mark.parametrize("ratio", [0.4, 1, 2, 3, 5])
def test_level_layer_has_the_closed_form_steady_response(layer, ratio):
    n = np.arange(1, 400, 2)
    terms = 4 / (np.pi * n) * (-1) ** (n // 2) * ratio**2 / (n**2 - ratio**2 + 0.2j * n * ratio)
    joined = np.sinc(ratio * VS / 80 * 0.005) ** 2  # straight lines between a sine's samples
    assert steady_sway(layer, ratio, 0.1) == pytest.approx(terms.sum() * joined, rel=0.005)


@pytest.mark.parametrize("ratio", [0.5, 1, 1.8])
def test_light_damping_gives_the_textbook_amplification(layer, ratio):
    expected = 1 / np.cos(ratio * np.pi / 2 / np.sqrt(1 + 0.06j))
    assert abs(1 + steady_sway(layer, ratio, 0.03)) == pytest.approx(abs(expected), rel=0.01)


@given(
    forcing=st.lists(st.floats(-1, 1), min_size=2, max_size=20),
    omega=st.floats(0.5, 500),
    damping=st.floats(0, 0.9),
)
def test_an_oscillator_is_exact_at_any_step(forcing, omega, damping):
    system = ([1], [1, 2 * damping * omega, omega**2])
    _, expected, _ = scipy.signal.lsim(system, forcing, 0.05 * np.arange(len(forcing)))
    found = modes.oscillate(np.array([omega]), damping, np.array(forcing), 0.05)[0]
    assert found * omega**2 == pytest.approx(expected * omega**2, abs=1e-8)


def test_ritz_modes_match_all_the_true_modes(record):
    model = model_of([(0, 8), (10, 8), (40, 4), (50, 4)], size=3)
    _, stiffness, mass, load = model._shaken()
    squares, shapes = scipy.linalg.eigh(stiffness.toarray(), mass.toarray())
    motions = modes.oscillate(np.sqrt(squares), 0.03, record.acceleration, record.dt)
    exact = (shapes * (load @ shapes)) @ motions
    few, amplitudes = modes.respond(stiffness, mass, load, 0.03, record.acceleration, record.dt)
    assert len(few) < len(squares) / 4
    assert np.abs(few.T @ amplitudes - exact).max() < 1e-3 * np.abs(exact).max()


def test_too_few_modes_give_a_warning(record, ranking, monkeypatch):
    monkeypatch.setattr(modes, "MODE_COUNTS", (2, 4))
    with pytest.warns(nk.ValidityWarning, match="still changing"):
        stress.shake(record, ranking.response.model, 0.1)


@pytest.mark.parametrize("mirror", [1, -1])
def test_a_stiff_slope_is_a_rigid_body(record, mirror):
    model = model_of(SLOPE * [mirror, 1], 1e11, size=None)
    (circle,) = stress.trial_circles(model.section, 22 * mirror, 42 * mirror, 0.6)
    record = derived([0, *record.acceleration], record.dt, "", record)
    response = stress.shake(record, model, 0.1)
    ranking = stress.rank_surfaces(response, [slope.Polyline(WEDGE * [mirror, 1]), circle])
    ground = np.interp(response.time, record.time, record.acceleration)

    # Along a plane, the inertia force W a has the component W a cos α.
    dip, wedge = np.arctan(10 / 18), ranking.pick(0)
    assert wedge.average_acceleration.acceleration == pytest.approx(ground * np.cos(dip), abs=0.004)

    # Slip magnifies any error in the stresses, and those at the toe itself are singular.
    strong = record.scaled(4)
    shaken = stress.shake(strong, model, 0.1)
    for run, height, tolerance in [(15, 7.5, 0.005), (18, 10, 0.02)]:
        dip, weight = np.arctan(height / run), 18 * 6 * height / 2
        limit = 8 * np.hypot(run, height) / weight + np.cos(dip) / np.sqrt(3) - np.sin(dip)
        plane = slope.Polyline([(24 * mirror, 20), ((24 + run) * mirror, 20 - height)])
        expected = nk.rigid(strong.scaled(np.cos(dip)), limit).displacement
        found = stress.rank_surfaces(shaken, plane).displacement
        assert found == pytest.approx(expected, rel=tolerance)

    # About a circle's centre, its moment is W a (yc − ȳ), and that of the shear is R Σ τ l.
    x, low = circle.trace(model.section, 2000).T
    high = model.section.elevation(x)
    centroid = np.trapezoid((high**2 - low**2) / 2, x) / np.trapezoid(high - low, x)
    found = ranking.pick(1).average_acceleration.acceleration
    assert found == pytest.approx(ground * (circle.yc - centroid) / circle.radius, abs=0.004)


@pytest.mark.parametrize("mirror", [1, -1])
def test_positive_acceleration_throws_the_slope_outward(mirror):
    model = model_of(SLOPE * [mirror, 1])
    push = nk.Record(0.5 * np.sin(np.linspace(0, np.pi, 9)) ** 2, 0.5)
    response, wedge = stress.shake(push, model, 0.1), slope.Polyline(WEDGE * [mirror, 1])
    assert mirror * response.history(30 * mirror, 20).displacement_x_m[400] > 0.05
    with pytest.warns(nk.ValidityWarning, match="may be unsafe"):
        assert stress.rank_surfaces(response, wedge).displacement > 0.1
    assert stress.rank_surfaces(stress.shake(push.inverted(), model, 0.1), wedge).displacement == 0


def test_both_faces_of_a_dam_slip_alike(record):
    model = model_of([(-50, 8), (-20, 8), (-5, 18), (5, 18), (20, 8), (50, 8)])
    circles = [stress.trial_circles(model.section, s * 1, s * 19, 0.6)[0] for s in (1, -1)]
    table = stress.rank_surfaces(stress.shake(record, model, 0.1), circles).table
    assert table.displacement_m[0] > 0.05
    assert table.displacement_m[0] == pytest.approx(table.displacement_m[1], rel=0.03)


def test_halving_the_mesh_barely_moves_the_slip(record, ranking):
    coarse, fine = (
        stress.rank_surfaces(stress.shake(record, model_of(size=size), 0.1), ranking.surfaces)
        for size in (None, 0.625)
    )
    assert coarse.response.model.element_size == 1.25
    ratio = coarse.table.displacement_m / fine.table.displacement_m
    assert ratio.values == pytest.approx(1, abs=0.05)


def test_the_slip_does_not_depend_on_the_records_step(record, ranking):
    response = stress.shake(record.resampled(0.001), ranking.response.model, 0.1)
    fine = stress.rank_surfaces(response, ranking.surfaces)
    assert ranking.displacement == pytest.approx(fine.displacement, rel=0.003)


def test_histories_agree_with_the_table(ranking):
    assert ranking.table.displacement_m.is_monotonic_decreasing
    worst, row = ranking.pick(), ranking.table.iloc[0]
    assert worst.displacement == pytest.approx(ranking.displacement)
    assert worst.factor_of_safety[0] == pytest.approx(row.factor_of_safety)
    assert worst.factor_of_safety.min() == pytest.approx(row.lowest_factor_of_safety)
    exceeds = worst.average_acceleration.acceleration > worst.yield_acceleration
    assert exceeds.any() and ((worst.factor_of_safety < 1) == exceeds).all()
    assert f"surface {worst.number}" in repr(ranking) and "along the surface" in repr(worst)


def test_nodes_move_as_their_histories_say(ranking):
    response = ranking.response
    crest = np.hypot(*(response.model.nodes - [30, 20]).T).argmin()
    row = response.history(30, 20).iloc[700]
    assert response.displacements(row.time_s)[crest] == pytest.approx(row.values[1:])
    assert "0.1 of critical" in repr(response)


def test_saving_some_steps_joins_them_by_straight_lines(ranking):
    response = ranking.response
    full = response.history(30, 20).displacement_x_m.values
    sparse = response.saved_at(response.time[::40]).history(30, 20).displacement_x_m.values
    assert sparse == pytest.approx(np.interp(response.time, response.time[::40], full[::40]))


def test_many_surfaces_show_progress_and_keep_their_numbers(ranking, capsys):
    many = stress.rank_surfaces(ranking.response, ranking.surfaces * 9)
    assert "108" in capsys.readouterr().err
    expected = np.tile(ranking.table.displacement_m.sort_index(), 9)
    assert many.table.displacement_m.sort_index().values == pytest.approx(expected)


def test_still_ground_gives_no_slip(ranking):
    response = stress.shake(nk.Record([0, 0, 0], 0.02), ranking.response.model, 0.1)
    still = stress.rank_surfaces(response, ranking.surfaces)
    assert still.displacement == 0 and "none" in repr(still)


def test_a_statically_unstable_surface_is_named(record):
    section = Section(SLOPE, [Layer(Soil(18, 0, 30))], 0)
    response = stress.shake(record, stress.elastic_model(section, 2e4, 0.3, element_size=2.5), 0.1)
    with pytest.raises(nk.InputError, match=r"surfaces\[1\] is statically unstable"):
        stress.rank_surfaces(response, stress.trial_circles(section, [10, 29.5], 42, 0.2))


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda r: stress.shake(r.response.record, r.response.model, 10), "damping is 10"),
        (lambda r: stress.shake(r.response.model, r.response.record, 0.1), "record is a Model"),
        (lambda r: stress.rank_surfaces(r.response.model, r.surfaces), "response is a Model"),
        (lambda r: r.pick(12), "number is 12"),
        (lambda r: r.response.displacements(11), "time is 11"),
        (lambda r: r.response.saved_at([-1, 2]), "times is -1"),
        (lambda r: r.response.history(60, 20), "outside the soil"),
    ],
)
def test_bad_input_is_named(ranking, call, message):
    with pytest.raises(nk.InputError, match=message):
        call(ranking)
