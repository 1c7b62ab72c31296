"""The four methods of slices, for many surfaces at once, with a known c and φ on every base."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from newmarkkit._checks import Array
from newmarkkit.slope.section.lines import Flags, Indices
from newmarkkit.slope.slices.forces import Forces
from newmarkkit.slope.slices.shapes import Arcs, Polylines
from newmarkkit.slope.slices.slicing import Slices

METHODS = {
    "ordinary": "the ordinary method",
    "bishop": "Bishop's method",
    "spencer": "Spencer's method",
    "morgenstern_price": "the Morgenstern–Price method",
}
RIGOROUS = ("spencer", "morgenstern_price")

# Roots with λ well below zero hardly move F on a circle, but can halve it on a polyline.
LEAST_POLYLINE_RATIO = -0.1
MOST_NEGATIVE_STRENGTH = 0.1  # as a share of the net strength of the surface


@dataclass(frozen=True)
class Shaking:
    """The seismic coefficients, in g. The vertical one is kv + kv_ratio × kh, positive down."""

    kh: float | None  # None asks for ky, the kh at which F = 1
    kv: float = 0.0
    kv_ratio: float = 0.0


STATIC = Shaking(kh=0.0)


@dataclass(frozen=True)
class Balance:
    """The equilibrium of each mass. Values are F, or ky, and NaN where there is no solution."""

    value: Array
    estimate: Array  # with no interslice shear: Bishop's for a circle, Janbu's for a polyline
    ratio: Array  # λ, or NaN where there is none
    conditioned: Flags  # whether m_α stays clear of zero
    reversed: Flags  # whether a polyline's interslice shear opposes its movement
    normal: Array  # total, on the base of each slice; that of the estimate if there is no value
    strength: Array
    thrust: Array  # E, on the toe side of each slice
    shear: Array  # X, likewise

    @property
    def supported(self) -> Flags:
        """Whether bases with a negative strength, which no soil has, matter little."""
        negative = -np.minimum(self.strength, 0).sum(axis=1)
        return negative <= MOST_NEGATIVE_STRENGTH * self.strength.sum(axis=1)

    @property
    def admissible(self) -> Flags:
        """Whether there is a solution, and it can be believed."""
        return np.isfinite(self.value) & self.conditioned & self.supported & ~self.reversed

    @property
    def value_or_estimate(self) -> Array:
        """The value that `normal` and `strength` belong to."""
        return np.where(np.isnan(self.value), self.estimate, self.value)

    def update(self, rows: Indices, newer: Balance) -> None:
        """Overwrite the solutions of some of the masses."""
        for name, values in vars(self).items():
            values[rows] = getattr(newer, name)


def equilibrium(slices: Slices, shapes: Arcs | Polylines, method: str, shaking: Shaking) -> Balance:
    """Solve for F under the shaking, or for kh at F = 1 if it has no kh."""
    # Moments are taken about the centre of a circle, or the head of a polyline.
    if isinstance(shapes, Arcs):
        x = slices.x - slices.direction * shapes.xc
        y = slices.y - shapes.yc
    else:
        x = slices.x - slices.x[:, :1]
        y = slices.y - slices.y[:, :1]
    weight = slices.weight
    steady = Forces(slices.down + shaking.kv * weight, slices.forward, slices.moment)
    seismic = Forces(shaking.kv_ratio * weight, weight, -weight * slices.centroid)
    masses = _Masses(slices, x, y, steady, seismic, isinstance(shapes, Arcs))
    # Masses with no solution carry NaN or infinity from here on; callers test for them.
    with np.errstate(all="ignore"):
        if method == "ordinary":
            return _ordinary(masses, shaking.kh)
        return _with_interslice_forces(masses, method, shaking.kh)


@dataclass(frozen=True)
class _Masses:
    slices: Slices
    x: Array  # of the middle of each base, from the point about which moments are taken
    y: Array
    steady: Forces
    seismic: Forces  # under kh = 1
    circular: bool

    def base_normal(self, kh: float | Array, mobilised: float | Array) -> Array:
        """Return N from the loads on each slice alone, where `mobilised` is 1/F."""
        passive = self.slices.passive
        down = self.steady.down + kh * self.seismic.down + mobilised * passive.down
        forward = self.steady.forward + kh * self.seismic.forward + mobilised * passive.forward
        return down * self.slices.cos - forward * self.slices.sin


def _ordinary(masses: _Masses, kh: float | None) -> Balance:
    """Take moments about the centre, with N from the loads on each slice alone."""
    slices = masses.slices
    x, y = masses.x, masses.y
    shear_arm = -(x * slices.sin + y * slices.cos)
    normal_arm = x * slices.cos - y * slices.sin

    def moments(forces: Forces) -> tuple[Array, Array]:
        """Return the driving moment of some forces, and that of the friction they bring."""
        normal = forces.down * slices.cos - forces.forward * slices.sin
        driving = forces.moment + normal * normal_arm - x * forces.down - y * forces.forward
        return driving.sum(axis=1), (normal * slices.friction * shear_arm).sum(axis=1)

    driving, resisting = moments(masses.steady)
    resisting += (slices.adhesion * shear_arm).sum(axis=1)
    seismic_driving, seismic_resisting = moments(masses.seismic)
    passive_driving, passive_resisting = moments(slices.passive)
    resisting -= passive_driving
    if kh is None:
        loss = seismic_driving - seismic_resisting
        value = np.where(loss > 0, (resisting + passive_resisting - driving) / loss, np.nan)
        normal = masses.base_normal(value[:, None], 1.0)
    else:
        driving += kh * seismic_driving
        resisting += kh * seismic_resisting
        # F driving = resisting + passive_resisting / F, as F divides that force and its friction.
        value = (resisting + np.sqrt(resisting**2 + 4 * driving * passive_resisting)) / driving / 2
        value = np.where((value > 0) & (driving > 1e-6 * np.abs(resisting)), value, np.nan)
        normal = masses.base_normal(kh, 1 / value[:, None])
    return Balance(
        value=value,
        estimate=value,
        ratio=np.full(len(x), np.nan),
        conditioned=np.full(len(x), True),
        reversed=np.full(len(x), False),
        normal=normal,
        strength=slices.adhesion + normal * slices.friction,
        thrust=np.zeros_like(x),
        shear=np.zeros_like(x),
    )


def _with_interslice_forces(masses: _Masses, method: str, kh: float | None) -> Balance:
    from newmarkkit.slope.slices import _balance

    slices = masses.slices
    if method == "morgenstern_price":
        along = slices.edges[:, 1:] - slices.edges[:, :1]
        shape = np.sin(np.pi * along / along[:, -1:])
    else:
        shape = np.ones_like(slices.x)
    adhesion = slices.adhesion
    rows = [slices.sin, slices.cos, slices.friction, adhesion, masses.x, masses.y, shape]
    for forces in (masses.steady, masses.seismic, slices.passive):
        rows += [forces.down, forces.forward, forces.moment]
    out = np.empty((len(shape), 4))
    thrust = np.empty(shape.shape)
    _balance.solve(
        np.ascontiguousarray(np.stack(rows, axis=1)),
        _balance.MOMENTS if masses.circular else _balance.FORCES,
        method in RIGOROUS,
        _determinate(masses),
        np.nan if kh is None else kh,
        out,
        thrust,
    )
    unknown, ratio, conditioned, estimate = out.T
    used = np.where(np.isnan(unknown), estimate, unknown)[:, None]
    if kh is None:
        value = unknown
        normal = masses.base_normal(used, 1.0)
    else:
        value = 1 / unknown
        estimate = 1 / estimate
        normal = masses.base_normal(kh, used)
    shear = np.where(np.isnan(ratio), 0, ratio)[:, None] * shape * thrust
    normal += _across_slices(thrust) * slices.sin - _across_slices(shear) * slices.cos
    normal = np.where(slices.length > 0, normal, 0)
    return Balance(
        value=value,
        estimate=estimate,
        ratio=ratio,
        conditioned=conditioned > 0,
        reversed=(ratio < LEAST_POLYLINE_RATIO) & (not masses.circular),
        normal=normal,
        strength=adhesion + normal * slices.friction,
        thrust=thrust,
        shear=shear,
    )


def _across_slices(force: Array) -> Array:
    """Return the change in an interslice force from the head side of each slice to its toe side."""
    change = force.copy()
    change[:, 1:] -= force[:, :-1]
    return change


def _determinate(masses: _Masses) -> Flags:
    """Find the masses whose answer does not depend on the interslice forces.

    Moments alone fix it on a whole circle with no friction, and forces alone on a plane with one
    friction angle.
    """
    slices = masses.slices
    x, y = masses.x, masses.y
    if masses.circular and slices.friction.any(axis=1).all():
        return np.full(len(x), False)
    share = slices.length / slices.length.sum(axis=1, keepdims=True)

    def mean(values: Array) -> Array:
        return (values * share).sum(axis=1, keepdims=True)

    if masses.circular:
        off_centre = np.abs(x * slices.cos - y * slices.sin) / np.sqrt(x**2 + y**2)
        departure = slices.friction + off_centre
    else:
        departure = np.abs(slices.sin - mean(slices.sin))
        departure += np.abs(slices.friction - mean(slices.friction))
    return mean(departure)[:, 0] < 1e-6
