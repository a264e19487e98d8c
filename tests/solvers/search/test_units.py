"""An objective is one unit."""

import networkx as nx
import numpy as np

import glpart
from glpart._core.objectives import OBJECTIVES, Objective
from glpart._core.objectives.objective import Pricing


class FarEnd(Objective):
    """The size of the last vertex's part. It has no term, so only the optimiser's choice can lower it."""

    name = "far end"

    def value(self, drawn):
        return int(np.count_nonzero(drawn.labels == drawn.labels[-1]))

    def pricing(self, drawn, value, *, any_root):
        return Pricing([], value)


def test_a_line_in_the_table_adds_an_objective(monkeypatch):
    monkeypatch.setitem(OBJECTIVES, FarEnd.name, FarEnd)
    request = {"minimum": 2, "objective": "far end"}
    result = glpart.partition(nx.path_graph(9), 2, **request)
    assert (result.cost, sorted(result.loads)) == (2, [2, 7])
    assert glpart.verify(nx.path_graph(9), [0] * 5 + [1] * 4, **request).cost == 4
