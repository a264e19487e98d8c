"""The outlines of polygons as flat arrays."""

from typing import NamedTuple

import numpy as np

from glpart._native.arrays import Array


class Outlines(NamedTuple):
    """Each corner with its ring and its shape, and each ring with whether it is a hole.

    A ring ends with its first corner again.
    """

    corners: Array
    ring: Array
    owner: Array
    rings: Array
    is_hole: Array

    @property
    def sides(self) -> Array:
        """The corners from which a side runs to the next corner."""
        return np.flatnonzero(self.ring[1:] == self.ring[:-1])


def outlines_of(shapes: Array) -> Outlines:
    import shapely

    polygons, shape = shapely.get_parts(shapes, return_index=True)
    rings, polygon = shapely.get_rings(polygons, return_index=True)
    corners, ring = shapely.get_coordinates(rings, return_index=True)
    return Outlines(corners, ring, shape[polygon][ring], rings, np.diff(polygon, prepend=-1) == 0)
