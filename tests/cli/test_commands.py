import csv
import json
import os
import re
import subprocess
import sys

import networkx as nx
import pytest

import glpart
from glpart._cli import app
from glpart._solvers import exact

RING = "6 6\n2 6\n1 3\n2 4\n3 5\n4 6\n5 1\n"
ODD_NAMES = [
    "=1+1",
    "+x",
    "-y",
    "@z",
    "'q",
    "a,b",
    'say "hi"',
    "007",
    "#1",
    "$x^$",
    "[red]",
    "<b>&",
    "é",
    "vertex",
]

# A result as version 1 wrote it. It must open in every later release, so never edit it.
VERSION_1 = (
    '{"format": "glpart-result", "version": 1, "request": {"k": 2, "roots": [1, 4], "sizes": [2, 4], '
    '"method": "auto", "seed": 0}, "method": "search", "cut": 2, "roots": [1, 4], "loads": [2, 4], '
    '"targets": [2, 4], "vertices": [1, 2, 3, 4, 5, 6], "labels": [0, 0, 1, 1, 1, 1], '
    '"parents": [null, 1, 4, null, 4, 5]}'
)


@pytest.fixture(autouse=True)
def _files(write):
    write("ring.graph", RING)
    write("path.txt", "a b\nb c\nc d\n")
    write("odd.json", json.dumps(nx.node_link_data(nx.path_graph(ODD_NAMES), edges="edges")))


def test_the_result_goes_to_stdout_and_the_summary_to_stderr(cli):
    code, out, err = cli("partition", "path.txt", "--roots", "d,a", "--sizes", "1,3")
    assert (code, out) == (0, "vertex,part\na,1\nb,1\nc,1\nd,0\n")
    assert err.splitlines()[:3] == [
        "read path.txt as an edge list: 4 vertices, 3 edges, undirected; ends in the columns 1 and 2",
        "part  root  vertices  target  deviation",
        "   0  d            1       1         0%",
    ]
    assert "cut 1 edge, method search" in err


@pytest.mark.parametrize("graph", ["ring.graph", "odd.json"])
@pytest.mark.parametrize(
    "name", ["r.csv", "r.tsv", "r.csv.gz", "r.json", "r.part", "r.part.2", "r.graphml", "r.graph.json"]
)
def test_every_output_is_verified_and_taken_as_a_start(cli, graph, name):
    request = ["-k", 2, "--seed", 3]
    expected = cli("partition", graph, *request)[1]
    assert cli("partition", graph, *request, "-o", name)[:2] == (0, "")
    assert cli("verify", graph, name)[0] == 0
    assert cli("partition", graph, "--start", name)[1] == expected
    assert cli("verify", graph, name, "--shares", "1,5")[0] == 1


def test_a_version_1_result_opens_and_is_what_is_written(cli, write, tmp_path):
    write("old.json", VERSION_1)
    assert cli("verify", "ring.graph", "old.json")[:2] == (0, "ok: 2 connected parts, loads 2 to 4, cut 2\n")
    cli(
        "partition", "ring.graph", "--roots", "1,4", "--sizes", "2,4", "--start", "old.json", "-o", "new.json"
    )
    assert json.loads((tmp_path / "new.json").read_text()) == json.loads(VERSION_1)
    write("future.json", VERSION_1.replace('"version": 1', '"version": 5'))
    assert "version 5" in cli("verify", "ring.graph", "future.json")[2]


def test_names_stay_text(cli, tmp_path):
    code, out, err = cli(
        "partition", "odd.json", "--roots", '$x^$,[red],<b>&,"a,b"', "--tolerance", "90%", "--plot", "p.svg"
    )
    cells = [row[0] for row in csv.reader(out.splitlines()[1:])]
    assert (code, cells) == (0, [f"'{name}" for name in ODD_NAMES[:5]] + ODD_NAMES[5:])
    assert "[red]" in err
    assert "<b>" not in (tmp_path / "p.svg").read_text()


def test_control_characters_do_not_reach_the_terminal(cli, write, monkeypatch):
    write("esc.csv", "from,to\na\x1b[2Jb,c\n")
    monkeypatch.setattr(sys.stdout, "isatty", lambda: True)
    code, out, err = cli("partition", "esc.csv", "-k", 2)
    assert code == 0
    assert "\x1b" not in out + err
    assert "a\\x1b[2Jb" in out


def test_a_graph_with_parts_keeps_everything_else(cli, tmp_path):
    graph = nx.MultiDiGraph(crs="epsg:4326")
    graph.add_edges_from([("1", "2", {"length": "5"}), ("1", "2", {"length": "7"}), ("2", "1"), ("3", "2")])
    nx.write_graphml(graph, tmp_path / "city.graphml")
    for _ in range(2):
        assert (
            cli("partition", "city.graphml", "--roots", "1,3", "--sizes", "2,1", "-o", "city.graphml")[0] == 0
        )
    again = nx.read_graphml(tmp_path / "city.graphml")
    assert dict(again.nodes(data="part")) == {"1": 0, "2": 0, "3": 1}
    assert (list(again.edges(data=True)), again.graph["crs"]) == (list(graph.edges(data=True)), "epsg:4326")


def test_lists_come_from_files(cli, write):
    write("roots.txt", "\ufeff1\r\n4\r\n")
    write("sizes.txt", "2\n4\n")
    write("weights.txt", "3\n1\n1\n1\n1\n1\n")
    assert cli("partition", "ring.graph", "--roots", "@roots.txt", "--sizes", "sizes.txt")[1].count(",0") == 2
    assert cli("partition", "ring.graph", "--roots", "1,4", "--weights", "@weights.txt")[1].count(",0") == 2


def test_tpwgts(cli, write):
    write("two.graph", "4 3 10 2\n1 5 2\n1 1 1 3\n1 1 2 4\n1 1 3\n")
    write("t.txt", "0:0 = 0.25\n0 : 1 = .75\n")
    arguments = "partition", "two.graph", "--shares", "t.txt", "--output-format", "metis"
    assert cli(*arguments, "--roots", "1,4", "--weights", "1")[1] == "0\n1\n1\n1\n"
    assert cli(*arguments, "--roots", "1,4", "--weights", "2")[1] == "0\n0\n1\n1\n"
    assert "with -k" in cli(*arguments)[2]
    assert "--weights weight1 or weight2" in cli("partition", "two.graph", "-k", 2)[2]


@pytest.mark.parametrize(
    ("arguments", "code", "message"),
    [
        ("partition nowhere.csv -k 2", 2, "nowhere.csv: cannot be read"),
        ("partition ring.graph --roots 1,7", 2, "root '7' is not in the graph"),
        ("partition ring.graph --sizes 3,x", 2, "--sizes: 'x' is not a number"),
        ("partition ring.graph -k 2 -o r.xyz", 2, "ending must be"),
        ("partition ring.graph -k 2 -o no/r.csv", 2, "folder does not exist"),
        ("partition ring.graph -k 2 --plot p.doc", 2, "ending must be"),
        ("partition odd.json -k 2 -o odd.json", 2, "would destroy it"),
        ("partition path.txt --roots a,b --sizes 2,2", 1, "no partition exists"),
        ("partition ring.graph --roots 1,4 --method dag", 3, "may still exist"),
        ("partition ring.graph -k 2 --time-limit 0", 3, "time limit"),
        ("analyze ring.graph", 2, "needs roots"),
        ("verify ring.graph path.txt", 2, "path.txt"),
    ],
)
def test_exit_codes(cli, arguments, code, message):
    outcome = cli(*arguments.split())
    assert outcome[:2] == (code, "")
    assert message in outcome[2]


def test_a_failed_write_leaves_the_old_file(cli, write, monkeypatch, tmp_path):
    def full(_):
        raise OSError(28, "No space left on device")

    old, before = write("r.csv", "old"), set(tmp_path.iterdir())
    monkeypatch.setattr(os, "fsync", full)
    assert "No space left" in cli("partition", "ring.graph", "-k", 2, "-o", "r.csv")[2]
    assert (old.read_text(), set(tmp_path.iterdir())) == ("old", before)


def test_the_best_attempt_is_saved_only_where_asked(cli, write, monkeypatch, tmp_path):
    monkeypatch.setattr(exact, "available", lambda: False)
    arguments = "partition", "ring.graph", "-k", 2, "--weights", "@w.txt", "--tolerance", 0
    write("w.txt", "4 4 4 2 2 2")
    assert cli(*arguments, "-o", "r.csv", "--best", "b.csv")[0] == 3
    assert not (tmp_path / "r.csv").exists()
    assert cli("verify", "ring.graph", "b.csv", "--tolerance", 0.9)[0] == 0


def test_islands(cli, write):
    write("isles.txt", "a b\nb c\nc d\nd e\ne f\nx y\nx y\n")
    code, out, err = cli("partition", "isles.txt", "-k", 2, "--skip-islands")
    assert (code, out.splitlines()[-2:]) == (0, ["x,", "y,"])
    assert "unassigned, on islands: 2 vertices: 'x', 'y'" in err
    assert cli("verify", "isles.txt", write("r.csv", out), "--skip-islands")[0] == 0


def test_analyze(cli, tmp_path):
    code, out, _ = cli("analyze", "path.txt", "--roots", "c,d", "--sizes", "3,1", "--vertex", "a")
    assert [line.split("  ")[0] for line in out.splitlines()[1:5]] == [
        "k-connected to the roots",
        "compact connectivity",
        "local connectivity",
        "flow-essential",
    ]
    assert (code, out.splitlines()[-1]) == (0, "  a -> b -> c")
    report = json.loads(cli("analyze", "path.txt", "--roots", "c,d", "--json", "--plot", "o.png")[1])
    assert [report[name] for name in ("k_connected", "compact", "local", "flow_essential")] == [False] * 4
    assert (report["obstacle"]["roots"], report["obstacle"]["vertices"]) == (["c"], ["a", "b"])
    assert (tmp_path / "o.png").read_bytes().startswith(b"\x89PNG")


def test_trace(cli):
    err = cli("partition", "ring.graph", "--roots", "1,4", "--method", "reference", "--trace", "-q")[2]
    assert err.count("Contract the arc") == 4
    assert err.startswith(("Delete the arc", "Shift the witness"))


def test_as_a_process_it_loads_no_heavy_library(tmp_path):
    command = [
        sys.executable,
        "-X",
        "importtime",
        "-m",
        "glpart",
        "partition",
        tmp_path / "ring.graph",
        "-k",
        "2",
    ]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    assert done.stdout.startswith("vertex,part\n")
    assert not any(name in done.stderr for name in ("scipy", "networkx", "matplotlib", "ortools"))


def test_help_and_version(cli):
    assert all("Examples:" in cli(command, "--help")[1] for command in ("partition", "analyze", "verify"))
    assert cli("--version")[1] == f"glpart {glpart.__version__}\n"


@pytest.mark.parametrize("name", ["partition", "analyze", "verify"])
def test_the_help_has_every_option_once_under_a_heading(cli, name):
    listed = re.findall(r"^  (-\S.*?)(?:  |$)", text := cli(name, "--help")[1], re.MULTILINE)
    options = [own for own in app.get_command(None, name).params if own.opts[0][0] == "-"]
    for option in options:
        assert sum(option.opts[0] in re.split("[ ,]", line) for line in listed) == 1, option.opts
    assert text.index("The parts:") < text.index("Reading the graph:") < text.index("Tables:")
