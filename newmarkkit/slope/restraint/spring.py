"""The rigid-elastic idealisation: a block on a frictional plane, held by a spring."""

from __future__ import annotations

import numpy as np

from newmarkkit._checks import positive, within
from newmarkkit.errors import InputError
from newmarkkit.slope.yield_curve import KyLike, YieldCurve, as_curve, constant_ky

# Where a line with no cap ends, in m: far beyond any slip that a sliding block can describe.
FARTHEST = 1000.0


def rigid_elastic(
    ky: KyLike, stiffness: float, cap: float | None = None, *, rupture: float | None = None
) -> YieldCurve:
    """Make the yield curve of a slope whose restraint grows in proportion to its slip d.

    ky(d) = min(ky + stiffness · d, cap), after Palmer & Jacka (2008). In two-way sliding the
    spring also pulls the block back.

    Parameters
    ----------
    ky
        Yield coefficient of the unreinforced slope in g, or a result that has one.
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
    ky = constant_ky(ky)
    stiffness = within("stiffness", stiffness, 0, unit="g per m")
    last_slip = FARTHEST if rupture is None else positive("rupture", rupture)
    rise = stiffness * last_slip
    if cap is not None:
        if positive("cap", cap) < ky:
            raise InputError(f"cap is {cap:g}, below ky; give the largest ky, {ky:g} g or more.")
        rise = min(rise, cap - ky)
    if rise == 0:
        return YieldCurve([0], [ky], elastic=True, rupture=rupture)
    return YieldCurve([0, rise / stiffness], [ky, ky + rise], elastic=True, rupture=rupture)


def intact(curve: YieldCurve) -> YieldCurve:
    """Return a curve from zero slip up to its rupture, staying there instead of breaking."""
    slips = np.union1d(0, curve.displacement)
    if curve.rupture is not None:
        slips = np.append(slips[slips < curve.rupture], curve.rupture)
    return YieldCurve(slips, np.interp(slips, curve.displacement, curve.ky), curve.elastic)


def secant_spring(ky: KyLike) -> YieldCurve:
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
    rise = whole.ky - whole.ky[0]
    half = rise.max() / 2
    stiffness = 0.0
    if half > 0:
        after = np.argmax(rise >= half)
        either_side = [after - 1, after]
        slip_at_half = np.interp(half, rise[either_side], whole.displacement[either_side])
        stiffness = half / float(slip_at_half)
    return rigid_elastic(whole.ky[0], stiffness, whole.ky.max(), rupture=curve.rupture)
