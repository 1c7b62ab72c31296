"""The spectrum to expect of the motions that reach a given Sa at one period."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from newmarkkit._checks import Array, array, number, positive, within
from newmarkkit.empirical.spectrum import Spectrum, SpectrumLike, as_spectrum
from newmarkkit.errors import InputError, warn

# The periods in s that the correlations were fitted to.
SHORTEST = 0.01
LONGEST = 10.0
LARGEST_LIKELY_EPSILON = 3.0
LARGEST_SIGMA = 2.0


def correlation(first: ArrayLike, second: ArrayLike) -> Array:
    """Return the correlation of ln Sa between periods in s (Baker & Jayaram 2008)."""
    short = np.clip(np.minimum(first, second), SHORTEST, LONGEST)
    long = np.clip(np.maximum(first, second), SHORTEST, LONGEST)
    c1 = 1 - np.cos(np.pi / 2 - 0.366 * np.log(long / np.maximum(short, 0.109)))
    # C2 is used only below 0.2 s, and its exponential would overflow at long periods.
    onset = 1 - 1 / (1 + np.exp(100 * np.minimum(long, 0.2) - 5))
    c2 = 1 - 0.105 * onset * (long - short) / (long - 0.0099)
    c4 = c1 + 0.5 * (np.sqrt(c1) - c1) * (1 + np.cos(np.pi * short / 0.109))
    return np.select([long < 0.109, short > 0.109, long < 0.2], [c2, c1, np.minimum(c2, c4)], c4)


def deviations(sigma_ln: ArrayLike, spectrum: Spectrum) -> Array:
    """Return the standard deviation of ln Sa at each of a spectrum's periods."""
    sigma = array("sigma_ln", sigma_ln, ndim=None)
    if sigma.ndim and sigma.shape != spectrum.periods.shape:
        raise InputError(
            f"sigma_ln has {sigma.size} values and the spectrum has {spectrum.periods.size} "
            "periods; give one value, or one for each period."
        )
    for extreme in sigma.min(), sigma.max():
        within("sigma_ln", extreme, 0, LARGEST_SIGMA, "the standard deviation of ln Sa")
    return np.broadcast_to(sigma, spectrum.periods.shape)


def interpolated(wanted: ArrayLike, periods: Array, values: Array) -> Array:
    """Interpolate values linearly against ln T, with the PGA standing at 0.01 s."""
    return np.interp(
        np.log(np.maximum(wanted, SHORTEST)), np.log(np.maximum(periods, SHORTEST)), values
    )


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class ConditionalSpectrum(Spectrum):
    """A conditional mean spectrum. It goes wherever a `Spectrum` does.

    Attributes
    ----------
    sigma_ln
        The conditional standard deviation of ln Sa at each period.
    period
        The conditioning period T*, in s.
    epsilon
        How many standard deviations Sa(T*) lies above its median.
    """

    sigma_ln: Array
    period: float
    epsilon: float

    def _summary(self) -> tuple[str, dict[str, str]]:
        title, rows = super()._summary()
        rows["Conditioned on"] = f"Sa({self.period:g} s) = {self(self.period):.3f} g"
        rows["Epsilon"] = f"{self.epsilon:.2f}"
        return title, rows


def conditional_mean_spectrum(
    median: SpectrumLike,
    sigma_ln: ArrayLike,
    period: float,
    *,
    sa: float | None = None,
    epsilon: float | None = None,
) -> ConditionalSpectrum:
    """Find the mean spectrum of the motions that reach a given Sa at one period T*.

    With ρ the correlation of ln Sa between T and T*::

        ε = ln(Sa(T*) / median(T*)) / σ(T*)
        ln Sa(T) = ln median(T) + ρ ε σ(T),    with a deviation of σ(T) √(1 − ρ²)

    Parameters
    ----------
    median
        The median spectrum of the earthquake that controls the hazard, from a ground-motion model.
    sigma_ln
        That model's standard deviation of ln Sa: one value, or one for each period of `median`.
    period
        T* in s. For a sliding mass, 1.3 to 1.5 times its period Ts is usual.
    sa, epsilon
        Give one: Sa(T*) in g, or ε.

    References
    ----------
    Baker, J. W. (2011). Conditional mean spectrum: tool for ground-motion selection. Journal of
    Structural Engineering 137(3). ρ is from Baker & Jayaram (2008), Earthquake Spectra 24(1),
    fitted to shallow crustal earthquakes from 0.01 to 10 s.

    Examples
    --------
    >>> median = Spectrum([0.1, 0.5, 1.0], [0.5, 0.4, 0.2])
    >>> target = conditional_mean_spectrum(median, 0.6, period=0.5, sa=0.8)
    >>> round(target(0.5), 3), round(target(1.0), 3)
    (0.8, 0.336)
    """
    median = as_spectrum(median, "median")
    given = deviations(sigma_ln, median)
    positive("sigma_ln", given.min())
    period = within("period", period, 0, LONGEST, "s")
    if (sa is None) == (epsilon is None):
        raise InputError(f"sa is {sa} and epsilon is {epsilon}; give one of them.")
    expected = median(period)
    if sa is not None:
        sigma_there = interpolated(period, median.periods, given)
        epsilon = float(np.log(positive("sa", sa) / expected) / sigma_there)
    epsilon = number("epsilon", epsilon)
    if abs(epsilon) > LARGEST_LIKELY_EPSILON:
        warn(
            f"Sa({period:g} s) is {epsilon:.1f} standard deviations from the median of "
            f"{expected:.3g} g. Check the units, and that this earthquake controls the hazard."
        )
    if median.periods[-1] > LONGEST:
        warn(f"The correlations end at {LONGEST:g} s, and are held constant at longer periods.")
    # The spectrum has a cusp at T*, which a straight line between distant periods would miss.
    between = np.geomspace(max(median.periods[0], SHORTEST), median.periods[-1], 100)[1:-1]
    periods = np.unique(np.concatenate([median.periods, [period], between.round(4)]))
    sigma = interpolated(periods, median.periods, given)
    rho = correlation(periods, period)
    mean = median(periods) * np.exp(rho * epsilon * sigma)
    scatter = array("sigma_ln", sigma * np.sqrt(np.maximum(1 - rho**2, 0)))
    return ConditionalSpectrum(
        periods=periods,
        sa=mean,
        name="Conditional mean spectrum",
        sigma_ln=scatter,
        period=period,
        epsilon=epsilon,
    )
