"""VTK's legacy format for unstructured grids and polygonal data, as text or binary."""

from __future__ import annotations

import re
from collections.abc import Mapping
from urllib.parse import unquote

import numpy as np

from glpart._io.meshes.file import Cursor, MeshFile, alike_rows
from glpart._io.meshes.vtk_cells import POLYHEDRON, Piece, as_mesh, faces_in, spread
from glpart._native.arrays import Array

_KINDS = {
    "char": "i1",
    "short": "i2",
    "int": "i4",
    "long": "i8",
    "float": "f4",
    "double": "f8",
    "vtkidtype": "i4",
}
_WIDTHS = {"VECTORS": 3, "NORMALS": 3, "TENSORS": 9, "TENSORS6": 6, "GLOBAL_IDS": 1, "PEDIGREE_IDS": 1}
# An array's notes end at a blank line. But its components have a line each for a name, which may be blank.
_NOTES = rb"\s*METADATA.*\n(COMPONENT_NAMES.*\n(.*\n){%d})?(\s*INFORMATION.*\n([ \t]*\S.*\n)*)?"
# The sections of polygonal data in the order of their cells, with their types for 1, 2, 3 and more nodes.
_POLYGONAL = {"VERTICES": (1, 2), "LINES": (3, 3, 4), "POLYGONS": (7, 7, 5, 9, 7), "TRIANGLE_STRIPS": (6,)}


def is_unstructured(data: bytes) -> bool:
    return bool(re.search(rb"(?im)^\s*DATASET\s+(UNSTRUCTURED_GRID|POLYDATA)", data[:2000]))


def read(data: bytes) -> MeshFile:
    try:
        file = _File(data, _KINDS)
    except (ValueError, IndexError) as error:
        # A binary file does not say how long a "long" is, and Windows writes it in four bytes.
        if not re.search(rb"long\s", data):
            raise
        try:
            file = _File(data, _KINDS | {"long": "i4"})
        except (ValueError, IndexError):
            raise error from None
    file.cursor.finish()
    mesh, lacking = as_mesh([file.piece])
    return MeshFile(mesh, "vtk", file.with_parts, [*file.skipped, *lacking])


class _File:
    def __init__(self, data: bytes, kinds: Mapping[str, str]) -> None:
        self.cursor = cursor = Cursor(data)
        self.kinds = kinds
        self.has_offsets = float(cursor.line().split()[-1]) >= 5
        cursor.line(skips_blanks=False)
        cursor.byte_order = ">" if cursor.line().upper() == "BINARY" else ""
        self.data: dict[str, dict[str, Array]] = {"": {}, "POINT_DATA": {}, "CELL_DATA": {}}
        self.cells: dict[str, tuple[Array, Array]] = {}
        self.points, self.types = np.empty((0, 3)), np.empty(0, int)
        # The section of data that is being read, and its length.
        self.owner, self.count = "", 0
        # Where the cell data end, and where the name of each of their arrays stands.
        self.end_of_cell_data: int | None = None
        self.places: dict[str, int] = {}
        self.skipped: list[str] = []
        while words := cursor.line().split():
            self._section(words[0].upper(), words[1:])
            if self.owner == "CELL_DATA":
                self.end_of_cell_data = cursor.at
        self.skipped += [f"the field data {name!r}" for name in self.data[""]]
        self.piece = self._piece()

    def _section(self, word: str, rest: list[str]) -> None:
        cursor = self.cursor
        if word == "POINTS":
            self.points = self._numbers(3 * int(rest[0]), rest[1], 3).reshape(-1, 3)
        elif word == "CELLS" or word in _POLYGONAL:
            self.cells[word] = self._cells(int(rest[0]), int(rest[1]))
        elif word == "CELL_TYPES":
            self.types = cursor.numbers(int(rest[0]), "i4")
        elif word in self.data:
            self.owner, self.count = word, int(rest[0])
        elif word == "FIELD":
            for _ in range(int(rest[1])):
                if (line := cursor.line()) != "NULL_ARRAY":
                    name, width, count, kind = line.split()
                    self._array(name, kind, int(width), int(count))
        elif word == "SCALARS":
            self._array(rest[0], rest[1], int([*rest, "1"][2]), self.count, has_table=True)
        elif word in _WIDTHS or word == "TEXTURE_COORDINATES":
            self._array(rest[0], rest[-1], _WIDTHS.get(word) or int(rest[1]), self.count)
        elif word in ("COLOR_SCALARS", "LOOKUP_TABLE"):
            size = int(rest[1]) * (4 if word == "LOOKUP_TABLE" else self.count)
            self._numbers(size, "unsigned_char" if cursor.byte_order else "float")
            self.skipped.append(f"the colours {unquote(rest[0])!r}")
        elif word != "DATASET":
            raise ValueError(
                f"the section {word[:40]} is unknown, or the one before it is longer than it announces"
            )

    def _numbers(self, count: int, name: str, width: int = 1) -> Array:
        """With the notes that may follow them."""
        name, cursor = name.lower(), self.cursor
        sized = re.fullmatch(r"vtktype(.)\D+(\d+)", name)
        kind = (
            f"{sized[1]}{int(sized[2]) // 8}" if sized else self.kinds.get(re.sub("^(un)?signed_", "", name))
        )
        if kind is None:
            raise ValueError(f"arrays of the type {name[:40]} are not supported; save it as a .vtu file")
        values = cursor.numbers(count, kind.replace("i", "u") if name.startswith("unsigned") else kind)
        if cursor.byte_order and name.endswith("long") and cursor.data[cursor.at : cursor.at + 1].strip():
            raise ValueError(f"an array of the type {name} does not end where it should")
        if notes := re.compile(_NOTES % width).match(cursor.data, cursor.at):
            cursor.at = notes.end()
        return values

    def _array(self, name: str, kind: str, width: int, count: int, *, has_table: bool = False) -> None:
        cursor = self.cursor
        if self.owner == "CELL_DATA":
            line = cursor.data.rfind(b"\n", 0, cursor.at - 1) + 1
            self.places[unquote(name)] = cursor.data.find(name.encode(), line)
        if has_table and re.compile(rb"(?i)\s*LOOKUP_TABLE").match(cursor.data, cursor.at):
            cursor.line()
        if kind.lower() == "string" and not cursor.byte_order:
            for _ in range(width * count):
                cursor.line(skips_blanks=False)
            self.skipped.append(f"the array {unquote(name)!r}")
            return
        values = self._numbers(width * count, kind, width)
        self.data[self.owner][unquote(name)] = values.reshape(-1, width) if width > 1 else values

    def _cells(self, count: int, size: int) -> tuple[Array, Array]:
        """Each cell's number of nodes, and all the nodes."""
        if self.has_offsets:
            offsets, nodes = (self._numbers(own, self.cursor.line().split()[1]) for own in (count, size))
            return np.diff(offsets), nodes
        values, at, sizes, nodes_of = self.cursor.numbers(size, "i4"), 0, [], []
        while at < size:
            rows = alike_rows(values, at, 1 + max(int(values[at]), 0), slice(1))
            sizes.append(rows[:, 0])
            nodes_of.append(rows[:, 1:].ravel())
            at += rows.size
        if sum(map(len, sizes)) != count:
            raise ValueError(f"it has another number of cells than the {count:,} that it announces")
        return np.concatenate([values[:0], *sizes]), np.concatenate([values[:0], *nodes_of])

    def _piece(self) -> Piece:
        sections = [name for name in ("CELLS", *_POLYGONAL) if name in self.cells]
        if not sections:
            raise ValueError("it has no cells")
        sizes, nodes = (np.concatenate(own).astype(np.int64) for own in zip(*map(self.cells.get, sections)))
        types, offsets = self.types, np.r_[0, np.cumsum(sizes)]
        if "CELLS" not in sections:
            types = np.concatenate(
                [np.take(_POLYGONAL[own], self.cells[own][0] - 1, mode="clip") for own in sections]
            )
        solids = np.flatnonzero(types == POLYHEDRON).tolist()
        faces = {cell: faces_in(nodes[offsets[cell] : offsets[cell + 1]]) for cell in solids}
        return Piece(
            self.points, types, offsets, nodes, faces, self.data["POINT_DATA"], self.data["CELL_DATA"]
        )

    def with_parts(self, parts: Mapping[str, Array], renamed: Mapping[str, str]) -> bytes:
        """As a field, since VTK's reader by default takes only the first of several SCALARS."""
        data, added = self.cursor.data, b"\nFIELD FieldData %d\n" % len(parts)
        for name, own in parts.items():
            (values,) = spread(own, [self.piece])
            numbers = (
                values.astype(">i4").tobytes()
                if self.cursor.byte_order
                else "\n".join(map(str, values.tolist())).encode()
            )
            added += b"%s 1 %d int\n%s\n" % (name.encode(), len(values), numbers)
        if (end := self.end_of_cell_data) is None:
            return data + b"\nCELL_DATA %d" % len(values) + added
        data = data[:end] + added + data[end:]
        for old in sorted(renamed.keys() & self.places, key=self.places.__getitem__, reverse=True):
            data = data[: self.places[old]] + renamed[old].encode() + data[self.places[old] + len(old) :]
        return data
