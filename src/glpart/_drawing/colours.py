"""Colours for parts: neighbours differ, in ways that the colour-blind can see too."""

import colorsys

import numpy as np

from glpart._native import adjacency
from glpart._native.arrays import Arcs, Array

Colour = tuple[float, float, float]

GREY, ORANGE, WALL, INK = (0.88, 0.88, 0.88), (0.9, 0.62, 0.0), (0.17, 0.18, 0.2), (0.12, 0.12, 0.14)
# The palette of Okabe and Ito, which is made for that.
_SAFE = [
    (86, 180, 233),
    (230, 159, 0),
    (0, 158, 115),
    (240, 228, 66),
    (0, 114, 178),
    (213, 94, 0),
    (204, 121, 167),
]


def part_colours(arcs: Arcs, labels: Array, k: int) -> list[Colour]:
    """Each part takes the least used colour that no neighbour has, or else a new one."""
    tails, heads = labels[arcs.tails()], labels[arcs.heads]
    between = (tails != heads) & (tails >= 0) & (heads >= 0)
    neighbours = adjacency.from_pairs(k, tails[between], heads[between], mirror=True)
    colour, uses = np.full(k, -1), [0] * len(_SAFE)
    for part in _smallest_last(neighbours):
        taken = set(colour[neighbours.out(part)].tolist())
        free = [index for index in range(len(uses)) if index not in taken]
        if not free:
            free = [len(uses)]
            uses.append(0)
        colour[part] = min(free, key=lambda index: (index >= len(_SAFE), uses[index]))
        uses[colour[part]] += 1
    return [_colour(index) for index in colour.tolist()]


def _smallest_last(neighbours: Arcs) -> list[int]:
    """An order in which each part has few neighbours before it: on a map, at most five."""
    degrees, left, order = neighbours.degrees(), np.ones(neighbours.n, bool), []
    while left.any():
        for part in np.flatnonzero(left & (degrees <= max(5, degrees[left].min())))[::-1].tolist():
            left[part] = False
            degrees[neighbours.out(part)] -= 1
            order.append(part)
    return order[::-1]


def _colour(index: int) -> Colour:
    """Past the safe colours, steps of the golden angle keep hues apart, and so does lightness."""
    if index < len(_SAFE):
        red, green, blue = _SAFE[index]
        return red / 255, green / 255, blue / 255
    return colorsys.hls_to_rgb((0.58 + 0.381966 * index) % 1, (0.3, 0.8, 0.55)[index % 3], 0.55)
