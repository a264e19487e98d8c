"""Regions as subtrees of a spanning forest, cut off from the leaves up. On a tree no count is better."""

from collections import defaultdict

import numpy as np

from glpart._native.arrays import Array, int32


def cut_subtrees(parents: Array, order: Array, weights: Array, limit: int, *, is_floor: bool) -> Array:
    """`order` has each vertex after its parent. A root is its own. A tree below a floor gets -1."""
    parent, loads, is_top = parents.tolist(), weights.tolist(), (parents == np.arange(len(parents))).tolist()
    children: defaultdict[int, list[int]] = defaultdict(list)
    for v in order[::-1].tolist():
        for child in sorted(children.pop(v, ()), key=loads.__getitem__):
            if loads[child] >= limit if is_floor else loads[v] + loads[child] > limit:
                is_top[child] = True
            else:
                loads[v] += loads[child]
        if parent[v] != v:
            children[parent[v]].append(v)
    labels, count, top = [-1] * len(parent), 0, list(range(len(parent)))
    for v in order.tolist():
        # What is left at a root joins the first region below it, since against an arc it could not be joined.
        if is_floor and is_top[v] and parent[v] != v and loads[root := top[parent[v]]] < limit:
            is_top[v], loads[root] = False, limit
        top[v] = v if is_top[v] else top[parent[v]]
    for v in order.tolist():
        if not is_top[v]:
            labels[v] = labels[parent[v]]
        elif not is_floor or loads[v] >= limit:
            labels[v], count = count, count + 1
    return int32(labels)
