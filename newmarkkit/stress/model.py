"""A section as a linear elastic body in plane strain, under its own weight."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
import scipy
from numpy.typing import ArrayLike

from newmarkkit import units
from newmarkkit._checks import Array, array, positive, within
from newmarkkit._display import Summarised, plotter
from newmarkkit.errors import InputError, warn
from newmarkkit.slope.section.section import Section
from newmarkkit.stress.mesh import (
    ROW_HEIGHT,
    Indices,
    Locator,
    base_line,
    contains,
    depth_of,
    mesh_section,
)
from newmarkkit.stress.modes import factorise, ritz_modes

if TYPE_CHECKING:
    from newmarkkit.plots.chart import Chart

ELEMENTS_PER_WAVE = 4
ELEMENTS_PER_HEIGHT = 8
USUAL_ELEMENTS = 6000
MOST_ELEMENTS = 100_000
USUAL_FREQUENCY = 10  # Hz, that the default mesh carries
LEAST_FREQUENCY = 5  # Hz, below which a mesh is too coarse
SLOWEST_LIKELY_VS = 20.0  # m/s


@dataclass(frozen=True, eq=False, repr=False)
class Model(Summarised):
    """A meshed section and its static stresses, from `elastic_model`.

    Attributes
    ----------
    section
        What was meshed.
    element_size
        Side of the larger triangles, in m.
    """

    section: Section
    element_size: float
    _basis: Any
    _lame: Array  # λ and G of each element, in kPa
    _stiffness: Any
    _mass: Any
    _settlement: Array  # the static displacement at every degree of freedom

    @property
    def nodes(self) -> Array:
        """The (x, y) of each corner of the mesh, in m."""
        return self._basis.mesh.p.T.copy()

    @property
    def elements(self) -> Indices:
        """The three rows of `nodes` that make each triangle."""
        return self._basis.mesh.t.T.copy()

    @cached_property
    def period(self) -> float:
        """The fundamental period in s under horizontal shaking; 4H/Vs for a level layer."""
        frequencies, _ = next(ritz_modes(*self._shaken()[1:]))
        return float(2 * np.pi / frequencies[0])

    def stress(self, x: ArrayLike, y: ArrayLike) -> pd.DataFrame:
        """Return the static total stresses and the pore pressure in kPa, a row for each point.

        Compression is positive, and so `tau_xy_kpa` is minus the tension-positive σxy.
        """
        points = self._checked(x, y)
        pore = self.section.pore_pressure(*points.T)
        xx, yy, xy = (-(rows @ self._settlement) for rows in self._stress_rows(points))
        return pd.DataFrame(
            {
                "x_m": points[:, 0],
                "y_m": points[:, 1],
                "sigma_x_kpa": xx + pore,
                "sigma_y_kpa": yy + pore,
                "tau_xy_kpa": xy,
                "pore_pressure_kpa": pore,
            }
        )

    def plot(self, stress: str | None = None) -> Chart:
        """Draw the mesh, or contours of the static "sigma_x", "sigma_y" or "tau_xy"."""
        return plotter("stress.plot_model")(self, stress)

    def _checked(self, x: ArrayLike, y: ArrayLike) -> Array:
        """Return a user's points as rows, if all are in the soil."""
        x, y = array("x", x, None).ravel(), array("y", y, None).ravel()
        if x.size != y.size and 1 not in (x.size, y.size):
            raise InputError(f"x has {x.size} values and y has {y.size}; give as many of each.")
        points = np.column_stack(np.broadcast_arrays(x, y))
        outside = ~contains(self.section, points, 1e-3 * self.element_size)
        if outside.any():
            place = "({:g}, {:g})".format(*points[outside.argmax()])
            raise InputError(f"(x, y) is {place}, outside the soil; give a point within it.")
        return points

    def _shaken(self) -> tuple[Indices, Any, Any, Array]:
        """Return the degrees of freedom that shaking moves, and their K, M and load from 1 g."""
        free = _free(self._basis, self.section, sides="u^2")
        push = np.zeros(self._basis.N)
        push[self._basis.split_indices()[0]] = self.section.direction * units.g
        stiffness, mass = (matrix[free][:, free] for matrix in (self._stiffness, self._mass))
        return free, stiffness, mass, (self._mass @ push)[free]

    @cached_property
    def _locate(self) -> Locator:
        return Locator(self.nodes, self.elements)

    def _rows(self, elements: Indices, x: Array, y: Array) -> Any:
        """Return a sparse row for each point, from weights on its six nodes' x and y movements."""
        weights = np.stack([x, y], axis=2).ravel()
        columns = self._basis.element_dofs.T[elements].ravel()
        starts = np.arange(0, weights.size + 1, 12)
        return scipy.sparse.csr_array((weights, columns, starts), (len(x), self._basis.N))

    def _shapes(self, points: Array) -> tuple[Indices, Array, Array]:
        """Return each point's element, and the six shape functions and their gradients there."""
        elements, areas = self._locate(points)
        values, slopes = zip(
            *(self._basis.elem.elem.lbasis(areas[:, 1:].T, i) for i in range(6)), strict=True
        )
        gradients = self._locate.inverses[elements] @ np.transpose(slopes)
        return elements, np.transpose(values), gradients

    def _movement_rows(self, points: Array) -> tuple[Any, Any]:
        """Return matrices that take nodal displacements to the x and y movements of points."""
        elements, values, _ = self._shapes(points)
        return self._rows(elements, values, 0 * values), self._rows(elements, 0 * values, values)

    def _stress_rows(self, points: Array) -> tuple[Any, Any, Any]:
        """Return matrices that take nodal displacements to σ′xx, σ′yy and σxy, tension positive."""
        elements, _, gradients = self._shapes(points)
        lame, shear = self._lame[:, elements, None]
        dx, dy = gradients[:, 0], gradients[:, 1]
        return (
            self._rows(elements, (lame + 2 * shear) * dx, lame * dy),
            self._rows(elements, lame * dx, (lame + 2 * shear) * dy),
            self._rows(elements, shear * dy, shear * dx),
        )

    def _summary(self) -> tuple[str, dict[str, str]]:
        return "Elastic model in plane strain", {
            "Mesh": f"{len(self.elements)} six-node triangles, about {self.element_size:.3g} m",
            "Fundamental period": f"{self.period:.3f} s",
        }


def elastic_model(
    section: Section,
    shear_modulus: ArrayLike | Mapping[str, float],
    poisson_ratio: ArrayLike | Mapping[str, float],
    *,
    element_size: float | None = None,
) -> Model:
    """Mesh a section and switch gravity on, in plane strain.

    It solves div(σ′ − u I) + γ = 0, where σ′ = λ tr(ε) I + 2G ε and λ = 2Gν / (1 − 2ν). The base
    is fixed, and the sides are fixed horizontally. Pore pressure u, free water and surcharges
    load the soil. Under level ground σ′h = σ′v ν / (1 − ν).

    Parameters
    ----------
    section
        Layers or zones, facing either way, with no tension crack and no reinforcement. Let it run
        on for about twice its depth beyond the crest and the toe.
    shear_modulus
        G in kPa, at the strain that the earthquake will cause: one value, one for each layer or
        zone, or a dict by the soils' names.
    poisson_ratio
        ν from 0 to 0.49, given in any of the same ways.
    element_size
        Side of the triangles in m; they shrink towards corners of the ground.
        The default is an eighth of the slope's height, or a quarter of a 10 Hz shear wave if less,
        but is enlarged to keep a large section to about 6,000 triangles.

    Examples
    --------
    >>> from newmarkkit.slope import Layer, Section, Soil
    >>> level = Section([(0, 10), (20, 10)], [Layer(Soil(18, cohesion=30))], base=0)
    >>> model = elastic_model(level, shear_modulus=20_000, poisson_ratio=0.3)
    >>> round(float(model.stress(10, 5).sigma_y_kpa[0]), 3), round(model.period, 3)
    (90.0, 0.383)
    """
    import skfem
    from skfem.helpers import ddot, div, dot, sym_grad

    _check_section(section)
    shear = _by_layer("shear_modulus", shear_modulus, section)
    ratio = _by_layer("poisson_ratio", poisson_ratio, section)
    positive("shear_modulus", shear.min(), "give a modulus above zero, in kPa")
    for value in ratio:
        within("poisson_ratio", value, 0, 0.49)
    unit_weight = np.array([region.soil.unit_weight for region in section.regions])
    size = _element_size(section, element_size, np.sqrt(shear * units.g / unit_weight).min())

    mesh = mesh_section(section, size)
    basis = skfem.Basis(mesh, skfem.ElementVector(skfem.ElementTriP2()), intorder=4)
    layer = section.layer_index(*mesh.p[:, mesh.t].mean(axis=1))
    lame = np.array([2 * shear * ratio / (1 - 2 * ratio), shear])[:, layer]
    x, y = np.asarray(basis.global_coordinates())
    weight = section.soil_property("unit_weight", x, y)
    pore = section.pore_pressure(x, y)

    @skfem.BilinearForm
    def stiffness(u: Any, v: Any, _: Any) -> Any:
        first, shear = lame[..., None]
        return first * div(u) * div(v) + 2 * shear * ddot(sym_grad(u), sym_grad(v))

    @skfem.BilinearForm
    def mass(u: Any, v: Any, _: Any) -> Any:
        return weight / units.g * dot(u, v)

    @skfem.LinearForm
    def within_soil(v: Any, _: Any) -> Any:
        return pore * div(v) - weight * v[1]

    @skfem.LinearForm
    def on_ground(v: Any, at: Any) -> Any:
        surcharge = section.surcharge_pressure(at.x[0]) * np.maximum(at.n[1], 0)
        return -section.water_pressure(*at.x) * dot(at.n, v) - surcharge * v[1]

    # Pressure on the sides and the base goes straight into their supports.
    load = within_soil.assemble(basis) + on_ground.assemble(basis.boundary())
    matrix = stiffness.assemble(basis)
    free = _free(basis, section, sides="u^1")
    settlement = np.zeros(basis.N)
    settlement[free] = factorise(matrix[free][:, free])(load[free])
    return Model(section, size, basis, lame, matrix, mass.assemble(basis), settlement)


def check_model(model: Model) -> Model:
    """Return `model` if it is one."""
    if not isinstance(model, Model):
        raise InputError(f"model is a {type(model).__name__}; give the result of elastic_model.")
    return model


def _check_section(section: Section) -> None:
    if not isinstance(section, Section):
        raise InputError(f"section is a {type(section).__name__}; give an nk.slope.Section.")
    for name in ("tension_crack", "reinforcement"):
        if getattr(section, name):
            raise InputError(
                f"section has {name}, which a continuous elastic mesh cannot represent; "
                "leave it out, or find ky by nk.slope.yield_coefficient."
            )


def _by_layer(name: str, values: ArrayLike | Mapping[str, float], section: Section) -> Array:
    """Return a value for each layer or zone."""
    if isinstance(values, Mapping):
        for soil in section._names():
            if soil not in values:
                raise InputError(f"{name} has no value for {soil!r}; give one for every soil.")
        values = [values[soil] for soil in section._names()]
    result = array(name, values, ndim=None)
    count = len(section.regions)
    if result.ndim > 1 or result.size not in (1, count):
        kind = "zones" if section.zones else "layers"
        raise InputError(
            f"{name} has {result.size} values; give one, or one for each of the {count} {kind}."
        )
    return np.broadcast_to(result, count)


def _element_size(section: Section, given: float | None, vs: float) -> float:
    """Choose or check the size of the triangles, for the slowest shear wave `vs`."""
    x, y = section.ground.T
    base_x, base_y = base_line(section).T
    area = np.trapezoid(y, x) - np.trapezoid(base_y, base_x)
    triangle = area / (ROW_HEIGHT / 2)  # size² of one that would fill it all
    if given is None:
        height = np.ptp(y) or depth_of(section)
        size = min(height / ELEMENTS_PER_HEIGHT, vs / USUAL_FREQUENCY / ELEMENTS_PER_WAVE)
        size = max(size, np.sqrt(triangle / USUAL_ELEMENTS))
    else:
        size = positive("element_size", given)
    if size < (least := np.sqrt(triangle / MOST_ELEMENTS)):
        raise InputError(
            f"element_size is {size:g} m, which would take over {MOST_ELEMENTS:,} triangles; "
            f"give more than {least:.2g} m."
        )
    if vs < SLOWEST_LIKELY_VS:
        warn(f"shear_modulus gives Vs = {vs:.2g} m/s, slower than any soil. It is in kPa, not MPa.")
    elif (highest := vs / size / ELEMENTS_PER_WAVE) < LEAST_FREQUENCY:
        warn(
            f"Triangles of {size:.3g} m carry shear waves only up to {highest:.2g} Hz in the "
            f"softest layer. For {LEAST_FREQUENCY} Hz, give an element_size of "
            f"{size * highest / LEAST_FREQUENCY:.2g} m or less."
        )
    return float(size)


def _free(basis: Any, section: Section, sides: str) -> Indices:
    """Return the degrees of freedom left by a fixed base and one fixed component at the sides."""
    import shapely

    mesh = basis.mesh
    facets = mesh.boundary_facets()
    x, y = mesh.p[:, mesh.facets[:, facets]]
    near = 1e-3 * depth_of(section)
    on_side = np.zeros(facets.size, bool)
    # A vertical face above an end of the ground stays free.
    for end_x, end_y in section.ground[[0, -1]]:
        on_side |= ((np.abs(x - end_x) < near) & (y < end_y + near)).all(axis=0)
    ends_and_middle = shapely.points([*x, x.mean(axis=0)], [*y, y.mean(axis=0)])
    on_base = shapely.dwithin(shapely.LineString(base_line(section)), ends_and_middle, near)
    fixed = basis.get_dofs(facets[on_base.all(axis=0)]).all()
    if on_side.any():
        fixed = np.union1d(fixed, basis.get_dofs(facets[on_side]).all(sides))
    return basis.complement_dofs(fixed)
