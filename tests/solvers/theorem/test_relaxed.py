import networkx as nx
import pytest
import truth

import glpart
from glpart import generators


def hierarchy(graph, roots, sizes):
    analysis = glpart.analyze(graph, roots=roots, sizes=sizes)
    return analysis.k_connected, analysis.compact, analysis.local, analysis.flow_essential


def test_compact_and_local_match_their_definitions():
    for graph, roots, sizes in truth.random_instances(100, seed=4):
        analysis = glpart.analyze(graph, roots=roots, sizes=sizes)
        room = {root: size - 1 for root, size in zip(roots, sizes)}
        sets = {root: truth.compact_set(graph, roots, root) for root in roots}
        choices = {v: {root for root in roots if v in sets[root]} for v in graph if v not in roots}
        assert analysis.compact_sets == sets
        assert analysis.compact == truth.can_be_dealt(choices, dict.fromkeys(graph, 1), room)
        assert analysis.local == truth.locally_connected(graph, roots, sizes)
        if analysis.compact:
            assert all(analysis.compact_witness[v] in own for v, own in choices.items())
            assert all(list(analysis.compact_witness.values()).count(root) == room[root] for root in roots)
        else:
            some = analysis.compact_obstacle.roots
            assert len(set().union(*map(sets.get, some))) < sum(map(room.get, some))
        if not analysis.local:
            some = analysis.local_obstacle.roots
            assert analysis.local_obstacle.vertices == truth.local_set(graph, roots, some)
            assert len(analysis.local_obstacle.vertices) < sum(map(room.get, some))


def test_the_implications_hold():
    for graph, roots, sizes in truth.random_instances(400, seed=5, most=10):
        analysis = glpart.analyze(graph, roots=roots, sizes=sizes)
        # `compact` itself takes shortcuts through the implications, so it is worked out here from the sets.
        choices = {
            v: {root for root in roots if v in analysis.compact_sets[root]} for v in analysis.essential
        }
        compact = truth.can_be_dealt(
            choices, dict.fromkeys(graph, 1), {t: size - 1 for t, size in zip(roots, sizes)}
        )
        assert analysis.k_connected <= compact <= analysis.flow_essential
        assert not compact or len(graph) > 6 or truth.locally_connected(graph, roots, sizes)


def test_an_instance_separates_each_pair_of_conditions():
    assert hierarchy(nx.cycle_graph(4), [0, 2], [2, 2]) == (True, True, True, True)
    assert hierarchy(nx.path_graph(4), [1, 2], [2, 2]) == (False, True, True, True)
    assert hierarchy(nx.path_graph(4), [2, 3], [3, 1]) == (False, False, False, True)
    graph = nx.Graph([(0, 2), (1, 5), (1, 6), (2, 3), (2, 6), (3, 4)])
    assert hierarchy(graph, [2, 4, 5], [3, 1, 3]) == (False, False, True, True)
    graph = nx.DiGraph([(0, 1), (0, 2), (0, 4), (1, 2), (1, 3), (2, 3), (2, 4), (2, 6), (6, 3), (6, 5)])
    assert hierarchy(graph, [5, 4, 3], [1, 4, 2]) == (False, False, True, False)


def test_limits_are_stated():
    with pytest.raises(glpart.InputError, match="unit weights"):
        _ = glpart.analyze(nx.cycle_graph(4), roots=[0, 2], weights=[1, 2, 1, 2]).compact
    with pytest.raises(glpart.InputError, match="at most 16"):
        _ = glpart.analyze(nx.cycle_graph(100), roots=range(0, 100, 5)).local
    assert glpart.analyze(nx.complete_graph(60), roots=range(30)).local


@pytest.mark.parametrize(("copies", "n"), [(1, 333), (17, 3789)])
def test_nine_terminal_construction(copies, n):
    graph, roots, sizes = generators.nine_terminals(copies)
    assert len(graph) == n
    assert hierarchy(graph, roots, sizes) == (False, True, True, True)
    truth.assert_solves(
        graph, glpart.partition(graph, roots=roots, sizes=sizes, method="guaranteed"), roots, sizes
    )
