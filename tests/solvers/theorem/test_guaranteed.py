import contextlib
import random
from collections import Counter

import networkx as nx
import pytest
import truth

import glpart
from glpart import generators
from glpart._solvers.theorem.guaranteed import batches, rounds, steps

FAMILIES = {
    "ring": lambda k: generators.ring(300, k),
    "chorded": lambda k: generators.chorded_ring(300, k),
    "harary": lambda k: generators.harary(300, k),
    "regular": lambda k: generators.random_regular(300, k),
    "torus": lambda k: generators.torus(17, k),
}


@pytest.fixture(params=["plans", "zones", "small batches", "paper steps"])
def route(request, monkeypatch):
    """Take the bolder rules away, so that the others must do the work."""
    if request.param != "plans":
        monkeypatch.setattr(rounds, "mendings", lambda *_: iter(()))
    if request.param == "small batches":
        monkeypatch.setattr(batches, "by_zones", lambda *_: iter(()))
    if request.param == "paper steps":
        monkeypatch.setattr(batches.Batches, "propose", lambda *_: iter(()))


def outcome(graph, method, **request):
    with contextlib.suppress(glpart.ConditionError):
        return glpart.partition(graph, method=method, **request)
    return None


@pytest.mark.usefixtures("route")
def test_it_succeeds_exactly_when_the_condition_holds_as_the_reference_does():
    for graph, roots, sizes in truth.random_instances(80, seed=6):
        results = [outcome(graph, method, roots=roots, sizes=sizes) for method in ("guaranteed", "reference")]
        assert [result is not None for result in results] == [truth.flow_essential(graph, roots, sizes)] * 2
        for result in filter(None, results):
            truth.assert_solves(graph, result, roots, sizes)


@pytest.mark.usefixtures("route")
@pytest.mark.parametrize("choices", [(1, 2, 7), (0, 0, 0, 5), (0.25, 0.5, 1.75), (1, 2**100, 3 * 2**99)])
@pytest.mark.filterwarnings("ignore:.*exceeds its capacity")
def test_weighted_bound(choices):
    rng, solved = random.Random(7), 0
    for graph, roots, sizes in truth.random_instances(40, seed=7, densities=(0.5, 0.8)):
        weights = {v: rng.choice(choices) for v in graph}
        others = [weights[v] for v in graph if v not in roots]
        capacities = [
            weights[root] + -(-sum(others) * size // len(graph)) for root, size in zip(roots, sizes)
        ]
        excess = max(others, default=1) - (min(choices) >= 1)
        holds = truth.flow_essential(graph, roots, capacities, weights)
        for method in "guaranteed", "reference":
            result = outcome(graph, method, roots=roots, capacities=capacities, weights=weights)
            assert (result is not None) == holds
            if holds:
                solved += 1
                truth.assert_connected_parts(graph, result, roots)
                assert all(
                    load <= most + excess for load, most in zip(truth.loads_of(result, weights), capacities)
                )
    assert solved > 20


def test_edge_deletion_and_rounding_are_reached_in_the_compiled_path(monkeypatch):
    calls = Counter()

    def counted(name):
        function = getattr(steps, name)
        monkeypatch.setattr(steps, name, lambda *arguments: calls.update([name]) or function(*arguments))

    counted("_without_secondary_arc")
    counted("_deficient_set")
    monkeypatch.setattr(rounds, "mendings", lambda *_: iter(()))
    monkeypatch.setattr(batches.Batches, "propose", lambda *_: iter(()))
    graph, roots, sizes = generators.no_contraction_example()
    truth.assert_solves(
        graph, glpart.partition(graph, roots=roots, sizes=sizes, method="guaranteed"), roots, sizes
    )
    assert calls["_without_secondary_arc"] > 0
    assert calls["_deficient_set"] == 0
    graph, roots, sizes = generators.tight_star(4)
    assert (
        max(glpart.partition(graph, roots=roots, sizes=sizes, weights="weight", method="guaranteed").loads)
        == 5
    )
    assert calls["_deficient_set"] == 1


@pytest.mark.parametrize("method", ["guaranteed", "cascade", "auto"])
@pytest.mark.parametrize("family", FAMILIES)
@pytest.mark.parametrize("k", [4, 8])
def test_k_connected_families(family, k, method):
    rng, matrix = random.Random(k), FAMILIES[family](k)
    n = matrix.shape[0]
    for roots in rng.sample(range(n), k), list(range(k)):
        sizes = truth.random_sizes(rng, n, k)
        result = glpart.partition(matrix, roots=roots, sizes=sizes, method=method)
        truth.assert_solves(truth.as_networkx(matrix), result, roots, sizes)


def test_a_forest_of_many_trees():
    graph = nx.disjoint_union_all([nx.random_labeled_tree(5 + seed % 7, seed=seed) for seed in range(200)])
    trees = sorted(nx.connected_components(graph), key=min)
    result = glpart.partition(graph, roots=map(min, trees), sizes=map(len, trees), method="guaranteed")
    assert list(result.parts) == trees


def test_without_roots():
    matrix = generators.harary(50, 5)
    result = glpart.partition(matrix, sizes=[1, 4, 10, 15, 20], method="guaranteed")
    truth.assert_solves(truth.as_networkx(matrix), result, None, [1, 4, 10, 15, 20])
    with pytest.raises(glpart.ConditionError, match="roots picked"):
        glpart.partition(nx.star_graph(9), 2, method="guaranteed")


def test_a_failure_is_told_in_the_users_names():
    graph = nx.Graph([("hall", "north"), ("hall", "south"), ("hall", "store")])
    with pytest.raises(glpart.ConditionError, match=r"'store'.*removing 'hall'.*may still exist") as failure:
        glpart.partition(graph, roots=["north", "south"], sizes=[3, 1], method="guaranteed")
    assert failure.value.obstacle.separator == {"hall"}


def test_a_missed_tolerance_is_not_passed_off():
    graph, roots, sizes = generators.tight_star(3)
    with pytest.raises(glpart.NotFoundError, match="from above only") as failure:
        glpart.partition(
            graph, roots=roots, sizes=sizes, weights="weight", tolerance=0.1, method="guaranteed"
        )
    assert sorted(failure.value.best.loads) == [1, 1, 4]
