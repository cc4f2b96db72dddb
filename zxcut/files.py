"""Atomic writing of files."""

import os
import secrets
import shutil
from pathlib import Path

from zxcut.errors import ZxcutError, quoted

PathLike = str | os.PathLike[str]


def check_name(path: PathLike) -> None:
    """Refuse what cannot be the name of a file to write."""
    if not isinstance(path, str | os.PathLike) or "\0" in str(path):
        raise ZxcutError(f"cannot write {quoted(path)}: it is not the name of a file")


def write_atomically(path: PathLike, content: str | bytes | memoryview) -> None:
    """Replace the file at `path`, so that a crash leaves either the old content or the new. Text is UTF-8."""
    check_name(path)
    data = content.encode() if isinstance(content, str) else content
    try:
        given = Path(path)
        if given.exists() and not given.is_file():
            # A pipe or a device is written through: renaming over it would destroy it.
            given.write_bytes(data)
        else:
            _replace(given.resolve(), data)
    except OSError as error:
        raise ZxcutError(f"cannot write {path}: {error.strerror or error}") from error


def _replace(target: Path, data: bytes | memoryview) -> None:
    draft = target.with_name(f".zxcut-{secrets.token_hex(6)}.tmp")
    try:
        with draft.open("xb") as file:
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        if target.exists():
            shutil.copymode(target, draft)
        draft.replace(target)
    finally:
        draft.unlink(missing_ok=True)
