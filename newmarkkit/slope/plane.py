"""Sliding on one plane: the undrained block, the frictional block and the infinite slope."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import overload

from numpy.typing import ArrayLike

from newmarkkit import units
from newmarkkit._checks import Array, array, number, positive, within
from newmarkkit._display import Summarised
from newmarkkit.errors import InputError, StaticallyUnstable, warn
from newmarkkit.slope.yield_curve import HasKy, KyLike, YieldCurve, constant_ky

WATER_UNIT_WEIGHT = 9.81
LIKELY_UNIT_WEIGHTS = (5.0, 40.0)


def _angle(name: str, value: float) -> float:
    degrees = within(name, value, 0, 90, "degrees")
    if degrees == 90:
        raise InputError(f"{name} is 90; give an angle below 90 degrees.")
    return degrees


@dataclass(frozen=True, repr=False)
class Plane(Summarised):
    """A rigid mass on a plane, shaken horizontally.

    `undrained_block`, `frictional_block` and `infinite_slope` each make one. At rest, the
    plane resists with the stress R = c + (w cos β − u) tan φ.

    Parameters
    ----------
    slope_angle
        Dip β of the plane, in degrees.
    overburden
        Weight w of the mass per unit area of the plane, in kPa.
    cohesion
        Cohesion c, or the undrained strength, in kPa.
    friction_angle
        Friction angle φ, in degrees.
    pore_pressure
        Pore pressure u on the plane, in kPa. Shaking does not change it.
    support
        A stress p that acts up the plane, as from piles or anchors, in kPa.
    """

    slope_angle: float
    overburden: float
    cohesion: float = 0.0
    friction_angle: float = 0.0
    pore_pressure: float = 0.0
    support: float = 0.0

    def __post_init__(self) -> None:
        for name in "slope_angle", "friction_angle":
            object.__setattr__(self, name, _angle(name, getattr(self, name)))
        for name in "cohesion", "pore_pressure", "support":
            object.__setattr__(self, name, within(name, getattr(self, name), 0, unit="kPa"))
        object.__setattr__(self, "overburden", positive("overburden", self.overburden))
        if self.effective_stress < 0:
            raise StaticallyUnstable(
                f"pore_pressure is {self.pore_pressure:g} kPa, which lifts the mass off the plane; "
                f"give at most the normal stress, {self._normal:.4g} kPa."
            )
        angles = self.slope_angle, self.friction_angle
        if min(angles) > 0 and max(angles) < math.pi / 2:
            warn(
                f"slope_angle is {angles[0]:g} and friction_angle is {angles[1]:g}. "
                "Check that they are in degrees, not radians."
            )

    @property
    def _shear(self) -> float:
        """The overburden resolved along the plane."""
        return self.overburden * math.sin(math.radians(self.slope_angle))

    @property
    def _normal(self) -> float:
        """The overburden resolved across the plane."""
        return self.overburden * math.cos(math.radians(self.slope_angle))

    @property
    def _friction(self) -> float:
        return math.tan(math.radians(self.friction_angle))

    @property
    def _strength(self) -> float:
        return self.cohesion + self.effective_stress * self._friction

    @property
    def effective_stress(self) -> float:
        """Effective normal stress at rest, σ′ = w cos β − u, in kPa."""
        return self._normal - self.pore_pressure

    @property
    def factor_of_safety(self) -> float:
        """Static factor of safety, F = (R + p) / (w sin β). It is infinite on level ground."""
        if self._shear == 0:
            return math.inf
        return (self._strength + self.support) / self._shear

    @property
    def ky(self) -> float:
        """Horizontal yield coefficient in g, (R + p − w sin β) / (w cos β + w sin β tan φ).

        It is negative when the slope is statically unstable.
        """
        shear, normal = self._shear, self._normal
        return (self._strength + self.support - shear) / (normal + shear * self._friction)

    @property
    def ky_upslope(self) -> float | None:
        """Upslope yield coefficient in g, (R − p + w sin β) / (w cos β − w sin β tan φ).

        It is None when φ + β reaches 90°, since no horizontal force then moves the mass uphill.
        """
        if self.slope_angle + self.friction_angle >= 90:
            return None
        shear, normal = self._shear, self._normal
        return (self._strength - self.support + shear) / (normal - shear * self._friction)

    @property
    def ky_parallel(self) -> float:
        """Yield coefficient in g for shaking parallel to the plane, (F − 1) sin β.

        This is the critical acceleration of Newmark (1965) and of regional hazard maps.
        Multiply it by `units.g` for m/s².
        """
        return (self._strength + self.support - self._shear) / self.overburden

    @overload
    def along_plane(self, displacement: float) -> float: ...

    @overload
    def along_plane(self, displacement: ArrayLike) -> Array: ...

    def along_plane(self, displacement: ArrayLike) -> float | Array:
        """Convert the displacement d of a Newmark analysis to slip along the plane, both in m.

        The analysis integrates the horizontal excess acceleration, d̈ = g (a − ky). The mass
        moves down the plane by s = d cos(φ − β) / cos φ, of which s cos β is horizontal and
        s sin β is settlement. This is exact for downslope sliding, and for two-way sliding
        when φ = 0.
        """
        shear, normal = self._shear, self._normal
        slip = array("displacement", displacement, ndim=None)
        slip = slip * (normal + shear * self._friction) / self.overburden
        return slip if slip.ndim else float(slip)

    def strength_ratio(self, ky: KyLike | None = None, *, frictional: bool = False) -> float:
        """Find the strength, over the effective normal stress, that a yield coefficient implies.

        Sc = (w sin β + ky w cos β − p) / σ′, which is Su / σ′ for an undrained block (equation
        7-4 of Meehan's dissertation, Virginia Tech).

        Parameters
        ----------
        ky
            In g, as from a back-analysis. By default it is the plane's own.
        frictional
            Whether the inertial force also takes ky w sin β from σ′. The ratio is then tan φ of a
            block held by friction alone.
        """
        if ky is None:
            ky = self.ky
        elif isinstance(ky, YieldCurve | HasKy):
            ky = constant_ky(ky)
        else:
            ky = number("ky", ky)  # zero or less has a strength ratio too
        shear, normal = self._shear, self._normal
        stress = self.effective_stress
        if frictional:
            stress -= ky * shear
        if stress <= 0:
            raise InputError(
                f"With ky of {ky:g} g no effective stress is left on the plane, so there is no "
                "strength ratio; lower ky or the pore pressure."
            )
        return (shear + ky * normal - self.support) / stress

    def _as_ky(self) -> float:
        return self.ky

    def _summary(self) -> tuple[str, dict[str, str]]:
        upslope = self.ky_upslope
        return f"Sliding plane at {self.slope_angle:g}°", {
            "Factor of safety": f"{self.factor_of_safety:.3f}",
            "ky": f"{self.ky:z.4f} g" + (" (statically unstable)" if self.ky <= 0 else ""),
            "ky upslope": "never slides upslope" if upslope is None else f"{upslope:.4f} g",
            "Slip along the plane": f"{self.along_plane(1.0):.3f} × Newmark displacement",
        }


def undrained_block(
    slope_angle: float,
    undrained_strength: float,
    weight: float,
    area: float,
    *,
    g_level: float = 1.0,
    pore_pressure: float = 0.0,
) -> Plane:
    """Make a block whose base has a fixed shear strength.

    ky = (Su A − W N sin β) / (W N cos β), and upslope the minus becomes a plus
    (equations 7-2 and 7-3 of Meehan's dissertation, Virginia Tech).

    Parameters
    ----------
    slope_angle
        Dip β of the plane, in degrees.
    undrained_strength
        Su, in kPa.
    weight
        Weight W of the block at 1 g, in kN.
    area
        Contact area A, in m².
    g_level
        Centrifuge scale factor N. The yield coefficients are at prototype scale, so analyse
        the prototype record (accelerations ÷ N, times × N) and divide the slip by N to compare
        it with the model's.
    pore_pressure
        Initial pore pressure on the plane, in kPa. It changes the strength ratio but not ky.

    Examples
    --------
    >>> round(undrained_block(10, undrained_strength=30, weight=100, area=1).ky, 4)
    0.1283
    """
    load = positive("weight", weight) * positive("g_level", g_level)
    strength = within("undrained_strength", undrained_strength, 0, unit="kPa")
    return Plane(slope_angle, load / positive("area", area), strength, pore_pressure=pore_pressure)


def frictional_block(slope_angle: float, friction_angle: float) -> Plane:
    """Make a dry block held by friction alone, with both angles in degrees.

    F = tan φ / tan β, ky = tan(φ − β) and, upslope, tan(φ + β). Its weight does not matter.

    Examples
    --------
    >>> block = frictional_block(slope_angle=28, friction_angle=40)
    >>> round(block.factor_of_safety, 3), round(block.ky, 4)
    (1.578, 0.2126)
    """
    return Plane(slope_angle, 1.0, friction_angle=friction_angle)


def infinite_slope(
    slope_angle: float,
    friction_angle: float,
    *,
    depth: float,
    unit_weight: float,
    cohesion: float = 0.0,
    pore_pressure: float = 0.0,
    water_height: float = 0.0,
    support: float = 0.0,
) -> Plane:
    """Make a long slope that slides on a plane parallel to its face.

    ky = [c + (γ z cos²β − u) tan φ − γ z sin β cos β + p] / [γ z cos β (cos β + sin β tan φ)]

    Parameters
    ----------
    slope_angle, friction_angle
        β and φ, in degrees.
    depth
        Depth z of the plane, measured vertically, in m.
    unit_weight
        Total unit weight γ, in kN/m³.
    cohesion
        c, in kPa.
    pore_pressure
        u on the plane, in kPa.
    water_height
        Instead of `pore_pressure`, the vertical height h in m of the water table above the
        plane. Seepage is parallel to the slope, so u = 9.81 h cos²β.
    support
        An extra resisting stress p along the plane, as from piles, in kPa.

    Examples
    --------
    >>> slope = infinite_slope(25, 32, depth=3, unit_weight=19, cohesion=5, water_height=1)
    >>> round(slope.factor_of_safety, 3), round(slope.ky, 3)
    (1.338, 0.122)
    """
    cosine = math.cos(math.radians(_angle("slope_angle", slope_angle)))
    depth = positive("depth", depth)
    unit_weight = positive("unit_weight", unit_weight)
    if not LIKELY_UNIT_WEIGHTS[0] <= unit_weight <= LIKELY_UNIT_WEIGHTS[1]:
        warn(
            f"unit_weight is {unit_weight:g}, which is unlike any soil. Check that it is in "
            f"kN/m³ (120 pcf is {120 * units.pcf:.1f} kN/m³)."
        )
    water_height = within("water_height", water_height, 0, depth, "m above the plane")
    if water_height > 0:
        if pore_pressure:
            raise InputError(
                f"pore_pressure is {pore_pressure!r} and water_height is {water_height:g}; "
                "give only one of them."
            )
        pore_pressure = WATER_UNIT_WEIGHT * water_height * cosine**2
    overburden = unit_weight * depth * cosine
    return Plane(slope_angle, overburden, cohesion, friction_angle, pore_pressure, support)
