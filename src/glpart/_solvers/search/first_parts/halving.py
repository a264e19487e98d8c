"""Recursive halving. Until it is done, part `firsts[i]` stands for all parts up to the next first."""

from itertools import pairwise

import numpy as np

from glpart._native.arrays import Array
from glpart._solvers.search.first_parts.split import Splitter
from glpart._solvers.search.parts import Parts

# A half may miss its share by a typical weight, but by no more than this much of that share.
MOST_PLAY = 0.2


def halve(parts: Parts, firsts: Array, ideal: Array, seed: int, *, enough: int, tries: int) -> Array:
    """Halve again and again the parts that have `enough` vertices, and return the new firsts."""
    k, splitter = len(ideal), Splitter(parts, seed)
    before = np.r_[0, np.cumsum(ideal)].tolist()
    while len(firsts) < k:
        labels, loads = parts.labels(), parts.loads().tolist()
        order = np.argsort(labels, kind="stable")
        starts = np.searchsorted(labels[order], np.append(firsts, k)).tolist()
        fresh = []
        for (first, end), (begin, stop) in zip(pairwise([*firsts.tolist(), k]), pairwise(starts)):
            middle = (first + end) // 2
            if end - first > 1 and stop - begin >= enough:
                share = loads[first] * (before[end] - before[middle]) // max(1, before[end] - before[first])
                play = int(min(parts.level.typical[0], MOST_PLAY * share))
                if splitter.split(first, middle, order[begin:stop], share - play, share + play, tries):
                    fresh.append(middle)
        if not fresh:
            break
        firsts = np.sort(np.append(firsts, fresh))
    return firsts
