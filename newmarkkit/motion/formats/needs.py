"""Why a sound file may give no record: its user must say more, or it is not acceleration."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

from newmarkkit.errors import InputError

UNIT_NAMES = ("g", "m/s2", "cm/s2", "gal", "mm/s2", "in/s2", "ft/s2", "mg", "%g", "nm/s2")
"""One spelling of each unit that `units=` accepts, the commonest first."""


class NotAcceleration(InputError):
    """A file is sound, but holds a velocity, a spectrum or some other quantity."""


class NeedsInput(InputError):
    """A file can be read once some arguments of `read_record` or `read_hazard` are added.

    Attributes
    ----------
    needs
        Their names: "dt" (a step in s), "units" (such as "g"), "channel" (one of `channels`)
        and "resample" (True, to put unevenly spaced samples on an even step). For a hazard file:
        "site", "statistic", "vs30", "period", "values", "years" and "units".
    channels
        The labels that ``channel=`` accepts, in file order.
    verticals
        Those of the `channels` that are vertical.
    choices
        For a hazard file, the values that an argument can take, by its name.
    """

    def __init__(
        self,
        message: str,
        needs: Sequence[str],
        channels: Sequence[str] = (),
        verticals: Sequence[str] = (),
        choices: Mapping[str, Sequence[str | float]] | None = None,
    ) -> None:
        super().__init__(message)
        self.needs = tuple(needs)
        self.channels = tuple(channels)
        self.verticals = tuple(verticals)
        self.choices = {name: tuple(values) for name, values in (choices or {}).items()}

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (str(self), self.needs, self.channels, self.verticals, self.choices)
