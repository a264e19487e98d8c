"""From the user's arguments to a `Problem`. Every malformed request is refused here."""

from __future__ import annotations

import numbers
from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from functools import lru_cache, partial
from typing import Any

from glpart._core.errors import InputError, brief, counted, listing, warn
from glpart._core.graphs.network import Network
from glpart._core.problems.problem import Measure, Problem
from glpart._core.problems.request import Request
from glpart._core.values.amounts import is_percentage, parse_number, read_amount, read_proportion, shown
from glpart._core.values.headings import is_row_id
from glpart._native import adjacency
from glpart._native.arrays import Array, int32
from glpart._native.clock import Clock
from glpart._request.basis import basis_of
from glpart._request.bounds import read_count
from glpart._request.geometry import with_geometry
from glpart._request.goals import with_goals
from glpart._request.islands import mainland, with_data
from glpart._request.objective import check_objective, with_objective
from glpart._request.options import Balance, Options
from glpart._request.rules import Places, with_rules
from glpart._request.units import cost_units, unit_of_weight
from glpart._request.values import as_list, is_list, read_weights


def make_request(graph: Network, options: Options, clock: Clock, places: Places | None = None) -> Request:
    """The labels of a plan to be verified settle what the request leaves open."""
    places = places or Places()
    checked = places.checked
    if len(graph) == 0:
        raise InputError("the graph is empty: it has 0 vertices")
    options = _with_defaults(graph, options)
    roots = None if options.roots is None else read_roots(graph, options.roots)
    kind, amounts = _read_targets(options)
    if options.count and (roots is not None or amounts):
        raise InputError(f"k = {options.count!r} finds the number of parts, which roots and {kind} would fix")
    k = None if options.count else _read_k(options, roots, kind, amounts, graph)
    weights, unit = read_weights(graph, options.weights)
    symmetric = not graph.directed or adjacency.is_symmetric(graph.arcs)
    arc_weights = _read_edge_weights(graph, options.edge_weights)
    problem = Problem(graph.arcs, symmetric, weights, [], roots, arc_weights, unit, directed=graph.directed)
    balances, kept = _read_balances(graph, options.balances), None
    present, left_out = with_data(graph, options, roots)
    if present is not None:
        problem, balances, kept = problem.restrict(present), _restricted(balances, present), present
    some_skipped = checked is not None and (checked if kept is None else checked[kept]).min() < 0
    if (
        options.skip_islands
        and (stays := mainland(problem, options, balances, k, amounts, some_skipped=some_skipped)) is not None
    ):
        problem, balances = problem.restrict(stays), _restricted(balances, stays)
        kept, left_out = stays if kept is None else kept[stays], left_out and f"{left_out} or on islands"
    if kept is not None and k is not None and k > len(kept):
        rest = f"those {left_out}" if left_out else "the islands"
        raise InputError(f"k = {k} is more than the {len(kept)} vertices left without {rest}")
    names = tuple(
        "" if own is None else own if isinstance(own, str) else f"balance{index}" if index else "weight"
        for index, own in enumerate([options.weights, *(balance.weights for balance, _ in balances)])
    )
    base = Request(graph, problem, (), kept, skips_islands=options.skip_islands, weight_names=names)
    check_objective(options)
    has_sites = options.sites is not None
    base = replace(
        base,
        left_out=left_out,
        basis=basis_of(graph, options),
        weight_units={name: unit_of_weight(graph, name) for name in options.amounts},
        cost_units=cost_units(graph, options),
        grouped_by=tuple(own if isinstance(own, str) else "" for own in options.groupings),
        has_sites=has_sites,
        drops_are_stated=has_sites or options.drop is not None,
    )
    base, lengths = with_geometry(with_rules(base, options, places), options, clock, checked)
    base = with_objective(base, options, lengths)
    if options.has_demands:
        from glpart._request.demands import with_demands

        base = with_demands(base, options, k if checked is None else None)
    request_for = lru_cache(2)(partial(with_goals, base, options, balances, kind, amounts))
    if k is not None:
        return request_for(k)
    count = read_count(
        base.problem.within_zones(),
        str(options.count),
        [(options, problem.measures[0]), *balances],
        request_for,
    )
    if checked is not None:
        return request_for(max(1, int(checked.max()) + 1))
    return replace(request_for(count.candidates[0] if count.candidates else 1), count=count)


def _restricted(balances: list[tuple[Balance, Measure]], vertices: Array) -> list[tuple[Balance, Measure]]:
    return [(balance, replace(own, weights=own.weights[vertices])) for balance, own in balances]


def _read_balances(graph: Network, balances: Any) -> list[tuple[Balance, Measure]]:
    read = []
    listed = (
        [balances]
        if isinstance(balances, Balance)
        else []
        if balances is None
        else as_list(balances, "balances")
    )
    for index, balance in enumerate(listed):
        if not isinstance(balance, Balance):
            raise InputError(f"balances[{index}] must be a glpart.Balance, not {brief(balance)}")
        if all(value is None for value in (balance.tolerance, balance.minimum, balance.maximum)):
            raise InputError(f"balances[{index}] needs a tolerance, a minimum or a maximum")
        weights, unit = read_weights(graph, balance.weights, f"balances[{index}]")
        name = (
            "the vertices"
            if balance.weights is None
            else brief(balance.weights)
            if isinstance(balance.weights, str)
            else f"balances[{index}]"
        )
        read.append((balance, Measure(weights, [], unit, name)))
    return read


def stated_parts(graph: Network, options: Options) -> tuple[int | None, Array | None]:
    """The number of parts and the roots, as far as the arguments or the graph's file give them."""
    options = _with_defaults(graph, options)
    roots = None if options.roots is None else read_roots(graph, options.roots)
    kind, amounts = _read_targets(options)
    if (options.k is None or options.count) and roots is None and not amounts and not _bound_lists(options):
        return None, None
    return _read_k(options, roots, kind, amounts, graph), roots


def _with_defaults(graph: Network, options: Options) -> Options:
    """Fill in the roots and sizes of a file that states its own request."""
    stated = graph.details
    if stated.roots is None or options.roots is not None or options.k not in (None, len(stated.roots)):
        return options
    if not _read_targets(options)[1] and options.weights is None and not options.bounded:
        return replace(options, roots=stated.roots, sizes=stated.sizes)
    return replace(options, roots=stated.roots)


def read_roots(graph: Network, roots: Any) -> Array:
    seen: dict[int, None] = {}
    for root in as_list(roots, "roots"):
        v = graph.number(root, "root")
        if v in seen:
            raise InputError(f"root {brief(root)} is given twice")
        if graph.read_from_text and graph.aliases.get(str(root), v) != v:
            warn(f"root {brief(root)} is taken as a vertex's id, though another vertex has that `name`")
        seen[v] = None
    return int32(list(seen))


def _read_targets(options: Options) -> tuple[str, list[Fraction]]:
    given = [kind for kind in ("sizes", "shares", "capacities") if getattr(options, kind) is not None]
    if len(given) > 1:
        raise InputError(f"give only one of {' and '.join(given)}")
    if not given:
        return "shares", []
    kind = given[0]
    values = as_list(getattr(options, kind), kind)
    if not values:
        raise InputError(f"{kind} is empty")
    if kind != "shares":
        return kind, [Fraction(read_amount(value, f"{kind}[{part}]")) for part, value in enumerate(values)]
    shares = [read_proportion(value, f"shares[{part}]") for part, value in enumerate(values)]
    if 0 in shares:
        raise InputError(f"shares[{shares.index(Fraction(0))}] is 0, but no part can be empty")
    if all(map(is_percentage, values)) and abs(sum(shares, Fraction(-1))) > Fraction(1, 50):
        warn(f"the shares add up to {shown(100 * sum(shares))}%, not 100%, and are used as proportions")
    return kind, shares


def _bound_lists(options: Options) -> dict[str, int]:
    """The bounds that are given for each part, as a message counts them."""
    bounds = {"minima": options.minimum, "maxima": options.maximum}
    return {f"{len(values)} {name}": len(values) for name, values in bounds.items() if is_list(values)}


def _read_k(
    options: Options, roots: Array | None, kind: str, amounts: Sequence[Fraction], graph: Network
) -> int:
    k = options.k
    if k is not None and (isinstance(k, bool) or not isinstance(k, numbers.Integral)):
        raise InputError(f"k must be a whole number, 'most' or 'fewest', not {brief(k)}")
    counts = {} if k is None else {f"k = {brief(k)}": int(k)}
    if roots is not None:
        counts[f"{len(roots)} {'roots' if options.sites is None else 'sites'}"] = len(roots)
    if amounts:
        counts[f"{len(amounts)} {kind}"] = len(amounts)
    counts |= _bound_lists(options)
    if not counts:
        advice = "; or k='most' with a minimum, or k='fewest' with a maximum" if options.bounded else ""
        advice = advice or "; or k='fewest'" * (options.max_distance is not None)
        raise InputError(
            "the number of parts is unknown: give k, roots, sizes, shares or capacities" + advice
        )
    if len(set(counts.values())) > 1:
        raise InputError(f"the number of parts is unclear: {' but '.join(counts)}")
    parts = next(iter(counts.values()))
    n = len(graph)
    if not 1 <= parts <= n:
        advice = f"; {graph.kind.for_more}" if parts > n and graph.kind.for_more else ""
        raise InputError(
            f"k = {brief(parts)}, but it must be from 1 to the graph's {counted(n, 'vertex')}{advice}"
        )
    return parts


def _read_edge_weights(graph: Network, edge_weights: Any) -> Array | None:
    if edge_weights is None or edge_weights is False:
        return None
    if edge_weights is not True and not isinstance(edge_weights, str):
        raise InputError(f"edge_weights must be an attribute name or True, not {brief(edge_weights)}")
    if not graph.edge_count:
        return None
    return graph.arc_values(_own_edge_values(graph) if edge_weights is True else edge_weights)


def _own_edge_values(graph: Network) -> str:
    """The attribute `weight`, or else the only one that holds numbers."""
    columns = {name: values for name, values in graph.details.edge_data.items() if not is_row_id(name)}
    if not columns:
        raise InputError("edge_weights was asked for, but the graph has no edge weights")
    if "weight" in (str(name).lower() for name in columns):
        return "weight"
    firsts = {name: next(iter(values), None) for name, values in columns.items()}
    numeric = [name for name, value in firsts.items() if parse_number(str(value)) is not None]
    if len(candidates := numeric or list(columns)) != 1:
        raise InputError(
            f"edge_weights must name the edge attribute to use; the graph has: {listing(columns, 20)}"
        )
    return candidates[0]
