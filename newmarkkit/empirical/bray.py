"""The regressions of Bray and co-workers on coupled analyses, with a probability of no slip."""

from __future__ import annotations

from typing import NamedTuple, TypeAlias

import numpy as np
import pandas as pd
import scipy
from numpy.polynomial.polynomial import polyval
from numpy.typing import ArrayLike

from newmarkkit import units
from newmarkkit._checks import Array, array, one_of, within
from newmarkkit.empirical.prediction import Prediction
from newmarkkit.empirical.spectrum import Spectrum, SpectrumLike, as_spectrum
from newmarkkit.empirical.validity import Case, Kys
from newmarkkit.motion.doubts import warn_of_doubts
from newmarkkit.motion.record import Record

Shaking: TypeAlias = ArrayLike | Record | SpectrumLike
Terms = tuple[float, ...]

NO_SLIP = 0.5 * units.cm
"""The models of 2018 and 2019 count a smaller slip as none."""


class Fit(NamedTuple):
    """ln D (cm) = C − b1 x − b2 x² + b3 x y + b4 y − b5 y² + bM M, with x = ln ky, y = ln Sa."""

    b: Terms  # b1 to b5, then bM
    sigma: float
    stiff: Terms  # C as a polynomial in Ts, below 0.1 s
    soft: Terms  # and from 0.1 s
    zero_short: Terms  # the probability of no slip, for Ts up to 0.7 s
    zero_long: Terms  # and beyond


CRUSTAL_2007 = (2.83, 0.333, 0.566, 3.04, 0.244, 0.278)
INTERFACE = Fit(
    b=(3.353, 0.390, 0.538, 3.060, 0.225, 0.550),
    sigma=0.73,
    stiff=(-5.864, -9.421),
    soft=(-6.896, 3.081, -0.803),
    zero_short=(-2.64, -3.20, -0.17, -0.49, 2.09, 2.91),
    zero_long=(-3.53, -4.78, -0.34, -0.30, -0.67, 2.66),
)
CRUSTAL_2019 = {
    "ordinary": Fit(
        b=(2.482, 0.244, 0.344, 2.649, 0.090, 0.603),
        sigma=0.72,
        stiff=(-4.684, -9.471),
        soft=(-5.981, 3.223, -0.945),
        zero_short=(-2.48, -2.97, -0.12, -0.72, 1.70, 2.78),
        zero_long=(-3.42, -4.93, -0.30, -0.35, -0.62, 2.86),
    ),
    "combined": Fit(
        b=(2.491, 0.245, 0.344, 2.703, 0.089, 0.607),
        sigma=0.74,
        stiff=(-4.551, -9.690),
        soft=(-5.894, 3.152, -0.910),
        zero_short=(-2.46, -2.98, -0.12, -0.71, 1.69, 2.76),
        zero_long=(-3.40, -4.95, -0.30, -0.33, -0.62, 2.85),
    ),
    "D100": Fit(
        b=(2.632, 0.278, 0.527, 1.978, 0.233, 0.01),
        sigma=0.56,
        stiff=(-6.724, -2.744),
        soft=(-6.951, 1.069, -0.498),
        zero_short=(-10.787, -8.717, 1.660, 3.150, 7.560),
        zero_long=(-12.771, -9.979, 2.286, -4.965, 4.817),
    ),
    "D50": Fit(
        b=(2.931, 0.319, 0.584, 2.261, 0.241, 0.05),
        sigma=0.54,
        stiff=(-7.497, -2.731),
        soft=(-7.718, 1.031, -0.480),
        zero_short=(-14.930, -10.383, 1.971, 3.763, 8.812),
        zero_long=(-14.671, -10.489, 2.222, -4.759, 5.549),
    ),
}
# Added to C, as polynomials in ln PGV: up to 150 cm/s, and above. Both branches in Ts shift
# alike, which makes D50's stiff constant −0.148 above 150 cm/s, where the paper prints 2.480.
PULSE = {"D100": ((0.0, 1.547), (8.715, -0.097)), "D50": ((0.0, 1.458), (7.349, 0.025))}


def _periods(period: ArrayLike) -> Array:
    periods = array("period", period, ndim=None)
    within("period", periods.min(), 0, unit="s")
    return periods


def _sa_at(sa: Shaking, periods: Array) -> ArrayLike:
    if isinstance(sa, Record):
        warn_of_doubts(sa)
        distinct, back = np.unique(periods, return_inverse=True)
        ordinates = np.full(distinct.size, sa.pga)
        if distinct[-1] > 0:
            ordinates[distinct > 0] = sa.spectrum(distinct[distinct > 0])
        return ordinates[back].reshape(periods.shape)
    if isinstance(sa, pd.Series) and sa.index.name == "period_s":
        sa = sa.to_frame()
    if isinstance(sa, Spectrum | pd.DataFrame) or hasattr(sa, "spectrum"):
        return as_spectrum(sa, "sa")(periods)
    return sa


def _shared_terms(case: Case, b: Terms, largest_ky: float) -> Array:
    """Return ln D without C, and check the ranges."""
    b1, b2, b3, b4, b5, bm = b
    x = np.log(case["ky"])
    y = np.log(case["sa"])
    case.expect("ky", 0.01, largest_ky)
    case.expect("period", 0, 2)
    case.doubt(
        x < -(b1 - b3 * y) / (2 * b2),
        "ky is so low for this Sa that the equation gives less slip as the slope weakens",
    )
    return -b1 * x - b2 * x**2 + b3 * x * y + b4 * y - b5 * y**2 + bm * case["magnitude"]


def _ln_slip(case: Case, fit: Fit) -> Array:
    ts = case["period"]
    constant = np.where(ts < 0.1, polyval(ts, fit.stiff), polyval(ts, fit.soft))
    return constant + _shared_terms(case, fit.b, largest_ky=0.8)


def _score(case: Case, fit: Fit, *variables: Array) -> Array:
    """Return the argument of the probability of no slip."""

    def linear(coefficients: Terms) -> Array | float:
        constant, *factors = coefficients
        return sum((z * x for z, x in zip(factors, variables, strict=True)), start=constant)

    return np.where(case["period"] <= 0.7, linear(fit.zero_short), linear(fit.zero_long))


def _p_zero(case: Case, fit: Fit) -> Array:
    x = np.log(case["ky"])
    ts = case["period"]
    return scipy.special.ndtr(-_score(case, fit, x, x**2, ts * x, ts, np.log(case["sa"])))


def bray_travasarou_2007(
    ky: Kys, period: ArrayLike, sa: Shaking, magnitude: ArrayLike
) -> Prediction:
    """A flexible mass in a shallow crustal earthquake. "No slip" is less than 1 cm.

    ln D (cm) = C − 2.83 x − 0.333 x² + 0.566 x y + 3.04 y − 0.244 y² + 0.278 (M − 7),
    with x = ln ky, y = ln Sa(1.5 Ts) and C = −1.10 + 1.50 Ts

    Below Ts = 0.05 s the mass is rigid: C = −0.22 and Sa is the PGA.

    Parameters
    ----------
    ky
        Yield coefficient in g, from 0.01 to 0.5.
    period
        Initial period of the mass, Ts, from 0 to 2 s.
    sa
        The 5 %-damped spectral acceleration at 1.5 Ts in g, at the base of the mass and as if
        the mass were not there; or a `Record` or `Spectrum` to take it from.
    magnitude
        Moment magnitude M, from 4.5 to 8.

    References
    ----------
    Bray & Travasarou (2007).

    Examples
    --------
    >>> bray_travasarou_2007(ky=0.14, period=0.33, sa=0.483, magnitude=7.5)
    Bray & Travasarou 2007
      Median, if it slips     9.77 cm
      16th percentile         4.95 cm
      84th percentile         18.75 cm
      σ of ln(slip)           0.66
      Probability of no slip  0.010
    """
    ts = _periods(period)
    ts = np.where(ts < 0.05, 0.0, ts)
    sa_period = 1.5 * ts
    name = "Bray & Travasarou 2007"
    case = Case(name, ky=ky, period=ts, sa=_sa_at(sa, sa_period), magnitude=magnitude)
    case.expect("sa", 0.002, 2.7)
    case.expect("magnitude", 4.5, 8)
    constant = np.where(ts == 0, -0.22, -1.10 + 1.50 * ts) - 0.278 * 7
    score = -1.76 - (3.22 + 0.484 * ts) * np.log(case["ky"]) + 3.52 * np.log(case["sa"])
    ln_cm = constant + _shared_terms(case, CRUSTAL_2007, largest_ky=0.5)
    p_zero = scipy.special.ndtr(-score)
    return case.predict(ln_cm, 0.66, p_zero, sa_period=sa_period, negligible=1 * units.cm)


def bray_macedo_travasarou_2018(
    ky: Kys, period: ArrayLike, sa: Shaking, magnitude: ArrayLike
) -> Prediction:
    """A flexible mass in a subduction interface earthquake. "No slip" is less than 0.5 cm.

    ln D (cm) = C(Ts) − 3.353 x − 0.390 x² + 0.538 x y + 3.060 y − 0.225 y² + 0.550 M,
    with x = ln ky and y = ln Sa(1.5 Ts)

    It is not for intraslab earthquakes. The arguments are those of `bray_travasarou_2007`,
    with ky up to 0.8 g.

    References
    ----------
    Bray, Macedo & Travasarou (2018).
    """
    ts = _periods(period)
    name = "Bray, Macedo & Travasarou 2018"
    sa_period = 1.5 * ts
    case = Case(name, ky=ky, period=ts, sa=_sa_at(sa, sa_period), magnitude=magnitude)
    ln_cm = _ln_slip(case, INTERFACE)
    p_zero = _p_zero(case, INTERFACE)
    return case.predict(ln_cm, INTERFACE.sigma, p_zero, sa_period=sa_period, negligible=NO_SLIP)


def bray_macedo_2019(
    ky: Kys,
    period: ArrayLike,
    sa: Shaking,
    magnitude: ArrayLike,
    *,
    motion: str = "ordinary",
    pgv: ArrayLike | None = None,
) -> Prediction:
    """A flexible mass in a shallow crustal earthquake. "No slip" is less than 0.5 cm.

    ln D (cm) = C(Ts, PGV) − b1 x − b2 x² + b3 x y + b4 y − b5 y² + bM M,
    with x = ln ky and y = ln Sa(1.3 Ts)

    Parameters
    ----------
    ky
        Yield coefficient in g, from 0.01 to 0.8.
    period
        Initial period of the mass, Ts, from 0 to 2 s.
    sa
        The 5 %-damped spectral acceleration at 1.3 Ts in g, or a `Record` or `Spectrum` to take
        it from.
    magnitude
        Moment magnitude M.
    motion
        "ordinary"; "combined" for ordinary and near-fault pulse motions together; or, for
        pulses, "D100" if the slope faces within 45° of the fault normal and "D50" otherwise.
    pgv
        Peak ground velocity in m/s, for all but ordinary motions. A record gives its own.

    References
    ----------
    Bray & Macedo (2019), with the corrected D100 and D50 coefficients.
    """
    fit = CRUSTAL_2019[one_of("motion", motion, CRUSTAL_2019)]
    ts = _periods(period)
    if pgv is None and isinstance(sa, Record):
        pgv = sa.pgv
    name = f"Bray & Macedo 2019 ({motion})"
    sa_period = 1.3 * ts
    case = Case(name, ky=ky, period=ts, sa=_sa_at(sa, sa_period), magnitude=magnitude, pgv=pgv)
    ln_cm = _ln_slip(case, fit)
    if motion == "ordinary":
        if pgv is not None:
            case.doubt(case["pgv"] > 1.15, 'a PGV above 1.15 m/s calls for motion="combined"')
        p_zero = _p_zero(case, fit)
    elif motion == "combined":
        ln_pgv = np.log(case["pgv"] / units.cm)
        ln_cm = ln_cm + np.where(case["pgv"] > 1.15, ln_pgv - 4.75, 0.0)
        p_zero = _p_zero(case, fit)
    else:
        ln_pgv = np.log(case["pgv"] / units.cm)
        slow, fast = (polyval(ln_pgv, terms) for terms in PULSE[motion])
        ln_cm = ln_cm + np.where(case["pgv"] <= 1.5, slow, fast)
        score = _score(case, fit, np.log(case["ky"]), ln_pgv, ts, np.log(case["sa"]))
        p_zero = scipy.special.expit(-score)
    return case.predict(ln_cm, fit.sigma, p_zero, sa_period=sa_period, negligible=NO_SLIP)
