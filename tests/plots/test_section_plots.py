import numpy as np
from pytest import approx

import newmarkkit as nk
from newmarkkit.plots.section import mass_tables, section_tables
from newmarkkit.slope import Layer, Section, Soil, Surcharge

SECTION = Section(
    [(-30, 0), (0, 0), (20, 10), (50, 10)],
    [Layer(Soil(20, 15, 30, name="Fill")), Layer(Soil(20, 20, 25), 4)],
    base=-10,
    water_table=2,
    tension_crack=nk.slope.TensionCrack(2),
    surcharges=[Surcharge(22, 30, 10), Surcharge(25, 90, 5)],
)


def test_soils_and_free_water_are_drawn_with_their_true_areas():
    tables = section_tables(SECTION)
    layers, water = tables["layers"], tables["free_water"]
    areas = [np.trapezoid(y, x) for x, y in zip(layers["xs"], layers["ys"], strict=True)]
    assert areas == approx([36 * 6, 800 + 46 * 4])
    assert np.trapezoid(water["ys"][0], water["xs"][0]) == approx(32 * 2)
    assert [(x.min(), x.max()) for x in tables["surcharges"]["xs"]] == [(22, 30), (25, 50)]


def test_a_result_is_drawn_to_scale_with_its_crack(tmp_path):
    result = nk.slope.factor_of_safety(SECTION, nk.slope.Polyline([(0, 0), (30, 10)]))
    surface = mass_tables(result)["slip_surface"]
    assert [*surface["x"][-2:], *surface["y"][-2:]] == approx([24, 24, 8, 10])
    chart = result.plot()
    assert chart.layout.match_aspect
    assert chart.title == f"F = {result.value:.3f} by Spencer's method"
    assert "Fill" in SECTION.plot().save(tmp_path / "section.html").read_text(encoding="utf-8")
