"""Polygons that are cut into cells, against Shapely and pyproj."""

import geopandas
import numpy as np
import pyproj
import pytest
import shapely
from shapely import Polygon, affinity, box

import glpart

ROUND = shapely.Point(0, 0).buffer(50) - box(-9.3, -7.1, 11.7, 12.9)
FIELDS = {
    "rectangle": box(0, 0, 60, 60),
    "slanted": affinity.rotate(box(0, 0, 110, 45), 31),
    "with a pond": ROUND,
    "comb": box(0, 0, 90, 50) - box(20.4, 10, 20.9, 50) - box(60.5, 17, 75, 50),
}


def layer(shapes, crs=32632, **columns):
    placed = [affinity.translate(shape, 500_000, 5_000_000) for shape in shapes]
    return geopandas.GeoDataFrame(columns, geometry=placed, crs=32632).to_crs(crs)


@pytest.mark.parametrize("crs", [32632, 4326, 3857])
@pytest.mark.parametrize("shape", FIELDS.values(), ids=FIELDS)
def test_the_outlines_cover_the_field_in_equal_areas(cli, tmp_path, shape, crs):
    field = layer([shape], crs)
    field.to_file(tmp_path / "a.gpkg")
    request = "--cell-size", 2, "--weights", "area"
    assert cli("partition", "a.gpkg", "-k", 3, *request, "--dissolve", "-o", "o.gpkg")[0] == 0
    parts, whole = geopandas.read_file(tmp_path / "o.gpkg"), field.geometry[0]
    outlines = np.asarray(parts.geometry)
    assert set(parts.geom_type) == {"Polygon"} and shapely.coverage_is_valid(outlines)
    assert shapely.union_all(outlines).symmetric_difference(whole).area < 1e-6 * whole.area
    assert parts.to_crs(32632).area.tolist() == pytest.approx([shape.area / 3] * 3, abs=4.1)
    assert parts["area"].tolist() == pytest.approx(parts.to_crs(32632).area.tolist(), rel=0.001)
    assert cli("verify", "a.gpkg", "o.gpkg", *request)[0] == 0


def test_a_square_field_gives_exact_thirds_with_straight_borders(cli, tmp_path):
    layer([FIELDS["rectangle"]]).to_file(tmp_path / "a.gpkg")
    cli("partition", "a.gpkg", "-k", 3, "--cell-size", 2, "--weights", "area", "--dissolve", "-o", "o.gpkg")
    parts = geopandas.read_file(tmp_path / "o.gpkg")
    assert parts.area.tolist() == pytest.approx([1200] * 3)
    assert parts.count_coordinates().max() <= 6


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("name", ["slanted", "with a pond"])
def test_borders_have_few_turns(cli, tmp_path, name, seed):
    layer([FIELDS[name]]).to_file(tmp_path / "a.gpkg")
    request = "-k", 5, "--cell-size", 1, "--weights", "area", "--seed", seed
    cli("partition", "a.gpkg", *request, "--dissolve", "-o", "o.gpkg")
    rim = layer([FIELDS[name]]).geometry[0].boundary
    corners = shapely.points(shapely.get_coordinates(geopandas.read_file(tmp_path / "o.gpkg").geometry))
    assert len(set(corners[shapely.distance(corners, rim) > 1e-6])) <= 20


@pytest.mark.parametrize("contiguity", ["rook", "queen"])
def test_cells_are_neighbours_as_their_shapes_are(contiguity):
    shapes = [FIELDS["comb"], Polygon([(90, 0), (113.5, 8), (90, 43)])]
    graph = glpart.read_graph(layer(shapes), cell_size=7, contiguity=contiguity)
    cells = graph.to_geopandas()
    assert set(cells.geom_type) == {"Polygon"}
    assert cells.area.sum() == pytest.approx(sum(shape.area for shape in shapes))
    assert cells.area.max() == pytest.approx(49)
    pairs = shapely.STRtree(cells.values).query(cells.values, "dwithin", 1e-6).T
    shared = {
        frozenset(cells.index[[u, v]]): cells.iloc[u].buffer(1e-6).intersection(cells.iloc[v].boundary).length
        for u, v in pairs
        if u < v
    }
    borders = {frozenset((u, v)): length for u, v, length in graph.to_networkx().edges(data="border")}
    expected = {pair: own for pair, own in shared.items() if own > 1e-3 or contiguity == "queen"}
    assert borders == pytest.approx(expected, abs=1e-3)


def test_weights_are_shared_by_area_and_other_values_copied(cli, tmp_path):
    shapes = [box(0, 0, 10, 10), Polygon([(10, 0), (31, 0), (10, 10)]), box(0, 10, 10, 17)]
    whole = layer(shapes, people=[1000, 0.7, 0], crop=["=oats", "rye", "007"], year=[1999, 2020, 2021])
    whole.to_file(tmp_path / "a.gpkg")
    request = "--id", "crop", "--cell-size", 3, "--weights", "people", "--tolerance", "10%"
    assert cli("partition", "a.gpkg", "-k", 2, *request, "-o", "o.gpkg")[0] == 0
    cells = geopandas.read_file(tmp_path / "o.gpkg")
    for crop, people, year, area in zip(whole.crop, whole.people, whole.year, whole.area):
        own = cells[cells.crop == crop]
        assert own.people.tolist() == pytest.approx((people * own.area / area).tolist(), abs=1e-6)
        assert set(own.year) == {year} and own.cell.str.startswith(f"{crop}:r").all()
    assert cli("verify", "a.gpkg", "o.gpkg", *request)[0] == 0
    graph = glpart.read_graph(whole, cell_size=3)
    assert glpart.partition(graph, 1, weights="people").loads == (1000.7,)


def test_a_cell_is_a_square_on_the_ground_in_degrees_too():
    cells = glpart.read_graph(layer([box(0, 2e6, 300, 2e6 + 300)], 4326), cell_size=20).to_geopandas()
    areas, rims = np.abs([pyproj.Geod(ellps="WGS84").geometry_area_perimeter(own) for own in cells]).T
    assert (np.median(areas), np.median(rims)) == pytest.approx((400, 80), rel=1e-3)


@pytest.mark.parametrize(
    ("size", "message"),
    [(1e-4, "too many.*Take cells of"), (1e-300, "too many"), (0, "above 0"), (-1, "negative")],
)
def test_cells_that_are_too_small_are_refused(size, message):
    with pytest.raises(glpart.InputError, match=message):
        glpart.read_graph(layer([box(0, 0, 1000, 1000)]), cell_size=size)
