"""Independent truth for the tests: NetworkX and enumeration. It uses nothing of glpart."""

import random
from fractions import Fraction
from functools import cache
from itertools import combinations, pairwise, permutations, product

import networkx as nx


def random_instance(rng, most=8, densities=(0.25, 0.45, 0.7)):
    """A small graph, its roots and its sizes."""
    n = rng.randint(2, most)
    k = rng.randint(1, min(n, 4))
    graph = nx.gnp_random_graph(
        n, rng.choice(densities), seed=rng.randrange(10**9), directed=rng.random() < 0.6
    )
    return graph, rng.sample(range(n), k), random_sizes(rng, n, k)


def random_instances(count, seed=0, **options):
    rng = random.Random(seed)
    return [random_instance(rng, **options) for _ in range(count)]


def random_sizes(rng, n, k):
    marks = [0, *sorted(rng.sample(range(1, n), k - 1)), n]
    return [high - low for low, high in pairwise(marks)]


def as_networkx(matrix):
    return nx.from_scipy_sparse_array(matrix, create_using=nx.DiGraph)


def all_reach(graph, part, root):
    inside = graph.subgraph(part)
    return root in part and len(nx.ancestors(inside, root)) == len(part) - 1


def assert_connected_parts(graph, result, roots=None):
    assert roots is None or list(result.roots) == list(roots)
    assert sum(map(len, result.parts)) + len(result.unassigned) == len(graph)
    assert set().union(*result.parts, result.unassigned) == set(graph)
    assert all(all_reach(graph, part, root) for part, root in zip(result.parts, result.roots, strict=True))


def assert_solves(graph, result, roots, sizes):
    assert_connected_parts(graph, result, roots)
    assert [len(part) for part in result.parts] == list(sizes)


def loads_of(result, weights):
    return [sum(weights[v] for v in part) for part in result.parts]


def partitions(graph, k, roots):
    """Every way to make k connected parts, by trying every labelling."""
    fixed = {root: part for part, root in enumerate(roots or ())}

    @cache
    def is_connected(part, root):
        return any(all_reach(graph, part, v) for v in (part if root is None else [root]))

    for labels in product(*([fixed[v]] if v in fixed else range(k) for v in graph)):
        parts = [frozenset(v for v, label in zip(graph, labels) if label == index) for index in range(k)]
        if all(map(is_connected, parts, roots or [None] * k)):
            yield parts


def partition_exists(graph, k, roots, fits):
    """Whether some connected parts satisfy `fits(index, part)`."""
    return any(
        all(fits(index, part) for index, part in enumerate(parts)) for parts in partitions(graph, k, roots)
    )


def count_paths(graph, roots, v, ends, shared=()):
    """Disjoint paths from v to `ends`, through no root. Only ends in `shared` take several."""
    network = nx.DiGraph()
    network.add_nodes_from([(v, "out"), "sink"])
    for u in graph:
        network.add_edge((u, "in"), (u, "out"), capacity=len(roots) if u in shared else 1)
        if u not in roots:
            network.add_edges_from(((u, "out"), (head, "in")) for head in graph[u])
    network.add_edges_from(((end, "out"), "sink") for end in ends)
    return nx.maximum_flow_value(network, (v, "out"), "sink")


def essential_roots(graph, roots, v):
    most = count_paths(graph, roots, v, roots)
    return {root for root in roots if count_paths(graph, roots, v, set(roots) - {root}) < most}


def subsets(items):
    return [set(some) for size in range(len(items) + 1) for some in combinations(items, size)]


def can_be_dealt(choices, weights, room):
    """Hall's condition: no set of roots is the only choice of more weight than it has room for."""
    return all(
        sum(weights[v] for v, own in choices.items() if own <= some) <= sum(room[root] for root in some)
        for some in subsets(list(room))
    )


def flow_essential(graph, roots, capacities, weights=None):
    weights = weights or dict.fromkeys(graph, 1)
    choices = {v: essential_roots(graph, roots, v) for v in graph if v not in roots}
    room = {root: most - weights[root] for root, most in zip(roots, capacities)}
    return all(choices.values()) and can_be_dealt(choices, weights, room)


def compact_set(graph, roots, root):
    return {v for v in graph if v not in roots and count_paths(graph, roots, v, roots, {root}) >= len(roots)}


def local_set(graph, roots, some):
    return {v for v in graph if v not in roots and count_paths(graph, roots, v, some, some) >= len(some)}


def locally_connected(graph, roots, sizes):
    room = {root: size - 1 for root, size in zip(roots, sizes)}
    return all(len(local_set(graph, roots, some)) >= sum(map(room.get, some)) for some in subsets(roots)[1:])


def difference(one, other, weights):
    """The share of the weight that changes part, by trying every matching. A plan is a list of sets."""
    one, other = sorted((one, other), key=len)
    kept = max(
        sum(Fraction(weights[v]) for part, match in zip(one, order) for v in part & match)
        for order in permutations(other, len(one))
    )
    return 1 - kept / sum(Fraction(weights[v]) for part in one for v in part)
