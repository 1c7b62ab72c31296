"""Read files of 2 million samples, against a tenth of that size and against numpy.loadtxt.

    python -m tests.benchmarks.bench_reading

Nothing more need be installed. Reading is linear if the growth is about 10. The peak memory of
each reading is measured in a process of its own, on Linux.
"""

import multiprocessing
import re
import tempfile
import time
from pathlib import Path

import numpy as np

import newmarkkit as nk

SAMPLES = 2_000_000


def write(folder, size):
    """Return each file with the options that numpy.loadtxt needs for it, or None if it cannot."""
    values = np.random.default_rng(0).normal(0, 0.1, size).round(7)
    record = nk.Record(values, 0.005)
    at2, csv = (nk.write_record(record, folder / f"{size}.{ending}") for ending in ("AT2", "csv"))
    european = folder / f"{size}.txt"
    european.write_bytes(csv.read_text().replace(",", ";").replace(".", ",").encode("utf-16"))
    return {
        "AT2": (at2, {"skiprows": 4}),
        "CSV": (csv, {"skiprows": 3, "delimiter": ","}),
        "UTF-16, decimal commas": (european, None),
    }


def megabytes(kind):
    return int(re.search(rf"{kind}:\s*(\d+)", Path("/proc/self/status").read_text())[1]) / 1000


def measure(path, size):
    read = nk.read_record
    before, start = megabytes("VmRSS"), time.process_time()
    assert read(path).acceleration.size == size
    return time.process_time() - start, megabytes("VmHWM") - before


if __name__ == "__main__":
    with (
        tempfile.TemporaryDirectory() as folder,
        multiprocessing.get_context("spawn").Pool(1, maxtasksperchild=1) as pool,
    ):
        small = write(Path(folder), SAMPLES // 10)
        for label, (path, options) in write(Path(folder), SAMPLES).items():
            seconds, memory = pool.apply(measure, (path, SAMPLES))
            few_seconds, little_memory = pool.apply(measure, (small[label][0], SAMPLES // 10))
            line = (
                f"{label:<23}{seconds:4.1f} s, {memory:3.0f} MB; growth {seconds / few_seconds:.1f}"
                f" in time, {memory / little_memory:.1f} in memory"
            )
            if options:
                start = time.process_time()
                np.loadtxt(path, **options)
                line += f"; {seconds / (time.process_time() - start):.1f} times loadtxt's time"
            print(line)
