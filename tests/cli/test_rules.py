"""The rules on the command line, in stored results and in pictures."""

import json

import networkx as nx
import pytest

import glpart

UNITS = """id,people,county,lake,ward,rep,old
a,3,<b>North,,1,Ann,Ann
b,1,<b>North,,1,,Ann
c,2,Mid,x,1,,Ann
d,2,Mid,x,1,,Ann
e,1,South,,1,,Bob
f,3,South,,1,Bob,Bob
"""
FILES = "path.csv", "--vertices", "units.csv"
REQUEST = *FILES, "--weights", "people", "--maximum", 8


@pytest.fixture(autouse=True)
def _files(write):
    write("path.csv", "from,to\na,b\nb,c\nc,d\nd,e\ne,f\n")
    write("units.csv", UNITS)


def test_a_result_with_rules_is_version_3_and_brings_them_to_verify(cli, write, tmp_path):
    write("lakes.csv", "vertex,lake\nc,x\nb,x\n")
    write("old.csv", "vertex,part\na,Ann\nb,Ann\nc,Bob\nd,Bob\ne,Bob\nf,Bob\n")
    rules = "--together", "lakes.csv", "--fixed", "rep", "--within", "ward", "--fewest-splits", "county"
    code, _, err = cli(
        "partition", *REQUEST, *rules, "--start", "old.csv", "--max-change", "20%", "-o", "a.json"
    )
    assert code == 0, err
    assert "split, with their numbers of parts: 'Mid' (2)\n1 split; the loads allow no fewer than 0" in err
    assert "moved 2 people (16.67%) in 1 vertex; the loads allow no less than 0 people" in err
    stored = json.loads((tmp_path / "a.json").read_text())
    assert (stored["version"], stored["splits"], stored["moved"]) == (3, 1, 2)
    assert cli("verify", *FILES, "a.json")[:2] == (
        0,
        "ok: 2 connected parts, loads 6 to 6, cut 1, splits 1, moved 2\n",
    )
    # The stored values go by the vertices' names, whatever their order in the file.
    write("path.csv", "from,to\nf,e\ne,d\nd,c\nc,b\nb,a\n")
    assert cli("verify", *FILES, "a.json")[0] == 0
    code, out, _ = cli("verify", *FILES, "a.json", "--max-change", 1, "--together", "lake")
    assert (code, out.count("fault: ")) == (1, 2)


def test_a_start_alone_keeps_the_older_version(cli, tmp_path):
    code, _, err = cli("partition", *FILES, "--start", "old", "-o", "a.json")
    assert (code, json.loads((tmp_path / "a.json").read_text())["version"]) == (0, 2)
    assert "moved 1 (16.67%) in 1 vertex; the least possible" in err
    assert "--max-change" not in err
    assert (
        "add --objective change or --max-change"
        in cli("partition", *FILES, "--start", "old", "--effort", 2)[2]
    )
    assert cli("verify", *FILES, "a.json", "--start", "old")[1].endswith("moved 1\n")


@pytest.mark.parametrize(
    ("options", "code", "message"),
    [
        (["--within", "region"], 2, "'region' is neither a file nor one of the vertex attributes"),
        (["--start", "old", "--max-change", "lots"], 2, "--max-change must be a number"),
        (["--together", "units.csv"], 2, "for --together, give a table of just the vertex and its value"),
        (["--within", "county"], 1, "within cuts the graph into 3 pieces"),
    ],
)
def test_refusals(cli, options, code, message):
    outcome = cli("partition", *REQUEST, "-k", 2, *options)
    assert (outcome[0], message in outcome[2]) == (code, True), outcome[2]


def test_the_picture_marks_what_moved_and_outlines_the_groups():
    graph = nx.grid_2d_graph(4, 6)
    result = glpart.partition(
        graph, start=[column > 3 for _, column in graph], fewest_splits=[column // 3 for _, column in graph]
    )
    ax = glpart.plot.partition(graph, result)
    assert ax.get_title() == "2 connected parts of 12 vertices each, 0 splits, 4 moved"
    (borders,) = (line for line in ax.lines if line.get_label() == "border of a group")
    assert {y for y in borders.get_ydata() if y == y} == {2.5}
    assert any(
        sorted(map(tuple, own.get_offsets())) == [(row, 3) for row in range(4)] for own in ax.collections
    )


@pytest.mark.parametrize(
    "rows",
    [
        ["Ashe,North", "Elm,South"],
        ["ash,North", "Elm,South"],
        ["Ahs,North"],
        ["Willow,South", "Elm,South"],
        ["T-71,North", "T-18,South"],
    ],
)
@pytest.mark.parametrize("option", ["--fixed", "--together", "--start"])
def test_a_misspelt_first_row_is_no_header(cli, write, rows, option):
    write("path.csv", "from,to\nAsh,Elm\nElm,T-17\nT-17,T-18\n")
    for line, order in (1, rows), (len(rows) + 1, ["T-17,West", *rows[::-1]]):
        code, _, err = cli("partition", "path.csv", "-k", 2, option, write("own.csv", "\n".join(order)))
        assert (code, f"line {line}: vertex {rows[0].split(',')[0]!r} is not in" in err) == (2, True), err


@pytest.mark.parametrize(
    "header", ["town,depot", "Town,Holder", "Gemeinde,Bezirk", "T,owner", "cell,who", ",who", "name,South"]
)
def test_a_header_in_any_words_stays_one(cli, write, header):
    write("path.csv", "from,to\nTowne,cell1\ncell1,T1\nT1,T2\n")
    _, out, _ = cli("partition", "path.csv", "-k", 2, "--fixed", write("own.csv", f"{header}\nT2,South\n"))
    assert out.endswith("T1,South\nT2,South\n")


@pytest.mark.parametrize("first", ["aa", "zz"])
def test_a_misspelt_first_row_of_a_vertex_table_is_a_row(cli, write, first):
    write("units.csv", f"{first},3\nb,1\nc,1\nd,1\ne,1\nf,1\n")
    assert f"become isolated vertices: '{first}'" in cli("partition", *FILES, "-k", 2)[2]


def test_a_root_in_fixed_means_its_part_also_in_the_file_of_the_result(cli, write):
    write("ring.csv", "from,to\na,b\nb,c\nc,d\nd,e\ne,f\nf,a\n")
    request = "--roots", "a,d", "--fixed", write("depots.csv", "town,depot\nb,d\n")
    for name in "o.json", "o.csv":
        assert cli("partition", "ring.csv", *request, "-o", name)[0] == 0
        assert cli("verify", "ring.csv", name, *request)[0] == 0
    assert cli("partition", "ring.csv", *request)[1] == "vertex,part\na,2\nb,d\nc,d\nd,d\ne,2\nf,2\n"
    write("wrong.csv", "vertex,part\na,d\nb,d\nc,2\nd,2\ne,2\nf,d\n")
    assert cli("verify", "ring.csv", "wrong.csv", *request)[0] == 1
