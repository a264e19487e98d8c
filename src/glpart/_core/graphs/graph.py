"""The graph that users hold."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any

from glpart._core.errors import InputError, require
from glpart._core.graphs.details import Columns, Details
from glpart._core.graphs.edges import rows_of_frame
from glpart._core.graphs.network import Network, build, grid_graph
from glpart._native.arrays import int32

if TYPE_CHECKING:
    import networkx as nx


class Graph:
    """An immutable graph with named vertices, without loops or parallel edges.

    Get one from `read_graph`, `Graph.from_edges` or `Graph.from_mask`.
    """

    def __init__(self, network: Network) -> None:
        self._network = network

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
        return Graph(build(tuple(number), tails, heads, directed, Details({}, edge_data, (tails, heads))))

    @classmethod
    def from_mask(cls, mask: Any, *, neighbours: int = 4) -> Graph:
        """The grid of a 2-D mask's non-zero cells, row by row, named like `r3c14`.

        Unless the mask is boolean, its numbers are the attribute `value`.
        """
        return Graph(grid_graph(mask, neighbours, values=mask))

    @property
    def vertices(self) -> Sequence[Hashable]:
        """The names, in the order that labels and weights follow."""
        return self._network.vertices

    @property
    def directed(self) -> bool:
        return self._network.directed

    @property
    def edge_count(self) -> int:
        return self._network.edge_count

    def __len__(self) -> int:
        return len(self._network)

    def __repr__(self) -> str:
        links = "arcs" if self.directed else "edges"
        return f"<Graph of {len(self):,} vertices and {self.edge_count:,} {links}>"

    def line_graph(self) -> Graph:
        """The graph whose vertices are these edges, named by their two ends, with their attributes.

        Directions are ignored, so a two-way street is one vertex. Streets that meet are neighbours.
        """
        return Graph(self._network.line_graph())

    def nearest(self, x: float, y: float) -> Hashable:
        """The vertex at a place, or else the nearest one, in the graph's own coordinates."""
        return self.vertices[self._network.nearest(x, y)[0]]

    def to_networkx(self) -> nx.Graph[Any]:
        """A NetworkX copy, with the attributes. Of parallel edges, the last one's are kept."""
        return self._network.to_networkx()

    def to_geopandas(self) -> Any:
        """The vertices' polygons, lines or points as a GeoSeries, with their names as its index."""
        geopandas = require("geopandas", "a GeoSeries", "geo")
        features = self._network.kind.features()
        return geopandas.GeoSeries(features.shapes, self.vertices, features.crs)


def network_of(graph: Graph) -> Network:
    return graph._network
