"""The time of a search for Spencer's ky, on one core: a zoned dam, a survey, and beside xslope.

Each program uses its own default settings, and xslope its own starting circles.

    pip install xslope
    python -m tests.benchmarks.bench_search
"""

import contextlib
import importlib.util
import io
import tempfile
import time
import tracemalloc
import warnings
from functools import partial
from pathlib import Path

import numpy as np

import newmarkkit as nk
from newmarkkit.slope import Layer, Section, Soil
from tests.slope.slices import dams, published

CASE = "acads_1c_ky"


def xslope_model():
    """Write the problem to xslope's workbook and read it back, which is its supported input."""
    from xslope.fileio import load_slope_data, save_slope_data_to_xlsx
    from xslope.search import generate_starting_circles

    case = published.CASES[CASE]
    materials = [
        {"name": one["name"], "option": "mc", "u": "none", "gamma": one["unit_weight"]}
        | {"c": one["cohesion"], "phi": one["friction_angle_deg"]}
        for one in case["layers"]
    ]
    # In xslope a line spans only the stretch in which its soil is present.
    ground, middle, bottom = (one["top"] or case["ground"] for one in case["layers"])
    lines = [ground[1:], middle[2:], bottom]
    model = {
        "unit_system": "si",
        "gamma_water": 9.81,
        "tcrack_depth": 0.0,
        "tcrack_water": 0.0,
        "k_seismic": 0.0,
        "materials": materials,
        "max_depth": case["base_elevation"],
        "profile_lines": [{"mat_id": i, "coords": line} for i, line in enumerate(lines)],
        "circles": [{"Xo": 40.0, "Yo": 45.0, "Depth": 24.0}],
    }
    with tempfile.TemporaryDirectory() as folder:
        path = str(Path(folder) / "model.xlsx")
        save_slope_data_to_xlsx(model, path)
        model = load_slope_data(path)
    return model | {"circles": generate_starting_circles(model)}


def timed(search):
    start = time.process_time()
    return search(), time.process_time() - start


def searched(label, build, refine=False):
    """Print and return the best time of a few searches, each on a newly built section."""

    def search():
        return nk.slope.yield_coefficient(build(), refine=refine).value

    ky, cost = min((timed(search) for _ in range(2 if refine else 7)), key=lambda run: run[1])
    tracemalloc.start()
    search()
    peak = tracemalloc.get_traced_memory()[1] / 1e6
    tracemalloc.stop()
    label += ", refined" if refine else ", circles"
    print(f"{label:<52}ky = {ky:.4f} g {cost:7.2f} s {peak:5.0f} MB")
    return cost


def survey(count, noise, layered):
    """Return a 2:1 slope whose ground, and any boundary and water table, have `count` points."""
    x = np.union1d(np.linspace(-30, 60, count - 2), [0, 20])
    random = np.random.default_rng(0)

    def line(toe, crest):
        y = np.interp(x, [0, 20], [toe, crest]) + random.normal(0, noise, x.size)
        return np.column_stack([x, y])

    ground = line(0, 10)
    if not layered:
        return Section(ground, [Layer(Soil(19, 5, 30))], base=-10)
    layers = [Layer(Soil(19, 5, 30)), Layer(Soil(20, 15, 26), line(-2, 3))]
    return Section(ground, layers, base=-10, water_table=line(-1, 2))


def surveys():
    kinds = {"in line": (0, False), "2 cm of noise": (0.02, False), "three lines": (0.02, True)}
    for name, shape in kinds.items():
        for refine in (False, True):
            few, many = (
                searched(f"Survey of {count}, {name}", partial(survey, count, *shape), refine)
                for count in (26, 1000)
            )
            print(f"    {many / few:.1f} times as long (target 3, and 300 MB)")


def beside_xslope():
    from xslope.seismic import yield_coefficient

    with contextlib.redirect_stdout(io.StringIO()):
        model = xslope_model()
        ky, theirs = timed(lambda: yield_coefficient(model, "spencer")["yield"]["k_y"])
    print(f"{'ACADS 1(c) by xslope, circles':<52}ky = {ky:.4f} g {theirs:7.2f} s")
    ours = searched("ACADS 1(c)", partial(published.section, CASE))
    print(f"    {ours / theirs:.2%} of xslope's time (target 0.3%)")


def main():
    warnings.simplefilter("ignore", nk.ValidityWarning)
    for refine in (False, True):
        searched("ACADS 1(c)", partial(published.section, CASE), refine)
        searched("Talbingo dam, six zones", partial(dams.section, "talbingo_dam"), refine)
    surveys()
    if importlib.util.find_spec("xslope"):
        beside_xslope()


if __name__ == "__main__":
    main()
