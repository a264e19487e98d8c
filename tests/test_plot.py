import itertools
from itertools import pairwise

import networkx as nx
import numpy as np
import pytest
from maps import layer, line, squares
from scipy import spatial

import glpart
from glpart import plot


def test_a_grid_shows_each_part_in_one_colour_that_no_neighbour_has():
    mask = np.ones((30, 40), bool)
    mask[10:15, 5:30] = False
    graph = glpart.Graph.from_mask(mask)
    result = glpart.partition(graph, 40)
    ax = plot.partition(graph, result)
    colour = dict(zip(graph.vertices, map(tuple, ax.images[0].get_array()[mask].tolist())))
    for u, v in graph.to_networkx().edges:
        assert (colour[u] == colour[v]) == (result.assignment[u] == result.assignment[v])
    for text in ax.texts:
        assert result.assignment[f"r{text.xy[1]:.0f}c{text.xy[0]:.0f}"] == int(text.get_text())
    assert (len(ax.texts), len(ax.collections)) == (40, 0)


@pytest.mark.parametrize("request_", [{"roots": ["r0c0", "r3c5"]}, {"k": 2, "objective": "travel"}])
def test_only_roots_that_matter_are_marked(request_):
    graph = glpart.Graph.from_mask(np.ones((4, 6)))
    result = glpart.partition(graph, **request_)
    stars = plot.partition(graph, result).collections[0].get_offsets()
    assert {f"r{y:.0f}c{x:.0f}" for x, y in stars} == set(result.roots)


def test_the_chart_shows_loads_against_their_range_and_the_map_its_bridges():
    graph = nx.disjoint_union(nx.path_graph(5), nx.path_graph(2))
    places = [(v, 0) for v in graph]
    result = glpart.partition(graph, 2, minimum=3, maximum=5, attach_islands=True, positions=places)
    ax = plot.partition(graph, result, positions=places)
    chart = ax.figure.axes[1]
    assert [(bar.get_x(), bar.get_width()) for bar in chart.patches] == [(3, 2)] * 2
    assert chart.collections[0].get_offsets()[:, 0].tolist() == list(result.loads)
    (bridge,) = (line for line in ax.lines if line.get_label() == "bridge to an island")
    assert bridge.get_xdata()[:2].tolist() == [4, 5]


def test_a_graded_mesh_with_a_hole_does_not_fold():
    rng = np.random.default_rng(0)
    radii, turns = np.exp(rng.uniform(-6, 0, 1500)), rng.uniform(0, 2 * np.pi, 1500)
    triangles = spatial.Delaunay(np.c_[radii * np.cos(turns), radii * np.sin(turns)]).simplices
    triangles = triangles[radii[triangles].max(axis=1) > 0.004]
    graph = nx.Graph(pair for triangle in triangles.tolist() for pair in itertools.combinations(triangle, 2))
    drawn = plot.partition(graph, glpart.partition(graph, 4)).collections[0].get_offsets()
    place = dict(zip(graph, np.asarray(drawn)))
    sides = np.array([[place[b] - place[a], place[c] - place[a]] for a, b, c in triangles.tolist()])
    assert len(set(np.sign(np.linalg.det(sides)))) == 1


def test_more_mutual_neighbours_than_hues():
    graph = nx.complete_graph(30)
    ax = plot.partition(graph, glpart.partition(graph, 30))
    assert len(np.unique(ax.collections[0].get_facecolors(), axis=0)) == 30


def test_own_coordinates_are_used():
    graph = nx.path_graph(3)
    for v in graph:
        graph.nodes[v].update(X=str(v), Y=v * v)
    result = glpart.partition(graph, 1)
    assert plot.partition(graph, result).collections[0].get_offsets().tolist() == [[0, 0], [1, 1], [2, 4]]
    with pytest.raises(glpart.InputError, match="pairs of finite numbers"):
        plot.partition(graph, result, positions={0: (0, 0)})


def test_a_layout_keeps_neighbours_near_and_components_apart():
    graph = nx.disjoint_union_all([nx.grid_2d_graph(20, 20), nx.path_graph(5), nx.empty_graph(1)])
    result = glpart.partition(graph, 2, skip_islands=True)
    points = np.asarray(plot.partition(graph, result).collections[0].get_offsets())
    assert max(np.linalg.norm(points[u] - points[v]) for u, v in graph.edges) < np.ptp(points) / 8
    assert len(np.unique(points, axis=0)) == len(graph)


def test_an_obstacle_with_awkward_names(tmp_path):
    graph = nx.star_graph(["$\\frac{$", "<a>", "b\x00", "c"])
    obstacle = glpart.analyze(graph, roots=["<a>", "b\x00"]).obstacle
    ax = plot.obstacle(graph, obstacle, tmp_path / "o.svg", roots=["<a>", "b\x00"])
    assert {text.get_text() for text in ax.texts} == {"$\\frac{$", "<a>", "b\\x00", "c"}
    assert "</svg>" in (tmp_path / "o.svg").read_text()


@pytest.mark.parametrize(
    ("k", "more"), [(13, {}), (13, {"fixed": {"r0c0": "New"}}), (11, {}), ("fewest", {"maximum": 16})]
)
def test_a_part_keeps_its_colour_through_a_repair_and_no_colour_repeats(k, more):
    graph = glpart.Graph.from_mask(np.ones((12, 12)))

    def colours(plan):
        pixels = plot.partition(graph, plan).images[0].get_array().reshape(144, -1).tolist()
        names = plan if isinstance(plan, list) else [plan.part_names[part] for part in plan.labels]
        return dict(zip(names, map(tuple, pixels)))

    start = [f"Ward {1 if v < 6 else 2 if v < 24 else v // 12 + 1}" for v in range(144)]
    repaired = glpart.partition(graph, k, start=start, **more)
    before, after = colours(start), colours(repaired)
    assert all(after[name] == before[name] for name in after.keys() & before.keys())
    assert len(set((before | after).values())) == max(12, len(after))
    assert len(after) != 12


@pytest.mark.parametrize("form", [list, np.array, lambda plan: dict(zip("abcde", plan)), lambda _: "ward"])
@pytest.mark.parametrize("plan", [[0, 0, 1, 1, 0], [7, 7, -1, 3, 3], ["x", "y", "y", "", "$z"]])
def test_any_plan_is_drawn(form, plan, tmp_path):
    graph = nx.path_graph("abcde")
    nx.set_node_attributes(graph, dict(zip(graph, plan)), "ward")
    ax = plot.partition(graph, form(plan), tmp_path / "plan.html")
    names = {str(name) for name in plan} - {"-1", ""}
    assert {text.get_text() for text in ax.texts} == names
    assert ax.get_title().startswith(f"{len(names)} parts of ")
    colours = list(map(tuple, ax.collections[0].get_facecolors()))
    assert len(set(colours)) == len(set(zip(colours, plan))) == len(set(plan))
    assert ax.get_title() in (tmp_path / "plan.html").read_text()


@pytest.mark.parametrize(("plan", "message"), [([0, 1], "has 2 entries"), ([None] * 3, "no vertex a part")])
def test_a_plan_that_cannot_be_drawn(plan, message):
    with pytest.raises(glpart.InputError, match=message):
        plot.partition(nx.path_graph(3), plan)


def test_a_label_lies_on_its_own_part_even_beside_a_root():
    import geopandas
    import shapely

    core = shapely.Point(0, 0).buffer(1)
    ring = shapely.Point(0, 0).buffer(1.3) - core
    rest = shapely.box(-30, -30, 30, 30) - ring - core
    frame = geopandas.GeoDataFrame(geometry=[core, ring, rest], crs=32633)
    ax = plot.partition(frame, glpart.partition(frame, roots=[0, 1, 2]))
    assert len(ax.texts) == 3
    for text in ax.texts:
        assert frame.geometry[int(text.get_text())].contains(shapely.Point(text.xy))
        assert text.get_position() == text.xy


def test_further_charts_show_ratios_and_distances_against_their_bounds():
    graph = nx.path_graph(4)
    for v, poor in enumerate([3, 2, 1, 0]):
        graph.nodes[v].update({"lon": v / 100, "lat": 0, "$poor$": poor, "all": 4})
    ratio = glpart.Ratio("$poor$", "all", above="50%", parts=1)
    result = glpart.partition(graph, roots=[0, 3], ratios=[ratio], max_distance="2km")
    share, mean, longest = plot.partition(graph, result).figure.axes[2:]
    assert (share.get_title(), share.title.get_parse_math()) == ("$poor$/all", False)
    assert share.collections[0].get_offsets()[:, 0].tolist() == [0.625, 0.125]
    assert [[text.get_text() for text in own.texts] for own in (share, mean, longest)] == [
        ["62.5%", "12.5%"],
        ["557"] * 2,
        ["1,113"] * 2,
    ]
    assert mean.get_title() == "mean distance (m)"
    assert [own.lines[0].get_xdata()[0] for own in (share, longest)] == [0.5, 2000]


def contrast_with_white(colour):
    levels = np.array(colour[:3])
    linear = np.where(levels < 0.04045, levels / 12.92, ((levels + 0.055) / 1.055) ** 2.4)
    return 1.05 / (linear @ (0.2126, 0.7152, 0.0722) + 0.05)


def test_thin_lines_are_dark_enough_in_every_colour():
    streets = layer([line((at, 0), (at + 1, 0)) for at in range(90)])
    colours = plot.partition(streets, [*range(89), None]).collections[0].get_colors()
    assert len({tuple(own) for own in colours}) == 90 and min(map(contrast_with_white, colours)) >= 3


@pytest.mark.parametrize("base", [5, 95_000, 6_344_161_872, 10**14, 0.000123456])
@pytest.mark.parametrize("k", [2, 60])
def test_the_labels_of_an_axis_do_not_overprint(base, k):
    graph = nx.grid_2d_graph(k, 1)
    result = glpart.partition(graph, k, weights=[base * (1 + at / k / 300) for at in range(k)], minimum=0)
    (figure := plot.partition(graph, result).figure).draw_without_rendering()
    labels = figure.axes[1].get_xticklabels()
    boxes = [own.get_window_extent() for own in labels]
    assert labels and len({own.get_text() for own in labels}) == len(labels)
    assert all(one.x1 < other.x0 for one, other in pairwise(boxes))


def test_plans_side_by_side_have_their_matching_parts_in_one_colour():
    row = squares(6, 1)
    found = glpart.compare(
        row, {"$a$": list("xxxyyy"), "b": [5, 5, 4, 4, 4, 4], "c": [0, 0, 1, 2, 2, 2]}, minimum=1
    )
    first, second, third = (
        [tuple(own) for own in ax.collections[0].get_facecolors()] for ax in plot.comparison(found).axes
    )
    assert (first[0], first[5]) == (second[0], second[5]) == (third[0], third[5])
    assert len({*first, *third}) == 3
    assert plot.comparison(found).axes[0].get_title() == "$a$: 2 connected parts of 3 polygons each"
