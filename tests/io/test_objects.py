import copy

import igraph
import networkx as nx
import numpy as np
import pytest
import rustworkx
from scipy import sparse

import glpart


@pytest.mark.parametrize("kind", [nx.Graph, nx.DiGraph, nx.MultiGraph, nx.MultiDiGraph])
def test_loops_are_ignored_and_parallel_edges_summed(kind):
    graph = kind()
    graph.add_weighted_edges_from(
        [("b", "a", 1), ("c", "b", 2), ("c", "b", 5), ("c", "c", 9), ("c", (0, 1), 1)]
    )
    before = copy.deepcopy(graph)
    result = glpart.partition(graph, roots=["a", (0, 1)], edge_weights=True)
    assert result.assignment == {"a": 0, "b": 0, "c": 1, (0, 1): 1}
    assert result.cut == (7 if graph.is_multigraph() else 5)
    assert nx.utils.graphs_equal(graph, before)


@pytest.mark.parametrize("form", ["csr", "csc", "coo", "lil", "dok", "dia", "bsr"])
def test_a_matrix_entry_is_an_arc_from_row_to_column(form):
    matrix = sparse.csr_array(np.array([[7, 0, 0], [3, 0, 0], [0, -1, 0]])).asformat(form)
    assert glpart.partition(matrix, roots=[0]).parents == {0: None, 1: 0, 2: 1}
    with pytest.raises(glpart.InfeasibleError):
        glpart.partition(matrix, roots=[2])


def test_stored_zeros_are_no_arcs_and_the_matrix_is_untouched():
    matrix = sparse.csr_matrix(([0, 1, 1, 1], [2, 1, 0, 0], [0, 2, 4, 4]), shape=(3, 3))
    assert glpart.partition(matrix, sizes=[2, 1]).parts[1] == {2}
    assert (matrix.indices.tolist(), matrix.data.tolist()) == ([2, 1, 0, 0], [0, 1, 1, 1])


@pytest.mark.parametrize("method", ["auto", "guaranteed"])
def test_read_only_and_strided_arrays(method):
    matrix, table = nx.to_scipy_sparse_array(nx.cycle_graph(6)), np.arange(1, 13).reshape(6, 2)
    matrix.indices, matrix.indptr = matrix.indices.astype(np.int32), matrix.indptr.astype(np.int32)
    for array in matrix.indices, matrix.indptr, matrix.data, table:
        array.setflags(write=False)
    assert sum(glpart.partition(matrix, 2, weights=table[:, 0], edge_weights=True, method=method).loads) == 36


def test_a_symmetric_pattern_counts_each_edge_once():
    matrix = nx.to_scipy_sparse_array(nx.path_graph(4)) * 3
    assert glpart.partition(matrix, 2).cut == 1
    assert glpart.partition(matrix, 2, edge_weights=True).cut == 3


@pytest.mark.parametrize(
    ("array", "index", "value"),
    [("indices", 0, 99), ("indices", 0, -5), ("indptr", 1, 99), ("indices", 0, 2**32 + 1)],
)
def test_a_corrupt_matrix_is_refused(array, index, value):
    matrix = nx.to_scipy_sparse_array(nx.path_graph(4))
    matrix.indices, matrix.indptr = matrix.indices.astype(np.int64), matrix.indptr.astype(np.int64)
    getattr(matrix, array)[index] = value
    with pytest.raises(glpart.InputError, match="malformed"):
        glpart.partition(matrix, 2)


@pytest.mark.parametrize(
    ("graph", "message"), [(np.eye(3), "from_mask"), (sparse.csr_array((2, 3)), "square"), (None, "NoneType")]
)
def test_what_is_no_graph(graph, message):
    with pytest.raises(glpart.InputError, match=message):
        glpart.partition(graph, 1)


def test_igraph():
    graph = igraph.Graph(
        [(0, 1), (1, 2)], vertex_attrs={"name": [*"xyz"], "pop": [2, 1, 1]}, edge_attrs={"w": [4, 6]}
    )
    result = glpart.partition(graph, roots=["x", "z"], weights="pop", edge_weights="w")
    assert (result.parts, result.cut) == (({"x"}, {"y", "z"}), 4)


def test_rustworkx_with_a_removed_node():
    graph = rustworkx.PyDiGraph()
    graph.add_nodes_from([{"pop": 1}, {"pop": 2}, {"pop": 3}, {"pop": 4}])
    graph.add_edges_from([(2, 0, 1.5), (2, 3, 2.5)])
    graph.remove_node(1)
    result = glpart.partition(graph, roots=[0, 3], weights="pop", edge_weights=True)
    assert (result.parts, result.cut) == (({0, 2}, {3}), 2.5)


def test_own_graphs():
    graph = glpart.Graph.from_edges([("a", "b"), ("b", "a")], vertices=["z"])
    assert (list(graph.vertices), graph.edge_count, graph.directed) == (["z", "a", "b"], 1, False)
    mask = [[1, 0], [0, 1], [1, 1]]
    assert set(glpart.Graph.from_mask(mask).to_networkx().edges) == {("r1c1", "r2c1"), ("r2c0", "r2c1")}
    assert glpart.Graph.from_mask(mask, neighbours=8).edge_count == 4
