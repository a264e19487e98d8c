"""Whatever `partition` returns, `verify` accepts: as an object, and from every file that it writes."""

import csv
import random

import geopandas
import meshio
import numpy as np
import pytest
import shapely

import glpart
from glpart import Balance

pytestmark = pytest.mark.usefixtures("impatient")

NAMES = [
    "a",
    "a-b",
    "b-c",
    "-b",
    "c",
    "007",
    "7",
    "=1+1",
    "'q",
    "x y",
    "Å",
    "#1",
    "1.10",
    "NA",
    "part",
    "a,b",
]
PARTS = [
    [0, 1, 2, 3],
    [1, 2, 3, 4],
    [3, 10, 7, 20],
    ["North", "East", "=x", "Ward 10"],
    ["01", "02", "1", "b"],
]
EVERY_GRAPHS = ["json", "csv", "tsv", "part", "graphml", "graph.json", "json.gz"]


def write_rows(path, rows):
    with open(path, "w", newline="", encoding="utf-8") as file:
        csv.writer(file, quoting=csv.QUOTE_NONNUMERIC).writerows(rows)


def make_input(rng):
    """Cells of a small grid with gaps, as some kind of file. Returns how to read it, and its outputs."""
    cells = sorted(rng.sample([(x, y) for x in range(4) for y in range(4)], rng.randint(7, 16)))
    names = rng.sample(NAMES, len(cells))
    amounts = rng.choice([[1, 2, 5], [0, 0, 3], [0.1, 0.2, 0.7]])
    columns = {name: [rng.choice(amounts) for _ in cells] for name in ("w", "visits")}
    table = [["name", "x", "y", *columns], *zip(names, *zip(*cells), *columns.values())]
    kind = rng.choice(["edges", "streets", "points", "layer", "mesh", "grid"])
    if kind in ("edges", "streets"):
        pairs = [
            (u, v)
            for u, one in enumerate(cells)
            for v, two in enumerate(cells)
            if u < v and np.hypot(*np.subtract(one, two)) == 1
        ]
        rows = [(names[u], names[v], rng.choice(amounts), rng.choice(amounts)) for u, v in pairs or [(0, 1)]]
        write_rows("in.csv", [["source", "target", "w", "visits"], *rows])
        write_rows("v.csv", table)
        options = (
            {"divide": "edges"} if kind == "streets" else {"directed": True} if rng.random() < 0.2 else {}
        )
        return "in.csv", {"vertices": "v.csv", **options}, EVERY_GRAPHS
    named = {"id": "name"} if rng.random() < 0.5 else {}
    if kind == "points":
        write_rows("in.csv", table)
        return "in.csv", {"format": "points", **named}, [*EVERY_GRAPHS, "gpkg", "geojson"]
    if kind == "layer":
        boxes = [shapely.box(x, y, x + 1, y + 1) for x, y in cells]
        geopandas.GeoDataFrame({"name": names, **columns}, geometry=boxes, crs=32633).to_file("in.gpkg")
        return "in.gpkg", named, [*EVERY_GRAPHS, "gpkg", "geojson", "shp", "zip"]
    if kind == "mesh":
        quads = [[5 * x + y, 5 * x + y + 5, 5 * x + y + 6, 5 * x + y + 1] for x, y in cells]
        nodes = [(x, y, 0.0) for x in range(5) for y in range(5)]
        meshio.write(
            "in.vtu", meshio.Mesh(nodes, [("quad", quads)], {}, {k: [v] for k, v in columns.items()})
        )
        return "in.vtu", {}, [*EVERY_GRAPHS, "vtu", "vtk", "msh"]
    mask = np.zeros((4, 4))
    mask[tuple(zip(*cells))] = 1
    np.save("in.npy", mask)
    write_rows("v.csv", [["name", *columns], *zip((f"r{x}c{y}" for x, y in cells), *columns.values())])
    return "in.npy", {"vertices": "v.csv"}, [*EVERY_GRAPHS, "npy", "png", "tif", "pgm"]


def make_request(rng, graph):
    k, weighted = rng.randint(1, min(4, len(graph))), rng.random() < 0.6
    total = sum(value for _, value in graph.to_networkx().nodes("w")) if weighted else len(graph)
    share, shares = round(float(total) / k, 1), [rng.randint(1, 3) for _ in range(k)]
    request = rng.choice(
        [
            {"k": k},
            {"shares": shares},
            {"capacities": [round(share * own, 1) + 1 for own in shares]},
            {"k": k, "maximum": 2 * share},
            {"minimum": [round(share * own / 4, 1) for own in shares] + [0] * (k == 1)},
            {"k": "most", "minimum": share},
            {"k": "fewest", "maximum": share + 1},
        ]
    )
    choices = {
        "tolerance": rng.choice([0.5, "least"]),
        "balances": [rng.choice([Balance("visits", tolerance=0.9), Balance(None, minimum=2)])],
        "objective": rng.choice(["travel", "inertia"]),
        "roots": rng.sample(list(graph.vertices), k),
    }
    request |= {name: value for name, value in choices.items() if rng.random() < 0.3}
    request |= rng.choice([{}, {"skip_islands": True}, {"attach_islands": True}])
    return request | ({"weights": "w"} if weighted else {})


def as_options(arguments):
    def spelled(name, value):
        if name == "balances":
            return "visits:0.9" if value[0].weights else "count:2.."
        if name == "roots":
            return ",".join('"{}"'.format("-".join(v) if isinstance(v, tuple) else v) for v in value)
        return ",".join(map(str, value)) if isinstance(value, list) else value

    flags = {name: f"--{name.replace('_', '-').replace('balances', 'balance')}" for name in arguments}
    return [
        flags[name]
        if value is True
        else f"-k{value}"
        if name == "k"
        else f"{flags[name]}={spelled(name, value)}"
        for name, value in arguments.items()
    ]


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("seed", range(6))
def test_verify_accepts_every_result(cli, seed, count=25):
    rng, checked = random.Random(seed), 0
    for _ in range(count):
        path, reading, endings = make_input(rng)
        graph = glpart.read_graph(path, **reading)
        request, start = make_request(rng, graph), None
        if rng.random() < 0.5:
            names = rng.choice(PARTS)[: rng.randint(1, 3)]
            start = [rng.choice(names) for _ in graph.vertices]
            write_rows("start.txt", [[name] for name in start])
        try:
            result = glpart.partition(graph, **request, start=start)
        except glpart.GlpartError:
            continue
        assert glpart.verify(graph, result, **request).faults == (), request
        files, options = [path, *as_options(reading)], as_options(request)
        for ending in rng.sample(endings, 3):
            output = f"plan{checked}.{ending}"
            code, _, said = cli(
                "partition", *files, *options, *["--start=start.txt"] * bool(start), "-o", output
            )
            if code == 0:
                own = [] if ending.startswith("json") else options
                code, verdict, said = cli("verify", *files, output, *own)
                assert code == 0, (files, options, start, output, verdict, said)
                checked += 1
            else:
                assert "root" in said, said
    assert checked > count / 2


@pytest.mark.parametrize("output", ["plan.json", "plan.csv"])
def test_a_new_part_takes_the_last_size(cli, write, output):
    write("path.csv", "source,target\na,b\nb,c\nc,d\n")
    write("start.csv", "vertex,part\n" + "".join(f"{v},North\n" for v in "abcd"))
    assert cli("partition", "path.csv", "--start", "start.csv", "--sizes", "3,1", "-o", output)[0] == 0
    assert cli("verify", "path.csv", output, "--sizes", "3,1")[0] == 0
    assert cli("verify", "path.csv", output, "--sizes", "1,3")[0] == 1


def test_both_commands_skip_the_same_islands(cli, write):
    write("pair.csv", "source,target\na,b\n")
    write("w.csv", "name,w\na,2\nb,3\nc,3\nd,1\n")
    files = "pair.csv", "--vertices", "w.csv"
    request = ["--weights", "w", "-k", "most", "--minimum", "3", "--tolerance", "least", "--skip-islands"]
    assert cli("partition", *files, *request, "-o", "plan.json")[0] == 0
    assert "ok: 2 connected parts" in cli("verify", *files, "plan.json")[1]


def test_edges_whose_names_read_alike(cli, write):
    files = write("pipes.csv", "source,target\na-b,c\na,b-c\nc,a\nc,d\n"), "--divide", "edges"
    assert cli("partition", *files, "-k", 2, "-o", "plan.csv")[0] == 0
    assert cli("verify", *files, "plan.csv")[0] == 0
