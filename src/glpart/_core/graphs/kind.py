"""What a graph was made from. A kind of input is a subclass, which lives beside the code that makes it.

A kind is asked to do things: to place, measure and draw its vertices, and to lead back to its file. `Kind`
itself does each as a bare graph would, or refuses it in the user's words. No caller asks for the class.
"""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple, Protocol, TypeVar

import numpy as np

from glpart._core.errors import InputError
from glpart._core.geometry.borders import Sides
from glpart._core.geometry.metres import DEGREES, Plane
from glpart._core.geometry.positions import Positions, from_attributes
from glpart._core.graphs.features import Features
from glpart._core.values.amounts import TextColumn
from glpart._native.arrays import Arcs, Array, in_batches, int32

Drawing = TypeVar("Drawing")
_Made = TypeVar("_Made", covariant=True)
# Cells count as equal if the smallest has this share of the largest's area.
ABOUT_EQUAL = 0.98
# For more places than this, a tree of the vertices is faster than measuring to each.
_FEW_PLACES = 8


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

    def in_cells(self, ways: Array) -> Array:
        """The columns and the rows that these ways on the map span, as two rows of numbers."""
        return np.linalg.solve(self.steps.T, ways.T)


class Pixels(NamedTuple):
    """The vertices are the true cells of a mask, row by row."""

    mask: Array
    frame: Frame | None
    # Whether it runs round the globe, so that its last column lies beside its first.
    is_closed: bool = False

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
    # Whether the rows are a file's own text, in which -5 is a number and no formula.
    is_verbatim: bool = False


class Located(NamedTuple):
    """For each of some places: the vertex at it or nearest it, the gap, and whether it is on the map."""

    vertices: Array
    gaps: Array
    is_on: Array


class Studio(Protocol[_Made]):
    """The ways in which vertices can be drawn."""

    def dots(self) -> _Made: ...

    def grid(self, pixels: Pixels) -> _Made: ...

    def polygons(self, kind: Kind) -> _Made: ...

    def lines(self, corners: Array, line: Array, owner: Array) -> _Made:
        """Each corner has its line, and each line its vertex."""

    def mesh(self, cells: Cells) -> _Made: ...


class Kind:
    """A graph and nothing more. Its vertices are points, if their attributes say where."""

    # The coordinate reference system in which attributes such as x and y are.
    crs: Any = None
    # What users call a vertex.
    noun = "vertex"
    # What `extents` measures, which is a weight by that name: "length", "area", "volume" or nothing.
    extent = ""
    # The attribute of the edges that glpart has measured itself, if any.
    edge_measure = ""
    # Whether its shapes are the true ones, so that a column of the `extent` should agree with them.
    is_true_to_shape = True
    # Whether its positions are metres, even without a reference system.
    is_in_metres = False
    # Whether the vertices are small cells of something that has no natural units.
    is_fine = False
    # Whether the polygons among the barriers have been cut out of its shapes.
    is_cut_out = False
    # Whether `outlines` can draw the parts.
    has_outlines = False
    # The table that it came from, and the column that names the vertices.
    sheet = Sheet([], [])
    key: str | None = None
    # The attributes that are a grid's numbers, each with the cells for which it has no data.
    bands: Mapping[str, Array] = {}
    # For each vertex, a number that it shares with its copies, or -1. It is empty if there are none.
    copies = int32([])
    # The column and row of each vertex, if the borders between them are to be made straight.
    squares = int32([])
    # The vertices that are in the file, but that no part is to have.
    absent = int32([])
    # Whether a vertex goes by the two ends of an edge in the file, so that several rows may list it.
    named_by_ends = False
    # The oldest version of the JSON result that knows this kind.
    version = 1
    # What would join the islands, if bridges would not; what to try if the bridges allow no partition; and
    # what would give it more vertices.
    for_islands = ""
    for_bridges = "join the islands where you choose with --link A,B (link)"
    for_more = ""

    def __init__(self, crs: Any = None) -> None:
        self.crs = crs

    def placed(self, attributes: Mapping[str, Any], names: Sequence[Hashable]) -> Positions | None:
        """The vertices' coordinates, if every one has some."""
        return from_attributes(attributes, names, self.crs)

    def at(self, stated: Any) -> Kind:
        """Itself, or mere points if the user has `stated` other positions for the vertices."""
        return self if stated is None else Kind(self.crs)

    def system(self, positions: Positions) -> Any:
        """The reference system of its positions, if that is known."""
        return DEGREES if self.crs is None and positions.ground.in_degrees else self.crs

    def is_metric(self, positions: Positions) -> bool:
        """Whether what is measured between its positions is in metres."""
        return self.is_in_metres or positions.ground != Plane() or self.system(positions) is not None

    def locate(self, positions: Positions, places: Array) -> Located:
        points, ground = positions.coordinates[:, :2], positions.ground
        if len(places) > _FEW_PLACES:
            from scipy.spatial import KDTree

            found = KDTree(in_batches(ground.in_space, points)).query(ground.in_space(places))[1]
        else:
            found = np.array(
                [
                    in_batches(lambda some, place=place: ground.distances(some, place), points).argmin()
                    for place in places[:, None]
                ]
            )
        is_on = np.hypot(*(points[found] - places).T) <= np.ptp(points, axis=0).max() / 2
        return Located(int32(found), ground.distances(points[found], places), is_on)

    def figures(self, positions: Positions, vertices: Array) -> Array:
        """What these vertices take up on the map, as shapes."""
        import shapely

        return np.asarray(shapely.points(positions.coordinates[vertices, :2]))

    def boxes(self, positions: Positions) -> Array:
        """For each vertex, the least and the greatest x and y of its figure."""
        return np.tile(positions.coordinates[:, :2], 2)

    def strokes(self, positions: Positions) -> tuple[Array, Array]:
        """What a gap is measured from: segments as their two ends in space, and the vertex of each."""
        points = positions.in_space()
        return np.stack([points, points], axis=1), np.arange(len(points))

    def drawn(self, studio: Studio[Drawing]) -> Drawing:
        return studio.dots()

    def extents(self) -> Array:
        """Each vertex's `extent` in metres."""
        raise NotImplementedError

    def outlines(self, labels: Array, k: int) -> Features:
        """A shape for each part."""
        raise NotImplementedError

    def sides(self, labels: Array) -> Sides:
        """The borders between different labels in metres, if the `extent` is an area."""
        raise NotImplementedError

    def fewest_pieces(self) -> int:
        """Its shapes lie in at least so many separate patches."""
        return 1

    def has_unequal_cells(self) -> bool:
        """Whether its vertices are cells that a user may take to be equal, though they are not."""
        return False

    def firmness(self, arcs: Arcs, vertices: Array | None) -> Array | None:
        """What it costs to part the ends of each arc among these vertices or all, if the costs differ."""
        return None

    def patches(self, arcs: Arcs, labels: Array) -> Array:
        """The vertices in several pieces which are all that joins some patches of their parts."""
        return int32([])

    def whole(self, graph: Any) -> Any:
        """The graph of which its vertices are pieces, or else the graph itself."""
        return graph

    def shared(self, weights: Array, unit: int) -> tuple[Array, int]:
        """The exact weights of the `whole` graph's vertices as those of its own, with their unit."""
        return weights, unit

    def pieces_of(self, name: Any) -> Array:
        """The vertices that a vertex of the `whole` graph was cut into."""
        return int32([])

    def without(self, covered: Array, names: Sequence[Hashable]) -> tuple[Kind, Sequence[Hashable]]:
        """The kind that has left these vertices out if they are cells, and the names that remain."""
        return self, names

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

    def layer(self, graph: Any, weights: Mapping[str, Callable[[], list[float]]]) -> Features:
        """The features with all their columns. `weights` give the vertices' own amounts of some of those."""
        features = self.features()
        added = {
            name: values.as_written() if isinstance(values, TextColumn) else list(values)
            for name, values in graph.details.vertex_data.items()
            if name not in features.columns
        }
        return replace(features, columns=features.columns | added, added=added)

    def rows_in(self, plan: Features) -> tuple[Array, bool] | None:
        """Each vertex's row in a layer of parts, or -1; and whether those rows are the vertices.

        With None, its `figures` are to be looked up.
        """
        return None

    def strays(self, plan: Features) -> int:
        """How many corners of a layer of parts are not where the parts of its cells could have one."""
        return 0

    def pixels(self, purpose: str) -> Pixels:
        raise InputError(f"only a grid's parts can be {purpose}")

    def cells(self, purpose: str) -> Cells:
        raise InputError(f"only a mesh with coordinates can be {purpose}")


class Placed(Kind):
    """It knows where its vertices are, whatever their attributes say."""

    positions: Positions

    def placed(self, attributes: Mapping[str, Any], names: Sequence[Hashable]) -> Positions:
        return self.positions
