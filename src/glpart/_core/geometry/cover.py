"""Few centres, such that every vertex is within a radius of one.

A greedy choice is bettered by swapping one centre for another. The vertices that are left out meanwhile gain
weight, so that the swaps turn to them.
"""

from typing import Any

import numpy as np

from glpart._core.geometry.rulers import Near, Ruler
from glpart._native.arrays import Array, filled, int32
from glpart._native.clock import Clock

# About the most pairs of a possible centre and a vertex near it, and the centres that this is judged by.
_PAIRS, _SAMPLE = 4 * 10**6, 30
# The work of all swaps, and what Python costs for each; and the most swaps for each vertex.
_WORK, _SWAP_WORK, _SWAPS_PER_VERTEX = 10**8, 10_000, 10


def covering_labels(ruler: Ruler, sweep: Array, radius: float, enough: int, clock: Clock) -> Array:
    """Each vertex's nearest among few centres. It does not look for fewer than `enough`.

    The `sweep` has all vertices, in the order in which they are first given a centre.
    """
    n, rng = len(sweep), np.random.default_rng(0)
    order = int32(rng.permutation(n))
    ball = len(ruler.around(order[:_SAMPLE], radius, n).vertices) / min(n, _SAMPLE)
    centres = order[: max(_SAMPLE, int(_PAIRS / ball))]
    found = [ruler.around(centres, radius, n)]
    count, is_far = len(centres), np.bincount(found[0].vertices, minlength=n) == 0
    for v in np.flatnonzero(is_far).tolist():
        if is_far[v]:
            clock.check()
            own = ruler.around(int32([v]), radius, n)
            found.append(own._replace(centres=own.centres + count))
            count, is_far[own.vertices] = count + 1, False
    near = Near(*map(np.concatenate, zip(*found)))
    is_chosen = np.isin(near.centres, _Swaps(near, n, rng).fewest(sweep, enough, clock))
    near = Near(*(own[is_chosen] for own in near))
    order = np.lexsort((near.centres, near.distances, near.vertices))
    nearest = near.centres[order[np.searchsorted(near.vertices[order], np.arange(n))]]
    return int32(np.unique(nearest, return_inverse=True)[1])


class _Swaps:
    """For each vertex, `count` has the chosen centres near it, and `sums` the sum of their numbers."""

    def __init__(self, near: Near, n: int, rng: np.random.Generator) -> None:
        from scipy.sparse import csr_array

        self._balls = csr_array((np.ones(len(near.centres)), (near.centres, near.vertices)))
        self._choices, self._rng = self._balls.T.tocsr(), rng
        self._count, self._sums, self._weights = filled(n, 0), np.zeros(n, np.int64), np.ones(n)
        # The chosen centres, and when each centre last came or went.
        self._chosen: list[int] = []
        self._changed, self._turn, self._work = np.zeros(self._balls.shape[0]), 1, 0

    def fewest(self, sweep: Array, enough: int, clock: Clock) -> list[int]:
        gains, n = np.asarray(self._balls @ self._weights), len(self._count)
        for v in sweep.tolist():
            if not self._count[v]:
                clock.check()
                choices = _row(self._choices, v)
                ball = _row(self._balls, centre := int(choices[gains[choices].argmax()]))
                np.subtract.at(gains, self._choices_of(ball[self._count[ball] == 0])[0], 1)
                self._toggle(centre, 1)
        best = self._chosen.copy()
        while len(best) > enough and self._work < _WORK and self._turn < _SWAPS_PER_VERTEX * n:
            clock.check()
            self._turn, self._work = self._turn + 1, self._work + _SWAP_WORK + n
            if not len(left_out := np.flatnonzero(self._count == 0)):
                best = self._chosen.copy()
            else:
                self._weights[left_out] += 1
                choices = _row(self._choices, left_out[self._rng.integers(len(left_out))])
                self._toggle(self._best(choices, self._gains(left_out)[choices]), 1)
            alone, chosen = self._count == 1, int32(self._chosen)
            losses = np.bincount(self._sums[alone], self._weights[alone], len(self._changed))
            self._toggle(self._best(chosen, -losses[chosen]), -1)
        return best

    def _best(self, centres: Array, scores: Array) -> int:
        """Not one that has only just come or gone, and among equals the one that has waited longest."""
        changed = self._changed[centres]
        return int(centres[np.lexsort((changed, -scores, changed >= self._turn - 1))[0]])

    def _gains(self, vertices: Array) -> Array:
        choices, sizes = self._choices_of(vertices)
        self._work += len(choices) + len(self._changed)
        return np.bincount(choices, np.repeat(self._weights[vertices], sizes), len(self._changed))

    def _choices_of(self, vertices: Array) -> tuple[Array, Array]:
        """The centres near each, one after another, and how many each has."""
        begins = self._choices.indptr[vertices]
        sizes = self._choices.indptr[vertices + 1] - begins
        entries = np.arange(sizes.sum()) + np.repeat(begins - np.cumsum(sizes) + sizes, sizes)
        return self._choices.indices[entries], sizes

    def _toggle(self, centre: int, sign: int) -> None:
        self._count[ball := _row(self._balls, centre)] += sign
        self._sums[ball] += sign * centre
        self._changed[centre] = self._turn
        (self._chosen.append if sign > 0 else self._chosen.remove)(centre)


def _row(matrix: Any, row: int) -> Array:
    return np.asarray(matrix.indices[matrix.indptr[row] : matrix.indptr[row + 1]])
