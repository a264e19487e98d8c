"""How a mesh is painted."""

from __future__ import annotations

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.collections import PolyCollection
from matplotlib.figure import Figure

from glpart._core.geometry.positions import Positions
from glpart._core.graphs.kind import Cells
from glpart._drawing.scenes import MOST_VECTORS, Scene, Units, draw_lines
from glpart._io.spatial import faces
from glpart._native.arrays import Arcs, Array, int32
from glpart._words.colours import INK

# A solid is seen from here, and its parts are drawn apart by this share of their distance from the middle.
_VIEW = np.array([[0.819, 0.574, 0], [-0.242, 0.346, 0.906], [0.52, -0.742, 0.423]])
_EXPLOSION = 0.55
_PIXELS = 200


class Mesh(Scene):
    """Flat cells are drawn as they are. In space, the parts are pulled apart and seen from above a corner."""

    def __init__(self, arcs: Arcs, positions: Positions, cells: Cells) -> None:
        super().__init__(arcs, positions)
        self.blocks = [cells.mesh.cells[index] for index in cells.blocks]
        self.is_flat = self.is_map = positions.coordinates.shape[1] == 2
        self.nodes = np.asarray(cells.mesh.points, float)[:, : positions.coordinates.shape[1]]
        if not self.is_flat:
            self.points = positions.coordinates @ _VIEW[:2].T

    def _faces(self, groups: Array) -> tuple[Array, Array, Array]:
        """The corners on paper of each face that is drawn, with its cell and its light."""
        rank = self.blocks[0].dim
        firsts = np.cumsum([0, *(len(block.data) for block in self.blocks)])
        shown = (
            self._rim(groups)
            if rank == 3
            else [
                (first + np.arange(len(block.data)), faces.outline(block))
                for first, block in zip(firsts, self.blocks)
            ]
        )
        widest = max(nodes.shape[1] for _, nodes in shown)
        cells = np.concatenate([cells for cells, _ in shown])
        corners = self.nodes[
            np.concatenate(
                [np.pad(nodes, ((0, 0), (0, widest - nodes.shape[1])), "edge") for _, nodes in shown]
            )
        ]
        return (corners, cells, np.ones(len(cells))) if self.is_flat else self._seen(corners, cells, groups)

    def is_thin(self, groups: Array) -> bool:
        return False

    def units(self, groups: Array) -> Units:
        corners, cells, light = self._faces(groups)
        ring = np.repeat(np.arange(len(cells)), corners.shape[1])
        return Units("areas", corners.reshape(-1, 2), ring, cells, None if self.is_flat else light)

    def paint(self, ax: Axes, palette: Array, groups: Array) -> None:
        corners, cells, light = self._faces(groups)
        fills, width = palette[groups[cells]] * light[:, None], min(0.5, 10 / len(cells) ** 0.5)
        patches = PolyCollection(list(corners), facecolors=fills, edgecolors=fills * 0.8, linewidths=width)
        ax.add_collection(patches).set_rasterized(len(cells) > MOST_VECTORS)
        if self.is_flat:
            draw_lines(ax, self.borders(groups), color=INK, linewidth=0.8)

    def borders(self, groups: Array) -> Array:
        if not self.is_flat:
            return super().borders(groups)
        return np.asarray(self.nodes[np.concatenate([nodes for _, nodes in self._rim(groups)])])

    def _rim(self, groups: Array) -> list[tuple[Array, Array]]:
        return faces.on_the_rim(list(faces.faces(self.blocks)), self.blocks[0].dim, groups)

    def middles(self, groups: Array, marked: Array, room: float) -> Array:
        """In space, the middle of what can be seen of each part, or NaN if that is nothing."""
        if self.is_flat:
            return super().middles(groups, marked, room)
        from scipy import ndimage

        # Painting each face in its part's number shows which part is in front.
        corners, owners = self._in_view[0], groups[self._in_view[1]]
        low, high = corners.min(axis=(0, 1)), corners.max(axis=(0, 1))
        canvas: Any = FigureCanvasAgg(Figure(figsize=(1, 1), dpi=_PIXELS))
        ax = canvas.figure.add_axes((0, 0, 1, 1), xlim=(low[0], high[0]), ylim=(high[1], low[1]))
        ax.set_axis_off()
        ax.add_collection(
            PolyCollection(corners, facecolors=np.outer(owners % 256 / 255, (1, 1, 1)), antialiased=False)
        )
        canvas.draw()
        front, middles = np.asarray(canvas.buffer_rgba())[..., 0], np.full(marked.shape, np.nan)
        for part in np.intersect1d(front, np.arange(len(marked))):
            depth = np.asarray(ndimage.distance_transform_edt(np.pad(front == part, 1)))[1:-1, 1:-1]
            middles[part] = low + (np.argwhere(depth == depth.max())[0, ::-1] + 0.5) / _PIXELS * (high - low)
        return middles

    def _seen(self, corners: Array, cells: Array, groups: Array) -> tuple[Array, Array, Array]:
        """The faces on paper, shaded, with the farthest first."""
        centres, own = self.positions.coordinates, int32(groups + 1)
        means = np.stack(
            [np.bincount(own, axis) / np.maximum(np.bincount(own), 1) for axis in centres.T], axis=1
        )
        shift = _EXPLOSION * (means - centres.mean(axis=0))[own]
        self.points = (centres + shift) @ _VIEW[:2].T
        seen = (corners + shift[cells, None]) @ _VIEW.T
        normals = np.cross(seen[:, 1] - seen[:, 0], seen[:, 2] - seen[:, 0])
        light = np.abs(normals @ (0.2, 0.5, 0.84)) / np.maximum(np.linalg.norm(normals, axis=1), 1e-300)
        order = np.argsort(seen[..., 2].mean(axis=1))
        self._in_view = seen[order, :, :2], cells[order]
        return seen[order, :, :2], cells[order], np.minimum(0.65 + 0.35 * light[order], 1)
