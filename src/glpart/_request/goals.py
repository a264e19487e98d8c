"""From sizes, shares, capacities, tolerances, bounds and balances to a range of loads for each part."""

import math
from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from functools import partial

import numpy as np

from glpart._core.errors import InputError, brief, listing
from glpart._core.problems.problem import Goal, Measure, Problem, apportion, for_each, within
from glpart._core.problems.request import Request
from glpart._core.values.amounts import shown
from glpart._request.bounds import read_bounds, read_rule, read_tolerance
from glpart._request.copies import room_for_copies
from glpart._request.options import Balance, Options


def with_goals(
    request: Request,
    options: Options,
    balances: Sequence[tuple[Balance, Measure]],
    kind: str,
    amounts: Sequence[Fraction],
    k: int,
) -> Request:
    """The request for k parts. `amounts` are the sizes, shares or capacities, as `kind` says, if any."""
    problem, main = request.problem, request.problem.measures[0]
    scaled = [amount * problem.unit for amount in amounts]
    if kind != "shares":
        _check_amounts(request, kind, scaled, problem.total, exact=options.tolerance is None)
    if kind == "capacities" and options.tolerance is not None:
        raise InputError("a tolerance needs targets: give sizes or shares in place of capacities")
    whole = sum(scaled) or Fraction(1)
    shares = [amount / whole for amount in scaled] or [Fraction(1, k)] * k
    bounds = read_bounds(options.minimum, options.maximum, k, main)
    aimless = not amounts and options.tolerance is None and bool(options.bounded or options.count)
    if aimless:
        goals = _between(main, *bounds)
    else:
        goals = _of_targets(problem, shares, scaled if kind == "capacities" else None, options)
        if request.graph.kind.is_fine and options.tolerance is None and kind != "capacities":
            goals = _to_the_nearest_cell(goals, problem)
        if (
            options.tolerance is None
            and kind != "capacities"
            and not (amounts and kind == "sizes" and problem.unit_weights)
        ):
            goals = _with_room(goals, room_for_copies(request))
        goals = _within(goals, *bounds) if options.bounded else goals
    others = tuple(
        replace(measure, goals=_of_balance(balance, measure, shares)) for balance, measure in balances
    )
    targets = (
        [shown(amount) for amount in amounts]
        if kind == "capacities"
        else for_each(partial(shown, unit=problem.unit), [goal.ideal for goal in goals])
    )
    return replace(
        request,
        problem=problem.with_goals(goals, others),
        targets=tuple(targets),
        least=options.least,
        capped=kind == "capacities",
        aimless=aimless,
        rules=(read_rule(options), *(read_rule(balance) for balance, _ in balances)),
    )


def _of_targets(
    problem: Problem, shares: Sequence[Fraction], caps: Sequence[Fraction] | None, options: Options
) -> list[Goal]:
    total, least_load = problem.total, int(problem.unit_weights)
    ideals = for_each(lambda share: share * total, shares)
    capacities = apportion(ideals, total)
    if caps is not None:
        if sum(map(math.floor, caps)) >= total or problem.unit_weights:
            capacities = list(map(math.floor, caps))
        near = [(0, capacity) for capacity in capacities]
    elif options.tolerance is None or options.least:
        near = for_each(lambda ideal: (math.floor(ideal), math.ceil(ideal)), ideals)
    else:
        near = for_each(partial(within, slack=read_tolerance(options.tolerance)), ideals)
    near = [(max(low, least_load), high) for low, high in near]
    if options.least:
        valid = [(least_load, total)] * len(near)
    elif options.tolerance is not None or problem.unit_weights:
        valid = near
    else:
        valid = [(0, upper) for upper in _theorem_bounds(problem, [high for _, high in near])]
    return for_each(
        lambda ideal, most, hard, soft: Goal(ideal, most, *hard, *soft), ideals, capacities, valid, near
    )


def _to_the_nearest_cell(goals: Sequence[Goal], problem: Problem) -> list[Goal]:
    """A load that is off by less than a typical cell is near enough. A nearer one takes crooked borders."""
    sample = np.sort(problem.weights[:: 1 + problem.n // 1000])
    # Cells that are meant to be equal may differ in their last digits, or with the latitude.
    grain = int(sample[len(sample) // 2]) * Fraction(99, 100)

    def widened(goal: Goal) -> Goal:
        low, high = math.ceil(goal.ideal - grain), min(goal.upper, math.floor(goal.ideal + grain))
        return replace(
            goal, near_lower=min(goal.near_lower, max(low, 1)), near_upper=max(goal.near_upper, high)
        )

    return for_each(widened, goals)


def _with_room(goals: list[Goal], room: int) -> list[Goal]:
    """Loads that are valid though they are off by so much more."""
    if not room:
        return goals
    return for_each(
        lambda own: replace(own, lower=max(own.lower - room, min(own.lower, 1)), upper=own.upper + room),
        goals,
    )


def _between(measure: Measure, lower: Sequence[int], upper: Sequence[int]) -> list[Goal]:
    """Bounds alone. The search aims at the same point in every range, the one at which the loads add up."""
    spare, width = measure.total - sum(lower), sum(upper) - sum(lower)
    if 0 <= spare <= width > 0:
        ideals = for_each(lambda low, high: low + Fraction(spare * (high - low), width), lower, upper)
    else:
        ideals = [Fraction(measure.total, len(lower))] * len(lower)
    capacities = apportion(ideals, measure.total)
    return for_each(
        lambda aim, most, low, high: Goal(aim, most, low, high, low, high), ideals, capacities, lower, upper
    )


def _within(goals: Sequence[Goal], lower: Sequence[int], upper: Sequence[int]) -> list[Goal]:
    """Goals that keep to the bounds as well."""
    bounded = []
    for goal, low, high in zip(goals, lower, upper):
        low, high = max(low, goal.lower), min(high, goal.upper)
        near_low, near_high = (min(max(load, low), high) for load in (goal.near_lower, goal.near_upper))
        bounded.append(Goal(goal.ideal, goal.capacity, low, high, near_low, near_high))
    return bounded


def _of_balance(balance: Balance, measure: Measure, shares: Sequence[Fraction]) -> list[Goal]:
    bounds = read_bounds(balance.minimum, balance.maximum, len(shares), measure)
    if balance.tolerance is None:
        return _between(measure, *bounds)
    if isinstance(balance.tolerance, str) and balance.tolerance == "least":
        raise InputError("only the main tolerance can be 'least'; a balance needs a number")
    slack, ideals = read_tolerance(balance.tolerance), for_each(lambda share: share * measure.total, shares)
    ranges = for_each(partial(within, slack=slack), ideals)
    return _within([Goal(ideal, pair[1], *pair, *pair) for ideal, pair in zip(ideals, ranges)], *bounds)


def _theorem_bounds(problem: Problem, targets: Sequence[int]) -> list[int]:
    """The paper's bound on each load. As there, w_max is taken over the vertices that are no roots."""
    others = problem.weights if problem.roots is None else np.delete(problem.weights, problem.roots)
    excess = max(0, int(others.max(initial=0)) - int(problem.unit == 1 and bool(others.all())))
    own = [0] * len(targets) if problem.roots is None else problem.weights[problem.roots]
    return [max(target, int(weight)) + excess for target, weight in zip(targets, own)]


def _check_amounts(request: Request, kind: str, scaled: Sequence[Fraction], total: int, exact: bool) -> None:
    problem, show = request.problem, request.amount
    whole = [amount.denominator == 1 for amount in scaled]
    if problem.unit_weights and kind == "sizes" and exact and not all(whole):
        broken = listing(shown(amount) for amount in scaled if amount.denominator > 1)
        raise InputError(f"sizes count vertices and cannot be {broken}; for proportions give shares")
    given = sum(map(math.floor, scaled)) if problem.unit_weights and kind == "capacities" else sum(scaled)
    # Sizes that were worked out in floats, such as a third of the total, may be off in the last digits.
    noise = Fraction(0 if problem.unit == 1 and all(whole) else 1, 10**9)
    if given < total * (1 - noise) or (kind == "sizes" and given > total * (1 + noise)):
        what = f"{total} vertices" if problem.unit_weights else f"a total weight of {show(total)}"
        rest = (
            ""
            if request.kept is None
            else " that is not left out"
            if request.left_out
            else " without its islands"
        )
        raise InputError(f"the {kind} add up to {show(given)}, but the graph has {what}{rest}")
    lightest = int(problem.weights.min())
    for part, amount in enumerate(scaled):
        least = lightest if problem.roots is None else int(problem.weights[problem.roots[part]])
        if exact and amount < least * (1 - noise):
            owner = (
                "any vertex"
                if problem.roots is None
                else f"its root {brief(request.name(problem.roots[part]))}"
            )
            raise InputError(
                f"{kind}[{part}] is {show(amount)}, less than the weight {show(least)} of {owner}; "
                f"{kind} include the root"
            )
