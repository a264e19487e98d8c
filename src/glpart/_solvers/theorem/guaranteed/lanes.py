"""Advancing all terminals side by side, along disjoint paths to a far vertex.

In a graph about k vertices wide, a part that takes two places in a row walls the others in. The
paths take one place each, and they show at once where each part must go.
"""

from collections.abc import Iterator

import numpy as np

from glpart._native import traversal
from glpart._native.arrays import Array
from glpart._native.clock import Clock
from glpart._solvers.theorem.connectivity.fan import Fan
from glpart._solvers.theorem.connectivity.instance import Instance

# An advance is proposed only if it takes at least this share of an equal part, and is halved until then.
_LEAST_SHARE = 0.25


def advances(instance: Instance, clock: Clock) -> Iterator[Array]:
    """Owners for the vertices: first as far as the first terminal to be full can go, then less far."""
    hub = int(traversal.forest(instance.incoming, np.arange(instance.k))[1][-1])
    paths = Fan(instance.arcs, instance.k, clock).paths(hub, instance.k)
    clock.check(instance.n + len(instance.arcs.heads))
    lanes = {path[-1]: np.array(path[-2::-1], int) for path in paths if len(path) > 1}
    # A terminal may take a vertex for as long as it has any room.
    reach = {
        terminal: min(
            len(lane), 1 + int(np.searchsorted(np.cumsum(instance.weights[lane]), instance.room[terminal]))
        )
        for terminal, lane in lanes.items()
    }
    share = min((reach[terminal] / len(lane) for terminal, lane in lanes.items()), default=0)
    while share * sum(map(len, lanes.values())) * instance.k > _LEAST_SHARE * instance.n:
        owner = instance.unowned()
        for terminal, lane in lanes.items():
            owner[lane[: min(reach[terminal], round(share * len(lane)))]] = terminal
        yield owner
        share /= 2
