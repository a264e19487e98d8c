"""How each sort of outline is painted: as an image, as polygons, as streets, or as points and lines."""

from __future__ import annotations

from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PathCollection
from matplotlib.patches import PathPatch
from matplotlib.path import Path
from matplotlib.transforms import Affine2D

from glpart._core.geometry.outlines import outlines_of
from glpart._core.geometry.positions import Positions
from glpart._core.graphs.grid import sides_between
from glpart._core.graphs.kind import Kind, Pixels
from glpart._core.graphs.network import grid_graph
from glpart._native import traversal
from glpart._native.arrays import Arcs, Array, filled, int32
from glpart._words.colours import INK, WALL

# With more pieces than this, a vector file holds them as one image.
MOST_VECTORS = 5000
# A picture has no room for more polygons than this, nor for a grid with a longer side.
_MOST_POLYGONS, _LONGEST_SIDE = 100_000, 2000


class Units(NamedTuple):
    """The vertices on paper, as "areas", detached "spots", "lines" or "dots".

    A corner has its ring, and a ring its vertex. Later rings cover earlier ones, and `light` is the share
    of its colour that each shows.
    """

    form: str
    corners: Array
    ring: Array
    owner: Array
    light: Array | None = None


def draw_lines(ax: Axes, ends: Array, **style: Any) -> None:
    """Many segments as one broken line, which draws far faster than a collection."""
    for chunk in np.array_split(ends, len(ends) // MOST_VECTORS + 1):
        line = np.concatenate([chunk, np.full((len(chunk), 1, 2), np.nan)], axis=1).reshape(-1, 2)
        ax.plot(line[:, 0], line[:, 1], rasterized=len(ends) > MOST_VECTORS, **style)


def _across(arcs: Arcs, groups: Array, points: Array) -> Array:
    """Each edge between two groups, turned about its middle by a right angle."""
    tails, heads = arcs.tails(), arcs.heads
    between = (tails < heads) & (groups[tails] != groups[heads])
    one, other = points[tails[between]], points[heads[between]]
    half = (other - one)[:, ::-1] * (0.5, -0.5)
    return np.stack([(one + other) / 2 - half, (one + other) / 2 + half], axis=1)


class Scene:
    """`points` has each vertex's place on the paper. It `is_map` in the graph's own coordinates.

    Unless it `is_flat`, it is a solid seen from the side.
    """

    is_map = is_flat = True

    def __init__(self, arcs: Arcs, positions: Positions) -> None:
        self.arcs, self.positions = arcs, positions
        self.points = self.on_paper(positions.coordinates)

    def on_paper(self, points: Array) -> Array:
        return self.positions.on_paper(points)

    def is_thin(self, groups: Array) -> bool:
        """Whether the vertices are lines or specks, on which a light colour would be lost."""
        return True

    def units(self, groups: Array) -> Units:
        return Units("dots", self.points, np.arange(self.arcs.n), np.arange(self.arcs.n))

    def paint(self, ax: Axes, palette: Array, groups: Array) -> None:
        """Give each vertex its group's colour, the last for -1, and colour the edges within a group."""
        n, tails, heads = self.arcs.n, self.arcs.tails(), self.arcs.heads
        tails, heads = tails[tails < heads], heads[tails < heads]
        kind = np.where(groups[tails] == groups[heads], groups[tails] % len(palette), -1)
        width = float(np.clip(40 / n**0.5, 0.25, 1.6))
        for index in np.unique(kind):
            ends = self.points[np.stack([tails[kind == index], heads[kind == index]], axis=1)]
            draw_lines(ax, ends, color="0.8" if index < 0 else palette[index], zorder=1, linewidth=width)
        area = float(np.clip(20_000 / n**0.9, 0.4, 140))
        x, y = self.points.T
        ax.scatter(x, y, area, palette[groups], linewidths=0, zorder=2, rasterized=n > MOST_VECTORS)

    def borders(self, groups: Array) -> Array:
        """The two ends of each line between groups. Here that is a stroke across each edge that joins two."""
        strokes = _across(self.arcs, groups, self.points)
        middles = strokes.mean(axis=1, keepdims=True)
        return np.asarray((strokes + middles) / 2)

    def highlight(self, ax: Axes, vertices: Array, label: str) -> None:
        area = float(np.clip(3000 / self.arcs.n**0.9, 0.3, 16))
        x, y = self.points[vertices].T
        ax.scatter(x, y, area, [INK], linewidths=0, zorder=3, rasterized=len(x) > MOST_VECTORS)
        ax.plot([], [], ".", color=INK, label=label)

    def barriers(self, shapes: Array) -> Array:
        """The two ends of each side of these lines and polygons."""
        if not (self.is_map and len(shapes)):
            return np.empty((0, 2, 2))
        rims = [outlines_of(shapes, of_lines=of_lines) for of_lines in (True, False)]
        ends = np.concatenate([own.corners[np.c_[own.sides, own.sides + 1]] for own in rims])
        return self.on_paper(ends.reshape(-1, 2)).reshape(-1, 2, 2)

    def spans(self, pairs: Array) -> Array:
        """The two ends of a line for each pair of vertices."""
        return np.asarray(self.points[pairs])

    def middles(self, groups: Array, marked: Array, room: float) -> Array:
        """For each group, a place well inside it: of its vertices farthest from the rim, the most central.

        If it can, it keeps `room` from the group's place in `marked`. An empty group's is NaN.
        """
        k, degrees = len(marked), self.arcs.degrees()
        rim = np.union1d(
            self.arcs.tails()[traversal.crossing(self.arcs, groups)],
            np.flatnonzero(degrees < 0.8 * np.median(degrees)),
        )
        depth = filled(self.arcs.n, 0)
        traversal.inherit(*traversal.forest(self.arcs, rim, groups), depth, step=1)
        inside = np.flatnonzero(groups >= 0)
        own, points = groups[inside], self.points[inside]
        sizes = np.bincount(own, minlength=k)
        centres = np.stack([np.bincount(own, axis, k) / np.maximum(sizes, 1) for axis in points.T], axis=1)
        deepest = filled(k, 0)
        np.maximum.at(deepest, own, depth[inside])
        crowded = np.maximum(0, room - np.hypot(*(points - marked[own]).T))
        off_centre = ((points - centres[own]) ** 2).sum(axis=1)
        order = np.lexsort((off_centre, 2 * depth[inside] < deepest[own], crowded, own))
        middles = np.full((k, 2), np.nan)
        middles[sizes > 0] = points[order[(np.cumsum(sizes) - sizes)[sizes > 0]]]
        return middles


class Grid(Scene):
    """Of a large grid, a picture shows every so-manyth row and column."""

    def __init__(self, arcs: Arcs, positions: Positions, pixels: Pixels) -> None:
        super().__init__(arcs, positions)
        self.pixels, self.frame, self._stride = (
            pixels,
            pixels.frame,
            -(-max(pixels.mask.shape) // _LONGEST_SIDE),
        )
        self._shown = pixels.mask[:: self._stride, :: self._stride]

    def on_paper(self, points: Array) -> Array:
        """The cells stay where the file has them, also at the two edges of a map of the world."""
        return self.positions.squeezed(points[:, :2])

    def is_thin(self, groups: Array) -> bool:
        return False

    def _image(self, values: Array) -> Array:
        return self.pixels.image(values)[:: self._stride, :: self._stride]

    def paint(self, ax: Axes, palette: Array, groups: Array) -> None:
        ground = (1, 1, 1) if self.frame is not None and self.frame.is_raster else WALL
        image = np.where(self._shown[..., None], palette[self._image(groups)], ground)
        to_paper, (height, width) = self.to_paper(), np.multiply(self._shown.shape, self._stride) - 0.5
        picture = ax.imshow(image, interpolation="nearest", extent=(-0.5, width, height, -0.5))
        draw_lines(
            ax, self.borders(groups), color=INK, linewidth=0.8, solid_capstyle="projecting", zorder=2.6
        )
        if self.frame is None:
            return
        picture.set_transform(to_paper + ax.transData)
        margin = 2 * np.abs(to_paper.get_matrix()[:2, :2]).max() + 0.02 * np.ptp(self.points, axis=0).max()
        low, high = self.points.min(axis=0) - margin, self.points.max(axis=0) + margin
        ax.set(xlim=(low[0], high[0]), ylim=(low[1], high[1]))
        if not self.frame.is_raster:
            ax.set(xlabel="x (m)", ylabel="y (m)", facecolor=WALL)
            ax.set_axis_on()

    def borders(self, groups: Array) -> Array:
        """The sides between cells, and nothing across a corner."""
        ends, between = sides_between(self._image(groups + 1))
        corners = ends[between.min(axis=1) >= 0].reshape(-1, 2) * self._stride - 0.5
        return np.asarray(self.to_paper().transform(corners).reshape(-1, 2, 2))

    def middles(self, groups: Array, marked: Array, room: float) -> Array:
        if self._stride == 1 or not self._shown.any():
            return super().middles(groups, marked, room)
        some = self._image(np.arange(self.arcs.n, dtype=np.int32))[self._shown]
        coarse = Scene(grid_graph(self._shown, 4).arcs, Positions(self.points[some]))
        return coarse.middles(groups[some], marked, room)

    def to_paper(self) -> Affine2D:
        """From a cell's column and row to its middle."""
        if self.frame is None:
            return Affine2D()
        first = np.array(np.unravel_index(self.pixels.mask.argmax(), self.pixels.mask.shape))[::-1]
        near = self.on_paper(self.positions.coordinates[0] + np.r_[[[0, 0]], self.frame.steps])
        steps = near[1:] - near[0]
        return Affine2D.from_values(*steps.ravel(), *(near[0] - first @ steps))


class Streets(Scene):
    def __init__(self, arcs: Arcs, positions: Positions, units: Units) -> None:
        super().__init__(arcs, positions)
        self._units = units

    def units(self, groups: Array) -> Units:
        return self._units

    def paint(self, ax: Axes, palette: Array, groups: Array) -> None:
        _, corners, ring, owner, _ = self._units
        width, ways = (
            float(np.clip(60 / self.arcs.n**0.5, 0.6, 4)),
            np.split(corners, np.flatnonzero(np.diff(ring)) + 1),
        )
        lines = LineCollection(ways, colors=palette[groups[owner]], linewidths=width, capstyle="round")
        ax.add_collection(lines).set_rasterized(self.arcs.n > MOST_VECTORS)


class Polygons(Scene):
    def __init__(self, arcs: Arcs, positions: Positions, kind: Kind) -> None:
        super().__init__(arcs, positions)
        self.kind = kind

    @cached_property
    def shapes(self) -> Array:
        return self.kind.figures(self.positions, np.arange(self.arcs.n))

    def _outlines(self, groups: Array) -> Array:
        return self.kind.outlines(groups, max(1, int(groups.max()) + 1)).shapes

    def units(self, groups: Array) -> Units:
        form = "spots" if self.is_thin(groups) else "areas"
        corners, ring, owner, *_ = outlines_of(self.shapes)
        return Units(form, self.positions.on_paper(corners), ring, owner[np.diff(ring, prepend=-1) > 0])

    def is_thin(self, groups: Array) -> bool:
        """Whether they are many and detached, like buildings, so that outlines would hide their colours."""
        import shapely

        many = max(self.arcs.n / 5, 200)
        if self.kind.fewest_pieces() - int(groups.max()) > many:
            return True
        pieces = shapely.get_num_geometries(outlines := self._outlines(groups)).sum() - len(outlines)
        return bool(pieces > many)

    def paint(self, ax: Axes, palette: Array, groups: Array) -> None:
        n, are_spots = self.arcs.n, self.is_thin(groups)
        outlines = self.shapes[:0] if are_spots else self._outlines(groups)
        shapes, own = (
            (self.shapes, groups)
            if n <= _MOST_POLYGONS or are_spots
            else (np.r_[outlines, self._outlines(int32(groups < 0) - 1)], np.r_[: len(outlines), -1])
        )
        units = PathCollection(
            self._paths(shapes),
            facecolors=palette[own],
            edgecolors="face" if are_spots else (1, 1, 1, 0.7),
            linewidths=0.8 if are_spots else min(0.5, 8 / n**0.5),
        )
        ax.add_collection(units).set_rasterized(n > MOST_VECTORS)
        if not are_spots:
            style: dict[str, Any] = {"linewidths": 0.9, "joinstyle": "round", "zorder": 2.6}
            ax.add_collection(
                PathCollection(self._paths(outlines), facecolors="none", edgecolors=[INK], **style)
            )

    def middles(self, groups: Array, marked: Array, room: float) -> Array:
        """The centre of the largest circle in each part's largest piece."""
        import shapely
        from shapely.ops import polylabel

        middles = super().middles(groups, marked, room)
        for part, outline in enumerate(() if self.is_thin(groups) else self._outlines(groups)):
            if outline.is_empty:
                continue
            piece = max(
                shapely.get_parts(shapely.transform(outline, self.positions.on_paper)), key=shapely.area
            )
            if np.isfinite(marked[part]).all():
                rest = shapely.make_valid(piece).difference(shapely.Point(marked[part]).buffer(room / 2))
                piece = (
                    max(shapely.get_parts(rest), key=shapely.area) if rest.area > piece.area / 3 else piece
                )
            centre = polylabel(piece.simplify(piece.area**0.5 / 50), piece.area**0.5 / 50)
            middles[part] = (centre if piece.contains(centre) else piece.point_on_surface()).coords[0]
        return middles

    def borders(self, groups: Array) -> Array:
        outlines = outlines_of(self._outlines(groups))
        return self.positions.on_paper(outlines.corners)[np.c_[outlines.sides, outlines.sides + 1]]

    def highlight(self, ax: Axes, vertices: Array, label: str) -> None:
        style: dict[str, Any] = {"facecolor": "none", "edgecolor": INK, "linewidth": 0, "hatch": "//////"}
        ax.add_patch(
            PathPatch(Path.make_compound_path(*self._paths(self.shapes[vertices])), label=label, **style)
        )

    def spans(self, pairs: Array) -> Array:
        import shapely

        lines = shapely.shortest_line(*(self.kind.figures(self.positions, own) for own in pairs.T))
        return self.positions.on_paper(shapely.get_coordinates(lines)).reshape(-1, 2, 2)

    def _paths(self, shapes: Array) -> list[Path]:
        """A path for each shape. Holes run the other way round than outlines, so they stay empty."""
        import shapely

        corners, ring, owner, *_ = outlines_of(shapely.normalize(shapes))
        codes = np.where(np.diff(ring, prepend=-1), Path.MOVETO, Path.LINETO).astype(Path.code_type)
        breaks = np.searchsorted(owner, np.arange(1, len(shapes)))
        return list(map(Path, np.split(self.positions.on_paper(corners), breaks), np.split(codes, breaks)))
