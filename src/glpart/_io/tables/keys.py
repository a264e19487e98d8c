"""Finding the column of a table that names a graph's vertices."""

from collections.abc import Collection

from glpart._core.headings import key_rank
from glpart._core.network import Network
from glpart._io.tables.table import Table

_SAMPLE = 2000


def key_column(table: Table, graph: Network, skip: Collection[int] = ()) -> int:
    """The column that names most vertices. Among equals the heading decides, and then the place."""
    sample = table.rows(_SAMPLE)

    def merit(column: int) -> tuple[int, bool, int]:
        found = {graph.find(row[column].removeprefix("'")) for row in sample if column < len(row)} - {None}
        rank = key_rank(table.headings[column])
        return len(found), bool(table.headings[column]), -_SAMPLE if rank is None else -rank

    columns = [column for column in range(len(table.headings)) if column not in skip]
    merits = {column: merit(column) for column in columns}
    # A column of amounts may hit vertices by chance, so it must do far better than a heading such as `id`.
    named = [column for column in columns if key_rank(table.headings[column]) is not None]
    best = max(columns, key=merits.__getitem__)
    best_named = max(named, key=merits.__getitem__, default=best)
    return best_named if 2 * merits[best_named][0] >= merits[best][0] else best
