"""What `auto` and `exact` promise: a partition, a proof, or an honest "not found"."""

import random
import sys

import networkx as nx
import pytest
import truth

import glpart
from glpart import generators
from glpart._solvers import exact
from glpart._solvers.search.stages import Search


def random_requests(count, seed):
    """Small requests of every kind, each with the test that its parts must pass."""
    rng = random.Random(seed)
    for graph, roots, sizes in truth.random_instances(count, seed, most=6):
        weights, k = [rng.choice([0, 1, 2, 5]) for _ in graph], len(sizes)
        request, fits = rng.choice(
            [
                ({"sizes": sizes}, lambda i, part, sizes=sizes: len(part) == sizes[i]),
                ({"k": k}, lambda i, part, g=graph, k=k: abs(len(part) * k - len(g)) < k),
                (
                    {"capacities": [size + 1 for size in sizes]},
                    lambda i, part, sizes=sizes: len(part) <= sizes[i] + 1,
                ),
                (
                    {"k": k, "weights": weights, "tolerance": 0.5},
                    lambda i, part, w=weights, k=k: 2 * abs(sum(w[v] for v in part) * k - sum(w)) <= sum(w),
                ),
            ]
        )
        yield graph, k, rng.choice([roots, None]), request, fits


@pytest.mark.parametrize("seed", range(20))
def test_a_tiny_directed_graph_gets_enough_draws_of_its_roots(seed):
    graph = nx.empty_graph(5, nx.DiGraph)
    graph.add_edges_from([(0, 2), (0, 3), (1, 0), (1, 2), (1, 3), (1, 4), (2, 3), (3, 2)])
    assert glpart.partition(graph, sizes=[4, 1], method="search", seed=seed).labels.tolist() == [0] * 4 + [1]


@pytest.mark.parametrize("method", ["auto", "exact", "search"])
def test_verdicts_agree_with_enumeration(method):
    verdicts = []
    for graph, k, roots, request, fits in random_requests(400, 9):
        exists = truth.partition_exists(graph, k, roots, fits)
        verdicts.append(exists)
        try:
            result = glpart.partition(graph, roots=roots, method=method, **request)
        except glpart.InfeasibleError:
            assert not exists
        except glpart.NotFoundError as error:
            assert method == "search"
            assert not exists
            truth.assert_connected_parts(graph, error.best, roots)
        else:
            truth.assert_connected_parts(graph, result, roots)
            assert all(fits(index, part) for index, part in enumerate(result.parts))
    assert 100 < sum(verdicts) < 350


def test_auto_keeps_the_theorems_promise_when_the_search_fails(monkeypatch):
    monkeypatch.setattr(Search, "_until_valid", lambda *_, **__: None)
    monkeypatch.setattr(exact, "available", lambda: False)
    matrix, roots, sizes = generators.harary(200, 6), [0, 1, 2, 50, 51, 150], [90, 3, 60, 7, 20, 20]
    result = glpart.partition(matrix, roots=roots, sizes=sizes)
    truth.assert_solves(truth.as_networkx(matrix), result, roots, sizes)
    assert result.method == "guaranteed"


def crossing():
    """Two rooms, two doors, and three roots that all need to get through them."""
    graph = nx.disjoint_union(nx.complete_graph(5), nx.complete_graph(13))
    graph.add_edges_from([(3, 5), (4, 6)])
    return graph, {"roots": [0, 1, 2], "sizes": [6, 6, 6]}


def test_without_or_tools_auto_gives_its_best_and_exact_says_what_to_install(monkeypatch):
    graph, request = crossing()
    with pytest.raises(glpart.InfeasibleError, match="exhaustive"):
        glpart.partition(graph, **request)
    monkeypatch.setitem(sys.modules, "ortools", None)
    with pytest.raises(glpart.NotFoundError, match="off by 10 in all") as failure:
        glpart.partition(graph, **request)
    truth.assert_connected_parts(graph, failure.value.best, request["roots"])
    with pytest.raises(glpart.InputError, match="pip install ortools"):
        glpart.partition(graph, method="exact", **request)


def test_a_time_limit_ends_the_search_with_its_best():
    graph, request = crossing()
    with pytest.raises(glpart.NotFoundError, match="time limit") as failure:
        glpart.partition(graph, method="search", time_limit=1, **request)
    truth.assert_connected_parts(graph, failure.value.best, request["roots"])


@pytest.mark.parametrize("method", ["auto", "guaranteed", "dag", "search", "exact", "cascade", "reference"])
def test_every_method_heeds_the_time_limit_and_handles_the_extremes(method):
    matrix = generators.dag(12, 3)
    with pytest.raises(glpart.NotFoundError, match="time limit"):
        glpart.partition(matrix, roots=range(3), method=method, time_limit=0)
    assert glpart.partition(matrix, 12, method=method).loads == (1,) * 12
    assert glpart.partition(matrix, roots=range(3), sizes=[1, 10, 1], method=method).loads == (1, 10, 1)
    assert glpart.partition(generators.dag(12, 1), 1, method=method).loads == (12,)
    assert glpart.partition(nx.empty_graph(1), 1, method=method).parts == ({0},)


@pytest.mark.parametrize(
    ("graph", "request_", "reason"),
    [
        (nx.star_graph(999), {"k": 2}, "only through 0 .* they make 1000"),
        (nx.path_graph(999), {"roots": [0, 1, 500]}, "wall in root 0"),
        (
            nx.barbell_graph(30, 0),
            {"roots": [0, 40, 41, 42], "sizes": [3, 19, 19, 19]},
            "shuts the roots 40, 41, 42",
        ),
        (nx.path_graph(4), {"k": 2, "weights": [9, 1, 1, 1], "tolerance": 0.2}, "vertex 0 weighs 9"),
        (nx.path_graph(5), {"k": 2, "tolerance": 0.01}, "no load that the weights can add up to"),
        (nx.path_graph(3), {"shares": [1, 1, 100]}, "together"),
        (nx.DiGraph([(0, 1), (0, 2), (0, 3)]), {"k": 2}, "no two of 1, 2, 3"),
    ],
)
def test_cheap_proofs_say_why(graph, request_, reason):
    with pytest.raises(glpart.InfeasibleError, match=reason):
        glpart.partition(graph, method="search", **request_)


def test_exact_tells_huge_weights_apart_by_their_last_bit():
    big = 2**100
    weights = [big + 1, big + 1, big, big]
    result = glpart.partition(nx.cycle_graph(4), 2, weights=weights, tolerance=0, method="exact")
    assert set(result.parts) == {frozenset({0, 3}), frozenset({1, 2})}
    with pytest.raises(glpart.InfeasibleError):
        glpart.partition(
            nx.cycle_graph(4), 2, weights=[big + 3, big, big + 1, big], tolerance=0, method="exact"
        )
