"""A mesh with `part` as cell data."""

from __future__ import annotations

import tempfile
from itertools import pairwise
from pathlib import Path
from typing import Any

import numpy as np

from glpart._core.details import Cells
from glpart._core.errors import InputError, brief, printable
from glpart._core.graph import Graph
from glpart._io.graphs.mesh import quietly
from glpart._io.results.columns import name_for_old_parts
from glpart._native.arrays import Array

WRITERS = {"vtu": "vtu", "vtk": "vtk", "msh": "gmsh"}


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
    point_data = dict(mesh.point_data)
    for name, members in mesh.point_sets.items():
        point_data[f"set:{name}"] = np.isin(np.arange(len(mesh.points)), members).astype(np.int32)
    wanted = {*cell_data, *point_data}
    with tempfile.TemporaryDirectory() as folder, quietly():
        path = Path(folder, f"mesh.{format}")
        try:
            cells = mesh.cells
            if format == "msh":
                cells, cell_data, point_data["gmsh:dim_tags"] = _as_entities(mesh, cell_data)
            copy = meshio.Mesh(mesh.points, cells, point_data, cell_data, mesh.field_data)
            meshio.write(path, copy, WRITERS[format])
            again = meshio.read(path, WRITERS[format])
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


def _as_entities(
    mesh: Any, cell_data: dict[str, list[Array]]
) -> tuple[list[Any], dict[str, list[Array]], Array]:
    """Gmsh's format 4 groups cells and nodes by entity. These entities keep the order of both."""
    zeros = [np.zeros(len(block.data), int) for block in mesh.cells]
    physical, geometrical = (cell_data.get(name, zeros) for name in ("gmsh:physical", "gmsh:geometrical"))
    runs = []
    for index, count in enumerate(map(len, zeros)):
        changes = np.flatnonzero(np.diff(physical[index]) | np.diff(geometrical[index])) + 1
        runs += [(index, slice(*ends)) for ends in pairwise([0, *changes.tolist(), count]) if count]
    entities = [(mesh.cells[index].dim, int(geometrical[index][run][0])) for index, run in runs]
    data = {
        name: [np.asarray(values[index][run], float) for index, run in runs]
        for name, values in cell_data.items()
    }
    if len(set(entities)) < len(entities) or min(tag for _, tag in entities) < 1:
        entities = [(rank, number) for number, (rank, _) in enumerate(entities, 1)]
        data |= {"geometrical": data["gmsh:geometrical"]} if "gmsh:geometrical" in data else {}
    if len(entities) > len(mesh.points):
        raise ValueError("the groups of its cells are too mixed; write a .vtu file")
    data["gmsh:physical"] = [np.asarray(physical[index][run], np.int32) for index, run in runs]
    data["gmsh:geometrical"] = [
        np.full(len(own), tag, np.int32) for own, (_, tag) in zip(data["part"], entities)
    ]
    homes = np.array(sorted(entities))[np.minimum(np.arange(len(mesh.points)), len(entities) - 1)]
    return [(mesh.cells[index].type, mesh.cells[index].data[run]) for index, run in runs], data, homes
