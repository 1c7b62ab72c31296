"""The shapes of the horizontal elastic spectra in four design codes, 5 %-damped and in g.

They give a code's shape from the numbers that you supply, and claim no compliance with it.
Between its corners each shape is a power of the period, which a `Spectrum` follows exactly.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import NamedTuple

import numpy as np

from newmarkkit._checks import one_of, positive, within
from newmarkkit.empirical.spectrum import Spectrum
from newmarkkit.errors import InputError, warn
from newmarkkit.motion.plausibility import LARGEST_LIKELY_PGA

TABLED_PERIODS = (0.1, 0.15, 0.2, 0.25, 0.3, 0.4, 0.5, 0.75, 1, 1.5, 2, 3, 4, 5, 7.5, 10)
"""Periods in s that a spectrum lists beside its corners, for those who read it as a table."""

LARGEST_LIKELY_SA = 5.0
"""No code's plateau is as high as this, in g."""


class EurocodeShape(NamedTuple):
    """The soil factor S, and the corner periods in s."""

    soil_factor: float
    tb: float
    tc: float
    td: float


EUROCODE_8 = {
    1: {
        "A": EurocodeShape(1.0, 0.15, 0.4, 2.0),
        "B": EurocodeShape(1.2, 0.15, 0.5, 2.0),
        "C": EurocodeShape(1.15, 0.2, 0.6, 2.0),
        "D": EurocodeShape(1.35, 0.2, 0.8, 2.0),
        "E": EurocodeShape(1.4, 0.15, 0.5, 2.0),
    },
    2: {
        "A": EurocodeShape(1.0, 0.05, 0.25, 1.2),
        "B": EurocodeShape(1.35, 0.05, 0.25, 1.2),
        "C": EurocodeShape(1.5, 0.1, 0.25, 1.2),
        "D": EurocodeShape(1.8, 0.1, 0.3, 1.2),
        "E": EurocodeShape(1.6, 0.05, 0.25, 1.2),
    },
}


class NzsShape(NamedTuple):
    """The shape factor Ch(T) of a site class."""

    at_zero: float
    plateau: float  # from 0.1 s
    plateau_end: float  # in s
    falling: float  # over T^0.75, up to 1.5 s
    velocity: float  # over T, up to 3 s
    displacement: float  # over T², beyond


NZS_ROCK = NzsShape(1.00, 2.35, 0.3, 1.6 * 0.5**0.75, 1.05, 3.15)
NZS_1170_5 = {
    "A": NZS_ROCK,
    "B": NZS_ROCK,
    "C": NzsShape(1.33, 2.93, 0.3, 2.0 * 0.5**0.75, 1.32, 3.96),
    "D": NzsShape(1.12, 3.0, 0.56, 2.4 * 0.75**0.75, 2.14, 6.42),
    "E": NzsShape(1.12, 3.0, 1.0, 3.0, 3.32, 9.96),
}
NZS_LARGEST_ZR = 0.7
NZS_NEAR_FAULT = {1.5: 1.0, 4.0: 1.6, 5.0: 1.72}
"""The largest near-fault factor, by period in s."""


def _acceleration(name: str, value: float, largest: float) -> float:
    result = positive(name, value)
    if result > largest:
        warn(f"{name} is {result:g}; check that it is in g, and not in m/s² or % g.")
    return result


def _tabled(
    name: str,
    pga: float,
    ordinate: Callable[[float], float],
    corners: Iterable[float],
    last: float,
) -> Spectrum:
    """Table a shape that is linear from the PGA to its first corner, and `ordinate` from there."""
    first, *others = corners
    periods = sorted({first, last, *others, *TABLED_PERIODS})
    periods = [period for period in periods if first <= period <= last]
    return Spectrum([0.0, *periods], [pga, *map(ordinate, periods)], name)


def eurocode_8(ag: float, ground: str, kind: int = 1) -> Spectrum:
    """The elastic spectrum of Eurocode 8 (EN 1998-1:2004), from 0 to 4 s.

    Se / (ag S) rises from 1 to 2.5 at TB, stays there until TC, and then falls as 1 / T until
    TD and as 1 / T² beyond. S, TB, TC and TD are the recommended values; a national annex may
    have others.

    Parameters
    ----------
    ag
        Design acceleration on rock in g, with the importance factor in it.
    ground
        Ground type, "A" to "E".
    kind
        Spectrum type: 1, or 2 where the surface-wave magnitude is 5.5 or less.

    Examples
    --------
    >>> round(eurocode_8(ag=0.25, ground="C", kind=1)(0.4), 3)
    0.719
    """
    ag = _acceleration("ag", ag, largest=1.0)
    shapes = EUROCODE_8[one_of("kind", kind, EUROCODE_8)]
    soil_factor, tb, tc, td = shapes[one_of("ground", ground, shapes)]
    pga = ag * soil_factor

    def ordinate(period: float) -> float:
        return 2.5 * pga * min(1, tc / period) * min(1, td / period)

    name = f"Eurocode 8, type {kind}, ground {ground}, ag = {ag:g} g"
    return _tabled(name, pga, ordinate, [tb, tc, td], last=4.0)


def asce_7(sds: float, sd1: float, tl: float) -> Spectrum:
    """The two-period spectrum of ASCE 7-16 and 7-22, from 0 to 20 s.

    Sa rises from 0.4 SDS to SDS at 0.2 SD1 / SDS, stays there until SD1 / SDS, and is then
    SD1 / T until TL and SD1 TL / T² beyond.

    Its value at 0 s is not the PGA that the code asks for in geotechnical work, PGA_M. Scale the
    records of a rigid block to that, and not to this spectrum.

    Parameters
    ----------
    sds, sd1
        Design spectral accelerations in g, at short periods and at 1 s. SMS and SM1 give the
        spectrum of the maximum considered earthquake.
    tl
        Long-period transition period in s.

    Examples
    --------
    >>> round(asce_7(sds=1.0, sd1=0.6, tl=8)(1.5), 3)
    0.4
    """
    sds = _acceleration("sds", sds, LARGEST_LIKELY_SA)
    sd1 = _acceleration("sd1", sd1, LARGEST_LIKELY_SA)
    tl = within("tl", tl, 0, 20, "s")
    plateau_end = sd1 / sds
    if tl < plateau_end:
        raise InputError(
            f"tl is {tl:g} s, before the plateau ends at sd1 / sds = {plateau_end:.3g} s; "
            "give sds and sd1 in g, and tl in s."
        )

    def ordinate(period: float) -> float:
        return min(sds, sd1 / period) * min(1, tl / period)

    name = f"ASCE 7, SDS = {sds:g} g, SD1 = {sd1:g} g, TL = {tl:g} s"
    return _tabled(name, 0.4 * sds, ordinate, [0.2 * plateau_end, plateau_end, tl], last=20.0)


def nzs_1170_5(
    z: float, site_class: str, r: float = 1.0, fault_distance: float | None = None
) -> Spectrum:
    """The elastic site spectrum of NZS 1170.5:2004, from 0 to 10 s.

    C(T) = Ch(T) Z R N(T, D), with Z R held to 0.7

    Ch is the shape for modal and time-history analysis, which starts from the PGA.

    Parameters
    ----------
    z
        Hazard factor Z, in g.
    site_class
        Site subsoil class, "A" to "E".
    r
        Return period factor R, from the standard's table. It is 1 at 500 years.
    fault_distance
        Distance D to the nearest major fault in km, as the standard gives it. Within 20 km it
        raises the spectrum beyond 1.5 s, if R is over 0.75.

    Examples
    --------
    >>> round(nzs_1170_5(z=0.4, site_class="C")(0.2), 3)
    1.172
    """
    z = _acceleration("z", z, largest=1.0)
    r = within("r", positive("r", r), 0, 3, "the return period factor, not the return period")
    shape = NZS_1170_5[one_of("site_class", site_class, NZS_1170_5)]
    zr = min(z * r, NZS_LARGEST_ZR)
    name = f"NZS 1170.5, class {site_class}, Z R = {zr:g}"
    nearness = 0.0
    if fault_distance is not None:
        distance = within("fault_distance", fault_distance, 0, 1000, "km")
        name += f", {distance:g} km from a fault"
        if r > 0.75:
            nearness = float(np.clip((20 - distance) / 18, 0, 1))

    def ordinate(period: float) -> float:
        largest = np.interp(period, list(NZS_NEAR_FAULT), list(NZS_NEAR_FAULT.values()))
        return _nzs_shape_factor(shape, period) * zr * (1 + (largest - 1) * nearness)

    # The standard's branches meet only to its rounding, so each is given its own first point.
    corners = [0.1, shape.plateau_end, shape.plateau_end + 1e-4, 1.5 + 1e-4]
    if nearness:
        # The near-fault factor is not a power of the period.
        corners += np.arange(1.6, 5, 0.1).round(1).tolist()
    return _tabled(name, shape.at_zero * zr, ordinate, corners, last=10.0)


def _nzs_shape_factor(shape: NzsShape, period: float) -> float:
    if period <= shape.plateau_end:
        return shape.plateau
    if period <= 1.5:
        return shape.falling / period**0.75
    if period <= 3:
        return shape.velocity / period
    return shape.displacement / period**2


def ts_1170_5(pga: float, sas: float, tc: float, td: float) -> Spectrum:
    """The spectrum of New Zealand's TS 1170.5:2025, from 0 to 10 s.

    Sa rises from the PGA to Sas at 0.1 s, stays there until Tc, and is then Sas Tc / T until
    Td and Sas (Tc / T) √(Td / T) beyond. The specification tables the four numbers by place,
    site class and return period.

    Parameters
    ----------
    pga, sas
        Peak ground acceleration and short-period spectral acceleration, in g.
    tc, td
        Corner periods in s.

    Examples
    --------
    >>> round(ts_1170_5(pga=0.77, sas=1.71, tc=0.66, td=2.6)(1.0), 3)
    1.129
    """
    pga = _acceleration("pga", pga, LARGEST_LIKELY_PGA)
    sas = _acceleration("sas", sas, LARGEST_LIKELY_SA)
    if sas < pga:
        raise InputError(f"sas is {sas:g} g, below the pga of {pga:g} g; check their order.")
    tc = within("tc", tc, 0.1, 10, "s")
    td = within("td", td, tc, 10, "s, and no less than tc")

    def ordinate(period: float) -> float:
        return sas * min(1, tc / period) * min(1, td / period) ** 0.5

    name = f"TS 1170.5, PGA = {pga:g} g, Sas = {sas:g} g, Tc = {tc:g} s, Td = {td:g} s"
    return _tabled(name, pga, ordinate, [0.1, tc, td], last=10.0)
