import warnings

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

import newmarkkit as nk

SOILS = ["GC", "CL", "ML"]
KNOWN = {
    "SM": {"void_ratio": 0.7, "unit_weight": 20},
    "ML": {"void_ratio": 0.9, "unit_weight": 18, "plasticity_index": 10},
}
COLUMNS = ["g0_kpa", "m0", "vs_base_mps", "vs30_mps", "z500_m", "z1000_m", "period_s"]


def draw(**options):
    return nk.site.random_profiles(30, SOILS, **{"realisations": 4000} | options)


def test_two_layers_with_known_properties():
    profiles = nk.site.random_profiles(10, ["SM", "ML"], ranges=KNOWN, layer_thickness=5)
    # The check values take g as 9.81.
    assert profiles.vs[0] * np.sqrt(9.81 / nk.units.g) == approx([162.1499, 192.9586], abs=1e-4)
    row = profiles.table.iloc[0]
    m0 = np.log(68.31749 / 53.60363) / np.log(3)
    assert (row.m0, row.g0_kpa) == approx((m0, 68317.49 / 0.75**m0), rel=1e-5)
    assert row.vs30_mps == approx(30 / (5 / 162.1499 + 5 / 192.9586 + 20 / 760), rel=2e-4)


def test_statistics_of_the_random_mix():
    profiles = draw(arrangement="mixed", realisations=40_000)
    expected = [
        [135.7e3, 164.3e3, 200.0e3, 165.6e3],
        [0.363, 0.495, 0.628, 0.495],
        [254.7, 285.6, 321.3, 286.5],
        [200.5, 213.1, 226.8, 213.3],
        [1.87 * 30, 2.59 * 30, 4.06 * 30, 2.73 * 30],
        [7.9 * 30, 13.8 * 30, 29.9 * 30, 15.8 * 30],
        [0.458, 0.492, 0.528, 0.493],
    ]
    statistics = profiles.statistics()
    assert statistics.index.tolist() == COLUMNS
    for name, row in zip(COLUMNS, expected, strict=True):
        found = statistics.loc[name, ["5%", "50%", "95%", "mean"]].tolist()
        assert found == approx(row, rel=0.02 if name[0] == "z" else 0.01), name
    assert profiles.table[COLUMNS[:4]].std().tolist() == approx([19.6e3, 0.081, 20.3, 8], rel=0.03)
    assert statistics.extrapolated.tolist() == approx([0, 0, 0, 0, 1, 1, 0], abs=1e-3)


@pytest.mark.parametrize(
    ("options", "means", "wedge"),
    [
        (
            {"arrangement": "mixed"},
            [165.6e3, 0.495, 286.5, 213.3, 2.73 * 30, 15.8 * 30, 0.493],
            0.377,
        ),
        (
            {"arrangement": "mixed", "water_depth": 0},
            [115.2e3, 0.485, 239.0, 179.2, 4.60 * 30, 28.5 * 30, 0.588],
            0.450,
        ),
        ({}, [129.7e3, 0.257, 259.0, 217.6, 3.92 * 30, 32.5 * 30, 0.531], 0.404),
    ],
)
def test_means_dry_submerged_and_in_strata(options, means, wedge):
    found = draw(**options).statistics()["mean"]
    for name, mean in zip(COLUMNS, means, strict=True):
        assert found[name] == approx(mean, rel=0.04 if name[0] == "z" else 0.01), name
    assert draw(**options, truncation=0.2, realisations=1000).periods.mean() == approx(
        wedge, rel=0.01
    )


def test_mean_rayleigh_period_of_the_random_mix():
    p = draw(arrangement="mixed", realisations=150)
    estimates = [nk.site.column_period(p.thickness, vs, method="rayleigh") for vs in p.vs]
    assert np.mean(estimates) == approx(0.484, rel=0.01)
    assert np.std(estimates) == approx(0.021, rel=0.15)


@pytest.mark.parametrize("truncation", [None, 0, 0.3])
def test_each_period_is_that_of_its_own_column(truncation):
    p = draw(realisations=5, truncation=truncation, model_scatter=True)
    alone = [
        nk.site.column_period(p.thickness, vs, unit_weight=weight, truncation=truncation)
        for vs, weight in zip(p.vs, p.unit_weight, strict=True)
    ]
    assert p.periods == approx(alone, rel=1e-10)
    assert p.median_mode().period == approx(np.median(alone))


def test_scatter_takes_one_model_for_a_whole_realisation():
    options = {"ranges": {"SM": KNOWN["SM"]}, "layer_thickness": 5, "realisations": 200}
    profiles = nk.site.random_profiles(10, "SM", model_scatter=True, **options)
    models = nk.site.modulus_models().query("group == 'sands'").index
    each = sorted(tuple(nk.site.shear_modulus(0.7, [100 / 3, 100], name)) for name in models)
    assert np.unique(profiles.vs, axis=0) ** 2 * 20 / nk.units.g == approx(np.array(each))


def test_scatter_widens_the_spread():
    narrow, wide = (draw(model_scatter=s, realisations=500).periods.std() for s in (False, True))
    assert wide > 3 * narrow


def test_only_layers_below_the_water_table_soften():
    options = {"ranges": {"SM": KNOWN["SM"]}, "layer_thickness": 5, "realisations": 1}
    profiles = nk.site.random_profiles(10, "SM", water_depth=5, **options)
    stress = np.array([20 * 2.5, 20 * 5 + 10 * 2.5]) * 2 / 3
    assert profiles.vs[0] ** 2 * 20 / nk.units.g == approx(
        nk.site.shear_modulus(0.7, stress, "sands")
    )


def test_preload_stiffens_fines_alone():
    soft, stiff = (draw(preload=p, realisations=50).vs.mean(axis=0) for p in (0, 500))
    assert (stiff[:10] == soft[:10]).all()
    assert (stiff[10:] > soft[10:]).all()


def test_shares_set_the_strata_or_the_odds():
    options = {"ranges": KNOWN, "shares": [2.5, 7.5]}
    strata = nk.site.random_profiles(10, ["sm", "ml"], **options)
    assert strata.thickness[strata.unit_weight[0] == 20].sum() == approx(2.5)
    assert strata.unit_weight[0, [0, -1]].tolist() == [20, 18]
    mixed = nk.site.random_profiles(10, ["SM", "ML"], arrangement="mixed", **options)
    assert (mixed.unit_weight == 20).mean() == approx(0.25, abs=0.02)


@pytest.mark.parametrize(
    ("height", "thickest", "layers"), [(2.1, 0.3, 7), (10.5, 1, 11), (1, 5, 2)]
)
def test_layers_add_up_to_the_height(height, thickest, layers):
    h = nk.site.random_profiles(height, "SP", layer_thickness=thickest, realisations=1).thickness
    assert (h.size, h.sum()) == approx((layers, height))


def test_a_depth_inside_the_profile_is_not_flagged():
    dense = {"GW": {"void_ratio": 0.3, "unit_weight": 22}}
    profiles = nk.site.random_profiles(100, "GW", ranges=dense, realisations=1)
    row = profiles.table.iloc[0]
    assert row.z500_m == approx(np.interp(500, profiles.vs[0], np.arange(100) + 0.5), rel=0.1)
    assert (row.z500_extrapolated, row.z1000_extrapolated) == (False, True)


def test_a_profile_that_softens_downwards_never_reaches_500():
    profiles = nk.site.random_profiles(10, ["GW", "OH"], layer_thickness=5, preload=0)
    statistics = profiles.statistics([0, 0.5, 1])
    assert statistics.loc["z500_m", "100%"] == np.inf
    assert not statistics.isna().any(axis=None)


def test_submerged_peat_warns_once():
    with pytest.warns(nk.ValidityWarning, match="float.*too loose") as caught:
        profiles = nk.site.random_profiles(10, "PT", water_depth=0)
    assert len(caught) == 1
    assert "Median Ts" in repr(profiles)


@given(
    st.lists(st.sampled_from(list(nk.site.soil_ranges().index)), min_size=1, max_size=4),
    st.floats(0.5, 60),
    st.none() | st.floats(0, 30),
    st.booleans(),
)
def test_no_statistic_is_nan(soils, height, water_depth, scatter):
    options = {"water_depth": water_depth, "model_scatter": scatter, "realisations": 20}
    with warnings.catch_warnings(action="ignore", category=nk.ValidityWarning):
        profiles = nk.site.random_profiles(height, soils, layer_thickness=3, **options)
    assert not profiles.statistics().isna().any(axis=None)


def test_the_seed_fixes_the_draw():
    first, again, other = (draw(realisations=5, seed=seed).periods for seed in (1, 1, 2))
    assert first.tolist() == again.tolist() != other.tolist()


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"soils": ["GC", "XX"]}, "soils is 'XX'"),
        ({"soils": []}, "soils is empty"),
        ({"shares": [1, 2]}, "shares has 2"),
        ({"arrangement": "random"}, "arrangement"),
        ({"water_depth": -1}, "water_depth"),
        ({"realisations": 0}, "realisations"),
        ({"realisations": 10**9}, "too many"),
        ({"seed": -1}, "seed"),
        ({"ranges": {"SP": {"void_ratio": 0.6}}}, "ranges is 'SP'"),
        ({"ranges": {"CL": {"density": 2}}}, "use one of"),
        ({"ranges": {"CL": (0.6, 0.8)}}, "give a form like"),
        ({"ranges": {"CL": {"void_ratio": (0.8, 0.6)}}}, "lowest, highest"),
        ({"ranges": {"CL": {"void_ratio": (0.8, 3.5)}}}, "falls to zero"),
        ({"ranges": {"CL": {"unit_weight": 120}}}, "kN/m³"),
    ],
)
def test_bad_input_is_named(change, message):
    with pytest.raises(nk.InputError, match=message):
        nk.site.random_profiles(**{"height": 30, "soils": SOILS} | change)
