"""Győri's cascades for directed graphs: GLIncremental, CascadeExtension and BridgeShift.

The parts grow one vertex at a time. When the growing part has no free neighbour, other parts
trade a vertex for a free one until it has. This succeeds under local connectivity, though it may
take exponential time. Vertices 0..k-1 are the terminals, and each is its part's number.
"""

from __future__ import annotations

import heapq
from collections import deque
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

from glpart._native.arrays import Array, filled
from glpart._native.clock import Clock
from glpart._solvers.theorem.connectivity.instance import Instance

FREE = -1


class Stuck(NamedTuple):
    """Parts whose terminals have too few locally connected vertices: all are in `vertices`."""

    parts: Array
    vertices: Array


@dataclass
class Link:
    """A cascade vertex. Its reservoir is what still reaches the terminal without it."""

    vertex: int
    rank: int
    reservoir: dict[int, None]


class Configuration:
    def __init__(self, instance: Instance, clock: Clock) -> None:
        self.clock = clock
        self.tails = [instance.incoming.out(v).tolist() for v in range(instance.n)]
        self.heads = [instance.arcs.out(v).tolist() for v in range(instance.n)]
        self.owner: list[int] = instance.unowned().tolist()
        self.members: list[dict[int, None]] = [{terminal: None} for terminal in range(instance.k)]
        # Vertices that had an arc into the part when last seen. It may miss some that came free later.
        self.frontier = [deque(self.tails[terminal]) for terminal in range(instance.k)]
        self.cascades: dict[int, list[Link]] = {}
        self.growing = 0

    def rho(self) -> list[int]:
        """The total size of the reservoirs of each rank, which every step raises lexicographically."""
        sizes = [0] * len(self.owner)
        for link in self._links():
            sizes[link.rank - 1] += len(link.reservoir)
        return sizes

    def gl_incremental(self, terminal: int) -> bool:
        """Add one vertex to the terminal's part, keeping the other sizes. False if that fails."""
        self.growing, self.cascades = terminal, {}
        frontier = self.frontier[terminal]
        while frontier:
            v = frontier.popleft()
            if self.owner[v] == FREE and any(self.owner[u] == terminal for u in self.heads[v]):
                self._give(v, terminal)
                return True
        while True:
            for v in self._entering(self.members[terminal]):
                if self.owner[v] == FREE:
                    self._give(v, terminal)
                    return True
            if self._bridge() is not None:
                if self.bridge_shift():
                    return True
            elif not self.cascade_extension():
                return False

    def cascade_extension(self) -> bool:
        """Append a vertex of the least possible rank to its part's cascade. False if there is none."""
        targets = [(0, self.members[self.growing]), *((link.rank, link.reservoir) for link in self._links())]
        for rank, target in targets:
            candidates = dict.fromkeys(v for v in self._entering(target) if self._may_extend(v))
            if candidates:
                part = self.owner[next(iter(candidates))]
                # The candidate farthest from the terminal cuts off none of the others.
                v = next(u for u in reversed(self._reaching(part)) if u in candidates)
                kept = [link for link in self.cascades.get(part, []) if link.rank <= rank]
                self.cascades[part] = [*kept, Link(v, rank + 1, self._reaching(part, without=v))]
                self._truncate(rank + 1)
                return True
        return False

    def bridge_shift(self) -> bool:
        """Trade along bridges of least rank. True if the growing part gained a vertex."""
        while (bridge := self._bridge()) is not None:
            v, link = bridge
            part = self.owner[link.vertex]
            # The last vertex of a breadth-first search of what the link cuts off is a leaf.
            leaf = next(u for u in reversed(self._reaching(part)) if u not in link.reservoir)
            self._give(leaf, FREE)
            self._give(v, part)
            if leaf != link.vertex:
                link.reservoir = self._reaching(part, without=link.vertex)
                self._truncate(link.rank)
                return False
            self._truncate(link.rank - 1)
            if link.rank == 1:
                self._give(leaf, self.growing)
                return True
        raise AssertionError("a freed cascade vertex always is the tail of a bridge")

    def _links(self) -> list[Link]:
        return sorted(
            (link for links in self.cascades.values() for link in links), key=lambda link: link.rank
        )

    def _entering(self, target: dict[int, None]) -> Iterator[int]:
        self.clock.check(50 * len(target))
        return (v for u in target for v in self.tails[u] if v not in target)

    def _bridge(self) -> tuple[int, Link] | None:
        bridges = (
            (v, link)
            for link in self._links()
            for v in self._entering(link.reservoir)
            if self.owner[v] == FREE
        )
        return next(bridges, None)

    def _may_extend(self, v: int) -> bool:
        # Reservoirs grow along a cascade, so the last one holds all the others and their vertices.
        links = self.cascades.get(self.owner[v])
        outside = not links or (v != links[-1].vertex and v not in links[-1].reservoir)
        return outside and self.owner[v] not in (FREE, self.growing)

    def _reaching(self, part: int, without: int = FREE) -> dict[int, None]:
        """What reaches the part's terminal inside it, nearest first."""
        found, queue = {part: None}, [part]
        for u in queue:
            for v in self.tails[u]:
                if self.owner[v] == part and v != without and v not in found:
                    found[v] = None
                    queue.append(v)
        self.clock.check(50 * len(queue))
        return found

    def _truncate(self, rank: int) -> None:
        kept = {part: [link for link in links if link.rank <= rank] for part, links in self.cascades.items()}
        self.cascades = {part: links for part, links in kept.items() if links}

    def _give(self, v: int, part: int) -> None:
        if self.owner[v] != FREE:
            del self.members[self.owner[v]][v]
        self.owner[v] = part
        if part != FREE:
            self.members[part][v] = None
            self.frontier[part].extend(self.tails[v])


def solve(instance: Instance, clock: Clock) -> Array | Stuck:
    """Labels for an instance with unit weights."""
    state = Configuration(instance, clock)
    rooms, free = instance.room.tolist(), instance.n - instance.k
    spare = sum(rooms) - free
    # The part that is least full grows next.
    turns = [(0.0, terminal) for terminal, room in enumerate(rooms) if room]
    while free:
        clock.check(100)
        clock.report("cascade", 1 - free / instance.n)
        terminal = heapq.heappop(turns)[1]
        grew = state.gl_incremental(terminal)
        missing = rooms[terminal] - len(state.members[terminal]) + 1
        if grew:
            free -= 1
            if missing:
                heapq.heappush(turns, (1 - missing / rooms[terminal], terminal))
        elif (spare := spare - missing) < 0:
            enclosed = [*state.members[terminal]]
            for links in state.cascades.values():
                enclosed += [*links[-1].reservoir, links[-1].vertex]
            parts = instance.parts[[terminal, *state.cascades]]
            return Stuck(parts, instance.vertices[[v for v in enclosed if v >= instance.k]])
    labels = filled(instance.n, -1)
    labels[instance.vertices] = instance.parts[state.owner]
    return labels
