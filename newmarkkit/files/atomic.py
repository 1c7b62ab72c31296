"""Writing a file whole or not at all."""

import os
import shutil
import uuid
from contextlib import suppress
from pathlib import Path

from newmarkkit.errors import InputError

PathLike = str | os.PathLike[str]


def write_atomically(path: PathLike, content: bytes) -> Path:
    """Write beside `path` and then rename, so that a failure leaves any earlier file as it was."""
    path = Path(path).expanduser()
    target = path.resolve()
    draft = target.parent / f".{uuid.uuid4().hex}.part"
    try:
        draft.write_bytes(content)
        if target.is_file():
            shutil.copymode(target, draft)
        draft.replace(target)
    except OSError as error:
        raise InputError(
            f"Cannot write {path}: {error.strerror}. "
            "Name a file in a folder that exists and that you may write to."
        ) from error
    finally:
        with suppress(OSError):
            draft.unlink()
    return path
