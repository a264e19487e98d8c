"""`most` and `fewest` beyond the size at which they can be enumerated."""

import math

import networkx as nx
import numpy as np
import pytest
import truth

import glpart
from glpart._core.errors import Interrupted
from glpart._solvers import budgets


@pytest.fixture(autouse=True)
def _less_work(monkeypatch):
    monkeypatch.setattr(budgets, "GIVE_UP_WORK", 5 * 10**7)


def towns(side, seed=0):
    people = np.round(np.random.default_rng(seed).lognormal(2, 1.4, side * side)).astype(int)
    return nx.convert_node_labels_to_integers(nx.grid_2d_graph(side, side)), people


def test_most_is_near_a_bound_that_counts_a_heavy_vertex_once():
    graph, people = towns(40)
    result = glpart.partition(graph, "most", weights=people, minimum=50)
    truth.assert_connected_parts(graph, result)
    bound = np.minimum(people, 50).sum() // 50
    assert min(truth.loads_of(result, people)) >= 50
    assert 0.95 * bound <= len(result.parts) <= bound == result._outline.simple_bound < people.sum() // 50


@pytest.mark.parametrize("word", ["most", "fewest"])
def test_both_bounds(word):
    graph, people = towns(40)
    people = np.minimum(people, 60)
    result = glpart.partition(graph, word, weights=people, minimum=100, maximum=150)
    truth.assert_connected_parts(graph, result)
    assert all(100 <= load <= 150 for load in truth.loads_of(result, people))
    assert len(result.parts) == pytest.approx(people.sum() / (100 if word == "most" else 150), rel=0.08)


def test_bounds_that_few_partitions_meet():
    blocks = np.random.default_rng(3).integers(0, 212, (2000, 4))
    people = (
        blocks[abs(blocks.sum(axis=1) - 400) <= 20][:36].reshape(6, 6, 2, 2).transpose(0, 2, 1, 3).ravel()
    )
    result = glpart.partition(nx.grid_2d_graph(12, 12), "most", weights=people, minimum=380, maximum=420)
    assert len(result.parts) >= 36


def test_effort_and_time_buy_regions():
    graph, people = towns(40)
    counts = [
        len(glpart.partition(graph, "most", weights=people, minimum=50, **more).parts)
        for more in ({"effort": 0.01}, {}, {"effort": 8}, {"time_limit": 600})
    ]
    assert counts[0] < counts[1] < counts[2]
    assert counts[1] < counts[3]


@pytest.mark.parametrize("request_", [{"k": "most", "minimum": 30}, {"k": "fewest", "maximum": 130}])
def test_regions_are_compact(request_):
    result = glpart.partition(nx.grid_2d_graph(50, 50), **request_)
    cut_of_squares = 2 * 50 * (math.sqrt(len(result.parts)) - 1)
    assert result.cut < 1.35 * cut_of_squares


def test_on_a_tree_no_count_is_better():
    # A leg of 9 holds two parts of 4 with one vertex over, and needs two parts of 5.
    spider = nx.Graph(
        (0 if step == 0 else (leg, step), (leg, step + 1)) for leg in range(200) for step in range(9)
    )
    assert len(glpart.partition(spider, "most", minimum=4, effort=0.01).parts) == 2 * 200 + 1
    assert len(glpart.partition(spider, "fewest", maximum=5, effort=0.01).parts) == 2 * 200


def test_an_early_stop_leaves_a_good_answer():
    graph, people = towns(40)
    request = {"k": "most", "weights": people, "minimum": 50}

    def stop(stage, _):
        if stage.endswith(" parts") and stage != "first parts":
            raise KeyboardInterrupt

    with pytest.raises(Interrupted) as stopped:
        glpart.partition(graph, **request, progress=stop)
    assert glpart.verify(graph, stopped.value.best, **request).ok
    assert len(stopped.value.best.parts) > 0.85 * np.minimum(people, 50).sum() / 50


@pytest.mark.parametrize(
    ("cells", "request_", "message"),
    [
        ({(7, 9): 500}, {"k": "fewest", "maximum": 100}, r"vertex \(7, 9\) weighs 500"),
        ({}, {"k": "most", "minimum": 4000}, "the graph has only 3600"),
        ({}, {"k": "most", "minimum": 1300, "maximum": 1700}, "no number of parts"),
        (
            {(0, 0): 90, (0, 1): 50, (1, 0): 50},
            {"k": "most", "minimum": 100, "maximum": 130},
            r"vertex \(0, 0\) weighs 90, .* with any neighbour",
        ),
    ],
)
def test_the_plainly_impossible_needs_no_search(cells, request_, message):
    graph, stages = nx.grid_2d_graph(60, 60), set()
    with pytest.raises(glpart.InfeasibleError, match=message):
        glpart.partition(
            graph,
            **request_,
            weights=[cells.get(v, 1) for v in graph],
            progress=lambda name, _: stages.add(name),
        )
    assert "search" not in stages


def test_a_maximum_makes_nothing_an_island():
    graph = nx.disjoint_union(nx.path_graph(60), nx.path_graph(50))
    assert sorted(glpart.partition(graph, "fewest", maximum=100, skip_islands=True).loads) == [50, 60]


@pytest.mark.parametrize("seed", range(6))
def test_a_river_gets_the_most_regions_whichever_way_its_arcs_are_read(seed):
    rng = np.random.default_rng(seed)
    river = nx.DiGraph((v, int(rng.integers(max(0, v - 3), v))) for v in range(1, 13))
    weights = dict(enumerate(rng.integers(0, 6, 13).tolist()))

    def regions(cuts):
        pieces = list(nx.weakly_connected_components(nx.restricted_view(river, [], cuts)))
        return len(pieces) * all(sum(map(weights.get, piece)) >= 7 for piece in pieces)

    result = glpart.partition(river, "most", weights=weights, minimum=7)
    truth.assert_connected_parts(river, result)
    assert len(result.loads) == max(map(regions, truth.subsets(list(river.edges))))
    long = nx.DiGraph((v, int(rng.integers(max(0, v - 9), v))) for v in range(1, 5000))
    counts = [len(glpart.partition(own, "most", minimum=70).loads) for own in (long, long.to_undirected())]
    assert counts[0] == counts[1] > 50
