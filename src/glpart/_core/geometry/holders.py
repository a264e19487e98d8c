"""Which shape of a plan's layer each cell belongs to: by the order of the rows, or else by place."""

from typing import Any

import numpy as np

from glpart._native.arrays import Array


def holders_of_cells(outlines: Array, points: Array) -> tuple[Array, bool]:
    """Each cell's row or -1, by a point that stands for it; and whether the rows are the cells."""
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
