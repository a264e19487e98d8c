"""The shortcuts of `guaranteed`, against the reference and NetworkX."""

import random
from itertools import combinations, islice, product, repeat

import networkx as nx
import numpy as np
import pytest
import truth

import glpart
from glpart import _api, generators, reference
from glpart._native.clock import Clock
from glpart._request.options import Options
from glpart._request.reading import make_request
from glpart._solvers.theorem.connectivity.instance import Instance, check
from glpart._solvers.theorem.guaranteed import rounds
from glpart._solvers.theorem.guaranteed.zones import by_zones
from glpart._solvers.theorem.plans import mendings


def instance_of(graph, **request):
    return Instance.of(make_request(_api.as_graph(graph), Options(**request), Clock()).problem)


def ears(n, rng):
    graph = nx.cycle_graph(3)
    while len(graph) < n:
        first, last = rng.sample(range(len(graph)), 2)
        nx.add_path(graph, [first, *range(len(graph), len(graph) + rng.randint(1, 6)), last])
    return graph


def wheel(rim, hubs):
    graph = nx.cycle_graph(rim)
    graph.add_edges_from(product(range(rim), range(rim, rim + hubs)))
    return graph


def nested_cliques(k, depth):
    """Each vertex of a k-regular graph becomes a clique of k, again and again."""
    graph = nx.complete_graph(k + 1)
    for _ in range(depth):
        edges = [((v, u), (u, v)) for v, u in graph.edges]
        edges += [((v, a), (v, b)) for v in graph for a, b in combinations(graph[v], 2)]
        graph = nx.convert_node_labels_to_integers(nx.Graph(edges))
    return graph


def pockets(count, side, rng):
    """Tori that each have one arc to each of three of six roots, and a way to deal out their vertices."""
    graph, deal = nx.DiGraph(), {root: root for root in range(6)}
    graph.add_nodes_from(deal)
    for _ in range(count):
        torus = nx.convert_node_labels_to_integers(truth.as_networkx(generators.torus(side)), len(graph))
        roots = rng.sample(range(6), 3)
        graph.update(torus.to_directed())
        graph.add_edges_from(zip(rng.sample(list(torus), 3), roots))
        deal |= {v: rng.choice(roots) for v in torus}
    return graph, deal


@pytest.fixture
def checks(monkeypatch):
    made = []
    monkeypatch.setattr(rounds, "check", lambda *given: made.append(given) or check(*given))
    return made


@pytest.mark.parametrize("seed", range(8))
def test_spare_paths_leave_the_essential_roots_of_thin_graphs_as_they_are(seed):
    rng = random.Random(seed)
    graph = truth.as_networkx(generators.harary(40, 6)).to_directed()
    graph.remove_edges_from([arc for arc in graph.edges if rng.random() < 0.04 * seed])
    roots = list(range(5)) if seed % 2 else rng.sample(range(40), 5)
    graph.remove_edges_from(list(graph.out_edges(roots)))
    heads = {v: set(graph[v]) for v in graph}
    for v, essential in glpart.analyze(graph, roots=roots).essential.items():
        assert essential == set(reference.essential_terminals(heads, roots, v))


def test_the_work_of_a_check_on_a_wheel_is_linear():
    def work(rim):
        clock = Clock()
        assert check(instance_of(wheel(rim, 4), roots=random.Random(0).sample(range(rim), 6)), clock).holds
        return clock.work

    assert work(16_000) <= 17 * work(1000)


@pytest.mark.parametrize("scale", [1, 2**90])
def test_a_plan_covers_the_graph_within_the_bound_and_spares_its_keeper(scale):
    rng, finished = random.Random(5), 0
    for seed in range(60):
        graph = nx.gnp_random_graph(25, rng.choice([0.1, 0.2, 0.4]), seed, directed=seed % 2)
        weights = [rng.choice([1, 2, 9]) * scale + rng.randrange(scale) for _ in graph]
        sizes = [sum(weights[part::3]) for part in range(3)]
        instance = instance_of(graph, roots=range(3), sizes=sizes, weights=weights)
        for owner in islice(mendings(instance, np.random.default_rng(seed), Clock(), keeper=1), 4):
            if owner is not None:
                finished += 1
                parts = [set(instance.vertices[owner == part].tolist()) for part in range(3)]
                loads = [sum(weights[v] for v in part) for part in parts]
                assert set().union(*parts) == set(graph)
                assert all(truth.all_reach(graph, part, root) for root, part in enumerate(parts))
                assert all(load < size + max(weights[3:]) for load, size in zip(loads, sizes))
                assert loads[1] <= sizes[1]
    assert 30 < finished < 60


def test_a_plan_that_is_late_keeps_the_contractions_made_before_it(monkeypatch):
    graph, calls = truth.as_networkx(generators.torus(12)), []

    def late(instance, *others):
        calls.append(instance.n)
        return repeat(None) if len(calls) < 2 else mendings(instance, *others)

    monkeypatch.setattr(rounds, "mendings", late)
    roots, sizes = [0, 1, 2, 50], [10, 24, 50, 60]
    result = glpart.partition(graph, roots=roots, sizes=sizes, method="guaranteed")
    truth.assert_solves(graph, result, roots, sizes)
    assert calls[0] == 144 and 4 < calls[1] <= 72


def test_every_proposal_is_connected_and_stops_once_full():
    rng, proposals = random.Random(3), 0
    for _ in range(30):
        graph, deal = pockets(rng.randint(1, 6), 4, rng)
        weights = [rng.choice([1, 2, 9]) for _ in graph]
        sizes = np.bincount([deal[v] for v in graph], weights).astype(int).tolist()
        instance = instance_of(graph, roots=range(6), sizes=sizes, weights=weights)
        instance = instance.contract(instance.unowned())
        network = nx.DiGraph(zip(instance.arcs.tails().tolist(), instance.arcs.heads.tolist()))
        generator, clock = np.random.default_rng(0), Clock()
        for owner in [
            *by_zones(instance, check(instance, clock), generator, clock),
            *(plan for plan in islice(mendings(instance, generator, clock), 9) if plan is not None),
        ]:
            proposals += 1
            for terminal, room in enumerate(instance.room):
                part = np.flatnonzero(owner == terminal)
                assert truth.all_reach(network, set(part.tolist()), terminal)
                assert instance.weights[part].sum() <= room + 9 - 1
    assert proposals > 40


@pytest.mark.parametrize(
    ("build", "k"),
    [
        (lambda: ears(3000, random.Random(1)), 2),
        (lambda: nx.circular_ladder_graph(1500), 3),
        (lambda: truth.as_networkx(generators.torus(50)), 4),
        (lambda: truth.as_networkx(generators.torus(50, 8)), 8),
        (lambda: truth.as_networkx(generators.harary(2400, 12)), 12),
        (lambda: truth.as_networkx(generators.torus(50, 6)), 6),
        (lambda: wheel(2500, 4), 6),
        (lambda: nested_cliques(4, 4), 4),
    ],
    ids=[
        "ears",
        "prism",
        "torus",
        "torus with diagonals",
        "Harary",
        "triangular torus",
        "wheel",
        "nested cliques",
    ],
)
@pytest.mark.parametrize("even", [True, False])
def test_crowded_roots_take_few_checks(build, k, even, checks):
    graph = build()
    roots = list(islice(nx.bfs_tree(graph, 0), k))
    sizes = [(len(graph) + part) // k for part in range(k)]
    if not even:
        sizes = np.diff(
            [0, *sorted(random.Random(k).sample(range(1, len(graph)), k - 1)), len(graph)]
        ).tolist()
    truth.assert_solves(
        graph, glpart.partition(graph, roots=roots, sizes=sizes, method="guaranteed"), roots, sizes
    )
    assert len(checks) <= 2 * k


@pytest.mark.parametrize("heaviest", [1, 30])
@pytest.mark.parametrize(("count", "side"), [(4, 25), (60, 6)])
def test_pockets_without_spare_capacity_take_few_checks(count, side, heaviest, checks):
    rng = random.Random(count)
    graph, deal = pockets(count, side, rng)
    weights = [rng.randint(1, heaviest) for _ in graph]
    sizes = np.bincount([deal[v] for v in graph], weights).astype(int).tolist()
    result = glpart.partition(graph, roots=range(6), sizes=sizes, weights=weights, method="guaranteed")
    truth.assert_connected_parts(graph, result, list(range(6)))
    assert all(load < size + heaviest for load, size in zip(truth.loads_of(result, weights), sizes))
    assert len(checks) <= 30
