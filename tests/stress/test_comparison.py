"""The mesh's slip never comes alone: limit equilibrium stands beside it."""

import math

import numpy as np
import pytest

import newmarkkit as nk
from newmarkkit.slope import Circle, Layer, Polyline, Section, Soil


@pytest.fixture(scope="module")
def record():
    return nk.load_record("KOBE/NIS090").trimmed(4, 16)


def shaken(record, run, soil, modulus=1e9):
    section = Section([(-30, 0), (0, 0), (run, 10), (run + 40, 10)], [Layer(soil)], base=-10)
    model = nk.stress.elastic_model(section, modulus, 0.3, element_size=2.5)
    return nk.stress.shake(record, model, damping=0.1)


@pytest.mark.parametrize(
    ("run", "soil", "circle"),
    [(20, Soil(19, 5, 25), Circle(1, 26, 26)), (10, Soil(19, 8, 33), Circle(-4, 17, 17.4))],
)
def test_a_stiff_mesh_that_slips_far_less_than_the_block_says_so(record, run, soil, circle):
    response = shaken(record, run, soil)
    with pytest.warns(nk.ValidityWarning, match="may be unsafe") as caught:
        ranking = nk.stress.rank_surfaces(response, [circle])
    assert len(caught) == 1
    ky = nk.slope.yield_coefficient(response.model.section, circle).value
    block = nk.rigid(record, ky).displacement
    assert ranking.displacement < block / 2
    for result in (ranking, ranking.pick()):
        assert result.limit_equilibrium.displacement == pytest.approx(block)
        assert f"ky = {ky:.3f} g" in repr(result)
        assert f"{100 * block:.2f} cm" in result.doubts[-1]
        assert result.doubts[-1] in repr(result)


def test_on_an_undrained_plane_the_two_agree_and_nothing_is_doubted(record):
    strong = record.scaled(2)
    ranking = nk.stress.rank_surfaces(
        shaken(strong, 20, Soil.undrained(19, 18)), Polyline([(2, 1), (32, 10)])
    )
    dip, length, weight = math.atan2(9, 30), math.hypot(9, 30), 19 * 12 * 9 / 2
    check = ranking.limit_equilibrium
    assert check.factor_of_safety == pytest.approx(18 * length / (weight * math.sin(dip)), rel=1e-3)
    assert check.ky == pytest.approx(18 * length / weight / math.cos(dip) - 0.3, rel=1e-3)
    assert ranking.displacement == pytest.approx(check.displacement * math.cos(dip), rel=0.05)
    assert ranking.doubts == () and ranking.records == (strong,)


def test_amplification_is_noted_but_not_doubted():
    resonant = nk.Record(0.15 * np.sin(np.arange(200) * 0.02 * 2 * np.pi / 0.7), 0.02)
    ranking = nk.stress.rank_surfaces(
        shaken(resonant, 20, Soil(19, 5, 25), 20_000), Circle(1, 26, 26)
    )
    assert ranking.displacement > 0.1 > 2 * ranking.limit_equilibrium.displacement
    assert ranking.doubts == () and "amplification" in repr(ranking)


def test_a_surface_that_stands_only_in_the_mesh_is_doubted(record):
    response = shaken(record, 10, Soil(19, 3.9, 30))
    with pytest.warns(nk.ValidityWarning, match="statically unstable"):
        ranking = nk.stress.rank_surfaces(response, Circle(-4, 17, 17.4))
    assert ranking.table.factor_of_safety.min() > 1 > ranking.limit_equilibrium.factor_of_safety
    assert ranking.limit_equilibrium.ky is None


def test_a_report_gives_the_comparison_and_its_warning(record, tmp_path):
    with pytest.warns(nk.ValidityWarning, match="may be unsafe"):
        ranking = nk.stress.rank_surfaces(shaken(record, 10, Soil(19, 8, 33)), Circle(-4, 17, 17.4))
    report = nk.Report("Later")
    report.add("Mesh", ranking)
    assert ranking.doubts[0] in report.warnings
    text = report.save(tmp_path / "report.html").read_text(encoding="utf-8")
    assert "static F = 1.228, ky = 0.138 g" in text
