"""Getting the bytes of a path, an open file, or the files in a folder or zip."""

from __future__ import annotations

import io
import os
import zipfile
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path, PurePosixPath
from typing import IO, Any

from newmarkkit.errors import InputError
from newmarkkit.files.atomic import PathLike
from newmarkkit.files.limits import LIMITS, check_limit

LONGEST_FILE_NAME = 255
Source = PathLike | bytes | bytearray | memoryview | IO[bytes] | IO[str]
BYTES_AT_ONCE = 1_000_000


@dataclass(frozen=True)
class File:
    """A file that is not read until it is wanted.

    `beside` lists the files in its `folder` whose names have a given ending, and `above` those in
    the folder that holds that one.
    """

    name: str
    read: Callable[[], bytes]
    beside: Callable[[str], list[File]] = field(default=lambda ending: [])
    above: Callable[[str], list[File]] = field(default=lambda ending: [])
    folder: str = ""


@contextmanager
def reading(name: str) -> Iterator[None]:
    """Put the file's name before the message of any `InputError`."""
    try:
        yield
    except InputError as error:
        error.args = (f"{name or 'The file'}: {error}",)
        raise


def as_file(source: Source) -> File:
    """Wrap a path, bytes or an open file."""
    if isinstance(source, str | os.PathLike):
        return _on_disk(Path(os.path.expanduser(source)))  # noqa: PTH111 (never raises)
    if isinstance(source, bytes | bytearray | memoryview):
        return File("", partial(_drain, io.BytesIO(source)))
    if not hasattr(source, "read"):
        raise InputError(f"path is {source!r:.60}; give a path, an open file or bytes.")
    name = getattr(source, "name", "")
    return File(Path(name).name if isinstance(name, str) else "", partial(_drain, source))


def _on_disk(path: Path, name: str = "") -> File:
    def listed(folder: Path, ending: str) -> list[File]:
        found = sorted(folder.glob("*"))
        return [_on_disk(other) for other in found if other.name.lower().endswith(ending)]

    folder = Path(os.path.abspath(path)).parent  # noqa: PTH100 (never raises)
    return File(
        name or path.name[:LONGEST_FILE_NAME],
        partial(_read_path, path),
        beside=partial(listed, folder),
        above=partial(listed, folder.parent),
        folder=folder.as_posix(),
    )


def _read_path(path: Path) -> bytes:
    try:
        check_limit("bytes in a file", path.stat().st_size)
        if not path.is_file():
            raise InputError(f"{path} is a folder or a device; name one file.")
        return path.read_bytes()
    except InputError:
        raise
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", error)
        raise InputError(f"Cannot open {path!s:.300} ({reason}); check the path.") from None


def _drain(stream: Any) -> bytes:
    # A text file's own bytes are better than its guess at their encoding.
    can_rewind = hasattr(stream, "buffer") and not stream.closed and stream.seekable()
    if can_rewind and stream.buffer.tell() == 0:
        stream = stream.buffer
    parts = []
    size = 0
    try:
        while part := stream.read(BYTES_AT_ONCE):
            if isinstance(part, str):
                part = part.encode(errors="replace")
            parts.append(part)
            size += len(part)
            if size > LIMITS["bytes in a file"]:
                break
    except (OSError, ValueError) as error:
        raise InputError(f"It cannot be read ({error}); open it with mode 'rb'.") from None
    check_limit("bytes in a file", size)
    return b"".join(parts)


def _is_clutter(name: str) -> bool:
    """Tell what operating systems and editors leave beside a user's files."""
    return any(
        part.startswith((".", "~$")) or part.lower() in ("__macosx", "thumbs.db", "desktop.ini")
        for part in PurePosixPath(name).parts
        if part != ".."
    )


def in_folder(folder: Path) -> list[File]:
    """List the files in a folder and below it, in order of name."""
    files = []
    closed: list[OSError] = []
    for parent, folders, names in os.walk(folder, onerror=closed.append):
        folders[:] = [name for name in folders if not _is_clutter(name)]
        # A linked folder is not entered, and is listed so that it is reported.
        links = [name for name in folders if Path(parent, name).is_symlink()]
        files += [Path(parent, name) for name in names + links if not _is_clutter(name)]
        check_limit("files in a folder or zip", len(files))
    files += [Path(error.filename) for error in closed]
    return [_on_disk(path, path.relative_to(folder).as_posix()) for path in sorted(files)]


@contextmanager
def unpacking(kind: str) -> Iterator[None]:
    """Report as damage whatever another library raises: on bad bytes that can be anything."""
    try:
        yield
    except (InputError, MemoryError):
        raise
    except Exception as error:
        raise InputError(
            f"This {kind} is damaged, cut short or locked ({error!s:.150}); get a fresh copy."
        ) from error


def open_zip(content: bytes) -> zipfile.ZipFile | None:
    """Open a zip or a workbook, or return None for anything else."""
    if not content.startswith((b"PK\x03\x04", b"PK\x05\x06")):
        return None
    with unpacking("zip or workbook"):
        archive = zipfile.ZipFile(io.BytesIO(content))
    # Only these two methods are unpacked in bounded pieces.
    methods = {entry.compress_type for entry in archive.infolist()}
    if not methods <= {zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED}:
        raise InputError("This zip uses an unusual compression; unpack it and give the folder.")
    return archive


def in_zip(archive: zipfile.ZipFile, prefix: str, spent: Counter[str]) -> list[File]:
    """List the files in a zip, in order of name. Zips within it share the tally `spent`."""

    def read(entry: zipfile.ZipInfo) -> bytes:
        check_limit("bytes in a file", entry.file_size)
        with unpacking("zip"), archive.open(entry) as stream:
            return stream.read(entry.file_size + 1)

    def listed(folder: str, ending: str) -> list[File]:
        return [file for file in folders.get(folder, []) if file.name.lower().endswith(ending)]

    entries = sorted(archive.infolist(), key=lambda entry: entry.filename)
    spent["files in a folder or zip"] += len(entries)
    spent["bytes in an unpacked zip"] += sum(entry.file_size for entry in entries)
    for what, amount in spent.items():
        check_limit(what, amount)
    folders: dict[str, list[File]] = defaultdict(list)
    for entry in entries:
        if not entry.filename.endswith("/") and not _is_clutter(entry.filename):
            folder = entry.filename.rpartition("/")[0]
            file = File(
                prefix + entry.filename,
                partial(read, entry),
                beside=partial(listed, folder),
                above=partial(listed, folder.rpartition("/")[0]),
                folder=prefix + folder,
            )
            folders[folder].append(file)
    return sorted((file for files in folders.values() for file in files), key=lambda f: f.name)
