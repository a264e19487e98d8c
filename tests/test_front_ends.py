"""What another program needs of glpart: maps in memory, descriptions, notes and its own wording."""

import ast
import pickle
import re
import subprocess
import sys
import threading
from pathlib import Path

import networkx as nx
import numpy as np
import pytest
import shapely
from maps import CORNER, UTM, edges, line, squares, write_raster
from maps import layer as frame_of

import glpart

PLACE = 100, 0, CORNER[0], 0, -100, CORNER[1] + 300


def layer_of(frame, **more):
    columns = {name: frame[name].to_numpy() for name in frame.columns if name != "geometry"}
    return glpart.Layer(shapely.to_wkb(frame.geometry.to_numpy()), columns, frame.crs, **more)


def test_a_layer_gives_what_a_geodataframe_does():
    frame = squares(5, 4, people=np.float32(np.arange(20) / 10))
    river, sites = (
        frame_of([line((200, -10), (200, 290))]),
        frame_of(shapely.points([(50, 50), (450, 50)]), name=["W", "E"]),
    )
    request = {"weights": "people", "tolerance": 0.2, "objective": "inertia"}
    theirs = glpart.read_graph(frame, id="name", barriers=river)
    ours = glpart.read_graph(layer_of(frame, names=frame["name"]), barriers=layer_of(river.to_crs(4326)))
    assert edges(ours) == edges(theirs)
    expected, found = (
        glpart.partition(ours, sites=own, **request) for own in (sites, layer_of(sites.to_crs(4326)))
    )
    assert (found, found.loads, found.part_names) == (expected, expected.loads, ("W", "E"))
    assert glpart.partition(pickle.loads(pickle.dumps(layer_of(frame))), 4) == glpart.partition(frame, 4)


def test_a_raster_gives_what_its_file_does(tmp_path):
    bands = np.float32(np.random.default_rng(0).integers(1, 9, (2, 3, 6)) / 10)
    bands[0, 0, 0] = bands[1, 0, :2] = np.nan
    held = glpart.Raster({"value": np.ma.masked_invalid(bands[0]), "value2": bands[1]}, PLACE, UTM)
    file = write_raster(tmp_path / "a.tif", bands)
    for weights in "value", "value2", "area":
        found, expected = (glpart.partition(own, 2, weights=weights) for own in (held, file))
        assert (found, found.loads) == (expected, expected.loads)
    assert (
        glpart.read_graph(held, neighbours=8).edge_count == glpart.read_graph(file, neighbours=8).edge_count
    )


BOXES = [shapely.box(0, 0, 1, 1), shapely.box(1, 0, 2, 1)]


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: glpart.Layer(BOXES[0]), "shapes must be a list"),
        (lambda: glpart.Layer([BOXES[0], "POINT (0 0)"]), "shape 2 is 'POINT"),
        (lambda: glpart.Layer([b"\x01\x03"], title="roads"), "roads: the WKB of a shape cannot be read"),
        (lambda: glpart.Layer(BOXES, {"a": [1]}), "the column 'a' has 1 entries, for 2 shapes"),
        (lambda: glpart.Layer(BOXES, {"a": "xy"}), "the column 'a' must be a list"),
        (lambda: glpart.Layer(BOXES, [1, 2]), "columns must map names"),
        (lambda: glpart.Layer(BOXES, crs="nowhere"), "no known CRS"),
        (lambda: glpart.read_graph(glpart.Layer(BOXES, names="aa")), "names has 'a' twice"),
        (lambda: glpart.read_graph(glpart.Layer([])), "0 vertices"),
        (lambda: glpart.Raster([1, 2], PLACE), "2-D arrays"),
        (lambda: glpart.Raster({}, PLACE), "2-D arrays"),
        (lambda: glpart.Raster({"a": [[1]], "b": [[1, 2]]}, PLACE), "of one shape"),
        (lambda: glpart.Raster([[1]], (1, 2)), "six finite numbers"),
        (lambda: glpart.read_graph(glpart.Raster([[np.nan]], PLACE, UTM)), "no cell of the raster has data"),
        (lambda: glpart.read_graph(glpart.Raster([[1]], PLACE, UTM), snap=1), "--snap does not apply"),
        (lambda: glpart.describe(nx.path_graph(2), [0, 1]), "for any plan, use compare"),
        (
            lambda: glpart.describe(nx.path_graph("ab"), glpart.partition(nx.path_graph(2), 2)),
            "vertices differ",
        ),
        (lambda: glpart.Wording({"k": 3}), "must map text to text"),
    ],
)
def test_bad_input(make, message):
    with pytest.raises(glpart.InputError, match=re.escape(message)):
        make()


def test_two_columns_of_one_name_are_refused_only_where_columns_are_read():
    def doubled(frame):
        return frame.assign(a=1, b=2).rename(columns={"b": "a"})

    frame, river = squares(2, 2), frame_of([line((100, -10), (100, 110))])
    assert glpart.read_graph(frame, barriers=doubled(river)).edge_count == 3
    for what, call in [
        ("the GeoDataFrame", lambda: glpart.partition(doubled(frame), 2)),
        ("sites", lambda: glpart.partition(frame, sites=doubled(frame))),
        ("link", lambda: glpart.read_graph(frame, link=doubled(frame[["name"]]))),
    ]:
        with pytest.raises(glpart.InputError, match=f"{what} has two columns named 'a'"):
            call()


def test_a_layer_needs_no_geopandas():
    script = """if True:
        import sys, glpart, shapely
        layer = glpart.Layer([shapely.box(x, 0, x + 1, 1) for x in range(4)], crs=4326)
        glpart.describe(layer, glpart.partition(layer, 2, objective="polsby_popper")).outlines()
        print(*sys.modules)"""
    loaded = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True).stdout
    assert not {"geopandas", "pandas", "networkx", "click", "rich", "matplotlib"} & set(loaded.split())


def test_a_description_of_polygons():
    frame = squares(4, 2, POP=[1, 1, 1, 1, 1, 1, 3, 3], part=[-1.5] * 8)
    result = glpart.partition(frame, roots=[0, 7], weights="POP", tolerance=0, number_from=1)
    found = glpart.describe(frame, result, sums=["part"])
    assert found.summary[0] == "2 connected parts of 6 people each"
    wanted = "part", "POP (people)", "polygons", "deviation (%)", "area (m²)", "part 2"
    assert [[row[name] for name in wanted] for row in found.table] == [
        [1, 6, 6, 0, 60_000, -9],
        [2, 6, 2, 0, 20_000, -3],
    ]
    outlines = found.outlines()
    assert (outlines.names, outlines.crs) == ((1, 2), frame.crs)
    assert all(own.equals(frame[result.labels == at].union_all()) for at, own in enumerate(outlines.shapes))
    assert found.colours() == ("#56b4e9", "#e69f00") != found.colours(thin=True)


def test_a_description_of_cells_points_and_a_grid():
    field = glpart.read_graph(layer_of(squares(1, 1, tonnes=[8])), cell_size=50)
    cells = glpart.describe(field, glpart.partition(field, 2, weights="tonnes")).layer()
    assert (cells.columns["tonnes"], shapely.area(cells.shapes).tolist()) == ([2] * 4, [2500] * 4)
    points = frame_of(shapely.points([(0, 0), (10, 1), (20, 0), (30, 1)]))
    found = glpart.describe(points, glpart.partition(points, roots=[0, 3]))
    assert shapely.contains(found.outlines(cover=True).shapes[found.labels], points.geometry).all()
    with pytest.raises(glpart.InputError, match="cover=True"):
        found.outlines()
    grid = glpart.Raster([[1, np.nan, 1], [1, 1, 1]], PLACE, UTM)
    result = glpart.partition(grid, roots=["r0c0", "r0c2"], sizes=[2, 3])
    assert glpart.describe(grid, result).image().tolist() == [[0, -1, 1], [0, 1, 1]]


def test_a_comparison_describes_any_plan_in_matching_colours():
    both = glpart.compare(nx.path_graph(4), {"old": list("aabb"), "new": [2, 2, 2, 1]})
    old, new = both.descriptions.values()
    assert (old.faults, new.part_names, new.colours()) == ((), (1, 2), old.colours()[::-1])
    assert "part 2 has 3 vertices, more than the 2 allowed" in new.faults
    assert [(row["valid"], row["differs from old (%)"]) for row in both.table] == [("yes", 0), ("no", 25)]


def test_notes_take_the_place_of_warnings_on_their_own_thread_alone():
    heard, bare = [], glpart.Layer([*BOXES, None])
    with glpart.notes(lambda *own: heard.append(own)):
        glpart.read_graph(bare)
        with pytest.warns(UserWarning, match="the layer") as others:
            (thread := threading.Thread(target=glpart.read_graph, args=[bare])).start()
            thread.join()
    assert [is_warning for _, is_warning in heard] == [True, False, True]
    assert [message for message, _ in heard] == [str(own.message) for own in others]


WORDING = glpart.Wording(
    {
        "k": "COUNT",
        "snap": "GAP",
        "contiguity=nearest": "DETACHED",
        "fixed": "PIN",
        "start": "OLD",
        "link": "FERRY",
    },
    {"vertex": "block", "part": "area", "root": "school"},
)


@pytest.mark.parametrize(
    ("message", "worded"),
    [
        ("a part holds vertex 'vertex --snap k is'", "an area holds block 'vertex --snap k is'"),
        ("it leaves 2 of start, but 3 of starting age", "it leaves 2 of OLD, but 3 of starting age"),
        ("the sites' root \"it's a part\" is a root", "the sites' school \"it's a part\" is a school"),
        (f"vertex '{'part ' * 15}a... and vertex 'b'", f"block '{'part ' * 15}a... and block 'b'"),
        ("k is 3; add --snap METRES, and --contiguity nearest", "COUNT is 3; add GAP, and DETACHED"),
        ("it is bad; add --crs EPSG:4326", "it is bad"),
        (
            "None. Wait with time_limit (--time-limit), or ask with link (--link 'a (1),b')",
            "None. Ask with FERRY",
        ),
        ("None. Install glpart's extra 'exact'. Take --contiguity queen", "None"),
        ("max_change needs a start (--start)", "max change needs OLD"),
        (
            "fixed: start has no part 2; the fixed vertex stays",
            "PIN: OLD has no area 2; the fixed block stays",
        ),
    ],
)
def test_wording(message, worded):
    assert WORDING(message) == worded


def test_wording_knows_every_way_in_which_a_message_names_an_argument():
    """The messages that only files or other libraries' graphs can give are left aside."""
    package = Path(glpart.__file__).parent
    places = (
        "_core/demands",
        "_request",
        "_solvers",
        "_io/spatial",
        "_io/sites/finder.py",
        "_io/graphs/layer*.py",
        "_io/graphs/cells.py",
    )
    paths = [
        path for own in places for path in package.glob(own if own.endswith(".py") else f"{own}/**/*.py")
    ]
    texts = []
    for path in paths:
        nodes = list(ast.walk(ast.parse(path.read_text(encoding="utf-8"))))
        docstrings = {node.value for node in nodes if isinstance(node, ast.Expr)}
        texts += [node.value for node in nodes if isinstance(node, ast.Constant) and node not in docstrings]
    messages = [
        own
        for own in texts
        if isinstance(own, str) and " " in own and not re.search(r"table\.|GerryChain|\(--link $", own)
    ]
    assert len(messages) > 500
    worded = map(glpart.Wording({}), messages)
    assert [own for own in worded if re.search(r"--[a-z]|[a-z]_[a-z]", own)] == []
