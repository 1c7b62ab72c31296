import pickle

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

import newmarkkit as nk
from newmarkkit.bundled import DATA

DAM = {"height": 30, "vs_base": 300, "m": 0.45, "truncation": 0.2}


def test_every_tabulated_mode():
    table = pd.read_csv(DATA / "site" / "check_eigenvalues.csv")
    assert len(table) == 375
    for row in table.itertuples():
        a = nk.site.beam_eigenvalue(row.m, row.truncation, row.mode)
        mode = nk.site.embankment_mode(100, 100, row.m, row.truncation, mode=row.mode)
        assert a == approx(row.eigenvalue, abs=1e-8), row
        assert mode.period == approx(row.period_ratio, abs=1e-8), row
        assert mode.participation == approx(row.participation, abs=1e-7), row
        assert mode.mass_fraction == approx(row.mass_fraction, abs=1e-8), row


@pytest.mark.parametrize(
    ("m", "printed"), [(0, 2.613), (1 / 2, 2.565), (2 / 3, 2.571), (3 / 4, 2.579)]
)
def test_dakoulas_and_gazetas_table_7(m, printed):
    vs_base = nk.site.base_velocity(100, m, 0)
    assert nk.site.embankment_period(100, vs_base, m, 0) == approx(printed, abs=6e-4)


@pytest.mark.parametrize(
    ("height", "vs_average", "truncation", "m", "printed"),
    [
        (40, 200, 0.043, 0.57, 0.534),
        (80, 245, 0.027, 0.57, 0.860),
        (120, 280, 0.027, 0.57, 1.129),
        (120, 280, 0.027, 0.63, 1.129),
    ],
)
def test_dakoulas_and_gazetas_table_8(height, vs_average, truncation, m, printed):
    vs_base = nk.site.base_velocity(vs_average, m, truncation)
    assert nk.site.embankment_period(height, vs_base, m, truncation) == approx(printed, abs=8e-4)


@pytest.mark.parametrize("mode", [1, 2, 9, 500])
def test_two_thirds_power_has_roots_at_multiples_of_pi(mode):
    assert nk.site.beam_eigenvalue(2 / 3, 0, mode) == approx(mode * np.pi, rel=1e-12)


def test_mode_shape_at_quarter_depths():
    mode = nk.site.embankment_mode(**DAM)
    assert mode.shape([0, 7.5, 15, 22.5, 30]) == approx(
        [1, 0.851417, 0.569195, 0.266525, 0], abs=1e-6
    )
    assert mode.table.vs_mps.iloc[[0, -1]].tolist() == approx([300 * 0.2**0.225, 300])
    assert pickle.loads(pickle.dumps(mode)).shape(15) == approx(0.569195, abs=1e-6)


def test_triangle_has_the_closed_form_shape():
    depth = np.linspace(0, 30, 11)
    shape = nk.site.embankment_mode(30, 300, 2 / 3, 0, mode=2).shape(depth)
    assert shape == approx(np.sinc(2 * (depth / 30) ** (2 / 3)), abs=1e-12)


@given(st.floats(0, 1.999), st.floats(0.02, 0.999), st.integers(1, 6))
def test_agrees_with_a_chain_of_masses(lumped_masses, m, truncation, number):
    def zeta(depth):
        return truncation + (1 - truncation) * depth / 30

    edges = 30 * np.linspace(0, 1, 2001) ** 1.5
    period, shape, participation, fraction = lumped_masses(
        edges, lambda z: 300**2 * zeta(z) ** m, np.ones_like, zeta, number
    )
    mode = nk.site.embankment_mode(30, 300, m, truncation, mode=number)
    assert mode.period == approx(period, rel=1e-4)
    assert mode.shape(edges[::100]) == approx(shape[::100], abs=1e-3)
    assert (mode.participation, mode.mass_fraction) == approx((participation, fraction), rel=2e-3)


@pytest.mark.parametrize("m", [0, 0.5, 1, 1.5])
def test_limits_of_a_narrow_and_a_wide_crest(m):
    triangle = nk.site.embankment_mode(30, 300, m, 0)
    narrow = nk.site.embankment_mode(30, 300, m, 1e-30)
    assert (narrow.period, narrow.participation) == approx(
        (triangle.period, triangle.participation)
    )
    assert nk.site.embankment_period(30, 300, m, 0.999999) == approx(0.4, rel=1e-5)


def test_truncation_ratio():
    assert nk.site.truncation_ratio(40, 10, 2.5) == approx(10 / 210)
    assert nk.site.truncation_ratio(40, 0, 2.5) == 0


@pytest.mark.parametrize(
    "change",
    [
        {"height": 0},
        {"vs_base": -300},
        {"m": -0.1},
        {"m": 2},
        {"m": np.nan},
        {"truncation": 1},
        {"truncation": -0.2},
        {"truncation": None},
        {"mode": 0},
        {"mode": 1.5},
    ],
)
def test_bad_input_is_named(change):
    with pytest.raises(nk.InputError, match=f"^{next(iter(change))} is"):
        nk.site.embankment_period(**DAM | change)


def test_a_mode_that_overflows_is_refused():
    with pytest.raises(nk.InputError, match="very crest"):
        nk.site.embankment_mode(30, 300, 1.9999, 0)


def test_a_root_beyond_the_precision_of_bessel_functions_is_refused():
    with pytest.raises(nk.InputError, match="too near"):
        nk.site.beam_eigenvalue(1.9999, 0.999999)


def test_shape_is_only_inside_the_embankment():
    with pytest.raises(nk.InputError, match="depth is 31"):
        nk.site.embankment_mode(**DAM).shape([1, 31])


def test_velocity_in_km_per_s_warns_once():
    with pytest.warns(nk.ValidityWarning, match="m/s") as caught:
        nk.site.embankment_mode(**DAM | {"vs_base": 0.3})
    assert len(caught) == 1
