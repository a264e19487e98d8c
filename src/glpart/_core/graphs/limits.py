"""How large a graph or a file may be, so that too large a one is refused before it is built."""

import os
import sys

from glpart._core.errors import InputError, brief

# Twice either number still fits the kernels' 32-bit indices.
MAX_VERTICES = 100_000_000
MAX_ARCS = 1_000_000_000
MAX_BYTES = 8 * 2**30
# The least memory that any use of a graph or a file takes, in bytes.
_PER_VERTEX, _PER_ARC, _PER_FILE_BYTE = 44, 8, 3
_PER_SHAPE, _PER_CORNER = 300, 80


if sys.platform == "win32":

    def _status() -> tuple[int, int]:
        """The bytes that are installed, and those that can still be had, the page file included."""
        import ctypes

        # This is a MEMORYSTATUSEX, which begins with its own size.
        status = (ctypes.c_uint64 * 8)(64)
        is_known = ctypes.windll.kernel32.GlobalMemoryStatusEx(status)
        return (status[1], status[4]) if is_known else (sys.maxsize, sys.maxsize)

    def _memory() -> int:
        return _status()[0]

    def _room() -> int:
        return min(_status())

else:

    def _installed() -> int:
        return os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")

    def _memory() -> int:
        """The bytes that this process may use."""
        import resource

        allowed = resource.getrlimit(resource.RLIMIT_AS)[0]
        return _installed() if allowed == resource.RLIM_INFINITY else min(_installed(), allowed)

    def _room() -> int:
        """Those that it has not used yet. A cap on the address space counts what is merely reserved too."""
        try:
            with open("/proc/self/statm") as file:
                reserved, resident = map(int, file.read().split()[:2])
        except OSError:
            reserved = resident = 0
        return _memory() - (reserved if _memory() < _installed() else resident) * os.sysconf("SC_PAGE_SIZE")


def largest_file() -> int:
    return min(MAX_BYTES, _memory() // _PER_FILE_BYTE)


def most_cells() -> int:
    """Of polygons. A cell takes about 600 bytes, and three times that once it is written or drawn."""
    return min(MAX_VERTICES, _memory() // 2000)


def most_pairs(members: int) -> int:
    """Where everything that meets at a junction is joined, one hub would make the graph quadratic."""
    return 10_000_000 + 10 * members


def most_near(members: int) -> int:
    """Of pairs of shapes or sides whose boxes meet, which are looked at and then mostly forgotten."""
    return 50_000_000 + 50 * members


def most_facing(sides: int) -> int:
    """Of pairs of sides of different shapes that lie near each other, of which some are kept."""
    return 20_000_000 + 20 * sides


def most_overlaps(polygons: int) -> int:
    """What two polygons share takes a hundred times as long to find as whether two sides meet."""
    return 250_000 + 10 * polygons


def check_shapes(shapes: int, corners: int, where: str = "") -> None:
    """That there is room for so many more. GEOS may crash where it runs out of memory."""
    if shapes * _PER_SHAPE + corners * _PER_CORNER > _room():
        raise InputError(
            f"{where}its {corners:,} corners need more than the {_memory() / 2**30:.1f} GiB of memory that "
            "there are; simplify the shapes, or divide a part of the map at a time"
        )


def check_size(vertices: int, arcs: int, where: str = "") -> None:
    for count, limit, what in (vertices, MAX_VERTICES, "vertices"), (arcs, MAX_ARCS, "arcs"):
        if count > limit:
            raise InputError(f"{where}{brief(count)} {what} are more than the limit of {limit:,}")
    if vertices * _PER_VERTEX + arcs * _PER_ARC > _memory():
        raise InputError(
            f"{where}{vertices:,} vertices and {arcs:,} arcs need more than the "
            f"{_memory() / 2**30:.1f} GiB of memory that there are"
        )
