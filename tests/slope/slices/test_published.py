"""Published slope problems, and the values of a separate program on the same inputs."""

import numpy as np
import pytest
from pytest import approx
from scipy.optimize import fsolve

import newmarkkit as nk
from tests.slope.slices import published

CASES = published.CASES


@pytest.mark.parametrize("name", [name for name, case in CASES.items() if case["test"]])
def test_every_published_target(name):
    rows = list(published.target_rows(name))
    assert len(rows) == len(CASES[name]["test"]["expected"])
    assert [row for row in rows if not row.met] == []


@pytest.mark.parametrize("name", [name for name in CASES if published.surface(name)])
def test_f_ky_and_lambda_on_given_surfaces_match_a_separate_program(name):
    # A force on the boundary of sand and clay may be given to either slice. Here they share it.
    slack = 0.008 if name == "tandjiria_sand_reinforced" else 0.0003
    for method, expected in CASES[name]["recomputed"].items():
        result = published.solve(name, method)
        assert result.value == approx(expected["value"], abs=slack)
        assert result.interslice_ratio == approx(expected.get("lambda"), abs=0.002)
        if "ky" in expected:
            ky = nk.slope.yield_coefficient(result.section, result.surface, method).value
            assert ky == approx(expected["ky"], abs=slack)


@pytest.mark.parametrize("name", ["acads_1c_ky", "loukidis_2"])
@pytest.mark.parametrize("method", ["bishop", "spencer"])
def test_the_lowest_ky_over_circles_matches_a_separate_program(name, method):
    expected = CASES[name]["recomputed"][method]["value"]
    assert published.solve(name, method).value == approx(expected, rel=0.002)


def test_the_polyline_search_meets_slide2_problem_104():
    result = published.solve("acads_1c_ky", "spencer", refine=True)
    assert result.value == approx(published.FILE["slide2_problem_104"]["ky"], rel=0.02)


def spencer_ky(case, points, count=4000):
    """Solve Spencer's two sums for the resultant interslice force Q, on dry soil at F = 1."""
    edges = np.linspace(points[0, 0], points[-1, 0], count + 1)
    x, width = (edges[1:] + edges[:-1]) / 2, np.diff(edges)
    y, dip = np.interp(x, *points.T), np.arctan(np.diff(np.interp(edges, *points.T)) / width)
    weight, moment, c, friction = np.zeros((4, count))
    tops = [np.interp(x, *np.transpose(one["top"] or case["ground"])) for one in case["layers"]]
    for layer, top, bottom in zip(case["layers"], tops, [*tops[1:], y], strict=True):
        high, low = np.maximum(top, y), np.maximum(bottom, y)
        weight += layer["unit_weight"] * width * (high - low)
        moment += layer["unit_weight"] * width * (high**2 - low**2) / 2
        inside = top > y + 1e-3
        c[inside] = layer["cohesion"]
        friction[inside] = np.tan(np.radians(layer["friction_angle_deg"]))

    def leftovers(unknowns):
        k, slant = unknowns
        strength = c * width / np.cos(dip) + weight * (np.cos(dip) - k * np.sin(dip)) * friction
        q = strength - weight * (np.sin(dip) + k * np.cos(dip))
        q /= np.cos(dip - slant) + np.sin(dip - slant) * friction
        turn = q * (y * np.cos(slant) - x * np.sin(slant)) - k * (moment - weight * y)
        return q.sum(), turn.sum()

    return fsolve(leftovers, [0.1, 0.3])[0]


def test_the_polyline_search_finds_a_surface_below_that_of_loukidis():
    """It misses the authors' 0.155 by 2.5 %, on the low side, because their surface is not the
    worst. Slide2 finds 0.151 too, and a separate solution confirms the value on this surface.
    """
    case = CASES["loukidis_2"]
    authors, slide2 = (source["values"] for source in case["published"])
    result = published.solve("loukidis_2", "spencer", refine=True)
    assert authors["lower_bound"] < result.value < authors["spencer"]
    assert result.value == approx(slide2["spencer"], rel=0.005)
    assert result.value == approx(spencer_ky(case, result.surface.points), rel=0.002)
    printed = published.FILE["slide2_problem_63"]
    shaken = nk.slope.factor_of_safety(result.section, result.surface, printed["kh"])
    assert shaken.value == approx(printed["fs"], rel=0.005)
