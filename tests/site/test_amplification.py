import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

import newmarkkit as nk


def factors(periods, vs30, pga):
    return nk.site.amplify_spectrum(periods, np.ones(len(periods)), vs30, pga).factor.to_numpy()


def test_check_values():
    table = nk.site.amplify_spectrum([0.2, 1], [0.5, 0.15], vs30=300, pga=0.2)
    assert np.log(table.sa_g / [0.5, 0.15]).tolist() == approx([0.270846, 0.788173], abs=1e-6)


def test_weak_shaking_is_linear_at_a_period_of_zero():
    assert factors([0], 380, 0) == approx([2**0.6])


@given(st.floats(0, 10), st.floats(0, 2))
def test_rock_is_not_amplified(period, pga):
    assert factors([period], 760, pga) == approx([1])


def test_strong_shaking_softens_soil_but_not_rock():
    assert factors([0.2], 200, 0.8) < 1 < factors([0.2], 200, 0.05)
    assert factors([0.2], 1000, 0.8) == approx(factors([0.2], 1000, 0.05))


def test_hard_rock_is_capped_at_vc():
    assert factors([10], 1400, 0.2) == approx([(775 / 760) ** -0.65575])


def test_interpolates_in_logarithms():
    low, middle, high = factors([9, np.sqrt(9 * 9.5), 9.5], 300, 0.2)
    assert middle == approx(np.sqrt(low * high))


@pytest.mark.parametrize(
    ("vs30", "pga", "message"), [(100, 0.2, "150 to 1500"), (100, 196, "unit")]
)
def test_doubtful_input_warns_once(vs30, pga, message):
    with pytest.warns(nk.ValidityWarning, match=message) as caught:
        factors([1], vs30, pga)
    assert len(caught) == 1


@pytest.mark.parametrize(
    ("periods", "sa", "message"),
    [([11], [1], "periods is 11"), ([1, 2], [1], "one sa per period"), ([1], [-1], "sa is -1")],
)
def test_bad_input_is_named(periods, sa, message):
    with pytest.raises(nk.InputError, match=message):
        nk.site.amplify_spectrum(periods, sa, 300, 0.2)


def east(period, vs30, pga, vs30_rock=3000):
    table = nk.site.amplify_spectrum(period, 1, vs30, pga, model="nga-east", vs30_rock=vs30_rock)
    return table.factor.item()


# The equations and tables that USGS nshmp-haz and OpenQuake share.
@pytest.mark.parametrize(
    ("period", "vs30", "pga", "factor"),
    [
        (0, 760, 0.3, 1.1854),
        (0, 260, 0.3, 0.9939),
        (0.1, 500, 0.1, 1.6431),
        (0.2, 260, 0.3, 1.4291),
        (0.4, 260, 0.5, 1.5230),
        (1.0, 200, 0.3, 2.1067),
        (1.0, 2400, 0.3, 1.0750),
        (0.3, 3000, 0.3, 1),
    ],
)
def test_nga_east_check_values(period, vs30, pga, factor):
    assert east(period, vs30, pga) == approx(factor, abs=6e-5)


@settings(derandomize=True, max_examples=20, deadline=None)
@given(st.floats(0, 10), st.floats(200, 3000), st.floats(640, 3000), st.floats(0, 1.5))
def test_going_by_way_of_softer_rock_changes_nothing(period, vs30, between, pga):
    second = east(period, vs30, pga * east(0, between, pga), vs30_rock=between)
    assert east(period, between, pga) * second == approx(east(period, vs30, pga))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"model": "nga-east"}, "vs30_rock=3000 or vs30_rock=760"),
        ({"vs30_rock": 300}, "amplified already"),
        ({"vs30_rock": 3000}, 'model="nga-east"'),
        ({"model": "east"}, "model is 'east'"),
    ],
)
def test_the_rock_is_never_guessed(options, message):
    with pytest.raises(nk.InputError, match=message):
        nk.site.amplify_spectrum([1], [0.2], 300, 0.2, **options)
