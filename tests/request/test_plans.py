import networkx as nx
import numpy as np
import pandas as pd
import pytest

import glpart

PATH = nx.path_graph("abcdef")
NAMINGS = [(1, 2), (3, 17), ("01", "02"), ("East", "West"), ("Ward 2", "Ward 10"), (10**12, 10**13)]


@pytest.mark.parametrize("names", NAMINGS)
def test_a_plan_keeps_its_names(names):
    graph = PATH.copy()
    nx.set_node_attributes(graph, dict(zip(graph, [names[1]] * 3 + [names[0]] * 3)), "CD")
    assert glpart.verify(graph, "CD").ok
    assert glpart.verify(graph, "CD", 2, roots=["a", "f"]).ok
    result = glpart.partition(graph, start="CD", sizes=[2, 4])
    assert result.part_names == names
    assert result.labels.tolist() == [1, 1, 1, 1, 0, 0]
    assert glpart.partition(graph, start=result).part_names == names
    assert glpart.verify(graph, result).faults[0].startswith(f"part {names[0]!r} has size 2")


def test_names_follow_their_roots_and_new_parts_get_new_names():
    plan = ["West"] * 3 + ["East"] * 3
    assert glpart.partition(PATH, start=plan, roots=["a", "f"]).part_names == ("West", "East")
    assert glpart.partition(PATH, 3, start=plan).part_names == ("East", "West", "3")
    assert glpart.partition(PATH, 3, start=[4, 4, 4, 9, 9, 9]).part_names == (4, 9, 10)
    assert glpart.partition(PATH, 2).part_names == (0, 1)


@pytest.mark.parametrize("gap", [None, pd.NA, np.nan, "", -1])
def test_gaps_are_no_part(gap):
    for plan in [1, 1, 1, 2, 2, gap], pd.Series([1, 1, 1, 2, 2, gap], list("abcdef"), object):
        assert glpart.verify(PATH, plan).faults[0] == "vertices in no part: 'f'"


def test_too_many_named_parts_are_a_fault():
    assert "beyond the 2 asked for: 'e', 'f'" in glpart.verify(PATH, list("xxyyzz"), 2).faults[0]
