"""The search under rules, on planted instances whose best values are known."""

from collections import Counter

import networkx as nx
import numpy as np
import pytest
import truth

import glpart
from glpart._solvers import budgets

SIDE = 36
GRID = nx.convert_node_labels_to_integers(nx.grid_2d_graph(SIDE, SIDE))
ROW, COLUMN = np.divmod(np.arange(SIDE**2), SIDE)
BLOCKS = ROW // 12 * 3 + COLUMN // 12
COUNTIES = ROW // 4 * 9 + COLUMN // 6


@pytest.fixture(autouse=True)
def hasty(monkeypatch):
    monkeypatch.setattr(budgets, "GIVE_UP_WORK", 10**8)


def people(seed):
    """Uneven, but about equal in each block."""
    raw = np.random.default_rng(seed).lognormal(0, 0.6, SIDE**2)
    return np.round(10**5 * raw / np.bincount(BLOCKS, raw)[BLOCKS]).astype(int)


def one_way_in_places():
    graph = GRID.to_directed()
    graph.remove_edges_from(
        (v + 1, v)
        for v in range(0, SIDE**2 - 1, 7)
        if COLUMN[v] % 12 in range(2, 9) and ROW[v] % 12 in range(2, 9)
    )
    return graph


@pytest.mark.parametrize(
    "more",
    [
        {},
        {"roots": [SIDE * row + column for row in (5, 17, 29) for column in (5, 17, 29)]},
        {"balances": [glpart.Balance(None, tolerance=0.05)]},
        {"objective": "inertia", "positions": np.c_[ROW, COLUMN]},
        {"fixed": {0: 4, 150: 4, 1295: 0}, "together": {30: "x", 400 + 27: "x"}, "within": ROW < 12},
    ],
    ids=lambda more: " ".join(more),
)
@pytest.mark.parametrize("directed", [False, True])
def test_no_county_is_split_where_none_need_be(more, directed):
    graph = one_way_in_places() if directed else GRID
    result = glpart.partition(graph, 9, weights=people(0), tolerance=0.03, fewest_splits=COUNTIES, **more)
    assert len({*zip(COUNTIES, result.labels)}) == len({*COUNTIES})


def test_large_groups_are_split_no_more_than_their_weight_demands():
    result = glpart.partition(GRID, sizes=[108] * 4 + [216] * 4, fewest_splits=ROW // 12)
    assert result.splits == 5


def test_among_equal_splits_the_borders_are_short():
    result = glpart.partition(GRID, 9, tolerance=0.02, fewest_splits=COUNTIES, effort=3)
    assert (result.splits, result.cut <= 1.15 * 4 * SIDE) == (0, True)


@pytest.mark.parametrize("objective", [{}, {"objective": "change"}])
def test_a_repair_moves_the_least_and_keeps_tidy_borders(objective):
    """The first strip has 72 too many and the last 72 too few, so 72 cross each of two borders.

    A snake through the middle strip would move fewer.
    """
    start = np.digitize(COLUMN, [14, 26])
    result = glpart.partition(GRID, start=start, **objective)
    assert 120 <= result.moved <= 144
    assert result.cut <= 1.2 * 2 * SIDE


def test_a_valid_start_stays_as_it_is():
    weights = people(1) * (COLUMN % 12 > 0)
    ragged = np.where((COLUMN == 12) & (ROW % 2 == 0), BLOCKS - 1, BLOCKS)
    assert (glpart.partition(GRID, weights=weights, tolerance=0.2, start=ragged).labels == ragged).all()


@pytest.mark.parametrize("more", [{"max_change": "60%"}, {}, {"k": "most", "minimum": 300}])
def test_an_objective_that_is_named_holds_at_every_effort(more):
    """Four strips cut three sides' worth of edges, and four squares two."""
    request = {"start": COLUMN // 9, "tolerance": 0.02, **more}
    cuts = [glpart.partition(GRID, **request, objective="cut", effort=own).cut for own in (0.9, 1, 1.01, 2)]
    assert cuts == sorted(cuts, reverse=True)
    assert cuts[0] < 2.8 * SIDE
    assert glpart.partition(GRID, **request).moved == 0


@pytest.mark.parametrize("weights", [None, people(3) / 10])
def test_loads_are_as_even_as_a_limit_on_change_lets_them_be(weights):
    """The first strip is a third too wide, and the next as much too narrow."""
    request = {"start": np.digitize(COLUMN, [16, 24]), "tolerance": "least", "weights": weights}
    still = glpart.partition(GRID, **request, max_change=0)
    assert (still.labels == request["start"]).all()
    assert glpart.partition(GRID, **request, max_change="5%").deviation < still.deviation - 0.13


@pytest.mark.parametrize(("k", "least"), [(10, 129), (8, 144)])
def test_parts_are_added_and_dropped(k, least):
    assert (
        least * 0.9
        <= glpart.partition(GRID, k, start=BLOCKS, tolerance=0.1, objective="change").moved
        <= 2.5 * least
    )


def test_max_change_holds_and_is_used():
    start = np.digitize(COLUMN, [12, 24])
    request = {"start": start, "tolerance": 0.05, "objective": "travel", "roots": [0, 1278, 35]}
    costs = [glpart.verify(GRID, start, **request).cost]
    for share in 5, 30:
        result = glpart.partition(GRID, **request, max_change=f"{share}%")
        assert (result.labels != start).sum() == result.moved <= share * SIDE**2 / 100
        costs.append(result.cost)
    assert costs[0] > costs[1] > costs[2]


@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize("seed", range(3))
def test_scattered_pins_are_joined(seed, directed):
    rng = np.random.default_rng(seed)
    picks = [
        rng.choice(np.flatnonzero(np.equal(BLOCKS, block)), 4, replace=False).tolist() for block in range(9)
    ]
    fixed = {v: part for part, own in enumerate(picks[:5]) for v in own}
    together = {v: tie for tie, own in enumerate(picks[5:]) for v in own}
    request = {"weights": people(seed), "tolerance": 0.01, "fixed": fixed, "together": together}
    labels = glpart.partition(one_way_in_places() if directed else GRID, 9, **request, method="search").labels
    assert all(labels[v] == part for v, part in fixed.items())
    assert all(len({*labels[own]}) == 1 for own in picks)


@pytest.mark.parametrize("seed", range(3))
def test_many_pairs_in_each_part_are_kept(seed):
    rng = np.random.default_rng(seed)
    pairs = np.concatenate(
        [rng.choice(np.flatnonzero(np.equal(BLOCKS, block)), (8, 2), replace=False) for block in range(9)]
    )
    together = {v: tie for tie, pair in enumerate(pairs.tolist()) for v in pair}
    result = glpart.partition(GRID, 9, weights=people(seed), tolerance=0.03, together=together)
    assert (result.labels[pairs[:, 0]] == result.labels[pairs[:, 1]]).all()


def test_the_result_does_not_depend_on_the_threads(monkeypatch):
    results = []
    for threads in "1", "3":
        monkeypatch.setenv("GLPART_THREADS", threads)
        results.append(glpart.partition(GRID, 7, weights=people(2), tolerance=0.01, fewest_splits=COUNTIES))
    assert results[0] == results[1]


def any_request(rng):
    """A graph that may be directed or in pieces, with rules that a hidden partition mostly meets."""
    side, k = int(rng.choice([3, 6, 14])), int(rng.integers(1, 6))
    graph = nx.convert_node_labels_to_integers(nx.grid_2d_graph(side, side + 2))
    graph = graph.to_directed() if rng.random() < 0.25 else graph
    graph.remove_edges_from([edge for edge in graph.edges if rng.random() < 0.08])
    n = len(graph)
    hidden, scale = np.arange(n) * k // n, [1, 1, 0.1, 2**70][rng.integers(4)]
    weights = [int(own) * scale for own in rng.integers(0, 9, n)]

    def some(values, share):
        return {v: int(values[v]) for v in np.flatnonzero(rng.random(n) < share).tolist()} or {
            0: int(values[0])
        }

    choices = {
        "fixed": some(hidden, 0.05),
        "together": some(hidden * n + np.arange(n) // 4, 0.4),
        "within": (hidden > 1).tolist(),
        "fewest_splits": some(np.arange(n) // 7, 0.9),
        "balances": [glpart.Balance(None, tolerance=0.6)],
        "start": some(np.roll(np.arange(n) * int(rng.integers(1, 7)) // n, 3), 0.97),
        "attach_islands": True,
        "roots": np.searchsorted(hidden, np.arange(k)).tolist(),
    }
    request = {name: value for name, value in choices.items() if rng.random() < 0.4}
    request |= [{"tolerance": 0.3}, {"tolerance": "least"}, {}][rng.integers(3)]
    if "start" in request:
        request |= [{"max_change": "40%"}, {"objective": "change"}, {}][rng.integers(3)]
    if rng.random() < 0.3:
        request["objective"] = str(rng.choice(["travel", "inertia"]))
    if "attach_islands" in request or request.get("objective") == "inertia":
        request["positions"] = np.c_[np.divmod(np.arange(n), side + 2)]
    if "roots" not in request and rng.random() < 0.25:
        k, request["minimum"] = "most", sum(weights) / 6
    return graph, k, request | {"weights": weights}


@pytest.mark.parametrize("seed", range(2))
def test_any_combination_ends_in_a_valid_result_or_an_honest_error(seed, impatient, count=60):
    rng, outcomes = np.random.default_rng(seed), Counter()
    for _ in range(count):
        graph, k, request = any_request(rng)
        try:
            result = glpart.partition(graph, k, **request)
        except glpart.GlpartError as error:
            outcomes[type(error)] += 1
            continue
        checked = glpart.verify(graph, result, k, **request)
        assert (checked.faults, checked.splits, checked.moved) == ((), result.splits, result.moved)
    assert outcomes.keys() <= {glpart.InfeasibleError, glpart.NotFoundError}
    # Edges are taken out at random, which rules some requests out, and the budgets here are tiny.
    assert max(outcomes.values(), default=0) <= count / 7


def test_trees_that_cannot_be_laid_end_in_not_found():
    """The two parts would have to cross, which no cheap proof sees."""
    with pytest.raises(glpart.NotFoundError, match="fix fewer vertices"):
        glpart.partition(GRID, 8, fixed={0: 0, 1295: 0, 35: 1, 1260: 1}, method="search")


@pytest.mark.parametrize("roots", [None, [0, 29, 870, 899]])
def test_a_second_weight_that_lies_in_one_spot_is_reached_by_every_part(roots):
    graph = nx.convert_node_labels_to_integers(nx.grid_2d_graph(30, 30))
    row, column = np.divmod(np.arange(900), 30)
    rare = (row >= 24) & (abs(column - 14.5) < 4)
    balances = [glpart.Balance(rare, tolerance=0.1)]
    result = glpart.partition(graph, 4, roots=roots, tolerance=0.05, balances=balances)
    truth.assert_connected_parts(graph, result, roots)
    assert set(np.bincount(result.labels, rare)) <= {11, 12, 13}


def test_parts_with_bounds_of_their_own_do_not_keep_the_others_from_fewer_splits():
    # Each county is a square of 36 cells, and so could be a part. The first two parts need a town each.
    graph = nx.convert_node_labels_to_integers(nx.grid_2d_graph(30, 30))
    row, column = np.divmod(np.arange(900), 30)
    towns = (abs(row - 5.5) < 2) & (abs(column % 18 - 5.5) < 2)
    request = {"tolerance": 0.1, "balances": [glpart.Balance(towns, minimum=[14] * 2 + [0] * 23)]}
    result = glpart.partition(graph, 25, **request, fewest_splits=row // 6 * 5 + column // 6, effort=3)
    assert min(result.balance_loads[0][:2]) >= 14
    assert result.splits <= 20


def test_the_objective_uses_up_the_change_that_is_allowed():
    # The start's border lies four columns from the middle, and each column that goes back costs 20.
    graph = nx.convert_node_labels_to_integers(nx.grid_2d_graph(20, 20))
    row, column = np.divmod(np.arange(400), 20)
    request = {"roots": [204, 215], "minimum": 0, "objective": "inertia", "positions": np.c_[row, column]}
    result = glpart.partition(graph, **request, start=(column >= 14).astype(int), max_change=40)
    assert result.labels.tolist() == (column >= 12).tolist()
