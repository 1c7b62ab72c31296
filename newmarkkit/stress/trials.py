"""The stresses that act on trial slip surfaces, and the static factor of safety that they give."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from itertools import product
from typing import Any

import numpy as np
import pandas as pd
import scipy
from numpy.typing import ArrayLike

from newmarkkit._checks import Array, array, within
from newmarkkit._display import Summarised, plotter
from newmarkkit.errors import InputError, warn
from newmarkkit.slope.section.section import Section
from newmarkkit.slope.slices.slicing import cut
from newmarkkit.slope.slices.surfaces import Circle, Surface
from newmarkkit.slope.slices.tracing import Traces
from newmarkkit.stress.model import Model, check_model

PIECES = 200
MOST_IMBALANCE = 0.01
CARRIED = ("x", "y", "sin", "cos", "length", "cohesion", "friction", "pore_pressure", "weight")


def trial_circles(
    section: Section, heads: ArrayLike, toes: ArrayLike, bulges: ArrayLike = (0.5, 0.7, 0.9)
) -> list[Circle]:
    """Return a circle for every combination of a head, a toe and a bulge.

    Parameters
    ----------
    section
        Whose ground the circles cut.
    heads, toes
        The x in m at which circles enter the ground and come out of it. At a vertical face, a
        circle passes through the foot.
    bulges
        The angle of each arc, as a fraction of the angle that would make it vertical at its
        higher end. Near zero it is almost a plane.
    """
    ends = {"heads": heads, "toes": toes, "bulges": bulges}
    values = {name: array(name, given, ndim=None).ravel() for name, given in ends.items()}
    for name, given in values.items():
        limits = (0.01, 0.99) if name == "bulges" else section.ground[[0, -1], 0]
        for value in given:
            within(name, value, *limits)
    if both := set(values["heads"]) & set(values["toes"]):
        raise InputError(f"heads and toes both hold {both.pop():g}; keep the two ends apart.")

    def on_ground(x: float) -> complex:
        corners = section._lines[0][np.abs(section._lines[0][:, 0] - x) < 1e-5 * section._size]
        if corners.size:
            return complex(*corners[corners[:, 1].argmin()])
        return complex(x, float(section.elevation(x)))

    circles = []
    for head, toe, bulge in product(*values.values()):
        left, right = map(on_ground, sorted([head, toe]))
        half = (right - left) / 2
        angle = bulge * (np.pi / 2 - abs(np.angle(half)))
        centre = left + half * (1 + 1j / np.tan(angle))
        circles.append(Circle(centre.real, centre.imag, abs(half) / np.sin(angle)))
    return circles


def as_surfaces(surfaces: Surface | Iterable[Surface]) -> tuple[Surface, ...]:
    """Return one or many surfaces as a tuple of at least one."""
    found = tuple(surfaces) if isinstance(surfaces, Iterable) else (surfaces,)
    if not found:
        raise InputError("surfaces is empty; give at least one, such as from trial_circles.")
    for surface in found:
        if not isinstance(surface, Surface):
            raise InputError(f"surfaces holds {surface!r:.60}; give Circles and Polylines.")
    return found


def _graded(section: Section, surface: Surface) -> Traces:
    """Trace a surface in pieces that shrink towards its ends, where the stress may be singular."""
    traces = surface._traces(section, PIECES)
    left, right = traces.x[0, [0, -1]]
    near = (right - left) / PIECES * 0.6 ** np.arange(-2.5, 10)
    x = np.sort([*traces.x[0], *(left + near), *(right - near)])
    y, middle = (
        np.maximum(surface._shapes().elevation(at[None]), section.base)
        for at in (x, (x[1:] + x[:-1]) / 2)
    )
    return replace(traces, x=x[None], y=y, middle=middle)


class Bases:
    """The short straight pieces of several surfaces, one after another and each from its head."""

    def __init__(self, model: Model, surfaces: Sequence[Surface], first: int = 0) -> None:
        section, parts, loads = model.section, [], []
        for position, surface in enumerate(surfaces, first):
            try:
                slices = cut(section, _graded(section, surface))
            except InputError as error:
                raise InputError(f"surfaces[{position}]: {error}") from None
            rows = np.broadcast_arrays(slices.direction, *(getattr(slices, n) for n in CARRIED))
            parts.append(np.array(rows)[:, slices.length > 0])
            loads.append(complex(slices.forward.sum(), -slices.down.sum()))
        direction, x, y, sin, cos, length, cohesion, friction, pore, weight = np.hstack(parts)
        starts = np.cumsum([0, *(part.shape[1] for part in parts)])
        totals = scipy.sparse.csr_array((length, np.arange(length.size), starts))

        # A piece along a boundary reads its stress from just inside the mass.
        x, inside = direction * x, y + 1e-6 * model.element_size
        xx, yy, xy = model._stress_rows(np.column_stack([x, inside]))
        # The normal into the mass is (d sin α, cos α), and the slip is along (d cos α, −sin α).
        both, skew = sin * cos, direction * (cos**2 - sin**2)
        shear = (xx - yy).multiply(both[:, None]) + xy.multiply(skew[:, None])
        sx, sy, sxy = (rows @ model._settlement for rows in (xx, yy, xy))
        normal = section.pore_pressure(x, inside)
        normal -= sx * sin**2 + sy * cos**2 + 2 * direction * sxy * both
        strength = cohesion + np.maximum(normal - pore, 0) * friction

        static_shear = shear @ model._settlement
        # Forces are complex here: towards the toe, plus i times upward.
        support = totals @ ((1j * normal - static_shear) * (cos - 1j * sin))

        self.pieces = {
            "x_m": x,
            "y_m": y,
            "length_m": length,
            "dip_deg": np.degrees(np.arctan2(sin, cos)),
            "normal_kpa": normal,
            "pore_pressure_kpa": pore,
            "shear_kpa": static_shear,
            "strength_kpa": strength,
        }
        self.direction = direction[starts[:-1]]
        self.mobiliser = totals @ shear  # takes nodal displacements to Σ τ l, a row a surface
        self.weight = np.add.reduceat(weight, starts[:-1])
        self.strength, self.shear = totals @ strength, totals @ static_shear
        self.imbalance = np.abs(support + loads) / np.abs(loads)

    def table(self, first: int = 0) -> pd.DataFrame:
        """Return the static results, a row for each surface."""
        columns = {
            "factor_of_safety": safety(self.strength, self.shear),
            "yield_acceleration_g": (self.strength - self.shear) / self.weight,
            "weight_kn_m": self.weight,
            "strength_kn_m": self.strength,
            "shear_kn_m": self.shear,
            "imbalance": self.imbalance,
        }
        return pd.DataFrame(columns, pd.RangeIndex(first, first + self.weight.size, name="surface"))


def balance_doubts(table: pd.DataFrame) -> list[str]:
    """Say if the mesh is too coarse for the critical surface, the first of the table."""
    imbalance = table.imbalance.iloc[0]
    if imbalance <= MOST_IMBALANCE:
        return []
    return [
        f"The stresses on the critical surface, surfaces[{table.index[0]}], balance the load "
        f"above it only within {imbalance:.1%}. Halve element_size and compare the results."
    ]


def safety(strength: Array | float, shear: Array) -> Array:
    """Return F against downslope slip, which is infinite where the shear acts upslope."""
    return np.divide(strength, shear, out=np.full(shear.shape, np.inf), where=shear > 0)


def tractions(model: Model, surface: Surface) -> pd.DataFrame:
    """Return the static stresses along a surface, a row for each short piece from head to toe.

    `normal_kpa` is total and positive in compression. `shear_kpa` is positive where it resists
    sliding, and `dip_deg` where the piece falls towards the toe. The strength is
    c + (σn − u) tan φ, with no friction where σn − u is tensile.
    """
    if not isinstance(surface, Surface):
        raise InputError(f"surface is {surface!r:.60}; give one Circle or Polyline.")
    return pd.DataFrame(Bases(check_model(model), [surface]).pieces)


@dataclass(frozen=True, eq=False, repr=False)
class StaticSafety(Summarised):
    """Trial surfaces under static finite-element stresses, from `static_safety`.

    Attributes
    ----------
    model, surfaces
        As given.
    table
        A row for each surface, the lowest factor of safety first, indexed by its position in
        `surfaces`. Forces are per metre run. `imbalance` is the fraction of the load on the mass
        that its tractions fail to balance: a measure of the mesh's error.
    """

    model: Model
    surfaces: tuple[Surface, ...]
    table: pd.DataFrame

    @property
    def value(self) -> float:
        """The lowest static factor of safety."""
        return float(self.table.factor_of_safety.min())

    @property
    def doubts(self) -> tuple[str, ...]:
        """Why the result may be wrong; empty if the mesh is fine enough."""
        return tuple(balance_doubts(self.table))

    def plot(self) -> Any:
        """Draw the surfaces on the section, coloured by their factor of safety."""
        return plotter("stress.plot_static")(self)

    def _summary(self) -> tuple[str, dict[str, str]]:
        lowest = self.table.factor_of_safety.idxmin()
        return "Static safety from finite-element stresses", {
            "Trial surfaces": f"{len(self.surfaces):,}",
            "Lowest factor of safety": f"{self.value:.3f}",
            "On surface": f"{lowest}: {self.surfaces[lowest]._text()}",
        }


def static_safety(model: Model, surfaces: Surface | Iterable[Surface]) -> StaticSafety:
    """Find each surface's static factor of safety from finite-element stresses.

    F = Σ [c + (σn − u) tan φ] l / Σ τ l, summed over pieces of length l. Stresses come from the
    elastic field, so no assumption about forces between slices is needed. They are not those of
    a slope at failure, and F can be above Spencer's on a steep face: compare the two.

    Parameters
    ----------
    model
        From `elastic_model`.
    surfaces
        Circles and polylines, such as from `trial_circles`.
    """
    surfaces = as_surfaces(surfaces)
    table = Bases(check_model(model), surfaces).table()
    table = table.sort_values("factor_of_safety", kind="stable")
    result = StaticSafety(model, surfaces, table)
    if result.doubts:
        warn(" ".join(result.doubts))
    return result
