"""Dividing each zone on its own: a zone is a connected piece of vertices with one essential set.

The witness says how much of a zone goes to each terminal. It is dealt out so that most zones go
whole to one terminal, and each of the others gets a plan of its own.
"""

from collections import Counter, defaultdict
from collections.abc import Iterator
from itertools import islice

import numpy as np

from glpart._native import adjacency, traversal
from glpart._native.arrays import Arcs, Array, filled, int32, sums_by
from glpart._native.clock import Clock
from glpart._solvers.theorem.connectivity.instance import Instance, Verdict
from glpart._solvers.theorem.plans import mendings

_LANINGS_A_ZONE = 6


def by_zones(instance: Instance, verdict: Verdict, rng: np.random.Generator, clock: Clock) -> Iterator[Array]:
    """Owners for the vertices. With weights a second, more careful proposal may follow."""
    k = instance.k
    groups = int32(np.r_[verdict.essentials.sets.n + np.arange(k), verdict.essentials.group[k:]])
    zone, firsts = traversal.pieces(instance.arcs, groups, False)
    if len(firsts) <= k + 1:
        return
    zones, terminals, amounts = _shares(instance, verdict, zone, groups[firsts])
    is_whole = np.bincount(zones)[zones] == 1
    owner_of_zone = filled(len(firsts), -1)
    owner_of_zone[zones[is_whole]] = terminals[is_whole]
    owner = np.where(np.arange(instance.n) < k, instance.unowned(), owner_of_zone[zone])
    shares: dict[int, dict[int, int]] = defaultdict(dict)
    for index in np.flatnonzero(~is_whole):
        shares[int(zones[index])][int(terminals[index])] = int(amounts[index])
    claims = Counter(terminal for share in shares.values() for terminal in share)
    members = Arcs(int32(np.r_[0, np.cumsum(np.bincount(zone))]), int32(np.argsort(zone, kind="stable")))
    number = filled(instance.n, -1)
    # A part may overshoot only in its last zone. So zones with few claims by others go first.
    while shares:
        contested = {one: [t for t in share if claims[t] > 1] for one, share in shares.items()}
        clock.check(instance.k * len(shares))
        chosen = min(contested, key=lambda one: len(contested[one]))
        share, vertices = shares.pop(chosen), members.out(chosen)
        inner = _restricted(instance, vertices, share, number)
        keeper = list(share).index(contested[chosen][0]) if contested[chosen] else None
        tried = islice(mendings(inner, rng, clock, keeper), _LANINGS_A_ZONE)
        if (plan := next((plan for plan in tried if plan is not None), None)) is None:
            continue
        owner[vertices] = inner.parts[plan[inner.k :]]
        loads = dict(zip(share, sums_by(plan[inner.k :], inner.weights[inner.k :], inner.k)))
        if any(loads[terminal] > share[terminal] for terminal in contested[chosen]):
            yield _connected(instance, owner)
            owner[vertices] = -1
            break
        claims.subtract(share.keys())
    yield _connected(instance, owner)


def _shares(instance: Instance, verdict: Verdict, zone: Array, group: Array) -> tuple[Array, Array, Array]:
    """Zones, terminals and amounts. A group's zones and its flows are laid side by side on one line."""
    assert verdict.flow is not None
    weights = sums_by(zone[instance.k :], instance.weights[instance.k :], len(group))
    order = np.argsort(group, kind="stable")
    zone_ends, flow_ends = np.cumsum(weights[order]), np.cumsum(verdict.flow)
    marks = np.unique(np.concatenate([[0], zone_ends, flow_ends]))
    terminals = verdict.essentials.sets.heads[np.searchsorted(flow_ends, marks[1:])]
    return order[np.searchsorted(zone_ends, marks[1:])], terminals, np.diff(marks)


def _restricted(instance: Instance, vertices: Array, share: dict[int, int], number: Array) -> Instance:
    """Its `parts` are the whole instance's terminals. `number` is scratch space, all -1."""
    terminals = int32(list(share))
    kept = np.concatenate([terminals, vertices])
    number[kept] = np.arange(len(kept))
    arcs = adjacency.rename(instance.arcs, vertices, number, len(terminals))
    number[kept] = -1
    room = np.array(list(share.values()), object)
    return Instance(arcs, instance.weights[kept], room, kept, terminals)


def _connected(instance: Instance, owner: Array) -> Array:
    """Without the vertices that do not reach their terminal among its own."""
    reached = traversal.forest(instance.incoming, np.arange(instance.k), int32(owner))[1]
    kept = filled(instance.n, -1)
    kept[reached] = owner[reached]
    return kept
