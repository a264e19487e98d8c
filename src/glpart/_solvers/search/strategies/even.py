"""Making the loads as even as moves between two parts can."""

import numpy as np

from glpart._native.arrays import Array
from glpart._solvers.search.balance.level_out import Leveller
from glpart._solvers.search.level import ranges_of, scaled_ideals
from glpart._solvers.search.workspace import Workspace


def level_out(space: Workspace, labels: Array, roots: Array | None, budget: float) -> Array:
    parts = space.parts(space.rooted_at(roots), labels)
    target = np.maximum(scaled_ideals(space.problem), np.finfo(float).eps)
    Leveller(parts, ranges_of(space.problem, near=False), target, budget).run()
    return parts.labels()
