"""The slip hazard against brute-force sums, and the book's page that reports them."""

import json
from functools import cache
from pathlib import Path

import numpy as np
import pytest

import newmarkkit as nk
from newmarkkit.errors import gathered

H = nk.hazard
HERE = Path(__file__).parent
CASES = {case["id"]: case for case in json.loads((HERE / "hazard_cases.json").read_text())["cases"]}
PAGE = HERE.parents[1] / "book" / "reference" / "verification-hazard.md"


def curve_of(entry):
    period = 0 if entry["imt"] == "PGA" else float(entry["imt"][3:-1])
    return H.HazardCurve(entry["levels_g"], entry["annual_rates"], period)


def power_law(ky, pga):
    return nk.empirical.Prediction("Power law", 0.01 * pga**2 * ky**-1.5, 0.7, 0.0)


def problem(case):
    """Return the hazard, the tree over ky, and the other arguments."""
    hazard = curve_of(case)
    if "from_curves" in case:
        hazard = H.HazardSite(map(curve_of, case["from_curves"]))
    arguments = case["arguments"]
    ky = dict(zip(np.ravel(arguments["ky"]), arguments.get("ky_weights", [1]), strict=True))
    if case["model"] == "power_law":
        return hazard, ky, {"model": power_law}
    models = [getattr(nk.empirical, name) for name in np.ravel(case["model"])]
    options = {
        "model": dict(zip(models, case.get("model_weights", [1]), strict=True)),
        "period": arguments.get("period"),
        "magnitude": dict(zip(case["magnitudes"], case["weights"], strict=True)),
    }
    return hazard, ky, options


@cache
def compared(name):
    """Return (reference, computed) by quantity."""
    case = CASES[name]
    hazard, ky, options = problem(case)
    factors = {value / np.median(list(ky)): weight for value, weight in ky.items()}
    with gathered():
        found = H.slip_hazard(hazard, ky, **options)
        pairs = {years: (slip, found.slip(int(years))) for years, slip in case["slip_m"].items()}
        for slip, rate in case["annual_rate_of_slip_over"].items():
            pairs[f"rate {slip}"] = (rate, found.rate(float(slip)))
        for key, target in [
            ("ky_for_15cm_at_2475", (0.15, 2475)),
            ("ky_for_5cm_at_475", (0.05, 475)),
        ]:
            if case[key] is not None:
                pairs[key] = (
                    case[key],
                    H.required_ky(hazard, *target, ky_factors=factors, **options),
                )
    return pairs


def page_row(name):
    pairs = compared(name)
    worst = max(abs(computed / value - 1) for value, computed in pairs.values() if value)
    cells = [f"{100 * value:.1f}" for years in ("475", "2475") for value in pairs[years]]
    cells += [f"{value:.3f}" for value in pairs["ky_for_15cm_at_2475"]]
    return f"| `{name}` | {' | '.join(cells)} | {100 * worst:.2f} % |"


@pytest.mark.parametrize("name", CASES)
def test_each_case_holds_to_half_a_percent(name):
    for quantity, (reference, computed) in compared(name).items():
        assert computed == pytest.approx(reference, rel=0.005), quantity


@pytest.mark.parametrize("name", CASES)
def test_the_verification_page_gives_these_results(name):
    assert page_row(name) in PAGE.read_text(encoding="utf-8")


def test_where_no_ky_slips_so_much_it_says_so():
    hazard, _, options = problem(CASES["low_hazard"])
    assert CASES["low_hazard"]["ky_for_5cm_at_475"] is None
    with pytest.raises(nk.InputError, match="asks nothing of the slope"):
        H.required_ky(hazard, 0.05, 475, **options)


@pytest.mark.parametrize("name", CASES)
def test_only_a_short_curve_or_a_model_out_of_range_warns(name):
    expected = {
        "short_curve": "too short: it ends at 0.973 g",
        "bray_2007_flexible": "sa is outside its range of 0.002 to 2.7",
    }
    hazard, ky, options = problem(CASES[name])
    with gathered() as doubts:
        H.slip_hazard(hazard, ky, **options).slip([475, 2475])
    assert len(doubts) == (name in expected)
    assert expected.get(name, "") in "".join(doubts)
