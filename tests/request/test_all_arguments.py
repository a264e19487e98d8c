"""Requests that draw all arguments together, against enumeration and against `verify`.

The truth follows the manual's paragraph on names, and uses nothing of glpart but the bridges. For a longer
run, call this file with a first seed and a number of requests.
"""

import random
import sys
import warnings
from collections import Counter
from fractions import Fraction
from itertools import permutations

import networkx as nx
import pytest
import truth

import glpart
from glpart._solvers import budgets

NAMINGS = {"from 0": range(9), "from 1": range(1, 9), "gaps": range(10, 90, 7), "text": "KLMNOPQ"}


def draw(rng):
    """A graph of letters, so that no root is mistaken for a number; k; and the other arguments."""
    n = rng.randint(3, 6)
    graph = nx.gnp_random_graph(n, rng.choice([0.3, 0.6]), rng.randrange(10**6), rng.random() < 0.2)
    nx.add_path(graph, range(n if rng.random() < 0.7 else n - 1))
    graph = nx.relabel_nodes(graph, dict(enumerate("abcdef")))
    vertices, k = list(graph), rng.randint(2, 3)

    def some(values, share):
        return {v: rng.choice(values) for v in vertices if rng.random() < share} or {"b": values[-1]}

    k, request = _loads(rng, n, k)
    choices = {"together": some("xy", 0.3), "within": some("z", 0.25)}
    request |= {name: value for name, value in choices.items() if rng.random() < 0.15}
    if isinstance(k, int) and rng.random() < 0.5:
        request["roots"] = rng.sample(vertices, k)
    parts, names = k if isinstance(k, int) else 3, list(NAMINGS[rng.choice(list(NAMINGS))])
    if rng.random() < 0.7:
        old = names[: max(1, min(n, parts + rng.choice([-1, 0, 0, 1])))]
        start = [*old, *rng.choices([*old * 3, None], k=n - len(old))]
        start.sort(key=lambda name: old.index(name) if name in old else rng.random() * parts)
        request["start"] = rng.choice([start, start[::-1], rng.sample(start, n)])
        request |= {"max_change": rng.randint(0, n - 1)} if rng.random() < 0.6 else {}
        request |= {"objective": rng.choice(["change", "cut"])} if rng.random() < 0.3 else {}
        names = names[: max(parts, len(old))]
    if rng.random() < 0.6:
        pool = names if "start" in request else names[:parts]
        by_roots = "roots" in request and rng.random() < 0.3
        request["fixed"] = some(request["roots"] + pool[:1] * (pool[0] == "K") if by_roots else pool, 0.3)
    if not nx.is_connected(graph.to_undirected()) or graph.is_directed():
        if rng.random() < 0.3:
            request |= {"attach_islands": True, "positions": [(2**v, 0) for v in range(n)]}
        elif rng.random() < 0.5 and "sizes" not in request and ("roots" in request or k == "most"):
            request["skip_islands"] = True
    if "objective" not in request and rng.random() < 0.15:
        objective = rng.choice(["alike", {"alike": 1, "cut": 1}])
        request |= {"objective": objective, "features": [rng.random() for _ in vertices]}
    return graph, k, request


def _loads(rng, n, k):
    weights = [rng.choice([0, 0.5, 1, 1, 2, 3]) for _ in range(n - 1)] + [1]
    share = sum(weights) / k
    return rng.choice(
        [
            (k, {"sizes": truth.random_sizes(rng, n, k)}),
            (k, {"sizes": truth.random_sizes(rng, n, k)}),
            (k, {"weights": weights, "maximum": share + rng.randint(1, 4)}),
            (k, {"weights": weights, "maximum": [rng.randint(1, 2 + int(2 * share)) for _ in range(k)]}),
            (k, {"weights": weights, "shares": rng.choices([1, 2], k=k), "tolerance": 0.6}),
            (k, {"weights": weights, "tolerance": "least"}),
            ("most", {"weights": weights, "minimum": max(1, sum(weights) // 3)}),
            ("fewest", {"weights": weights, "maximum": max(*weights, share)}),
        ]
    )


class Truth:
    def __init__(self, graph, k, request):
        self.k, self.request, self.roots = k, request, request.get("roots")
        self.weights = dict(zip(graph, map(Fraction, request.get("weights", [1] * len(graph)))))
        self.start = {v: name for v, name in zip(graph, request.get("start", ())) if name is not None}
        self.fixed, self.old = request.get("fixed", {}), sorted(set(self.start.values()))
        self.vertices, self.graph = list(graph), graph.copy()
        if request.get("attach_islands"):
            keys = "attach_islands", "positions", "within"
            asked = {name: request[name] for name in keys if name in request}
            for u, v in glpart.verify(graph, [0] * len(graph), **asked).bridges:
                self.graph.add_edges_from([(u, v), (v, u)])
        if request.get("skip_islands"):
            self.graph = graph.subgraph(self._mainland()).copy()

    def _mainland(self):
        if self.roots:
            return {v for root in self.roots for v in (root, *nx.ancestors(self.graph, root))}
        pieces = list(nx.connected_components(self.graph.to_undirected()))
        enough = min(self.request["minimum"], max(map(self.load, pieces)))
        return {v for piece in pieces if self.load(piece) >= enough for v in piece}

    def load(self, part):
        return sum(self.weights[v] for v in part)

    def counts(self):
        return [self.k] if isinstance(self.k, int) else range(1, min(len(self.graph), 5) + 1)

    def shapes(self, k):
        """Each vertex's place in every partition that is valid but for the names."""
        for parts in truth.partitions(self.graph, k, self.roots):
            if self.has_loads_and_groups(parts):
                yield {v: place for place, part in enumerate(parts) for v in part}

    def has_loads_and_groups(self, parts):
        request, loads = self.request, list(map(self.load, parts))
        most, shares = request.get("maximum", 99), request.get("shares")
        aims = shares and [sum(loads) * share / sum(shares) for share in shares]
        ties = {
            (tie, at)
            for at, part in enumerate(parts)
            for v, tie in request.get("together", {}).items()
            if v in part
        }
        return (
            loads == request.get("sizes", loads)
            and all(map(Fraction.__le__, loads, most if isinstance(most, list) else [most] * len(parts)))
            and min(loads) >= request.get("minimum", 0)
            and all(abs(load - aim) <= aim * Fraction(3, 5) for load, aim in zip(loads, aims or ()))
            and len(ties) == len(dict(ties))
            and all(len({request.get("within", {}).get(v) for v in part}) == 1 for part in parts)
        )

    def is_root(self, value):
        return value in (self.roots or ())

    def given_names(self):
        return [
            *self.old,
            *sorted({own for own in self.fixed.values() if not self.is_root(own)} - {*self.old}),
        ]

    def namings(self, k):
        """Any names for the k places: the given ones, and for the others new ones that come last."""
        given = self.given_names()
        for first in 0, 1:
            if given and not self.old and isinstance(self.k, int) and {*given} <= {*range(first, first + k)}:
                return {tuple(range(first, first + k))}
        return set(permutations([*given, *(f"z{place}" for place in range(k - len(given)))], k))

    def readings(self, k):
        """The namings that the manual allows."""
        given = self.given_names()
        numbered = [tuple(range(first, first + k)) for first in (0, 1)]
        if not isinstance(self.k, int) or len(self.namings(k)) == 1:
            return self.namings(k)
        readings = set()
        for names in self.namings(k):
            kept = [name for name in self.old if name in names]
            named = {*kept, *given[len(self.old) :]}
            readings |= {
                own for own in numbered[: 1 if self.roots else 2] if named <= {*own} and self.keeps(names)
            }
            if self.roots and kept == list(range(k)) == [self.start.get(root) for root in self.roots]:
                continue
            if self.follows_roots(names) if self.roots else list(names[: len(kept)]) == kept:
                readings.add(names)
        return readings

    def rooted(self):
        """The root of each name that a root is fixed to, or else that holds just one of the other roots."""
        place = {}
        for at, root in enumerate(self.roots or ()):
            if root in self.fixed and not self.is_root(self.fixed[root]):
                place.setdefault(self.fixed[root], at)
        free = [(at, root) for at, root in enumerate(self.roots or ()) if at not in place.values()]
        for name in self.old:
            if len(held := [at for at, root in free if self.start.get(root) == name]) == 1:
                place.setdefault(name, held[0])
        return place

    def keeps(self, names):
        return all(name in names for name in self.rooted())

    def follows_roots(self, names):
        return all(names[place] == name for name, place in self.rooted().items())

    def moved(self, places, names):
        return self.load(v for v, name in self.start.items() if v in places and names[places[v]] != name)

    def obeys(self, places, names):
        return self.moved(places, names) <= self.request.get("max_change", 99) and all(
            places[v] == self.roots.index(own) if self.is_root(own) else names[places[v]] == own
            for v, own in self.fixed.items()
        )

    def exists(self):
        return any(
            self.obeys(places, names)
            for k in self.counts()
            for readings in [self.readings(k)]
            for places in self.shapes(k)
            for names in readings
        )

    def plans(self):
        """All that might pass for a solution: bare labels, and plans that keep to the rules by name."""
        for k in self.counts():
            for places in self.shapes(k):
                yield [places.get(v, -1) for v in self.vertices]
                for names in self.namings(k):
                    if self.obeys(places, names):
                        yield [names[places[v]] if v in places else None for v in self.vertices]


def judge(graph, k, request, method):
    """The outcome's name, once it is checked."""
    right = Truth(graph, k, request)
    drops = "max_change" in request and len(right.old) > (k if isinstance(k, int) else 1)
    try:
        result = glpart.partition(graph, k, **request, method=method)
    except glpart.InputError as error:
        assert any(words in str(error) for words in ("fixed names", "has no part", "skip_islands leaves out"))
        return "refused"
    except glpart.InfeasibleError:
        assert not right.exists()
        for plan in right.plans():
            assert not accepts(graph, plan, k, request), plan
        return "proved"
    except glpart.NotFoundError:
        assert drops or not isinstance(k, int)
        assert not right.exists() or (drops and not isinstance(k, int))
        return "missed" if right.exists() else "not found"
    assert list(result.roots) == (right.roots or list(result.roots))
    assert set(result.assignment) == set(right.graph)
    assert all(map(truth.all_reach, [right.graph] * len(result.parts), result.parts, result.roots))
    assert right.has_loads_and_groups(result.parts)
    assert right.obeys(result.assignment, result.part_names)
    assert result.moved == (right.moved(result.assignment, result.part_names) if right.old else None)
    assert right.exists()
    named = [result.part_names[label] if label >= 0 else None for label in result.labels]
    for plan in result, named:
        checked = glpart.verify(graph, plan, k, **request)
        assert checked.faults == ()
        assert checked.moved == result.moved or plan is named
    return "solved"


def accepts(graph, plan, k, request):
    try:
        return glpart.verify(graph, plan, k, **request).ok
    except glpart.InputError:
        return False


def outcomes(seeds):
    found = Counter()
    for seed in seeds:
        graph, k, request = draw(rng := random.Random(seed))
        can_be_exact = "start" not in request or ("max_change" in request and "objective" not in request)
        method = rng.choice(["auto", "exact"]) if can_be_exact and "features" not in request else "auto"
        try:
            with warnings.catch_warnings(action="ignore", category=UserWarning):
                found[judge(graph, k, request, method)] += 1
        except Exception as error:
            error.add_note(f"seed {seed}, {method}: {type(graph).__name__}({graph.edges}), {k!r}, {request}")
            raise
    return found


@pytest.mark.parametrize("first", [0, 150])
def test_a_proof_holds_for_every_reading_and_a_result_for_one(first, monkeypatch):
    monkeypatch.setattr(budgets, "GIVE_UP_WORK", 5 * 10**7)
    found = outcomes(range(first, first + 150))
    assert min(found["solved"], found["proved"]) > 35
    assert found["refused"] + found["not found"] < 25


def muddled(rng):
    """Numbers that may be places, names and roots at once, and values that may mean the same part."""
    n, k = rng.randint(5, 7), rng.randint(2, 3)
    graph = nx.path_graph(n)
    graph.add_edges_from(rng.sample(range(n), 2) for _ in range(rng.randint(0, 2)))
    request = {"sizes": truth.random_sizes(rng, n, k)} if rng.random() < 0.5 else {"maximum": n // k + 2}
    request |= {"roots": rng.sample(range(n), k)} if rng.random() < 0.6 else {}
    names = rng.choice([[0, 1, 2, 3], [1, 2, 3, 4], list("ABCD"), [1, "B", 0, 9]])
    if rng.random() < 0.7:
        old = rng.sample(names, rng.randint(1, k))
        request["start"] = [old[v * len(old) // n] for v in range(n)]
        request |= {"max_change": rng.randint(1, 4)} if rng.random() < 0.4 else {}
    values = [*names[:k], *range(k), *request.get("roots", ())]
    return graph, k, request | {"fixed": {v: rng.choice(values) for v in rng.sample(range(n), 3)}}


@pytest.mark.filterwarnings("ignore:fixed")
def test_partition_and_verify_read_muddled_names_alike(monkeypatch, seeds=range(400)):
    monkeypatch.setattr(budgets, "GIVE_UP_WORK", 5 * 10**7)
    found = Counter()
    for seed in seeds:
        graph, k, request = muddled(random.Random(seed))
        try:
            result = glpart.partition(graph, k, **request)
        except glpart.InputError:
            continue
        except glpart.InfeasibleError:
            for parts in truth.partitions(graph, k, request.get("roots")):
                labels = [next(place for place, part in enumerate(parts) if v in part) for v in graph]
                if list(map(len, parts)) == request.get("sizes", list(map(len, parts))):
                    assert not accepts(graph, labels, k, request), (seed, request, labels)
            found["proved"] += 1
        else:
            assert len(set(map(str, result.part_names))) == k
            for plan in result, [result.part_names[label] for label in result.labels]:
                assert accepts(graph, plan, k, request), (seed, request, result.part_names, result.labels)
            found["solved"] += 1
    assert min(found["proved"], found["solved"]) > len(seeds) / 5


if __name__ == "__main__":
    first, count = map(int, sys.argv[1:])
    print(dict(outcomes(range(first, first + count))))
