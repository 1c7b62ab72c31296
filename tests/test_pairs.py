"""Every kind of result, given to every argument that a user might try it in.

A pair is either listed here with the plain value that it stands for, and gives that value's
answer, or it is refused with an `InputError`.
"""

import math

import numpy as np
import pytest

import newmarkkit as nk
from tests.results import CIRCLE, GRID, MAKERS, MASS, NAME, PERIODS, SA, SECTION, result

S, E, H, W = nk.slope, nk.empirical, nk.hazard, nk.widgets

# What each result means as each kind of argument.
CONSTANT_KY = {
    "plane": lambda plane: math.tan(math.radians(28 - 20)),
    "ky": lambda state: state.value,
    "compatible": lambda found: found.ky,
}
KY = CONSTANT_KY | {
    "curve": lambda curve: nk.YieldCurve([0, 0.2], [0.08, 0.15]),
    "restrained": lambda slope: slope.yield_curve,
    "regrading": lambda slope: slope.yield_curve,
}
RECORD = {"record": lambda record: nk.Record(1.2 * nk.load_record(NAME).acceleration, 0.01)}
RECORDS = {
    "record": lambda record: [record],
    "library": lambda library: list(nk.catalogue().index),
    "selection": lambda suite: [
        nk.load_record(row.record).scaled(row.scale_factor) for row in suite.table.itertuples()
    ],
}
TARGET = {
    "spectrum": lambda spectrum: E.Spectrum(PERIODS, SA),
    "amplified": lambda table: E.Spectrum(table.reset_index().period_s, table.sa_g),
}
SPECTRUM = TARGET | RECORD
HAZARD = {"hazard curve": lambda curve: curve, "site": lambda site: result("hazard curve")}
NOTHING = {}


def only(name):
    return {name: lambda value: value}


def slips(table):
    return table.displacement_m.to_numpy()


def hazard_slip(hazard=None, ky=0.1, **options):
    if hazard is None:
        hazard = result("hazard curve")
    options = options or {"model": E.rathje_saygili_2009, "magnitude": 7}
    return H.slip_hazard(hazard, ky, **options).slip(2475)


def fitted(records=(NAME,), target=None):
    if target is None:
        target = result("spectrum")
    return nk.select_to_spectrum(records, target, (0.1, 1.0), scale=None).table.scale_factor


def monte_carlo(records=NAME, ky=0.1):
    return slips(nk.monte_carlo(records, ky, limit=0.1, realisations=10, seed=0).table)


PAIRS = {
    "rigid: ky": (KY, lambda x: nk.rigid(NAME, x).displacement),
    "decoupled: ky": (KY, lambda x: nk.decoupled(NAME, x, MASS).displacement),
    "coupled: ky": (KY, lambda x: nk.coupled(NAME, x, MASS).displacement),
    "run_suite: ky": (KY, lambda x: slips(nk.run_suite(NAME, x))),
    "run_suite: [ky]": (KY, lambda x: slips(nk.run_suite(NAME, [0.1, x]))),
    "run_sequence: ky": (KY, lambda x: nk.run_sequence([NAME, NAME], x).displacement),
    "monte_carlo: ky": (KY, lambda x: monte_carlo(ky=x)),
    "compatible_ky: ky": (KY, lambda x: nk.compatible_ky(NAME, x).ky),
    "secant_spring: ky": (KY, lambda x: S.secant_spring(x).ky),
    "slip_hazard by records: ky": (KY, lambda x: hazard_slip(ky=x, records=[NAME])),
    "slip_hazard by model: ky": (CONSTANT_KY, lambda x: hazard_slip(ky=x)),
    "rigid_elastic: ky": (CONSTANT_KY, lambda x: S.rigid_elastic(x, 0.5, 0.6).ky),
    "jibson_2007: ky": (CONSTANT_KY, lambda x: E.jibson_2007(x, 0.5).median),
    "nchrp_611: ky": (CONSTANT_KY, lambda x: E.nchrp_611(x, 0.5, 0.4).median),
    "bray_macedo_2019: ky": (CONSTANT_KY, lambda x: E.bray_macedo_2019(x, 0.3, 0.6, 7).median),
    "ensemble: ky": (CONSTANT_KY, lambda x: E.ensemble(x, 0.3, 0.6, 7).percentile(50)),
    "KySlider: value": (CONSTANT_KY, lambda x: W.KySlider(x).value),
    "sliding_explorer: ky": (CONSTANT_KY, lambda x: W.sliding_explorer(NAME, x).values["ky"]),
    "motion_explorer: ky": (CONSTANT_KY, lambda x: W.motion_explorer(NAME, x).values["ky"]),
    "flexible_explorer: ky": (CONSTANT_KY, lambda x: W.flexible_explorer(NAME, x).values["ky"]),
    "suite_explorer: ky": (
        CONSTANT_KY,
        lambda x: W.suite_explorer([NAME, "KOBE/SHI000"], x).values["ky"],
    ),
    # A slope's ky is downslope, so it must not pass for the upslope one.
    "rigid: ky_upslope": (NOTHING, lambda x: nk.rigid(NAME, 0.1, x).displacement),
    "rigid: record": (RECORD, lambda x: nk.rigid(x, 0.1).displacement),
    "coupled: record": (RECORD, lambda x: nk.coupled(x, 0.1, MASS).displacement),
    "compatible_ky: record": (RECORD, lambda x: nk.compatible_ky(x, result("curve")).ky),
    "rotate_to_slope: first": (
        RECORD,
        lambda x: nk.rotate_to_slope(x, NAME, azimuths=(0, 90), downslope_azimuth=30).pga,
    ),
    "Record: acceleration": (NOTHING, lambda x: nk.Record(x, 0.01).pga),
    "Record.scaled: factor": (NOTHING, lambda x: result("record").scaled(x).pga),
    "Record.scaled_to: pga": (NOTHING, lambda x: result("record").scaled_to(pga=x).pga),
    "run_suite: records": (RECORDS, lambda x: slips(nk.run_suite(x, 0.1))),
    "run_sequence: records": (RECORDS, lambda x: nk.run_sequence(x, 0.3).displacement),
    "monte_carlo: records": (RECORDS, monte_carlo),
    "select_to_spectrum: records": (RECORDS, fitted),
    "RecordSelector: records": (RECORDS, lambda x: W.RecordSelector(x).value.pga),
    "ensemble: sa": (SPECTRUM, lambda x: E.ensemble(0.1, 0.3, x, 7).percentile(50)),
    "select_to_spectrum: target": (TARGET, lambda x: fitted(target=x)),
    "bray_macedo_2019: sa": (SPECTRUM, lambda x: E.bray_macedo_2019(0.1, 0.3, x, 7).median),
    "seismic_coefficient: sa": (SPECTRUM, lambda x: E.seismic_coefficient(0.1, 0.3, x, 7)),
    "jibson_2007: pga": (NOTHING, lambda x: E.jibson_2007(0.1, x).median),
    "ensemble: period": (NOTHING, lambda x: E.ensemble(0.1, x, 0.6, 7).percentile(50)),
    "failure_probability: displacement": (NOTHING, E.failure_probability),
    "amplify_spectrum: sa": (NOTHING, lambda x: nk.site.amplify_spectrum(PERIODS, x, 300, 0.3)),
    "slip_hazard: hazard": (HAZARD, hazard_slip),
    "coupled: mass": (only("mass"), lambda x: nk.coupled(NAME, 0.1, x).displacement),
    "run_suite: mass": (
        only("mass"),
        lambda x: slips(nk.run_suite(NAME, 0.1, method="decoupled", mass=x)),
    ),
    "SlidingMass: height": (NOTHING, lambda x: nk.SlidingMass(x, 200, 600).period),
    "YieldCurve: ky": (NOTHING, lambda x: nk.YieldCurve([0, 1], x).ky),
    "summarise_suite: table": (only("suite"), lambda x: nk.summarise_suite(x).median_m),
    "back_analyse: measured": (
        NOTHING,
        lambda x: nk.back_analyse(lambda ky: nk.rigid(NAME, ky), x, (0.05, 0.4)).value,
    ),
    "factor_of_safety: section": (only("section"), lambda x: S.factor_of_safety(x, CIRCLE).value),
    "factor_of_safety: surface": (NOTHING, lambda x: S.factor_of_safety(SECTION, x).value),
    "factor_of_safety: kh": (NOTHING, lambda x: S.factor_of_safety(SECTION, CIRCLE, x).value),
    "yield_coefficient: section": (only("section"), lambda x: S.yield_coefficient(x, CIRCLE).value),
    "restrain: section": (only("section"), lambda x: S.restrain(x, GRID, CIRCLE).yield_curve.ky),
    "restrain: surface": (NOTHING, lambda x: S.restrain(SECTION, GRID, x).yield_curve.ky),
    "elastic_model: section": (
        only("section"),
        lambda x: nk.stress.elastic_model(x, 50_000, 0.3, element_size=6).nodes,
    ),
    "static_safety: model": (
        only("model"),
        lambda x: nk.stress.static_safety(x, [CIRCLE]).table.factor_of_safety,
    ),
    "rank_surfaces: response": (
        only("response"),
        lambda x: slips(nk.stress.rank_surfaces(x, [CIRCLE]).table),
    ),
}


def fault(meanings, call, name):
    """Say what is wrong with one pair, if anything is."""
    try:
        answer = call(result(name))
    except nk.InputError as error:
        return f"is refused: {error}" if name in meanings else None
    except Exception as error:
        return f"gives {error!r:.200}"
    if name not in meanings:
        return f"is taken, and gives {answer!r:.80}"
    expected = call(meanings[name](result(name)))
    if np.asarray(answer) != pytest.approx(np.asarray(expected), rel=1e-6):
        return f"gives {answer!r:.80}, not {expected!r:.80}"
    return None


@pytest.mark.parametrize("argument", PAIRS)
@pytest.mark.filterwarnings("ignore::newmarkkit.errors.ValidityWarning")
def test_each_result_gives_the_right_answer_or_a_clear_refusal(argument):
    faults = {name: fault(*PAIRS[argument], name) for name in MAKERS}
    assert "\n".join(f"{name} {text}" for name, text in faults.items() if text) == ""


@pytest.mark.parametrize("argument", [a for a in PAIRS if PAIRS[a][0] in (KY, CONSTANT_KY)])
def test_a_factor_of_safety_is_refused_by_name_as_a_ky(argument):
    with pytest.raises(nk.InputError, match="factor_of_safety"):
        PAIRS[argument][1](result("safety"))
