"""Bounds, balances, counts, `least`, objectives and islands, alone and together, against enumeration."""

import itertools
import random
from fractions import Fraction

import networkx as nx
import numpy as np
import pytest
import truth

import glpart
from glpart import Balance, generators
from glpart._core.problems.problem import Answer
from glpart._solvers import exact, least


def tiny(rng, trees=False):
    n = rng.randint(2, 7)
    if trees:
        graph = nx.random_labeled_tree(n, seed=rng.randrange(10**6))
        graph.remove_edges_from([edge for edge in graph.edges if rng.random() < 0.1])
        if rng.random() < 0.4:
            graph = graph.to_directed()
            graph.remove_edges_from([edge for edge in graph.edges if rng.random() < 0.25])
    else:
        graph = nx.gnp_random_graph(n, rng.choice([0.35, 0.6]), rng.randrange(10**6), rng.random() < 0.3)
    k = rng.randint(1, min(n, 3))
    return (
        graph,
        k,
        rng.sample(range(n), k) if rng.random() < 0.5 else None,
        [rng.randint(0, 9) for _ in graph],
    )


def outcome(graph, *arguments, **request):
    try:
        result = glpart.partition(graph, *arguments, **request)
    except glpart.InfeasibleError:
        return None
    truth.assert_connected_parts(graph, result, request.get("roots"))
    return result


def load(part, weights):
    return sum(weights[v] for v in part)


@pytest.mark.parametrize("method", ["auto", "exact"])
def test_bounds_and_balances(method):
    rng, solved = random.Random(method), 0
    for _ in range(120):
        graph, k, roots, weights = tiny(rng)
        second, share = [rng.randint(0, 3) for _ in graph], sum(weights) // k
        low, high = [max(0, share - rng.randint(0, 9)) for _ in range(k)], share + rng.randint(1, 9)
        slack, most = rng.choice([0.4, 0.9]), rng.randint(2, 6)

        def fits(
            index, part, k=k, weights=weights, second=second, low=low, high=high, slack=slack, most=most
        ):
            even = abs(load(part, second) * k - sum(second)) <= Fraction(str(slack)) * sum(second)
            return low[index] <= load(part, weights) <= high and even and len(part) <= most

        request = {"roots": roots, "weights": weights, "minimum": low, "maximum": high}
        request["balances"] = [Balance(second, tolerance=slack), Balance(None, maximum=most)]
        result = outcome(graph, **request, method=method)
        assert (result is not None) == truth.partition_exists(graph, k, roots, fits)
        if result is not None:
            solved += 1
            assert all(itertools.starmap(fits, enumerate(result.parts)))
            assert result.balance_loads == (
                tuple(truth.loads_of(result, second)),
                tuple(map(len, result.parts)),
            )
        for parts in itertools.islice(truth.partitions(graph, k, roots), 3):
            labels = {v: index for index, part in enumerate(parts) for v in part}
            assert glpart.verify(graph, labels, **request).ok == all(
                itertools.starmap(fits, enumerate(parts))
            )
    assert 20 < solved < 100


@pytest.mark.parametrize(("trees", "method"), [(True, "auto"), (False, "auto"), (False, "exact")])
def test_least(trees, method, monkeypatch):
    if trees:
        monkeypatch.setattr(exact, "available", lambda: False)
        monkeypatch.setattr("glpart._solvers.least._Evener.narrow", lambda _: None)
    rng = random.Random(1)
    for _ in range(150 if trees else 50):
        graph, k, roots, weights = tiny(rng, trees)
        weights[0] += 1
        shares = [rng.choice([1, 1, 2]) for _ in range(k)]

        def worst(parts, weights=weights, shares=shares):
            scale = Fraction(sum(shares), sum(weights))
            return max(abs(load(part, weights) * scale / share - 1) for part, share in zip(parts, shares))

        best = min(map(worst, truth.partitions(graph, k, roots)), default=None)
        result = outcome(graph, roots=roots, weights=weights, shares=shares, tolerance="least", method=method)
        assert (result and worst(result.parts)) == best
        assert result is None or result.deviation == pytest.approx(float(best))


def test_least_goes_on_to_the_next_largest_deviation():
    # The other roots wall the first one in, so its deviation is fixed.
    graph = nx.grid_2d_graph(13, 7)
    result = glpart.partition(graph, roots=[(0, 0), (0, 1), (1, 0), (12, 6)], tolerance="least")
    assert result.loads == (1, 30, 30, 30)
    assert glpart.partition(nx.star_graph(5), 2, tolerance="least").deviation == pytest.approx(2 / 3)


def test_least_keeps_the_theorems_promise():
    result = glpart.partition(generators.harary(300, 6), roots=range(6), tolerance="least")
    assert result.loads == (50,) * 6


@pytest.mark.parametrize("word", ["most", "fewest"])
def test_the_number_of_parts(word):
    rng = random.Random(word)
    for _ in range(60):
        graph, _, _, weights = tiny(rng)
        graph = graph.subgraph(range(min(5, len(graph))))
        weights = weights[: len(graph)]
        low, high = rng.choice([(rng.randint(1, 9), 99), (rng.randint(1, 6), rng.randint(8, 14))])
        possible = [
            k
            for k in range(1, len(graph) + 1)
            if any(
                all(low <= load(part, weights) <= high for part in parts)
                for parts in truth.partitions(graph, k, None)
            )
        ]
        result = outcome(graph, word, weights=weights, minimum=low, maximum=high)
        assert (result and len(result.parts)) == (max if word == "most" else min)(possible, default=None)
        assert (
            result is None
            or glpart.verify(graph, result, word, weights=weights, minimum=low, maximum=high).ok
        )


@pytest.mark.parametrize("objective", ["travel", "inertia"])
def test_objectives_by_distance(objective):
    rng, solved, optimal = random.Random(objective), 0, 0
    for _ in range(80):
        graph, k, roots, weights = tiny(rng)
        nx.set_edge_attributes(graph, {edge: rng.randint(0, 9) for edge in graph.edges}, "km")
        places = np.array([[rng.random(), rng.random()] for _ in graph])
        request = {"lengths": "km"} if objective == "travel" else {"positions": places}
        distance = dict(nx.shortest_path_length(graph, weight="km"))
        if objective == "inertia":
            distance = ((places[:, None] - places) ** 2).sum(axis=2)

        def cost(parts, roots, graph=graph, weights=weights, distance=distance):
            choices = [[root] for root in roots] if roots else parts
            return sum(
                min(
                    sum(weights[v] * distance[v][root] for v in part)
                    for root in some
                    if truth.all_reach(graph, part, root)
                )
                for part, some in zip(parts, choices)
            )

        request |= {"roots": roots, "weights": weights, "maximum": sum(weights) * 0.8, "objective": objective}
        if (result := outcome(graph, k, **request)) is not None:
            assert result.cost == pytest.approx(cost(result.parts, result.roots))
            assert result.cost == pytest.approx(cost(result.parts, roots))
            assert glpart.verify(graph, result, k, **request).cost == pytest.approx(result.cost)
            valid = (
                parts
                for parts in truth.partitions(graph, k, roots)
                if all(load(part, weights) <= request["maximum"] for part in parts)
            )
            solved += 1
            optimal += result.cost == pytest.approx(min(cost(parts, roots) for parts in valid))
    assert optimal >= 0.9 * solved > 20


def test_travel_to_depots_is_near_the_transport_bound():
    graph, roots = nx.grid_2d_graph(30, 40), [(5, 3), (12, 3), (19, 3), (26, 3)]
    network = nx.DiGraph(graph)
    nx.set_edge_attributes(network, 1, "weight")
    nx.set_node_attributes(network, {v: 299 if v in roots else -1 for v in graph}, "demand")
    assert glpart.partition(graph, roots=roots, objective="travel").cost <= 1.005 * nx.min_cost_flow_cost(
        network
    )


def test_longitude_and_latitude_are_measured_on_the_earth():
    graph = nx.path_graph(2)
    graph.add_nodes_from([(0, {"lon": 179.5, "lat": 60}), (1, {"lon": -179.5, "lat": 60})])
    # A degree of longitude at 60 degrees north is 55.8 km.
    assert glpart.partition(graph, 1, objective="inertia").cost ** 0.5 == pytest.approx(55_800, rel=1e-3)


@pytest.mark.parametrize("seed", range(5))
def test_bridges_are_a_minimum_spanning_tree(seed):
    graph = nx.random_geometric_graph(80, 0.09, seed=seed)
    result = glpart.partition(graph, 3, tolerance="least", attach_islands=True)
    complete = nx.Graph()
    for u, v in itertools.combinations(graph, 2):
        gap = np.hypot(*np.subtract(graph.nodes[u]["pos"], graph.nodes[v]["pos"]))
        complete.add_edge(u, v, weight=0 if graph.has_edge(u, v) else gap)
    assert sum(complete.edges[pair]["weight"] for pair in result.bridges) == pytest.approx(
        nx.minimum_spanning_tree(complete).size("weight")
    )
    assert glpart.verify(graph, result, tolerance="least", attach_islands=True).ok
    assert not glpart.verify(graph, result, tolerance="least").ok
    graph.add_edges_from(result.bridges)
    truth.assert_connected_parts(graph, result)


@pytest.mark.parametrize("seed", range(3))
def test_any_combination_gives_a_valid_result_or_an_honest_error(seed, impatient):
    rng, solved = random.Random(seed), 0
    for _ in range(40):
        graph = nx.random_geometric_graph(
            n := rng.choice([8, 40, 150]), 1.5 / n**0.5, seed=rng.randrange(999)
        )
        if rng.random() < 0.3:
            graph = graph.to_directed()
            graph.remove_edges_from([edge for edge in graph.edges if rng.random() < 0.1])
        k, weights = (
            rng.randint(2, 6),
            [rng.choice([0, 1, 2.5, 7]) * rng.choice([1, 2**70]) ** (seed == 0) for _ in graph],
        )
        share = sum(weights) / k
        request = rng.choice(
            [
                {"k": k, "tolerance": "least"},
                {"k": k, "tolerance": 0.3},
                {"k": k, "minimum": share / 2},
                {"k": "most", "minimum": share},
                {"k": "fewest", "maximum": share},
                {"k": k},
            ]
        )
        request |= {
            "weights": weights,
            "objective": rng.choice(["cut", "travel", "inertia"]),
            "attach_islands": rng.random() < 0.7,
        }
        if rng.random() < 0.4:
            request["balances"] = [Balance(None, tolerance=0.6)]
        if rng.random() < 0.4 and request["k"] == k:
            request["roots"] = rng.sample(range(n), k)
        start = [rng.randrange(k) for _ in graph] if rng.random() < 0.3 else None
        try:
            result = glpart.partition(graph, **request, start=start, effort=rng.choice([0.5, 1, 1.2]))
        except (glpart.InfeasibleError, glpart.NotFoundError):
            continue
        solved += 1
        assert glpart.verify(graph, result, **request).ok
        graph.add_edges_from([*result.bridges, *(pair[::-1] for pair in result.bridges)])
        truth.assert_connected_parts(graph, result, request.get("roots"))
    assert solved > 15


def test_weighted_capacities_are_kept_where_that_is_possible():
    rng, graph = random.Random(0), nx.convert_node_labels_to_integers(nx.triangular_lattice_graph(12, 24))
    weights = [rng.randint(100, 999) for _ in graph]
    capacity = sum(weights) // 20 * 101 // 100
    assert max(glpart.partition(graph, capacities=[capacity] * 20, weights=weights).loads) <= capacity


@pytest.mark.parametrize(
    ("request_", "error", "message"),
    [
        ({"k": 2, "maximum": 2}, glpart.InfeasibleError, "more parts, or raise the maximum"),
        ({"roots": [0, 5], "weights": [9, 1, 1, 1, 1, 1], "maximum": 8}, glpart.InfeasibleError, "weighs 9"),
        ({"k": 2, "balances": [Balance(None, minimum=4)]}, glpart.InfeasibleError, "of the vertices"),
        ({"k": "most", "minimum": 7}, glpart.InfeasibleError, "no number of parts"),
        ({"k": 2, "minimum": 4, "maximum": 3}, glpart.InputError, "above the maximum"),
        ({"k": 2, "minimum": [1, 1, 1]}, glpart.InputError, "k = 2 but 3 minima"),
        ({"k": "most"}, glpart.InputError, "needs a minimum"),
        ({"k": "fewest", "minimum": 2}, glpart.InputError, "needs a maximum"),
        ({"k": "most", "minimum": 2, "roots": [0]}, glpart.InputError, "finds the number"),
        ({"k": 2, "balances": [Balance(None)]}, glpart.InputError, "needs a tolerance"),
        ({"k": 2, "balances": ["x"]}, glpart.InputError, "must be a glpart.Balance"),
        ({"k": 2, "objective": "area"}, glpart.InputError, "no objective 'area'"),
        ({"k": 2, "objective": "inertia"}, glpart.InputError, "where the vertices are"),
        ({"k": 2, "lengths": "km"}, glpart.InputError, "lengths are for"),
        ({"k": 2, "positions": np.zeros((6, 2))}, glpart.InputError, "positions are for"),
        ({"k": 2, "attach_islands": True, "skip_islands": True}, glpart.InputError, "only one"),
        ({"k": 2, "effort": float("inf")}, glpart.InputError, "time_limit"),
        ({"k": 2, "effort": 5, "method": "guaranteed"}, glpart.InputError, "effort needs"),
        ({"k": 2, "minimum": 1, "method": "dag"}, glpart.InputError, "minimum needs"),
    ],
)
def test_what_cannot_be_is_said(request_, error, message):
    with pytest.raises(error, match=message):
        glpart.partition(nx.path_graph(6), **request_)


@pytest.mark.parametrize("seed", range(2))
def test_least_leaves_no_single_move_that_evens_two_parts(seed):
    rng, graph = random.Random(seed), nx.grid_2d_graph(14, 14)
    graph.remove_nodes_from([v for v in list(graph) if rng.random() < 0.3])
    graph = graph.subgraph(max(nx.connected_components(graph), key=len))
    roots = rng.sample(sorted(graph), 14)
    result = glpart.partition(graph, roots=roots, tolerance="least")
    for part, root in zip(result.parts, roots):
        for v in part - {root, *nx.articulation_points(graph.subgraph(part))}:
            assert all(len(part) <= result.loads[result.assignment[u]] + 1 for u in graph[v])


def test_the_last_levelling_is_not_held_to_the_narrowed_ranges(monkeypatch):
    def stop_early(finder):
        problem, labels = finder.request.problem, np.repeat(np.arange(3, dtype=np.int32), [2, 4, 6])
        finder.adopt(Answer(labels, problem.roots, "search"), problem.narrowed([(2, 2), (4, 4), (6, 6)]))

    monkeypatch.setattr(least, "even_out", stop_early)
    assert glpart.partition(nx.path_graph(12), roots=[0, 5, 11], tolerance="least").deviation <= 0.25
