"""Meeting the loads with little moved: the least flow of weight between neighbouring parts."""

import numpy as np

from glpart._native import traversal
from glpart._native.arrays import Array, int32
from glpart._solvers.budgets import ATTEMPT_WORK
from glpart._solvers.search.balance.chains import Chains
from glpart._solvers.search.level import Ranges
from glpart._solvers.search.parts import Parts

# The most flows that are worked out, and how many times its load a new part may gain by one.
ROUNDS, GROWTH = 30, 4


def pass_flows(parts: Parts, ranges: Ranges, rng: np.random.Generator) -> None:
    """Move what the flow says, and work it out again, until only about a vertex a part is left to do."""
    chains, closed = Chains(parts, ranges, int(rng.integers(2**31)), np.inf), set[int]()
    k, typical = len(ranges.target), parts.level.typical[0]
    for _ in range(ROUNDS):
        loads, (borders, lengths) = parts.loads(), _borders(parts, k)
        # Among equal flows, one across long borders leaves them tidier.
        costs = 1 + rng.random(len(borders)) / lengths + k * np.isin(borders, list(closed))
        flows = _least_flow(
            *np.divmod(borders, k),
            costs,
            (ranges.lower[0] - loads) / typical,
            (ranges.upper[0] - loads) / typical,
        )
        # A part that is new gets more neighbours as it grows, so it grows first, and by steps.
        if (is_new := 2 * loads < ranges.lower[0])[borders[flows > 0] % k].any():
            flows = np.minimum(flows, (GROWTH * loads / typical + 1)[borders % k]) * is_new[borders % k]
        elif flows.max(initial=0) <= 1:
            return
        for border, flow in zip(borders[flows > 0].tolist(), flows[flows > 0] * typical):
            if 2 * chains.shift(border // k, border % k, int(np.ceil(flow))) < flow - typical:
                closed.add(border)


def _borders(parts: Parts, k: int) -> tuple[Array, Array]:
    """Each giver * k + taker across whose border vertices can move, and its number of arcs."""
    arcs, labels = parts.level.incoming, parts.labels()
    crossing = traversal.crossing(arcs, labels)
    parts.clock.check(len(crossing) + ATTEMPT_WORK)
    pairs = labels[arcs.heads[crossing]].astype(np.int64) * k + labels[arcs.tails()[crossing]]
    return np.unique(pairs, return_counts=True)


def _least_flow(givers: Array, takers: Array, costs: Array, least: Array, most: Array) -> Array:
    """The cheapest flow by which each part gains from `least` to `most`, or none if there is no such flow."""
    from scipy import optimize, sparse

    if not (count := len(costs)):
        return costs
    # In SciPy 1.13, the solver takes only indices of 32 bits.
    places = int32(np.r_[givers, takers]), int32(np.tile(np.arange(count), 2))
    gains = sparse.csr_array((np.repeat([-1.0, 1.0], count), places), shape=(len(least), count))
    flows = optimize.milp(costs, constraints=optimize.LinearConstraint(gains, least, most)).x
    return np.zeros(count) if flows is None else np.asarray(flows)
