"""METIS meshes: a header `cells [weights]`, then a line of nodes for each cell.

The file does not name its cells' shapes, so they are told by how many nodes the cells have and share.
"""

from itertools import combinations

import numpy as np

from glpart._core.graphs.details import Details
from glpart._core.graphs.kind import Kind
from glpart._core.graphs.network import Network, build
from glpart._io.graphs.metis import read_numbers
from glpart._io.source import Source
from glpart._io.spatial import faces
from glpart._native.arrays import Array, int32

# METIS 4 wrote the type of the cells after their number. These are the nodes that each type has.
_OLD_TYPES = {1: 3, 2: 4, 3: 8, 4: 4}
# The nodes of a face, for cells of a higher order. Of others, any three that two cells share are a face.
_FACE_NODES = {10: 6, 15: 6, 20: 8, 27: 9}


class _Unplaced(Kind):
    """A mesh whose nodes have no places."""

    version = 2


def read(source: Source) -> Network:
    values, offsets, lines, _ = read_numbers(source)
    header, widths = values[: offsets[1]].tolist(), np.diff(offsets[1:])
    starts, lines, widths = offsets[1:-1][widths > 0], lines[1:][widths > 0], widths[widths > 0]
    if len(header) > 2 or header[0] != len(widths) or not len(widths):
        raise source.error(
            f"a METIS mesh starts with its number of cells, and {len(widths)} lines follow, not {header[0]}",
            1,
        )
    weights = header[1] if len(header) == 2 and (widths != _OLD_TYPES.get(header[1], 0)).any() else 0
    for cell in np.flatnonzero(widths < min(weights, len(values)) + 2)[:1]:
        raise source.error("a cell needs at least two nodes", int(lines[cell]))
    columns = {
        f"weight{index + 1 if weights > 1 else ''}": values[starts + index] for index in range(weights)
    }
    groups = []
    for width in np.flatnonzero(np.bincount(widths)).tolist():
        cells = np.flatnonzero(widths == width)
        groups.append((cells, values[starts[cells, None] + np.arange(weights, width)]))
    shared, (tails, heads) = _neighbours(groups)
    source.findings.append(f"cells that share {shared} nodes are neighbours")
    return build(
        range(1, len(widths) + 1),
        tails,
        heads,
        source.is_directed(False),
        Details(columns, kind=_Unplaced()),
    )


def _neighbours(groups: list[tuple[Array, Array]]) -> tuple[int, tuple[Array, Array]]:
    """Four nodes are a tetrahedron if any two such cells share three, and else a quadrilateral."""
    narrowest, widest = groups[0][1].shape[1], groups[-1][1].shape[1]
    if widest > 4:
        shared = _FACE_NODES.get(narrowest, 3 if narrowest > 3 else 2)
        return shared, _sharing(groups, shared)
    for shared in range(narrowest - 1, 0, -1):
        batches = [
            (cells, nodes[:, list(some)])
            for cells, nodes in groups
            for some in combinations(range(nodes.shape[1]), shared)
        ]
        pairs = faces.neighbours(batches, shared)
        if len(pairs[0]) or shared <= 2:
            break
    return shared, pairs


def _sharing(groups: list[tuple[Array, Array]], shared: int) -> tuple[Array, Array]:
    from scipy import sparse

    cells = np.concatenate([np.repeat(cells, nodes.shape[1]) for cells, nodes in groups])
    nodes = np.unique(np.concatenate([nodes.ravel() for _, nodes in groups]), return_inverse=True)[1]
    holds = sparse.csr_array((np.ones(len(cells), bool), (cells, nodes))).astype(np.int8)
    tails, heads = ((holds @ holds.T) >= shared).nonzero()
    return int32(tails), int32(heads)
