"""Edges as the rows of a table, and as the vertices of a line graph."""

from collections import Counter, defaultdict
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from typing import Any

import numpy as np

from glpart._core.errors import InputError, brief, listing, warn
from glpart._core.geometry.positions import Positions
from glpart._core.graphs.details import Columns, Details
from glpart._core.graphs.kind import Drawing, Kind, Listing, Placed, Studio
from glpart._core.graphs.limits import check_size, most_pairs
from glpart._core.values.amounts import exact_sum, frame_columns, parse_number, shown
from glpart._core.values.headings import is_row_id, named_ends, twin_columns
from glpart._core.values.spelling import plain_text
from glpart._native.arrays import Arcs, Array, int32


def rows_of_frame(frame: Any) -> tuple[Iterable[tuple[Hashable, Hashable]], Columns]:
    headings = list(frame.columns)
    if len(headings) < 2 or len(set(headings)) < len(headings):
        raise InputError(f"a table of edges needs two or more distinct columns, not {listing(headings)}")
    if (ends := named_ends(headings) or next(iter(twin_columns(headings)), None)) is None:
        ends = [1, 2] if len(headings) > 2 and is_row_id(headings[0]) else [0, 1]
        if len(headings) > 2:
            warn(
                f"the ends of the edges were taken from the columns {listing(headings[end] for end in ends)}"
            )
    columns = frame_columns(frame, "a table of edges")
    tails, heads = (columns.pop(headings[end]) for end in ends)
    if None in tails or None in heads:
        raise InputError(
            f"an end of an edge is missing in the columns {listing(headings[end] for end in ends)}"
        )
    return zip(tails, heads), columns


class Streets(Kind):
    """The vertices are another graph's edges.

    For each edge as its source listed it, `street` has its vertex and `turned` whether it ran the other way.
    """

    noun, named_by_ends, version = "edge", True, 2

    def __init__(self, street: Array, turned: Array) -> None:
        self._street, self._turned = street, turned

    def aliases(self, names: Sequence[Hashable], attributes: Mapping[str, Any]) -> dict[Hashable, int]:
        """A street goes by its ends in either order, and by `A-B` if no other street does."""
        pairs = self._pairs(names)
        uses = Counter(map("-".join, pairs))
        joined = {"-".join(ends): v for ends, v in pairs.items() if uses["-".join(ends)] == 1}
        return dict([*pairs.items(), *joined.items()])

    def _pairs(self, names: Sequence[Any]) -> dict[tuple[str, ...], int]:
        return {ends: v for v, pair in enumerate(map(self.alias, names)) for ends in (pair, pair[::-1])}

    def alias(self, name: Any) -> Any:
        return tuple(plain_text(str(end)) for end in name) if isinstance(name, tuple) else str(name)

    def why_unknown(self, name: Any, names: Sequence[Hashable], in_file: bool) -> str | None:
        meant = [names[v] for ends, v in self._pairs(names).items() if "-".join(ends) == name]
        if not (in_file and meant):
            return None
        return f"{brief(name)} could be any of the edges {listing(meant)}; write it as one of those"

    def listing(self, names: Sequence[Any], format: str | None) -> Listing:
        """An edge list gets a row for each of its own."""
        if format != "edgelist":
            return Listing(["source", "target"], names, np.arange(len(names)))
        rows = (names[v][:: -1 if back else 1] for v, back in zip(self._street.tolist(), self._turned))
        return Listing(["source", "target"], rows, self._street)


class PlacedStreets(Streets, Placed):
    """Each is taken to run straight between the `places` of its `ends`, which are in this `system`."""

    extent, is_true_to_shape = "length", False

    def __init__(self, street: Array, turned: Array, ends: Array, places: Positions, system: Any) -> None:
        super().__init__(street, turned)
        self._segments = segments = places.coordinates[ends]
        self._system = system
        if period := places.ground.period:
            segments[:, 1, 0] -= period * np.round((segments[:, 1, 0] - segments[:, 0, 0]) / period)
        self.positions = Positions(segments.mean(axis=1), places.ground)

    def system(self, positions: Positions) -> Any:
        return self._system

    def extents(self) -> Array:
        return self.positions.ground.distances(self._segments[:, 0], self._segments[:, 1])

    def figures(self, positions: Positions, vertices: Array) -> Array:
        import shapely

        return np.asarray(shapely.linestrings(self._segments[vertices, :, :2]))

    def boxes(self, positions: Positions) -> Array:
        return np.hstack([self._segments.min(axis=1)[:, :2], self._segments.max(axis=1)[:, :2]])

    def drawn(self, studio: Studio[Drawing]) -> Drawing:
        n = len(self._segments)
        return studio.lines(self._segments.reshape(2 * n, -1), np.arange(2 * n) // 2, np.arange(n))


def line_graph(
    arcs: Arcs, names: Sequence[Hashable], details: Details, places: Positions | None
) -> tuple[tuple[Hashable, ...], Array, Array, bool, Details]:
    """What `build` takes, for the graph whose vertices are these edges."""
    tails, heads = details.edge_ends or (arcs.tails(), arcs.heads)
    keys = pair_keys(tails, heads, arcs.n)
    _, first, street = np.unique(keys, return_index=True, return_inverse=True)
    street, first = np.argsort(np.argsort(first))[street], np.sort(first)
    ends = np.stack([tails[first], heads[first]], axis=1)
    # Rows that repeat a street in the same direction are parallel roads.
    rows_of: dict[tuple[int, bool], list[int]] = defaultdict(list)
    turned = tails != ends[street, 0]
    way = 2 * street + turned
    for row in np.flatnonzero(np.isin(street, np.flatnonzero(np.bincount(way) > 1) // 2)).tolist():
        rows_of[street[row], way[row] % 2].append(row)
    columns = {
        name: _per_street(name, list(values), first, rows_of) for name, values in details.edge_data.items()
    }
    listed = list(names)
    kind = Streets(street, turned)
    if places is not None:
        kind = PlacedStreets(street, turned, ends, places, details.kind.system(places))
    return (
        tuple((listed[u], listed[v]) for u, v in ends.tolist()),
        *pairs_within(
            ends.ravel(), np.arange(ends.size) // 2, "edges", lambda v: f"vertex {brief(listed[v])}"
        ),
        False,
        Details(columns, kind=kind),
    )


def _per_street(
    name: str, values: list[Any], first: Array, rows_of: dict[tuple[int, bool], list[int]]
) -> list[Any]:
    """The first row's value. Parallel roads' numbers add up, and the larger direction counts."""
    chosen = [
        values[row].item() if isinstance(values[row], np.generic) else values[row] for row in first.tolist()
    ]
    totals: dict[int, Any] = {}
    for (street, _), rows in () if is_row_id(name) else rows_of.items():
        numbers = [number for row in rows if (number := parse_number(str(values[row]))) is not None]
        if len(numbers) == len(rows) and 0 <= min(numbers) <= max(numbers) < np.inf:
            chosen[street] = totals[street] = max(totals.get(street, 0), shown(exact_sum(numbers)))
    return chosen


def pair_keys(one: Array, other: Array, n: int) -> Array:
    """A number for each pair of n vertices, whichever comes first. Its `divmod` by n is the pair."""
    return np.asarray(np.minimum(one, other).astype(np.int64) * n + np.maximum(one, other))


def pairs_within(
    groups: Array,
    members: Array,
    what: str = "shapes",
    name: Callable[[int], str] = lambda group: "one place",
) -> tuple[Array, Array]:
    """Every two members that are in the same group. A refusal calls them `what`, and names the group."""
    order = np.argsort(groups, kind="stable")
    groups, members = groups[order], members[order]
    starts = np.flatnonzero(groups[1:] == groups[:-1])
    firsts = np.r_[0, np.flatnonzero(groups[1:] != groups[:-1]) + 1]
    sizes = np.diff(firsts, append=len(groups))
    if (count := int((sizes * (sizes - 1) // 2).sum())) > (limit := most_pairs(len(groups))):
        raise InputError(
            f"{sizes.max():,} {what} meet at {name(int(groups[firsts[sizes.argmax()]]))}, and all that meet "
            f"are neighbours. That makes {count:,} pairs, and the limit for an input of this size is "
            f"{limit:,}. Split that junction into several, or leave it out"
        )
    check_size(0, 2 * count)
    tails, heads, gap = [members[:0]], [members[:0]], 1
    while len(starts):
        tails.append(members[starts])
        heads.append(members[starts + gap])
        gap += 1
        starts = starts[starts + gap < len(groups)]
        starts = starts[groups[starts + gap] == groups[starts]]
    return int32(np.concatenate(tails)), int32(np.concatenate(heads))
