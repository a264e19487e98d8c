"""Bridges between shapes: their lengths, their cost, and the clock."""

import itertools

import geopandas
import networkx as nx
import numpy as np
import pytest
import shapely

import glpart
from glpart._native import adjacency
from glpart._native.clock import Clock
from glpart._request.bridges import shortest_bridges

pytestmark = pytest.mark.filterwarnings("ignore:.*no neighbour")


def test_bridges_between_coasts_are_a_minimum_spanning_tree():
    rng = np.random.default_rng(0)
    middles = np.array(list(itertools.product(range(6), repeat=2))) * 10 + rng.uniform(-2, 2, (36, 2))
    isles = shapely.buffer(shapely.points(middles), rng.uniform(0.2, 2.9, 36), quad_segs=40)
    isles = [*isles, shapely.box(-20, -100, -6, 100)]
    result = glpart.partition(geopandas.GeoDataFrame(geometry=isles, crs=32633), 1, attach_islands=True)
    gaps = nx.from_numpy_array(shapely.distance(np.array(isles)[:, None], isles))
    assert sum(gaps[u][v]["weight"] for u, v in result.bridges) == pytest.approx(
        nx.minimum_spanning_tree(gaps).size("weight")
    )


def test_the_work_grows_little_faster_than_the_islets():
    work = []
    for count in 1000, 10_000:
        points = np.pad(np.random.default_rng(0).random((count, 2)), ((0, 0), (0, 1)))
        each, barred = np.arange(count), adjacency.from_pairs(count, [], [])
        shortest_bridges(each, np.stack([points, points], 1), each, barred, clock := Clock())
        work.append(clock.work)
    assert work[1] < 20 * work[0]


def test_bridges_are_a_stage_that_the_time_limit_ends():
    graph, stages = nx.empty_graph(300), []
    request = {"k": 1, "attach_islands": True, "positions": np.random.default_rng(0).random((300, 2))}
    with pytest.raises(glpart.NotFoundError, match="before the search began"):
        glpart.partition(graph, **request, time_limit=0, progress=lambda name, _: stages.append(name))
    assert stages[-1] == "bridges"


def test_a_hub_that_would_join_too_many_edges_is_refused_by_name():
    with pytest.raises(glpart.InputError, match=r"10,000 edges meet at vertex 'hub'.*49,995,000 pairs"):
        glpart.Graph.from_edges([("hub", spoke) for spoke in range(10_000)]).line_graph()
