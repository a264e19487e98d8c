"""Proofs that the rules contradict each other or the loads. Each raises `InfeasibleError` or returns."""

from collections.abc import Callable
from functools import partial

import numpy as np

from glpart._core.demands.demand import Load, Room
from glpart._core.errors import InfeasibleError, brief, counted, listing
from glpart._core.problems import floors
from glpart._core.problems.problem import Problem
from glpart._core.problems.request import Request
from glpart._core.terms.tally import Tally
from glpart._native.arrays import Array, filled, sums_by
from glpart._solvers import advice
from glpart._solvers.proofs import infeasible, infeasible_shape


def check_zones(request: Request, zoned: Problem) -> None:
    if (zones := zoned.rules.zones) is None or request.count is not None:
        return
    if len(starts := zoned.components[1]) > zoned.k and len(starts) > len(request.problem.components[1]):
        raise infeasible_shape(
            request,
            f"within cuts the graph into {len(starts):,} pieces that each need a part, and k is only "
            f"{zoned.k}. They lie at {request.listing(starts)}, in the zones "
            f"{listing(request.values['within'][zone] for zone in zones[starts])}",
            "ask for more parts",
        )


def check_change(request: Request) -> None:
    rules = request.problem.rules
    if rules.most_moved is None or request.start is None or request.count is not None:
        return
    least, reason = floors.least_moved(request), "the loads"
    if rules.fixed is not None and not request.dropped:
        forced = np.flatnonzero((rules.fixed >= 0) & (request.start >= 0) & (rules.fixed != request.start))
        if (weight := int(request.problem.weights[forced].sum())) > least:
            least, reason = weight, f"the fixed vertices {request.listing(forced)}"
    if least > rules.most_moved:
        raise infeasible(
            f"{reason} need a weight of at least {request.amount(least)} to move, and max_change allows "
            f"{request.amount(rules.most_moved)}",
            "raise max_change (--max-change)",
        )


def check_demands(request: Request) -> None:
    """Where the number of parts is to be found, for the most that there can be."""
    problem, count = request.problem, request.count
    if not problem.rules.demands or (count is not None and not count.candidates):
        return
    if count is None:
        k, ranges = problem.k, [[(goal.lower, goal.upper) for goal in own.goals] for own in problem.measures]
    else:
        k = max(count.candidates[0], count.candidates[-1])
        ranges = [[limits] * k for limits in count.limits]
    loads = [Load(measure.weights, *zip(*own)) for measure, own in zip(problem.measures, ranges)]
    room = Room(k, loads, None if problem.rules.pinned is None else problem.bundles())
    for demand in problem.rules.demands:
        if (reason := demand.refutation(room, request)) is not None:
            raise (
                infeasible_shape(request, reason, demand.advice)
                if demand.rests_on_edges
                else infeasible(reason, demand.advice)
            )


def check_bundles(request: Request, zoned: Problem, bundle: Array) -> None:
    """The vertices with the same `bundle` must share a part."""
    problem, rules = request.problem, request.problem.rules
    apart = partial(_check_apart, request, bundle)
    part = filled(problem.n, -1) if rules.fixed is None else rules.fixed
    apart(
        part,
        lambda one, other: (
            f"they are fixed to {request.part(int(part[one]))} and {request.part(int(part[other]))}"
        ),
    )
    if problem.roots is not None:
        rooted = filled(problem.n, -1)
        rooted[problem.roots] = np.arange(problem.k)
        apart(rooted, lambda *_: "both are roots")
        part = np.maximum(part, rooted)
    if (zones := rules.zones) is not None:
        names = request.values["within"]
        apart(
            zones, lambda *pair: f"they lie in the zones {' and '.join(brief(names[zones[v]]) for v in pair)}"
        )
    apart(problem.components[0], lambda *_: "no path joins them", *advice.for_islands(request)[:1])
    apart(zoned.components[0], lambda *_: "every path between them leaves their zone")
    _check_weights(request, bundle, part)
    if request.count is None and (units := int(bundle.max()) + 1) < problem.k:
        raise infeasible(
            f"the rules leave only {counted(units, 'set')} of vertices to share out among {problem.k} parts"
        )


def _check_apart(
    request: Request, bundle: Array, values: Array, why: Callable[[int, int], str], *steps: str
) -> None:
    """That no bundle has two values. -1 is none."""
    held = Tally.of(values, values >= 0).contracted(bundle, len(bundle))
    for at in np.flatnonzero(np.diff(held.vertices) == 0)[:1]:
        members = bundle == held.vertices[at]
        one, other = (int((members & (values == key)).argmax()) for key in held.keys[at : at + 2])
        raise _refusal(
            request,
            members,
            f"{' and '.join(map(brief, request.names([one, other])))} must share a part",
            why(one, other),
            *steps,
        )


def _check_weights(request: Request, bundle: Array, part: Array) -> None:
    """`part` has the part of each vertex that is fixed or a root."""
    count = int(bundle.max()) + 1
    np.maximum.at(home := filled(count, -1), bundle, part)
    is_ruled = (np.bincount(bundle) > 1) | (home >= 0)
    for index, own in enumerate(request.each_measure()):
        if request.count is None:
            uppers = [goal.upper for goal in own.problem.goals]
            upper = np.array([*uppers, max(uppers)], object)[home]
        else:
            upper = np.full(count, request.count.limits[index][1], object)
        loads = sums_by(bundle, own.problem.weights, count)
        for heavy in np.flatnonzero(is_ruled & (loads > upper))[:1]:
            members, holder = bundle == heavy, "a part" if home[heavy] < 0 else request.part(home[heavy])
            raise _refusal(
                request,
                members,
                f"{request.listing(np.flatnonzero(members))} must be in one part",
                f"that makes {own.amount(int(loads[heavy]))}, and {holder} may hold at most "
                f"{own.amount(upper[heavy])}",
                *advice.for_loads(own, too_light=False),
                "keep the group whole only where that can be done, with fewest_splits (--fewest-splits)"
                * bool(home[heavy] < 0),
            )


def _refusal(request: Request, members: Array, need: str, obstacle: str, *steps: str) -> InfeasibleError:
    """It names the rules that hold the members together."""
    rules, causes = request.problem.rules, []
    if rules.ties is not None and len(ties := np.unique(rules.ties[members & (rules.ties >= 0)])):
        causes.append(f"together: {listing(request.values['together'][tie] for tie in ties)}")
    if rules.fixed is not None and len(parts := np.unique(rules.fixed[members & (rules.fixed >= 0)])):
        causes.append(f"fixed to {' and '.join(map(request.part, parts[:2]))}")
    cause = f" ({'; '.join(causes)})" if causes else ""
    return infeasible(f"{need}{cause}, but {obstacle}", *steps)
