"""Alternatives in every output, and their comparison."""

import io
import json

import geopandas
import meshio
import networkx as nx
import numpy as np
import openpyxl
import pandas as pd
import pytest
from maps import squares

import glpart

THREE = "-k", 3, "--alternatives", 3, "--differ", "20%"
PLANS = ["plan1", "plan2", "plan3"]


@pytest.fixture
def town(cli):
    """Its columns `part` and `plan4` are left from an earlier run."""
    columns = {
        "old": [f"={x // 2}" for x in range(6) for _ in range(5)],
        "votes": range(30),
        "part": 9,
        "plan4": 8,
    }
    squares(6, 5, **columns, POP=[1000 + 7 * v for v in range(30)]).to_file("town.gpkg")
    return "town.gpkg", "--id", "name"


def read_back(cli, *arguments):
    """Each plan's loads and cut, and how much they differ, as `compare` finds them."""
    code, out, err = cli("compare", *arguments, "--report", "scores.csv")
    assert code == 0, err
    return pd.read_csv("scores.csv")[["plan", "valid", "least_load", "cut"]].to_numpy().tolist(), out.split(
        "\n\n"
    )[1]


@pytest.mark.parametrize(
    "output",
    [
        *(
            f"a.{own}"
            for own in ("tsv", "xlsx", "json", "graphml", "graph.json", "gpkg", "geojson", "zip", "kml")
        ),
        *(f"a.{own} --dissolve" for own in ("gpkg", "geojson", "shp", "kml")),
    ],
)
def test_every_format_holds_all_the_plans_and_gives_them_back(cli, town, output):
    request = *town, "--weights", "POP", "--tolerance", "10%"
    for own in "a.csv", output, output:
        code, _, err = cli("partition", *request, *THREE, "--number-from", 1, "-o", *own.split())
        assert code == 0, err
    table, name = pd.read_csv("a.csv"), output.split()[0]
    assert list(table) == ["vertex", *PLANS] and set(table["plan2"]) == {1, 2, 3}
    scores, differences = read_back(cli, *request, name)
    assert (scores, differences) == read_back(cli, *request, "a.csv")
    assert [own[:2] for own in scores] == [[plan, "yes"] for plan in PLANS]
    assert cli("verify", *request, name)[1].endswith(f"cut {scores[0][-1]}\n")
    code, out, _ = cli("partition", *request, "--start", name, "--part-column", "plan3", "--max-change", 0)
    assert (code, pd.read_csv(io.StringIO(out))["part"].tolist()) == (0, table["plan3"].tolist())
    assert cli("verify", *request, name, "--part-column", "plan5")[0] == 2


def test_the_users_columns_that_would_pass_for_plans_are_kept_under_other_names(cli, town):
    assert "keeps it as 'plan4_old'" in cli("partition", *town, *THREE, "-o", "a.gpkg")[2]
    layer = geopandas.read_file("a.gpkg")
    assert (set(layer["part_old"]), set(layer["plan4_old"]), list(layer)[-4:-1]) == ({9}, {8}, PLANS)


@pytest.mark.parametrize("formats", ["vtu vtu", "vtk vtk", "msh msh", "vtu msh", "msh vtk"])
def test_a_mesh_gets_cell_data_for_each_plan(cli, formats):
    (given, wanted), corners = formats.split(), np.mgrid[:7, :7].reshape(2, -1).T
    quads = (np.arange(42)[np.arange(42) % 7 < 6])[:, None] + (0, 7, 8, 1)
    mesh = meshio.Mesh(np.c_[corners, np.zeros(49)], [("quad", quads)])
    mesh.write(f"in.{given}", {"msh": "gmsh", "vtk": "vtk42"}.get(given))
    for output in "a.csv", f"a.{wanted}":
        assert cli("partition", f"in.{given}", *THREE, "-o", output)[0] == 0
    data = meshio.read(f"a.{wanted}", {"msh": "gmsh"}.get(wanted)).cell_data
    assert [data[plan][0].ravel().tolist() for plan in PLANS] == pd.read_csv("a.csv")[
        PLANS
    ].T.to_numpy().tolist()
    assert read_back(cli, f"in.{given}", f"a.{wanted}") == read_back(cli, f"in.{given}", "a.csv")


def test_a_graphs_own_file_only_gains_the_plans(cli, tmp_path):
    graph = nx.relabel_nodes(nx.grid_2d_graph(6, 5), str)
    nx.set_node_attributes(graph, 5, "plan9")
    nx.write_graphml(graph, "in.graphml")
    (tmp_path / "in.json").write_text(json.dumps(nx.adjacency_data(graph)))
    for given, wanted in ("in.graphml", "a.graphml"), ("in.json", "a.graph.json"):
        assert cli("partition", given, *THREE, "-o", wanted)[0] == 0
        assert list(glpart.read_graph(wanted).to_networkx().nodes["(0, 0)"]) == PLANS


def test_a_json_result_is_the_best_plan_with_the_others_and_brings_the_request(cli, town, tmp_path):
    assert cli("partition", *town, "--weights", "POP", "--tolerance", "10%", *THREE, "-o", "a.json")[0] == 0
    stored = json.loads((tmp_path / "a.json").read_text())
    assert (stored["version"], len(stored["alternatives"]), stored["request"]["differ"]) == (4, 2, 0.2)
    code, out, err = cli("compare", *town, "now=old", "a.json", "b=a.json")
    assert (code, "held to the request of a.json" in err, "least POP (people)" in out) == (0, True, True)
    assert out.splitlines()[0].split() == [
        "plan",
        "now",
        *PLANS,
        *" ".join(f"b {own}" for own in PLANS).split(),
    ]


def test_the_workbook_has_the_scores_and_a_sheet_for_each_plan(cli, town):
    assert cli("partition", *town, *THREE, "-o", "a.csv", "--report", "parts.csv")[0] == 0
    assert pd.read_csv("parts.csv")["plan"].tolist() == [plan for plan in PLANS for _ in range(3)]
    plans = "old", "a.csv", "scores=part", f"'[{'x' * 40}]:=old"
    code, out, _ = cli(
        "compare", *town, *plans, "--sum", "votes,POP", "--report", "a.xlsx", "--plot", "a.png"
    )
    assert (code, "not valid" in out) == (0, False)
    book = openpyxl.load_workbook("a.xlsx")
    assert book.sheetnames == ["scores", "old", *PLANS, "scores (2)", f"__{'x' * 29}", "differences", "notes"]
    sheets, votes = (
        pd.read_excel("a.xlsx", None, engine="openpyxl"),
        pd.read_csv("a.csv").assign(votes=range(30)),
    )
    assert sheets["scores"]["parts"].tolist() == [3, 3, 3, 3, 1, 3]
    assert sheets["plan2"]["votes"].tolist() == votes.groupby("plan2")["votes"].sum().tolist()
    assert (sheets["old"]["area (ha)"].tolist(), sheets["old"]["part"].tolist()) == (
        [10] * 3,
        ["=0", "=1", "=2"],
    )
    assert {cell.data_type for sheet in book for row in sheet for cell in row} == {"s", "n"}
    assert sheets["differences"]["plan1"][2:4].min() >= 0.2


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--differ", "20%"], "need --alternatives"),
        (["--alternatives", 0], "1 or more"),
        (["--alternatives", 2, "--differ", "far"], "--differ must be a share"),
        (["--alternatives", 2, "-o", "a.part"], "holds only one plan"),
        (["--number-from", -1], "number_from must be a whole number"),
        (["--number-from", 1, "--start", "old"], "start names the parts '=0'"),
        (["--label", "street"], "no vertex attribute 'street'"),
        (["--cover"], "--cover needs --dissolve"),
    ],
)
def test_bad_options_are_refused_before_the_work(cli, town, options, message):
    code, out, err = cli("partition", *town, "-k", 3, *options)
    assert (code, out, message in err) == (2, "", True), err


def test_compare_protects_its_inputs_and_needs_two_names_for_two_plans(cli, town):
    assert cli("partition", *town, "-k", 2, "-o", "a.csv")[0] == 0
    assert "this is an input" in cli("compare", *town, "old", "a.csv", "--report", "a.csv")[2]
    assert "NAME=PLAN" in cli("compare", *town, "old", "old")[2]
    assert "need a file with a plan" in cli("compare", *town, "old", "--part-column", "x")[2]


def test_a_column_of_districts_is_the_plan_unless_it_came_with_the_points(cli, write):
    write("path.csv", "from,to\na,b\nb,c\nc,d\n")
    write("kept.csv", "vertex,district,plan1,plan2\na,1,1,1\nb,1,2,2\nc,2,1,1\nd,2,2,2\n")
    assert cli("verify", "path.csv", "kept.csv")[0] == 0
    write("shops.csv", "x,y,region\n0,0.5,N\n1,0.5,N\n0,2,N\n1,2,S\n")
    assert (
        cli("partition", "shops.csv", "--format", "points", "-k", 2, "--alternatives", 2, "-o", "a.csv")[0]
        == 0
    )
    assert cli("verify", "shops.csv", "--format", "points", "a.csv")[0] == 0
