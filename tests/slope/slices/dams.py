"""Published dams, cuts and walls, as sections and as rows of published and computed values."""

import json
from typing import NamedTuple

import newmarkkit as nk
from newmarkkit.bundled import DATA
from newmarkkit.slope import Soil

FILE = json.loads((DATA / "verification" / "dam_benchmarks.json").read_text(encoding="utf-8"))
# Rapid drawdown is not analysed.
CASES = {case["id"]: case for case in FILE["cases"] if "drawdown" not in case}


def soil(name, given):
    """Return one of a case's soils."""
    weight = given["unit_weight"]
    common = {
        "name": name.replace("_", " ").capitalize(),
        "saturated_unit_weight": given.get("saturated_unit_weight"),
    }
    ru = given.get("ru", 0)
    if given.get("impenetrable"):
        return Soil.impenetrable(weight, **common)
    if "su" in given:
        growth = {"gradient": given.get("su_gradient", 0), "datum": given.get("su_datum")}
        return Soil.undrained(weight, given["su"], **growth, **common)
    if "su_ratio" in given:
        return Soil.undrained_ratio(weight, given["su_ratio"], given["su_min"], **common)
    if "power" in given:
        a, b, c, d = (given["power"][key] for key in "abcd")
        return Soil.power(weight, a, b, cohesion=c, offset=d, ru=ru, **common)
    if given["cohesion"] == given["friction_angle"] == 0:
        return Soil.no_strength(weight, **common)
    return Soil(weight, given["cohesion"], given["friction_angle"], ru, **common)


def section(name):
    """Return the section of a case."""
    case = CASES[name]
    soils = {key: soil(key, given) for key, given in case["soils"].items()}
    zones = [
        nk.slope.Zone(soils[zone["soil"]], zone["polygon"], zone.get("piezometric"))
        for zone in case["zones"]
    ]
    others = {}
    if pool := case.get("pool"):
        others["pools"] = [nk.slope.Pool(pool["level"], pool["from_x"], pool["to_x"])]
    if crack := case.get("crack"):
        others["tension_crack"] = nk.slope.TensionCrack(crack["depth"], crack["water_depth"])
    others["surcharges"] = [
        nk.slope.Surcharge(load["from_x"], load["to_x"], *load["pressure"])
        for load in case.get("loads", [])
    ]
    others["reinforcement"] = [
        nk.slope.Reinforcement(
            line["start"],
            line["end"],
            line["force"],
            bond_length=line.get("bond_length"),
            passive=line["mode"] == "passive",
        )
        for line in case.get("reinforcement", []) + case.get("anchors", [])
    ]
    water = case.get("water_table")
    return nk.slope.Section.from_zones(zones, water, case["water_unit_weight"], **others)


def surface(given):
    """Return a case's circle or polyline."""
    if given["type"] == "circle":
        return nk.slope.Circle(given["xc"], given["yc"], given["radius"])
    return nk.slope.Polyline(given["points"])


def solve(name):
    """Compute what a case asks for."""
    case = CASES[name]
    options = {"method": case["method"]}
    if case["surface"]:
        options["surface"] = surface(case["surface"])
    else:
        limits = case.get("limits", {})
        options["refine"] = case["search"] == "noncircular"
        options["head"] = limits.get("entry")
        options["toe"] = limits.get("exit")
        options["min_depth"] = limits.get("min_depth")
    if case["quantity"] == "ky":
        return nk.slope.yield_coefficient(section(name), **options)
    return nk.slope.factor_of_safety(section(name), kh=case.get("kh", 0), **options)


class TwoStage(NamedTuple):
    """A row of table 10.4 of Duncan, Wright & Brandon (2014), in kPa and degrees."""

    cohesion: float
    friction_angle: float
    r_envelope: tuple  # c and φ
    isotropic: tuple  # d and ψ
    published: tuple  # F in one stage, and in two
    recomputed: tuple  # the same by a separate program, and then in two stages interpolated


TWO_STAGE = [
    TwoStage(0, 45, (2.87, 23), (3.06, 24.4), (0.95, 1.06), (0.946, 1.056, 1.287)),
    TwoStage(9.58, 31, (33.52, 15), (37.44, 16.7), (1.56, 1.77), (1.557, 1.764, 1.778)),
    TwoStage(0, 34, (14.36, 15.5), (15.66, 16.8), (1.07, 1.19), (1.068, 1.192, 1.314)),
    TwoStage(0, 35, (67.03, 22.5), (82.16, 26.9), (2.76, 3.42), (2.760, 3.416, 3.039)),
]


def two_stage_factors(row):
    """Return the lowest F at kh = 0.15 in one stage, in two, and in two with interpolation."""
    strengths = (row.cohesion, row.friction_angle, *row.isotropic)
    soils = [
        Soil(21.21, *row.r_envelope),
        Soil.two_stage(21.21, *strengths),
        Soil.two_stage(21.21, *strengths, interpolated=True),
    ]
    ground = [(-40, 0), (0, 0), (22.86, 9.144), (80, 9.144)]
    slopes = [nk.slope.Section(ground, [nk.slope.Layer(one)], base=-25) for one in soils]
    return [nk.slope.factor_of_safety(slope, kh=0.15).value for slope in slopes]
