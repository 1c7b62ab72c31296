import ipywidgets
import numpy as np
import pandas as pd
import pytest
from pytest import approx

import newmarkkit as nk

# Periods of the default inputs, from an independent finite-element solution.
BEAM, COLUMN, WEDGE = 0.328141, 0.394493, 0.30211


@pytest.fixture
def calculator():
    return nk.widgets.TsCalculator()


@pytest.fixture(scope="module")
def shared():
    """One calculator and its first values, since drawing a new one is slow."""
    calculator = nk.widgets.TsCalculator()
    return calculator, calculator.values


def change(calculator, **values):
    for name, value in values.items():
        calculator.controls[name].value = value


def shown(calculator):
    cells = calculator.children[1].children
    hidden = [cell.children[0] for cell in cells if cell.layout.display == "none"]
    return {name for name, control in calculator.controls.items() if control not in hidden}


def test_geometry(calculator):
    assert calculator.value == approx(BEAM, abs=1e-6)
    change(calculator, crest_width=0, m=2 / 3, height=50, vs_base=250)
    assert calculator.value == approx(3 * 50 / 250)
    assert calculator.readouts["Ts"] == "0.600 s"
    assert calculator.readouts["Participation"] == "2.00"


def test_layers_are_level_until_an_outline_is_given(calculator):
    change(calculator, method="layers")
    assert calculator.value == approx(COLUMN, abs=1e-6)
    change(calculator, embankment=True)
    assert calculator.value == approx(WEDGE, abs=1e-5)
    table = pd.DataFrame({"h": 10, "vs": [220, 280, 340], "weight": [18, 19, 20]})
    assert nk.widgets.TsCalculator(layers=table).value == approx(0.384428, abs=1e-6)
    assert nk.widgets.TsCalculator("layers", side_slope=2).value == approx(WEDGE, abs=1e-5)


@pytest.mark.parametrize(
    ("inputs", "period"),
    [
        ({}, 0.531),
        ({"crest_width": 30}, 0.404),
        ({"arrangement": "mixed", "water_depth": 0}, 0.588),
        ({"arrangement": "mixed", "water_depth": None, "percentile": 95}, 0.528),
    ],
)
def test_soil_classes(inputs, period):
    assert nk.widgets.TsCalculator("soils", **inputs).value == approx(period, rel=0.01)


def test_own_ranges_apply_to_the_classes_in_the_table():
    ranges = {"sm": {"void_ratio": 0.7, "unit_weight": 20}, "CH": {"unit_weight": 17}}
    calculator = nk.widgets.TsCalculator(soils=[(5, "sm")], ranges=ranges)
    # At 2.5 m down, the mean of the sand models is 53.60363 MPa.
    assert np.interp(2.5, *map(calculator.tables["mode"].get, ["depth", "vs"])) == approx(
        np.sqrt(53603.63 * nk.units.g / 20)
    )
    assert np.ptp(calculator.periods) == 0


def test_periods_are_those_behind_the_value_even_with_no_seed():
    calculator = nk.widgets.TsCalculator(soils=[(8, "GW")], model_scatter=True, seed=None)
    assert np.median(calculator.periods) == approx(calculator.value, rel=1e-12)


def test_scatter_sets_the_spread_and_not_the_value(calculator):
    change(calculator, scatter=0.3)
    assert calculator.value == approx(BEAM, abs=1e-6)
    assert np.log(calculator.periods).std() == approx(0.3, rel=0.01)
    assert calculator.readouts["5–95 % (assumed σ = 0.3)"] == "0.201 to 0.537 s"
    band = calculator.tables["band"]
    assert [band["low"][-1], band["high"][-1]] == approx([183.2, 491.4], rel=0.003)
    change(calculator, scatter=0)
    assert calculator.tables["spread"]["share"].max() == 100


def test_only_the_controls_that_count_are_shown(calculator):
    outline = {"crest_width", "side_slope"}
    assert shown(calculator) == {"method", "height", "vs_base", "m", "scatter"} | outline
    change(calculator, method="layers")
    assert shown(calculator) == {"method", "layers", "embankment", "scatter"}
    change(calculator, embankment=True, method="soils")
    assert outline < shown(calculator)
    assert "water_depth" not in shown(calculator)
    change(calculator, wet=True)
    assert "water_depth" in shown(calculator)


def test_editing_adding_and_removing_rows():
    calculator = nk.widgets.TsCalculator(layers=[(20, 200, 19)])
    table = calculator.controls["layers"]
    _, first, add = table.children
    assert first.children[-1].disabled
    add.click()
    assert calculator.value == approx(4 * 40 / 200)
    table.children[2].children[2].value = 400
    first.children[-1].click()
    assert table.value == ((20, 400, 19),)
    assert [box.value for box in first.children[1:-1]] == [20, 400, 19]
    assert (len(table.children), calculator.value) == (3, approx(4 * 20 / 400))


def test_observe_and_unobserve(calculator):
    seen = []
    calculator.observe(seen.append, "value")
    change(calculator, height=60, crest_width=60, scatter=0.2)
    assert (len(seen), seen[-1].new) == (2, approx(2 * BEAM, abs=2e-6))
    calculator.unobserve(seen.append, "value")
    change(calculator, height=30)
    assert len(seen) == 2


def test_a_link_works_both_ways(calculator):
    box = ipywidgets.FloatText()
    link = ipywidgets.link((calculator, "value"), (box, "value"))
    change(calculator, vs_base=600)
    assert box.value == approx(BEAM / 2, abs=1e-6)
    change(calculator, method="given")
    box.value = 0.7
    assert (calculator.value, calculator.readouts["Ts"]) == (0.7, "0.700 s")
    assert calculator.periods.tolist() == [0.7]
    assert not len(calculator.tables["mode"]["vs"])
    change(calculator, method="layers")
    link.unlink()
    change(calculator, method="geometry")
    assert box.value == approx(COLUMN, abs=1e-6)


def test_a_calculated_value_cannot_be_replaced(calculator):
    calculator.value = 0.33
    assert not calculator.warnings
    for offered in (0.3, 0.5):
        with pytest.warns(nk.ValidityWarning, match="calculated value stands"):
            calculator.value = offered
    (doubt,) = calculator.warnings
    assert "Ts = 0.5 s" in doubt
    assert calculator.value == approx(BEAM, abs=1e-6)
    with pytest.raises(nk.InputError, match="value is None"):
        calculator.value = None


def test_interact(calculator):
    panel = ipywidgets.interactive(lambda period: 1.5 * period, period=calculator)
    change(calculator, method="layers")
    assert panel.result == approx(1.5 * COLUMN, abs=2e-6)


@pytest.mark.parametrize(
    ("values", "message"),
    [
        ({"height": 0}, "Height (m) is 0; give a number above zero"),
        ({"vs_base": -300}, "Vs at the base (m/s) is -300"),
        ({"m": 2}, "Stiffness exponent m is 2"),
        ({"side_slope": 0}, "Side slope (H per V) is 0"),
        ({"scatter": 15}, "Scatter of ln Vs is 15"),
        ({"method": "layers", "layers": [(5, 200, 19), (0, 300, 19)]}, "Thickness of layer 2 is 0"),
        ({"method": "layers", "layers": [(5, -1, 19)]}, "Vs of layer 1 is -1"),
        ({"method": "layers", "layers": [(5, 200, 120)]}, "Unit weight of layer 1 is 120"),
        ({"percentile": 0.5, "method": "soils"}, "Percentile of Ts is 0.5"),
        ({"wet": True, "water_depth": -2, "method": "soils"}, "Depth to water (m) is -2"),
        ({"method": "given", "period": -1}, "Period (s) is -1"),
    ],
)
def test_bad_input_is_told_plainly_and_empties_the_value(shared, values, message):
    calculator, start = shared
    change(calculator, **start)
    assert calculator.value == approx(BEAM, abs=1e-6)
    change(calculator, **values)
    assert calculator.error.startswith(message)
    assert (calculator.value, calculator.readouts) == (None, {})
    with pytest.raises(nk.InputError, match="no periods"):
        _ = calculator.periods


def test_a_follower_that_cannot_be_emptied_is_reported_and_blocks_no_other(calculator):
    slider, seen = ipywidgets.FloatSlider(), []
    ipywidgets.link((calculator, "value"), (slider, "value"))
    calculator.observe(lambda event: seen.append(event.new), "value")
    for height in (-1, -2):
        change(calculator, height=height)
        assert calculator.error.count("may still be using the last Ts") == 1
    assert seen == [None]
    change(calculator, height=30, vs_base=600)
    assert (calculator.error, slider.value) == ("", approx(BEAM / 2, abs=1e-6))


def test_other_faults_of_an_observer_are_raised(calculator):
    calculator.observe(lambda _: 1 / 0, "value")
    with pytest.raises(ZeroDivisionError):
        change(calculator, height=40)


def test_a_doubtful_velocity_is_shown(calculator):
    change(calculator, vs_base=0.3)
    (doubt,) = calculator.warnings
    assert doubt.startswith("Vs at the base (m/s) of 0.3 m/s is unlike any soil")


@pytest.mark.parametrize(
    ("inputs", "message"),
    [
        ({"method": "rayleigh"}, "method is 'rayleigh'"),
        ({"hieght": 30}, "'hieght'; use one of"),
        ({"height": "30"}, "height is '30'"),
        ({"height": -30}, r"Height \(m\) is -30"),
        ({"height": 40, "layers": [(10, 200, 19)]}, "No one method"),
        ({"method": "soils", "height": 40}, "does not use height"),
        ({"layers": [(10, 200)]}, "each with these values"),
        ({"layers": []}, "one row or more"),
        ({"layers": [(10, np.nan, 19)]}, "of layer 1 is nan"),
        ({"soils": [(10, "XX")]}, "USCS class of layer 1 is 'XX'"),
        ({"arrangement": "random"}, "arrangement is 'random'"),
        ({"ranges": {"clay": {"unit_weight": 19}}}, "a class in ranges"),
    ],
)
def test_bad_arguments_are_refused(inputs, message):
    with pytest.raises(nk.InputError, match=message):
        nk.widgets.TsCalculator(**inputs)
