"""Displacement without a time history: published regressions, each giving a `Prediction`.

Every model takes numbers or arrays, which broadcast together. Accelerations are in g,
velocities in m/s and slips in m, whatever units the authors used. Read `prediction.py` first.
"""

from newmarkkit.empirical.bray import (
    bray_macedo_2019,
    bray_macedo_travasarou_2018,
    bray_travasarou_2007,
)
from newmarkkit.empirical.cho import cho_rathje_2022
from newmarkkit.empirical.flexible import bray_rathje_1998, rathje_antonakos_2011
from newmarkkit.empirical.inversion import invert, seismic_coefficient
from newmarkkit.empirical.jibson import failure_probability, jibson_1993, jibson_1998, jibson_2007
from newmarkkit.empirical.mixture import Ensemble, ensemble
from newmarkkit.empirical.prediction import Prediction
from newmarkkit.empirical.rigid import (
    ambraseys_menu_1988,
    duncan_brandon_2005,
    hynes_griffin_franklin_1984,
    nchrp_611,
    newmark_1965,
    yegian_1991,
)
from newmarkkit.empirical.saygili import rathje_saygili_2009, saygili_rathje_2008
from newmarkkit.empirical.spectrum import Spectrum

__all__ = [
    "Ensemble",
    "Prediction",
    "Spectrum",
    "ambraseys_menu_1988",
    "bray_macedo_2019",
    "bray_macedo_travasarou_2018",
    "bray_rathje_1998",
    "bray_travasarou_2007",
    "cho_rathje_2022",
    "duncan_brandon_2005",
    "ensemble",
    "failure_probability",
    "hynes_griffin_franklin_1984",
    "invert",
    "jibson_1993",
    "jibson_1998",
    "jibson_2007",
    "nchrp_611",
    "newmark_1965",
    "rathje_antonakos_2011",
    "rathje_saygili_2009",
    "saygili_rathje_2008",
    "seismic_coefficient",
    "yegian_1991",
]
