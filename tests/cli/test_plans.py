import json

import networkx as nx
import openpyxl
import pytest


@pytest.fixture(autouse=True)
def _graph(write):
    write("path.csv", "from,to\na,b\nb,c\nc,d\n")


@pytest.mark.parametrize(
    ("content", "first", "second"),
    [
        ("vertex,part\na,1\nb,1\nc,2\nd,2\n", "1", "2"),
        ("town;ward\nd;Up\nc;Up\nb;Down\na;Down\n", "Down", "Up"),
        ("a,05\nb,05\nc,12\nd,12\n", "05", "12"),
        ("district,people,name\n7.0,1,a\n7.0,2,b\n9.0,3,c\n9.0,4,d\n", "7", "9"),
        ("block,district\na,=x\nb,=x\nc,y\nd,y\n", "'=x", "y"),
        ("label\n4\n4\n2\n2\n", "4", "2"),
        ('{"a": "L", "b": "L", "c": "R", "d": "R"}', "L", "R"),
    ],
)
def test_a_plan_is_verified_and_its_names_come_back(cli, write, content, first, second):
    write("plan.txt", content)
    expected = f"vertex,part\na,{first}\nb,{first}\nc,{second}\nd,{second}\n"
    assert cli("verify", "path.csv", "plan.txt")[0] == 0
    assert cli("partition", "path.csv", "--start", "plan.txt")[1] == expected
    for name in "o.csv", "o.json", "o.part", "o.graphml", "o.graph.json":
        assert cli("partition", "path.csv", "--start", "plan.txt", "-o", name)[0] == 0
        assert cli("partition", "path.csv", "--start", name)[1] == expected


def test_named_parts_need_version_2(cli, write, tmp_path):
    cli("partition", "path.csv", "--start", write("plan.txt", "1\n1\n2\n2\n"), "-o", "o.json")
    stored = json.loads((tmp_path / "o.json").read_text())
    assert (stored["version"], stored["part_names"], stored["labels"]) == (2, [1, 2], [0, 0, 1, 1])


def test_a_plan_in_an_attribute_a_workbook_or_an_unclear_column(cli, write):
    write("towns.csv", "name,old,new\na,X,X\nb,Y,X\nc,X,Y\nd,Y,Y\n")
    assert [cli("verify", "path.csv", column, "--vertices", "towns.csv")[0] for column in ("old", "new")] == [
        1,
        0,
    ]
    assert "--part-column" in cli("verify", "path.csv", "towns.csv")[2]
    assert cli("verify", "path.csv", "towns.csv", "--part-column", "new")[0] == 0
    book = openpyxl.Workbook()
    book.active.append(["notes"])
    sheet = book.create_sheet("Plan")
    for row in [("name", "part"), *zip("abcd", (1, 1, 2, 2))]:
        sheet.append(row)
    book.save("plan.xlsx")
    assert "--plan-sheet" in cli("verify", "path.csv", "plan.xlsx")[2]
    assert cli("verify", "path.csv", "plan.xlsx", "--plan-sheet", "Plan")[0] == 0


def test_a_graph_with_parts_holds_no_request(cli, write):
    graph = nx.path_graph(4)
    nx.set_node_attributes(graph, dict(enumerate([3, 1, 1, 1])), "people")
    write("a.json", json.dumps(nx.adjacency_data(graph)))
    cli("partition", "a.json", "-k", 2, "--weights", "people", "-o", "plan.graph.json")
    code, _, err = cli("verify", "a.json", "plan.graph.json")
    assert code == 1
    assert "holds no request" in err
    assert "--weights" in err
