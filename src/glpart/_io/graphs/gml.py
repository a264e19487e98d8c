"""GML, through NetworkX. Vertices are named by their labels if all have distinct ones, else by id."""

import re

import networkx as nx

from glpart._core.errors import printable
from glpart._core.graph import Graph
from glpart._io.objects import from_networkx
from glpart._io.source import Source


def read(source: Source) -> Graph:
    # Many programs repeat edges without saying so, which NetworkX accepts only of a multigraph.
    text = re.sub(r"(?m)^([ \t]*graph\s*\[)", r"\1 multigraph 1 ", source.text, count=1)
    try:
        graph = nx.parse_gml(text.split("\n"), label="id")
    except (nx.NetworkXError, ValueError, TypeError, AttributeError, LookupError, RecursionError) as error:
        place = re.search(r"at \((\d+), \d+\)", str(error))
        raise source.error(
            f"the GML is malformed: {printable(str(error)[:200])}", int(place[1]) if place else None
        ) from None
    labels = {
        v: data["label"] for v, data in graph.nodes(data=True) if isinstance(data.get("label"), str | int)
    }
    if len(set(labels.values())) == len(graph):
        graph = nx.relabel_nodes(graph, labels)
    return from_networkx(graph, source.directed)
