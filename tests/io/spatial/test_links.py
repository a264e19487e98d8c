"""Pairs that are, or are not, neighbours."""

import json
import re
import shlex

import geopandas
import networkx as nx
import numpy as np
import pandas as pd
import pytest
import shapely
from maps import edges, layer, pairs, squares, write_raster

import glpart

ROW = pairs("a0 b0", "b0 c0", "c0 d0")


def coast():
    """A row of three, and an island north of the first."""
    shapes = [shapely.box(x, y, x + 100, y + 100) for x, y in ((0, 0), (100, 0), (200, 0), (0, 200))]
    return layer(shapes, name=["Ash", "Elm", "Oak", "Isle, Great"])


def test_pairs_are_added_and_taken_away():
    graph = glpart.read_graph(squares(4, 1), id="name", link=[("d0", "a0")], unlink=("c0", "b0"))
    assert edges(graph) == pairs("a0 b0", "c0 d0", "a0 d0")
    assert set(glpart.partition(graph, roots=["b0", "c0"], sizes=[3, 1]).parts[0]) == {"a0", "b0", "d0"}


@pytest.mark.parametrize(
    "text",
    [
        "a0,c0\nb0,d0\n",
        "a0 c0\nb0  d0",
        "FROM;TO\r\na0;c0\r\nb0;d0\r\n",
        "Ferries of 2026\n\nOne|Other\na0|c0\nb0|d0\n",
        "Ferries,,\nroute,Town A,Town B\nnorth,a0,c0\nsouth,b0,d0\n",
        "\ufeffid,one,other,note\n1, a0 ,c0,by day\n\n2,b0,d0,\n",
        "# ferries\na0,c0\nb0,d0\nc0,a0\n",
    ],
)
def test_a_table_of_pairs_reads_alike_however_it_is_saved(write, text):
    graph = glpart.read_graph(squares(4, 1), id="name", link=write("ferries.csv", text))
    assert edges(graph) == ROW | pairs("a0 c0", "b0 d0")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"link": [("a0", "e0")]}, "link: vertex 'e0' is not in the graph"),
        ({"link": [("a0", "a0")]}, "the same vertex"),
        ({"unlink": [("a0", "b0", "c0")]}, "must be pairs"),
        ({"link": 3}, "must be pairs"),
        ({"link": [("a0", "b0")], "unlink": [("b0", "a0")]}, "both to be linked and to be unlinked"),
    ],
)
def test_bad_pairs_are_refused(options, message):
    with pytest.raises(glpart.InputError, match=message):
        glpart.read_graph(squares(4, 1), id="name", **options)


@pytest.mark.parametrize(
    ("text", "line"),
    [
        ("a0,cO\nb0,d0\n", 1),
        ("from,to\nx1,x2\nb0,d0\n", 2),
        ("a0,c0\nb0\n", 2),
        ("a0 c0\nb0\td0", 1),
        ("a,b\nx1,x2\nb0,d0\n", 2),
    ],
)
def test_a_misspelt_row_is_no_header(write, text, line):
    with pytest.raises(glpart.InputError, match=f"line {line}:"):
        glpart.read_graph(squares(4, 1), id="name", link=write("ferries.csv", text))


def test_a_pair_that_changes_nothing_is_pointed_out():
    with pytest.warns(UserWarning, match="no neighbours as it is"):
        assert edges(glpart.read_graph(squares(4, 1), id="name", unlink=[("a0", "d0")])) == ROW


@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize("as_matrix", [False, True])
def test_edges_keep_their_values_as_networkx_does(directed, as_matrix):
    rng = np.random.default_rng(3)
    for seed in range(15):
        old = nx.gnm_random_graph(9, 16, seed, directed)
        nx.set_edge_attributes(old, {edge: int(rng.integers(1, 9)) for edge in old.edges}, "weight")
        gone = list(old.edges)[seed]
        new = next(pair for pair in nx.non_edges(old.to_undirected()))
        given = nx.to_scipy_sparse_array(old) if as_matrix else old
        graph = glpart.read_graph(given, link=[(*new, {"weight": 20})], unlink=[gone])
        old.remove_edges_from([gone, gone[::-1]])
        old.add_edges_from([new, new[::-1]], weight=20)
        assert nx.utils.graphs_equal(graph.to_networkx(), old)
        labels = rng.permutation(9) % 2
        cut = sum(weight for u, v, weight in old.edges(data="weight") if labels[u] != labels[v])
        assert glpart.verify(graph, labels, edge_weights="weight").cut == cut


def test_a_link_is_as_long_as_its_table_says_or_else_as_its_span_suggests(write):
    roads = write("roads.csv", "from,to,minutes\na,b,2\nb,c,2\nd,e,2\n")
    towns = write("towns.csv", "id,x,y\na,0,0\nb,1,0\nc,2,0\nd,7,0\ne,8,0\n")

    def travel(**options):
        graph = glpart.read_graph(roads, **options)
        return glpart.verify(graph, [0] * 5, roots=["a"], objective="travel", lengths="minutes").cost

    assert travel(link=write("ferry.csv", "from,to,Minutes\nc,d,40\n")) == 2 + 4 + 44 + 46
    assert travel(link=pd.DataFrame({"u": ["c"], "v": ["d"], "minutes": [0.5]})) == 2 + 4 + 4.5 + 6.5
    assert travel(link=[("c", "d")], vertices=towns) == 2 + 4 + 14 + 16
    with pytest.raises(glpart.InputError, match="a link has no 'minutes'"):
        travel(link=[("c", "d")])


def test_areas_and_borders_are_those_of_the_ground():
    plain = glpart.read_graph(squares(3, 2), id="name")
    options = {"link": [("a0", "c1")], "unlink": [("a0", "b0")]}
    edited, labels = glpart.read_graph(squares(3, 2), id="name", **options), [0, 0, 0, 0, 1, 1]
    request = {"weights": "area", "minimum": 0, "objective": "polsby_popper", "edge_weights": "border"}
    assert glpart.verify(edited, labels, **request) == glpart.verify(plain, labels, **request)
    dual = nx.grid_2d_graph(2, 2)
    nx.set_node_attributes(dual, {v: {"area": 1, "boundary_perim": 2} for v in dual})
    nx.set_edge_attributes(dual, 1, "shared_perim")
    edited = glpart.read_graph(dual, link=[((0, 0), (1, 1))], unlink=[((0, 0), (1, 0))])
    assert glpart.verify(edited, [0, 0, 1, 1], objective="polsby_popper").cost == pytest.approx(
        36 / 8 / np.pi
    )


def test_the_advice_for_an_island_is_a_command_that_works(cli, tmp_path):
    coast().to_file("coast.gpkg")
    request = "partition", "coast.gpkg", "--id", "name", "-k", 2
    code, _, said = cli(*request)
    advice = shlex.split(re.search(r"\((--link .*?)\), or leave", said)[1])
    assert (code, advice) == (1, ["--link", 'Ash,"Isle, Great"'])
    assert cli(*request, *advice, "-o", "plan.gpkg", "--plot", "plan.svg")[0] == 0
    plan = geopandas.read_file("plan.gpkg")
    assert plan.part[0] == plan.part[3] != plan.part[1] and plan.geom_equals(coast()).all()
    assert "link" in (tmp_path / "plan.svg").read_text()
    assert cli(*request, *advice, "-o", "plan.json")[0] == 0
    assert json.loads((tmp_path / "plan.json").read_text())["version"] == 4
    assert cli("verify", *request[1:4], "plan.json", *advice)[0] == 0
    assert cli("verify", *request[1:4], "plan.json")[0] == 1


def test_no_bridge_joins_what_was_unlinked():
    graph = glpart.read_graph(squares(3, 1), id="name", unlink=[("b0", "c0")])
    assert glpart.partition(graph, 1, attach_islands=True).bridges == (("a0", "c0"),)
    graph = glpart.read_graph(squares(2, 1), id="name", unlink=[("a0", "b0")])
    with pytest.raises(glpart.InfeasibleError, match="2 components"):
        glpart.partition(graph, 1, attach_islands=True)


def test_every_kind_of_input_takes_them(cli, write):
    write_raster("cells.tif", np.ones((1, 4), "uint8"))
    write("walls.map", "type octile\nheight 1\nwidth 4\nmap\n....\n")
    write("points.csv", "x,y,n\n0,0,1\n1.5,0,1\n3,0,1\n4.5,0,1\n")
    write("path.graph", "4 3\n2\n1 3\n2 4\n3\n")
    write("streets.csv", "from,to\na,b\nb,c\nc,d\nd,e\n")
    layer([shapely.box(0, 0, 400, 100)]).to_file("field.gpkg")
    points, cells = "0 0 0 1 0 0 2 0 0 3 0 0 4 0 0", "2 0 1 2 1 2 2 2 3 2 3 4"
    write(
        "pipe.vtk",
        "# vtk DataFile Version 3.0\n\nASCII\nDATASET POLYDATA\n"
        f"POINTS 5 float\n{points}\nLINES 4 12\n{cells}\n",
    )
    grid = "r0c0 r0c1 r0c2 r0c3"
    for file, names in [
        ("cells.tif", grid),
        ("walls.map", grid),
        ("field.gpkg --cell-size 100", grid),
        ("points.csv", "0 1 2 3"),
        ("pipe.vtk", "0 1 2 3"),
        ("path.graph", "1 2 3 4"),
        ("streets.csv --divide edges", "a-b b-c c-d d-e"),
    ]:
        a, b, c, d = names.split()
        write("bays.txt", f"{a},{b}\n{c},{d}\n")
        code, out, _ = cli("partition", *file.split(), "-k", 2, "--link", f"{a},{d}", "--unlink", "@bays.txt")
        parts = [row[-1] for row in out.split()[1:]]
        assert code == 0 and parts[0] == parts[3] != parts[1] == parts[2], file


def test_a_polygon_stands_for_its_cells():
    fields = layer([shapely.box(x, 0, x + 20, 20) for x in (0, 20, 60)], name=["A", "B", "C"])
    graph = glpart.read_graph(fields, id="name", cell_size=10, link=[("B", "C")], unlink=[("A", "B")])
    between = [sorted(edge) for edge in edges(graph) if len({name[0] for name in edge}) == 2]
    assert between in ([["B:r0c3", "C:r0c6"]], [["B:r1c3", "C:r1c6"]])


def test_a_file_of_links_is_never_written_over(cli, write):
    write("path.csv", "a,b\nb,c\nc,d\n")
    ferries = write("ferries.csv", "a,d\n")
    code, _, said = cli(
        "partition", "path.csv", "--no-header", "-k", 2, "--link", "@ferries.csv", "-o", "ferries.csv"
    )
    assert (code, ferries.read_text()) == (2, "a,d\n") and "this is an input" in said


def test_the_advice_is_about_the_island_and_not_the_far_bank():
    graph = glpart.read_graph(
        coast(), id="name", barriers=layer([shapely.LineString([(200, 0), (200, 100)])])
    )
    for request in {"k": 2}, {"roots": ["Ash", "Oak"]}:
        with pytest.raises(glpart.InfeasibleError, match=r"--link 'Ash,.Isle"):
            glpart.partition(graph, **request)
