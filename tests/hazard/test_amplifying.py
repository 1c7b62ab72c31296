import dataclasses

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

import newmarkkit as nk
from newmarkkit.hazard import Disaggregation, HazardCurve, HazardSite, amplify

RATES = np.array([1e-1, 1e-2, 1e-3, 1e-4, 1e-5])
PGA = np.array([0.02, 0.07, 0.2, 0.45, 0.9])
# At 1,000 years this is the spectrum of the check values: 0.2, 0.5 and 0.15 g.
SITE = HazardSite(
    [HazardCurve(ratio * PGA, RATES, period) for period, ratio in [(0, 1), (0.2, 2.5), (1, 0.75)]]
)
ON_300 = [0.5 * np.exp(0.270846), 0.15 * np.exp(0.788173)]


def test_a_spectrum_and_a_site_give_the_check_values():
    rock = SITE.spectrum(1000)
    only = HazardSite([], only_spectrum=(1000, rock))
    for soil in (amplify(rock, 300), amplify(rock.table, 300), amplify(only, 300).spectrum(1000)):
        assert soil([0.2, 1]) == approx(ON_300, rel=1e-6)
    assert amplify(SITE, 300).spectrum(1000)([0.2, 1]) == approx(ON_300, rel=1e-6)


def test_a_spectrum_of_few_corners_gains_the_shape_of_the_factor():
    flat = nk.empirical.Spectrum([0, 0.01, 20], [0.3, 0.3, 0.3])
    soil = amplify(flat, 260, model="nga-east", vs30_rock=3000)
    assert soil(0.2) == approx(0.3 * 1.4291, rel=1e-4)
    assert soil.periods[-1] == 10


@settings(derandomize=True, max_examples=15, deadline=None)
@given(st.floats(10, 1e5), st.floats(230, 1500), st.sampled_from(["nga-west2", "nga-east"]))
def test_amplifying_a_site_or_its_spectrum_is_the_same(years, vs30, model):
    options = {"model": model, "vs30_rock": 760}
    first = amplify(SITE, vs30, **options).spectrum(years)
    second = amplify(SITE.spectrum(years), vs30, **options)
    assert first(SITE.periods) == approx(second(SITE.periods), rel=0.01)


def test_the_rock_is_the_sites_own_and_is_labelled_if_assumed():
    assert "760 m/s (assumed)" in amplify(SITE, 300).curve(0.5).notes[0]
    hard = dataclasses.replace(SITE, vs30=3000)
    soil = amplify(hard, 760, model="nga-east")
    assert soil.curve().level(1000) == approx(0.2 * 1.1854, rel=1e-4)
    assert (soil.vs30, "assumed" in repr(soil)) == (760, False)
    with pytest.raises(nk.InputError, match="hazard is for 3000"):
        amplify(hard, 300, model="nga-east", vs30_rock=760)
    with pytest.raises(nk.InputError, match="amplified already"):
        amplify(amplify(SITE, 300), 300)


def test_magnitudes_keep_their_return_period():
    site = dataclasses.replace(SITE, disaggregations=[Disaggregation([6, 7], [1, 3], level=0.2)])
    (carried,) = amplify(site, 300).disaggregations
    assert (carried.annual_rate, carried.level) == (approx(1e-3), None)


def test_the_pga_is_needed():
    assert amplify(SITE.curve(), 760).level(1000) == approx(0.2)
    for rock in (SITE.curve(1), nk.empirical.Spectrum([0.2, 1], [0.5, 0.15])):
        with pytest.raises(nk.InputError, match="PGA"):
            amplify(rock, 300)


def test_soil_that_stops_shaking_harder_gives_one_warning():
    strong = HazardSite([HazardCurve(4 * c.levels, RATES, c.period) for c in SITE.curves])
    with pytest.warns(nk.ValidityWarning, match=r"outside the 150.*Sa\(0.2 s\)") as caught:
        soil = amplify(strong, 110)
    assert len(caught) == 1
    assert "stops rising" in repr(soil.curve(0.2))
