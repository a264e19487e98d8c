"""The graph type."""

from __future__ import annotations

import numbers
from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from glpart._core.amounts import read_reals
from glpart._core.errors import InputError, brief, listing
from glpart._core.grid import CellNames, free_cells, neighbouring_cells
from glpart._core.spelling import plain_text, whole_number
from glpart._native import adjacency
from glpart._native.arrays import Arcs, Array, int32, sums_by

if TYPE_CHECKING:
    import networkx as nx

# Twice either number still fits the kernels' 32-bit indices.
MAX_VERTICES = 100_000_000
MAX_ARCS = 1_000_000_000

Columns = Mapping[str, Any]


def check_size(vertices: int, arcs: int, where: str = "") -> None:
    for count, limit, what in (vertices, MAX_VERTICES, "vertices"), (arcs, MAX_ARCS, "arcs"):
        if count > limit:
            raise InputError(f"{where}{brief(count)} {what} are more than the limit of {limit:,}")


@dataclass(frozen=True)
class Details:
    """What a source says beyond the arcs. A column holds None where a value is missing.

    Edge columns follow `edge_ends` (tails and heads as the source listed them, repeats
    included), or the arcs themselves if that is None. `cells` is a grid's mask. `roots` and
    `sizes` are a request that came with the graph.
    """

    vertex_data: Columns = field(default_factory=dict)
    edge_data: Columns = field(default_factory=dict)
    edge_ends: tuple[Array, Array] | None = None
    cells: Array | None = None
    roots: Sequence[Hashable] | None = None
    sizes: Sequence[int] | None = None


class Graph:
    """An immutable graph with named vertices, without loops or parallel edges.

    Get one from `read_graph`, `Graph.from_edges` or `Graph.from_mask`.
    """

    def __init__(
        self, arcs: Arcs, vertices: Sequence[Hashable], directed: bool, details: Details | None = None
    ) -> None:
        self._arcs = arcs
        self._vertices = vertices
        self._directed = directed
        self._details = details or Details()
        # In a file 7 and "7" look the same, so either finds the vertex.
        self._read_from_text = False

    @classmethod
    def from_edges(
        cls,
        edges: Iterable[tuple[Hashable, Hashable]],
        *,
        vertices: Iterable[Hashable] = (),
        directed: bool = False,
    ) -> Graph:
        """A graph of the given pairs. Its vertices are `vertices`, then the rest as they appear."""
        number: dict[Hashable, int] = {}
        try:
            for v in vertices:
                number.setdefault(v, len(number))
            ends = [number.setdefault(end, len(number)) for u, v in edges for end in (u, v)]
        except (TypeError, ValueError) as error:
            raise InputError(f"edges must be pairs of hashable vertices: {error}") from None
        return build(tuple(number), int32(ends[::2]), int32(ends[1::2]), directed)

    @classmethod
    def from_mask(cls, mask: Any, *, neighbours: int = 4) -> Graph:
        """The grid of a 2-D mask's non-zero cells, row by row, named like `r3c14`."""
        cells = free_cells(mask)
        check_size(int(cells.sum()), 0)
        return build(CellNames(cells), *neighbouring_cells(cells, neighbours), False, Details(cells=cells))

    @property
    def vertices(self) -> Sequence[Hashable]:
        """The names, in the order that labels and weights follow."""
        return self._vertices

    @property
    def directed(self) -> bool:
        return self._directed

    @property
    def edge_count(self) -> int:
        return len(self._arcs.heads) // (1 if self._directed else 2)

    def __len__(self) -> int:
        return self._arcs.n

    def __repr__(self) -> str:
        return (
            f"<Graph of {len(self):,} vertices and {self.edge_count:,} "
            f"{'arcs' if self._directed else 'edges'}>"
        )

    def to_networkx(self) -> nx.Graph[Any]:
        """A NetworkX copy, with the attributes. Of parallel edges, the last one's are kept."""
        import networkx as nx

        names, details = list(self._vertices), self._details
        graph: nx.Graph[Any] = nx.DiGraph() if self._directed else nx.Graph()
        graph.add_nodes_from(zip(names, _rows(details.vertex_data, len(self))))
        tails, heads = details.edge_ends or (self._arcs.tails(), self._arcs.heads)
        edges = zip(tails.tolist(), heads.tolist(), _rows(details.edge_data, len(tails)))
        graph.add_edges_from((names[u], names[v], data) for u, v, data in edges if u != v)
        return graph

    @cached_property
    def _numbers(self) -> dict[Hashable, int]:
        return {name: v for v, name in enumerate(self._vertices)}

    @cached_property
    def _numbers_by_text(self) -> dict[str, int]:
        texts = {str(name): v for v, name in enumerate(self._vertices)}
        return {plain_text(text): v for text, v in texts.items()} | texts

    def _find(self, name: Any) -> int | None:
        """The number of the vertex with this name, if there is one."""
        if isinstance(self._vertices, range):
            whole = isinstance(name, numbers.Integral) or (isinstance(name, float) and name.is_integer())
            v = self._find_in_range(int(name)) if whole else None
        else:
            try:
                v = self._numbers.get(name)
            except TypeError:
                return None
        return self._find_text(str(name)) if v is None and self._read_from_text else v

    def _find_text(self, text: str) -> int | None:
        """The number of the vertex whose name is written this way."""
        if isinstance(self._vertices, range):
            number = whole_number(text.strip())
            return None if number is None else self._find_in_range(number)
        if text not in self._numbers_by_text and (text := plain_text(text)) not in self._numbers_by_text:
            return self._numbers.get(whole_number(text))
        return self._numbers_by_text[text]

    def _find_in_range(self, name: int) -> int | None:
        return self._vertices.index(name) if name in self._vertices else None

    def _number(self, name: Any, role: str = "vertex") -> int:
        if (v := self._find(name)) is None:
            raise InputError(
                f"{role} {brief(name)} is not in the graph, whose vertices are {listing(self._vertices, 3)}"
            )
        return v

    def _names(self, vertices: Iterable[int]) -> list[Hashable]:
        return [
            self._vertices[v] for v in (vertices.tolist() if isinstance(vertices, np.ndarray) else vertices)
        ]

    def _arc_values(self, attribute: str) -> Array:
        """An edge attribute for each arc, summed over parallel edges."""
        tails, heads = self._details.edge_ends or (self._arcs.tails(), self._arcs.heads)
        values = read_reals(
            column(self._details.edge_data, attribute, "edge"),
            lambda edge: f"the weight of edge {brief(tuple(self._names([tails[edge], heads[edge]])))}",
        )
        if self._details.edge_ends is None:
            return values
        if not self._directed:
            tails, heads, values = np.r_[tails, heads], np.r_[heads, tails], np.r_[values, values]
        arc = adjacency.locate(self._arcs, tails, heads)
        return sums_by(arc[arc >= 0], values[arc >= 0], len(self._arcs.heads))


def build(
    names: Sequence[Hashable], tails: Array, heads: Array, directed: bool, details: Details | None = None
) -> Graph:
    """A graph from vertex numbers that are known to be in range."""
    check_size(len(names), len(tails) * (1 if directed else 2))
    return Graph(adjacency.from_pairs(len(names), tails, heads, not directed), names, directed, details)


def column(columns: Columns, name: str, owner: str) -> Any:
    """The column of this name, in any case if that is unambiguous."""
    matches = [name] if name in columns else [key for key in columns if str(key).lower() == str(name).lower()]
    if len(matches) != 1:
        raise InputError(
            f"there is no {owner} attribute {brief(name)}; the graph has: {listing(columns, 20)}"
        )
    return columns[matches[0]]


def _rows(columns: Columns, count: int) -> list[dict[str, Any]]:
    rows: list[dict[str, Any]] = [{} for _ in range(count)]
    for key, values in columns.items():
        for row, value in zip(rows, values.tolist() if isinstance(values, np.ndarray) else values):
            if value is not None:
                row[key] = value
    return rows
