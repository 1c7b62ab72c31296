"""The rigid-block regressions of Saygili and Rathje: a quartic in ky / PGA."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.polynomial.polynomial import polyval
from numpy.typing import ArrayLike

from newmarkkit import units
from newmarkkit._checks import Array
from newmarkkit.empirical.prediction import Prediction
from newmarkkit.empirical.validity import Case, Kys
from newmarkkit.errors import InputError


class Fit(NamedTuple):
    """Polynomials in r for ln D and σ, and the factor on each measure."""

    quartic: tuple[float, ...]
    factors: dict[str, float]
    sigma: tuple[float, ...]


FITS = {
    ", ".join(fit.factors): fit
    for fit in [
        Fit((5.52, -4.43, -20.39, 42.61, -28.74), {"PGA": 0.72}, (1.13,)),
        Fit((4.89, -4.85, -19.64, 42.49, -29.06), {"PGA": 0.72, "M": 0.89}, (0.732, 0.789, -0.539)),
        Fit((-1.56, -4.58, -20.84, 44.75, -30.50), {"PGA": -0.64, "PGV": 1.55}, (0.405, 0.524)),
        Fit((2.39, -5.24, -18.78, 42.01, -29.15), {"PGA": -1.56, "Ia": 1.38}, (0.46, 0.56)),
        Fit((6.62, -3.93, -23.71, 49.37, -32.94), {"PGA": 0.93, "Tm": 1.79}, (0.60, 0.26)),
        Fit(
            (-0.74, -4.93, -19.91, 43.75, -30.12),
            {"PGA": -1.30, "PGV": 1.04, "Ia": 0.67},
            (0.20, 0.79),
        ),
        Fit(
            (4.27, -4.62, -21.49, 46.53, -31.66),
            {"PGA": -0.57, "Tm": 1.14, "Ia": 0.86},
            (0.19, 0.75),
        ),
    ]
}


def ln_slip(r: Array, **measures: Array) -> Array:
    """Return ln D, with D in cm, by the fit in these measures. PGV is in m/s."""
    fit = FITS[", ".join(measures)]
    total = np.asarray(polyval(r, fit.quartic), dtype=float)
    for name, value in measures.items():
        if name == "M":
            term = value - 6
        elif name == "PGV":
            term = np.log(value / units.cm)
        else:
            term = np.log(value)
        total = total + fit.factors[name] * term
    return total


def _predict(case: Case, **measures: Array) -> Prediction:
    r = case.ratio()
    case.expect("ky", 0.05, 0.30)
    return case.predict(ln_slip(r, **measures), polyval(r, FITS[", ".join(measures)].sigma))


def saygili_rathje_2008(
    ky: Kys,
    pga: ArrayLike,
    *,
    pgv: ArrayLike | None = None,
    mean_period: ArrayLike | None = None,
    arias_intensity: ArrayLike | None = None,
) -> Prediction:
    """A rigid block, by whichever of six equations uses the measures given.

    ln D is a quartic in ky / PGA plus a multiple of the logarithm of each measure. More measures
    give less scatter. No equation has both PGV and Tm.

    Parameters
    ----------
    ky
        Yield coefficient in g, from 0.05 to 0.30.
    pga
        Peak ground acceleration in g.
    pgv
        Peak ground velocity in m/s.
    mean_period
        Mean period of the motion, Tm, in s.
    arias_intensity
        Ia, in m/s.

    References
    ----------
    Saygili & Rathje (2008).
    """
    if pgv is not None and mean_period is not None:
        raise InputError("pgv and mean_period are both given, but no equation has both; drop one.")
    extras = {"pgv": pgv, "mean_period": mean_period, "arias_intensity": arias_intensity}
    symbols = {"PGA": "pga"}
    for symbol, name in {"PGV": "pgv", "Tm": "mean_period", "Ia": "arias_intensity"}.items():
        if extras[name] is not None:
            symbols[symbol] = name
    case = Case(f"Saygili & Rathje 2008 ({', '.join(symbols)})", ky=ky, pga=pga, **extras)
    return _predict(case, **{symbol: case[name] for symbol, name in symbols.items()})


def rathje_saygili_2009(ky: Kys, pga: ArrayLike, magnitude: ArrayLike) -> Prediction:
    """A rigid block, from PGA and magnitude.

    ln D (cm) = 4.89 − 4.85 r − 19.64 r² + 42.49 r³ − 29.06 r⁴ + 0.72 ln PGA + 0.89 (M − 6),
    with r = ky / PGA

    Parameters
    ----------
    ky
        Yield coefficient in g, from 0.05 to 0.30.
    pga
        Peak ground acceleration in g.
    magnitude
        Moment magnitude M.

    References
    ----------
    Rathje & Saygili (2009).
    """
    case = Case("Rathje & Saygili 2009 (PGA, M)", ky=ky, pga=pga, magnitude=magnitude)
    return _predict(case, PGA=case["pga"], M=case["magnitude"])
