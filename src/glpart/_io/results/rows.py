"""Matching the rows of a plan to the rows of a table of points, in whatever order the plan has them."""

import re
from collections import defaultdict
from collections.abc import Hashable, Iterator, Sequence

from glpart._core.errors import listing
from glpart._core.geometry.positions import coordinate_columns
from glpart._core.graphs.kind import Sheet
from glpart._core.values.headings import simplified
from glpart._core.values.spelling import plain_text
from glpart._io.tables.columns import parse_any_number
from glpart._io.tables.guards import unguarded
from glpart._io.tables.table import Table


def match_points(plan: Table, points: Sheet, key: str | None, part: int) -> list[int]:
    """The point of each row, by some of the columns that both tables have."""
    own = {simplified(heading): index for index, heading in enumerate(points.headings)}
    shared = {
        own[heading]: index
        for index, heading in enumerate(map(simplified, plan.headings))
        if heading and heading in own and index != part
    }
    rows, attempts = plan.rows(), []
    for columns in _identifying(points, key, list(shared)):
        waiting: defaultdict[Hashable, list[int]] = defaultdict(list)
        for v in reversed(range(len(points.rows))):
            waiting[_cells(points.rows[v], columns)].append(v)
        # Only points that are alike in everything may be told apart by their order.
        if len(waiting) < len(points.rows) and not (
            len(columns) == len(shared) and _has_place(points, columns)
        ):
            continue
        keys = (_cells([*map(unguarded, row)], [shared[column] for column in columns]) for row in rows)
        found = [waiting[own].pop() if waiting[own] else -1 for own in keys]
        if -1 not in found:
            plan.source.findings.append(
                f"rows matched by {' and '.join(plan.title(shared[column]) for column in columns[:3])}"
            )
            return found
        attempts.append(found)
    if not attempts:
        raise plan.source.error(
            "its rows cannot be matched to the points: it needs their names or their places"
        )
    row = min(attempts, key=lambda found: found.count(-1)).index(-1)
    raise plan.error(f"{listing(rows[row])} cannot be matched to a point, or repeats one", row)


def _has_place(points: Sheet, columns: Sequence[int]) -> bool:
    return set(coordinate_columns(points.headings) or ()) <= set(columns)


def _identifying(points: Sheet, key: str | None, shared: list[int]) -> Iterator[list[int]]:
    """The id, the place, any one column, and then all."""
    axes = coordinate_columns(points.headings) or []
    yield from ([column] for column in shared if points.headings[column] == key)
    if _has_place(points, shared):
        yield axes
    yield from ([column] for column in shared if column not in axes)
    if shared:
        yield shared


def _cells(row: Sequence[str], columns: Sequence[int]) -> Hashable:
    """A number is the same however a spreadsheet has saved it."""
    texts = [plain_text(row[column]) if column < len(row) else "" for column in columns]
    numbers = [parse_any_number(text, None) for text in texts]
    return tuple(
        text
        if number is None or re.match(r"0\d", text)
        else number
        if isinstance(number, int)
        else float(f"{number:.12g}")
        for text, number in zip(texts, numbers)
    )
