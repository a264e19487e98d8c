"""Coarser levels against NetworkX, whether made in one stretch or in two halves at once."""

import networkx as nx
import numpy as np
import pytest

import glpart
from glpart import _api
from glpart._native.clock import Clock
from glpart._request.options import Options
from glpart._request.reading import make_request
from glpart._solvers.search.coarsen import clusters, hierarchy
from glpart._solvers.search.level import finest_level


def strip(directed):
    graph = nx.convert_node_labels_to_integers(nx.grid_2d_graph(90, 7))
    if directed:
        graph = graph.to_directed()
        graph.remove_edges_from([(v, v + 1) for v in range(0, 630, 5)])
    return graph


@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize("roots", [None, [600, 3, 315]])
@pytest.mark.parametrize(("two_from", "stretches"), [(50, 2), (10**6, 1)])
def test_a_coarser_level_is_the_quotient_by_connected_clusters(
    monkeypatch, directed, roots, two_from, stretches
):
    monkeypatch.setattr(clusters, "HALVES_FROM", two_from)
    graph, weights = strip(directed), np.arange(630) % 4
    options = Options(k=3, roots=roots, weights=weights)
    level = finest_level(make_request(_api.as_graph(graph), options, Clock()).problem)
    labels = (np.arange(630) // 250).astype(np.int32)
    assert len(clusters._stretches(level)) - 1 == stretches
    (coarse, cluster), (_, alone) = (clusters.coarsen(level, 20, None, labels, Clock(), n) for n in (2, 1))
    assert cluster.tolist() == alone.tolist()
    assert coarse.n < 630 / 2
    for own in range(coarse.n):
        members = np.flatnonzero(cluster == own)
        assert nx.is_strongly_connected(graph.subgraph(members).to_directed())
        assert (len(set(labels[members])), coarse.weight[own]) == (1, weights[members].sum())
    assert [np.flatnonzero(cluster == own).tolist() for own in coarse.roots] == [[v] for v in roots or ()]
    arcs = list(zip(coarse.arcs.tails().tolist(), coarse.arcs.heads.tolist()))
    between = nx.MultiGraph((cluster[v], cluster[u]) for v, u in graph.edges if cluster[v] != cluster[u])
    assert sorted(arcs) == sorted(nx.DiGraph(between).edges)
    assert coarse.strength.tolist() == [between.number_of_edges(*arc) for arc in arcs]
    if directed:
        forth = {(cluster[v], cluster[u]) for v, u in graph.edges}
        assert coarse.ways.T.tolist() == [[(v, u) in forth, (u, v) in forth] for v, u in arcs]


def test_a_partition_from_two_halves_has_the_cut_that_it_reports(monkeypatch):
    monkeypatch.setattr(clusters, "HALVES_FROM", 100)
    monkeypatch.setattr(hierarchy, "SHUFFLE_BELOW", 50)
    graph = strip(False)
    result = glpart.partition(graph, 3)
    assert result.loads == (210, 210, 210)
    assert all(nx.is_connected(graph.subgraph(part)) for part in result.parts)
    assert result.cut == sum(nx.cut_size(graph, part) for part in result.parts) / 2 <= 18
