"""From the arrays of either of VTK's formats to a meshio mesh."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from glpart._io.meshes.file import by_block, cell_block, in_lengths, runs
from glpart._native.arrays import Array

POLYHEDRON = 42
_EMPTY, _POLYLINE, _STRIP = 0, 4, 6
# The types that meshio lacks or orders otherwise, with the places of their nodes in meshio's order.
_REORDERED = {
    2: ("vertex", [0]),
    4: ("line", [0, -1]),
    8: ("quad", [0, 1, 3, 2]),
    11: ("hexahedron", [0, 1, 3, 2, 4, 5, 7, 6]),
    13: ("wedge", [0, 2, 1, 3, 5, 4]),
}
_GHOSTS, _DUPLICATE = "vtkGhostType", 1


class Piece(NamedTuple):
    """Cell i has the nodes connectivity[offsets[i]:offsets[i + 1]], and a polyhedron also has `faces[i]`."""

    points: Array
    types: Array
    offsets: Array
    connectivity: Array
    faces: dict[int, list[Array]]
    point_data: dict[str, Array]
    cell_data: dict[str, Array]

    @property
    def is_own(self) -> Array:
        """Which cells are real, and not copies of another piece's."""
        ghosts = self.cell_data.get(_GHOSTS, np.zeros(len(self.types), int)).astype(int)
        return np.asarray((self.types != _EMPTY) & (ghosts & _DUPLICATE == 0))


def faces_in(stream: Array) -> list[Array]:
    """The number of faces, and then each one's number of nodes and its nodes."""
    faces, at = [], 1
    for _ in range(stream[0]):
        faces.append(stream[at + 1 : at + 1 + stream[at]])
        at += 1 + len(faces[-1])
    return faces


def as_mesh(pieces: list[Piece]) -> tuple[Any, list[str]]:
    """The mesh, and what it lacks. Pieces are joined at their points that lie in the same place."""
    import meshio

    points = np.concatenate([piece.points for piece in pieces])
    kept, number = np.arange(len(points)), np.arange(len(points))
    if len(pieces) > 1:
        _, kept, number = np.unique(points + 0.0, return_index=True, return_inverse=True, axis=0)
        kept, number = np.sort(kept), np.argsort(np.argsort(kept))[number.ravel()]
    numbers = in_lengths(number, [len(piece.points) for piece in pieces])
    blocks = [block for piece, own in zip(pieces, numbers) for block in _blocks(piece, own)]
    if not blocks:
        raise ValueError("it has no cells")
    is_own = np.concatenate([piece.is_own for piece in pieces])
    point_data = _joined([piece.point_data for piece in pieces], len(number))
    cell_data = _joined([piece.cell_data for piece in pieces], len(is_own))
    lacking = ["its ghost cells"] * (not is_own.all())
    if any(np.isin(piece.types[np.diff(piece.offsets) > piece.types // 2], (2, 4)).any() for piece in pieces):
        lacking.append("the inner points of its polylines")
    return meshio.Mesh(
        points[kept],
        blocks,
        {name: values[kept] for name, values in point_data.items()},
        {name: by_block(values[is_own], blocks) for name, values in cell_data.items()},
    ), lacking


def spread(parts: Array, pieces: list[Piece]) -> list[Array]:
    """For each piece, the parts of its cells."""
    is_own = np.concatenate([piece.is_own for piece in pieces])
    values = np.full(len(is_own), -1, np.int32)
    values[is_own] = parts
    return in_lengths(values, [len(piece.types) for piece in pieces])


def _joined(data: list[dict[str, Array]], count: int) -> dict[str, Array]:
    names = dict.fromkeys(name for own in data for name in own)
    joined = {name: np.concatenate([own[name] for own in data if name in own]) for name in names}
    for name, values in joined.items():
        if len(values) != count:
            raise ValueError(f"the array {name!r} has {len(values):,} values in place of {count:,}")
    return joined


def _blocks(piece: Piece, number: Array) -> list[Any]:
    from meshio._vtk_common import vtk_to_meshio_type

    cells, blocks = np.flatnonzero(piece.is_own), []
    if len(piece.offsets) != len(piece.types) + 1 or piece.offsets[-1] > len(piece.connectivity):
        raise ValueError("its cells have fewer nodes than they announce")
    if not piece.faces and not 0 <= piece.connectivity.min(initial=0) <= piece.connectivity.max(
        initial=0
    ) < len(number):
        raise ValueError("a cell has a node that is not among its points")
    sizes = np.diff(piece.offsets)
    for run in runs(piece.types[cells], sizes[cells]) if len(cells) else ():
        own = cells[run]
        type, size = int(piece.types[own[0]]), int(sizes[own[0]])
        if type == POLYHEDRON:
            solids = [[number[face] for face in piece.faces[cell]] for cell in own.tolist()]
            blocks.append(cell_block(f"polyhedron{len(np.unique(np.concatenate(solids[0])))}", solids))
            continue
        kind, places = _REORDERED.get(type, (vtk_to_meshio_type.get(type), range(size)))
        if kind is None:
            remedy = "Triangulate" if type == _STRIP else "Tetrahedralize"
            raise ValueError(f"cells of VTK's type {type} are not supported; apply the filter {remedy} first")
        nodes = piece.connectivity[piece.offsets[own, None] + np.arange(size)[list(places)]]
        blocks.append(cell_block(kind, number[nodes]))
        if type == _POLYLINE:
            blocks[-1].chains = number[piece.connectivity[piece.offsets[own, None] + np.arange(size)]]
    return blocks
