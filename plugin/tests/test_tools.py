"""Each tool, headless. Its result is checked with QGIS's own geometry."""

import zipfile
from pathlib import Path

import maps
import numpy as np
import pytest
from maps import loads, parts, rows, run
from osgeo import gdal
from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsFeature,
    QgsProcessingFeatureSourceDefinition,
    QgsProperty,
    QgsRasterRange,
    QgsVectorLayer,
)


def test_districts():
    tracts = maps.tracts()
    found = run("districts", INPUT=tracts, WEIGHT="POP", PARTS=5, TOLERANCE=2, SUMS=["MINORITY"])
    plan, people = found["OUTPUT"], loads(found["OUTPUT"])
    assert sorted(people) == [1, 2, 3, 4, 5]
    assert (maps.are_connected(plan), maps.deviation(people) <= 0.02, found["VALID"]) == (True, True, True)
    assert [{name: row[name] for name in tracts.fields().names()} for row in rows(plan)] == rows(tracts)
    assert {row["part"]: row["POP"] for row in rows(found["TABLE"])} == people
    assert {row["part"]: row["MINORITY"] for row in rows(found["TABLE"])} == loads(plan, "MINORITY")
    for outline in found["OUTLINES"].getFeatures():
        shape = outline.geometry()
        assert shape.isGeosEqual(maps.union(parts(plan)[outline["part"]]))
        assert outline["Polsby_Popper"] == pytest.approx(4 * np.pi * shape.area() / shape.length() ** 2, 1e-3)
    assert found.bar == sorted(found.bar)
    assert found.bar[-1] == 100


def test_districts_with_rules():
    tracts = maps.tracts()
    tracts.dataProvider().addAttributes(maps.layer("None", "HOME:string PIN:integer TIE:string", []).fields())
    tracts.updateFields()
    tracts.dataProvider().changeAttributeValues(
        {1: {6: "x", 7: 3}, 2: {6: "x"}, 100: {8: "t"}, 140: {8: "t"}}
    )
    group = {"GROUP": "MINORITY", "GROUP_ABOVE": 50, "GROUP_PARTS": 1}
    rules = {"APART": "HOME", "FIXED": "PIN", "TOGETHER": "TIE", "KEEP_WHOLE": ["COUNTY"], "MAX_SPLITS": 5}
    second = {"BALANCE": "INCOME", "BALANCE_TOLERANCE": 40}
    plan = run("districts", INPUT=tracts, WEIGHT="POP", PARTS=4, **group, **rules, **second)["OUTPUT"]
    listed, people = rows(plan), loads(plan)
    assert listed[0]["part"] == 3 != listed[1]["part"]
    assert listed[99]["part"] == listed[139]["part"]
    assert any(2 * own > people[name] for name, own in loads(plan, "MINORITY").items())
    assert len({(row["COUNTY"], row["part"]) for row in listed}) - 16 <= 5
    assert maps.deviation(loads(plan, "INCOME")) <= 0.4


def test_several_plans_and_their_comparison():
    found = run("districts", INPUT=maps.tracts(), WEIGHT="POP", PLANS=2, DIFFER=20)
    assert [row["plan"] for row in rows(found["OUTLINES"])] == ["plan1"] * 4 + ["plan2"] * 4
    compared = run(
        "compare", INPUT=found["OUTPUT"], COMPARED=["WARD", "plan1", "plan2"], WEIGHT="POP", TOLERANCE=5
    )
    scores = rows(compared["SCORES"])
    assert [(row["plan"], row["valid"]) for row in scores] == [
        ("WARD", "no"),
        ("plan1", "yes"),
        ("plan2", "yes"),
    ]
    assert scores[1]["differs_from_plan2_pct"] >= 20
    assert scores[0]["largest_deviation_pct"] == pytest.approx(
        100 * maps.deviation(loads(found["OUTPUT"], column="WARD"))
    )
    assert (compared["VALID"], "WARD: Part 'West' has" in compared.log) == (False, True)
    assert len(rows(compared["TABLE"])) == 12


def test_a_check_without_limits_finds_only_what_is_not_connected():
    assert run("compare", INPUT=maps.tracts(), COMPARED=["WARD"], WEIGHT="POP")["VALID"]
    stray = [maps.box(1200, 0), "Stray", 1, 0, 1, "C", "West"]
    found = run("compare", INPUT=maps.tracts(more=[stray]), COMPARED=["WARD"])
    assert (found["VALID"], "'West' is not connected: 'Stray' cannot reach" in found.log) == (False, True)


@pytest.mark.parametrize("aim", range(5))
def test_catchments_with_sites_in_another_crs(aim):
    import processing

    system = QgsCoordinateReferenceSystem("EPSG:4326")
    schools = processing.run(
        "native:reprojectlayer",
        {"INPUT": maps.schools([3000, None, 4500]), "TARGET_CRS": system, "OUTPUT": "memory:"},
    )["OUTPUT"]
    sites = {"SITES": schools, "SITE_NAME": "NAME", "SITE_CAPACITY": "SEATS"}
    found = run("catchments", INPUT=maps.tracts(), WEIGHT="POP", AIM=aim, MAX_DISTANCE=1000, **sites)
    plan = found["OUTPUT"]
    assert (loads(plan)["Ash"] <= 3000, loads(plan)["Cedar"] <= 4500, maps.are_connected(plan)) == (True,) * 3
    for school in maps.schools().getFeatures():
        members = parts(plan)[school["NAME"]]
        assert maps.union(members).contains(school.geometry())
        assert max(own.geometry().centroid().distance(school.geometry()) for own in members) <= 1000
    assert "no capacity, and so no limit: 'Birch'" in found.log


def test_territories_of_points_get_areas():
    customers = maps.layer(
        "Point",
        "SALES:double",
        [[f"Point({37 * at % 1200} {91 * at % 1170})", 0.5 + at % 7] for at in range(300)],
    )
    found = run("catchments", INPUT=customers, WEIGHT="SALES", SITES=maps.schools(), TOLERANCE=3)
    assert maps.deviation(loads(found["OUTPUT"], "SALES")) <= 0.03
    for area in found["OUTLINES"].getFeatures():
        assert area.geometry().contains(maps.union(parts(found["OUTPUT"])[area["part"]]))


def test_streets_by_their_length():
    steps = [(100 * x, 100 * y, *step) for x in range(8) for y in range(8) for step in ((100, 0), (0, 100))]
    streets = maps.layer(
        "LineStringM", "", [[f"LineStringM({x} {y} 0, {x + a} {y + b} 1)"] for x, y, a, b in steps]
    )
    found = run("districts", INPUT=streets, PARTS=4, TOLERANCE=0, MEASURE=1)
    assert [own.geometry().length() for own in found["OUTLINES"].getFeatures()] == [3200] * 4
    assert found["OUTPUT"].wkbType() == streets.wkbType()


def test_regions():
    plan = run("regions", INPUT=maps.tracts(), VALUES=["INCOME"], PARTS=2)["OUTPUT"]
    assert sorted({round(own["INCOME"], -1) for own in members} for members in parts(plan).values()) in (
        [{30}, {70}],
        [{70}, {30}],
    )
    most = run("regions", INPUT=maps.tracts(), VALUES=["INCOME", "MINORITY"], WEIGHT="POP", MINIMUM=1000)[
        "OUTPUT"
    ]
    assert (len(parts(most)), min(loads(most).values()) >= 1000, maps.are_connected(most)) == (11, True, True)


def test_a_field_in_shares_around_starting_points():
    gates = maps.layer("Point", "", [["Point(0 60)"], ["Point(280 200)"], ["Point(100 220)"]])
    found = run("field", INPUT=maps.field(), SHARES="1, 1, 2", SITES=gates, SUMS=["TONNES"])
    (whole,), pieces = maps.field().getFeatures(), [own.geometry() for own in found["OUTLINES"].getFeatures()]
    assert [own.area() / whole.geometry().area() for own in pieces] == pytest.approx([0.25, 0.25, 0.5], 0.011)
    assert all(piece.contains(gate.geometry()) for piece, gate in zip(pieces, gates.getFeatures()))
    assert sum(row["TONNES"] for row in rows(found["TABLE"])) == pytest.approx(42.5)
    assert 9000 < found["OUTPUT"].featureCount() < 12_000


def test_the_cells_of_a_field_share_its_weight():
    plan = run("field", INPUT=maps.field(), PARTS=2, WEIGHT="TONNES", CELL_SIZE=10)["OUTPUT"]
    assert list(loads(plan, "TONNES").values()) == pytest.approx([21.25] * 2, 0.011)


def test_rebalance():
    found = run("rebalance", INPUT=maps.tracts(), START="WARD", WEIGHT="POP", TOLERANCE=2)
    plan = found["OUTPUT"]
    assert (set(parts(plan)), maps.deviation(loads(plan)) <= 0.02) == ({"West", "Mill", "Park", "East"}, True)
    moved = sum(row["POP"] for row in rows(plan) if row["part"] != row["WARD"])
    assert 0 < moved == sum(row["lost"] for row in rows(found["TABLE"])) < 0.2 * sum(loads(plan).values())
    assert rows(run("compare", INPUT=plan, COMPARED=["part"])["OUTPUT"]) == rows(plan)
    again = run("rebalance", INPUT=plan, START="part", WEIGHT="POP", DROP="Mill")["OUTPUT"]
    assert set(parts(again)) == {"West", "Park", "East"}
    assert [row["part_old"] for row in rows(again)] == [row["part"] for row in rows(plan)]


def test_the_selection_and_unsaved_edits_count(project):
    tracts = project.addMapLayer(maps.tracts())
    tracts.startEditing()
    tracts.changeAttributeValue(1, 1, 500)
    tracts.deleteFeature(2)
    (added := QgsFeature(tracts.fields())).setGeometry(tracts.getFeature(1).geometry())
    (shape := added.geometry()).translate(-100, 0)
    added.setGeometry(shape)
    added.setAttributes(["New", 7, 0, 0, "C00", "West"])
    tracts.addFeature(added)
    tracts.selectByExpression("WARD = 'West'")
    chosen = QgsProcessingFeatureSourceDefinition(tracts.id(), True)
    listed = rows(run("districts", INPUT=chosen, WEIGHT="POP", PARTS=2)["OUTPUT"])
    assert (len(listed), listed[0]["POP"], listed[1]["NAME"], listed[-1]["NAME"]) == (36, 500, "T0-2", "New")
    tracts.rollBack()


def test_islands_barriers_and_ferries():
    tracts = maps.tracts(4, more=[[maps.box(900, 0), "Isle", 60, 0, 1, "C", "East"]])
    joined = run("districts", INPUT=tracts, PARTS=2, TOLERANCE=10)
    assert "Bridge: 'T3-0' to 'Isle'" in joined.log
    assert rows(run("districts", INPUT=tracts, PARTS=2, ISLANDS=1)["OUTPUT"])[-1]["part"] is None
    river = maps.layer("LineString", "", [["LineString(-50 200, 450 200)"]])
    ferry = maps.layer("LineString", "", [["LineString(950 50, 600 300, 350 350)"]])
    plan = run("districts", INPUT=tracts, PARTS=2, TOLERANCE=10, ISLANDS=2, BARRIERS=river, LINKS=ferry)[
        "OUTPUT"
    ]
    banks = {frozenset(own["NAME"][-1] for own in members) for members in parts(plan).values()}
    assert banks == {frozenset("01"), frozenset("23e")}


def test_curves_invalid_and_missing_shapes_dates_and_no_crs():
    shapes = [
        "CurvePolygon(CompoundCurve((100 0, 100 100), CircularString(100 100, 50 50, 100 0)))",
        maps.box(100, 0),
        "Polygon((200 0, 300 100, 300 0, 200 100, 200 0))",
        None,
    ]
    from qgis.PyQt.QtCore import QDate

    units = maps.layer(
        "CurvePolygon", "BUILT:date", [[own, QDate(2020, 1, 1 + at // 2)] for at, own in enumerate(shapes)]
    )
    units.setCrs(QgsCoordinateReferenceSystem())
    found = run("districts", INPUT=units, PARTS=3, TOLERANCE=60, APART="BUILT", AIM=2)
    first, second, third, fourth = (row["part"] for row in rows(found["OUTPUT"]))
    assert (first != second, third != fourth) == (True, True)
    assert "Circular" in next(found["OUTPUT"].getFeatures()).geometry().asWkt()
    assert ("has no CRS" in found.log, "have no shape, and have no neighbours: 'id 4'" in found.log) == (
        True,
        True,
    )


def image(found):
    return gdal.Open(found.outputs["OUTPUT"]).ReadAsArray()


def test_rasters(tmp_path):
    people = np.random.default_rng(0).integers(1, 50, (12, 12)).astype("f4") / 10
    people[:2, :3], people[5, 5] = -9999, 77
    halves = np.repeat([[1.5], [9.5]], 6, axis=0).repeat(12, axis=1).astype("f4")
    raster = maps.raster(tmp_path / "in.tif", [people, halves], no_data=-9999)
    raster.dataProvider().setUserNoDataValue(1, [QgsRasterRange(70, 80)])
    is_out = (people < 0) | (people > 70)

    found = run("fieldraster", INPUT=raster, WEIGHT=1, PARTS=3, TOLERANCE=2)
    sums = {part: people[image(found) == part].sum() for part in (1, 2, 3)}
    assert (maps.deviation(sums) <= 0.02, ((image(found) == 0) == is_out).all()) == (True, True)
    assert [row["band_1"] for row in rows(found["TABLE"])] == pytest.approx(list(sums.values()))
    assert found["OUTPUT"].extent() == raster.extent()

    regions = image(run("regionsraster", INPUT=raster, VALUES=[2], PARTS=2))
    assert {(*np.unique(own),) for own in (regions[:6], regions[6:])} == {(1,), (2,)}

    found = run(
        "catchmentsraster", INPUT=raster, WEIGHT=1, SITES=maps.schools(), SITE_NAME="NAME", shown=True
    )
    assert image(found)[[10, 9, 1], [1, 10, 6]].tolist() == [1, 2, 3]
    assert [own.label for own in found["OUTPUT"].renderer().classes()] == ["Ash", "Birch", "Cedar"]


def test_transparent_cells_are_left_out(tmp_path):
    alpha = np.full((4, 4), 255, "u1")
    alpha[0] = 0
    raster = maps.raster(tmp_path / "in.tif", [np.ones((4, 4), "u1"), alpha], alpha=True)
    assert np.bincount(image(run("fieldraster", INPUT=raster, PARTS=2)).ravel()).tolist() == [4, 6, 6]


@pytest.mark.parametrize("ending", ["gpkg", "shp", "geojson"])
def test_a_file_opens_with_its_style(tmp_path, ending):
    path = str(tmp_path / f"plan.{ending}")
    run("rebalance", INPUT=maps.tracts(), START="WARD", WEIGHT="POP", OUTPUT=path)
    renderer = (plan := QgsVectorLayer(path)).renderer()
    colours = {own.value(): own.symbol().color().name() for own in renderer.categories()[:4]}
    assert (renderer.classAttribute(), set(colours), len(set(colours.values()))) == (
        "part",
        set(parts(plan)),
        4,
    )


@pytest.mark.parametrize("count", [4, None])
@pytest.mark.parametrize(
    ("sort", "pins"), [("integer", [2, 3]), ("double", [2, 7]), ("string", ["01", "03"])]
)
def test_fixed_parts_keep_their_names(sort, pins, count):
    cells = [[maps.box(100 * (at % 6), 100 * (at // 6)), at % 5, None] for at in range(36)]
    cells[0][2], cells[-1][2] = pins
    layer = maps.layer("Polygon", f"V:double PIN:{sort}", cells)
    found = rows(run("regions", INPUT=layer, VALUES=["V"], FIXED="PIN", PARTS=count, MINIMUM=9)["OUTPUT"])
    assert ([found[0]["part"], found[-1]["part"]], len({row["part"] for row in found})) == (pins, 4)


@pytest.mark.parametrize("typed", ["parts.csv", "parts.tsv", "PARTS.CSV"])
@pytest.mark.parametrize("given", [str, lambda path: QgsProperty.fromExpression(f"'{path}'")])
def test_a_name_stays_text_in_a_csv_file(tmp_path, typed, given):
    schools = maps.layer("Point", "NAME:string", [["Point(150 150)", "=1+1"], ["Point(950 950)", "Łódź"]])
    found = run(
        "catchments", INPUT=maps.tracts(), SITES=schools, SITE_NAME="NAME", TABLE=given(tmp_path / typed)
    )
    lines = Path(found.outputs["TABLE"]).read_text(encoding="utf-8").splitlines()
    assert [line.partition(",")[0] for line in lines] == ["part", "'=1+1", "Łódź"]


@pytest.mark.parametrize(("name", "formula"), [("parts.ods", b"table:formula="), ("parts.xlsx", b"<f>")])
def test_a_name_stays_text_in_a_workbook(tmp_path, name, formula):
    schools = maps.layer("Point", "NAME:string", [["Point(150 150)", "=1+1"], ["Point(950 950)", "of:=2+2"]])
    run("catchments", INPUT=maps.tracts(), SITES=schools, SITE_NAME="NAME", TABLE=str(tmp_path / name))
    with zipfile.ZipFile(tmp_path / name) as archive:
        content = b"".join(map(archive.read, archive.namelist()))
    assert (b">=1+1<" in content, b"of:=2+2<" in content, formula in content) == (True, True, False)
