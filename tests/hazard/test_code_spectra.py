import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import newmarkkit as nk

H = nk.hazard


@pytest.mark.parametrize(
    ("spectrum", "periods", "expected"),
    [
        (H.eurocode_8(0.25, "C"), [0, 0.1, 0.4, 1, 3], [0.2875, 0.5031, 0.7188, 0.4313, 0.0958]),
        (H.eurocode_8(0.1, "D", 2), [0, 0.05, 0.2, 1, 2], [0.18, 0.315, 0.45, 0.135, 0.0405]),
        (H.nzs_1170_5(0.4, "C"), [0, 0.2, 1, 2, 4], [0.532, 1.172, 0.4757, 0.264, 0.099]),
        (H.ts_1170_5(0.77, 1.71, 0.66, 2.6), [0.05, 1, 4], [1.24, 1.1286, 0.2275]),
    ],
)
def test_ordinates_worked_from_the_equations(spectrum, periods, expected):
    assert spectrum(periods) == pytest.approx(expected, abs=6e-5)


def test_asce_7_matches_a_reply_of_the_usgs_design_service():
    spectrum = H.asce_7(0.093, 0.067, 12)
    assert spectrum([0, 0.1, 0.5, 1]) == pytest.approx([0.037, 0.076, 0.093, 0.067], abs=5e-4)
    assert spectrum(13) == pytest.approx(0.0048, abs=5e-5)


@settings(max_examples=40, derandomize=True, deadline=None)
@given(st.floats(0, 4))
def test_eurocode_8_is_exact_between_its_points(period):
    if period <= 0.15:
        shape = 1 + 1.5 * period / 0.15
    elif period <= 0.5:
        shape = 2.5
    elif period <= 2:
        shape = 2.5 * 0.5 / period
    else:
        shape = 2.5 * 0.5 * 2 / period**2
    assert H.eurocode_8(0.3, "B")(period) == pytest.approx(0.3 * 1.2 * shape)


def test_nzs_limits_z_r_and_raises_long_periods_near_a_fault():
    assert H.nzs_1170_5(0.6, "D", r=1.8)(0.3) == pytest.approx(3.0 * 0.7)
    assert H.nzs_1170_5(0.4, "D")(0.65) == pytest.approx(0.4 * 2.4 * (0.75 / 0.65) ** 0.75)
    far = H.nzs_1170_5(0.4, "B")
    periods = [1.0, 2.75, 4.0, 8.0]
    near = H.nzs_1170_5(0.4, "B", fault_distance=11)(periods) / far(periods)
    assert near == pytest.approx([1, 1.15, 1.3, 1.36], rel=1e-4)
    assert H.nzs_1170_5(0.4, "B", 0.5, fault_distance=1)(4) == pytest.approx(far(4) / 2)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: H.eurocode_8(0.25, "S1"), "ground is 'S1'"),
        (lambda: H.eurocode_8(0.25, "C", 3), "kind is 3"),
        (lambda: H.asce_7(1, 0.6, 0.2), "tl is 0.2"),
        (lambda: H.nzs_1170_5(0.4, "C", 500), "not the return period"),
        (lambda: H.ts_1170_5(1.71, 0.77, 0.66, 2.6), "check their order"),
        (lambda: H.ts_1170_5(0.77, 1.71, 2.6, 0.66), "td is 0.66"),
    ],
)
def test_bad_input_is_refused(call, message):
    with pytest.raises(nk.InputError, match=message):
        call()


def test_an_acceleration_in_metres_warns():
    with pytest.warns(nk.ValidityWarning, match="m/s²"):
        H.eurocode_8(2.45, "C")
