"""Published dams, cuts and walls, and the verification page that lists them."""

from pytest import approx, mark

import newmarkkit as nk
from tests.slope.slices import dams


@mark.parametrize("name", dams.CASES)
def test_every_published_case_holds_within_its_tolerance(name):
    case = dams.CASES[name]
    result = dams.solve(name)
    assert result.value == approx(case["published"], rel=case["tolerance"])
    # The separate program's searches were modest, so ours may end a little lower.
    assert 0.99 * case["recomputed"] < result.value < 1.002 * case["recomputed"]


@mark.parametrize("name", ["acads_4_seam", "greco_5_seam", "bradwell", "baker_london_clay_power"])
def test_the_surface_that_a_separate_program_found_has_its_value(name):
    case = dams.CASES[name]
    surface = dams.surface(case["recomputed_surface"])
    result = nk.slope.factor_of_safety(dams.section(name), surface, method=case["method"])
    assert result.value == approx(case["recomputed"], rel=0.002)
