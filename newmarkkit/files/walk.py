"""Going through a file, or all the files in a folder or zip."""

from __future__ import annotations

import os
from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from newmarkkit.errors import InputError
from newmarkkit.files.limits import check_limit
from newmarkkit.files.source import File, Source, as_file, in_folder, in_zip, open_zip, reading
from newmarkkit.files.text import is_workbook

Failures = list[InputError]


class Opened(NamedTuple):
    """A file and its bytes. It is `alone` if the user named it, and not a folder or zip."""

    file: File
    content: bytes
    alone: bool


def as_folder(source: Source) -> Path | None:
    """Return the folder that a source names, or None if it is anything else."""
    if not isinstance(source, str | os.PathLike):
        return None
    # Unlike Path's methods, these never raise, and do not take "" for the working folder.
    expanded = os.path.expanduser(source)  # noqa: PTH111
    return Path(expanded) if os.path.isdir(expanded) else None  # noqa: PTH112


def walk(source: Source, failures: Failures) -> Iterator[Opened]:
    """Yield each file in order of name. One within that cannot be opened goes to `failures`."""
    file = as_file(source)
    folder = as_folder(source)
    if folder is None:
        yield from _unpack(file, failures, 0, Counter())
        return
    with reading(file.name):
        members = in_folder(folder)
    for member in members:
        yield from _unpack(member, failures, 1, Counter())


def _unpack(file: File, failures: Failures, depth: int, spent: Counter[str]) -> Iterator[Opened]:
    members = None
    try:
        with reading(file.name):
            content = file.read()
            archive = open_zip(content)
            if archive and not is_workbook(archive):
                check_limit("levels of zip", depth + 1)
                members = in_zip(archive, f"{file.name}/" if depth else "", spent)
    except InputError as error:
        if depth == 0:
            raise
        failures.append(error)
        return
    if members is None:
        yield Opened(file, content, alone=depth == 0)
        return
    for member in members:
        yield from _unpack(member, failures, depth + 1, spent)
