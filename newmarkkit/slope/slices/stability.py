"""The factor of safety and the yield coefficient of a section, by limit equilibrium."""

import numpy as np

from newmarkkit._checks import number, one_of, within
from newmarkkit.errors import InputError, StaticallyUnstable, warn
from newmarkkit.slope.section.section import Section
from newmarkkit.slope.slices.equilibrium import METHODS, RIGOROUS, equilibrium
from newmarkkit.slope.slices.limit_state import LimitState
from newmarkkit.slope.slices.search import SKIN, Search
from newmarkkit.slope.slices.slicing import cut
from newmarkkit.slope.slices.surfaces import Circle, Polyline


def factor_of_safety(
    section: Section,
    surface: Circle | Polyline | None = None,
    kh: float = 0.0,
    method: str = "spencer",
    *,
    refine: bool = False,
    min_depth: float | None = None,
    slices: int = 100,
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
        Go on from the circles to search over polylines. Use it whenever there is a weak layer or
        a shallow base, which circles cannot follow.
    min_depth
        Leave out of the search any mass shallower than this, in m. By default the search goes
        down to skin slides, 0.2 % of the slope's height deep, which govern in cohesionless soil.
    slices
        How many slices. More are added wherever the section changes.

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
    kh = number("kh", kh)
    result, doubts = _analyse(section, surface, kh, method, refine, min_depth, slices)
    if not 0 <= kh <= 1.5:
        doubts.insert(0, f"kh is {kh:g}; it is in g, and positive out of the slope.")
    if doubts:
        warn(" ".join(doubts))
    return result


def yield_coefficient(
    section: Section,
    surface: Circle | Polyline | None = None,
    method: str = "spencer",
    *,
    refine: bool = False,
    min_depth: float | None = None,
    slices: int = 100,
) -> LimitState:
    """Return the yield coefficient ky on a slip surface, or the lowest that a search finds.

    ky is the horizontal seismic coefficient, in g, at which F = 1. The equations of equilibrium
    are linear in kh once F is set to 1, so ky is solved for directly. The surface with the lowest
    ky is usually deeper than the one with the lowest static F.

    The parameters are those of `factor_of_safety`.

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
    try:
        result, doubts = _analyse(section, surface, None, method, refine, min_depth, slices)
    except NoSolution:
        # Far below F = 1 the equations have no root at F = 1, so look at the static case.
        result = None
        try:
            static = _analyse(section, surface, 0.0, method, refine, min_depth, slices)[0].value
        except NoSolution:
            static = np.inf
        if static > 1:
            raise
    if result is None or result.value <= 0:
        raise StaticallyUnstable(
            f"section is statically unstable{'' if surface is None else ' on this surface'}: F is "
            "below 1 with no earthquake, so there is no yield coefficient and no Newmark "
            "displacement. Use factor_of_safety to see the slide, and check the strengths and "
            "the water."
        )
    if doubts:
        warn(" ".join(doubts))
    return result


class NoSolution(InputError):
    """The equations of equilibrium have no root."""


def _analyse(
    section: Section,
    surface: Circle | Polyline | None,
    kh: float | None,
    method: str,
    refine: bool,
    min_depth: float | None,
    slices: int,
) -> tuple[LimitState, list[str]]:
    """Return the limit state under `kh`, or at F = 1 if that is None, and any doubts about it."""
    if not isinstance(section, Section):
        raise InputError(f"section is {section!r:.60}; give a Section.")
    if not isinstance(surface, Circle | Polyline | None):
        raise InputError(
            f"surface is {surface!r:.60}; give a Circle, a Polyline, or None to search."
        )
    method = one_of("method", str(method).lower().replace("-", "_"), METHODS)
    count = int(within("slices", slices, 4, 10_000))
    if method not in RIGOROUS and (refine or isinstance(surface, Polyline)):
        raise InputError(
            f"method is {method!r}, which takes moments about the centre of a circle; "
            "use 'spencer' or 'morgenstern_price' for polylines."
        )
    if surface is not None:
        if refine or min_depth is not None:
            raise InputError("refine and min_depth steer a search; leave out surface to search.")
        return _solve(section, surface, kh, method, count)

    if min_depth is None:
        min_depth = 0.002 * (np.ptp(section.ground[:, 1]) or section.ground[0, 1] - section.base)
    search = Search(section, method, kh, within("min_depth", min_depth, 0, unit="m"), count)
    circle = search.circle()
    found = [
        _solve(section, candidate, kh, method, count, searched=True)[0]
        for candidate in (circle, search.polyline(circle) if refine else None)
        if candidate
    ]
    if not found:
        raise NoSolution(
            f"section has no slip surface at least {min_depth:.3g} m deep on which "
            f"{METHODS[method]} converges to an admissible solution. Check that there is a slope "
            "or a load to drive a slide, and check min_depth; or try another method."
        )
    result = min(found, key=lambda one: one.value)
    doubts = _search_doubts(result, search.unsolved)
    if _well_below(result.value, found[0], 0.05):
        doubts += _polyline_doubts(result, found[0].value)
    if circle and not refine and len(section.layers) > 1:
        glimpse = search.glimpse(circle)
        if _well_below(glimpse, result, 0.1):
            doubts.append(
                f"A polyline gives {glimpse:.3f}, against {result.value:.3f} for the best circle, "
                "so circles may be missing a weak layer. Search with refine=True."
            )
    return result, doubts


def _solve(
    section: Section,
    surface: Circle | Polyline,
    kh: float | None,
    method: str,
    count: int,
    searched: bool = False,
) -> tuple[LimitState, list[str]]:
    traces = surface._traces(section, count)
    slices = cut(section, traces)
    balance = equilibrium(slices, surface._shapes(), method, kh)
    if not np.isfinite(balance.value[0]):
        reason = (
            "no inclination of the interslice forces balances both forces and moments. Add a "
            "tension crack if the head is steep, flatten the toe, or try another method"
            if np.isfinite(balance.estimate[0])
            else "nothing drives the mass, its toe is too steep, or pore pressure leaves it no "
            "strength. Check the surface and the water"
        )
        raise NoSolution(
            f"surface ({surface._text()}) has no solution, since {METHODS[method]} does not "
            f"converge on it: {reason}."
        )
    doubts = []
    if not balance.conditioned[0]:
        doubts.append(
            "The solution is inadmissible: m_α is below 0.2 on some slices, which inflates their "
            "normal forces. Flatten the toe of the surface."
        )
    if balance.reversed[0]:
        doubts.append(
            f"The solution is inadmissible: λ is {balance.ratio[0]:.2f}, so the interslice shear "
            "opposes the movement. Smooth the surface, or add a tension crack."
        )
    if not balance.supported[0]:
        doubts.append(
            "The solution is inadmissible: tension or pore pressure gives part of the surface a "
            "negative strength. Add a tension crack, or check the water."
        )
    return LimitState(section, surface, method, kh, searched, traces, slices, balance), doubts


def _well_below(other: float, result: LimitState, share: float) -> bool:
    """Whether another value undercuts the result by `share` of F, or by as much in ky."""
    # A tenth off F takes about 0.03 off a low ky.
    scale = result.value if result._kh is not None else 0.3 + abs(result.value)
    return other < result.value - share * scale


def _polyline_doubts(result: LimitState, circle: float) -> list[str]:
    """Look for reasons, other than the soil, why a polyline is well below the best circle."""
    gives = f"The polyline gives {result.value:.3f}, against {circle:.3f} for the best circle, but"
    thrust, ratio = result._balance.thrust, result.interslice_ratio
    if -thrust.min() > 0.25 * thrust.max():
        return [f"{gives} with strong tension between its slices. Add a tension crack."]
    if ratio is not None and ratio < 0.05:
        return [
            f"{gives} with almost no shear between its slices, although the mass must shear to "
            "pass its bends. Unless it follows a weak layer, it is probably too low."
        ]
    return []


def _search_doubts(result: LimitState, unsolved: float) -> list[str]:
    section, doubts = result.section, []
    if _well_below(unsolved, result, 0.03):
        doubts.append(
            f"Some circles had no admissible solution by {METHODS[result.method]} and were left "
            f"out, but Bishop's method puts one as low as {unsolved:.3f}, against "
            f"{result.value:.3f} here. Add a tension crack, or compare with the other methods."
        )
    x = result.outline[:, 0]
    margin = min(x.min() - section.ground[0, 0], section.ground[-1, 0] - x.max())
    if margin < 1e-3 * np.ptp(x) and result.depth > SKIN * np.ptp(x):
        doubts.append(
            "The critical surface reaches the side of the section, so a wider one may be more "
            "critical. Extend the ground."
        )
    return doubts
