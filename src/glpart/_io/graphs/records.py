"""A graph from a record of attributes for each vertex and edge, as NetworkX keeps them."""

from collections.abc import Hashable, Mapping, Sequence
from typing import Any

from glpart._core.graphs.details import Details, columns_of
from glpart._core.graphs.kind import Kind
from glpart._core.graphs.network import Network, build
from glpart._native.arrays import int32


def from_networkx(graph: Any, directed: bool | None = None) -> Network:
    names = tuple(graph)
    number = {name: v for v, name in enumerate(names)}
    edges = [(number[u], number[v], data) for u, v, data in graph.edges(data=True)]
    directed = graph.is_directed() if directed is None else directed
    return from_records(
        names, [data for _, data in graph.nodes(data=True)], edges, directed, graph.graph.get("crs")
    )


def from_records(
    names: Sequence[Hashable],
    vertex_records: Sequence[Mapping[str, Any]],
    edges: Sequence[tuple[int, int, Mapping[str, Any]]],
    directed: bool,
    crs: object = None,
) -> Network:
    tails, heads = int32([edge[0] for edge in edges]), int32([edge[1] for edge in edges])
    details = Details(
        columns_of(vertex_records),
        columns_of([edge[2] for edge in edges]),
        (tails, heads),
        kind=Kind(crs),
    )
    return build(names, tails, heads, directed, details)
