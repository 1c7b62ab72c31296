"""Time the slip hazard: python -m tests.benchmarks.bench_hazard

The targets are a tree of 1,000 branches in under 1 s, and a rigid hazard curve from 100 records
in at most twice the time of a suite of them against 40 values of ky.
"""

import time

import numpy as np

import newmarkkit as nk

H = nk.hazard
E = nk.empirical


def best(work, repeats=7):
    """Return the least processor time in s, after a first run that compiles."""
    work()
    times = []
    for _ in range(repeats):
        start = time.process_time()
        work()
        times.append(time.process_time() - start)
    return min(times)


def tree(magnitude):
    hazard = H.slip_hazard(
        H.example_site(),
        ky=np.linspace(0.08, 0.2, 10),
        model=[E.bray_travasarou_2007, E.bray_macedo_2019],
        period=np.linspace(0.2, 0.6, 50),
        magnitude=magnitude,
    )
    assert len(hazard.branches) == 1000
    return [hazard.slip([475, 2475], fractile) for fractile in (None, 0.16, 0.84)]


def main():
    print("1,000 branches, with the mean and two fractiles at 475 and 2,475 years")
    print(f"  one magnitude        {best(lambda: tree(7.0), 3):.2f} s")
    print(f"  five, disaggregated  {best(lambda: tree(None), 3):.2f} s")

    library = nk.select_records()
    records = [library[i % len(library)].scaled(1 + i / 1000) for i in range(100)]
    site = H.example_site()
    suite = best(lambda: nk.run_suite(records, np.linspace(0.01, 0.4, 40)))
    print(f"100 records against 40 values of ky: {1000 * suite:.0f} ms")
    for ky in (0.05, 0.1, 0.2):
        hazard = best(lambda ky=ky: H.slip_hazard(site, ky, records=records).slip([475, 2475]))
        print(
            f"  hazard at ky = {ky}: {1000 * hazard:.0f} ms, {hazard / suite:.2f} times the suite"
        )


if __name__ == "__main__":
    main()
