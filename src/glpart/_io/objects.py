"""Graphs of other libraries as a `Network`. None of those libraries is imported to recognise them."""

import sys
from collections.abc import Callable, Hashable, Mapping, Sequence
from typing import Any

import numpy as np

from glpart._core.errors import InputError, brief
from glpart._core.graphs.details import Details
from glpart._core.graphs.graph import Graph, network_of
from glpart._core.graphs.limits import check_size
from glpart._core.graphs.maps import Layer, Raster, as_map
from glpart._core.graphs.network import Network, grid_graph
from glpart._io.graphs.numpy_mask import is_mask, of_values
from glpart._io.graphs.records import from_networkx, from_records
from glpart._io.source import Source
from glpart._native import adjacency
from glpart._native.arrays import Arcs, Array, int32


def convert(graph: Any) -> Network:
    if isinstance(graph, Graph | Network):
        return network_of(graph) if isinstance(graph, Graph) else graph
    if (held := as_map(graph)) is not None:
        return _from_map(held)
    readers: list[tuple[str, tuple[str, ...], Callable[[Any], Network]]] = [
        ("scipy.sparse", ("sparray", "spmatrix"), from_matrix),
        ("networkx", ("Graph",), from_networkx),
        ("igraph", ("Graph",), _from_igraph),
        ("rustworkx", ("PyGraph", "PyDiGraph"), _from_rustworkx),
        ("gerrychain.graph.graph", ("Graph", "FrozenGraph"), _from_gerrychain),
        ("libpysal.graph", ("Graph",), _from_libpysal),
        ("libpysal.weights", ("W",), _from_libpysal),
        ("meshio", ("Mesh",), _from_meshio),
    ]
    for library, kinds, reader in readers:
        if isinstance(graph, tuple(getattr(sys.modules.get(library), kind, Network) for kind in kinds)):
            return reader(graph)
    if isinstance(graph, np.ndarray) and graph.ndim == 2 and not _may_be_adjacency(graph):
        return grid_graph(graph, 4, values=graph) if is_mask(graph) else of_values(graph, 4)
    kind = type(graph)
    name = kind.__name__ if kind.__module__ == "builtins" else f"{kind.__module__}.{kind.__name__}"
    raise InputError(
        "a graph is a NetworkX, igraph, rustworkx, GerryChain or libpysal graph, a SciPy sparse matrix, "
        "a GeoDataFrame, an array of cells, a meshio mesh, a glpart.Graph, Layer or Raster, or a path, "
        f"not {name}; {_advice(graph)}"
    )


def _may_be_adjacency(array: Array) -> bool:
    """Whether it is a square with an empty diagonal, or a symmetric one with zeros."""
    if len(array) != len(array.T) or np.ma.isMaskedArray(array):
        return False
    return bool((array.diagonal() == 0).all() or ((array == 0).any() and (array == array.T).all()))


def _advice(value: Any) -> str:
    if isinstance(value, np.ndarray):
        return "wrap an adjacency matrix in scipy.sparse.csr_array, or a mask in glpart.Graph.from_mask"
    if isinstance(value, Mapping):
        return (
            "turn a dict of neighbours into networkx.Graph(the_dict), or pass pairs to "
            "glpart.Graph.from_edges"
        )
    if hasattr(value, "columns"):
        return "pass a table with a row for each edge to glpart.Graph.from_edges"
    return "pass its edges, as pairs, to glpart.Graph.from_edges"


def _from_map(held: Layer | Raster) -> Network:
    if isinstance(held, Layer):
        from glpart._io.graphs.layer import read
    else:
        from glpart._io.graphs.raster import read

    return read(Source(held.title, held=held))


def _from_meshio(mesh: Any) -> Network:
    from glpart._io.graphs import mesh as meshes

    return meshes.from_mesh(mesh)


def _from_gerrychain(graph: Any) -> Network:
    if not hasattr(graph, "is_nx_graph"):
        # Before GerryChain 1.0, which needs NumPy 2, a frozen graph holds one of NetworkX's.
        return from_networkx(graph.graph)
    if graph.is_nx_graph():
        return from_networkx(graph.get_nx_graph())
    inner = _from_rustworkx(graph.get_rx_graph())
    names = tuple(map(graph.original_nx_node_id_for_internal_node_id, inner.vertices))
    return Network(inner.arcs, names, inner.directed, inner.details)


def _from_libpysal(weights: Any) -> Network:
    names = weights.unique_ids.tolist() if hasattr(weights, "unique_ids") else weights.id_order
    plain = from_matrix(weights.sparse)
    return Network(plain.arcs, tuple(names), plain.directed, plain.details)


def from_matrix(matrix: Any) -> Network:
    """A matrix with a symmetric pattern is an undirected graph."""
    if len(matrix.shape) != 2 or matrix.shape[0] != matrix.shape[1]:
        raise InputError(f"an adjacency matrix must be square, not of shape {matrix.shape}")
    check_size(matrix.shape[0], matrix.nnz)
    try:
        rows = matrix.tocsr()
        for indices in rows.indptr, rows.indices:
            if indices.itemsize > 4 and not 0 <= indices.min(initial=0) <= indices.max(initial=0) < 2**31:
                raise ValueError("an index is out of range")
        arcs = Arcs(int32(rows.indptr), int32(rows.indices))
        if (
            arcs.offsets[0]
            or arcs.offsets[-1] > len(arcs.heads)
            or (arcs.offsets[1:] < arcs.offsets[:-1]).any()
        ):
            raise ValueError("its index pointers are out of order")
        symmetric = adjacency.is_symmetric(arcs)
        if len(arcs.heads) != rows.nnz or not ((symmetric or adjacency.is_tidy(arcs)) and rows.data.all()):
            rows = rows.copy()
            rows.check_format()
            rows.sum_duplicates()
            rows.data[np.repeat(np.arange(arcs.n), np.diff(rows.indptr)) == rows.indices] = 0
            rows.eliminate_zeros()
            arcs = Arcs(int32(rows.indptr), int32(rows.indices))
            symmetric = adjacency.is_symmetric(arcs)
    except ValueError as error:
        raise InputError(f"the sparse matrix is malformed: {error}") from None
    return Network(arcs, range(arcs.n), not symmetric, Details(edge_data={"weight": rows.data}))


def _from_igraph(graph: Any) -> Network:
    named = "name" in graph.vs.attributes()
    names: Sequence[Hashable] = tuple(graph.vs["name"]) if named else range(graph.vcount())
    if named and len(set(names)) < len(names):
        twice = next(name for name in names if names.count(name) > 1)
        raise InputError(f"two vertices of the igraph graph are named {brief(twice)}")
    edges = [(*edge.tuple, edge.attributes()) for edge in graph.es]
    return from_records(names, [v.attributes() for v in graph.vs], edges, graph.is_directed())


def _from_rustworkx(graph: Any) -> Network:
    """Vertices are named by their indices. A payload that is no mapping is the attribute `weight`."""

    def record(payload: Any) -> Mapping[str, Any]:
        return payload if isinstance(payload, Mapping) else {"weight": payload}

    names = tuple(graph.node_indices())
    number = {name: v for v, name in enumerate(names)}
    edges = [(number[u], number[v], record(payload)) for u, v, payload in graph.weighted_edge_list()]
    directed = isinstance(graph, sys.modules["rustworkx"].PyDiGraph)
    return from_records(names, [record(graph[name]) for name in names], edges, directed)
