"""A 2-D NumPy array as a mask, from .npy or from .npz with one array. Non-zero cells are free."""

import io
import math
import zipfile

import numpy as np
from numpy.lib import format as npy

from glpart._core.errors import InputError, printable
from glpart._core.graph import Graph
from glpart._io.source import MAX_BYTES, Source


def read(source: Source) -> Graph:
    data = source.raw
    try:
        mask = _load(_only_member(data) if data.startswith(b"PK") else data)
    except Exception as error:  # The header is a Python literal, and its parser raises many kinds.
        raise source.error(f"the array cannot be read: {printable(str(error)[:200])}") from None
    try:
        return Graph.from_mask(mask == 0 if source.invert else mask, neighbours=source.neighbours)
    except InputError as error:
        raise source.error(str(error)) from None


def _only_member(data: bytes) -> bytes:
    archive = zipfile.ZipFile(io.BytesIO(data))
    members = archive.infolist()
    if len(members) != 1 or members[0].file_size > MAX_BYTES:
        raise ValueError(
            f"the archive must hold one array of at most {MAX_BYTES // 2**30} GiB, and holds {len(members)}"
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
