"""What the readers of meshes share: their result, and a way through text or binary numbers."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from functools import cached_property
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from glpart._io.spatial import faces
from glpart._native.arrays import Array


class MeshFile(NamedTuple):
    """`with_parts` gives the file again in its `format`, with these further data of the mesh's cells.

    It renames cell data as its second argument says. `extras` are in the file, but not in the mesh.
    """

    mesh: Any
    format: str | None = None
    with_parts: Callable[[Mapping[str, Array], Mapping[str, str]], bytes] | None = None
    extras: Sequence[str] = ()


def cell_block(kind: str, cells: Any) -> Any:
    """meshio's own constructor does not know every kind."""
    import meshio

    block = meshio.CellBlock("polyhedron", cells)
    block.type, block.dim = kind, faces.dimension(kind)
    return block


def runs(*keys: Array) -> list[slice]:
    """The stretches in which all keys stay the same."""
    changes = np.flatnonzero(np.any([key[1:] != key[:-1] for key in keys], axis=0)) + 1
    return [slice(*ends) for ends in pairwise([0, *changes.tolist(), len(keys[0])]) if ends[0] < ends[1]]


def in_lengths(values: Array, lengths: Sequence[int]) -> list[Array]:
    return np.split(values, np.cumsum(lengths)[:-1])


def by_block(values: Array, blocks: Sequence[Any]) -> list[Array]:
    return in_lengths(values, [len(block.data) for block in blocks])


def parsed(text: bytes, kind: str) -> Array:
    wide = "f8" if kind[0] == "f" else "u8" if kind == "u8" else "i8"
    return np.fromstring(text, wide, sep=" ").astype(kind) if text.strip() else np.empty(0, kind)


def alike_rows(values: Array, at: int, width: int, columns: slice) -> Array:
    """The rows of this width from here on that agree with the first in these columns."""
    count, most = 8, (len(values) - at) // width
    if most < 1:
        raise ValueError("its cells end too early")
    while True:
        rows = values[at : at + min(count, most) * width].reshape(-1, width)
        differs = (rows[:, columns] != rows[0, columns]).any(axis=1)
        if differs.any() or count >= most:
            return rows[: differs.argmax()] if differs.any() else rows
        count *= 8


class Cursor:
    """Lines of text with numbers between them. Those are binary if `byte_order` is set."""

    def __init__(self, data: bytes) -> None:
        self.data, self.at, self.byte_order = data, 0, ""

    def line(self, *, skips_blanks: bool = True) -> str:
        while skips_blanks and self.data[self.at : self.at + 1].isspace():
            self.at += 1
        begin, self.at = self.at, self.data.find(b"\n", self.at) + 1 or len(self.data)
        return self.data[begin : self.at].decode(errors="replace").strip()

    def finish(self) -> None:
        """Free what only reading needs."""
        vars(self).pop("_word_ends", None)

    @cached_property
    def _word_ends(self) -> Array:
        is_blank = np.frombuffer(self.data + b" ", np.uint8) <= 32
        return np.flatnonzero(is_blank[1:] & ~is_blank[:-1]) + 1

    def numbers(self, count: int, kind: str) -> Array:
        """`kind` is NumPy's, such as f8."""
        begin, count = self.at, int(count)
        if count <= 0:
            return np.empty(0, kind)
        if self.byte_order:
            self.at += count * int(kind[1:])
            if self.at <= len(self.data):
                return np.frombuffer(self.data, self.byte_order + kind, count, begin).astype(kind)
        elif (last := int(self._word_ends.searchsorted(begin, "right")) + count - 1) < len(self._word_ends):
            self.at = int(self._word_ends[last])
            if len(values := parsed(self.data[begin : self.at], kind)) == count:
                return values
        raise ValueError(f"it has fewer numbers than the {count:,} that it announces")

    def tagged_rows(self, count: int, width: int) -> tuple[Array, Array]:
        """Rows of a whole number and so many floats."""
        if not self.byte_order:
            rows = self.numbers(count * (1 + width), "f8").reshape(-1, 1 + width)
            return rows[:, 0].astype(np.int64), rows[:, 1:]
        kind = np.dtype([("tag", f"{self.byte_order}i4"), ("values", f"{self.byte_order}f8", (width,))])
        rows = self.numbers(count * kind.itemsize, "u1").view(kind)
        return rows["tag"].astype(np.int64), rows["values"].astype(float)
