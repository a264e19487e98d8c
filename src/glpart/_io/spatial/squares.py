"""Cutting polygons along the lines of a square grid."""

from typing import NamedTuple

import numpy as np
import shapely

from glpart._core.geometry.metres import Plane
from glpart._core.graphs.kind import Frame
from glpart._native.arrays import Array

# A corner that misses a line of the grid by less than this share of a cell does so by rounding.
_ON_THE_LINE = 1e-7
# A piece with less than this share of a cell's area is what rounding leaves where a side passes a corner.
_SPECK = 1e-13
# The grid is turned to follow the polygons if the rectangle around them then shrinks to this share.
_WORTH_TURNING = 0.9
_DIRECTIONS_TRIED = 100


class Squares(NamedTuple):
    """Each cell's polygon, column and row, in that order of polygon, row and column.

    `clipped` is None for a whole square, and else the cell's one piece, in columns and rows.
    """

    owner: Array
    column: Array
    row: Array
    clipped: Array


def frame_around(shapes: Array, ground: Plane, side: float) -> Frame:
    """A grid whose cells are squares on the ground in the middle of the map, from its top left corner."""
    hull = shapely.get_coordinates(shapely.convex_hull(shapely.geometrycollections(shapes)))
    along_x, along_y = (axis[0] for axis in ground.axes(hull.mean(axis=0, keepdims=True)))
    metres = np.linalg.cholesky(np.inner([along_x, along_y], [along_x, along_y]))
    flat = (hull - hull[0]) @ metres
    axes = np.eye(2) * (1, -1)
    sides = np.diff(flat, axis=0)
    longest = sides[np.argsort(-np.hypot(*sides.T).round(3), kind="stable")[:_DIRECTIONS_TRIED]]
    room = _WORTH_TURNING * np.ptp(flat, axis=0).prod()
    for angle in (np.arctan2(longest[:, 1], longest[:, 0]) + np.pi / 4) % (np.pi / 2) - np.pi / 4:
        turned = np.array([[np.cos(angle), np.sin(angle)], [np.sin(angle), -np.cos(angle)]])
        if (own := np.ptp(flat @ turned.T, axis=0).prod()) < room:
            axes, room = turned, own * (1 - 1e-6)
    steps = axes @ np.linalg.inv(metres)
    return Frame(hull[0] + (flat @ axes.T).min(axis=0) @ steps, side * steps)


def on_grid(shapes: Array, frame: Frame) -> Array:
    """The shapes in columns and rows."""

    def moved(points: Array) -> Array:
        points = Frame(np.zeros(2), np.linalg.inv(frame.steps)).placed(points - frame.corner)
        return np.where(np.abs(points - points.round()) < _ON_THE_LINE, points.round(), points)

    shapes = shapely.transform(shapes, moved)
    broken = ~shapely.is_valid(shapes)
    shapes[broken] = shapely.make_valid(shapes[broken])
    return shapes


def cut(shapes: Array) -> Squares:
    """Blocks are quartered until they lie inside a polygon or are cells, so the work follows the outlines."""
    pieces, owner = _polygons_in(shapes)
    size, corner = (
        1 << int(np.ceil(shapely.bounds(pieces).max())).bit_length(),
        np.zeros((len(pieces), 2), int),
    )
    found = []
    while True:
        inside = shapely.area(pieces) >= size**2 - _ON_THE_LINE**2
        inside[inside] = shapely.covers(
            pieces[inside], shapely.box(*corner[inside].T, *(corner[inside] + size).T)
        )
        if inside.any():
            places = corner[inside][:, None] + np.indices((size, size)).reshape(2, -1).T
            found.append(
                (np.repeat(owner[inside], size**2), places.reshape(-1, 2), np.full(places.size // 2, None))
            )
        pieces, owner, corner = pieces[~inside], owner[~inside], corner[~inside]
        if size == 1:
            break
        size //= 2
        for axis in 0, 1:
            pieces, source, beyond = _halved(pieces, axis, corner[:, axis] + size)
            owner, corner = owner[source], corner[source]
            corner[:, axis] += size * beyond
    owner, places, clipped = map(np.concatenate, zip(*found, (owner, corner, pieces)))
    # Pieces of one square come in the order of their places, whatever order the clipping gave them.
    within = np.zeros((2, len(owner)))
    within[:, len(owner) - len(pieces) :] = shapely.get_coordinates(shapely.centroid(pieces)).T.round(6)
    order = np.lexsort((*within, *places.T, owner))
    return Squares(owner[order], places[order, 0], places[order, 1], clipped[order])


def _polygons_in(shapes: Array) -> tuple[Array, Array]:
    """The single polygons, and the shape that each comes from."""
    pieces, outer = shapely.get_parts(shapes, return_index=True)
    pieces, inner = shapely.get_parts(pieces, return_index=True)
    real = shapely.area(pieces) > _SPECK
    return pieces[real], outer[inner][real]


def _halved(pieces: Array, axis: int, lines: Array) -> tuple[Array, Array, Array]:
    """The pieces on either side of their lines, with the piece that each comes from, and its side."""
    boxes = shapely.bounds(pieces)
    is_crossed = (boxes[:, axis] < lines) & (lines < boxes[:, 2 + axis])
    whole, crossed = np.flatnonzero(~is_crossed), np.flatnonzero(is_crossed)
    halves = np.array([boxes[crossed] + (-1, -1, 1, 1)] * 2)
    halves[0, :, 2 + axis] = halves[1, :, axis] = lines[crossed]
    parts, half = _polygons_in(
        shapely.intersection(np.tile(pieces[crossed], 2), shapely.box(*halves.reshape(-1, 4).T))
    )
    beyond = np.r_[boxes[whole, axis] >= lines[whole], half >= len(crossed)]
    return np.r_[pieces[whole], parts], np.r_[whole, np.tile(crossed, 2)[half]], beyond
