"""Matrix Market files. A non-zero entry (u, v) is the arc u -> v, and vertices count from 1."""

import numpy as np

from glpart._core.graphs.limits import check_size
from glpart._core.graphs.network import Network
from glpart._io.graphs.entries import from_entries
from glpart._io.source import Source
from glpart._io.tables.table import Table
from glpart._native.arrays import int32

_VALUES = {"pattern": 0, "integer": 1, "unsigned-integer": 1, "real": 1, "double": 1, "complex": 2}
_SYMMETRIES = ("general", "symmetric", "skew-symmetric", "hermitian")


def read(source: Source) -> Network:
    dense, count, symmetry = _read_banner(source)
    table = Table(source, " ", names=False)
    sizes = table.row(0) if len(table) else []
    if len(sizes) != 3 - dense or not all(
        word.isascii() and word.isdigit() and len(word) < 100 for word in sizes
    ):
        raise source.error(
            f"the size line must be {3 - dense} whole numbers", int(table.lines[0]) if sizes else None
        )
    n, line = int(sizes[0]), int(table.lines[0])
    if int(sizes[1]) != n:
        raise source.error(f"an adjacency matrix must be square, not {sizes[0]} by {sizes[1]}", line)
    below = int(symmetry == "skew-symmetric")
    entries = int(sizes[2]) if not dense else n * n if symmetry == "general" else n * (n + 1) // 2 - below * n
    check_size(n, entries, source.where(line))
    table.keep(slice(1, None))
    if len(table) != entries:
        raise source.error(f"the header says {entries} entries, but there are {len(table)}", line)
    first = 0 if dense else 2
    for row in np.flatnonzero(table.widths != first + count)[:1]:
        raise table.error(f"an entry must have {first + count} numbers, not {table.widths[row]}", row)
    if dense:
        heads, tails = (
            np.divmod(np.arange(entries), max(n, 1)) if symmetry == "general" else np.triu_indices(n, below)
        )
    else:
        ends = table.integers([0, 1], "an index")
        for row, place in np.argwhere((ends < 1) | (ends > n))[:1]:
            raise table.error(f"index {ends[row, place]} is not among 1..{n}", row)
        tails, heads = ends[:, 0] - 1, ends[:, 1] - 1
    parts = [np.asarray(table.column(first + place).numbers()) for place in range(count)]
    values = (
        np.hypot(*(part.astype(float) for part in parts))
        if count == 2
        else parts[0]
        if count
        else np.ones(entries, int)
    )
    return from_entries(
        source, range(1, n + 1), int32(tails), int32(heads), values, halved=symmetry != "general"
    )


def _read_banner(source: Source) -> tuple[bool, int, str]:
    words = source.ascii[:1000].lstrip().split(b"\n")[0].decode("latin-1").lower().split()
    if len(words) == 5 and words[:2] == ["%%matrixmarket", "matrix"]:
        layout, field, symmetry = words[2:]
        if layout in ("coordinate", "array") and field in _VALUES and symmetry in _SYMMETRIES:
            return layout == "array", _VALUES[field], symmetry
    raise source.error("the banner must be like `%%MatrixMarket matrix coordinate real general`", 1)
