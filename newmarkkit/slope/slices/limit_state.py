"""The result of a limit-equilibrium analysis."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from newmarkkit._checks import Array
from newmarkkit._display import Summarised, plotter
from newmarkkit.errors import InputError
from newmarkkit.slope.section.section import Section
from newmarkkit.slope.slices.equilibrium import METHODS, RIGOROUS, Balance, Shaking
from newmarkkit.slope.slices.forces import pull
from newmarkkit.slope.slices.slicing import Slices
from newmarkkit.slope.slices.surfaces import Circle, Polyline
from newmarkkit.slope.slices.survey import roughness
from newmarkkit.slope.slices.tracing import Traces

if TYPE_CHECKING:
    from newmarkkit.plots.chart import Chart

THIN_SKIN = 0.01  # the depth of a mass as a share of its length
AT_LEAST_DEPTH = 1.05  # a mass within this factor of the least depth was held back by it


@dataclass(frozen=True, eq=False, repr=False)
class LimitState(Summarised):
    """A mass in limiting equilibrium, as `factor_of_safety` and `yield_coefficient` return it.

    Attributes
    ----------
    section, surface, method
        What was analysed, and how. After a search, `surface` is the critical one.
    doubts
        Every reason to doubt the result, each of which was also given as a warning.
    min_depth
        The least depth in m of the masses that a search considered; None for a given surface.
    head, toe
        The ranges of x in m to which a search was limited, or None.
    """

    section: Section
    surface: Circle | Polyline
    method: str
    doubts: tuple[str, ...]
    _shaking: Shaking
    _traces: Traces
    _slices: Slices
    _balance: Balance
    min_depth: float | None = None
    head: tuple[float, float] | None = None
    toe: tuple[float, float] | None = None

    @property
    def value(self) -> float:
        """The factor of safety, or the yield coefficient in g, whichever was asked for."""
        return float(self._balance.value[0])

    @property
    def kh(self) -> float:
        """The horizontal seismic coefficient that acts on the mass, in g."""
        return self.value if self._kh is None else self._kh

    @property
    def kv(self) -> float:
        """The vertical seismic coefficient that acts on the mass, in g and positive downward."""
        return self._shaking.kv + self._shaking.kv_ratio * self.kh

    @property
    def interslice_ratio(self) -> float | None:
        """λ in X = λ f E; None if the method, or this surface, has no need of it."""
        ratio = float(self._balance.ratio[0])
        return None if np.isnan(ratio) else ratio

    @property
    def weight(self) -> float:
        """Weight of the sliding soil, in kN per metre run."""
        return float(self._slices.weight.sum())

    @property
    def depth(self) -> float:
        """Greatest vertical thickness of the mass in m, which is the H of Ts = 4 H / Vs."""
        x, y = self._traces.x[0], self._traces.y[0]
        return float((self.section.elevation(x) - y).max())

    @property
    def direction(self) -> int:
        """The way that the mass slides, +1 towards increasing x and −1 towards decreasing x."""
        return int(self._traces.direction[0, 0])

    @property
    def outline(self) -> Array:
        """(x, y) points in m around the mass, along its base and then back along the ground."""
        x, y = self._traces.x[0], self._traces.y[0]
        return np.column_stack([np.r_[x, x[::-1]], np.r_[y, self.section.elevation(x[::-1])]])

    @property
    def slices(self) -> pd.DataFrame:
        """One row for each slice, from the head to the toe. Forces are per metre run.

        x and y are the middle of the base, whose angle is positive where it dips towards the toe.
        The normal force is total, and the shear force is the part of the strength that is
        mobilised. Interslice forces act on the toe side, and are positive in compression.
        c and φ are those that were used: the tangent to a curved envelope, or a two-stage su.
        """
        slices = self._slices
        balance = self._balance
        columns = {
            "x_m": slices.x * slices.direction,
            "y_m": slices.y,
            "width_m": slices.length * slices.cos,
            "height_m": slices.height,
            "base_angle_deg": np.degrees(np.arctan2(slices.sin, slices.cos)),
            "base_length_m": slices.length,
            "soil": np.array(self.section._names())[slices.region],
            "cohesion_kpa": slices.cohesion,
            "friction_angle_deg": np.degrees(np.arctan(slices.friction)),
            "pore_pressure_kpa": slices.pore_pressure,
            "weight_kn_m": slices.weight,
            "normal_kn_m": balance.normal,
            "shear_kn_m": balance.strength / (1.0 if self._kh is None else self.value),
            "interslice_normal_kn_m": balance.thrust + slices.confinement,
            "interslice_shear_kn_m": balance.shear,
        }
        table = pd.DataFrame({name: values[slices.length > 0] for name, values in columns.items()})
        return table.set_axis(pd.RangeIndex(1, len(table) + 1, name="slice"))

    @property
    def crossings(self) -> pd.DataFrame:
        """One row for each line of reinforcement that holds the mass, by its position in the list.

        `base_angle_deg` is the dip of the surface there, 90 in a tension crack. `angle_deg` is
        the angle between the line and the surface, so a slip d stretches it by d cos(angle).
        The force is what the length behind the surface can develop, before any division by F.
        """
        slices = self._slices
        is_real = slices.length > 0
        dips = np.arctan2(slices.sin, slices.cos)[is_real]
        rows = {}
        for index, line in enumerate(self.section.reinforcement):
            # A line that pulls with no force yet, as before it stretches, still holds the mass.
            unit_pull = pull(self.section, self._traces, replace(line, force=1.0))
            x, y, forward, up = (float(column[0, 0]) for column in unit_pull)
            share = np.hypot(forward, up)
            if share == 0:
                continue
            dip = float(np.interp(self.direction * x, slices.x[is_real], dips))
            surface_y = np.interp(x, self._traces.x[0], self._traces.y[0])
            if y > surface_y + self.section._interior.lean:
                dip = np.pi / 2
            angle = np.arccos(np.clip((up * np.sin(dip) - forward * np.cos(dip)) / share, -1, 1))
            rows[index] = [x, y, np.degrees(dip), np.degrees(angle), share * line.force]
        columns = ["x_m", "y_m", "base_angle_deg", "angle_deg", "force_kn_m"]
        table = pd.DataFrame(list(rows.values()), list(rows), columns, dtype=float)
        return table.rename_axis("reinforcement")

    def plot(self, unit: str = "m") -> Chart:
        """Draw the section with the sliding mass and its slices, in "m" or "ft"."""
        return plotter("section.plot_limit_state")(self, unit)

    @property
    def _kh(self) -> float | None:
        """The kh that was given, or None if the result is a yield coefficient."""
        return self._shaking.kh

    def _headline(self) -> str:
        if self._kh is None:
            text = f"ky = {self.value:.3f} g"
        elif self.kh:
            text = f"F = {self.value:.3f} at kh = {self.kh:g} g"
        else:
            text = f"F = {self.value:.3f}"
        if self.kv:
            text += f" with kv = {self.kv:.3g} g"
        return text

    def _as_ky(self) -> float:
        if self._kh is not None:
            raise InputError(
                f"ky is the result of factor_of_safety (F = {self.value:.3f}), which is not a "
                "yield coefficient; give the result of yield_coefficient."
            )
        return self.value

    def _search_rows(self) -> dict[str, str]:
        rows = {"Least depth searched": f"{self.min_depth:.3g} m"}
        if noise := roughness(self.section.ground, self.section._interior.height):
            rows["Roughness of the ground"] = f"{noise:.2g} m"
        for name, limits in (("Head searched", self.head), ("Toe searched", self.toe)):
            if limits:
                rows[name] = f"x = {limits[0]:g} to {limits[1]:g} m"
        return rows

    def _summary(self) -> tuple[str, dict[str, str]]:
        searched = self.min_depth is not None
        rows = {
            "Result": self._headline(),
            "Critical surface" if searched else "Surface": self.surface._text(),
            "Weight": f"{float(f'{self.weight:.3g}'):,g} kN/m",
            "Depth": f"{self.depth:.3g} m",
        }
        if searched:
            rows |= self._search_rows()
        if self.interslice_ratio is not None:
            rows["Interslice λ"] = f"{self.interslice_ratio:z.2f}"
        elif self.method in RIGOROUS:
            rows["Interslice λ"] = "none; interslice forces do not affect this surface"
        if self._kh is not None and self.value < 1:
            rows["Verdict"] = "slides under this kh" if self.kh else "statically unstable"
        if searched and self.depth < THIN_SKIN * self._slices.length.sum():
            rows["Note"] = "a skin slide; set min_depth to look for a deeper one"
        elif self.min_depth and self.depth < AT_LEAST_DEPTH * self.min_depth:
            rows["Note"] = "as shallow as the search allowed; a smaller min_depth may give less"
        if self.doubts:
            rows["Doubts"] = " ".join(self.doubts)
        quantity = "Yield coefficient" if self._kh is None else "Factor of safety"
        return f"{quantity} by {METHODS[self.method]}", rows
