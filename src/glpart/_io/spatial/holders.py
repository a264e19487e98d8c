"""Which shape of a plan's layer each shape of the map belongs to: by the rows' order, or else by place."""

import numpy as np
import shapely

from glpart._core.geometry.outlines import inner_points
from glpart._core.graphs.limits import most_overlaps
from glpart._io.spatial.pairs import Pairs, boxes_around, joined
from glpart._native.arrays import Array

_REFUSAL = "its shapes lie on top of each other, so it is no plan: they and the vertices in them make {}"


def holders(outlines: Array, stored: Array, shapes: Array) -> tuple[Array, bool]:
    """Each shape's row or -1, and whether the rows are the shapes as they were `stored`.

    Of several outlines that a shape lies in or on, that with most of it counts.
    """
    slack = 1e-7 * np.ptp(shapely.total_bounds(stored).reshape(2, 2), axis=0).max()
    if len(outlines) == len(stored) and np.allclose(
        shapely.bounds(outlines), shapely.bounds(stored), 1e-9, slack, equal_nan=True
    ):
        return np.arange(len(stored)), True
    outlines = shapely.make_valid(outlines)
    shapely.prepare(outlines)
    points = inner_points(shapes)
    boxes = boxes_around(points, slack)
    placed = np.flatnonzero(np.isfinite(boxes).all(axis=1))

    def holds(index: Array, row: Array) -> Array:
        return np.asarray(shapely.dwithin(outlines[row], points[placed[index]], slack))

    index, row = joined(iter(Pairs(boxes[placed], outlines, holds, most_overlaps(len(shapes)), _REFUSAL)))
    v = placed[index]
    doubtful = np.bincount(v, minlength=len(shapes))[v] > 1
    shared, covered = shapely.intersection(shapes[v[doubtful]], outlines[row[doubtful]]), np.zeros(len(v))
    covered[doubtful] = np.where(
        shapely.get_dimensions(shapes[v[doubtful]]) == 1, shapely.length(shared), shapely.area(shared)
    )
    order, rows = np.lexsort((row, covered)), np.full(len(shapes), -1)
    rows[v[order]] = row[order]
    return rows, False
