"""The graph type."""

from __future__ import annotations

import difflib
import numbers
from collections import Counter
from collections.abc import Hashable, Iterable, Mapping, Sequence
from functools import cached_property
from itertools import islice
from typing import TYPE_CHECKING, Any, Literal

import numpy as np

from glpart._core.amounts import read_integers, read_reals
from glpart._core.decimals import widened
from glpart._core.details import Columns, Details, Edges, find_column
from glpart._core.edges import line_graph, rows_of_frame
from glpart._core.errors import InputError, brief, listing
from glpart._core.grid import CellNames, free_cells, neighbouring_cells, why_no_cell
from glpart._core.limits import check_size
from glpart._core.positions import nearest_vertex
from glpart._core.spelling import plain_text, skeleton, whole_number
from glpart._native import adjacency
from glpart._native.arrays import Arcs, Array, int32, sums_by

if TYPE_CHECKING:
    import networkx as nx

# A misspelt name is compared with this many, so that the message comes at once.
_NAMES_COMPARED = 100_000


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
        """A graph of the given pairs, or a DataFrame's rows. Its vertices are `vertices`, then the rest."""
        edge_data: Columns = {}
        if hasattr(edges, "columns"):
            edges, edge_data = rows_of_frame(edges)
        elif isinstance(edges, Mapping) and not all(isinstance(edge, tuple) for edge in edges):
            raise InputError("edges must be pairs; turn a dict of neighbours into networkx.Graph(the_dict)")
        number: dict[Hashable, int] = {}
        try:
            for v in vertices:
                number.setdefault(v, len(number))
            ends = [number.setdefault(end, len(number)) for u, v in edges for end in (u, v)]
        except (TypeError, ValueError) as error:
            raise InputError(f"edges must be pairs of hashable vertices: {error}") from None
        tails, heads = int32(ends[::2]), int32(ends[1::2])
        return build(tuple(number), tails, heads, directed, Details({}, edge_data, (tails, heads)))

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

    def line_graph(self) -> Graph:
        """The graph whose vertices are these edges, named by their two ends, with their attributes.

        Directions are ignored, so a two-way street is one vertex. Streets that meet are neighbours.
        """
        names, tails, heads, details = line_graph(self._arcs, self._vertices, self._details)
        graph = build(names, tails, heads, False, details)
        graph._read_from_text = self._read_from_text
        return graph

    def nearest(self, x: float, y: float) -> Hashable:
        """The vertex at a place, or else the nearest one, in the graph's own coordinates."""
        return self._vertices[nearest_vertex(self._details, self._vertices, x, y)]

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
        if v is None and self._read_from_text and (v := self._find_text(str(name))) is None:
            is_pair = isinstance(name, tuple) and isinstance(self._details.origin, Edges)
            return self._aliases.get(tuple(plain_text(str(end)) for end in name) if is_pair else str(name))
        return v

    @cached_property
    def _aliases(self) -> dict[Hashable, int]:
        """igraph numbers the vertices in a file, and keeps their names in `name`.

        A street goes by its ends in either order, and by `A-B` if no other street does.
        """
        if isinstance(self._details.origin, Edges):
            streets: Any = self._vertices
            texts = [tuple(plain_text(str(end)) for end in ends) for ends in streets]
            pairs = {ends: own for own, pair in enumerate(texts) for ends in (pair, pair[::-1])}
            uses = Counter(map("-".join, pairs))
            joined = {"-".join(ends): own for ends, own in pairs.items() if uses["-".join(ends)] == 1}
            return dict([*pairs.items(), *joined.items()])
        names = self._details.vertex_data.get("name", ())
        aliases: dict[Hashable, int] = {str(name): v for v, name in enumerate(names) if name is not None}
        return aliases if len(aliases) == len(self) else {}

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
            raise InputError(f"{role} {self._not_found(name)}")
        return v

    def _not_found(self, name: Any) -> str:
        """That the name is no vertex, with the likeliest reason."""
        message, cells = f"{brief(name)} is not in the graph", self._details.cells
        if cells is not None and len(self) and (reason := why_no_cell(cells, name)):
            return f"{message}: {reason}"
        streets = (own for own in self._aliases if isinstance(own, tuple) and "-".join(own) == name)
        if self._read_from_text and (meant := self._names(self._aliases[own] for own in streets)):
            return f"{brief(name)} could be any of the edges {listing(meant)}; write it as one of those"
        known = list(islice(self._vertices, _NAMES_COMPARED))
        by_skeleton = {skeleton(own): own for own in known}
        twin = by_skeleton.get(skeleton(name))
        if twin is not None and str(twin).isdecimal() and len(str(twin)) != len(str(name)):
            loser = "this name" if len(str(name)) < len(str(twin)) else "the graph's file"
            return (
                f"{message}, but {brief(twin)} is: {loser} has lost its leading zeros, as numbers do in a "
                "spreadsheet"
            )
        if twin is None and isinstance(name, str) and not name.isdecimal() and cells is None:
            close = difflib.get_close_matches(skeleton(name), by_skeleton, n=1, cutoff=0.75)
            twin = by_skeleton[close[0]] if close else None
        if twin is not None:
            return f"{message}; did you mean {brief(twin)}?"
        return f"{message}, whose vertices are {listing(known, 3, len(self))}"

    def _attribute(self, name: str, owner: Literal["vertex", "edge"] = "vertex") -> Any:
        own, other = self._details.vertex_data, self._details.edge_data
        own, other = (own, other) if owner == "vertex" else (other, own)
        if (key := find_column(own, name)) is not None:
            return own[key]
        reason = f"the graph has: {listing(own, 20)}"
        if find_column(other, name) is not None:
            reason = {
                "vertex": (
                    "it belongs to the edges, and edge_weights (--edge-weights) would use it for the cut"
                ),
                "edge": "it belongs to the vertices, and weights (--weights) would balance it",
            }[owner]
        raise InputError(f"there is no {owner} attribute {brief(name)}; {reason}")

    def _names(self, vertices: Iterable[int]) -> list[Hashable]:
        return [
            self._vertices[v] for v in (vertices.tolist() if isinstance(vertices, np.ndarray) else vertices)
        ]

    def _arc_values(self, attribute: str, *, shortest: bool = False) -> Array:
        """An edge attribute for each arc, summed over parallel edges or else their least."""
        tails, heads = self._details.edge_ends or (self._arcs.tails(), self._arcs.heads)
        values = read_reals(
            self._attribute(attribute, "edge"),
            lambda edge: (
                f"the {'length' if shortest else 'weight'} of edge "
                f"{brief(tuple(self._names([tails[edge], heads[edge]])))}"
            ),
        )
        if self._details.edge_ends is None:
            return values
        if not self._directed:
            tails, heads, values = np.r_[tails, heads], np.r_[heads, tails], np.r_[values, values]
        arc = adjacency.locate(self._arcs, tails, heads)
        arc, values, count = arc[arc >= 0], values[arc >= 0], len(self._arcs.heads)
        if shortest:
            least = np.full(count, values.max(initial=0), values.dtype)
            np.minimum.at(least, arc, values)
            return least
        if values.dtype.kind != "f" or len(arc) == count:
            return sums_by(arc, values, count)
        integers, unit = read_integers(values, str)
        return np.asarray(sums_by(arc, integers, count).astype(object) / unit, float)


def build(
    names: Sequence[Hashable], tails: Array, heads: Array, directed: bool, details: Details | None = None
) -> Graph:
    """A graph from vertex numbers that are known to be in range."""
    check_size(len(names), len(tails) * (1 if directed else 2))
    return Graph(adjacency.from_pairs(len(names), tails, heads, not directed), names, directed, details)


def _rows(columns: Columns, count: int) -> list[dict[str, Any]]:
    rows: list[dict[str, Any]] = [{} for _ in range(count)]
    for key, values in columns.items():
        for row, value in zip(rows, widened(values).tolist() if isinstance(values, np.ndarray) else values):
            if value is not None:
                row[key] = value
    return rows
