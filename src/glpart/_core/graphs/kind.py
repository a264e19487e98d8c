"""What a graph was made from. A kind of input is a subclass, which lives beside the code that makes it.

A kind gives its positions with the ground that measures them, its measures, its outlines, and its way back
to a file. Bridges, pictures and writers ask for those, and never for the class.
"""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from glpart._core.errors import InputError
from glpart._core.geometry.borders import Sides
from glpart._core.geometry.positions import Positions
from glpart._core.graphs.features import Features
from glpart._native.arrays import Array, in_batches


class Frame(NamedTuple):
    """Where a grid lies: its top left corner, and the steps to the next column and to the next row."""

    corner: Array
    steps: Array
    is_raster: bool = False

    def placed(self, points: Array) -> Array:
        """The map's coordinates of columns and rows."""
        (a, b), (c, d) = self.steps
        # Unlike a product of matrices, this rounds a point in the same way wherever it is listed.
        return np.asarray(self.corner + points[:, :1] * (a, b) + points[:, 1:] * (c, d))


class Pixels(NamedTuple):
    """The vertices are the true cells of a mask, row by row."""

    mask: Array
    frame: Frame | None

    def image(self, labels: Array) -> Array:
        """Each cell's label, or -1 where there is no vertex."""
        image = np.full(self.mask.shape, -1, np.int32)
        image[self.mask] = labels
        return image


class Cells(NamedTuple):
    """The vertices are some blocks of a meshio mesh's cells. `file` can add the parts to the mesh's file."""

    mesh: Any
    blocks: list[int]
    file: Any


class Sheet(NamedTuple):
    """The vertices are the rows of a table, which is here as it came, in text."""

    headings: list[str]
    rows: list[list[str]]


class Listing(NamedTuple):
    """The rows of a table of results without their parts, and the vertex that each stands for."""

    headings: Sequence[str]
    rows: Iterable[Sequence[Hashable]]
    vertices: Array


class Pieces(NamedTuple):
    """The vertices are pieces of those of the graph `whole`, in the order of their `owner`.

    `upto` is the share of its owner that a piece makes up together with those before it, and `squares`
    has its column and row.
    """

    whole: Any
    owner: Array
    upto: Array
    squares: Array


class Kind:
    """A graph and nothing more. Each attribute is None for a kind that has no such thing."""

    positions: Positions | None = None
    # The coordinate reference system in which attributes such as x and y are.
    crs: Any = None
    # The outlines: a polygon, a line or the two ends of one for each vertex, or else its cell.
    polygons: Array | None = None
    lines: Array | None = None
    segments: Array | None = None
    pixels: Pixels | None = None
    cells: Cells | None = None
    pieces: Pieces | None = None
    # What `extents` measures, which is a weight by that name: "length", "area" or "volume".
    extent: str | None = None
    # Whether its positions are metres, even without a reference system.
    is_in_metres = False
    # Whether the vertices are small cells of something that has no natural units.
    is_fine = False
    # Whether `outlines` can draw the parts.
    has_outlines = False
    # The table that it came from, and the column that names the vertices.
    sheet: Sheet | None = None
    key: str | None = None
    # Whether a vertex goes by the two ends of an edge in the file, so that several rows may list it.
    named_by_ends = False
    # The oldest version of the JSON result that knows this kind.
    version = 1
    # What would join the islands, if bridges would not; and what to try if the bridges allow no partition.
    for_islands: str | None = None
    for_bridges = "add edges of your own to the islands"

    def __init__(self, crs: Any = None) -> None:
        self.crs = crs

    def nearest(self, positions: Positions, place: Array) -> tuple[int, bool]:
        """The vertex that is nearest a place, and whether the place is on the map."""
        points = positions.coordinates[:, :2]
        v = int(in_batches(lambda some: positions.ground.distances(some, place[None]), points).argmin())
        return v, bool(np.hypot(*(points[v] - place)) <= np.ptp(points, axis=0).max() / 2)

    def extents(self) -> Array:
        """Each vertex's `extent` in metres."""
        raise NotImplementedError

    def outlines(self, labels: Array, k: int) -> Features:
        """A shape for each part."""
        raise NotImplementedError

    def sides(self, labels: Array) -> Sides:
        """The borders between different labels in metres, if the `extent` is an area."""
        raise NotImplementedError

    def inner_points(self) -> Array | None:
        """A point in each vertex, if those are cells so small that it can stand for them."""
        return None

    def aliases(self, names: Sequence[Hashable], attributes: Mapping[str, Any]) -> dict[Hashable, int]:
        """What else files call the vertices. igraph numbers them, and keeps their names in `name`."""
        given = attributes.get("name", ())
        aliases: dict[Hashable, int] = {str(name): v for v, name in enumerate(given) if name is not None}
        return aliases if len(aliases) == len(names) else {}

    def alias(self, name: Any) -> Hashable:
        """The name as `aliases` would spell it."""
        return str(name)

    def why_unknown(self, name: Any, names: Sequence[Hashable], in_file: bool) -> str | None:
        """That a name is no vertex, if this kind can tell why."""
        return None

    def listing(self, names: Sequence[Hashable], format: str | None) -> Listing:
        """`format` is that of the graph's file."""
        return Listing(["vertex"], zip(names), np.arange(len(names)))

    def features(self) -> Features:
        """The vertices as the `Features` of a map layer."""
        raise InputError("only polygons, lines or points can be written as a map layer")
