"""The stresses that act on trial slip surfaces, and the static factor of safety that they give."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from itertools import product
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
import scipy
from numpy.typing import ArrayLike, NDArray

from newmarkkit._checks import Array, array, within
from newmarkkit._display import Summarised, plotter
from newmarkkit.errors import InputError, warn
from newmarkkit.slope.section.section import Section
from newmarkkit.slope.slices.slicing import Slices, cut
from newmarkkit.slope.slices.surfaces import Circle, Polyline, Surface
from newmarkkit.slope.slices.tracing import Traces, above_floor, midpoints
from newmarkkit.stress.model import Model, check_model

if TYPE_CHECKING:
    from newmarkkit.plots.chart import Chart

PIECES = 200
MOST_IMBALANCE = 0.01
# Extra cuts towards each end of a surface, in widths of a piece.
END_CUTS = 0.6 ** np.arange(-2.5, 10)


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
    if not isinstance(section, Section):
        raise InputError(f"section is a {type(section).__name__}; give an nk.slope.Section.")
    left_side, right_side = section.ground[[0, -1], 0]
    heads = _all_within("heads", heads, left_side, right_side)
    toes = _all_within("toes", toes, left_side, right_side)
    bulges = _all_within("bulges", bulges, 0.01, 0.99)
    if both := set(heads) & set(toes):
        raise InputError(f"heads and toes both hold {both.pop():g}; keep the two ends apart.")

    # Points are complex numbers here, so that multiplying by 1j turns a quarter circle.
    def on_ground(x: float) -> complex:
        ground = section._interior.ground
        corners = ground[np.abs(ground[:, 0] - x) < 1e-5 * section._size]
        if corners.size:
            return complex(*corners[corners[:, 1].argmin()])
        return complex(x, float(section.elevation(x)))

    circles = []
    for head, toe, bulge in product(heads, toes, bulges):
        left, right = map(on_ground, sorted([head, toe]))
        half = (right - left) / 2
        angle = bulge * (np.pi / 2 - abs(np.angle(half)))
        centre = left + half * (1 + 1j / np.tan(angle))
        circles.append(Circle(centre.real, centre.imag, abs(half) / np.sin(angle)))
    return circles


def _all_within(name: str, values: ArrayLike, low: float, high: float) -> list[float]:
    return [within(name, value, low, high) for value in array(name, values, ndim=None).ravel()]


def as_surfaces(
    surfaces: Circle | Polyline | Iterable[Circle | Polyline],
) -> tuple[Circle | Polyline, ...]:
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
    near = (right - left) / PIECES * END_CUTS
    x = np.sort([*traces.x[0], *(left + near), *(right - near)])[None]
    y = above_floor(section, surface._shapes(), x)
    middle = above_floor(section, surface._shapes(), midpoints(x))
    return replace(traces, x=x, y=y, middle=middle)


def _sliced(section: Section, surface: Surface, position: int) -> Slices:
    """Slice a surface, and name it in any error by its position among the surfaces."""
    try:
        slices = cut(section, _graded(section, surface))
    except InputError as error:
        raise InputError(f"surfaces[{position}]: {error}") from None
    in_rock = section._interior.soils.is_impenetrable[slices.region]
    if slices.length[in_rock].sum() > 1e-4 * slices.length.sum():
        raise InputError(f"surfaces[{position}] cuts impenetrable rock; move it, or leave it out.")
    return slices


class Bases:
    """The short straight pieces of several surfaces, one after another and each from its head."""

    def __init__(self, model: Model, surfaces: Sequence[Surface], first: int = 0) -> None:
        section = model.section
        soils = section._interior.soils
        masses = [_sliced(section, one, position) for position, one in enumerate(surfaces, first)]

        def joined(name: str) -> NDArray[Any]:
            return np.concatenate([getattr(mass, name)[mass.length > 0] for mass in masses])

        counts = [np.count_nonzero(mass.length > 0) for mass in masses]
        starts = np.cumsum([0, *counts])
        self.direction = np.array([mass.direction.item() for mass in masses])
        direction = np.repeat(self.direction, counts)
        x, y = direction * joined("x"), joined("y")
        sin, cos = joined("sin"), joined("cos")
        length = joined("length")
        region = joined("region")
        pore = joined("pore_pressure")
        # A product with this sums a stress along each surface.
        totals = scipy.sparse.csr_array((length, np.arange(length.size), starts))

        # A piece along a boundary reads its stress from just inside the mass.
        inside = y + 1e-6 * model.element_size
        xx, yy, xy = model._stress_rows(np.column_stack([x, inside]))
        # The normal into the mass is (d sin α, cos α), and the slip is along (d cos α, −sin α).
        both = sin * cos
        skew = direction * (cos**2 - sin**2)
        shear = (xx - yy).multiply(both[:, None]) + xy.multiply(skew[:, None])
        sx, sy, sxy = (rows @ model._settlement for rows in (xx, yy, xy))
        normal = section.pore_pressure(x, inside)
        normal -= sx * sin**2 + sy * cos**2 + 2 * direction * sxy * both
        strength = joined("cohesion") + soils.frictional_strength(region, normal - pore)

        static_shear = shear @ model._settlement
        undrained = soils.undrained_strength(region, normal - pore, np.abs(static_shear))
        shaken_strength = np.where(soils.is_two_stage[region], undrained, strength)
        # Forces are complex here: towards the toe, plus i times upward.
        loads = np.array([complex(mass.forward.sum(), -mass.down.sum()) for mass in masses])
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
        self.mobiliser = totals @ shear  # takes nodal displacements to Σ τ l, a row a surface
        self.weight = np.add.reduceat(joined("weight"), starts[:-1])
        self.strength = totals @ strength
        self.shaken_strength = totals @ shaken_strength  # it differs only in two-stage soils
        self.shear = totals @ static_shear
        self.imbalance = np.abs(support + loads) / np.abs(loads)

    def table(self, first: int = 0) -> pd.DataFrame:
        """Return the static results, a row for each surface."""
        columns = {
            "factor_of_safety": safety(self.strength, self.shear),
            "yield_acceleration_g": (self.shaken_strength - self.shear) / self.weight,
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


def tractions(model: Model, surface: Circle | Polyline) -> pd.DataFrame:
    """Return the static stresses along a surface, a row for each short piece from head to toe.

    `normal_kpa` is total and positive in compression. `shear_kpa` is positive where it resists
    sliding, and `dip_deg` where the piece falls towards the toe. The strength is
    c + (σn − u) tan φ or the soil's own curve, with no friction where σn − u is tensile.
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
    surfaces: tuple[Circle | Polyline, ...]
    table: pd.DataFrame

    @property
    def value(self) -> float:
        """The lowest static factor of safety."""
        return float(self.table.factor_of_safety.min())

    @property
    def doubts(self) -> tuple[str, ...]:
        """Why the result may be wrong; empty if the mesh is fine enough."""
        return tuple(balance_doubts(self.table))

    def plot(self) -> Chart:
        """Draw the surfaces on the section, coloured by their factor of safety."""
        return plotter("stress.plot_static")(self)

    def _summary(self) -> tuple[str, dict[str, str]]:
        lowest = self.table.factor_of_safety.idxmin()
        rows = {
            "Trial surfaces": f"{len(self.surfaces):,}",
            "Lowest factor of safety": f"{self.value:.3f}",
            "On surface": f"{lowest}: {self.surfaces[lowest]._text()}",
        }
        if self.doubts:
            rows["Doubts"] = " ".join(self.doubts)
        return "Static safety from finite-element stresses", rows


def static_safety(
    model: Model, surfaces: Circle | Polyline | Iterable[Circle | Polyline]
) -> StaticSafety:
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
