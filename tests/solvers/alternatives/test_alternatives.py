"""Several plans that differ. For a longer run of random requests, call this file with a seed and a number."""

import math
import random
import sys
import warnings
from collections import Counter
from fractions import Fraction
from itertools import combinations

import networkx as nx
import numpy as np
import pytest
import truth
from request import test_all_arguments as named
from request import test_random_demands as demanding
from scipy.optimize import linear_sum_assignment

import glpart
from glpart._solvers import budgets, exact

GRID = nx.grid_2d_graph(14, 14)
PEOPLE = np.random.default_rng(0).choice([0, 0.5, 3, 8.25], len(GRID))


def shared(one, other, weights):
    np.add.at(table := np.zeros((len(one.roots), len(other.roots))), (one.labels, other.labels), weights)
    return table


def difference(one, other, weights):
    table = shared(one, other, weights)
    return 1 - table[linear_sum_assignment(table, maximize=True)].sum() / table.sum()


def judge(module, seed):
    graph, k, request = module.draw(rng := random.Random(seed))
    differ = rng.choice([0, Fraction(1, 10), Fraction(1, 4), Fraction(2, 5)])
    try:
        best = glpart.partition(graph, k, **request)
    except glpart.GlpartError as error:
        with pytest.raises(type(error)):
            glpart.alternatives(graph, k, **request, differ=differ)
        return "none"
    plans = glpart.alternatives(graph, k, **request, count=3, differ=differ)
    weights = dict(zip(graph, request.get("weights", [1] * len(graph))))
    if not differ or not any(weights[v] for v in best.assignment):
        weights = dict.fromkeys(graph, 1)

    def are_far(one, other):
        return (share := truth.difference(one, other, weights)) >= differ and share > 0

    assert all(are_far(one.parts, other.parts) for one, other in combinations(plans, 2))
    for plan in plans:
        checked = glpart.verify(graph, plan, k, **request)
        assert (checked.faults, checked.loads, checked.moved) == ((), plan.loads, plan.moved)
        assert all(root in part for root, part in zip(plan.roots, plan.parts))
    if module is demanding:
        right = module.Truth(graph, request)
        assert all(right.is_valid(plan.parts) for plan in plans)
        others = filter(right.is_valid, truth.partitions(right.graph, len(best.parts), right.roots))
    else:
        right = module.Truth(graph, k, request)
        assert all(
            right.has_loads_and_groups(own.parts) and right.obeys(own.assignment, own.part_names)
            for own in plans
        )
        places = range(len(best.parts))
        others = (
            [{v for v in shape if shape[v] == place} for place in places]
            for shape in right.shapes(len(places))
            if right.obeys(shape, best.part_names)
        )
    if len(plans) == 3:
        return "all"
    return "missed" if any(all(are_far(own, plan.parts) for plan in plans) for own in others) else "no more"


def outcomes(seeds):
    found = Counter()
    for seed in seeds:
        try:
            with warnings.catch_warnings(action="ignore", category=UserWarning):
                found[outcome := judge((named, demanding)[seed % 2], seed)] += 1
        except Exception as error:
            error.add_note(f"seed {seed}")
            raise
        if outcome == "missed":
            print("missed at the seed", seed)
    return found


def test_random_requests_give_valid_plans_that_differ_and_leave_none_out(monkeypatch):
    monkeypatch.setattr(budgets, "GIVE_UP_WORK", 2 * 10**7)
    found = outcomes(range(160))
    assert min(found["all"], found["no more"]) > 10 and not found["missed"]


@pytest.mark.parametrize(
    "arguments",
    [
        {"k": 4},
        {"k": 4, "objective": "inertia"},
        {"k": 4, "objective": {"alike": 3, "cut": 1}, "features": [x * y for x, y in GRID]},
        {"roots": [(0, 0), (13, 13), (0, 13)], "objective": "travel"},
        {"shares": [5, 1, 1], "fixed": {(0, 0): 1}},
        {"k": 4, "fewest_splits": [x // 3 for x, _ in GRID], "together": {(1, 1): 1, (1, 2): 1}},
        {
            "k": 4,
            "ratios": [glpart.Ratio([x < 6 for x, _ in GRID], None, above=0.6, parts=1)],
            "max_distance": 9,
        },
        {"start": [x // 7 + 2 * (y // 7) for x, y in GRID], "max_change": "25%", "objective": "cut"},
        {"k": "most", "minimum": 90, "tolerance": None},
        {"k": 3, "tolerance": "least"},
    ],
    ids=lambda own: "-".join(own),
)
def test_the_difference_is_reached_under_every_sort_of_request(monkeypatch, arguments):
    monkeypatch.setattr(budgets, "GIVE_UP_WORK", 3 * 10**7)
    request = {"weights": PEOPLE, "tolerance": 0.05} | arguments
    plans = glpart.alternatives(GRID, count=3, differ="25%", **request)
    assert len(plans) == 3 and all(glpart.verify(GRID, plan, **request) for plan in plans)
    assert min(difference(*pair, PEOPLE) for pair in combinations(plans, 2)) > 0.25 - 1e-12


def test_the_difference_is_sought_where_seeds_all_agree():
    request = {"roots": [(3, 3), (10, 10)], "weights": PEOPLE, "tolerance": 0.05, "objective": "inertia"}
    by_luck = [glpart.partition(GRID, **request, seed=seed) for seed in range(4)]
    assert max(difference(*pair, PEOPLE) for pair in combinations(by_luck, 2)) < 0.1
    plans = glpart.alternatives(GRID, count=3, differ=0.2, **request)
    assert min(difference(*pair, PEOPLE) for pair in combinations(plans, 2)) > 0.2 - 1e-12
    assert [plan.cost for plan in plans] == sorted(plan.cost for plan in plans)
    assert plans[0].cost <= by_luck[0].cost and plans[-1].cost < 1.6 * plans[0].cost


def test_matching_parts_have_the_best_plans_numbers_and_their_own_figures():
    request = {"weights": PEOPLE, "tolerance": 0.1, "objective": "inertia", "number_from": 1}
    request["balances"] = [glpart.Balance(None, tolerance=0.5)]
    best, *others = glpart.alternatives(GRID, 7, count=4, differ=0.2, **request)
    for plan in others:
        assert 1 - np.trace(shared(plan, best, PEOPLE)) / PEOPLE.sum() == pytest.approx(
            difference(plan, best, PEOPLE)
        )
        assert plan.part_names == (1, 2, 3, 4, 5, 6, 7)
        assert plan.loads == tuple(np.bincount(plan.labels, PEOPLE))
        assert plan.balance_loads == (tuple(map(len, plan.parts)),)
        assert [plan.assignment[root] for root in plan.roots] == list(range(7))
        assert plan._outline.table["root"] == list(plan.roots)
        longest = [max(math.dist(v, root) for v in part) for root, part in zip(plan.roots, plan.parts)]
        assert plan._outline.gauges[1].values == pytest.approx(longest)


@pytest.mark.parametrize("method", ["auto", "search", "exact", "auto without OR-Tools"])
def test_a_ring_has_just_three_halvings(monkeypatch, method):
    if " " in method:
        monkeypatch.setattr(exact, "available", lambda: False)
    with pytest.warns(UserWarning, match="only 3 of the 5 plans asked for were found") as said:
        plans = glpart.alternatives(nx.cycle_graph(6), 2, count=5, differ="1%", method=method.split()[0])
    assert len({frozenset(plan.parts) for plan in plans}) == 3
    assert [own.filename for own in said] == [__file__]


@pytest.mark.parametrize(
    ("arguments", "reason"),
    [
        ({"k": 1}, "only one plan with one part"),
        ({"k": 2, "differ": "51%"}, "plans of 2 parts cannot differ by more than 50.0%"),
        (
            {"start": [x // 7 for x, _ in GRID], "max_change": 9},
            "max_change of the start cannot differ by more than 9.2%",
        ),
    ],
)
def test_what_plainly_cannot_differ_is_said_at_once(arguments, reason):
    with pytest.warns(UserWarning, match=reason):
        assert len(glpart.alternatives(GRID, **arguments)) == 1


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"count": 0}, "whole number from 1 up"),
        ({"count": 2.5}, "whole number from 1 up"),
        ({"differ": 20}, "for a percentage write 20%"),
        ({"differ": "-5%"}, "negative"),
        ({"differ": "much"}, "differ is 'much'"),
        ({"executor": 4}, "executor must be"),
        ({"method": "guaranteed"}, "alternatives need the method"),
        ({"effort": math.inf, "stop": bool}, "need a time_limit"),
        ({"weights": "people"}, "no vertex attribute"),
    ],
)
def test_bad_arguments_are_named(arguments, message):
    with pytest.raises(glpart.InputError, match=message):
        glpart.alternatives(GRID, 2, **arguments)


def test_a_misspelt_argument_is_a_type_error():
    with pytest.raises(TypeError, match=r"alternatives\(\) got an unexpected keyword argument 'tolerence'"):
        glpart.alternatives(GRID, 2, tolerence=0.1)


def test_a_doubt_about_the_request_is_said_once_and_iterators_last():
    with pytest.warns(UserWarning, match="add up to 60%") as said:
        plans = glpart.alternatives(GRID, shares=iter(["30%", "30%"]), weights=iter(PEOPLE), tolerance=0.1)
    assert (len(said), len(plans)) == (1, 3)


def test_progress_counts_the_plans_and_stop_keeps_those_that_are_done():
    stages = []

    def stop():
        return stages[-1][0].startswith("plan 3")

    request = {"weights": PEOPLE, "tolerance": 0.05, "count": 9, "differ": 0.3}
    with pytest.warns(UserWarning, match="it was asked to stop"):
        plans = glpart.alternatives(GRID, 4, **request, stop=stop, progress=lambda *own: stages.append(own))
    assert 2 <= len(plans) <= 4
    assert all(1 / 9 <= done <= 2 / 9 for stage, done in stages if stage.startswith("plan 2 of 9"))


def test_ctrl_c_brings_the_plans_so_far():
    def progress(stage, done):
        if stage.startswith("plan 3"):
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt) as stop:
        glpart.alternatives(GRID, 4, count=5, progress=progress)
    assert len(stop.value.plans) == 2 and stop.value.best is stop.value.plans[0]


def test_a_time_limit_is_shared_out_among_the_plans():
    assert len(glpart.alternatives(GRID, 4, count=3, effort=math.inf, time_limit=4)) == 3


def test_a_share_of_the_time_that_is_too_short_for_any_plan_grows():
    with pytest.warns(UserWarning, match="the time limit passed"):
        assert len(glpart.alternatives(GRID, 9, count=10**6, time_limit=4)) > 3


if __name__ == "__main__":
    first, number = map(int, sys.argv[1:])
    print(dict(outcomes(range(first, first + number))))
