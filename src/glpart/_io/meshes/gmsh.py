"""Gmsh's formats 2, 4.0 and 4.1, as text or binary."""

from __future__ import annotations

import re
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from glpart._io.meshes.file import (
    Cursor,
    MeshFile,
    alike_rows,
    by_block,
    cell_block,
    in_lengths,
    parsed,
    runs,
)
from glpart._io.spatial import faces
from glpart._native.arrays import Array


class _Elements(NamedTuple):
    """Some of one kind. `groups` has a row of physical tags for each."""

    kind: str
    tags: Array
    nodes: Array
    entities: Array
    groups: Array


def read(data: bytes) -> MeshFile:
    file = _File(data)
    while section := file.cursor.line():
        file.read_section(section.removeprefix("$"))
    file.cursor.finish()
    return MeshFile(file.mesh(), "msh", file.with_parts, list(dict.fromkeys(file.skipped)))


def _kind(number: int) -> tuple[str, int]:
    """meshio's name for a type of element, and its number of nodes."""
    from meshio._common import num_nodes_per_cell
    from meshio.gmsh import gmsh_to_meshio_type

    if (kind := gmsh_to_meshio_type.get(number)) not in num_nodes_per_cell:
        raise ValueError(f"elements of the type {number} are not supported; save them with a lower order")
    return kind, num_nodes_per_cell[kind]


def _places(tags: Array, wanted: Array, what: str) -> Array:
    order = np.argsort(tags, kind="stable")
    if len(tags) and tags[order[-1]] - tags[order[0]] + 1 == len(tags):
        places = order.take(wanted - tags[order[0]], mode="clip")
    else:
        places = order.take(np.searchsorted(tags[order], wanted), mode="clip")
    for missing in wanted[tags[places] != wanted][:1]:
        raise ValueError(f"the {what} {missing} is used, but not defined")
    return np.asarray(places)


class _File:
    def __init__(self, data: bytes) -> None:
        self.cursor, self.version, self.size = Cursor(data), 2.2, "i8"
        self.names: dict[tuple[int, int], str] = {}
        self.groups_of: dict[tuple[int, int], Array] = {}
        self.nodes: list[tuple[Array, Array]] = []
        self.elements: list[_Elements] = []
        self.data: dict[str, list[tuple[str, Array, Array]]] = {"NodeData": [], "ElementData": []}
        self.skipped: list[str] = []

    def read_section(self, name: str) -> None:
        cursor = self.cursor
        if name == "MeshFormat":
            self._format()
        elif name == "PhysicalNames":
            for rank, tag, title in (cursor.line().split(None, 2) for _ in range(int(cursor.line()))):
                self.names[int(rank), int(tag)] = title.strip('"')
        elif name in ("Entities", "PartitionedEntities"):
            self._entities(is_partitioned=name != "Entities")
        elif name == "Nodes":
            self._nodes()
        elif name == "ParametricNodes":
            self._parametric_nodes()
        elif name == "Elements":
            self._elements() if self.version >= 4 else self._listed_elements()
        elif name in self.data:
            self._data(name)
        elif name != "Comments":
            self.skipped.append(f"the section ${name}")
        end = cursor.data.find(f"$End{name}".encode(), cursor.at)
        if end < 0:
            raise ValueError(f"the section ${name[:40]} has no end")
        if name in ("Nodes", "Elements") and cursor.data[cursor.at : end].strip():
            raise ValueError(f"the section ${name} holds more than it announces")
        cursor.at = end
        cursor.line()

    def _format(self) -> None:
        version, is_binary, size = self.cursor.line().split()
        self.version, self.size = float(version), f"i{size}" if is_binary == "1" else "i8"
        if not 2 <= self.version <= 4.1 or int(self.version) == 3:
            raise ValueError(f"Gmsh's format {version} is not supported; save it in the format 4.1 or 2.2")
        if is_binary == "1":
            self.cursor.byte_order = "<" if self.cursor.data[self.cursor.at] == 1 else ">"

    def _count(self) -> int:
        return int(self.cursor.numbers(1, self.size)[0])

    def _entities(self, *, is_partitioned: bool) -> None:
        numbers = self.cursor.numbers
        if is_partitioned:
            self._count()
            numbers(2 * self._count(), "i4")
        for rank, count in enumerate(numbers(4, self.size).tolist()):
            for _ in range(count):
                tag = int(numbers(3 if is_partitioned else 1, "i4")[0])
                numbers(self._count() if is_partitioned else 0, "i4")
                numbers(3 if rank == 0 and self.version > 4 else 6, "f8")
                self.groups_of[rank, tag] = np.abs(numbers(self._count(), "i4"))
                numbers(self._count() if rank else 0, "i4")

    def _block_heads(self) -> Any:
        """For each block of a section: its entity's dimension and tag, a third number, and its length."""
        blocks, stated = self.cursor.numbers(4 if self.version > 4 else 2, self.size)[:2].tolist()
        for _ in range(blocks):
            first, second, third = self.cursor.numbers(3, "i4").tolist()
            stated -= (count := self._count())
            yield (first, second, third, count) if self.version > 4 else (second, first, third, count)
        if stated:
            raise ValueError("a section has another number of nodes or elements than it announces")

    def _nodes(self) -> None:
        cursor = self.cursor
        if self.version < 4:
            self.nodes.append(cursor.tagged_rows(int(cursor.line()), 3))
            return
        for rank, _, is_parametric, count in self._block_heads():
            width = 3 + rank * is_parametric
            if self.version > 4:
                tags, places = cursor.numbers(count, self.size), cursor.numbers(count * width, "f8")
            else:
                tags, places = cursor.tagged_rows(count, width)
            self.nodes.append((tags, places.reshape(-1, width)[:, :3]))

    def _parametric_nodes(self) -> None:
        """In format 2, a node on a curve or a surface has one or two more numbers, after its entity."""
        cursor, rows = self.cursor, []
        for _ in range(int(cursor.line())):
            rows.append(cursor.tagged_rows(1, 3))
            rank = int(cursor.numbers(2, "i4")[0])
            cursor.numbers(rank * (rank < 3), "f8")
        tags, places = map(np.concatenate, zip(*rows))
        self.nodes.append((tags, places))

    def _elements(self) -> None:
        for rank, entity, number, count in self._block_heads():
            kind, width = _kind(number)
            rows = self.cursor.numbers(count * (1 + width), self.size if self.version > 4 else "i4")
            rows, groups = rows.reshape(-1, 1 + width), self.groups_of.get((rank, entity), np.empty(0, int))
            self.elements.append(
                _Elements(kind, rows[:, 0], rows[:, 1:], np.full(count, entity), np.tile(groups, (count, 1)))
            )

    def _listed_elements(self) -> None:
        """In format 2 each element has its own type and tags, or in a binary file each batch has."""
        cursor, left, at = self.cursor, int(self.cursor.line()), 0
        text = cursor.data[cursor.at : (end := cursor.data.index(b"$EndElements", cursor.at))]
        values = (
            np.frombuffer(text, f"{cursor.byte_order}i4", len(text) // 4)
            if cursor.byte_order
            else parsed(text, "i8")
        )
        while at < len(values):
            if cursor.byte_order:
                (kind, width), (batch, labels) = _kind(values[at]), values[at + 1 : at + 3].tolist()
                rows = alike_rows(values, at, 3 + batch * (1 + labels + width), slice(3))
                at, rows = at + rows.size, rows[:, 3:].reshape(-1, 1 + labels + width)
            else:
                (kind, width), labels = _kind(values[at + 1]), int(values[at + 2])
                rows = alike_rows(values, at, 3 + labels + width, slice(1, 3))
                at, rows = at + rows.size, np.delete(rows, [1, 2], axis=1)
            rows = rows.astype(np.int64)
            entities = rows[:, 2] if labels > 1 else np.zeros(len(rows), int)
            self.elements.append(
                _Elements(kind, rows[:, 0], rows[:, -width:], entities, rows[:, 1 : 1 + min(labels, 1)])
            )
            left -= len(rows)
        if left:
            raise ValueError("it has another number of elements than it announces")
        cursor.at = end

    def _data(self, section: str) -> None:
        line = self.cursor.line
        texts, _, integers = ([line() for _ in range(int(line()))] for _ in range(3))
        tags, values = self.cursor.tagged_rows(int(integers[2]), int(integers[1]))
        self.data[section].append((texts[0].strip('"') if texts else section, tags, values))
        if int(integers[0]):
            self.skipped.append("its earlier time steps")

    def mesh(self) -> Any:
        """An element that is listed once for each of its groups is one cell."""
        import meshio
        from meshio.gmsh.common import _gmsh_to_meshio_order

        listed = [own for own in self.elements if len(own.tags)]
        if not listed or not self.nodes:
            raise ValueError("it has no elements")
        node_tags, points = map(np.concatenate, zip(*self.nodes))
        self.tags, first = np.concatenate([own.tags for own in listed]), _first_listings(listed)
        is_first = first == np.arange(len(first))
        self.cell_of = (np.cumsum(is_first) - 1)[first]
        flat = _places(node_tags, np.concatenate([own.nodes.ravel() for own in listed]), "node")
        nodes = in_lengths(flat, [own.nodes.size for own in listed])
        kept = in_lengths(is_first, [len(own.tags) for own in listed])
        cells = [rows.reshape(own.nodes.shape)[keep] for own, rows, keep in zip(listed, nodes, kept)]
        blocks = []
        for run in runs(np.array([own.kind for own in listed])):
            kind = listed[run.start].kind
            blocks.append(cell_block(kind, _gmsh_to_meshio_order(kind, np.concatenate(cells[run]))))
        count = int(is_first.sum())
        physical = np.concatenate([own.groups[:, 0] if own.groups.size else 0 * own.tags for own in listed])
        cell_data = {"gmsh:physical": physical[is_first]} if physical.any() else {}
        cell_data["gmsh:geometrical"] = np.concatenate([own.entities for own in listed])[is_first]
        cell_data |= self._spread("ElementData", self.tags, self.cell_of, count)
        return meshio.Mesh(
            points,
            blocks,
            self._spread("NodeData", node_tags, np.arange(len(points)), len(points)),
            {name: by_block(values, blocks) for name, values in cell_data.items()},
            {name: np.array([tag, rank]) for (rank, tag), name in self.names.items()},
            cell_sets={
                name: list(map(np.flatnonzero, by_block(members, blocks)))
                for name, members in self._sets(listed, physical[is_first]).items()
            },
        )

    def _sets(self, listed: list[_Elements], physical: Array) -> dict[str, Array]:
        """The groups that have a name, or that are not told by each cell's first."""
        sets: dict[tuple[int, int], Array] = {}
        cells = in_lengths(self.cell_of, [len(own.tags) for own in listed])
        for own, cell in zip(listed, cells):
            for tag in np.unique(own.groups[own.groups > 0]).tolist():
                group, members = (faces.dimension(own.kind), tag), cell[(own.groups == tag).any(axis=1)]
                if group in self.names or (physical[members] != tag).any():
                    sets.setdefault(group, np.zeros(len(physical), bool))[members] = True
        named: dict[str, Array] = {}
        for group, members in sets.items():
            name = self.names.get(group, f"physical {group[1]}")
            named[name] = named.get(name, False) | members
        return named

    def _spread(self, section: str, tags: Array, owner: Array, count: int) -> dict[str, Array]:
        """Data go by tag, in any order, and need not cover everything."""
        columns: dict[str, Array] = {}
        for name, own, values in self.data[section]:
            column = columns.setdefault(name, np.full((count, values.shape[1]), np.nan))
            is_known = np.isin(own, tags)
            column[owner[_places(tags, own[is_known], "tag")]] = values[is_known]
        return {name: column[:, 0] if column.shape[1] == 1 else column for name, column in columns.items()}

    def with_parts(self, parts: Mapping[str, Array], renamed: Mapping[str, str]) -> bytes:
        data = self.cursor.data
        for old, new in renamed.items():
            title = rb'(\$ElementData\s+\d+\s+)"?%s"?(?=\s*\n)' % re.escape(old.encode())
            data = re.sub(title, rb'\1"%s"' % new.encode(), data)
        added = (self._section(name, own[self.cell_of]) for name, own in parts.items())
        return b"".join([data, b"\n" * (not data.endswith(b"\n")), *added])

    def _section(self, name: str, values: Array) -> bytes:
        if order := self.cursor.byte_order:
            rows = (
                np.rec.fromarrays([self.tags, values], formats=[f"{order}i4", f"{order}f8"]).tobytes() + b"\n"
            )
        else:
            rows = "".join(
                f"{tag} {part}\n" for tag, part in zip(self.tags.tolist(), values.tolist())
            ).encode()
        head = b'$ElementData\n1\n"%s"\n1\n0\n3\n0\n1\n%d\n' % (name.encode(), len(values))
        return head + rows + b"$EndElementData\n"


def _first_listings(listed: list[_Elements]) -> Array:
    """For each element, the first that has its kind and its nodes."""
    names, numbers = np.unique([own.kind for own in listed], return_inverse=True)
    kinds = np.repeat(numbers, [len(own.tags) for own in listed])
    first = np.arange(len(kinds))
    for kind, name in enumerate(names):
        nodes = np.concatenate([own.nodes for own in listed if own.kind == name]).astype(np.int64)
        # Most files repeat nothing, which sums of the nodes show sooner than a sort of the rows.
        sums = np.sort(nodes @ np.random.default_rng(0).integers(2**62, size=nodes.shape[1]))
        if (sums[1:] == sums[:-1]).any():
            _, index, inverse = np.unique(nodes, return_index=True, return_inverse=True, axis=0)
            first[kinds == kind] = first[kinds == kind][index][inverse.ravel()]
    return first
