"""Send each group's weight to terminals in its set, within their capacities.

This is maximum flow by shortest augmenting paths, whose number does not depend on the
weights. Weights beyond 64 bits are sent in rounds, from the high bits down.
"""

from typing import NamedTuple

import cython
import numpy as np
from cython.cimports.glpart._native.clock import Clock
from cython.cimports.glpart._native.types import ConstI32s, I32s, I64s, i32, i64
from cython.cimports.libcpp.vector import vector

from glpart._native.arrays import Arcs, Array, filled, int32


class Transport(NamedTuple):
    """`flow` has an amount for each entry of the sets.

    `overloaded` is None if all weight was sent. Otherwise it lists terminals with less capacity
    than the weight of the groups that can go nowhere else.
    """

    flow: Array
    overloaded: Array | None


@cython.final
@cython.cclass
class _Network:
    offsets: ConstI32s
    terminal: ConstI32s
    group: ConstI32s
    entry_offsets: ConstI32s
    entries: ConstI32s
    flow: I64s
    supply: I64s
    room: I64s
    clock: Clock
    # The entry by which a search reached each terminal or group, or -1.
    to_terminal: I32s
    to_group: I32s
    # Terminals and groups of failed searches stay queued and marked: they lead to no room.
    terminals: vector[i32]
    groups: vector[i32]

    def __init__(self, sets: Arcs, flow: Array, supply: Array, room: Array, clock: Clock) -> None:
        self.offsets, self.terminal = sets
        self.group = sets.tails()
        self.entries = int32(np.argsort(sets.heads, kind="stable"))
        self.entry_offsets = int32(np.r_[0, np.cumsum(np.bincount(sets.heads, minlength=len(room)))])
        self.flow, self.supply, self.room = flow, supply, room
        self.clock = clock
        self.to_terminal = filled(len(room), -1)
        self.to_group = filled(sets.n, -1)

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def send(self, source: i32) -> cython.void:
        while self.supply[source] > 0 and self.to_group[source] < 0 and not self.clock.stopped:
            terminals, groups = self.terminals.size(), self.groups.size()
            end = self.search(source)
            if end < 0:
                return
            self.push(source, end)
            while self.terminals.size() > terminals:
                self.to_terminal[self.terminals.back()] = -1
                self.terminals.pop_back()
            while self.groups.size() > groups:
                self.to_group[self.groups.back()] = -1
                self.groups.pop_back()

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def search(self, source: i32) -> i32:
        """A nearest terminal with room, or -1."""
        index = self.terminals.size()
        end: i32 = self.enter(source, 0)
        while end < 0 and index < self.terminals.size():
            terminal = self.terminals[index]
            index += 1
            self.clock.spend(self.entry_offsets[terminal + 1] - self.entry_offsets[terminal])
            for slot in range(self.entry_offsets[terminal], self.entry_offsets[terminal + 1]):
                entry = self.entries[slot]
                if end < 0 and self.flow[entry] > 0 and self.to_group[self.group[entry]] < 0:
                    end = self.enter(self.group[entry], entry)
        return end

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def enter(self, group: i32, by_entry: i32) -> i32:
        """Queue the group's terminals. Return the one with most room, or -1 if all are full."""
        self.to_group[group] = by_entry
        self.groups.push_back(group)
        self.clock.spend(self.offsets[group + 1] - self.offsets[group])
        best: i32 = -1
        for entry in range(self.offsets[group], self.offsets[group + 1]):
            terminal = self.terminal[entry]
            if self.to_terminal[terminal] < 0:
                self.to_terminal[terminal] = entry
                self.terminals.push_back(terminal)
                if self.room[terminal] > (0 if best < 0 else self.room[best]):
                    best = terminal
        return best

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def push(self, source: i32, end: i32) -> cython.void:
        amount: i64 = min(self.supply[source], self.room[end])
        group = self.group[self.to_terminal[end]]
        while group != source:
            amount = min(amount, self.flow[self.to_group[group]])
            group = self.group[self.to_terminal[self.terminal[self.to_group[group]]]]
        self.supply[source] -= amount
        self.room[end] -= amount
        entry = self.to_terminal[end]
        self.flow[entry] += amount
        while self.group[entry] != source:
            entry = self.to_group[self.group[entry]]
            self.flow[entry] -= amount
            entry = self.to_terminal[self.terminal[entry]]
            self.flow[entry] += amount


def _augment(sets: Arcs, flow: Array, supply: Array, room: Array, clock: Clock) -> Array:
    """Raise the flow to a maximum in place. Return the terminals that unsent weight reaches."""
    network: _Network = _Network(sets, flow, supply, room, clock)
    order: I32s = int32(np.argsort(sets.degrees(), kind="stable"))
    with cython.nogil:
        for index in range(order.shape[0]):
            network.send(order[index])
    clock.check()
    return np.flatnonzero(np.asarray(network.to_terminal) >= 0)


def transport(sets: Arcs, supply: Array, room: Array, clock: Clock) -> Transport:
    bits = max(int(supply.max(initial=0)), int(room.max(initial=0))).bit_length()
    kind = np.int64 if bits <= 60 else object
    exact = [np.zeros(len(sets.heads), kind), supply.astype(kind), room.astype(kind)]
    # A round leaves less than one of its units on each arc of a cut, so the next round moves
    # under 2**31 * 2**29 of its own: clipping at 2**61 loses nothing, and nothing overflows.
    for shift in [*range(bits - 60, 0, -29), 0]:
        before = [np.minimum(values >> shift, 2**61).astype(np.int64) for values in exact]
        after = [values.copy() for values in before]
        reached = _augment(sets, after[0], after[1], after[2], clock)
        for values, old, new in zip(exact, before, after):
            values[:] = values + ((new - old).astype(kind) << shift)
    return Transport(exact[0], reached if exact[1].any() else None)
