import contextlib
import os
import pickle
import re
import warnings

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import newmarkkit as nk
from newmarkkit.errors import gathered
from newmarkkit.motion import plausibility
from newmarkkit.motion.labels import from_file

KOBE = nk.load_record("KOBE/SHI000")
G = nk.units.g


def late_tilt(a):
    """A sensor that tilts for the last fifth: too little to show in the mean."""
    return a + 0.004 * (np.arange(a.size) > 0.8 * a.size)


def ramp(a):
    """A tilt from -0.01 to 0.01 g, whose velocity averages 0.01 g x 40.95 s / 6 = 67 cm/s."""
    return np.linspace(-0.01, 0.01, a.size)


# Each flaw as (samples, step), with words from its evidence and from its remedy.
FLAWS = {
    "offset": (lambda a, dt: (a + 0.06, dt), "offset of 0.06 g", "baseline_corrected"),
    "drift": (lambda a, dt: (late_tilt(a), dt), "ends at 32 cm/s", "filtered"),
    "tilt, mean removed": (lambda a, dt: (a + ramp(a), dt), "averages 67 cm/s", "filtered"),
    "m/s2 as g": (lambda a, dt: (a * G, dt), "is 2.39 g", "scaled(1 / 9.80665)"),
    "gal as g": (lambda a, dt: (a * G * 100, dt), "is 239 g", "scaled(1 / 980.665)"),
    "g as gal": (lambda a, dt: (a / G / 100, dt), "only 0.00025 g", "scaled(980.665)"),
    "ms as s": (lambda a, dt: (a, 1000 * dt), "is 10 s", "dt=0.01"),
    "rate as step": (lambda a, dt: (a, 1 / dt), "is 100 s", "dt=0.01"),
    "model scale": (lambda a, dt: (a, dt / 50), "is 0.0002 s", "g_level"),
    "clipped": (lambda a, dt: (clip(a, 0.5), dt), "94 samples", "another record"),
}


def clip(a, share):
    limit = share * np.abs(a).max()
    return np.clip(a, -limit, limit)


def flawed(flaw, record=KOBE):
    with gathered():
        return nk.Record(*FLAWS[flaw][0](record.acceleration, record.dt), "mine")


@contextlib.contextmanager
def counted():
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", nk.ValidityWarning)
        yield caught


@pytest.mark.parametrize("flaw", FLAWS)
def test_a_flaw_gives_one_warning_however_often_the_record_is_slid(flaw):
    spoil, evidence, remedy = FLAWS[flaw]
    samples, dt = spoil(KOBE.acceleration, KOBE.dt)
    with counted() as caught:
        record = nk.Record(samples, dt, "mine")
        nk.rigid(record, 0.1)
        nk.rigid(record.inverted(), 0.1)
        nk.rigid(record.scaled(1.1), 0.1)
        nk.rigid(pickle.loads(pickle.dumps(record)), 0.1)
        nk.run_suite([record, KOBE], ky=[0.1, 0.2])
    (warning,) = caught
    assert warning.filename == __file__
    for words in ("mine", evidence, remedy):
        assert words in str(warning.message)
        assert words in repr(record)
    assert np.array_equal(record.acceleration, samples)


@pytest.mark.parametrize("flaw", [flaw for flaw in FLAWS if flaw not in ("model scale", "clipped")])
def test_each_call_that_is_named_clears_the_doubt_and_restores_the_slip(flaw):
    record = flawed(flaw)
    calls = re.findall(r"(?:record\.\w+|nk\.Record)\([^)]*\)", record.doubts[0])
    assert calls
    for call in calls:
        mended = eval(call, {"nk": nk, "record": record})
        assert (mended.doubts, mended.name) == ((), "mine")
        assert nk.rigid(mended, 0.1).displacement == pytest.approx(0.06974, rel=0.01)


def test_no_step_is_suggested_where_none_is_likely():
    assert "dt=..." in nk.Record(KOBE.acceleration, 0.1).doubts[0]


@pytest.mark.parametrize(
    ("flaw", "prepare", "words"),
    [
        ("offset", lambda r: r.scaled(0.01), "offset"),
        ("offset", lambda r: r.resampled(0.02).trimmed(1), "offset"),
        ("offset", lambda r: nk.join_records([r, *[KOBE] * 70]), "offset"),
        ("clipped", lambda r: r.filtered(lowpass=10).baseline_corrected(), "clipped"),
        ("ms as s", lambda r: r.scaled_to(pga=0.4), "time step"),
    ],
)
def test_what_does_not_mend_a_flaw_does_not_hide_it(flaw, prepare, words):
    assert words in " ".join(prepare(flawed(flaw)).doubts)


def test_mending_the_units_uncovers_an_offset_and_warns_of_it():
    with pytest.warns(nk.ValidityWarning, match="units"):
        record = nk.Record((KOBE.acceleration + 0.01) * 980.665, KOBE.dt)
    with pytest.warns(nk.ValidityWarning, match="offset of 0.01 g"):
        nk.rigid(record.scaled(1 / 980.665), 0.1)


def test_a_drift_that_returns_to_rest_is_found():
    tilt = np.where(np.arange(4096) < 2048, 0.02, -0.02)
    assert "drifts" in nk.Record(KOBE.acceleration + tilt, KOBE.dt).doubts[0]


@pytest.mark.parametrize(
    ("flaw", "fewest"),
    [("offset", 100), ("m/s2 as g", 100), ("g as gal", 100), ("ms as s", 100), ("clipped", 98)],
)
def test_each_flaw_is_found_in_the_bundled_records(flaw, fewest):
    assert sum(bool(flawed(flaw, record).doubts) for record in nk.select_records()) >= fewest


def test_the_bundled_records_are_quiet_however_they_are_scaled_and_prepared():
    for record in nk.select_records():
        assert record.doubts == ()
        assert record.scaled_to(pga=3).doubts == record.scaled(1e-4).doubts == ()
        assert record.trimmed(3, 7).scaled(2).doubts == ()


def test_records_that_are_scaled_by_hand_are_quiet_unless_far_beyond_any_recorded():
    def questioned(factor):
        records = [nk.Record(factor * r.acceleration, r.dt, r.name) for r in nk.select_records()]
        return [record.name for record in records if record.doubts]

    assert questioned(0.5) == questioned(1.25) == []
    # Doubled, these have an Arias intensity of 81 m/s and a PGV of 334 cm/s.
    assert questioned(2) == ["CHICHI/TCU084_271", "NORTHR/RRS_032"]


def test_a_sum_of_sines_has_a_mean_velocity_but_no_drift():
    time = np.arange(2000) * 0.01
    record = nk.Record(0.2 * np.sin(6.3 * time) + 0.1 * np.sin(17 * time), 0.01)
    assert record.velocity.mean() == pytest.approx(G * (0.2 / 6.3 + 0.1 / 17), rel=0.01)
    assert record.doubts == ()


def test_a_sweep_that_touches_its_amplitude_often_is_not_clipped():
    time = np.arange(2000) * 0.01
    sweep = 0.3 * np.cos(2 * np.pi * (1 + 0.25 * time) * time)
    assert np.count_nonzero(np.abs(sweep) == 0.3) >= 5
    assert nk.Record(sweep, 0.01).doubts == ()


@pytest.mark.parametrize("ending", ["AT2", "csv"])
@pytest.mark.parametrize(
    "prepare",
    [
        lambda r: r.scaled(-9),
        lambda r: r.scaled(0.001),
        lambda r: r.trimmed(5, 11.3),
        lambda r: nk.join_records([r.scaled(5), r.scaled(6)]),
        lambda r: nk.Record(r.acceleration * 62.5, r.dt / 62.5, g_level=62.5),
    ],
)
def test_a_sound_record_is_still_sound_once_saved(prepare, ending, tmp_path):
    record = prepare(KOBE)
    with gathered():
        assert nk.Record(record.acceleration, record.dt).doubts
    again = nk.read_record(nk.write_record(record, tmp_path / f"saved.{ending}"))
    assert again.doubts == ()
    assert again.g_level == record.g_level


@pytest.mark.parametrize("flaw", FLAWS)
def test_a_flaw_is_still_found_once_saved(flaw, tmp_path):
    record = flawed(flaw)
    with gathered():
        again = nk.read_record(nk.write_record(record, tmp_path / "saved.csv"))
    assert again.doubts == record.doubts


@settings(derandomize=True, max_examples=60, deadline=None)
@given(
    pga=st.floats(0.001, 2.9),
    period=st.floats(0.01, 10),
    cycles=st.floats(0.5, 80),
    steps=st.floats(4.01, 200),
    envelope=st.sampled_from(["uniform", "trapezoid", "hann", "decaying"]),
    shape=st.sampled_from(["rectangular", "triangular", "half-sine", "sine"]),
)
def test_pulses_and_harmonic_trains_are_quiet(pga, period, cycles, steps, envelope, shape):
    train = nk.harmonic_train(
        pga, period, cycles, envelope=envelope, dt=period / steps, rest=period
    )
    square = nk.Record(pga * np.sign(train.acceleration), train.dt)
    assert train.doubts == square.doubts == nk.pulse(pga, period, shape=shape).doubts == ()


@settings(derandomize=True, max_examples=30)
@given(st.lists(st.floats(-3, 3), min_size=2, max_size=99), st.floats(0.001, 5))
def test_short_typed_arrays_are_quiet(samples, dt):
    assert nk.Record(samples, dt).doubts == ()


def test_a_declared_centrifuge_motion_is_judged_at_prototype_scale():
    model = nk.Record(KOBE.acceleration * 50, KOBE.dt / 50, g_level=50)
    assert nk.rigid(model.scaled(2).scaled(0.5), 5).displacement * 50 == pytest.approx(
        0.06974, 1e-3
    )
    tilted = nk.Record((KOBE.acceleration + 0.06) * 50, KOBE.dt / 50, g_level=50)
    assert "offset" in tilted.doubts[0]


def test_a_weak_record_is_believed_if_an_agency_states_its_units():
    weak = KOBE.acceleration / 1000
    assert not from_file(weak, 0.01, "", vertical=False, origin="", units_certain=True).doubts
    assert from_file(weak, 0.01, "", vertical=False, origin="").doubts


def test_a_strong_record_is_believed_if_it_was_saved_scaled():
    strong = KOBE.acceleration * 9
    assert not from_file(strong, 0.01, "", vertical=False, origin="", scaled_by=9).doubts
    assert from_file(strong, 0.01, "", vertical=False, origin="").doubts


def test_a_vertical_record_warns_once_together_with_its_other_doubts():
    record = nk.Record(KOBE.acceleration + 0.06, KOBE.dt, "up", vertical=True)
    with counted() as caught:
        nk.rigid(record.scaled(2), 0.1)
        nk.rigid(record, 0.1)
    (warning,) = caught
    assert "vertical" in str(warning.message)
    assert "offset" in str(warning.message)


def test_a_warning_that_was_held_back_is_still_given():
    record = flawed("offset")
    with gathered() as held:
        nk.rigid(record, 0.1)
    with pytest.warns(nk.ValidityWarning, match="offset"):
        nk.rigid(record, 0.1)
    assert held == list(record.doubts)


def test_the_checks_run_once_a_record(monkeypatch):
    calls = []
    monkeypatch.setattr(plausibility, "examine", lambda *given: calls.append(given) or {})
    record = nk.Record(KOBE.acceleration, KOBE.dt)
    for factor in (0.5, -1, 2):
        nk.rigid(record.scaled(factor), 0.1)
    assert len(calls) == 1


@pytest.mark.skipif("NEWMARKKIT_RECORD_LIBRARIES" not in os.environ, reason="needs the libraries")
def test_real_library_records_are_quiet():
    folder = os.environ["NEWMARKKIT_RECORD_LIBRARIES"]
    with gathered():
        records = [*nk.open_library(f"{folder}/slammer"), *nk.open_library(f"{folder}/peer")]
    assert [record.doubts for record in records] == [()] * 34
