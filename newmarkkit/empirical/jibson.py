"""Jibson's rigid-block regressions, made for regional maps of landslide hazard."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from newmarkkit import units
from newmarkkit._checks import Array
from newmarkkit.empirical.prediction import Prediction, frozen, slips
from newmarkkit.empirical.validity import LN10, Case, Kys
from newmarkkit.errors import InputError


def _arias_case(model: str, ky: Kys, arias_intensity: ArrayLike, pga: ArrayLike | None) -> Case:
    case = Case(model, ky=ky, arias_intensity=arias_intensity, pga=pga)
    if pga is not None:
        case.ratio()
    case.expect("ky", 0.02, 0.40)
    return case


def jibson_1993(ky: Kys, arias_intensity: ArrayLike, *, pga: ArrayLike | None = None) -> Prediction:
    """A rigid block, from Arias intensity.

    log D (cm) = 1.460 log Ia − 6.642 ky + 1.546

    Parameters
    ----------
    ky
        Yield coefficient in g, from 0.02 to 0.40.
    arias_intensity
        Ia, in m/s.
    pga
        Peak ground acceleration in g. It serves only to give zero where ky reaches it.

    References
    ----------
    Jibson (1993).
    """
    case = _arias_case("Jibson 1993", ky, arias_intensity, pga)
    log_cm = 1.460 * np.log10(case["arias_intensity"]) - 6.642 * case["ky"] + 1.546
    return case.predict(LN10 * log_cm, LN10 * 0.409)


def jibson_1998(ky: Kys, arias_intensity: ArrayLike, *, pga: ArrayLike | None = None) -> Prediction:
    """A rigid block, from Arias intensity. The arguments are those of `jibson_1993`.

    log D (cm) = 1.521 log Ia − 1.993 log ky − 1.546

    References
    ----------
    Jibson, Harp & Michael (1998, 2000).
    """
    case = _arias_case("Jibson 1998", ky, arias_intensity, pga)
    log_cm = 1.521 * np.log10(case["arias_intensity"]) - 1.993 * np.log10(case["ky"]) - 1.546
    return case.predict(LN10 * log_cm, LN10 * 0.375)


def jibson_2007(
    ky: Kys,
    pga: ArrayLike | None = None,
    *,
    magnitude: ArrayLike | None = None,
    arias_intensity: ArrayLike | None = None,
) -> Prediction:
    """A rigid block, by whichever of four equations uses the measures given.

    With r = ky / PGA and D in cm, log D is:

    - from PGA: 0.215 + 2.341 log(1 − r) − 1.438 log r
    - from PGA and M: −2.710 + 2.335 log(1 − r) − 1.478 log r + 0.424 M
    - from Ia: 2.401 log Ia − 3.481 log ky − 3.230
    - from PGA and Ia: 0.561 log Ia − 3.833 log r − 1.474

    Parameters
    ----------
    ky
        Yield coefficient in g, from 0.05 to 0.40.
    pga
        Peak ground acceleration in g.
    magnitude
        Moment magnitude M, from 5.3 to 7.6.
    arias_intensity
        Ia, in m/s.

    References
    ----------
    Jibson (2007), equations 6, 7, 9 and 10.
    """
    measures = {"PGA": pga, "M": magnitude, "Ia": arias_intensity}
    given = ", ".join(name for name, value in measures.items() if value is not None)
    case = Case(
        f"Jibson 2007 ({given})",
        ky=ky,
        pga=pga,
        magnitude=magnitude,
        arias_intensity=arias_intensity,
    )
    log = np.log10
    r = case["ky"] if pga is None else case.ratio()
    if given == "PGA":
        log_cm = 0.215 + 2.341 * log(1 - r) - 1.438 * log(r)
        sigma = 0.510
    elif given == "PGA, M":
        case.expect("magnitude", 5.3, 7.6)
        log_cm = -2.710 + 2.335 * log(1 - r) - 1.478 * log(r) + 0.424 * case["magnitude"]
        sigma = 0.454
    elif given == "Ia":
        log_cm = 2.401 * log(case["arias_intensity"]) - 3.481 * log(case["ky"]) - 3.230
        sigma = 0.656
    elif given == "PGA, Ia":
        log_cm = 0.561 * log(case["arias_intensity"]) - 3.833 * log(r) - 1.474
        sigma = 0.616
    else:
        raise InputError(
            f"Jibson 2007 has no equation in ({given}); give pga, pga and magnitude, "
            "arias_intensity, or pga and arias_intensity."
        )
    case.expect("ky", 0.05, 0.40)
    return case.predict(LN10 * log_cm, LN10 * sigma)


def failure_probability(displacement: ArrayLike) -> float | Array:
    """The probability that a slope fails, given its Newmark displacement in m.

    Pf = 0.335 [1 − exp(−0.048 D^1.565)], with D in cm

    It is the share of map cells that held a shallow, disrupted slide after the 1994 Northridge
    earthquake. It says nothing about a dam or any other single, engineered slope.

    References
    ----------
    Jibson, Harp & Michael (2000).

    Examples
    --------
    >>> round(failure_probability(0.05), 3)
    0.15
    """
    return frozen(-0.335 * np.expm1(-0.048 * (slips(displacement) / units.cm) ** 1.565))
