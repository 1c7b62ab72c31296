import copy
import pickle
from dataclasses import FrozenInstanceError

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import newmarkkit as nk

SMALL = nk.Record([0.0, 0.2, -0.4, 0.1, 0.0], 0.1, "small")


@pytest.mark.parametrize(
    ("acceleration", "dt", "message"),
    [
        ([], 0.01, "acceleration is empty"),
        ([0.1], 0.01, "one sample"),
        ([0.1, np.nan], 0.01, "nan at position 1"),
        ([0.1, np.inf], 0.01, "inf at position 1"),
        ([[0.1, 0.2], [0.1, 0.2]], 0.01, "acceleration has shape"),
        (["up", "down"], 0.01, "real numbers"),
        ([0.1, 0.2], 0, "dt is 0"),
        ([0.1, 0.2], -0.01, "dt is -0.01"),
        ([0.1, 0.2], np.nan, "dt is nan"),
    ],
)
def test_bad_input_is_refused_by_name(acceleration, dt, message):
    with pytest.raises(nk.InputError, match=message):
        nk.Record(acceleration, dt)


def test_a_record_does_not_follow_the_array_it_was_made_from():
    samples = np.array([0.1, 0.2])
    record = nk.Record(samples, 0.01)
    samples[0] = 9
    assert record.acceleration[0] == 0.1


@pytest.mark.parametrize(
    "clone", [lambda r: r, copy.copy, copy.deepcopy, lambda r: pickle.loads(pickle.dumps(r))]
)
def test_records_and_their_copies_are_read_only(clone):
    record = clone(SMALL)
    assert (record.name, record.dt, record.pga) == ("small", 0.1, 0.4)
    with pytest.raises(ValueError, match="read-only"):
        record.acceleration[0] = 1
    with pytest.raises(FrozenInstanceError):
        record.dt = 1


def test_a_probable_unit_slip_warns_once_and_not_again_downstream():
    with pytest.warns(nk.ValidityWarning, match="units are g") as caught:
        record = nk.Record(SMALL.acceleration * 980, 0.1)
        record.inverted().scaled(2).trimmed(0.1).resampled(0.01).filtered(lowpass=20)
        record.baseline_corrected()
        nk.join_records([SMALL, record])
        nk.rotate_to_slope(record, SMALL, azimuths=(0, 90), downslope_azimuth=10)
        pickle.loads(pickle.dumps(record))
    assert len(caught) == 1
    assert caught[0].filename == __file__


def test_scaling_a_sound_record_beyond_3_g_warns():
    with pytest.warns(nk.ValidityWarning, match="small is 3.92 g"):
        SMALL.scaled(9.81)


def test_inversion_reverses_every_sample_and_keeps_the_name():
    assert SMALL.inverted().acceleration.tolist() == [0.0, -0.2, 0.4, -0.1, 0.0]
    assert SMALL.inverted().name == "small"


@given(st.floats(0.01, 0.25))
def test_scaling_reaches_each_kind_of_target(target):
    assert SMALL.scale_factor(pga=target) == pytest.approx(target / 0.4)
    assert SMALL.scaled_to(pga=target).pga == pytest.approx(target)
    assert SMALL.scaled_to(pgv=target).pgv == pytest.approx(target)
    scaled = SMALL.scaled_to(sa=target, period=0.3, damping=0.2)
    assert scaled.spectrum(0.3, 0.2) == pytest.approx([target])


@pytest.mark.parametrize(
    ("target", "message"),
    [
        ({}, "gave none"),
        ({"pga": 0.3, "pgv": 0.3}, "gave pga and pgv"),
        ({"sa": 0.3}, "period is None"),
        ({"pga": 0.3, "period": 1}, "sa is None"),
        ({"pga": -0.3}, "pga is -0.3"),
        ({"sa": 0.3, "period": -1}, "period is -1"),
    ],
)
def test_scaling_needs_exactly_one_sound_target(target, message):
    with pytest.raises(nk.InputError, match=message):
        SMALL.scaled_to(**target)


def test_still_ground_shows_itself_but_has_no_ratios():
    still = nk.Record([0, 0, 0], 0.01)
    assert "0.000 g" in repr(still)
    assert still.spectrum([0, 1]).tolist() == [0, 0]
    with pytest.raises(nk.InputError, match="no factor"):
        still.scaled_to(pga=0.3)
    with pytest.raises(nk.InputError, match="no significant duration"):
        _ = still.significant_duration
    with pytest.raises(nk.InputError, match="no mean period"):
        _ = still.mean_period


def test_a_name_stays_text_in_html():
    html = nk.Record([0, 0.1], 0.01, "<b>&")._repr_html_()
    assert "&lt;b&gt;&amp;" in html
    assert "<b>" not in html


@pytest.mark.parametrize(
    "prepare",
    [
        lambda r: r.scaled_to(pga=0.1).inverted(),
        lambda r: r.trimmed(0.1).resampled(0.01).filtered(lowpass=20).baseline_corrected(),
        lambda r: nk.join_records([r, r]),
        lambda r: pickle.loads(pickle.dumps(r)),
    ],
)
def test_labels_survive_preparation(prepare):
    record = nk.Record(SMALL.acceleration, 0.1, vertical=True, origin="a.csv", event="Kobe 1995")
    made = prepare(record)
    assert (made.vertical, made.origin, made.event) == (True, "a.csv", "Kobe 1995")


def test_a_record_knows_how_much_it_has_been_scaled():
    assert SMALL.scaled_by == 1
    assert SMALL.scaled(2).inverted().trimmed(0.1).scaled(1.5).scaled_by == 3


def test_a_record_pickled_with_three_values_still_loads():
    class Earlier:
        def __reduce__(self):
            return object.__new__, (nk.Record,), (np.array([0.0, 0.2]), 0.1, "old")

    record = pickle.loads(pickle.dumps(Earlier()))
    assert (record.name, record.pga, record.vertical, record.doubts) == ("old", 0.2, False, ())


def test_cav5_counts_only_what_passes_5_cm_s2():
    # 0.004 g is 3.9 cm/s², so only the plateau of 0.1 g counts: three samples, 0.5 s apart.
    record = nk.Record([0.004, -0.004, 0.1, -0.1, 0.1, 0.004], 0.5)
    assert record.cav5 == pytest.approx(0.1 * nk.units.g * 1.5)
    assert nk.load_record("KOBE/SHI000").cav5 == pytest.approx(6.886, abs=5e-4)
