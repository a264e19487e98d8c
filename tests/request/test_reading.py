from decimal import Decimal
from fractions import Fraction

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import glpart

PATH = nx.path_graph("abcdef")


@pytest.mark.parametrize(
    ("request_", "message"),
    [
        ({}, "number of parts is unknown"),
        ({"k": 7}, "k = 7"),
        ({"k": 0}, "k = 0"),
        ({"k": 2.5}, "2.5"),
        ({"k": 3, "roots": ["a", "b"]}, "k = 3 but 2 roots"),
        ({"roots": ["a", "a"]}, "'a' is given twice"),
        ({"roots": ["a", "z"]}, "root 'z' is not in the graph"),
        ({"roots": [["a"]]}, r"root \['a'\] is not in the graph"),
        ({"roots": "ab"}, "must be a list, not 'ab'"),
        ({"roots": {"a", "b"}}, "must be a list"),
        ({"sizes": [2, 3]}, "add up to 5, but the graph has 6"),
        ({"sizes": [6, 0]}, r"sizes\[1\] is 0"),
        ({"sizes": [7, -1]}, "-1, which is negative"),
        ({"sizes": [2.5, 3.5]}, "cannot be 2.5"),
        ({"sizes": []}, "sizes is empty"),
        ({"sizes": [3, 3], "shares": [1, 1]}, "only one of sizes and shares"),
        ({"shares": [1, 0]}, r"shares\[1\] is 0"),
        ({"capacities": [2, 3]}, "add up to 5"),
        ({"capacities": [4, 4], "tolerance": 0.1}, "needs targets"),
        (
            {"roots": ["a", "f"], "capacities": [4, 20], "weights": [5, 1, 1, 1, 1, 1]},
            "weight 5 of its root 'a'",
        ),
        ({"k": 2, "weights": [1, 1, -3, 1, 1, 1]}, "vertex 'c' is -3"),
        ({"k": 2, "weights": np.array([1, np.nan, 1, 1, 1, 1])}, "vertex 'b' is nan"),
        ({"k": 2, "weights": [1, 1, 1, 1, 1, float("inf")]}, "vertex 'f' is inf"),
        ({"k": 2, "weights": [1, 1]}, "2 entries"),
        ({"k": 2, "weights": {"a": 1}}, "vertex 'b' is missing"),
        ({"k": 2, "weights": dict.fromkeys("abcdefg", 1)}, "'g' is not in the graph"),
        ({"k": 2, "weights": "pop"}, "no vertex attribute 'pop'"),
        ({"k": 2, "edge_weights": "length"}, "no edge attribute 'length'"),
        ({"k": 2, "tolerance": -0.1}, "tolerance is -0.1"),
        ({"k": 2, "method": "magic"}, "no method 'magic'"),
        ({"k": 2, "seed": -1}, "seed"),
        ({"k": 2, "time_limit": "soon"}, "time_limit is 'soon'"),
        ({"k": 2, "start": [0, 0, 0, 1, 1, 1.5]}, "1.5 is not a part"),
        ({"k": 2, "weights": pd.Series(1, list("abcdefa"))}, "vertex 'a' is given twice"),
        ({"k": 2, "weights": np.ma.masked_equal([1, 2, 1, 1, 1, 1], 2)}, "vertex 'b' is missing"),
        ({"k": 2, "start": pd.DataFrame({"part": [0] * 6})}, "one column, not a whole table"),
        ({"roots": ["A"]}, "did you mean 'a'"),
        ({"k": 2, "tolerance": 10**400}, "too large"),
        ({"start": [0] * 6, "method": "dag"}, "start needs"),
        ({"k": 2, "trace": print}, "trace needs"),
    ],
)
def test_a_malformed_request_names_its_fault(request_, message):
    with pytest.raises(glpart.InputError, match=message):
        glpart.partition(PATH, **request_)


def test_an_empty_graph():
    with pytest.raises(ValueError, match="0 vertices"):
        glpart.partition(nx.Graph(), 1)


@pytest.mark.parametrize("kind", [int, float, str, Decimal, Fraction, np.uint8, np.float32])
def test_weights_of_any_type(kind):
    weights = [kind(value) for value in (200, 100, 100, 100, 100, 200)]
    assert glpart.partition(PATH, 2, weights=weights).loads == (400, 400)


def test_mixed_and_huge_weights_stay_exact():
    result = glpart.partition(
        nx.path_graph(3), roots=[0, 1, 2], weights=[2**64 + 1, 1.0, 10**400], capacities=[10**400] * 3
    )
    assert result.loads == (2**64 + 1, 1, 10**400)
    assert glpart.partition(nx.path_graph(4), 1, weights=np.full(4, 2**63, np.uint64)).loads == (2**65,)


def test_decimal_fractions_mean_what_they_say():
    graph = nx.path_graph(10)
    assert glpart.partition(graph, roots=[0, 9], shares=[0.3, 0.7]).loads == (3, 7)
    assert not glpart.verify(graph, [0] * 2 + [1] * 8, shares=[0.3, 0.7]).ok
    assert glpart.verify(nx.path_graph(20), [0] * 7 + [1] * 13, tolerance=0.3).ok
    result = glpart.partition(graph, roots=[0, 9], sizes=[0.3, 0.7], weights=[0.1] * 10)
    assert [len(part) for part in result.parts] == [3, 7]


def test_a_root_heavier_than_its_share():
    assert glpart.partition(PATH, roots=["a", "f"], weights=[50, 1, 1, 1, 1, 1]).loads == (50, 5)


def test_percentages_and_a_tolerance_that_lacks_its_sign():
    graph = nx.path_graph(100)
    assert glpart.partition(graph, shares=["30%", "70%"]).loads == (30, 70)
    plan = [0] * 47 + [1] * 53
    assert [glpart.verify(graph, plan, tolerance=text).ok for text in ("5%", "6%", "500%")] == [
        False,
        True,
        True,
    ]
    with pytest.warns(UserWarning, match="5 means 500%; if you meant 5%"):
        assert glpart.verify(graph, [0] + [1] * 99, tolerance=5).ok
    with pytest.warns(UserWarning, match="add up to 90%"):
        glpart.partition(graph, shares=["30%", "60%"])


def test_an_exceeded_capacity_is_pointed_out():
    request = {"weights": [5, 5, 5], "capacities": [8, 8]}
    with pytest.warns(UserWarning, match="weighs 10 and exceeds its capacity of 8.*--maximum"):
        result = glpart.partition(nx.path_graph(3), **request)
    with pytest.warns(UserWarning, match="exceeds its capacity"):
        assert glpart.verify(nx.path_graph(3), result, **request).ok
