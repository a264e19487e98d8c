"""GML, through NetworkX. Vertices are named by their labels if all have distinct ones, else by id."""

import re

import networkx as nx

from glpart._core.errors import printable
from glpart._core.graphs.network import Network
from glpart._io.graphs.records import from_networkx
from glpart._io.source import Source

# NetworkX takes 1e-05 for the number 1 and a key, and knows Inf and NaN in capitals only. Text is left alone.
_TOKEN = re.compile(
    r'"[^"]*"|#.*|\bdirected\s+(?P<directed>[01])\b|(?<![\w.])(?P<mantissa>\d+)(?P<exponent>[eE][+-]?\d+)\b'
    r"|(?P<key>\b\w+[ \t]+[+-]?)(?P<special>(?i:inf|nan))\b"
)


def read(source: Source) -> Network:
    declared = [False]

    def respelled(token: re.Match[str]) -> str:
        if token["directed"]:
            declared.append(token["directed"] != "0")
            return ""
        if token["mantissa"]:
            return f"{token['mantissa']}.0{token['exponent']}"
        return f"{token['key']}{token['special'].upper()}" if token["special"] else token[0]

    # Many programs repeat edges without saying so, and only a digraph keeps each edge's direction.
    text = re.sub(
        r"(?m)^([ \t]*graph\s*\[)",
        r"\1 multigraph 1 directed 1 ",
        _TOKEN.sub(respelled, source.text),
        count=1,
    )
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
    return from_networkx(graph, source.is_directed(declared[-1]))
