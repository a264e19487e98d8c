"""Linear-time proofs that no partition exists. Each raises `InfeasibleError` or returns."""

import numpy as np

from glpart._core.errors import InfeasibleError, brief, listing
from glpart._core.request import Request
from glpart._native import traversal
from glpart._native.arrays import Array, filled, sums_by
from glpart._native.articulation import branches
from glpart._native.clock import Clock
from glpart._solvers.allotment import Allotments
from glpart._solvers.roots import sink_components

_COMPONENTS_NAMED = 8
OPENING = "no partition exists: "
LEAST_ADVICE = (
    'For the most even partition instead, ask for tolerance="least" (--tolerance least) without bounds'
)
_ISLAND_ADVICE = (
    "Join the islands by bridges with attach_islands (--attach-islands), or leave them unassigned "
    "with skip_islands (--skip-islands)"
)


def _infeasible(reason: str) -> InfeasibleError:
    return InfeasibleError(OPENING + reason)


def infeasible_loads(request: Request, reason: str) -> InfeasibleError:
    """Connected parts may exist, but none with these loads."""
    return _infeasible(reason if request.least else f"{reason}. {LEAST_ADVICE}")


def _direction_advice(request: Request) -> str:
    if request.problem.symmetric:
        return ""
    return (
        "The graph is directed, and its arcs must point towards the roots. To ignore directions, "
        "read it with --undirected (directed=False). "
    )


def check_totals(request: Request) -> None:
    for own in request.each_measure():
        _check_totals(own)


def _check_totals(request: Request) -> None:
    problem, show = request.problem, request.amount
    for part, goal in enumerate(problem.goals):
        if goal.lower > goal.upper:
            raise infeasible_loads(
                request,
                f"no load is within the tolerance and bounds of {request.part(part)}, whose target is "
                f"{show(goal.ideal)}",
            )
    total = problem.total
    least, most = sum(goal.lower for goal in problem.goals), sum(goal.upper for goal in problem.goals)
    if not least <= total <= most:
        raise infeasible_loads(
            request, f"the parts hold {_span(request, least, most)} together, but the total is {show(total)}"
        )
    v, largest = int(problem.weights.argmax()), max(goal.upper for goal in problem.goals)
    tests = [(v, largest)]
    if problem.roots is not None:
        tests += [(root, goal.upper) for root, goal in zip(problem.roots, problem.goals)]
    for v, upper in tests:
        if problem.weights[v] > upper:
            raise infeasible_loads(
                request,
                f"vertex {brief(request.name(v))} weighs {show(int(problem.weights[v]))}, "
                f"but its part may weigh at most {show(upper)}",
            )


def check_components(request: Request, clock: Clock) -> None:
    """After this every vertex reaches a root, or can be given one to reach."""
    problem = request.problem
    if problem.roots is None:
        _check_unrooted(request, clock)
        return
    if len(lost := np.flatnonzero(~problem.reaches_root())):
        advice = "Put a root there, or leave them unassigned with skip_islands (--skip-islands)"
        if len(problem.components[1]) > 1:
            advice = f"{_ISLAND_ADVICE}, or put a root there"
        raise _infeasible(
            f"no root can be reached from {request.listing(lost)}{components_clause(request)}. "
            f"{_direction_advice(request)}{advice}"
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
        raise infeasible_loads(
            request,
            f"the parts of the roots {listing(roots)} hold "
            f"{_span(request, least[index], most[index])}, but their "
            "component has "
            f"{request.amount(int(masses[index]))}{components_clause(request)}. {_ISLAND_ADVICE}",
        )


def _check_unrooted(request: Request, clock: Clock) -> None:
    problem = request.problem
    reason = f"the {problem.k} parts cannot be shared out among the components"
    if len(problem.components[1]) > problem.k:
        raise _infeasible(f"{reason}{components_clause(request)}. {_ISLAND_ADVICE}")
    for own in request.each_measure():
        allotments = Allotments(own.problem, clock, near=False)
        if next(iter(allotments), None) is None and allotments.exhausted:
            raise infeasible_loads(own, f"{reason}{components_clause(own)}. {_ISLAND_ADVICE}")
    if not problem.symmetric:
        sinks, members = np.unique(sink_components(problem.arcs), return_index=True)
        if len(members := np.sort(members[sinks >= 0])) > problem.k:
            raise _infeasible(
                f"no two of {request.listing(members)} can reach a "
                f"common root, and k is only {problem.k}. {_direction_advice(request)}".strip()
            )


def check_bottlenecks(request: Request) -> None:
    """Roots that other roots wall in, and cut vertices with too much or too little behind them."""
    for own in request.each_measure():
        if own.problem.roots is not None:
            _check_walls(own)
        _check_cut_vertices(own)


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
            raise infeasible_loads(
                request,
                f"other roots wall in root {brief(request.name(root))}: its part can get at most "
                f"{request.amount(within_reach)} of the {request.amount(goal.lower)} it needs",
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
            raise infeasible_loads(
                request,
                f"vertex {brief(request.name(cut_vertex[index]))} shuts the roots "
                f"{listing(request.names(inside))} "
                f"in with {show(int(mass[index]))}, and their parts need at "
                f"least {show(int(least[index]))} there",
            )
    forced = problem.weights + sums_by(cut_vertex[holds_no_part], mass[holds_no_part], problem.n)
    for v in np.flatnonzero(forced > limit)[:1]:
        raise infeasible_loads(
            request,
            f"some vertices are connected to the rest only through {brief(request.name(v))} and cannot "
            f"be a part of their own, so they must share its part. Together they make "
            f"{show(int(forced[v]))}, but that part may hold at most {show(int(limit[v]))}",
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
    return f"; the graph has {len(starts)} components, of {measure} {', '.join(named)}"
