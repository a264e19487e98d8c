"""Each kind of layer file is read whole, and comes back with nothing changed but its `part`."""

import datetime
import gzip
import json
import sqlite3
import zipfile

import geopandas
import pandas
import pyarrow
import pyogrio
import pytest
import shapely

import glpart

SQUARES = [shapely.box(x, 0, x + 1, 1) for x in range(4)]
DAY, ZONED = datetime.date(2020, 1, 2), "2020-01-02T03:04:05.006+02:00"
COLUMNS = {
    "h3": [617700169958293503, None, -5, 0],
    "small": pyarrow.array([1, None, 3, 4], "int32"),
    "share": [0.1, None, 1e9 + 0.25, -3.0],
    "day": [DAY, None, DAY, DAY],
    "flag": [True, None, False, True],
    "code": ["007", None, "=1+1", "Süd [1]"],
    "geom": ["a", "b", "c", "d"],
}


def save(path, columns, **options):
    table = pyarrow.table({**columns, "shape": shapely.to_wkb(SQUARES)})
    pyogrio.write_arrow(
        table, path, geometry_name="shape", geometry_type="Polygon", crs="EPSG:32633", **options
    )
    return path


def collection(*members):
    features = [
        {"type": "Feature", "geometry": own.__geo_interface__, **more} for own, more in zip(SQUARES, members)
    ]
    return {"features": features, "type": "FeatureCollection"}


def is_path_of_four(path, **options):
    return list(glpart.read_graph(path, **options).to_networkx().edges) == [(0, 1), (1, 2), (2, 3)]


@pytest.mark.parametrize("given", ["gpkg", "shp", "fgb", "parquet"])
@pytest.mark.parametrize("output", ["gpkg", "shp", "geojson"])
def test_the_output_less_its_part_is_the_input(cli, tmp_path, given, output):
    columns = {name: own for name, own in COLUMNS.items() if (given, name) != ("fgb", "day")}
    options = {"gpkg": {"GEOMETRY_NAME": "outline"}, "fgb": {"SPATIAL_INDEX": "NO"}}.get(given)
    if given == "parquet":
        frame = pyarrow.table(columns).to_pandas(types_mapper=pandas.ArrowDtype)
        geopandas.GeoDataFrame(frame, geometry=SQUARES, crs=32633).to_parquet(tmp_path / "a.parquet")
    else:
        save(tmp_path / f"a.{given}", columns, layer_options=options)
    code, _, said = cli("partition", f"a.{given}", "--roots", "0,3", "-o", f"o.{output}")
    assert (code, "warning" in said) == (0, False), said
    meta, table = pyogrio.read_arrow(tmp_path / f"o.{output}")
    assert table.select(range(table.num_columns - 1)).to_pydict() == pyarrow.table(columns).to_pydict() | {
        "part": [0, 0, 1, 1]
    }
    assert shapely.equals(shapely.from_wkb(table.columns[-1].to_numpy()), SQUARES).all()
    assert meta["crs"] == "EPSG:32633"


def test_a_geopackage_keeps_its_row_numbers_times_and_curves(cli, tmp_path):
    arc = (
        "01 0a000000 01000000 01 08000000 03000000"
        + shapely.to_wkb(shapely.LineString([(4, 0.5), (5, 0.5), (4, 0.5)]), hex=True)[18:]
    )
    times = pyarrow.field("time", "string", metadata={"GDAL:OGR:type": "DateTime"})
    table = pyarrow.table(
        {"OBJECTID": [3, 7, 8, 20], "shape": [*shapely.to_wkb(SQUARES[:3]), bytes.fromhex(arc)]}
    )
    table = table.append_column(times, [[ZONED, None, "2020-01-02T03:04:05", "2020-01-02T03:04:05Z"]])
    options = {"geometry_name": "shape", "geometry_type": "Unknown", "layer_options": {"FID": "OBJECTID"}}
    pyogrio.write_arrow(table, tmp_path / "a.gpkg", crs="EPSG:32633", **options)
    assert (
        cli("partition", "a.gpkg", "--id", "OBJECTID", "--roots", "3,20", "--sizes", "3,1", "-o", "o.gpkg")[0]
        == 0
    )
    before, after = (
        sqlite3.connect(tmp_path / f"{name}.gpkg").execute(f"SELECT * FROM {name}").fetchall()
        for name in "ao"
    )
    assert after == [(*row, part) for row, part in zip(before, [0, 0, 0, 1])]


def test_geojson_gains_a_property_and_stays_the_same_text(cli, write, tmp_path):
    own = {
        "day": "2020-01-02",
        "list": [1, [2]],
        "nested": {"part": 1},
        "big": 2**70,
        "part": "old",
        "odd": '"}]',
    }
    members = (
        {"id": 9, "properties": own, "style": 1},
        {"id": "x", "properties": None},
        {"type": "FEATURE"},
        {"id": 1, "properties": {"day": 5}},
    )
    text = json.dumps(collection(*members) | {"licence": "free"}, indent=1).replace('"day": 5', '"day": 5.10')
    assert cli("partition", write("a.json", text), "--roots", "0,3", "-o", "o.geojson")[0] == 0
    expected = json.loads(text)
    for feature, part in zip(expected["features"], [0, 0, 1, 1]):
        old = {
            key.replace("part", "part_old"): value for key, value in (feature.get("properties") or {}).items()
        }
        feature["properties"] = old | {"part": part}
    written = (tmp_path / "o.geojson").read_text()
    assert (json.loads(written), "5.10" in written) == (expected, True)
    said = cli("partition", "a.json", "-k", 2, "-o", "o.gpkg")[2]
    assert "cannot hold the column 'list' as it is: its values become text" in said
    assert pyogrio.read_arrow(tmp_path / "o.gpkg")[1]["big"][0].as_py() == str(2**70)


@pytest.mark.parametrize(
    ("values", "message"),
    [
        ([2**63 - 1] * 4, "would change the column 'a'"),
        (["x" * 300] * 4, "cut the column 'a' short"),
        ([1e30] * 4, "1e+30"),
    ],
)
def test_what_a_shapefile_would_change_is_refused_before_the_solve(cli, tmp_path, values, message):
    save(tmp_path / "a.gpkg", {"a": values})
    code, _, said = cli("partition", "a.gpkg", "-k", 2, "--maximum", 1, "-o", "o.shp")
    assert (code, message in said, list(tmp_path.glob("o.*"))) == (2, True, [])


@pytest.mark.parametrize(
    ("name", "encode", "options"),
    [
        ("a.json", str.encode, {}),
        ("a.txt", str.encode, {}),
        ("a.geojson.gz", lambda text: gzip.compress(text.encode()), {}),
        ("a.geojson", lambda text: text.encode("cp1252"), {"encoding": "cp1252"}),
        ("a.json", lambda text: text.encode("utf-16"), {}),
        ("a.geojson", lambda text: text.encode("utf-16-be"), {}),
        ("a.geojson", lambda text: text.encode("utf-8-sig"), {}),
    ],
)
def test_geojson_in_any_dress(write, name, encode, options):
    text = json.dumps(
        collection(*({"properties": {"name": f"Süd {v}"}} for v in range(4))), ensure_ascii=False
    )
    assert glpart.read_graph(write(name, encode(text)), id="name", **options).vertices[3] == "Süd 3"


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("ending", ["kml", "tab", "mif", "gdb", "gml", "geojsonl", "sqlite"])
def test_other_formats_need_no_option(tmp_path, ending):
    layer = geopandas.GeoDataFrame({"n": range(4)}, geometry=SQUARES, crs=4326)
    driver = {"kml": "KML", "gdb": "OpenFileGDB", "gml": "GML", "sqlite": "SQLite", "geojsonl": "GeoJSONSeq"}
    layer.to_file(path := tmp_path / f"a.{ending}", driver=driver.get(ending, "MapInfo File"))
    assert is_path_of_four(path)


def test_topojson(write):
    arcs = [list(map(list, own.exterior.coords)) for own in SQUARES]
    shapes = {
        "type": "GeometryCollection",
        "geometries": [{"type": "Polygon", "arcs": [[v]]} for v in range(4)],
    }
    with pytest.warns(UserWarning, match="no CRS"):
        assert is_path_of_four(
            write("a.json", json.dumps({"type": "Topology", "objects": {"a": shapes}, "arcs": arcs}))
        )


def test_layers_in_archives(tmp_path):
    save(tmp_path / "tracts.shp", {"n": range(4)})
    for layer in "tracts", "blocks":
        save(tmp_path / "two.gpkg", {"n": range(4)}, layer=layer)
    with zipfile.ZipFile(years := tmp_path / "years.zip", "w") as archive:
        for path in tmp_path.glob("tracts.*"):
            for year in 2010, 2020:
                archive.write(path, f"{year}/{path.name}")
    with pytest.raises(glpart.InputError, match="'2010/tracts', '2020/tracts'; name one"):
        glpart.read_graph(years)
    assert is_path_of_four(years, layer="2010/tracts")
    with zipfile.ZipFile(both := tmp_path / "both.zip", "w") as archive:
        archive.write(tmp_path / "two.gpkg", "two.gpkg")
        archive.writestr("wards.geojson", json.dumps(collection({"type": "odd"}, {}, {}, {})))
    assert is_path_of_four(both, layer="tracts")
    assert is_path_of_four(both, layer="wards")


def test_nothing_is_dropped_from_a_shapefile_in_silence(tmp_path):
    path = save(tmp_path / "a.shp", {"name": ["Süd", "b", "c", "d"]}, encoding="cp1252")
    (tmp_path / "a.cpg").unlink()
    with pytest.warns(UserWarning, match="Windows-1252"):
        assert glpart.read_graph(path, id="name").vertices[0] == "Süd"
    table = bytearray((tmp_path / "a.dbf").read_bytes())
    table[int.from_bytes(table[8:10], "little")] = ord("*")
    (tmp_path / "a.dbf").write_bytes(table)
    with pytest.warns(UserWarning, match="lists 4 features, but only 3"):
        glpart.read_graph(path)
    table[4] = 9
    (tmp_path / "a.dbf").write_bytes(table)
    with pytest.warns(UserWarning, match="lists 9 features"):
        glpart.read_graph(path)


def test_only_an_earlier_result_is_written_over(cli, tmp_path):
    save(tmp_path / "a.shp", {"n": range(4)})
    for name, layer in ("project.gpkg", "roads"), ("roads.gpkg", "roads"):
        before = save(tmp_path / name, {"n": range(4)}, layer=layer).read_bytes()
        assert "destroy the layers 'roads'" in cli("partition", "a.shp", "-k", 2, "-o", name)[2]
        assert (tmp_path / name).read_bytes() == before
    with zipfile.ZipFile(tmp_path / "mine.zip", "w") as archive:
        archive.writestr("notes.txt", "keep")
    assert "destroy the files 'notes.txt'" in cli("partition", "a.shp", "-k", 2, "-o", "mine.zip")[2]
    assert [cli("partition", "a.shp", "-k", 2, "-o", name)[0] for name in ["o.gpkg", "o.zip"] * 2] == [0] * 4


def test_a_local_crs_goes_to_geojson_as_it_is(cli, tmp_path):
    geopandas.GeoDataFrame(geometry=SQUARES, crs='LOCAL_CS["site",UNIT["metre",1]]').to_file(
        tmp_path / "a.gpkg"
    )
    code, _, said = cli("partition", "a.gpkg", "-k", 2, "-o", "o.geojson")
    assert (code, said.count("local CRS")) == (0, 1)
    assert cli("verify", "a.gpkg", "o.geojson")[0] == 0
