"""Layers that are not as tidy as they look: overlaps, old columns, pieces, copies, heights and crowds."""

import itertools
import json

import geopandas
import networkx as nx
import numpy as np
import pyarrow
import pyogrio
import pytest
import shapely
from maps import UTM, edges, layer, line, squares
from shapely import affinity, box

import glpart
from glpart._io.spatial import overlaps, pairs, polygons
from glpart._io.spatial.pairs import Pairs


def total(graph, weights):
    return sum(glpart.verify(graph, [0] * len(graph), weights=weights).loads)


@pytest.mark.filterwarnings("ignore:.*overlap")
@pytest.mark.parametrize("cell_size", [None, 7])
def test_ground_counts_once_however_polygons_overlap(cell_size):
    rng = np.random.default_rng(0)
    for _ in range(12):
        corners = rng.integers(0, 6, (5, 2)) * 10
        shapes = [*box(*corners.T, *(corners + rng.integers(2, 6, (5, 2)) * 10).T), box(0, 0, 60, 9)]
        shapes.append(shapes[0])
        with pytest.warns(UserWarning, match="no area of their own") if cell_size else np.errstate():
            graph = glpart.read_graph(layer(shapes), cell_size=cell_size)
        assert total(graph, "area") == pytest.approx(shapely.union_all(shapes).area)


def test_a_county_listed_with_its_tracts_has_no_ground_left():
    tracts = [box(0, 0, 10, 10), box(10, 0, 20, 10)]
    assert total(glpart.read_graph(layer([*tracts, shapely.union_all(tracts)])), "area") == 200


def test_the_outlines_of_overlapping_fields_have_the_areas_reported(cli):
    layer([box(0, 0, 90, 60), box(10, 10, 40, 30)]).to_file("a.gpkg")
    request = "--cell-size", 5, "--weights", "area"
    code, _, said = cli("partition", "a.gpkg", *request, "-k", 4, "--dissolve", "-o", "b.gpkg")
    parts = geopandas.read_file("b.gpkg")
    assert code == 0 and "overlap" in said and "measured in square metres" in said
    assert list(parts.area) == pytest.approx(list(parts["load"])) and parts["load"].sum() == 5400
    assert cli("verify", "a.gpkg", "b.gpkg", *request)[0] == 0


def test_a_column_that_the_shapes_contradict_is_named(cli):
    streets = layer([line((0, 0), (700, 0)), line((700, 0), (1000, 0))])
    streets.assign(Length=[5, 5]).to_file("old.gpkg")
    said = cli("partition", "old.gpkg", "-k", 1, "--weights", "length")[2]
    assert "the column 'Length' is used, but the shapes disagree" in said and "measured_length" in said
    assert total(glpart.read_graph("old.gpkg"), "measured_length") == 1000
    streets.assign(Length=[0.7, 0.3]).to_file("km.gpkg")
    said = cli("partition", "km.gpkg", "-k", 1, "--weights", "length")[2]
    assert "the column 'Length', in which 1 is about 1,000 in metres" in said and "warning" not in said


def test_a_column_of_words_is_no_weight_but_still_a_column(cli, tmp_path):
    frame = squares(4, 1, area=["north", "south", "south", "south"])
    assert glpart.partition(frame, 2, minimum=1, within="area").loads in ((1, 3), (3, 1))
    with pytest.warns(UserWarning, match="too few numbers"):
        assert total(glpart.read_graph(frame, cell_size=50), "area") == 40_000
    frame.to_file("a.gpkg")
    assert cli("partition", "a.gpkg", "-k", 2, "--weights", "area", "-o", "a.json")[0] == 0
    assert json.loads((tmp_path / "a.json").read_text())["version"] == 4
    with pytest.raises(glpart.InputError, match="is missing"):
        total(glpart.read_graph(squares(4, 1, area=[1, 1, None, 1])), "area")


def test_only_unequal_cells_get_the_note_on_areas(cli):
    for width, is_noted in (100, False), (93, True):
        layer([box(0, 0, width, 40)]).to_file("a.gpkg")
        assert ("add --weights area" in cli("partition", "a.gpkg", "--cell-size", 10, "-k", 2)[2]) == is_noted


def test_a_part_that_hangs_together_by_a_unit_in_pieces_is_named_as_shapely_sees_it(recwarn):
    rng = np.random.default_rng(4)
    cells, outcomes = np.array([box(x, y, x + 1, y + 1) for x in range(6) for y in range(3)]), set()
    for _ in range(60):
        far = rng.integers(12, 18)
        islet = cells[far]
        shapes = [shapely.MultiPolygon([cells[0], islet]), *np.delete(cells, [0, far])]
        result = glpart.partition(layer(shapes), 3, tolerance=0.4, seed=int(rng.integers(99)))
        members = [shapes[v] for v in result.parts[result.labels[0]] if v]
        patches = shapely.get_parts(shapely.union_all([shapes[0], *members]).buffer(1e-3))
        is_torn = len(patches) > 1 and any(
            own.intersects(patches[shapely.intersects(patches, islet)][0]) for own in members
        )
        said = [str(own.message) for own in recwarn]
        recwarn.clear()
        assert len(said) == is_torn and all(
            f"part {result.labels[0]} is several patches" in own for own in said
        )
        outcomes.add(is_torn)
    assert outcomes == {False, True}


def test_lines_in_pieces_are_named_too_unless_the_pieces_meet():
    def streets(gap):
        middle = shapely.MultiLineString([[(10, 0), (20, 0)], [(20 + gap, 0), (90, 0)]])
        return layer([line((0, 0), (10, 0)), middle, line((90, 0), (99, 0))])

    assert glpart.partition(streets(0), 1).loads == (3,)
    with pytest.warns(UserWarning, match="part 0 is several patches on the ground, joined only by 1"):
        assert glpart.verify(streets(50), [0, 0, 0])


def two_way(count):
    ways = [line((x, 0), (x + 50, 9), (x + 100, 0)) for x in range(0, 100 * count, 100)]
    with pytest.warns(UserWarning, match=f"stores {count} lines more than once"):
        return glpart.read_graph(layer([own for way in ways for own in (way, way.reverse())]))


@pytest.mark.parametrize(
    "options",
    [{}, {"weights": "length"}, {"weights": "length", "tolerance": "least"}, {"together": {0: 1, 2: 1}}],
)
@pytest.mark.parametrize("k", [2, 3])
def test_the_copies_of_a_street_stay_together(options, k):
    result = glpart.partition(graph := two_way(7), k, **options)
    assert (result.labels[::2] == result.labels[1::2]).all() and glpart.verify(graph, result, **options)
    assert total(graph, "length") == pytest.approx(14 * np.hypot(50, 9))


@pytest.mark.parametrize("options", [{"sizes": [3, 3]}, {"roots": [2, 3]}, {"k": 2, "tolerance": 0}])
def test_copies_are_parted_rather_than_a_plan_denied(options):
    with pytest.warns(UserWarning, match="the copies of 1 line are in different parts, such as 2 and 3"):
        assert glpart.partition(two_way(3), **options).loads == (3, 3)


@pytest.mark.filterwarnings("ignore:.*no neighbour")
def test_heights_are_in_the_unit_of_the_crs():
    steps = [
        line((0, 0, 50), (300, 0, 50)),
        line((300, 0, 56), (600, 0, 56)),
        line((600, 0, 66), (900, 0, 66)),
    ]
    for crs in "EPSG:2263+6360", "EPSG:2263":
        shapes = shapely.transform(steps, lambda points: points + np.array([1e6, 2e5, 0]), include_z=True)
        assert edges(glpart.read_graph(geopandas.GeoSeries(shapes, crs=crs))) == {frozenset({0, 1})}


@pytest.mark.parametrize("height", [8, 400])
def test_a_height_of_0_may_stand_for_none(height):
    road = [line((x, 0, z), (x + 9, 0, z)) for x, z in ((0, height), (9, 0), (18, height))]
    with pytest.warns(UserWarning, match="a height of 0 is taken as no height at 2 places"):
        assert glpart.read_graph(layer(road)).edge_count == 2


def test_a_bridge_over_a_road_at_height_0_is_still_a_bridge():
    arms = [line((0, 0, z), (x, y, z)) for x, y, z in ((9, 0, 0), (-9, 0, 0), (0, 9, 6), (0, -9, 6))]
    assert edges(glpart.read_graph(layer(arms))) == {frozenset({0, 1}), frozenset({2, 3})}


@pytest.mark.parametrize("name", ["b.shp", "b.gpkg", "b.geojson"])
@pytest.mark.parametrize(
    "shape",
    [
        "LINESTRING M ({0} 0 7, {1} 0 8)",
        "POINT ZM ({0} 0 1 7)",
        "POINT M ({0} 0 7)",
        "POLYGON M (({0} 0 7, {0} 1 7, {1} 1 8, {1} 0 9, {0} 0 7))",
    ],
)
@pytest.mark.filterwarnings("ignore:Measured")
def test_m_values_are_kept_or_their_loss_is_told(cli, shape, name):
    shapes = shapely.from_wkt([shape.format(x, x + 1) for x in range(2)])
    table = pyarrow.table({"n": [1, 2], "shape": shapely.to_wkb(shapes, flavor="iso", output_dimension=4)})
    pyogrio.write_arrow(table, "a.gpkg", geometry_name="shape", geometry_type="Unknown", crs=f"EPSG:{UTM}")
    code, _, said = cli("partition", "a.gpkg", "-k", 2, "-o", name)
    assert code == 0 and ("warning" in said) == ("M values" in said) == name.endswith("json")
    if not name.endswith("json"):
        again = shapely.from_wkb(pyogrio.read_arrow(name)[1].columns[-1].to_numpy())
        assert (
            shapely.get_coordinates(again, include_m=True) == shapely.get_coordinates(shapes, include_m=True)
        ).all()


def test_one_sort_of_shapes_is_taken_from_a_mixed_layer(cli):
    layer([line((0, 0), (9, 9)), box(0, 0, 9, 9), box(9, 0, 18, 9)], n=[5, 6, 7]).to_file("a.geojson")
    assert "--geometry polygons" in cli("partition", "a.geojson", "-k", 2)[2]
    for name in "b.geojson", "b.gpkg", "b.csv":
        assert cli("partition", "a.geojson", "--geometry", "polygons", "--roots", "2,1", "-o", name)[0] == 0
        assert cli("verify", "a.geojson", name, "--geometry", "polygons")[0] == 0
    assert geopandas.read_file("b.gpkg")[["n", "part"]].to_numpy().tolist() == [[6, 1], [7, 0]]


def test_a_crs_can_be_named_for_any_input_that_lacks_one(write):
    degrees = geopandas.GeoSeries([box(10, 60, 10.01, 60.01)])
    with pytest.warns(UserWarning, match="if they are degrees, add --crs EPSG:4326"):
        glpart.read_graph(degrees)
    assert total(glpart.read_graph(degrees, crs="4326"), "area") == pytest.approx(621_600, rel=1e-3)
    points = glpart.read_graph(write("a.csv", "x,y\n0,0\n1000,0\n"), format="points", crs=2263)
    assert points.to_geopandas().crs == 2263
    with pytest.raises(glpart.InputError, match="no known CRS"):
        glpart.read_graph(degrees, crs="EPSG:1")


def directions(graph):
    """In which the sides of the whole cells run, clockwise from north."""
    cells = graph.to_geopandas()
    side = np.diff(shapely.get_coordinates(cells.iloc[cells.area.argmax()])[:2], axis=0)[0]
    return np.degrees(np.arctan2(*side)) % 90


@pytest.mark.parametrize("lean", [0.5, 3, 20, 88])
@pytest.mark.parametrize("form", ["plain", "traced", "rounded", "notched"])
def test_cells_follow_the_longest_straight_side(lean, form):
    field = shapely.Polygon([(0, 0), (500, 0), (430, 300), (200, 330), (40, 210)])
    if form == "traced":
        noise = np.random.default_rng(0).normal
        field = shapely.Polygon(noise(shapely.get_coordinates(field.segmentize(4))[:-1], 0.15))
    field = {"rounded": field.buffer(15), "notched": field - box(20, -1, 45, 30)}.get(form, field)
    graph = glpart.read_graph(layer([affinity.rotate(field, -lean)]), cell_size=20)
    assert directions(graph) == pytest.approx(lean, abs=0.05 if form == "traced" else 1e-6)


def test_the_direction_can_be_set():
    field = layer([affinity.rotate(box(0, 0, 400, 400), 3)])
    assert len(glpart.read_graph(field, cell_size=20)) == 400
    for given, degrees in (30, 30), (-60, 30), ("120", 30), (0, 0), ("box", 0):
        found = directions(glpart.read_graph(field, cell_size=20, direction=given))
        assert (found + 1) % 90 == pytest.approx(degrees + 1)
    for options in (
        {"direction": 3},
        {"cell_size": 9, "direction": "north"},
        {"cell_size": 9, "direction": np.nan},
    ):
        with pytest.raises(glpart.InputError, match="direction"):
            glpart.read_graph(field, **options)


@pytest.mark.parametrize("output", ["a.json", "a.csv", "a.gpkg", "a.gpkg --dissolve"])
def test_a_plan_for_the_cells_of_an_earlier_release_still_opens(cli, output):
    layer([affinity.rotate(box(0, 0, 200, 160), 3)]).to_file("field.gpkg")
    request, plan = ("--cell-size", 10, "--weights", "area", "--tolerance", "0.5%"), output.split()[0]
    for direction in ("--direction", "box"), ():
        made = cli("partition", "field.gpkg", *request, "-k", 4, *direction, "-o", *output.split())
        code, out, said = cli("verify", "field.gpkg", plan, *request)
        assert code == made[0] == 0 and ("earlier release" in said) == bool(direction)
        assert out == cli("verify", "field.gpkg", plan, *request, *direction)[1]
        assert "moved 0 " in cli("partition", "field.gpkg", *request, "--start", plan)[2]


@pytest.mark.parametrize("objective", ["cut", "inertia"])
def test_terraces_tend_to_stay_together(objective):
    rng, houses, terraces = np.random.default_rng(0), [], []
    for row, column in itertools.product(range(10), range(5)):
        left = 70 * column + rng.uniform(0, 12)
        for house in range(rng.integers(4, 9)):
            houses.append(box(left + 6 * house, 30 * row, left + 6 * (house + 1), 30 * row + 10))
            terraces.append(5 * row + column)
    graph = glpart.read_graph(layer(houses), contiguity="nearest")
    result = glpart.partition(graph, 8, tolerance="8%", objective=objective)
    plain = graph.to_networkx()
    nx.set_node_attributes(plain, dict(enumerate(shapely.get_coordinates(shapely.centroid(houses)))), "pos")
    other = glpart.partition(plain, 8, tolerance="8%", objective=objective)
    splits, otherwise = (len(set(zip(terraces, own.labels))) - 50 for own in (result, other))
    assert splits <= 5 and 2 * splits <= otherwise
    assert result.cut == sum(len(set(result.labels[list(edge)])) - 1 for edge in edges(graph))


def test_pairs_in_batches_are_all_the_pairs(monkeypatch):
    monkeypatch.setattr(pairs, "_PAIRS_AT_ONCE", 300)
    corners = np.random.default_rng(0).random((400, 2))
    boxes = np.r_[np.c_[corners, corners + 0.05], [[0, 0, 1, 1]]]
    batches = list(Pairs(boxes, box(*boxes.T), np.less, 3000, "{}"))
    found = sorted(pair for batch in batches for pair in zip(*batch))
    assert len(batches) > 5 and found == [
        (u, v) for u, v in itertools.combinations(range(401), 2) if box(*boxes[u]).intersects(box(*boxes[v]))
    ]


def test_crowds_are_refused_by_a_count_before_any_work(monkeypatch):
    for module, work in (polygons, "_alongside"), (overlaps.shapely, "intersection"):
        monkeypatch.setattr(module, work, None)
    corners = 20 * np.indices((70, 70)).reshape(2, -1)
    with pytest.raises(glpart.InputError, match=r"within 5 km .* the limit is .* smaller --snap"):
        glpart.read_graph(layer(box(*corners, *corners + 15)), snap=5000)
    with pytest.raises(glpart.InputError, match=r"too many ends of its lines .* smaller --snap"):
        glpart.read_graph(layer(shapely.linestrings(np.stack([corners.T, corners.T + 9], 1))), snap=1e5)
    with pytest.raises(glpart.InputError, match="too many of its polygons overlap"):
        glpart.read_graph(layer(box(*corners / 99, *corners / 99 + 50)), cell_size=9)


def test_a_wide_snap_within_the_limit_is_as_shapely_says():
    corners = 20 * np.indices((9, 9)).reshape(2, -1)
    graph = glpart.read_graph(layer(box(*corners, *corners + 15)), snap=50)
    facing = nx.Graph(
        (u, v)
        for u, v in itertools.combinations(range(81), 2)
        if sorted(abs(corners[:, u] - corners[:, v])) in ([0, 20], [0, 40], [0, 60])
    )
    assert edges(graph) == set(map(frozenset, facing.edges))


def test_streets_keep_the_unit_of_their_graphs_crs(cli, write):
    write("e.csv", "source,target\na,b\nb,c\nc,d\n")
    write("v.csv", "vertex,x,y\n" + "".join(f"{v},{500_000 + 100 * at},0\n" for at, v in enumerate("abcd")))
    files = "e.csv --vertices v.csv --crs EPSG:32633 --divide edges"
    code, _, said = cli("partition", *files.split(), "-k", "1", "--max-distance", "50")
    assert code == 1 and "50 m" in said


def test_a_layer_that_cannot_be_a_plan_is_named(cli, write):
    squares(2, 1, part=[0, 1]).to_file("plan.gpkg")
    code, _, said = cli("verify", write("e.csv", "source,target\na,b\n"), "plan.gpkg")
    assert code == 2 and "plan.gpkg: a map layer can only be a plan for" in said


def test_a_layer_of_stacked_shapes_is_refused_as_a_plan(cli):
    squares(20, 20).to_file("map.gpkg")
    layer([box(-at, 0, 2000, 2000) for at in range(900)], part=range(900)).to_file("plan.gpkg")
    code, _, said = cli("verify", "map.gpkg", "plan.gpkg")
    assert code == 2 and "plan.gpkg: its shapes lie on top of each other" in said


@pytest.mark.filterwarnings("ignore:.*overlap", "ignore:.*several patches")
def test_farms_of_scattered_fields_overlap_as_shapely_says():
    corners = np.random.default_rng(2).uniform(0, 500, (40, 6, 2))
    farms = layer([shapely.union_all(box(*own.T, *own.T + 40)) for own in corners])
    graph, shapes = glpart.read_graph(farms), farms.geometry
    assert edges(graph) == {
        frozenset((u, v)) for u, v in itertools.combinations(range(40), 2) if shapes[u].intersects(shapes[v])
    }
    assert total(graph, "area") == pytest.approx(farms.union_all().area, 1e-4)
