"""The search along thin layers and interfaces, against surfaces that are built along them."""

import numpy as np
import pytest
import shapely
from pytest import approx
from scipy.optimize import minimize

import newmarkkit as nk
from newmarkkit.errors import gathered
from newmarkkit.slope import Layer, Polyline, Section, Soil, Zone, yield_coefficient
from tests.slope.slices import seamed

pytestmark = pytest.mark.filterwarnings("ignore:The critical surface reaches the side")

BENCHES = [(-20, 0), (40, 0), (60, 10), (70, 10), (90, 20), (100, 20), (120, 30), (130, 30)]
FLOOR = np.array([*BENCHES, (150, 40), (180, 40)])
LANDFILL = [(-20, 0.3), (0, 0.3), (105, 40.3), (180, 40.3)]


def lined(liner):
    layers = [Layer(Soil(12, 15, 33)), Layer(liner, FLOOR + np.array([0, 0.3]))]
    return Section(LANDFILL, [*layers, Layer(Soil(21, 100, 38), FLOOR)], base=-15)


def test_the_search_follows_a_benched_liner():
    section = lined(Soil(18, 0, 17, name="Liner"))
    drawn = Polyline([(-0.5, 0.3), (0, 0.15), *(FLOOR[1:9] + np.array([0, 0.15])), (150.3, 40.3)])
    assert yield_coefficient(section, drawn).value == approx(0.055, abs=5e-4)
    result = yield_coefficient(section, refine=True)
    assert 0.03 < result.value < 0.055
    assert result.slices.query("soil == 'Liner'").width_m.sum() > 90
    assert yield_coefficient(section, result.surface).value == result.value


@pytest.mark.parametrize("liner", [Soil(18, 0, 17), Soil.two_stage(18, 100, 40, 1, 20)])
def test_circles_warn_of_a_seam_even_if_it_is_weak_only_when_shaken(liner):
    with pytest.warns(nk.ValidityWarning, match="Search with refine=True") as caught:
        result = yield_coefficient(lined(liner))
    assert " ".join(result.doubts) == str(caught[0].message)
    assert "refine=True" in repr(result)


def test_circles_warn_of_a_lens():
    x = np.linspace(-4, 30, 9)
    bottom = np.column_stack([x, -2 + 0.15 * x + 0.5 * np.sin(x / 3)])
    lens = np.vstack([bottom, bottom[-2:0:-1] + np.array([0, 0.1])])
    outline = [(-30, 0), (0, 0), (24, 12), (70, 12), (70, -12), (-30, -12)]
    zones = [Zone(Soil(20, 15, 32), outline, holes=[lens]), Zone(Soil(19, 0, 12), lens)]
    with pytest.warns(nk.ValidityWarning, match="Search with refine=True"):
        yield_coefficient(Section.from_zones(zones))


def test_the_search_leaves_one_seam_by_a_bent_fault_that_branches_from_it():
    path = np.array([(9, 0), (0, -3), (-45, -3), (-58, 10), (-66, 12), (-79, 25)])
    outline = shapely.Polygon([(40, 0), (0, 0), (-50, 25), (-140, 25), (-140, -20), (40, -20)])
    seam = shapely.box(-140, -3.1, 40, -2.9)
    fault = shapely.LineString([*path[2:], (-80, 26)]).buffer(0.1, join_style="mitre")
    rock = shapely.get_parts(outline - seam - fault)
    zones = [Zone(Soil(19, 0, 15), seam), Zone(Soil(19, 2, 17), (fault & outline) - seam)]
    section = Section.from_zones([*zones, *(Zone(Soil(21, 60, 36), part) for part in rock)])
    drawn = yield_coefficient(section, Polyline(path))
    assert yield_coefficient(section, refine=True).value < drawn.value < 0.15


def test_tailings_with_no_strength_need_ranges_and_the_refusal_says_so():
    dam = [(-40, 0), (0, 0), (40, 20), (48, 20)]
    layers = [Layer(Soil.no_strength(18)), Layer(Soil(21, 5, 40), [*dam, (88, 0)])]
    section = Section([*dam, (52, 18), (200, 18)], layers, base=-5)
    with pytest.raises(nk.StaticallyUnstable, match="give head and toe"):
        yield_coefficient(section)
    result = yield_coefficient(section, head=(30, 90), toe=(-40, 10))
    assert result.value > np.tan(np.radians(40) - np.arctan(0.5))


@pytest.mark.parametrize("seed", [2, 12])
def test_no_surface_along_a_random_seam_is_much_below_the_search(seed):
    case = seamed.seamed(seed)
    result = yield_coefficient(case.section, refine=True)

    def ky(ends):
        try:
            with gathered():
                given = yield_coefficient(
                    case.section, Polyline(seamed.along(case, ends)), slices=8
                )
        except nk.InputError:
            return 9.0
        return 9.0 if given.doubts else given.value

    left, right = case.section.ground[[0, -1], 0]
    trials = np.sort(np.random.default_rng(seed).uniform(left, right, (150, 4)))
    best = minimize(ky, min(trials, key=ky), method="Nelder-Mead", options={"maxfev": 200}).fun
    assert result.value < 1.03 * best
    assert best < 1.3 * result.value, "the comparison must be a close one"
