import numpy as np
import pytest
from scipy.optimize import brentq

import newmarkkit as nk
from newmarkkit.errors import warn
from newmarkkit.sliding import flexible
from newmarkkit.sliding.rigid import final_slips

H = nk.hazard
SITE = H.example_site()
PGA = SITE.curve(0)
KOBE = nk.load_record("KOBE/NIS090")
MASS = nk.SlidingMass(height=20, vs=250, vs_base=760)
SOFT = nk.SlidingMass(height=20, vs=250, vs_base=760, reference_strain=0.002)


def test_a_pulse_matches_its_closed_form():
    hazard = H.slip_hazard(PGA, 0.1, records=nk.Record([1, 1], dt=0.5))
    # The inverse polarity never slides, and so halves the rate.
    for level in (0.103, 0.12, 0.3, 1.0):
        slip = (level - 0.1) * level * nk.units.g * 0.5**2 / (2 * 0.1)
        assert hazard.rate(slip) == pytest.approx(PGA.rate(level) / 2, rel=4e-3)
    assert hazard.rate(0) == pytest.approx(PGA.rate(0.1) / 2)
    assert hazard.slip(100) == 0
    assert hazard.scaling(950)["passes"].tolist() == [True, False]
    assert hazard.scaling(950)["scale_factor"][0] == pytest.approx(0.3)
    by_level = hazard.contributions(950).set_index("level_g")["share"]
    assert by_level[by_level.index > 0.4].sum() == pytest.approx(475 * PGA.rate(10**-0.4))


@pytest.mark.parametrize(
    ("ky", "method", "mass"),
    [
        (0.1, "rigid", None),
        (nk.YieldCurve([0, 0.2], [0.05, 0.2]), "rigid", None),
        (nk.YieldCurve([0.01, 0.05], [0.15, 0.06]), "rigid", None),
        (nk.YieldCurve([0, 0.08], [0.05, 0.2], elastic=True, rupture=0.1), "rigid", None),
        (0.1, "decoupled", MASS),
        (nk.YieldCurve([0, 0.2], [0.05, 0.2]), "coupled", MASS),
        (0.1, "coupled", SOFT),
    ],
)
def test_the_rate_is_the_mean_of_those_at_which_each_polarity_passes(ky, method, mass):
    curve = SITE.curve(0 if mass is None else 1.5 * mass.period)
    own = KOBE.spectrum(curve.period)[0]

    def excess(level, sign, slip):
        arguments = [KOBE.scaled(sign * level / own), ky] + ([mass] if mass else [])
        return getattr(nk, method)(*arguments).displacement - slip

    hazard = H.slip_hazard(SITE, ky, records=[KOBE], method=method, mass=mass)
    for slip in (0.005, 0.03, 0.15):
        levels = [brentq(excess, 0.02, 2, (sign, slip), rtol=1e-4) for sign in (1, -1)]
        assert hazard.rate(slip) == pytest.approx(curve.rate(levels).mean(), rel=5e-3)


def test_a_slip_that_falls_back_counts_only_the_levels_that_exceed_it():
    hazard = H.slip_hazard(PGA, 0.1, records=KOBE, ky_upslope=0.11, polarity="normal")
    edges = np.geomspace(0.1, 2.4, 1501)
    slips = final_slips(KOBE, [0.1], edges[1:] / KOBE.pga, 0.11)[:, 0]
    assert (np.diff(np.abs(slips)) < 0).any()
    for slip in (0.002, 0.01):
        brute = -np.diff(PGA.rate(edges)) @ (np.abs(slips) > slip)
        assert hazard.rate(slip) == pytest.approx(brute, rel=0.015)


def test_one_record_slips_at_a_return_period_as_it_does_when_scaled_to_it():
    hazard = H.slip_hazard(SITE.curve(1), 0.1, records=KOBE, polarity="normal")
    scaled = KOBE.scaled_to(sa=SITE.curve(1).level(2475), period=1)
    assert hazard.slip(2475) == pytest.approx(nk.rigid(scaled, 0.1).displacement, rel=5e-3)
    assert hazard.scaling(2475)["scale_factor"][0] == pytest.approx(scaled.pga / KOBE.pga)
    assert "Scale factors, 2,475 years" in repr(hazard)
    assert hazard.records == (KOBE,)


def test_required_ky_inverts_the_hazard():
    records = nk.select_records()[:4]
    ky = H.required_ky(SITE, 0.15, 2475, records=iter(records))
    assert H.slip_hazard(SITE, ky, records=records).slip(2475) == pytest.approx(0.15, rel=2e-3)


def test_a_tree_over_ky_and_masses_averages_the_rates():
    stiff = nk.SlidingMass(height=10, vs=250, vs_base=760)
    options = {"records": KOBE, "method": "coupled", "polarity": "normal"}
    tree = H.slip_hazard(SITE, {0.1: 1, 0.2: 3}, mass=[MASS, stiff], **options)
    mean = sum(
        weight * H.slip_hazard(SITE, ky, mass=mass, **options).rate(0.05) / 8
        for ky, weight in {0.1: 1, 0.2: 3}.items()
        for mass in (MASS, stiff)
    )
    assert tree.rate(0.05) == pytest.approx(mean)
    assert tree.scaling(2475)["share"].sum() == pytest.approx(1)


def test_a_curve_that_is_short_at_either_end_warns():
    short = H.HazardCurve(PGA.levels[8:11], PGA.annual_rates[8:11])
    hazard = H.slip_hazard(short, 0.1, records=nk.select_records()[:10])
    with pytest.warns(nk.ValidityWarning, match="ends at 0.55 g.* starts at 0.3 g") as caught:
        hazard.slip(700)
    assert len(caught) == 1
    with pytest.warns(nk.ValidityWarning, match="too short"):
        assert H.slip_hazard(short, 0.6, records=KOBE).slip(10_000) == 0


def test_a_vertical_record_is_doubted():
    vertical = nk.Record(KOBE.acceleration, KOBE.dt, vertical=True)
    with pytest.warns(nk.ValidityWarning, match="vertical"):
        assert "vertical" in H.slip_hazard(PGA, 0.1, records=vertical).doubts[0]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"model": nk.empirical.jibson_2007}, "records and model"),
        ({"period": 0.3}, "records and period"),
        ({"method": "coupled"}, "mass is not given"),
        ({"mass": MASS}, "mass is given"),
        ({"method": "coupled", "mass": 0.3}, "give a SlidingMass"),
        ({"records": nk.Record([0, 0], 0.1)}, "all zeros"),
    ],
)
def test_bad_input_is_refused(options, message):
    with pytest.raises(nk.InputError, match=message):
        H.slip_hazard(SITE, 0.1, **{"records": KOBE} | options)


def test_the_whole_library_matches_a_search_for_each_level():
    records = nk.select_records()

    def rate(record, sign):
        def excess(level):
            return final_slips(record, [0.1], [sign * level / record.pga])[0, 0] - 0.03

        return PGA.rate(brentq(excess, 0.1, 2.4, rtol=1e-5))

    mean = np.mean([rate(record, sign) for record in records for sign in (1, -1)])
    assert H.slip_hazard(PGA, 0.1, records=records).rate(0.03) == pytest.approx(mean, rel=2e-3)


def test_a_doubtful_response_warns_only_of_the_slips_that_rest_on_it(monkeypatch):
    slide = flexible.final_slips

    def doubting_strong_shaking(record, curves, mass, method, scales):
        if abs(scales[0]) * record.pga > 0.6:
            warn("The iteration did not converge.")
        return slide(record, curves, mass, method, scales)

    monkeypatch.setattr(flexible, "final_slips", doubting_strong_shaking)
    hazard = H.slip_hazard(PGA, 0.1, records=KOBE, method="coupled", mass=MASS)
    assert hazard.slip(475) > 0
    with pytest.warns(nk.ValidityWarning, match="100 % of the rate, the iteration did not"):
        hazard.slip(10_000)
