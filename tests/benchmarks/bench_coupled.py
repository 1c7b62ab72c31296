"""The cost of a linear coupled analysis per sample, on one core, beside pySLAMMER.

Every tenth bundled record is run at ky = 0.1 on a stiff and on a soft mass.

    pip install pyslammer
    python -m tests.benchmarks.bench_coupled
"""

import time

import numpy as np

import newmarkkit as nk
from newmarkkit.sliding.flexible import coupled, final_slips

KY = 0.1
MASSES = [nk.SlidingMass(15, 300, 1200), nk.SlidingMass(40, 250, 600)]


def with_histories(record, mass):
    return coupled(record, KY, mass).displacement


def in_a_suite(record, mass):
    return final_slips(record, [KY], mass, "coupled")[0, 0]


def pyslammer(record, mass):
    from pyslammer import Coupled, GroundMotion

    motion = GroundMotion(record.acceleration, record.dt)
    return Coupled(KY, motion, mass.height, mass.vs, mass.vs_base, mass.damping).max_sliding_disp


def timed(analyse, case, repeats):
    """Return the least CPU time of some runs, in ns, and the slip."""
    times = []
    for _ in range(repeats):
        start = time.process_time_ns()
        slip = analyse(*case)
        times.append(time.process_time_ns() - start)
    return min(times), slip


def main():
    cases = [(record, mass) for record in nk.select_records()[::10] for mass in MASSES]
    runs = [(pyslammer, 1), (with_histories, 10), (in_a_suite, 10)]
    # They take turns, so that a busy spell on the machine slows them alike.
    rounds = [[[timed(run, case, n) for run, n in runs] for case in cases] for _ in range(4)]
    times, slips = np.min(rounds, axis=0).T
    theirs, *ours = times.sum(axis=1) / sum(record.acceleration.size for record, _ in cases)
    print(f"{'pySLAMMER':<28}{theirs:8.1f} ns a sample")
    for name, cost in zip(["coupled, with histories", "in a suite"], ours, strict=True):
        print(f"{name:<28}{cost:8.1f} ns a sample: {theirs / cost:.0f}× (target 300×)")
    large = slips[:, slips[1] > 0.01]
    print(f"Slips over 1 cm differ by a median of {np.median(abs(large[0] / large[1] - 1)):.1%}")


if __name__ == "__main__":
    main()
