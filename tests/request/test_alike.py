"""The objective "alike" and mixed objectives, against enumeration and plans that are planted."""

import json
import math
import random

import networkx as nx
import numpy as np
import pandas as pd
import pytest
import truth

import glpart
from glpart._solvers import budgets

SIDE = 14
GRID = nx.convert_node_labels_to_integers(nx.grid_2d_graph(SIDE, SIDE))
ROW, COLUMN = np.divmod(np.arange(SIDE**2), SIDE)
# A comb in a field, a ring and its inside: shapes that no small cut would draw.
PLANTED = np.where((ROW == 0) | ((COLUMN % 3 == 0) & (ROW < 5)), 0, 1)
PLANTED[(abs(ROW - 10) <= 2) & (abs(COLUMN - 6) <= 3)] = 2
PLANTED[(abs(ROW - 10) <= 1) & (abs(COLUMN - 6) <= 2)] = 3
NOISY = np.eye(4)[PLANTED] + np.random.default_rng(0).normal(0, 0.1, (SIDE**2, 4))
P4 = nx.path_graph("abcd")


@pytest.fixture(autouse=True)
def hasty(monkeypatch):
    monkeypatch.setattr(budgets, "GIVE_UP_WORK", 10**8)


def squares(features, labels):
    table = pd.DataFrame(features)
    scaled = (table - table.mean()) / table.std(ddof=0)
    return float(((scaled - scaled.groupby(np.asarray(labels)).transform("mean")) ** 2).sum().sum())


def same_parts(one, other):
    return len(set(zip(one, other))) == len(set(one)) == len(set(other))


@pytest.mark.parametrize(
    "request_",
    [
        {"k": 4, "minimum": 0},
        {"k": 4, "minimum": 15, "maximum": 130},
        {"sizes": np.bincount(PLANTED).tolist()},
        {"roots": [0, 195, 115, 146], "minimum": 0},
        {"k": 4, "minimum": 0, "together": {0: "x", 13: "x"}, "fixed": {195: 1}},
        {"k": 4, "minimum": 0, "within": PLANTED > 1},
        {"k": 4, "minimum": 0, "fewest_splits": 99 * PLANTED + np.where(PLANTED == 1, 0, COLUMN // 3)},
        {"k": 4, "minimum": 0, "start": np.where(PLANTED == 0, ROW > 1, PLANTED), "max_change": 15},
        {"k": 4, "minimum": 0, "balances": [glpart.Balance(ROW + 1, minimum=60)]},
    ],
    ids=lambda request: "-".join(request),
)
def test_planted_regions_are_found_under_every_rule(request_):
    request = {"objective": "alike", "features": NOISY, **request_}
    result = glpart.partition(GRID, **request, effort=5)
    truth.assert_connected_parts(GRID, result, request.get("roots"))
    assert same_parts(result.labels, PLANTED)
    assert result.costs == {"alike": pytest.approx(squares(NOISY, PLANTED))}
    assert (outcome := glpart.verify(GRID, result, **request)).ok
    assert (outcome.cost, outcome.costs) == (result.cost, result.costs)


def test_as_many_regions_as_can_be_and_then_as_alike():
    hidden = ROW // 2 * 2 + COLUMN // 7
    features = np.random.default_rng(1).normal(size=(14, 3))[hidden]
    result = glpart.partition(GRID, "most", minimum=14, objective="alike", features=features, effort=10)
    assert same_parts(result.labels, hidden)
    assert result.cost == 0


@pytest.mark.parametrize("objective", ["alike", {"alike": 3, "cut": 1}, {"travel": 0.5, "alike": 1}])
def test_tiny_graphs_against_enumeration(objective):
    rng, solved, optimal = random.Random(str(objective)), 0, 0
    shares = {"alike": 1} if objective == "alike" else objective
    for _ in range(40):
        graph = nx.connected_watts_strogatz_graph(7, 4, 0.5, seed=rng.randrange(999))
        weights, features = (
            [rng.choice([0, 0.5, 2, 3]) for _ in graph],
            np.random.default_rng(solved).random((7, 2)),
        )
        hops, cap = nx.floyd_warshall_numpy(graph), max(3, sum(weights) / 2)

        def cost(parts, graph=graph, weights=weights, features=features, hops=hops):
            labels = [next(at for at, part in enumerate(parts) if v in part) for v in graph]
            scaled = features / features.std(axis=0)
            values = {
                "alike": sum(scaled[list(part)].var(axis=0).sum() * len(part) for part in parts),
                "cut": sum(labels[u] != labels[v] for u, v in graph.edges),
                "travel": sum(
                    min(sum(weights[v] * hops[v, u] for v in part) for u in part) for part in parts
                ),
            }
            return math.prod(values[name] ** (own / sum(shares.values())) for name, own in shares.items())

        valid = [
            parts
            for parts in truth.partitions(graph, 3, None)
            if 0 in parts[0] and all(sum(weights[v] for v in part) <= cap for part in parts)
        ]
        if valid:
            result = glpart.partition(
                graph, 3, weights=weights, maximum=cap, objective=objective, features=features
            )
            assert result.cost == pytest.approx(cost(result.parts))
            assert list(result.costs) == list(shares)
            solved, optimal = solved + 1, optimal + (result.cost == pytest.approx(min(map(cost, valid))))
    assert optimal >= 0.85 * solved > 25


def test_a_price_on_the_cut_trades_likeness_for_short_borders_in_any_units():
    features = NOISY + np.random.default_rng(2).normal(0, 0.7, NOISY.shape)
    request = {"minimum": 10, "features": features}
    plain = glpart.partition(GRID, 4, objective="alike", **request)
    mixed = glpart.partition(GRID, 4, objective={"alike": 8, "cut": 1}, **request)
    assert mixed.cut < 0.6 * plain.cut
    assert plain.cost < mixed.costs["alike"] < squares(features, glpart.partition(GRID, 4).labels)
    assert mixed.cost == pytest.approx((mixed.costs["alike"] ** 8 * mixed.cut) ** (1 / 9))
    request["features"] = features * [2.0**-900, 1, 8, 2.0**900]
    assert glpart.partition(GRID, 4, objective={"alike": 40, "cut": 5}, **request) == mixed


def test_threads_change_nothing_and_effort_is_never_worse(monkeypatch):
    features = np.random.default_rng(3).normal(size=(SIDE**2, 2))
    request = {"weights": 1 + ROW * COLUMN % 5, "minimum": 31, "objective": "alike", "features": features}
    results = [glpart.partition(GRID, 15, **request, effort=effort) for effort in (0.1, 1, 3)]
    assert results[0].cost >= results[1].cost >= results[2].cost < results[0].cost
    for threads in "15":
        monkeypatch.setenv("GLPART_THREADS", threads)
        assert glpart.partition(GRID, 15, **request, effort=3) == results[2]


TABLE = pd.DataFrame({"x": [1.0, 2, 8, 9], "y": [-5, -5, -4, 3]}, index=list("abcd"))


@pytest.mark.parametrize(
    "features",
    [
        ["x", "Y"],
        TABLE.columns,
        TABLE[::-1],
        TABLE.astype("Int64"),
        TABLE.astype(str),
        TABLE.to_numpy(),
        TABLE.to_numpy().tolist(),
        TABLE.to_records(index=False),
        TABLE.to_dict("list"),
        TABLE.to_dict(),
        TABLE.T.to_dict("list"),
        TABLE + 1e15,
    ],
    ids=range(12),
)
def test_features_in_any_form(features):
    graph = P4.copy()
    nx.set_node_attributes(graph, TABLE.to_dict("index"))
    outcome = glpart.verify(graph, [0, 0, 1, 1], objective="alike", features=features)
    assert outcome.cost == pytest.approx(squares(TABLE.to_numpy(), [0, 0, 1, 1]))


@pytest.mark.parametrize("features", [TABLE.x, TABLE.x.tolist(), TABLE.x.to_numpy(), TABLE.x.to_dict()])
def test_one_feature(features):
    assert glpart.partition(P4, 2, minimum=0, objective="alike", features=features).cost == pytest.approx(
        0.08
    )


@pytest.mark.parametrize(
    ("request_", "message"),
    [
        ({"features": None}, "'alike' needs features"),
        ({"objective": "cut"}, "features are for the objective 'alike'"),
        ({"features": []}, "features is empty"),
        ({"features": np.empty((4, 0))}, "features is empty"),
        ({"features": ["age"]}, "no vertex attribute 'age'"),
        ({"features": TABLE[["x", "x"]]}, "'x' is given twice"),
        ({"features": TABLE.assign(y=[1, None, 3, None])}, "'y' is missing at vertex 'b', and 1 more"),
        ({"features": TABLE[:3]}, "'x' is missing at vertex 'd'"),
        ({"features": TABLE.assign(y=list("12z4"))}, "'y' is 'z', not a finite number, at vertex 'c'"),
        ({"features": [1, 2, math.inf, 4]}, "not a finite number, at vertex 'c'"),
        ({"features": np.ma.masked_less([1, 2, -9, 4], 0)}, "missing at vertex 'c'"),
        ({"features": [[1, 2], [3], [4, 5], [6, 7]]}, "equally many"),
        ({"features": np.ones((2, 4))}, "a row for each of the 4 vertices"),
        ({"objective": {}}, "at least one objective"),
        ({"objective": {"alike": 1, "cut": 0}}, "a weight above 0"),
        ({"objective": {"alike": -1}}, "negative"),
        ({"objective": {"alike": 1, "round": 1}}, "no objective 'round'"),
        ({"objective": ["alike", "cut"]}, "or mix some"),
        ({"objective": {"alike": 1, "change": 1}, "start": "XXYY"}, "'change' cannot be mixed"),
        ({"method": "exact"}, "an objective needs the method"),
    ],
)
def test_bad_requests_are_refused(request_, message):
    with pytest.raises(glpart.InputError, match=message):
        glpart.partition(P4, 2, **{"objective": "alike", "features": TABLE} | request_)


def test_a_constant_feature_gets_a_warning_and_a_skipped_island_needs_no_value():
    graph = nx.union(P4, nx.empty_graph("z"))
    with pytest.warns(UserWarning, match="'y' is the same at every vertex"):
        request = {"objective": "alike", "features": TABLE.assign(y=0.1), "skip_islands": True}
        assert glpart.partition(graph, roots=["a", "d"], **request).cost == pytest.approx(0.08)


def test_the_command_stores_reports_and_verifies_a_mix(cli, write, tmp_path):
    write("path.csv", "source,target\na,b\nb,c\nc,d\n")
    write("values.csv", "vertex;=x;y, too\na;1,0;-5\nb;2;-5\nc;8;-4\nd;9,0;3\n")
    files = "path.csv", "--vertices", "values.csv"
    asked = "-k", 2, "--objective", "alike:3,cut", "--features", '=x,"y, too"'
    code, _, summary = cli("partition", *files, *asked, "-o", "plan.json", "--report", "parts.csv")
    cost = squares(TABLE.to_numpy(), [0, 0, 1, 1])
    assert (code, f"explain {1 - cost / 8:.1%}" in summary, f"variance {cost:.5g}" in summary) == (
        0,
        True,
        True,
    )
    stored = json.loads((tmp_path / "plan.json").read_text())
    assert (stored["version"], stored["costs"]) == (4, {"alike": pytest.approx(cost), "cut": 1})
    assert (stored["request"]["objective"], stored["cost"]) == (
        {"alike": 3, "cut": 1},
        pytest.approx(cost**0.75),
    )
    table = pd.read_csv(tmp_path / "parts.csv").sort_values("root")
    assert (table["mean_=x"].tolist(), table["mean_y, too"].tolist()) == ([1.5, 8.5], [-5, -0.5])
    assert table["alike"].sum() == pytest.approx(cost)
    code, verdict, notes = cli("verify", *files[:1], "plan.json", *files[1:])
    assert (code, f"alike {cost:.4g}" in verdict, "explain" in notes) == (0, True, True)
    assert cli("verify", *files[:1], "plan.json", "--objective", "cut")[:2] == (
        0,
        "ok: 2 connected parts, loads 2 to 2, cut 1\n",
    )
    assert "each name once" in cli("partition", *files, "-k", 2, "--objective", "cut:1,cut:2")[2]


def test_a_shapefile_of_outlines_keeps_features_whose_names_begin_alike(cli, tmp_path):
    import geopandas
    import shapely

    columns = {"income_2010": [1, 2, 8, 9], "income_2020": [2, 4, 9, 9], "größe_äö": [0, 0, 1, 3]}
    boxes = [shapely.box(x, 0, x + 1, 1) for x in range(4)]
    geopandas.GeoDataFrame(columns, geometry=boxes, crs=32631).to_file(tmp_path / "map.gpkg")
    asked = "-k", 2, "--objective", "alike", "--features", ",".join(columns)
    assert cli("partition", "map.gpkg", *asked, "--dissolve", "-o", "parts.shp")[0] == 0
    means = geopandas.read_file(tmp_path / "parts.shp").sort_values("root").filter(like="mean_")
    assert means.to_dict("list") == {"mean_incom": [1.5, 8.5], "mean_inc_2": [3, 9], "mean_grö": [0, 2]}


@pytest.mark.parametrize("seed", range(2))
def test_a_mix_is_not_held_by_the_short_borders_of_its_first_parts(seed):
    rng, graph = np.random.default_rng(seed), nx.grid_2d_graph(150, 150)
    patch = np.array(list(graph)) // 25 @ (6, 1)
    features = rng.normal(size=(36, 4))[patch] + rng.normal(size=(len(graph), 4))
    request = {"minimum": 0, "objective": {"alike": 5, "cut": 1}, "features": features}
    planted = glpart.verify(graph, patch.tolist(), **request)
    assert glpart.partition(graph, 36, **request, seed=seed).cost <= 1.01 * planted.cost
