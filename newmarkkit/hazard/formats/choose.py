"""Picking one site, Vs30 and statistic among a study's entries. Nothing is guessed."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from numbers import Integral

from newmarkkit.errors import InputError, warn
from newmarkkit.hazard.formats.entry import Entry, Place
from newmarkkit.hazard.formats.names import statistic_in
from newmarkkit.motion.formats.choice import distinct
from newmarkkit.motion.formats.needs import NeedsInput

# Coordinates that agree to this many decimals, about 10 m, are one place.
COORDINATE_DECIMALS = 4
MOST_LISTED = 30

Site = tuple[Place, list[Entry]]


def sites_among(entries: Sequence[Entry]) -> list[Site]:
    """Group entries by site, in the order of the rows of the curves."""
    by_place = defaultdict(list)
    for entry in sorted(entries, key=lambda e: (e.is_disaggregation, e.place == Place())):
        by_place[_rounded(entry.place)].append(entry)
    # A file may know a site by its name alone, by its coordinates alone, or not at all.
    fuller = defaultdict(list)
    for place in by_place:
        if place.name and place.longitude is not None:
            fuller[Place(place.name)].append(place)
            fuller[place._replace(name="")].append(place)
    for place, matches in fuller.items():
        if place in by_place and len(matches) == 1:
            by_place[matches[0]] += by_place.pop(place)
    if Place() in by_place and len(by_place) == 2:
        unplaced = by_place.pop(Place())
        next(iter(by_place.values())).extend(unplaced)
    return [(group[0].place, group) for group in by_place.values()]


def _rounded(place: Place) -> Place:
    if place.longitude is None or place.latitude is None:
        return place
    longitude = round(place.longitude, COORDINATE_DECIMALS)
    return Place(place.name, longitude, round(place.latitude, COORDINATE_DECIMALS), place.repeat)


def one_site(sites: Sequence[Site], wanted: int | str | None) -> Site:
    """Return the site with a name, or with a row number counted from 0."""
    if wanted is None and len(sites) == 1:
        return sites[0]
    labels = distinct([place.label() or group[0].file for place, group in sites])
    if isinstance(wanted, str):
        found = [i for i, label in enumerate(labels) if label.lower() == wanted.strip().lower()]
        if wanted in labels:
            return sites[labels.index(wanted)]
        if len(found) == 1:
            return sites[found[0]]
    if isinstance(wanted, Integral) and not isinstance(wanted, bool) and 0 <= wanted < len(sites):
        return sites[wanted]
    listed = _listed([f"{row} ({label:.60})" for row, label in enumerate(labels)])
    count = f"{len(sites)} sites" if len(sites) > 1 else "one site"
    raise NeedsInput(
        f"{_given('site', wanted)}It has {count}; add site= with the number or the name of one: "
        f"{listed}.",
        ["site"],
        choices={"site": labels},
    )


def one_vs30(entries: list[Entry], wanted: float | None) -> tuple[list[Entry], float | None]:
    """Keep the entries for one Vs30 in m/s. Where the files state none, it is `wanted`."""
    stated = sorted({entry.vs30 for entry in entries if entry.vs30 is not None})
    if not stated:
        return entries, wanted
    if wanted is None and len(stated) == 1:
        return entries, stated[0]
    if wanted not in stated:
        listed = _listed([f"{vs30:g}" for vs30 in stated])
        raise NeedsInput(
            f"{_given('vs30', wanted)}It gives the hazard for a Vs30 of {listed} m/s; "
            "add vs30= with one of these.",
            ["vs30"],
            choices={"vs30": stated},
        )
    return [entry for entry in entries if entry.vs30 in (wanted, None)], wanted


def one_statistic(entries: list[Entry], wanted: str | float | None) -> tuple[list[Entry], str]:
    """Keep the statistic wanted, or else the mean, or else the only one."""
    curves = [entry for entry in entries if not entry.is_disaggregation]
    disaggregations = [entry for entry in entries if entry.is_disaggregation]
    stated = list(dict.fromkeys(entry.statistic for entry in curves or disaggregations))
    if wanted is not None:
        chosen = statistic_in(str(wanted)) or str(wanted)
    elif len(stated) == 1:
        chosen = stated[0]
    else:
        chosen = "mean"
    if stated == [""] and chosen:
        raise InputError(f"statistic is {wanted!r:.40}, but it states none; leave it out.")
    if chosen not in stated:
        raise NeedsInput(
            f"{_given('statistic', wanted)}It has the statistics {_listed(list(map(repr, stated)))}"
            "; add statistic= with one of these.",
            ["statistic"],
            choices={"statistic": stated},
        )
    if not curves:
        return [entry for entry in entries if entry.statistic == chosen], chosen
    # A curve that names no statistic, beside others that do, can only be meant as the mean.
    kept = (chosen, "") if chosen == "mean" else (chosen,)
    curves = [entry for entry in curves if entry.statistic in kept]
    return curves + _disaggregations_for(chosen, disaggregations), chosen


def _disaggregations_for(statistic: str, entries: list[Entry]) -> list[Entry]:
    """Fractiles are not disaggregated, so the mean, or the only one there is, stands in."""
    stated = {entry.statistic for entry in entries}
    for choice in (statistic, "mean"):
        if choice in stated:
            return [entry for entry in entries if entry.statistic == choice]
    if len(stated) > 1:
        warn(
            f"The disaggregations are left out: they are for {_listed(sorted(stated))}, with no "
            "weights to average them by. Keep one realisation in the folder, or give magnitude=."
        )
        return []
    return entries


def _given(name: str, value: object) -> str:
    return "" if value is None else f"{name} is {value!r:.60}. "


def _listed(items: Sequence[str]) -> str:
    if len(items) > MOST_LISTED:
        return ", ".join([*items[:MOST_LISTED], "…"])
    return ", ".join(items)
