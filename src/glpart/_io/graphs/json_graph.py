"""NetworkX's node-link and adjacency JSON; GerryChain's dual graphs are the second."""

from __future__ import annotations

import json
from collections.abc import Hashable, Iterator
from typing import Any

from glpart._core.errors import brief
from glpart._core.graphs.network import Network
from glpart._io.graphs.records import from_records
from glpart._io.source import Source


def load(source: Source) -> Any:
    try:
        return json.loads(source.text)
    except json.JSONDecodeError as error:
        raise source.error(f"the JSON is malformed: {error.msg}", error.lineno) from None
    except (ValueError, RecursionError) as error:
        raise source.error(f"the JSON cannot be read: {error}") from None


def as_name(value: Any, source: Source, depth: int = 0) -> Hashable:
    """JSON has no tuples, so NetworkX writes them as lists."""
    if isinstance(value, list) and depth < 20:
        return tuple(as_name(item, source, depth + 1) for item in value)
    if not isinstance(value, str | int | float) or value != value:
        raise source.error(f"{brief(value)} cannot name a vertex")
    return int(value) if isinstance(value, float) and value.is_integer() else value


def _records(source: Source, value: Any, what: str) -> list[dict[str, Any]]:
    if not isinstance(value, list) or not all(isinstance(record, dict) for record in value):
        raise source.error(f"{what} must be a list of objects, as in NetworkX's node-link or adjacency JSON")
    return value


def read(source: Source) -> Network:
    document = load(source)
    nodes = _records(source, document.get("nodes") if isinstance(document, dict) else None, "'nodes'")
    number: dict[Hashable, int] = {}
    for v, node in enumerate(nodes):
        if number.setdefault(name := as_name(node.get("id", v), source), v) != v:
            raise source.error(f"two nodes have the id {brief(name)}")
    declared = str(document.get("directed")).strip().lower()
    if declared not in ("true", "false", "1", "0", "none"):
        raise source.error(f"'directed' must be true or false, not {brief(document['directed'])}")
    directed = source.is_directed(declared in ("true", "1"))
    by_text = {str(name): v for name, v in number.items()}

    def end(record: dict[str, Any], key: str) -> int:
        if key not in record:
            raise source.error(f"the edge {brief(record)} has no {key!r}")
        name = as_name(record.pop(key), source)
        if (v := number.get(name, by_text.get(str(name)))) is None:
            raise source.error(f"an edge's node {brief(name)} is not among the nodes")
        return v

    if "adjacency" in document and not isinstance(document.get("edges"), list):
        lists = document["adjacency"]
        if not isinstance(lists, list) or len(lists) != len(nodes):
            raise source.error(f"'adjacency' must hold one list for each of the {len(nodes)} nodes")
        edges = [
            (v, end(edge, "id"), edge)
            for v, heads in enumerate(lists)
            for edge in _records(source, heads, "each entry of 'adjacency'")
        ]
        if not directed and declared not in ("true", "1"):
            edges = list(_once(edges))
    else:
        links = _records(source, document.get("edges", document.get("links")), "'edges' or 'links'")
        if _links_by_position(source, document, links, set(by_text)):
            edges = [(edge.pop("source"), edge.pop("target"), edge) for edge in links]
        else:
            edges = [(end(edge, "source"), end(edge, "target"), edge) for edge in links]
    for node in nodes:
        node.pop("id", None)
    crs = document["graph"].get("crs") if isinstance(document.get("graph"), dict) else None
    return from_records(tuple(number), nodes, edges, directed, crs)


def _once(edges: list[tuple[int, int, dict[str, Any]]]) -> Iterator[tuple[int, int, dict[str, Any]]]:
    """Undirected adjacency lists have each edge at both ends."""
    pairs = {edge[:2] for edge in edges}
    return (edge for edge in edges if edge[0] <= edge[1] or (edge[1], edge[0]) not in pairs)


def _links_by_position(source: Source, document: Any, links: list[dict[str, Any]], ids: set[str]) -> bool:
    """NetworkX 1 and D3 give a link's ends as positions among the nodes, and not as their ids."""
    ends = [link.get(key) for link in links for key in ("source", "target")]
    if not all(type(end) is int and 0 <= end < len(ids) for end in ends):
        return False
    by_position = isinstance(document.get("graph"), list) or not ids.issuperset(map(str, ends))
    if by_position:
        source.findings.append("links given by the positions of their nodes")
    return by_position
