"""A CP-SAT model that finds a partition or proves that there is none.

Each vertex picks a part. Each vertex but a root picks an arc into its own part, to a vertex of
smaller depth, so following the arcs ends at the root.
"""

from __future__ import annotations

import importlib.util
import time
from typing import TYPE_CHECKING, Any

import numpy as np

from glpart._core.demands.demand import Model
from glpart._core.errors import InputError, require, warn
from glpart._core.problems.problem import Problem
from glpart._core.problems.rules import Rules
from glpart._native.arrays import Array, int32
from glpart._native.clock import Clock, OutOfTimeError
from glpart._native.parallel import awaited

if TYPE_CHECKING:
    from glpart._core.problems.rivals import Rivals

# The model takes about a kilobyte for each vertex or arc and part.
MAX_SIZE = 5_000_000
# CP-SAT counts in "deterministic seconds". This is the clock's work for one, and for a call.
_WORK_PER_SECOND, _CALL_WORK = 2 * 10**8, 500_000


class UndecidedError(Exception):
    """The budget ran out with neither a partition nor a proof."""


def available() -> bool:
    return importlib.util.find_spec("ortools") is not None


def library() -> Any:
    return require("ortools.sat.python.cp_model", "the method 'exact'", "exact")


def solve(problem: Problem, seed: int, clock: Clock, budget: float | None = None) -> Array | None:
    """Labels, or None if there are none."""
    try:
        cp_model = library()
    except InputError as error:
        warn(str(error))
        raise UndecidedError from None
    model: Any = cp_model.CpModel()
    member = _assign(model, problem, clock)
    is_root = _roots(model, problem, member, clock)
    _connect(model, problem, member, is_root, clock)
    _keep_rules(model, problem.rules, member, clock)
    own = range(problem.n) if problem.rules.cluster is None else problem.rules.cluster.tolist()
    for demand in problem.rules.demands:
        demand.constrain(Model(model, [member[v] for v in own], [is_root[v] for v in own], clock))
    if problem.rules.rivals is not None:
        _differ(model, problem.rules.rivals, member, clock)
    solver, began = cp_model.CpSolver(), clock.work
    solver.parameters.num_workers = 1
    solver.parameters.random_seed = seed % 2**31
    solver.parameters.catch_sigint_signal = False
    while True:
        if budget is not None:
            solver.parameters.max_deterministic_time = (
                max(0.0, began + budget - clock.work) / _WORK_PER_SECOND
            )
        if clock.deadline is not None:
            solver.parameters.max_time_in_seconds = max(0.0, clock.deadline - time.monotonic())
        status = _run(solver, model, clock)
        clock.add(_CALL_WORK + int(solver.response_proto.deterministic_time * _WORK_PER_SECOND))
        if status == cp_model.INFEASIBLE:
            return None
        if status not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
            raise UndecidedError if budget is not None else OutOfTimeError
        labels = int32([[solver.boolean_value(choice) for choice in row].index(True) for row in member])
        if not problem.miss(labels).invalid:
            return labels
        # Only rounded weights let this through. Rule out these labels, and each part that is really off.
        model.add_bool_or([~row[label] for row, label in zip(member, labels)])
        for measure in problem.measures:
            for part, (goal, load) in enumerate(zip(measure.goals, measure.loads(labels).tolist())):
                if not goal.lower <= load <= goal.upper:
                    heavy = load > goal.upper
                    rows = [row for row, label in zip(member, labels) if (label == part) == heavy]
                    model.add_bool_or([~row[part] if heavy else row[part] for row in rows])


def _run(solver: Any, model: Any, clock: Clock) -> Any:
    """Solve on another thread, so that this one can notice Ctrl-C."""
    from concurrent.futures import ThreadPoolExecutor, wait

    with ThreadPoolExecutor(1) as pool:
        future = pool.submit(solver.solve, model)
        try:
            return awaited(future, clock)
        finally:
            while not future.done():
                solver.stop_search()
                wait([future], 0.01)


def _assign(model: Any, problem: Problem, clock: Clock) -> list[list[Any]]:
    """The variables "v is in part i", with the bounds on the loads."""
    from ortools.sat.python.cp_model import LinearExpr

    member = []
    for _ in range(problem.n):
        clock.check()
        member.append([model.new_bool_var("") for _ in range(problem.k)])
        model.add_exactly_one(member[-1])
    for measure in problem.measures:
        # Large weights are rounded so as to lose no solution.
        shift = max(0, measure.total.bit_length() - 50)
        weights = [int(weight) >> shift for weight in measure.weights]
        for part, goal in enumerate(measure.goals):
            clock.check()
            load = LinearExpr.weighted_sum([row[part] for row in member], weights)
            model.add(load <= min(goal.upper, measure.total) >> shift)
            model.add(load >= (min(goal.lower, measure.total + 1) >> shift) - (problem.n if shift else 0))
    return member


def _keep_rules(model: Any, rules: Rules, member: list[list[Any]], clock: Clock) -> None:
    from ortools.sat.python.cp_model import LinearExpr

    first: dict[int, list[Any]] = {}
    for v, row in enumerate(member):
        clock.check()
        if rules.fixed is not None and rules.fixed[v] >= 0:
            model.add_bool_or([row[rules.fixed[v]]])
        if rules.ties is not None and rules.ties[v] >= 0:
            for own, other in zip(row, first.setdefault(rules.ties[v], row)):
                model.add(own == other)
    if rules.origins is not None and rules.most_moved is not None:
        total = int(rules.origins.amounts.sum())
        shift, entries = max(0, total.bit_length() - 50), zip(*(own.tolist() for own in rules.origins[1:]))
        # Large weights are rounded up, so as to lose no solution.
        stays = [
            (member[v][part], -(-weight >> shift)) for v, part, weight in entries if part < len(member[v])
        ]
        stayed = LinearExpr.weighted_sum([own for own, _ in stays], [weight for _, weight in stays])
        model.add(stayed >= max(0, total - rules.most_moved) >> shift)


def _differ(model: Any, rivals: Rivals, member: list[list[Any]], clock: Clock) -> None:
    """The dual of a matching: both plans' parts have prices that cover what any two of them share."""
    from ortools.sat.python.cp_model import LinearExpr

    rows = member if rivals.cluster is None else [member[v] for v in rivals.cluster.tolist()]
    for plan in rivals.plans:
        own, theirs = (
            [model.new_int_var(0, max(0, rivals.most_kept), "") for _ in range(count)]
            for count in (len(member[0]), int(plan.max()) + 1)
        )
        model.add(sum(own) + sum(theirs) <= rivals.most_kept)
        for key, toll in enumerate(theirs):
            vertices = np.flatnonzero(plan == key)
            weights = rivals.weights[vertices].astype(np.int64).tolist()
            for part, price in enumerate(own):
                clock.check()
                model.add(LinearExpr.weighted_sum([rows[v][part] for v in vertices], weights) <= price + toll)


def _connect(
    model: Any, problem: Problem, member: list[list[Any]], is_root: list[dict[int, Any]], clock: Clock
) -> None:
    n, k = problem.n, problem.k
    deepest = min(n - k, max(goal.upper for goal in problem.goals) - 1) if problem.unit_weights else n - k
    depth = [model.new_int_var(0, max(0, deepest), "") for _ in range(n)]
    for v in range(n):
        clock.check()
        arcs = []
        for u in problem.arcs.out(v).tolist():
            clock.check()
            arcs.append(model.new_bool_var(""))
            model.add(depth[v] > depth[u]).only_enforce_if(arcs[-1])
            for own, other in zip(member[v], member[u]):
                model.add_bool_or([~arcs[-1], ~own, other])
                model.add_bool_or([~arcs[-1], own, ~other])
        model.add_exactly_one([*arcs, *is_root[v].values()])


def _roots(model: Any, problem: Problem, member: list[list[Any]], clock: Clock) -> list[dict[int, Any]]:
    """For each vertex, the variables that make it the root of some part."""
    is_root: list[dict[int, Any]] = [{} for _ in member]
    for part in range(problem.k):
        candidates = np.arange(problem.n) if problem.roots is None else problem.roots[[part]]
        for v in candidates:
            clock.check()
            is_root[v][part] = model.new_bool_var("")
            model.add_implication(is_root[v][part], member[v][part])
        model.add_exactly_one(is_root[v][part] for v in candidates)
    return is_root
