"""The time to select from a library of 2,000 records on disk, the first time and afterwards.

The library is written in SLAMMER's layout to a temporary folder. Its records are the bundled ones
with their time steps stretched, so that no two have the same spectrum.

    python -m tests.benchmarks.bench_selection
"""

import time
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

import newmarkkit as nk

STRETCHES = np.geomspace(0.7, 1.4, 20)
TARGET = nk.hazard.eurocode_8(ag=0.25, ground="C")
REQUESTS = {
    "7 records, 0.1 to 1 s": {"periods": (0.1, 1.0), "count": 7},
    "11 records, 0.2 to 3 s": {"periods": (0.2, 3.0), "count": 11},
    "11 records, above 90 %": {"periods": (0.1, 2.0), "count": 11, "at_least": 0.9},
    "30 records with a scatter": {"periods": (0.05, 3.0), "count": 30, "sigma_ln": 0.5},
    "40 records, arithmetic mean": {"periods": (0.02, 4.0), "count": 40, "average": "arithmetic"},
    "7 records at 0.437 s alone": {"periods": 0.437, "count": 7},
}


def write_library(folder):
    rows = []
    for number, record in enumerate(nk.select_records()):
        earthquake = folder / f"Earthquake {number // 3} 1999"
        earthquake.mkdir(exist_ok=True)
        text = "".join(f"{value:.6g}\n" for value in record.acceleration)
        for copy, stretch in enumerate(STRETCHES):
            name = f"S{number}x{copy}-000"
            (earthquake / name).write_text(text)
            rows.append(
                [earthquake.name, name, f"{record.dt * stretch:.5g}", "7", *[""] * 13, "0", "0"]
            )
    (folder / "eq.sql").write_text("".join("\t".join(row) + "\n" for row in rows))


def timed(library, label, **request):
    wall = time.perf_counter()
    cpu = time.process_time()
    suite = nk.select_to_spectrum(library, TARGET, per_event=3, progress=False, **request)
    line = (
        f"{label:<30}{time.perf_counter() - wall:6.2f} s ({time.process_time() - cpu:.2f} of CPU)"
    )
    line += f", misfit {suite.misfit:.1%}"
    if suite.ranked_misfit is not None:
        line += f" against {suite.ranked_misfit:.1%} by ranking"
    print(line)


def main():
    with TemporaryDirectory() as folder:
        write_library(Path(folder))
        library = nk.open_library(folder)
        timed(library, f"First time, {len(library):,} records", periods=(0.1, 1.0), count=7)
        for label, request in REQUESTS.items():
            timed(library, label, **request)
        samples = sum(record.acceleration.size for record in library)
        print(f"{samples / 1e6:.1f} million samples. The targets are 20 s, then 0.5 s.")


if __name__ == "__main__":
    main()
