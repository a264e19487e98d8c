import random

import networkx as nx
import pytest
import truth

import glpart
from glpart import generators


def test_the_papers_figure_contracts_the_earliest_pre_terminal():
    graph, roots, _ = generators.dag_example()
    result = glpart.partition(graph, roots=roots, sizes=[1, 2, 5], method="dag")
    assert result.parts[1] == {"t2", "v7"}


def test_every_choice_of_sizes_is_met():
    rng = random.Random(0)
    for seed in range(60):
        k = rng.randint(1, 6)
        matrix = generators.dag(n := k + rng.randint(0, 60), k, seed=seed)
        sizes = truth.random_sizes(rng, n, k)
        result = glpart.partition(matrix, roots=range(k), sizes=sizes)
        truth.assert_solves(truth.as_networkx(matrix), result, range(k), sizes)
        assert result.method == "dag"


@pytest.mark.parametrize("choices", [(1, 9), (0, 0, 0, 4), (0.1, 2.5), (1, 2**90)])
def test_weighted_bound(choices):
    rng, matrix = random.Random(1), generators.dag(400, 5)
    weights = [rng.choice(choices) for _ in range(400)]
    result = glpart.partition(matrix, 5, weights=weights, method="dag")
    truth.assert_connected_parts(truth.as_networkx(matrix), result)
    assert max(truth.loads_of(result, weights)) * 5 <= sum(weights) + 5 * max(weights)


def test_arcs_out_of_roots_are_no_cycles():
    graph, roots, sizes = generators.dag_example()
    graph.add_edges_from([("t1", "v8"), ("t2", "t1"), ("t1", "t2")])
    truth.assert_solves(graph, glpart.partition(graph, roots=roots, sizes=sizes, method="dag"), roots, sizes)


def test_each_failed_hypothesis_is_named():
    graph, roots, sizes = generators.dag_example()
    graph.add_edge("v4", "v5")
    with pytest.raises(glpart.ConditionError, match="cycle") as failure:
        glpart.partition(graph, roots=roots, sizes=sizes, method="dag")
    assert failure.value.obstacle.vertices == {"v4", "v5"}
    with pytest.raises(glpart.ConditionError, match="'v' has arcs only to: 'a'"):
        glpart.partition(nx.DiGraph(["va", "ba"]), roots=["a", "b"], method="dag")
