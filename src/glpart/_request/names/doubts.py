"""Readings of `fixed` that the rule allows, but that may well put a vertex with the wrong root."""

import numpy as np

from glpart._core.errors import brief
from glpart._core.problems.request import Request
from glpart._native import traversal
from glpart._native.arrays import Array, filled
from glpart._request.names.rule import Naming


def doubt(request: Request, naming: Naming, places: Array) -> str | None:
    """`places` has the place of each of the problem's vertices, or at least of the fixed ones."""
    roots, fixed = request.problem.roots, naming.fixed
    if roots is None or fixed is None or not naming.new:
        return None
    labels = request.without_islands(fixed.labels)
    place_of = filled(len(fixed.names) + 1, -1)
    place_of[labels] = places
    number = {value: label for label, value in enumerate(fixed.names)}
    if naming.of_roots.keys() >= set(naming.new):
        for value in naming.new:
            if (place := place_of[number[value]]) != naming.of_roots[value]:
                return (
                    f"fixed: {brief(value)} is taken as a part's number, which is that of the root "
                    f"{brief(request.name(roots[place]))}, though a root has that name too"
                )
    frame = naming.first_frames[0]
    if not (open_names := [value for value in frame.open if value in naming.new]):
        return None
    nearest, least = _nearest(request, np.delete(roots, list(frame.settled.values())))
    held = np.flatnonzero(labels >= 0)
    for value in open_names:
        members, root = held[labels[held] == number[value]], roots[place_of[number[value]]]
        if root not in nearest[members] and (_nearest(request, np.array([root]))[1] > least)[members].all():
            own, other = map(brief, request.names([root, nearest[members[0]]]))
            return (
                f"fixed does not say which root {brief(value)} goes with. It gets {own}, though {other} is "
                "nearer; to be sure, give the root's name in fixed"
            )
    return None


def _nearest(request: Request, roots: Array) -> tuple[Array, Array]:
    """Each vertex's nearest of these roots, and its hops to that."""
    n = request.problem.n
    forest, nearest, hops = traversal.forest(request.problem.incoming, roots), filled(n, 0), filled(n, n)
    nearest[roots], hops[roots] = roots, 0
    traversal.inherit(*forest, nearest)
    traversal.inherit(*forest, hops, step=1)
    return nearest, hops
