"""A mesh with `part` as cell data."""

from __future__ import annotations

import re
import sys
import tempfile
from collections.abc import Iterable, Mapping
from itertools import pairwise
from pathlib import Path
from typing import Any
from urllib.parse import quote, unquote

import numpy as np

from glpart._core.errors import InputError, brief, printable, warn
from glpart._core.graphs.network import Network
from glpart._io.meshes import gmsh, vtk, vtu
from glpart._io.meshes.file import by_block
from glpart._io.meshes.reading import quietly, warnings_in
from glpart._io.results.columns import names_for_old_parts
from glpart._io.spatial.faces import kind_of
from glpart._native.arrays import Array

# In the newer legacy format, meshio gives types names that VTK does not know.
_WRITERS = {"vtu": "vtu", "vtk": "vtk42", "msh": "gmsh"}
_READERS = {"vtu": vtu.read, "vtk": vtk.read, "msh": gmsh.read}


def render(format: str, numbers: Mapping[str, Array], graph: Network) -> bytes:
    """Cells of a lower dimension get the part -1. A file of the mesh's own format only gains the parts."""
    mesh, blocks, file = graph.kind.cells(f"written as .{format}")
    parts = {name: [np.full(len(block.data), -1, np.int32) for block in mesh.cells] for name in numbers}
    for name, values in numbers.items():
        for index, own in zip(blocks, by_block(values, [mesh.cells[index] for index in blocks])):
            parts[name][index] = own
    renamed = names_for_old_parts(mesh.cell_data, parts)
    if file.format == format:
        return bytes(file.with_parts({name: np.concatenate(own) for name, own in parts.items()}, renamed))
    if file.extras:
        warn(f"a .{format} file will lack {', '.join(file.extras[:5])}; a .{file.format} file keeps all")
    cell_data = {renamed.get(name, name): values for name, values in mesh.cell_data.items()}
    return _converted(format, mesh, cell_data | _sets_as_data(mesh, keeps_names=format == "msh") | parts)


def _converted(format: str, mesh: Any, cell_data: dict[str, list[Array]]) -> bytes:
    """The file is read again to see that nothing is lost."""
    import meshio

    point_data = dict(mesh.point_data)
    for name, members in mesh.point_sets.items():
        point_data[f"set:{name}"] = np.isin(np.arange(len(mesh.points)), members).astype(np.int32)
    if format == "vtk":
        cell_data = {quote(name, ":"): _narrowed(*own) for name, own in cell_data.items()}
        point_data = {quote(name, ":"): _narrowed(own)[0] for name, own in point_data.items()}
    wanted = {name: np.concatenate(values) for name, values in cell_data.items()} | point_data
    with tempfile.TemporaryDirectory() as folder, quietly() as said:
        path = Path(folder, f"mesh.{format}")
        try:
            cells, names = mesh.cells, {}
            if format == "msh":
                cells, cell_data, point_data["gmsh:dim_tags"] = _as_entities(mesh, cell_data)
                names = {name: own for name, own in mesh.field_data.items() if np.size(own) == 2}
            meshio.write(
                path, meshio.Mesh(mesh.points, cells, point_data, cell_data, names), _WRITERS[format]
            )
            data = path.read_bytes()
            data = _with_sized_integers(data, wanted) if (format, sys.platform) == ("vtk", "win32") else data
            again = _READERS[format](data).mesh
        except (Exception, SystemExit) as error:  # Its writers raise many kinds.
            reason = printable(f"{error}"[:200] or type(error).__name__)
            raise InputError(f"the mesh cannot be written as .{format}: {reason}") from None
    found = {name: np.concatenate(values) for name, values in again.cell_data.items()} | again.point_data
    for name, values in wanted.items():
        name = unquote(name) if format == "vtk" else name
        if not name.startswith("gmsh:") and not _same(values, found.get(name)):
            other = "a .vtu file" if format != "vtu" else "the parts alone, as a .part file"
            raise InputError(f"a .{format} file would lose or change the data {brief(name)}; write {other}")
    if not np.allclose(_first_corners(mesh), _first_corners(again), equal_nan=True):
        raise InputError(f"a .{format} file would change the order of the cells; write a .part file")
    for message in warnings_in(said):
        if "requires 3D" not in message:
            warn(message)
    return data


def _narrowed(*blocks: Array) -> list[Array]:
    """meshio calls integers of eight bytes "long", which VTK on Windows takes for four. Most need no more."""
    fit = all(
        own.dtype.kind in "iu" and own.itemsize == 8 and (own == own.astype(np.int32)).all() for own in blocks
    )
    return [own.astype(np.int32) if fit else own for own in blocks]


def _with_sized_integers(data: bytes, names: Iterable[str]) -> bytes:
    """Those that do need more get a name that VTK knows everywhere, though meshio does not."""
    heading = rb"(\n(?:%s) \d+ \d+ )(?:(u)nsigned_)?long\n" % b"|".join(
        re.escape(own.encode()) for own in names
    )
    return re.sub(heading, rb"\1vtktype\2int64\n", data)


def _same(given: Array, found: Array | None) -> bool:
    """VTK gives a flat vector a third component."""
    if found is None or len(found) != len(given):
        return False
    given, found = given.reshape(len(given), -1), found.reshape(len(found), -1)
    found = found[:, : given.shape[1]]
    return np.array_equal(given, found, equal_nan=True) and np.array_equal(
        given, found.astype(given.dtype), equal_nan=True
    )


def _first_corners(mesh: Any) -> Array:
    firsts = [
        block.data[:, 0] if kind_of(block) != "polyhedron" else [own[0][0] for own in block.data]
        for block in mesh.cells
        if len(block.data)
    ]
    return np.asarray(mesh.points[np.concatenate(firsts), :2])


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
        np.full(len(own), tag, np.int32) for own, (_, tag) in zip(data["gmsh:physical"], entities)
    ]
    homes = np.array(sorted(entities))[np.minimum(np.arange(len(mesh.points)), len(entities) - 1)]
    return [(mesh.cells[index].type, mesh.cells[index].data[run]) for index, run in runs], data, homes
