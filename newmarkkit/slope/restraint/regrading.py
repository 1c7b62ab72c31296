"""A long slope that flattens as it slips, with or without piles."""

from __future__ import annotations

import math
from dataclasses import KW_ONLY, dataclass, field, replace
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
import scipy
from numpy.typing import ArrayLike

from newmarkkit._checks import Array, array, positive, within
from newmarkkit._display import Summarised, plotter
from newmarkkit.errors import InputError, StaticallyUnstable
from newmarkkit.slope.plane import Plane, infinite_slope
from newmarkkit.slope.restraint.piles import PileResponse, PileRow
from newmarkkit.slope.yield_curve import YieldCurve

if TYPE_CHECKING:
    from newmarkkit.plots.chart import Chart

# Slips at which ky is tabulated, in slope heights. Steps of 4 % keep ky within about 1e-5 g.
SLIP_GRID = np.geomspace(2e-3, 20, 236)
TOLERANCE = {"rtol": 1e-11, "atol": 1e-13}


@dataclass(frozen=True, repr=False)
class RegradingSlope(Summarised):
    """A slope with a shallow slip plane, whose angle, friction and pile force follow its slip d.

    Equations 1 and 2 of Al-Defae & Knappett (2015) are::

        ky = [c + (γ z cos²β − u) tan φ − γ z sin β cos β + P cos β / (L S)]
             / [γ z cos²β + γ z sin β cos β tan φ]

        tan β′ = (H − δd sin β) / (H cot β + δd cos β)

    For small steps δd the second keeps H² cot β constant, so the whole model is one
    `yield_curve`. As in the paper, the Newmark displacement is taken as the slip along the face.

    Parameters
    ----------
    height
        H from toe to crest before any slip, in m.
    slope_angle
        β before any slip, in degrees.
    friction_angle
        φ in degrees: the peak value, if the soil softens.
    depth
        Vertical depth z of the slip plane, in m.
    unit_weight
        Total unit weight γ, in kN/m³.
    cohesion, pore_pressure
        c and u on the slip plane, in kPa. Neither changes with slip.
    piles
        The row that gives P and its spacing S. Its p-y curve uses the friction angle after
        softening and the unit weight γ − u / z, and ignores cohesion.
    length
        L, the length of slope in m that the row holds. By default, the whole face H / sin β.
    critical_friction_angle
        φ after softening, in degrees.
    softening_slip
        The two slips in m between which φ falls linearly from peak to critical state.
    regrading
        Whether the slope flattens. If False, β is fixed.

    Examples
    --------
    >>> slope = RegradingSlope(8, 28, 40, depth=0.5, unit_weight=16)
    >>> round(slope.yield_curve(0), 4)
    0.2126
    >>> slope.state(1.0)[["slope_angle_deg", "settlement_m"]].round(4).values.tolist()
    [[25.3497, 0.4485]]
    """

    height: float
    slope_angle: float
    friction_angle: float
    _: KW_ONLY
    depth: float
    unit_weight: float
    cohesion: float = 0.0
    pore_pressure: float = 0.0
    piles: PileRow | None = None
    length: float | None = None
    critical_friction_angle: float | None = None
    softening_slip: tuple[float, float] | None = None
    regrading: bool = True

    plane: Plane = field(init=False, compare=False)
    """The slope before any slip, with its factor of safety and ky."""

    pile_response: PileResponse | None = field(init=False, compare=False)
    """P against slip and the limit that governs it, if there are piles."""

    def __post_init__(self) -> None:
        positive("height", self.height)
        positive("slope_angle", self.slope_angle)
        if self.length is not None:
            positive("length", self.length)
        plane = infinite_slope(
            self.slope_angle,
            self.friction_angle,
            depth=self.depth,
            unit_weight=self.unit_weight,
            cohesion=self.cohesion,
            pore_pressure=self.pore_pressure,
        )
        self._check_softening()
        response = None
        if isinstance(self.piles, PileRow):
            response = self.piles.response(
                self.depth,
                self.unit_weight - self.pore_pressure / self.depth,
                float(self._friction_angle(np.array(math.inf))),
                submerged=self.pore_pressure > 0,
            )
        elif self.piles is not None:
            raise InputError(f"piles is {self.piles!r:.60}; give a PileRow, or None.")
        object.__setattr__(self, "plane", plane)
        object.__setattr__(self, "pile_response", response)

    @cached_property
    def yield_curve(self) -> YieldCurve:
        """The yield coefficient against slip, to twenty times the slope's height."""
        knots = [np.zeros(1), self.height * SLIP_GRID]
        if self.softening_slip is not None:
            knots.append(np.linspace(*self.softening_slip, 21))
        if self.pile_response:
            knots.append(self.pile_response._knots())
        slips = np.unique(np.concatenate(knots).round(12))
        ky = self.state(slips)["ky_g"].to_numpy()
        if ky.min() <= 0:
            worst = ky.argmin()
            raise StaticallyUnstable(
                f"ky is {ky[worst]:.3g} g at a slip of {slips[worst]:.3g} m, so the slope is "
                "statically unstable there and has no Newmark displacement. Lower slope_angle or "
                "pore_pressure, or raise the strength. Piles give no force until the soil slips."
            )
        return YieldCurve(slips, ky)

    def state(self, displacement: ArrayLike) -> pd.DataFrame:
        """Tabulate the slope at each net downslope slip in m.

        The columns are displacement_m, slope_angle_deg, settlement_m (of the crest),
        friction_angle_deg, pile_force_kn, bending_moment_knm (the largest in one pile) and ky_g.
        A net upslope slip leaves the slope as it started.
        """
        given = array("displacement", displacement, ndim=None).ravel()
        slips, order_given = np.unique(np.maximum(given, 0), return_inverse=True)
        angle, settlement = self._geometry(slips)
        friction = self._friction_angle(slips)
        cosine = np.cos(np.radians(angle))
        force = moment = support = np.zeros(slips.size)
        if self.piles and self.pile_response:
            force = self.pile_response(slips)
            moment = force * self.pile_response.moment_arm
            length = self.length or self.height / math.sin(math.radians(self.slope_angle))
            support = force * cosine / (length * self.piles.spacing)
        overburden = self.unit_weight * self.depth * cosine
        ky = [
            replace(self.plane, slope_angle=b, overburden=w, friction_angle=phi, support=p).ky
            for b, w, phi, p in zip(angle, overburden, friction, support, strict=True)
        ]
        columns = {
            "slope_angle_deg": angle,
            "settlement_m": settlement,
            "friction_angle_deg": friction,
            "pile_force_kn": force,
            "bending_moment_knm": moment,
            "ky_g": np.array(ky),
        }
        table = pd.DataFrame({name: values[order_given] for name, values in columns.items()})
        table.insert(0, "displacement_m", given)
        return table

    def plot(self, unit: str = "cm") -> Chart:
        """Draw ky against the first 2 m of slip, in "cm" or "in"."""
        return plotter("restraint.yield_curve_chart")(self.yield_curve, unit=unit)

    def _check_softening(self) -> None:
        if self.critical_friction_angle is None and self.softening_slip is None:
            return
        if self.critical_friction_angle is None or self.softening_slip is None:
            raise InputError(
                f"critical_friction_angle is {self.critical_friction_angle} and softening_slip is "
                f"{self.softening_slip}; give both for a soil that softens, or neither."
            )
        within("critical_friction_angle", self.critical_friction_angle, 0, self.friction_angle)
        slips = array("softening_slip", self.softening_slip).tolist()
        if len(slips) != 2 or not 0 <= slips[0] < slips[1]:
            raise InputError(
                f"softening_slip is {slips}; give two increasing slips in m, such as (0, 0.01)."
            )
        object.__setattr__(self, "softening_slip", tuple(slips))

    def _friction_angle(self, slips: Array) -> Array:
        if self.critical_friction_angle is None or self.softening_slip is None:
            return np.full(slips.shape, float(self.friction_angle))
        angles = [self.friction_angle, self.critical_friction_angle]
        return np.interp(slips, self.softening_slip, angles)

    def _geometry(self, slips: Array) -> tuple[Array, Array]:
        """Return β in degrees and the crest settlement in m at increasing slips."""
        beta = math.radians(self.slope_angle)
        if not self.regrading or slips[-1] == 0:
            return np.full(slips.size, float(self.slope_angle)), slips * math.sin(beta)
        area = self.height**2 / math.tan(beta)

        def angle(settlement: Array) -> Array:
            return np.arctan((self.height - settlement) ** 2 / area)

        settlement = scipy.integrate.solve_ivp(
            lambda _, s: np.sin(angle(s)), (0, slips[-1]), [0.0], "DOP853", slips, **TOLERANCE
        ).y[0]
        return np.degrees(angle(settlement)), settlement

    def _as_ky(self) -> YieldCurve:
        return self.yield_curve

    def _summary(self) -> tuple[str, dict[str, str]]:
        friction = f"{self.friction_angle:g}°"
        if self.critical_friction_angle is not None:
            friction += f", softening to {self.critical_friction_angle:g}°"
        rows = {
            "Friction angle": friction,
            "Static factor of safety": f"{self.plane.factor_of_safety:.3f}",
            "ky before any slip": f"{self.plane.ky:z.4f} g",
            "ky after 1 m of slip": f"{self.state(1.0).ky_g[0]:z.4f} g",
        }
        if self.pile_response:
            _, of_pile = self.pile_response._summary()
            for label in ("Largest force", "Largest bending moment", "Limited by"):
                rows[label] = of_pile[label]
        kind = "Piled" if self.piles else "Unreinforced"
        return f"{kind} slope, {self.height:g} m high at {self.slope_angle:g}°", rows
