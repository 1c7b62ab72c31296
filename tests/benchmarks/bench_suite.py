"""The cost of a rigid-block suite per sample, on one core, beside two other packages.

The suite is the 100 bundled records × 20 values of ky × both polarities. pyNewmarkDisp 0.1.0
slows the block by abs(a) rather than ky − a, so its slips are not expected to agree.

    pip install pyslammer pynewmarkdisp
    python -m tests.benchmarks.bench_suite           # pySLAMMER on every tenth record
    python -m tests.benchmarks.bench_suite --full    # on all of them, which takes a minute or so
"""

import os
import sys
import time
import warnings

import numpy as np

from newmarkkit import Record, run_suite, select_records
from newmarkkit.errors import ValidityWarning

KY = np.linspace(0.02, 0.40, 20)


def measure(run, records, repeats, ky=KY):
    """Return the least CPU time in ns a sample, and the slips."""
    best = np.inf
    for _ in range(repeats):
        start = time.process_time()
        slips = run(records, ky)
        best = min(best, time.process_time() - start)
    samples = sum(record.acceleration.size for record in records) * 2 * len(ky)
    return 1e9 * best / samples, np.asarray(slips)


def newmarkkit(records, ky):
    return run_suite(records, ky, progress=False).displacement_m


def numpy_max(records, ky):
    return [record.acceleration.max() for record in records for _ in range(2 * len(ky))]


def pyslammer(records, ky):
    from pyslammer import GroundMotion, RigidAnalysis

    motions = [GroundMotion(record.acceleration, record.dt) for record in records]
    return [
        RigidAnalysis(k, motion, inverse=inverse).max_sliding_disp
        for motion in motions
        for inverse in (False, True)
        for k in ky.tolist()
    ]


def pynewmarkdisp(records, ky):
    from pynewmarkdisp.newmark import direct_newmark

    motions = [(r.time, sign * r.acceleration) for r in records for sign in (1, -1)]
    return [direct_newmark(t, a, k, 1.0)["perm_disp"] for t, a in motions for k in ky]


def main():
    if hasattr(os, "sched_setaffinity"):
        os.sched_setaffinity(0, [max(os.sched_getaffinity(0))])
    records = select_records()
    newmarkkit(records[:1], KY)
    ours, _ = measure(newmarkkit, records, 30)
    print(f"{'newmarkkit':<14}{ours:9.2f} ns a sample")
    print(f"{'numpy.max':<14}{measure(numpy_max, records, 10)[0]:9.2f} ns a sample")

    sample = records if "--full" in sys.argv else records[::10]
    rivals = [("pyNewmarkDisp", pynewmarkdisp, records, 8, 30)]
    rivals += [("pySLAMMER", pyslammer, sample, 2, 1000)]
    for name, run, subset, repeats, target in rivals:
        try:
            run(subset[:1], KY[:1])
        except ModuleNotFoundError as error:
            print(f"{name:<14}  not measured: {error}")
            continue
        # They take turns, so that a busy spell on the machine slows them alike.
        theirs = ours = np.inf
        for _ in range(repeats):
            cost, slips = measure(run, subset, 1)
            theirs, ours = min(theirs, cost), min(ours, measure(newmarkkit, records, 20)[0])
        exact = newmarkkit(subset, KY).to_numpy()
        gap = np.median(np.abs(slips[exact > 0.01] / exact[exact > 0.01] - 1))
        print(
            f"{name:<14}{theirs:9.2f} ns a sample: {theirs / ours:,.0f}× (target {target:,}×); "
            f"slips over 1 cm differ by a median of {gap:.1%}"
        )

    # Ten earthquakes in a row are stronger than any one, and would be questioned.
    warnings.simplefilter("ignore", ValidityWarning)
    longer = [Record(np.tile(r.acceleration, 10), r.dt, r.name) for r in records]
    for name, subset, ky in [
        ("records", records * 10, KY),
        ("values of ky", records, np.repeat(KY, 10)),
        ("length", longer, KY),
    ]:
        # Ten small suites in a row take as long as the large one, so noise treats both alike.
        small = measure(lambda *suite: [newmarkkit(*suite) for _ in range(10)], records, 7)[0]
        cost = 100 * measure(newmarkkit, subset, 7, ky)[0] / small
        print(f"Ten times the {name} takes {cost:.1f} times as long")


if __name__ == "__main__":
    main()
