"""The faces of a mesh's cells, by which cells are neighbours. Only a cell's corners count."""

import re
from collections import defaultdict
from collections.abc import Iterator
from functools import cache
from typing import Any

import numpy as np

from glpart._core.errors import InputError, brief
from glpart._core.graphs.edges import pairs_within
from glpart._native.arrays import Array

# For each shape its dimension and its faces, as places among a cell's nodes in VTK's order.
_SHAPES = {
    "vertex": (0, ""),
    "line": (1, "0 1"),
    "triangle": (2, "01 12 20"),
    "quad": (2, "01 12 23 30"),
    "pixel": (2, "01 13 32 20"),
    "polygon": (2, ""),
    "tetra": (3, "021 013 123 032"),
    "pyramid": (3, "0321 014 124 234 304"),
    "wedge": (3, "012 354 0341 1452 2530"),
    "hexahedron": (3, "0321 4567 0154 1265 2376 3047"),
    "voxel": (3, "0231 4576 0154 1375 3267 2046"),
    "polyhedron": (3, ""),
}


def kind_of(block: Any) -> str:
    return "polyhedron" if block.type.startswith("polyhedron") else str(block.type)


@cache
def shape_of(kind: str) -> str:
    """The shape of a meshio cell type of any order, such as tetra10 or VTK_LAGRANGE_TRIANGLE."""
    plain = re.sub(r"vtk_\w+_", "", kind.lower()).replace("curve", "line")
    if (shape := next((name for name in _SHAPES if plain.startswith(name)), None)) is None:
        raise InputError(f"cells of the type {brief(kind)} are not supported")
    return shape


def dimension(kind: str) -> int:
    return _SHAPES[shape_of(kind)][0]


def faces(blocks: list[Any]) -> Iterator[tuple[Array, Array]]:
    """Batches of faces with equally many nodes: each face's cell, and its nodes in order."""
    alike: dict[tuple[str, int], list[tuple[Array, Any]]] = defaultdict(list)
    first = 0
    for block in blocks:
        shape, cells = shape_of(block.type), first + np.arange(len(block.data))
        first += len(cells)
        if shape == "line":
            yield from ((cells, nodes[:, None]) for nodes in _chains(block).T)
            continue
        if shape != "polyhedron":
            alike[shape, block.data.shape[1]].append((cells, block.data))
            continue
        for index, solid in enumerate(block.data):
            for face in solid:
                alike[shape, len(face)].append((cells[index : index + 1], [face]))
    for (shape, width), pieces in alike.items():
        cells, nodes = pieces[0] if len(pieces) == 1 else map(np.concatenate, zip(*pieces))
        places = [list(map(int, face)) for face in _SHAPES[shape][1].split()]
        if shape == "polygon":
            places = [[at, (at + 1) % width] for at in range(width)]
        if shape != "polyhedron" and max(map(max, places)) >= width:
            raise InputError(f"a {shape} cell has only {width} nodes")
        for face in places or [list(range(width))]:
            yield cells, np.asarray(nodes)[:, face]


def _chains(block: Any) -> Array:
    """The corners of each line. A block of polylines has only their ends as its data, and these beside it."""
    if block.data.shape[1] < 2:
        raise InputError("a line cell has only 1 node")
    return np.asarray(getattr(block, "chains", block.data[:, :2]))


def outline(block: Any) -> Array:
    """The corners of each flat cell, in order round it."""
    shape = shape_of(block.type)
    return np.asarray(
        block.data
        if shape == "polygon"
        else block.data[:, [int(face[0]) for face in _SHAPES[shape][1].split()]]
    )


def face_keys(batches: list[tuple[Array, Array]], rank: int) -> tuple[Array, Array]:
    """Each face's cell, and a number that equal faces share, or -1 for a face that has collapsed.

    In a mesh of dimension `rank`, a face's lowest that many distinct nodes identify it.
    """
    lowest = np.concatenate([_lowest(nodes, rank) for _, nodes in batches], axis=1)
    keys, base = lowest[0], int(lowest.max(initial=0)) + 1
    for row in lowest[1:]:
        if int(keys.max(initial=0)) >= 2**62 // base:
            keys = np.unique(keys, return_inverse=True)[1]
        keys = keys * base + row
    return np.concatenate([cells for cells, _ in batches]), np.where(lowest[-1] < 0, -1, keys)


def _lowest(nodes: Array, count: int) -> Array:
    """Rows with each face's lowest node, its next, and so on; -1 where it has no more."""
    columns, none = np.ascontiguousarray(nodes.T, np.int64), np.iinfo(np.int64).max
    rows = [columns.min(axis=0)]
    while len(rows) < count:
        rows.append(np.where(columns > rows[-1], columns, none).min(axis=0))
    return np.where(np.array(rows) == none, -1, rows)


def neighbours(batches: list[tuple[Array, Array]], rank: int) -> tuple[Array, Array]:
    cells, keys = face_keys(batches, rank)
    return pairs_within(keys[keys >= 0], cells[keys >= 0])


def on_the_rim(batches: list[tuple[Array, Array]], rank: int, groups: Array) -> list[tuple[Array, Array]]:
    """The faces on the surface of their group, which no other cell of that group has too."""
    cells, keys = face_keys(batches, rank)
    own = np.unique(keys, return_inverse=True)[1] * (int(groups.max()) + 2) + groups[cells]
    _, index, counts = np.unique(own, return_inverse=True, return_counts=True)
    outer = np.split(counts[index] == 1, np.cumsum([len(cells) for cells, _ in batches])[:-1])
    return [(cells[keep], nodes[keep]) for (cells, nodes), keep in zip(batches, outer)]


def extents(blocks: list[Any], points: Array) -> Array:
    """Each cell's length, area or volume, as a sum of cones from its middle to its faces."""
    if (rank := dimension(blocks[0].type)) == 1:
        sides = (np.diff(points[_chains(block)], axis=1) for block in blocks)
        return np.concatenate([np.linalg.norm(own, axis=2).sum(axis=1) for own in sides])
    n, batches = sum(len(own.data) for own in blocks), list(faces(blocks))
    middles, counts = np.zeros((n, 3)), np.zeros((n, 1))
    for cells, nodes in batches:
        np.add.at(middles, cells, points[nodes].mean(axis=1))
        np.add.at(counts, cells, 1)
    middles /= counts
    signed, unsigned, mismatch = np.zeros((n, 3)), np.zeros(n), np.zeros(n, np.uint64)
    for cells, nodes in batches:
        corners = points[nodes] - middles[cells, None]
        cones = np.cross(corners[:, 0], corners[:, 1]) / 2
        if rank == 3:
            normals = np.cross(corners, np.roll(corners, -1, axis=1)).sum(axis=1)
            cones = (normals * corners.mean(axis=1)).sum(axis=1, keepdims=True) * (1 / 6, 0, 0)
            tails, heads = nodes.astype(np.uint64) + 1, np.roll(nodes, -1, axis=1).astype(np.uint64) + 1
            np.add.at(mismatch, cells, (tails**5 * heads**3 - heads**5 * tails**3).sum(axis=1))
        np.add.at(signed, cells, cones)
        np.add.at(unsigned, cells, np.linalg.norm(cones, axis=1))
    # Signs count only where all faces turn the same way, so that each edge is run once in either direction.
    return np.where(mismatch == 0, np.linalg.norm(signed, axis=1), unsigned)
