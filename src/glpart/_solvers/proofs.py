"""Cheap proofs that no partition exists. Each raises `InfeasibleError` or returns."""

from dataclasses import replace
from fractions import Fraction

import numpy as np

from glpart._core.errors import InfeasibleError, brief, counted, listing
from glpart._core.problems.problem import Goal
from glpart._core.problems.request import Count, Request
from glpart._native import traversal
from glpart._native.arrays import Array, filled, sums_by
from glpart._native.articulation import branches
from glpart._native.clock import Clock
from glpart._solvers import advice
from glpart._solvers.allotment import Allotments
from glpart._solvers.budgets import fixed_work
from glpart._solvers.roots import sink_components

_COMPONENTS_NAMED = 8
# The share of the work before giving up for proving that the parts cannot be shared out among the components.
_PACKING_SHARE = 0.02


def infeasible(reason: str, *steps: str) -> InfeasibleError:
    return InfeasibleError(f"no partition exists: {reason}{advice.to_try(*steps)}")


def infeasible_shape(request: Request, reason: str, *steps: str) -> InfeasibleError:
    """The proof rests on the graph's edges, so with bridges it holds for those bridges alone."""
    if request.bridges is None or not len(request.bridges):
        return infeasible(reason, *steps)
    return InfeasibleError(
        "no partition exists with the bridges that glpart chose, though other bridges may allow one: "
        + reason
        + advice.to_try(*advice.for_bridges(request), *steps)
    )


def check_totals(request: Request) -> None:
    for own in request.each_measure():
        _check_totals(own)


def _check_totals(request: Request) -> None:
    problem, show = request.problem, request.amount
    for part, goal in enumerate(problem.goals):
        if goal.lower > goal.upper:
            target = (
                ""
                if request.aimless and not request.rules[0].has_tolerance
                else f", whose target is {show(goal.ideal)}"
            )
            raise infeasible(
                f"no load that the weights can add up to is allowed for {request.part(part)}{target}",
                *advice.for_loads(request),
            )
    _check_heaviest(request, max(goal.upper for goal in problem.goals))
    total = problem.total
    least, most = sum(goal.lower for goal in problem.goals), sum(goal.upper for goal in problem.goals)
    if not least <= total <= most:
        heavy = total > most
        free_k = request.aimless and problem.roots is None and (heavy or problem.k > 1)
        if (
            heavy
            and request.has_sites
            and request.rules[0].maxima
            and request.aimless
            and not request.measure
        ):
            raise infeasible(
                f"the sites' capacities add up to {show(most)}, but the total weight is {show(total)}, which "
                f"is {show(total - most)} more",
                *advice.for_loads(request, too_light=False),
            )
        raise infeasible(
            f"the parts hold at {'most' if heavy else 'least'} {show(most if heavy else least)} together, "
            f"but the total is {show(total)}",
            f"ask for {'more' if heavy else 'fewer'} parts" * free_k,
            *advice.for_loads(request, too_heavy=heavy, too_light=not heavy),
        )
    for root, goal in zip(() if problem.roots is None else problem.roots, problem.goals):
        _check_heaviest(request, goal.upper, root)


def _check_heaviest(request: Request, upper: int, v: int | None = None) -> None:
    """That this vertex, or else every one, fits into a part."""
    weights = request.problem.weights
    v = int(weights.argmax()) if v is None else v
    if (weight := int(weights[v])) > upper:
        raise infeasible(
            f"vertex {brief(request.name(v))} weighs {request.amount(weight)}, "
            f"but its part may weigh at most {request.amount(upper)}",
            *advice.for_loads(request, too_light=False),
        )


def check_count(request: Request, wanted: Count) -> None:
    """What rules out every number of parts."""
    for own, (lower, upper) in zip(request.each_measure(), wanted.limits):
        if lower <= upper:
            _check_heaviest(replace(own, aimless=True), upper)
        masses, starts = own.problem.component_weights, own.problem.components[1]
        for index in np.flatnonzero(masses.astype(object) < lower)[:1]:
            holder = "the graph" if len(starts) == 1 else f"the component of {brief(own.name(starts[index]))}"
            raise infeasible(
                f"no number of parts meets the bounds: {holder} has only {own.amount(int(masses[index]))}",
                *advice.for_islands(own),
                *advice.for_loads(replace(own, aimless=True), too_heavy=False),
            )
    if not wanted.candidates:
        raise infeasible(
            "no number of parts with the loads that are allowed adds up to the total of "
            f"{request.amount(request.problem.total)}{components_clause(request)}",
            *advice.for_any_load(request),
            *advice.for_islands(request),
        )


def check_count_bottlenecks(request: Request, wanted: Count) -> None:
    for own, (lower, upper) in zip(request.each_measure(), wanted.limits):
        any_part = Goal(Fraction(lower), upper, lower, upper, lower, upper)
        check_bottlenecks(replace(own, problem=own.problem.with_goals([any_part], ()), aimless=True))


def check_components(request: Request, clock: Clock, share: float) -> None:
    """After this every vertex reaches a root, or can be given one to reach.

    Unequal parts among several components are a packing problem, which gets a `share` of its usual work.
    """
    problem = request.problem
    if problem.roots is None:
        _check_unrooted(request, clock, share)
        return
    if len(lost := np.flatnonzero(~problem.reaches_root())):
        raise infeasible_shape(
            request,
            f"no root can be reached from {request.listing(lost)}{components_clause(request)}",
            *advice.for_directions(request),
            "put a root there",
            *(advice.for_islands(request) or ["leave them unassigned with skip_islands (--skip-islands)"]),
        )
    for own in request.each_measure():
        _check_rooted_components(own)


def _check_rooted_components(request: Request) -> None:
    problem = request.problem
    (component, starts), masses = problem.components, problem.component_weights
    least, most = (
        sums_by(component[problem.given_roots], bounds, len(starts)) for bounds in _bounds(request)
    )
    for index in np.flatnonzero((masses < least) | (masses > most))[:1]:
        roots = request.names(problem.given_roots[component[problem.given_roots] == index])
        raise infeasible(
            f"the parts of the roots {listing(roots)} hold {_span(request, least[index], most[index])}, "
            f"but their component has {request.amount(int(masses[index]))}{components_clause(request)}",
            *advice.for_islands(request)[:1],
            *advice.for_loads(request),
        )


def _check_unrooted(request: Request, clock: Clock, share: float) -> None:
    problem = request.problem
    reason = f"the {counted(problem.k, 'part')} cannot be shared out among the components"
    if len(problem.components[1]) > problem.k:
        raise infeasible(reason + components_clause(request), *advice.for_islands(request))
    for own in request.each_measure():
        allotments = Allotments(own.problem, clock, near=False)
        if allotments.first(fixed_work(share * _PACKING_SHARE)) is None and allotments.is_impossible:
            raise infeasible(
                reason + components_clause(own), *advice.for_islands(own), *advice.for_loads(own)
            )
    if not problem.symmetric:
        sinks, members = np.unique(sink_components(problem.arcs), return_index=True)
        if len(members := np.sort(members[sinks >= 0])) > problem.k:
            raise infeasible_shape(
                request,
                f"no two of {request.listing(members)} can reach a common root, and k is only {problem.k}",
                *advice.for_directions(request),
            )


def check_bottlenecks(request: Request) -> None:
    """Walled-in roots, cut vertices with too much or too little behind them, and vertices that fit none."""
    for own in request.each_measure():
        if own.problem.roots is not None:
            _check_walls(own)
        _check_cut_vertices(own)
        _check_companions(own)


def _check_companions(request: Request) -> None:
    """A vertex that is too light to be a part needs a neighbour that fits in beside it."""
    problem, (lower, upper), show = request.problem, _bounds(request), request.amount
    arcs, weights, least, most = problem.undirected, problem.weights, lower.min(), upper.max()
    if 2 * int(weights.max()) <= most:
        return
    tails = arcs.tails()
    fitting = np.bincount(tails[weights[arcs.heads] <= most - weights[tails]], minlength=problem.n)
    for v in np.flatnonzero((fitting == 0) & (weights < min(least, problem.total + 1)))[:1]:
        raise infeasible_shape(
            request,
            f"vertex {brief(request.name(v))} weighs {show(int(weights[v]))}, less than the {show(least)} "
            f"that a part needs, and with any neighbour more than the {show(most)} allowed",
            *advice.for_loads(request),
        )


def _check_walls(request: Request) -> None:
    problem = request.problem
    roots, labels = problem.given_roots, filled(problem.n, -1)
    labels[roots] = np.arange(problem.k)
    piece, starts = traversal.pieces(problem.undirected, labels)
    masses = sums_by(piece, problem.weights, len(starts))
    for root, goal in zip(roots, problem.goals):
        tails = problem.incoming.out(root)
        within_reach = int(problem.weights[root] + masses[np.unique(piece[tails[labels[tails] < 0]])].sum())
        if within_reach < goal.lower:
            raise infeasible_shape(
                request,
                f"other roots wall in root {brief(request.name(root))}: its part can get at most "
                f"{request.amount(within_reach)} of the {request.amount(goal.lower)} it needs",
                "move the roots apart",
                *advice.for_loads(request, too_heavy=False),
            )


def _check_cut_vertices(request: Request) -> None:
    problem, show = request.problem, request.amount
    order, cut_vertex, begin, end = branches(problem.undirected)
    lower, upper = (bounds.astype(problem.weights.dtype) for bounds in _bounds(request))

    def per_branch(vertices: Array, values: Array) -> Array:
        spread = np.zeros(problem.n, values.dtype)
        spread[vertices] = values
        sums = np.concatenate([np.zeros(1, values.dtype), np.cumsum(spread[order])])
        return np.asarray(sums[end] - sums[begin])

    mass = per_branch(np.arange(problem.n), problem.weights)
    limit = np.full(problem.n, upper.max(), upper.dtype)
    if problem.roots is None:
        holds_no_part = mass < lower.min()
    else:
        limit[problem.roots] = upper
        holds_no_part = per_branch(problem.roots, np.ones(problem.k, np.int64)) == 0
        # Only the part of the cut vertex lies on both sides, and its root is outside if it is that vertex.
        leaving = np.where(np.isin(cut_vertex, problem.roots), 0, np.array(lower.max(), lower.dtype))
        least = per_branch(problem.roots, lower) - leaving
        for index in np.flatnonzero(least > mass)[:1]:
            inside = np.intersect1d(order[begin[index] : end[index]], problem.roots)
            raise infeasible_shape(
                request,
                f"vertex {brief(request.name(cut_vertex[index]))} shuts the roots "
                f"{listing(request.names(inside))} "
                f"in with {show(int(mass[index]))}, and their parts need at "
                f"least {show(int(least[index]))} there",
                "move one of those roots",
                *advice.for_loads(request, too_heavy=False),
            )
    forced = problem.weights + sums_by(cut_vertex[holds_no_part], mass[holds_no_part], problem.n)
    for v in np.flatnonzero(forced > limit)[:1]:
        raise infeasible_shape(
            request,
            f"some vertices are connected to the rest only through {brief(request.name(v))} and cannot "
            f"be a part of their own, so they must share its part. Together they make "
            f"{show(int(forced[v]))}, but that part may hold at most {show(int(limit[v]))}",
            *advice.for_loads(request, too_light=problem.roots is None),
        )


def _bounds(request: Request) -> tuple[Array, Array]:
    goals, total = request.problem.goals, request.problem.total
    return np.array([goal.lower for goal in goals], object), np.array(
        [min(goal.upper, total) for goal in goals], object
    )


def _span(request: Request, least: int, most: int) -> str:
    return (
        request.amount(least) if least == most else f"from {request.amount(least)} to {request.amount(most)}"
    )


def components_clause(request: Request) -> str:
    """A clause that names the largest components, or nothing if the graph is connected."""
    problem = request.problem
    starts, masses = problem.components[1], problem.component_weights
    if len(starts) == 1:
        return ""
    left, named = masses.copy(), []
    for _ in range(min(len(starts), _COMPONENTS_NAMED)):
        index = left.argmax()
        left[index] = -1
        named.append(f"{request.amount(int(masses[index]))} (at {brief(request.name(starts[index]))})")
    named += ["..."] if len(starts) > len(named) else []
    measure = "sizes" if problem.unit_weights else "weights"
    whole = "the zones make" if "within" in request.values else "the graph has"
    return f"; {whole} {len(starts)} components, of {measure} {', '.join(named)}"
