import subprocess
import sys

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import brentq

import newmarkkit as nk
from newmarkkit.sliding.rigid import final_slips

G = 9.80665
samples = st.lists(st.integers(-100, 100).map(lambda n: n / 100), min_size=2, max_size=60)
records = st.builds(nk.Record, samples, st.sampled_from([0.005, 0.02, 0.3]))
coefficients = st.integers(1, 60).map(lambda n: n / 100)
upslopes = st.none() | coefficients


@st.composite
def curves(draw):
    slips = sorted(draw(st.sets(st.sampled_from([0, 1e-4, 0.002, 0.01, 0.05, 0.3]), min_size=1)))
    ky = [draw(coefficients) for _ in slips]
    return nk.YieldCurve(slips, ky, draw(st.booleans()), draw(st.sampled_from([None, 0.02])))


def refined(record, times):
    time = np.linspace(0, record.duration, (record.acceleration.size - 1) * times + 1)
    return nk.Record(np.interp(time, record.time, record.acceleration), record.dt / times)


def stepped(record, curve, upslope, slip=0.0, times=100):
    """The equations taken literally, in small steps."""
    fine = refined(record, times)
    ground = iter((fine.acceleration[1:] + fine.acceleration[:-1]) / 2)
    velocity, broken = 0.0, False
    while True:
        a = next(ground, None)
        broken = broken or slip >= (curve.rupture or np.inf)
        down = curve.ky[0] if broken else np.interp(slip, curve.displacement, curve.ky)
        up = (upslope or np.inf) - curve.elastic * (down - curve.ky[0])
        if a is None and velocity == 0 and up >= 0:
            return slip
        a, before = a or 0.0, velocity
        if velocity > 0 or (velocity == 0 and a > down):
            velocity = max(0, velocity + G * (a - down) * fine.dt)
        elif velocity < 0 or a < -up:
            velocity = min(0, velocity + G * (a + up) * fine.dt)
        slip += velocity * fine.dt if before else velocity * fine.dt / 2


@pytest.mark.parametrize("count", [2, 3, 51])
def test_rectangular_pulse_slides_on_to_rest(count):
    peak, ky, duration = 0.5, 0.2, 0.7
    slide = nk.rigid(nk.Record([peak] * count, duration / (count - 1)), ky)
    assert slide.displacement == pytest.approx(G * peak * duration**2 * (peak / ky - 1) / 2, 1e-12)
    assert slide.velocity.max() == pytest.approx(G * (peak - ky) * duration)
    assert slide.velocity[-1] == 0
    assert slide.slip[-1] == pytest.approx(slide.displacement, 1e-12)
    assert slide.time[-2] <= duration * peak / ky + 1e-9 <= slide.time[-1] + 2e-9


@pytest.mark.parametrize("ratio", [0.3, 0.5, 0.9])
def test_sine_pulse(ratio):
    peak, omega = 0.4, 2 * np.pi / 0.8
    start = np.arcsin(ratio)
    stop = brentq(
        lambda x: np.cos(start) - np.cos(x) - ratio * (x - start), np.pi - start, 2 * np.pi
    )
    span = stop - start
    exact = (
        G * peak / omega**2 * (np.cos(start) * span - np.sin(stop) + ratio - ratio * span**2 / 2)
    )
    record = nk.Record(peak * np.sin(np.linspace(0, 2 * np.pi, 20001)), 0.8 / 20000)
    assert nk.rigid(record, ratio * peak).displacement == pytest.approx(exact, 1e-6)


def test_slip_starts_and_stops_inside_one_step():
    # The excess falls from e at the rate j, so the slip is 2e³ / 3j².
    excess, jerk = G * 0.1, G * 1.0
    slide = nk.rigid(nk.Record([0.3, -0.7], 1.0), 0.2)
    assert slide.displacement == pytest.approx(2 * excess**3 / (3 * jerk**2), 1e-12)


def test_block_on_a_spring_swings_to_twice_its_static_stretch():
    slide = nk.rigid(nk.Record([0.3, 0.3], 5.0), nk.YieldCurve([0, 1], [0.1, 1.1]))
    assert slide.displacement == pytest.approx(2 * (0.3 - 0.1) / 1.0, 1e-12)


def test_softening_block_follows_the_hyperbolic_cosine():
    slide = nk.rigid(nk.Record([0.3, 0.3], 1.0), nk.YieldCurve([0, 2], [0.25, 0.05]))
    assert slide.slip[1] == pytest.approx(0.05 / 0.1 * (np.cosh(np.sqrt(0.1 * G)) - 1), 1e-12)


def test_stretched_element_pulls_the_block_back():
    # Coulomb damping: from 0.3 m it swings about the 0.1 m at which the pull equals ky_upslope,
    # until the curve goes flat at zero slip and friction alone takes the remaining energy.
    curve = nk.YieldCurve([0, 1], [0.2, 1.2], elastic=True)
    slide = nk.rigid(nk.Record([0, 0], 0.01), curve, 0.1, initial_slip=0.3)
    assert slide.displacement == pytest.approx(-(0.3**2 / 2 - 0.1 * 0.3) / 0.1, 1e-12)


@given(records, coefficients | curves(), upslopes, st.integers(2, 7))
def test_inserting_samples_changes_nothing(record, ky, upslope, times):
    coarse, fine = (nk.rigid(r, ky, upslope).displacement for r in (record, refined(record, times)))
    assert fine == pytest.approx(coarse, rel=1e-9, abs=1e-12)


@pytest.mark.parametrize("upslope", [None, 0.15])
def test_inserting_samples_in_a_real_record(upslope):
    record = nk.load_record("CAPEMEND/RIO270")
    coarse, fine = (nk.rigid(r, 0.05, upslope).displacement for r in (record, refined(record, 13)))
    assert fine == pytest.approx(coarse, rel=1e-9)


@given(records, coefficients, st.floats(0.1, 2.9), st.floats(0.1, 10))
def test_slip_scales_with_acceleration_and_the_square_of_time(record, ky, size, stretch):
    scaled = nk.Record(record.acceleration * size, record.dt * stretch)
    expected = nk.rigid(record, ky).displacement * size * stretch**2
    assert nk.rigid(scaled, ky * size).displacement == pytest.approx(expected, rel=1e-9, abs=1e-12)


@given(records, coefficients, coefficients)
def test_a_stronger_slope_never_slides_further(record, ky, extra):
    weak, strong = nk.rigid(record, ky), nk.rigid(record, ky + extra)
    assert 0 <= strong.displacement <= weak.displacement
    assert (weak.displacement > 0) == (record.acceleration.max() > ky)
    assert (np.diff(weak.slip) >= 0).all()


@given(records, coefficients, coefficients)
def test_two_way_sliding_mirrors(record, down, up):
    mirrored = -nk.rigid(record.inverted(), up, down).displacement
    assert nk.rigid(record, down, up).displacement == pytest.approx(mirrored, abs=1e-12)


@given(records, st.lists(coefficients | curves(), min_size=1, max_size=3), upslopes)
def test_batches_and_histories_agree_with_single_slides(record, kys, upslope):
    batch = final_slips(record, kys, [1, -2], upslope, 0.001)
    for row, scale in zip(batch, [1, -2], strict=True):
        slides = [nk.rigid(record.scaled(scale), ky, upslope, initial_slip=0.001) for ky in kys]
        assert row == pytest.approx([slide.displacement for slide in slides], abs=1e-10)
        assert row == pytest.approx([slide.slip[-1] for slide in slides], abs=1e-10)
        assert all(slide.velocity[-1] == 0 for slide in slides)


@pytest.mark.parametrize(
    ("curve", "upslope", "start"),
    [
        (nk.YieldCurve([0, 0.02, 0.1], [0.05, 0.2, 0.1]), None, 0.0),
        (nk.YieldCurve([0, 0.02, 0.1], [0.05, 0.2, 0.1]), 0.1, 0.03),
        (nk.YieldCurve([0, 0.1], [0.05, 0.3], elastic=True), 0.1, 0.0),
        (nk.YieldCurve([0, 0.1], [0.05, 0.3], elastic=True, rupture=0.004), 0.06, 0.0),
    ],
)
def test_curves_against_small_steps(curve, upslope, start):
    record = nk.load_record("KOBE/NIS090").trimmed(6, 9.99)
    slide = nk.rigid(record, curve, upslope, initial_slip=start)
    assert slide.displacement == pytest.approx(stepped(record, curve, upslope, start), abs=2e-4)
    assert slide.ruptured == (curve.rupture is not None)


def test_a_sheer_step_in_the_curve_holds_the_block():
    curve = nk.YieldCurve([0, 1e-300, 0.01], [0.05, 0.9, 0.9])
    assert 0 < nk.rigid("KOBE/NIS090", curve).displacement < 1e-8


def test_positive_acceleration_drives_downslope_slip():
    record = nk.Record([0, 0.3, 0.3, 0], 0.1)
    assert nk.rigid(record, 0.1).displacement > 0
    assert nk.rigid(record.inverted(), 0.1).displacement == 0
    assert nk.rigid(record.inverted(), 0.1, 0.1).displacement < 0


def test_history_is_consistent():
    history = nk.rigid("KOBE/NIS090", 0.1, 0.2).history
    assert len(history) == 4096
    assert history.block_acceleration_g.agg(["min", "max"]).tolist() == pytest.approx([-0.2, 0.1])
    assert history.velocity_mps.sum() * 0.01 == pytest.approx(history.displacement_m.iloc[-1], 5e-3)
    stuck = history[history.velocity_mps == 0]
    assert (stuck.block_acceleration_g == stuck.ground_acceleration_g).all()


def test_a_long_run_out_stays_small():
    slide = nk.rigid(nk.Record([0.5, 0.5], 1.0), 1e-7)
    assert slide.displacement == pytest.approx(G * 0.5 * (0.5 / 1e-7 - 1) / 2)
    assert slide.time.size < 6000


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ({"ky": 0}, "ky is 0.*statically unstable"),
        ({"ky": -0.1}, "statically unstable"),
        ({"ky": np.nan}, "ky is nan"),
        ({"ky": "0.1"}, "ky is '0.1'"),
        ({"ky": [0.1, 0.2]}, "one finite number"),
        ({"ky_upslope": -0.2}, "ky_upslope is -0.2"),
        ({"initial_slip": np.inf}, "initial_slip"),
        ({"record": [0.1, 0.2]}, "give a Record"),
    ],
)
def test_bad_input_is_refused_by_name(arguments, words):
    with pytest.raises(nk.InputError, match=words):
        nk.rigid(**{"record": "KOBE/NIS090", "ky": 0.1} | arguments)


def test_runs_without_the_compiler(monkeypatch):
    call = "nk.rigid('KOBE/NIS090', nk.YieldCurve([0, 0.1], [0.05, 0.2]), 0.2).displacement"
    monkeypatch.setenv("NUMBA_DISABLE_JIT", "1")
    code = f"import newmarkkit as nk; print({call})"
    printed = subprocess.check_output([sys.executable, "-W", "error::RuntimeWarning", "-c", code])
    assert float(printed) == pytest.approx(eval(call), 1e-12)
