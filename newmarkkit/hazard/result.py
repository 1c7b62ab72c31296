"""What `slip_hazard` returns, and the doubts that go with each of its numbers."""

from __future__ import annotations

import math
from bisect import bisect_left
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, overload

import numpy as np
import pandas as pd
import scipy
from numpy.typing import ArrayLike

from newmarkkit._checks import Array, array, positive
from newmarkkit._display import LEAST_SLIP, Summarised, plotter, slip_text
from newmarkkit.empirical.prediction import frozen, slips, span
from newmarkkit.errors import InputError, warn
from newmarkkit.hazard.by_models import TINY, ModelSum
from newmarkkit.hazard.by_records import RecordSum
from newmarkkit.hazard.curve import RETURN_PERIOD_ROUNDING, covers, measure_name
from newmarkkit.hazard.logic_tree import weighted_fractile
from newmarkkit.hazard.scaling_up import NO_SLIP
from newmarkkit.hazard.site import HazardSite

if TYPE_CHECKING:
    from newmarkkit.motion.record import Record
    from newmarkkit.plots.chart import Chart

USUAL_RETURN_PERIODS = (475, 2475)
TABLED_RETURN_PERIODS = (100, 475, 975, 2475, 10000)
FRACTILES = {"p16": 0.16, "p50": 0.5, "p84": 0.84}
LN_BRACKETS = [math.log(slip) for slip in (NO_SLIP, 1e-3, 0.01, 0.03, 0.1, 0.3, 1, 3, 10, 1e5)]
"""A slip is sought between two of these, in m. Their rates are kept for the next search."""

# An answer is in doubt when one of these is more than the given share of its annual rate.
BEYOND_THE_CURVE = 0.05
AT_THE_FIRST_LEVEL = 0.02
OUTSIDE_A_MODEL = 0.10

LEVEL_BINS_A_DECADE = 10
LEAST_SHARE = 1e-6


@dataclass(frozen=True, eq=False, repr=False)
class SlipHazard(Summarised):
    """How often each slip is exceeded. See `slip_hazard`.

    Each answer is for the mean of the logic tree's annual rates, unless a `fractile` such as 0.84
    is asked for. It comes with one `ValidityWarning` if the hazard curve is too short for it, or
    if more than a tenth of it comes from outside a model's range.

    Attributes
    ----------
    site
        The hazard that it was found from.
    notes
        What was assumed, as sentences.
    """

    site: HazardSite
    notes: tuple[str, ...]
    _sum: ModelSum | RecordSum
    _analysis_doubts: tuple[str, ...] = ()
    _rates_at_brackets: dict[float, Array] = field(default_factory=dict, init=False)

    @overload
    def rate(self, slip: float, fractile: float | None = None) -> float: ...
    @overload
    def rate(self, slip: Array | list[float], fractile: float | None = None) -> Array: ...
    def rate(self, slip: ArrayLike, fractile: float | None = None) -> float | Array:
        """Return the annual rate of exceeding a slip in m, or each of several."""
        limits = slips(slip, "slip")
        rates = _each(lambda limit: self._rate(limit, fractile), limits)
        # The faults of a curve are worst at the ends of a range of slips.
        for limit in np.unique([limits.max(), limits.min()]):
            if doubts := self._doubts(limit):
                warn(f"The rate of exceeding {slip_text(limit)} is in doubt. {doubts}")
                break
        return rates

    @overload
    def slip(self, return_period: float, fractile: float | None = None) -> float: ...
    @overload
    def slip(self, return_period: Array | list[float], fractile: float | None = None) -> Array: ...
    def slip(self, return_period: ArrayLike, fractile: float | None = None) -> float | Array:
        """Return the slip in m that is exceeded once in a return period in years, on average.

        It is 0 if slip of any size is rarer than that.
        """
        periods = array("return_period", return_period, ndim=None)
        checked_return_period(periods.min())
        found = _each(lambda years: self._slip(years, fractile), periods)
        doubts = map(self._doubt_at, periods.ravel(), np.ravel(found))
        if doubt := next(filter(None, doubts), ""):
            warn(doubt)
        return found

    @overload
    def probability(self, slip: float, years: float, fractile: float | None = None) -> float: ...
    @overload
    def probability(
        self, slip: Array | list[float], years: float, fractile: float | None = None
    ) -> Array: ...
    def probability(
        self, slip: ArrayLike, years: float, fractile: float | None = None
    ) -> float | Array:
        """Return the chance that one earthquake in a design life exceeds a slip in m.

        P = 1 − exp(−rate × years). The slips of several earthquakes are not added.
        """
        life = positive("years", years)
        return frozen(-np.expm1(-life * self.rate(slips(slip, "slip"), fractile)))

    def contributions(self, return_period: float) -> pd.DataFrame:
        """Tabulate which levels and magnitudes cause the slip at a return period in years.

        Returns
        -------
        DataFrame
            ``measure``, ``level_g`` (the middle of a tenth of a decade), ``magnitude`` if every
            model takes one, and the ``share`` of the annual rate. If the slip is 0, the shares
            are those of any slip at all.
        """
        return self._contributions(self.slip(checked_return_period(return_period)))

    def scaling(self, return_period: float) -> pd.DataFrame:
        """Tabulate how far each record was scaled to pass the slip at a return period in years.

        Returns
        -------
        DataFrame
            A row for each ky, record and polarity: the ``level_g`` at which it passes the slip,
            the ``scale_factor`` there, and its ``share`` of the annual rate. Where ``passes`` is
            False it had not done so by the end of the hazard curve, whose level is given.
        """
        if not isinstance(self._sum, RecordSum):
            raise InputError("This hazard is by models, which scale nothing; give records.")
        return self._sum.scaling(self.slip(checked_return_period(return_period)))

    @property
    def records(self) -> tuple[Record, ...]:
        """The records as they were given, before scaling. There are none for models."""
        if isinstance(self._sum, RecordSum):
            return tuple(self._sum.records.values())
        return ()

    @property
    def branches(self) -> pd.DataFrame:
        """The logic tree: each branch's model or method, ky, Ts, measure and weight."""
        measures = [curve.measure for curve in self._sum.curves]
        return self._sum.branches.assign(measure=measures, weight=self._sum.weights)

    @property
    def table(self) -> pd.DataFrame:
        """The slip at usual return periods, with a tree's fractiles and any doubts."""
        rows = []
        for years in TABLED_RETURN_PERIODS:
            if years in USUAL_RETURN_PERIODS or self._covers(years):
                slip = self._slip(years)
                row = {"return_period_years": years, "displacement_m": slip}
                for name, fractile in self._fractiles.items():
                    row[f"{name}_m"] = self._slip(years, fractile)
                rows.append({**row, "doubts": self._doubts(slip, years)})
        table = pd.DataFrame(rows)
        return table if any(table["doubts"]) else table.drop(columns="doubts")

    @cached_property
    def doubts(self) -> tuple[str, ...]:
        """Reasons to question the analysis, or its slips at 475 and 2,475 years."""
        found = [self._doubt_at(years, slip) for years, slip in self._usual_slips.items()]
        return (*self._analysis_doubts, *filter(None, found))

    def plot(self, unit: str = "cm") -> Chart:
        """Draw the annual rate of exceeding each slip, in "cm" or "in"."""
        return plotter("hazard.plot_slip_hazard")(self, unit)

    def plot_contributions(self, return_period: float) -> Chart:
        """Draw which levels and magnitudes cause the slip at a return period in years."""
        table = self.contributions(return_period)
        return plotter("hazard.plot_contributions")(table, return_period)

    @property
    def _fractiles(self) -> dict[str, float]:
        return FRACTILES if self._sum.weights.size > 1 else {}

    @cached_property
    def _usual_slips(self) -> dict[int, float]:
        return {years: self._slip(years) for years in USUAL_RETURN_PERIODS}

    def _rate(self, slip: float, fractile: float | None = None) -> float:
        return self._combined(self._sum.rates(slip), fractile)

    def _combined(self, rates: Array, fractile: float | None) -> float:
        if fractile is None:
            return float(rates @ self._sum.weights)
        return weighted_fractile(rates, self._sum.weights, fractile)

    def _curve(self, slips: Array) -> pd.DataFrame:
        """Tabulate the mean annual rate of exceeding each slip in m, and its fractiles."""
        rates = np.array([self._sum.rates(slip) for slip in slips])
        weights = self._sum.weights
        columns = {"displacement_m": slips, "mean": rates @ weights}
        for name, fractile in self._fractiles.items():
            columns[name] = np.array([weighted_fractile(row, weights, fractile) for row in rates])
        return pd.DataFrame(columns)

    def _slip(self, years: float, fractile: float | None = None) -> float:
        def excess(ln_slip: float) -> float:
            rate = self._combined(self._branch_rates(ln_slip), fractile)
            return math.log(max(years * rate, TINY))

        rarer = bisect_left(LN_BRACKETS, True, key=lambda ln_slip: excess(ln_slip) <= 0)
        if rarer == 0:
            return 0.0
        if rarer == len(LN_BRACKETS):
            raise InputError(
                f"The slip at {years:g} years is over {math.exp(LN_BRACKETS[-1]):g} m; check that "
                "the hazard's levels are in g and its rates are per year."
            )
        low, high = LN_BRACKETS[rarer - 1 : rarer + 1]
        return math.exp(scipy.optimize.brentq(excess, low, high, xtol=1e-7))

    def _branch_rates(self, ln_slip: float) -> Array:
        if ln_slip not in LN_BRACKETS:
            return self._sum.rates(math.exp(ln_slip))
        if ln_slip not in self._rates_at_brackets:
            self._rates_at_brackets[ln_slip] = self._sum.rates(math.exp(ln_slip))
        return self._rates_at_brackets[ln_slip]

    def _covers(self, years: float) -> bool:
        return all(covers(curve, years) for curve in set(self._sum.curves))

    def _doubt_at(self, years: float, slip: float) -> str:
        if doubts := self._doubts(slip, years):
            return f"The slip at {years:,g} years is in doubt. {doubts}"
        return ""

    def _doubts(self, slip: float, years: float | None = None) -> str:
        """Say why the rate of a slip in m, or that slip at a return period, may be wrong."""
        slip = max(slip, LEAST_SLIP)
        rate = self._rate(slip)
        doubts = self._curve_doubts(slip, rate if years is None else 1 / years)
        if years is not None:
            rate = max(rate, 1 / years)
        for text, outside in self._sum.rates_outside(slip).items():
            if outside > OUTSIDE_A_MODEL * rate:
                doubts.append(
                    f"For {100 * outside / max(rate, outside):.0f} % of the rate, {text}."
                )
        return " ".join(doubts)

    def _curve_doubts(self, slip: float, rate: float) -> list[str]:
        """Say whether the hazard curves are too short to tell if a slip has this annual rate."""
        curves = self._sum.curves
        doubts = []
        last_rates = np.array([curve.annual_rates[-1] for curve in curves])
        if last_rates @ self._sum.weights > BEYOND_THE_CURVE * rate:
            curve = curves[last_rates.argmax()]
            doubts.append(
                f"The hazard curve is too short: it ends at {curve.levels[-1]:.3g} g and "
                f"{1 / curve.annual_rates[-1]:,.0f} years, and stronger shaking is counted at "
                "that level, which understates the slip. Get the hazard at higher levels."
            )
        curve = min(curves, key=lambda curve: curve.annual_rates[0])
        too_frequent = rate > curve.annual_rates[0] * (1 + RETURN_PERIOD_ROUNDING)
        if too_frequent or self._sum.rate_if_all_were_weakest(slip) > AT_THE_FIRST_LEVEL * rate:
            doubts.append(
                f"The hazard curve is too short: it starts at {curve.levels[0]:.3g} g and "
                f"{1 / curve.annual_rates[0]:,.4g} years, and weaker shaking is left out, which "
                "understates the slip. Get the hazard at lower levels."
            )
        return doubts

    def _contributions(self, slip: float) -> pd.DataFrame:
        parts = self._sum.parts(slip)
        is_pga = np.array([curve.period == 0 for curve in self._sum.curves])
        sa_name = _measure_text([curve.period for curve in self._sum.curves if curve.period > 0])
        bins = np.floor(LEVEL_BINS_A_DECADE * np.log10(parts["level_g"]))
        parts["measure"] = pd.Categorical(np.where(is_pga, "PGA", sa_name))[parts["branch"]]
        parts["level_g"] = 10 ** ((bins + 0.5) / LEVEL_BINS_A_DECADE)
        parts["share"] = parts["rate"] / (parts["rate"].sum() or 1.0)
        keys = ["measure", "level_g"]
        if not parts["magnitude"].hasnans:
            keys.append("magnitude")
        table = parts.groupby(keys, as_index=False, observed=True)["share"].sum()
        table = table[table["share"] > LEAST_SHARE].reset_index(drop=True)
        return table.astype({"measure": str})

    def _slip_text(self, slip: float, unit: str | None = None) -> str:
        if slip == 0:
            return "none"
        negligible = max(self._sum.negligible, LEAST_SLIP)
        if slip < negligible:
            return f"negligible (under {slip_text(negligible, unit)})"
        return slip_text(slip, unit)

    def _summary(self) -> tuple[str, dict[str, str]]:
        branches = self.branches
        rows = {}
        if self.site.name:
            rows["Site"] = self.site.name
        if self.site.vs30 is not None:
            rows["Vs30 of the hazard"] = f"{self.site.vs30:g} m/s"
        if isinstance(self._sum, RecordSum):
            title = f"Slip hazard by time histories, {self._sum.slopes[0].method}"
            rows["Records"] = f"{len(self.records)}, polarity {' and '.join(self._sum.sides)}"
        else:
            title = "Slip hazard by empirical models"
            rows["Models"] = "; ".join(branches["model"].unique())
        rows["ky"] = span(branches["ky_g"], "{:.3f} g".format)
        if branches["period_s"].any():
            rows["Ts"] = span(branches["period_s"], "{:.3f} s".format)
        rows["Shaking"] = _measure_text([curve.period for curve in self._sum.curves])
        if isinstance(self._sum, ModelSum):
            bins = np.concatenate([one.magnitudes.bins for one in self._sum.loadings])
            if np.isfinite(bins).any():
                rows["Magnitude"] = span(bins[np.isfinite(bins)], "{:.3g}".format)
            sources = dict.fromkeys(one.magnitudes.source for one in self._sum.loadings)
            if source := " and ".join(filter(None, sources)):
                rows["Magnitude"] += f", from {source}"
        if self._fractiles:
            rows["Logic tree"] = f"{len(branches)} branches: mean (16th to 84th fractile)"
        for years, slip in self._usual_slips.items():
            text = self._slip_text(slip)
            if self._fractiles:
                low, high = (slip_text(self._slip(years, each)) for each in (0.16, 0.84))
                text += f" ({low} to {high})"
            rows[f"Slip at {years:,} years"] = text
        for years, slip in self._usual_slips.items():
            if isinstance(self._sum, RecordSum) and slip > 0:
                rows[f"Scale factors, {years:,} years"] = _factor_text(self._sum.scaling(slip))
        if self.notes:
            rows["Note"] = " ".join(self.notes)
        if self.doubts:
            rows["Warning"] = " ".join(self.doubts)
        return title, rows


def checked_return_period(return_period: float) -> float:
    """Return a return period in years, refusing what is surely a probability or a rate."""
    years = positive("return_period", return_period, "give it in years, such as 475")
    if years < 1:
        raise InputError(
            f"return_period is {years:g}; give it in years, and not as a rate or a probability: "
            "10 % in 50 years is 475."
        )
    return years


def _each(function: Callable[[float], float], values: Array) -> float | Array:
    return frozen(np.reshape([function(value) for value in values.flat], values.shape))


def _measure_text(periods: list[float]) -> str:
    names = [measure_name(period) for period in sorted(periods)]
    return " to ".join(dict.fromkeys(names[:1] + names[-1:]))


def _factor_text(scaling: pd.DataFrame) -> str:
    factors = scaling["scale_factor"][scaling["passes"]]
    text = f"{span(factors, '{:.3g}'.format)}, median {factors.median():.3g}"
    if never := len(scaling) - len(factors):
        text += f"; {never} of {len(scaling)} runs never pass it"
    return text
