import math
import random
from itertools import product

import networkx as nx
import numpy as np
import pytest
import truth

import glpart
from glpart._native.clock import Clock
from glpart._solvers.packing import Bin, Item, Packing


def paths(*lengths):
    return nx.disjoint_union_all(map(nx.path_graph, lengths))


@pytest.mark.parametrize("sizes", [[10] * 6, [25, 5, 12, 8, 10], [9, 9, 12, 11, 9, 7, 3]])
def test_parts_are_allotted_to_components(sizes):
    graph = paths(30, 20, 10)
    truth.assert_solves(graph, glpart.partition(graph, sizes=sizes), None, sizes)


def test_many_components():
    graph = paths(*[3, 6] * 1000)
    truth.assert_solves(graph, glpart.partition(graph, 3000), None, [3] * 3000)


def test_the_refusal_names_the_components_and_a_way_out():
    with pytest.raises(
        glpart.InfeasibleError, match=r"3 components, of sizes 40 \(at 0\), 2 \(at 40\), 1.*skip_islands"
    ):
        glpart.partition(paths(40, 2, 1), 4)
    with pytest.raises(glpart.InfeasibleError, match=r"no root can be reached from 40, 41.*skip_islands"):
        glpart.partition(paths(40, 2), roots=[0, 39])
    with pytest.raises(glpart.InfeasibleError, match="roots 0 hold 5, but their component has 4"):
        glpart.partition(paths(4, 6), roots=[0, 4])


@pytest.mark.parametrize("roots", [None, [2, 41]])
def test_skipped_islands_are_listed(roots):
    graph = paths(2, 40, 1)
    result = glpart.partition(graph, 2, roots=roots, skip_islands=True)
    truth.assert_solves(graph, result, roots, [20, 20])
    assert result.unassigned == (0, 1, 42)
    assert result.parents.keys() == result.assignment.keys() == set(range(2, 42))
    assert glpart.verify(graph, result, roots=roots, skip_islands=True).ok
    assert "in no part: 0, 1, 42" in glpart.verify(graph, result, roots=roots).faults[0]


def test_a_large_second_component_is_no_island():
    assert glpart.partition(paths(40, 20, 1), 6, skip_islands=True).unassigned == (60,)


def planted_zones(zones, each, seed, most=99):
    """Sizes in no order, and for each vertex of a path its zone, which holds some of them exactly."""
    rng = np.random.default_rng(seed)
    sizes = rng.integers(10, most + 1, zones * each)
    return rng.permutation(sizes).tolist(), np.repeat(np.arange(zones * each) // each, sizes)


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize(("zones", "each", "most"), [(6, 4, 99), (8, 5, 99), (8, 5, 999), (30, 4, 99)])
def test_dozens_of_exact_sizes_are_packed(zones, each, most, seed):
    sizes, zone = planted_zones(zones, each, seed, most)
    pieces, path = paths(*np.bincount(zone).tolist()), nx.path_graph(len(zone))
    truth.assert_solves(pieces, glpart.partition(pieces, sizes=sizes), None, sizes)
    result = glpart.partition(path, sizes=sizes, within=zone, together={2: "pair", 8: "pair"})
    truth.assert_solves(path, result, None, sizes)
    assert (len({*zip(result.labels, zone)}), result.labels[2]) == (len(sizes), result.labels[8])


@pytest.mark.parametrize("more", [{}, {"together": {2: "pair", 6: "pair"}}])
def test_sizes_that_cannot_be_packed_are_refuted_or_not_found(more, impatient):
    """Even sizes cannot fill an odd zone. With huge weights that is no longer seen."""
    sizes, zone = planted_zones(8, 5, 0)
    sizes, zone = [2 * size for size in sizes], np.r_[0, np.repeat(zone, 2)[:-1]]
    request = {"within": zone, **more}
    with pytest.raises(glpart.InfeasibleError, match="cannot be shared out"):
        glpart.partition(nx.path_graph(len(zone)), sizes=sizes, **request)
    sizes = 2 * np.random.default_rng(0).integers(10**14, 10**15, 40)
    weights = np.repeat(sizes // 2, 2)
    weights[[0, -1]] += 1, -1
    request = {"sizes": sizes, "weights": weights, "tolerance": 0, "within": np.arange(80) // 10, **more}
    with pytest.raises(glpart.NotFoundError):
        glpart.partition(nx.power(nx.path_graph(80), 2), **request)


@pytest.mark.parametrize("scale", [1, 10**7 + 1])
def test_a_packing_is_found_exactly_if_there_is_one(scale):
    rng, packed = random.Random(scale), 0
    for _ in range(400):
        lows = [rng.randint(0, 9) for _ in range(rng.randint(1, 6))]
        items = [Item((low + rng.choice([0, 0, 1, 4])) * scale, low * scale) for low in lows]
        masses = truth.random_sizes(rng, sum(lows) + rng.randint(3, 5), rng.randint(1, 3))
        bins = [Bin(mass * scale, mass * scale, rng.randint(1, 5)) for mass in masses]

        def is_packing(chosen, items=items, bins=bins):
            held = [[item for item, own in zip(items, chosen) if own == at] for at in range(len(bins))]
            return all(
                0 < len(own) <= room
                and sum(item.lower for item in own) <= mass <= sum(item.upper for item in own)
                for own, (mass, _, room, _) in zip(held, bins)
            )

        packing = Packing(items, bins, Clock())
        chosen = packing.search(np.random.default_rng(0), math.inf)
        exists = any(map(is_packing, product(range(len(bins)), repeat=len(items))))
        assert (chosen is not None, packing.is_impossible) == (exists, not exists), (items, bins)
        assert chosen is None or is_packing(chosen)
        packed += exists
    assert 50 < packed < 350
