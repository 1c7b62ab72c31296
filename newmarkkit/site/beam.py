"""The truncated shear beam whose stiffness grows as a power of depth."""

from __future__ import annotations

import math
from functools import partial

import numpy as np
import scipy

from newmarkkit._checks import Array, positive, whole, within
from newmarkkit.errors import InputError
from newmarkkit.site._arguments import checked_truncation, doubt_velocity
from newmarkkit.site._bessel import phase
from newmarkkit.site.mode import Mode

LARGEST_ROOT = 1e8  # Beyond this, Bessel functions lose their digits.
FEWEST_DRAWN_POINTS = 21
DRAWN_POINTS_A_MODE = 40


def truncation_ratio(height: float, crest_width: float, side_slope: float) -> float:
    """Return λ = B / (B + 2 s Hs), the crest width of an embankment over its base width.

    Parameters
    ----------
    height
        Hs, from the crest to the base, in m.
    crest_width
        B in m.
    side_slope
        s, horizontal per vertical: 2 for faces at 2H:1V. If the faces differ, give their mean.

    Examples
    --------
    >>> truncation_ratio(height=30, crest_width=30, side_slope=2)
    0.2
    """
    crest = within("crest_width", crest_width, 0, unit="m")
    run = positive("side_slope", side_slope, "give horizontal per vertical, such as 2 for 2H:1V")
    return crest / (crest + 2 * run * positive("height", height))


def base_velocity(vs_average: float, m: float, truncation: float) -> float:
    """Convert the average velocity over an embankment's cross-section to that at its base.

    Vb = V̄ (4 + m)(1 − λ²) / [4 (1 − λ^(2 + m/2))], both in m/s. Dakoulas & Gazetas (1985)
    tabulate dams by V̄, whereas `embankment_period` takes Vb.
    """
    m = _exponent(m)
    ratio = checked_truncation(truncation)
    average = positive("vs_average", vs_average)
    return average * (4 + m) * (1 - ratio**2) / (4 * (1 - ratio ** (2 + m / 2)))


def beam_eigenvalue(m: float, truncation: float, mode: int = 1) -> float:
    """Return the eigenvalue a of a truncated shear beam with G = Gb (z/H)^m.

    With q = m/(2 − m) and t = λ^(1 − m/2), it is a root of

        J_{q+1}(a t) Y_q(a) − Y_{q+1}(a t) J_q(a) = 0,

    or of J_q(a) = 0 when λ = 0.

    Parameters
    ----------
    m
        Exponent of the growth of the shear modulus with depth z below the apex, where the two
        faces would meet. From 0 (uniform) to below 2; real dams have 0.35 to 0.9.
    truncation
        λ, the crest width over the base width, from 0 (a triangle) to below 1.
    mode
        Which root, counting from 1.

    References
    ----------
    Dakoulas & Gazetas (1985), Soil Dynamics and Earthquake Engineering 4(4), 166–182.

    Examples
    --------
    >>> round(beam_eigenvalue(m=0.45, truncation=0.2, mode=1), 6)
    3.088358
    """
    m = _exponent(m)
    ratio = checked_truncation(truncation)
    mode = whole("mode", mode)
    q = m / (2 - m)
    t = ratio ** (1 - m / 2)

    # The left side is proportional to the sine of this difference of phases, so the n-th root
    # is where the difference reaches nπ, and no root can be skipped.
    def excess(a: float) -> float:
        return phase(q, a) - phase(q + 1, a * t) - mode * math.pi

    low = q + 1
    while low < LARGEST_ROOT and excess(2 * low) < 0:
        low *= 2
    if low >= LARGEST_ROOT:
        raise InputError(
            f"m is {m!r} and truncation is {ratio!r}, too near 2 or 1 for mode {mode} to be "
            "solved; give smaller values, or use column_period for level ground."
        )
    return float(scipy.optimize.brentq(excess, low, 2 * low, xtol=1e-14))


def embankment_period(
    height: float, vs_base: float, m: float, truncation: float, *, mode: int = 1
) -> float:
    """Return a natural period in s of a long embankment on a rigid base.

        T = 4π Hs / [(1 − λ) a (2 − m) Vb]

    where a is `beam_eigenvalue` and Hs/(1 − λ) is the distance from the apex to the base.

    Parameters
    ----------
    height
        Hs, from the crest to the base, in m.
    vs_base
        Vb, the shear-wave velocity of the fill at its base, in m/s. See `base_velocity`.
    m
        Exponent of the growth of the shear modulus with depth below the apex, from 0 to below 2.
    truncation
        λ, the crest width over the base width. See `truncation_ratio`.
    mode
        1 for the fundamental period Ts.

    References
    ----------
    Dakoulas & Gazetas (1985), Soil Dynamics and Earthquake Engineering 4(4), 166–182.

    Examples
    --------
    >>> round(embankment_period(height=30, vs_base=300, m=0.45, truncation=0.2), 4)
    0.3281
    """
    height = positive("height", height)
    vs_base = positive("vs_base", vs_base)
    a = beam_eigenvalue(m, truncation, mode)
    doubt_velocity("vs_base", vs_base)
    return 4 * math.pi * height / ((1 - float(truncation)) * a * (2 - float(m)) * vs_base)


def embankment_mode(
    height: float, vs_base: float, m: float, truncation: float, *, mode: int = 1
) -> Mode:
    """Return a `Mode` of an embankment: its period, shape, participation and share of the mass.

    The arguments are those of `embankment_period`. With ζ = z/H and C_q the combination of
    J_q and Y_q that leaves the crest free of shear, the shape is ζ^(−m/2) C_q(a ζ^(1 − m/2)).

    Examples
    --------
    >>> embankment_mode(height=30, vs_base=300, m=0.45, truncation=0.2)
    Mode 1 of 30 m of soil
      Period             0.3281 s
      Participation      1.568
      Share of the mass  67.4%
    """
    period = embankment_period(height, vs_base, m, truncation, mode=mode)
    height = float(height)
    m = float(m)
    ratio = float(truncation)
    mode = int(mode)
    a = beam_eigenvalue(m, ratio, mode)
    # Both integrals of the shape follow from its slope at the base.
    with np.errstate(all="ignore"):
        slope = _wave(a, m, ratio, np.array(1.0), step=1)
        participation = 2 * slope / (a * (slope**2 - ratio**2))
    if not np.isfinite(participation):
        raise InputError(
            f"m is {m:g} and truncation is {ratio:g}, which confines the motion to the very crest; "
            "give a smaller m or a wider crest."
        )
    mass_fraction = 4 * participation * slope / ((2 - m) * a * (1 - ratio**2))
    points = FEWEST_DRAWN_POINTS + DRAWN_POINTS_A_MODE * mode
    fraction = np.linspace(0, 1, points) ** 2  # Both curves turn fastest at the crest.
    vs = float(vs_base) * (ratio + (1 - ratio) * fraction) ** (m / 2)
    shape = partial(_shape, a, m, ratio, height)
    return Mode(
        mode, period, float(participation), float(mass_fraction), height * fraction, vs, shape
    )


def _exponent(m: float) -> float:
    m = within("m", m, 0)
    if m >= 2:
        raise InputError(f"m is {m:g}; give an exponent below 2. Real dams have 0.35 to 0.9.")
    return m


def _shape(a: float, m: float, ratio: float, height: float, depth: Array) -> Array:
    return _wave(a, m, ratio, ratio + (1 - ratio) * depth / height)


def _wave(a: float, m: float, ratio: float, zeta: Array, step: int = 0) -> Array:
    """Return ζ^(−m/2) C_{q+step}(a ζ^p), scaled so that with no step it is 1 at the crest."""
    special = scipy.special
    p = 1 - m / 2
    q = m / (2 - m)
    x = a * zeta**p
    crest = a * ratio**p
    if ratio == 0:
        # J_q as a series, which has no 0/0 at the apex.
        return (x / (2 * q + 2)) ** step * special.hyp0f1(q + step + 1, -(x**2) / 4)
    cylinder = special.yv(q + step, x) * special.jv(q + 1, crest)
    cylinder -= special.jv(q + step, x) * special.yv(q + 1, crest)
    return (ratio / zeta) ** (m / 2) * cylinder * np.pi * crest / 2
