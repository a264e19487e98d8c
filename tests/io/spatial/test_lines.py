"""Layers of lines."""

import itertools

import geopandas
import numpy as np
import pytest
import shapely
from shapely import LineString, MultiLineString

import glpart

pytestmark = pytest.mark.filterwarnings("ignore:.*many of the lines have no neighbour")


def layer(lines, crs=32632, **columns):
    shapes = [LineString(line) if isinstance(line, list) else line for line in lines]
    return geopandas.GeoDataFrame(columns, geometry=shapes, crs=crs)


def neighbours(lines, crs=32632, **options):
    return {
        tuple(sorted(pair)) for pair in glpart.read_graph(layer(lines, crs), **options).to_networkx().edges
    }


ROAD = [(0, 0), (10, 0), (20, 0)]


@pytest.mark.parametrize(
    ("other", "meets"),
    [
        ([(20, 0), (30, 5)], True),
        ([(10, -5), (10, 0), (10, 5)], True),
        ([(4, 0), (4, 5)], True),
        ([(5, -5), (5, 5)], False),
        ([(4, 0.5), (4, 5)], False),
        ([(0, 0), (0, 0)], True),
        (MultiLineString([[(50, 50), (60, 60)], [(0, 0), (0, 9)]]), True),
    ],
    ids=["end to end", "crossroads", "side street", "bridge", "gap", "no length", "in two pieces"],
)
def test_which_lines_meet(other, meets):
    assert neighbours([ROAD, other]) == ({(0, 1)} if meets else set())


def test_snap_closes_a_gap_but_no_bridge_and_heights_tell_one():
    assert neighbours([ROAD, [(4, 0.5), (4, 5)], [(15, -5), (15, 5)]], snap=0.6) == {(0, 1)}
    crossing = [[(5 * x, -5, z), (5 * x, 0, z), (5 * x, 5, z)] for x, z in ((1, 0.1), (2, 6))]
    assert neighbours([[(0, 0, 0), (5, 0, 0), (10, 0, 0), (20, 0, 0)], *crossing]) == {(0, 1)}


def test_snap_is_in_metres_and_lines_meet_across_the_date_line():
    lines = [[(179.99, 60), (180, 60)], [(-180, 60), (-179.99, 60)], [(-179.9899, 60), (-179.98, 60)]]
    assert neighbours(lines, 4326, snap=5) == {(0, 1)}
    assert neighbours(lines, 4326, snap=6) == {(0, 1), (1, 2)}


def test_random_lines_meet_as_shapely_says():
    rng = np.random.default_rng(0)
    lines = [LineString(corners) for corners in rng.integers(0, 14, (60, 3, 2))]

    def ends_on(one, other):
        return any(other.distance(shapely.Point(one.coords[end])) < 1e-9 for end in (0, -1))

    assert neighbours(lines) == {
        (u, v)
        for (u, one), (v, other) in itertools.combinations(enumerate(lines), 2)
        if set(one.coords) & set(other.coords) or ends_on(one, other) or ends_on(other, one)
    }


@pytest.mark.parametrize("name", ["o.gpkg", "o.geojson", "o.shp"])
def test_the_layer_comes_back_with_its_parts(cli, tmp_path, name):
    chain = [[(x, 0, 7), (x + length, 0, 7)] for x, length in ((0, 30), (30, 10), (40, 10), (50, 10))]
    streets = layer(chain, street=["=High", "007", "Elm", "Oak"])
    streets.to_file(tmp_path / "a.gpkg")
    request = "--weights", "length", "--tolerance", 0
    assert cli("partition", "a.gpkg", "--roots-at", "1,1", "--roots-at", "59,1", *request, "-o", name)[0] == 0
    back = geopandas.read_file(tmp_path / name)
    assert (back.part.tolist(), back.street.tolist()) == ([0, 1, 1, 1], streets.street.tolist())
    assert back.to_crs(32632).geom_equals_exact(streets.geometry, 0.02).all() and back.has_z.all()
    assert cli("verify", "a.gpkg", name, *request)[0] == 0


def test_a_frame_of_lines_works_as_it_is():
    result = glpart.partition(layer([[(x, 0), (x + 1, 0)] for x in range(6)]), 2)
    assert set(result.parts) == {frozenset({0, 1, 2}), frozenset({3, 4, 5})}


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"cell_size": 2}, "is for polygons"),
        ({"contiguity": "queen"}, "is for polygons"),
        ({"divide": "edges"}, "shared out already"),
    ],
)
def test_options_for_other_inputs_are_refused(options, message):
    with pytest.raises(glpart.InputError, match=message):
        glpart.read_graph(layer([ROAD]), **options)
