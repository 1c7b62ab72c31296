import warnings

import pandas as pd
import pytest
from pytest import approx

import newmarkkit as nk
from newmarkkit.bundled import DATA


def test_all_twenty_models_at_100_kpa():
    checks = pd.read_csv(DATA / "site" / "check_moduli.csv")
    assert checks.model.tolist() == nk.site.modulus_models().index.tolist()
    assert len(checks) == 20
    with warnings.catch_warnings(action="ignore", category=nk.ValidityWarning):
        found = [nk.site.shear_modulus(r.void_ratio, 100, r.model) for r in checks.itertuples()]
    assert found == approx(checks.modulus_mpa.to_numpy() * 1000, abs=0.06)


@pytest.mark.parametrize(
    ("group", "e", "stress", "options", "mpa"),
    [
        ("gravels", 0.5, 100, {}, 176.248),
        ("sands", 0.7, 100, {}, 90.660),
        ("fines", 0.9, 100, {}, 65.206),
        ("sands", 0.7, 100 / 3, {"ocr": 4, "plasticity_index": 30}, 53.60363),
        ("fines", 0.9, 290 / 3, {"ocr": 2.034483, "plasticity_index": 10}, 68.31749),
        ("fines", 0.9, 100, {"ocr": 4, "plasticity_index": 150}, 2 * 65.206),
    ],
)
def test_group_means(group, e, stress, options, mpa):
    assert nk.site.shear_modulus(e, stress, group, **options) == approx(1000 * mpa, rel=1e-5)


def test_arrays_broadcast():
    assert nk.site.shear_modulus(0.7, [100, 400], "HR63R") == approx([89463.1, 178926.2])


def test_each_model_says_whether_it_is_confirmed():
    models = nk.site.modulus_models()
    confirmed = set(models.index[models.confirmed == "yes"])
    assert confirmed == {"HR63R", "HR63A", "HB68", "MW72K", "MW72B", "KU82C"}
    assert models.confirmed.value_counts().to_dict() == {"no": 12, "yes": 6, "partly": 2}
    models.loc["HR63R", "a_kpa"] = 1
    assert nk.site.modulus_models().a_kpa["HR63R"] == 7000


@pytest.mark.parametrize(("e", "stress", "message"), [(1, 100, "0.3 to 0.8"), (1, 1e5, "unit")])
def test_doubtful_input_warns_once(e, stress, message):
    with pytest.warns(nk.ValidityWarning, match=message) as caught:
        nk.site.shear_modulus(e, stress, "HR63R")
    assert len(caught) == 1


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"void_ratio": 2.174}, "below 2.174"),
        ({"void_ratio": 2.1, "model": "SS75"}, "below 2.03"),
        ({"mean_stress": 0}, "mean_stress holds 0"),
        ({"ocr": 0.5}, "ocr is 0.5"),
        ({"plasticity_index": -1}, "plasticity_index is -1"),
        ({"model": "clay"}, "use one of"),
        ({"void_ratio": [0.6, 0.7], "mean_stress": [1, 2, 3]}, "shapes"),
    ],
)
def test_bad_input_is_named(change, message):
    with pytest.raises(nk.InputError, match=message):
        nk.site.shear_modulus(**{"void_ratio": 0.7, "mean_stress": 100, "model": "HR63R"} | change)
