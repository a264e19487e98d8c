"""What GDAL knows of a file comes before any guess, and a raster is read as GDAL shows it."""

import zipfile

import networkx as nx
import numpy as np
import pytest
import rasterio
from maps import UTM, squares, write_raster
from PIL import Image
from rasterio.enums import ColorInterp
from scipy.io import netcdf_file

import glpart

VALUES = np.arange(1, 13, dtype="int16").reshape(3, 4)
pytestmark = pytest.mark.filterwarnings("ignore:.*(it has no CRS|no .dbf file|no cell is marked)")


def total(graph, weights="value"):
    return glpart.partition(graph, 1, weights=weights).loads[0]


@pytest.mark.parametrize(
    ("name", "driver"),
    [
        ("a.txt", "AAIGrid"),
        ("a.bil", "EHdr"),
        ("a.gpkg", "GPKG"),
        ("a.xyz", "XYZ"),
        ("a", "HFA"),
        ("a.bin", "ENVI"),
    ],
)
def test_a_raster_is_read_whatever_it_is_called(tmp_path, name, driver):
    # These bytes hold no zero, and so could be text.
    assert total(glpart.read_graph(write_raster(tmp_path / name, VALUES + 8224, driver))) == 78 + 12 * 8224


@pytest.mark.parametrize(
    ("name", "driver"), [("a.gml", "GML"), ("a.gmt", "OGR_GMT"), ("a.db", "SQLite"), ("a.jml", "JML")]
)
@pytest.mark.parametrize("is_zipped", [False, True])
def test_a_layer_is_read_in_any_format_of_gdals(tmp_path, name, driver, is_zipped):
    squares(3, 1).to_file(path := tmp_path / name, driver)
    if is_zipped:
        with zipfile.ZipFile(path := tmp_path / "b.zip", "w") as archive:
            archive.writestr("README.txt", "Three plots")
            archive.write(tmp_path / name, f"data/{name}")
    files = set(tmp_path.iterdir())
    assert total(glpart.read_graph(path), "area") == 30_000 and set(tmp_path.iterdir()) == files


def test_rasters_in_an_archive_or_a_geopackage_go_by_name(tmp_path):
    with zipfile.ZipFile(tmp_path / "a.zip", "w") as archive:
        for name, factor in ("people", 1), ("rain", 2):
            archive.write(write_raster(tmp_path / "a.tif", factor * VALUES), f"2020/{name}.tif")
    with pytest.raises(
        glpart.InputError, match="the rasters 'people', 'rain'; name one of them with --layer"
    ):
        glpart.read_graph(tmp_path / "a.zip")
    assert total(glpart.read_graph(tmp_path / "a.zip", layer="rain")) == 156
    squares(3, 1).to_file(path := write_raster(tmp_path / "both.gpkg", VALUES, "GPKG"), layer="plots")
    assert (len(glpart.read_graph(path)), len(glpart.read_graph(path, layer="both"))) == (3, 12)


@pytest.mark.parametrize("name", ["a.vrt", "a.xml", "a.shp", "a.gpkg", "a.zip"])
def test_a_file_that_points_to_another_is_not_followed(tmp_path, write, name):
    squares(3, 1).to_file(other := tmp_path / "other.gpkg")
    inner = f'<OGRVRTLayer name="other"><SrcDataSource>{other}</SrcDataSource></OGRVRTLayer>'
    text = f"<OGRVRTDataSource>{inner}</OGRVRTDataSource>"
    path = write(name, text)
    if name == "a.zip":
        with zipfile.ZipFile(path, "w") as archive:
            archive.writestr("a.vrt", text)
    with pytest.raises(glpart.InputError, match=r"points to other files|binary data"):
        glpart.read_graph(path)


def test_a_netcdf_file_has_variables_and_degrees(tmp_path):
    with netcdf_file(path := tmp_path / "a b.nc", "w") as file:
        for name, units, values in (
            ("lat", "degrees_north", np.arange(60) + 0.5),
            ("lon", "degrees_east", [0.5, 1.5]),
        ):
            file.createDimension(name, len(values))
            axis = file.createVariable(name, "d", (name,))
            axis[:], axis.units = values, units
        for name, value in ("people", 2), ("rain", 3):
            file.createVariable(name, "f", ("lat", "lon"))[:] = value
    with pytest.raises(
        glpart.InputError, match="the variables 'people', 'rain'; name one of them with --layer"
    ):
        glpart.read_graph(path)
    with pytest.warns(UserWarning, match="taken as WGS 84"):
        graph = glpart.read_graph(path, layer="Rain")
    assert total(graph) == 360
    assert total(graph, "area") == pytest.approx(6371e3**2 * np.radians(2) * np.sin(np.radians(60)), rel=3e-3)


def test_a_grid_without_a_crs_gets_a_note(tmp_path):
    with pytest.warns(UserWarning, match="it has no CRS, so its coordinates are taken as metres"):
        glpart.read_graph(write_raster(tmp_path / "a.asc", VALUES, "AAIGrid", crs=None))


@pytest.mark.parametrize("kind", ["uint8", "int16", "float32"])
def test_alpha_of_any_type_is_applied_and_an_earlier_plan_still_opens(cli, write, kind):
    with rasterio.open(write_raster("a.tif", np.array([VALUES, 99 * (VALUES > 4)], kind)), "r+") as file:
        file.colorinterp = ColorInterp.gray, ColorInterp.alpha
    assert total(glpart.read_graph("a.tif")) == 78 - 10
    rows = "".join(f"r{row}c{column},{column // 2}\n" for row in range(3) for column in range(4))
    assert kind == "uint8" or cli("verify", "a.tif", write("old.csv", f"vertex,part\n{rows}"))[0] == 0


def test_a_picture_is_a_raster_if_gdal_can_place_it(cli, write):
    for name in "UP.PNG", "plain.png":
        Image.fromarray(np.uint8(255 * (VALUES > 6))).save(name, "PNG")
    assert cli("partition", "UP.PNG", "-k", 2, "-o", "old.json")[0] == 0
    write("UP.PGW", "9\n0\n0\n-9\n500\n500\n")
    write("plain.png.aux.xml", '<PAMDataset><Metadata><MDI key="by">me</MDI></Metadata></PAMDataset>')
    write_raster("placed.png", np.uint8(255 * (VALUES > 6)), "PNG")
    assert [len(glpart.read_graph(name)) for name in ("UP.PNG", "placed.png", "plain.png")] == [12, 12, 6]
    assert cli("verify", "UP.PNG", "old.json")[0] == 0
    assert (
        "this is an input" in cli("partition", "UP.PNG", "-k", 2, "-o", "UP.PGW", "--output-format", "csv")[2]
    )


def test_a_crs_that_a_geotiff_cannot_hold_is_kept_beside_it(cli, tmp_path):
    write_raster("a.tif", VALUES, crs="+proj=eqearth +lon_0=77 +datum=WGS84")
    write_raster("b.tif", VALUES)
    for name, has_sidecar in ("a.tif", True), ("b.tif", False):
        assert cli("partition", name, "-k", 2, "-o", "parts.tif")[0] == 0
        with rasterio.open(name) as given, rasterio.open("parts.tif") as written:
            assert written.crs == given.crs and (tmp_path / "parts.tif.aux.xml").exists() == has_sidecar


@pytest.mark.parametrize("neighbours", [4, 8])
@pytest.mark.parametrize("west", [-180, 0])
def test_a_raster_of_the_world_has_no_edge(tmp_path, neighbours, west):
    values = np.random.default_rng(0).integers(0, 2, (6, 12), "uint8")
    place = {"crs": "EPSG:4326", "transform": rasterio.Affine(30, 0, west, 0, -10, 30), "nodata": 0}
    graph = glpart.read_graph(write_raster(tmp_path / "a.tif", values, **place), neighbours=neighbours)
    globe = nx.grid_2d_graph(6, 12, periodic=(False, True))
    globe.add_edges_from(
        ((r, c), (r + 1, (c + way) % 12))
        for r, c in list(globe)
        for way in (1, -1)
        if r < 5 and neighbours == 8
    )
    assert graph.edge_count == globe.subgraph(map(tuple, np.argwhere(values))).number_of_edges()


def test_a_shape_across_the_date_line_scores_as_anywhere_else(tmp_path):
    values = np.zeros((4, 36), "uint8")
    values[:, :4] = 1
    place = {"crs": "EPSG:4326", "transform": rasterio.Affine(10, 0, -180, 0, -10, 20), "nodata": 0}
    paths = (write_raster(tmp_path / f"{turn}.tif", np.roll(values, turn, 1), **place) for turn in (0, -2, 9))
    assert np.ptp([glpart.partition(path, 1, objective="polsby_popper").cost for path in paths]) < 1e-7


def test_cells_without_data_in_a_band_that_is_used_are_left_out(cli):
    bands = np.array([VALUES, VALUES])
    bands[0, 0], bands[1, 2, 3] = -1, -1
    write_raster("a.tif", bands, nodata=-1, crs=f"EPSG:{UTM}")
    assert len(glpart.partition("a.tif", 2).unassigned) == 0
    assert glpart.partition("a.tif", 1, weights="value2").unassigned == ("r2c3",)
    both = glpart.partition("a.tif", 1, weights="value", objective="alike", features=["value2"])
    assert (both.loads, len(both.unassigned)) == ((78 - 10 - 12,), 5)
    for name in "b.tif", "b.json", "b.csv":
        code, _, said = cli(
            "partition", "a.tif", "-k", 2, "--weights", "value", "--attach-islands", "-o", name
        )
        assert code == 0 and "unassigned, without data in 'value': 4 vertices" in said and "note" not in said
        assert cli("verify", "a.tif", name, "--weights", "value")[0] == 0
    with pytest.raises(glpart.InputError, match="root 'r0c0' is without data in 'value'"):
        glpart.partition("a.tif", roots=["r0c0"], weights="value")


def test_tables_of_points_with_two_columns_or_a_gap(cli, write):
    assert (
        "a table of points: 3 vertices"
        in cli("partition", write("a.csv", "lon,lat\n5.1,50\n5.2,51\n6,50\n"), "-k", 1)[2]
    )
    assert (
        "a table of points: 4 vertices"
        in cli("partition", write("a.xyz", "0.3 1 5\n7.1 2.7 5\n3 9.2 5\n1.9 0.4 1\n"), "-k", 1)[2]
    )
    assert "an edge list" in cli("partition", write("b.csv", "x,y\n1,2\n2,3\n"), "-k", 1)[2]
    assert "an edge list" in cli("partition", write("b.xyz", "1 2\n2 3\n"), "-k", 1)[2]
    for row in range(3):
        rows = [f"{name},{'?' if at == row else 5 + at / 8},50.{at}" for at, name in enumerate("ABC")]
        code, _, said = cli("partition", write("c.csv", "\n".join(["name,lon,lat", *rows])), "-k", 1)
        assert code == 2 and f"line {row + 2}: '?' is not a number" in said


@pytest.mark.parametrize(
    ("name", "text", "format"),
    [
        ("a.m", "% a case\nfunction mpc = two\nmpc.bus = [\n1 3 0;\n2 1 0;\n];\n", "MATPOWER"),
        ("a.inp", "[TITLE]\nA town\n[JUNCTIONS]\n1 10\n[PIPES]\n1 1 2\n", "EPANET"),
        ("a.tntp", "<NUMBER OF ZONES> 2\n<END OF METADATA>\n1 2 5 ;\n", "TNTP"),
        ("a.tsp", "NAME : two\nNODE_COORD_SECTION\n1 0 0\n2 1 1\nEOF\n", "TSPLIB"),
        ("a.las", "LASF\0\0\1\2", "LAS"),
    ],
)
def test_a_trades_own_format_is_named_with_what_to_make_of_it(write, name, text, format):
    with pytest.raises(glpart.InputError, match=f"this is an? {format} .*; save it as a"):
        glpart.read_graph(write(name, text))
