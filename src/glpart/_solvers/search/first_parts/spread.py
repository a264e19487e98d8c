"""Complete partial labels by letting all parts grow at once."""

import cython
import numpy as np
from cython.cimports.glpart._native.clock import Clock
from cython.cimports.glpart._native.types import ConstI32s, ConstI64s, F64s, I32s, I64s, f64, i32
from cython.cimports.libcpp.queue import priority_queue, queue
from cython.cimports.libcpp.utility import pair
from cython.cimports.libcpp.vector import vector

from glpart._native.arrays import Array
from glpart._solvers.search.level import Level


def spread(level: Level, labels: Array, ideal: Array, pace: Array, clock: Clock) -> Array:
    """Give every vertex labelled -1 to a part that it reaches, breadth first.

    Parts grow in proportion to their `pace`. One that has its ideal load waits for the others.
    """
    result = np.array(labels, np.int32)
    label: I32s = result
    offsets: ConstI32s = level.incoming.offsets
    tails: ConstI32s = level.incoming.heads
    weight: ConstI64s = level.weight
    goal: ConstI64s = ideal
    speed: F64s = np.maximum(pace, 1e-9)
    load: I64s = np.zeros(len(ideal), np.int64)
    late: f64 = float((ideal / np.asarray(speed)).max())
    frontier = cython.declare(vector[queue[i32]])
    frontier.resize(len(ideal))
    turns = cython.declare(priority_queue[pair[f64, i32]])
    with cython.nogil:
        for v in range(label.shape[0]):
            if label[v] >= 0:
                load[label[v]] += weight[v]
                for arc in range(offsets[v], offsets[v + 1]):
                    if label[tails[arc]] < 0:
                        frontier[label[v]].push(tails[arc])
        for part in range(goal.shape[0]):
            turns.push(pair[f64, i32](-late if load[part] >= goal[part] else 0, part))
        while not turns.empty() and not clock.stopped:
            part = turns.top().second
            turns.pop()
            while not frontier[part].empty() and label[frontier[part].front()] >= 0:
                frontier[part].pop()
            if frontier[part].empty():
                continue
            v = frontier[part].front()
            label[v] = part
            load[part] += weight[v]
            for arc in range(offsets[v], offsets[v + 1]):
                if label[tails[arc]] < 0:
                    frontier[part].push(tails[arc])
            full: cython.bint = load[part] >= goal[part]
            turn = late * (1 + load[part] / (goal[part] + 1.0)) if full else load[part] / speed[part]
            turns.push(pair[f64, i32](-turn, part))
            clock.spend(10 + offsets[v + 1] - offsets[v])
    clock.check()
    return result
