"""The table of parts."""

import math

import geopandas
import openpyxl
import pandas as pd
import pytest
from shapely import box

NAMES = ["=1+1", "b", "c", "d"]


@pytest.fixture
def strips(tmp_path):
    columns = {"name": NAMES, "people": [2.5, 2, 4.5, 0], "old": ["=North", "South", "South", "South"]}
    shapes = [box(x, 0, x + 10, 10) for x in range(0, 40, 10)]
    geopandas.GeoDataFrame(columns, geometry=shapes, crs=32632).to_file(tmp_path / "a.gpkg")
    return "a.gpkg", "--id", "name", "--weights", "people", "--tolerance", "10%", "--balance", "count:1..3"


def test_partition_verify_and_dissolve_give_the_same_true_table(cli, tmp_path, strips):
    request = *strips, "--start", "old", "--roots", "=1+1,d"
    assert cli("partition", *request, "--dissolve", "-o", "o.gpkg", "--report", "r.csv")[0] == 0
    expected = {"part": ["=North", "South"], "root": ["=1+1", "d"], "vertices": [2, 2], "load": [4.5, 4.5]}
    expected |= {
        "target": [4.5, 4.5],
        "deviation": [0, 0],
        "balance1": [2, 2],
        "gained": [2, 0],
        "lost": [0, 2],
    }
    expected |= {
        "area": [200, 200],
        "perimeter": [60, 60],
        "polsby_popper": [round(800 * math.pi / 3600, 6)] * 2,
    }
    assert geopandas.read_file(tmp_path / "o.gpkg").drop(columns="geometry").to_dict("list") == expected
    escaped = {"part": ["'=North", "South"], "root": ["'=1+1", "d"]}
    assert pd.read_csv(tmp_path / "r.csv").to_dict("list") == expected | escaped
    assert cli("verify", request[0], "o.gpkg", *request[1:], "--report", "r.xlsx")[0] == 0
    sheet = openpyxl.load_workbook(tmp_path / "r.xlsx").active
    columns = [(heading.value, [own.value for own in cells]) for heading, *cells in sheet.iter_cols()]
    assert dict(columns[: len(expected)]) == expected and len(dict(columns)) == len(columns)
    shown = [own.value.strip() for own in sheet[1] if not sheet.column_dimensions[own.column_letter].hidden]
    assert shown[:6] == ["part", "root", "people", "target (people)", "deviation", "polygons"]
    assert shown[-3:] == ["area (m²)", "perimeter (m)", "Polsby-Popper"]
    assert {sheet["A2"].data_type, sheet["B2"].data_type} == {"s"}


def test_a_faulty_plan_gets_its_table_too(cli, write, tmp_path, strips):
    write("plan.csv", "vertex,part\n=1+1,x\nb,y\nc,x\nd,\n")
    assert cli("verify", strips[0], "plan.csv", *strips[1:], "--report", "r.tsv")[0] == 1
    table = pd.read_csv(tmp_path / "r.tsv", sep="\t")
    assert (table.load.tolist(), table.perimeter.tolist()) == ([7, 2], [80, 40])
    assert table.deviation.tolist() == pytest.approx([7 / 4.5 - 1, 2 / 4.5 - 1])


def test_a_plain_graph_has_no_measures(cli, write, tmp_path):
    assert (
        cli(
            "partition", write("a.txt", "a b\nb c\n"), "--roots", "a,c", "--sizes", "1,2", "--report", "r.csv"
        )[0]
        == 0
    )
    assert (
        tmp_path / "r.csv"
    ).read_text() == "part,root,vertices,load,target,deviation\n0,a,1,1,1,0\n1,c,2,2,2,0\n"


@pytest.mark.parametrize(
    ("name", "message"),
    [("r.doc", "ending must be"), ("a.csv", "input"), ("o.csv", "same path"), ("no/r.csv", "no")],
)
def test_a_report_that_cannot_be_written_is_refused_first(cli, write, tmp_path, name, message):
    edges = write("a.csv", "from,to\na,b\n")
    code, _, errors = cli("partition", edges, "-k", 2, "-o", "o.csv", "--report", name)
    assert code == 2 and message in errors
    assert list(tmp_path.iterdir()) == [edges] and edges.read_text() == "from,to\na,b\n"
