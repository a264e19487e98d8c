import pickle
import random

import networkx as nx
import pytest
import truth

import glpart
from glpart import generators, reference


def test_connectivity_and_essential_roots_match_networkx_flows():
    for graph, roots, sizes in truth.random_instances(120, most=13, densities=(0.15, 0.25, 0.4)):
        analysis = glpart.analyze(graph, roots=roots, sizes=sizes)
        others = [v for v in graph if v not in roots]
        paths = {v: truth.count_paths(graph, roots, v, roots) for v in others}
        assert dict(analysis.connectivity) == paths
        assert dict(analysis.essential) == {v: truth.essential_roots(graph, roots, v) for v in others}
        assert analysis.k_connected == all(count == len(roots) for count in paths.values())


@pytest.mark.parametrize("directed", [False, True])
def test_shortcuts_agree_with_one_flow_a_vertex_on_nested_bottlenecks(directed):
    rng = random.Random(1)
    for seed in range(12):
        graph = nx.random_geometric_graph(150, 0.14, seed=seed)
        if directed:
            graph = graph.to_directed()
            graph.remove_edges_from([edge for edge in graph.edges if rng.random() < 0.25])
        roots = rng.sample(range(150), rng.randint(2, 6))
        analysis = glpart.analyze(graph, roots=roots)
        for v, essential in analysis.essential.items():
            separator = analysis.tightest_cut(v).separator
            assert (len(separator), separator & set(roots)) == (analysis.connectivity[v], essential)


def test_paths_and_tightest_cut_certify_each_other():
    for graph, roots, sizes in truth.random_instances(150, seed=2, most=10):
        analysis = glpart.analyze(graph, roots=roots, sizes=sizes)
        adjacency = {v: list(graph[v]) for v in graph}
        for v in analysis.connectivity:
            paths, cut = analysis.disjoint_paths(v), analysis.tightest_cut(v)
            visited = [u for path in paths for u in path[1:]]
            assert all(path[0] == v and path[-1] in roots and nx.is_path(graph, path) for path in paths)
            assert len(set(visited)) == len(visited)
            assert len(paths) == len(cut.separator)
            assert v in cut.behind
            assert all(head in cut.behind | cut.separator for u in cut.behind for head in graph[u])
            assert reference.tightest_cut(adjacency, roots, v)[1:] == cut


@pytest.mark.parametrize("scale", [None, 1, 2**70, 2**200])
def test_the_condition_comes_with_a_witness_or_an_obstacle(scale):
    rng, kinds = random.Random(3), set()
    for graph, roots, sizes in truth.random_instances(100, seed=3):
        weights = dict.fromkeys(graph, 1)
        if scale:
            weights = {v: rng.randint(0, 3) * scale + rng.randint(0, 1) for v in graph}
            free = sum(weights[v] for v in graph if v not in roots)
            sizes = [weights[root] + -(-free * size // len(graph)) for root, size in zip(roots, sizes)]
        analysis = glpart.analyze(graph, roots=roots, capacities=sizes, weights=weights)
        assert analysis.flow_essential == truth.flow_essential(graph, roots, sizes, weights)
        room = {root: size - weights[root] for root, size in zip(roots, sizes)}
        obstacle = analysis.obstacle
        kinds.add(obstacle and obstacle.kind)
        assert (obstacle is None) == (analysis.witness is not None) == analysis.flow_essential
        if obstacle is None:
            for v, sent in analysis.witness.items():
                assert sum(sent.values()) == weights[v]
                assert sent.keys() <= analysis.essential[v]
            assert all(
                sum(sent.get(root, 0) for sent in analysis.witness.values()) <= room[root] for root in roots
            )
        elif obstacle.kind == "separator":
            assert not truth.essential_roots(graph, roots, obstacle.vertex)
            assert nx.descendants(
                graph.subgraph(set(graph) - obstacle.separator), obstacle.vertex
            ).isdisjoint(roots)
        else:
            assert all(analysis.essential[v] <= obstacle.roots for v in obstacle.vertices)
            assert sum(weights[v] for v in obstacle.vertices) > sum(room[root] for root in obstacle.roots)
    assert kinds == {None, "separator", "overloaded"}


def test_the_last_bit_of_a_huge_weight_decides():
    graph, big = nx.DiGraph([("u", "s"), ("v", "s"), ("v", "t")]), 2**150
    weights = {"s": 0, "t": 0, "u": big, "v": big}
    assert glpart.analyze(graph, roots=["s", "t"], capacities=[big, big], weights=weights).flow_essential
    assert not glpart.analyze(
        graph, roots=["s", "t"], capacities=[big - 1, big + 1], weights=weights
    ).flow_essential


def test_essential_sets_of_the_papers_figure():
    graph, roots, sizes = generators.essential_example()
    analysis = glpart.analyze(graph, roots=roots, sizes=sizes)
    shaded = {5: "1", 6: "1", 7: "2", 8: "3", 9: "4", 10: "4", 11: "12", 12: "23", 13: "1234"}
    assert dict(analysis.essential) == {f"v{v}": {f"t{t}" for t in own} for v, own in shaded.items()}
    assert analysis.connectivity["v11"] == 3
    assert analysis.flow_essential


def test_no_contraction_keeps_the_papers_graph_three_connected():
    graph, roots, _ = generators.no_contraction_example()
    assert glpart.analyze(graph, roots=roots).k_connected
    for root in roots:
        for v in graph[root]:
            assert not glpart.analyze(nx.contracted_nodes(graph, root, v), roots=roots).k_connected


def test_more_than_64_roots():
    graph = nx.complete_bipartite_graph(70, 5)
    graph.remove_edge(69, 70)
    graph.remove_edge(68, 70)
    essential = glpart.analyze(graph, roots=range(70)).essential
    assert (essential[70], essential[71]) == (set(range(68)), set(range(70)))


def test_single_lookups_on_a_large_graph_and_bad_ones():
    analysis = glpart.analyze(nx.lollipop_graph(4, 2000), roots=[0, 1])
    assert (analysis.connectivity[2], analysis.essential[2]) == (2, {0, 1})
    assert (analysis.connectivity[900], analysis.essential[900]) == (1, set())
    assert 0 not in analysis.connectivity
    with pytest.raises(glpart.InputError, match="0 is a root"):
        analysis.tightest_cut(0)
    assert pickle.loads(pickle.dumps(analysis)).obstacle.separator == {3}
