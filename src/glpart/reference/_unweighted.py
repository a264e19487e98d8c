"""GLPartition and ShiftAssignment. The paper's tail recursion is a loop here."""

from collections.abc import Callable, Mapping

from glpart._core.errors import InputError
from glpart.reference._assignment import min_cost_split_assignment
from glpart.reference._cuts import Digraph, Edge, Vertex
from glpart.reference._state import Parts, State, Step, Trace


def gl_partition(
    graph: Digraph,
    capacities: Mapping[Vertex, int],
    *,
    trace: Trace | None = None,
    poll: Callable[[], object] | None = None,
) -> Parts:
    """Each terminal's part, with exactly its capacity of other vertices.

    `trace` is told each step. `poll` is called before each flow and may raise to stop the run.
    Raises `ConditionError` if there is no flow-essential assignment.
    """
    state = State(graph, capacities, trace, poll)
    if sum(capacities.values()) != len(state.graph) or min(capacities.values(), default=0) < 0:
        raise InputError(
            f"the capacities must be non-negative and add up to the {len(state.graph)} non-terminals"
        )
    ones = dict.fromkeys(state.graph, 1)
    witness = dict(list(min_cost_split_assignment(state.essentials(), state.capacity, ones, {})))
    while state.capacity:
        if state.remove_saturated_terminal() or state.contract_forced_vertex(ones):
            continue
        matching = state.matching(state.capacity)
        assert matching is not None, "under the condition every terminal has a pre-terminal of its own"
        state.delete_edge(shift_assignment(state, witness, state.secondary_edges(matching)))
    return state.parts


def shift_assignment(state: State, witness: dict[Vertex, Vertex], secondary: Mapping[Vertex, Edge]) -> Edge:
    """Change the witness in place until a secondary edge is not critical for it, and return that edge."""
    essentials = state.essentials()
    critical = {terminal: state.critical_pairs(essentials, edge) for terminal, edge in secondary.items()}

    def blockers() -> dict[Vertex, list[Vertex]]:
        return {
            terminal: [v for v, own in pairs if witness[v] == own] for terminal, pairs in critical.items()
        }

    while True:
        blocking = blockers()
        for terminal, vertices in blocking.items():
            if not vertices:
                return secondary[terminal]
        # The reassignment graph has one edge into each terminal, from the terminal of its blocker.
        # Walking those edges backwards must close a cycle.
        walk = [next(iter(secondary))]
        while (previous := witness[blocking[walk[-1]][0]]) not in walk:
            walk.append(previous)
        moves = tuple((blocking[terminal][0], terminal) for terminal in walk[walk.index(previous) :])
        witness.update(moves)
        potential = sum(map(len, blocking.values())), sum(map(len, blockers().values()))
        state.report(Step("cycle shift", moves, potential=potential))
