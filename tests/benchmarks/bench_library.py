"""Open 2,133 records in each layout, filter them, and work a selector that offers them.

    python -m tests.benchmarks.bench_library

Nothing more need be installed. Each figure is the best of five, in seconds of processor time.
"""

import tempfile
import time
from pathlib import Path

import newmarkkit as nk
from tests.motion.libraries import folders
from tests.widgets.panels import control

COUNT = 2133


def best(work):
    times = []
    for _ in range(5):
        start = time.process_time()
        work()
        times.append(time.process_time() - start)
    return min(times)


def write_files(folder, ending, text):
    folder.mkdir()
    rows = ["file,magnitude,rupture_distance_km"]
    for index in range(COUNT):
        (folder / f"record{index}.{ending}").write_text(text)
        rows.append(f"record{index}.{ending},6.5,{index / 10}")
    (folder / "catalogue.csv").write_text("\n".join(rows))
    return folder


def main():
    rows = zip(folders.FIRST.time, folders.FIRST.acceleration, strict=True)
    table = "time (s),acceleration (g)\n" + "".join(f"{t:.2f},{a:.6f}\n" for t, a in rows)
    with tempfile.TemporaryDirectory() as name:
        root = Path(name)
        saved = nk.write_record(folders.FIRST, root / "saved.csv").read_text()
        layouts = {
            "SLAMMER's folder": folders.write_large_slammer(root / "slammer"),
            "AT2 files": write_files(root / "peer", "AT2", folders.at2(folders.FIRST, "90")),
            "CSV files": write_files(root / "own", "csv", table),
            "files from write_record": write_files(root / "saved", "csv", saved),
        }
        for label, folder in layouts.items():
            print(f"open {label:24} {best(lambda folder=folder: nk.open_library(folder)):.3f}")
        library = nk.open_library(layouts["SLAMMER's folder"])
        print(f"{'make a selector':29} {best(lambda: nk.widgets.RecordSelector(library)):.3f}")
        search = control(nk.widgets.RecordSelector(library), "Search")
        words = iter(["e", "ev", "eve", "event-1", "event-12"])
        print(
            f"{'one key of a search':29} {best(lambda: search.set_trait('value', next(words))):.3f}"
        )


if __name__ == "__main__":
    main()
