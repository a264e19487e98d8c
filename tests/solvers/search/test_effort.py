"""The large moves, the optimiser and the work budget."""

import random
import re

import networkx as nx
import numpy as np
import pytest
import truth

import glpart
from glpart import generators
from glpart._solvers import auto, budgets, exact
from glpart._solvers.search import population, stages
from glpart._solvers.search.moves import tables, vary


def lattice(rows, columns):
    return nx.convert_node_labels_to_integers(nx.triangular_lattice_graph(rows, columns))


def people(graph, seed=0):
    return np.random.default_rng(seed).lognormal(8, 0.4, len(graph)).astype(int).tolist()


@pytest.mark.parametrize("directed", [False, True])
def test_many_small_weighted_parts(directed):
    graph = lattice(20, 40)
    if directed:
        rng, graph = random.Random(0), graph.to_directed()
        graph.remove_edges_from([edge for edge in graph.edges if rng.random() < 0.05])
    weights = people(graph)
    result = glpart.partition(graph, 40, weights=weights, tolerance=0.005)
    truth.assert_connected_parts(graph, result)
    assert all(abs(load * 40 / sum(weights) - 1) <= 0.005 for load in truth.loads_of(result, weights))


@pytest.mark.parametrize("objective", ["cut", "travel"])
def test_melting_alone_finds_many_tight_parts(objective, monkeypatch):
    monkeypatch.setattr(tables, "FINDING", {"melt": tables.FINDING["melt"]})
    parents, melt = [], vary.melt
    monkeypatch.setattr(vary, "melt", lambda own: parents.append(own.parent) or melt(own))
    weights = people(graph := lattice(20, 40))
    request = {"weights": weights, "tolerance": 0.005, "objective": objective}
    result = glpart.partition(graph, 40, **request, method="search", effort=0.1)
    assert parents and all(parent.miss.invalid for parent in parents)
    truth.assert_connected_parts(graph, result)
    assert all(abs(load * 40 / sum(weights) - 1) <= 0.005 for load in truth.loads_of(result, weights))


@pytest.mark.parametrize("rooted", [False, True])
def test_planted_blocks_of_four(rooted):
    graph, rng = nx.grid_2d_graph(10, 10), np.random.default_rng(1)
    blocks = {
        (row, column): rng.multinomial(400, rng.dirichlet([5] * 4)) for row in range(5) for column in range(5)
    }
    weights = {
        (row, column): int(blocks[row // 2, column // 2][row % 2 * 2 + column % 2]) for row, column in graph
    }
    roots = [(2 * row, 2 * column) for row, column in blocks] if rooted else None
    result = glpart.partition(graph, 25, roots=roots, weights=weights, tolerance=0.03, method="search")
    truth.assert_connected_parts(graph, result, roots)
    assert all(388 <= load <= 412 for load in truth.loads_of(result, weights))


@pytest.mark.parametrize("size", [2, 3, 5])
def test_tiny_parts_at_a_large_k(size):
    graph = nx.grid_2d_graph(60, 50)
    truth.assert_solves(graph, glpart.partition(graph, 3000 // size), None, [size] * (3000 // size))


def test_loads_equal_to_one_person():
    graph = lattice(30, 60)
    weights = people(graph)
    loads = truth.loads_of(
        glpart.partition(graph, 7, weights=weights, tolerance=6.99 / sum(weights)), weights
    )
    assert max(loads) - min(loads) <= 1


@pytest.mark.parametrize("objective", ["cut", "travel"])
def test_more_effort_is_never_worse_and_threads_change_nothing(objective, monkeypatch):
    graph = lattice(16, 30)
    request = {"weights": people(graph), "tolerance": 0.02, "objective": objective}
    results = [glpart.partition(graph, 9, **request, effort=effort) for effort in (0.01, 1, 2, 4)]
    costs = [result.cost for result in results]
    assert costs == sorted(costs, reverse=True)
    assert costs[-1] < costs[0]
    for threads in "15":
        monkeypatch.setenv("GLPART_THREADS", threads)
        assert glpart.partition(graph, 9, **request, effort=4) == results[-1]


def test_effort_finds_a_known_optimum_and_reports_it():
    # Nine squares cut 4 * 18 edges, and no nine parts of 36 cells have shorter borders.
    stages = []
    result = glpart.partition(
        nx.grid_2d_graph(18, 18), 9, effort=10, progress=lambda stage, _: stages.append(stage)
    )
    assert result.cut == 72
    cuts = [int(found[1]) for stage in stages if (found := re.fullmatch(r"best cut (\d+)", stage))]
    assert cuts == sorted(cuts, reverse=True)
    assert cuts[-1] == 72


def test_ctrl_c_writes_the_best_so_far(cli, write, monkeypatch):
    def interrupt(*_):
        raise KeyboardInterrupt

    write("grid.txt", "".join(f"{u} {v}\n" for u, v in lattice(6, 8).edges))
    monkeypatch.setattr(population.Population, "_place", interrupt)
    code, _, err = cli("partition", "grid.txt", "-k", 3, "--effort", 1000, "-o", "best.csv")
    assert (code, "interrupted: the best valid partition" in err) == (130, True)
    assert cli("verify", "grid.txt", "best.csv")[0] == 0


@pytest.mark.parametrize("k", [3, 300])
def test_giving_up_keeps_to_the_budget(k, monkeypatch):
    """Even weights cannot make odd loads, and no cheap proof sees that."""
    monkeypatch.setattr(budgets, "GIVE_UP_WORK", 2 * 10**7)
    monkeypatch.setattr(exact, "available", lambda: False)
    finders, find = [], auto.Finder.find
    monkeypatch.setattr(auto.Finder, "find", lambda self: finders.append(self) or find(self))
    sizes = [3600 // k + (1, -1)[part] if part < 2 else 3600 // k for part in range(k)]
    with pytest.raises(glpart.NotFoundError, match="--tolerance least"):
        glpart.partition(nx.grid_2d_graph(45, 40), sizes=sizes, weights=[2] * 1800, tolerance=0)
    budget = stages.give_up_work(finders[0].request.problem)
    assert budget <= finders[0].clock.work <= 1.5 * budget


def test_an_objective_is_lowered_from_parts_that_were_laid_as_lanes():
    graph, roots = generators.harary(1500, 8), list(range(8))
    plain, short = (glpart.partition(graph, roots=roots, objective=own) for own in ("cut", "travel"))
    assert short.cost <= glpart.verify(graph, plain, roots=roots, objective="travel").cost


def test_a_repair_to_a_count_that_is_not_the_starts():
    graph = nx.path_graph(12)
    result = glpart.partition(graph, "most", minimum=3, start=[0] * 6 + [1] * 6, objective="change")
    assert (result.loads, result.moved) == ((3,) * 4, 6)


def test_a_large_weighted_graph_is_not_made_to_wait_for_the_optimiser(monkeypatch):
    """Its first parts cost less than the default effort, and one task of the optimiser more."""
    monkeypatch.setattr(stages, "DEFAULT_SHARE", 0.01)
    finders, find = [], auto.Finder.find
    monkeypatch.setattr(auto.Finder, "find", lambda self: finders.append(self) or find(self))
    graph = nx.grid_2d_graph(170, 170)
    glpart.partition(graph, 8, weights=people(graph), tolerance=0.01)
    assert finders[0].clock.work < budgets.task_work(finders[0].request.problem)
