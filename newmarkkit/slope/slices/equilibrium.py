"""The four methods of slices, for many surfaces at once."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from newmarkkit._checks import Array
from newmarkkit.slope.slices.slicing import Slices
from newmarkkit.slope.slices.tracing import Arcs, Chains

METHODS = {
    "ordinary": "the ordinary method",
    "bishop": "Bishop's method",
    "spencer": "Spencer's method",
    "morgenstern_price": "the Morgenstern–Price method",
}
RIGOROUS = ("spencer", "morgenstern_price")


@dataclass(frozen=True)
class Balance:
    """The equilibrium of each mass. Values are F, or ky, and NaN where there is no solution."""

    value: Array
    estimate: Array  # with no interslice shear: Bishop's for a circle, Janbu's for a polyline
    ratio: Array  # λ, or NaN where there is none
    conditioned: NDArray[np.bool_]  # whether m_α stays clear of zero
    reversed: NDArray[np.bool_]  # whether a polyline's interslice shear opposes its movement
    normal: Array  # total, on the base of each slice
    strength: Array
    thrust: Array  # E, on the toe side of each slice
    shear: Array  # X, likewise

    @property
    def supported(self) -> NDArray[np.bool_]:
        """Whether bases with a negative strength, which no soil has, matter little."""
        return -np.minimum(self.strength, 0).sum(axis=1) <= 0.1 * self.strength.sum(axis=1)

    @property
    def admissible(self) -> NDArray[np.bool_]:
        """Whether there is a solution, and it can be believed."""
        return np.isfinite(self.value) & self.conditioned & self.supported & ~self.reversed


def equilibrium(slices: Slices, shapes: Arcs | Chains, method: str, kh: float | None) -> Balance:
    """Solve for F under `kh`, or for kh at F = 1 if `kh` is None."""
    if isinstance(shapes, Arcs):
        x, y = slices.x - slices.direction * shapes.xc, slices.y - shapes.yc
    else:
        x, y = slices.x - slices.x[:, :1], slices.y - slices.y[:, :1]
    # Masses with no solution carry NaN or infinity from here on; callers test for them.
    with np.errstate(all="ignore"):
        if method == "ordinary":
            return _ordinary(slices, x, y, kh)
        return _with_interslice_forces(slices, x, y, isinstance(shapes, Arcs), method, kh)


def _ordinary(slices: Slices, x: Array, y: Array, kh: float | None) -> Balance:
    """Take moments about the centre, (0, 0), with N from the loads on each slice alone."""
    sin, cos = slices.sin, slices.cos

    def moments(k: float | Array) -> tuple[Array, Array, Array]:
        forward = slices.forward + k * slices.weight
        normal = slices.down * cos - forward * sin
        driving = slices.moment - k * slices.weight * slices.centroid
        driving += normal * (x * cos - y * sin) - x * slices.down - y * forward
        resisting = -(slices.adhesion + normal * slices.friction) * (x * sin + y * cos)
        return resisting.sum(axis=1), driving.sum(axis=1), normal

    if kh is None:
        rest, shaken = (np.subtract(*moments(k)[:2]) for k in (0.0, 1.0))
        value = np.where(rest > shaken, rest / (rest - shaken), np.nan)
        normal = moments(value[:, None])[2]
    else:
        resisting, driving, normal = moments(kh)
        value = np.where(
            (resisting > 0) & (driving > 1e-6 * resisting), resisting / driving, np.nan
        )
    strength, none = slices.adhesion + normal * slices.friction, np.zeros_like(x)
    yes = np.ones(len(x), bool)
    return Balance(value, value, value * np.nan, yes, ~yes, normal, strength, none, none)


def _with_interslice_forces(
    slices: Slices, x: Array, y: Array, circular: bool, method: str, kh: float | None
) -> Balance:
    from newmarkkit.slope.slices import _balance

    along = slices.edges[:, 1:] - slices.edges[:, :1]
    half_sine = method == "morgenstern_price"
    shape = np.sin(np.pi * along / along[:, -1:]) if half_sine else np.ones_like(x)
    adhesion, sin, cos = slices.adhesion, slices.sin, slices.cos
    masses = np.stack(
        [
            *(sin, cos, slices.friction, adhesion, slices.down, slices.forward, slices.weight),
            *(x, y, slices.moment, slices.centroid, shape),
        ],
        axis=-1,
    )
    out, thrust = np.empty((len(x), 4)), np.empty(x.shape)
    _balance.solve(
        np.ascontiguousarray(masses),
        _balance.MOMENTS if circular else _balance.FORCES,
        method in RIGOROUS,
        _determinate(slices, x, y, circular),
        np.nan if kh is None else kh,
        out,
        thrust,
    )
    unknown, ratio, conditioned, estimate = out.T
    k = unknown[:, None] if kh is None else kh
    shear = np.nan_to_num(ratio)[:, None] * shape * thrust
    down = slices.down - np.diff(shear, prepend=0)
    forward = slices.forward + k * slices.weight - np.diff(thrust, prepend=0)
    normal = (down * cos - forward * sin) * (slices.length > 0)
    value, estimate = (unknown, estimate) if kh is None else (1 / unknown, 1 / estimate)
    strength = adhesion + normal * slices.friction
    # Roots with λ well below zero hardly move F on a circle, but can halve it on a polyline.
    reverse = (ratio < -0.1) & (not circular)
    return Balance(
        value, estimate, ratio, conditioned > 0, reverse, normal, strength, thrust, shear
    )


def _determinate(slices: Slices, x: Array, y: Array, circular: bool) -> NDArray[np.bool_]:
    """Find the masses whose answer does not depend on the interslice forces.

    Moments alone fix it on a whole circle with no friction, and forces alone on a plane with one
    friction angle.
    """

    def mean(values: Array) -> Array:
        return (values * slices.length).sum(axis=1, keepdims=True) / slices.length.sum(
            axis=1, keepdims=True
        )

    if circular:
        off_centre = np.abs(x * slices.cos - y * slices.sin) / np.hypot(x, y)
        return mean(slices.friction + off_centre)[:, 0] < 1e-6
    spread = sum(np.abs(values - mean(values)) for values in (slices.sin, slices.friction))
    return mean(np.asarray(spread))[:, 0] < 1e-6
