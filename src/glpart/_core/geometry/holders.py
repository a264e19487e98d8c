"""Which shape of a plan's layer each vertex belongs to: by the order of the rows, or else by place."""

from typing import Any

import numpy as np

from glpart._native.arrays import Array


def holders(outlines: Array, stored: Array, shapes: Array) -> tuple[Array, bool]:
    """Each shape's row or -1, and whether the rows are the shapes as they were `stored`.

    Of several outlines that a shape lies in or on, that with most of it counts.
    """
    import shapely

    slack = 1e-7 * np.ptp(shapely.total_bounds(stored).reshape(2, 2), axis=0).max()
    if len(outlines) == len(stored) and np.allclose(
        shapely.bounds(outlines), shapely.bounds(stored), 1e-9, slack, equal_nan=True
    ):
        return np.arange(len(stored)), True
    outlines = shapely.make_valid(outlines)
    v, row = shapely.STRtree(outlines).query(shapely.point_on_surface(shapes), "dwithin", slack)
    doubtful = np.bincount(v, minlength=len(shapes))[v] > 1
    shared, covered = shapely.intersection(shapes[v[doubtful]], outlines[row[doubtful]]), np.zeros(len(v))
    covered[doubtful] = np.where(
        shapely.get_dimensions(shapes[v[doubtful]]) == 1, shapely.length(shared), shapely.area(shared)
    )
    order, rows = np.argsort(covered, kind="stable"), np.full(len(shapes), -1)
    rows[v[order]] = row[order]
    return rows, False


def holders_of_cells(outlines: Array, points: Array) -> tuple[Array, bool]:
    """The same for cells so small that a point in each can stand for it."""
    import shapely

    if len(outlines) == len(points) and shapely.intersects_xy(outlines, points).all():
        return np.arange(len(points)), True
    outlines, found = shapely.make_valid(outlines), np.full(len(points), -1, np.int32)
    order = np.argsort(points[:, 1])
    ys = points[order, 1]
    for index, (west, south, east, north) in enumerate(shapely.bounds(outlines)):
        near: Any = order[np.searchsorted(ys, south) : np.searchsorted(ys, north, "right")]
        near = near[(west <= points[near, 0]) & (points[near, 0] <= east)]
        found[near[shapely.intersects_xy(outlines[index], points[near])]] = index
    return found, False
