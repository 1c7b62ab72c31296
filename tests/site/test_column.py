import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

import newmarkkit as nk

THREE = {"thickness": [10, 10, 10], "vs": [220, 280, 340]}
LAYERS = st.lists(
    st.tuples(st.floats(0.5, 30), st.floats(50, 1500), st.floats(12, 24)), min_size=1, max_size=5
).map(lambda rows: np.array(rows).T)
TRUNCATIONS = st.none() | st.floats(0, 0.99)


@pytest.mark.parametrize(
    ("options", "period"),
    [
        ({}, 0.394493),
        ({"mode": 2}, 0.148165),
        ({"mode": 3}, 0.089300),
        ({"unit_weight": 19}, 0.394493),
        ({"unit_weight": [18, 19, 20]}, 0.384428),
        ({"method": "rayleigh"}, 0.390007),
        ({"method": "rayleigh", "unit_weight": [18, 19, 20]}, 0.37945),
        ({"truncation": 0}, 0.25311),
        ({"truncation": 0.2}, 0.30211),
        ({"truncation": 0.5}, 0.34763),
    ],
)
def test_three_layers(options, period):
    assert nk.site.column_period(**THREE, **options) == approx(period, abs=6e-6)


def test_one_layer_has_quarter_wave_periods():
    periods = [nk.site.column_period([20], [200], mode=n) for n in (1, 2, 50)]
    assert periods == approx([0.4, 0.4 / 3, 0.4 / 99], rel=1e-11)
    rayleigh = nk.site.column_period([20], [200], method="rayleigh")
    assert rayleigh == approx(2 * np.pi * 0.1 * np.sqrt(2 / 5), rel=1e-6)


def test_a_node_on_a_boundary():
    mode = nk.site.column_mode([10, 20], [200, 200], mode=2)
    depth = np.linspace(0, 30, 7)
    assert mode.shape(depth) == approx(np.cos(np.pi * depth / 20), abs=1e-9)


def test_dobry_oweis_and_urzua_table_4():
    thickness = np.array([8, 5, 7, 8, 5, 65, 24, 16, 9, 7, 21, 25]) * nk.units.ft
    vs = (
        np.array([828, 726, 1039, 825, 951, 1270, 1065, 1205, 1071, 1633, 1223, 2777]) * nk.units.ft
    )
    exact = nk.site.column_period(thickness, vs)
    assert exact == approx(0.602809, abs=1e-6)
    # The paper sums over its twelve layers unsplit, which shortens the estimate.
    assert 0.593 < nk.site.column_period(thickness, vs, method="rayleigh") < exact
    unsplit = nk.site.column.Columns(thickness, vs[:, None], np.ones((12, 1)), None)
    assert unsplit.rayleigh_periods() == approx([0.593], abs=5e-4)


@given(LAYERS, TRUNCATIONS, st.integers(1, 4))
def test_agrees_with_a_chain_of_masses(lumped_masses, layers, truncation, number):
    h, vs, weight = layers
    bounds, top = np.append(0, h.cumsum()), 1 if truncation is None else truncation
    edges = np.interp(np.arange(600 * h.size + 1) / 600, np.arange(h.size + 1), bounds)

    def at(values):
        return lambda z: values[np.searchsorted(bounds, z) - 1]

    period, shape, participation, fraction = lumped_masses(
        edges, at(weight * vs**2), at(weight), lambda z: top + (1 - top) * z / bounds[-1], number
    )
    mode = nk.site.column_mode(h, vs, unit_weight=weight, truncation=truncation, mode=number)
    assert mode.period == approx(period, rel=1e-4)
    assert mode.shape(edges[::50]) == approx(shape[::50], abs=5e-3 * np.abs(shape).max())
    assert (mode.participation, mode.mass_fraction) == approx((participation, fraction), abs=2e-3)


@given(LAYERS, TRUNCATIONS)
def test_rayleigh_is_never_long(layers, truncation):
    h, vs, weight = layers
    options = {"unit_weight": weight, "truncation": truncation}
    estimate = nk.site.column_period(h, vs, method="rayleigh", **options)
    assert 0.7 < estimate / nk.site.column_period(h, vs, **options) < 1 + 1e-6


def test_close_modes_either_side_of_a_stiff_band_are_all_found(lumped_masses):
    h, vs = np.array([10, 200, 20]), np.array([20, 5000, 20])
    edges = np.interp(np.arange(3001) / 1000, range(4), [0, 10, 210, 230])
    for mode in range(1, 8):
        period, *_ = lumped_masses(
            edges, lambda z: vs[np.digitize(z, [10, 210])] ** 2, np.ones_like, np.ones_like, mode
        )
        assert nk.site.column_period(h, vs, mode=mode) == approx(period, rel=1e-4)


def test_thin_layers_tend_to_the_power_law_beam():
    vs = 300 * (0.2 + 0.8 * (np.arange(100) + 0.5) / 100) ** 0.225
    assert nk.site.column_period([0.3] * 100, vs, truncation=0.2) == approx(0.328141, rel=1e-4)


def test_the_table_steps_at_each_boundary():
    table = nk.site.column_mode(**THREE).table
    assert table.vs_mps[table.depth_m == 10].tolist() == [220, 280]
    assert table["shape"].iloc[[0, -1]].tolist() == approx([1, 0], abs=1e-9)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"thickness": [10, 0, 10]}, "thickness holds 0"),
        ({"thickness": []}, "thickness is empty"),
        ({"vs": [220, 280]}, "vs has 2 values and thickness has 3"),
        ({"vs": [220, np.nan, 340]}, "vs holds nan"),
        ({"vs": [220, -280, 340]}, "vs holds -280"),
        ({"unit_weight": [18, 19]}, "unit_weight has 2"),
        ({"truncation": 1}, "level ground"),
        ({"method": "dobry"}, "use one of"),
        ({"method": "rayleigh", "mode": 2}, "gives mode 1"),
    ],
)
def test_bad_input_is_named(change, message):
    with pytest.raises(nk.InputError, match=message):
        nk.site.column_period(**THREE | change)
