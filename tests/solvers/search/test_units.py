"""The search's own contracts: a term prices what it changes, and the loop runs any table of moves."""

import math
from collections import Counter
from itertools import islice

import networkx as nx
import numpy as np
import pytest

import glpart
from glpart import _api
from glpart._core.objectives import OBJECTIVES
from glpart._core.objectives.objective import Objective, Pricing
from glpart._core.problems.rivals import Rivals
from glpart._native.clock import Clock
from glpart._request.names.readings import named_request
from glpart._request.options import Options
from glpart._solvers.search import loop
from glpart._solvers.search.coarsen.clusters import coarsen
from glpart._solvers.search.local.pressure import Pressure
from glpart._solvers.search.workspace import Workspace

SIDE, K = 12, 4
N, RNG = SIDE**2, np.random.default_rng(0)
GRID = nx.convert_node_labels_to_integers(nx.grid_2d_graph(SIDE, SIDE))
STRIPS = (np.arange(N) * K // N).astype(np.int32)
ROOTS = [18, 54, 90, 126]
FEATURES, PLACES = RNG.normal(size=(N, 3)), RNG.random((N, 2))
OBJECTIVES_ALONE = {
    "cut": {},
    "alike": {"objective": "alike", "features": FEATURES},
    "travel": {"objective": "travel", "roots": ROOTS},
    "inertia": {"objective": "inertia", "roots": ROOTS, "positions": PLACES},
    "polsby_popper": {"objective": "polsby_popper"},
}
OTHERS = {
    "mix": {"objective": {"alike": 2, "travel": 1, "cut": 1}, "features": FEATURES, "roots": ROOTS},
    "change": {"objective": "change", "start": STRIPS},
    "rules": {"fewest_splits": np.arange(N) // 5, "start": STRIPS, "max_change": 60},
}

SHARES = RNG.integers(0, 9, (2, N))
DEMANDS = {
    "every ratio": {"ratios": [glpart.Ratio(*SHARES, minimum=1.03, maximum=1.13)]},
    "some ratios": {"ratios": [glpart.Ratio(*SHARES, above=1.2, parts=2)]},
    "apart": {
        "apart": {v: v % 2 for v in range(0, N, 21)}
        | {v: v % 12 + 2 for v in (*range(1, 11), *range(133, 143))}
    },
    "max_splits": {"fewest_splits": np.arange(N) // 5, "max_splits": 9},
    "reach": {"roots": ROOTS, "max_distance": 8},
}
OTHERS |= DEMANDS | {"rivals": {}}
RIVALS = (STRIPS + (np.arange(N) % 5 == 0)) % K, STRIPS * (np.arange(N) % 7 > 0) // 2
for v in GRID:
    GRID.nodes[v].update(area=1 + RNG.random(), boundary_perim=4 - GRID.degree[v])
for edge in GRID.edges.values():
    edge["shared_perim"] = RNG.random()


def workspace(graph=GRID, k=K, **request):
    options = Options(k=k, weights=np.arange(len(graph)) % 7, tolerance=0.3, **request)
    problem = named_request(_api.as_graph(graph), options, Clock())[0].problem
    return Workspace(problem, np.random.default_rng(0), Clock(), threads=2)


def scored(space, labels):
    attempt = space.attempt(space.parts(space.level, labels))
    return space.scored(attempt._replace(miss=attempt.miss._replace(invalid=0)), None)


def random_moves(parts, k, count=150, seed=0):
    """Each vertex and part with the gain that the score foretold, once the move is made."""
    rng = np.random.default_rng(seed)
    for v, step in zip(rng.integers(parts.level.n, size=count), rng.integers(1, k, size=count)):
        labels = parts.labels()
        if np.count_nonzero(labels == labels[v]) > 1 and v not in parts.level.roots:
            gain = parts.score.gain(v, part := (labels[v] + step) % k)
            parts.step(v, part)
            yield gain


@pytest.mark.parametrize("is_coarse", [False, True])
@pytest.mark.parametrize("name", OBJECTIVES_ALONE | OTHERS)
def test_every_gain_is_the_difference_of_two_scores_worked_out_afresh(name, is_coarse):
    space = workspace(**(OBJECTIVES_ALONE | OTHERS)[name])
    if name == "rivals":
        rivals = Rivals(tuple(own.astype(np.int32) for own in RIVALS), np.arange(N) % 7 * 1.0, 200)
        space.problem = space.problem.with_rules(rivals=rivals)
    top, cluster = space.priced(scored(space, STRIPS)), np.arange(N)
    level, labels = top, STRIPS
    if is_coarse:
        level, cluster = coarsen(top, 99, None, STRIPS, Clock(), 1)
        labels = np.empty(level.n, np.int32)
        labels[cluster] = STRIPS
    parts = space.parts(level, labels)
    # A wall is as high as its level's typical move makes it.
    level, cluster = (level, np.arange(level.n)) if name in ("rules", "rivals", *DEMANDS) else (top, cluster)

    def afresh():
        own = space.parts(level, parts.labels()[cluster])
        return own.cut() + own.score.total()

    before = afresh()
    for gain in random_moves(parts, K):
        assert gain == pytest.approx(before - (before := afresh()), rel=1e-12, abs=1e-5 + 1e-13 * before)


@pytest.mark.parametrize("name", OBJECTIVES_ALONE)
def test_a_term_is_its_objective_in_other_units(name):
    space = workspace(**OBJECTIVES_ALONE[name])
    parts = space.parts(level := space.priced(before := scored(space, STRIPS)), STRIPS)
    weight = level.aims[0].weight * (K if name == "polsby_popper" else 1) if level.aims else 0
    for gain in random_moves(parts, K, 40):
        after = scored(space, parts.labels())
        assert gain == pytest.approx(before.cut - after.cut + weight * (before.cost - after.cost), abs=1e-5)
        before = after


@pytest.mark.parametrize("name", DEMANDS)
def test_a_demands_term_is_above_its_limit_just_if_it_is_missed(name):
    space, seen = workspace(**DEMANDS[name]), set()
    (demand,) = space.problem.rules.demands
    valid = glpart.partition(GRID, K, minimum=1, **DEMANDS[name], effort=0.01)
    for seed in range(60):
        parts = space.parts(space.ruled(space.level, valid.labels), valid.labels)
        for _ in random_moves(parts, K, 12, seed):
            seen.add(is_missed := demand.miss(parts.labels(), K) > 0)
            assert (parts.score.total() > 0) == is_missed
    assert seen == {False, True}


def test_pressure_follows_the_loads_back_to_where_it_was():
    space = workspace()
    parts = space.parts(space.level, STRIPS)
    parts.score.press(Pressure(parts, space.ranges, 0.02, 1.5, insists=False))
    for v in range(30):
        parts.step(v, 2)
    loads = np.bincount(parts.labels(), np.arange(N) % 7)
    misses = np.maximum(space.ranges.lower[0] - loads, loads - space.ranges.upper[0]).clip(0)
    typical = (np.arange(N) % 7).sum() / np.count_nonzero(np.arange(N) % 7)
    assert parts.score.total() == pytest.approx(parts.score.unit * ((misses / typical) ** 1.5).sum())
    assert misses.any()
    for v in range(30):
        parts.step(v, 0)
    assert parts.score.total() == pytest.approx(0, abs=1e-9)


@pytest.mark.parametrize("has_cost", [False, True])
def test_the_loop_shares_the_work_among_the_moves_that_suit(has_cost):
    def move(name, work, steps=math.inf, **more):
        def attempts(own):
            while made[name] < steps:
                own.clock.add(work)
                made[name] += 1
                yield None

        return loop.Move(attempts, **more)

    space, made = workspace(), Counter()
    space.threads = 1
    table = {
        "dear": move("dear", 10**7),
        "cheap": move("cheap", 10**6),
        "favoured": move("favoured", 10**6, share=3),
        "short": move("short", 10**6, steps=2, copies=1),
        "unsuited": move("unsuited", 1, suits=lambda own: own.problem.k > K),
    }
    best = scored(space, STRIPS) if has_cost else None
    assert all(own is best for own in islice(loop.run(space, table, best), 413))
    assert made == pytest.approx({"dear": 10, "cheap": 100, "favoured": 300, "short": 2}, rel=0.1, abs=5)
    assert made["short"] == 2


class FarEnd(Objective):
    """The size of the last vertex's part. It has no term, so only the optimiser's choice can lower it."""

    name = "far end"

    def value(self, drawn):
        return int(np.count_nonzero(drawn.labels == drawn.labels[-1]))

    def pricing(self, drawn, value, *, any_root):
        return Pricing([], value)


def test_a_line_in_the_table_adds_an_objective(monkeypatch):
    monkeypatch.setitem(OBJECTIVES, FarEnd.name, FarEnd)
    request = {"minimum": 2, "objective": "far end"}
    result = glpart.partition(nx.path_graph(9), 2, **request)
    assert (result.cost, sorted(result.loads)) == (2, [2, 7])
    assert glpart.verify(nx.path_graph(9), [0] * 5 + [1] * 4, **request).cost == 4
