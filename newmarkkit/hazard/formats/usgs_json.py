"""Replies of the USGS hazard web services, old and new, static and dynamic.

All hold annual rates against g. Keys are put in lower case as the reply is parsed.
"""

from __future__ import annotations

import json
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from typing import Any

import numpy as np

from newmarkkit._checks import Array, array
from newmarkkit.errors import InputError
from newmarkkit.files.source import File
from newmarkkit.hazard.disaggregation import Disaggregation
from newmarkkit.hazard.formats.entry import (
    Answers,
    Entry,
    Meaning,
    NotHazard,
    Part,
    Place,
    make_curve,
    wrong_measure,
)
from newmarkkit.hazard.formats.names import number_in, period_in
from newmarkkit.hazard.formats.usgs import summarised

WEIGHT_ROUNDING = 1e-6
Json = dict[str, Any]
# Wherever these differ within one reply, they make separate sites to choose from.
_VARIANTS = ("edition", "region", "siteclass")


def read(file: File, text: str, answers: Answers) -> list[Entry]:
    """Read a reply, with an entry for each measure."""
    try:
        reply = json.loads(text, object_pairs_hook=lambda pairs: {k.lower(): v for k, v in pairs})
    except (ValueError, RecursionError) as error:
        raise InputError(
            f"This JSON is damaged or cut short ({error}); get a fresh copy."
        ) from None
    if not (isinstance(reply, dict) and "status" in reply):
        raise NotHazard("This JSON is not a reply of the USGS hazard services.")
    if str(reply["status"]).lower().strip() != "success":
        said = reply.get("message") or reply.get("response") or reply["status"]
        raise InputError(f"The USGS service gave no hazard, but said {said!r:.200}; ask it again.")
    with _known_layout():
        items = list(_items(reply["response"], _as_dict(reply.get("request"))))
        measures = [_value(facts["imt"]) for _, facts in items]
        varying = [key for key in _VARIANTS if len({_value(f.get(key)) for _, f in items}) > 1]
        entries = [
            _entry(file, item, facts, period, varying, answers)
            for (item, facts), period in zip(items, map(period_in, measures), strict=True)
            if period is not None
        ]
    if not items:
        raise NotHazard(
            "This reply holds no hazard curves or disaggregation. For a design spectrum, "
            "use the code spectra of nk.hazard."
        )
    if not entries:
        raise wrong_measure(measures[0])
    return entries


@contextmanager
def _known_layout() -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except (LookupError, TypeError, AttributeError, ValueError, RecursionError) as error:
        raise InputError(
            f"This is not laid out as the USGS hazard services reply ({error!r:.80}); "
            "get a fresh copy, or save the curve as a table."
        ) from None


def _items(response: Any, facts: Json) -> Iterator[tuple[Json, Json]]:
    """Yield the part of a reply for each measure, with all that is stated above and beside it."""
    if isinstance(response, list):
        for item in response:
            yield from _items(item, facts)
        return
    facts = facts | _as_dict(response.get("metadata"))
    if "imt" in response:
        facts["imt"] = response["imt"]
    for key in ("hazardcurves", "disaggs"):
        yield from _items(response.get(key, []), facts)
    if "data" in response and "imt" in facts:
        yield response, facts


def _entry(
    file: File, item: Json, facts: Json, period: float, varying: list[str], answers: Answers
) -> Entry:
    name = " ".join(_value(facts.get(key)) for key in varying)
    place = Place(name, _number(facts.get("longitude")), _number(facts.get("latitude")))
    if None in place:
        place = Place(name)
    is_summary = isinstance(item["data"], list) and "summary" in item["data"][0]
    load = partial(_summary if is_summary else _curve, item, facts, period, answers)
    return Entry(
        file.name,
        load,
        place,
        "mean",
        vs30=_number(facts.get("vs30")),
        is_disaggregation=is_summary,
        note="The disaggregation is its mean magnitude alone." if is_summary else "",
    )


def _curve(item: Json, facts: Json, period: float, answers: Answers) -> list[Part]:
    with _known_layout():
        data = item["data"]
        if isinstance(data, dict):
            levels, rates = _points(data["xs"], data["ys"])
        elif "xvals" in facts:
            levels, rates = _between_grid_points(data, facts)
        elif "xvalues" in facts:
            levels, rates = _points(facts["xvalues"], _total(data)["yvalues"])
        else:
            values = _total(data)["values"]
            levels, rates = _points(values["xs"], values["ys"])
        curve = make_curve(levels, rates, answers.complete(Meaning(period, "rate")))
        return [curve, *_by_magnitude(item.get("magnitudes") or [], levels, rates, period)]


def _points(levels: list[float], rates: list[float | None]) -> tuple[Array, Array]:
    if len(levels) != len(rates):
        raise InputError(f"It has {len(levels)} levels and {len(rates)} rates; get a fresh copy.")
    return array("levels", levels), array("rates", [rate or 0.0 for rate in rates])


def _total(components: list[Json]) -> Json:
    for component in components:
        if str(component.get("component")).lower() == "total":
            return component
    raise InputError("It has no Total component, only parts of the hazard; get the whole reply.")


def _between_grid_points(points: list[Json], facts: Json) -> tuple[Array, Array]:
    """Interpolate the rates bilinearly among the 1, 2 or 4 grid points around the site."""
    weights = np.ones(len(points))
    for axis in ("longitude", "latitude"):
        if len(points) > 1:
            at = np.array([float(point[axis]) for point in points])
            if np.ptp(at) > 0:
                weights *= 1 - np.abs(at - float(facts[axis])) / np.ptp(at)
    if weights.min() < -WEIGHT_ROUNDING or not np.isclose(weights.sum(), 1):
        raise InputError("Its grid points do not surround the site; get a fresh copy.")
    rates = [_points(facts["xvals"], point["yvals"])[1] for point in points]
    return array("levels", facts["xvals"]), weights.clip(0) @ np.array(rates)


def _by_magnitude(
    bins: list[Json], levels: Array, totals: Array, period: float
) -> Iterator[Disaggregation]:
    """Turn a curve for each magnitude into a disaggregation at each level."""
    if not bins:
        return
    magnitudes = [each["magnitude"] for each in bins]
    curves = [_points(each["values"]["xs"], each["values"]["ys"]) for each in bins]
    if not all(np.allclose(own_levels, levels) for own_levels, _ in curves):
        raise InputError("Its curves by magnitude are at other levels than its total.")
    shares = np.transpose([rates for _, rates in curves])
    for level, total, at_level in zip(levels, totals, shares, strict=True):
        if total > 0 and at_level.any():
            yield Disaggregation(magnitudes, at_level, period, total, level)


def _summary(item: Json, facts: Json, period: float, answers: Answers) -> list[Part]:
    lines = []
    with _known_layout():
        for block in _total(item["data"])["summary"]:
            lines.append(f"{block['name']}:")
            lines += [f"{row['name']}: {row['value']}" for row in block["data"]]
    return [summarised("\n".join([*lines, ""]), period, answers)]


def _as_dict(value: object) -> Json:
    return value if isinstance(value, dict) else {}


def _value(fact: object) -> str:
    """Return a fact that is given either plainly or as {"value": ..., "display": ...}."""
    return str(_as_dict(fact).get("value", fact))


def _number(fact: object) -> float | None:
    number = number_in(_value(fact))
    return None if np.isnan(number) else number
