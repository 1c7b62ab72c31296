"""Published dams, cuts and walls, and the verification page that lists them."""

import re

from pytest import approx, mark

import newmarkkit as nk
from newmarkkit.bundled import DATA
from tests.slope.slices import dams

PAGE = (DATA.parent / "book" / "reference" / "verification-dams.md").read_text(encoding="utf-8")


def printed(label):
    """Return the numbers, after its first three cells, of the page's one row with this label."""
    (row,) = re.findall(rf"^\|.*{re.escape(label)}.*", PAGE.replace("−", "-"), re.M)
    return [float(cell.rstrip(" %")) for cell in row.split("|")[4:-1]]


@mark.parametrize("name", dams.CASES)
def test_every_published_case_holds_within_its_tolerance(name):
    case = dams.CASES[name]
    result = dams.solve(name)
    assert result.value == approx(case["published"], rel=case["tolerance"])
    # The separate program's searches were modest, so ours may end a little lower.
    assert 0.99 * case["recomputed"] < result.value < 1.002 * case["recomputed"]

    published, computed, difference, allowed = printed(f"`{name}`")
    assert (published, allowed / 100) == approx((case["published"], case["tolerance"]))
    assert computed == approx(result.value, rel=0.002)
    assert difference / 100 == approx(computed / published - 1, abs=0.001)


@mark.parametrize("row", dams.TWO_STAGE, ids=lambda row: f"phi={row.friction_angle}")
def test_two_stages_match_the_table_of_duncan_wright_and_brandon(row):
    factors = dams.two_stage_factors(row)
    assert factors[:2] == approx(row.published, rel=0.01)
    assert factors == approx(row.recomputed, rel=0.005)

    cells = printed(f" {row.cohesion:g}, {row.friction_angle}° |")
    assert cells[::2] == [*row.published, row.recomputed[2]]
    assert cells[1::2] == approx(factors, rel=0.002)


@mark.parametrize("name", ["acads_4_seam", "greco_5_seam", "bradwell", "baker_london_clay_power"])
def test_the_surface_that_a_separate_program_found_has_its_value(name):
    case = dams.CASES[name]
    surface = dams.surface(case["recomputed_surface"])
    result = nk.slope.factor_of_safety(dams.section(name), surface, method=case["method"])
    assert result.value == approx(case["recomputed"], rel=0.002)
