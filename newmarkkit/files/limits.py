"""Sizes, well above real use, past which a file is refused before it can exhaust the memory."""

from newmarkkit.errors import InputError

LIMITS = {
    "bytes in a file": 250_000_000,
    "bytes in an unpacked workbook": 250_000_000,
    "bytes in an unpacked zip": 2_000_000_000,
    "files in a folder or zip": 20_000,
    "levels of zip": 4,
    "lines in a file": 12_000_000,
    "cells in a table": 50_000_000,
    "samples in a record": 10_000_000,
}


class TooLarge(InputError):
    """A file is past one of the limits."""


def check_limit(what: str, amount: float) -> None:
    """Refuse an `amount` above the limit on `what`."""
    if amount > LIMITS[what]:
        raise TooLarge(
            f"This is past the limit of {LIMITS[what]:,} {what}; keep only the part that you need."
        )
