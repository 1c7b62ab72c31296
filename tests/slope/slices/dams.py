"""Published dams, cuts and walls, as sections and as rows of published and computed values."""

import json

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
