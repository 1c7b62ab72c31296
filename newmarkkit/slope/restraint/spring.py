"""The rigid-elastic idealisation: a block on a frictional plane, held by a spring."""

import numpy as np

from newmarkkit._checks import positive, positive_ky, within
from newmarkkit.errors import InputError
from newmarkkit.slope.yield_curve import YieldCurve, as_curve

# Where a line with no cap ends, in m: far beyond any slip that a sliding block can describe.
FARTHEST = 1000.0


def rigid_elastic(
    ky: float, stiffness: float, cap: float | None = None, *, rupture: float | None = None
) -> YieldCurve:
    """Make the yield curve of a slope whose restraint grows in proportion to its slip d.

    ky(d) = min(ky + stiffness · d, cap), after Palmer & Jacka (2008). In two-way sliding the
    spring also pulls the block back.

    Parameters
    ----------
    ky
        Yield coefficient of the unreinforced slope, in g.
    stiffness
        Rise of ky in g per m of slip. For a horizontal spring K in kN/m on a weight W in kN, it is
        K / W. Zero gives the rigid-plastic block.
    cap
        The largest ky in g, at which the element yields.
    rupture
        Slip in m at which the element breaks.

    Examples
    --------
    >>> curve = rigid_elastic(ky=0.05, stiffness=0.5, cap=0.15)
    >>> curve([0, 0.1, 1]).round(3).tolist()
    [0.05, 0.1, 0.15]
    """
    ky, stiffness = positive_ky(ky), within("stiffness", stiffness, 0, unit="g per m")
    rise = stiffness * (FARTHEST if rupture is None else positive("rupture", rupture))
    if cap is not None:
        if positive("cap", cap) < ky:
            raise InputError(f"cap is {cap:g}, below ky; give the largest ky, {ky:g} g or more.")
        rise = min(rise, cap - ky)
    if rise == 0:
        return YieldCurve([0], [ky], True, rupture)
    return YieldCurve([0, rise / stiffness], [ky, ky + rise], True, rupture)


def intact(curve: YieldCurve) -> YieldCurve:
    """Return a curve from zero slip up to its rupture, staying there instead of breaking."""
    slips = np.union1d(0, curve.displacement)
    if curve.rupture is not None:
        slips = np.append(slips[slips < curve.rupture], curve.rupture)
    return YieldCurve(slips, np.interp(slips, curve.displacement, curve.ky), curve.elastic)


def secant_spring(ky: YieldCurve) -> YieldCurve:
    """Idealise a yield curve as a `rigid_elastic` one.

    The line runs from the curve's first ky through the point where half of its rise is reached.
    It is capped at the curve's highest ky, and keeps its rupture.

    Examples
    --------
    >>> line = secant_spring(YieldCurve([0, 0.1, 1], [0.1, 0.2, 0.3]))
    >>> line([0.05, 0.2, 1]).round(3).tolist()
    [0.15, 0.3, 0.3]
    """
    curve = as_curve(ky)
    whole = intact(curve)
    slips, rise = whole.displacement, whole.ky - whole.ky[0]
    stiffness, half = 0.0, rise.max() / 2
    if half > 0:
        pair = np.argmax(rise >= half) + np.array([-1, 0])
        stiffness = half / float(np.interp(half, rise[pair], slips[pair]))
    return rigid_elastic(whole.ky[0], stiffness, whole.ky.max(), rupture=curve.rupture)
