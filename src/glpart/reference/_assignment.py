"""MinCostSplitAssignment, which also finds the first witness."""

from collections.abc import Mapping

from glpart._core.errors import ConditionError
from glpart.reference._cuts import Edge, Vertex
from glpart.reference._flow import Network
from glpart.reference._state import Essentials


def min_cost_split_assignment(
    essentials: Essentials,
    capacity: Mapping[Vertex, int],
    weights: Mapping[Vertex, int],
    cost: Mapping[Edge, int],
) -> dict[Edge, int]:
    """The positive amounts that vertices send to essential terminals, at least cost."""
    network = Network()
    pairs = [(v, terminal) for v, terminals in essentials.items() for terminal in terminals]
    for v in essentials:
        network.add("source", (v,), weights[v])
    for v, terminal in pairs:
        network.add((v,), (terminal,), weights[v], cost.get((v, terminal), 0))
    for terminal, room in capacity.items():
        network.add((terminal,), "sink", room)
    if network.maximise_cheaply("source", "sink") < sum(weights[v] for v in essentials):
        raise ConditionError("the flow-essential condition fails; a partition may still exist")
    amounts = {(v, terminal): network.flow((v,), (terminal,)) for v, terminal in pairs}
    return {pair: amount for pair, amount in amounts.items() if amount}
