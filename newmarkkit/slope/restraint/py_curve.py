"""The API p-y curve for a pile in sand."""

from __future__ import annotations

from dataclasses import KW_ONLY, dataclass
from math import cos, radians, sin, tan
from typing import overload

import numpy as np
from numpy.typing import ArrayLike

from newmarkkit._checks import Array, array, positive, within
from newmarkkit._display import Summarised
from newmarkkit.errors import InputError, warn

AT_REST = 0.4  # K0, as the API takes it
SAND_ANGLES = (20.0, 45.0)  # degrees

# The chart of k in kN/m³, as parabolas in φ with a floor.
CHART_ABOVE_WATER = (215.3, -8232, 63657)
CHART_BELOW_WATER = (197.8, -10232, 136820)
LEAST_MODULUS = 5400.0
LEAST_CHART_ANGLE = 26.0  # below it both parabolas turn upward again, where the floor should hold


def capacity_factors(friction_angle: float) -> tuple[float, float, float]:
    """Return C1, C2 and C3 for a friction angle in degrees."""
    phi = radians(friction_angle)
    a = phi / 2  # α, the spread of the wedge in plan
    b = radians(45) + phi / 2  # β, its angle to the vertical
    active = tan(radians(45) - a) ** 2
    sides = tan(phi) * sin(b) / (cos(a) * tan(b - phi)) + tan(b) * (tan(phi) * sin(b) - tan(a))
    return (
        tan(b) ** 2 * tan(a) / tan(b - phi) + AT_REST * sides,
        tan(b) / tan(b - phi) - active,
        active * (tan(b) ** 8 - 1) + AT_REST * tan(phi) * tan(b) ** 4,
    )


def chart_modulus(friction_angle: float, submerged: bool) -> float:
    """Return k in kN/m³ from openpile's fit to the API chart."""
    phi = max(friction_angle, LEAST_CHART_ANGLE)
    fit = CHART_BELOW_WATER if submerged else CHART_ABOVE_WATER
    return max(float(np.polyval(fit, phi)), LEAST_MODULUS)


@dataclass(frozen=True, repr=False)
class SandPYCurve(Summarised):
    """The force p per metre of pile against the movement y of sand past it, at one depth.

    ::

        p   = A pu tanh(k z y / (A pu))
        pu  = min(C1 z + C2 D, C3 D) γ′ z
        A   = 0.9 if cyclic, else max(0.9, 3 − 0.8 z / D)

    Call the curve with y in m to get p in kN/m. From API RP 2A-WSD section 6.8, after O'Neill &
    Murchison (1983), as documented by openpile.

    Parameters
    ----------
    depth
        z, in m below the ground.
    width
        Pile width D in m.
    unit_weight
        Effective unit weight γ′ in kN/m³.
    friction_angle
        In degrees. It sets C1, C2 and C3.
    subgrade_modulus
        k in kN/m³. By default, openpile's fit to the API chart.
    submerged
        Whether the default k is that for sand below the water table.
    cyclic
        Whether the loading is cyclic or static.

    Examples
    --------
    >>> curve = SandPYCurve(0.5, 0.5, unit_weight=16, friction_angle=32, subgrade_modulus=24400)
    >>> round(curve(0.001), 3), round(curve.capacity, 3)
    (10.737, 18.823)
    """

    depth: float
    width: float
    unit_weight: float
    friction_angle: float
    _: KW_ONLY
    subgrade_modulus: float | None = None
    submerged: bool = False
    cyclic: bool = True

    def __post_init__(self) -> None:
        within("depth", self.depth, 0, unit="m")
        positive("width", self.width)
        positive("unit_weight", self.unit_weight)
        if self.subgrade_modulus is not None:
            positive("subgrade_modulus", self.subgrade_modulus)
        phi = within("friction_angle", self.friction_angle, 0, 60, "degrees")
        if phi == 0:
            raise InputError("friction_angle is 0; the p-y curve is for sand, so give its angle.")
        if not SAND_ANGLES[0] <= phi <= SAND_ANGLES[1]:
            warn(
                f"friction_angle is {phi:g}°, but the p-y curve is for sand, of about "
                f"{SAND_ANGLES[0]:g}° to {SAND_ANGLES[1]:g}°."
            )

    @property
    def capacity(self) -> float:
        """The largest p, A pu, in kN/m."""
        return float(self._capacity_at(np.array(self.depth)))

    @property
    def stiffness(self) -> float:
        """The initial slope, k z, in kN/m per m."""
        modulus = self.subgrade_modulus or chart_modulus(self.friction_angle, self.submerged)
        return modulus * self.depth

    @overload
    def __call__(self, displacement: float) -> float: ...

    @overload
    def __call__(self, displacement: ArrayLike) -> Array: ...

    def __call__(self, displacement: ArrayLike) -> float | Array:
        """Return p in kN/m at each y in m: a float for one, else an array."""
        y = array("displacement", displacement, ndim=None)
        p = self.capacity * np.tanh(self.stiffness * y / (self.capacity or 1.0))
        return p if y.ndim else float(p)

    def _capacity_at(self, depth: Array) -> Array:
        c1, c2, c3 = capacity_factors(self.friction_angle)
        factor = 0.9 if self.cyclic else np.maximum(0.9, 3 - 0.8 * depth / self.width)
        breadth = np.minimum(c1 * depth + c2 * self.width, c3 * self.width)
        return factor * breadth * self.unit_weight * depth

    def _summary(self) -> tuple[str, dict[str, str]]:
        return f"API sand p-y curve, {'cyclic' if self.cyclic else 'static'}", {
            "Depth": f"{self.depth:g} m",
            "Capacity": f"{self.capacity:.2f} kN/m",
            "Initial stiffness": f"{self.stiffness:.0f} kN/m per m",
        }
