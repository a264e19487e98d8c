import contextlib
import random
from collections import Counter

import networkx as nx
import pytest
import truth

import glpart
from glpart import generators
from glpart._solvers.theorem.cascade import Configuration


def test_it_solves_under_local_connectivity_and_else_names_a_violated_set():
    stuck = 0
    for graph, roots, sizes in truth.random_instances(300, seed=8, most=11):
        try:
            result = glpart.partition(graph, roots=roots, sizes=sizes, method="cascade")
        except glpart.ConditionError as error:
            stuck += 1
            some = error.obstacle.roots
            connected = truth.local_set(graph, roots, some)
            assert connected <= error.obstacle.vertices
            assert len(error.obstacle.vertices) < sum(sizes[roots.index(root)] - 1 for root in some)
        else:
            truth.assert_solves(graph, result, roots, sizes)
    assert 30 < stuck < 270


def test_rho_rises_and_both_cases_of_bridge_shift_occur(monkeypatch):
    seen = Counter()

    def watched(name):
        step = getattr(Configuration, name)

        def watch(state):
            before = state.rho()
            result = step(state)
            changed = result if name == "cascade_extension" else not result
            if changed:
                assert state.rho() > before
            seen[name, result] += 1
            return result

        monkeypatch.setattr(Configuration, name, watch)

    watched("cascade_extension")
    watched("bridge_shift")
    rng = random.Random(0)
    for matrix in [generators.harary(40, 4), generators.ring(40, 4), generators.torus(6, 4)] * 5:
        n = matrix.shape[0]
        glpart.partition(
            matrix, roots=rng.sample(range(n), 4), sizes=truth.random_sizes(rng, n, 4), method="cascade"
        )
    for graph, roots, sizes in truth.random_instances(300, seed=1, most=30, densities=(0.12, 0.2)):
        with contextlib.suppress(glpart.ConditionError):
            glpart.partition(graph, roots=roots, sizes=sizes, method="cascade")
    # False is the case that swaps out a leaf; True is the one that frees the cascade vertex.
    assert seen["bridge_shift", False] > 0
    assert seen["bridge_shift", True] > 0


def test_spare_capacity_and_weights():
    result = glpart.partition(nx.path_graph(6), roots=[0, 1], capacities=[4, 5], method="cascade")
    assert result.loads == (1, 5)
    with pytest.raises(glpart.InputError, match="unit weights"):
        glpart.partition(nx.path_graph(3), 2, weights=[1, 2, 3], method="cascade")
