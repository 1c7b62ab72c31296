"""The force that a row of piles takes up as soil slides past it."""

from __future__ import annotations

import math
from dataclasses import KW_ONLY, dataclass
from typing import TYPE_CHECKING, overload

import numpy as np
import scipy
from numpy.typing import ArrayLike

from newmarkkit._checks import Array, array, one_of, positive, within
from newmarkkit._display import Summarised, plotter
from newmarkkit.errors import InputError, warn
from newmarkkit.slope.restraint.py_curve import SandPYCurve

if TYPE_CHECKING:
    from newmarkkit.plots.chart import Chart

REDUCTIONS = ("integrated", "slip plane")
SATURATED = 20  # tanh of this is 1 to the last digit
LIKELY_PILE_MODULI = (1e5, 1e9)  # kPa, well either side of timber and steel
LEAST_LIKELY_SHEAR_MODULUS = 200  # kPa


@dataclass(frozen=True, repr=False)
class PileResponse(Summarised):
    """The force P on one pile against the slip ys of the soil around it.

    A soil spring in series with the elastic pile gives::

        ys = f P + (Pu / K) artanh(P / Pu),    P ≤ Mc / m

    `PileRow.response` makes one. Call it with slips in m to get P in kN.

    Attributes
    ----------
    soil_capacity
        Pu, the force in kN at which the sliding soil flows past the pile.
    soil_stiffness
        K, the initial stiffness of that soil in kN/m.
    flexibility
        f, the pile's deflection where P acts, in m per kN.
    moment_arm
        m, the largest bending moment per unit of P, in m.
    moment_capacity
        Mc in kN·m, or None for a pile that stays elastic.
    """

    soil_capacity: float
    soil_stiffness: float
    flexibility: float
    moment_arm: float
    moment_capacity: float | None = None

    @property
    def capacity(self) -> float:
        """The largest P in kN, the lesser of the soil's limit and the pile's."""
        if not self.moment_capacity:
            return self.soil_capacity
        return min(self.soil_capacity, self.moment_capacity / self.moment_arm)

    @property
    def limit(self) -> str:
        """The limit that governs, "soil yield" or "pile moment capacity"."""
        return "soil yield" if self.capacity == self.soil_capacity else "pile moment capacity"

    @overload
    def __call__(self, displacement: float) -> float: ...

    @overload
    def __call__(self, displacement: ArrayLike) -> Array: ...

    def __call__(self, displacement: ArrayLike) -> float | Array:
        """Return P in kN at each slip in m: a float for one, else an array."""
        slips = np.maximum(array("displacement", displacement, ndim=None), 0)
        pile, soil = self._yield_slips()
        reached = np.minimum(slips.ravel(), pile + SATURATED * soil)
        # In u = artanh(P / Pu) the slip is concave, so Newton's method climbs safely from zero.
        u = scipy.optimize.newton(
            lambda u: pile * np.tanh(u) + soil * u - reached,
            np.zeros(slips.size),
            lambda u: pile * (1 - np.tanh(u) ** 2) + soil,
        )
        force = np.minimum(self.soil_capacity * np.tanh(u), self.capacity).reshape(slips.shape)
        return force if slips.ndim else float(force)

    def plot(self, unit: str = "cm") -> Chart:
        """Sketch the model and draw P against slip, in "cm" or "in"."""
        return plotter("restraint.plot_pile_response")(self, unit)

    def _yield_slips(self) -> tuple[float, float]:
        """Return how far the pile and the soil spring would each move elastically under Pu."""
        return self.flexibility * self.soil_capacity, self.soil_capacity / self.soil_stiffness

    def _knots(self) -> Array:
        """Return slips between which P is nearly straight, the last where it stops rising."""
        pile, soil = self._yield_slips()
        end = math.atanh(min(self.capacity / self.soil_capacity, 1 - 1e-6))
        u = end * np.linspace(0, 1, 60) ** 1.5  # closer together where P bends most
        return pile * np.tanh(u) + soil * u

    def _summary(self) -> tuple[str, dict[str, str]]:
        return "Soil-pile interaction", {
            "Largest force": f"{self.capacity:.2f} kN",
            "Largest bending moment": f"{self.capacity * self.moment_arm:.2f} kN·m",
            "Limited by": self.limit,
            "Initial stiffness": f"{1 / (self.flexibility + 1 / self.soil_stiffness):.0f} kN/m",
        }


@dataclass(frozen=True, repr=False)
class PileRow(Summarised):
    """One row of vertical piles through a sliding layer of sand into stable ground.

    The model is that of Al-Defae & Knappett (2015): one p-y spring for the sliding layer, in
    series with an elastic pile below it. The elastic part here is Randolph's (1981) long pile.

    Parameters
    ----------
    width
        B, in m.
    spacing
        S, from centre to centre, in m.
    bending_stiffness
        EI in kN·m². 50 MN·m² is 50,000.
    shear_modulus
        G of the stable soil in kPa: the mean over the pile's active length, at the strain expected.
    moment_capacity
        In kN·m. The pile is ductile at this moment, and stays elastic if it is None.
    length
        Whole length in m. If given, it is checked against the length a long pile needs.
    reduction
        How the p-y curves of the sliding layer become one spring. "integrated" sums their capacity
        and stiffness over its depth. "slip plane" applies the curve at the slip plane to the whole
        depth, which gives two to three times the force.
    multiplier
        A factor from 0 to 1 on the spring, for piles close enough to shield each other.
    subgrade_modulus
        k of the p-y curve in kN/m³. By default it follows from the friction angle.
    homogeneity
        Randolph's ρc: 1 for uniform G, and 0.5 for G that grows from zero with depth.
    poisson_ratio
        Of the stable soil.

    Examples
    --------
    >>> piles = PileRow(width=0.5, spacing=2.35, bending_stiffness=50e3, shear_modulus=5000)
    >>> response = piles.response(depth=0.5, unit_weight=16, friction_angle=32)
    >>> round(response.capacity, 2), response.limit
    (4.02, 'soil yield')
    """

    width: float
    spacing: float
    bending_stiffness: float
    shear_modulus: float
    _: KW_ONLY
    moment_capacity: float | None = None
    length: float | None = None
    reduction: str = "integrated"
    multiplier: float = 1.0
    subgrade_modulus: float | None = None
    homogeneity: float = 1.0
    poisson_ratio: float = 0.3

    def __post_init__(self) -> None:
        for name in ("width", "spacing", "bending_stiffness", "shear_modulus", "multiplier"):
            positive(name, getattr(self, name))
        for name in ("moment_capacity", "length", "subgrade_modulus"):
            if getattr(self, name) is not None:
                positive(name, getattr(self, name))
        one_of("reduction", self.reduction, REDUCTIONS)
        within("multiplier", self.multiplier, 0, 1)
        within("homogeneity", self.homogeneity, 0.5, 1)
        within("poisson_ratio", self.poisson_ratio, 0, 0.5)
        if self.spacing < self.width:
            raise InputError(
                f"spacing is {self.spacing:g} m, less than the width of {self.width:g} m; "
                "give the distance from centre to centre."
            )
        if not LIKELY_PILE_MODULI[0] <= self._pile_modulus <= LIKELY_PILE_MODULI[1]:
            warn(
                f"bending_stiffness is {self.bending_stiffness:g}, which for this width means "
                f"E = {self._pile_modulus / 1e6:.3g} GPa. Check that it is in kN·m²."
            )
        elif self.shear_modulus < LEAST_LIKELY_SHEAR_MODULUS:
            warn(f"shear_modulus is {self.shear_modulus:g}; check that it is in kPa, not MPa.")

    @property
    def active_length(self) -> float:
        """Length below the slip plane that bends, lc = B (Ep / Gc)^(2/7), in m."""
        return self.width * (self._pile_modulus / self._soil_modulus) ** (2 / 7)

    def response(
        self, depth: float, unit_weight: float, friction_angle: float, *, submerged: bool = False
    ) -> PileResponse:
        """Return P against slip for a sliding layer `depth` m thick.

        `unit_weight` is effective, in kN/m³, and `friction_angle` is in degrees. `submerged`
        chooses the default subgrade modulus, as in `SandPYCurve`.
        """
        depth = positive("depth", depth)
        if self.length is not None:
            self._check_embedment(self.length - depth)
        curve = SandPYCurve(
            depth,
            self.width,
            unit_weight,
            friction_angle,
            subgrade_modulus=self.subgrade_modulus,
            submerged=submerged,
        )
        if self.reduction == "integrated":
            z = np.linspace(0, depth, 201)
            load = curve._capacity_at(z)
            capacity, moment = scipy.integrate.simpson([load, load * (depth - z)], x=z).tolist()
            stiffness = curve.stiffness * depth / 2
            height = moment / capacity
        else:
            capacity = curve.capacity * depth
            stiffness = curve.stiffness * depth
            height = depth / 2
        flexibility, moment_arm = self._bending(height)
        return PileResponse(
            self.multiplier * capacity,
            self.multiplier * stiffness,
            flexibility,
            moment_arm,
            self.moment_capacity,
        )

    @property
    def _pile_modulus(self) -> float:
        return self.bending_stiffness / (math.pi * self.width**4 / 64)

    @property
    def _soil_modulus(self) -> float:
        return self.shear_modulus * (1 + 0.75 * self.poisson_ratio)

    def _check_embedment(self, embedded: float) -> None:
        if embedded <= 0:
            raise InputError(
                f"length is {self.length:g} m, so the piles end within the sliding layer; "
                "lengthen them."
            )
        if embedded < self.active_length:
            warn(
                f"The piles reach {embedded:.2f} m below the slip plane, but a long pile needs "
                f"{self.active_length:.2f} m. They will be more flexible than modelled."
            )

    def _bending(self, height: float) -> tuple[float, float]:
        """Return the deflection and the largest moment per unit force `height` above the plane."""
        # The numbers 0.27, 0.30 and 0.80 are those of Randolph's (1981) fit.
        half = self.active_length / 2
        rho = self.homogeneity
        scale = (self._pile_modulus / self._soil_modulus) ** (1 / 7) / (rho * self._soil_modulus)
        sway = 0.27 * scale / half
        e = height / half
        embedded = sway + scale / half * (2 * 0.30 * e + 0.80 * math.sqrt(rho) * e**2)
        # The moment is that of the beam on springs which sways as much under shear alone.
        decay = (2 * self.bending_stiffness * sway) ** (-1 / 3)
        x = math.atan(1 / (1 + 2 * decay * height))
        arm = math.exp(-x) * (math.sin(x) / decay + height * (math.cos(x) + math.sin(x)))
        return embedded + height**3 / (3 * self.bending_stiffness), arm

    def _summary(self) -> tuple[str, dict[str, str]]:
        capacity = f"{self.moment_capacity:g} kN·m" if self.moment_capacity else "none (elastic)"
        return "Pile row", {
            "Width": f"{self.width:g} m",
            "Spacing": f"{self.spacing:g} m ({self.spacing / self.width:.2f} widths)",
            "Bending stiffness": f"{self.bending_stiffness:g} kN·m²",
            "Moment capacity": capacity,
            "Active length": f"{self.active_length:.2f} m",
            "p-y reduction": self.reduction,
        }
