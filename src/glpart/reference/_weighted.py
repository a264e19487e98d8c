"""GLWeightedPartition and RoundAndRemove."""

from collections import Counter
from collections.abc import Callable, Mapping

from glpart._core.errors import InputError
from glpart.reference._assignment import min_cost_split_assignment
from glpart.reference._cuts import Digraph, Edge, Vertex
from glpart.reference._state import Parts, State, Step, Trace


def gl_weighted_partition(
    graph: Digraph,
    capacities: Mapping[Vertex, int],
    weights: Mapping[Vertex, int],
    *,
    trace: Trace | None = None,
    poll: Callable[[], object] | None = None,
) -> Parts:
    """Each terminal's part, whose other vertices weigh at most its capacity + w_max - 1.

    `trace` and `poll` are as for `gl_partition`. Raises `ConditionError` if there is no
    flow-essential split-assignment.
    """
    state = State(graph, capacities, trace, poll)
    if any(weights.get(v, 0) < 1 for v in state.graph) or min(capacities.values(), default=0) < 0:
        raise InputError("every non-terminal needs a positive weight, and no capacity may be negative")
    min_cost_split_assignment(state.essentials(), state.capacity, weights, {})
    while state.capacity:
        if state.remove_saturated_terminal() or state.contract_forced_vertex(weights):
            continue
        if (matching := state.matching(state.capacity)) is None:
            round_and_remove(state)
        else:
            state.delete_edge(_non_critical_edge(state, weights, matching))
    return state.parts


def _non_critical_edge(
    state: State, weights: Mapping[Vertex, int], matching: Mapping[Vertex, Vertex]
) -> Edge:
    essentials = state.essentials()
    critical = {
        edge: state.critical_pairs(essentials, edge) for edge in state.secondary_edges(matching).values()
    }
    cost = Counter(pair for pairs in critical.values() for pair in pairs)
    witness = min_cost_split_assignment(essentials, state.capacity, weights, cost)
    return next(edge for edge, pairs in critical.items() if witness.keys().isdisjoint(pairs))


def round_and_remove(state: State) -> None:
    """Finish a minimal set of terminals that have fewer pre-terminals than members."""
    deficient = list(state.capacity)
    # One scan is enough: a terminal that cannot be dropped from a set cannot be dropped from a subset.
    for terminal in state.capacity:
        rest = [other for other in deficient if other != terminal]
        if state.matching(rest) is None:
            deficient = rest
    matching = state.matching(deficient[1:])
    assert matching is not None, "every proper subset of a minimal deficient set can be matched"
    for terminal, v in matching.items():
        state.parts[terminal].append(v)
    state.remove([*deficient, *matching.values()])
    state.report(Step("rounding", tuple((v, terminal) for terminal, v in matching.items()), tuple(deficient)))
