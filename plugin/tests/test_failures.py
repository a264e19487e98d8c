"""Bad input, requests that cannot be met, Cancel, and a QGIS in which glpart cannot run."""

import re
import sys

import maps
import pytest
from maps import RefusedError, run
from qgis.core import QgsProcessingFeatureSourceDefinition, QgsProperty, QgsVectorLayer

ISLE = [maps.box(2000, 0), "Isle", 5, 0, 1, "C", "East"]


def refusal(tool, **parameters):
    with pytest.raises(RefusedError) as caught:
        run(tool, **({"INPUT": maps.tracts()} | parameters))
    log = re.sub(r"/\S+", "PATH", str(caught.value))
    assert not re.search(r"Traceback|--\w|vert(ex|ices)|[a-z]_[a-z]|\broot|graph|extra", log), log
    return log


@pytest.mark.parametrize(
    ("tool", "parameters", "said"),
    [
        (
            "districts",
            {"WEIGHT": "PEOPLE"},
            "“Population, or what else to balance”: “Units, such as tracts” has no 'PEOPLE'",
        ),
        ("districts", {"WEIGHT": "NAME"}, "of feature 'T0-0' is 'T0-0'"),
        ("districts", {"PARTS": 145}, "“Number of districts” = 145, but it must be from 1 to"),
        ("districts", {"PARTS": 140, "WEIGHT": "POP"}, "0 as the “Tolerance (%)”"),
        ("districts", {"MAX_SPLITS": 3}, "“Most splits” needs “Keep whole where possible”"),
        ("districts", {"KEEP_WHOLE": ["WARD"], "MAX_SPLITS": 1, "PARTS": 8}, "Raise “Most splits”"),
        ("districts", {"GROUP": "MINORITY"}, "Fill in “Group's share is above (%)” or"),
        ("districts", {"GROUP": "MINORITY", "GROUP_ABOVE": 50, "WEIGHT": "POP"}, "No plan exists"),
        ("districts", {"WITHIN": "COUNTY"}, "“Stay within” cuts the map into 16 pieces"),
        ("districts", {"TOGETHER": "WARD", "APART": "COUNTY"}, "No plan exists"),
        ("districts", {"BARRIERS": "nowhere.shp"}, "“Barriers” is empty, or cannot be opened"),
        (
            "districts",
            {"OUTPUT": "/no/such/folder/plan.gpkg"},
            "“Districts”: the folder PATH does not",
        ),
        ("regions", {"VALUES": ["INCOME"]}, "Fill in “Number of regions” or “Minimum in each region”"),
        ("regions", {"VALUES": ["INCOME"], "MINIMUM": 200}, "No plan exists"),
        (
            "regions",
            {"VALUES": ["WARD"], "PARTS": 2},
            "The field 'WARD' is 'West', not a finite number, at feature 'T0-0'",
        ),
        ("field", {}, "Fill in “Number of pieces” or “Shares” or “Starting points”"),
        ("field", {"SHARES": "1; 2"}, "“Shares” must be numbers with commas"),
        ("field", {"SHARES": "1, 2", "PARTS": 3}, "The number of pieces is unclear"),
        ("field", {"PARTS": 2, "CELL_SIZE": 0.001}, "cells of 0.001 m would be too many"),
        ("field", {"PARTS": 200, "CELL_SIZE": 500}, "take a smaller “Cell size (metres)”"),
        ("rebalance", {"START": "WARD", "WEIGHT": "POP", "MAX_CHANGE": 1}, "Raise “Most that may move (%)”"),
        (
            "rebalance",
            {"START": "WARD", "DROP": "North"},
            "“Districts to close”: “Present plan” has no district 'North'",
        ),
        ("compare", {"COMPARED": []}, "“Plans” is empty"),
    ],
)
def test_messages_name_the_dialogs_fields(tool, parameters, said):
    assert said in refusal(tool, **parameters)


def test_messages_name_the_features():
    nameless = [maps.box(1200, 0), "T0-0", None, 0, 1, "C", "East"]
    assert "feature 'T0-0 (id 145)' is missing" in refusal(
        "districts", INPUT=maps.tracts(more=[nameless]), WEIGHT="POP"
    )
    log = refusal("districts", INPUT=maps.tracts(more=[ISLE]), ISLANDS=2)
    assert "'Isle'" in log
    assert "“Join them by the shortest bridges” under “Islands”" in log


def test_sites_that_will_not_do():
    log = refusal("catchments", WEIGHT="POP", SITES=maps.schools([1000] * 3), SITE_CAPACITY="SEATS")
    assert "capacities add up to 3000" in log
    assert "Raise “Longest distance (metres)”" in refusal(
        "catchments", SITES=maps.schools(), MAX_DISTANCE=200
    )
    far = maps.layer("Point", "NAME:string", [["Point(50 50)", "Ash"], ["Point(90000 0)", "Far"]])
    assert "“Sites”: the site 'Far' at" in refusal("catchments", SITES=far, SITE_NAME="NAME")


def test_a_layer_of_the_wrong_sort():
    assert "“Field, or other polygons” must be a layer of polygons" in refusal("field", INPUT=maps.schools())
    table = maps.layer("None", "POP:integer", [[None, 1]])
    assert "must be a layer of polygons or lines or points" in refusal("districts", INPUT=table)


def test_an_empty_selection(project):
    chosen = QgsProcessingFeatureSourceDefinition(project.addMapLayer(maps.tracts()).id(), True)
    assert "has no features, or none is selected" in refusal("districts", INPUT=chosen)


def test_no_input_is_overwritten_and_a_failure_leaves_the_old_output(tmp_path):
    path, old = tmp_path / "tracts.gpkg", tmp_path / "old.gpkg"
    maps.save(maps.tracts(), path)
    old.write_bytes(before := path.read_bytes())
    assert "would destroy “Units, such as tracts”" in refusal("districts", INPUT=str(path), OUTPUT=str(path))
    assert "would destroy “Districts”" in refusal("districts", OUTPUT=str(old), TABLE=str(old))
    refusal("districts", WITHIN="COUNTY", OUTPUT=str(old))
    assert old.read_bytes() == before


@pytest.mark.parametrize(("name", "typed"), [("a.gpkg", "a"), ("a.shp", "a.dbf"), ("a.b.gpkg", "a.b")])
def test_no_input_is_overwritten_under_another_name(tmp_path, name, typed):
    run("districts", INPUT=maps.tracts(), OUTPUT=str(path := tmp_path / name))
    for given in str(tmp_path / typed), QgsProperty.fromExpression(f"'{tmp_path / typed}'"):
        assert "would destroy “Units, such as tracts”" in refusal("districts", INPUT=str(path), TABLE=given)


def test_a_geopackage_takes_further_layers(tmp_path):
    maps.save(maps.tracts(), path := tmp_path / "tracts.gpkg")
    outputs = {
        name: f"ogr:dbname='{path}' table=\"{name.lower()}\" (geom)" for name in ("OUTPUT", "OUTLINES")
    }
    run("districts", INPUT=f"{path}|layername=tracts", **outputs)
    layers = [QgsVectorLayer(f"{path}|layername={name}") for name in ("tracts", "output", "outlines")]
    assert [own.featureCount() for own in layers] == [144, 144, 4]


def test_a_result_that_cannot_be_written_is_shown_all_the_same(tmp_path, project):
    (tmp_path / "plan.shp").mkdir()
    (tmp_path / "plan.shp" / "plan.shp").mkdir()
    found = run("districts", shown=True, INPUT=maps.tracts(), OUTPUT=str(tmp_path / "plan.shp"))
    assert "in a temporary layer instead" in found.log
    assert project.mapLayersByName("Districts")[0].featureCount() == 144
    # This format turns down a row without a shape only when it comes.
    run("districts", shown=True, INPUT=maps.tracts(), TABLE=str(tmp_path / "parts.fgb"))
    assert [own.featureCount() for own in project.mapLayersByName("Table of parts")] == [4, 4]
    (tmp_path / "plan.tif").mkdir()
    raster = maps.raster(tmp_path / "in.tif", [[[1, 2], [3, 4]]])
    run("fieldraster", shown=True, INPUT=raster, PARTS=2, OUTPUT=str(tmp_path / "plan.tif"))
    assert len(project.mapLayersByName("Pieces")[0].renderer().classes()) == 2


def test_the_nearest_attempt_is_kept_only_if_that_is_asked_for(project):
    request = {"WEIGHT": "INCOME", "PARTS": 30, "TOLERANCE": 0.00001, "TIME_LIMIT": 1}
    assert "tick “Keep the nearest attempt" in refusal("districts", **request)
    found = run("districts", shown=True, INPUT=maps.tracts(), KEEP_ATTEMPT=True, **request)
    (plan,) = project.mapLayersByName("Districts (misses the request)")
    assert (found["VALID"], maps.are_connected(plan)) == (False, True)


@pytest.mark.parametrize(
    ("tool", "parameters"),
    [
        ("districts", {"WEIGHT": "POP"}),
        ("catchments", {"TOLERANCE": 5}),
        ("regions", {"VALUES": ["INCOME"], "PARTS": 5}),
        ("field", {"PARTS": 3, "CELL_SIZE": 50}),
        ("rebalance", {"START": "WARD", "WEIGHT": "POP"}),
    ],
)
def test_cancel_keeps_the_best_plan_so_far(tool, parameters):
    found = run(
        tool, maps.Log(cancel_at=18), INPUT=maps.tracts(), SITES=maps.schools(), EFFORT=1e9, **parameters
    )
    assert "The best plan so far is valid, and is kept" in found.log
    assert (found["VALID"], maps.are_connected(found["OUTPUT"])) == (True, True)


@pytest.mark.parametrize("tool", ["districts", "compare"])
def test_cancel_before_there_is_a_plan_writes_nothing(tool, tmp_path):
    with pytest.raises(RefusedError, match="Cancelled before there was a plan"):
        run(
            tool,
            maps.Log(cancel_at=0),
            INPUT=maps.tracts(60),
            COMPARED=["WARD"],
            OUTPUT=str(tmp_path / "a.gpkg"),
        )
    assert not list(tmp_path.iterdir())


def test_another_platform_is_told_what_to_do(monkeypatch):
    monkeypatch.setattr("sysconfig.get_platform", lambda: "macosx-14.0-arm64")
    monkeypatch.setattr(sys, "path", [own for own in sys.path if "glpart_qgis" not in own])
    monkeypatch.delitem(sys.modules, "glpart", raising=False)
    with pytest.raises(
        RefusedError,
        match=r"linux-x86_64 and win-amd64, but this is macosx-14\.0-arm64\. To use it here, get the source",
    ):
        run("districts", INPUT=maps.tracts())


def test_a_missing_or_old_library_is_named(monkeypatch):
    monkeypatch.setitem(sys.modules, "shapely", None)
    monkeypatch.setattr("numpy.__version__", "1.24.2")
    with pytest.raises(
        RefusedError, match=r"numpy is 1\.24\.2, and must be 1\.26.*has no shapely.*conda install"
    ):
        run("districts", INPUT=maps.tracts())
