import math

import numpy as np
import pytest
from pytest import approx
from scipy import stats

import newmarkkit as nk

KOBE = "KOBE/NIS090"
PULSES = [nk.Record([pga, pga], 0.2, f"{pga} g") for pga in (0.3, 0.5)]


def pulse_ky(pga, slip):
    """The ky at which a rectangular pulse of 0.2 s gives a slip, by Newmark's closed form."""
    return pga / (1 + slip / (0.5 * nk.units.g * pga * 0.2**2))


def test_probabilities_match_the_closed_form():
    friction = stats.norm(32, 8)
    inputs = {"slope_angle": 22, "friction_angle": friction}
    result = nk.monte_carlo(PULSES, nk.slope.frictional_block, inputs, limit=0.1, realisations=8000)

    def exceedance(slip):
        # Inverted pulses move nothing, but an unstable slope fails in either polarity.
        angles = [22 + math.degrees(math.atan(pulse_ky(pga, slip))) for pga in (0.3, 0.5)]
        return friction.cdf([*angles, 22, 22]).mean()

    low, high = result.interval
    assert low < exceedance(0.1) < high
    p = result.p_exceed
    assert high - low == approx(2 * 1.96 * math.sqrt(p * (1 - p) / 8000), rel=0.02)
    assert result.exceedance([0.01, 1]) == approx([exceedance(0.01), exceedance(1)], abs=0.015)
    assert result.p_zero == approx(1 - exceedance(0), abs=0.015)
    assert result.p_unstable == approx(friction.cdf(22), abs=0.01)
    assert exceedance(result.percentile(70)) == approx(0.3, abs=0.015)
    assert result.percentile(95) == math.inf
    assert result.table.notna().all(axis=None)


@pytest.mark.parametrize("method", ["rigid", "coupled"])
def test_each_row_is_the_slide_of_its_own_draw(method):
    def curve(gain):
        return nk.YieldCurve([0, 0.2], [0.05, 0.05 + gain])

    mass = {"mass": nk.SlidingMass(30, 250, 1000)} if method == "coupled" else {}
    records, inputs = [KOBE, "CAPEMEND/RIO270"], {"gain": stats.Uniform(a=0, b=0.2)}
    result = nk.monte_carlo(
        records, curve, inputs, limit=0.1, realisations=12, method=method, **mass
    )
    assert result.table.groupby(["record", "polarity"]).ngroups > 2
    for row in result.table.itertuples():
        record = nk.load_record(row.record).scaled(1 if row.polarity == "normal" else -1)
        slide = getattr(nk, method)(record, curve(row.gain), **mass)
        assert (row.ky_g, row.displacement_m) == approx((0.05, slide.displacement))


def test_inputs_are_drawn_independently():
    inputs = dict.fromkeys("ab", stats.uniform(0.1, 0.1))
    table = nk.monte_carlo(PULSES, lambda a, b: a + b, inputs, limit=0.1).table
    assert abs(np.corrcoef(table.a, table.b)[0, 1]) < 0.07


def test_the_seed_fixes_the_draws():
    one, same, other = (
        nk.monte_carlo(PULSES, stats.norm(0.2, 0.02), limit=0.1, realisations=9, seed=seed).table
        for seed in (1, 1, 2)
    )
    assert one.equals(same)
    assert not one.equals(other)


def test_a_slope_that_always_fails():
    result = nk.monte_carlo(KOBE, stats.uniform(-1, 0.5), limit=0.1, realisations=20)
    assert (result.p_exceed, result.p_unstable, result.p_zero) == (1, 1, 0)
    assert "unstable, unstable, unstable" in repr(result)


def test_a_coupled_mass_on_the_brink_counts_as_unstable():
    options = {"method": "coupled", "mass": nk.SlidingMass(30, 250, 1000), "realisations": 20}
    result = nk.monte_carlo(PULSES, stats.loguniform(1e-7, 1e-5), limit=0.1, **options)
    assert result.p_unstable == 1


def test_many_doubtful_realisations_warn_once():
    inputs = {"slope_angle": 20, "friction_angle": 30, "depth": 3}
    inputs["unit_weight"] = stats.norm(120, 5)
    with pytest.warns(nk.ValidityWarning, match="kN/m³") as caught:
        nk.monte_carlo(KOBE, nk.slope.infinite_slope, inputs, limit=0.1, realisations=20)
    assert len(caught) == 1


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"ky": 0.1}, "give a SciPy distribution"),
        ({"inputs": {"slope_angle": 20, "friction_angle": stats.norm(2, 9)}}, "bounded"),
        ({"inputs": {"slope_angle": 20, "friction_angle": stats.lognorm}}, "gives no values"),
        ({"ky": lambda **_: math.nan}, "ky is nan"),
        ({"limit": -1}, "limit is -1"),
        ({"realisations": 2.5}, "whole number"),
        ({"seed": -1}, "seed is -1"),
    ],
)
def test_bad_input_is_named(change, message):
    inputs = {"slope_angle": 20, "friction_angle": stats.norm(30, 1)}
    good = {"records": KOBE, "ky": nk.slope.frictional_block, "inputs": inputs, "limit": 0.1}
    with pytest.raises(nk.InputError, match=message):
        nk.monte_carlo(**good | change)


def section(cohesion):
    ground = [(-20, 0), (0, 0), (15, 10), (40, 10)]
    return nk.slope.Section(ground, [nk.slope.Layer(nk.slope.Soil(19, cohesion, 22))], base=-5)


CIRCLE = nk.slope.Circle(1, 18, 18)


@pytest.mark.parametrize(
    "make",
    [
        lambda: 0.1,
        lambda: nk.YieldCurve([0, 0.1], [0.05, 0.15]),
        lambda: nk.slope.frictional_block(20, 27),
        lambda: nk.slope.yield_coefficient(section(12), CIRCLE),
    ],
)
def test_a_fixed_ky_of_any_kind_leaves_only_the_record_uncertain(make):
    ky = make()
    result = nk.monte_carlo(PULSES, ky, limit=0.01, polarity="normal", realisations=40)
    slips = result.table.groupby("record").displacement_m
    for record in PULSES:
        assert slips.get_group(record.name).tolist() == approx(
            [nk.rigid(record, ky).displacement] * slips.size()[record.name]
        )
    assert result.records == tuple(PULSES)


def test_a_factor_of_safety_is_not_a_ky():
    with pytest.raises(nk.InputError, match="factor_of_safety"):
        nk.monte_carlo(PULSES, nk.slope.factor_of_safety(section(12), CIRCLE), limit=0.1)


def test_unstable_sections_are_failures_and_their_share_is_reported():
    result = nk.monte_carlo(
        PULSES,
        lambda cohesion: nk.slope.yield_coefficient(section(cohesion), CIRCLE),
        {"cohesion": stats.uniform(1, 10)},
        limit=1e6,
        realisations=30,
    )
    fails = [nk.slope.factor_of_safety(section(c), CIRCLE).value < 1 for c in result.table.cohesion]
    assert 0 < np.mean(fails) < 1
    assert result.p_unstable == result.p_exceed == approx(np.mean(fails))
    assert f"{np.mean(fails):.3g}" in repr(result)
