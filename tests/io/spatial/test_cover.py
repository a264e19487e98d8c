"""An area for each part of points, lines or buildings."""

import geopandas
import numpy as np
import pandas as pd
import pytest
import shapely
from maps import layer, line
from scipy import spatial

RNG = np.random.default_rng(0)
LATTICE = np.mgrid[:7, :6].reshape(2, -1).T * 100.0
CROSSINGS = LATTICE + RNG.uniform(-30, 30, LATTICE.shape)
MAPS = {
    "points": layer(shapely.points(RNG.random((80, 2)) * 600)),
    "lattice": layer(shapely.points(LATTICE)),
    "row": layer(shapely.points([(50 * at, 0) for at in range(6)])),
    "streets": layer(
        shapely.linestrings(CROSSINGS[np.array(sorted(spatial.KDTree(LATTICE).query_pairs(101)))])
    ),
    "terraces": layer(
        [shapely.box(x, y, x + 20, y + 8 + x % 7) for x in range(0, 200, 20) for y in (0, 30, 90)]
    ),
}
TOWN = shapely.box(-100, -100, 800, 700) - shapely.box(700, 600, 750, 650)


@pytest.mark.parametrize("has_layer", [False, True])
@pytest.mark.parametrize("crs", [32633, 4326])
@pytest.mark.parametrize("name", MAPS)
def test_the_areas_fill_the_ground_once_and_hold_their_own(cli, name, crs, has_layer):
    MAPS[name].to_crs(crs).to_file("a.gpkg")
    layer([TOWN]).to_crs(3857).to_file("town.gpkg")
    request = "a.gpkg", *["--contiguity", "nearest"] * (name == "terraces")
    assert cli("partition", *request, "-k", 3, "-o", "a.csv")[0] == 0
    code, _, err = cli(
        "partition", *request, "-k", 3, "-o", "b.gpkg", "--dissolve", "--cover", *["town.gpkg"] * has_layer
    )
    assert (code, "warning" in err) == (0, False), err
    written = geopandas.read_file("b.gpkg")
    areas, parts = written.to_crs(32633).geometry.to_numpy(), pd.read_csv("a.csv")["part"].to_numpy()
    whole = shapely.union_all(areas)
    assert written.is_valid.all() and shapely.area(areas).sum() == pytest.approx(whole.area, 1e-4)
    assert written["cover"].tolist() == pytest.approx(shapely.area(areas), 2e-3)
    assert whole.area == pytest.approx(TOWN.area, 1e-4) if has_layer else whole.area < TOWN.area
    assert shapely.covers(shapely.buffer(areas, 0.05)[parts], MAPS[name].geometry.to_numpy()).all()
    assert cli("verify", *request, "b.gpkg")[1] == cli("verify", *request, "a.csv")[1]


def test_ground_goes_to_the_nearest_customer_in_metres(cli):
    rng = np.random.default_rng(1)
    places = rng.random((40, 2)) * (0.04, 0.02) + (10, 60)
    pd.DataFrame(places, columns=["lon", "lat"]).to_csv("a.csv", index=False)
    assert cli("partition", "a.csv", "-k", 4, "-o", "parts.csv")[0] == 0
    assert cli("partition", "a.csv", "-k", 4, "--cover", "--dissolve", "-o", "a.geojson")[0] == 0
    areas, parts = (
        geopandas.read_file("a.geojson").geometry.to_numpy(),
        pd.read_csv("parts.csv")["part"].to_numpy(),
    )
    probes = rng.random((2000, 2)) * (0.04, 0.02) + (10, 60)
    probes = probes[shapely.contains_xy(shapely.union_all(areas), *probes.T)]
    nearest = spatial.KDTree(places * (0.5, 1)).query(probes * (0.5, 1))[1]
    assert len(probes) > 1400 and shapely.contains_xy(areas[parts[nearest]], *probes.T).mean() > 0.998


def test_a_street_network_gets_areas_and_reads_them_back(cli):
    ends = np.array(sorted(spatial.KDTree(LATTICE).query_pairs(101)))
    pd.DataFrame(ends, columns=["from", "to"]).to_csv("streets.csv", index=False)
    pd.DataFrame(CROSSINGS, columns=["x", "y"]).to_csv("crossings.csv", index_label="id")
    for divide in "edges", "vertices":
        request = "streets.csv", "--vertices", "crossings.csv", "--divide", divide
        assert (
            cli("partition", *request, "-k", 3, "--alternatives", 2, "--dissolve", "--cover", "-o", "a.gpkg")[
                0
            ]
            == 0
        )
        assert cli("verify", *request, "a.gpkg", "--part-column", "plan2")[0] == 0


def test_what_no_area_can_hold_is_said(cli):
    layer(shapely.points([(0, 0), (0, 0), (50, 0), (900, 0)])).to_file("a.gpkg")
    layer([TOWN]).to_file("town.gpkg")
    code, _, err = cli("partition", "a.gpkg", "-k", 4, "--dissolve", "--cover", "town.gpkg", "-o", "b.gpkg")
    assert (code, "1 point (3) lies outside" in err, "1 point (1) lies in another part's area" in err) == (
        0,
        True,
        True,
    )
    assert geopandas.read_file("b.gpkg").area.sum() == pytest.approx(TOWN.area)


@pytest.mark.parametrize(
    ("ground", "message"),
    [
        (line((0, 0), (9, 9)), "needs a layer of polygons"),
        (shapely.box(9000, 0, 9100, 100), "none of the map lies in"),
    ],
)
def test_a_layer_that_cannot_be_covered_is_refused(cli, ground, message):
    MAPS["points"].to_file("a.gpkg")
    layer([ground]).to_file("town.gpkg")
    code, _, err = cli("partition", "a.gpkg", "-k", 2, "--dissolve", "--cover", "town.gpkg", "-o", "b.gpkg")
    assert (code, message in err) == (2, True)
    assert "add --cover" in cli("partition", "a.gpkg", "-k", 2, "--dissolve", "-o", "b.gpkg")[2]
