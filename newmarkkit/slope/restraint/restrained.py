"""The yield curve of a section whose reinforcement takes up force as it stretches."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from newmarkkit._checks import Array, array, within
from newmarkkit._display import Summarised, slip_text
from newmarkkit.errors import InputError, gathered, warn
from newmarkkit.slope.restraint.stretching import StretchingElement
from newmarkkit.slope.section.section import Section, _several
from newmarkkit.slope.slices.limit_state import LimitState
from newmarkkit.slope.slices.stability import NoSolution, yield_coefficient
from newmarkkit.slope.slices.surfaces import Circle, Polyline
from newmarkkit.slope.yield_curve import YieldCurve

if TYPE_CHECKING:
    from newmarkkit.plots.chart import Chart

# A curve returns to its first ky at rupture, so a prestress enters just after the first point.
PRESTRESS_SLIP = 1e-6
STEPS = 8  # even steps of slip up to rupture, at each of which ky is found
SAME_SLIP = 1e-11  # m
LEAST_STEP = 1e-9  # m, so that the slips of a curve still increase


@dataclass(frozen=True, eq=False, repr=False)
class RestrainedSection(Summarised):
    """A section with stretching elements, as `restrain` returns it.

    Attributes
    ----------
    yield_curve
        ky against slip, for `rigid`, `run_suite` or `compatible_ky`.
    elements
        The elements, as given.
    holding
        Whether each element crosses the critical surface, and so stretches.
    initial, ultimate
        The limit states with no force in the elements, and at the last point of the curve.
    doubts
        Any reasons that the searches gave to distrust the curve.
    """

    yield_curve: YieldCurve
    elements: tuple[StretchingElement, ...]
    holding: tuple[bool, ...]
    initial: LimitState
    ultimate: LimitState
    doubts: tuple[str, ...] = ()

    def state(self, displacement: ArrayLike) -> pd.DataFrame:
        """Tabulate displacement_m, the total force_kn_m and ky_g on reaching each slip in m."""
        slips = array("displacement", displacement, ndim=None).ravel()
        force = np.zeros(slips.size)
        for element, holds in zip(self.elements, self.holding, strict=True):
            if holds:
                force += np.interp(self._stretch(slips), element._slips, element.force)
        if self.yield_curve.rupture:
            force[slips >= self.yield_curve.rupture] = 0.0
        return pd.DataFrame(
            {"displacement_m": slips, "force_kn_m": force, "ky_g": self.yield_curve(slips)}
        )

    def forces(self, slide: Any) -> pd.DataFrame:
        """Report the most that each element carried, and whether it ruptured.

        `slide` is a `Slide` or a `SlideSequence` on this yield curve, or the largest slip in m.
        The columns are holding, strain, force_kn_m, strength_kn_m and ruptured.
        """
        peak = _peak_slip(slide)
        rupture = self.yield_curve.rupture
        ruptured = rupture is not None and peak >= rupture
        rows = []
        for element, holding in zip(self.elements, self.holding, strict=True):
            slip = float(self._stretch(np.array(peak))) if holding else 0.0
            passed = [*element.force[element._slips < slip], element._pulling(slip).force]
            strain = np.interp(slip, element._slips, element.strain)
            rows.append([holding, strain, max(passed), element.force.max(), holding and ruptured])
        columns = ["holding", "strain", "force_kn_m", "strength_kn_m", "ruptured"]
        return pd.DataFrame(rows, columns=columns).rename_axis("element")

    def plot(self, unit: str = "cm") -> Chart:
        """Draw ky against slip, in "cm" or "in"."""
        return self.yield_curve.plot(unit=unit)

    def _stretch(self, slips: Array) -> Array:
        """Return the part of each slip that stretches the elements that hold the mass."""
        return np.clip(slips, 0, self.yield_curve.displacement[-1])

    def _as_ky(self) -> YieldCurve:
        return self.yield_curve

    def _summary(self) -> tuple[str, dict[str, str]]:
        curve = self.yield_curve
        top = curve.ky.argmax()
        rows = {
            "Elements holding": f"{sum(self.holding)} of {len(self.elements)}",
            "ky with no force": f"{curve.ky[0]:.3f} g",
            "Highest ky": f"{curve.ky[top]:.3f} g at {slip_text(curve.displacement[top])}",
            "Ruptures at": "never, since a surface that misses the elements slides first",
        }
        if curve.rupture:
            rows["Ruptures at"] = slip_text(curve.rupture)
        if self.doubts:
            rows["Doubts"] = " ".join(self.doubts)
        return "Restrained section", rows


def _peak_slip(slide: Any) -> float:
    """Return the largest slip in m of a slide, a sequence or numbers; infinite after a rupture."""
    slides = getattr(slide, "slides", [slide])
    histories = [array("slide", getattr(one, "slip", one), ndim=None) for one in slides]
    if getattr(slide, "ruptured", False):
        return math.inf
    return float(max(history.max() for history in histories))


def restrain(
    section: Section,
    elements: StretchingElement | Sequence[StretchingElement],
    surface: Circle | Polyline | None = None,
    method: str = "spencer",
    *,
    refine: bool = False,
    min_depth: float | None = None,
    head: ArrayLike | None = None,
    toe: ArrayLike | None = None,
) -> RestrainedSection:
    """Derive the yield curve of a section whose geosynthetics or anchors stretch as it slips.

    At each slip, the elements' forces act on the section as fixed `Reinforcement`, and limit
    equilibrium gives ky. The first element to rupture is taken to bring down the rest, which
    errs on the safe side.

    Parameters
    ----------
    section
        The slope without the elements. It must stand without them. Any `Reinforcement` in it
        keeps its force throughout.
    elements
        One or more `StretchingElement`.
    surface
        The slip surface. None searches afresh at each of about ten slips, since the critical
        surface moves as the force grows. If one that misses the elements comes to govern, the
        curve levels off and they stretch no further.
    method, refine, min_depth, head, toe
        As in `yield_coefficient`.
    """
    held = _several("elements", elements, StretchingElement)
    if not held:
        raise InputError("elements is empty; give at least one StretchingElement.")
    search: dict[str, Any] = {"refine": refine, "min_depth": min_depth, "head": head, "toe": toe}

    def solve(slip: float, on: Circle | Polyline | None = surface) -> LimitState:
        lines = (*(element._pulling(slip) for element in held), *section.reinforcement)
        reinforced = replace(section, reinforcement=lines)
        if on is surface:
            return yield_coefficient(reinforced, on, method, **search)
        return yield_coefficient(reinforced, on, method)

    with gathered() as doubts:
        initial = yield_coefficient(section, surface, method, **search)
        result = _follow(held, initial, solve)
    if not any(result.holding):
        doubts = ["The critical surface crosses none of the elements, so they add nothing to ky."]
    if doubts:
        warn(doubts[0])  # each later search repeats it with other numbers
    return replace(result, doubts=tuple(doubts[:1]))


def _follow(
    elements: tuple[StretchingElement, ...], initial: LimitState, solve: Callable[..., LimitState]
) -> RestrainedSection:
    """Raise the slip until an element ruptures, or a surface that misses them all governs."""
    ends = [element.rupture for element in elements]
    knots = [element._slips for element in elements]
    knots += [np.linspace(0, end, STEPS + 1) for end in (min(ends), max(ends))]
    if any(element.force[0] for element in elements):
        knots.append(np.array([PRESTRESS_SLIP]))

    def crossed_by(state: LimitState) -> NDArray[np.bool_]:
        return np.isin(range(len(elements)), state.crossings.index)

    slips = [0.0]
    ky = [initial.value]
    rupture = None
    state = solve(0, initial.surface)
    crossed = crossed_by(state)
    holding = crossed
    for slip in np.unique(np.concatenate(knots).round(12))[1:]:
        if not crossed.any():
            break
        before = state
        state = solve(slip)
        crossed = crossed_by(state)
        holding = holding | crossed
        if not crossed.any():
            # Stop where the rising ky of the last surface meets this level one.
            with suppress(NoSolution):
                rising = [ky[-1], solve(slip, before.surface).value]
                meeting = np.interp(state.value, rising, [slips[-1], slip])
                slip = max(meeting, slips[-1] + LEAST_STEP)
        slips.append(slip)
        ky.append(state.value)
        if (holding & (slip >= np.array(ends) - SAME_SLIP)).any():
            rupture = slip
            break
    curve = YieldCurve(slips, ky, elastic=True, rupture=rupture)
    return RestrainedSection(curve, elements, tuple(holding.tolist()), initial, state)


def linear_curve(slope: RestrainedSection, stiffness: float, strength: float) -> YieldCurve:
    """Return the curve for a straight element in place of a section's one, with no new search.

    ky depends on the element's force alone, so the points already found only move along the slip.
    """
    old, *others = slope.elements
    curve = slope.yield_curve
    if others or not slope.holding[0] or old.force[0] or (np.diff(old.force) <= 0).any():
        raise InputError(
            "slope must have one element that crosses its slip surface, and whose force rises "
            "all the way from zero."
        )
    within("strength", strength, 0, old.force[-1], "kN/m, that of the element analysed")
    new = StretchingElement.linear(
        old.start, old.end, stiffness, strength, old.gauge_length, stretch_ratio=old.stretch_ratio
    )
    slips = np.interp(curve.displacement, old._slips, old.force) * new.rupture / strength
    breaks = new.rupture <= slips[-1] * (1 + 1e-9)
    return YieldCurve(slips, curve.ky, elastic=True, rupture=new.rupture if breaks else None)
