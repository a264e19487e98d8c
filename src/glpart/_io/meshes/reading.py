"""The reader for a mesh's file. What meshio would misread is mended or refused."""

from __future__ import annotations

import contextlib
import io
import os
import re
import tempfile
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import numpy as np

from glpart._core.errors import InputError, printable, require
from glpart._io.meshes import gmsh, vtk, vtu
from glpart._io.meshes.file import MeshFile, cell_block, runs
from glpart._io.source import Source

_WAY_OUT = "save or convert it as a Gmsh .msh or a .vtu file"
_NASTRAN = ".bdf", ".fem", ".nas"
# For each ending, what meshio misreads: its sign in the file, and its name.
_MISREAD = {
    ".msh": {rb"\((20|30)?13\s*\(\s*[1-9a-fA-F]": "Fluent meshes, which list faces in place of cells,"},
    ".inp": {
        rb"(?ims)^\*node\s*(,|$).*^\*node\s*(,|$)": "several parts or lists of nodes",
        rb"(?ims)^\*instance\b.*^\*instance\b": "several instances",
        rb"(?im)^\*(ngen|nfill|ncopy|elgen|elcopy)\b": "generated nodes and elements",
    },
    **{ending: {rb"(?im)^\s*include\s": "included files"} for ending in _NASTRAN},
    **{ending: {rb"(?ims)^\s*zone\b.*^\s*zone\b": "several zones"} for ending in (".dat", ".tec")},
    ".su2": {rb"(?s)NELEM.*NELEM": "several zones"},
}
# The lines that are a cell of two or more dimensions each, or the line that gives their number.
_CELLS = {
    ".obj": rb"(?m)^[ \t]*f\s",
    ".ply": rb"\A(?s:.*?)element face (\d+)",
    ".su2": rb"NELEM\s*=\s*(\d+)",
    ".inp": rb"(?im)^\*element\s*,[^*]*",
    **dict.fromkeys(_NASTRAN, rb"(?im)^C(?:TRI|QUAD|SHEAR|TETRA|PYRA|PENTA|HEXA)"),
}


@contextlib.contextmanager
def quietly() -> Iterator[io.StringIO]:
    """meshio prints as it goes, even to standard output."""
    with contextlib.redirect_stdout(said := io.StringIO()), contextlib.redirect_stderr(said):
        yield said


def warnings_in(said: io.StringIO) -> list[str]:
    text = re.sub(r"\x1b\[[\d;]*m", "", said.getvalue())
    return [f"meshio: {' '.join(own.split())}" for own in text.split("Warning:")[1:]]


def own_reader(data: bytes) -> Callable[[bytes], MeshFile] | None:
    if re.match(rb"\s*\$(MeshFormat|Comments\s)", data[:200]):
        return gmsh.read
    if re.match(rb"(?s)\W*<.*<?VTKFile", data[:2000]):
        return vtu.read
    return vtk.read if data.startswith(b"# vtk") and vtk.is_unstructured(data) else None


def load(source: Source) -> MeshFile:
    require("meshio", "reading a mesh", "mesh")
    try:
        with source.relaying():
            reader = own_reader(source.raw)
            return MeshFile(_through_meshio(source)) if reader is None else reader(source.raw)
    except ModuleNotFoundError as error:
        reason = f"this format needs the library {error.name}: run `pip install {error.name}`"
    except (InputError, ValueError) as error:
        reason = str(error).removeprefix(source.where())
    except Exception as error:  # A malformed file can fail anywhere, and meshio's readers raise many kinds.
        reason = f"it is malformed, or of a kind that is not supported ({type(error).__name__}: {error})"
    raise source.error(f"the mesh cannot be read: {printable(reason[:300])}")


def _through_meshio(source: Source) -> Any:
    import meshio

    data, ending = source.raw, source.ending
    for sign, what in _MISREAD.get(ending, {}).items():
        if re.search(sign, data):
            raise ValueError(f"{what} are not supported in {ending} files; {_WAY_OUT}")
    if ending == ".msh" and data.isascii() and data.count(b"(") != data.count(b")"):
        # meshio would search for the bracket for ever.
        raise ValueError("a bracket is not closed")
    with source.on_disk() as path, tempfile.TemporaryDirectory() as folder, quietly() as said:
        if (plain := _plain(data, ending)) is not data:
            (path := Path(folder, f"mesh{ending}")).write_bytes(plain)
        try:
            mesh = meshio.read(os.fspath(path))
        except SystemExit:
            raise ValueError(" ".join(said.getvalue().split())) from None
    source.relay(warnings_in(said))
    _check_count(mesh, data, ending)
    if ending == ".inp":
        # Abaqus lists a beam's middle node between its ends.
        for block in mesh.cells:
            block.data = block.data[:, [0, 2, 1]] if block.type == "line3" else block.data
    return _su2_in_order(mesh, data) if ending == ".su2" else mesh


def _plain(data: bytes, ending: str) -> bytes:
    """The file as meshio needs it."""
    if ending == ".obj":
        # It wants a normal for each vertex, and takes colours for coordinates.
        return re.sub(rb"(?m)^[ \t]*(?:v[ntp]\s.*|(v(?:[ \t]+\S+){3}).*)", rb"\1", data)
    if ending in _NASTRAN:
        return b"BEGIN BULK\n" * (not re.search(rb"(?m)^\s*BEGIN BULK", data)) + data + b"\nENDDATA\n"
    return data


def _check_count(mesh: Any, data: bytes, ending: str) -> None:
    if not (found := re.findall(_CELLS.get(ending, rb"(?!)"), data)):
        return
    read = sum(len(block.data) for block in mesh.cells if block.dim > 1 or ending == ".inp")
    if ending == ".inp":
        stated = sum(len(re.findall(rb"(?m)^[ \t]*\d.*\d[ \t\r]*$", own)) for own in found)
    else:
        stated = int(found[0]) if found[0].isdigit() else len(found)
    if read < stated:
        raise ValueError(f"it has {stated:,} cells, but only {read:,} can be read; {_WAY_OUT}")


def _su2_in_order(mesh: Any, data: bytes) -> Any:
    """meshio sorts the cells by their type."""
    import meshio
    from meshio._vtk_common import vtk_to_meshio_type

    header = re.search(rb"NELEM\s*=\s*(\d+).*", data)
    assert header is not None
    types = np.array(re.findall(rb"(?m)^\s*(\d+)\s", data[header.end() :])[: int(header[1])], int)
    place = {block.type: index for index, block in reversed(list(enumerate(mesh.cells)))}
    taken, picks = dict.fromkeys(range(len(mesh.cells)), 0), []
    for run in runs(types):
        index = place[vtk_to_meshio_type[types[run.start]]]
        picks.append((index, slice(taken[index], taken[index] + run.stop - run.start)))
        taken[index] = picks[-1][1].stop
    picks += [
        (index, slice(done, None)) for index, done in taken.items() if done < len(mesh.cells[index].data)
    ]
    return meshio.Mesh(
        mesh.points,
        [cell_block(mesh.cells[index].type, mesh.cells[index].data[own]) for index, own in picks],
        cell_data={
            name: [values[index][own] for index, own in picks] for name, values in mesh.cell_data.items()
        },
    )
