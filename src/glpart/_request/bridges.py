"""The shortest bridges that join a graph's components, by Borůvka's algorithm."""

from collections.abc import Callable

import numpy as np

from glpart._native.arrays import Array, int32

# For each of some vertices, its distance to the nearest of some others, and that one's place among them.
Nearest = Callable[[Array, Array], tuple[Array, Array]]


def between_points(points: Array) -> Nearest:
    from scipy.spatial import KDTree

    def nearest(some: Array, others: Array) -> tuple[Array, Array]:
        gaps, places = KDTree(points[others], balanced_tree=False).query(points[some])
        return np.asarray(gaps), np.asarray(places)

    return nearest


def between_outlines(shapes: Array) -> Nearest:
    import shapely

    def nearest(some: Array, others: Array) -> tuple[Array, Array]:
        (_, places), gaps = shapely.STRtree(shapes[others]).query_nearest(
            shapes[some], return_distance=True, all_matches=False
        )
        return gaps, places

    return nearest


def shortest_bridges(component: Array, nearest: Nearest) -> tuple[Array, Array]:
    """The pairs of vertices, and their distances. In each round, all but the largest component build one."""
    bridges: list[tuple[int, int, float]] = []
    while (count := int(component.max()) + 1) > 1:
        gap, partner = _nearest_foreign(component, count, nearest)
        order = np.argsort(gap, kind="stable")
        order = order[np.isfinite(gap[order])]
        leader = list(range(count))
        for v in order[np.sort(np.unique(component[order], return_index=True)[1])].tolist():
            own, other = (_leader(leader, int(component[end])) for end in (v, partner[v]))
            # Equally long bridges could close a cycle.
            if own != other:
                leader[own] = other
                bridges.append((min(v, partner[v]), max(v, partner[v]), gap[v]))
        component = np.unique([_leader(leader, index) for index in range(count)], return_inverse=True)[1][
            component
        ]
    bridges.sort()
    return int32([bridge[:2] for bridge in bridges]).reshape(-1, 2), np.array(
        [bridge[2] for bridge in bridges]
    )


def _leader(leader: list[int], index: int) -> int:
    while leader[index] != index:
        leader[index] = leader[leader[index]]
        index = leader[index]
    return index


def _nearest_foreign(component: Array, count: int, nearest: Nearest) -> tuple[Array, Array]:
    """Two components' numbers differ in some bit, so a few searches across each bit find every neighbour."""
    gap, partner = np.full(len(component), np.inf), np.zeros(len(component), int)
    in_largest = component == np.bincount(component).argmax()
    rest = np.flatnonzero(~in_largest)
    searches = [(rest, np.flatnonzero(in_largest))]
    for bit in range((count - 1).bit_length()):
        is_set = component[rest] >> bit & 1 == 1
        searches += [(rest[is_set], rest[~is_set]), (rest[~is_set], rest[is_set])]
    for some, others in searches:
        if len(some) and len(others):
            gaps, places = nearest(some, others)
            nearer = gaps < gap[some]
            gap[some[nearer]], partner[some[nearer]] = gaps[nearer], others[places[nearer]]
    return gap, partner
