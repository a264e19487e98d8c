"""How the names in a start and in `fixed` are matched to roots and sizes."""

import random

import networkx as nx
import numpy as np
import pytest

import glpart
from glpart._solvers import budgets

P4, P6, RING = nx.path_graph("abcd"), nx.path_graph("abcdef"), nx.cycle_graph("abcdef")
ENDS = {"roots": ["a", "d"]}


def named(graph, k=None, **request):
    """Each vertex's part, once the result has passed `verify` in each of its forms."""
    result = glpart.partition(graph, k, **request)
    names = [result.part_names[label] for label in result.labels]
    for plan in result, names, result.labels:
        assert glpart.verify(graph, plan, k, **request).faults == ()
    assert glpart.verify(graph, result, k, **request).moved == result.moved
    return result.part_names, "".join(map(str, names))


@pytest.mark.parametrize("rule", [{"max_change": 1}, {"objective": "change"}, {}])
def test_a_part_that_is_added_to_a_plan_from_1_comes_last(rule):
    names, plan = named(P6, sizes=[3, 2, 1], start=[1, 1, 1, 2, 2, 2], **rule)
    assert (names, plan in ("111223", "111322")) == ((1, 2, 3), True)


@pytest.mark.parametrize("rule", [{"max_change": 1}, {"objective": "change"}])
def test_numbers_may_also_be_places_or_names_with_a_gap(rule):
    assert named(P6, sizes=[1, 3, 2], start=[1, 1, 1, 2, 2, 2], **rule)[0] == (0, 1, 2)
    request = {"sizes": [3, 2, 1], "start": [0, 0, 0, 2, 2, 2], **rule}
    result = glpart.partition(P6, **request)
    assert (result.part_names, result.moved, glpart.verify(P6, result, **request).ok) == ((0, 2, 3), 1, True)


@pytest.mark.parametrize(
    ("graph", "request_", "plan"),
    [
        (P4, ENDS | {"fixed": {"b": "W", "c": "E"}}, "WWEE"),
        (P4, {"sizes": [1, 3], "fixed": {"a": "W", "b": "E"}}, "WEEE"),
        (P6, {"sizes": [1, 5], "fixed": {"a": "W", "c": "W"}}, "WWWWW2"),
        (P4, {"k": 2, "maximum": 3, "fixed": {"a": 1, "b": "B", "c": 1}}, "BBB2"),
        (P4, ENDS | {"start": list("XXXX"), "fixed": {"d": "X"}}, "22XX"),
        (P4, ENDS | {"start": list("XXXX"), "sizes": [1, 3], "max_change": 1}, "2XXX"),
        (P4, ENDS | {"start": list("XXXX"), "sizes": [1, 3], "objective": "change"}, "2XXX"),
        (P4, ENDS | {"start": list("XXYY"), "fixed": {"d": "X"}}, "YYXX"),
        (P4, ENDS | {"start": list("YXXY"), "fixed": {"b": "Y"}}, "YYXX"),
        (P6, {"sizes": [1, 5], "start": list("xyyzzz"), "max_change": 2}, "xzzzzz"),
    ],
)
def test_what_the_request_leaves_open_is_tried(graph, request_, plan):
    assert named(graph, **request_)[1] == plan


@pytest.mark.parametrize("rule", [{"max_change": 0}, {"objective": "change"}])
def test_numbers_from_0_follow_their_roots_if_that_moves_less(rule):
    result = glpart.partition(P4, **ENDS, start=[1, 1, 0, 0], **rule)
    assert (result.part_names, result.moved) == ((1, 0), 0)
    assert glpart.verify(P4, [1, 1, 0, 0], **ENDS, start=[1, 1, 0, 0], **rule).moved == 0


def test_a_root_in_fixed_means_its_part():
    assert named(RING, **ENDS, fixed={"b": "d"}) == (("2", "d"), "2ddd22")
    assert named(RING, **ENDS, fixed={"b": "d"}, start=list("XXYYYX"))[1] == "XYYYXX"
    assert named(nx.cycle_graph(6), roots=[3, 0], fixed={1: 3, 5: 0})[1] == "033300"
    grid = nx.grid_2d_graph(4, 4)
    assert glpart.partition(grid, roots=[(0, 0), (3, 3)], fixed={(0, 2): (3, 3)}).assignment[0, 2] == 1
    assert named(nx.cycle_graph(9), roots=[2, 6, 7], fixed={5: 6})[0] == (2, 6, 7)
    with pytest.raises(glpart.InfeasibleError):
        glpart.partition(P4, **ENDS, fixed={"b": "d"})


def test_a_guess_that_may_pick_the_wrong_root_is_pointed_out():
    with pytest.warns(UserWarning, match="which root 'A' goes with. It gets 'a', though 'd' is nearer"):
        assert glpart.partition(RING, **ENDS, fixed={"c": "A"}).assignment["c"] == 0
    with pytest.warns(UserWarning, match="0 is taken as a part's number, which is that of the root 3"):
        assert glpart.partition(nx.cycle_graph(6), roots=[3, 0], fixed={1: 0}).assignment[1] == 0


def test_what_the_request_settles_is_kept_and_the_proof_says_so():
    with pytest.raises(glpart.InfeasibleError, match="order of their loads, the parts here are 'A', 'B'"):
        glpart.partition(P6, sizes=[2, 4], start=list("AAAABB"), max_change=0)
    request = {"roots": ["a", "f"], "sizes": [1, 5], "start": list("XXXXXY"), "max_change": 2}
    with pytest.raises(glpart.InfeasibleError, match="order of their roots, the parts here are 'X', 'Y'"):
        glpart.partition(P6, **request)
    assert glpart.verify(P6, list("YXXXXX"), **request).faults == (
        "root 'a' belongs to part 'X' of the start, but is in part 'Y'",
    )


@pytest.mark.parametrize(("k", "bound"), [("fewest", {"maximum": 2}), ("most", {"minimum": 2})])
def test_with_a_count_a_number_in_fixed_is_the_plans_own(k, bound):
    plan = [0, 0, 1, 1, 2, 2]
    assert glpart.verify(P6, plan, k, **bound, fixed={"e": 2}).ok
    assert glpart.verify(P6, plan, k, **bound, start=[0, 1, 1, 1, None, None], max_change=1).ok
    assert glpart.verify(P6, plan, k, **bound, fixed={"a": 2}).faults == (
        "vertex 'a' is fixed to part 2, but is in part 0",
    )
    assert glpart.verify(P6, plan, k, **bound, fixed={"e": "M"}).faults == (
        "vertex 'e' is fixed to part 'M', but is in part '3'",
    )
    assert named(P6, k, **bound, fixed={"e": 2})[1].endswith("22")


@pytest.mark.parametrize(
    ("more", "message"),
    [
        ({"fixed": {"a": "A", "c": "B", "e": "C"}}, "fixed names the 3 parts 'A', 'B', 'C', but k is 2"),
        ({"fixed": {"c": "B"}, "roots": ["a", "f"]}, "k is 2, .* fixed names 'B', and roots lie in 'A', 'C'"),
    ],
)
def test_more_parts_must_stay_than_k_allows(more, message):
    with pytest.raises(glpart.InputError, match=message):
        glpart.partition(P6, 2, start=list("AABBCC"), **more)


def shuffled_depots(count):
    """A path with a root and a customer in each stretch of ten, and names in no order."""
    names = random.Random(count).sample(range(100, 999), count)
    fixed = {10 * part + 7: f"rep {name}" for part, name in enumerate(names)}
    return nx.path_graph(10 * count), {"roots": list(range(2, 10 * count, 10)), "fixed": fixed}


def test_one_matching_is_found_among_very_many(impatient):
    graph, request = shuffled_depots(40)
    assert glpart.partition(graph, **request).part_names == tuple(request["fixed"].values())


def test_very_many_matchings_are_refuted_at_once_or_not_at_all(impatient):
    graph, request = shuffled_depots(40)
    names = list(request["fixed"].values())
    with pytest.raises(glpart.InfeasibleError, match="No other matching"):
        glpart.partition(graph, **request, together={2: "x", 12: "x"})
    del request["fixed"][17]
    with pytest.raises(glpart.NotFoundError, match=r"tried \d+ matchings. Say in fixed which part is meant"):
        glpart.partition(graph, **request | {"fixed": request["fixed"] | {8: names[1]}})


@pytest.mark.parametrize("method", ["auto", "exact"])
def test_a_count_that_rests_on_the_dropped_parts_ends(method, monkeypatch):
    monkeypatch.setattr(budgets, "GIVE_UP_WORK", 5 * 10**7)
    with pytest.raises(glpart.NotFoundError):
        glpart.partition(P6, "most", minimum=3, start=list("xxyyzz"), max_change=1, method=method)


def test_a_partition_in_an_order_of_its_own_keeps_it():
    first = glpart.partition(P6, roots=["f", "a"], sizes=[2, 4], start=list("AAAABB"))
    again = glpart.partition(P6, sizes=[2, 4], start=first, max_change=0)
    assert (again.part_names, np.array_equal(again.labels, first.labels)) == (("B", "A"), True)


@pytest.mark.parametrize("more", [{}, {"fixed": {0: "p0"}}, {"fixed": {0: "p0", 5: "p0"}}])
def test_countless_choices_of_the_parts_to_drop_are_not_all_looked_at(more, impatient):
    """Whichever are dropped, p0 comes first and has the size 1."""
    request = {"sizes": [1, *[6] * 19, 5], "start": [f"p{v // 3}" for v in range(120)], **more}
    if 5 in more.get("fixed", ()):
        with pytest.raises(glpart.NotFoundError, match="tried 1 choice of the parts to drop"):
            glpart.partition(nx.path_graph(120), **request)
    else:
        assert glpart.partition(nx.path_graph(120), **request).loads == tuple(request["sizes"])


def test_two_values_that_the_first_reading_puts_in_one_part_are_not_tied_in_a_proof():
    request = {"roots": ["a", "b", "e"], "maximum": 4, "start": ["X"] * 6, "fixed": {"f": "X", "a": 0}}
    assert named(P6, **request)[0][2] == "X"


def test_a_root_may_be_fixed_to_another_number_where_a_part_is_dropped():
    request = {"roots": ["d", "c", "b"], "start": [3, 2, 1, 0], "fixed": {"b": 1}, "maximum": 2}
    result = glpart.partition(P4, **request)
    assert (result.part_names[2], glpart.verify(P4, result, **request).ok) == (1, True)
