"""What the commands tell people. All of it passes through `printable`."""

import math
import os
import sys
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress

from glpart._core.errors import InputError, Note, brief, counted, listing, printable
from glpart._core.partition import Gauge, Moves, Outline, Partition, Splits
from glpart._core.values.units import spelled
from glpart._native.arrays import Number

# The parts in the summary, if it has only their loads and if it has more.
_MOST_ROWS, _MOST_GAUGED_ROWS = 20, 120
_MOST_BRIDGES, _MOST_GROUPS = 50, 100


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
        silence_output()
        raise InputError(f"the output cannot be written: {error.strerror}") from None


def figure(value: Number) -> str:
    if isinstance(value, float) and abs(value) >= 10**9:
        return f"{value:,.0f}" if abs(value) < 10**13 else f"{value:.6g}"
    if isinstance(value, float):
        return f"{value:,.2f}" if abs(value) >= 100 else f"{value:.4g}"
    return f"{value:,}" if value.bit_length() <= 256 else brief(value)


def figures(values: Mapping[str, Number | None]) -> str:
    return ", ".join(f"{name} {figure(value)}" for name, value in values.items() if value is not None)


def explanation(share: float) -> str:
    return f"the parts explain {share:.1%} of the features' variance"


def _width(text: str) -> int:
    if text.isascii():
        return len(text)
    from rich.cells import cell_len

    return cell_len(text)


def table(rows: Sequence[Sequence[str]], left: Sequence[int]) -> list[str]:
    """Aligned columns; those in `left` hold text, and the others numbers."""
    rows = [[printable(cell) for cell in row] for row in rows]
    widths = [max(map(_width, column)) for column in zip(*rows)]

    def padded(cell: str, index: int) -> str:
        gap = " " * (widths[index] - _width(cell))
        return cell + gap if index in left else gap + cell

    return ["  ".join(padded(cell, index) for index, cell in enumerate(row)).rstrip() for row in rows]


def summarise(result: Partition, seconds: float) -> None:
    outline, k = result._outline, len(result.roots)
    assert outline is not None
    rows = k if outline.gauges and k <= _MOST_GAUGED_ROWS else _MOST_ROWS
    for line in *outline.basis, *_load_table(result, outline, rows):
        say(line)
    if k > rows:
        rest = "none farther off" if outline.has_targets else "with loads between these"
        say(f"... and {counted(k - rows, 'more part')}, {rest}")
        for name, loads in zip(
            ("the loads", *(f"those of {name}" for name in outline.balances)),
            (result.loads, *result.balance_loads),
        ):
            say(f"{name} run from {figure(min(loads))} to {figure(max(loads))}")
        for gauge in outline.gauges:
            if known := [value for value in gauge.values if value is not None]:
                say(f"{gauge.title} runs from {spelled(gauge, min(known))} to {spelled(gauge, max(known))}")
    if result.unassigned:
        say(
            f"unassigned, {outline.left_out or 'on islands'}: {counted(len(result.unassigned), 'vertex')}: "
            + listing(result.unassigned)
        )
    for one, other in result.bridges[:_MOST_BRIDGES]:
        say(f"bridge: {brief(one)} to {brief(other)}")
    if (more := len(result.bridges) - _MOST_BRIDGES) > 0:
        say(f"... and {counted(more, 'more bridge')}; a JSON result lists them all")
    if (bound := outline.simple_bound) is not None:
        side = "more" if bound > k else "fewer"
        verdict = (
            "the best possible"
            if bound == k
            else f"the {'rules' if outline.has_demands else 'weights'} allow no {side} than {bound:,}"
        )
        say(f"{counted(k, 'part')}; {verdict}")
    for splits in outline.splits:
        for line in _split_lines(splits):
            say(line)
    for line in *_move_lines(result, outline.moves), *verdicts(outline.gauges):
        say(line)
    if outline.explained is not None:
        say(explanation(outline.explained))
    measured = figures({outline.objective: result.cost, **result.costs, "cut": result.cut})
    say(f"{measured}, method {result.method}, {seconds:.3f} s")


def verdicts(gauges: Sequence[Gauge]) -> list[str]:
    return [gauge.verdict for gauge in gauges if gauge.verdict]


def _split_lines(splits: Splits) -> Iterator[str]:
    count, title = sum(parts - 1 for _, parts in splits.split), splits.title and f" of {splits.title}"
    if splits.split:
        named = [f"{brief(group)} ({parts})" for group, parts in splits.split[:_MOST_GROUPS]]
        more = f" and {len(splits.split) - len(named):,} more" * (len(splits.split) > len(named))
        yield f"split, with their numbers of parts: {', '.join(named)}{more}"
    verdict = (
        "the fewest possible"
        if count == splits.fewest
        else f"the loads allow no fewer than {splits.fewest:,}"
    )
    allowed = "" if splits.most is None else f", with {splits.most:,} allowed"
    yield f"{counted(count, 'split')}{title}{allowed}; {verdict}"


def _move_lines(result: Partition, moves: Moves | None) -> Iterator[str]:
    if moves is None or result.moved is None:
        return
    if moves.dropped:
        yield f"dropped from the start: {listing(moves.dropped)}"
    share = f" ({result.moved / sum(result.loads):.2%})" if result.moved else ""
    verdict = (
        "the least possible"
        if result.moved == moves.least
        else f"the loads allow no less than {figure(moves.least)}"
    )
    yield f"moved {figure(result.moved)}{share} in {counted(len(moves.vertices), 'vertex')}; {verdict}"
    if not moves.were_limited:
        yield "note: the search left the start behind; to move less, add --objective change or --max-change"


def _load_table(result: Partition, outline: Outline, rows: int) -> list[str]:
    """With many parts, it shows those farthest from their targets, or else the lightest and the heaviest."""
    off = [(load - target) / target if target else 0.0 for load, target in zip(result.loads, result.targets)]
    if outline.has_targets:
        chosen = sorted(range(len(off)), key=lambda part: -off[part] if outline.capped else -abs(off[part]))
    else:
        by_load = sorted(range(len(off)), key=result.loads.__getitem__)
        chosen = list(dict.fromkeys(by_load[: rows // 2] + by_load[-rows // 2 :]))
    shown = sorted(chosen[:rows])

    def column(heading: str, cell: Callable[[int], str]) -> list[str]:
        return [heading, *map(cell, shown)]

    columns = [
        column("part", lambda part: str(result.part_names[part])[:40]),
        column("root", lambda part: str(result.roots[part])[:40]),
        column("load", lambda part: figure(result.loads[part])),
    ]
    if outline.has_targets:
        columns.append(
            column("capacity" if outline.capped else "target", lambda part: figure(result.targets[part]))
        )
        columns.append(column("deviation", lambda part: f"{100 * off[part]:+.3g}%" if off[part] else "0"))
    for heading, bounds in ("minimum", outline.rule.minima), ("maximum", outline.rule.maxima):
        if bounds:
            own = [bounds[part % len(bounds)] for part in shown]
            columns.append([heading, *("none" if bound == math.inf else figure(bound) for bound in own)])
    for name, loads in zip(outline.balances, result.balance_loads):
        columns.append([name.strip("'").removeprefix("the "), *(figure(loads[part]) for part in shown)])
    for gauge in outline.gauges:
        columns.append([gauge.title[:40], *(spelled(gauge, gauge.values[part]) for part in shown)])
    return table(list(zip(*columns)), left=[1])
