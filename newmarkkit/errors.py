"""The errors and the one warning that users meet."""

import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar


class InputError(ValueError):
    """Input that cannot be analysed. The message names the argument, its value and the remedy."""


class StaticallyUnstable(InputError):
    """The slope fails with no earthquake (F < 1), so it has no ky and no Newmark displacement."""


class ValidityWarning(UserWarning):
    """Input that can be analysed but is doubtful: outside a model's range, or in the wrong unit."""


# Every warning that has reached the user, so that a report can repeat them.
GIVEN: list[str] = []

# The list of the innermost `gathered` block. Each thread has its own.
_held: ContextVar[list[str] | None] = ContextVar("held_warnings", default=None)


@contextmanager
def gathered() -> Iterator[list[str]]:
    """Hold back this thread's validity warnings from the user, and list each once instead."""
    messages: list[str] = []
    token = _held.set(messages)
    try:
        yield messages
    finally:
        _held.reset(token)


class SaidOnce(str):
    """A record's doubts: every `gathered` block lists them, but they reach the user only once.

    `kinds` names the doubts, and `said` is the record's own set of the kinds already given.
    """

    kinds: set[str]
    said: set[str]


def pass_on_said_once(messages: list[str]) -> list[str]:
    """Give the records' doubts as they are, and return the other messages, to be merged."""
    for message in messages:
        if isinstance(message, SaidOnce):
            warn(message)
    return [message for message in messages if not isinstance(message, SaidOnce)]


def warn(message: str) -> None:
    """Give a `ValidityWarning` that points at the caller's own line, outside this package."""
    held = _held.get()
    if held is not None:
        if message not in held:
            held.append(message)
        return
    if isinstance(message, SaidOnce):
        if message.kinds <= message.said:
            return
        message.said.update(message.kinds)
    GIVEN.append(str(message))
    frame = sys._getframe()
    level = 1
    while frame.f_back and frame.f_globals.get("__name__", "").startswith("newmarkkit."):
        frame = frame.f_back
        level += 1
    warnings.warn(str(message), ValidityWarning, stacklevel=level)
