"""From a spectrum on rock to one on soil."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from newmarkkit._checks import Array, array, one_of, positive, within
from newmarkkit.bundled import DATA
from newmarkkit.errors import InputError, warn

VS_ROCK = 760.0
VS_HARD_ROCK = 3000.0
SOFTEST_ROCK = 640.0  # m/s, where class BC ends
LONGEST_PERIOD = 10.0
LARGEST_LIKELY_PGA = 3.0
PGA_PERIOD = 0.001  # Stands for a period of zero on a logarithmic axis.
# Rock hardly softens, so its PGA on the model's reference rock settles in a few passes.
REFERENCE_PASSES = 5


def _softening(table: pd.DataFrame, vs30: float, vs_reference: float | Array) -> Array:
    """Return f₂, the slope of ln F against the logarithm of the shaking."""
    f4 = table["f4"].to_numpy()
    f5 = table["f5"].to_numpy()
    soil = np.exp(f5 * (np.minimum(vs30, vs_reference) - 360))
    rock = np.exp(f5 * (vs_reference - 360))
    return f4 * (soil - rock)


def _nga_west2(table: pd.DataFrame, vs30: float, pga: Array) -> Array:
    linear = table["c"] * np.log(np.minimum(vs30, table["vc_mps"]) / VS_ROCK)
    return linear.to_numpy() + _softening(table, vs30, VS_ROCK) * np.log1p(pga / 0.1)


def _nga_east(table: pd.DataFrame, vs30: float, pga: Array) -> Array:
    # Stiff sites tend to have a sharp contrast of impedance, and soft ones a gradient.
    share = np.interp(math.log(vs30), np.log([400, 600]), [0.1, 0.767])
    to_760 = share * table["f760_imp"] + (1 - share) * table["f760_gr"]
    from_760 = table["c"] * np.log(np.clip(vs30, table["v1_mps"], table["v2_mps"]) / VS_ROCK)
    taper = np.interp(math.log(vs30), np.log([2000, VS_HARD_ROCK]), [1, 0])
    linear = taper * (to_760 + from_760).to_numpy()

    vs_reference = np.where(table["period_s"] < 0.4, VS_ROCK, VS_HARD_ROCK)
    softening = np.where(vs30 < table["vc_mps"], _softening(table, vs30, vs_reference), 0)
    return linear + softening * np.log1p(pga / table["f3_g"].to_numpy())


@dataclass(frozen=True)
class Model:
    """A model of site amplification.

    `equation` gives ln F with a row for each PGA on its reference rock, which it takes as a
    column, and a column for each tabulated period.
    """

    source: str
    file: str
    equation: Callable[[pd.DataFrame, float, Array], Array]
    fitted_vs30: tuple[float, float]

    @cached_property
    def coefficients(self) -> pd.DataFrame:
        """A row a period, the PGA first."""
        return pd.read_csv(DATA / "site" / self.file)

    def factors(self, periods: Array, pga: Array, vs30: float, vs30_rock: float) -> Array:
        """Return F from `vs30_rock` to `vs30`, for each pair of a period and a PGA on that rock."""
        table = self.coefficients
        given = pga[:, np.newaxis]
        reference = given
        for _ in range(REFERENCE_PASSES):
            reference = given / np.exp(self.equation(table, vs30_rock, reference)[:, :1])
        soil = self.equation(table, vs30, reference)
        rock = self.equation(table, vs30_rock, reference)

        known = np.log(np.maximum(table["period_s"].to_numpy(), PGA_PERIOD))
        wanted = np.log(np.maximum(periods, PGA_PERIOD))
        rows = zip(wanted, soil - rock, strict=True)
        return np.exp([np.interp(ln_period, known, ln_factors) for ln_period, ln_factors in rows])

    def doubt(self, vs30: float) -> str:
        """Say if a Vs30 is outside what the model was fitted to."""
        lowest, highest = self.fitted_vs30
        if lowest <= vs30 <= highest:
            return ""
        return f"vs30 is {vs30:g} m/s, outside the {lowest:g} to {highest:g} m/s of {self.source}."


MODELS = {
    "nga-west2": Model(
        "Seyhan & Stewart (2014)", "seyhan_stewart_2014.csv", _nga_west2, (150, 1500)
    ),
    "nga-east": Model(
        "NGA-East (Stewart et al. 2020; Hashash et al. 2020)",
        "nga_east.csv",
        _nga_east,
        (200, VS_HARD_ROCK),
    ),
}


def checked_rock(vs30_rock: float | None, model: str) -> float:
    """Return the Vs30 of the rock that a motion is for, which only one model can assume."""
    if vs30_rock is None:
        if model == "nga-east":
            raise InputError(
                "vs30_rock is not given. Hazard for NGA-East is published both for hard rock and "
                "for class BC, so give vs30_rock=3000 or vs30_rock=760, in m/s."
            )
        return VS_ROCK
    vs30_rock = positive("vs30_rock", vs30_rock)
    if vs30_rock < SOFTEST_ROCK:
        raise InputError(
            f"The motion is for a Vs30 of {vs30_rock:g} m/s, which is soil, so it is amplified "
            f"already. Start from the motion on rock, of {SOFTEST_ROCK:g} m/s or more."
        )
    highest = MODELS[model].fitted_vs30[1]
    if vs30_rock > highest:
        raise InputError(
            f"The motion is for a Vs30 of {vs30_rock:g} m/s, beyond the {highest:g} m/s of "
            f'{model}. For hard rock of up to 3000 m/s, give model="nga-east".'
        )
    return vs30_rock


def amplify_spectrum(
    periods: ArrayLike,
    sa: ArrayLike,
    vs30: float,
    pga: float,
    *,
    model: str = "nga-west2",
    vs30_rock: float | None = None,
) -> pd.DataFrame:
    """Carry a spectrum on rock to a site, and tabulate the median factor F at each period.

        ln F = (a linear term in ln Vs30) + f₂ ln(1 + PGA / f₃)

    f₂ is negative, and larger for softer soil. There is no basin term. Between the tabulated
    periods ln F is linear in ln T. `nk.hazard.amplify` takes a `Spectrum` or a whole hazard site.

    Parameters
    ----------
    periods
        In s, from 0 (the PGA) to 10.
    sa
        The 5 %-damped spectral acceleration on rock at each period, in g.
    vs30
        Of the site, in m/s.
    pga
        Peak acceleration on the same rock in g, which sets how much the soil softens.
    model
        "nga-west2" for active crustal regions, from 150 to 1500 m/s; or "nga-east" for central
        and eastern North America, from 200 to 3000 m/s.
    vs30_rock
        Of the rock that `sa` and `pga` are for, in m/s. It is 760 by default, but "nga-east" must
        be told, as 3000 or 760.

    Returns
    -------
    DataFrame
        period_s, sa_rock_g, factor and sa_g.

    References
    ----------
    Seyhan & Stewart (2014), Earthquake Spectra 30(3), 1241–1256, for "nga-west2". Stewart et al.
    (2020) and Hashash et al. (2020) for the linear and nonlinear terms of "nga-east".

    Examples
    --------
    >>> amplify_spectrum([0.2, 1.0], [0.5, 0.15], vs30=300, pga=0.2).round(3)
       period_s  sa_rock_g  factor   sa_g
    0       0.2       0.50   1.311  0.656
    1       1.0       0.15   2.199  0.330
    """
    chosen = MODELS[one_of("model", model, list(MODELS))]
    vs30_rock = checked_rock(vs30_rock, model)
    periods = array("periods", periods, None).ravel()
    sa = array("sa", sa, None).ravel()
    if periods.size != sa.size:
        raise InputError(
            f"periods has {periods.size} values and sa has {sa.size}; give one sa per period."
        )
    for extreme in (periods.min(), periods.max()):
        within("periods", extreme, 0, LONGEST_PERIOD, "s")
    within("sa", sa.min(), 0, unit="g")
    vs30 = positive("vs30", vs30)
    pga = within("pga", pga, 0, unit="g")
    if pga > LARGEST_LIKELY_PGA:
        warn(f"pga is {pga:g} g, more than almost any earthquake. Check that the unit is g.")
    elif doubt := chosen.doubt(vs30):
        warn(doubt)

    factor = chosen.factors(periods, np.full(periods.size, pga), vs30, vs30_rock)
    return pd.DataFrame(
        {"period_s": periods, "sa_rock_g": sa, "factor": factor, "sa_g": sa * factor}
    )
