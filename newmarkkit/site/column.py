"""Natural periods of layered soil on a rigid base, level or shaped as an embankment."""

from __future__ import annotations

from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
import scipy
from numpy.typing import ArrayLike, NDArray

from newmarkkit._checks import Array, array, one_of, whole
from newmarkkit.errors import InputError
from newmarkkit.site._arguments import checked_truncation, doubt_velocity, per_layer, positives
from newmarkkit.site._bessel import unwound
from newmarkkit.site.mode import Mode

RAYLEIGH_SLICES = 2000
FEWEST_SLICES = 20  # of any one layer
# The first search for a frequency spans these multiples of Rayleigh's, which is a little high.
FIRST_BRACKET = (0.95, 1.01)
# Gauss points in a layer: a base number, and more for each half wave of the mode.
GAUSS_POINTS = 16
GAUSS_POINTS_A_MODE = 4
DRAWN_POINTS_A_MODE = 60


def column_period(
    thickness: ArrayLike,
    vs: ArrayLike,
    *,
    unit_weight: ArrayLike | None = None,
    truncation: float | None = None,
    mode: int = 1,
    method: str = "exact",
) -> float:
    """Return a natural period in s of layered soil on a rigid base.

    It solves (b G u′)′ + ω² b ρ u = 0 with a free top, where the width b is constant for level
    ground and grows linearly with depth for an embankment.

    Parameters
    ----------
    thickness
        Of each layer in m, from the top down.
    vs
        Shear-wave velocity of each layer in m/s.
    unit_weight
        Of each layer in kN/m³. By default all are alike, and the value then has no effect.
    truncation
        For a layered embankment, its crest width over its base width. None is level ground.
    mode
        1 for the fundamental period Ts.
    method
        "exact" joins the waves of each layer, which are sines or Bessel functions.
        "rayleigh" estimates Ts = 2π √(Σ w X² / Σ w X), where w is the mass of a thin slice and X
        its deflection under a unit horizontal acceleration. It is a little short.

    References
    ----------
    Dobry, Oweis & Urzua (1976), Bulletin of the Seismological Society of America 66(4).

    Examples
    --------
    >>> round(column_period(thickness=[10, 10, 10], vs=[220, 280, 340]), 4)
    0.3945
    >>> round(column_period(thickness=[10, 10, 10], vs=[220, 280, 340], truncation=0.2), 4)
    0.3021
    """
    mode = whole("mode", mode)
    method = one_of("method", method, ("exact", "rayleigh"))
    if method == "rayleigh" and mode != 1:
        raise InputError(f'mode is {mode}; Rayleigh\'s method gives mode 1, so use method="exact".')
    columns = _checked(thickness, vs, unit_weight, truncation)
    if method == "rayleigh":
        return float(columns.sliced().rayleigh_periods()[0])
    return float(columns.periods(mode)[0])


def column_mode(
    thickness: ArrayLike,
    vs: ArrayLike,
    *,
    unit_weight: ArrayLike | None = None,
    truncation: float | None = None,
    mode: int = 1,
) -> Mode:
    """Return a `Mode` of layered soil: its period, shape, participation and share of the mass.

    The arguments are those of `column_period`, and the solution is the exact one.

    Examples
    --------
    >>> column_mode(thickness=[20], vs=[200])
    Mode 1 of 20 m of soil
      Period             0.4000 s
      Participation      1.273
      Share of the mass  81.1%
    """
    mode = whole("mode", mode)
    return _checked(thickness, vs, unit_weight, truncation).mode(mode)


@dataclass(frozen=True)
class Columns:
    """Columns with the same layering: `vs` and `weight` have a row a layer and a column each.

    In every layer a mode is u = A M cos ψ. On level ground M = 1 and ψ gains ωh/V. In a wedge M
    and ψ are the modulus and phase of J₀ + iY₀ at ωz/V, with z measured from the apex. Mode n is
    the one frequency at which ψ reaches (n − ½)π at the base, so none can be skipped.
    """

    thickness: Array
    vs: Array
    weight: Array
    truncation: float | None

    @property
    def edges(self) -> Array:
        """Depths in m of the top of each layer, and of the base."""
        return np.concatenate([[0.0], np.cumsum(self.thickness)])

    def width(self, depth: Array) -> Array:
        """Return the width at each depth, over the width of the base."""
        top = 1.0 if self.truncation is None else self.truncation
        return top + (1 - top) * depth / self.thickness.sum()

    def periods(self, mode: int = 1) -> Array:
        """Return the exact period of each column in s."""
        from scipy.optimize import elementwise

        def excess(omega: Array, which: NDArray[np.int_]) -> Array:
            return self._descend(omega, which)[0] - (mode - 0.5) * np.pi

        guess = (2 * mode - 1) * 2 * np.pi / self.rayleigh_periods()
        which = (np.arange(guess.size),)
        low, high = FIRST_BRACKET
        bracket = elementwise.bracket_root(excess, low * guess, high * guess, xmin=0, args=which)
        root = elementwise.find_root(
            excess, bracket.bracket, args=which, tolerances={"xrtol": 1e-13, "fatol": 1e-12}
        )
        if not root.success.all():
            raise InputError("thickness and vs span too many orders of magnitude; check the units.")
        return 2 * np.pi / root.x

    def mode(self, number: int) -> Mode:
        """Return a mode of the first column."""
        period = float(self.periods(number)[0])
        h = self.thickness
        top = self.edges[:-1]
        shape = partial(self.shape, 2 * np.pi / period)

        nodes, weights = np.polynomial.legendre.leggauss(
            GAUSS_POINTS + GAUSS_POINTS_A_MODE * number
        )
        depth = top + h * (nodes[:, None] + 1) / 2
        mass = weights[:, None] * h * self.weight[:, 0] * self.width(depth)
        phi = shape(depth)
        first = np.sum(mass * phi)
        second = np.sum(mass * phi**2)

        points = 2 + np.ceil(DRAWN_POINTS_A_MODE * number * h / h.sum()).astype(int)
        drawn = np.concatenate(list(map(np.linspace, top, self.edges[1:], points)))
        return Mode(
            number=number,
            period=period,
            participation=float(first / second),
            mass_fraction=float(first**2 / second / mass.sum()),
            depth=drawn,
            vs=np.repeat(self.vs[:, 0], points),
            _shape=shape,
        )

    def sliced(self) -> Columns:
        """Split the layers finely, without which Rayleigh's sum is up to 21 % short."""
        slices = RAYLEIGH_SLICES * self.thickness / self.thickness.sum()
        parts = FEWEST_SLICES + slices.astype(int)
        layers = (self.thickness / parts, self.vs, self.weight)
        thickness, vs, weight = (np.repeat(values, parts, axis=0) for values in layers)
        return Columns(thickness, vs, weight, self.truncation)

    def rayleigh_periods(self) -> Array:
        """Return Rayleigh's estimate in s for each column, on the layers as they stand."""
        h = self.thickness[:, None]
        section = self.weight * self.width(self.edges[:-1, None] + h / 2)
        mass = section * h
        drift = (mass.cumsum(axis=0) - mass / 2) * h / (section * self.vs**2)
        x = drift[::-1].cumsum(axis=0)[::-1] - drift / 2
        return 2 * np.pi * np.sqrt((mass * x**2).sum(axis=0) / (mass * x).sum(axis=0))

    def shape(self, omega: float, depth: Array) -> Array:
        """Return the displacement of the first column at each depth, as 1 at the top."""
        _, amplitudes, offsets = self._descend(np.array([omega]), np.array([0]))
        layer = np.searchsorted(self.edges[1:-1], depth)
        modulus, angle, _, _ = self._wave(omega / self.vs[layer, 0], depth)
        return np.ravel(amplitudes)[layer] * modulus * np.cos(angle + np.ravel(offsets)[layer])

    def _descend(
        self, omega: Array, which: NDArray[np.int_]
    ) -> tuple[Array, list[Array], list[Array]]:
        """Carry u = 1 from the free top down. Return ψ at the base, and each layer's wave."""
        u = np.ones_like(omega)
        stress = np.zeros_like(omega)
        psi = np.zeros_like(omega)
        amplitudes = []
        offsets = []
        edges = self.edges
        for layer in range(self.thickness.size):
            vs = self.vs[layer, which]
            impedance = self.weight[layer, which] * vs
            modulus, angle, growth, rate = self._wave(omega / vs, edges[layer])
            sine = (growth * u - stress / impedance) / rate
            # u keeps its sign across a boundary, so ψ moves by less than half a turn.
            offset = unwound(np.arctan2(sine, u), psi) - angle
            amplitude = np.sqrt(u**2 + sine**2) / modulus
            amplitudes.append(amplitude)
            offsets.append(offset)
            modulus, angle, growth, rate = self._wave(omega / vs, edges[layer + 1])
            psi = angle + offset
            u = amplitude * modulus * np.cos(psi)
            stress = impedance * (growth * u - rate * amplitude * modulus * np.sin(psi))
        return psi, amplitudes, offsets

    def _wave(self, wavenumber: Array, depth: Array) -> tuple[Any, ...]:
        """Return the modulus M and phase θ of a layer's wave, then M′/M and θ′."""
        if self.truncation is None:
            return 1.0, wavenumber * depth, 0.0, 1.0
        # A crest of no width is singular; one this narrow has the same modes to every digit.
        apex = self.thickness.sum() * max(self.truncation, 1e-12) / (1 - self.truncation)
        x = wavenumber * (apex + depth)
        special = scipy.special
        j = special.j0(x)
        y = special.y0(x)
        square = j**2 + y**2
        growth = -(j * special.j1(x) + y * special.y1(x)) / square
        return np.sqrt(square), unwound(np.arctan2(y, j), x), growth, 2 / (np.pi * x * square)


def _checked(
    thickness: ArrayLike, vs: ArrayLike, unit_weight: ArrayLike | None, truncation: float | None
) -> Columns:
    h = positives("thickness", thickness, "m")
    velocity = per_layer("vs", vs, "m/s", h)
    weight = np.ones_like(h)
    if unit_weight is not None:
        given = array("unit_weight", unit_weight, ndim=None)
        if given.ndim == 0:
            given = np.full_like(h, given)
        weight = per_layer("unit_weight", given, "kN/m³", h)
    ratio = None if truncation is None else checked_truncation(truncation)
    doubt_velocity("vs", velocity)
    return Columns(h, velocity[:, None], weight[:, None], ratio)
