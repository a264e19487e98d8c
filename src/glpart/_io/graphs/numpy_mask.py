"""NumPy files: a 2-D array as a mask whose non-zero cells are free, or a sparse matrix saved by SciPy."""

import io
import math
from typing import Any

import numpy as np
from numpy.lib import format as npy

from glpart._core.errors import InputError, printable
from glpart._core.graphs.grid import free_cells
from glpart._core.graphs.limits import check_size, largest_file
from glpart._core.graphs.network import Network, grid_graph
from glpart._io.graphs.entries import from_entries
from glpart._io.source import Source
from glpart._native.arrays import Array, int32


def read(source: Source) -> Network:
    mask = load_array(source)
    matrix = None if isinstance(mask, np.ndarray) else mask
    square = mask.ndim == 2 and mask.shape[0] == mask.shape[1]
    if matrix is not None or source.format == "matrix":
        if not square:
            raise source.error(f"an adjacency matrix must be square, not of shape {mask.shape}")
        source.format = "matrix"
        check_size(mask.shape[0], 0, source.where())
        tails, heads = mask.nonzero() if matrix is None else matrix.coords
        values = mask[tails, heads] if matrix is None else matrix.data
        return from_entries(
            source, range(mask.shape[0]), int32(tails), int32(heads), values + 0, halved=False
        )
    if square and mask.any() and not mask.diagonal().any() and np.array_equal(mask, mask.T):
        source.warn("the array is read as a map of cells; if it is an adjacency matrix, add --format matrix")
    try:
        if source.format == "raster":
            return of_values(mask, source.neighbours)
        graph = grid_graph(mask == 0 if source.invert else mask, source.neighbours, values=mask)
    except InputError as error:
        raise source.error(str(error)) from None
    if not source.invert and (mask == 0).any() and not is_mask(mask):
        source.note("the cells that hold 0 are left out, as in a mask; --format raster keeps them")
    return graph


def is_mask(array: Array) -> bool:
    """Whether it holds just 0 and one other number, and marks no cell as having no data."""
    if np.ma.isMaskedArray(array) or array.dtype.kind not in "biuf":
        return array.dtype == bool
    return bool(((array == 0) | (array == array.max(initial=0))).all())


def of_values(array: Array, neighbours: int) -> Network:
    """An array as a raster: its cells that are neither masked nor NaN, zeros included."""
    has_data = free_cells(array) | np.ma.filled(array == 0, False)
    return grid_graph(has_data, neighbours, values=array)


def load_array(source: Source) -> Any:
    """A NumPy array, or a SciPy one if the file holds that."""
    data = source.raw
    try:
        matrix = _load_sparse(data) if data.startswith(b"PK") else None
        return _load(_only_member(data) if data.startswith(b"PK") else data) if matrix is None else matrix
    except Exception as error:  # The header is a Python literal, and its parser raises many kinds.
        raise source.error(f"the array cannot be read: {printable(str(error)[:200])}") from None


def _load_sparse(data: bytes) -> Any:
    import zipfile

    members = zipfile.ZipFile(io.BytesIO(data)).infolist()
    if not {"format.npy", "shape.npy"} <= {member.filename for member in members}:
        return None
    if sum(member.file_size for member in members) > largest_file():
        raise ValueError("unpacked, it is too large")
    from scipy import sparse

    matrix: Any = sparse.load_npz(io.BytesIO(data))
    if hasattr(matrix, "check_format"):
        matrix.check_format()
    return sparse.coo_array(matrix)


def _only_member(data: bytes) -> bytes:
    import zipfile

    archive = zipfile.ZipFile(io.BytesIO(data))
    members = archive.infolist()
    if len(members) != 1 or members[0].file_size > largest_file():
        raise ValueError(
            f"the archive must hold one array of at most {largest_file() / 2**30:.2g} GiB, and holds "
            f"{len(members)}"
        )
    return archive.read(members[0])


def _load(data: bytes) -> np.ndarray:
    file = io.BytesIO(data)
    read_header = npy.read_array_header_1_0 if npy.read_magic(file)[0] == 1 else npy.read_array_header_2_0
    shape, _, dtype = read_header(file)
    if dtype.kind not in "biuf":
        raise ValueError(f"a mask holds numbers, not {dtype}")
    if math.prod(shape) * dtype.itemsize > len(data):
        raise ValueError(f"its header says {shape}, but the file has only {len(data)} bytes")
    return npy.read_array(io.BytesIO(data), allow_pickle=False)
