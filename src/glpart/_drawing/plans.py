"""Anyone's plan in the form in which a result is drawn."""

from dataclasses import replace
from typing import Any

import numpy as np

from glpart._core.errors import InputError
from glpart._core.graphs.network import Network
from glpart._core.partition import Outline, Partition
from glpart._native.arrays import filled
from glpart._request.plans import read_plan


def drawable(graph: Network, plan: Any) -> Partition:
    """A plan has no method and no targets, and its loads count vertices. Its parts need not be connected."""
    if isinstance(plan, Partition):
        if len(graph) != len(plan.labels):
            raise InputError(f"the partition has {len(plan.labels)} vertices, but the graph has {len(graph)}")
        table: dict[str, list[Any]] = {"part": list(plan.part_names), "load": list(plan.loads)}
        bare = Outline(table, has_targets=True, roots_matter=True, weight_names=("load",))
        return plan if plan._outline else replace(plan, _outline=bare)
    labels, names = read_plan(graph, plan, "the plan")
    if not names:
        raise InputError("the plan gives no vertex a part")
    parts, firsts, counts = np.unique(labels, return_index=True, return_counts=True)
    loads = tuple(counts[parts >= 0].tolist())
    return Partition(
        labels,
        tuple(graph.names(firsts[parts >= 0])),
        loads,
        loads,
        0,
        "",
        part_names=tuple(names),
        _outline=Outline({"part": names, "vertices": list(loads)}),
        _vertices=graph.vertices,
        _next_hops=filled(len(graph), -1),
    )
