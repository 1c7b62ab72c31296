"""The published slope problems, as sections and as rows of published and computed values."""

import json
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

import newmarkkit as nk
from newmarkkit.bundled import DATA

FILE = json.loads((DATA / "verification" / "slope_benchmarks.json").read_text(encoding="utf-8"))
CASES = {case["id"]: case for case in FILE["cases"]}
SCALES = {"SI": (1.0, 1.0, 1.0), "US": (nk.units.ft, nk.units.psf, nk.units.pcf)}


class Row(NamedTuple):
    problem: str
    quantity: str
    method: str
    published: float
    tolerance: float  # relative
    computed: float

    @property
    def met(self):
        return abs(self.computed / self.published - 1) <= self.tolerance


def section(name):
    """Return the section of a problem, in SI."""
    case = CASES[name]
    length, stress, weight = SCALES[case["units"]]
    water, crack = case["water"], case["tension_crack"]

    def points(values):
        return None if values is None else np.array(values) * length

    layers = [
        nk.slope.Layer(
            nk.slope.Soil(
                layer["unit_weight"] * weight,
                layer["cohesion"] * stress,
                layer["friction_angle_deg"],
                water.get("ru", 0.0),
                name=layer["name"].capitalize(),
            ),
            points(layer["top"]),
        )
        for layer in case["layers"]
    ]
    return nk.slope.Section(
        points(case["ground"]),
        layers,
        case["base_elevation"] * length,
        points(water.get("points")),
        tension_crack=crack
        and nk.slope.TensionCrack(crack["depth"] * length, crack["water_depth"] * length),
        reinforcement=[
            nk.slope.Reinforcement(
                points(line["start"]), points(line["end"]), line["force"] * stress * length
            )
            for line in case["reinforcement"]
        ],
        water_unit_weight=water["unit_weight"] * weight if "unit_weight" in water else 9.81,
    )


def surface(name):
    """Return the given surface of a problem, or None if it asks for a search."""
    given, length = CASES[name]["surface"], SCALES[CASES[name]["units"]][0]
    if "radius" in given:
        return nk.slope.Circle(*(given[key] * length for key in ("xc", "yc", "radius")))
    return nk.slope.Polyline(np.array(given["points"]) * length) if "points" in given else None


def solve(name, method, **options):
    """Compute what a problem asks for."""
    if CASES[name]["quantity"] == "ky":
        return nk.slope.yield_coefficient(section(name), surface(name), method, **options)
    kh = CASES[name]["kh"]
    return nk.slope.factor_of_safety(section(name), surface(name), kh, method, **options)


def target_rows(name) -> Iterator[Row]:
    """Yield the rows of one problem on its given surface, or by a search over circles."""
    case = CASES[name]
    problem = case["title"] + (f" (assumed: {case['assumed']})" if case["assumed"] else "")
    quantity = "ky (g)" if case["quantity"] == "ky" else "F"
    for method, published in case["test"]["expected"].items() if case["test"] else ():
        tolerance = case["test"]["relative_tolerance"]
        yield Row(problem, quantity, method, published, tolerance, solve(name, method).value)


def polyline_rows() -> Iterator[Row]:
    """Yield the rows that need the polyline search: Slide2 problem 104, and Loukidis example 2."""
    printed = FILE["slide2_problem_104"]
    slope, problem = section(printed["case"]), "Slide2 problem 104, polyline search"
    for quantity, kh, key in (("F", 0.0, "static_fs"), ("F at kh = 0.15", 0.15, "fs_at_kh_0.15")):
        computed = nk.slope.factor_of_safety(slope, kh=kh, refine=True).value
        yield Row(problem, quantity, "spencer", printed[key], 0.01, computed)
    computed = nk.slope.yield_coefficient(slope, refine=True).value
    yield Row(problem, "ky (g)", "spencer", printed["ky"], 0.02, computed)

    printed = FILE["slide2_problem_63"]
    case, slope = CASES[printed["case"]], section(printed["case"])
    problem = f"{case['title']}, polyline search"
    computed = nk.slope.yield_coefficient(slope, refine=True).value
    for source, by in zip(case["published"], ("the authors", "Slide2"), strict=True):
        published = source["values"]["spencer"]
        yield Row(f"{problem}, against {by}", "ky (g)", "spencer", published, 0.02, computed)
    computed = nk.slope.factor_of_safety(slope, kh=printed["kh"], refine=True).value
    quantity = f"F at kh = {printed['kh']}"
    yield Row(f"{problem}, against Slide2", quantity, "spencer", printed["fs"], 0.01, computed)


def rows() -> Iterator[Row]:
    """Yield every comparison with a published value."""
    for name in CASES:
        yield from target_rows(name)
    yield from polyline_rows()
