"""The factor of safety and the yield coefficient of a section, by limit equilibrium."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from newmarkkit._checks import array, number, one_of, within
from newmarkkit.errors import InputError, StaticallyUnstable, warn
from newmarkkit.slope.section.section import Section
from newmarkkit.slope.slices import doubts, envelopes
from newmarkkit.slope.slices.circle_search import critical_circle
from newmarkkit.slope.slices.ends import ANYWHERE, Ends, Range
from newmarkkit.slope.slices.equilibrium import METHODS, RIGOROUS, STATIC, Shaking
from newmarkkit.slope.slices.limit_state import LimitState
from newmarkkit.slope.slices.objective import Objective
from newmarkkit.slope.slices.polyline_search import PolylineSearch
from newmarkkit.slope.slices.seam_search import critical_along_seams
from newmarkkit.slope.slices.seams import find_seams
from newmarkkit.slope.slices.slicing import cut
from newmarkkit.slope.slices.surfaces import Circle, Polyline
from newmarkkit.slope.slices.survey import default_min_depth


def factor_of_safety(
    section: Section,
    surface: Circle | Polyline | None = None,
    kh: float = 0.0,
    method: str = "spencer",
    *,
    refine: bool = False,
    min_depth: float | None = None,
    slices: int = 100,
    head: ArrayLike | None = None,
    toe: ArrayLike | None = None,
    kv: float = 0.0,
) -> LimitState:
    """Return the factor of safety F on a slip surface, or the lowest that a search finds.

    F divides the strength of the soil: the shear force on the base of each slice is
    S = (c l + (N − u l) tan φ) / F.

    Parameters
    ----------
    section
        The slope.
    surface
        A `Circle` or a `Polyline`. None searches over circles that stay above the base.
    kh
        Horizontal seismic coefficient in g. Each slice carries kh times its weight at its
        centroid, out of the slope.
    method
        "ordinary" (Fellenius 1936) or "bishop" (1955), for circles only; "spencer" (1967); or
        "morgenstern_price" (1965), with a half-sine interslice function.
    refine
        Go on from the circles to search over polylines, and along every thin weak layer and bent
        interface. Use it whenever there is a weak layer or a shallow base, which circles cannot
        follow.
    min_depth
        Leave out of the search any mass shallower than this, in m. By default the search goes
        down to skin slides, 0.2 % of the slope's height deep, which govern in cohesionless soil.
        If the ground line is a noisy survey, it stays deep enough that no one bump governs. The
        result's `min_depth` says what was used.
    slices
        How many slices. More are added wherever the section changes.
    head, toe
        The (lowest, highest) x in m at which a searched surface may have its upper and its lower
        end. One x pins that end. With a tension crack, the head is the crack.
    kv
        Vertical seismic coefficient in g, positive downward: each slice weighs (1 + kv) W. The
        horizontal force stays kh W, and pore pressures do not change. Try both signs.

    Returns
    -------
    LimitState
        Its `value` is F. A value below 1 means that the slope fails under this kh.

    References
    ----------
    Fellenius (1936), Bishop (1955), Morgenstern & Price (1965) and Spencer (1967).

    Examples
    --------
    >>> from newmarkkit.slope import Layer, Soil
    >>> soil = Soil(unit_weight=20, cohesion=3, friction_angle=19.6)
    >>> section = Section([(20, 25), (30, 25), (50, 35), (70, 35)], [Layer(soil)], base=20)
    >>> round(factor_of_safety(section, method="bishop").value, 2)
    0.99
    """
    shaking = Shaking(number("kh", kh), _vertical("kv", kv))
    result = _Problem(section, surface, method, refine, min_depth, slices, head, toe).solve(shaking)
    if not 0 <= result.kh <= 1.5:
        doubt = f"kh is {result.kh:g}; it is in g, and positive out of the slope."
        result = replace(result, doubts=(doubt, *result.doubts))
    return _announced(result)


def yield_coefficient(
    section: Section,
    surface: Circle | Polyline | None = None,
    method: str = "spencer",
    *,
    refine: bool = False,
    min_depth: float | None = None,
    slices: int = 100,
    head: ArrayLike | None = None,
    toe: ArrayLike | None = None,
    kv: float = 0.0,
    kv_ratio: float = 0.0,
) -> LimitState:
    """Return the yield coefficient ky on a slip surface, or the lowest that a search finds.

    ky is the horizontal seismic coefficient, in g, at which F = 1. The equations of equilibrium
    are linear in kh once F is set to 1, so ky is solved for directly. The surface with the lowest
    ky is usually deeper than the one with the lowest static F.

    The parameters are those of `factor_of_safety`, and one more.

    Parameters
    ----------
    kv_ratio
        A vertical coefficient that grows with the horizontal one: kv_ratio × kh, positive
        downward, on top of any fixed `kv`.

    Returns
    -------
    LimitState
        Its `value` is ky in g.

    Raises
    ------
    StaticallyUnstable
        If the slope is statically unstable, and so has no yield coefficient.

    Examples
    --------
    >>> from newmarkkit.slope import Layer, Soil
    >>> soil = Soil(unit_weight=20, cohesion=25, friction_angle=30)
    >>> section = Section([(-50, 0), (0, 0), (75, 25), (150, 25)], [Layer(soil)], base=-25)
    >>> round(yield_coefficient(section, method="bishop").value, 3)
    0.426
    """
    shaking = Shaking(None, _vertical("kv", kv), within("kv_ratio", kv_ratio, -2, 2))
    problem = _Problem(section, surface, method, refine, min_depth, slices, head, toe)
    try:
        result = problem.solve(shaking)
    except NoSolution:
        # Far below F = 1 the equations have no root at F = 1, so look at the static case.
        if problem.stands():
            raise
        result = None
    if result is not None and result.value > 0:
        return _announced(result)

    where = "" if surface is None else " on this surface"
    when = "with no earthquake"
    is_changed_by_shaking = shaking.kv or section._interior.soils.is_two_stage.any()
    if is_changed_by_shaking and problem.stands():
        when = "under kv alone" if shaking.kv else "on its undrained strengths, with kh = 0"
    message = (
        f"section is statically unstable{where}: F is below 1 {when}, so there is no yield "
        "coefficient and no Newmark displacement. Use factor_of_safety to see the slide, and "
        "check the strengths and the water."
    )
    if surface is None and any(one.soil.model == "no_strength" for one in section.regions):
        message += (
            " A material with no strength slides by itself wherever it reaches the ground; "
            "give head and toe to keep the search on the slide that matters."
        )
    raise StaticallyUnstable(message)


class NoSolution(InputError):
    """The equations of equilibrium have no root."""


def _vertical(name: str, value: float) -> float:
    return within(name, value, -0.95, 1.5, "g, positive downward")


def _announced(result: LimitState) -> LimitState:
    if result.doubts:
        warn(" ".join(result.doubts))
    return result


@dataclass
class _Problem:
    """The arguments that the two analyses share."""

    section: Section
    surface: Circle | Polyline | None
    method: str
    refine: bool
    min_depth: float | None
    slices: int
    head: ArrayLike | None
    toe: ArrayLike | None

    def __post_init__(self) -> None:
        if not isinstance(self.section, Section):
            raise InputError(f"section is {self.section!r:.60}; give a Section.")
        if not isinstance(self.surface, Circle | Polyline | None):
            raise InputError(
                f"surface is {self.surface!r:.60}; give a Circle, a Polyline, or None to search."
            )
        self.method = one_of("method", str(self.method).lower().replace("-", "_"), METHODS)
        self.slices = int(within("slices", self.slices, 4, 10_000))
        if self.method not in RIGOROUS and (self.refine or isinstance(self.surface, Polyline)):
            raise InputError(
                f"method is {self.method!r}, which takes moments about the centre of a circle; "
                "use 'spencer' or 'morgenstern_price' for polylines."
            )
        is_limited = any(limit is not None for limit in (self.min_depth, self.head, self.toe))
        if self.surface is not None and (self.refine or is_limited):
            raise InputError(
                "refine, min_depth, head and toe steer a search; leave out surface to search."
            )

    def solve(self, shaking: Shaking) -> LimitState:
        """Return the limit state on the given surface, or on the critical one."""
        if self.surface is None:
            return self._search(shaking)
        return self._solve_on(self.surface, shaking)

    def stands(self) -> bool:
        """Whether the static F is above 1, or nothing drives a slide at all."""
        try:
            return self.solve(STATIC).value > 1
        except NoSolution:
            return True

    def _solve_on(self, surface: Circle | Polyline, shaking: Shaking) -> LimitState:
        section = self.section
        method = self.method
        traces = surface._traces(section, self.slices)
        slices = cut(section, traces, shaken=shaking != STATIC)
        soils = section._interior.soils
        if slices.blocked[0]:
            first = (soils.is_impenetrable[slices.region] & (slices.length > 0))[0].argmax()
            x = slices.x[0, first] * slices.direction[0, 0]
            raise InputError(
                f"surface ({surface._text()}) enters {section._names()[slices.region[0, first]]}, "
                f"which is impenetrable, near ({x:.5g}, {slices.y[0, first]:.5g}); move it clear."
            )
        slices, balance = envelopes.solve(soils, slices, surface._shapes(), method, shaking)
        if not np.isfinite(balance.value[0]):
            if np.isfinite(balance.estimate[0]):
                reason = (
                    "no inclination of the interslice forces balances both forces and moments. Add "
                    "a tension crack if the head is steep, flatten the toe, or try another method"
                )
            else:
                reason = (
                    "nothing drives the mass, its toe is too steep, or pore pressure leaves it no "
                    "strength. Check the surface and the water"
                )
            raise NoSolution(
                f"surface ({surface._text()}) has no solution, since {METHODS[method]} does not "
                f"converge on it: {reason}."
            )
        found = (*doubts.of_solution(balance), *doubts.of_uplift(section))
        return LimitState(section, surface, method, found, shaking, traces, slices, balance)

    def _search(self, shaking: Shaking) -> LimitState:
        section = self.section
        seams = find_seams(section)
        if self.min_depth is None:
            bottoms = [np.column_stack([seam.x, seam.bottom]) for seam in seams]
            min_depth = default_min_depth(section._interior, bottoms)
        else:
            min_depth = within("min_depth", self.min_depth, 0, unit="m")
        head = self._range("head", self.head)
        toe = self._range("toe", self.toe)
        ends = Ends(section, head or ANYWHERE, toe or ANYWHERE)
        objective = Objective(section, self.method, shaking, ends, min_depth, self.slices)

        circle = critical_circle(objective)
        results = [self._solve_on(circle, shaking)] if circle else []
        if self.refine:
            if polyline := PolylineSearch(objective).critical(circle):
                results.append(self._solve_on(polyline, shaking))
            lowest = min((one.value for one in results), default=np.inf)
            if polyline := critical_along_seams(objective, seams, lowest):
                results.append(self._solve_on(polyline, shaking))
        if not results:
            limits = "min_depth"
            if ends.is_limited:
                limits += ", head (the upper end) and toe (the lower)"
            raise NoSolution(
                f"section has no slip surface at least {min_depth:.3g} m deep on which "
                f"{METHODS[self.method]} converges to an admissible solution. Check that there is "
                f"a slope or a load to drive a slide, and check {limits}; or try another method."
            )

        result = min(results, key=lambda one: one.value)
        found = doubts.of_search(result, objective)
        if circle and self.refine:
            found += doubts.of_polyline(result, results[0].value)
        elif circle:
            found += doubts.of_circles_alone(result, circle, objective, seams)
        found = [*result.doubts, *found]
        return replace(result, min_depth=min_depth, head=head, toe=toe, doubts=tuple(found))

    def _range(self, name: str, given: ArrayLike | None) -> Range | None:
        """Check the range of x for the head or the toe."""
        if given is None:
            return None
        x = array(name, given, ndim=None).ravel()
        if x.size not in (1, 2):
            raise InputError(f"{name} has {x.size} values; give its lowest and its highest x.")
        low, high = float(x.min()), float(x.max())
        left, right = self.section.ground[[0, -1], 0]
        if high < left or low > right:
            raise InputError(
                f"{name} is from x = {low:g} to {high:g} m, but the ground runs from {left:g} to "
                f"{right:g} m; give a range on the ground."
            )
        return low, high
