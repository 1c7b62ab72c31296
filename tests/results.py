"""One of each kind of result, for the tests of how the parts join."""

from functools import cache

import numpy as np
from scipy import stats

import newmarkkit as nk

S, H = nk.slope, nk.hazard
NAME = "KOBE/NIS090"
SOIL = S.Soil(19, 8, 26)
SECTION = S.Section([(-20, 0), (0, 0), (20, 10), (45, 10)], [S.Layer(SOIL)], -5)
CIRCLE = S.Circle(4, 24, 25)
GRID = S.StretchingElement((8, 3), (40, 3), 0.1, 150, 4)
MASS = nk.SlidingMass(10, 200, 600)
PERIODS, SA = [0, 0.1, 0.5, 4.0], [0.3, 0.75, 0.75, 0.09]


def hazard_curve(period=0.0):
    levels = np.geomspace(0.005, 3, 40)
    return H.HazardCurve(levels, 0.05 * stats.norm.sf(np.log(levels / 0.1) / 0.7), period)


def slip_at(ky):
    return nk.rigid(NAME, ky)


MAKERS = {
    "record": lambda: nk.load_record(NAME).scaled(1.2),
    "library": nk.open_library,
    "selection": lambda: nk.select_to_spectrum(
        [NAME, "KOBE/SHI000", "DUZCE/BOL090"], result("spectrum"), (0.1, 1.0)
    ),
    "slide": lambda: nk.rigid(result("record"), 0.1),
    "coupled slide": lambda: nk.coupled(result("record"), 0.1, MASS),
    "sequence": lambda: nk.run_sequence([result("record"), "KOBE/SHI000"], 0.1),
    "suite": lambda: nk.run_suite([NAME], [0.1, 0.2], pga=0.3),
    "summary": lambda: nk.summarise_suite(result("suite")),
    "history": lambda: result("slide").history,
    "mass": lambda: MASS,
    "curve": lambda: nk.YieldCurve([0, 0.2], [0.08, 0.15]),
    "plane": lambda: S.frictional_block(20, 28),
    "section": lambda: SECTION,
    "ky": lambda: S.yield_coefficient(SECTION, CIRCLE),
    "safety": lambda: S.factor_of_safety(SECTION, CIRCLE),
    "restrained": lambda: S.restrain(SECTION, GRID, CIRCLE),
    "regrading": lambda: S.RegradingSlope(8, 26, 32, depth=0.5, unit_weight=16),
    "compatible": lambda: nk.compatible_ky(NAME, result("curve")),
    "back analysis": lambda: nk.back_analyse(slip_at, 0.1, (0.05, 0.4)),
    "calibration": lambda: nk.calibrate(slip_at, 0.1, bounds={"ky": (0.05, 0.4)}, sigma_ln=0.2),
    "monte carlo": lambda: nk.monte_carlo([NAME], 0.1, limit=0.15, realisations=20, seed=0),
    "prediction": lambda: nk.empirical.bray_travasarou_2007(0.1, 0.3, 0.6, 7),
    "ensemble": lambda: nk.empirical.ensemble(0.1, 0.3, result("spectrum"), 7),
    "spectrum": lambda: nk.empirical.Spectrum(PERIODS, SA),
    "amplified": lambda: nk.site.amplify_spectrum(PERIODS, SA, 300, 0.3),
    "mode": lambda: nk.site.embankment_mode(30, 300, 0.45, 0.2),
    "hazard curve": hazard_curve,
    "site": lambda: H.HazardSite(map(hazard_curve, [0, 0.2, 0.5, 1.0, 2.0])),
    "slip hazard": lambda: H.slip_hazard(hazard_curve(), 0.1, records=[NAME, "KOBE/SHI000"]),
    "model": lambda: nk.stress.elastic_model(SECTION, 50_000, 0.3, element_size=4),
    "response": lambda: nk.stress.shake(nk.harmonic_train(0.4, 0.5, 2), result("model"), 0.1),
    "ranking": lambda: nk.stress.rank_surfaces(result("response"), [CIRCLE]),
    "surface slide": lambda: result("ranking").pick(),
}


@cache
def result(name):
    """Make a result once. Whether it warns is tested where it is made."""
    with nk.errors.gathered():
        return MAKERS[name]()
