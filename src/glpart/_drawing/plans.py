"""Anyone's plan in the form in which a result is drawn."""

from typing import Any

import numpy as np

from glpart._core.errors import InputError
from glpart._core.graphs.network import Network
from glpart._core.partition import Outline, Partition, Rule
from glpart._native.arrays import filled
from glpart._request.plans import read_plan


def drawable(graph: Network, plan: Any) -> Partition:
    """A plan has no method and no targets, and its loads count vertices. Its parts need not be connected."""
    if isinstance(plan, Partition):
        if len(graph) != len(plan.labels):
            raise InputError(f"the partition has {len(plan.labels)} vertices, but the graph has {len(graph)}")
        return plan
    labels, names = read_plan(graph, plan, "the plan")
    if not names:
        raise InputError("the plan gives no vertex a part")
    parts, firsts, counts = np.unique(labels, return_index=True, return_counts=True)
    loads = tuple(counts[parts >= 0].tolist())
    outline = Outline(
        ranges=None,
        rule=Rule(False, (), ()),
        has_targets=False,
        capped=False,
        roots_matter=False,
        objective="",
        explained=None,
        balances=(),
        simple_bound=None,
        has_demands=False,
        splits=(),
        moves=None,
        weights=(),
        gauges=(),
        table={"part": names, "vertices": list(loads)},
    )
    return Partition(
        labels,
        tuple(graph.names(firsts[parts >= 0])),
        loads,
        loads,
        0,
        "",
        part_names=tuple(names),
        _outline=outline,
        _vertices=graph.vertices,
        _next_hops=filled(len(graph), -1),
    )
