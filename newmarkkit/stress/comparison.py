"""Limit equilibrium and the rigid block on a trial surface, as a check on the mesh's slip."""

from __future__ import annotations

import math
from dataclasses import dataclass

from newmarkkit._display import Summarised, slip_text
from newmarkkit.errors import InputError, StaticallyUnstable, gathered
from newmarkkit.motion.record import Record
from newmarkkit.sliding.rigid import rigid
from newmarkkit.slope.section.section import Section
from newmarkkit.slope.slices.stability import factor_of_safety, yield_coefficient
from newmarkkit.slope.slices.surfaces import Circle, Polyline
from newmarkkit.stress.model import Model

# Two slips are far apart when one is this many times the other, and the gap matters in design.
FAR_RATIO = 2.0
FAR_GAP = 0.01  # m
RIGID_PERIOD = 0.05  # s; a slope with a shorter period hardly amplifies a record


@dataclass(frozen=True, repr=False)
class LimitEquilibrium(Summarised):
    """What Spencer's method and a rigid block on the base's record give on one surface.

    Attributes
    ----------
    factor_of_safety
        The static F.
    ky
        The horizontal yield coefficient in g, or None if the surface is statically unstable.
    displacement
        The rigid block's slip in m, which is infinite if the surface is statically unstable.
    doubts
        Any reasons that Spencer's method gave to distrust its solution.
    """

    factor_of_safety: float
    ky: float | None
    displacement: float
    doubts: tuple[str, ...] = ()

    def _text(self) -> str:
        static = f"static F = {self.factor_of_safety:.3f}"
        if self.ky is None:
            return f"statically unstable, {static}"
        return f"{slip_text(self.displacement)}, {static}, ky = {self.ky:.3f} g"

    def _summary(self) -> tuple[str, dict[str, str]]:
        rows = {"Result": self._text()}
        if self.doubts:
            rows["Doubts"] = " ".join(self.doubts)
        return "Spencer's method and a rigid block", rows


def limit_equilibrium(
    section: Section, surface: Circle | Polyline, record: Record
) -> LimitEquilibrium | None:
    """Analyse a surface by slices, or return None if Spencer's method has no solution on it."""
    with gathered() as doubts:
        try:
            static = factor_of_safety(section, surface).value
        except InputError:
            return None
        try:
            ky = yield_coefficient(section, surface).value
        except StaticallyUnstable:
            return LimitEquilibrium(static, None, math.inf, tuple(doubts))
        except InputError:
            return None
    with gathered():  # `shake` has already said whatever there is to say about the record
        slip = rigid(record, ky).displacement
    return LimitEquilibrium(static, ky, slip, tuple(doubts))


def far_above(slip: float, other: float) -> bool:
    """Say whether `slip` is far more than `other`, both in m."""
    return slip > FAR_RATIO * other and slip - other > FAR_GAP


def disagreement(
    model: Model, number: int, mesh_slip: float, check: LimitEquilibrium | None
) -> str | None:
    """Say how the two methods differ on a surface, or return None if there is no cause for doubt.

    A flexible slope is expected to slip more than a rigid block: that is what the mesh is for.
    """
    if check is None:
        return (
            f"Spencer's method has no solution on surfaces[{number}], so nothing checks the "
            "mesh's slip there. Compare it with a search by nk.slope.yield_coefficient."
        )
    if check.ky is None:
        return (
            f"Limit equilibrium finds surfaces[{number}] statically unstable (F = "
            f"{check.factor_of_safety:.3f} by Spencer's method), although it stands under the "
            "mesh's elastic stresses. Do not rely on the mesh's slip; check the strength."
        )
    both = (
        f"On surfaces[{number}] the mesh slips {slip_text(mesh_slip)}, but limit equilibrium "
        f"(F = {check.factor_of_safety:.3f}, ky = {check.ky:.3f} g) and a rigid block give "
        f"{slip_text(check.displacement)}."
    )
    if far_above(check.displacement, mesh_slip):
        return (
            f"{both} The mesh keeps the static strength, while shaking unloads a frictional "
            "base, and it counts only the shaking along the surface. Its slip may be unsafe: "
            "use the larger, unless the slope's flexibility explains the gap."
        )
    if far_above(mesh_slip, check.displacement) and model.period < RIGID_PERIOD:
        return (
            f"{both} The slope is too stiff for amplification to explain that, so its elastic "
            "stresses must differ from those at failure. Use the larger slip."
        )
    return None


def comparison_rows(
    mesh_slip: float, check: LimitEquilibrium | None, doubts: tuple[str, ...]
) -> dict[str, str]:
    """Return the rows of a summary that set limit equilibrium beside the mesh."""
    if check is None:
        rows = {"Limit equilibrium": "Spencer's method has no solution on this surface"}
    else:
        rows = {"Limit equilibrium": check._text()}
    if doubts:
        rows["Doubts"] = " ".join(doubts)
    elif check is not None and far_above(mesh_slip, check.displacement):
        rows["Note"] = "the mesh slips far more, as a rigid block leaves out amplification"
    return rows
