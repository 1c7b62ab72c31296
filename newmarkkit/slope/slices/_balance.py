"""Compiled equilibrium of slices, for Bishop, Spencer and Morgenstern-Price.

The unknown is 1/F under a given kh, or kh at F = 1 when `kh` is NaN. The interslice shear is
X = λ f E, and λ is called `ratio`. A mass is a table with a column for each slice, from the head to
the toe, and the rows named below, which `Slices` describes.
"""

import math
from functools import partial

from newmarkkit._checks import Array
from newmarkkit._compiled import compiled
from newmarkkit.slope.section.lines import Flags

SIN, COS, FRICTION, ADHESION, X, Y, SHAPE = range(7)  # SHAPE is f
DOWN, FORWARD, MOMENT = range(7, 10)  # the loads that act in full
SEISMIC_DOWN, SEISMIC_FORWARD, SEISMIC_MOMENT = range(10, 13)  # those that kh multiplies
PASSIVE_DOWN, PASSIVE_FORWARD, PASSIVE_MOMENT = range(13, 16)  # those that F divides

FORCES, MOMENTS = 0, 1  # the two conditions of equilibrium
LEAST_M_ALPHA = 0.2
LEAST_F = 1e-3
GREATEST_F = 1e6
MOST_ITERATIONS = 40

# Trials of the interslice angle arctan λ, in steps from zero. Roots are usually positive, so three
# steps forward are tried for each one back.
ANGLE_STEP = 0.08  # radians
ANGLE_TRIALS = (
    *(1, 2, 3, -1, 4, 5, 6, -2, 7, 8, 9, -3, 10, 11, 12, -4, 13, 14, 15, -5, 16, 17, 18),
    *range(-6, -19, -1),
)

# Stated signatures keep numba from compiling a function again for each constant passed to it.
kernel = partial(compiled, error_model="numpy")


@kernel("UniTuple(f8, 2)(f8[:, ::1], f8, f8, f8, f8[::1])")
def residuals(
    mass: Array, unknown: float, kh: float, ratio: float, thrust: Array
) -> tuple[float, float]:
    """Balance the slices from head to toe, and return the force and the moment left over.

    With m = 1/F, the forces on one slice give E on its toe side from E and X on its head side:

        E_toe (b + λ f a) = E_head b + X_head a + V a + H b − m (c − u tan φ) l

    where a = sin α − m tan φ cos α and b = cos α + m tan φ sin α. Each E goes into `thrust`.
    """
    if math.isnan(kh):
        mobilised = 1.0
        kh = unknown
    else:
        mobilised = unknown
    head_thrust = 0.0
    head_shear = 0.0
    moment = 0.0
    for i in range(mass.shape[1]):
        down = mass[DOWN, i] + kh * mass[SEISMIC_DOWN, i] + mobilised * mass[PASSIVE_DOWN, i]
        forward = mass[FORWARD, i] + kh * mass[SEISMIC_FORWARD, i]
        forward += mobilised * mass[PASSIVE_FORWARD, i]
        turning = mass[MOMENT, i] + kh * mass[SEISMIC_MOMENT, i]
        turning += mobilised * mass[PASSIVE_MOMENT, i]

        friction = mobilised * mass[FRICTION, i]
        a = mass[SIN, i] - friction * mass[COS, i]
        b = mass[COS, i] + friction * mass[SIN, i]
        tan_theta = ratio * mass[SHAPE, i]
        load = down * a + forward * b - mobilised * mass[ADHESION, i]
        # The reciprocal does not wait for the last slice, which makes the loop faster.
        toe_thrust = (head_thrust * b + head_shear * a + load) * (1 / (b + tan_theta * a))
        toe_shear = tan_theta * toe_thrust

        turning += mass[X, i] * (head_shear - toe_shear) + mass[Y, i] * (head_thrust - toe_thrust)
        moment += turning
        thrust[i] = toe_thrust
        head_thrust = toe_thrust
        head_shear = toe_shear
    return head_thrust, moment


@kernel("UniTuple(UniTuple(f8, 2), 2)(f8[:, ::1], f8)")
def residuals_at_yield(
    mass: Array, ratio: float
) -> tuple[tuple[float, float], tuple[float, float]]:
    """Return the `residuals` at F = 1 with no shaking, and what each unit of kh adds to them.

    A search for ky spends most of its time here, and one pass gives both for the price of one.
    The second pair is NaN if any m_α is not positive.
    """
    still_thrust = still_shear = still_moment = 0.0
    added_thrust = added_shear = added_moment = 0.0
    for i in range(mass.shape[1]):
        a = mass[SIN, i] - mass[FRICTION, i] * mass[COS, i]
        b = mass[COS, i] + mass[FRICTION, i] * mass[SIN, i]
        tan_theta = ratio * mass[SHAPE, i]
        if b + tan_theta * a <= 0 or mass[COS, i] + tan_theta * mass[SIN, i] <= 0:
            return (0.0, 0.0), (math.nan, math.nan)
        reciprocal = 1 / (b + tan_theta * a)

        load = (mass[DOWN, i] + mass[PASSIVE_DOWN, i]) * a - mass[ADHESION, i]
        load += (mass[FORWARD, i] + mass[PASSIVE_FORWARD, i]) * b
        thrust = (still_thrust * b + still_shear * a + load) * reciprocal
        turning = mass[MOMENT, i] + mass[PASSIVE_MOMENT, i]
        turning += mass[X, i] * (still_shear - tan_theta * thrust)
        still_moment += turning + mass[Y, i] * (still_thrust - thrust)
        still_thrust = thrust
        still_shear = tan_theta * thrust

        load = mass[SEISMIC_DOWN, i] * a + mass[SEISMIC_FORWARD, i] * b
        thrust = (added_thrust * b + added_shear * a + load) * reciprocal
        turning = mass[SEISMIC_MOMENT, i] + mass[X, i] * (added_shear - tan_theta * thrust)
        added_moment += turning + mass[Y, i] * (added_thrust - thrust)
        added_thrust = thrust
        added_shear = tan_theta * thrust
    return (still_thrust, still_moment), (added_thrust, added_moment)


@kernel("f8(f8[:, ::1], f8)")
def most_mobilised(mass: Array, ratio: float) -> float:
    """Return the greatest 1/F that keeps every m_α above zero, or 0 if none does."""
    most = 1 / LEAST_F
    for i in range(mass.shape[1]):
        tan_theta = ratio * mass[SHAPE, i]
        frictionless = mass[COS, i] + tan_theta * mass[SIN, i]
        loss = mass[FRICTION, i] * (tan_theta * mass[COS, i] - mass[SIN, i])
        if frictionless <= 0:
            return 0.0
        if loss * most > frictionless:
            most = frictionless / loss
    return most


@kernel("UniTuple(f8, 2)(f8[:, ::1], i8, f8, f8, f8, f8[::1])")
def balance(
    mass: Array, condition: int, guess: float, kh: float, ratio: float, thrust: Array
) -> tuple[float, float]:
    """Find the unknown that balances forces or moments at one λ; also return the moment left."""
    if math.isnan(kh):
        # Both residuals are linear in kh, and more shaking must drive the mass harder.
        still, added = residuals_at_yield(mass, ratio)
        if not added[condition] > 0:
            return math.nan, math.nan
        ky = -still[condition] / added[condition]
        return ky, still[MOMENTS] + ky * added[MOMENTS]

    low = 0.0
    high = most_mobilised(mass, ratio)
    if high == 0:
        return math.nan, math.nan

    # Secant steps, inside a bracket that closes on the root.
    now = guess if low < guess < high else min(1.0, high / 2)
    before = math.nan
    residual_before = math.nan
    for _ in range(MOST_ITERATIONS):
        both = residuals(mass, now, kh, ratio, thrust)
        residual = both[condition]
        if residual > 0:
            low = now
        else:
            high = now
        if math.isnan(before):
            step = 0.01 * now if residual > 0 else -0.01 * now
        elif residual != residual_before:
            step = residual * (before - now) / (residual - residual_before)
        else:
            break
        if abs(step) < 1e-11 * now or residual == 0:
            return now, both[MOMENTS]
        before = now
        residual_before = residual
        now += step
        if not low < now < high:
            now = min((low + high) / 2, 4 * before)
        if now < 1 / GREATEST_F:
            break
    return math.nan, math.nan


@kernel("b1(f8[:, ::1], f8, f8, f8)")
def well_conditioned(mass: Array, unknown: float, kh: float, ratio: float) -> bool:
    """Whether no m_α is brought below 0.2 by friction or by the interslice forces."""
    mobilised = 1.0 if math.isnan(kh) else unknown
    for i in range(mass.shape[1]):
        sin, cos = mass[SIN, i], mass[COS, i]
        tan_theta = ratio * mass[SHAPE, i]
        m_alpha = cos + tan_theta * sin + mobilised * mass[FRICTION, i] * (sin - tan_theta * cos)
        if m_alpha < min(LEAST_M_ALPHA, 0.999 * cos) * math.sqrt(1 + tan_theta**2):
            return False
    return True


@kernel("UniTuple(f8, 2)(f8[:, ::1], f8, f8, f8, f8, f8, f8, f8[::1])")
def root_between(
    mass: Array,
    old: float,
    old_moment: float,
    new: float,
    new_moment: float,
    unknown: float,
    kh: float,
    thrust: Array,
) -> tuple[float, float]:
    """Find the unknown and λ between two λ that leave opposite moments, by the Illinois method."""
    small = 1e-7 * abs(new_moment - old_moment)
    for _ in range(MOST_ITERATIONS):
        ratio = new - new_moment * (new - old) / (new_moment - old_moment)
        unknown, moment = balance(mass, FORCES, unknown, kh, ratio, thrust)
        if abs(moment) <= small:
            return unknown, ratio
        if math.isnan(moment):
            break
        if moment * new_moment < 0:
            old = new
            old_moment = new_moment
        else:
            old_moment /= 2
        new = ratio
        new_moment = moment
    return math.nan, math.nan


@kernel("UniTuple(f8, 2)(f8[:, ::1], f8, f8, f8[::1])")
def balance_both(mass: Array, guess: float, kh: float, thrust: Array) -> tuple[float, float]:
    """Find the unknown and the λ that balance forces and moments together.

    Trials of λ move out from zero. The first well-conditioned root is kept, or else the first root.
    """
    first_root = (math.nan, math.nan)
    last_positive = balance(mass, FORCES, guess, kh, 0.0, thrust)
    last_negative = last_positive
    for steps in ANGLE_TRIALS:
        new = math.tan(steps * ANGLE_STEP)
        if steps > 0:
            old = math.tan((steps - 1) * ANGLE_STEP)
            unknown, old_moment = last_positive
            last_positive = balance(mass, FORCES, unknown, kh, new, thrust)
            unknown, new_moment = last_positive
        else:
            old = math.tan((steps + 1) * ANGLE_STEP)
            unknown, old_moment = last_negative
            last_negative = balance(mass, FORCES, unknown, kh, new, thrust)
            unknown, new_moment = last_negative
        if old_moment * new_moment <= 0 and old_moment != new_moment:
            root = root_between(mass, old, old_moment, new, new_moment, unknown, kh, thrust)
            if not math.isnan(root[0]) and well_conditioned(mass, root[0], kh, root[1]):
                return root
            if math.isnan(first_root[0]):
                first_root = root
    return first_root


@kernel("void(f8[:, :, ::1], i8, b1, b1[::1], f8, f8[:, ::1], f8[:, ::1])")
def solve(
    masses: Array,
    condition: int,
    rigorous: bool,
    determinate: Flags,
    kh: float,
    out: Array,
    thrusts: Array,
) -> None:
    """Fill `out` with (unknown, λ, well conditioned, first estimate), and `thrusts` with E.

    The first estimate meets one `condition` with no interslice shear. It stands if the method is
    not `rigorous`, or if there is no λ and the mass is `determinate`; λ is then NaN. Where there
    is no solution, E is that of the estimate.
    """
    for j in range(len(masses)):
        mass = masses[j]
        thrust = thrusts[j]
        estimate = balance(mass, condition, 1.0, kh, 0.0, thrust)[0]
        unknown = estimate
        ratio = math.nan
        if rigorous:
            root = balance_both(mass, estimate, kh, thrust)
            if not determinate[j] or (
                not math.isnan(root[1]) and well_conditioned(mass, root[0], kh, root[1])
            ):
                unknown, ratio = root
        if math.isnan(ratio):
            residuals(mass, estimate, kh, 0.0, thrust)
            out[j, 2] = well_conditioned(mass, unknown, kh, 0.0)
        else:
            residuals(mass, unknown, kh, ratio, thrust)
            out[j, 2] = well_conditioned(mass, unknown, kh, ratio)
        out[j, 0] = unknown
        out[j, 1] = ratio
        out[j, 3] = estimate
