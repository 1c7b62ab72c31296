"""The time of a search over circles for Spencer's ky on ACADS 1(c), on one core, beside xslope.

Each program uses its own default settings, and xslope its own starting circles.

    pip install xslope
    python -m tests.benchmarks.bench_search
"""

import contextlib
import io
import tempfile
import time
from pathlib import Path

import newmarkkit as nk
from tests.slope.slices import published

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


def main():
    from xslope.seismic import yield_coefficient

    def ours(**options):
        return nk.slope.yield_coefficient(published.section(CASE), **options).value

    with contextlib.redirect_stdout(io.StringIO()):
        model = xslope_model()
        ky, theirs = timed(lambda: yield_coefficient(model, "spencer")["yield"]["k_y"])
    print(f"{'xslope, circles':<28}ky = {ky:.4f} g {theirs:7.2f} s")
    ours()  # loads the compiled kernel
    ky, cost = min((timed(ours) for _ in range(5)), key=lambda run: run[1])
    share = f"{cost / theirs:.2%} of xslope's time (target 1%)"
    print(f"{'newmarkkit, circles':<28}ky = {ky:.4f} g {cost:7.2f} s: {share}")
    ky, cost = timed(lambda: ours(refine=True))
    print(f"{'newmarkkit, polylines':<28}ky = {ky:.4f} g {cost:7.2f} s")


if __name__ == "__main__":
    main()
