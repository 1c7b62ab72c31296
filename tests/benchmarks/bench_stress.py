"""Time a finite-element Newmark analysis of 1,000 surfaces at every step of a 10 s record.

Run ``python -m tests.benchmarks.bench_stress``. It needs nothing beyond newmarkkit.
"""

import time

import numpy as np

import newmarkkit as nk

TARGET = 10.0  # s


def analyse(section, record, circles, progress):
    """Return the ranking, and the processor time of each stage."""
    clock = [time.process_time()]
    model = nk.stress.elastic_model(section, shear_modulus=20_000, poisson_ratio=0.334)
    clock.append(time.process_time())
    response = nk.stress.shake(record, model, damping=0.1)
    clock.append(time.process_time())
    ranking = nk.stress.rank_surfaces(response, circles, progress=progress)
    clock.append(time.process_time())
    return ranking, np.diff(clock)


def main():
    """Print the best of three runs, beside the time for 18 surfaces."""
    soil = nk.slope.Soil(unit_weight=18, cohesion=7, friction_angle=30)
    section = nk.slope.Section([(0, 20), (40, 20), (50, 10), (90, 10)], [nk.slope.Layer(soil)], 0)
    record = nk.load_record("KOBE/NIS090").trimmed(5, 15).resampled(0.02).scaled_to(pga=0.4)
    spans = [(28, 39), (47, 56), (0.2, 0.9)]
    circles = nk.stress.trial_circles(section, *(np.linspace(*span, 10) for span in spans))

    _, first = analyse(section, record, circles, True)
    runs = [analyse(section, record, circles, False) for _ in range(3)]
    ranking, best = min(runs, key=lambda run: run[1].sum())
    few = min(analyse(section, record, circles[::56], False)[1].sum() for _ in range(3))

    response = ranking.response
    print(f"{len(circles):,} surfaces, {len(response.model.elements):,} triangles")
    print(f"{record.acceleration.size} samples, solved at {response.time.size:,} steps")
    for stage, seconds in zip(["mesh and gravity", "shaking", "surfaces"], best, strict=True):
        print(f"  {stage:<17}{seconds:5.2f} s")
    print(f"in all {best.sum():.2f} s, {best.sum() / TARGET:.0%} of the {TARGET:g} s target")
    print(f"first run, with imports: {first.sum():.2f} s")
    print(f"{best.sum() / few:.1f} times as long as 18 surfaces")


if __name__ == "__main__":
    main()
