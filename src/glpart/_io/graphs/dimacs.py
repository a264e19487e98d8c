"""DIMACS graphs: `p sp n m` with arcs `a u v length`, or `p edge n m` with edges `e u v`."""

import numpy as np

from glpart._core.errors import brief
from glpart._core.graph import Details, Graph, build, check_size
from glpart._io.source import Source
from glpart._io.tables.table import Table
from glpart._native.arrays import int32


def read(source: Source) -> Graph:
    table = Table(source, " ", names=False, comment="c")
    header = table.row(0) if len(table) else []
    counts = [int(word) for word in header[2:] if word.isascii() and word.isdigit() and len(word) < 100]
    if len(header) != 4 or header[0] != "p" or header[1] not in ("sp", "edge", "col") or len(counts) != 2:
        raise source.error(
            "the first line that is no comment must be `p sp n m`", int(table.lines[0]) if header else None
        )
    (n, m), line = counts, int(table.lines[0])
    check_size(n, m, source.where(line))
    table.keep(slice(1, None))
    letter, begins = "a" if header[1] == "sp" else "e", table.fields.begin[table.starts]
    for row in np.flatnonzero(
        (table.fields.text[begins] != ord(letter)) | (table.fields.end[table.starts] != begins + 1)
    )[:1]:
        raise table.error(f"a line must start with {letter!r} or 'c', not {brief(table.row(row)[0])}", row)
    if len(table) != m:
        raise source.error(f"the header says {m} arcs, but there are {len(table)}", line)
    ends = table.integers([1, 2], "an end of the arc")
    for row, place in np.argwhere((ends < 1) | (ends > n))[:1]:
        raise table.error(f"vertex {ends[row, place]} is not among 1..{n}", row)
    tails, heads = int32(ends[:, 0] - 1), int32(ends[:, 1] - 1)
    details = Details(
        edge_data={"weight": table.column(3)} if letter == "a" else {}, edge_ends=(tails, heads)
    )
    return build(range(1, n + 1), tails, heads, source.is_directed(letter == "a"), details)
