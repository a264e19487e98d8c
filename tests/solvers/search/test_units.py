"""An objective is one unit, and the tunables are in one place."""

import networkx as nx
import numpy as np

import glpart
from glpart._core import settings
from glpart._core.objectives import OBJECTIVES, Objective


class FarEnd(Objective):
    """The size of the last vertex's part. It has no prices, so only the optimiser's choice can lower it."""

    name, variations = "far end", ("anneal",)

    def value(self, labels, roots, cut, clock):
        return int(np.count_nonzero(labels == labels[-1]))

    def stake(self, part_size):
        return 1


def test_a_line_in_the_table_adds_an_objective(monkeypatch):
    monkeypatch.setitem(OBJECTIVES, FarEnd.name, FarEnd)
    request = {"minimum": 2, "objective": "far end"}
    result = glpart.partition(nx.path_graph(9), 2, **request)
    assert (result.cost, sorted(result.loads)) == (2, [2, 7])
    assert glpart.verify(nx.path_graph(9), [0] * 5 + [1] * 4, **request).cost == 4


def test_the_tunables_are_few_and_single_numbers():
    values = [value for name, value in vars(settings).items() if name.isupper()]
    assert len(values) <= 60
    assert all(type(value) in (int, float) for value in values)
