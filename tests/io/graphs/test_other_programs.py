"""Files and objects as other programs make them, and our files in those programs."""

import gzip
import io
import json

import igraph
import networkx as nx
import numpy as np
import pandas as pd
import pytest
import scipy.io
from PIL import Image
from scipy import sparse

import glpart
from glpart._core.graphs import limits


def edges(graph):
    return set(map(frozenset, graph.to_networkx().edges))


def image(write, name, pixels):
    Image.fromarray(pixels).save(path := write(name, b""))
    return path


def test_images(write):
    ros = np.full((6, 6), 205, np.uint8)
    ros[1:5, 1:5], ros[2:4, 2:4] = 0, 254
    assert list(glpart.read_graph(image(write, "a.pgm", ros)).vertices) == ["r2c2", "r2c3", "r3c2", "r3c3"]
    black = image(write, "b.png", np.zeros((2, 3), np.uint8))
    with pytest.raises(glpart.InputError, match="no free cell"):
        glpart.read_graph(black)
    assert len(glpart.read_graph(black, invert=True)) == 6
    assert len(glpart.read_graph(image(write, "c.png", np.full((2, 3), 255, np.uint8)))) == 6
    gaps = image(write, "d.tif", np.array([[np.nan, 1, 1], [0, 1, np.nan]], np.float32))
    assert list(glpart.read_graph(gaps).vertices) == ["r0c1", "r0c2", "r1c1"]
    with pytest.raises(glpart.InputError, match=r"is a wall.*nearest free cell is r2c2"):
        glpart.partition(image(write, "a.pgm", ros), roots=["r1c1"])


@pytest.mark.parametrize("ending", ["gml", "graphml"])
@pytest.mark.filterwarnings("ignore:Infinite value in numeric vertex attribute")
def test_what_igraph_writes(tmp_path, ending):
    graph = igraph.Graph([(0, 1), (1, 2)])
    graph.vs["name"], graph.vs["pop"], graph.vs["x"] = (
        ["u", "v 1e5", "w"],
        [3e-07, 4e21, 2],
        [1, np.inf, np.nan],
    )
    graph.es["weight"] = [2e-06, 3e-06]
    graph.write(str(path := tmp_path / f"a.{ending}"))
    result = glpart.partition(path, roots=["w", "v 1e5", "u"], weights="pop", edge_weights=True)
    assert (result.loads, result.cut) == ((2, 4e21, 3e-07), pytest.approx(5e-06))


def test_gml_keeps_the_order_of_an_edges_ends(write):
    text = "graph [\n node [ id 5 ] node [ id 6 ] edge [ source 6 target 5 ] ]"
    assert list(glpart.read_graph(write("a.gml", text), directed=True).to_networkx().edges) == [(6, 5)]


@pytest.mark.filterwarnings("ignore:.*both directions")
@pytest.mark.parametrize(
    "text",
    [
        "p edges 3 2\ne 2 3\ne 1 3\n",
        "p col 3 4\ne 2 3\ne 1 3\n",
        "p edge 3 2\ne 2 3\ne 3 2\ne 1 3\ne 3 1\n",
        "c flow\np max 3 2\nn 1 s\nn 2 t\na 1 3 9\na 3 2 9\n",
        "p tw 3 2\n2 3\n1 3\n",
    ],
)
def test_any_problem_line_means_dimacs(write, text):
    assert edges(glpart.read_graph(write("a.txt", text))) == {frozenset((1, 3)), frozenset((2, 3))}


def test_dimacs_vertex_weights(write):
    path = write("a.col", "p edge 2 1\nn 2 7\ne 1 2\n")
    assert glpart.partition(path, roots=[1, 2], weights="weight").loads == (1, 7)


@pytest.mark.parametrize("seed", range(20))
def test_a_matrix_in_a_file_is_the_matrix_in_memory(tmp_path, seed):
    rng = np.random.default_rng(seed)
    ends = rng.integers(0, 4, (2, 8))
    ends = np.c_[ends, ends[::-1]] if seed % 2 else ends
    values = rng.integers(1, 9, ends.shape[1])
    matrix = sparse.coo_array((np.r_[values, 5, -5], np.c_[ends, (0, 4), (0, 4)]), shape=(5, 5))
    scipy.io.mmwrite(tmp_path / "a.mtx", matrix, symmetry="general")
    sparse.save_npz(tmp_path / "a.npz", matrix)
    expected = glpart.verify(matrix, range(5), edge_weights=True).cut
    for name in "a.mtx", "a.npz":
        graph = glpart.read_graph(tmp_path / name)
        assert glpart.verify(graph, range(5), edge_weights=True).cut == expected
        assert not graph.to_networkx().degree[graph.vertices[4]]


def test_odd_numbers(write):
    path = write("a.mtx", "%%MatrixMarket matrix coordinate unsigned-integer symmetric\n2 2 1\n2 1 4\n")
    assert glpart.partition(path, 2, edge_weights=True).cut == 4
    key = '<key id="k" for="node" attr.name="w" attr.type="double"/>'
    path = write(
        "a.graphml",
        f'<graphml>{key}<graph><node id="a"><data key="k">0x1.4p+2</data></node></graph></graphml>',
    )
    assert glpart.partition(path, 1, weights="w").loads == (5,)
    with pytest.warns(
        UserWarning, match="two directions of an edge differ: 1 to 2 weighs 2, but 2 to 1 weighs 6"
    ):
        assert glpart.partition(write("a.graph", "2 1 1\n2 2\n1 6\n"), 2, edge_weights=True).cut == 4


def test_json_links_by_position_and_keys_that_are_no_weights(write):
    links = [{"source": 0, "target": 1, "key": 0}]
    for ids, graph, expected in ("xyz", {}, "xy"), ((2, 0, 1), [], (2, 0)), ((2, 0, 1), {}, (0, 1)):
        path = write(
            "a.json", json.dumps({"graph": graph, "nodes": [{"id": v} for v in ids], "links": links})
        )
        assert edges(glpart.read_graph(path)) == {frozenset(expected)}
    with pytest.raises(glpart.InputError, match="no edge weights"):
        glpart.partition(path, 2, edge_weights=True)


def test_libpysal_and_gerrychain(write):
    libpysal, gerrychain = pytest.importorskip("libpysal"), pytest.importorskip("gerrychain")
    lists = {"x": ["y"], "y": ["x", "z"], "z": ["y"]}
    weights = libpysal.weights.W(lists)
    weights.to_file(str(path := write("a.gal", "")))
    chain = gerrychain.Graph.from_networkx(nx.Graph(lists))
    frozen = gerrychain.Partition(chain, dict.fromkeys(lists, 0)).graph
    for graph in weights, libpysal.graph.Graph.from_W(weights), path, chain, frozen:
        assert glpart.partition(graph, roots=["x", "z"], sizes=[2, 1]).parts == ({"x", "y"}, {"z"})


def test_frames_and_masked_arrays():
    frame = pd.DataFrame({"id": [1, 2], "to": ["b", "c"], "from": ["a", "b"], "km": [4, 5]})
    graph = glpart.Graph.from_edges(frame, directed=True)
    assert list(graph.to_networkx().edges(data="km")) == [("a", "b", 4), ("b", "c", 5)]
    assert edges(glpart.Graph.from_edges(pd.DataFrame([[5, 6]], columns=["ab", "cd"]))) == {frozenset((5, 6))}
    assert list(glpart.Graph.from_mask(np.ma.masked_equal([[1, 9, 1]], 9)).vertices) == ["r0c0", "r0c2"]
    for value, advice in (
        ([(1, 2)], "not list; .*from_edges"),
        ({1: [2]}, "networkx.Graph"),
        (frame, "pandas.*from_edges"),
        (io.StringIO(), "io.StringIO"),
    ):
        with pytest.raises(glpart.InputError, match=advice):
            glpart.partition(value, 1)


def test_what_cannot_fit_in_memory_is_refused_before_it_is_built(write, monkeypatch):
    monkeypatch.setattr(limits, "_memory", lambda: 10**7)
    with pytest.raises(glpart.InputError, match=r"line 1: 1,000,000 vertices .* memory"):
        glpart.read_graph(write("a.gr", "p edge 1000000 0\n"))
    with pytest.raises(glpart.InputError, match="more than the limit"):
        glpart.read_graph(write("a.txt.gz", gzip.compress(b"1 2\n" * 10**6)))


def test_igraph_opens_our_graphml(cli, write):
    write("a.csv", "from,to,km,note\na,b,2.5,x\nb,c,4,7\nb,c,1,\n")
    assert cli("partition", "a.csv", "-k", 2, "-o", "o.graphml")[0] == 0
    graph = igraph.Graph.Read_GraphML("o.graphml")
    assert (graph.es["km"], sorted(set(graph.vs["part"]))) == ([2.5, 5], [0, 1])


def test_osmnx_opens_our_graphml(cli):
    osmnx = pytest.importorskip("osmnx")
    streets = nx.MultiDiGraph(nx.path_graph(4), crs="epsg:4326")
    for v in streets:
        streets.nodes[v].update(x=v, y=0)
    osmnx.save_graphml(streets, "a.graphml")
    assert cli("partition", "a.graphml", "--roots", "0,3", "-o", "o.graphml")[0] == 0
    assert dict(osmnx.load_graphml("o.graphml").nodes(data="part")) == {0: "0", 1: "0", 2: "1", 3: "1"}
    assert cli("verify", "a.graphml", "o.graphml", "--roots", "0,3")[0] == 0


def test_gerrychain_opens_our_json(cli, write, tmp_path):
    gerrychain = pytest.importorskip("gerrychain")
    write("a.csv", "from,to,weight\na,b,2\nb,a,3\nb,c,1\nc,d,1\n")
    write("a.json", json.dumps(nx.node_link_data(nx.path_graph("abcd"), edges="edges")))
    for name, options in ("a.json", ["--output-format", "gerrychain"]), ("a.csv", []):
        assert cli("partition", name, "-k", 2, "-o", "o.graph.json", *options)[0] == 0
        plan = gerrychain.Partition(gerrychain.Graph.from_json("o.graph.json"), "part")
        assert sorted(map(len, plan.parts.values())) == [2, 2]
    again = nx.node_link_graph(json.loads((tmp_path / "o.graph.json").read_text()), edges="edges")
    assert again.edges["a", "b"]["weight"] == 5


def test_groups_are_no_vertices_and_data_precedes_a_nested_graph(cli, write, tmp_path):
    inner = '<graph><node id="a"/></graph>'
    body = f'<node id="frame"><graph><node id="b"/></graph></node><node id="c">{inner}</node>'
    write(
        "a.graphml",
        f'<graphml><graph>{body}<edge source="a" target="b"/><edge source="b" target="c"/></graph></graphml>',
    )
    assert cli("partition", "a.graphml", "-k", 1)[1] == "vertex,part\nb,0\nc,0\na,0\n"
    assert cli("partition", "a.graphml", "-k", 1, "-o", "o.graphml")[0] == 0
    assert '<node id="c"><data key="part">0</data><graph>' in (tmp_path / "o.graphml").read_text()
