"""The rules, alone and in combination, against enumeration on tiny graphs."""

import random
from collections import Counter

import networkx as nx
import numpy as np
import pytest
import truth

import glpart
from glpart._solvers import budgets

PATH = nx.path_graph("abcdef")


@pytest.fixture
def hasty(monkeypatch):
    monkeypatch.setattr(budgets, "GIVE_UP_WORK", 5 * 10**7)


def splits(groups, labels):
    pairs = {(group, labels[v]) for v, group in groups.items()}
    return len(pairs) - len(set(groups.values()))


def moved(request, labels):
    return sum(request["weights"][v] for v, part in enumerate(request["start"]) if labels[v] != part)


def obeys(request, labels, k):
    loads = np.bincount(labels, request["weights"], k)
    zones = {(labels[v], request["within"].get(v)) for v in range(len(labels))} if "within" in request else ()
    return (
        request.get("minimum", 0) <= loads.min()
        and loads.max() <= request.get("maximum", np.inf)
        and all(max(Counter(labels).values()) <= own.maximum for own in request.get("balances", ()))
        and all(labels[v] == part for v, part in request.get("fixed", {}).items())
        and not splits(request.get("together", {}), labels)
        and len(zones) <= k
        and ("max_change" not in request or moved(request, labels) <= request["max_change"])
    )


def valid_labels(graph, k, request):
    for parts in truth.partitions(graph, k, request.get("roots")):
        labels = [next(part for part, own in enumerate(parts) if v in own) for v in graph]
        if obeys(request, labels, k):
            yield labels


def tiny(rng):
    n = rng.randint(3, 7)
    graph = nx.gnp_random_graph(n, rng.choice([0.45, 0.7]), rng.randrange(10**6), rng.random() < 0.3)
    k, weights = rng.randint(2, 3), [rng.choice([0, 0.5, 1, 2, 5, 8]) for _ in graph]

    def some(values, share=0.35):
        return {v: rng.choice(values) for v in graph if rng.random() < share} or {0: values[0]}

    choices = {"fixed": some(range(k), 0.25), "together": some("xy"), "within": some("z", 0.25)}
    choices |= {"balances": [glpart.Balance(None, maximum=n - k + rng.randint(0, 1))]}
    request = {name: value for name, value in choices.items() if rng.random() < 0.45}
    request |= {"weights": weights, "maximum": sum(weights) / k + rng.randint(2, 12)}
    start = [*range(k), *(rng.randrange(k) for _ in range(n - k))]
    if rng.random() < 0.3:
        request["roots"] = list(range(k))
    if rng.random() < 0.35:
        request |= {"start": start, "max_change": rng.randint(0, int(sum(weights)))}
    return graph, k, request, start, some("pqr", 0.9)


def outcome(graph, k, **request):
    try:
        result = glpart.partition(graph, k, **request)
    except glpart.InfeasibleError:
        return None
    labels = result.labels.tolist()
    truth.assert_connected_parts(graph, result, request.get("roots"))
    assert obeys(request, labels, len(result.parts))
    request.pop("method", None)
    checked = glpart.verify(graph, result, k, **request)
    assert (checked.faults, checked.splits, checked.moved) == ((), result.splits, result.moved)
    assert result.moved == (moved(request, labels) if "start" in request else None)
    assert result.splits == (splits(request["fewest_splits"], labels) if "fewest_splits" in request else None)
    return result


@pytest.mark.usefixtures("hasty")
@pytest.mark.parametrize("method", ["auto", "exact"])
def test_a_partition_is_found_exactly_if_one_exists(method):
    rng, solved = random.Random(method), 0
    for _ in range(150):
        graph, k, request, *_ = tiny(rng)
        exists = next(valid_labels(graph, k, request), None) is not None
        assert (outcome(graph, k, **request, method=method) is not None) == exists, (graph.edges, k, request)
        solved += exists
    assert 40 < solved < 130


def test_verify_agrees_with_the_definitions():
    rng, accepted = random.Random(1), 0
    for _ in range(150):
        graph, k, request, *_ = tiny(rng)
        valid = list(valid_labels(graph, k, request))
        for labels in *valid[:2], *([*range(k), *rng.choices(range(k), k=len(graph) - k)] for _ in range(3)):
            assert glpart.verify(graph, labels, k, **request).ok == (labels in valid), (
                graph.edges,
                request,
                labels,
            )
            accepted += labels in valid
    assert accepted > 100


@pytest.mark.usefixtures("hasty")
@pytest.mark.parametrize("aim", ["splits", "change", "both", "travel"])
def test_splits_come_first_and_then_the_objective(aim):
    rng, solved, optimal = random.Random(aim), 0, 0
    for _ in range(60):
        graph, k, request, start, groups = tiny(rng)
        request |= {"fewest_splits": groups} if aim != "change" else {}
        request |= {"start": start, "objective": "change"} if aim in ("change", "both") else {}
        request |= {"objective": "travel"} if aim == "travel" else {}

        def rank(labels, request=request):
            change = moved(request, labels) if request.get("objective") == "change" else 0
            return splits(request.get("fewest_splits", {}), labels), change

        best = min(map(rank, valid_labels(graph, k, request)), default=None)
        if (result := outcome(graph, k, **request)) is None:
            assert best is None
        else:
            solved += 1
            optimal += rank(result.labels) == best
    assert optimal >= 0.75 * solved > 15


@pytest.mark.parametrize("word", ["most", "fewest", "least"])
def test_counts_and_even_loads_keep_to_the_rules(word):
    rng, solved = random.Random(word), 0
    for _ in range(30):
        graph, k, request, *_ = tiny(rng)
        if word == "least":
            del request["maximum"]
            spread = [
                np.abs(np.bincount(own, request["weights"]) * k - sum(request["weights"])).max()
                for own in valid_labels(graph, k, request)
            ]
            result = outcome(graph, k, **request, tolerance="least")
            found, best = (
                result and max(abs(load * k - sum(result.loads)) for load in result.loads),
                min(spread, default=None),
            )
        else:
            request = {
                name: request[name] for name in request.keys() & {"weights", "maximum", "together", "within"}
            }
            request |= {"minimum": 2} | ({"fixed": {0: 0, 1: 1}} if rng.random() < 0.4 else {})
            counts = [
                k for k in range(1, 6 if len(graph) < 7 else 5) if next(valid_labels(graph, k, request), None)
            ]
            result = outcome(graph, word, **request)
            found, best = result and len(result.parts), (max if word == "most" else min)(counts, default=None)
        assert found == best, (graph.edges, k, request)
        solved += best is not None
    assert solved > 7


@pytest.mark.parametrize(
    ("rules", "reason"),
    [
        (
            {"together": {"a": "x", "b": "x"}, "fixed": {"a": 0, "b": 1}},
            r"'a' and 'b' must share a part \(together: 'x'",
        ),
        (
            {"together": {"a": 1, "f": 1}, "roots": ["a", "f"]},
            "'a' and 'f' must share a part .* both are roots",
        ),
        ({"fixed": {"f": 0}, "roots": ["a", "f"]}, "'a' and 'f' must share a part .* both are roots"),
        (
            {"together": {"c": 1, "d": 1}, "within": list("nnnsss")},
            "'c' and 'd' .* lie in the zones 'n' and 's'",
        ),
        ({"together": {"a": 1, "f": 1}, "within": list("nsssnn"), "k": 3}, "every path between them leaves"),
        (
            {"together": dict.fromkeys("abcd", 1)},
            "'a', 'b', 'c', 'd' must be in one part .* makes 4, .* at most 3",
        ),
        ({"within": list("xxyyzz")}, "3 pieces .* at 'a', 'c', 'e', in the zones 'x', 'y', 'z'"),
        ({"within": list("xxyyyy")}, "the zones make 2 components, of sizes 4"),
        ({"start": list("nsssss"), "max_change": 1}, "at least 2 to move, and max_change allows 1"),
        ({"fixed": {"a": 0, "c": 1, "e": 0}}, "exhaustive search"),
    ],
)
def test_a_contradiction_is_proved_and_named(rules, reason):
    with pytest.raises(glpart.InfeasibleError, match=reason):
        glpart.partition(PATH, **{"k": 2} | rules)


@pytest.mark.parametrize(
    ("rules", "message"),
    [
        ({"objective": "change"}, "'change' needs a start"),
        ({"max_change": 3}, "max_change needs a start"),
        ({"start": list("nnnsss"), "max_change": -1}, "max_change"),
        ({"start": list("nnnsss"), "fixed": {"a": "west"}}, "start has no part 'west'"),
        ({"fixed": {"a": "x", "b": "y", "c": "z"}}, "fixed names the 3 parts"),
        ({"fixed": {"q": 0}}, "fixed: vertex 'q' is not in the graph"),
        ({"within": [1, 2]}, "within has 2 entries"),
        ({"together": [[1]] * 6}, "together: a value must be"),
        ({"together": {"a": 1}, "method": "guaranteed"}, "together needs the method"),
        ({"fewest_splits": {"a": 1}, "method": "exact"}, "without max_splits needs the method"),
    ],
)
def test_bad_rules_are_refused(rules, message):
    with pytest.raises(glpart.InputError, match=message):
        glpart.partition(PATH, 2, **rules)


@pytest.mark.parametrize(
    ("rules", "names", "of_a"),
    [
        ({"fixed": {"a": 2}}, (0, 1, 2), 2),
        ({"fixed": {"a": 3, "f": 1}}, (1, 2, 3), 3),
        ({"fixed": {"a": "West", "f": "East"}}, ("East", "West", "3"), "West"),
        ({"fixed": {"a": "West"}, "roots": ["f", "c", "a"]}, ("2", "3", "West"), "West"),
        ({"fixed": {"a": 1}, "start": [3, 3, 2, 2, 1, 1]}, (1, 2, 3), 1),
        ({"fixed": {"a": "new"}, "start": list("xxxyyy")}, ("new", "x", "y"), "new"),
    ],
)
def test_fixed_takes_places_and_names(rules, names, of_a):
    result = glpart.partition(PATH, 3, **rules)
    assert (result.part_names, result.part_names[result.assignment["a"]]) == (names, of_a)
    assert glpart.verify(PATH, result, 3, **rules).ok
    assert glpart.verify(PATH, result.labels, 3, **rules).moved == result.moved


def test_none_nan_and_empty_text_are_no_value():
    gaps = [None, float("nan"), "", " ", float("nan"), "x"]
    assert glpart.partition(PATH, 6, together=gaps, fewest_splits=gaps).splits == 0
    assert sorted(glpart.partition(PATH, 2, within=gaps, maximum=6).loads) == [1, 5]


def test_verify_names_each_broken_rule():
    rules = {"fixed": {"a": 1}, "together": {"c": "x", "d": "x"}, "within": list("nnssss")}
    assert glpart.verify(PATH, [0, 0, 0, 1, 1, 1], **rules, start=[0] + [1] * 5, max_change="20%").faults == (
        "vertex 'a' is fixed to part 1, but is in part 0",
        "the group 'x' is not together: 'c' is in part 0, and 'd' is in part 1",
        "part 0 is not within one zone: 'a', 'c' lie in 'n', 's'",
        "a weight of 2 has moved, more than the 1 allowed",
    )


def test_the_lightest_parts_are_dropped():
    result = glpart.partition(PATH, 2, start=list("xxyzzz"), objective="change")
    assert (result.part_names, result.moved, result.cost) == (("x", "z"), 1, 1)
    assert glpart.partition(PATH, 2, start=list("xxyzzz"), fixed={"c": "y"}).part_names == ("y", "z")


def test_a_choice_of_parts_to_drop_is_no_proof():
    request = {"start": list("xxyzzw"), "weights": [1, 1, 1, 1, 1, 1], "sizes": [1, 5], "max_change": 2}
    with pytest.raises(glpart.NotFoundError):
        glpart.partition(PATH, **request)


def test_bridges_stay_within_zones():
    graph = nx.Graph([(0, 1), (1, 2), (2, 3)])
    graph.add_node(4)
    request = {"positions": [(v, 0) for v in graph], "attach_islands": True, "within": list("nnssn")}
    assert glpart.partition(graph, 2, **request).bridges == ((1, 4),)
    with pytest.raises(glpart.InputError, match="skip_islands leaves out 4"):
        glpart.partition(graph, 2, skip_islands=True, fixed={4: 0})
