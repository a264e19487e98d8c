"""Rivers, railways and walls."""

import itertools

import geopandas
import meshio
import networkx as nx
import numpy as np
import pytest
import rasterio
import shapely
from maps import edges, layer, line, pairs, squares, write_raster

import glpart


def parted(frame, *barriers, **options):
    plain = glpart.read_graph(frame, **options)
    return edges(plain) - edges(glpart.read_graph(frame, barriers=layer(barriers), **options))


@pytest.mark.parametrize(
    "river",
    [
        line((100, 0), (100, 200)),
        line((103, -9), (96, 40), (108, 90), (93, 160), (101, 209)),
        line((130, -1), (130, 201)),
        shapely.box(95, -5, 108, 205),
    ],
)
@pytest.mark.parametrize("contiguity", ["rook", "queen"])
def test_a_river_parts_its_banks_and_nothing_else(river, contiguity):
    across = pairs("a0 b0", "a1 b1") | (pairs("a0 b1", "a1 b0") if contiguity == "queen" else set())
    assert parted(squares(3, 2), river, id="name", contiguity=contiguity) == across


def test_a_border_that_is_only_partly_covered_or_crossed_still_joins():
    assert parted(squares(2, 2), line((100, 0), (100, 150)), id="name") == pairs("a0 b0")
    assert parted(squares(3, 1), line((-5, 20), (305, 20)), id="name") == set()


def test_a_row_that_is_cut_in_halves_stays_on_one_bank():
    assert parted(squares(3, 2), line((150, -1), (150, 201)), id="name") == pairs("b0 c0", "b1 c1")


def test_random_rivers_leave_each_polygon_on_the_bank_that_has_most_of_it():
    rng, frame = np.random.default_rng(0), shapely.box(0, 0, 1000, 1000)
    for _ in range(8):
        cells = shapely.get_parts(shapely.voronoi_polygons(shapely.multipoints(rng.random((60, 2)) * 1000)))
        cells = shapely.intersection(cells, frame)
        ends = (rng.uniform(200, 800), -10), (rng.uniform(200, 800), 1010)
        west = shapely.Polygon([*ends, (-10, 1010), (-10, -10)])
        is_west = shapely.area(cells & west) > shapely.area(cells) / 2
        bodies = np.where(is_west, cells & west, cells - west)
        expected = {
            frozenset((u, v))
            for u, v in edges(glpart.read_graph(layer(cells)))
            if is_west[u] != is_west[v] or bodies[u].distance(bodies[v]) > 1e-6
        }
        assert parted(layer(cells), line(*ends)) == expected != set()


def test_points_and_buildings_are_parted_where_the_line_between_them_is_crossed():
    rng = np.random.default_rng(1)
    points, wall = shapely.points(rng.random((150, 2)) * 1000), line((100, 100), (600, 400), (300, 900))
    houses = shapely.buffer(points, 0.01, cap_style="square")
    for shapes, options in (points, {}), (houses, {"contiguity": "nearest"}):
        every = edges(glpart.read_graph(layer(shapes), **options))
        crossed = {pair for pair in every if shapely.shortest_line(*shapes[list(pair)]).intersects(wall)}
        assert parted(layer(shapes), wall, **options) == crossed != set()


def test_a_street_goes_with_the_bank_that_has_most_of_it():
    streets = layer([line((x, 0), (x + 100, 0)) for x in range(0, 400, 100)])
    assert parted(streets, line((120, -9), (120, 9))) == {frozenset({0, 1})}
    assert parted(streets, line((200, -9), (200, 9))) == {frozenset({1, 2})}


def test_a_link_is_a_bridge_and_the_far_bank_is_no_island():
    frame = layer([*(shapely.box(x, 0, x + 100, 100) for x in (0, 100, 200)), shapely.box(0, 300, 50, 350)])
    river = layer([line((200, -9), (200, 109))])
    result = glpart.partition(glpart.read_graph(frame, barriers=river), 2, minimum=1, attach_islands=True)
    assert result.bridges == ((0, 3),) and frozenset({2}) in result.parts
    assert frozenset({1, 2}) in edges(glpart.read_graph(frame, barriers=river, link=[(1, 2)]))


def test_a_layer_in_another_crs_is_brought_onto_the_map(cli):
    squares(2, 3).to_file("map.gpkg")
    layer([line((100, -50), (100, 350))]).to_crs(4326).to_file("water.gpkg", layer="rivers")
    layer([shapely.Point(0, 0)]).to_file("water.gpkg", layer="wells")
    request = "partition", "map.gpkg", "-k", 2, "--barriers", "water.gpkg"
    assert "'rivers', 'wells'; name one of them with --barriers-layer" in cli(*request)[2]
    assert "a barrier is a line or a polygon" in cli(*request, "--barriers-layer", "wells")[2]
    code, out, said = cli(*request, "--barriers-layer", "rivers", "--plot", "map.html")
    assert code == 0 and "barriers part 3 pairs" in said
    assert [len(list(run)) for _, run in itertools.groupby(row[-1] for row in out.split()[1:])] == [3, 3]


def test_a_rasters_cells_in_a_lake_are_left_out_and_the_rest_keep_their_values(cli):
    write_raster("people.tif", np.arange(1, 21, dtype="int16").reshape(4, 5))
    layer([shapely.box(90, 90, 310, 310), line((400, 0), (400, 300))]).to_file("water.gpkg")
    graph = glpart.read_graph("people.tif", barriers="water.gpkg")
    assert len(graph) == 16 and graph.edge_count == 31 - 12 - 3
    assert glpart.partition(graph, 1, weights="value").loads == (210 - 7 - 8 - 12 - 13,)
    request = "people.tif", "--barriers", "water.gpkg", "--weights", "area"
    assert cli("partition", *request, "-k", 2, "-o", "parts.tif")[0] == 0
    with rasterio.open("parts.tif") as file:
        assert np.argwhere(file.read(1) == 0).tolist() == [[1, 1], [1, 2], [2, 1], [2, 2]]
    assert cli("verify", request[0], "parts.tif", *request[1:])[0] == 0
    assert "lies in a barrier" in cli("partition", *request, "--roots", "r1c1,r0c0")[2]


def test_a_wall_through_the_middles_of_cells_isolates_none():
    graph = glpart.read_graph(np.ones((3, 5), bool), barriers=line((2, -1), (2, 3)))
    assert sorted(map(len, nx.connected_components(graph.to_networkx()))) == [6, 9]


def test_a_field_loses_the_exact_area_of_its_pond(cli):
    layer([shapely.box(0, 0, 200, 100)], CROP=[70]).to_file("field.gpkg")
    pond = shapely.Point(60, 50).buffer(23)
    layer([pond, line((152, -1), (152, 101))]).to_file("water.gpkg")
    request = "field.gpkg", "--cell-size", 10, "--barriers", "water.gpkg", "--minimum", 0, "-k", 2
    assert cli("partition", *request, "--weights", "CROP", "--dissolve", "-o", "parts.gpkg")[0] == 0
    parts = geopandas.read_file("parts.gpkg")
    assert sorted(parts.area) == pytest.approx([5000, 15000 - pond.area]) == sorted(parts["area"])
    assert parts["load"].sum() == pytest.approx(70)


def test_a_meshs_covered_cells_stay_in_its_file_without_a_part(cli):
    points = [(x, y, 0.0) for x in range(6) for y in (0, 1)]
    meshio.Mesh(points, [("quad", [(at, at + 2, at + 3, at + 1) for at in range(0, 10, 2)])]).write("a.vtu")
    geopandas.GeoSeries([shapely.box(2.2, -1, 2.8, 2)], crs=3857).to_file("hole.gpkg")
    code, _, said = cli("partition", "a.vtu", "--barriers", "hole.gpkg", "--roots", "0,4", "-o", "b.vtu")
    assert code == 0 and "unassigned, in a barrier: 1 vertex" in said
    assert meshio.read("b.vtu").cell_data["part"][0].tolist() == [0, 0, -1, 1, 1]


def test_what_a_barrier_cannot_do_is_said():
    with pytest.warns(UserWarning, match="no barrier lies on the map"):
        assert parted(squares(2, 1), line((9000, 0), (9000, 99))) == set()
    with pytest.warns(UserWarning, match="wholly in or on a barrier, and so have no neighbours: 'b0'"):
        assert parted(squares(3, 1), shapely.box(99, -1, 201, 101), id="name") == pairs("a0 b0", "b0 c0")
    with pytest.raises(glpart.InputError, match="the graph has no coordinates"):
        glpart.read_graph(nx.path_graph(3), barriers=line((0, 0), (1, 1)))
    with pytest.raises(glpart.InputError, match="all of it lies in the barriers"):
        glpart.read_graph(np.ones((2, 2), bool), barriers=shapely.box(-1, -1, 2, 2))


@pytest.mark.parametrize("west", [-180, 0])
@pytest.mark.parametrize("longitude", [-61, 0, 179, 180])
def test_a_barrier_parts_a_raster_of_the_world_at_any_longitude(tmp_path, west, longitude):
    place = {"crs": "EPSG:4326", "transform": rasterio.Affine(30, 0, west, 0, -10, 10)}
    path = write_raster(tmp_path / "a.tif", np.ones((1, 12), "uint8"), **place)
    lost = edges(glpart.read_graph(path)) - edges(
        glpart.read_graph(path, barriers=line((longitude, -9), (longitude, 19)))
    )
    east = round((longitude - west) / 30)
    assert lost == pairs(f"r0c{(east - 1) % 12} r0c{east % 12}")


def test_a_barrier_hides_no_missing_weight_of_a_mesh(write):
    points = [(x, y, 0.0) for x in range(6) for y in (0, 1)]
    path = write("a.vtu", "")
    meshio.Mesh(points, [("quad", [(at, at + 2, at + 3, at + 1) for at in range(0, 10, 2)])]).write(path)
    table = write("w.csv", "vertex,w,dry\n0,1,1\n1,,0.5\n2,1,\n3,1,2\n4,1,2\n")
    graph = glpart.read_graph(path, vertices=table, barriers=shapely.box(2.2, -1, 2.8, 2))
    with pytest.raises(glpart.InputError, match="the weight of vertex 1 is missing"):
        glpart.partition(graph, roots=[0, 4], weights="w", maximum=5)
    assert glpart.partition(graph, roots=[0, 4], weights="dry", maximum=5).loads == (1.5, 4)


@pytest.mark.filterwarnings("ignore::rasterio.errors.NotGeoreferencedWarning")
def test_a_raster_without_a_georeference_stays_in_pixels(cli):
    write_raster("a.tif", np.arange(16, dtype="u1").reshape(4, 4), crs=None, transform=None, nodata=99)
    geopandas.GeoSeries([shapely.box(0, 0, 1, 1)], crs=3857).to_file("hole.gpkg")
    code, _, said = cli("partition", "a.tif", "--barriers", "hole.gpkg", "-k", "3", "--weights", "area")
    assert code == 0 and "cover 1 cell" in said and "measured in pixels" in said


def test_no_sliver_on_a_ponds_shore_is_stranded():
    field, pond = shapely.box(0, 0, 1000, 100), shapely.Polygon([(40, 60), (60.0005, 40), (30, 30)])
    with_pond = glpart.read_graph(layer([field]), cell_size=10, barriers=layer([pond]))
    with_hole = glpart.read_graph(layer([field - pond]), cell_size=10)
    assert edges(with_pond) == edges(with_hole) and nx.is_connected(with_pond.to_networkx())
    pond = shapely.box(50.0005, 20.0005, 79.9995, 69.9995)
    with_pond = glpart.read_graph(layer([field]), cell_size=10, barriers=layer([pond]))
    assert edges(with_pond) == edges(glpart.read_graph(layer([field - pond]), cell_size=10))


def test_detached_cells_are_not_joined_across_a_river_that_was_cut_out():
    field, river = layer([shapely.box(0, 0, 100, 40)]), layer([shapely.box(43, -5, 56, 45)])
    graph = glpart.read_graph(field, cell_size=10, contiguity="nearest", barriers=river)
    assert sorted(map(len, nx.connected_components(graph.to_networkx()))) == [20, 20]


def test_a_polygon_parts_cells_that_were_cut_without_it():
    cells = glpart.read_graph(layer([shapely.box(0, 0, 100, 40)]), cell_size=10)
    graph = glpart.read_graph(cells, barriers=layer([shapely.box(41, -5, 43, 45)]))
    assert sorted(map(len, nx.connected_components(graph.to_networkx()))) == [16, 24]


def test_a_barrier_on_the_map_that_is_near_no_edge_parts_nothing():
    frame = layer([shapely.box(at + x, at, at + x + 9, at + 9) for at in (0, 500) for x in (0, 9)])
    assert not parted(frame, line((200, 0), (200, 300)), shapely.box(300, 300, 320, 320))


@pytest.mark.filterwarnings("ignore:these lie wholly")
def test_random_lakes_with_fine_shores_leave_each_polygon_its_largest_dry_piece():
    rng, frame = np.random.default_rng(3), squares(6, 6)
    for _ in range(8):
        middles = shapely.points(rng.uniform(0, 600, (3, 2)))
        lakes = layer(shapely.buffer(middles, rng.uniform(40, 170, 3), quad_segs=60))
        rests = [shapely.get_parts(own) for own in frame.difference(lakes.union_all())]
        bodies = [own[shapely.area(own).argmax()] for own in rests]
        plain = edges(glpart.read_graph(frame))
        left = {edge for edge in plain if bodies[min(edge)].intersects(bodies[max(edge)])}
        assert edges(glpart.read_graph(frame, barriers=lakes)) == left != plain


def test_a_polygon_in_pieces_keeps_those_that_a_lake_spares():
    both = shapely.MultiPolygon([shapely.box(100, 0, 200, 100), shapely.box(100, 300, 200, 400)])
    frame = layer([both, shapely.box(0, 0, 100, 100), shapely.box(0, 300, 100, 400)])
    with pytest.warns(UserWarning, match="wholly in or on a barrier.*: 2"):
        assert parted(frame, shapely.box(-20, 250, 250, 450)) == {frozenset((0, 2))}


def test_dense_barriers_are_refused_by_a_count_before_any_is_merged(monkeypatch):
    monkeypatch.setattr(shapely, "union_all", None)
    sticks = shapely.linestrings(np.random.default_rng(0).uniform(0, 300, (3000, 2, 2)))
    with pytest.raises(glpart.InputError, match=r"too dense: they meet each other in .* the limit is"):
        glpart.read_graph(squares(3, 3), barriers=layer(sticks))
    monkeypatch.undo()
    rails = [line((0, y), (6000, y)) for y in np.linspace(1, 5999, 9000)]
    with pytest.raises(glpart.InputError, match="too dense: they meet the map's shapes in"):
        glpart.read_graph(squares(60, 60), barriers=layer(rails))
