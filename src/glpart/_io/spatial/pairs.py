"""Pairs of shapes that lie near each other. They are counted first, and then found a batch at a time."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np
import shapely

from glpart._core.errors import InputError
from glpart._core.graphs.limits import check_shapes, most_near
from glpart._native.arrays import Array

# The pairs in a batch, and the most boxes. These keep the work on a batch in the cache.
_PAIRS_AT_ONCE, _BOXES_AT_ONCE = 250_000, 50_000
# The count rests on so many boxes, or on fewer once they have this many pairs.
_SAMPLE, _LEAST_SAMPLE, _ENOUGH_PAIRS = 2048, 32, 200_000
# So many boxes of the sample may be giants that meet everything, and are not taken as typical.
_GIANTS = 8


@dataclass(eq=False, repr=False)
class Pairs:
    """Each of the `boxes` with each of the `shapes` whose box it meets, if `sift` keeps the two.

    More than `most` of those are refused with the `refusal`, in which {} stands for their number.
    """

    boxes: Array
    shapes: Array
    sift: Callable[[Array, Array], Array]
    most: int
    refusal: str

    def __iter__(self) -> Iterator[tuple[Array, Array]]:
        """The places of the boxes and of their shapes. There is at least one batch."""
        self._tree, n = shapely.STRtree(self.shapes), len(self.boxes)
        # A batch takes short runs from all over the input, so that none gets the whole of a crowded spot.
        count = int(max(self._estimate() / _PAIRS_AT_ONCE, n / _BOXES_AT_ONCE)) + 1
        batch = np.arange(n) // max(1, min(16, n // count // 64)) % count
        order, totals = np.argsort(batch, kind="stable"), np.zeros(2)
        for some in np.split(order, np.searchsorted(batch[order], np.arange(1, count))):
            one, other, is_kept = self._found(some)
            totals += len(one), is_kept.sum()
            self._check(*totals)
            yield some[one[is_kept]], other[is_kept]

    def _found(self, some: Array) -> tuple[Array, Array, Array]:
        # A diagonal has the same box, and is quicker to make.
        one, other = self._tree.query(shapely.linestrings(self.boxes[some].reshape(-1, 2, 2)))
        return one, other, self.sift(some[one], other)

    def _estimate(self) -> float:
        """How many pairs of boxes meet, by a random sample that doubles."""
        n, counts = len(self.boxes), np.empty((2, 0))
        if n * len(self.shapes) <= _PAIRS_AT_ONCE:
            return 0
        sample = np.random.default_rng(0).choice(n, min(n, _SAMPLE), replace=False)
        while (done := counts.shape[1]) < len(sample) and (
            done < _LEAST_SAMPLE or counts[0].sum() < _ENOUGH_PAIRS
        ):
            one, _, is_kept = self._found(some := sample[done : 2 * done + 1])
            counts = np.c_[counts, [np.bincount(one, own, len(some)) for own in (None, is_kept)]]
        typical = np.minimum(counts, np.sort(counts)[:, -min(_GIANTS + 1, done), None]).mean(axis=1)
        self._check(*counts.sum(axis=1) + typical * (n - done))
        return float(counts[0].mean() * n)

    def _check(self, near: float, kept: float) -> None:
        for count, limit in (kept, self.most), (near, most_near(len(self.boxes))):
            if count > limit:
                pairs = f"{float(f'{count:.2g}'):,.0f} pairs or so, where the limit is {limit:,}"
                raise InputError(self.refusal.format(pairs))


def boxes_around(shapes: Array, reach: float) -> Array:
    return np.asarray(shapely.bounds(shapes) + reach * np.array([-1, -1, 1, 1]))


def as_lines(starts: Array, ends: Array) -> Array:
    check_shapes(len(starts), 2 * len(starts))
    return np.asarray(shapely.linestrings(np.stack([starts, ends], axis=1)))


def joined(batches: Iterator[tuple[Array, ...]]) -> list[Array]:
    return [np.concatenate(column) for column in zip(*batches)]
