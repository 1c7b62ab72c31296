"""Time 10,000 random profiles of 30 layers, with exact periods and the table of results."""

import time
import timeit

import newmarkkit as nk

COUNT = 10_000


def best(job):
    return min(timeit.repeat(job, timer=time.process_time, number=1, repeat=4))


def compare(label, truncation):
    def draw():
        return nk.site.random_profiles(
            30, ["GC", "CL", "ML"], arrangement="mixed", truncation=truncation, realisations=COUNT
        )

    def singly():
        for vs, weight in zip(sample.vs[:20], sample.unit_weight[:20], strict=True):
            nk.site.column_period(sample.thickness, vs, unit_weight=weight, truncation=truncation)

    sample = draw()
    together = best(lambda: draw().statistics())
    ratio = best(singly) / 20 * COUNT / together
    print(f"{label:<13}{together:5.2f} s of CPU, {ratio:.0f} times as fast as one at a time")


if __name__ == "__main__":
    print(f"{COUNT:,} profiles of 30 layers")
    compare("level ground", None)
    compare("embankment", 0.2)
