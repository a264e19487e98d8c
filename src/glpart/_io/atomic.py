"""Writing a file whole or not at all."""

import gzip
import os
import secrets
import shutil
from pathlib import Path

from glpart._core.errors import InputError, printable


def check_writable(path: str | os.PathLike[str]) -> None:
    """Refuse a hopeless path before the work is done."""
    target = Path(path)
    if target.is_dir():
        raise InputError(f"{printable(str(target))}: cannot be written: it is a folder")
    if not target.resolve().parent.is_dir():
        raise InputError(f"{printable(str(target))}: cannot be written: its folder does not exist")


def write_atomically(path: str | os.PathLike[str], data: bytes) -> None:
    target = Path(path)
    if target.suffix.lower() == ".gz":
        data = gzip.compress(data, mtime=0)
    try:
        if target.exists() and not target.is_file():
            # A pipe or a device must not be replaced.
            target.write_bytes(data)
        else:
            _replace(target.resolve(), data)
    except OSError as error:
        raise InputError(f"{printable(str(target))}: cannot be written: {error.strerror}") from None


def _replace(target: Path, data: bytes) -> None:
    draft = target.with_name(f".glpart-{secrets.token_hex(6)}.tmp")
    try:
        with open(draft, "xb") as file:
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        if target.exists():
            shutil.copymode(target, draft)
        os.replace(draft, target)
    finally:
        draft.unlink(missing_ok=True)
