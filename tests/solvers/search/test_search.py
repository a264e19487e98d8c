import random

import networkx as nx
import numpy as np
import pytest
import truth

import glpart
from glpart import generators


def grid(rows, columns):
    return nx.convert_node_labels_to_integers(nx.grid_2d_graph(rows, columns))


def planted(graph, k, rng):
    """The sizes of k random regions, and a root in each that all of it reaches."""
    seeds = rng.sample(list(graph), k)
    owner = {v: part for part, v in enumerate(seeds)}
    frontier, incoming = list(seeds), graph.pred if graph.is_directed() else graph.adj
    while frontier:
        v = frontier.pop(rng.randrange(min(len(frontier), 30)))
        fresh = [u for u in incoming[v] if u not in owner]
        owner.update(dict.fromkeys(fresh, owner[v]))
        frontier += fresh
    parts = [[v for v in owner if owner[v] == part] for part in range(k)]
    return seeds if graph.is_directed() else [rng.choice(part) for part in parts], list(map(len, parts))


def one_way_streets(rng):
    graph = grid(25, 25).to_directed()
    graph.remove_edges_from(
        [rng.choice([(u, v), (v, u)]) for u, v in grid(25, 25).edges if rng.random() < 0.5]
    )
    return graph.subgraph(max(nx.strongly_connected_components(graph), key=len)).copy()


def maze(rng):
    graph = nx.random_spanning_tree(grid(5, 5), seed=1)
    return nx.convert_node_labels_to_integers(nx.cartesian_product(graph, grid(3, 3)))


GRAPHS = {
    "grid": lambda rng: grid(40, 30),
    "maze": maze,
    "tree": lambda rng: nx.random_labeled_tree(300, seed=1),
    "hubs": lambda rng: nx.dual_barabasi_albert_graph(800, 1, 2, 0.4, seed=1),
    "caves": lambda rng: nx.connected_caveman_graph(30, 8),
    "one-way": one_way_streets,
}


@pytest.mark.parametrize("rooted", [True, False])
@pytest.mark.parametrize("k", [2, 7])
@pytest.mark.parametrize("name", GRAPHS)
def test_planted_partitions_are_found(name, k, rooted):
    rng = random.Random(k)
    graph = GRAPHS[name](rng)
    roots, sizes = planted(graph, k, rng)
    roots = roots if rooted else None
    truth.assert_solves(
        graph, glpart.partition(graph, roots=roots, sizes=sizes, method="search"), roots, sizes
    )


def test_roots_side_by_side():
    graph = grid(30, 30)
    result = glpart.partition(graph, roots=range(1, 7), method="search")
    truth.assert_solves(graph, result, range(1, 7), [150] * 6)


def test_297_vertices_in_64_parts():
    graph = grid(27, 11)
    result = glpart.partition(graph, 64)
    truth.assert_connected_parts(graph, result)
    assert {len(part) for part in result.parts} == {4, 5}


def test_a_thousand_parts():
    result = glpart.partition(glpart.Graph.from_mask(np.ones((150, 160))), 1000)
    assert set(result.loads) == {24}


def test_parts_are_compact():
    # Four squares cut 120 edges, and four strips 180.
    assert glpart.partition(grid(60, 60), 4).cut <= 150
    assert glpart.partition(grid(60, 60), roots=[0, 59, 3540, 3599]).cut <= 150


def test_edge_weights_steer_the_cut():
    graph = grid(10, 30)
    nx.set_edge_attributes(
        graph, {(u, v): 0.5 if {u // 30, v // 30} == {4, 5} else 20 for u, v in graph.edges}, "w"
    )
    assert glpart.partition(graph, 2, edge_weights="w").cut == 15
    assert glpart.partition(graph, 2).cut == 10


def test_three_quarters_of_the_weights_are_zero():
    rng, graph = random.Random(0), grid(20, 20)
    weights = [rng.choice([0, 0, 0, rng.randint(1, 9)]) for _ in graph]
    result = glpart.partition(graph, 8, weights=weights)
    truth.assert_connected_parts(graph, result)
    assert max(truth.loads_of(result, weights)) <= sum(weights) / 8 + max(weights)
    truth.assert_connected_parts(graph, glpart.partition(graph, 8, weights=[0] * 400))


@pytest.mark.parametrize("scale", [1, 0.001, 2**80])
@pytest.mark.parametrize(("k", "tolerance"), [(4, 0.0001), (25, 0.01)])
def test_tight_tolerances(k, tolerance, scale):
    rng, graph = random.Random(1), nx.convert_node_labels_to_integers(nx.triangular_lattice_graph(20, 40))
    weights = [rng.randint(500, 3000) * scale for _ in graph]
    result = glpart.partition(graph, k, weights=weights, tolerance=tolerance)
    truth.assert_connected_parts(graph, result)
    assert all(abs(load * k / sum(weights) - 1) <= tolerance for load in truth.loads_of(result, weights))


def test_weighted_results_go_on_past_the_bound_towards_the_targets():
    rng, matrix = random.Random(2), generators.dag(600, 4)
    weights = [rng.randint(1, 1000) for _ in range(600)]
    for graph, roots in (grid(20, 30), None), (matrix, range(4)):
        result = glpart.partition(graph, 4, roots=roots, weights=weights)
        assert max(result.loads) - min(result.loads) <= 50


def test_the_number_of_threads_changes_nothing(monkeypatch):
    rng, results = random.Random(0), []
    graph = GRAPHS["hubs"](rng)
    roots, sizes = planted(graph, 12, rng)
    for threads in "124":
        monkeypatch.setenv("GLPART_THREADS", threads)
        results.append((glpart.partition(graph, roots=roots, sizes=sizes), glpart.partition(grid(50, 50), 9)))
    assert results[0] == results[1] == results[2]


def test_progress_is_reported():
    reports = []
    glpart.partition(grid(30, 30), roots=[0, 1, 899], progress=lambda *report: reports.append(report))
    assert {stage for stage, _ in reports} == {"reading", "search", "polish", "checking"}
    assert all(0 <= fraction <= 1 for _, fraction in reports)


@pytest.mark.parametrize(
    "matrix", [generators.harary(3000, 6), generators.ring(3000, 6), generators.random_regular(3000, 6)]
)
def test_graphs_that_suit_lanes(matrix):
    rng = random.Random(3)
    roots, sizes = rng.sample(range(3000), 6), truth.random_sizes(rng, 3000, 6)
    truth.assert_solves(
        truth.as_networkx(matrix), glpart.partition(matrix, roots=roots, sizes=sizes), roots, sizes
    )


def test_equal_seeds_give_equal_results_and_others_differ():
    graph = grid(30, 30)
    first, again, other = (glpart.partition(graph, 7, seed=seed) for seed in (5, 5, 6))
    assert first == again != other


@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize("roots", [None, [899, 0, 29, 870]])
def test_repair_moves_few_vertices(roots, directed):
    graph = grid(30, 30).to_directed() if directed else grid(30, 30)
    if directed:
        graph.remove_edge(100, 101)
    start = [(v // 30 >= 14) * 2 + (v % 30 >= 15) for v in graph]
    for v in 93, 94, 700:
        start[v] = 3
    start[200] = -1
    result = glpart.partition(graph, roots=roots, start=start)
    truth.assert_solves(graph, result, roots, [225] * 4)
    kept = sum(max(sum(start[v] == old for v in part) for old in range(4)) for part in result.parts)
    assert 900 - kept <= 50


def test_a_valid_start_is_kept_and_a_missing_part_is_made():
    graph, stripes = grid(12, 12), [v // 36 for v in range(144)]
    assert glpart.partition(graph, start=stripes).labels.tolist() == stripes
    truth.assert_solves(graph, glpart.partition(graph, 6, start=stripes), None, [24] * 6)
