"""Polygons and points, against Shapely and libpysal, and from a file to a file."""

import itertools
import zipfile

import geopandas
import networkx as nx
import numpy as np
import pandas as pd
import pytest
import shapely
from shapely import Point, Polygon, box

import glpart
from glpart import plot
from glpart._api import as_graph

METRES = "EPSG:32631"


def frame(shapes, crs=METRES, **columns):
    return geopandas.GeoDataFrame(columns, geometry=list(shapes), crs=crs)


def borders(tmp_path, layer, **options):
    layer.to_file(tmp_path / "a.gpkg")
    graph = glpart.read_graph(tmp_path / "a.gpkg", **options).to_networkx()
    return {(min(u, v), max(u, v)): length for u, v, length in graph.edges(data="border")}


def voronoi(n, seed=0):
    points = shapely.multipoints(np.random.default_rng(seed).random((n, 2)) * 1000)
    return shapely.intersection(shapely.get_parts(shapely.voronoi_polygons(points)), box(0, 0, 1000, 1000))


SQUARES = [box(x, y, x + 10, y + 10) for y in (0, 10) for x in (0, 10, 20)]
BRICKS = [box(x + y % 20 / 2, y, x + 10 + y % 20 / 2, y + 10) for y in (0, 10, 20) for x in (0, 10, 20)]
ODD = [
    box(0, 0, 30, 30).difference(box(10, 10, 20, 20)),
    box(10, 10, 20, 20),
    shapely.MultiPolygon([box(30, 0, 40, 5), box(30, 20, 40, 30)]),
    box(40, 5, 50, 20),
]


@pytest.mark.parametrize(
    "shapes", [SQUARES, BRICKS, ODD, voronoi(60)], ids=["squares", "bricks", "odd", "voronoi"]
)
def test_borders_are_those_that_shapely_finds(tmp_path, shapes):
    shared = {
        (u, v): shapes[u].intersection(shapes[v]) for u, v in itertools.combinations(range(len(shapes)), 2)
    }
    rook = {pair: own.length for pair, own in shared.items() if own.length}
    assert borders(tmp_path, frame(shapes)) == pytest.approx(rook)
    assert set(borders(tmp_path, frame(shapes), contiguity="queen")) == {
        pair for pair, own in shared.items() if not own.is_empty
    }


def test_turned_bricks_still_meet(tmp_path):
    turned = frame(BRICKS).rotate(17, origin=(0, 0)).translate(500_000, 4_000_000)
    assert borders(tmp_path, frame(turned)) == pytest.approx(borders(tmp_path, frame(BRICKS)))


@pytest.mark.parametrize("contiguity", ["rook", "queen"])
def test_against_libpysal(tmp_path, contiguity):
    libpysal = pytest.importorskip("libpysal")
    layer = geopandas.read_file(libpysal.examples.get_path("columbus.shp")).set_crs(
        METRES, allow_override=True
    )
    theirs = libpysal.graph.Graph.build_contiguity(layer, rook=contiguity == "rook")
    assert set(borders(tmp_path, layer, contiguity=contiguity)) == {
        (u, v) for u, v in theirs.adjacency.index if u < v
    }


def test_lengths_are_metres_whatever_the_crs(tmp_path):
    # A degree of latitude at the equator is 110,574 m, and EPSG:2263 is in US feet.
    assert borders(tmp_path, frame([box(0, 0, 1, 1), box(1, 0, 2, 1)], "EPSG:4326"))[0, 1] == pytest.approx(
        110_574, rel=1e-4
    )
    assert borders(tmp_path, frame(SQUARES, "EPSG:2263"))[0, 1] == pytest.approx(3.048, rel=1e-4)
    with pytest.warns(UserWarning, match="no CRS"):
        assert glpart.partition(frame(SQUARES[:2], None), 2, edge_weights="border").cut == 10


@pytest.mark.filterwarnings("ignore:.*many of the polygons have no neighbour")
def test_slivers_overlaps_and_broken_shapes(tmp_path):
    shrunk = frame(shapely.buffer(SQUARES, -0.1, join_style="mitre"))
    with pytest.warns(UserWarning, match="--snap"):
        assert borders(tmp_path, shrunk) == {}
    assert set(borders(tmp_path, shrunk, snap=0.5)) == set(borders(tmp_path, frame(SQUARES)))
    with pytest.warns(UserWarning, match="2 pairs of polygons overlap"):
        assert set(borders(tmp_path, frame([box(0, 0, 9, 9), box(8, 1, 20, 8), box(2, 2, 3, 3)]))) == {
            (0, 1),
            (0, 2),
        }
    bow_tie = Polygon([(10, 0), (20, 10), (20, 0), (10, 10)])
    with pytest.warns(UserWarning, match="no shape, and have no neighbours: 2, 3"):
        assert borders(tmp_path, frame([SQUARES[0], bow_tie, None, Polygon(), SQUARES[2]])) == {
            (0, 1): 10,
            (1, 4): 10,
        }


def test_names_layers_and_refusals(tmp_path):
    layer, path = frame(SQUARES[:3], code=["01", "02", "01"], name=list("abc")), tmp_path / "a.gpkg"
    layer.to_file(path, layer="one")
    assert glpart.read_graph(path, id="NAME").vertices == ("a", "b", "c")
    assert glpart.partition(layer.set_index("name"), roots=["a", "c"], sizes=[2, 1]).parts == (
        {"a", "b"},
        {"c"},
    )
    with pytest.raises(glpart.InputError, match="'01' twice, in the rows 1 and 3"):
        glpart.read_graph(path, id="code")
    frame([shapely.LineString([(0, 0), (1, 1)]), SQUARES[0]]).to_file(path, layer="two")
    with pytest.raises(glpart.InputError, match="layers 'one', 'two'; name one of them with --layer"):
        glpart.read_graph(path)
    with pytest.raises(glpart.InputError, match="LineString"):
        glpart.read_graph(path, layer="two")
    with pytest.raises(glpart.InputError, match="contiguity must be"):
        glpart.read_graph(path, layer="one", contiguity="bishop")
    assert glpart.read_graph(path, layer="one").nearest(19.9, 0.1) == 1


def test_bridges_run_between_outlines():
    # The long shape's centre is far from the island, but its shore is the nearest.
    layer = frame([box(0, 0, 100, 1), box(80, 1, 90, 5), box(102, 0, 103, 1)])
    with pytest.warns(UserWarning, match="no neighbour"):
        assert glpart.partition(layer, 1, attach_islands=True).bridges == ((0, 2),)


@pytest.mark.parametrize("name", ["o.gpkg", "o.geojson", "o.shp", "o.zip"])
def test_a_written_layer_keeps_everything(cli, tmp_path, name):
    columns = {"code": ["01", "02", "=3", "é", "5", "6"], "pop": [1, 2, 3, 3, 2, 1], "PART": list("uvwxyz")}
    layer = frame(
        [*SQUARES[:5], shapely.MultiPolygon([SQUARES[5], box(50, 0, 51, 1)])],
        **columns,
        age=pd.array([1, None, 3, 4, 5, 6], "Int64"),
    )
    layer.to_file(tmp_path / "a.shp")
    request = "a.shp", "--id", "code", "--weights", "pop"
    code, _, err = cli("partition", *request, "-k", 2, "-o", name, "--plot", "p.svg")
    assert (code, "keeps it as 'part_old'" in err) == (0, True)
    again = geopandas.read_file(tmp_path / name)
    assert again.crs == layer.crs
    assert again.geom_equals(layer.geometry).all()
    assert [again[own].tolist() for own in ("code", "pop", "part_old")] == list(columns.values())
    assert again["age"].isna().tolist() == layer["age"].isna().tolist()
    assert again.groupby("part")["pop"].sum().tolist() == [6, 6]
    assert cli("verify", *request[:1], name, *request[1:])[0] == 0
    assert cli("verify", "a.shp", name, "--weights", "pop")[0] == 0
    assert cli("partition", *request, "--start", name, "--dissolve", "-o", f"d{name}")[0] == 0
    outlines = geopandas.read_file(tmp_path / f"d{name}")
    assert (outlines["load"].tolist(), outlines.area.sum()) == ([6, 6], layer.area.sum())
    assert cli("verify", "a.shp", f"d{name}", "--weights", "pop")[0] == 0
    assert cli("verify", "a.shp", f"d{name}", "--weights", "pop", "--sizes", "5,7", "--tolerance", 0)[0] == 1


def test_what_would_be_lost_is_refused(cli, tmp_path):
    layer = frame(SQUARES, a_rather_long_name=range(6))
    for own in "one", "two":
        layer.to_file(tmp_path / "both.gpkg", layer=own)
    frame(SQUARES).to_file(tmp_path / "a.shp")
    assert "cut the column" in cli("partition", "both.gpkg", "--layer", "one", "-k", 2, "-o", "o.shp")[2]
    assert "destroy the layers" in cli("partition", "a.shp", "-k", 2, "-o", "both.gpkg")[2]
    assert (
        "this is an input" in cli("partition", "a.shp", "-k", 2, "-o", "a.dbf", "--output-format", "csv")[2]
    )
    with zipfile.ZipFile(tmp_path / "a.zip", "w") as archive:
        for path in tmp_path.glob("a.[sdp]*"):
            archive.write(path, f"folder/{path.name}")
    assert glpart.read_graph(tmp_path / "a.zip").edge_count == 7


def test_polygons_are_drawn_filled_with_their_names_inside():
    layer = frame(ODD[:3])
    result = glpart.partition(layer, 3)
    ax = plot.partition(layer, result)
    assert len(ax.collections[0].get_paths()) == 3
    for text in ax.texts:
        assert ODD[result.roots[int(text.get_text())]].contains(Point(text.xy))


def test_points_are_joined_without_long_edges_yet_connected():
    rng = np.random.default_rng(0)
    places = np.r_[rng.random((40, 2)), rng.random((40, 2)) + 20]
    places[5] = places[6] = places[7]
    graph = as_graph(frame(shapely.points(places))).to_networkx()
    assert nx.is_connected(graph)
    assert sum(length > 5 for *_, length in graph.edges(data="length")) == 1
    assert min(graph.degree[v] for v in (5, 6, 7)) > 2
    for count in 1, 2, 5:
        assert glpart.partition(frame(Point(v, 2 * v) for v in range(count)), count).cut == count - 1


@pytest.mark.parametrize("named", [[], ["--id", "shop"]])
def test_a_table_of_points_comes_back_with_its_parts(cli, write, tmp_path, named):
    rows = ["shop,lat,lon,sales", "=a,50,-1.00,3", "b,50,-1.01,3", "007,50.01,-1.5,2", "d,50,-1.51,4"]
    write("shops.csv", "\n".join(rows))
    request = "--format", "points", "--weights", "sales", *named
    out = cli("partition", "shops.csv", *request, "--roots-at", "-1,50", "--roots-at", "-1.5,50")[1]
    assert out.splitlines() == [
        f"{rows[0]},part",
        f"'{rows[1]},0",
        f"{rows[2]},0",
        f"{rows[3]},1",
        f"{rows[4]},1",
    ]
    cli("partition", "shops.csv", *request, "-k", 2, "-o", "o.gpkg")
    for plan in write("o.csv", out), "o.gpkg":
        assert cli("verify", "shops.csv", plan, *request)[0] == 0
    assert geopandas.read_file(tmp_path / "o.gpkg").crs == "EPSG:4326"
