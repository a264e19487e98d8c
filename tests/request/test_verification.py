import pickle
import random

import networkx as nx
import numpy as np
import pytest
import truth

import glpart


def test_parents_are_shortest_ways_to_the_roots():
    graph = nx.grid_2d_graph(8, 9)
    result = glpart.partition(graph, roots=[(0, 0), (4, 4), (7, 8)])
    for part, root in zip(result.parts, result.roots):
        distance = nx.shortest_path_length(graph.subgraph(part), root)
        assert result.parents[root] is None
        for v in part - {root}:
            assert graph.has_edge(v, result.parents[v])
            assert distance[result.parents[v]] == distance[v] - 1
    assert 2 * result.cut == sum(nx.cut_size(graph, part) for part in result.parts)


def test_a_partition_is_immutable_also_after_pickling():
    result = glpart.partition(glpart.Graph.from_mask(np.ones((3, 4))), 2)
    again = pickle.loads(pickle.dumps(result))
    assert again == result
    assert pickle.loads(pickle.dumps(result.assignment)) == again.assignment
    with pytest.raises(ValueError, match="read-only"):
        again.labels[0] = 1
    with pytest.raises(TypeError):
        again.assignment["r0c0"] = 1
    with pytest.raises(AttributeError):
        again.cut = 0


def test_errors_survive_pickling():
    with pytest.raises(glpart.ConditionError) as failure:
        glpart.partition(nx.star_graph(4), roots=[1, 2], method="guaranteed")
    again = pickle.loads(pickle.dumps(failure.value))
    assert (str(again), again.obstacle) == (str(failure.value), failure.value.obstacle)
    best = glpart.partition(nx.path_graph(4), 2)
    assert pickle.loads(pickle.dumps(glpart.NotFoundError("off", best))).best == best


def test_verify_agrees_with_networkx_on_random_labels():
    rng, valid = random.Random(0), 0
    for graph, roots, sizes in truth.random_instances(600, seed=10, most=6):
        labels = [part for part, size in enumerate(sizes) for _ in range(size)]
        rng.shuffle(labels)
        parts = [{v for v in graph if labels[v] == part} for part in range(len(sizes))]
        rooted = all(truth.all_reach(graph, part, root) for part, root in zip(parts, roots))
        unrooted = all(any(truth.all_reach(graph, part, root) for root in part) for part in parts)
        assert glpart.verify(graph, labels, roots=roots, sizes=sizes).ok == rooted
        assert bool(glpart.verify(graph, dict(enumerate(labels)), sizes=sizes)) == unrooted
        valid += rooted
    assert 50 < valid < 550


def test_verify_lists_each_fault():
    outcome = glpart.verify(nx.path_graph("abcdef"), [0, 1, 0, None, 7, 0], roots=["a", "c"], sizes=[2, 4])
    assert outcome.faults == (
        "vertices in no part: 'd'",
        "vertices in a part beyond 0..1: 'e'",
        "root 'c' is not in its part 1",
        "part 0 is not connected: 'c', 'f' cannot reach 'a' inside it",
        "part 0 has size 3, more than the 2 allowed",
        "part 1 has size 1, less than the 4 required",
    )
    assert "part 1 is empty" in glpart.verify(nx.path_graph(2), [0, 0], capacities=[2, 2]).faults


@pytest.mark.parametrize(
    ("weights", "least"), [([0, 3, 3, 1], 4), ([0, 3, 3, 9], 4), ([0, 3, 0, 1], 0), ([0, 2.5, 3, 1], 2.5)]
)
@pytest.mark.filterwarnings("ignore:.*exceeds its capacity")
def test_the_weighted_bound_is_the_promised_one(weights, least):
    def passes(capacity):
        request = {"roots": [0, 3], "capacities": [capacity, 20], "weights": weights}
        return glpart.verify(nx.path_graph(4), [0, 0, 0, 1], **request).ok

    assert passes(least)
    assert least == 0 or not passes(least - 0.5)
