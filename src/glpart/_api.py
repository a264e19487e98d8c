"""The public functions."""

from __future__ import annotations

import contextlib
import numbers
import os
from collections.abc import Callable, Hashable, Iterable, Mapping
from dataclasses import replace
from typing import TYPE_CHECKING, Any, Literal, TypeAlias, get_args

import numpy as np

from glpart._analysis import Analysis
from glpart._core.amounts import read_amount
from glpart._core.errors import InputError, brief, listing
from glpart._core.graph import Graph
from glpart._core.partition import Partition
from glpart._core.request import Request
from glpart._io.graphs.detect import read_graph
from glpart._io.objects import convert
from glpart._native.arrays import Array
from glpart._native.clock import Clock
from glpart._progress import progress_bar
from glpart._request.plans import read_labels
from glpart._request.reading import Options, make_request
from glpart._request.verification import Verification, verify_labels
from glpart._solvers.auto import Run

if TYPE_CHECKING:
    from glpart.reference import Step

Method: TypeAlias = Literal["auto", "guaranteed", "dag", "search", "exact", "cascade", "reference"]
Amounts: TypeAlias = Iterable[Any] | None
PerVertex: TypeAlias = Iterable[Any] | Mapping[Any, Any]


def as_graph(graph: Any) -> Graph:
    return read_graph(graph) if isinstance(graph, str | os.PathLike) else convert(graph)


def partition(
    graph: Any,
    k: int | None = None,
    *,
    roots: Iterable[Hashable] | None = None,
    sizes: Amounts = None,
    shares: Amounts = None,
    capacities: Amounts = None,
    weights: PerVertex | str | None = None,
    tolerance: float | None = None,
    edge_weights: str | bool | None = None,
    skip_islands: bool = False,
    start: PerVertex | Partition | None = None,
    method: Method = "auto",
    seed: int = 0,
    time_limit: float | None = None,
    progress: bool | Callable[[str, float], object] | None = False,
    trace: Callable[[Step], object] | None = None,
) -> Partition:
    """Split a graph into connected parts. The result is verified before it is returned.

    >>> import networkx as nx
    >>> partition(nx.path_graph("abcde"), roots=["a", "e"], sizes=[2, 3]).assignment
    {'a': 0, 'b': 0, 'c': 1, 'd': 1, 'e': 1}

    Args:
        graph: A NetworkX, igraph or rustworkx graph, a SciPy sparse matrix, a `Graph` or a path.
        k: The number of parts, if nothing else says it.
        roots: One vertex for each part, which all of the part must reach inside it.
        sizes: What each part should weigh, root included. They add up to the total.
        shares: The same as proportions. Equal, if no targets are given.
        capacities: Upper bounds in place of targets.
        weights: A number for each vertex: a sequence, a mapping or an attribute's name.
        tolerance: The fraction of its target by which a part may be off, on either side.
        edge_weights: An attribute's name, or True for the matrix's or file's values, for the cut.
        skip_islands: Leave stray components unassigned, and list them in `unassigned`.
        start: Parts to repair, changing few vertices.
        method: How to solve. `auto` tries the others in turn.
        seed: Without a time limit, equal input and seed give equal output.
        time_limit: Seconds after which to stop. A search without a result goes on until then.
        progress: True for a bar on a terminal, or a function of a stage's name and its fraction done.
        trace: With `method="reference"`, a function that is told each of the paper's steps.

    Raises:
        InputError: The request is malformed.
        InfeasibleError: It is proved that no partition exists.
        ConditionError: The method's hypothesis fails; a partition may exist.
        NotFoundError: Effort or time ran out; a partition may exist.
    """
    if not isinstance(method, str) or method not in get_args(Method):
        raise InputError(f"there is no method {brief(method)}; choose from {listing(get_args(Method))}")
    if start is not None and method not in ("auto", "search"):
        raise InputError(f"start needs the method 'auto' or 'search', not {brief(method)}")
    if trace is not None and method != "reference":
        raise InputError(f"trace needs the method 'reference', not {brief(method)}")
    seed = 0 if seed is None else seed
    if not isinstance(seed, numbers.Integral) or seed < 0:
        raise InputError(f"seed must be a whole number from 0 up, not {brief(seed)}")
    unlimited = time_limit is None or time_limit == float("inf")
    seconds = None if unlimited else float(min(read_amount(time_limit, "time_limit"), 10**9))
    with contextlib.ExitStack() as stack:
        if not callable(progress):
            progress = stack.enter_context(progress_bar()) if progress else None
        clock = Clock(seconds, progress)
        graph = as_graph(graph)
        options = Options(k, roots, sizes, shares, capacities, weights, tolerance, edge_weights, skip_islands)
        labels = None if start is None else read_labels(graph, start, "start")
        counted = _counting_parts(options, labels, graph)
        request = make_request(graph, counted)
        if labels is not None:
            labels = _checked_start(labels, request, k_was_counted=counted is not options)
        return Run(request, int(seed), clock, labels, trace).solve(method)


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
    if roots is None and graph._details.roots is None:
        raise InputError("analyze needs roots: the conditions are about paths to them")
    options = Options(None, roots, sizes, shares, capacities, weights, skip_islands=skip_islands)
    return Analysis(make_request(graph, options))


def verify(
    graph: Any,
    labels: PerVertex | Partition,
    k: int | None = None,
    *,
    roots: Iterable[Hashable] | None = None,
    sizes: Amounts = None,
    shares: Amounts = None,
    capacities: Amounts = None,
    weights: PerVertex | str | None = None,
    tolerance: float | None = None,
    edge_weights: str | bool | None = None,
    skip_islands: bool = False,
) -> Verification:
    """Check anyone's partition against a request, in linear time. Arguments are as for `partition`.

    `labels` gives each vertex's part, counted from 0: a sequence, a mapping or a `Partition`.

    >>> import networkx as nx
    >>> verify(nx.path_graph(4), [0, 1, 1, 0]).faults
    ('part 0 is not connected: 3 cannot reach 0 inside it',)
    """
    graph = as_graph(graph)
    parts = read_labels(graph, labels, "labels")
    options = Options(k, roots, sizes, shares, capacities, weights, tolerance, edge_weights, skip_islands)
    return verify_labels(make_request(graph, _counting_parts(options, parts, graph)), parts)


def _checked_start(labels: Array, request: Request, k_was_counted: bool) -> Array:
    k = request.problem.k
    if labels.max() >= k:
        raise InputError(f"start has a part {labels.max()}, but the parts are 0..{k - 1}")
    unused = np.flatnonzero(np.bincount(labels + 1, minlength=k + 1)[1:] == 0)
    if k_was_counted and len(unused):
        raise InputError(f"start has no part {unused[0]}; number the parts from 0 without gaps, or give k")
    return labels if request.kept is None else labels[request.kept]


def _counting_parts(options: Options, labels: Array | None, graph: Graph) -> Options:
    """Let the labels say how many parts there are, if nothing else does."""
    said = options.k, options.roots, options.sizes, options.shares, options.capacities, graph._details.roots
    if labels is None or any(value is not None for value in said):
        return options
    return replace(options, k=min(len(labels), 1 + int(labels.max(initial=0))))
