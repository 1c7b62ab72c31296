"""From a spectrum on rock to one on soil."""

from functools import cache

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from newmarkkit._checks import array, positive, within
from newmarkkit.bundled import DATA
from newmarkkit.errors import InputError, warn

VS_ROCK = 760.0
FITTED_VS30 = (150.0, 1500.0)
LARGEST_LIKELY_PGA = 3.0
PGA_PERIOD = 0.001  # Stands for a period of zero on a logarithmic axis.


@cache
def _coefficients() -> pd.DataFrame:
    return pd.read_csv(DATA / "site" / "seyhan_stewart_2014.csv")


def amplify_spectrum(periods: ArrayLike, sa: ArrayLike, vs30: float, pga: float) -> pd.DataFrame:
    """Carry a spectrum on rock of Vs30 = 760 m/s to a site, by Seyhan & Stewart (2014).

        ln F = c ln(min(Vs30, Vc) / 760) + f₂ ln(1 + PGA / 0.1)

        f₂ = f₄ [exp(f₅ (min(Vs30, 760) − 360)) − exp(f₅ (760 − 360))]

    This is the median for active crustal regions, with no basin term. Between the tabulated
    periods ln F is linear in ln T.

    Parameters
    ----------
    periods
        In s, from 0 (the PGA) to 10.
    sa
        The 5 %-damped spectral acceleration on rock at each period, in g.
    vs30
        Of the site, in m/s. The model covers 150 to 1500 m/s.
    pga
        Peak acceleration on rock in g, which sets how much the soil softens.

    Returns
    -------
    DataFrame
        period_s, sa_rock_g, factor and sa_g.

    References
    ----------
    Seyhan & Stewart (2014), Earthquake Spectra 30(3), 1241–1256.

    Examples
    --------
    >>> amplify_spectrum([0.2, 1.0], [0.5, 0.15], vs30=300, pga=0.2).round(3)
       period_s  sa_rock_g  factor   sa_g
    0       0.2       0.50   1.311  0.656
    1       1.0       0.15   2.199  0.330
    """
    table = _coefficients()
    periods, sa = array("periods", periods, None).ravel(), array("sa", sa, None).ravel()
    if periods.size != sa.size:
        raise InputError(
            f"periods has {periods.size} values and sa has {sa.size}; give one sa per period."
        )
    for extreme in (periods.min(), periods.max()):
        within("periods", extreme, 0, table.period_s.max(), "s")
    within("sa", sa.min(), 0, unit="g")
    vs30, pga = positive("vs30", vs30), within("pga", pga, 0, unit="g")
    if pga > LARGEST_LIKELY_PGA:
        warn(f"pga is {pga:g} g, more than almost any earthquake. Check that the unit is g.")
    elif not FITTED_VS30[0] <= vs30 <= FITTED_VS30[1]:
        warn(f"vs30 is {vs30:g} m/s, outside the 150 to 1500 m/s of Seyhan & Stewart (2014).")

    linear = table.c * np.log(np.minimum(vs30, table.vc_mps) / VS_ROCK)
    soil, rock = (np.exp(table.f5 * (v - 360)) for v in (min(vs30, VS_ROCK), VS_ROCK))
    ln_factor = linear + table.f4 * (soil - rock) * np.log1p(pga / 0.1)
    wanted, known = (np.log(np.maximum(t, PGA_PERIOD)) for t in (periods, table.period_s))
    factor = np.exp(np.interp(wanted, known, ln_factor))
    return pd.DataFrame(
        {"period_s": periods, "sa_rock_g": sa, "factor": factor, "sa_g": sa * factor}
    )
