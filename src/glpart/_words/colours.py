"""Colours for parts. A colour goes with a part's name, so that a plan and its repair look alike."""

import colorsys
from collections.abc import Hashable, Sequence

import numpy as np

from glpart._core.partition import Partition
from glpart._request.plans import in_order

Colour = tuple[float, float, float]

GREY, ORANGE, WALL, INK = (0.88, 0.88, 0.88), (0.9, 0.62, 0.0), (0.17, 0.18, 0.2), (0.12, 0.12, 0.14)
WATER = 0.05, 0.2, 0.62
# The palette of Okabe and Ito, which is made for the colour-blind.
_SAFE = [
    (86, 180, 233),
    (230, 159, 0),
    (0, 158, 115),
    (240, 228, 66),
    (0, 114, 178),
    (213, 94, 0),
    (204, 121, 167),
]


# So many colours are chosen to be far from each other. Beyond that, the eye cannot tell them all apart.
_DISTINCT = 40
# How much the eye makes of a difference in red, green and blue.
_SENSITIVITY = (3, 4, 2)
# Their shares of the light, and the most light that leaves the contrast with white at 3 to 1 or more.
_LUMINANCE, _MOST_LIGHT = (0.2126, 0.7152, 0.0722), 0.29


def part_colours(result: Partition, names: Sequence[Hashable], *, thin: bool = False) -> list[Colour]:
    """No colour repeats. The parts of the start take them in their natural order, and then the added ones."""
    moves = result._outline and result._outline.moves
    order = dict.fromkeys([*in_order(moves.start.names if moves else ()), *in_order(result.part_names)])
    colour = dict(zip(order, palette(len(order), thin=thin)))
    return [colour[name] for name in names]


def palette(count: int, *, thin: bool = False) -> list[Colour]:
    """The safe colours, then each as far as can be from those before it, then steps of the golden angle.

    For `thin` lines and small dots, all are dark enough to be seen on white.
    """
    fit = _darkened if thin else list
    colours: list[Colour] = fit([(red / 255, green / 255, blue / 255) for red, green, blue in _SAFE])
    choices = fit(
        [
            colorsys.hls_to_rgb(hue / 36, lightness, saturation)
            for hue in range(36)
            for lightness in (0.36, 0.5, 0.65, 0.8)
            for saturation in (0.35, 0.65)
        ]
    )
    while len(colours) < min(count, _DISTINCT):
        gaps = (np.array(choices)[:, None] - [*colours, no_part(thin=thin), WALL]) ** 2 @ _SENSITIVITY
        colours.append(choices[gaps.min(axis=1).argmax()])
    colours += fit(
        [
            colorsys.hls_to_rgb(0.381966 * index % 1, 0.38 + 0.42 * (0.754878 * index % 1), 0.6)
            for index in range(len(colours), count)
        ]
    )
    return colours[:count]


def no_part(*, thin: bool) -> Colour:
    return _darkened([GREY])[0] if thin else GREY


def _darkened(colours: list[Colour]) -> list[Colour]:
    """Each keeps its hue, and loses as much light as it has too much. Screens show the 2.2th power."""
    lights = np.reshape(colours, (-1, 3)) ** 2.2 @ _LUMINANCE
    factors = np.minimum(1, _MOST_LIGHT / np.maximum(lights, _MOST_LIGHT)) ** (1 / 2.2)
    return [
        (red * own, green * own, blue * own) for (red, green, blue), own in zip(colours, factors.tolist())
    ]
