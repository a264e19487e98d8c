"""The paper's own operations, one of which is always safe while the condition holds."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from glpart._native.arrays import Arcs, Array, int32
from glpart._native.clock import Clock
from glpart._solvers.theorem.connectivity.instance import Instance, Verdict, check


class Step(NamedTuple):
    """The vertices given to terminals (-1 for the rest), what is left, and its witness."""

    owner: Array
    instance: Instance
    verdict: Verdict


def paper_step(instance: Instance, clock: Clock) -> Step:
    owner = instance.unowned()
    if (instance.room == 0).any():
        candidates = iter([instance.contract(owner)])
    elif len(forced := _single_arc_pre_terminals(instance)):
        owner[forced] = instance.arcs.heads[instance.arcs.offsets[forced]]
        candidates = iter([instance.contract(owner)])
    elif (matched := _match_terminals(instance)).min() >= 0:
        # The paper's cycle shifts prove that one of these k deletions is safe. We try each.
        candidates = (_without_secondary_arc(instance, v, terminal) for terminal, v in enumerate(matched))
    else:
        deficient = _deficient_set(instance, matched)
        owner[matched[deficient[1:]]] = deficient[1:]
        candidates = iter([instance.contract(owner, retire=deficient)])
    for smaller in candidates:
        if (verdict := check(smaller, clock)).holds:
            return Step(owner, smaller, verdict)
    raise AssertionError("a bug in glpart: no step of the paper keeps the condition")


def _single_arc_pre_terminals(instance: Instance) -> Array:
    single = np.flatnonzero(instance.arcs.degrees() == 1)
    return single[instance.arcs.heads[instance.arcs.offsets[single]] < instance.k]


def _match_terminals(instance: Instance) -> Array:
    """A maximum matching: each terminal's pre-terminal, or -1."""
    from scipy.sparse import csgraph, csr_array

    offsets = instance.incoming.offsets[: instance.k + 1]
    tails = instance.incoming.heads[: offsets[-1]]
    matrix = csr_array((np.ones(len(tails), np.int8), tails, offsets), shape=(instance.k, instance.n))
    return csgraph.maximum_bipartite_matching(matrix, perm_type="column")


def _without_secondary_arc(instance: Instance, v: int, terminal: int) -> Instance:
    offsets, heads = instance.arcs
    arc = offsets[v] + (heads[offsets[v]] == terminal)
    return replace(instance, arcs=Arcs(int32(offsets - (offsets > arc)), np.delete(heads, arc)))


def _deficient_set(instance: Instance, matched: Array) -> Array:
    """An unmatched terminal, then all that alternating paths reach from it.

    Any one of them can be left unmatched in its place, so the set is inclusion-minimal.
    """
    partner = {int(v): terminal for terminal, v in enumerate(matched)}
    terminals = [int(matched.argmin())]
    for terminal in terminals:
        terminals += [partner.pop(v) for v in instance.incoming.out(terminal).tolist() if v in partner]
    return np.array(terminals)
