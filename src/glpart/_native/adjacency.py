"""Building and reshaping adjacency arrays, each in about linear time."""

import cython
import numpy as np
from cython.cimports.glpart._native.clock import Clock
from cython.cimports.glpart._native.types import ConstI32s, I32s, i32
from cython.cimports.libcpp.algorithm import sort

from glpart._native.arrays import Arcs, Array, filled, int32


def from_pairs(n: i32, tails: Array, heads: Array, mirror: cython.bint = False) -> Arcs:
    """Sorted lists without loops or repeats. `mirror` adds the reverse of every arc."""
    tail: ConstI32s = int32(tails)
    head: ConstI32s = int32(heads)
    # Shifted by one, so that filling the lists turns their starts into their ends.
    offsets = np.zeros(n + 2, np.int32)
    entries = np.empty(len(tails) * (2 if mirror else 1), np.int32)
    cursor: I32s = offsets
    entry: I32s = entries
    clock: Clock = Clock()
    with cython.nogil:
        for pair in range(tail.shape[0]):
            cursor[tail[pair] + 2] += 1
            cursor[head[pair] + 2] += mirror
        for v in range(n):
            cursor[v + 2] += cursor[v + 1]
        for pair in range(tail.shape[0]):
            if clock.spend(8):
                break
            entry[cursor[tail[pair] + 1]] = head[pair]
            cursor[tail[pair] + 1] += 1
            if mirror:
                entry[cursor[head[pair] + 1]] = tail[pair]
                cursor[head[pair] + 1] += 1
    clock.check()
    return tidy(Arcs(offsets[: n + 1], entries))


def tidy(arcs: Arcs) -> Arcs:
    """Sort each list and drop loops and repeats, in place."""
    offsets: I32s = arcs.offsets
    heads: I32s = arcs.heads
    kept: i32 = 0
    start: i32 = 0
    clock: Clock = Clock()
    with cython.nogil:
        for v in range(offsets.shape[0] - 1):
            if clock.spend(offsets[v + 1] - start):
                break
            end = offsets[v + 1]
            if end - start > 1:
                sort(cython.address(heads[start]), cython.address(heads[start]) + (end - start))
            previous: i32 = -1
            for arc in range(start, end):
                u = heads[arc]
                if u != v and u != previous:
                    heads[kept] = u
                    kept += 1
                previous = u
            offsets[v + 1] = kept
            start = end
    clock.check()
    return Arcs(arcs.offsets, arcs.heads[:kept])


def is_tidy(arcs: Arcs) -> bool:
    """Whether every list is in range, strictly increasing and free of loops."""
    offsets: ConstI32s = arcs.offsets
    heads: ConstI32s = arcs.heads
    n: i32 = arcs.n
    faults: i32 = 0
    with cython.nogil:
        for v in range(n):
            previous: i32 = -1
            for arc in range(offsets[v], offsets[v + 1]):
                faults |= (heads[arc] <= previous) | (heads[arc] == v) | (heads[arc] >= n)
                previous = heads[arc]
    return not faults


def is_symmetric(arcs: Arcs) -> bool:
    """Whether the lists are tidy and hold the reverse of every arc."""
    offsets: ConstI32s = arcs.offsets
    heads: ConstI32s = arcs.heads
    # Tails are met in increasing order, so each must be the next entry of its head's list.
    cursor: I32s = arcs.offsets.copy()
    symmetric: cython.bint = True
    clock: Clock = Clock()
    with cython.nogil:
        for v in range(offsets.shape[0] - 1):
            if clock.spend(offsets[v + 1] - offsets[v]):
                break
            previous: i32 = v
            for arc in range(cursor[v], offsets[v + 1]):
                u = heads[arc]
                if (
                    not previous < u < cursor.shape[0] - 1
                    or cursor[u] == offsets[u + 1]
                    or heads[cursor[u]] != v
                ):
                    symmetric = False
                    break
                cursor[u] += 1
                previous = u
            if not symmetric:
                break
    clock.check()
    return bool(symmetric)


def transpose(arcs: Arcs) -> Arcs:
    """The reversed graph, with sorted lists."""
    n: i32 = arcs.n
    offsets: ConstI32s = arcs.offsets
    heads: ConstI32s = arcs.heads
    starts = np.zeros(n + 2, np.int32)
    entries = np.empty(len(arcs.heads), np.int32)
    cursor: I32s = starts
    entry: I32s = entries
    clock: Clock = Clock()
    with cython.nogil:
        for arc in range(offsets[n]):
            cursor[heads[arc] + 2] += 1
        for v in range(n):
            cursor[v + 2] += cursor[v + 1]
        for v in range(n):
            if clock.spend(offsets[v + 1] - offsets[v]):
                break
            for arc in range(offsets[v], offsets[v + 1]):
                entry[cursor[heads[arc] + 1]] = v
                cursor[heads[arc] + 1] += 1
    clock.check()
    return Arcs(starts[: n + 1], entries)


def locate(arcs: Arcs, tails: Array, heads: Array) -> Array:
    """The position of each given arc in tidy lists, or -1."""
    offsets: ConstI32s = arcs.offsets
    entry: ConstI32s = arcs.heads
    tail: ConstI32s = int32(tails)
    head: ConstI32s = int32(heads)
    positions = filled(len(tails), -1)
    position: I32s = positions
    clock: Clock = Clock()
    with cython.nogil:
        for pair in range(tail.shape[0]):
            if clock.spend(8):
                break
            low: i32 = offsets[tail[pair]]
            high: i32 = offsets[tail[pair] + 1]
            while low < high:
                middle = low + (high - low) // 2
                if entry[middle] < head[pair]:
                    low = middle + 1
                else:
                    high = middle
            if low < offsets[tail[pair] + 1] and entry[low] == head[pair]:
                position[pair] = low
    clock.check()
    return positions


def rename(arcs: Arcs, sources: Array, new_number: Array, sinks: i32 = 0) -> Arcs:
    """A graph of `sinks` vertices without arcs, followed by `sources` with their arcs.

    Heads are renumbered by `new_number`; -1 drops the arc, and repeats are merged. Lists stay
    sorted only if the numbering is monotone.
    """
    offsets: ConstI32s = arcs.offsets
    heads: ConstI32s = arcs.heads
    source: ConstI32s = int32(sources)
    number: ConstI32s = int32(new_number)
    starts = np.zeros(sinks + len(sources) + 1, np.int32)
    entries = np.empty(len(arcs.heads), np.int32)
    start: I32s = starts
    entry: I32s = entries
    last_tail: I32s = filled(len(starts), -1)
    kept: i32 = 0
    clock: Clock = Clock()
    with cython.nogil:
        for index in range(source.shape[0]):
            if clock.spend(8):
                break
            v = source[index]
            for arc in range(offsets[v], offsets[v + 1]):
                u = number[heads[arc]]
                if u >= 0 and last_tail[u] != v:
                    last_tail[u] = v
                    entry[kept] = u
                    kept += 1
            start[sinks + index + 1] = kept
    clock.check()
    return Arcs(starts, entries[:kept])
