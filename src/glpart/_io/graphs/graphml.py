"""GraphML. It is parsed here, not by NetworkX, to give line numbers and refuse undeclared nodes."""

from __future__ import annotations

import re
from typing import Any
from xml.parsers import expat

from glpart._core.errors import InputError, brief
from glpart._core.graphs.network import Network
from glpart._core.values.amounts import parse_number
from glpart._io.graphs.records import from_records
from glpart._io.source import Source
from glpart._native.arrays import Number


def document(source: Source) -> str:
    """The text without its declaration, whose encoding no longer holds, and with its line numbers."""
    return re.sub(r"\A(\s*)<\?xml[^>\n]*\?>", r"\1", source.text)


class _Reader:
    def __init__(self, source: Source) -> None:
        self.source = source
        self.parser = expat.ParserCreate(namespace_separator=" ")
        self.parser.StartElementHandler = self.start
        self.parser.EndElementHandler = self.end
        self.parser.EntityDeclHandler = self.refuse_entity
        self.text: list[str] = []
        self.parser.CharacterDataHandler = self.text.append
        self.keys: dict[str, dict[str, str]] = {}
        self.defaults: dict[str, dict[str, Any]] = {"node": {}, "edge": {}}
        self.nodes: dict[str, dict[str, Any]] = {}
        # Source, target, whether directed, line and attributes.
        self.edges: list[tuple[str, str, bool, int, dict[str, Any]]] = []
        self.directed: bool | None = None
        # Nodes that hold a graph, as the groups of yEd do.
        self.groups: set[str] = set()
        self.open_values = 0
        self.graph_data: dict[str, Any] = {}
        # The open elements: their tags, XML attributes and data.
        self.open: list[tuple[str, dict[str, str], dict[str, Any]]] = []

    def error(self, message: str) -> InputError:
        return self.source.error(message, self.parser.CurrentLineNumber)

    def refuse_entity(self, name: str, *_: Any) -> None:
        raise self.error(f"the entity {brief(name)} is declared; GraphML with entities is not read")

    def required(self, tag: str, attributes: dict[str, str], name: str) -> str:
        if name not in attributes:
            raise self.error(f"<{tag}> lacks its {name}")
        return attributes[name].strip()

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        tag = tag.rpartition(" ")[2]
        data = dict(self.defaults.get(tag, {}))
        self.text.clear()
        if self.open_values:
            tag = "foreign"
        elif tag in ("data", "default"):
            self.open_values += 1
        elif tag == "graph" and self.open and self.open[-1][0] == "node":
            self.groups.add(self.open[-1][1]["id"].strip())
        elif tag == "hyperedge":
            raise self.error("hyperedges are not supported")
        elif tag == "key":
            self.keys[self.required(tag, attributes, "id")] = attributes
        elif tag == "graph" and len(self.open) < 2:
            if self.directed is not None:
                raise self.error("the file holds more than one graph")
            self.graph_data = data
            self.directed = attributes.get("edgedefault", "").strip().lower() == "directed"
        elif tag == "node":
            if self.nodes.setdefault(name := self.required(tag, attributes, "id"), data) is not data:
                raise self.error(f"node {brief(name)} is declared twice")
        elif tag == "edge":
            tail, head = (self.required(tag, attributes, end) for end in ("source", "target"))
            # A nested graph has a default of its own.
            default = self.open[-1][1].get("edgedefault", "").strip().lower() if self.open else ""
            directed = attributes.get("directed", default).strip().lower() in ("true", "1", "directed")
            self.edges.append((tail, head, directed, self.parser.CurrentLineNumber, data))
        self.open.append((tag, attributes, data))

    def end(self, _: str) -> None:
        tag, attributes, _data = self.open.pop()
        self.open_values -= tag in ("data", "default")
        if tag == "data" and self.open:
            if (key := self.required(tag, attributes, "key")) not in self.keys:
                raise self.error(f"the key {brief(key)} is not declared")
            self.open[-1][2].update(self.entry(self.keys[key]))
        elif tag == "default" and self.open and self.open[-1][0] == "key":
            for owner, defaults in self.defaults.items():
                if self.open[-1][1].get("for", "all") in (owner, "all"):
                    defaults.update(self.entry(self.open[-1][1]))

    def entry(self, key: dict[str, str]) -> dict[str, Any]:
        text = "".join(self.text).strip()
        number = _number(text) if key.get("attr.type") in ("int", "long", "float", "double") else None
        return {key.get("attr.name", key["id"]).strip(): text if number is None else number} if text else {}


def _number(text: str) -> Number | None:
    """graph-tool writes floats in hexadecimal."""
    if re.fullmatch(r"(?i)-?0x[\da-f]+\.?[\da-f]*p[+-]?\d{1,3}", text):
        return float.fromhex(text)
    return parse_number(text)


def read(source: Source) -> Network:
    reader = _Reader(source)
    try:
        reader.parser.Parse(document(source), True)
    except expat.ExpatError as error:
        raise source.error(f"the XML is malformed: {expat.ErrorString(error.code)}", error.lineno) from None
    if reader.directed is None:
        raise source.error("there is no <graph> in the file")
    directed = source.is_directed(reader.directed or any(edge[2] for edge in reader.edges))
    # A group only frames its members, unless an edge ends at it.
    for name in reader.groups - {end for edge in reader.edges for end in edge[:2]}:
        del reader.nodes[name]
    number = {name: v for v, name in enumerate(reader.nodes)}
    edges = []
    for tail, head, one_way, line, data in reader.edges:
        for name in tail, head:
            if name not in number:
                raise source.error(f"the edge's node {brief(name)} is not declared", line)
        edges.append((number[tail], number[head], data))
        if directed and not one_way and not source.directed:
            edges.append((number[head], number[tail], data))
    return from_records(
        tuple(number), list(reader.nodes.values()), edges, directed, reader.graph_data.get("crs")
    )
