"""The rules that no solver need know of: zones are cut apart, and what must stay together is contracted.

What is left of `together` and `fixed` are ties among vertices that do not touch, and fixed parts.
"""

from __future__ import annotations

from dataclasses import replace
from functools import lru_cache
from typing import TYPE_CHECKING

import numpy as np

from glpart._core.objectives.change import Change
from glpart._core.objectives.contracted import Contracted
from glpart._core.objectives.cut import Cut
from glpart._core.problems.problem import Answer, Problem
from glpart._core.problems.request import Request
from glpart._native import adjacency, traversal
from glpart._native.arrays import Array, filled, int32, sums_by
from glpart._solvers import rule_proofs

if TYPE_CHECKING:
    from glpart._core.problems.rivals import Rivals

# Where walls are to be kept, the cut that knows them has this share beside another objective.
_WALL_SHARE = 0.1


def _with_firm_walls(request: Request) -> Problem:
    """Unless the user weighs the edges, the solvers' cut knows which neighbours are best kept together."""
    problem = request.problem
    if problem.arc_weights is not None:
        return problem
    firmness = request.graph.kind.firmness(problem.arcs, request.kept)
    return problem if firmness is None else replace(problem, arc_weights=firmness)


class Reduction:
    """`request` is the one to solve. Rules that contradict each other raise `InfeasibleError`."""

    def __init__(self, given: Request) -> None:
        self._keeps_start = given.keeps_start
        walled = _with_firm_walls(given)
        self._has_walls, self._zoned = walled is not given.problem, walled.within_zones()
        self._cluster: Array | None = None
        self._shape = self._zoned
        rule_proofs.check_zones(given, self._zoned)
        rule_proofs.check_change(given)
        if given.problem.rules.pinned is not None:
            bundle = given.problem.bundles()
            rule_proofs.check_bundles(given, self._zoned, bundle)
            self._contract(bundle)
        rule_proofs.check_demands(given)
        self.request = self._reduced(given)
        if (count := given.count) is not None:
            rules = self._shape.rules
            fewest = 1 if rules.fixed is None else int(rules.fixed.max()) + 1
            candidates = count.candidates
            if self._cluster is not None:
                candidates = [k for k in candidates if fewest <= k <= self._shape.n]
            own_for = count.request_for
            request_for = lru_cache(2)(lambda k: self._reduced(own_for(k)))
            count = replace(count, candidates=candidates, request_for=request_for)
            self.request = replace(request_for(candidates[0]) if candidates else self.request, count=count)

    def reduced(self, rivals: Rivals) -> Rivals:
        return replace(rivals, cluster=self._cluster)

    def answer_for(self, labels: Array) -> Answer | None:
        """Connected parts of the given request as an answer to the reduced one, if they are a valid one."""
        problem, own = self.request.problem, labels if self._cluster is None else labels[self._firsts]
        if (self._cluster is not None and (own[self._cluster] != labels).any()) or problem.miss(own).invalid:
            return None
        return Answer(own, problem.natural_roots(own) if problem.roots is None else problem.roots, "search")

    def expanded(self, answer: Answer) -> Answer:
        if self._cluster is None:
            return answer
        # All of a cluster reaches each of its vertices.
        roots = None if answer.roots is None else self._firsts[answer.roots]
        return Answer(
            answer.labels[self._cluster],
            roots if self._zoned.roots is None else self._zoned.roots,
            answer.method,
        )

    def _contract(self, bundle: Array) -> None:
        """Each piece of a bundle that arcs join both ways becomes one vertex."""
        problem = self._zoned
        tails, heads = problem.arcs.tails(), problem.arcs.heads
        inner = bundle[tails] == bundle[heads]
        if not problem.symmetric:
            inner &= adjacency.locate(problem.arcs, heads, tails) >= 0
        self._cluster, self._firsts = cluster, firsts = traversal.pieces(problem.arcs.only(inner))
        n, bundle = len(firsts), bundle[firsts]
        own_weights = np.ones(len(heads), np.int64) if problem.arc_weights is None else problem.arc_weights
        arcs, arc_weights = problem.arcs.contracted(cluster, n, own_weights)
        roots = None if problem.roots is None else int32(cluster[problem.roots])
        rules, part = problem.rules.contracted(cluster, n), filled(problem.n, -1)
        if rules.fixed is not None:
            np.maximum.at(part, bundle, rules.fixed)
        is_apart = np.bincount(bundle)[bundle] > 1
        if roots is not None:
            # A root keeps its part by itself.
            part[bundle[roots]] = np.where(is_apart[roots], np.arange(len(roots)), -1)
        fixed, ties = part[bundle], int32(np.where(is_apart & (part[bundle] < 0), bundle, -1))
        rules = replace(
            rules, fixed=fixed if fixed.max() >= 0 else None, ties=ties if ties.max() >= 0 else None
        )
        weights = sums_by(cluster, problem.weights, n)
        self._shape = replace(
            problem, arcs=arcs, arc_weights=arc_weights, weights=weights, roots=roots, rules=rules
        )

    def _reduced(self, request: Request) -> Request:
        given, cluster, problem = request.problem, self._cluster, self._shape
        balances, objective, kept, start = given.balances, given.objective, request.kept, request.start
        if self._keeps_start and given.rules.origins is not None:
            objective = Change(given.rules.origins, given.unit, given.arcs)
        if self._has_walls and not (objective.is_cut or objective.measures_start):
            from glpart._core.objectives.mix import Mix

            objective = Mix({objective: 1 - _WALL_SHARE, Cut(): _WALL_SHARE})
        if cluster is not None:
            balances = tuple(
                replace(own, weights=sums_by(cluster, own.weights, problem.n)) for own in balances
            )
            objective = Contracted(objective, cluster, given.best_roots)
            kept = self._firsts if kept is None else kept[self._firsts]
            start = None if problem.rules.origins is None else problem.rules.origins.main_keys()
        if problem is given and objective is given.objective:
            return request
        problem = problem.with_goals(given.goals, balances, objective)
        return replace(request, problem=problem, kept=kept, start=start)
