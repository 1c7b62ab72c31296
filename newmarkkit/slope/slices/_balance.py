"""Compiled equilibrium of slices, for Bishop, Spencer and Morgenstern-Price.

The unknown is 1/F under a given kh, or kh at F = 1 when `kh` is NaN. Interslice shear is
X = λ f E. A mass is a table with one row for each slice and the columns named below.
"""

import math
from functools import partial

import numpy as np
from numpy.typing import NDArray

from newmarkkit._checks import Array
from newmarkkit._compiled import compiled

SIN, COS, FRICTION, ADHESION, DOWN, FORWARD, WEIGHT, X, Y, MOMENT, CENTROID, SHAPE = range(12)
FORCES, MOMENTS = 0, 1
STEP = 0.08  # radians of arctan λ between trials
LEAST_M_ALPHA = 0.2

# Stated signatures keep numba from compiling a function again for each constant passed to it.
kernel = partial(compiled, error_model="numpy")


@kernel("UniTuple(f8, 2)(f8[:, ::1], f8, f8, f8, f8[::1])")
def march(
    mass: Array, unknown: float, kh: float, ratio: float, thrust: Array
) -> tuple[float, float]:
    """Balance the slices from head to toe, and return the force and the moment left over."""
    mobilised, k = (1.0, unknown) if math.isnan(kh) else (unknown, kh)
    normal = shear = moment = 0.0
    for i in range(len(mass)):
        friction = mobilised * mass[i, FRICTION]
        a = mass[i, SIN] - friction * mass[i, COS]
        b = mass[i, COS] + friction * mass[i, SIN]
        inertia, slant = k * mass[i, WEIGHT], ratio * mass[i, SHAPE]
        load = mass[i, DOWN] * a + (mass[i, FORWARD] + inertia) * b - mobilised * mass[i, ADHESION]
        onward = (normal * b + shear * a + load) * (1 / (b + slant * a))
        moment += mass[i, X] * (shear - slant * onward) + mass[i, Y] * (normal - onward)
        moment += mass[i, MOMENT] - inertia * mass[i, CENTROID]
        normal, shear = onward, slant * onward
        thrust[i] = onward
    return normal, moment


@kernel("UniTuple(f8, 2)(f8[:, ::1], i8, f8, f8, f8, f8[::1])")
def balance(
    mass: Array, which: int, guess: float, kh: float, ratio: float, thrust: Array
) -> tuple[float, float]:
    """Find the unknown that balances forces or moments at one λ; also return the moment left."""
    seismic = math.isnan(kh)
    low, high = 0.0, 1e3
    for i in range(len(mass)):  # 1/F must keep every m_α above zero
        slant = ratio * mass[i, SHAPE]
        upright = mass[i, COS] + slant * mass[i, SIN]
        loss = mass[i, FRICTION] * (slant * mass[i, COS] - mass[i, SIN])
        if upright <= 0:
            return math.nan, math.nan
        if loss * high > upright:
            high = upright / loss
    if seismic:  # both leftovers are linear in kh, and more shaking must drive the mass harder
        rest, shaken = march(mass, 0.0, kh, ratio, thrust), march(mass, 1.0, kh, ratio, thrust)
        if high <= 1 or shaken[which] <= rest[which]:
            return math.nan, math.nan
        k = rest[which] / (rest[which] - shaken[which])
        return k, rest[1] + k * (shaken[1] - rest[1])

    # Secant steps, inside a bracket that closes on the root.
    now = guess if low < guess < high else min(1.0, high / 2)
    before = left_before = math.nan
    for _ in range(40):
        leftovers = march(mass, now, kh, ratio, thrust)
        left = leftovers[which]
        if left > 0:
            low = now
        else:
            high = now
        if math.isnan(before):
            step = now * (0.01 if left > 0 else -0.01)
        elif left != left_before:
            step = left * (before - now) / (left - left_before)
        else:
            break
        if abs(step) < 1e-11 * now or left == 0:
            return now, leftovers[1]
        before, left_before = now, left
        now = now + step if low < now + step < high else min((low + high) / 2, 4 * now)
        if now < 1e-6:
            break
    return math.nan, math.nan


@kernel("b1(f8[:, ::1], f8, f8)")
def well_conditioned(mass: Array, mobilised: float, ratio: float) -> bool:
    """Whether no m_α is brought below 0.2 by friction or by the interslice forces."""
    for i in range(len(mass)):
        slant, sin, cos = ratio * mass[i, SHAPE], mass[i, SIN], mass[i, COS]
        m_alpha = cos + slant * sin + mobilised * mass[i, FRICTION] * (sin - slant * cos)
        if m_alpha < min(LEAST_M_ALPHA, 0.999 * cos) * math.sqrt(1 + slant * slant):
            return False
    return True


@kernel("UniTuple(f8, 2)(f8[:, ::1], f8, f8, f8[::1])")
def balance_both(mass: Array, guess: float, kh: float, thrust: Array) -> tuple[float, float]:
    """Find the unknown and the λ that balance forces and moments together.

    Trials of λ move out from zero, three forward for each one back. The first well-conditioned
    root is kept, or else the first root.
    """
    found = (math.nan, math.nan)
    forward = backward = balance(mass, FORCES, guess, kh, 0.0, thrust)
    for trial in range(1, 37):
        back = trial % 4 == 0 or trial > 24
        count = (trial // 4 if trial <= 24 else trial - 18) if back else trial - trial // 4
        step = -STEP if back else STEP
        old, new = math.tan((count - 1) * step), math.tan(count * step)
        unknown, left_old = backward if back else forward
        unknown, left_new = balance(mass, FORCES, unknown, kh, new, thrust)
        if back:
            backward = (unknown, left_new)
        else:
            forward = (unknown, left_new)
        if not left_old * left_new <= 0 or left_old == left_new:
            continue
        small = 1e-7 * abs(left_new - left_old)
        for _ in range(40):  # regula falsi, in its Illinois form
            ratio = new - left_new * (new - old) / (left_new - left_old)
            unknown, left = balance(mass, FORCES, unknown, kh, ratio, thrust)
            if not abs(left) > small:
                break
            if left * left_new < 0:
                old, left_old = new, left_new
            else:
                left_old /= 2
            new, left_new = ratio, left
        if abs(left) <= small:
            if well_conditioned(mass, 1.0 if math.isnan(kh) else unknown, ratio):
                return unknown, ratio
            if math.isnan(found[0]):
                found = (unknown, ratio)
    return found


@kernel("void(f8[:, :, ::1], i8, b1, b1[::1], f8, f8[:, ::1], f8[:, ::1])")
def solve(
    masses: Array,
    which: int,
    both: bool,
    determinate: NDArray[np.bool_],
    kh: float,
    out: Array,
    thrusts: Array,
) -> None:
    """Fill `out` with (unknown, λ, well conditioned, first estimate), and `thrusts` with E.

    The first estimate meets the condition `which` with no interslice shear. It stands if `both`
    is false, or if there is no λ and the mass is `determinate`; λ is then NaN.
    """
    for j in range(len(masses)):
        mass, thrust = masses[j], thrusts[j]
        estimate = balance(mass, which, 1.0, kh, 0.0, thrust)[0]
        unknown, ratio = balance_both(mass, estimate, kh, thrust) if both else (estimate, math.nan)
        mobilised = 1.0 if math.isnan(kh) else unknown
        if determinate[j] and (math.isnan(ratio) or not well_conditioned(mass, mobilised, ratio)):
            unknown, ratio = estimate, math.nan
        slant = 0.0 if math.isnan(ratio) else ratio
        march(mass, unknown, kh, slant, thrust)
        out[j, 0], out[j, 1], out[j, 3] = unknown, ratio, estimate
        out[j, 2] = well_conditioned(mass, 1.0 if math.isnan(kh) else unknown, slant)
