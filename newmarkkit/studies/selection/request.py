"""What a selection is asked for, checked."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from newmarkkit._checks import Array, array, one_of, positive, whole, within
from newmarkkit.empirical.spectrum import Spectrum, SpectrumLike, as_spectrum
from newmarkkit.errors import InputError
from newmarkkit.studies.selection.candidates import COMPONENTS, PERIODS
from newmarkkit.studies.selection.conditional import correlation, deviations, interpolated
from newmarkkit.studies.selection.fitting import Fit

# An end of the range is fitted too if it is further than this factor from a tabulated period.
WIDEST_GAP = 1.15


@dataclass(frozen=True)
class Request:
    """The arguments of `select_to_spectrum`, with the `periods` to fit and the `fit` they make."""

    target: Spectrum
    span: tuple[float, float]
    periods: Array
    fit: Fit
    component: str
    scale: tuple[float, float] | None
    per_event: int | None
    at_least: float | None
    sigma_ln: Array | None
    anchor: float | None

    @property
    def noun(self) -> str:
        """What is being counted."""
        return "records" if self.component == "single" else "pairs"

    @property
    def scale_text(self) -> str:
        """The scale limits, for a message."""
        if self.scale is None:
            return "unlimited"
        return f"{self.scale[0]:g} to {self.scale[1]:g}"

    def correlations(self) -> Array:
        """Return the correlation of ln Sa between the periods, given Sa at the anchor if any."""
        rho = correlation(self.periods[:, None], self.periods)
        if self.anchor is None:
            return rho
        to_anchor = correlation(self.periods, self.anchor)
        remaining = np.sqrt(np.maximum(1 - to_anchor**2, 1e-12))
        return (rho - np.outer(to_anchor, to_anchor)) / np.outer(remaining, remaining)

    def fine_periods(self, step: float) -> Array:
        """Cover the range at `step` in ln T, with its ends and the corners of the target."""
        shortest, longest = self.span
        start = max(shortest, PERIODS[0])
        even = start * np.exp(np.arange(0, math.log(max(longest, start) / start), step))
        corners = self.target.periods
        corners = corners[(corners > shortest) & (corners < longest)]
        return np.unique(np.concatenate([self.span, self.periods, corners, even]))

    def settings(self) -> dict[str, str]:
        """Describe the request, for a summary."""
        shortest, longest = self.span
        rows = {}
        if self.target.name:
            rows["Target"] = self.target.name
        if shortest == longest:
            rows["Period"] = f"{shortest:.3g} s"
        else:
            rows["Periods"] = f"{shortest:.3g} to {longest:.3g} s"
        average = "arithmetic" if self.fit.arithmetic else "geometric"
        rows["Mean"] = f"{average}, of {COMPONENTS[self.component]}"
        if self.at_least is not None:
            rows["Mean kept above"] = f"{self.at_least:.0%} of the target"
        if self.anchor is not None:
            rows["Each meets the target at"] = f"{self.anchor:g} s"
        rows["Limits"] = f"scale {self.scale_text}"
        if self.per_event is not None:
            rows["Limits"] += f", at most {self.per_event} from one earthquake"
        return rows


def checked_request(
    target: SpectrumLike,
    periods: float | Sequence[float],
    scale: tuple[float, float] | None,
    per_event: int | None,
    weights: ArrayLike | None,
    average: str,
    at_least: float | None,
    sigma_ln: ArrayLike | None,
    anchor: float | None,
    component: str,
) -> Request:
    """Check the arguments of `select_to_spectrum`, before any spectrum is computed."""
    target = as_spectrum(target, "target")
    one_of("component", component, COMPONENTS)
    one_of("average", average, ["geometric", "arithmetic"])
    if per_event is not None:
        per_event = whole("per_event", per_event)
    knots = checked_range(periods)
    span = (float(knots[0]), float(knots[-1]))
    # This refuses a range that the target does not cover.
    target(knots)
    grid = _periods_within(*span)

    column = None
    if anchor is not None:
        anchor = within("anchor", anchor, *span, "one of the periods fitted, in s")
        grid = np.union1d(grid, [anchor])
        column = int(np.searchsorted(grid, anchor))

    floor = None
    if at_least is not None:
        if anchor is not None:
            raise InputError("anchor fixes every factor, so at_least has none to raise; give one.")
        at_least = within("at_least", at_least, 0.01, 2, "a share of the target: 90 % is 0.9")
        floor = math.log(at_least)

    given_sigma = sigma = None
    if sigma_ln is not None:
        given_sigma = deviations(sigma_ln, target)
        sigma = interpolated(grid, target.periods, given_sigma)

    scale = _scale_limits(scale)
    with np.errstate(divide="ignore"):
        lowest, highest = np.log(scale or (0, math.inf))
    fit = Fit(
        weights=_weights(weights, knots, grid),
        lowest=lowest,
        highest=highest,
        arithmetic=average == "arithmetic",
        sigma=sigma,
        floor=floor,
        anchor=column,
    )
    return Request(
        target, span, grid, fit, component, scale, per_event, at_least, given_sigma, anchor
    )


def checked_range(periods: float | Sequence[float]) -> Array:
    """Return the periods that bound a range, and any between them that carry a weight."""
    knots = np.atleast_1d(array("periods", periods, ndim=None))
    if knots.ndim > 1 or (np.diff(knots) < 0).any():
        raise InputError(f"periods is {periods!r:.60}; give a range as (shortest, longest), in s.")
    for end in knots[0], knots[-1]:
        within("periods", end, 0, PERIODS[-1], "s")
    return knots


def _periods_within(shortest: float, longest: float) -> Array:
    """List the tabulated periods in a range, and any end that they would leave unwatched."""
    inside = PERIODS[(shortest <= PERIODS) & (longest >= PERIODS)]
    if inside.size < 2:
        return np.union1d(inside, [shortest, longest])
    ends = []
    if inside[0] > WIDEST_GAP * max(shortest, PERIODS[0]):
        ends.append(shortest)
    if longest > WIDEST_GAP * inside[-1]:
        ends.append(longest)
    return np.union1d(inside, ends)


def _weights(weights: ArrayLike | None, knots: Array, periods: Array) -> Array:
    if weights is None:
        return np.full(periods.size, 1 / periods.size)
    given = array("weights", weights)
    if given.size != knots.size:
        raise InputError(
            f"weights has {given.size} values and periods has {knots.size}; "
            "give one weight for each period."
        )
    within("weights", given.min(), 0)
    spread = interpolated(periods, knots, given)
    return spread / positive("The sum of the weights", spread.sum())


def _scale_limits(scale: tuple[float, float] | None) -> tuple[float, float] | None:
    if scale is None:
        return None
    try:
        lowest, highest = scale
    except (TypeError, ValueError):
        raise InputError(
            f"scale is {scale!r:.60}; give the limits as (least, largest), such as (0.5, 2)."
        ) from None
    lowest = 0.0 if lowest is None else within("scale", lowest, 0)
    highest = math.inf if highest in (None, math.inf) else positive("scale", highest)
    if lowest > highest:
        raise InputError(f"scale is {scale!r}; put the lower limit first.")
    return lowest, highest
