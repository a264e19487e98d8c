"""Plans side by side."""

import networkx as nx
import pandas as pd
import pytest
from maps import squares

import glpart

PEOPLE = [1, 2, 3, 4.5, 0, 1.5]
PLANS = {
    "old": list("AAAABB"),
    "new": [7, 7, 7, 3, 3, 3],
    "torn": [0, 1, 0, 1, 1, None],
    "three": [0, 0, 1, 1, 2, 2],
}


@pytest.fixture
def row():
    columns = {
        "pop": PEOPLE,
        "gain": [-5, 2, 0.1, 0.2, 1, 1],
        "load": [1] * 6,
        "county": list("xxyyzz"),
        **PLANS,
    }
    return squares(6, 1, **columns)


def test_scores_parts_and_differences_are_true_for_faulty_plans_and_other_numbers_too(row):
    request = {"weights": "pop", "tolerance": 0.1, "fewest_splits": "county"}
    found = glpart.compare(row, list(PLANS), 2, sums=["pop", "gain", "load"], **request)
    scores = pd.DataFrame(found.scores).set_index("plan")
    assert scores["valid"].tolist() == [False, True, False, False]
    assert scores["parts"].tolist() == [2, 2, 2, 3]
    assert (scores["most_load"].tolist(), scores["splits"].tolist()) == ([10.5, 6, 6.5, 7.5], [0, 1, 2, 0])
    assert scores["mean_polsby_popper"]["new"] == pytest.approx(3.14159 * 3 / 16, 1e-4)
    for name in "old", "new", "torn":
        assert found.faults[name] == glpart.verify(row, name, 2, **request).faults
    assert found.faults["three"][0] == "the plan has 3 parts, not the 2 asked for"
    new = pd.DataFrame(found.parts["new"])
    assert new[["part", "pop", "gain", "sum_load", "match"]].to_numpy().tolist() == [
        [3, 6, 2.2, 3, "B"],
        [7, 6, -2.9, 3, "A"],
    ]
    assert [own["load"] for own in found.parts["three"]] == [3, 7.5, 1.5]
    assert found.differences["old"] == {"old": 0, "new": 4.5 / 12, "torn": 5.5 / 12, "three": 3 / 12}
    assert found.differences["three"]["old"] == 0.25
    assert "fault of torn: part 0 is not connected" in str(found)
    assert "fault of old: part 'A' has 10.5 people, more than the 6.5 allowed" in str(found)


@pytest.mark.parametrize(
    "arguments",
    [
        {"roots": [0, 5], "sizes": [3, 3], "objective": "travel"},
        {"maximum": [3, 3], "balances": [glpart.Balance("pop", maximum=[9, 9])]},
        {"sites": [{"name": "W", "vertex": 0, "capacity": 3}, {"name": "E", "vertex": 5, "capacity": 3}]},
        {"k": 2, "fixed": {0: 7}, "start": "new", "max_change": 6},
        {"capacities": [3, 3], "ratios": [glpart.Ratio("pop", None, minimum=1, parts=2)]},
    ],
)
def test_what_is_given_for_each_part_does_not_keep_a_plan_with_more_out(row, arguments):
    found = glpart.compare(row, ["new", "three"], **arguments)
    assert (found.faults["new"], found.faults["three"][0]) == (
        (),
        "the plan has 3 parts, not the 2 asked for",
    )
    assert [own["vertices"] for own in found.parts["three"]] == [2, 2, 2]


def test_a_plan_without_the_part_of_a_fixed_vertex_is_faulty_but_compared(row):
    found = glpart.compare(row, ["old", "new"], fixed={0: "A"}, minimum=1)
    assert found.faults["old"] == () and len(found.faults["new"]) == 1 and len(found.parts["new"]) == 2


def test_results_are_compared_as_they_are():
    graph = nx.grid_2d_graph(6, 6)
    plans = glpart.alternatives(graph, 3, count=2, differ=0.3, objective="inertia")
    found = glpart.compare(graph, plans, objective="inertia", sums={"x": [x for x, _ in graph]})
    assert [(own["plan"], own["inertia"], own["valid"]) for own in found.scores] == [
        ("plan1", plans[0].cost, True),
        ("plan2", plans[1].cost, True),
    ]
    assert found.differences["plan1"]["plan2"] >= 0.3
    assert [own["x"] for own in found.parts["plan2"]] == [sum(x for x, _ in part) for part in plans[1].parts]


@pytest.mark.parametrize(
    ("plans", "arguments", "message"),
    [
        ([], {}, "no plans"),
        ("old", {}, "plans must be a list"),
        (["old", "old"], {}, "a name of its own"),
        ({"short": [0, 1]}, {}, "the plan 'short' has 2 entries"),
        ({"blank": [None] * 6}, {}, "the plan 'blank' gives no vertex a part"),
        (["old"], {"sums": "county"}, "the 'county' of vertex 0 is no number"),
        (["old"], {"sums": ["votes"]}, "no vertex attribute 'votes'"),
        (["old"], {"sums": [[1] * 6]}, "sums must be the names"),
        (["three"], {"roots": [0, 9]}, "root 9 is not in the graph"),
    ],
)
def test_bad_arguments_are_named(row, plans, arguments, message):
    with pytest.raises(glpart.InputError, match=message):
        glpart.compare(row, plans, **arguments)
