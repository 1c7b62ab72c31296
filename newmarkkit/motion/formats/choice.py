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
        for shorten in (str, _direction, lambda label: re.sub(r"[(\[].*", "", _direction(label))):
            found = [i for i, label in enumerate(labels) if _key(shorten(label)) == _key(wanted)]
            if found and _key(wanted):
                return found[0] if len(found) == 1 else None
        wanted = int(_key(wanted)) if re.fullmatch("[0-9]{1,4}", _key(wanted)) else None
    if isinstance(wanted, bool) or not isinstance(wanted, Integral):
        return None
    own = [re.match(r"Chan (\d{1,4})\b", label) for label in labels]
    numbers = [int(match[1]) for match in own if match]
    if len(set(numbers)) < len(labels):
        numbers = list(range(1, len(labels) + 1))
    return numbers.index(int(wanted)) if int(wanted) in numbers else None


def _direction(label: str) -> str:
    return label.rpartition(": ")[2]
