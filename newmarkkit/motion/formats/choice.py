"""Finding the channel that a user names."""

import re
from collections import Counter
from collections.abc import Sequence
from numbers import Integral


def distinct(labels: Sequence[str]) -> list[str]:
    """Add its place to each label that is not the only one of its kind."""
    counts = Counter(labels)
    return [
        label if counts[label] == 1 else f"{label} #{place}".strip()
        for place, label in enumerate(labels, 1)
    ]


def _key(text: str) -> str:
    """Reduce a label so that "Chan 1: 090 Deg" equals "1: 90" and "N-S" equals "ns"."""
    text = re.sub(r"\b(chan(nel)?|deg(rees)?)\b|(?<![\d.])0+(?=\d)", "", text.lower())
    return re.sub(r"[^\w:]|_", "", text)


def find(labels: Sequence[str], wanted: object) -> int | None:
    """Return the index of the one label that `wanted` names, if there is exactly one.

    A whole number is the file's own number for a channel, or else its place counted from 1.
    """
    if isinstance(wanted, str):
        if wanted in labels:
            return labels.index(wanted)
        key = _key(wanted)
        directions = [label.rpartition(": ")[2] for label in labels]
        without_units = [re.sub(r"[(\[].*", "", direction) for direction in directions]
        for names in (labels, directions, without_units):
            found = [index for index, name in enumerate(names) if _key(name) == key]
            if key and found:
                return found[0] if len(found) == 1 else None
        if not re.fullmatch("[0-9]{1,4}", key):
            return None
        wanted = int(key)
    if isinstance(wanted, bool) or not isinstance(wanted, Integral):
        return None
    own = [re.match(r"Chan (\d{1,4})\b", label) for label in labels]
    numbers = [int(match[1]) for match in own if match]
    if len(set(numbers)) < len(labels):
        numbers = list(range(1, len(labels) + 1))
    return numbers.index(int(wanted)) if int(wanted) in numbers else None
