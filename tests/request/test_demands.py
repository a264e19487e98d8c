"""Ratios, bounds on splits, levels, vertices apart and reach: what is accepted, proved, found and said."""

import math
import pickle

import networkx as nx
import numpy as np
import pytest
import truth

import glpart
from glpart import Levels, Ratio

PATH = nx.path_graph(6)
HALVES = [0, 0, 0, 1, 1, 1]
ONES = [1] * 6


def grid(side):
    """With each vertex's place."""
    graph = nx.grid_2d_graph(side, side)
    return nx.convert_node_labels_to_integers(graph), np.array(list(graph), float)


@pytest.mark.parametrize(
    ("bounds", "holds"),
    [
        ({"minimum": 0.3}, True),
        ({"maximum": "30%"}, True),
        ({"above": 0.3}, False),
        ({"below": "30%"}, False),
        ({"above": "29.999999999999999999%", "below": "30.000000000000000001%"}, True),
    ],
)
@pytest.mark.parametrize("scale", [1, 10**30])
def test_a_ratio_is_judged_exactly(bounds, holds, scale):
    of, per = (
        ([0.1, 0.1, 0.1] * 2, [0.5, 0.5, 0] * 2) if scale == 1 else ([scale] * 6, [10 * scale, 0, 0] * 2)
    )
    assert glpart.verify(PATH, HALVES, ratios=[Ratio(of, per, **bounds)]).ok == holds


def test_a_part_with_nothing_to_divide_by_meets_no_bound():
    ratio = Ratio(ONES, [1, 1, 1, 0, 0, 0], minimum=0)
    (fault,) = glpart.verify(PATH, HALVES, ratios=[ratio]).faults
    assert "undefined, for want of anything to divide by, in part 1" in fault
    assert glpart.partition(PATH, roots=[0, 5], minimum=2, ratios=[ratio]).loads == (2, 4)


@pytest.mark.parametrize(
    ("request_", "fault"),
    [
        (
            {"ratios": [Ratio([5, 5, 5, 0, 0, 4999], [10, 10, 9, 0, 0, 10000], above=0.5, parts=2)]},
            "ratios[0] is above 50% in only 1 part, and must be in 2; the next best is 49.99% in part 1",
        ),
        ({"fewest_splits": list("aabbcc"), "max_splits": 0}, "there is 1 split, more than the 0 allowed"),
        (
            {"fewest_splits": Levels(list("aaabbb"), list("xyxyxy")), "max_splits": [None, 1]},
            "there are 2 splits of level 2, more than the 1 allowed",
        ),
        ({"apart": {0: "Rep", 2: "Rep", 5: "Rep"}}, "0, 2 must be apart ('Rep'), but are both in part 0"),
        (
            {"roots": [1, 3], "max_distance": 1},
            "in part 1, vertex 5 is 2 steps from the root 3, and max_distance is 1 step",
        ),
    ],
)
def test_a_fault_says_which_rule_is_missed_and_by_how_much(request_, fault):
    assert glpart.verify(PATH, HALVES, **request_).faults == (fault,)


@pytest.mark.parametrize("method", ["search", "exact"])
@pytest.mark.parametrize(
    ("request_", "cause"),
    [
        (
            {"k": 9, "ratios": [Ratio([6] * 120 + [1] * 780, [10] * 900, above=0.5, parts=2)]},
            r"above 50% in 2 parts, but the group is too small: together they weigh at least 200, .* only 40",
        ),
        (
            {"k": 9, "ratios": [Ratio([1] * 900, [3] * 900, minimum="40%")]},
            "over all the vertices it is 33.3%",
        ),
        ({"roots": [0, 29], "max_distance": 40}, "vertex 884 is 43 steps from the nearest root"),
        ({"k": 2, "max_distance": 5}, r"no root is near enough to two of the \d+ vertices"),
        ({"k": 2, "apart": {1: "x", 50: "x", 99: "x"}}, "3 vertices 1, 50, 99 must be apart .* only 2 parts"),
        ({"k": 2, "apart": {1: "x", 2: "x"}, "together": {1: 0, 2: 0}}, "puts them into one part"),
        (
            {"k": 9, "fewest_splits": ["Big"] * 450 + list(range(450)), "max_splits": 3},
            "at least 4 splits, and max_splits allows 3: 'Big' needs 5 parts",
        ),
    ],
)
def test_a_cheap_proof_names_the_cause(request_, cause, method):
    with pytest.raises(glpart.InfeasibleError, match=cause):
        glpart.partition(grid(30)[0], **request_, method=method)


def test_not_found_names_only_the_rule_that_the_best_attempt_misses(impatient):
    # The group lies at the two ends, and no part can hold both.
    group, graph = [1] * 6 + [0] * 28 + [1] * 6, nx.path_graph(40)
    ratio = Ratio(group, None, above=0.5, parts=1)
    with pytest.raises(glpart.NotFoundError, match=r"only 0 parts, .* next best is 30\.0%") as caught:
        glpart.partition(graph, 2, ratios=[ratio], apart={0: 1, 39: 1})
    assert "loosen the ratio" in str(caught.value)
    assert "apart" not in str(caught.value)
    assert caught.value.best.loads == (20, 20)


@pytest.mark.parametrize(
    ("request_", "message"),
    [
        ({"ratios": [Ratio(ONES, ONES)]}, "needs a bound"),
        ({"ratios": [Ratio(ONES, ONES, minimum=0.1, above=0.2)]}, "two bounds on one side"),
        (
            {"ratios": [Ratio(ONES, ONES, minimum="60%", maximum="30%")]},
            "cannot be at least '60%' and at most",
        ),
        ({"ratios": [Ratio(ONES, ONES, minimum=1, parts=3)]}, "to hold in 3 parts, but k is only 2"),
        ({"ratios": [Ratio(ONES, ONES, minimum=1, parts=0.5)]}, "must be a whole number"),
        ({"ratios": [Ratio([-1, *ONES[1:]], ONES, minimum=0)]}, "vertex 0"),
        ({"ratios": [Ratio("BVAP", None, minimum=0)]}, "BVAP"),
        ({"ratios": [(ONES, ONES)]}, "must be a glpart.Ratio"),
        ({"max_splits": 3}, "max_splits needs fewest_splits"),
        ({"fewest_splits": HALVES, "max_splits": [1, 2]}, "2 entries, but fewest_splits has 1 level"),
        ({"fewest_splits": HALVES, "max_splits": 1.5}, "whole number or None"),
        ({"max_distance": "2km"}, "the graph has no coordinates"),
        ({"max_distance": "2 parsecs"}, "the units that it can have are"),
        ({"max_distance": -1}, "max_distance"),
        ({"max_distance": math.nan}, "max_distance"),
        ({"apart": HALVES, "method": "guaranteed"}, "apart"),
        ({"objective": "polsby_popper"}, "lacks 'area', 'boundary_perim', 'shared_perim'"),
    ],
)
def test_what_makes_no_sense_is_refused_by_name(request_, message):
    with pytest.raises(glpart.InputError, match=message):
        glpart.partition(PATH, 2, **request_)


def test_a_percentage_without_its_sign_gets_a_warning():
    with pytest.warns(UserWarning, match="if you meant 60%"):
        assert glpart.verify(PATH, HALVES, ratios=[Ratio(HALVES, None, maximum=60)])


def test_reach_is_along_the_ground_and_takes_units():
    graph = nx.path_graph(3)
    for v in graph:
        graph.nodes[v].update(lon=10 + v / 100, lat=60)
    # A hundredth of a degree is 558 m there.
    for limit, holds in ("560m", True), ("0.55 km", False), ("0.35mi", True), ("1800ft", False), (560, True):
        assert glpart.verify(graph, [0, 0, 0], max_distance=limit).ok == holds


def test_with_lengths_the_way_may_leave_the_part():
    graph = nx.Graph([(0, 1, {"way": 9}), (1, 2, {"way": 1}), (2, 0, {"way": 1}), (2, 3, {"way": 2})])
    request = {"roots": [0, 3], "lengths": "way"}
    assert glpart.verify(graph, [0, 0, 1, 1], **request, max_distance=2)
    assert not glpart.verify(graph, [0, 0, 1, 1], **request, max_distance=1.9)


def test_the_fewest_parts_within_reach_need_no_maximum():
    assert len(glpart.partition(nx.path_graph(70), "fewest", max_distance=3).parts) == 10
    graph, places = grid(30)
    result = glpart.partition(graph, "fewest", max_distance=6.4, positions=places)
    # Squares of 9 by 9 fit, and 16 of them would cover it.
    assert len(result.parts) < 14
    assert np.hypot(*(places - places[list(result.roots)][result.labels]).T).max() <= 6.4


def test_levels_come_in_their_order():
    counties, towns = list("AABBBB"), list("xxxyyy")
    for levels, loads, splits in ((counties, towns), (2, 4), (0, 1)), ((towns, counties), (3, 3), (0, 1)):
        result = glpart.partition(PATH, roots=[0, 5], minimum=2, fewest_splits=Levels(*levels))
        assert (result.loads, result.level_splits, result.splits) == (loads, splits, 0)
    lax = glpart.partition(PATH, roots=[0, 5], minimum=2, fewest_splits=Levels(counties, towns), max_splits=1)
    assert lax.level_splits == pickle.loads(pickle.dumps(lax)).level_splits == (1, 0)


def test_a_later_level_is_lowered_too():
    graph, places = grid(24)
    counties, towns = ((places // side) @ (100, 1) for side in (12, 3))
    result = glpart.partition(graph, 8, fewest_splits=Levels(counties, towns), objective="travel")
    assert result.level_splits == (4, 0)


def test_below_the_bound_the_objective_comes_first():
    graph, places = grid(12)
    request = {"k": 4, "fewest_splits": places[:, 0] // 3}
    assert [glpart.partition(graph, **request, max_splits=most).cut for most in (0, 4)] == [36, 24]


@pytest.mark.parametrize("objective", ["cut", "travel", "alike", "change", {"inertia": 1, "cut": 1}])
def test_all_demands_of_a_hidden_plan_are_met_at_once(objective):
    rng, (graph, places) = np.random.default_rng(0), grid(24)
    seats = places[rng.choice(len(graph), 6, replace=False)]
    distances = np.abs(places[:, None] - seats).sum(axis=2)
    hidden, people = distances.argmin(axis=1), rng.integers(0, 30, len(graph)) / 4
    group = (people * (1 + np.sin(places / 4).sum(axis=1) / 2) / 2).round(2)
    loads, counties = np.bincount(hidden, people), places // 4 @ (10, 1)
    shares = np.sort(np.bincount(hidden, group) / loads)
    request = {
        "weights": people,
        "minimum": int(loads.min()),
        "maximum": int(loads.max()) + 1,
        "ratios": [Ratio(group, people, above=round(shares[-2] - 0.01, 3), parts=2)],
        "apart": {int(rng.choice(np.flatnonzero(hidden == part))): "seat" for part in range(6)},
        "fewest_splits": counties,
        "max_splits": len(set(zip(counties, hidden))) - 36,
        "max_distance": float(np.hypot(*(places - seats[hidden]).T).max()),
        "positions": places,
        "objective": objective,
    }
    request |= {"features": group} if objective == "alike" else {}
    request |= {"start": np.arange(len(graph)) // 96} if objective == "change" else {}
    result = glpart.partition(graph, 6, **request, effort=0.1)
    labels = result.labels
    truth.assert_connected_parts(graph, result)
    assert np.sort(np.bincount(labels, group) / np.bincount(labels, people))[-2] > shares[-2] - 0.011
    assert len(set(labels[list(request["apart"])])) == 6
    assert len(set(zip(counties, labels))) - 36 == result.splits <= request["max_splits"]
    assert np.hypot(*(places - places[list(result.roots)][labels]).T).max() <= request["max_distance"] + 1e-9


def test_more_effort_only_betters_the_objective_and_threads_change_nothing(monkeypatch):
    graph, places = grid(16)
    group = (np.hypot(*(places - 5).T) < 4).astype(int)
    request = {"tolerance": "5%", "ratios": [Ratio(group, None, above=0.5, parts=2)]}
    request |= {"fewest_splits": places // 4 @ (10, 1), "max_splits": 9}
    results = [glpart.partition(graph, 6, **request, effort=effort) for effort in (0.01, 0.1, 0.3)]
    assert results[0].cut >= results[1].cut >= results[2].cut
    monkeypatch.setenv("GLPART_THREADS", "1")
    assert glpart.partition(graph, 6, **request, effort=0.1) == results[1]


def test_a_start_that_meets_the_demands_stays():
    graph, places = grid(12)
    start = (places[:, 0] // 3).astype(int)
    result = glpart.partition(graph, start=start, apart={0: 1, 143: 1}, max_distance=7, objective="change")
    assert result.moved == 0


def test_a_bound_on_the_splits_bounds_the_number_of_parts():
    graph, places = grid(20)
    result = glpart.partition(graph, "most", minimum=2, fewest_splits=places[:, 0] // 5, max_splits=3)
    assert (len(result.parts), result.splits) == (7, 3)
