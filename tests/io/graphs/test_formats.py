import contextlib
import gzip
import io
import json
import random
import warnings

import networkx as nx
import numpy as np
import pytest
import scipy.io
from PIL import Image
from scipy import sparse

import glpart


def weighted_edges(graph):
    return sorted(graph.to_networkx().edges(data="weight"))


@pytest.mark.parametrize("fmt", ["0", "1", "10", "011", "100", "101", "110", "111"])
@pytest.mark.parametrize("name", ["a.graph", "unnamed"])
def test_every_metis_fmt(write, fmt, name):
    sized, weighted, edge_weighted = map(int, fmt.zfill(3))
    rows = [
        " ".join(
            ["9"] * sized
            + [str(10 * v)] * weighted
            + [f"{u} {u + v}" if edge_weighted else str(u) for u in heads]
        )
        for v, heads in enumerate([[3, 4], [], [1], [1]], 1)
    ]
    graph = glpart.read_graph(
        write(name, f"% first\n4 2 {fmt}\n{rows[0]}\n%inside\n" + "\n".join(rows[1:]) + "\n\n% last")
    )
    assert weighted_edges(graph) == (
        [(1, 3, 4), (1, 4, 5)] if edge_weighted else [(1, 3, None), (1, 4, None)]
    )
    assert graph.to_networkx().nodes[2] == {
        **({"size": 9} if sized else {}),
        **({"weight": 20} if weighted else {}),
    }


def test_metis_with_several_weights_and_a_last_isolated_vertex(write):
    graph = glpart.read_graph(write("a.graph", "2 1 10 2\n1 5 2\n2 6 1\n"))
    assert glpart.partition(graph, roots=[1, 2], weights="weight2").loads == (5, 6)
    assert [len(glpart.read_graph(write("b.graph", "3 1\n2\n1\n" + end))) for end in ("", "\n", "\n\n")] == [
        3,
        3,
        3,
    ]


def test_a_file_that_is_both_metis_and_an_edge_list(write):
    path = write("cycle.txt", "4 4\n2 4\n1 3\n2 4\n1 3\n")
    with pytest.raises(glpart.InputError, match="--format metis"):
        glpart.read_graph(path)
    assert [glpart.read_graph(path, format=format).edge_count for format in ("metis", "edgelist")] == [4, 2]


def test_an_instance_needs_no_options(write):
    path = write("case.txt", "5 4 2\n2 3\n2 0\n3 1\n4 2\n4 3\n")
    assert glpart.partition(path).parts == ({0, 2}, {1, 3, 4})
    assert glpart.verify(path, [0, 1, 0, 1, 0]).faults
    assert glpart.analyze(path).flow_essential


@pytest.mark.parametrize("dense", [False, True])
@pytest.mark.parametrize(
    ("symmetry", "field"),
    [
        ("general", "integer"),
        ("general", "real"),
        ("symmetric", "real"),
        ("skew-symmetric", "integer"),
        ("hermitian", "complex"),
    ],
)
def test_matrix_market_as_scipy_writes_it(tmp_path, symmetry, field, dense):
    lower = np.array([[0, 0, 0, 0], [2, 0, 0, 0], [0, 3, 0, 0], [4, 0, 0, 0]])
    matrix = lower + {"general": 0, "skew-symmetric": -1}.get(symmetry, 1) * lower.T
    matrix = matrix.astype({"integer": int, "real": float, "complex": complex}[field])
    scipy.io.mmwrite(
        tmp_path / "a.mtx", matrix if dense else sparse.coo_array(matrix), field=field, symmetry=symmetry
    )
    graph = glpart.read_graph(tmp_path / "a.mtx")
    general = symmetry == "general"
    assert graph.directed == general
    assert weighted_edges(graph) == (
        [(2, 1, 2), (3, 2, 3), (4, 1, 4)] if general else [(1, 2, 2), (1, 4, 4), (2, 3, 3)]
    )


def test_dimacs(write):
    graph = glpart.read_graph(
        write("roads.txt.gz", gzip.compress(b'c "roads\np sp 3 2\nc more\na 2 1 7\na 3 2 9\n'))
    )
    assert graph.directed
    assert weighted_edges(graph) == [(2, 1, 7), (3, 2, 9)]


@pytest.mark.parametrize("kind", [nx.Graph, nx.DiGraph, nx.MultiGraph, nx.MultiDiGraph])
@pytest.mark.parametrize("format", ["graphml", "gml", "node-link", "links", "adjacency"])
def test_what_networkx_writes(write, kind, format):
    graph = kind()
    graph.add_nodes_from([("007", {"pop": "12"}), ("é", {"pop": 5.0}), ("c", {"pop": 7})])
    graph.add_edges_from(
        [("é", "007", {"length": "1.5"}), ("é", "007", {"length": "2"}), ("é", "c", {"length": "4"})]
    )
    text = {
        "graphml": lambda: "\n".join(nx.generate_graphml(graph)),
        "gml": lambda: "\n".join(nx.generate_gml(graph)),
        "node-link": lambda: json.dumps(nx.node_link_data(graph, edges="edges")),
        "links": lambda: json.dumps(nx.node_link_data(graph, edges="links")),
        "adjacency": lambda: json.dumps(nx.adjacency_data(graph)),
    }[format]()
    read = glpart.read_graph(write("unnamed", text.encode("utf-16")))
    result = glpart.partition(read, roots=["007", "c"], weights="pop", edge_weights="length")
    assert read.directed == graph.is_directed()
    assert repr(result.loads) == "(12, 12)"
    assert result.cut == (3.5 if graph.is_multigraph() else 2)


GRAPHML = """<?xml version="1.0" encoding="ISO-8859-1"?>
<graphml><key id="w" for="node" attr.name="pop" attr.type="int"><default>3</default></key>
<graph edgedefault="undirected"><node id="é"/><node id="b"><data key="w">4</data></node><node id="c"/>
<edge source="é" target="b"/><edge source="c" target="b" directed="true"/></graph></graphml>"""


def test_graphml_defaults_and_mixed_edges(write):
    graph = glpart.read_graph(write("a.graphml", GRAPHML.encode("latin-1"))).to_networkx()
    assert dict(graph.nodes(data="pop")) == {"é": 3, "b": 4, "c": 3}
    assert set(graph.edges) == {("é", "b"), ("b", "é"), ("c", "b")}


def test_a_nested_graphml_graph_has_its_own_default(write):
    inner = '<graph edgedefault="directed"><node id="d"/><edge source="d" target="b"/></graph>'
    text = GRAPHML.replace('<node id="c"/>', f'<node id="c">{inner}</node>')
    graph = glpart.read_graph(write("a.graphml", text.encode("latin-1"))).to_networkx()
    assert set(graph.edges) == {("é", "b"), ("b", "é"), ("c", "b"), ("d", "b")}


MAP = "type octile\nheight 2\nwidth 3\nmap\n.@G\nTS.\n"
MASK = np.array([[1, 0, 1], [0, 1, 1]], np.uint8)


def saved(save):
    file = io.BytesIO()
    save(file)
    return file.getvalue()


GRIDS = {
    "a.map": MAP.encode(),
    "a.npy": saved(lambda file: np.save(file, MASK)),
    "a.npz": saved(lambda file: np.savez(file, MASK > 0)),
    "a.png": saved(lambda file: Image.fromarray(MASK).save(file, "png")),
    "deep.png": saved(
        lambda file: Image.fromarray(MASK * np.uint16(30000) + np.uint16(500)).save(file, "png")
    ),
    "clear.png": saved(
        lambda file: Image.fromarray(np.dstack([MASK * 0] * 3 + [MASK * 255])).save(file, "png")
    ),
}


@pytest.mark.parametrize("name", GRIDS)
def test_grids(write, name):
    path = write(name, GRIDS[name])
    assert list(glpart.read_graph(path).vertices) == ["r0c0", "r0c2", "r1c1", "r1c2"]
    assert [glpart.read_graph(path, neighbours=count).edge_count for count in (4, 8)] == [2, 4]


@pytest.mark.parametrize("name", ["a.png", "a.npy"])
def test_invert(write, name):
    assert list(glpart.read_graph(write(name, GRIDS[name]), invert=True).vertices) == ["r0c1", "r1c0"]


HUGE = 10**11


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("a.graph", f"{HUGE} 1\n2\n1\n", "line 1: 100000000000 vertices are more than the limit"),
        ("a.gr", f"p sp {HUGE} 0\n", "line 1: .* limit"),
        ("a.mtx", f"%%MatrixMarket matrix coordinate pattern general\n{HUGE} {HUGE} 0\n", "line 2: .* limit"),
        ("a.map", f"type octile\nheight {HUGE}\nwidth 1\nmap\n.\n", "limit"),
        ("a.txt", f"{HUGE} 0 1\n{HUGE}\n", "line 1: .* limit"),
        ("a.npy", GRIDS["a.npy"].replace(b"(2, 3), }" + b" " * 11, b"(2, %d), }" % HUGE), "header says"),
        ("a.graph", "3 2\n2\n1 x3\n2\n", "line 3: 'x3' is not a whole number"),
        ("a.graph", "2 1\n%\n2\n" + "9" * 30, "line 4: '9+' is not"),
        ("a.graph", "3 2\n2\n1 4\n2\n", "line 3: neighbour 4"),
        ("a.graph", "3 2\n2\n1 3\n1\n", "line 3: 2 lists 3, but 3 does not list 2"),
        ("a.graph", "3 4\n2\n1 3\n2\n", "line 1: .*counts each edge once"),
        ("a.graph", "5 2\n2\n1 3\n2\n", "ends after 3"),
        ("a.graph", "3 2\n\n2\n1 3\n2\n", "line 5: .*blank line counts"),
        ("a.graph", "2 1 1\n2 5\n1\n", "line 3: vertex 2 lacks the weight"),
        ("a.graph", "2 1 2\n2\n1\n", "line 1: fmt is 2"),
        ("a.txt", "4 2 2\n2 2\n2 0\n3 9\n", "line 4: vertex 9"),
        ("a.gr", "p sp 2 1\na 1 3 1\n", "line 2: vertex 3"),
        ("a.mtx", "%%MatrixMarket matrix coordinate real general\n2 2 1\n1 2 x\n", "line 3: 'x'"),
        ("a.map", MAP.replace("TS.", "TS"), "line 6: .*3 columns"),
        ("a.json", '{"nodes": [],\n"edges": [}', "line 2: the JSON is malformed"),
        ("a.json", '{"nodes": [{"id": 1}], "edges": [{"source": 1, "target": 2}]}', "node 2 is not among"),
        ("a.json", "[" * 100_000, "cannot be read"),
        ("a.graphml", GRAPHML.replace('target="b"', 'target="x"'), "line 4: .*'x' is not declared"),
        ("a.graphml", '<!DOCTYPE x [<!ENTITY a "b">]><graphml/>', "entities"),
        ("a.gml", "graph [\nnode [ id 1 ] ?\n]", "line 2: the GML is malformed"),
        ("a.csv.gz", gzip.compress(b"a,b\n" * 99, mtime=0)[:-9], "cannot be read"),
        ("a.png", GRIDS["a.png"][:40], "cannot be read"),
    ],
    ids=lambda value: str(value)[:30],
)
def test_faults_name_file_and_line(write, name, content, message):
    with pytest.raises(glpart.InputError, match=f"{name}.*{message}"):
        glpart.read_graph(write(name, content))


SAMPLES = {
    "a.graph": b"% c\n4 3 111 2\n1 2 3 2 5\n1 1 1 1 5 3 6\n1 0 4 2 6 4 7\n1 2 2 3 7\n",
    "a.txt": b"5 4 2\n2 3\n2 0\n3 1\n4 2\n4 3\n",
    "a.edges": b"# c\n1 2 0.5\n2 3 1\n3 10 2e3\n",
    "b.edges": b"a b {'weight': 1}\nb c {}\n",
    "a.csv": b'title\nFrom;To;Weight\n"a ""x""";b;1,5\nb;c;2\n\nc;d;1.000,5\n',
    "a.gr": b"c x\np sp 3 2\na 1 2 3\na 2 3 4\n",
    "a.mtx": b"%%MatrixMarket matrix coordinate real symmetric\n%\n3 3 2\n2 1 1.5\n3 2 2\n",
    "a.graphml": GRAPHML.encode("latin-1"),
    "a.gml": b'graph [\n node [ id 1 label "a" ]\n node [ id 2 ]\n edge [ source 1 target 2 weight 2 ]\n]\n',
    "a.json": json.dumps(nx.adjacency_data(nx.path_graph(3))).encode(),
    "b.json": json.dumps(nx.node_link_data(nx.grid_2d_graph(1, 3), edges="edges")).encode(),
    **{name: GRIDS[name] for name in ("a.map", "a.npy", "a.png")},
}
PIECES = [
    b"\n",
    b" ",
    b'"',
    b",",
    b";",
    b"\t",
    b"-",
    b"0",
    b"7",
    b"%",
    b"#",
    b"\xff",
    b"\xc2\xb2",
    b"\0",
    b"9" * 19,
    b"1e999",
    b"[]",
    b"{",
    b"null",
    b"\r",
]


def mutated(data, rng):
    for _ in range(rng.randint(1, 4)):
        at, other = rng.randint(0, len(data)), rng.randint(0, len(data))
        insert = rng.choice(
            [b"", rng.choice(PIECES), rng.choice(PIECES), data[other : other + rng.randint(1, 12)]]
        )
        data = data[:at] + insert + data[at + rng.choice([0, 0, 1, 1, 3, len(data)]) :]
    return data


@pytest.mark.parametrize("name", SAMPLES)
def test_a_damaged_file_is_read_or_refused_but_never_crashes(write, name, rounds=400):
    rng, read = random.Random(name), 0
    for _ in range(rounds):
        path = write(rng.choice([name, name, "unnamed"]), mutated(SAMPLES[name], rng))
        with contextlib.suppress(glpart.InputError), warnings.catch_warnings(action="ignore"):
            graph = glpart.read_graph(path)
            read += 1
            if len(graph) < 1000:
                assert len(graph.to_networkx()) == len(graph)
                assert glpart.verify(graph, range(len(graph)), edge_weights=True).ok
    assert 0 < read < rounds
