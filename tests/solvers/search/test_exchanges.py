"""The exhaustive exchanges, on exact loads that only planted moves can meet."""

from fractions import Fraction

import networkx as nx
import numpy as np
import pytest

from glpart._core.problems.problem import Goal, Problem
from glpart._native import adjacency
from glpart._native.arrays import int32
from glpart._native.clock import Clock
from glpart._solvers.search.balance.exchanges import Exchanges
from glpart._solvers.search.workspace import Workspace

ROWS, COLUMNS = 4, 12
ROW, COLUMN = np.divmod(np.arange(ROWS * COLUMNS), COLUMNS)
# Three parts in a row, whose ends mend independently, and three that all touch.
STARTS = {"row": COLUMN // 4, "triangle": np.where(COLUMN < 4, 0, 1 + ROW // 2)}
MOVES = {
    "row": {(0, 3): 1, (1, 3): 1, (3, 4): 0, (3, 5): 0, (0, 8): 1, (2, 7): 2, (3, 7): 2},
    "triangle": {(0, 3): 1, (3, 4): 0, (1, 11): 2, (1, 10): 2, (2, 7): 1},
}


@pytest.mark.parametrize("seed", range(5))
@pytest.mark.parametrize("shape", STARTS)
def test_the_planted_moves_are_found_and_no_lighter_ones(shape, seed):
    start, planted = STARTS[shape], STARTS[shape].copy()
    for (row, column), part in MOVES[shape].items():
        planted[row * COLUMNS + column] = part
    rng = np.random.default_rng(seed)
    weights = rng.integers(10**11, 2 * 10**11, len(start))
    edges = int32(nx.convert_node_labels_to_integers(nx.grid_2d_graph(ROWS, COLUMNS)).edges)
    arcs = adjacency.from_pairs(len(start), edges[:, 0].copy(), edges[:, 1].copy(), True)
    loads = [int(weights[planted == part].sum()) for part in range(3)]
    goals = [Goal(Fraction(load), *[load] * 5) for load in loads]
    space = Workspace(Problem(arcs, True, weights, goals), rng, Clock())
    search = Exchanges(space.parts(space.level, start), space.ranges)
    moved = int(weights[planted != start].sum())
    assert search.search(moved - 1, moved, np.inf) is None
    assert search.search(moved, moved, np.inf).tolist() == planted.tolist()
