"""The instance format of the paper's authors: `n m k`, k sizes, then m arcs. The roots are 0..k-1."""

import numpy as np

from glpart._core.graphs.details import Details
from glpart._core.graphs.limits import check_size
from glpart._core.graphs.network import Network, build
from glpart._io.graphs.metis import read_numbers
from glpart._io.source import Source


def is_plausible(source: Source) -> bool:
    rows = source.first_rows(3)
    if len(rows) < 2 or len(rows[0]) != 3 or not all(word.isdigit() for row in rows for word in row):
        return False
    return rows[0][2] == b"%d" % len(rows[1]) and all(len(row) == 2 for row in rows[2:])


def could_be_edge_list(source: Source) -> bool:
    return len(set(map(len, source.first_rows(3)))) == 1


def read(source: Source) -> Network:
    values, offsets, lines, _ = read_numbers(source)

    def line(index: int) -> int:
        return int(lines[np.searchsorted(offsets, min(index, len(values) - 1), "right") - 1])

    if offsets[1] != 3:
        raise source.error("the first line must be `n m k`", line(0))
    n, m, k = values[:3].tolist()
    check_size(n, m, source.where(line(0)))
    sizes, ends = values[3 : 3 + k].tolist(), values[3 + k :]
    if len(sizes) < k or sum(sizes) != n or 0 in sizes:
        raise source.error(
            f"there must be {k} positive sizes that add up to {n}; these add up to {sum(sizes)}", line(3)
        )
    if len(ends) != 2 * m:
        raise source.error(
            f"the header says {m} arcs, but there are {len(ends) / 2:.15g}", line(3 + k + 2 * m)
        )
    for index in np.flatnonzero(ends >= n)[:1]:
        raise source.error(f"vertex {ends[index]} is not among 0..{n - 1}", line(3 + k + index))
    return build(
        range(n), ends[::2], ends[1::2], source.is_directed(True), Details(roots=range(k), sizes=sizes)
    )
