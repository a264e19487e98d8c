"""Every option at once on odd graphs. On the checked build this also hunts for stray indices."""

import random

import networkx as nx
import pytest
import truth

import glpart
from glpart._solvers import exact
from glpart._solvers.search import stages


def random_graph(rng):
    n, seed = rng.choice([3, 12, 40, 150, 500]), rng.randrange(10**6)
    graph = rng.choice(
        [
            lambda: nx.gnm_random_graph(n, int(n * rng.uniform(0.8, 4)), seed),
            lambda: nx.gnm_random_graph(n, int(n * rng.uniform(2, 6)), seed, directed=True),
            lambda: nx.random_geometric_graph(n, 1.6 / n**0.5, seed=seed),
            lambda: nx.barabasi_albert_graph(n, rng.randint(1, 2), seed),
            lambda: nx.convert_node_labels_to_integers(nx.grid_2d_graph(rng.randint(1, 12), n // 6 + 1)),
        ]
    )()
    if rng.random() < 0.25:
        graph = graph.to_directed()
        graph.remove_edges_from([edge for edge in graph.edges if rng.random() < 0.15])
    nx.set_edge_attributes(graph, {edge: rng.choice([0, 1, 2.5, 10**12]) for edge in graph.edges}, "w")
    return graph


def random_request(rng, graph):
    n = len(graph)
    k = min(n, rng.choice([1, 2, 3, 5, 12, 70]))
    choices = rng.choice([None, None, (1, 2, 9), (0, 0, 3), (0.1, 0.7), (1, 2**70)])
    request = {"k": k, "weights": choices and [rng.choice(choices) for _ in graph]}
    for name, value in [
        ("roots", rng.sample(range(n), k)),
        ("shares", [rng.randint(1, 5) for _ in range(k)]),
        ("tolerance", rng.choice([0.02, 0.3, 2])),
        ("edge_weights", "w"),
        ("skip_islands", True),
    ]:
        if rng.random() < 0.4:
            request[name] = value
    return request


@pytest.mark.filterwarnings("ignore:a tolerance of 2 means")
@pytest.mark.parametrize("seed", range(4))
def test_a_result_is_valid_and_anything_else_is_an_honest_error(seed, monkeypatch, count=120):
    monkeypatch.setattr(stages, "give_up_work", lambda *_: 300_000)
    monkeypatch.setattr(exact, "available", lambda: False)
    rng, solved = random.Random(seed), 0
    for _ in range(count):
        graph = random_graph(rng)
        request = random_request(rng, graph)
        method = rng.choice(["auto", "auto", "search", "guaranteed"])
        start = [rng.randrange(-1, request["k"]) for _ in graph] if method == "search" else None
        try:
            result = glpart.partition(graph, method=method, start=start, **request)
        except glpart.NotFoundError as error:
            if error.best is not None:
                truth.assert_connected_parts(graph, error.best, request.get("roots"))
                assert not glpart.verify(graph, error.best, **request).ok
        except glpart.GlpartError as error:
            assert not isinstance(error, glpart.InputError) or "without the islands" in str(error)
        else:
            solved += 1
            truth.assert_connected_parts(graph, result, request.get("roots"))
            assert glpart.verify(graph, result, **request).ok
    assert solved > count // 4
