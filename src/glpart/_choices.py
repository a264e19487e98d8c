"""The public functions that make several plans, and that set plans side by side."""

from __future__ import annotations

import inspect
import math
import numbers
from collections.abc import Callable
from fractions import Fraction
from typing import Any, Literal

from glpart._api import calling, partition
from glpart._core.errors import InputError, brief, warning_once
from glpart._core.partition import Partition
from glpart._core.values.amounts import read_proportion
from glpart._request.options import DECIDING


def alternatives(
    graph: Any,
    k: int | Literal["most", "fewest"] | None = None,
    *,
    count: int = 3,
    differ: float | str = "10%",
    executor: Any = None,
    **arguments: Any,
) -> tuple[Partition, ...]:
    """Several valid plans that really differ, the best first. The other arguments are those of `partition`.

    Each plan is made as good as it can be while it keeps its distance from the others. So they are no random
    sample of all valid plans, and say nothing of what is typical. For that, see GerryChain or redist.

    >>> import networkx as nx
    >>> plans = alternatives(nx.grid_2d_graph(4, 4), 2, count=2, differ="50%")
    >>> [plan.cut for plan in plans]
    [4, 4]

    Args:
        count: How many plans. If fewer are found, a warning says why.
        differ: The least share of the weight that changes its part between any two plans, however their parts
            are matched: a fraction or a percentage. With 0, any two different plans will do.
        executor: A `concurrent.futures.Executor` or a Dask client to make the plans on. It does not change
            them.

    `effort` is for each plan, and `time_limit` for all together.
    """
    from glpart._solvers.alternatives.executors import check_executor
    from glpart._solvers.alternatives.series import Series

    given = _bound(partition, "alternatives", graph, k, **arguments)
    if isinstance(count, bool) or not isinstance(count, numbers.Integral) or count < 1:
        raise InputError(f"count (--alternatives) must be a whole number from 1 up, not {brief(count)}")
    share = _read_differ(differ)
    check_executor(executor)
    with warning_once(), calling(given) as (call, clock):
        if call.method not in DECIDING:
            able = " or ".join(map(repr, DECIDING))
            raise InputError(f"alternatives need the method {able}, not {brief(call.method)}")
        if call.effort == math.inf and clock.deadline is None:
            raise InputError("with an infinite effort, alternatives need a time_limit to share out")
        return Series(call, clock, int(count), share, executor).plans()


def _read_differ(differ: Any) -> Fraction:
    if (share := read_proportion(differ, "differ")) > 1:
        hint = f"; for a percentage write {differ}%" * (not isinstance(differ, str) and share <= 100)
        raise InputError(f"differ is a share of the weight, so it cannot be {brief(differ)}{hint}")
    return share


def _bound(function: Callable[..., Any], caller: str, /, *values: Any, **named: Any) -> dict[str, Any]:
    """All the arguments that the function would get from these."""
    try:
        bound = inspect.signature(function).bind(*values, **named)
    except TypeError as error:
        raise TypeError(f"{caller}() {error}") from None
    bound.apply_defaults()
    return bound.arguments
