"""What the commands tell people. All of it passes through `printable`."""

import errno
import io
import os
import sys
from collections.abc import Iterable
from contextlib import suppress

from glpart._core.errors import InputError, Note, brief, printable
from glpart._native.arrays import Number


def write_messages_as_utf8() -> None:
    """Like the results. Into a file or a pipe, Windows would write a code page that lacks most letters."""
    if sys.platform == "win32" and "PYTHONIOENCODING" not in os.environ:
        for stream in sys.stdout, sys.stderr:
            if isinstance(stream, io.TextIOWrapper):
                stream.reconfigure(encoding="utf-8", errors="backslashreplace")


def say(message: str) -> None:
    if sys.stderr is not None:
        with suppress(OSError):
            print(printable(message), file=sys.stderr)


def show_warning(warning: Warning | str) -> None:
    say(f"{'note' if isinstance(warning, Note) else 'warning'}: {warning}")


def silence_output() -> None:
    """After a failed write, keep the flush at exit from failing again."""
    with suppress(OSError, AttributeError):
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


def emit(data: bytes) -> None:
    """Write to standard output: exactly, or on a terminal without the codes that would steer it."""
    if sys.stdout.isatty():
        lines = data.decode(errors="replace").split("\n")
        data = "\n".join("\t".join(map(printable, line.split("\t"))) for line in lines).encode()
    rest = memoryview(data)
    try:
        # Unbuffered output may take only some of the bytes.
        while rest:
            rest = rest[sys.stdout.buffer.write(rest) or 0 :]
        sys.stdout.buffer.flush()
    except BrokenPipeError:
        raise
    except OSError as error:
        if sys.platform == "win32" and error.errno == errno.EINVAL:
            # This is how Windows tells of a closed pipe.
            raise BrokenPipeError(errno.EPIPE, error.strerror) from None
        silence_output()
        raise InputError(f"the output cannot be written: {error.strerror}") from None


def figure(value: Number) -> str:
    """As the verdict of `verify` has it, which programs read."""
    if isinstance(value, float) and abs(value) >= 10**9:
        return f"{value:,.0f}" if abs(value) < 10**13 else f"{value:.6g}"
    if isinstance(value, float):
        return f"{value:,.2f}" if abs(value) >= 100 else f"{value:.4g}"
    return f"{value:,}" if value.bit_length() <= 256 else brief(value)


def emit_lines(lines: Iterable[str]) -> None:
    emit("".join(f"{printable(line)}\n" for line in lines).encode())
