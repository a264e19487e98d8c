"""Each kind of map with each kind of request, through its files and back into `verify`."""

import json
import sys

import geopandas
import numpy as np
import pandas as pd
import pytest
import rasterio
import shapely

import glpart

pytestmark = pytest.mark.usefixtures("impatient")

X, Y = np.mgrid[:8, :6].reshape(2, -1) * 10.0
VALUES = np.random.default_rng(0).choice([0, 0.1, 1.5, 2, 3], 48)
CORNERS = np.stack([np.c_[X, Y + 10], np.c_[X, Y], np.c_[X + 10, Y]], axis=1)
LAYERS = {
    "streets": (shapely.linestrings(CORNERS), {}),
    "buildings": (shapely.box(X, Y, X + 6, Y + 5), {"contiguity": "nearest"}),
    "fields": (shapely.box(X, Y, X + 10, Y + 10), {"cell_size": 6.5}),
}
REQUESTS = [
    "-k 3",
    "-k 3 --weights MEASURE --tolerance 10% --edge-weights EDGES",
    "--roots-at 2,2 --roots-at 72,52 --shares 1,2 --weights value --objective travel",
    "-k 3 --weights value --tolerance least --objective inertia",
    "-k most --minimum 12 --weights value",
    "-k fewest --maximum 25 --weights value",
    "-k 2 --weights value --tolerance 10% --balance MEASURE:20% --attach-islands",
    "-k 4 --tolerance 30% --within sides.csv --skip-islands",
    "-k 3 --tolerance 10% --fewest-splits sides.csv --fixed some.csv",
    "-k 3 --tolerance 10% --together some.csv",
    "-k 3 --start sides.csv --objective change --max-change 60% --weights value --tolerance 10%",
]


def prepare(kind, folder):
    """Writes the input, and returns it with its options."""
    if kind == "raster":
        path, options, place = folder / "a.tif", {}, rasterio.Affine(10, 0, 0, 0, -10, 60)
        with rasterio.open(path, "w", "GTiff", 8, 6, 1, dtype="float32", crs=32632, transform=place) as file:
            file.write(VALUES.reshape(1, 6, 8))
    else:
        path, (shapes, options) = folder / "a.gpkg", LAYERS[kind]
        geopandas.GeoDataFrame({"value": VALUES}, geometry=shapes, crs=32632).to_file(path)
    graph = glpart.read_graph(path, **options)
    names = list(graph.vertices)
    sides = pd.DataFrame({"vertex": names, "part": np.arange(len(names)) * 2 // len(names)})
    sides.to_csv(folder / "sides.csv", index=False)
    sides.iloc[[0, 9]].to_csv(folder / "some.csv", index=False)
    return path, [word for key, value in options.items() for word in ("--" + key.replace("_", "-"), value)]


@pytest.mark.parametrize("request_", REQUESTS)
@pytest.mark.parametrize("kind", [*LAYERS, "raster"])
def test_what_is_written_passes_verify(cli, tmp_path, kind, request_):
    path, reading = prepare(kind, tmp_path)
    measure, edges = ("length", "length") if kind == "streets" else ("area", "border")
    request_ = request_.replace(" --edge-weights EDGES", "") if kind == "raster" else request_
    request = request_.replace("MEASURE", measure).replace("EDGES", edges).split()
    tables = []
    for output in "o.json", f"o{path.suffix}", "outlines.gpkg --dissolve":
        name, *flags = output.split()
        code, _, errors = cli("partition", path, *reading, *request, "-o", name, *flags, "--report", "r.csv")
        assert code == 0, errors
        stated = [] if name == "o.json" else request
        code, said, errors = cli("verify", path, name, *reading, *stated, "--report", "v.csv")
        assert code == 0, said + errors
        tables += [pd.read_csv(tmp_path / own).drop(columns="root") for own in ("r.csv", "v.csv")]
    assert all(table.equals(tables[0]) for table in tables)
    assert json.loads((tmp_path / "o.json").read_text())["version"] == 3


@pytest.mark.parametrize(
    ("kind", "library", "options"),
    [
        ("raster", "rasterio", ""),
        ("raster", "pyproj", "--dissolve -o o.gpkg"),
        ("raster", "shapely", "--dissolve -o o.gpkg"),
        ("raster", "pyogrio", "--dissolve -o o.gpkg"),
        ("streets", "shapely", ""),
        ("fields", "pyogrio", ""),
        ("fields", "openpyxl", "--report r.xlsx"),
    ],
)
def test_a_missing_library_is_named(cli, monkeypatch, tmp_path, kind, library, options):
    path, reading = prepare(kind, tmp_path)
    monkeypatch.setitem(sys.modules, library, None)
    code, _, errors = cli("partition", path, *reading, "-k", 2, *options.split())
    assert code == 2 and library in errors and "needs glpart's extra" in errors
