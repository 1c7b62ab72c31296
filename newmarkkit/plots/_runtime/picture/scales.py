"""From data to pixels: the limits of an axis and its ticks, by the rules of BokehJS."""

from __future__ import annotations

import re
from typing import Any

import numpy as np
import pandas as pd
from bokeh import models

from newmarkkit._checks import Array
from newmarkkit.plots._runtime.picture.values import Undrawable, numbers
from newmarkkit.plots.style import PLAIN_TICKS

# A point further off the page than this, in pixels, would overflow the drawing library.
FARTHEST = 1e6
DAY = 86_400_000  # ms


class Scale:
    """One direction of one plot.

    It works in *places*, which are evenly spaced on the page: a value itself, its logarithm on
    a logarithmic axis, or the middle of a category counted from 0.5.
    """

    def __init__(self, limits: Any, spacing: Any) -> None:
        self.range = limits
        self.log = isinstance(spacing, models.LogScale)
        self.factors = list(getattr(limits, "factors", []))
        self.start, self.end = 0.0, 1.0
        self.first_pixel, self.last_pixel = 0.0, 1.0

    def places(self, values: Any) -> Array:
        """Return the place of each value. One that has none, such as log 0, gives NaN."""
        if self.factors:
            return np.array([self._category(value) for value in values], dtype=float)
        places = numbers(values)
        return np.log10(np.where(places > 0, places, np.nan)) if self.log else places

    def pixels(self, values: Any) -> Array:
        """Return where on the picture each value lies."""
        return self.pixels_at(self.places(values))

    def pixels_at(self, places: Any) -> Array:
        """Return where on the picture each place lies."""
        shares = (np.where(np.isfinite(places), places, np.nan) - self.start) / self.span
        pixels = self.first_pixel + shares * (self.last_pixel - self.first_pixel)
        return np.clip(pixels, -FARTHEST, FARTHEST)

    @property
    def span(self) -> float:
        """The distance from the start to the end, in places."""
        return self.end - self.start

    def fit(self, low: float, high: float) -> None:
        """Set the limits from the range, given the least and greatest places of the data."""
        limits = self.range
        if isinstance(limits, models.FactorRange):
            margin = limits.range_padding * len(self.factors) / 2
            self.start, self.end = -margin, max(len(self.factors), 1) + margin
            return
        if isinstance(limits, models.DataRange1d):
            if low > high:
                low, high = 0.0, 1.0
            if low == high:
                span = 1.0 if self.log else float(limits.default_span)
            elif limits.range_padding_units == "percent":
                span = (high - low) * (1 + limits.range_padding)
            else:
                span = high - low + 2 * limits.range_padding
            self.start, self.end = (low + high - span) / 2, (low + high + span) / 2
            if limits.flipped:
                self.start, self.end = self.end, self.start
        start, end = (self.places([value])[0] for value in (limits.start, limits.end))
        if np.isfinite(start):
            self.start = start
        if np.isfinite(end):
            self.end = end
        if self.start == self.end:
            self.end += 1

    def ticks(self, ticker: Any) -> tuple[list[Any], list[float]]:
        """Return the values of the major and of the minor ticks."""
        if self.factors:
            return self.factors, []
        low, high = sorted([self.start, self.end])
        wanted = getattr(ticker, "desired_num_ticks", 6)
        if isinstance(ticker, models.FixedTicker):
            major, minor = numbers(ticker.ticks), numbers(ticker.minor_ticks)
        elif self.log:
            major, minor = _log_ticks(low, high, wanted)
        else:
            if isinstance(ticker, models.SingleIntervalTicker):
                step = ticker.interval
            elif isinstance(ticker, models.DatetimeTicker) and high - low > wanted * DAY:
                step = DAY * _round_step((high - low) / DAY, wanted)
            else:
                step = _round_step(high - low, wanted, getattr(ticker, "mantissas", (1, 2, 5)))
                step = max(step, getattr(ticker, "min_interval", 0))
            major = _multiples(step, low, high)
            minor = _multiples(step / max(getattr(ticker, "num_minor_ticks", 5), 1), low, high)
        return self._shown(major), self._shown(minor)

    def _shown(self, values: Array) -> list[float]:
        shares = (self.places(values) - self.start) / self.span
        return values[(shares > -1e-9) & (shares < 1 + 1e-9)].tolist()

    def _category(self, value: Any) -> float:
        if value in self.factors:
            return self.factors.index(value) + 0.5
        if isinstance(value, tuple | list) and not isinstance(value[-1], str):
            return self._category(value[0]) + value[-1]
        return float(value) if isinstance(value, int | float | np.number) else np.nan


def _round_step(span: float, wanted: int, mantissas: Any = (1, 2, 5)) -> float:
    """Return the round step that cuts a span into nearest the wanted number of parts."""
    power = 10.0 ** np.floor(np.log10(span / max(wanted, 1)))
    steps = [power * mantissa for mantissa in (*mantissas, 10 * mantissas[0])]
    return min(steps, key=lambda step: abs(wanted - span / step))


def _multiples(step: float, low: float, high: float) -> Array:
    return step * np.arange(np.floor(low / step), np.ceil(high / step) + 1)


def _log_ticks(low: float, high: float, wanted: int) -> tuple[Array, Array]:
    """Return major and minor ticks between two powers of ten."""
    decades = high - low
    powers = 10.0 ** _multiples(1, low, high)
    minor = np.outer(powers, np.arange(1, 10)).ravel()
    if decades < 1:
        major = _multiples(_round_step(10**high - 10**low, wanted), 10**low, 10**high)
    elif decades < 2:
        major = np.outer(powers, [1, 2, 5]).ravel()
    else:
        major = 10.0 ** _multiples(np.ceil(decades / max(wanted + 1, 2)), low, high)
    return major, minor


def tick_labels(ticks: list[Any], formatter: Any) -> list[str]:
    """Write the values of ticks as a Bokeh formatter would."""
    if ticks and isinstance(ticks[0], str | tuple):
        return [tick if isinstance(tick, str) else ", ".join(tick) for tick in ticks]
    if isinstance(formatter, models.PrintfTickFormatter):
        return [formatter.format % tick for tick in ticks]
    if isinstance(formatter, models.NumeralTickFormatter):
        return [_numeral(tick, formatter.format) for tick in ticks]
    if isinstance(formatter, models.DatetimeTickFormatter):
        return list(pd.to_datetime(ticks, unit="ms").astype(str))
    if getattr(formatter, "code", PLAIN_TICKS) != PLAIN_TICKS:
        raise Undrawable("tick labels written by JavaScript")
    return [_plain(tick).replace("-", "−") for tick in ticks]


def _plain(value: float) -> str:
    if value and not 1e-6 <= abs(value) < 1e9:
        return f"{value:.6g}"
    return np.format_float_positional(float(f"{value:z.10g}"), trim="-")


def _numeral(value: float, pattern: str) -> str:
    parts = re.fullmatch(r"0(,?)0*(?:\.(0+))?( ?%)?", pattern)
    if parts is None:
        raise Undrawable(f"tick labels in the format {pattern!r}")
    comma, decimals, percent = parts.groups("")
    if percent:
        value *= 100
    return f"{value:z{comma}.{len(decimals)}f}{percent}"
