"""From sizes, shares, capacities and tolerances to a range of loads for each part."""

import math
import sys
from collections.abc import Sequence
from fractions import Fraction
from typing import Any

import numpy as np

from glpart._core.amounts import as_typed, is_percentage, shown
from glpart._core.errors import InputError, brief, listing, warn
from glpart._core.problem import Goal, Problem, apportion
from glpart._core.request import Request


def make_goals(request: Request, kind: str, amounts: Sequence[Fraction], tolerance: Any) -> list[Goal]:
    problem = request.problem
    total = problem.total
    scaled = [amount * problem.unit for amount in amounts]
    if kind != "shares":
        _check_amounts(request, kind, scaled, total, exact=tolerance is None)
    whole = sum(scaled) or Fraction(1)
    ideals = [amount * total / whole for amount in scaled]
    capacities = apportion(ideals, total)
    if kind == "capacities":
        if tolerance is not None:
            raise InputError("a tolerance needs targets: give sizes or shares in place of capacities")
        capacities = [math.floor(amount) for amount in scaled]
        if sum(capacities) < total and not problem.unit_weights:
            capacities = apportion(ideals, total)
        near = [(0, capacity) for capacity in capacities]
    elif tolerance is None:
        near = [(math.floor(ideal), math.ceil(ideal)) for ideal in ideals]
    else:
        slack = read_tolerance(tolerance)
        near = [(max(0, math.ceil(ideal * (1 - slack))), math.floor(ideal * (1 + slack))) for ideal in ideals]
    if tolerance is not None or problem.unit_weights:
        bounds = [(max(low, int(problem.unit_weights)), high) for low, high in near]
        return [Goal(ideal, most, *pair, *pair) for ideal, most, pair in zip(ideals, capacities, bounds)]
    uppers = _theorem_bounds(problem, [high for _, high in near])
    return [
        Goal(ideal, most, 0, upper, *pair)
        for ideal, most, upper, pair in zip(ideals, capacities, uppers, near)
    ]


def read_tolerance(tolerance: Any) -> Fraction:
    slack = as_typed(tolerance, "tolerance")
    if slack > sys.float_info.max:
        raise InputError(f"tolerance is {brief(tolerance)}, which is too large to be meant")
    if slack >= 1 and not is_percentage(tolerance):
        typed = shown(slack)
        warn(
            f"a tolerance of {typed} means {shown(100 * slack)}%; if you meant {typed}%, write "
            f"{typed}% or {shown(slack / 100)}"
        )
    return slack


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
    # Decimal fractions are not exact as floats, so their sums may differ in the last digits.
    noise = Fraction(0 if problem.unit == 1 and all(whole) else 1, 10**9)
    if given < total * (1 - noise) or (kind == "sizes" and given > total * (1 + noise)):
        what = f"{total} vertices" if problem.unit_weights else f"a total weight of {show(total)}"
        rest = "" if request.kept is None else " without its islands"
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
