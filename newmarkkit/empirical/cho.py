"""Cho and Rathje's regression on finite-element analyses of clay slopes."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from newmarkkit import units
from newmarkkit.empirical.prediction import Prediction
from newmarkkit.empirical.validity import Case, Kys

DEEP = 0.6
"""A slide deeper than this fraction of the slope's height has an equation of its own."""


def cho_rathje_2022(
    ky: Kys, slope_period: ArrayLike, pgv: ArrayLike, depth_ratio: ArrayLike
) -> Prediction:
    """A clay slope, from finite-element analyses. Its scatter and its ranges are unconfirmed.

    With x = ln ky, t = ln T, and PGV in cm/s, ln D (cm) is:

    - for a depth ratio up to 0.6: −1.01 + 1.57 t − 0.25 x + (0.81 − 1.05 t − 0.60 t²) ln PGV
    - for a deeper slide: −4.50 − 1.37 x + (1.51 + 0.10 x) ln PGV

    σ = √(φ² + 0.139²), with φ = 0.26 − 0.14 t, or 0.40 + 0.16 max(0, ln(ky / 0.2)) if deep.

    The slip jumps at a depth ratio of 0.6, and is never zero however high ky is. Two public
    programs agree on the median; the scatter comes from one of them alone. The ranges of the
    paper's data could not be confirmed, so no input is checked against them.

    Parameters
    ----------
    ky
        Yield coefficient in g.
    slope_period
        T = 4 H / Vs in s, for the height H of the whole slope and not that of the sliding mass.
    pgv
        Peak ground velocity in m/s.
    depth_ratio
        The depth of the slide over H.

    References
    ----------
    Cho & Rathje (2022), as programmed in OpenQuake and pygeems.

    Examples
    --------
    >>> round(cho_rathje_2022(ky=0.2, slope_period=0.3, pgv=0.2, depth_ratio=0.7).median, 4)
    0.0573
    """
    case = Case(
        "Cho & Rathje 2022", ky=ky, slope_period=slope_period, pgv=pgv, depth_ratio=depth_ratio
    )
    x = np.log(case["ky"])
    t = np.log(case["slope_period"])
    ln_pgv = np.log(case["pgv"] / units.cm)
    is_deep = case["depth_ratio"] > DEEP
    pgv_exponent = np.where(is_deep, 1.51 + 0.10 * x, 0.81 - 1.05 * t - 0.60 * t**2)
    constant = np.where(is_deep, -4.50 - 1.37 * x, -1.01 + 1.57 * t - 0.25 * x)
    case.doubt(pgv_exponent <= 0, "at this slope_period the equation gives less slip as PGV rises")
    phi = np.where(is_deep, 0.40 + 0.16 * np.maximum(0, x - np.log(0.2)), 0.26 - 0.14 * t)
    return case.predict(constant + pgv_exponent * ln_pgv, np.hypot(phi, 0.139))
