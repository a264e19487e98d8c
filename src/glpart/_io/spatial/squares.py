"""Cutting polygons along the lines of a square grid."""

from typing import Any, NamedTuple

import numpy as np
import shapely

from glpart._core.geometry.metres import Plane
from glpart._core.graphs.kind import Frame
from glpart._native.arrays import Array

# A corner that misses a line of the grid by less than this share of a cell does so by rounding.
_ON_THE_LINE = 1e-7
# A piece with less than this share of a cell's area is what rounding leaves where a side passes a corner.
_SPECK = 1e-13
# For a box, the grid is turned if the rectangle around the polygons then shrinks to this share.
_WORTH_TURNING = 0.9
_DIRECTIONS_TRIED = 100
# As shares of a polygon's width: how far a straight side may waver, and how long it must be.
_WAVERING, _STRAIGHT_SHARE = 0.005, 0.25
# Directions that differ by fewer radians than this do so by rounding.
_SAME_ANGLE = 1e-8


class Squares(NamedTuple):
    """Each cell's polygon, column and row, in that order of polygon, row and column.

    `clipped` is None for a whole square, and else the cell's one piece, in columns and rows.
    """

    owner: Array
    column: Array
    row: Array
    clipped: Array


def frame_around(
    shapes: Array, ground: Plane, side: float, direction: float | str | None
) -> tuple[Frame, float]:
    """A grid whose cells are squares on the ground in the middle of the map, from its top left corner.

    It comes with the degrees, clockwise from north, in which its columns run.
    """
    hull = shapely.get_coordinates(shapely.convex_hull(shapely.geometrycollections(shapes)))
    along_x, along_y = (axis[0] for axis in ground.axes(hull.mean(axis=0, keepdims=True)))
    metres = np.linalg.cholesky(np.inner([along_x, along_y], [along_x, along_y]))
    flat = (hull - hull[0]) @ metres
    angle = _of_smallest_box(flat)
    if direction is None:
        along = _of_longest_side(shapely.transform(shapes, lambda points: (points - hull[0]) @ metres))
        angle = angle if along is None or abs(_least_turn(along - angle)) < _SAME_ANGLE else along
    elif not isinstance(direction, str):
        angle = float(_least_turn(-np.radians(direction % 90)))
    axes = _axes(angle)
    steps = axes @ np.linalg.inv(metres)
    return Frame(hull[0] + (flat @ axes.T).min(axis=0) @ steps, side * steps), float(-np.degrees(angle) % 90)


def _axes(angle: float) -> Array:
    """The ways to the next column and to the next row, in a grid that is turned against the clock."""
    return np.array([[np.cos(angle), np.sin(angle)], [np.sin(angle), -np.cos(angle)]])


def _least_turn(angles: Any) -> Any:
    """A quarter turn gives the same squares."""
    return (angles + np.pi / 4) % (np.pi / 2) - np.pi / 4


def _of_smallest_box(hull: Array) -> float:
    sides = np.diff(hull, axis=0)
    longest = sides[np.argsort(-np.hypot(*sides.T).round(3), kind="stable")[:_DIRECTIONS_TRIED]]
    best, room = 0.0, _WORTH_TURNING * np.ptp(hull, axis=0).prod()
    for angle in _least_turn(np.arctan2(longest[:, 1], longest[:, 0])):
        if (own := np.ptp(hull @ _axes(angle).T, axis=0).prod()) < room:
            best, room = angle, own * (1 - 1e-6)
    return best


def _of_longest_side(shapes: Array) -> float | None:
    """A side may be traced by many corners that waver a little. Round shapes have none."""
    rings = shapely.get_exterior_ring(_polygons_in(shapes)[0])
    if not len(rings):
        return None
    widths = 2 * shapely.minimum_bounding_radius(rings)
    corners, ring = shapely.get_coordinates(
        shapely.simplify(shapely.polygons(rings), _WAVERING * widths), return_index=True
    )
    lengths = np.hypot(*np.diff(corners, axis=0).T) * (np.diff(ring) == 0)
    first = int(lengths.round(3).argmax())
    if lengths[first] < _STRAIGHT_SHARE * widths[ring[first]]:
        return None
    # Its ends may lie a little way round a bend, so what was drawn along it has the last word.
    traced, (start, end) = shapely.get_coordinates(rings[ring[first]]), corners[first : first + 2]
    way = (end - start) / lengths[first]
    along, off = ((traced - start) @ [[way[0], -way[1]], [way[1], way[0]]]).T
    is_on = (np.abs(off) <= 1.01 * _WAVERING * widths[ring[first]]) & (
        np.abs(2 * along / lengths[first] - 1) < 1.001
    )
    steps = np.c_[np.diff(along), np.diff(off)][is_on[1:] & is_on[:-1]]
    if not len(steps):
        return float(_least_turn(np.arctan2(way[1], way[0])))
    turns, reach = _least_turn(np.arctan2(steps[:, 1], steps[:, 0])), np.hypot(*steps.T)
    order = np.argsort(turns)
    turn = turns[order[np.searchsorted(np.cumsum(reach[order]), reach.sum() / 2)]]
    if reach[np.abs(turns - turn) < 1e-6].sum() < reach.sum() / 2:
        turn = np.arctan(np.polyfit(along[is_on], off[is_on], 1)[0])
    return float(_least_turn(np.arctan2(way[1], way[0]) + turn))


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
        np.zeros((len(pieces), 2), np.int64),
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
