"""The paper's methods. Each checks its hypothesis, and if it fails says why in the user's names."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from glpart._core.errors import ConditionError, InputError, Obstacle, brief, listing
from glpart._core.problems.problem import Answer
from glpart._core.problems.request import Request
from glpart._native.arrays import filled
from glpart._native.clock import Clock
from glpart._solvers import proofs
from glpart._solvers.roots import pick_roots
from glpart._solvers.theorem import cascade, dag, obstacles
from glpart._solvers.theorem.connectivity.instance import Instance, Verdict, check
from glpart._solvers.theorem.guaranteed import rounds

if TYPE_CHECKING:
    from glpart.reference import Step


class Theorems:
    """They all need roots, so roots are picked if the request has none."""

    def __init__(self, request: Request, seed: int, clock: Clock) -> None:
        problem = request.problem
        if sum(goal.lower for goal in problem.goals) > problem.total:
            proofs.check_totals(request)
        self._picked = problem.roots is None
        if self._picked:
            problem = replace(problem, roots=pick_roots(problem, np.random.default_rng(seed)))
        self._request, self._problem = replace(request, problem=problem), problem
        self._seed, self._clock = seed, clock

    def guaranteed(self) -> Answer:
        self._clock.report("condition", 0)
        instance = Instance.of(self._problem, by_distance=True)
        if not (verdict := check(instance, self._clock)).holds:
            raise self._not_flow_essential(instance, verdict)
        return Answer(
            rounds.solve(instance, verdict, self._seed, self._clock), self._problem.roots, "guaranteed"
        )

    def dag(self) -> Answer:
        request, problem = self._request, self._problem
        hypothesis = f"the graph is not a DAG that is {problem.k}-connected to the roots"
        if (v := dag.low_degree_vertex(problem)) is not None:
            name, heads = request.name(v), request.names(problem.arcs.out(v))
            reason = f"vertex {brief(name)} has arcs only to: {listing(heads)}"
            obstacle = Obstacle("separator", reason, name, frozenset(heads), vertices=frozenset([name]))
            raise self._failure(hypothesis, obstacle)
        if len(order := dag.sinks_first(problem, self._clock)) < problem.n:
            cycle = request.names(dag.find_cycle(problem, order))
            obstacle = Obstacle("cycle", f"{listing(cycle)} form a cycle", vertices=frozenset(cycle))
            raise self._failure(hypothesis, obstacle)
        return Answer(dag.solve(problem, order, self._clock), problem.roots, "dag")

    def cascade(self) -> Answer:
        if not self._problem.unit_weights:
            raise InputError("the method 'cascade' is for unit weights only, and weights were given")
        outcome = cascade.solve(Instance.of(self._problem), self._clock)
        if isinstance(outcome, cascade.Stuck):
            obstacle = obstacles.starved(self._request, *outcome, "locally connected")
            raise self._failure("local connectivity fails", obstacle)
        return Answer(outcome, self._problem.roots, "cascade")

    def reference(self, trace: Callable[[Step], object] | None) -> Answer:
        from glpart.reference import gl_partition, gl_weighted_partition

        instance, poll = Instance.of(self._problem), self._clock.check
        names = self._request.names(instance.vertices)
        graph = {name: [names[u] for u in instance.arcs.out(v)] for v, name in enumerate(names)}
        capacities = dict(zip(names, instance.room.tolist()))
        try:
            if self._problem.unit_weights and instance.room.sum() == instance.n - instance.k:
                parts = gl_partition(graph, capacities, trace=trace, poll=poll)
            else:
                weights = dict(zip(names, instance.weights.tolist()))
                parts = gl_weighted_partition(graph, capacities, weights, trace=trace, poll=poll)
        except ConditionError:
            raise self._not_flow_essential(instance, check(instance, self._clock)) from None
        part_of = {name: part for part, members in enumerate(parts.values()) for name in members}
        labels = filled(instance.n, -1)
        labels[instance.vertices] = [part_of[name] for name in names]
        return Answer(labels, self._problem.roots, "reference")

    def _not_flow_essential(self, instance: Instance, verdict: Verdict) -> ConditionError:
        obstacle = obstacles.explain(self._request, instance, verdict, self._clock)
        return self._failure("the flow-essential condition fails", obstacle)

    def _failure(self, hypothesis: str, obstacle: Obstacle) -> ConditionError:
        if self._picked:
            hypothesis += (
                f" (the roots picked were {listing(self._request.names(self._problem.given_roots))})"
            )
        advice = "A partition may still exist; the method 'auto' searches for one."
        return ConditionError(f"{hypothesis}: {obstacle}. {advice}", obstacle)
