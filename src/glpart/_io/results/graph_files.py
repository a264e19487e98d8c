"""The graph with a `part` for each vertex, as GraphML or JSON. A file of that format is kept as it is."""

from __future__ import annotations

import json
from collections.abc import Hashable, Iterable, Mapping, Sequence
from typing import Any
from xml.dom import minidom

import networkx as nx
import numpy as np

from glpart._core.errors import InputError
from glpart._core.graphs.network import Network
from glpart._core.values.decimals import LongDecimal
from glpart._core.values.headings import is_row_id
from glpart._io.graphs import graphml, json_graph
from glpart._io.results.columns import is_in_the_way
from glpart._io.source import Source
from glpart._io.tables.guards import NOT_XML

# By the name of its attribute, each vertex's part in each plan.
Parts = Mapping[str, Sequence[Hashable]]


def replaced(attributes: Iterable[Any], parts: Parts) -> list[Any]:
    """Those that the new ones take the place of."""
    return [name for name in attributes if str(name).islower() and is_in_the_way(name, parts)]


def _put_parts(nodes: Iterable[dict[str, Any]], parts: Parts) -> None:
    for node, *own in zip(nodes, *parts.values()):
        for old in replaced(node, parts):
            del node[old]
        node.update(zip(parts, own))


def as_json(source: Source, graph: Network, parts: Parts, *, for_gerrychain: bool) -> bytes:
    document: dict[str, Any]
    if source.format == "json" and (
        "adjacency" in (document := json_graph.load(source)) or not for_gerrychain
    ):
        _put_parts(document["nodes"], parts)
    else:
        # With both lists, NetworkX opens it as node-link data and GerryChain as adjacency data.
        copy = _labelled(graph, parts)
        document = {} if for_gerrychain else nx.node_link_data(copy, edges="edges")
        document = nx.adjacency_data(copy) | document
    return json.dumps(document, default=str).encode() + b"\n"


def as_graphml(source: Source, graph: Network, parts: Parts) -> bytes:
    try:
        text = (
            _into_graphml(source, graph, parts) if source.format == "graphml" else _new_graphml(graph, parts)
        )
    except RecursionError:
        raise source.error(
            "it is nested too deeply to be written again as GraphML; write CSV instead"
        ) from None
    if found := NOT_XML.search(text):
        raise InputError(f"GraphML cannot hold the character {found[0]!r}; write CSV or JSON instead")
    return f'<?xml version="1.0" encoding="UTF-8"?>\n{text}\n'.encode()


def _labelled(graph: Network, parts: Parts) -> nx.Graph[Any]:
    """A NetworkX copy whose edges weigh what they do in the cut, where parallel ones add up."""
    copy, names = graph.to_networkx(), list(graph.vertices)
    _put_parts((copy.nodes[name] for name in names), parts)
    ends = graph.details.edge_ends
    if ends is not None and len(ends[0]) == graph.edge_count:
        return copy
    arcs = list(zip(graph.names(graph.arcs.tails()), graph.names(graph.arcs.heads)))
    for attribute in graph.details.edge_data:
        try:
            values = {} if is_row_id(attribute) else dict(zip(arcs, graph.arc_values(attribute).tolist()))
        except InputError:
            continue
        for (u, v), value in values.items():
            back = value if graph.directed else values[v, u]
            copy.edges[u, v][attribute] = value if value == back else (value + back) / 2
    return copy


def _new_graphml(graph: Network, parts: Parts) -> str:
    copy = _labelled(graph, parts)
    _give_one_type([data for _, data in copy.nodes(data=True)])
    _give_one_type([data for _, _, data in copy.edges(data=True)])
    return "\n".join(nx.generate_graphml(copy))


def _give_one_type(records: list[dict[str, Any]]) -> None:
    """NetworkX would write a key for each type that an attribute has, and igraph refuses that."""
    for key in {key for record in records for key in record}:
        holders = [record for record in records if key in record]
        kinds = {type(record[key]) for record in holders}
        fits_a_number = kinds <= {int, float, LongDecimal, np.int64, np.float64} and all(
            abs(record[key]) < 2**63 or kinds == {float} for record in holders
        )
        if len(kinds) == 1 and LongDecimal not in kinds and (fits_a_number or kinds <= {str, bool}):
            continue
        for record in holders:
            value = record[key]
            record[key] = (
                float(value)
                if fits_a_number
                else value
                if isinstance(value, str)
                else json.dumps(value, default=str)
            )


def _into_graphml(source: Source, graph: Network, parts: Parts) -> str:
    document = minidom.parseString(graphml.document(source))
    root = document.documentElement
    assert root is not None
    prefix = f"{root.prefix}:" if root.prefix else ""

    def element(tag: str, attributes: dict[str, str]) -> minidom.Element:
        made = document.createElement(prefix + tag)
        for name, value in attributes.items():
            made.setAttribute(name, value)
        return made

    def first_child(parent: minidom.Element, *tags: str) -> Any:
        wanted = {prefix + tag for tag in tags}
        return next((child for child in parent.childNodes if child.nodeName in wanted), None)

    keys = {key.getAttribute("id"): key for key in root.getElementsByTagName(f"{prefix}key")}
    of_nodes = {name: key for name, key in keys.items() if key.getAttribute("for") == "node"}
    old = {name for name, key in of_nodes.items() if replaced([key.getAttribute("attr.name")], parts)}
    for item in [*keys.values(), *root.getElementsByTagName(f"{prefix}data")]:
        if (item.getAttribute("key") or item.getAttribute("id")) in old and item.parentNode:
            item.parentNode.removeChild(item)
    # OSMnx stores even coordinates as text, and can load nothing else.
    texts = {
        key.getAttribute("attr.name")
        for key in of_nodes.values()
        if key.getAttribute("attr.type") == "string"
    }
    for title, own in parts.items():
        identifier = title
        while identifier in keys.keys() - old:
            identifier += "_"
        whole = all(isinstance(part, int) and part < 2**31 for part in own) and not {"x", "y"} <= texts
        declaration = {
            "id": identifier,
            "for": "node",
            "attr.name": title,
            "attr.type": "int" if whole else "string",
        }
        root.insertBefore(element("key", declaration), first_child(root, "graph", "data"))
        for node in root.getElementsByTagName(f"{prefix}node"):
            if (v := graph.numbers.get(node.getAttribute("id").strip())) is not None:
                data = element("data", {"key": identifier})
                data.appendChild(document.createTextNode(str(own[v])))
                node.insertBefore(data, first_child(node, "graph", "locator"))
    return "".join(child.toxml() for child in document.childNodes)
