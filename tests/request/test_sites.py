"""A table of sites, travel in metres, and the parts that are dropped."""

import itertools
import json

import networkx as nx
import numpy as np
import pandas as pd
import pytest
import shapely
from maps import CORNER, layer, line, squares, write_raster

import glpart

X, Y = CORNER
WEST, EAST = f"{X + 30},{Y + 50}", f"{X + 570},{Y + 50}"
LINE = nx.path_graph("abcdef")


def town():
    return glpart.read_graph(squares(6, 1), id="name")


def at(**vertices):
    return [{"name": name, "vertex": vertex} for name, vertex in vertices.items()]


def names(result):
    return "".join(str(result.part_names[label])[0] for label in result.labels)


def is_right(result):
    return (result.part_names, result.roots, result.loads) == (("West", "East"), ("a0", "f0"), (2, 4))


@pytest.mark.parametrize(
    "text",
    [
        f"name,x,y,capacity\nWest,{WEST},2\nEast,{EAST},4\n",
        f"Schools of the town\n\nNAME;X;Y;Capacity\r\n"
        f"West;{X + 30},5;{Y + 50};2\r\nEast;{X + 570};{Y + 50};4,0\r\n",
        f"Seats\tNorthing\tEasting\tSchool\n2\t{Y + 50}\t{X + 30}\tWest\n4\t{Y + 50}\t{X + 570}\tEast\n",
        f"name,x,y,capacity\nWest,{WEST},2\nEast,{EAST},4\nTotal,,,6\n",
        "Kindergarten,Vertex,Capacity\nWest,a0,2\nEast,f0,4\n",
        f"name,vertex,x,y,capacity\nWest,a0,,,2\nEast,,{EAST},4\n",
        "name,lat,lon,capacity\nWest,45.15393,15.0004,2\nEast,45.15393,15.0072,4\n",
    ],
)
@pytest.mark.filterwarnings("ignore:.*the total of the others")
def test_a_table_reads_alike_however_it_is_saved(write, text):
    assert is_right(glpart.partition(town(), sites=write("schools.csv", text)))


def test_layers_workbooks_and_frames_in_any_crs(tmp_path):
    sites = layer(shapely.points([(30, 50), (570, 50)]), name=["West", "East"], capacity=[2, 4])
    sites.to_crs(3857).to_file(tmp_path / "sites.gpkg")
    far = sites.to_crs(3035)
    table = pd.DataFrame({"Schule": sites.name, "RW": far.geometry.x, "HW": far.geometry.y, "Plätze": [2, 4]})
    table.to_excel(tmp_path / "sites.xlsx", index=False, startrow=2)
    headings = {"name": "schule", "x": "RW", "y": "HW", "capacity": "Plätze", "crs": 3035}
    for given in (
        tmp_path / "sites.gpkg",
        sites.to_crs(4326),
        sites.set_index("name"),
        {"name": ["West", "East"], "vertex": ["a0", "f0"], "capacity": [2, 4]},
        glpart.Sites(table, **headings),
        glpart.Sites(tmp_path / "sites.xlsx", **headings),
    ):
        assert is_right(glpart.partition(town(), sites=given))


def test_sites_are_found_on_every_kind_of_map(tmp_path):
    sites = layer(shapely.points([(30, 50), (570, 50)])).to_crs(4326)
    for graph, roots in [
        (write_raster(tmp_path / "a.tif", np.ones((1, 6), "uint8")), ("r0c0", "r0c5")),
        (glpart.read_graph(layer([shapely.box(0, 0, 600, 100)]), cell_size=100), ("r0c0", "r0c5")),
        (layer([line((x, 40), (x + 100, 40)) for x in range(0, 600, 100)]), (0, 5)),
        (layer(shapely.points([(x, 50) for x in range(50, 600, 100)])).to_crs(3857), (0, 5)),
    ]:
        assert glpart.partition(graph, sites=sites).roots == roots


def test_many_sites_lie_in_the_polygons_that_shapely_names():
    rng = np.random.default_rng(0)
    frame, places = squares(9, 9).to_crs(4326), rng.permutation(81)[:20]
    points = layer(shapely.points(100 * (np.c_[places // 9, places % 9] + rng.uniform(0.05, 0.95, (20, 2)))))
    assert glpart.partition(frame, sites=points, minimum=1).roots == tuple(places)


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        (f"A,{WEST},3\nB,{X + 60},{Y + 10},3", "line 3: the sites 'A' and 'B' are both in 'a0'"),
        (
            f"A,{WEST},3\nB,{X + 9000},{Y},3",
            "line 3: the site 'B' at 509000, 5000000 lies 8.4 km off the map",
        ),
        (f"A,{WEST},3\nB,{Y + 50},{X + 570},3", "seem to be swapped"),
        ("A,15.0004,45.15393,3\nB,15.0072,45.15393,3", "add --sites-crs EPSG:4326"),
        (f"A,{WEST},3\nA,{EAST},3", "two sites are called 'A'"),
        (f"A,{WEST},3\n,{EAST},3", "site 2 has no name"),
        (f"A,{WEST},3\nB,,,4", "'B' has neither a place nor a vertex"),
        (f"A,{WEST},3\nB,{EAST},many", "line 3: 'many' is not a number"),
        (f"A,{WEST},3\nB,{EAST},-3", "line 3: the capacity of the site 'B' is -3"),
        ("", "there are no sites"),
    ],
)
def test_a_bad_table_is_refused_with_its_line(write, rows, message):
    with pytest.raises(glpart.InputError, match=message):
        glpart.partition(town(), sites=write("schools.csv", f"name,x,y,capacity\n{rows}\n"))


def test_too_few_seats_are_a_proof_and_a_site_beside_the_map_a_warning(write):
    sites = write("schools.csv", f"name,x,y,capacity\nA,{X - 20},{Y + 50},2\nB,{EAST},3\n")
    with (
        pytest.warns(UserWarning, match="'A' gets 'a0', 20 m away"),
        pytest.raises(glpart.InfeasibleError, match="capacities add up to 5, but the total weight is 6"),
    ):
        glpart.partition(town(), sites=sites)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"roots": ["a", "f"]}, "leave out roots"),
        ({"k": "fewest"}, "leave out k"),
        ({"k": 3}, "k = 3 but 2 sites"),
        ({"maximum": 4}, "leave out maximum"),
        ({"method": "guaranteed"}, "maximum needs the method"),
        ({"fixed": {"b": "North"}}, "there is no site 'North'"),
        ({"start": list("WWWEEE"), "drop": "W"}, "is one of the sites"),
    ],
)
def test_what_sites_say_cannot_be_said_twice(options, message):
    with pytest.raises(glpart.InputError, match=message):
        glpart.partition(LINE, sites=[own | {"capacity": 4} for own in at(W="a", E="f")], **options)


def test_a_start_and_fixed_vertices_go_by_the_sites_names_or_else_by_their_roots():
    sites = at(West="a", East="f")
    for start in ["west"] * 4 + ["East"] * 2, [7] * 4 + [3] * 2:
        result = glpart.partition(LINE, sites=sites, start=start)
        assert (names(result), result.moved) == ("WWWEEE", 1)
    closed = glpart.partition(LINE, sites=sites, start=["West"] * 3 + ["East"] + ["Old"] * 2)
    assert (names(closed), closed.moved) == ("WWWEEE", 2)
    for value in "East", "f", 1:
        assert names(glpart.partition(LINE, sites=sites, fixed={"b": value}, minimum=1)) == "WEEEEE"


@pytest.mark.parametrize("given", [("West", "East"), (1, 2), (1, 0), (2, 1), ("01", 2.5)])
def test_verify_takes_the_result_and_its_labels_and_no_swapped_plan(given):
    sites = [{"name": name, "vertex": v, "capacity": most} for name, v, most in zip(given, "af", (2, 4))]
    result = glpart.partition(LINE, sites=sites)
    assert glpart.verify(LINE, result, sites=sites) and glpart.verify(LINE, result.labels, sites=sites)
    assert not glpart.verify(LINE, [0, 0, 0, 1, 1, 1], sites=sites)
    if given != (1, 0):
        assert not glpart.verify(LINE, [result.part_names[1 - own] for own in result.labels], sites=sites)


def test_the_command_stores_its_sites_and_names_stay_text(cli, write, tmp_path):
    squares(6, 1).to_file("town.gpkg")
    write("schools.csv", f"title,e,n,places\n=West,{WEST},2\nEast,{EAST},4\n")
    sites = "--sites", "schools.csv", "--site-columns", "x=e,y=n,capacity=places"
    code, out, said = cli("partition", "town.gpkg", *sites, "--objective", "travel")
    assert code == 0 and out.split()[1:4] == ["0,'=West", "1,'=West", "2,East"]
    assert "2 sites" in said and "travel is counted in hops" in said
    assert cli("verify", "town.gpkg", write("plan.csv", out), *sites)[0] == 0
    said = cli(
        "partition", "town.gpkg", *sites, "--objective", "travel", "--lengths", "distance", "-o", "a.json"
    )[2]
    assert "measured in metres" in said and "300 m at most" in said and "hops" not in said
    assert json.loads((tmp_path / "a.json").read_text())["version"] == 4
    assert "travel 700" in cli("verify", "town.gpkg", "a.json")[1]
    assert cli("verify", "town.gpkg", "a.json", "--maximum", 3)[0] == 1
    assert cli("verify", "town.gpkg", "a.json", "--roots", "1,2")[0] == 0


def test_distance_is_the_way_that_networkx_finds():
    rng = np.random.default_rng(2)
    graph = nx.random_geometric_graph(40, 0.3, seed=2)
    weights = rng.integers(0, 9, 40)
    result = glpart.partition(graph, 3, weights=weights, minimum=0, objective="travel", lengths="distance")
    spans = {
        (u, v): np.hypot(*np.subtract(graph.nodes[u]["pos"], graph.nodes[v]["pos"])) for u, v in graph.edges
    }
    nx.set_edge_attributes(graph, spans, "span")
    ways = [nx.shortest_path_length(graph, root, weight="span") for root in result.roots]
    assert result.cost == pytest.approx(sum(weights[v] * ways[result.labels[v]][v] for v in graph))
    nx.set_edge_attributes(graph, 0, "Distance")
    assert glpart.verify(graph, result, minimum=0, objective="travel", lengths="distance").cost == 0
    with pytest.raises(glpart.InputError, match="needs to know where the vertices are"):
        glpart.partition(LINE, 2, objective="travel", lengths="distance")


@pytest.mark.parametrize("start", ["AABBBC", [0, 0, 1, 1, 1, 2], [1, 1, 2, 2, 2, 3]])
def test_the_part_that_is_named_goes_and_the_least_moves(start):
    start, ring = list(start), nx.cycle_graph(6)
    for gone in set(start):
        kept = sorted(set(start) - {gone})
        plans = [own for own in itertools.product(kept, repeat=6) if own.count(kept[0]) == 3]
        plans = [
            own for own in plans if nx.is_connected(ring.subgraph(np.flatnonzero(np.equal(own, kept[0]))))
        ]
        least = min(sum(map(lambda old, new: old != new, start, own)) for own in plans)
        result = glpart.partition(ring, start=start, drop=[gone])
        assert (result.part_names, result.moved) == (tuple(kept), least)
        assert glpart.verify(ring, result, start=start, drop=gone, max_change=least)
        with pytest.raises(glpart.InfeasibleError):
            glpart.partition(ring, start=start, drop=gone, max_change=least - 1, method="exact")


def test_verify_faults_a_plan_that_keeps_the_dropped_part():
    faults = glpart.verify(LINE, list("AAABBB"), start=list("AABBCC"), drop="B").faults
    assert faults == ("part 'B' is to be dropped, but the plan has it",)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"start": None, "k": 2}, "drop needs a start"),
        ({"drop": ["D"]}, "start has no part 'D'"),
        ({"drop": list("ABC")}, "none would be left"),
        ({"k": 3}, "drop leaves 2 of start, but 3"),
        ({"k": "most", "minimum": 2}, "which drop would fix"),
        ({"fixed": {"a": "A"}}, "since fixed keeps vertices in it"),
    ],
)
def test_a_drop_that_makes_no_sense_is_refused(options, message):
    with pytest.raises(glpart.InputError, match=message):
        glpart.partition(LINE, **{"start": list("AABBCC"), "drop": "A"} | options)


def test_the_command_drops_and_stores_it(cli):
    squares(6, 1, REP=["Ann", "Bo", "Bo", "Bo", "Cy", "Cy"]).to_file("town.gpkg")
    code, _, said = cli("partition", "town.gpkg", "--start", "REP", "--drop", "bo", "-o", "new.json")
    assert code == 0 and "dropped from the start: 'Bo'" in said and "the least possible" in said
    assert "moved 3" in cli("verify", "town.gpkg", "new.json")[1]


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_random_requests_with_everything_agree_with_enumeration(impatient):
    outcomes = set()
    for seed in range(60):
        rng, truth = np.random.default_rng(seed), nx.convert_node_labels_to_integers(nx.grid_2d_graph(3, 2))
        weights, roots = rng.integers(0, 5, 6) / 2, rng.permutation(6)[:2]
        changes = {
            "link": [(0, 5)],
            "unlink": [list(truth.edges)[seed % 7]],
            "barriers": layer([line((100, 0), (100, 100))]),
        }
        truth.add_edge(0, 5)
        truth.remove_edges_from([*changes["unlink"], (0, 2)])
        start, seats, most = (
            rng.permutation(list("AABBCC")),
            rng.uniform(0.4, 0.9, 2) * weights.sum(),
            rng.integers(2, 6),
        )
        sites = layer(
            shapely.points(100 * np.c_[roots // 2, roots % 2] + 40), name=["A", "B"], capacity=seats
        )
        request = {
            "weights": weights,
            "start": start,
            "drop": "C",
            "max_change": most,
            "sites": sites.to_crs(4326),
        }
        valid = {
            plan
            for plan in itertools.product("AB", repeat=6)
            if weights[np.not_equal(plan, start)].sum() <= most
            and all(
                plan[root] == name
                and weights[members].sum() <= own
                and nx.is_connected(truth.subgraph(members))
                for name, root, own in zip("AB", roots, seats)
                for members in [np.flatnonzero(np.equal(plan, name))]
            )
        }
        graph = glpart.read_graph(squares(3, 2), **changes)
        try:
            assert (
                tuple(names(glpart.partition(graph, objective="travel", lengths="distance", **request)))
                in valid
            )
        except (glpart.InfeasibleError, glpart.NotFoundError):
            assert not valid
        for plan in [*sorted(valid)[:1], tuple(rng.permutation(list("AAABBB")))]:
            assert glpart.verify(graph, plan, **request).ok == (plan in valid)
        outcomes.add(bool(valid))
    assert outcomes == {False, True}
