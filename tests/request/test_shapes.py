"""The Polsby–Popper objective, against Shapely's outlines, GerryChain's scores and enumeration."""

import math

import geopandas
import networkx as nx
import numpy as np
import pandas as pd
import pytest
import rasterio
import shapely
import truth

import glpart

PP = "polsby_popper"


def tracts(count, seed=0):
    """With a lake, so that some outlines have holes."""
    seeds = shapely.multipoints(np.random.default_rng(seed).random((count, 2)) * (9000, 5000))
    land = shapely.box(0, 0, 9000, 5000) - shapely.Point(3000, 2500).buffer(200)
    shapes = shapely.intersection(shapely.get_parts(shapely.voronoi_polygons(seeds)), land)
    return geopandas.GeoDataFrame(
        geometry=shapely.transform(shapes, lambda xy: np.add(xy, (495_000, 0))), crs=32632
    )


def mean_inverse(shapes, labels):
    outlines = [shapely.union_all(np.array(shapes)[np.equal(labels, part)]) for part in set(labels)]
    return np.mean([own.length**2 / (4 * math.pi * own.area) for own in outlines])


@pytest.mark.parametrize("crs", [32632, 4326, 3857])
def test_polygons_are_measured_on_the_ground(crs):
    frame = tracts(150)
    result = glpart.partition(frame.to_crs(crs), 5, tolerance="10%", objective=PP)
    assert result.cost == pytest.approx(mean_inverse(frame.geometry, result.labels), rel=1e-3)
    assert result.cost < mean_inverse(frame.geometry, glpart.partition(frame, 5, tolerance="10%").labels)


@pytest.mark.parametrize("seed", range(4))
def test_a_small_map_gets_the_best_of_all_plans(seed):
    frame = tracts(9, seed)
    graph = nx.relabel_nodes(glpart.read_graph(frame).to_networkx(), int)
    plans = [parts for parts in truth.partitions(graph, 2, None) if min(map(len, parts)) >= 3]
    best = min(mean_inverse(frame.geometry, [v in parts[0] for v in range(9)]) for parts in plans)
    assert glpart.partition(frame, 2, minimum=3, objective=PP).cost == pytest.approx(best, rel=1e-3)


def test_gerrychains_graph_has_gerrychains_scores():
    gerrychain = pytest.importorskip("gerrychain")
    graph = gerrychain.Graph.from_geodataframe(tracts(80))
    result = glpart.partition(graph, 4, tolerance="10%", objective={PP: 3, "cut": 1})
    plan = gerrychain.GeographicPartition(graph, dict(result.assignment))
    scores = gerrychain.metrics.polsby_popper(plan).values()
    assert result.costs[PP] == pytest.approx(np.mean([1 / score for score in scores]))
    assert result.cost == pytest.approx(result.costs[PP] ** 0.75 * result.cut**0.25)


def test_a_grid_is_cut_into_squares():
    result = glpart.partition(np.ones((12, 18), bool), 6, objective=PP)
    assert result.cost == pytest.approx(4 / math.pi)


def test_a_raster_with_oblong_cells_is_cut_into_squares_on_the_ground(tmp_path):
    place = {"crs": 32632, "transform": rasterio.Affine(10, 0, 500_000, 0, -40, 9000)}
    with rasterio.open(tmp_path / "a.tif", "w", "GTiff", 16, 8, 1, dtype="uint8", **place) as file:
        file.write(np.ones((8, 16), np.uint8), 1)
    assert glpart.partition(tmp_path / "a.tif", 2, objective=PP).cost == pytest.approx(4 / math.pi, rel=1e-3)


@pytest.mark.parametrize("options", [(), ("--cell-size", 400)])
def test_the_report_the_outlines_and_the_cost_agree(cli, tmp_path, options):
    tracts(3 if options else 60).to_file(tmp_path / "a.gpkg")
    request = "a.gpkg", *options, "-k", 4, "--weights", "area", "--tolerance", "10%"
    code, _, err = cli(
        "partition", *request, "--objective", PP, "--dissolve", "-o", "b.gpkg", "--report", "a.csv"
    )
    assert code == 0, err
    scores, outlines = pd.read_csv(tmp_path / "a.csv")[PP], geopandas.read_file(tmp_path / "b.gpkg")
    assert scores.tolist() == pytest.approx((4 * math.pi * outlines.area / outlines.length**2).tolist(), 1e-3)
    assert f"the mean Polsby-Popper score is {scores.mean():.3f}" in err
    assert f"inverse Polsby-Popper {(1 / scores).mean():.5g}," in err


@pytest.mark.filterwarnings("ignore:.*overlap")
@pytest.mark.parametrize("gap", [1e-7, -0.5])
def test_a_crack_or_an_overlap_between_neighbours_is_no_outline(gap):
    squares = [shapely.box(500_000, 0, 500_050, 100), shapely.box(500_050 + gap, 0, 500_100, 100)]
    frame = geopandas.GeoDataFrame(geometry=squares, crs=32632)
    assert glpart.verify(frame, [0, 0], objective=PP).cost == pytest.approx(4 / math.pi, rel=0.01)


@pytest.mark.filterwarnings("ignore:.*no neighbour")
def test_a_skipped_island_counts_for_nothing_and_an_attached_one_with_its_shore():
    squares = [shapely.box(500_000 + x, 0, 500_100 + x, 100) for x in (0, 100, 300)]
    frame = geopandas.GeoDataFrame(geometry=squares, crs=32632)
    request = {"roots": [0, 1], "maximum": 2, "objective": PP}
    assert glpart.partition(frame, **request, skip_islands=True).cost == pytest.approx(4 / math.pi, 1e-3)
    assert glpart.partition(frame, **request, attach_islands=True).cost == pytest.approx(6 / math.pi, 1e-3)


@pytest.mark.parametrize(
    ("area", "message"), [(None, "area of vertex 1 is missing"), (-2, "which cannot be")]
)
def test_a_bad_area_is_named(area, message):
    graph = nx.Graph([(0, 1, {"shared_perim": 1})])
    graph.add_nodes_from([(0, {"area": 1, "boundary_perim": 3}), (1, {"area": area})])
    with pytest.raises(glpart.InputError, match=message):
        glpart.partition(graph, 2, objective=PP)
