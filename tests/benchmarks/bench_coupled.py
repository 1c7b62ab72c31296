"""The cost of a linear coupled analysis per sample, on one core, beside pySLAMMER.

Every tenth bundled record is run at ky = 0.1 on a stiff and on a soft mass.

    pip install pyslammer
    python tests/benchmarks/bench_coupled.py
"""

import time

import numpy as np

import newmarkkit as nk
from newmarkkit.sliding.flexible import final_slips

KY = 0.1
MASSES = [nk.SlidingMass(15, 300, 1200), nk.SlidingMass(40, 250, 600)]


def with_histories(record, mass):
    return nk.coupled(record, KY, mass).displacement


def in_a_suite(record, mass):
    return final_slips(record, [KY], mass, "coupled")[0, 0]


def pyslammer(record, mass):
    from pyslammer import Coupled, GroundMotion

    motion = GroundMotion(record.acceleration, record.dt)
    return Coupled(KY, motion, mass.height, mass.vs, mass.vs_base, mass.damping).max_sliding_disp


def cost(analyse, cases, repeats):
    """Return the CPU time in ns a sample, taking the best run of each case, and the slips."""
    times, slips = np.empty((repeats, len(cases))), np.empty(len(cases))
    for repeat, index in np.ndindex(times.shape):
        start = time.process_time_ns()
        slips[index] = analyse(*cases[index])
        times[repeat, index] = time.process_time_ns() - start
    return times.min(axis=0).sum() / sum(record.acceleration.size for record, _ in cases), slips


def main():
    cases = [(record, mass) for record in nk.select_records()[::10] for mass in MASSES]
    theirs, their_slips = cost(pyslammer, cases, 3)
    print(f"{'pySLAMMER':<28}{theirs:8.1f} ns a sample")
    for name, analyse in [("coupled, with histories", with_histories), ("in a suite", in_a_suite)]:
        ours, slips = cost(analyse, cases, 30)
        print(f"{name:<28}{ours:8.1f} ns a sample: {theirs / ours:.0f}× (target 200×)")
    gap = np.median(np.abs(their_slips[slips > 0.01] / slips[slips > 0.01] - 1))
    print(f"Slips over 1 cm differ by a median of {gap:.1%}")


if __name__ == "__main__":
    main()
