"""Checks that question a record: wrong units or step, an offset, drift, and clipped peaks.

A Newmark displacement integrates twice, so a flaw that is hard to see in the acceleration can
ruin it. Each check returns a few sentences with the evidence and the remedy, or "" if it finds
nothing. `NAME` stands in them for the record's name.
"""

from __future__ import annotations

import numpy as np

from newmarkkit import units
from newmarkkit._checks import Array
from newmarkkit.motion.measures import running_integral

NAME = "<name>"

# No motion should pass this, however it was made or scaled. In g.
LARGEST_LIKELY_PGA = 3.0
ROUNDING = 1e-9  # a record that is scaled to that limit may pass it in its last digit

# The rest apply to a motion as it was recorded. Of the 2,133 records of USGS SLAMMER, the sound
# ones reach 1.78 g, 268 cm/s and an Arias intensity of 22.7 m/s, at steps of 0.02 s at most.
LARGEST_RECORDED_PGA = 2.0  # g
LARGEST_RECORDED_PGV = 3.0  # m/s
LARGEST_RECORDED_ARIAS = 25.0  # m/s
# Doubling a strong record by hand takes its PGA or its Arias intensity a little past these.
# A wrong unit takes both past, or the Arias intensity beyond this as well.
LARGEST_LIKELY_ARIAS = 40.0  # m/s
SMALLEST_USEFUL_PGA = 0.002  # g; the strongest record falls below it if g is taken for cm/s²
LONGEST_STEP = 0.05  # s
SHORTEST_STEP_IN_MS = 1.0
LOWEST_RATE = 25.0  # samples a second; a "step" as large as this is more likely a rate than ms
SHORTEST_DURATION = 1.0  # s
SHORTEST_STEP = 0.001  # s
LARGEST_OFFSET = 0.001  # g; 1 % of a ky of 0.1 g
SMALLEST_DRIFT = 0.2  # m/s; weak records drift more for their size, and to no effect
LARGEST_PGV_TO_PGA = 1.0  # s; the median is 0.11 s
LARGEST_MEAN_VELOCITY = 0.25  # of the PGV; the bundled records stay below 0.05
SMALLEST_BULGE = 1.2  # mean velocity of the middle half over that of the whole; 1.375 for a tilt
FEWEST_CLIPPED = 5  # samples exactly at the peak
SMALLEST_CLIPPED_PGA = 0.05  # g; below it, coarse digitising repeats the peak

# Pulses and typed arrays have fewer samples, or fewer peaks and troughs, than any earthquake.
FEWEST_SAMPLES = 100
FEWEST_TURNS = 20
# A harmonic train turns at even intervals, and an earthquake does not.
EVEN_SHARE = 0.9

VERTICAL = (
    f"The motion of {NAME} is vertical, but a sliding block is driven by horizontal motion. "
    "Use a horizontal component, as in nk.read_record(path, channel=...)."
)


def examine(
    acceleration: Array, dt: float, scaled_by: float, units_certain: bool
) -> dict[str, str]:
    """Return what is doubtful about a motion, by kind.

    `scaled_by` is the factor that the user has applied on purpose, which raises no doubt. If
    `units_certain`, an agency has stated them, so a very weak or strong motion is just that.
    """
    found = beyond_any_earthquake(float(np.abs(acceleration).max()))
    if not looks_recorded(acceleration):
        return found
    if not (found or units_certain) and (text := _units(acceleration, dt, scaled_by)):
        found = {"units": text}
    # A wrong step or unit distorts every other measure, so it is reported in their place.
    if text := _step(acceleration, dt):
        found = {"step": text}
    if not found and (text := _baseline(acceleration, dt, scaled_by)):
        found = {"baseline": text}
    if not found and (text := _peak_velocity(acceleration, dt, scaled_by)):
        found = {"velocity": text}
    if text := _clipped(acceleration, scaled_by):
        found["clipped"] = text
    return found


def looks_recorded(acceleration: Array) -> bool:
    """Tell an earthquake from a pulse, a harmonic train or a few typed values."""
    if acceleration.size < FEWEST_SAMPLES:
        return False
    change = np.diff(acceleration)
    moving = np.flatnonzero(change)
    rising = change[moving] > 0
    turns = moving[1:][rising[1:] != rising[:-1]]
    if turns.size < FEWEST_TURNS:
        return False
    cycles = turns[2:] - turns[:-2]
    usual = np.median(cycles)
    even = np.abs(cycles - usual) <= max(1, 0.05 * usual)
    return bool(even.mean() < EVEN_SHARE)


def beyond_any_earthquake(pga: float) -> dict[str, str]:
    """Make the one check that holds for every motion, scaled or made by a formula."""
    if pga <= LARGEST_LIKELY_PGA + ROUNDING:
        return {}
    return {"units": _too_large(f"The PGA of {NAME} is {pga:.3g} g", pga)}


def _too_large(evidence: str, pga: float) -> str:
    if pga > LARGEST_RECORDED_PGA * units.g:
        remedy = "cm/s², mend it with record.scaled(1 / 980.665)"
    else:
        remedy = "m/s², mend it with record.scaled(1 / 9.80665)"
    return (
        f"{evidence}, which is more than almost any earthquake. Check that the units are g, "
        f"not m/s² or cm/s². If they are {remedy}."
    )


def likely_step(dt: float) -> tuple[str, float] | None:
    """Guess what a step that is far too long was given as, and what it then is in s."""
    if dt >= LOWEST_RATE:
        return "samples a second", 1 / dt
    if dt >= SHORTEST_STEP_IN_MS:
        return "ms", dt / 1000
    return None


def _step(acceleration: Array, dt: float) -> str:
    duration = (acceleration.size - 1) * dt
    evidence = f"The time step of {NAME} is {dt:g} s, so it lasts {duration:,.6g} s"
    if dt > LONGEST_STEP:
        condition = "Check the step against its source, and"
        step = "..."
        if guess := likely_step(dt):
            condition = f"If the step is in {guess[0]},"
            step = f"{guess[1]:g}"
        return (
            f"{evidence}; strong motion is sampled at 0.02 s or less. {condition} "
            f"mend it with nk.Record(record.acceleration, dt={step}, name=record.name)."
        )
    if dt < SHORTEST_STEP and duration < SHORTEST_DURATION:
        return (
            f"{evidence}, which is less than any earthquake. Give dt in s. If it is a centrifuge "
            "motion at model scale, say so with nk.Record(acceleration, dt, g_level=...)."
        )
    return ""


def _units(acceleration: Array, dt: float, scaled_by: float) -> str:
    pga = float(np.abs(acceleration).max())
    if pga < SMALLEST_USEFUL_PGA * scaled_by:
        return (
            f"The PGA of {NAME} is only {pga:.2g} g, too weak to move a slope. Check its units: "
            "if values in g were read as cm/s², mend it with record.scaled(980.665)."
        )
    # An offset inflates the Arias intensity, and has a remedy of its own.
    centred = acceleration - acceleration.mean()
    arias = np.pi * units.g / 2 * float(np.square(centred).sum()) * dt
    if pga > LARGEST_RECORDED_PGA * scaled_by and arias > LARGEST_RECORDED_ARIAS * scaled_by**2:
        return _too_large(f"The PGA of {NAME} is {pga:.3g} g", pga)
    if arias > LARGEST_LIKELY_ARIAS * scaled_by**2:
        return _too_large(f"The Arias intensity of {NAME} is {arias:.0f} m/s", pga)
    return ""


def _baseline(acceleration: Array, dt: float, scaled_by: float) -> str:
    velocity = units.g * running_integral(acceleration, dt)
    end = abs(velocity[-1])
    pgv = np.abs(velocity).max()
    offset = abs(acceleration.mean())  # with no sign, both polarities give the same warning
    remedy = "Mend it with record.baseline_corrected() or record.filtered(highpass=0.1)."
    if offset > LARGEST_OFFSET * scaled_by:
        return (
            f"The acceleration of {NAME} has an offset of {offset:.2g} g, so its velocity "
            f"drifts to {end / units.cm:,.0f} cm/s. {remedy}"
        )
    if end > max(SMALLEST_DRIFT * scaled_by, pgv / 2):
        return (
            f"The velocity of {NAME} drifts: it ends at {end / units.cm:,.0f} cm/s, where the "
            f"ground should be at rest. {remedy}"
        )
    pga = np.abs(acceleration).max()
    if pgv > max(SMALLEST_DRIFT * scaled_by, LARGEST_PGV_TO_PGA * pga * units.g):
        return (
            f"The velocity of {NAME} drifts: it reaches {pgv / units.cm:,.0f} cm/s, too much for "
            f"a PGA of {pga:.2g} g. Mend it with record.filtered(highpass=0.1)."
        )
    # Once its mean has been removed, a tilted record ends at rest, but far from where it began.
    # So does a sum of sines, but its velocity does not bulge in the middle.
    mean = abs(velocity.mean())
    quarter = velocity.size // 4
    bulges = abs(velocity[quarter:-quarter].mean()) > SMALLEST_BULGE * mean
    if bulges and mean > max(SMALLEST_DRIFT * scaled_by, LARGEST_MEAN_VELOCITY * pgv):
        return (
            f"The velocity of {NAME} drifts: it averages {mean / units.cm:,.0f} cm/s, so the "
            f"ground ends {mean * (velocity.size - 1) * dt:,.1f} m from where it began. {remedy}"
        )
    return ""


def _peak_velocity(acceleration: Array, dt: float, scaled_by: float) -> str:
    pgv = units.g * np.abs(running_integral(acceleration, dt)).max()
    if pgv <= LARGEST_RECORDED_PGV * scaled_by:
        return ""
    pga = float(np.abs(acceleration).max())
    return (
        _too_large(f"The PGV of {NAME} is {pgv / units.cm:,.0f} cm/s", pga)
        + " If they are g, it probably drifts: mend it with record.filtered(highpass=0.1)."
    )


def _clipped(acceleration: Array, scaled_by: float) -> str:
    highest = acceleration.max()
    lowest = acceleration.min()
    if (highest - lowest) / 2 < SMALLEST_CLIPPED_PGA * scaled_by:
        return ""
    repeats = [np.count_nonzero(acceleration == limit) for limit in (highest, lowest)]
    # The two limits differ once a mean has been removed, and then one must show it alone.
    count = sum(repeats) if highest == -lowest else max(repeats)
    # A sweep can touch its amplitude again and again, but never stays there.
    at_limit = (acceleration[1:] == highest) | (acceleration[1:] == lowest)
    if count < FEWEST_CLIPPED or not np.any(at_limit & (np.diff(acceleration) == 0)):
        return ""
    return (
        f"The peaks of {NAME} look clipped: {count} samples have exactly the same peak value, "
        "so the slip may be far too small. No correction restores lost peaks; "
        "choose another record, as with nk.select_records()."
    )
