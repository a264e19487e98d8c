import math

import networkx as nx
import numpy as np
import pytest
from PIL import Image

import glpart
from glpart import plot


@pytest.fixture
def ros(write):
    def write_map(pixels, **settings):
        Image.fromarray(np.array(pixels, np.uint8)).save(write("map.png", b""))
        settings = {
            "resolution": 0.5,
            "origin": [1, 2, 0],
            "occupied_thresh": 0.65,
            "free_thresh": 0.196,
        } | settings
        return write(
            "map.yaml", "image: map.png\n" + "".join(f"{key}: {value}\n" for key, value in settings.items())
        )

    return write_map


SHADES = [[0, 100, 205, 206, 254]]
CLEAR = [[(255, 255, 255, 255), (255, 255, 255, 128), (255, 255, 0, 255)]]


@pytest.mark.parametrize(
    ("pixels", "settings", "free"),
    [
        (SHADES, {}, [3, 4]),
        (SHADES, {"free_thresh": 0.25}, [2, 3, 4]),
        (SHADES, {"negate": 1}, [0]),
        (SHADES, {"negate": "true", "free_thresh": 0.5}, [0, 1]),
        (SHADES, {"mode": "raw"}, [0]),
        (CLEAR, {"mode": "scale"}, [0]),
        (CLEAR, {"mode": "trinary"}, [0]),
    ],
)
@pytest.mark.filterwarnings("ignore:.*as in Nav2 since Jazzy")
def test_map_servers_rules(ros, pixels, settings, free):
    assert list(glpart.read_graph(ros(pixels, **settings)).vertices) == [f"r0c{column}" for column in free]


def test_places_follow_the_origin_and_its_yaw(ros):
    room = np.full((4, 6), 254)
    assert [glpart.read_graph(ros(room)).nearest(*place) for place in ((1.1, 2.1), (3.9, 3.9))] == [
        "r3c0",
        "r0c5",
    ]
    assert glpart.read_graph(ros(room, origin=[1, 2, math.pi / 2])).nearest(0.9, 4.9) == "r3c5"


@pytest.mark.parametrize("size", [0.25, 0.8, 1, 1.5])
def test_a_cell_is_free_only_if_all_of_it_is(ros, size):
    free = np.random.default_rng(0).random((13, 17)) > 0.05
    graph = glpart.read_graph(ros(free * 254), cell_size=size)
    # Each pixel is ten samples wide, and cells count from the lower left corner.
    fine, step = np.kron(free, np.ones((10, 10), bool))[::-1], round(size * 20)
    rows, columns = 130 // step, 170 // step
    cells = fine[: rows * step, : columns * step].reshape(rows, step, columns, step).all(axis=(1, 3))[::-1]
    assert list(graph.vertices) == [f"r{row}c{column}" for row, column in np.argwhere(cells)]


def test_from_a_map_to_labels_and_a_picture_in_metres(cli, ros, tmp_path):
    path = ros(np.pad(np.full((4, 6), 254), 1))
    places = "--roots-at", "1.7,2.7", "--roots-at", "0,9"
    for name in "o.npy", "o.png", "o.tif", "o.pgm":
        code, _, err = cli("partition", path, *places, "-o", name)
        assert (code, "0,9 is not on the map" in err, "1.7,2.7 is not" in err) == (0, True, False)
        assert cli("verify", path, name, *places)[0] == 0
    labels = np.load(tmp_path / "o.npy")
    assert (labels[0, 0], labels[4, 1], labels[1, 1]) == (-1, 0, 1)
    assert np.array_equal(Image.open(tmp_path / "o.png"), labels + 1)
    assert "this is an input" in cli("partition", path, "-k", 2, "--plot", "map.png")[2]
    ax = plot.partition(path, glpart.partition(path, roots=["r4c1"]))
    assert (ax.get_xlabel(), ax.collections[0].get_offsets().tolist()) == ("x (m)", [[1.75, 2.75]])


@pytest.mark.parametrize("seed", range(5))
def test_the_line_graph_is_networkxs(seed):
    graph = nx.gnm_random_graph(12, 25, seed, directed=seed % 2)
    ours = glpart.Graph.from_edges(graph.edges, directed=graph.is_directed()).line_graph().to_networkx()
    theirs = nx.line_graph(graph.to_undirected())
    assert nx.utils.graphs_equal(*(nx.relabel_nodes(own, frozenset) for own in (ours, theirs)))


def test_streets_are_shared_out(cli, write):
    write("roads.csv", "from,to,length\na,b,70\nb,a,70\nb,c,20\nb,c,10\nc,b,20\nc,d,40\n")
    write("corners.csv", "id,x,y\na,0,0\nb,1,0\nc,2,0\nd,2,1\n")
    request = "--directed", "--vertices", "corners.csv", "--divide", "edges", "--weights", "length"
    out = cli("partition", "roads.csv", *request, "--roots", "b-a,c-d", "--plot", "p.png")[1]
    assert out == "source,target,part\na,b,0\nb,a,0\nb,c,1\nb,c,1\nc,b,1\nc,d,1\n"
    assert (
        cli("verify", "roads.csv", write("o.csv", out), *request)[1]
        == "ok: 2 connected parts, loads 70 to 70, cut 1\n"
    )
    for name in "o.json", "o.graphml", "o.graph.json", "o.part":
        assert (
            cli("partition", "roads.csv", *request, "--roots-at", "0,0", "--roots-at", "2,1", "-o", name)[0]
            == 0
        )
        assert cli("verify", "roads.csv", name, *request)[0] == 0
