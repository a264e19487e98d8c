"""The shrinking instance, and the operations that both partition algorithms share."""

from __future__ import annotations

from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass
from typing import Literal

from glpart._core.errors import brief, listing
from glpart.reference._cuts import Digraph, Edge, Vertex, essential_terminals
from glpart.reference._flow import Network

Essentials = dict[Vertex, list[Vertex]]
Parts = dict[Vertex, list[Vertex]]


@dataclass(frozen=True)
class Step:
    """One step of an algorithm. `str()` says it in words.

    `moves` pairs vertices with the terminals that they go to, or holds the deleted edge.
    `terminals` are those removed. `potential` is that before and after a cycle shift.
    """

    kind: Literal["terminal removed", "contraction", "cycle shift", "edge deleted", "rounding"]
    moves: tuple[Edge, ...] = ()
    terminals: tuple[Vertex, ...] = ()
    potential: tuple[int, int] | None = None

    def __str__(self) -> str:
        moves = ", ".join(f"{brief(v)} to {brief(target)}" for v, target in self.moves)
        before, after = self.potential or (0, 0)
        return {
            "terminal removed": f"Remove root {listing(self.terminals)}: its part is full.",
            "contraction": f"Contract the arc from {moves}, the only arc of that vertex.",
            "cycle shift": (
                f"Shift the witness along a cycle: {moves}. The potential falls from {before} to {after}."
            ),
            "edge deleted": f"Delete the arc from {moves}: the witness does not need it.",
            "rounding": f"Round: the roots {listing(self.terminals)} have too few neighbours. "
            f"Give {moves or 'them nothing'} and remove them.",
        }[self.kind]


Trace = Callable[[Step], object]


class State:
    """`graph` has a key for each non-terminal and `capacity` one for each terminal."""

    def __init__(
        self,
        graph: Digraph,
        capacities: Mapping[Vertex, int],
        trace: Trace | None,
        poll: Callable[[], object] | None,
    ) -> None:
        vertices = dict.fromkeys([*graph, *(head for heads in graph.values() for head in heads)])
        self.graph = {
            v: [head for head in dict.fromkeys(graph.get(v, ())) if head != v]
            for v in vertices
            if v not in capacities
        }
        self.capacity = dict(capacities)
        self.parts: Parts = {terminal: [terminal] for terminal in capacities}
        self.report: Trace = trace or (lambda step: None)
        self._poll = poll or (lambda: None)

    def essentials(self, without: Edge | None = None) -> Essentials:
        graph = {v: [head for head in heads if (v, head) != without] for v, heads in self.graph.items()}
        found = {}
        for v in graph:
            self._poll()
            found[v] = essential_terminals(graph, self.capacity, v)
        return found

    def remove_saturated_terminal(self) -> bool:
        """Operation (i), if it applies."""
        for terminal, capacity in self.capacity.items():
            if capacity == 0:
                self.remove([terminal])
                self.report(Step("terminal removed", terminals=(terminal,)))
                return True
        return False

    def contract_forced_vertex(self, weights: Mapping[Vertex, int]) -> bool:
        """Operation (ii), if it applies."""
        for v, heads in self.graph.items():
            if len(heads) == 1 and heads[0] in self.capacity:
                terminal = heads[0]
                del self.graph[v]
                for u, others in self.graph.items():
                    self.graph[u] = list(dict.fromkeys(terminal if head == v else head for head in others))
                self.capacity[terminal] -= weights[v]
                self.parts[terminal].append(v)
                self.report(Step("contraction", ((v, terminal),)))
                return True
        return False

    def delete_edge(self, edge: Edge) -> None:
        self.graph[edge[0]].remove(edge[1])
        self.report(Step("edge deleted", (edge,)))

    def remove(self, vertices: Collection[Vertex]) -> None:
        self.capacity = {
            terminal: room for terminal, room in self.capacity.items() if terminal not in vertices
        }
        self.graph = {
            v: [head for head in heads if head not in vertices]
            for v, heads in self.graph.items()
            if v not in vertices
        }

    def matching(self, terminals: Collection[Vertex]) -> dict[Vertex, Vertex] | None:
        """A distinct pre-terminal for each of these terminals, or None."""
        network = Network()
        pairs = [
            (terminal, v) for terminal in terminals for v, heads in self.graph.items() if terminal in heads
        ]
        for terminal, v in pairs:
            network.add("source", (terminal,), 1)
            network.add((terminal,), (v,), 1)
            network.add((v,), "sink", 1)
        if network.maximise("source", "sink") < len(terminals):
            return None
        return {terminal: v for terminal, v in pairs if network.flow((terminal,), (v,))}

    def secondary_edges(self, matching: Mapping[Vertex, Vertex]) -> dict[Vertex, Edge]:
        """For each terminal, another edge out of its matched pre-terminal."""
        return {
            terminal: (v, next(head for head in self.graph[v] if head != terminal))
            for terminal, v in matching.items()
        }

    def critical_pairs(self, essentials: Essentials, edge: Edge) -> list[Edge]:
        """The pairs (v, t) such that t is essential for v only while the edge is there."""
        after = self.essentials(without=edge)
        return [
            (v, terminal)
            for v, terminals in essentials.items()
            for terminal in terminals
            if terminal not in after[v]
        ]
