"""Outputs in the client's words: units, names, numbers from 1, workbooks and KML."""

import html
import xml.etree.ElementTree as ET

import geopandas
import networkx as nx
import numpy as np
import openpyxl
import pandas as pd
import pytest
import shapely
from maps import layer, line, squares

import glpart
from glpart import plot
from glpart._words.figures import amount

STREETS = ["Mill Lane", "Mill Lane", "=HYPERLINK(1)", "<b>$[name]</b> & Co", None, "Łąkowa"]


@pytest.fixture
def streets(cli):
    lines = [line((700 * at, 0), (700 * at + 700, 0)) for at in range(6)]
    layer(lines, code=[f"0{at}" for at in range(6)], name=STREETS, bins=[1, 2, 3, 3, 2, 1]).to_file("a.gpkg")
    return "a.gpkg", "--id", "code", "--label", "NAME", "--weights", "length"


@pytest.mark.parametrize(
    ("value", "unit", "text"),
    [
        (6_344_161_872.4, "m²", "6,344 km²"),
        (123_456.0, "m²", "12.35 ha"),
        (950, "m²", "950 m²"),
        (1500, "m", "1.5 km"),
        (0.000012345678, "m", "1.2346e-05 m"),
        (2_500_000, "people·m", "2,500 people·km"),
        (1, "edges", "1 edge"),
        (10**30, "", f"{10**30:,}"),
        (0.0, "m", "0 m"),
    ],
)
def test_a_figure_gets_the_unit_that_suits_it(value, unit, text):
    assert amount(value, unit) == text


@pytest.mark.parametrize(
    ("weights", "headline"),
    [
        ("area", "3 connected parts of 2 ha each"),
        ("TOTPOP", "3 connected parts of 2,000 people each"),
        ("bins", "3 connected parts of 1 to 5 bins"),
        (None, "3 connected parts of 2 polygons each"),
    ],
)
def test_the_title_says_what_the_loads_are(weights, headline):
    row = squares(6, 1, TOTPOP=[1000] * 6, bins=[0.5, 0.5, 1, 2, 2, 3])
    result = glpart.partition(row, 3, weights=weights, minimum=0, balances=[glpart.Balance(None, maximum=2)])
    assert plot.partition(row, result).get_title() == headline


def test_the_summary_names_every_figure_and_the_csv_keeps_its_names(cli, streets):
    request = "--roots", "00,05", "--balance", "bins:1%", "--objective", "travel", "--lengths", "length"
    code, out, err = cli("partition", *streets, *request, "--report", "r.csv")
    rows = [[cell.strip() for cell in own.split("  ") if cell] for own in err.splitlines()[-5:-2]]
    assert [row[:6] for row in rows] == [
        ["part", "root", "length (km)", "target (km)", "deviation", "bins"],
        ["0", "Mill Lane (00)", "2.1", "2.1", "0%", "6"],
        ["1", "Łąkowa (05)", "2.1", "2.1", "0%", "6"],
    ]
    assert (code, out.splitlines()[:2], out.splitlines()[5]) == (
        0,
        ["vertex,name,part", '00,"Mill Lane",0'],
        "04,,1",
    )
    assert list(pd.read_csv("r.csv"))[:7] == [
        "part",
        "root",
        "vertices",
        "load",
        "target",
        "deviation",
        "balance1",
    ]


def test_a_workbook_keeps_codes_and_formulas_as_text_and_is_read_back(cli, streets):
    assert cli("partition", *streets, "-k", 2, "--number-from", 1, "-o", "plan.xlsx")[0] == 0
    book = openpyxl.load_workbook("plan.xlsx")
    assert book.sheetnames == ["plan", "parts", "notes"]
    codes, names, parts = book["plan"].iter_cols(min_row=2, values_only=True)
    assert (codes[:2], list(names), set(parts)) == (("00", "01"), STREETS, {1, 2})
    assert {cell.data_type for cell in book["plan"]["B"] if cell.value} == {"s"}
    assert [cell.value for cell in book["parts"]["B"]] == ["length (km)", 2.1, 2.1]
    assert cli("verify", *streets, "plan.xlsx")[0] == 0


def test_odd_names_and_a_tables_own_columns_survive_a_workbook(cli, write):
    write("odd.csv", "from,to\n_x0041_,=1+1\n")
    assert cli("partition", "odd.csv", "-k", 2, "-o", "odd.xlsx")[0] == 0
    assert cli("verify", "odd.csv", "odd.xlsx")[0] == 0
    write("shops.csv", "zip,x,y,sales\n01,0,0.5,-5\n02,1,0.5,2.5\n03,0,2,\n04,3,3,1\n")
    shops = "shops.csv", "--format", "points"
    assert (
        cli("partition", *shops, "-k", 2, "-o", "shops.xlsx")[0]
        == cli("verify", *shops, "shops.xlsx")[0]
        == 0
    )
    assert next(openpyxl.load_workbook("shops.xlsx").active.iter_rows(min_row=2, values_only=True))[:4] == (
        "01",
        0,
        0.5,
        -5,
    )


def test_kml_is_in_degrees_coloured_by_part_and_its_balloons_hold_no_markup(cli, streets):
    assert cli("partition", *streets, "-k", 2, "-o", "a.kml")[0] == 0
    found = geopandas.read_file("a.kml")
    assert found.to_crs(32633).geom_equals_exact(geopandas.read_file("a.gpkg").geometry, 1e-3).all()
    assert found["name_"].fillna("").tolist() == [own or "" for own in STREETS]
    marks = [
        {own.tag.partition("}")[2]: own.text for own in mark}
        for mark in ET.parse("a.kml").iterfind(".//{*}Placemark")
    ]
    assert (
        len(set(zip(found["part"], (own["styleUrl"] for own in marks))))
        == len({own["styleUrl"] for own in marks})
        == 2
    )
    balloon = marks[3]["description"]
    assert "<b>" not in balloon and "$" not in balloon and STREETS[3] in html.unescape(balloon)
    assert cli("verify", *streets, "a.kml")[0] == 0


def test_kml_keeps_holes_and_needs_a_place_on_the_earth(cli):
    ring = shapely.box(0, 0, 300, 300) - shapely.box(100, 100, 200, 200)
    (both := layer([ring, shapely.box(100, 100, 200, 200)])).to_file("a.gpkg")
    assert cli("partition", "a.gpkg", "-k", 2, "--dissolve", "-o", "a.kml")[0] == 0
    assert sorted(geopandas.read_file("a.kml").to_crs(both.crs).area) == pytest.approx([10_000, 80_000])
    np.save("mask.npy", np.ones((2, 3), bool))
    code, _, err = cli("partition", "mask.npy", "-k", 2, "--dissolve", "-o", "b.kml")
    assert (code, "where on the earth" in err) == (2, True)


@pytest.mark.parametrize(
    ("arguments", "names"),
    [
        ({"sizes": [1, 2, 3]}, (1, 2, 3)),
        ({"k": "most", "minimum": 2}, (1, 2, 3)),
        ({"sizes": [1, 2, 3], "fixed": {"a": 2}}, (1, 2, 3)),
        ({"roots": ["f", "a"], "fixed": {"e": 1}}, (1, 2)),
        ({"k": "most", "minimum": 3, "fixed": {"a": 1}}, (1, 2)),
        ({"k": 3, "start": [2, 2, 2, 1, 1, 1]}, (1, 2, 3)),
    ],
)
def test_parts_can_be_numbered_from_1(arguments, names):
    graph = nx.path_graph("abcdef")
    result = glpart.partition(graph, **arguments, number_from=1)
    plan = [result.part_names[label] for label in result.labels]
    assert tuple(sorted(result.part_names)) == names and glpart.verify(graph, plan, **arguments)
    assert all(plan["abcdef".index(v)] == part for v, part in arguments.get("fixed", {}).items())


@pytest.mark.parametrize(
    "arguments",
    [{"k": 2, "fixed": {"a": 0}}, {"start": [0, 0, 1, 1]}, {"sites": [{"name": "x", "vertex": "a"}]}],
)
def test_numbers_from_1_do_not_rename_parts_that_have_names(arguments):
    with pytest.raises(glpart.InputError, match="number_from"):
        glpart.partition(nx.path_graph("abcd"), **arguments, number_from=1)


@pytest.mark.parametrize(
    "options", [[], ["-k", 2], ["--roots", "00,01,05", "--objective", "travel"], ["-k", 4]]
)
def test_verify_draws_a_faulty_plan_whole(cli, write, streets, tmp_path, options):
    write("plan.csv", "vertex,part\n00,north\n01,south\n02,north\n03,east\n04,east\n05,\n")
    code, out, _ = cli("verify", *streets, "plan.csv", *options, "--plot", "a.svg")
    assert (code, "'=HYPERLINK(1) (02)'" in out) == (1, True)
    picture = (tmp_path / "a.svg").read_text()
    assert (
        all(f"<!-- {text}" in picture for text in ("north", "south", "east", "in no part"))
        and "faults -->" in picture
    )
