"""METIS graphs: a header `n m [fmt [ncon]]`, then a line of neighbours for each vertex."""

import re

import numpy as np

from glpart._core.errors import brief
from glpart._core.graphs.details import Details
from glpart._core.graphs.limits import check_size
from glpart._core.graphs.network import Network
from glpart._io.source import Source
from glpart._io.tables.scan import Numbers, scan_numbers
from glpart._native import adjacency
from glpart._native.arrays import Arcs, Array, int32, sums_by


def read_numbers(source: Source) -> Numbers:
    """The rows from the first that is not blank."""
    data = source.ascii
    numbers = scan_numbers(data)
    if (at := numbers.fault) >= 0:
        word = (re.split(rb"\s", data[max(0, at - 40) : at])[-1] + data[at : at + 40].split()[0]).decode(
            "latin-1"
        )
        raise source.error(
            f"{brief(word)} is not a whole number from 0 to 10^18", data.count(b"\n", 0, at) + 1
        )
    if not len(numbers.values):
        raise source.error("there is no header line in the file")
    first = int(np.searchsorted(numbers.offsets, 0, "right")) - 1
    return numbers._replace(offsets=numbers.offsets[first:], lines=numbers.lines[first:])


def is_plausible(source: Source) -> bool:
    header = next(iter(source.first_rows(1)), [])
    if not 2 <= len(header) <= 4 or not all(word.isdigit() and len(word) < 19 for word in header):
        return False
    data = source.ascii
    return 0 <= data.count(b"\n") + 1 - int(header[0]) <= data.count(b"%") + 100


def could_be_edge_list(source: Source) -> bool:
    widths = np.diff(read_numbers(source).offsets)
    return len(np.unique(widths[widths > 0])) == 1


def read(source: Source) -> Network:
    values, offsets, lines, _ = read_numbers(source)
    n, m, columns, edge_weighted = _read_header(source, values[: offsets[1]].tolist(), int(lines[0]))
    rows = len(lines) - 1
    # Editors drop the newline after a last blank line.
    if rows == n - 1 and offsets[-1] - offsets[1] == 2 * m * (1 + edge_weighted) and not columns:
        offsets, lines, rows = np.append(offsets, offsets[-1]), np.append(lines, lines[-1] + 1), n
    if rows < n:
        raise source.error(f"the header says {n} vertices, but the file ends after {rows}", int(lines[-1]))
    if offsets[n + 1] < len(values):
        extra = int(lines[np.searchsorted(offsets, offsets[n + 1], "right") - 1])
        raise source.error(
            f"the header says {n} vertices, but more lines follow; a blank line counts as a vertex", extra
        )
    header_line, lines, starts = int(lines[0]), lines[1 : n + 1], offsets[1 : n + 1]
    counts = np.diff(offsets[1 : n + 2]) - len(columns)
    for v in np.flatnonzero((counts < 0) | (counts & edge_weighted > 0))[:1]:
        lacking = f"its {len(columns)} leading numbers" if counts[v] < 0 else "the weight of its last edge"
        raise source.error(f"vertex {v + 1} lacks {lacking}, which the header's fmt announces", int(lines[v]))
    vertex_data = {name: values[starts + place] for place, name in enumerate(columns)}
    leading = (starts[:, None] + np.arange(len(columns))).ravel()
    entries = np.delete(values, np.r_[: offsets[1], leading]) if columns else values[offsets[1] :]
    heads = entries[:: 1 + edge_weighted]
    check_size(n, len(heads), source.where())
    listed = Arcs(int32(np.r_[0, np.cumsum(counts >> edge_weighted)]), heads)
    if len(heads) and not 1 <= heads.min() <= heads.max() <= n:
        arc = int(np.argmax((heads < 1) | (heads > n)))
        raise source.error(
            f"neighbour {heads[arc]} is not among the vertices 1..{n}", int(lines[listed.tails()[arc]])
        )
    if len(heads) != 2 * m:
        hint = "; the header counts each edge once" if len(heads) == m else ""
        raise source.error(
            f"the header says {m} edges, but the lines list {len(heads) / 2:.15g}{hint}", header_line
        )
    listed = Arcs(listed.offsets, int32(heads) - np.int32(1))
    weights = entries[1::2].copy() if edge_weighted else None
    return _assemble(source, listed, weights, Details(vertex_data), lines)


def _read_header(source: Source, header: list[int], line: int) -> tuple[int, int, list[str], int]:
    """The counts, the names of the numbers that lead each line, and 1 if edges have weights."""
    if not 2 <= len(header) <= 4:
        raise source.error(f"a METIS header is `n m [fmt [ncon]]`, but this has {len(header)} numbers", line)
    n, m, fmt, ncon = [*header, 0, 0][:4]
    check_size(n, 2 * m, source.where(line))
    if not re.fullmatch("[01]{3}", flags := f"{fmt:03}"):
        raise source.error(f"fmt is {fmt}, but it must be up to three digits, each 0 or 1", line)
    sized, weighted, edge_weighted = map(int, flags)
    if ncon > weighted * len(source.ascii):
        raise source.error(
            f"ncon is {ncon}, but the vertices do not have that many weights (fmt is {flags})", line
        )
    weights = [f"weight{index + 1}" for index in range(ncon)] if ncon > 1 else ["weight"] * weighted
    return n, m, ["size"] * sized + weights, edge_weighted


def _assemble(source: Source, listed: Arcs, weights: Array | None, details: Details, lines: Array) -> Network:
    arcs = adjacency.tidy(listed if weights is None else Arcs(listed.offsets.copy(), listed.heads.copy()))
    directed = source.is_directed(False)
    if not directed and not adjacency.is_symmetric(arcs):
        tails = arcs.tails()
        arc = int(adjacency.locate(arcs, arcs.heads, tails).argmin())
        u, v = tails[arc] + 1, arcs.heads[arc] + 1
        raise source.error(
            f"{u} lists {v}, but {v} does not list {u}; if that is meant, use --directed", int(lines[u - 1])
        )
    if weights is not None:
        tails = listed.tails()
        if (
            not directed
            and (averaged := _unequal_directions(source, arcs, listed, weights, lines)) is not None
        ):
            return Network(
                arcs, range(1, arcs.n + 1), directed, Details(details.vertex_data, {"weight": averaged})
            )
        once = slice(None) if directed else tails < listed.heads
        details = Details(details.vertex_data, {"weight": weights[once]}, (tails[once], listed.heads[once]))
    return Network(arcs, range(1, arcs.n + 1), directed, details)


def _unequal_directions(
    source: Source, arcs: Arcs, listed: Arcs, weights: Array, lines: Array
) -> Array | None:
    """If some edge weighs differently at its two ends, say so and return the weight of each arc."""
    place, tails = adjacency.locate(arcs, listed.tails(), listed.heads), arcs.tails()
    forth = sums_by(place[place >= 0], weights[place >= 0], len(tails))
    back = forth[adjacency.locate(arcs, arcs.heads, tails)]
    for arc in np.flatnonzero(forth != back)[:1]:
        u, v = tails[arc] + 1, arcs.heads[arc] + 1
        source.warn(
            f"the two directions of an edge differ: {u} to {v} weighs {forth[arc]}, but {v} to {u} weighs "
            f"{back[arc]}. The cut counts their mean; --directed keeps both",
            int(lines[u - 1]),
        )
        return forth
    return None
