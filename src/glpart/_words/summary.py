"""Plans in lines of text: for the terminal, and for the notes of a page or a workbook."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from glpart._core.errors import brief, counted, listing, printable
from glpart._core.partition import Splits
from glpart._words.exhibit import Exhibit
from glpart._words.figures import Column, amount, on_one_scale
from glpart._words.portfolio import Portfolio

# The parts in the summary, if it has only their loads and if it has more.
_MOST_ROWS, _MOST_GAUGED_ROWS = 20, 120
_MOST_BRIDGES, _MOST_GROUPS, _LONGEST_CELL = 50, 100, 40
# More plans than this do not fit side by side, and a comparison lists no more faults than this for each.
_MOST_SIDE_BY_SIDE, _MOST_FAULTS = 8, 10


def table(rows: Sequence[Sequence[str]], left: Sequence[int]) -> list[str]:
    """Aligned columns; those in `left` hold text, and the others numbers."""
    rows = [[printable(cell) for cell in row] for row in rows]
    widths = [max(map(_width, column)) for column in zip(*rows)]

    def padded(cell: str, index: int) -> str:
        gap = " " * (widths[index] - _width(cell))
        return cell + gap if index in left else gap + cell

    return ["  ".join(padded(cell, index) for index, cell in enumerate(row)).rstrip() for row in rows]


def _width(text: str) -> int:
    if text.isascii() or not text.translate(dict.fromkeys(range(0x300))):
        return len(text)
    from rich.cells import cell_len

    return cell_len(text)


def _cells(column: Column, rows: Iterable[int]) -> list[str]:
    texts = [column.text(column.values[row]) for row in rows]
    return [column.heading, *([own[:_LONGEST_CELL] for own in texts] if column.is_text else texts)]


def summary(exhibit: Exhibit) -> Iterator[str]:
    """With many parts, it shows those farthest from their targets, or else the lightest and the heaviest."""
    result, outline, k = exhibit.result, exhibit.outline, len(exhibit.result.loads)
    rows = k if outline.gauges and k <= _MOST_GAUGED_ROWS else _MOST_ROWS
    if outline.has_targets:
        off = [own or 0 for own in outline.table["deviation"]]
        chosen = sorted(range(k), key=lambda part: -off[part] if outline.capped else -abs(off[part]))
    else:
        by_load = sorted(range(k), key=result.loads.__getitem__)
        chosen = list(dict.fromkeys(by_load[: rows // 2] + by_load[-rows // 2 :]))
    (columns,) = on_one_scale([exhibit.columns(whole=False)])
    yield from outline.basis
    cells = [_cells(own, sorted(chosen[:rows])) for own in columns]
    yield from table(list(zip(*cells)), left=[at for at, own in enumerate(columns) if own.key == "root"])
    if k > rows:
        rest = "none farther off" if outline.has_targets else "with loads between these"
        yield f"... and {counted(k - rows, 'more part')}, {rest}"
        for own in columns:
            known = [value for value in own.values if value is not None]
            if known and not own.is_text and own.key not in ("target", "deviation", "minimum", "maximum"):
                yield f"{own.title}: from {own.text(min(known))} to {own.amount(max(known))}"
    yield from ground(exhibit)
    yield from standing(exhibit)


def costs(exhibit: Exhibit) -> str:
    return ", ".join(f"{own.title} {amount(own.value, own.unit)}" for own in exhibit.costs())


def ground(exhibit: Exhibit) -> Iterator[str]:
    graph, result = exhibit.graph, exhibit.result
    if len(left := np.flatnonzero(result.labels < 0)):
        where, names = exhibit.outline.left_out or "on islands", listing(graph.titles(left[:8]), 8, len(left))
        yield f"unassigned, {where}: {counted(len(left), 'vertex')}: {names}"
    for pair in result.bridges[:_MOST_BRIDGES]:
        yield "bridge: " + " to ".join(map(brief, graph.titles(map(graph.number, pair))))
    if (more := len(result.bridges) - _MOST_BRIDGES) > 0:
        yield f"... and {counted(more, 'more bridge')}; a JSON result lists them all"


def standing(exhibit: Exhibit) -> Iterator[str]:
    """How the plan stands on what was asked of it beyond the loads."""
    outline, k = exhibit.outline, len(exhibit.result.loads)
    if (bound := outline.simple_bound) is not None:
        side, cause = "more" if bound > k else "fewer", "rules" if outline.has_demands else "weights"
        verdict = "the best possible" if bound == k else f"the {cause} allow no {side} than {bound:,}"
        yield f"{counted(k, 'part')}; {verdict}"
    for splits in outline.splits:
        yield from _split_lines(splits)
    yield from _move_lines(exhibit)
    yield from verdicts(exhibit)


def verdicts(exhibit: Exhibit) -> Iterator[str]:
    yield from (gauge.verdict for gauge in exhibit.outline.gauges if gauge.verdict)
    if (share := exhibit.outline.explained) is not None:
        yield f"the parts explain {share:.1%} of the features' variance"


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


def _move_lines(exhibit: Exhibit) -> Iterator[str]:
    result, moves, unit = exhibit.result, exhibit.outline.moves, exhibit.load.unit
    if moves is None or result.moved is None:
        return
    if moves.dropped:
        yield f"dropped from the start: {listing(moves.dropped)}"
    share = f" ({result.moved / sum(result.loads):.2%})" if result.moved and any(result.loads) else ""
    least = f"the loads allow no less than {amount(moves.least, unit)}"
    verdict = "the least possible" if result.moved == moves.least else least
    yield (
        f"moved {amount(result.moved, unit)}{share} in "
        f"{counted(len(moves.vertices), exhibit.graph.kind.noun)}; {verdict}"
    )


def comparison(portfolio: Portfolio, *, whole: bool = True) -> Iterator[str]:
    """The scores, how much the plans differ, and their faults."""
    count = len(portfolio.exhibits)
    cells = [_cells(own, range(count)) for own in portfolio.scores(whole=whole)]
    yield from table(cells if count <= _MOST_SIDE_BY_SIDE else list(zip(*cells)), left=[0])
    if count > 1:
        yield ""
        if count <= _MOST_SIDE_BY_SIDE:
            yield f"{difference_title(portfolio)}:"
            yield from table([_cells(own, range(count)) for own in portfolio.difference_table()], left=[0])
        else:
            shares = portfolio.differences[np.triu_indices(count, 1)]
            yield f"{difference_title(portfolio)}: from {shares.min():.1%} to {shares.max():.1%}"
    for own in portfolio.exhibits:
        if faults := own.faults:
            yield ""
            yield from (printable(f"fault of {own.name}: {fault}") for fault in faults[:_MOST_FAULTS])
            if len(faults) > _MOST_FAULTS:
                yield f"... and {len(faults) - _MOST_FAULTS:,} more"


def difference_title(portfolio: Portfolio) -> str:
    load = portfolio.first.load
    noun = load.unit if load.unit == "people" else load.title
    return printable(f"the share of the {noun} in another part, once the parts are matched")
