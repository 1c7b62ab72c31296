"""Time two calibrations with a rigid block, and count how often 90 % intervals hold the truth."""

import time

import numpy as np

import newmarkkit as nk
from newmarkkit.errors import gathered

RECORDS = [nk.load_record(name) for name in ("KOBE/NIS090", "CAPEMEND/RIO270", "CHICHI/CHY101-E")]
STRENGTHS = {"cohesion": (2, 30), "friction_angle": (15, 35)}
CURVE = {"peak": (0.05, 0.4), "share": (0.1, 1), "slip": (0.01, 0.5), "upslope": (0.1, 0.6)}
TRUTHS = 200


def strengths(cohesion, friction_angle):
    plane = nk.slope.infinite_slope(
        slope_angle=25, depth=3, unit_weight=19, cohesion=cohesion, friction_angle=friction_angle
    )
    return [nk.rigid(record, plane) for record in RECORDS]


def softening(peak, share, slip, upslope):
    return nk.rigid(RECORDS[0], nk.YieldCurve([0, slip], [peak, share * peak]), upslope)


def timed(label, target, *arguments, **options):
    seconds = []
    for seed in range(5):
        start = time.process_time()
        fit = nk.calibrate(*arguments, seed=seed, progress=False, **options)
        seconds.append(time.process_time() - start)
    print(
        f"{label}: {np.median(seconds):.2f} s of CPU (target {target} s), {fit.runs} runs, "
        f"effective sample size {fit.effective_sample_size:.0f}"
    )


def coverage():
    rng = np.random.default_rng(0)
    held = []
    while len(held) < TRUTHS:
        truth = {name: rng.uniform(*ends) for name, ends in STRENGTHS.items()}
        try:
            slips = np.array([slide.displacement for slide in strengths(**truth)])
        except nk.StaticallyUnstable:
            continue
        # A slip too small to see is reported as a bound, as it would be in the field.
        seen = slips * rng.lognormal(0, 0.2, slips.size)
        measured = [slip if slip > 0.005 else nk.SlipBound(under=0.005) for slip in seen]
        with gathered():
            fit = nk.calibrate(strengths, measured, STRENGTHS, seed=len(held), progress=False)
        held.append([low <= truth[name] <= high for name, (low, high) in fit.interval().items()])
    for name, share in zip(STRENGTHS, np.mean(held, axis=0), strict=True):
        print(f"The 90 % interval of {name} held {100 * share:.1f} % of {TRUTHS} made-up truths")


if __name__ == "__main__":
    timed("Two unknowns, three records", 2, strengths, [0.06, 0.02, 0.01], STRENGTHS)
    history = softening(0.15, 0.5, 0.1, 0.3).history
    timed("Four unknowns, a history", 20, softening, history, CURVE, sigma=0.002)
    coverage()
