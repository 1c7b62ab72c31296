"""A record's doubt is given once, whichever analysis meets it first, and results keep it."""

import warnings

import pytest
from scipy import stats

import newmarkkit as nk

KOBE = nk.load_record("KOBE/SHI000")


def back_analysis(record):
    return nk.back_analyse(lambda ky: nk.rigid(record, ky), 0.3, (0.05, 0.4))


def calibration(record):
    return nk.calibrate(
        lambda ky: nk.rigid(record, ky), 0.3, {"ky": (0.05, 0.4)}, sigma_ln=0.3, samples=200
    )


def hazard(record):
    return nk.hazard.slip_hazard(nk.hazard.example_site(), 0.2, records=[record])


def monte_carlo(record):
    return nk.monte_carlo([record], stats.uniform(0.1, 0.1), limit=0.1, realisations=20)


def ensemble(record):
    return nk.empirical.ensemble(0.1, 0.3, record, 7)


@pytest.mark.parametrize("slid_before", [False, True])
@pytest.mark.parametrize("analyse", [back_analysis, calibration, hazard, monte_carlo, ensemble])
def test_a_doubt_is_given_once_and_kept(analyse, slid_before):
    record = nk.Record(KOBE.acceleration + 0.06, KOBE.dt, "mine")
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        if slid_before:
            nk.rigid(record, 0.1)
        result = analyse(record)
        nk.rigid(record, 0.1)
    assert sum("offset" in str(warning.message) for warning in caught) == 1
    if analyse is not ensemble:
        assert any("offset" in doubt for doubt in result.doubts)
