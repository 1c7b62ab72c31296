"""What every run of many slides shares: its polarities, its records' labels and its method."""

from collections import Counter

from newmarkkit._checks import one_of
from newmarkkit.errors import InputError
from newmarkkit.motion.libraries.bundled import Records, as_records
from newmarkkit.motion.record import Record
from newmarkkit.sliding.mass import SlidingMass

SIGNS = {"normal": 1.0, "inverse": -1.0}
METHODS = ("rigid", "decoupled", "coupled")


def polarities(polarity: str) -> list[str]:
    """Name the polarities to run."""
    if one_of("polarity", polarity, ["both", *SIGNS]) == "both":
        return list(SIGNS)
    return [polarity]


def labelled(records: Records) -> dict[str, Record]:
    """Give each record a label of its own: its name, numbered if it is blank or repeated."""
    found: dict[str, Record] = {}
    repeats: Counter[str] = Counter()
    for position, record in enumerate(as_records(records), 1):
        label = name = record.name or f"record {position}"
        while label in found:
            repeats[name] += 1
            label = f"{name} ({repeats[name] + 1})"
        found[label] = record
    return found


def check_method(method: str, mass: SlidingMass | None, ky_upslope: float | None) -> None:
    """Refuse a method that does not go with the mass or with two-way sliding."""
    one_of("method", method, METHODS)
    remedy = "a SlidingMass goes with method='decoupled' or 'coupled'."
    if method == "rigid":
        if mass is not None:
            raise InputError(f"method is 'rigid' and mass is given; {remedy}")
    elif mass is None:
        raise InputError(f"method is {method!r} and mass is not given; {remedy}")
    elif ky_upslope is not None:
        raise InputError(
            f"ky_upslope is {ky_upslope!r}, but a flexible mass slides downslope only; "
            "leave it out, or use method='rigid'."
        )
