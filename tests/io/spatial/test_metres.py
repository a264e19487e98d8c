"""Lengths in any coordinate reference system, against pyproj's geodesics."""

import itertools

import geopandas
import networkx as nx
import numpy as np
import pyproj
import pytest
import shapely
from shapely import box

import glpart
from glpart._api import as_graph

pytestmark = pytest.mark.filterwarnings("ignore:.*(no neighbour|overlap)")

GEODESICS = pyproj.Geod(ellps="WGS84")
# Each with a place that it covers: Web Mercator, UTM, feet, equal areas, the pole, grads, and heights.
SYSTEMS = [
    (4326, 10, 60),
    (3857, 10, 60),
    (3857, 10, 0),
    (32633, 15, 45),
    (32633, 35, 45),
    (2263, -74, 40.7),
    (5070, -80, 25.5),
    (3035, -17, 28),
    (6933, 20, 70),
    ("ESRI:54009", 120, 50),
    (3413, -40, 80),
    (4807, 2, 47),
    ("EPSG:2263+5703", -74, 40.7),
]


def frame(shapes, crs=4326):
    return geopandas.GeoDataFrame(geometry=list(shapes), crs=crs)


def borders(layer, tmp_path=None, **options):
    if options:
        layer.to_file(tmp_path / "a.gpkg")
    graph = glpart.read_graph(tmp_path / "a.gpkg", **options) if options else as_graph(layer)
    return {(min(u, v), max(u, v)): own for u, v, own in graph.to_networkx().edges(data="border")}


def geodesic(*ends):
    return pytest.approx(GEODESICS.inv(*ends)[2], rel=0.003)


@pytest.mark.parametrize(("crs", "x", "y"), SYSTEMS)
def test_every_length_is_the_geodesic_one(crs, x, y):
    step = 0.01
    cells = [
        box(x + a * step, y + b * step, x + (a + 1) * step, y + (b + 1) * step)
        for a, b in [(0, 0), (1, 0), (0, 1)]
    ]
    assert borders(frame(cells).to_crs(crs)) == {
        (0, 1): geodesic(x + step, y, x + step, y + step),
        (0, 2): geodesic(x, y + step, x + step, y + step),
    }
    apart = geodesic(x, y, x + step, y + step)
    points = frame(shapely.points([(x, y), (x + step, y + step)])).to_crs(crs)
    assert glpart.partition(points, 2, edge_weights="length").cut == apart
    assert glpart.partition(points, 1, objective="inertia").cost ** 0.5 == apart
    streets = nx.Graph([(0, 1)], crs=str(points.crs))
    nx.set_node_attributes(streets, {v: {"x": own.x, "y": own.y} for v, own in enumerate(points.geometry)})
    assert glpart.partition(streets, 1, objective="inertia").cost ** 0.5 == apart
    isles = frame(
        [cells[0], box(x, y + 2 * step, x + step, y + 3 * step), box(x, y + 3 * step, x + step, y + 4 * step)]
    ).to_crs(crs)
    travel = glpart.partition(
        isles, roots=[0], weights=[0, 1, 0], attach_islands=True, objective="travel", lengths="border"
    )
    assert travel.cost == geodesic(x, y + step, x, y + 2 * step)


def test_a_long_way_follows_the_ground():
    points = frame(shapely.points([(-74, 40.7), (2.3, 48.9)]))
    assert glpart.partition(points, 2, edge_weights="length").cut == geodesic(-74, 40.7, 2.3, 48.9)
    assert borders(frame([box(-180, -9, 180, 0), box(-180, 0, 180, 9)])) == {
        (0, 1): pytest.approx(40_075_017)
    }


@pytest.mark.parametrize("crs", [4326, 3857])
def test_the_date_line_parts_nothing(crs):
    east, west = box(179, 51, 180, 52), box(-180, 51.5, -179, 53)
    assert borders(frame([east, west]).to_crs(crs)) == {(0, 1): geodesic(180, 51.5, 180, 52)}
    split = shapely.MultiPolygon([east, box(-180, 51, -179, 52)])
    across = frame([box(178, 51, 179, 52), split, box(-179, 51, -178, 52)]).to_crs(crs)
    assert (glpart.partition(across, 1, objective="inertia").cost / 2) ** 0.5 == geodesic(
        178.5, 51.5, 180, 51.5
    )


def test_a_system_without_a_unit_counts_in_metres():
    unknown = 'LOCAL_CS["plan",UNIT["unknown",0],AXIS["X",OTHER],AXIS["Y",OTHER]]'
    with pytest.warns(UserWarning, match="no known unit"):
        assert borders(frame([box(0, 0, 2, 1), box(0, 1, 1, 3), box(1, 1, 2, 3)], unknown)) == {
            (0, 1): 1,
            (0, 2): 1,
            (1, 2): 2,
        }


@pytest.mark.parametrize("gap", [2, 6])
def test_houses_across_a_lane_are_neighbours(tmp_path, gap):
    places = [(x * (10 + gap), y * (10 + gap)) for x in range(4) for y in range(4)]
    houses = frame((box(x, y, x + 10, y + 10) for x, y in places), 32632)
    for snap in gap + 0.5, gap + 3.5, gap + 9:
        assert list(borders(houses, tmp_path, snap=snap).values()) == [10] * 24


def test_a_wider_snap_never_loses_a_neighbour(tmp_path):
    rng = np.random.default_rng(0)
    cells = shapely.get_parts(shapely.voronoi_polygons(shapely.multipoints(rng.random((60, 2)) * 100)))
    rough = [
        shapely.Polygon(
            np.array(own.exterior.coords)[:-1] + rng.normal(0, 0.2, (len(own.exterior.coords) - 1, 2))
        )
        for own in shapely.intersection(cells, box(0, 0, 100, 100))
    ]
    found = [set(borders(frame(rough, 32632), tmp_path, snap=snap)) for snap in (0, 0.1, 0.3, 1, 3, 10, 50)]
    assert all(narrow <= wide for narrow, wide in itertools.pairwise(found))
    assert found[0] < found[3]


def test_snap_is_in_metres_at_every_latitude(tmp_path):
    # A gap of 0.0001° is 11 m at the equator, and 3.8 m at 70° north.
    pairs = frame(box(x, y, x + 0.01, y + 0.01) for y in (0, 70) for x in (0, 0.0101))
    assert set(borders(pairs, tmp_path, snap=4)) == {(2, 3)}
    assert set(borders(pairs, tmp_path, snap=12)) == {(0, 1), (2, 3)}
