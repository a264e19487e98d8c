"""The public functions that make several plans, set plans side by side, and describe them."""

from __future__ import annotations

import inspect
import itertools
import math
import numbers
from collections.abc import Callable, Iterable, Mapping
from fractions import Fraction
from typing import Any, Literal

from glpart._api import as_graph, calling, partition, verify, with_sites
from glpart._comparison import Comparison
from glpart._core.errors import InputError, brief, listing, warning_once
from glpart._core.partition import Partition
from glpart._core.values.amounts import read_proportion
from glpart._description import Description, descriptions_of
from glpart._request.options import DECIDING, Options
from glpart._request.values import as_list
from glpart._words.comparison import compared, with_sums
from glpart._words.exhibit import Exhibit
from glpart._words.portfolio import PLAN, Portfolio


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


def compare(
    graph: Any,
    plans: Mapping[Any, Any] | Iterable[Any],
    k: int | Literal["most", "fewest"] | None = None,
    *,
    sums: Mapping[str, Any] | Iterable[str] | str = (),
    **arguments: Any,
) -> Comparison:
    """Set plans side by side, each checked against the same request.

    The other arguments are those of `verify`. Plans with faults or with another number of parts are compared
    too.

    >>> import networkx as nx
    >>> both = compare(nx.path_graph(4), {"old": [0, 1, 1, 1], "new": [1, 1, 0, 0]})
    >>> [(row["plan"], row["valid"]) for row in both.scores], both.differences["old"]["new"]
    ([('old', False), ('new', True)], 0.25)

    Args:
        plans: Plans as `verify` takes them, by their names. In a list, an attribute goes by its own name, and
            the others are plan1, plan2 and so on.
        sums: Vertex attributes to add up for each part; or a mapping from names to a number for each vertex.
    """
    options, network = Options.among(_bound(verify, "compare", graph, None, k, **arguments)), as_graph(graph)
    added = _read_sums(sums)
    with warning_once():
        return Comparison(compared(network, _by_name(plans), added, with_sites(network, options)))


def describe(
    graph: Any, result: Partition, *, sums: Mapping[str, Any] | Iterable[str] | str = ()
) -> Description:
    """A result as another program would show it: a summary, a table of parts, colours and outlines.

    `sums` is as for `compare`, which also describes any other plan.

    >>> import networkx as nx
    >>> line = nx.path_graph(4)
    >>> describe(line, partition(line, 2)).summary
    ('2 connected parts of 2 vertices each',)
    """
    network = as_graph(graph)
    if not isinstance(result, Partition) or result._outline is None:
        raise InputError(
            f"describe takes a result of glpart's, not {brief(result)}; for any plan, use compare"
        )
    if result._vertices is not network.vertices and list(result._vertices) != list(network.vertices):
        raise InputError("the result is not one of this graph, since their vertices differ")
    return descriptions_of(Portfolio(with_sums(network, [Exhibit(network, result)], _read_sums(sums))))[0]


def _read_sums(sums: Any) -> dict[str, Any]:
    if isinstance(sums, Mapping):
        return {str(name): own for name, own in sums.items()}
    names = [sums] if isinstance(sums, str) else [] if sums is None else as_list(sums, "sums")
    if not all(isinstance(name, str) for name in names):
        raise InputError("sums must be the names of attributes, or a mapping from names to values")
    return dict(zip(names, names))


def _by_name(plans: Any) -> dict[str, Any]:
    if hasattr(plans, "items"):
        pairs = [(str(name), plan) for name, plan in plans.items()]
    else:
        listed = as_list(plans, "plans")
        numbers = (f"{PLAN}{number}" for number in itertools.count(1))
        pairs = [(plan if isinstance(plan, str) else next(numbers), plan) for plan in listed]
    if not pairs:
        raise InputError("there are no plans to compare")
    if len(named := dict(pairs)) < len(pairs) or "" in named:
        raise InputError(
            f"each plan needs a name of its own, but they are {listing(name for name, _ in pairs)}"
        )
    return named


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
