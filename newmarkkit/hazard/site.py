"""The hazard at one place: a curve for each period, and the magnitudes behind them."""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import TYPE_CHECKING

import numpy as np

from newmarkkit._checks import Array, T, positive, within
from newmarkkit._display import Summarised, plotter
from newmarkkit.empirical import Spectrum
from newmarkkit.empirical.spectrum import PGA_PERIOD
from newmarkkit.errors import InputError, warn
from newmarkkit.hazard.curve import (
    RETURN_PERIOD_ROUNDING,
    HazardCurve,
    covers,
    levels_at,
    measure_name,
)
from newmarkkit.hazard.disaggregation import Disaggregation

if TYPE_CHECKING:
    from newmarkkit.plots.chart import Chart

# 1.5 * 0.333 s asks for the curve at 0.5 s.
PERIOD_ROUNDING = 2e-3
# A straight line between periods further apart than this ratio can cut off a spectrum's peak.
WIDE_GAP = 2.5


@dataclass(frozen=True, eq=False, repr=False)
class HazardSite(Summarised):
    """The seismic hazard at one place, as `read_hazard` returns it.

    Parameters
    ----------
    curves
        A `HazardCurve` for each period.
    disaggregations
        Any number of `Disaggregation`, at any periods and return periods.
    name
        The place.
    statistic
        "mean", a fractile such as "0.84" or a realisation such as "rlz-0"; "" if not stated.
    vs30
        The Vs30 in m/s of the ground that the hazard is for, if stated.
    only_spectrum
        A return period in years and its `Spectrum`, for a study that gives one uniform hazard
        spectrum and so no curves.
    notes
        Sentences on how the hazard was derived, which are shown with it.

    Examples
    --------
    >>> pga = HazardCurve([0.1, 1.0], [1e-2, 1e-4])
    >>> one_second = HazardCurve([0.05, 0.5], [1e-2, 1e-4], period=1.0)
    >>> site = HazardSite([pga, one_second])
    >>> round(site.spectrum(400)(1.0), 3)
    0.1
    """

    curves: tuple[HazardCurve, ...]
    disaggregations: tuple[Disaggregation, ...] = ()
    name: str = ""
    statistic: str = ""
    vs30: float | None = None
    only_spectrum: tuple[float, Spectrum] | None = None
    notes: tuple[str, ...] = ()

    if TYPE_CHECKING:

        def __init__(
            self,
            curves: Iterable[HazardCurve],
            disaggregations: Iterable[Disaggregation] = (),
            name: str = "",
            statistic: str = "",
            vs30: float | None = None,
            only_spectrum: tuple[float, Spectrum] | None = None,
            notes: Iterable[str] = (),
        ) -> None: ...

    def __post_init__(self) -> None:
        curves = sorted(_all_of("curves", self.curves, HazardCurve), key=lambda c: c.period)
        for shorter, longer in pairwise(curves):
            if shorter.period == longer.period:
                raise InputError(f"curves holds two for {shorter.measure}; give one per period.")
        disaggregations = sorted(
            _all_of("disaggregations", self.disaggregations, Disaggregation),
            key=lambda d: (d.period, -(d.annual_rate or 0), d.level or 0),
        )
        if not (curves or disaggregations or self.only_spectrum):
            raise InputError("curves is empty; give at least one HazardCurve.")
        object.__setattr__(self, "curves", tuple(curves))
        object.__setattr__(self, "disaggregations", tuple(disaggregations))
        object.__setattr__(self, "notes", tuple(self.notes))
        if self.vs30 is not None:
            object.__setattr__(self, "vs30", positive("vs30", self.vs30))

    @property
    def periods(self) -> Array:
        """The periods in s that have a curve of their own; 0 is the PGA."""
        return np.array([curve.period for curve in self.curves])

    def curve(self, period: float = 0.0) -> HazardCurve:
        """Return the hazard curve for Sa at a period in s; 0 is the PGA.

        Between two of the site's periods, ln Sa is interpolated against ln T at equal annual
        rate, over the rates that both curves cover. The PGA stands at 0.01 s. A period outside
        the site's is refused.
        """
        period = within("period", period, 0, unit="s")
        self._need_curves()
        for curve in self.curves:
            if math.isclose(curve.period, period, rel_tol=PERIOD_ROUNDING):
                return curve
        first = self.curves[0]
        if period <= PGA_PERIOD and first.period <= PGA_PERIOD:
            return HazardCurve(first.levels, first.annual_rates, period, first.notes)
        for shorter, longer in pairwise(self.curves):
            if shorter.period < period < longer.period:
                return _between(shorter, longer, period)
        raise InputError(
            f"A curve is needed for {measure_name(period)}, but the site has {self._measures()}, "
            "and is not extrapolated in period. Get the hazard at a period on either side."
        )

    def spectrum(self, return_period: float) -> Spectrum:
        """Return the uniform hazard spectrum at a return period in years.

        It agrees with `curve` at every period, so the PGA is repeated at 0.01 s.
        """
        years = positive("return_period", return_period, "give it in years, above zero")
        if self.only_spectrum is not None and not self.curves:
            stated, spectrum = self.only_spectrum
            if math.isclose(years, stated, rel_tol=RETURN_PERIOD_ROUNDING):
                return self._named(spectrum, years)
        self._need_curves()
        if len(self.curves) < 2:
            raise InputError(
                f"A spectrum needs two periods, but the site has {self._measures()}. Read a "
                "folder or zip with the curves for all periods, or use site.curve(period).level."
            )
        reaching = [index for index, curve in enumerate(self.curves) if covers(curve, years)]
        # A spectrum may stop early, but a gap within it would be bridged unseen.
        curves = self.curves
        if len(reaching) >= 2:
            curves = curves[reaching[0] : reaching[-1] + 1]
        spectrum = spectrum_through({curve.period: curve.level(years) for curve in curves})
        if len(curves) < len(self.curves):
            warn(
                f"The spectrum at {years:g} years runs only from {curves[0].measure} to "
                f"{curves[-1].measure}: the other curves do not reach that return period."
            )
        return self._named(spectrum, years)

    def disaggregations_near(self, period: float) -> tuple[Disaggregation, ...]:
        """Return the disaggregations at the period nearest to one in s, most frequent first."""
        period = within("period", period, 0, unit="s")
        if not self.disaggregations:
            return ()
        nearest = min(self.disaggregations, key=lambda d: abs(_ln(d.period) - _ln(period)))
        return tuple(d for d in self.disaggregations if d.period == nearest.period)

    def _named(self, spectrum: Spectrum, years: float) -> Spectrum:
        name = f"{years:,.0f}-year uniform hazard spectrum"
        if self.name:
            name += f" at {self.name}"
        if self.statistic not in ("", "mean"):
            name += f" (statistic {self.statistic})"
        return replace(spectrum, name=name)

    def plot(self) -> Chart:
        """Draw the hazard curves at up to five of the periods."""
        return plotter("hazard.plot_site")(self)

    def _need_curves(self) -> None:
        if self.curves:
            return
        held = "a disaggregation"
        if self.only_spectrum is not None:
            held = f"the spectrum at {self.only_spectrum[0]:.0f} years"
        raise InputError(
            f"The site holds only {held}, and no hazard curve. "
            "Read a folder or zip that has the curves too."
        )

    def _measures(self) -> str:
        if len(self.curves) == 1:
            return f"only {self.curves[0].measure}"
        return f"{self.curves[0].measure} to {self.curves[-1].measure}"

    def _summary(self) -> tuple[str, dict[str, str]]:
        rows = {"Statistic": self.statistic or "not stated", "Vs30": "not stated"}
        if self.vs30 is not None:
            rows["Vs30"] = f"{self.vs30:g} m/s"
        if self.curves:
            rows["Curves"] = f"{len(self.curves)}: {self._measures()}"
            first = self.curves[0]
            for years in (475, 2475):
                if covers(first, years):
                    rows[f"{first.measure} at {years:,} years"] = f"{first.level(years):.3f} g"
        if self.only_spectrum is not None:
            rows["Spectrum"] = f"at {self.only_spectrum[0]:,.0f} years only"
        if self.disaggregations:
            means = sorted(d.mean_magnitude for d in self.disaggregations)
            ends = dict.fromkeys([f"{means[0]:.2f}", f"{means[-1]:.2f}"])
            rows["Disaggregations"] = f"{len(means)}, mean magnitude {' to '.join(ends)}"
        if self.notes:
            rows["Note"] = " ".join(self.notes)
        return f"Hazard at {self.name or 'a site'}", rows


def spectrum_through(sa_at: dict[float, float]) -> Spectrum:
    """Return the spectrum through Sa in g by period, with the PGA standing at 0.01 s too."""
    points = dict(sa_at)
    if 0 in points and not any(0 < period <= PGA_PERIOD for period in points):
        points[PGA_PERIOD] = points[0]
    periods = sorted(points)
    return Spectrum(periods, [points[period] for period in periods])


def _between(shorter: HazardCurve, longer: HazardCurve, period: float) -> HazardCurve:
    """Interpolate ln Sa against ln T at each rate of either curve."""
    highest = min(shorter.annual_rates[0], longer.annual_rates[0])
    lowest = max(shorter.annual_rates[-1], longer.annual_rates[-1])
    if highest <= lowest:
        raise InputError(
            f"The curves for {shorter.measure} and {longer.measure} share no return periods, "
            f"so {measure_name(period)} cannot be interpolated between them."
        )
    rates = np.union1d(shorter.annual_rates, longer.annual_rates)
    rates = rates[(rates >= lowest) & (rates <= highest)]
    gap = _ln(longer.period) - _ln(shorter.period)
    weight = (_ln(period) - _ln(shorter.period)) / gap

    # Both ends of a flat stretch are kept; elsewhere the two are one point.
    starts = levels_at(shorter, rates, "lowest") ** (1 - weight)
    starts *= levels_at(longer, rates, "lowest") ** weight
    ends = levels_at(shorter, rates) ** (1 - weight) * levels_at(longer, rates) ** weight
    levels, index = np.unique(np.concatenate([starts, ends]), return_index=True)

    note = f"Interpolated between {shorter.measure} and {longer.measure}"
    if gap > math.log(WIDE_GAP):
        note += ", which are far enough apart to miss a peak of the spectrum"
    notes = dict.fromkeys([*shorter.notes, *longer.notes, f"{note}."])
    return HazardCurve(levels, np.tile(rates, 2)[index], period, tuple(notes))


def _ln(period: float) -> float:
    return math.log(max(period, PGA_PERIOD))


def _all_of(name: str, values: Iterable[T], kind: type[T]) -> list[T]:
    if isinstance(values, kind):
        return [values]
    if isinstance(values, Iterable):
        listed = list(values)
        if all(isinstance(value, kind) for value in listed):
            return listed
    raise InputError(f"{name} is {values!r:.60}; give a list of {kind.__name__}.")
