"""How each sort of outline is painted: as an image, as polygons, as streets, or as points and lines."""

from __future__ import annotations

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PathCollection
from matplotlib.patches import PathPatch
from matplotlib.path import Path
from matplotlib.transforms import Affine2D

from glpart._core.kind import Pixels
from glpart._core.outlines import outlines_of
from glpart._core.positions import Positions
from glpart._drawing.colours import INK, WALL
from glpart._io.results.layers import dissolved
from glpart._native import traversal
from glpart._native.arrays import Arcs, Array, filled

# With more pieces than this, a vector file holds them as one image.
MOST_VECTORS = 5000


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
    """`points` has each vertex's place on the paper."""

    def __init__(self, arcs: Arcs, positions: Positions) -> None:
        self.arcs, self.positions, self.points = arcs, positions, positions.on_paper()

    def paint(self, ax: Axes, colours: Array, groups: Array) -> None:
        """Colour each vertex, and each edge within a group."""
        n, tails, heads = self.arcs.n, self.arcs.tails(), self.arcs.heads
        tails, heads = tails[tails < heads], heads[tails < heads]
        palette, shade = np.unique(colours, axis=0, return_inverse=True)
        kind = np.where(groups[tails] == groups[heads], shade.ravel()[tails], -1)
        width = float(np.clip(40 / n**0.5, 0.15, 1.6))
        for index in np.unique(kind):
            ends = self.points[np.stack([tails[kind == index], heads[kind == index]], axis=1)]
            draw_lines(ax, ends, color="0.8" if index < 0 else palette[index], zorder=1, linewidth=width)
        area = float(np.clip(20_000 / n**0.9, 0.4, 140))
        x, y = self.points.T
        ax.scatter(x, y, area, colours, linewidths=0, zorder=2, rasterized=n > MOST_VECTORS)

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

    def spans(self, pairs: Array) -> Array:
        """The two ends of a line for each pair of vertices."""
        return np.asarray(self.points[pairs])

    def middles(self, groups: Array, marked: Array, room: float) -> Array:
        """For each group, a place well inside it: of its vertices farthest from the rim, the most central.

        If it can, it keeps `room` from the group's place in `marked`.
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
        centres = np.stack(
            [np.bincount(own, axis, k) / np.bincount(own, minlength=k) for axis in points.T], axis=1
        )
        deepest = filled(k, 0)
        np.maximum.at(deepest, own, depth[inside])
        crowded = np.maximum(0, room - np.hypot(*(points - marked[own]).T))
        off_centre = ((points - centres[own]) ** 2).sum(axis=1)
        order = np.lexsort((off_centre, 2 * depth[inside] < deepest[own], crowded, own))
        return np.asarray(points[order[np.searchsorted(own[order], np.arange(k))]])


class Grid(Scene):
    def __init__(self, arcs: Arcs, positions: Positions, pixels: Pixels) -> None:
        super().__init__(arcs, positions)
        self.cells, self.frame = pixels

    def paint(self, ax: Axes, colours: Array, groups: Array) -> None:
        ground = (1, 1, 1) if self.frame is not None and self.frame.is_raster else WALL
        image = np.full((*self.cells.shape, 3), ground, float)
        image[self.cells] = colours
        picture, to_paper = ax.imshow(image, interpolation="nearest"), self._to_paper()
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
        strokes = _across(self.arcs, groups, np.argwhere(self.cells)[:, ::-1])
        sides = strokes[np.hypot(*(strokes[:, 1] - strokes[:, 0]).T) < 1.2]
        return np.asarray(self._to_paper().transform(sides.reshape(-1, 2)).reshape(-1, 2, 2))

    def _to_paper(self) -> Affine2D:
        """From a cell's column and row to its middle."""
        if self.frame is None:
            return Affine2D()
        first = np.argwhere(self.cells)[0, ::-1]
        near = self.positions.on_paper(self.positions.coordinates[0] + np.r_[[[0, 0]], self.frame.steps])
        steps = near[1:] - near[0]
        return Affine2D.from_values(*steps.ravel(), *(near[0] - first @ steps))


class Streets(Scene):
    def __init__(self, arcs: Arcs, positions: Positions, segments: Array) -> None:
        super().__init__(arcs, positions)
        self.segments = positions.on_paper(segments.reshape(-1, segments.shape[2])).reshape(-1, 2, 2)

    def paint(self, ax: Axes, colours: Array, groups: Array) -> None:
        width = float(np.clip(60 / self.arcs.n**0.5, 0.4, 4))
        lines = LineCollection(list(self.segments), colors=colours, linewidths=width, capstyle="round")
        ax.add_collection(lines).set_rasterized(self.arcs.n > MOST_VECTORS)


class Polygons(Scene):
    def __init__(self, arcs: Arcs, positions: Positions, shapes: Array) -> None:
        super().__init__(arcs, positions)
        self.shapes = shapes
        self._outlines: list[Any] = []

    def paint(self, ax: Axes, colours: Array, groups: Array) -> None:
        n = self.arcs.n
        units = PathCollection(
            self._paths(self.shapes),
            facecolors=colours,
            edgecolors=(1, 1, 1, 0.7),
            linewidths=min(0.5, 8 / n**0.5),
        )
        ax.add_collection(units).set_rasterized(n > MOST_VECTORS)
        self._outlines = dissolved(self.shapes, groups, int(groups.max()) + 1)
        ax.add_collection(
            PathCollection(
                self._paths(np.array(self._outlines)),
                facecolors="none",
                edgecolors=[INK],
                linewidths=0.9,
                joinstyle="round",
                zorder=2.6,
            )
        )

    def middles(self, groups: Array, marked: Array, room: float) -> Array:
        """The centre of the largest circle in each part's largest piece."""
        import shapely
        from shapely.ops import polylabel

        middles = super().middles(groups, marked, room)
        for part, outline in enumerate(self._outlines):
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
        outlines = outlines_of(np.array(dissolved(self.shapes, groups, max(1, int(groups.max()) + 1))))
        return self.positions.on_paper(outlines.corners)[np.c_[outlines.sides, outlines.sides + 1]]

    def highlight(self, ax: Axes, vertices: Array, label: str) -> None:
        style: dict[str, Any] = {"facecolor": "none", "edgecolor": INK, "linewidth": 0, "hatch": "//////"}
        ax.add_patch(
            PathPatch(Path.make_compound_path(*self._paths(self.shapes[vertices])), label=label, **style)
        )

    def spans(self, pairs: Array) -> Array:
        import shapely

        lines = shapely.shortest_line(*self.shapes[pairs.T])
        return self.positions.on_paper(shapely.get_coordinates(lines)).reshape(-1, 2, 2)

    def _paths(self, shapes: Array) -> list[Path]:
        """A path for each shape. Holes run the other way round than outlines, so they stay empty."""
        import shapely

        corners, ring, owner, *_ = outlines_of(shapely.normalize(shapes))
        codes = np.where(np.diff(ring, prepend=-1), Path.MOVETO, Path.LINETO).astype(Path.code_type)
        breaks = np.searchsorted(owner, np.arange(1, len(shapes)))
        return list(map(Path, np.split(self.positions.on_paper(corners), breaks), np.split(codes, breaks)))
