"""Atomic writing of files."""

import os
import secrets
import shutil
from pathlib import Path

from zxcut.errors import ZxcutError

PathLike = str | os.PathLike[str]


def write_atomically(path: PathLike, text: str) -> None:
    """Replace the file at `path`, so that a crash leaves either the old text or the new."""
    try:
        given = Path(path)
        if given.exists() and not given.is_file():
            # A pipe or a device is written through: renaming over it would destroy it.
            given.write_text(text, encoding="utf-8")
        else:
            _replace(given.resolve(), text)
    except OSError as error:
        raise ZxcutError(f"cannot write {path}: {error.strerror or error}") from error


def _replace(target: Path, text: str) -> None:
    draft = target.with_name(f".zxcut-{secrets.token_hex(6)}.tmp")
    try:
        with draft.open("x", encoding="utf-8", newline="\n") as file:
            file.write(text)
            file.flush()
            os.fsync(file.fileno())
        if target.exists():
            shutil.copymode(target, draft)
        draft.replace(target)
    finally:
        draft.unlink(missing_ok=True)
