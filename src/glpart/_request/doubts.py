"""Warnings about a plan that is valid, but may not be what the user meant."""

from collections.abc import Sequence
from fractions import Fraction

import numpy as np

from glpart._core.errors import brief, counted, listing, warn
from glpart._core.problems.request import Request
from glpart._native.arrays import Array, Number, int32
from glpart._request.copies import warn_of_parted_copies
from glpart._request.options import Options

_PARTS_NAMED = 5


def warn_of_doubts(request: Request, options: Options, labels: Array, loads: Sequence[Number]) -> None:
    warn_of_parted_copies(request.graph, labels)
    _warn_of_patches(request, int32(labels))
    if options.capacities is not None:
        _warn_of_excess(request, loads)


def _warn_of_patches(request: Request, labels: Array) -> None:
    """A part may hang together only by a shape in several pieces."""
    graph = request.graph
    joints = graph.kind.patches(graph.arcs, labels)
    parts = np.unique(labels[joints]).tolist() if len(joints) else []
    for part in parts[:_PARTS_NAMED]:
        names = graph.names(joints[labels[joints] == part])
        warn(
            f"{request.part(part)} is several patches on the ground, joined only by {listing(names)}, whose "
            "shape is in pieces. If that is not meant, split such shapes into single pieces first"
        )
    if len(parts) > _PARTS_NAMED:
        warn(f"so it is with {counted(len(parts) - _PARTS_NAMED, 'more part')}")


def _warn_of_excess(request: Request, loads: Sequence[Number]) -> None:
    part = max(range(len(loads)), key=lambda part: Fraction(loads[part]) - Fraction(request.targets[part]))
    if loads[part] > request.targets[part]:
        warn(
            f"{request.part(part)} weighs {brief(loads[part])} and exceeds its capacity of "
            f"{brief(request.targets[part])}. With weights, a capacity may be exceeded by up to the heaviest "
            "vertex, as in the theorem; for a hard limit give maximum (--maximum)"
        )
