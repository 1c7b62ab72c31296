"""A yield curve as the table of straight pieces that the compiled solvers read."""

import numpy as np

from newmarkkit import units
from newmarkkit._checks import Array, positive
from newmarkkit.slope.yield_curve import YieldCurve

# The columns of the table.
LOW, HIGH, ORIGIN, LEVEL, SLOPE, UP_LEVEL, UP_SLOPE = range(7)
# A narrower piece, in m, would be so stiff that it could take the solver minutes to cross.
NARROWEST = 1e-9


def pieces(ky: float | YieldCurve, ky_upslope: float | None = None) -> Array:
    """Tabulate a constant or a curve, one row a piece, covering every slip d, in m and m/s².

    From LOW to HIGH the downslope yield acceleration is LEVEL + SLOPE (d − ORIGIN), and the upslope
    one likewise. The piece after a rupture has no lower end, so a block that enters never leaves.
    """
    upslope = np.inf
    if ky_upslope is not None:
        upslope = positive("ky_upslope", ky_upslope, "give its size, above zero, or leave it out")
    if not isinstance(ky, YieldCurve):
        return np.array([[-np.inf, np.inf, 0.0, ky * units.g, 0.0, upslope * units.g, 0.0]])

    rows = _downslope_pieces(ky)
    for row in rows:
        if ky.elastic:
            # The pull that holds the block back also helps it to return.
            row += [upslope - (row[LEVEL] - ky.ky[0]), -row[SLOPE]]
        else:
            row += [upslope, 0.0]
    table = np.array(rows)
    table[:, LEVEL:] *= units.g
    return table


def _downslope_pieces(curve: YieldCurve) -> list[list[float]]:
    """List the columns from LOW to SLOPE, in m and g."""
    slips = curve.displacement.tolist()
    ky = curve.ky.tolist()
    start = slips[0]
    rows = [[-np.inf, start, start, ky[0], 0.0]]
    for slip, before, after in zip(slips[1:], ky, ky[1:], strict=False):
        end = max(slip, start + NARROWEST)
        rows.append([start, end, start, before, (after - before) / (end - start)])
        start = end
    if len(ky) > 1:
        rows.append([start, np.inf, start, ky[-1], 0.0])
    else:
        rows[0][HIGH] = np.inf
    if curve.rupture is not None:
        rows = [row for row in rows if row[LOW] < curve.rupture]
        rows[-1][HIGH] = curve.rupture
        rows.append([-np.inf, np.inf, 0.0, ky[0], 0.0])
    return rows


def has_ruptured(ky: float | YieldCurve, table: Array, piece: int) -> bool:
    """Tell whether a block that ends on this piece of the table has passed a rupture."""
    return isinstance(ky, YieldCurve) and ky.rupture is not None and piece == len(table) - 1
