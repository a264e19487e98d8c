"""DIMACS graphs: `p WORD n m`, then arcs `a u v length` or edges `e u v`, and weights `n v weight`."""

import numpy as np

from glpart._core.errors import brief
from glpart._core.graphs.details import Columns, Details
from glpart._core.graphs.limits import check_size
from glpart._core.graphs.network import Network, build
from glpart._io.source import Source
from glpart._io.tables.table import Table
from glpart._native.arrays import Array, int32

# In these problems an `n` line marks a source, a sink or a supply, and is no weight.
_FLOWS = "max", "min", "asn"


def read(source: Source) -> Network:
    table = Table(source, " ", names=False, comment="c")
    header = table.row(0) if len(table) else []
    counts = [int(word) for word in header[2:] if word.isascii() and word.isdigit() and len(word) < 100]
    if len(header) != 4 or header[0] != "p" or len(counts) != 2:
        line = int(table.lines[0]) if header else None
        raise source.error("the first line that is no comment must be like `p edge n m`", line)
    (n, m), problem, line = counts, header[1], int(table.lines[0])
    check_size(n, m, source.where(line))
    table.keep(slice(1, None))
    letters = _letters(table)
    weights = {} if problem in _FLOWS else _vertex_weights(table.subset(letters == ord("n")), n)
    directed = bool((letters == ord("a")).any()) or problem == "sp"
    is_edge = np.isin(letters, list(b"ae0"))
    # The PACE challenges leave the letter out.
    first = 0 if (letters[is_edge] == ord("0")).all() and is_edge.any() else 1
    table.keep(is_edge)
    if len(table) != m:
        if directed or (m != 2 * len(table) and len(table) != 2 * m):
            raise source.error(f"the header says {m} arcs, but there are {len(table)}", line)
        source.note(
            f"the header says {m} edges and {len(table)} are listed, so one of them counts both directions",
            line,
        )
    ends = _vertices(table, [first, first + 1], n)
    tails, heads = int32(ends[:, 0]), int32(ends[:, 1])
    lengths = (
        {"weight": table.column(5 if problem == "min" else first + 2)}
        if (table.widths > first + 2).any()
        else {}
    )
    return build(
        range(1, n + 1), tails, heads, source.is_directed(directed), Details(weights, lengths, (tails, heads))
    )


def _letters(table: Table) -> Array:
    """The letter that starts each line, or 0 for a number."""
    begins = table.fields.begin[table.starts]
    letters, single = table.fields.text[begins], table.fields.end[table.starts] == begins + 1
    is_number = (letters >= ord("0")) & (letters <= ord("9"))
    for row in np.flatnonzero(~is_number & ~(single & np.isin(letters, list(b"aendvx"))))[:1]:
        raise table.error(f"a line must start with 'a', 'e', 'n' or 'c', not {brief(table.row(row)[0])}", row)
    return np.where(is_number, ord("0"), letters)


def _vertices(table: Table, columns: list[int], n: int) -> Array:
    numbers = table.integers(columns, "a vertex")
    for row, place in np.argwhere((numbers < 1) | (numbers > n))[:1]:
        raise table.error(f"vertex {numbers[row, place]} is not among 1..{n}", row)
    return numbers - 1


def _vertex_weights(table: Table, n: int) -> Columns:
    """A vertex without a line of its own weighs 1."""
    if not len(table):
        return {}
    weights = np.ones(n, object)
    weights[_vertices(table, [1], n).ravel()] = table.column(2).numbers()
    return {"weight": weights.tolist()}
