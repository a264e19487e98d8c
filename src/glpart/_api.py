"""The public functions."""

from __future__ import annotations

import contextlib
import math
import numbers
import os
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping
from typing import TYPE_CHECKING, Any, Literal, TypeAlias, get_args

from glpart._analysis import Analysis
from glpart._core.errors import InputError, brief, listing
from glpart._core.graphs.network import Network
from glpart._core.partition import Partition
from glpart._core.values.amounts import read_amount
from glpart._io.objects import convert
from glpart._io.reading import read_graph
from glpart._native.clock import Clock
from glpart._native.listener import Listener, listening
from glpart._progress import progress_bar
from glpart._request.doubts import warn_of_doubts
from glpart._request.options import SEARCHING, Balance, Levels, Options, Ratio
from glpart._request.reading import make_request
from glpart._request.verification import Verification
from glpart._solvers.call import Call, before_the_search

if TYPE_CHECKING:
    from glpart._request.names.checking import Checked
    from glpart.reference import Step

Method: TypeAlias = Literal["auto", "guaranteed", "dag", "search", "exact", "cascade", "reference"]
_Name: TypeAlias = Literal["cut", "travel", "inertia", "change", "alike", "polsby_popper"]
Objective: TypeAlias = _Name | Mapping[_Name, float] | Mapping[str, float]
Amounts: TypeAlias = Iterable[Any] | None
PerVertex: TypeAlias = Iterable[Any] | Mapping[Any, Any]


class _Default(str):
    """A value that the caller left out, which can be told from the same value typed."""


_UNNAMED: Any = _Default("cut")


def as_graph(graph: Any) -> Network:
    return convert(read_graph(graph) if isinstance(graph, str | os.PathLike) else graph)


def partition(
    graph: Any,
    k: int | Literal["most", "fewest"] | None = None,
    *,
    roots: Iterable[Hashable] | None = None,
    sites: Any = None,
    sizes: Amounts = None,
    shares: Amounts = None,
    capacities: Amounts = None,
    weights: PerVertex | str | None = None,
    tolerance: float | str | None = None,
    minimum: float | Amounts = None,
    maximum: float | Amounts = None,
    balances: Iterable[Balance] | None = None,
    objective: Objective = _UNNAMED,
    edge_weights: str | bool | None = None,
    features: Any = None,
    lengths: str | None = None,
    positions: Any = None,
    skip_islands: bool = False,
    attach_islands: bool = False,
    together: PerVertex | str | None = None,
    within: PerVertex | str | None = None,
    fixed: PerVertex | str | None = None,
    fewest_splits: PerVertex | str | Levels | None = None,
    max_splits: int | Iterable[int | None] | None = None,
    apart: PerVertex | str | None = None,
    ratios: Iterable[Ratio] | None = None,
    max_distance: float | str | None = None,
    start: PerVertex | Partition | str | None = None,
    drop: Iterable[Hashable] | Hashable | None = None,
    max_change: float | str | None = None,
    number_from: int | None = None,
    method: Method = "auto",
    effort: float = 1,
    seed: int = 0,
    time_limit: float | None = None,
    progress: bool | Callable[[str, float], object] | None = False,
    stop: Callable[[], object] | None = None,
    trace: Callable[[Step], object] | None = None,
) -> Partition:
    """Split a graph into connected parts. The result is verified before it is returned.

    >>> import networkx as nx
    >>> partition(nx.path_graph("abcde"), roots=["a", "e"], sizes=[2, 3]).assignment
    {'a': 0, 'b': 0, 'c': 1, 'd': 1, 'e': 1}

    Args:
        graph: A path, a `Graph`, another library's graph, a sparse matrix, a GeoDataFrame or a 2-D array.
        k: The number of parts, if nothing else says it; or "most" with a minimum, or "fewest" with a maximum
            or a max_distance.
        roots: One vertex for each part, which all of the part must reach inside it.
        sites: A table or a layer with a row for each part: its name, its place or vertex, and if wanted its
            capacity. It gives the roots, the names and the maximum. `Sites` names other headings.
        sizes: What each part should weigh, root included. They add up to the total.
        shares: The same as proportions. Equal, if no targets are given.
        capacities: Upper bounds in place of targets.
        weights: A number for each vertex: a sequence, a mapping or an attribute's name. An "area",
            "length" or "volume" is measured if no attribute gives it, and a "measured_area" always.
        tolerance: The fraction of its target by which a part may be off, on either side; or "least".
        minimum: A hard lower bound on a part's load: one number for all parts, or one for each.
        maximum: A hard upper bound. Bounds alone are the whole requirement.
        balances: Further weights to balance, each a `Balance`.
        objective: What to make small: the "cut", the "travel" or "inertia" to the roots, the "change",
            the variance inside the parts, "alike", or the inverse of their "polsby_popper" score. A mapping
            of names to weights mixes them.
        edge_weights: An attribute's name, or True for the matrix's or file's values, for the cut.
        features: What the parts are to be "alike" in: attribute names, or a table with a row for each vertex.
        lengths: The edge attribute that travel and max_distance are measured by, or "distance" for the
            line between an edge's ends.
        positions: A pair of coordinates for each vertex, or the names of two attributes.
        attach_islands: Join the components by the shortest bridges, and list those in `bridges`.
        skip_islands: Leave stray components unassigned, and list them in `unassigned`.
        together: A value for each vertex, or for some. Those with the same value are in one part.
        within: The same. No part holds two different values.
        fixed: The part that a vertex must be in, by its root, its place or its name.
        fewest_splits: Groups, such as counties, to keep whole where that can be done; or several `Levels`.
        max_splits: The most splits of those groups, or a number or None for each level. Below that, the
            objective comes first.
        apart: A value for some vertices. Those with the same value are in different parts.
        ratios: Bounds on a group's share of each part, or of some parts, each a `Ratio`.
        max_distance: How far a vertex may be from its part's root: a number, or text such as "2km".
        start: A plan to repair, keeping its names, given as in `verify`. Alone, it moves as little as it can.
        drop: The parts of `start` that go. k follows from it.
        max_change: The most weight that may leave its part of `start`: an amount or a percentage.
        number_from: The first part's number in `part_names`, if that is not to be 0.
        method: How to solve. `auto` tries the others in turn.
        effort: The work for a better count or objective, in multiples of the default. `inf` uses all time.
        seed: Without a time limit, equal input and seed give equal output.
        time_limit: Seconds after which to stop. A search without a result goes on until then.
        progress: True for a bar on a terminal, or a function of a stage's name and its fraction done.
        stop: A function that is asked several times a second. Once it says yes, the call ends as at a time
            limit.
        trace: With `method="reference"`, a function that is told each of the paper's steps.

    Raises:
        InputError: The request is malformed.
        InfeasibleError: It is proved that no partition exists.
        ConditionError: The method's hypothesis fails; a partition may exist.
        NotFoundError: Effort or time ran out; a partition may exist.
    """
    with calling(dict(locals())) as (call, clock):
        request, result = call.solved(clock)
    warn_of_doubts(request, call.options, result.labels, result.loads)
    return result


@contextlib.contextmanager
def calling(arguments: Mapping[str, Any]) -> Iterator[tuple[Call, Clock]]:
    """All the arguments of `partition`, checked, and the clock that runs for as long as the call does."""
    options = Options.among(arguments)
    method, effort, trace, stop = (arguments[name] for name in ("method", "effort", "trace", "stop"))
    _check_method(method, options, effort=effort, trace=trace)
    seed, number_from = (_whole(arguments[name], name) for name in ("seed", "number_from"))
    unlimited = (time_limit := arguments["time_limit"]) is None or time_limit == float("inf")
    seconds = None if unlimited else float(min(read_amount(time_limit, "time_limit"), 10**9))
    work = math.inf if effort == math.inf else float(min(read_amount(effort, "effort"), 10**18))
    if not work or (work == math.inf and seconds is None and stop is None):
        raise InputError(
            "effort must be above 0, and an infinite one needs a time_limit to use up, or a stop"
        )
    if stop is not None and not callable(stop):
        raise InputError(f"stop must be a function that says whether to stop, not {brief(stop)}")
    with contextlib.ExitStack() as stack:
        if not callable(progress := arguments["progress"]):
            progress = stack.enter_context(progress_bar()) if progress else None
        listener = None if progress is None and stop is None else Listener(progress, stop)
        stack.enter_context(listening(listener))
        clock = Clock(seconds, listener)
        with before_the_search(clock):
            clock.report("reading", 0)
            graph = as_graph(arguments["graph"])
        options = with_sites(graph, options)
        _check_method(method, options, effort=effort, trace=trace)
        call = Call(
            graph=graph,
            options=options,
            method=method,
            effort=work,
            seed=seed or 0,
            number_from=number_from,
            names_objective=arguments["objective"] is not _UNNAMED,
            trace=trace,
        )
        yield call, clock


def _whole(value: Any, name: str) -> int | None:
    if value is not None and (not isinstance(value, numbers.Integral) or int(value) < 0):
        raise InputError(f"{name} must be a whole number from 0 up, not {brief(value)}")
    return None if value is None else int(value)


def with_sites(graph: Network, options: Options) -> Options:
    if options.sites is None:
        return options
    from glpart._io.sites import reading

    return reading.with_sites(graph, options)


def analyze(
    graph: Any,
    *,
    roots: Iterable[Hashable] | None = None,
    sizes: Amounts = None,
    shares: Amounts = None,
    capacities: Amounts = None,
    weights: PerVertex | str | None = None,
    skip_islands: bool = False,
) -> Analysis:
    """Which of the paper's conditions hold for a request, and why. Arguments are as for `partition`.

    >>> import networkx as nx
    >>> analyze(nx.cycle_graph(6), roots=[0, 3]).k_connected
    True
    """
    graph = as_graph(graph)
    if roots is None and graph.details.roots is None:
        raise InputError("analyze needs roots: the conditions are about paths to them")
    return Analysis(make_request(graph, Options.among(locals()), Clock()))


def verify(
    graph: Any,
    labels: PerVertex | Partition | str,
    k: int | Literal["most", "fewest"] | None = None,
    *,
    roots: Iterable[Hashable] | None = None,
    sites: Any = None,
    sizes: Amounts = None,
    shares: Amounts = None,
    capacities: Amounts = None,
    weights: PerVertex | str | None = None,
    tolerance: float | str | None = None,
    minimum: float | Amounts = None,
    maximum: float | Amounts = None,
    balances: Iterable[Balance] | None = None,
    objective: Objective = "cut",
    edge_weights: str | bool | None = None,
    features: Any = None,
    lengths: str | None = None,
    positions: Any = None,
    skip_islands: bool = False,
    attach_islands: bool = False,
    together: PerVertex | str | None = None,
    within: PerVertex | str | None = None,
    fixed: PerVertex | str | None = None,
    fewest_splits: PerVertex | str | Levels | None = None,
    max_splits: int | Iterable[int | None] | None = None,
    apart: PerVertex | str | None = None,
    ratios: Iterable[Ratio] | None = None,
    max_distance: float | str | None = None,
    start: PerVertex | Partition | str | None = None,
    drop: Iterable[Hashable] | Hashable | None = None,
    max_change: float | str | None = None,
) -> Verification:
    """Check anyone's partition against a request, in linear time. Arguments are as for `partition`.

    `labels` gives each vertex's part, by number or by name: a sequence, a mapping, an attribute's
    name or a `Partition`.

    >>> import networkx as nx
    >>> verify(nx.path_graph(4), [0, 1, 1, 0]).faults
    ('part 0 is not connected: 3 cannot reach 0 inside it',)
    """
    options = Options.among(locals())
    return check(as_graph(graph), labels, options).outcome


def check(graph: Network, labels: Any, options: Options) -> Checked:
    from glpart._request.names.checking import check_plan

    checked = check_plan(graph, labels, options := with_sites(graph, options))
    if checked.outcome.ok:
        warn_of_doubts(checked.request, options, checked.labels, checked.outcome.loads)
    return checked


def _check_method(method: str, options: Options, *, effort: object, trace: object) -> None:
    """No argument is ignored: a method that cannot honour one refuses it."""
    if not isinstance(method, str) or method not in get_args(Method):
        raise InputError(f"there is no method {brief(method)}; choose from {listing(get_args(Method))}")
    if trace is not None and method != "reference":
        raise InputError(f"trace needs the method 'reference', not {brief(method)}")
    for name, able in (options.needs() | ({} if effort == 1 else {"effort": SEARCHING})).items():
        if method not in able:
            raise InputError(f"{name} needs the method {' or '.join(map(repr, able))}, not {brief(method)}")
