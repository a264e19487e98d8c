"""VTK's XML format for unstructured grids: as text, base64 or raw bytes, packed or not, in any pieces."""

from __future__ import annotations

import base64
import lzma
import re
import zlib
from collections.abc import Mapping
from itertools import pairwise
from typing import Any
from xml.etree import ElementTree

import numpy as np

from glpart._core.graphs.limits import largest_file
from glpart._io.meshes.file import MeshFile, parsed
from glpart._io.meshes.vtk_cells import POLYHEDRON, Piece, as_mesh, faces_in, spread
from glpart._native.arrays import Array

_UNPACKERS: dict[str, Any] = {
    "vtkZLibDataCompressor": zlib.decompressobj,
    "vtkLZMADataCompressor": lzma.LZMADecompressor,
}


def read(data: bytes) -> MeshFile:
    file = _File(data)
    mesh, lacking = as_mesh(file.pieces)
    return MeshFile(mesh, "vtu", file.with_parts, [*file.skipped, *lacking])


def _kind(name: str) -> str | None:
    found = re.fullmatch(r"(Int|UInt|Float)(8|16|32|64)", name)
    return found and f"{found[1][0].lower()}{int(found[2]) // 8}"


def _decoded(text: bytes) -> bytes:
    """The header and the data may each be padded."""
    return b"".join(map(base64.b64decode, re.findall(rb"[^=]+=*", b"".join(text.split()))))


class _File:
    def __init__(self, data: bytes) -> None:
        appended = re.search(rb"<AppendedData([^>]*)>\s*_", data)
        self.head, self.tail = (
            (data[: appended.start()], data[appended.start() :]) if appended else (data, b"")
        )
        if b"<!ENTITY" in self.head:
            raise ValueError("XML entities are not supported")
        self.root = ElementTree.fromstring(self.head + b"</VTKFile>" * bool(appended))
        if self.root.get("type") != "UnstructuredGrid":
            raise ValueError(f"it holds {self.root.get('type')}; save it as an unstructured grid")
        self.order = ">" if self.root.get("byte_order") == "BigEndian" else "<"
        self.appended: dict[int, bytes] = {}
        if appended:
            body = data[appended.end() : data.rindex(b"</AppendedData")]
            starts = sorted({int(own.get("offset", 0)) for own in self.root.iter()})
            decode = _decoded if b"base64" in appended[1] else bytes
            self.appended = {begin: decode(body[begin:end]) for begin, end in pairwise([*starts, len(body)])}
        self.skipped = [f"the field data {own.get('Name')!r}" for own in self.root.findall("*/FieldData/*")]
        self.pieces = [self._piece(own) for own in self.root.findall("*/Piece")]

    def _piece(self, piece: Any) -> Piece:
        cells = {name: values.astype(np.int64) for name, values in self._arrays(piece, "Cells").items()}
        none = np.empty(0, np.int64)
        points = next(iter(self._arrays(piece, "Points").values()), np.empty((0, 3)))
        types = cells.get("types", none)
        if (len(points), len(types)) != (int(piece.get("NumberOfPoints")), int(piece.get("NumberOfCells"))):
            raise ValueError("a piece has other numbers of points and cells than it announces")
        solids, faces = np.flatnonzero(types == POLYHEDRON).tolist(), {}
        if "polyhedron_offsets" in cells:
            every = np.split(cells["face_connectivity"], cells["face_offsets"][:-1])
            own = np.split(cells["polyhedron_to_faces"], cells["polyhedron_offsets"][:-1])
            faces = {cell: [every[face] for face in own[cell]] for cell in solids}
        elif solids:
            streams = np.split(cells["faces"], cells["faceoffsets"][solids][:-1])
            faces = dict(zip(solids, map(faces_in, streams)))
        offsets, data = (
            np.r_[0, cells.get("offsets", none)],
            (self._arrays(piece, own) for own in ("PointData", "CellData")),
        )
        return Piece(points, types, offsets, cells.get("connectivity", none), faces, *data)

    def _arrays(self, piece: Any, section: str) -> dict[str, Array]:
        arrays = {}
        for element in piece.findall(f"{section}/*[@type]"):
            if (kind := _kind(element.get("type"))) is None:
                self.skipped.append(f"the array {element.get('Name')!r}")
                continue
            text, form = (element.text or "").encode(), element.get("format", "ascii")
            if form == "ascii":
                values = parsed(text, kind)
            else:
                packed = self.appended[int(element.get("offset"))] if form == "appended" else _decoded(text)
                values = np.frombuffer(self._unpacked(packed), self.order + kind).astype(kind)
            width = int(element.get("NumberOfComponents") or 1)
            arrays[element.get("Name", section)] = values.reshape(-1, width) if width > 1 else values
        return arrays

    def _unpacked(self, packed: bytes) -> bytes:
        """A header gives the length, or else the number of blocks, their lengths unpacked, and packed."""
        word = np.dtype(f"{self.order}{_kind(self.root.get('header_type', 'UInt32'))}")
        first = int(np.frombuffer(packed, word, 1)[0]) if packed.strip() else 0
        if not (compressor := self.root.get("compressor")) or not first:
            return packed[word.itemsize : word.itemsize + first]
        if compressor not in _UNPACKERS:
            raise ValueError(f"{compressor} is not supported; save it with ZLib, or without compression")
        _, size, _, *lengths = np.frombuffer(packed, word, 3 + first).tolist()
        if (first - 1) * size > largest_file():
            raise ValueError("unpacked, it is too large")
        ends = np.cumsum([(3 + first) * word.itemsize, *lengths]).tolist()
        most = min(size, largest_file())
        return b"".join(_UNPACKERS[compressor]().decompress(packed[a:b], most) for a, b in pairwise(ends))

    def with_parts(self, parts: Mapping[str, Array], renamed: Mapping[str, str]) -> bytes:
        values = zip(*(spread(own, self.pieces) for own in parts.values()))

        def extended(piece: re.Match[bytes]) -> bytes:
            if piece[0].startswith(b"<!--"):
                return piece[0]
            arrays = "".join(
                f'<DataArray type="Int32" Name="{name}" format="ascii">\n{" ".join(map(str, own.tolist()))}\n'
                "</DataArray>\n"
                for name, own in zip(parts, next(values))
            )
            text = re.sub(rb"<CellData([^>]*)/>", rb"<CellData\1></CellData>", piece[0])
            if b"<CellData" not in text:
                text = text.replace(b"</Piece", b"<CellData></CellData>\n</Piece")
            # Of several such sections, VTK reads the last.
            begin, end = text.find(b"<CellData"), text.rfind(b"</CellData>")
            if begin < 0:
                return text
            own = text[begin:end]
            for old, new in renamed.items():
                own = re.sub(rb"""=(["'])%s\1""" % re.escape(old.encode()), b'="%s"' % new.encode(), own)
            return text[:begin] + own + arrays.encode() + text[end:]

        return (
            re.sub(rb"(?s)<!--.*?-->|<Piece[^>]*/>|<Piece\b.*?</Piece\s*>", extended, self.head) + self.tail
        )
