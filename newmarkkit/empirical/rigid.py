"""Rigid-block bounds and regressions in the ratio r = ky / PGA."""

from __future__ import annotations

import numpy as np
from numpy.polynomial.polynomial import polyval
from numpy.typing import ArrayLike

from newmarkkit import units
from newmarkkit._checks import one_of
from newmarkkit.empirical.prediction import Prediction
from newmarkkit.empirical.validity import LN10, Case, Kys

HYNES_GRIFFIN_FRANKLIN = {
    "mean": (-0.287, -2.854, -1.733, -0.702, -0.116),
    "upper": (0.804, -1.847, -0.285, 0.193, 0.078),
}


def newmark_1965(ky: Kys, pga: ArrayLike, pgv: ArrayLike, *, curve: str = "one-way") -> Prediction:
    """Newmark's envelopes for a rigid block. They have no scatter and are not strict bounds.

    With U = PGV² / (2 g ky) and r = ky / PGA, one rectangular pulse gives D = U (1 − r),
    one-way sliding D = U (1 − r) / r, and the upper envelope D = U / r.

    Parameters
    ----------
    ky, pga
        Yield coefficient and peak ground acceleration, in g.
    pgv
        Peak ground velocity in m/s.
    curve
        "pulse", "one-way" or "upper".

    References
    ----------
    Newmark (1965), Géotechnique 15(2). The two envelopes have not been checked against the paper.
    """
    case = Case(f"Newmark 1965 ({curve})", ky=ky, pga=pga, pgv=pgv)
    r = case.ratio()
    factors = {"pulse": 1 - r, "one-way": (1 - r) / r, "upper": 1 / r}
    factor = factors[one_of("curve", curve, factors)]
    return case.predict(
        2 * np.log(case["pgv"]) + np.log(factor / (2 * units.g * case["ky"] * units.cm))
    )


def hynes_griffin_franklin_1984(ky: Kys, pga: ArrayLike, *, curve: str = "mean") -> Prediction:
    """The charts of Hynes-Griffin & Franklin, for ky / PGA from 0.01 to 0.6. No scatter.

    log D (cm) is a quartic in log(ky / PGA).

    Parameters
    ----------
    ky, pga
        Yield coefficient and peak ground acceleration, in g.
    curve
        "mean", or "upper" for the upper bound.

    References
    ----------
    Hynes-Griffin & Franklin (1984), as fitted by Meehan & Vahedifard (2013).
    """
    terms = HYNES_GRIFFIN_FRANKLIN[one_of("curve", curve, HYNES_GRIFFIN_FRANKLIN)]
    case = Case(f"Hynes-Griffin & Franklin 1984 ({curve})", ky=ky, pga=pga)
    r = case.ratio()
    case.expect("ky/PGA", 0.01, 0.6, r)
    return case.predict(LN10 * polyval(np.log10(r), terms))


def duncan_brandon_2005(ky: Kys, pga: ArrayLike, *, beyond_pga: bool = False) -> Prediction:
    """An extrapolation of Hynes-Griffin & Franklin's upper bound. No scatter.

    D = 7 cm × (ky / PGA)^−1.5

    Parameters
    ----------
    ky, pga
        Yield coefficient and peak ground acceleration, in g.
    beyond_pga
        Whether to follow the equation where ky reaches the PGA and a block cannot slide.
        Published back-analyses of slips under 7 cm do so.

    References
    ----------
    Duncan & Brandon (2005), as quoted in Meehan's back-analysis of centrifuge test CLM02.
    """
    case = Case("Duncan & Brandon 2005", ky=ky, pga=pga)
    r = case["ky"] / case["pga"] if beyond_pga else case.ratio()
    case.doubt(r >= 1, f"ky/PGA reaches {r.max():.3g}, and from 1 up a rigid block does not slide")
    case.expect("ky/PGA", 0.01, 1, np.minimum(r, 1))
    return case.predict(np.log(7) - 1.5 * np.log(r))


def ambraseys_menu_1988(ky: Kys, pga: ArrayLike) -> Prediction:
    """A rigid block in earthquakes of surface-wave magnitude 6.6 to 7.3.

    log D (cm) = 0.90 + 2.53 log(1 − r) − 1.09 log r, for r = ky / PGA from 0.1 to 0.9

    Parameters
    ----------
    ky, pga
        Yield coefficient and peak ground acceleration, in g.

    References
    ----------
    Ambraseys & Menu (1988).
    """
    case = Case("Ambraseys & Menu 1988", ky=ky, pga=pga)
    r = case.ratio()
    case.expect("ky/PGA", 0.1, 0.9, r)
    return case.predict(LN10 * 0.90 + 2.53 * np.log(1 - r) - 1.09 * np.log(r), LN10 * 0.30)


def yegian_1991(
    ky: Kys, pga: ArrayLike, cycles: ArrayLike, predominant_period: ArrayLike
) -> Prediction:
    """A rigid block under N equivalent cycles of period T.

    log[D / (g PGA N T²)] = 0.22 − 10.12 r + 16.38 r² − 11.48 r³, with r = ky / PGA

    Parameters
    ----------
    ky, pga
        Yield coefficient and peak ground acceleration, in g.
    cycles
        Equivalent number of uniform cycles, N.
    predominant_period
        Predominant period of the motion, T, in s.

    References
    ----------
    Yegian, Marciano & Ghahraman (1991).
    """
    case = Case(
        "Yegian et al. 1991", ky=ky, pga=pga, cycles=cycles, predominant_period=predominant_period
    )
    shape = LN10 * polyval(case.ratio(), (0.22, -10.12, 16.38, -11.48))
    scale = units.g / units.cm * case["pga"] * case["cycles"] * case["predominant_period"] ** 2
    return case.predict(shape + np.log(scale), LN10 * 0.45)


def nchrp_611(ky: Kys, pga: ArrayLike, pgv: ArrayLike) -> Prediction:
    """The AASHTO design equation, for all sites but rock in the central and eastern US.

    log d = −1.51 − 0.74 log r + 3.27 log(1 − r) − 0.80 log PGA + 1.59 log PGV,
    with r = ky / PGA, d in inches and PGV in in/s. No scatter is given here.

    Parameters
    ----------
    ky
        Yield coefficient in g.
    pga
        The site's peak ground acceleration in g, or its height-reduced value, kmax.
    pgv
        Peak ground velocity in m/s.

    References
    ----------
    NCHRP Report 611 (2008).
    """
    case = Case("NCHRP 611", ky=ky, pga=pga, pgv=pgv)
    r = case.ratio()
    ln_inches = (
        -1.51 * LN10
        - 0.74 * np.log(r)
        + 3.27 * np.log(1 - r)
        - 0.80 * np.log(case["pga"])
        + 1.59 * np.log(case["pgv"] / units.inch)
    )
    return case.predict(ln_inches + np.log(units.inch / units.cm))
