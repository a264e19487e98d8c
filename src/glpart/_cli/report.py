"""What the commands tell people. All of it passes through `printable`."""

import os
import sys
from collections.abc import Sequence
from contextlib import suppress

from glpart._core.errors import InputError, Note, brief, listing, printable
from glpart._core.partition import Partition
from glpart._native.arrays import Number

_MOST_ROWS = 20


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
        lines = data.decode().split("\n")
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
        silence_output()
        raise InputError(f"the output cannot be written: {error.strerror}") from None


def figure(value: Number) -> str:
    if isinstance(value, float):
        return f"{value:,.2f}" if abs(value) >= 100 else f"{value:.4g}"
    return f"{value:,}" if value.bit_length() <= 256 else brief(value)


def table(rows: Sequence[Sequence[str]], left: Sequence[int]) -> list[str]:
    """Aligned columns; those in `left` hold text, and the others numbers."""
    from rich.cells import cell_len

    rows = [[printable(cell) for cell in row] for row in rows]
    widths = [max(map(cell_len, column)) for column in zip(*rows)]

    def padded(cell: str, index: int) -> str:
        gap = " " * (widths[index] - cell_len(cell))
        return cell + gap if index in left else gap + cell

    return ["  ".join(padded(cell, index) for index, cell in enumerate(row)).rstrip() for row in rows]


def summarise(result: Partition, bounded: bool, seconds: float) -> None:
    """With many parts, the table shows those farthest from their targets."""
    k = len(result.roots)
    off = [(load - target) / target if target else 0.0 for load, target in zip(result.loads, result.targets)]
    shown = sorted(sorted(range(k), key=lambda part: -off[part] if bounded else -abs(off[part]))[:_MOST_ROWS])
    rows = [["part", "root", "load", "capacity" if bounded else "target", "deviation"]]
    for part in shown:
        deviation = f"{100 * off[part]:+.3g}%" if off[part] else "0"
        rows.append(
            [
                str(result.part_names[part])[:40],
                str(result.roots[part])[:40],
                figure(result.loads[part]),
                figure(result.targets[part]),
                deviation,
            ]
        )
    for line in table(rows, left=[1]):
        say(line)
    if k > len(shown):
        say(f"... and {k - len(shown):,} more parts, none farther off")
    if result.unassigned:
        say(f"{len(result.unassigned):,} vertices on islands are unassigned: {listing(result.unassigned)}")
    say(f"cut {figure(result.cut)}, method {result.method}, {seconds:.3f} s")
