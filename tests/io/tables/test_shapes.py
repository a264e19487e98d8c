"""A table is judged by its whole shape, and what stays open is asked."""

import io
import random
import warnings

import networkx as nx
import openpyxl
import pytest

import glpart

KITE = {frozenset(pair) for pair in ("PQ", "QR", "RS", "SP", "PR")}
pytestmark = pytest.mark.filterwarnings("ignore:.*guessed")


def edges(graph):
    return set(map(frozenset, graph.to_networkx().edges))


def workbook(**sheets):
    book, file = openpyxl.Workbook(), io.BytesIO()
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(file)
    return file.getvalue()


@pytest.mark.parametrize(
    "content",
    [
        "pipe_id,well_a,well_b,m\n1,P,Q,2\n2,Q,R,3\n3,R,S,1\n4,S,P,4\n5,P,R,2\n",
        "Nr;von;nach\n1;P;Q\n2;Q;R\n3;R;S\n4;S;P\n5;P;R\n",
        "lp;od;do\n1;P;Q\n2;Q;R\n3;R;S\n4;S;P\n5;P;R\n",
        "1,P,Q\n2,Q,R\n3,R,S\n4,S,P\n5,P,R\n",
        "e1 P Q\ne2 Q R\ne3 R S\ne4 S P\ne5 P R\n",
        "street,here,there,km\nHigh,P,Q,1\nHigh,Q,R,2\nLow,R,S,1\nLow,S,P,3\nMid,P,R,2\n",
        "P -- Q\nQ -- R\nR -- S\nS -- P\nP -- R\n",
        ",,from,to\n,,P,Q\n,,Q,R\n,,R,S\n,,S,P\n,,P,R\n",
        "from,to,km\nP,Q,1\nQ,R,2\nR,S,3\nS,P,4\nP,R,5\nTotal,,15\n",
        ",P,Q,R,S\nP,0,1,1,1\nQ,1,0,1,0\nR,1,1,0,1\nS,1,0,1,0\n",
        "zone;P;Q;R;S\nS;x;;x;\nP;;x;x;x\nQ;x;;x;\nR;x;x;;x\n",
        ",p,q,r,s,Total,note\nP,0,1,1,1,3,ok\nQ,1,0,1,0,2,\nR,1,1,0,1,3,\nS,1,0,1,0,2,\nTotal,3,2,3,2,10,\n",
        "P Q R S\nP 0 2 2 2\nQ 2 0 2 0\nR 2 2 0 2\nS 2 0 2 0\n",
        "P,Q,R,S\n0,1,1,1\n1,0,1,0\n1,1,0,1\n1,0,1,0\n",
        "P,0,1,1,1\nQ,1,0,1,0\nR,1,1,0,1\nS,1,0,1,0\n",
        ",P,Q,R,S\nP,,1,1,1\nQ,,,1,\nR,,,,1\nS,,,,\n",
        "P,Q,R,S\nQ,P,R\nR,P,Q,S\nS,P,R\n",
        "# as NetworkX writes it\nP Q R S\nQ R\nR S\nS\n",
        'zone,neighbours\nP,"Q,R,S"\nQ,"P,R"\nR,"P,Q,S"\nS,"P,R"\n',
        "id,touches\nP,Q;R;S\nQ,P;R\nR,P;Q;S\nS,P;R\n",
        "P: Q, R, S\nQ: P, R\nR: P, Q, S\nS: P, R\n",
    ],
)
@pytest.mark.parametrize("name", ["a.csv", "a.txt"])
def test_every_shape_gives_the_same_graph(write, name, content):
    with warnings.catch_warnings(action="ignore"):
        graph = glpart.read_graph(write(name, content))
    assert (edges(graph), graph.directed) == (KITE, False)


@pytest.mark.parametrize("seed", range(40))
def test_numbered_vertices_are_read_rightly_or_asked_about(write, seed):
    rng = random.Random(seed)
    graph = nx.connected_watts_strogatz_graph(rng.randint(5, 30), rng.choice([2, 4]), 0.3, seed=seed)
    pairs = rng.sample(list(graph.edges), graph.number_of_edges())
    layouts = {
        "weighted": [(u, v, rng.randint(1, 9)) for u, v in graph.edges],
        "headed": [("edge_id", "from_zone", "to_zone"), *((i, *pair) for i, pair in enumerate(pairs, 1))],
        "numbered": [(i, *pair) for i, pair in enumerate(pairs)],
        "lists": [(v, *graph[v]) for v in graph],
        "matrix": nx.to_numpy_array(graph, dtype=int).tolist(),
    }
    for layout, rows in layouts.items():
        path = write("a.csv", "".join(",".join(map(str, row)) + "\n" for row in rows))
        try:
            assert edges(glpart.read_graph(path)) == set(map(frozenset, graph.edges)), layout
        except glpart.InputError as error:
            assert layout in ("numbered", "weighted")
            assert "--source" in str(error) or "--format" in str(error)


def test_options_settle_what_is_open(write):
    path = write("a.csv", "1,3,4\n2,4,1\n3,1,2\n4,2,5\n5,5,3\n")
    with pytest.raises(glpart.InputError, match="--source 2 --target 3"):
        glpart.read_graph(path)
    assert nx.is_isomorphic(glpart.read_graph(path, source=2, target=3).to_networkx(), nx.cycle_graph(5))
    path = write("b.csv", "up,km,Down\na,1,b\n")
    assert edges(glpart.read_graph(path, source="up", target="down")) == {frozenset("ab")}
    with pytest.raises(glpart.InputError, match="no column 'dn'"):
        glpart.read_graph(path, source="up", target="dn")
    path = write("c.csv", "a,b,c\nb,d\n")
    with pytest.raises(glpart.InputError, match="--format adjlist or --format edgelist"):
        glpart.read_graph(path)
    assert [glpart.read_graph(path, format=format).edge_count for format in ("adjlist", "edgelist")] == [3, 2]


@pytest.mark.parametrize(
    "content",
    [
        "[NODES]\na 0 1\nb 0 1\n[LINKS]\np a b\n",
        "graph G {\na -- b\n}\n",
        "[[0, 1], [1, 2]]",
        "<html>\n<body>\n",
        "*Vertices 2\n1 a\n2 b\n",
        "colour = red\nsize = large\n",
        "Dear reader, this is a letter.\nIt has no edges in it at all.\n",
        "0.5 1.25\n2.5 0.75\n1.5 3.5\n",
        "name,people,x\nAlder,120,0.5\nBeech,340,1.5\nCedar,56,2.5\n",
    ],
)
def test_other_text_is_no_edge_list(write, content):
    with pytest.raises(glpart.InputError, match=r"glpart reads|does not read|--format|--header"):
        glpart.read_graph(write("a.dat", content))


def test_names_that_look_alike_stay_apart_with_a_warning(write):
    for twin in "fen", "Fen.", "Ｆen":
        with pytest.warns(UserWarning, match=f"look alike.*'Fen' and '{twin}'"):
            assert len(glpart.read_graph(write("a.csv", f"from,to\nBog,Fen\n{twin},Moor\n"))) == 4


@pytest.mark.parametrize("label", ["Total", "All towns", ""])
def test_a_total_row_is_skipped(write, label):
    table = write("t.csv", f"name,people\na,10\nb,20\nc,31\n{label},61\n")
    with pytest.warns(UserWarning, match="line 5: this row is the total"):
        graph = glpart.read_graph(write("e.csv", "from,to\na,b\nb,c\n"), vertices=table)
    assert glpart.partition(graph, 1, weights="people").loads == (61,)


def test_the_key_column_is_the_one_that_names_the_vertices(write):
    table = write("t.csv", "id,code,people\n1,30,5\n2,1,6\n3,20,7\n4,40,8\n")
    graph = glpart.read_graph(write("e.csv", "from,to\n1,20\n20,30\n30,40\n"), vertices=table)
    assert dict(graph.to_networkx().nodes(data="people")) == {1: 6, 20: 7, 30: 5, 40: 8}


def test_lost_leading_zeros_are_named(write):
    with pytest.raises(glpart.InputError, match=r"'815'.*'00815'.*lost its leading zeros"):
        glpart.read_graph(
            write("e.csv", "from,to\n00815,47110\n"), vertices=write("t.csv", "id,pop\n815,1\n47110,2\n")
        )


def test_workbooks(write):
    roads = [[], [None, "from", "to", "km"], [None, "007", 12, 1.25], [None, 12, "a\tb", 2000]]
    towns = [["name", "people"], ["007", 1], [12, 2.5], ["a\tb", 4]]
    path = write("a.xlsx", workbook(Roads=roads, Towns=towns))
    with pytest.raises(glpart.InputError, match="sheets 'Roads', 'Towns'; name one with --sheet"):
        glpart.read_graph(path)
    graph = glpart.read_graph(path, sheet="roads", vertices=path, vertices_sheet="Towns")
    result = glpart.partition(graph, roots=["007", "12", "a\tb"], weights="people", edge_weights=True)
    assert (result.loads, result.cut) == ((1, 2.5, 4), 2001.25)
    with pytest.raises(glpart.InputError, match="line 4: an end of the edge is missing"):
        glpart.read_graph(write("b.xlsx", workbook(Only=[[], ["from", "to"], [1, 2], [3]])))
    with pytest.raises(glpart.InputError, match="no workbook"):
        glpart.read_graph(write("a.csv", "1,2\n"), sheet="Roads")
