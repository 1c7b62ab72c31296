import pytest

import newmarkkit as nk


def test_curve_is_linear_between_points_and_flat_beyond():
    curve = nk.YieldCurve([0.1, 0.3], [0.05, 0.15])
    assert curve([-1, 0, 0.2, 9]) == pytest.approx([0.05, 0.05, 0.1, 0.15])
    assert not curve.ky.flags.writeable


def test_rupture_leaves_the_first_value():
    curve = nk.YieldCurve([0, 0.2], [0.05, 0.15], rupture=0.1)
    assert curve([0.05, 0.1, 0.3]) == pytest.approx([0.075, 0.05, 0.05])


@pytest.mark.parametrize(
    ("slips", "ky", "words"),
    [
        ([0, 0.2, 0.2], [0.1, 0.2, 0.3], "must increase, but 0.2 m follows 0.2 m"),
        ([0, 0.2], [0.1], "one ky per slip"),
        ([0, 0.2], [0.1, 0], "statically unstable"),
        ([0, float("nan")], [0.1, 0.2], "displacement holds nan at position 1"),
        ([-0.1, 0], [0.1, 0.2], "start at zero"),
        ([], [], "displacement is empty"),
    ],
)
def test_bad_curves_are_refused_by_name(slips, ky, words):
    with pytest.raises(nk.InputError, match=words):
        nk.YieldCurve(slips, ky)


def test_a_slope_given_as_ky_slides_on_its_own_ky():
    slope = nk.slope.RegradingSlope(8, 28, 40, depth=0.5, unit_weight=16)
    for given, meant in (slope, slope.yield_curve), (slope.plane, slope.plane.ky):
        slip = nk.rigid("KOBE/NIS090", given).displacement
        assert slip == nk.rigid("KOBE/NIS090", meant).displacement
