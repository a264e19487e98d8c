"""Writing a file whole or not at all."""

import os
import stat
import sys
from collections.abc import Mapping
from contextlib import ExitStack, suppress
from itertools import count
from pathlib import Path

from glpart._core.errors import InputError, printable

_ANYONE_WRITES = stat.S_IWUSR | stat.S_IWGRP | stat.S_IWOTH
_MOST_LINKS = 40
# Windows' numbers: the right to delete a file, sharing it with anyone, and the errors for one that is in use.
_DELETE, _SHARE_ALL, _IN_USE = 0x10000, 7, (32, 33)
_OPEN_ELSEWHERE = "it is open in another program"

Files = Mapping[Path, bytes | None]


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


def _is_held(path: Path) -> bool:
    """Windows lets nobody replace a file while Excel, QGIS or most other programs have it open."""
    if sys.platform == "win32":
        import _winapi

        try:
            _winapi.CloseHandle(
                _winapi.CreateFile(str(path), _DELETE, _SHARE_ALL, 0, _winapi.OPEN_EXISTING, 0, 0)
            )
        except OSError as error:
            return error.winerror in _IN_USE
    return False


def check_writable(path: str | os.PathLike[str]) -> None:
    """Refuse a hopeless path before the work is done."""
    _check_place(Path(path))
    if Path(path).is_file() and _is_held(Path(path)):
        raise _unwritable(Path(path), f"{_OPEN_ELSEWHERE}; close it there, or choose another name")


def _check_place(target: Path) -> None:
    """Read-only holds for the superuser too. On a folder in Windows, that mark only means a special icon."""
    try:
        if target.is_dir():
            raise _unwritable(target, "it is a folder")
        if is_stream(target):
            target.stat()
            return
        if not (folder := target.resolve().parent).is_dir():
            raise _unwritable(target, "its folder does not exist")
        for item, what in [(target, "it"), *[(folder, "its folder")] * (sys.platform != "win32")]:
            if item.exists() and not (item.stat().st_mode & _ANYONE_WRITES and os.access(item, os.W_OK)):
                raise _unwritable(target, f"{what} is read-only")
        draft = _draft(target.resolve())
        draft.touch(exist_ok=False)
        draft.unlink()
    except (OSError, RuntimeError) as error:
        raise _unwritable(target, getattr(error, "strerror", None) or str(error)) from None


def write_atomically(path: str | os.PathLike[str], data: bytes, sidecars: Files | None = None) -> None:
    """`sidecars` belong to the file. Those without data are removed, as they would describe the old one."""
    target = Path(path)
    _check_place(target)
    if target.suffix.lower() == ".gz":
        import gzip

        data = gzip.compress(data, mtime=0)
    files = {**(sidecars or {}), target: data}
    try:
        if is_stream(target):
            with open(target, "ab") as stream:
                stream.write(data)
        elif held := next(filter(_is_held, files), None):
            _replace(spare := _under_another_name(files))
            saved = printable([*spare][-1].name)
            raise _unwritable(held, f"{_OPEN_ELSEWHERE}, so the result is saved beside it as {saved}")
        else:
            _replace({own.resolve(): content for own, content in files.items()})
    except BrokenPipeError:
        raise
    except OSError as error:
        raise _unwritable(target, error.strerror) from None


def _under_another_name(files: Files) -> Files:
    """As plan-2.shp for plan.shp, with the first number that is free for them all."""

    def numbered(path: Path, number: int) -> Path:
        stem, dot, endings = path.name.partition(".")
        return path.with_name(f"{stem}-{number}{dot}{endings}")

    free = next(number for number in count(2) if not any(numbered(own, number).exists() for own in files))
    return {numbered(own, free): data for own, data in files.items()}


def _draft(target: Path) -> Path:
    return target.with_name(f".glpart-{os.urandom(6).hex()}.tmp")


def _replace(files: Files) -> None:
    """No file is replaced until all are on the disk, and if one then fails, the others are put back."""
    drafts = {target: _draft(target) for target, data in files.items() if data is not None}
    *others, last = files
    aside = {target: _draft(target) for target in others if target.exists()}
    try:
        for target, draft in drafts.items():
            with open(draft, "xb") as file:
                file.write(files[target] or b"")
                file.flush()
                os.fsync(file.fileno())
            if target.exists():
                draft.chmod(stat.S_IMODE(target.stat().st_mode))
        with ExitStack() as undo:
            for target in others:
                if target in aside:
                    os.replace(target, aside[target])
                    undo.callback(os.replace, aside[target], target)
                if target in drafts:
                    os.replace(drafts[target], target)
                    undo.callback(target.unlink)
            os.replace(drafts[last], last)
            undo.pop_all()
        drafts |= {old: old for old in aside.values()}
    finally:
        for leftover in drafts.values():
            with suppress(OSError):
                leftover.unlink()
