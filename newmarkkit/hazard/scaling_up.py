"""Sliding a record at rising levels of shaking: its slip as a function of the level."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np
import scipy
from numpy.typing import NDArray

from newmarkkit._checks import Array
from newmarkkit.errors import InputError, gathered
from newmarkkit.hazard.curve import HazardCurve
from newmarkkit.motion.record import Record
from newmarkkit.sliding import flexible
from newmarkkit.sliding.batch import SIGNS
from newmarkkit.sliding.mass import SlidingMass
from newmarkkit.sliding.rigid import final_slips
from newmarkkit.slope.yield_curve import YieldCurve

# Slip grows nearly as a power of the excess of the level over that at which sliding starts. So
# the levels are spaced, and the slip is interpolated, by the logarithm of that excess.
LEAST_EXCESS = 0.02  # as a fraction of the starting level
# The errors of interpolation cancel among many records, so a few get closer levels.
SPACING_A_RECORD = 0.01
CLOSEST_SPACING = 0.07
CLOSEST_FLEXIBLE_SPACING = 0.2  # since each level costs a response analysis
WIDEST_SPACING = 0.25
SPLINE_POINTS_A_STEP = 3
# Far above its start a block seldom rests, so each level costs more; and the curve is smoother.
STRONG = 2.0  # the logarithm of the excess, as a multiple of the starting level
STRONG_WIDENING = 2.0
# A step is halved while its estimated error in the level is over this fraction.
TOLERANCE = 0.002
MOST_HALVINGS = 6
NO_SLIP = 1e-9  # in m; it stands for zero in a logarithm
SMALLEST_REFINED = 1e-4  # in m


@dataclass(frozen=True)
class Slope:
    """One branch of the tree: what resists, what slides, and the curve that scales the records."""

    ky: float | YieldCurve
    mass: SlidingMass | None
    method: str
    ky_upslope: float | None
    curve: HazardCurve
    weight: float

    @property
    def first_ky(self) -> float:
        """The yield coefficient at zero slip, in g."""
        return self.ky(0.0) if isinstance(self.ky, YieldCurve) else self.ky


class Task(NamedTuple):
    """Some records to slide in some polarities, and the spacing of their levels."""

    slope: Slope
    records: Sequence[Record]
    sides: Sequence[str]
    spacing: float


def spacing_for(record_count: int) -> float:
    """Return the spacing of levels, in the logarithm of their excess, for so many records."""
    return min(max(SPACING_A_RECORD * record_count, CLOSEST_SPACING), WIDEST_SPACING)


class Run(NamedTuple):
    """A record in one polarity, slid at rising levels. Below `start` it does not slide.

    `doubts` holds each warning of the analysis, with the nearest sound levels below and above it.
    """

    own_level: float
    start: float
    ln_excess: Array
    ln_slip: Array
    doubts: Sequence[tuple[str, float, float]] = ()


def _slips(
    record: Record,
    slope: Slope,
    factor_per_g: float,
    doubts: list[tuple[float, str]],
    levels: Array,
) -> Array:
    factors = factor_per_g * levels
    if slope.mass is None:
        return np.abs(final_slips(record, [slope.ky], factors, slope.ky_upslope)[:, 0])
    slips = np.empty(levels.size)
    for i, factor in enumerate(factors):
        # A doubt at one level matters only to the slips that are passed near it.
        with gathered() as texts:
            slips[i] = flexible.final_slips(record, [slope.ky], slope.mass, slope.method, [factor])[
                0, 0
            ]
        doubts += [(levels[i], text) for text in texts]
    return slips


def _rigid_start(record: Record, slope: Slope, sign: float) -> float:
    """Return the scale factor at which a rigid block starts to slide."""
    driving = sign * record.acceleration
    demand = driving.max() / slope.first_ky
    if slope.ky_upslope is not None:
        demand = max(demand, -driving.min() / slope.ky_upslope)
    return 1 / demand if demand > 0 else math.inf


def _flexible_start(slips: Callable[[Array], Array], guess: float, curve: HazardCurve) -> float:
    """Return a level just under that at which a flexible mass starts to slide."""

    def slides(level: float) -> bool:
        return bool(slips(np.array([level]))[0] > 0)

    last = curve.levels[-1]
    low = min(guess, last)
    while slides(low):
        low /= 4
    high = min(1.5 * low, last)
    while not slides(high):
        if high == last:
            return math.inf
        low, high = high, min(1.5 * high, last)
    while high > low * (1 + LEAST_EXCESS / 2):
        middle = math.sqrt(low * high)
        if slides(middle):
            high = middle
        else:
            low = middle
    return low


def _coarse_steps(start: float, ln_excess: Array, ln_slip: Array) -> NDArray[np.bool_]:
    """Mark the steps across which a straight line would misplace the level of a slip."""
    width = ln_excess[1:] - ln_excess[:-1]
    gradient = (ln_slip[1:] - ln_slip[:-1]) / width
    curvature = np.zeros(ln_excess.size)
    curvature[1:-1] = 2 * np.abs(gradient[1:] - gradient[:-1]) / (width[1:] + width[:-1])
    slip_error = np.maximum(curvature[1:], curvature[:-1]) * width**2 / 8
    level_error = slip_error / np.clip(np.abs(gradient), 0.5, 3)
    level_error /= 1 + start * np.exp(-ln_excess[1:])
    matters = np.maximum(ln_slip[1:], ln_slip[:-1]) > math.log(SMALLEST_REFINED)
    return matters & (level_error > TOLERANCE)


def _run(record: Record, slope: Slope, own_level: float, sign: float, spacing: float) -> Run:
    doubts: list[tuple[float, str]] = []
    slips = partial(_slips, record, slope, sign / own_level, doubts)
    if slope.mass is None:
        start = own_level * _rigid_start(record, slope, sign)
    else:
        # A mass seldom doubles the PGA.
        start = _flexible_start(slips, own_level * slope.first_ky / (2 * record.pga), slope.curve)
    first = slope.curve.levels[0]
    last = slope.curve.levels[-1]
    if start >= last:
        return Run(own_level, start, np.empty(0), np.empty(0))

    def ln_slips(ln_excess: Array) -> Array:
        return np.log(np.maximum(slips(start + np.exp(ln_excess)), NO_SLIP))

    high = math.log(last - start)
    low = math.log(max(first - start, min(LEAST_EXCESS * start, (last - start) / 2)))
    if slope.mass is not None:
        spacing = max(spacing, CLOSEST_FLEXIBLE_SPACING)
    ln_excess = np.linspace(low, high, math.ceil((high - low) / spacing) + 2)
    ln_slip = ln_slips(ln_excess)
    for _ in range(MOST_HALVINGS):
        coarse = _coarse_steps(start, ln_excess, ln_slip)
        if not coarse.any():
            break
        middles = (ln_excess[1:][coarse] + ln_excess[:-1][coarse]) / 2
        ln_excess = np.concatenate([ln_excess, middles])
        order = ln_excess.argsort()
        ln_excess = ln_excess[order]
        ln_slip = np.concatenate([ln_slip, ln_slips(middles)])[order]
    sound = np.setdiff1d(start + np.exp(ln_excess), [level for level, _ in doubts])
    gaps = {
        (text, sound[sound < level].max(initial=0), sound[sound > level].min(initial=last))
        for level, text in doubts
    }
    return Run(own_level, start, ln_excess, ln_slip, sorted(gaps))


def _plain_runs(
    records: Sequence[Record], slope: Slope, own_levels: Array, signs: Array, spacing: float
) -> list[Run]:
    """Slide a rigid block of constant ky downslope, with one pass over each record.

    Scaling a record and ky together scales the slip. So each polarity is brought to a peak of
    1 g and slid against falling values of ky, which is quicker than scaling it again and again.
    """
    peaks = np.array([[one.acceleration.max(), -one.acceleration.min()] for one in records])
    peaks = np.where(signs > 0, peaks[:, :1], peaks[:, 1:])
    never = peaks <= 0
    peaks[never] = 1.0
    starts = np.where(never, np.inf, own_levels[:, None] * slope.first_ky / peaks).ravel()
    reach = math.log(max(slope.curve.levels[-1] / starts.min(), 1))
    points = [math.log(LEAST_EXCESS)]
    while points[-1] < reach:
        points.append(points[-1] + spacing * (STRONG_WIDENING if points[-1] > STRONG else 1))
    ratios = 1 + np.exp(points)
    unit_ky = (1 / ratios).tolist()
    unit_slips = [
        final_slips(record, unit_ky, signs / peak)
        for record, peak in zip(records, peaks, strict=True)
    ]
    ln_slips = np.log(np.maximum(np.concatenate(unit_slips), NO_SLIP**2) * ratios * slope.first_ky)
    fine = np.linspace(points[0], points[-1], SPLINE_POINTS_A_STEP * len(points))
    ln_slips = scipy.interpolate.CubicSpline(points, ln_slips, axis=1)(fine)
    return [
        Run(own_level, start, math.log(start) + fine, ln_slip)
        for own_level, start, ln_slip in zip(
            own_levels.repeat(signs.size), starts, ln_slips, strict=True
        )
    ]


def _own_level(record: Record, period: float) -> float:
    if record.pga == 0:
        raise InputError(f"{record.name or 'A record'} is all zeros, and cannot be scaled.")
    if period == 0:
        return record.pga
    return float(record.spectrum(period)[0])


def scale_up(task: Task) -> list[Run]:
    """Return a run for each of the records, in each of the polarities."""
    slope, records, sides, spacing = task
    own_levels = np.array([_own_level(record, slope.curve.period) for record in records])
    signs = np.array([SIGNS[side] for side in sides])
    if slope.mass is None and slope.ky_upslope is None and not isinstance(slope.ky, YieldCurve):
        return _plain_runs(records, slope, own_levels, signs, spacing)
    return [
        _run(record, slope, own_level, sign, spacing)
        for record, own_level in zip(records, own_levels, strict=True)
        for sign in signs
    ]
