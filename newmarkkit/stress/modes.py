"""Solve M ü + C u̇ + K u = f p(t) by superposing Ritz modes, with no error from the time step."""

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
import scipy

from newmarkkit._checks import Array
from newmarkkit.errors import warn

MODE_COUNTS = (24, 48, 96, 192, 384)
TOLERANCE = 0.005


def factorise(stiffness: Any) -> Callable[[Array], Array]:
    """Return a function that solves K u = f, for a symmetric positive definite sparse K."""
    return scipy.sparse.linalg.splu(
        stiffness.tocsc(),
        permc_spec="MMD_AT_PLUS_A",
        diag_pivot_thresh=0.0,
        options={"SymmetricMode": True},
    ).solve


def ritz_modes(stiffness: Any, mass: Any, load: Array) -> Iterator[tuple[Array, Array]]:
    """Yield ever larger sets of circular frequencies and mass-normalised shapes, one in a row.

    The shapes span K⁻¹f, (K⁻¹M)K⁻¹f, ... The first of these is the static deflection, so a stiff
    body is exact, and none is spent on a mode that f cannot excite.
    """
    solve = factorise(stiffness)
    vectors = np.empty((0, load.size))
    force = load
    for count in MODE_COUNTS:
        done = len(vectors)
        vectors = np.vstack([vectors, np.empty((min(count, load.size) - done, load.size))])
        for i in range(done, len(vectors)):
            vector = solve(force)
            for _ in range(2):  # one pass leaves rounding errors that grow
                vector -= (vectors[:i] @ (mass @ vector)) @ vectors[:i]
            vectors[i] = vector / np.sqrt(vector @ (mass @ vector))
            force = mass @ vectors[i]
        squares, mixes = scipy.linalg.eigh(vectors @ (stiffness @ vectors.T))
        yield np.sqrt(squares), mixes.T @ vectors


def oscillate(frequencies: Array, damping: float, forcing: Array, dt: float) -> Array:
    """Solve q̈ + 2ζω q̇ + ω² q = p from rest, exactly for p linear between samples; a row per ω."""
    histories = np.empty((frequencies.size, forcing.size))
    poles = frequencies * (1j * np.sqrt(1 - damping**2) - damping)
    for row, pole in zip(histories, poles, strict=True):
        # q = Im z / Im s, where ż = s z + p.
        step = pole * dt
        mean = np.expm1(step) / step
        late = (mean - 1) / step
        z, _ = scipy.signal.lfilter(
            [late, mean - late], [1, -np.exp(step)], forcing, zi=[-late * forcing[0]]
        )
        row[:] = z.imag * dt / pole.imag
    return histories


def respond(
    stiffness: Any, mass: Any, load: Array, damping: float, forcing: Array, dt: float
) -> tuple[Array, Array]:
    """Return shapes and amplitudes, so that u(t) = shapesᵀ amplitudes.

    The number of modes is doubled until that changes u by less than `TOLERANCE` of its peak, at
    every step, in the norm √(uᵀKu) that weighs stresses.
    """
    before = None
    for frequencies, shapes in ritz_modes(stiffness, mass, load):
        amplitudes = (shapes @ load)[:, None] * oscillate(frequencies, damping, forcing, dt)
        if before is not None:
            old_shapes, old_amplitudes = before
            change = amplitudes - (shapes @ (mass @ old_shapes.T)) @ old_amplitudes
            error = np.sqrt(frequencies**2 @ change**2).max()
            peak = np.sqrt(frequencies**2 @ amplitudes**2).max()
            if error <= TOLERANCE * peak:
                break
        before = shapes, amplitudes
    else:
        warn(
            f"The stresses were still changing by {error / peak:.1%} at {len(shapes)} modes. Raise "
            f"damping from {damping:g}, or shorten the section."
        )
    return shapes, amplitudes
