"""Rasters that GDAL writes."""

import geopandas
import numpy as np
import pytest
import rasterio
import rasterio.features
import rasterio.shutil
from PIL import Image

import glpart
from glpart import plot

PLACE = {"crs": "EPSG:32632", "transform": rasterio.Affine(100, 0, 500_000, 0, -100, 5_000_000)}
PEOPLE = np.pad(np.array([[7, 0, 2, 1, 1, 1, 1, 1]] * 4, float), 1, constant_values=np.nan)


def save(path, values, driver="GTiff", **settings):
    with rasterio.open(path, "w", driver, *values.shape[::-1], 1, dtype=values.dtype, **settings) as file:
        file.write(values, 1)
    return path


@pytest.mark.parametrize(
    ("name", "kind", "nodata"),
    [
        ("a.tif", "float32", -99999),
        ("a.tif", "float64", -99999),
        ("a.tif", "float32", np.nan),
        ("a.tif", "float32", None),
        ("a.tif", "uint8", 255),
        ("a.tif", "int16", -1),
        ("a.asc", "int16", -9999),
    ],
)
def test_the_cells_with_data_are_divided_and_keep_their_place(cli, tmp_path, name, kind, nodata):
    values = np.nan_to_num(PEOPLE, nan=np.nan if nodata is None else nodata).astype(kind)
    save(tmp_path / name, values, "GTiff" if name == "a.tif" else "AAIGrid", nodata=nodata, **PLACE)
    request = "--weights", "value", "--tolerance", 0
    roots = "--roots-at", "500150,4999850", "--roots-at", "500850,4999850"
    assert cli("partition", name, *roots, *request, "-o", "o.tif")[0] == 0
    with rasterio.open(tmp_path / "o.tif") as file:
        parts = file.read(1, masked=True)
        assert (file.crs.to_epsg(), file.transform) == (32632, PLACE["transform"])
    assert np.array_equal(parts.mask, np.isnan(PEOPLE))
    assert (parts[1, 1], PEOPLE[parts.filled(0) == 1].sum()) == (1, 28)
    assert cli("verify", name, "o.tif", *request)[0] == 0
    assert "cannot hold the raster's place" in cli("partition", name, "-k", 2, "-o", "o.png")[2]


def test_cells_are_measured_in_metres_and_drawn_in_place(tmp_path):
    place = rasterio.Affine(0.01, 0, 10, 0, -0.01, 60.005)
    graph = glpart.read_graph(
        save(tmp_path / "a.tif", np.ones((1, 2), np.uint8), crs="EPSG:4326", transform=place)
    )
    assert glpart.partition(graph, 1, objective="inertia").cost ** 0.5 == pytest.approx(558, rel=1e-3)
    ax = plot.partition(graph, glpart.partition(graph, roots=["r0c0", "r0c1"]))
    middles = (ax.images[0].get_transform() - ax.transData).transform([(0, 0), (1, 0)])
    assert np.allclose(middles, ax.collections[0].get_offsets())


def test_a_plan_on_another_grid_is_refused(cli, tmp_path):
    save(tmp_path / "a.tif", np.ones((2, 2), np.uint8), **PLACE)
    save(
        tmp_path / "plan.tif",
        np.ones((2, 2), np.uint8),
        crs=PLACE["crs"],
        transform=rasterio.Affine(100, 0, 9, 0, -100, 9),
    )
    assert "lie elsewhere" in cli("verify", "a.tif", "plan.tif")[2]


def test_a_plain_tiff_is_still_a_picture(tmp_path):
    Image.fromarray(np.array([[0, 255, 255]], np.uint8)).save(tmp_path / "a.tif")
    assert list(glpart.read_graph(tmp_path / "a.tif").vertices) == ["r0c1", "r0c2"]


def test_a_ros_maps_alpha_is_not_averaged_in(write, tmp_path):
    pixels = [[(0, 0, 0, 255), (205, 205, 205, 255), (254, 254, 254, 255), (254, 254, 254, 0)]]
    Image.fromarray(np.array(pixels, np.uint8)).save(tmp_path / "a.png")
    settings = "image: a.png\nresolution: 1\norigin: [0, 0, 0]\noccupied_thresh: 0.65\nfree_thresh: 0.196\n"
    with pytest.warns(UserWarning, match="Nav2 since Jazzy. ROS 1 .* find 2"):
        assert list(glpart.read_graph(write("a.yaml", settings)).vertices) == ["r0c2"]


def test_an_array_of_values_is_a_raster(cli, tmp_path):
    for array in PEOPLE, PEOPLE.astype(np.float32), np.ma.masked_invalid(PEOPLE):
        result = glpart.partition(array, 2, weights="value", tolerance=0)
        assert (result.loads, len(result.labels)) == ((28, 28), 32)
    np.save(tmp_path / "a.npy", np.nan_to_num(PEOPLE + 1))
    code, _, summary = cli(
        "partition", "a.npy", "-k", 2, "--weights", "value", "--tolerance", 0, "-o", "o.npy"
    )
    assert code == 0 and "the cells that hold 0 are left out" in summary
    assert (PEOPLE + 1)[np.load(tmp_path / "o.npy") == 0].sum() == 44
    assert len(glpart.read_graph(tmp_path / "a.npy", format="raster")) == 60


@pytest.mark.parametrize(
    ("name", "driver"),
    [
        ("a.nc", "netCDF"),
        ("a.bil", "EHdr"),
        ("a.img", "HFA"),
        ("a.rst", "RST"),
        ("a.sdat", "SAGA"),
        ("a.grd", "GSBG"),
    ],
)
def test_other_formats_keep_their_place_too(cli, tmp_path, name, driver):
    original = save(tmp_path / "a.tif", np.nan_to_num(PEOPLE, nan=-9).astype(np.float32), nodata=-9, **PLACE)
    rasterio.shutil.copy(original, tmp_path / name, driver)
    assert cli("partition", name, "-k", 2, "--weights", "value", "--tolerance", 0, "-o", "o.tif")[0] == 0
    with rasterio.open(tmp_path / "o.tif") as file:
        assert file.transform == PLACE["transform"] and PEOPLE[file.read(1) == 1].sum() == 28


def test_outlines_lie_on_their_cells(cli, tmp_path):
    save(tmp_path / "a.tif", PEOPLE, **PLACE)
    request = "--weights", "value", "--tolerance", 0
    assert cli("partition", "a.tif", "-k", 2, *request, "--dissolve", "-o", "o.gpkg")[0] == 0
    parts = geopandas.read_file(tmp_path / "o.gpkg")
    burnt = rasterio.features.rasterize(
        zip(parts.geometry, parts.part + 1), PEOPLE.shape, transform=PLACE["transform"]
    )
    assert [PEOPLE[burnt == part].sum() for part in (1, 2)] == [28, 28]
    assert (parts.crs.to_epsg(), parts.area.sum(), parts["area"].sum()) == (32632, 320_000, 320_000)
    assert cli("verify", "a.tif", "o.gpkg", *request)[0] == 0
