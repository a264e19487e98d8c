"""A table is judged by its whole shape: an adjacency matrix, an adjacency list or an edge list."""

from glpart._core.graphs.network import Network
from glpart._io.graphs import adjacency_list, adjacency_matrix, edgelist
from glpart._io.source import Source
from glpart._io.tables.table import Table


def read(source: Source) -> Network:
    table = Table(source)
    if not len(table):
        raise source.error("there are no edges in the file")
    stated = source.format if source.source_column is None and source.target_column is None else "edgelist"
    for format, module in ("matrix", adjacency_matrix), ("adjlist", adjacency_list):
        if stated in (format, "csv", "tsv"):
            graph: Network | None = module.from_table(table, stated=stated == format)
            if graph is not None:
                source.format = format
                return graph
    graph = edgelist.from_table(table)
    source.format = "edgelist"
    return graph
