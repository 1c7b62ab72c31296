import numpy as np
import pytest

import newmarkkit as nk

NAMES = ["KOBE/NIS090", "NORTHR/RRS_032"]
PULSE = nk.Record([0.3, 0.3], dt=0.5, name="pulse")


def choose(explorer, **values):
    for name, value in values.items():
        explorer.controls[name].value = value
    assert explorer.error == ""
    return explorer


def test_newmarks_one_way_curve_against_a_single_pulse():
    explorer = choose(
        nk.widgets.suite_explorer(PULSE, unit="in"), model="Newmark, one-way (PGA, PGV)"
    )
    inches = 0.2 * 0.3 * 9.80665 * 0.5**2 / (2 * 0.1) / 0.0254
    slips = explorer.tables["slips"]
    # The curve is one pulse's slip times PGA / ky; the other polarity lies on the 1 mm floor.
    assert slips["computed"] == pytest.approx([inches, 1 / 25.4])
    assert slips["predicted"] == pytest.approx([3 * inches] * 2)
    assert explorer.readouts["Median of the suite"] == f"{inches / 2:.2f} in"
    assert explorer.readouts["Computed ÷ model, median"] == "0.17"
    assert (
        explorer.readouts["Within a factor of 2"] == explorer.readouts["Above the model"] == "0 %"
    )


def test_each_record_is_paired_with_its_own_measures():
    explorer = choose(nk.widgets.suite_explorer(NAMES, 0.15), model="Rathje & Saygili (PGA, M)")
    pga = [nk.load_record(name).pga for name in NAMES]
    expected = nk.empirical.rathje_saygili_2009(0.15, pga, [6.9, 6.7]).median
    suite, slips = nk.run_suite(NAMES, 0.15), explorer.tables["slips"]
    assert slips["record"] == suite.record.tolist()
    assert slips["computed"] == pytest.approx(100 * suite.displacement_m.to_numpy())
    assert slips["predicted"] == pytest.approx(100 * expected.repeat(2))


def test_every_model_copes_with_a_still_record_and_with_no_slip():
    explorer = nk.widgets.suite_explorer([PULSE, nk.Record([0, 0], 0.01)], 0.4, magnitude=7)
    for model in explorer.controls["model"].options:
        assert choose(explorer, model=model).readouts["Above the model"] == "no slip predicted"


def test_models_in_magnitude_are_offered_only_when_it_is_known():
    def offered(**options):
        explorer = nk.widgets.suite_explorer([PULSE, *NAMES], **options)
        return "Jibson 2007 (PGA, M)" in explorer.controls["model"].options

    assert offered(magnitude=[7, 6.9, 6.7])
    assert not offered()
    with pytest.raises(nk.InputError, match="one per record"):
        offered(magnitude=[7, 6.9])


@pytest.mark.parametrize(
    ("settings", "soil"),
    [({"damping": 10}, (0.1, None)), ({"soil": "Equivalent-linear", "strain": 0.1}, (0.05, 0.001))],
)
def test_the_curves_pass_through_the_chosen_mass(settings, soil):
    explorer = nk.widgets.flexible_explorer(NAMES[1], 0.2, unit="in")
    choose(explorer, tuning=0.5, polarity=-1, vs=300, vs_base=900, **settings)
    record = nk.load_record(NAMES[1]).inverted()
    mass = nk.SlidingMass(0.5 * record.mean_period * 300 / 4, 300, 900, *soil)
    sweep = explorer.tables["sweep"]
    for method, slide in [
        ("rigid", nk.rigid(record, 0.2)),
        ("decoupled", nk.decoupled(record, 0.2, mass)),
        ("coupled", nk.coupled(record, 0.2, mass)),
    ]:
        inches = slide.displacement / 0.0254
        assert explorer.readouts[f"{method.capitalize()} slip"] == f"{inches:.2f} in"
        assert np.interp(0.5, sweep["tuning"], sweep[method]) == pytest.approx(inches)
        assert explorer.tables["history"][method][-1] == pytest.approx(inches)
    assert np.interp(0.5, sweep["tuning"], sweep["kmax"]) == pytest.approx(slide.kmax)


def test_an_iteration_that_stops_short_is_shown_for_the_curves_too(monkeypatch):
    monkeypatch.setattr("newmarkkit.sliding.response.MOST_PASSES", 1)
    explorer = nk.widgets.flexible_explorer(nk.load_record(NAMES[1]).trimmed(0, 5))
    choose(explorer, soil="Equivalent-linear")
    assert any("Along the curves" in text for text in choose(explorer, tuning=2).warnings)
