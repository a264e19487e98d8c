"""A mesh with `part` as cell data."""

from __future__ import annotations

import tempfile
from pathlib import Path
from typing import Any

import numpy as np

from glpart._core.details import Cells
from glpart._core.errors import InputError, brief, printable
from glpart._core.graph import Graph
from glpart._io.graphs.mesh import quietly
from glpart._io.results.columns import name_for_old_parts
from glpart._native.arrays import Array

# meshio's names. Version 2.2 of Gmsh's format is the one that it can write any mesh in.
WRITERS = {"vtu": "vtu", "vtk": "vtk", "msh": "gmsh22"}


def render(format: str, numbers: Array, graph: Graph) -> bytes:
    """Cells of a lower dimension get the part -1. The file is read again to see that nothing is lost."""
    origin = graph._details.origin
    if not isinstance(origin, Cells) or origin.mesh is None:
        raise InputError(f"only a mesh with coordinates can be written as .{format}")
    import meshio

    mesh = origin.mesh
    parts = [np.full(len(block.data), -1, np.int32) for block in mesh.cells]
    ends = np.cumsum([len(parts[index]) for index in origin.blocks])
    for index, own in zip(origin.blocks, np.split(numbers, ends[:-1])):
        parts[index] = own
    renamed = name_for_old_parts(mesh.cell_data)
    cell_data = {renamed.get(name, name): values for name, values in mesh.cell_data.items()}
    cell_data |= {**_sets_as_data(mesh, keeps_names=format == "msh"), "part": parts}
    point_data = {
        name: values for name, values in mesh.point_data.items() if format != "msh" or name != "gmsh:dim_tags"
    }
    for name, members in mesh.point_sets.items():
        point_data[f"set:{name}"] = np.isin(np.arange(len(mesh.points)), members).astype(np.int32)
    if format == "msh":
        cell_data = {
            name: [own if name.startswith("gmsh:") else np.asarray(own, float) for own in values]
            for name, values in cell_data.items()
        }
    wanted = {*cell_data, *point_data}
    with tempfile.TemporaryDirectory() as folder, quietly():
        path = Path(folder, f"mesh.{format}")
        try:
            copy = meshio.Mesh(mesh.points, mesh.cells, point_data, cell_data, mesh.field_data)
            meshio.write(path, copy, WRITERS[format])
            again = meshio.read(path, WRITERS[format].removesuffix("22"))
        except (Exception, SystemExit) as error:  # Its writers raise many kinds.
            raise InputError(
                f"the mesh cannot be written as .{format}: {printable(str(error)[:200])}"
            ) from None
        data = path.read_bytes()
    for name in sorted(wanted - {*again.cell_data, *again.point_data})[:1]:
        raise InputError(f"a .{format} file would lose the data {brief(name)}; write a .vtu file")
    return data


def _sets_as_data(mesh: Any, *, keeps_names: bool) -> dict[str, list[Array]]:
    """Each named set of cells as data of 0 and 1. Gmsh's named groups are sets too, in its own format."""
    sets = {name: members for name, members in mesh.cell_sets.items() if name != "gmsh:bounding_entities"}
    data = {
        f"set:{name}": [
            np.isin(np.arange(len(block.data)), [] if own is None else own).astype(np.int32)
            for block, own in zip(mesh.cells, members)
        ]
        for name, members in sets.items()
        if not (keeps_names and name in mesh.field_data)
    }
    if not keeps_names and "gmsh:physical" in mesh.cell_data:
        for name, (tag, rank) in (
            (name, own) for name, own in mesh.field_data.items() if name not in sets and np.size(own) == 2
        ):
            tags = zip(mesh.cells, mesh.cell_data["gmsh:physical"])
            data[f"set:{name}"] = [
                ((own == tag) & (block.dim == rank)).astype(np.int32) for block, own in tags
            ]
    return data
