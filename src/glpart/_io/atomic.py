"""Writing a file whole or not at all."""

import os
import stat
from collections.abc import Mapping
from pathlib import Path

from glpart._core.errors import InputError, printable

_ANYONE_WRITES = stat.S_IWUSR | stat.S_IWGRP | stat.S_IWOTH
_MOST_LINKS = 40


def _unwritable(target: Path, reason: str | None) -> InputError:
    return InputError(f"{printable(str(target))}: cannot be written: {reason}")


def is_stream(path: Path) -> bool:
    """A pipe, a device, or a name such as /dev/stdout for a file that is open already."""
    for _ in range(_MOST_LINKS):
        if (folder := path.parent.resolve()).name == "fd" and folder.parts[1] in ("dev", "proc"):
            return True
        if not path.is_symlink():
            break
        path = path.parent / path.readlink()
    return path.exists() and not path.is_file() and not path.is_dir()


def check_writable(path: str | os.PathLike[str]) -> None:
    """Refuse a hopeless path before the work is done. Read-only holds for the superuser too."""
    target = Path(path)
    try:
        if target.is_dir():
            raise _unwritable(target, "it is a folder")
        if is_stream(target):
            target.stat()
            return
        if not (folder := target.resolve().parent).is_dir():
            raise _unwritable(target, "its folder does not exist")
        for item, what in (target, "it"), (folder, "its folder"):
            if item.exists() and not (item.stat().st_mode & _ANYONE_WRITES and os.access(item, os.W_OK)):
                raise _unwritable(target, f"{what} is read-only")
        draft = _draft(target.resolve())
        draft.touch(exist_ok=False)
        draft.unlink()
    except (OSError, RuntimeError) as error:
        raise _unwritable(target, getattr(error, "strerror", None) or str(error)) from None


def write_atomically(
    path: str | os.PathLike[str], data: bytes, sidecars: Mapping[Path, bytes | None] = {}
) -> None:
    """`sidecars` belong to the file. Those without data are removed, as they would describe the old one."""
    target = Path(path)
    check_writable(target)
    if target.suffix.lower() == ".gz":
        import gzip

        data = gzip.compress(data, mtime=0)
    try:
        if is_stream(target):
            with open(target, "ab") as stream:
                stream.write(data)
        else:
            _replace({own.resolve(): content for own, content in {**sidecars, target: data}.items()})
    except BrokenPipeError:
        raise
    except OSError as error:
        raise _unwritable(target, error.strerror) from None


def _draft(target: Path) -> Path:
    return target.with_name(f".glpart-{os.urandom(6).hex()}.tmp")


def _replace(files: Mapping[Path, bytes | None]) -> None:
    """No file is replaced until all are on the disk."""
    drafts = {target: _draft(target) for target, data in files.items() if data is not None}
    try:
        for target, draft in drafts.items():
            with open(draft, "xb") as file:
                file.write(files[target] or b"")
                file.flush()
                os.fsync(file.fileno())
            if target.exists():
                draft.chmod(stat.S_IMODE(target.stat().st_mode))
        for target in files:
            os.replace(drafts[target], target) if target in drafts else target.unlink(missing_ok=True)
    finally:
        for draft in drafts.values():
            draft.unlink(missing_ok=True)
