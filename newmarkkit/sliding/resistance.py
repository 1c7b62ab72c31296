"""A yield curve as the table of straight pieces that the compiled solvers read."""

import numpy as np

from newmarkkit import units
from newmarkkit._checks import Array, positive
from newmarkkit.slope.yield_curve import YieldCurve

# A narrower piece, in m, would be so stiff that it could take the solver minutes to cross.
NARROWEST = 1e-9


def pieces(curve: YieldCurve, ky_upslope: float | None = None) -> Array:
    """Tabulate a curve, one row a piece, covering every slip d, in m and m/s².

    The columns are low, high, origin, level, slope, up_level and up_slope. From `low` to `high`
    the downslope yield acceleration is level + slope·(d − origin), and the upslope one likewise.
    The piece after a rupture has no lower end, so a block that enters it never leaves.
    """
    slips, ky = curve.displacement.tolist(), curve.ky.tolist()
    rows = [[-np.inf, slips[0], slips[0], ky[0], 0.0]] if len(ky) > 1 else []
    start = slips[0]
    for slip, before, after in zip(slips[1:], ky, ky[1:], strict=False):
        end = max(slip, start + NARROWEST)
        rows.append([start, end, start, before, (after - before) / (end - start)])
        start = end
    rows.append([start if rows else -np.inf, np.inf, start, ky[-1], 0.0])
    if curve.rupture is not None:
        rows = [row for row in rows if row[0] < curve.rupture]
        rows[-1][1] = curve.rupture
        rows.append([-np.inf, np.inf, 0.0, ky[0], 0.0])

    if ky_upslope is None:
        upslope = np.inf
    else:
        upslope = positive("ky_upslope", ky_upslope, "give its size, above zero, or leave it out")
    pull = float(curve.elastic)
    table = np.array([[*row, upslope - pull * (row[3] - ky[0]), -pull * row[4]] for row in rows])
    table[:, 3:] *= units.g
    return table
