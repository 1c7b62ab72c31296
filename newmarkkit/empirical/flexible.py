"""Regressions on decoupled analyses: estimate kmax of the mass, then slide a block under it."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from newmarkkit._checks import Array
from newmarkkit.empirical.prediction import Prediction
from newmarkkit.empirical.saygili import ln_slip
from newmarkkit.empirical.validity import LN10, Case, Kys
from newmarkkit.errors import InputError

LARGEST_LN_GAIN = 50


def _gain(ln_gain: Array) -> Array:
    # A PGA in the wrong unit must reach the checks, not overflow on the way.
    return np.exp(np.clip(ln_gain, -LARGEST_LN_GAIN, LARGEST_LN_GAIN))


def rathje_antonakos_2011(
    ky: Kys,
    period: ArrayLike,
    pga: ArrayLike,
    mean_period: ArrayLike,
    *,
    magnitude: ArrayLike | None = None,
    pgv: ArrayLike | None = None,
) -> Prediction:
    """A flexible mass: Saygili and Rathje's rigid models, entered with the mass's own response.

    kmax = PGA exp[(0.459 − 0.702 PGA) u + (−0.228 + 0.076 PGA) u²], u = max(0, ln(10 Ts / Tm))

    kmax replaces the PGA, a like expression replaces the PGV, and a term in Ts is added to ln D.
    The slip is zero when ky reaches kmax.

    Parameters
    ----------
    ky
        Yield coefficient in g, from 0.05 to 0.30.
    period
        Initial period of the mass, Ts, in s.
    pga
        Peak ground acceleration in g.
    mean_period
        Mean period of the motion, Tm, in s.
    magnitude, pgv
        Moment magnitude, or peak ground velocity in m/s. Given both, the equation in PGV is
        used, as it has less scatter.

    References
    ----------
    Rathje & Antonakos (2011).
    """
    if magnitude is None and pgv is None:
        raise InputError("magnitude and pgv are both None; give one of them.")
    case = Case(
        f"Rathje & Antonakos 2011 (PGA, {'M' if pgv is None else 'PGV'})",
        ky=ky,
        period=period,
        pga=pga,
        mean_period=mean_period,
        magnitude=magnitude,
        pgv=pgv,
    )
    ts = case["period"]
    peak = case["pga"]
    tuning = ts / case["mean_period"]
    u = np.log(np.maximum(tuning / 0.1, 1))
    kmax = peak * _gain((0.459 - 0.702 * peak) * u + (-0.228 + 0.076 * peak) * u**2)
    case.expect("Ts/Tm", 0, 8, tuning)
    r = case.ratio(kmax)
    case.expect("ky", 0.05, 0.30)
    if pgv is None:
        flexibility = np.where(ts <= 1.5, 3.69 * ts - 1.22 * ts**2, 2.78)
        ln_cm = ln_slip(r, PGA=kmax, M=case["magnitude"])
        sigma = 0.694 + 0.322 * r
    else:
        w = np.log(np.maximum(tuning / 0.2, 1))
        peak_velocity = case["pgv"] * _gain(0.240 * w + (-0.091 - 0.171 * peak) * w**2)
        flexibility = np.where(ts <= 0.5, 1.42 * ts, 0.71)
        ln_cm = ln_slip(r, PGA=kmax, PGV=peak_velocity)
        sigma = 0.400 + 0.284 * r
    return case.predict(ln_cm + flexibility, sigma, kmax=kmax)


def bray_rathje_1998(
    ky: Kys,
    period: ArrayLike | None = None,
    pga: ArrayLike | None = None,
    mean_period: ArrayLike | None = None,
    *,
    significant_duration: ArrayLike,
    kmax: ArrayLike | None = None,
) -> Prediction:
    """A flexible mass such as a landfill, from kmax and the duration of shaking.

    log[D (cm) / (kmax D5–95)] = 1.87 − 3.477 ky / kmax

    Unless it is given, kmax = PGA × NRF × min(1, 0.536 (Ts / Tm)^−0.783), with the nonlinear
    response factor NRF = 0.622 + 0.920 exp(−PGA / 0.445) and Ts / Tm held to 8. The scatter
    is that of slip for a known kmax.

    Parameters
    ----------
    ky
        Yield coefficient in g.
    period
        Initial period of the mass, Ts, in s.
    pga
        Peak acceleration on rock, in g.
    mean_period
        Mean period of the motion, Tm, in s.
    significant_duration
        D5–95, in s.
    kmax
        Peak average acceleration of the mass in g, from a response analysis. It stands in
        for `period`, `pga` and `mean_period`.

    References
    ----------
    Bray & Rathje (1998); kmax in the form of Blake et al. (2002).
    """
    loading = {"period": period, "pga": pga, "mean_period": mean_period}
    if kmax is not None:
        loading = {"kmax": kmax}
    case = Case("Bray & Rathje 1998", ky=ky, significant_duration=significant_duration, **loading)
    if kmax is None:
        tuning = np.clip(case["period"] / case["mean_period"], 0.1, 8)
        response = 0.62247 + 0.91958 * np.exp(-case["pga"] / 0.44491)
        peak = case["pga"] * response * np.minimum(1, np.exp(-0.6244 - 0.7831 * np.log(tuning)))
    else:
        peak = case["kmax"]
    ln_cm = LN10 * (1.87 - 3.477 * case.ratio(peak)) + np.log(peak * case["significant_duration"])
    return case.predict(ln_cm, LN10 * 0.35, kmax=peak)
