"""Requests that draw the demands together with the older arguments, against enumeration.

For a longer run, call this file with a first seed and a number of requests.
"""

import math
import operator
import random
import sys
import warnings
from collections import Counter
from fractions import Fraction

import networkx as nx
import pytest
import truth

import glpart
from glpart._solvers import budgets

TESTS = {"minimum": operator.ge, "maximum": operator.le, "above": operator.gt, "below": operator.lt}


def draw(rng):
    n = rng.randint(3, 7)
    graph = nx.gnp_random_graph(n, rng.choice([0.2, 0.5]), rng.randrange(10**6), rng.random() < 0.2)
    nx.add_path(graph, range(n if rng.random() < 0.8 else n - 1))
    for v in graph:
        graph.nodes[v].update(area=rng.choice([0.5, 1, 3]), boundary_perim=rng.choice([0, 1, 2.5]))
    for u, v in graph.edges:
        graph[u][v].update(way=rng.choice([0, 0.5, 1, 2]), shared_perim=1 + (u + v) % 3)

    def column(*values):
        return rng.choices(values, k=n)

    def sometimes(odds, **arguments):
        request.update(arguments if rng.random() < odds else {})

    k, weights = rng.randint(2, 3), [*column(0, 0.5, 1, 1, 2, 3)[1:], 1]
    request = {"weights": weights, "maximum": max(3, sum(weights) // k + rng.randint(1, 5))}
    if rng.random() < 0.3:
        k = rng.choice(["most", "fewest"])
        request["minimum"] = max(1, sum(weights) // 3) if k == "most" else 0
    else:
        sometimes(0.4, roots=rng.sample(range(n), k))
        # A number up to k would be a place.
        if (home := max(request.get("roots", [0]))) > k or "roots" not in request:
            sometimes(0.2, fixed={rng.randrange(n): home})
        if "fixed" not in request and "roots" not in request:
            start = sorted([*range(k), *rng.choices(range(k), k=n - k)])
            sometimes(0.3, start=start, **rng.choice([{}, {"objective": "change"}]))
        sometimes(0.3 * ("roots" in request), skip_islands=True)
    sometimes(0.1, together=column("x", None, None))
    sometimes(0.1, within=[v < n // 2 for v in graph])
    while not request.keys() & {"ratios", "max_splits", "apart", "max_distance"}:
        sometimes(0.3, ratios=[_ratio(rng, column) for _ in range(rng.choice([1, 1, 2]))])
        sometimes(0.3, apart=column("p", "q", None, None, None))
        sometimes(0.2, fewest_splits=column("A", "B", None), max_splits=rng.randint(0, 2))
        levels = glpart.Levels(column("A", "B"), column(1, 2, 3, None))
        sometimes(0.15, fewest_splits=levels, max_splits=rng.choice([[1, 1], [None, 1], [1, None], 0]))
        sometimes(0.3, max_distance=rng.choice([0, 1, 1.5, 2, 3]))
    if "max_distance" in request:
        places = list(zip(column(0, 1, 2), column(0, 0.5, 2)))
        request |= rng.choice([{}, {"lengths": "way"}, {"positions": places}])
    if "objective" not in request:
        objectives = ["travel", "polsby_popper", {"polsby_popper": 2, "travel": 1}]
        sometimes(0.4, objective=rng.choice(objectives))
    return graph, k, request


def _ratio(rng, column):
    bounds = rng.choice(
        [{name: rng.choice([0.25, 0.5, 1])} for name in TESTS] + [{"minimum": 0.2, "below": 1.5}]
    )
    return glpart.Ratio(
        column(0, 0.5, 1, 2), column(0, 1, 2, 2.5), parts=rng.choice([None, 1, 1, 2]), **bounds
    )


class Truth:
    def __init__(self, graph, request):
        self.request, self.roots, self.graph = request, request.get("roots"), graph
        if request.get("skip_islands"):
            self.graph = graph.subgraph(
                {v for root in self.roots for v in (root, *nx.ancestors(graph, root))}
            )
        self.ways = dict(nx.all_pairs_dijkstra_path_length(self.graph, weight=request.get("lengths", "none")))

    def distance(self, v, root):
        if places := self.request.get("positions"):
            return math.dist(places[v], places[root])
        return self.ways[v].get(root, math.inf)

    def can_be_root(self, part, root):
        limit = self.request.get("max_distance", math.inf)
        return truth.all_reach(self.graph, part, root) and all(self.distance(v, root) <= limit for v in part)

    def splits(self, parts, groups):
        pairs = {
            (groups[v], place) for place, part in enumerate(parts) for v in part if groups[v] is not None
        }
        return len(pairs) - len(dict(pairs))

    def level_splits(self, parts):
        given = self.request.get("fewest_splits")
        levels = () if given is None else getattr(given, "groupings", [given])
        return tuple(self.splits(parts, groups) for groups in levels)

    def holds(self, ratio, parts):
        met = 0
        for part in parts:
            of, per = (sum(Fraction(own[v]) for v in part) for own in (ratio.of, ratio.per))
            bounds = [(test, getattr(ratio, name)) for name, test in TESTS.items()]
            met += per > 0 and all(
                test(of / per, Fraction(str(own))) for test, own in bounds if own is not None
            )
        return met >= (ratio.parts or len(parts))

    def is_valid(self, parts):
        request, most = self.request, self.request.get("max_splits")
        loads = [sum(request["weights"][v] for v in part) for part in parts]
        apart, zones = request.get("apart", [None] * 9), request.get("within", [0] * 9)
        homes = [(self.roots or [0]).index(name) for name in request.get("fixed", {}).values()]
        return (
            request.get("minimum", 0) <= min(loads) <= max(loads) <= request["maximum"]
            and all(v in parts[home] for v, home in zip(request.get("fixed", ()), homes))
            and not self.splits(parts, request.get("together", [None] * 9))
            and all(len({zones[v] for v in part}) == 1 for part in parts)
            and all(self.holds(ratio, parts) for ratio in request.get("ratios", ()))
            and all(
                max(Counter(filter(None, (apart[v] for v in part))).values(), default=0) < 2 for part in parts
            )
            and all(
                bound is None or splits <= bound
                for splits, bound in zip(self.level_splits(parts), most if isinstance(most, list) else [most])
            )
            and all(
                any(self.can_be_root(part, root) for root in ([self.roots[place]] if self.roots else part))
                for place, part in enumerate(parts)
            )
        )


def judge(graph, k, request, method, rng):
    right = Truth(graph, request)
    try:
        result = glpart.partition(graph, k, **request, method=method)
    except glpart.InputError as error:
        assert "skip_islands leaves out" in str(error)
        return "refused"
    except (glpart.InfeasibleError, glpart.NotFoundError) as error:
        result, outcome = None, "proved" if isinstance(error, glpart.InfeasibleError) else "not found"
        assert outcome == "proved" or not isinstance(k, int)
    counts = [k] if isinstance(k, int) else range(1, 5 - (len(graph) > 6))
    plans = [parts for count in counts for parts in truth.partitions(right.graph, count, right.roots)]
    valid = list(filter(right.is_valid, plans))
    for parts in rng.sample(plans, min(len(plans), 4)) + valid[:2]:
        labels = [next((place for place, part in enumerate(parts) if v in part), -1) for v in graph]
        checked = glpart.verify(graph, labels, k, **request)
        assert (checked.ok, checked.level_splits) == (right.is_valid(parts), right.level_splits(parts)), (
            labels
        )
    if result is None:
        assert not valid
        return outcome
    assert right.is_valid(result.parts)
    assert all(map(right.can_be_root, result.parts, result.roots))
    assert result.level_splits == right.level_splits(result.parts)
    assert glpart.verify(graph, result, k, **request).faults == ()
    assert k != "most" or len(result.parts) >= max(map(len, valid), default=0)
    assert k != "fewest" or len(result.parts) <= min(map(len, valid), default=9)
    return "solved"


def outcomes(seeds):
    found = Counter()
    for seed in seeds:
        graph, k, request = draw(rng := random.Random(seed))
        most = request.get("max_splits")
        is_wished = isinstance(request.get("fewest_splits"), glpart.Levels) and most != [1, 1]
        can_be_exact = not is_wished and not request.keys() & {"start", "objective"}
        method = rng.choice(["auto", "exact"]) if can_be_exact else "auto"
        try:
            with warnings.catch_warnings(action="ignore", category=UserWarning):
                found[judge(graph, k, request, method, rng)] += 1
        except Exception as error:
            error.add_note(f"seed {seed}, {method}: {type(graph).__name__}({graph.edges}), {k!r}, {request}")
            raise
    return found


@pytest.mark.parametrize("first", [0, 100])
def test_results_proofs_and_verdicts_agree_with_enumeration(first, monkeypatch):
    monkeypatch.setattr(budgets, "GIVE_UP_WORK", 5 * 10**7)
    found = outcomes(range(first, first + 100))
    assert min(found["solved"], found["proved"]) > 25


if __name__ == "__main__":
    first, count = map(int, sys.argv[1:])
    print(dict(outcomes(range(first, first + count))))
