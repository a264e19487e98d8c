"""Meshes. A vertex is a cell of the highest dimension, and neighbours share a face."""

from __future__ import annotations

import copy
from collections.abc import Hashable, Sequence
from typing import Any

import numpy as np

from glpart._core.errors import InputError, warn
from glpart._core.geometry.borders import Sides
from glpart._core.geometry.metres import Plane
from glpart._core.geometry.positions import Positions
from glpart._core.graphs.details import Details
from glpart._core.graphs.kind import Cells, Drawing, Kind, Placed, Studio
from glpart._core.graphs.network import Network, build
from glpart._io.meshes import reading
from glpart._io.source import Source
from glpart._io.spatial import faces
from glpart._native import traversal
from glpart._native.arrays import Array

# Nodes that are nearer than this share of the mesh's size are in the same place.
_SAME_PLACE = 1e-9


class Mesh(Placed):
    """If `unmerged`, cells touch at distinct nodes."""

    noun, version = "cell", 2

    def __init__(self, cells: Cells, *, unmerged: bool) -> None:
        self._cells, self._blocks = cells, [cells.mesh.cells[own] for own in cells.blocks]
        self.positions = Positions(_centres(cells.mesh, self._blocks))
        self._rank = faces.dimension(self._blocks[0].type)
        self.extent = ("length", "area", "volume")[self._rank - 1]
        if unmerged:
            self.for_islands = "merge the mesh's nodes that coincide, since its cells are not joined there"

    def cells(self, purpose: str) -> Cells:
        return self._cells

    def drawn(self, studio: Studio[Drawing]) -> Drawing:
        return studio.mesh(self._cells) if self._rank > 1 else studio.dots()

    def without(self, covered: Array, names: Sequence[Hashable]) -> tuple[Kind, Sequence[Hashable]]:
        """They stay vertices, since the mesh's file has a place for each."""
        kind = copy.copy(self)
        kind.absent = np.flatnonzero(covered)
        return kind, names

    def _nodes(self) -> Array:
        return Plane().in_space(np.asarray(self._cells.mesh.points, float)[:, :3])

    def extents(self) -> Array:
        return faces.extents(self._blocks, self._nodes())

    def sides(self, labels: Array) -> Sides:
        """A side that lies on two rims is between those two. Where more surfaces meet, each ends."""
        rim = faces.on_the_rim(list(faces.faces(self._blocks)), self._rank, labels)
        cells, ends = map(np.concatenate, zip(*rim))
        lengths, keys = Plane().distances(*self._nodes()[ends.T]), np.sort(ends.astype(np.int64)) @ (2**32, 1)
        _, first, index, counts = np.unique(keys, return_index=True, return_inverse=True, return_counts=True)
        is_paired, is_first = counts[index] == 2, first[index] == np.arange(len(keys))
        others = np.where(is_paired, labels[cells[first[index]]], -1)
        return Sides(*(own[~(is_paired & is_first)] for own in (labels[cells], others, lengths)))


def read(source: Source) -> Network:
    file = reading.load(source)
    with source.blamed(), source.relaying():
        graph = from_mesh(file.mesh, file)
    kinds = dict.fromkeys(faces.kind_of(file.mesh.cells[index]) for index in graph.kind.cells("").blocks)
    source.findings.append(f"a vertex for each {' and '.join(kinds)} cell")
    return graph


def from_mesh(mesh: Any, file: Any = None) -> Network:
    ranks = [faces.dimension(block.type) if len(block.data) else -1 for block in mesh.cells]
    if (rank := max(ranks, default=0)) < 1:
        raise InputError("the mesh has no cells")
    chosen = [index for index, own in enumerate(ranks) if own == rank]
    blocks = [mesh.cells[index] for index in chosen]
    batches, n = list(faces.faces(blocks)), sum(len(block.data) for block in blocks)
    if not all(0 <= nodes.min() <= nodes.max() < len(mesh.points) for _, nodes in batches):
        raise InputError("a cell of the mesh has a node that is not among its points")
    columns = {
        name: np.concatenate([np.ravel(values[index]) for index in chosen])
        for name, values in mesh.cell_data.items()
        if all(np.size(values[index]) == len(mesh.cells[index].data) for index in chosen)
    }
    graph = build(range(n), *faces.neighbours(batches, rank), False)
    if unmerged := _unmerged_nodes(mesh.points, batches, *traversal.pieces(graph.arcs)):
        warn(
            f"the mesh falls into pieces that touch at {unmerged:,} nodes which coincide but are not merged. "
            "Cells are neighbours only if they share their nodes: merge those with Coherence Mesh in Gmsh, "
            "or Clean to Grid in ParaView"
        )
    graph.details = Details(columns, kind=Mesh(Cells(mesh, chosen, file), unmerged=bool(unmerged)))
    return graph


def _unmerged_nodes(points: Array, batches: list[tuple[Array, Array]], piece: Array, starts: Array) -> int:
    """How many nodes have a twin in another piece."""
    if len(starts) == 1 or not np.isfinite(points).all():
        return 0
    from scipy.spatial import KDTree

    piece_of = np.full(len(points), -1)
    for cells, nodes in batches:
        piece_of[nodes] = piece[cells, None]
    points, piece_of = np.asarray(points, float)[piece_of >= 0], piece_of[piece_of >= 0]
    gaps, twins = KDTree(points).query(points, 2)
    is_twin = np.asarray(gaps) <= _SAME_PLACE * np.ptp(points, axis=0).max()
    return int((is_twin & (piece_of[twins] != piece_of[:, None])).any(axis=1).sum())


def _centres(mesh: Any, blocks: list[Any]) -> np.ndarray:
    """The mean of each cell's nodes: in two dimensions if the mesh is flat."""
    points = np.asarray(mesh.points, float)[:, :3]
    points = np.pad(points, ((0, 0), (0, max(0, 2 - points.shape[1]))))
    points = points[:, :2] if points.shape[1] > 2 and not np.ptp(points[:, 2]) else points
    points, centres = np.ascontiguousarray(points), []
    for block in blocks:
        if faces.shape_of(block.type) == "polyhedron":
            centres.append(
                np.array([points[np.unique(np.concatenate(cell))].mean(axis=0) for cell in block.data])
            )
        else:
            centres.append(sum(points.take(nodes, axis=0) for nodes in block.data.T) / block.data.shape[1])
    return np.concatenate(centres)
