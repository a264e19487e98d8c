"""Failed conditions, told in the user's vertex names."""

import numpy as np

from glpart._core.errors import Obstacle, brief, listing
from glpart._core.problems.request import Request
from glpart._native import traversal
from glpart._native.arrays import Array, filled
from glpart._native.clock import Clock
from glpart._solvers.theorem.connectivity.fan import Fan
from glpart._solvers.theorem.connectivity.instance import Instance, Verdict


def tightest_cut(instance: Instance, v: int, clock: Clock) -> tuple[Array, Array]:
    """The separator of v's tightest cut and all that it cuts off, in the problem's numbers."""
    separator = np.array(Fan(instance.arcs, instance.k, clock).tightest_separator(v, instance.k), int)
    clock.check()
    side = filled(instance.n, 0)
    side[separator] = 1
    parents = traversal.forest(instance.incoming, np.flatnonzero(side[: instance.k] == 0), side)[0]
    return np.sort(instance.vertices[separator]), instance.vertices[(parents < 0) & (side == 0)]


def explain(request: Request, instance: Instance, verdict: Verdict, clock: Clock) -> Obstacle:
    """Why the flow-essential condition fails."""
    if verdict.overloaded is not None:
        return _overloaded(request, instance, verdict, verdict.overloaded)
    v = verdict.essentials.culprit
    separator, behind = map(request.names, tightest_cut(instance, v, clock))
    name = request.name(instance.vertices[v])
    reason = f"vertex {brief(name)} reaches no root"
    if separator:
        reason = (
            f"no root is essential for vertex {brief(name)}, because removing "
            f"{listing(separator)} cuts it off "
            f"from all {instance.k} roots"
        )
    return Obstacle("separator", reason, name, frozenset(separator), vertices=frozenset(behind))


def _overloaded(request: Request, instance: Instance, verdict: Verdict, terminals: Array) -> Obstacle:
    sets, group, problem = verdict.essentials.sets, verdict.essentials.group, request.problem
    has_other = np.zeros(sets.n, bool)
    has_other[sets.tails()[~np.isin(sets.heads, terminals)]] = True
    confined = np.sort(instance.vertices[instance.k :][~has_other[group[instance.k :]]])
    roots, vertices = request.names(instance.vertices[terminals]), request.names(confined)
    rooms = problem.room()
    weight, room = (
        int(problem.weights[confined].sum()),
        sum(rooms[part] for part in instance.parts[terminals]),
    )
    reason = (
        f"the vertices {listing(vertices)} have essential roots only among {listing(roots)}, which have room "
        f"for {request.amount(room)} beside themselves, not for {request.amount(weight)}"
    )
    return Obstacle("overloaded", reason, roots=frozenset(roots), vertices=frozenset(vertices))


def starved(request: Request, parts: Array, vertices: Array, manner: str) -> Obstacle:
    """The parts need more vertices than the given ones, and no others are connected in this manner."""
    roots, rooms = request.names(request.problem.given_roots[parts]), request.problem.room()
    reason = (
        f"the roots {listing(roots)} need {sum(rooms[part] for part in parts)} vertices beside themselves, "
        f"but at most {len(vertices)} are {manner} to them"
    )
    return Obstacle("starved", reason, roots=frozenset(roots), vertices=frozenset(request.names(vertices)))
