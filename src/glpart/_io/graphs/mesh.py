"""Meshes, through meshio. A vertex is a cell of the highest dimension, and neighbours share a face."""

from __future__ import annotations

import contextlib
import io
import os
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from glpart._core.details import Cells, Details
from glpart._core.errors import InputError, printable, require
from glpart._core.graph import Graph, build
from glpart._io.source import Source
from glpart._io.spatial import faces


@contextlib.contextmanager
def quietly() -> Iterator[io.StringIO]:
    """meshio prints as it goes, even to standard output."""
    with contextlib.redirect_stdout(said := io.StringIO()), contextlib.redirect_stderr(said):
        yield said


def load(source: Source) -> Any:
    meshio = require("meshio", "reading a mesh", "mesh")
    path = Path(source.path)
    with tempfile.TemporaryDirectory() as folder, quietly() as said:
        if path.suffix.lower() == ".gz" or not path.is_file():
            (path := Path(folder, f"mesh{source.ending or '.msh'}")).write_bytes(source.raw)
        try:
            return meshio.read(os.fspath(path), "gmsh" if source.raw.startswith(b"$") else None)
        except (Exception, SystemExit) as error:  # Its readers raise many kinds, and it exits if none fits.
            reason = (
                " ".join(said.getvalue().split())
                if isinstance(error, SystemExit)
                else f"{type(error).__name__}: {error}"
            )
    raise source.error(f"the mesh cannot be read: {printable(reason[:300])}")


def read(source: Source) -> Graph:
    mesh = load(source)
    try:
        graph = from_mesh(mesh)
    except InputError as error:
        raise source.error(str(error)) from None
    origin = graph._details.origin
    assert isinstance(origin, Cells)
    kinds = dict.fromkeys(mesh.cells[index].type for index in origin.blocks)
    source.findings.append(f"a vertex for each {' and '.join(kinds)} cell")
    return graph


def from_mesh(mesh: Any) -> Graph:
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
    details = Details(columns, points=_centres(mesh, blocks), origin=Cells(mesh, chosen))
    return build(range(n), *faces.neighbours(batches, rank), False, details)


def _centres(mesh: Any, blocks: list[Any]) -> np.ndarray:
    """The mean of each cell's nodes: in two dimensions if the mesh is flat."""
    points = np.asarray(mesh.points, float)
    points = np.pad(points, ((0, 0), (0, max(0, 2 - points.shape[1]))))
    points = points[:, :2] if points.shape[1] > 2 and not np.ptp(points[:, 2]) else points
    centres = []
    for block in blocks:
        if faces.shape_of(block.type) == "polyhedron":
            centres.append(
                np.array([points[np.unique(np.concatenate(cell))].mean(axis=0) for cell in block.data])
            )
        else:
            centres.append(sum(points.take(nodes, axis=0) for nodes in block.data.T) / block.data.shape[1])
    return np.concatenate(centres)
