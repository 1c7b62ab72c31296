"""Every row of data/empirical/check_values.csv, to the tolerance that the row states."""

import re
from functools import partial

import pandas as pd
import pytest

import newmarkkit as nk
from newmarkkit.bundled import DATA

# Several published cases lie outside the range of their own model.
pytestmark = pytest.mark.filterwarnings("ignore::newmarkkit.ValidityWarning")

em = nk.empirical
ROWS = list(
    pd.read_csv(DATA / "empirical" / "check_values.csv", keep_default_na=False).itertuples()
)
MODELS = {
    "N65_pulse": partial(em.newmark_1965, curve="pulse"),
    "N65_asym": em.newmark_1965,
    "N65_upper": partial(em.newmark_1965, curve="upper"),
    "HGF84_mean": em.hynes_griffin_franklin_1984,
    "HGF84_upper": partial(em.hynes_griffin_franklin_1984, curve="upper"),
    "AM88": em.ambraseys_menu_1988,
    "Y91": em.yegian_1991,
    "NCHRP611": em.nchrp_611,
    "J93": em.jibson_1993,
    "J98": em.jibson_1998,
    "J07": em.jibson_2007,
    "SR08": em.saygili_rathje_2008,
    "RS09": em.rathje_saygili_2009,
    "RA11": em.rathje_antonakos_2011,
    "BR98": em.bray_rathje_1998,
    "BT07": em.bray_travasarou_2007,
    "BMT18": em.bray_macedo_travasarou_2018,
    "BM19_ordinary": em.bray_macedo_2019,
    "BM19_all": partial(em.bray_macedo_2019, motion="combined"),
    "BM19_D100": partial(em.bray_macedo_2019, motion="D100"),
    "BM19_D50": partial(em.bray_macedo_2019, motion="D50"),
}
NAMES = {
    "Ts": "period",
    "M": "magnitude",
    "Ia": "arias_intensity",
    "Tm": "mean_period",
    "Neq": "cycles",
    "T": "predominant_period",
    "D595": "significant_duration",
    "D": "displacement",
    "Da": "displacement",
}


def cases(keep):
    rows = [row for row in ROWS if keep(row)]
    assert rows
    return pytest.mark.parametrize("row", rows, ids=lambda row: f"{row.model}-{row.Index}")


def model_of(row):
    return next(model for key, model in MODELS.items() if row.model.startswith(key))


def inputs_of(row):
    return {
        NAMES.get(name, name.lower()): float(value) / (100 if name in ("PGV", "D", "Da") else 1)
        for name, value in re.findall(r"(\w+)=([\d.]+)", row.inputs)
    }


def predict(row):
    # The probability of no slip does not depend on magnitude, so some rows give none.
    inputs = inputs_of(row)
    return model_of(row)(**({"magnitude": 7} if "sa" in inputs else {}) | inputs)


def approx(expected, row, quantity=""):
    found = re.search(rf"{quantity} ?(rel|abs) ([\d.e-]+)", row.tolerance)
    kind, size = found.groups() if found else ("rel", 1e-5)
    return pytest.approx(float(expected), **{kind: float(size)})


@cases(lambda row: row.expected_median_cm != "")
def test_median(row):
    assert 100 * predict(row).median == approx(row.expected_median_cm, row)


@cases(lambda row: row.sigma_ln != "")
def test_sigma(row):
    assert predict(row).sigma_ln == approx(row.sigma_ln, row, "sigma")


@cases(lambda row: row.P0 != "")
def test_probability_of_no_slip(row):
    assert predict(row).p_zero == approx(row.P0, row, "P0")


@cases(lambda row: row.other_expected.startswith("kmax"))
def test_kmax(row):
    assert predict(row).kmax == approx(re.match(r"kmax=([\d.]+)", row.other_expected)[1], row)


@cases(lambda row: "% range" in row.other_expected)
def test_published_range(row):
    low, high = map(float, re.search(r"(\d+) to (\d+)", row.other_expected).groups())
    prediction = predict(row)
    assert low < 100 * prediction.median < high
    if "range ends" in row.tolerance:
        assert 100 * prediction.percentile(16) == approx(low, row, "ends")
        assert 100 * prediction.percentile(84) == approx(high, row, "ends")


@cases(lambda row: row.model.endswith("seismic_coefficient"))
def test_seismic_coefficient(row):
    inputs, model = inputs_of(row), model_of(row)
    epsilon = inputs.pop("eps")
    sigma = model(0.1, 0.3, 0.5, 7, **{"pgv": 0.5} if "pgv" in inputs else {}).sigma_ln
    k = em.seismic_coefficient(**inputs, model=model, sigmas=epsilon / sigma)
    assert k == approx(row.other_expected.removeprefix("k="), row)


@cases(lambda row: row.model.endswith("failure_probability"))
def test_failure_probability(row):
    expected = approx(row.other_expected.removeprefix("Pf="), row)
    assert em.failure_probability(**inputs_of(row)) == expected


def test_percentiles_of_the_authors_spreadsheet():
    prediction = em.bray_travasarou_2007(ky=0.14, period=0.33, sa=0.483, magnitude=7.5)
    assert 100 * prediction.percentile([16, 50, 84]) == pytest.approx([4.9, 9.7, 18.7], abs=0.1)
    assert prediction.exceedance(0.01) == pytest.approx(0.99, abs=0.005)
