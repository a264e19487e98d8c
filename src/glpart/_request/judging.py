"""Anyone's plan as it is, with its faults, whatever number of parts the request has."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

from glpart._core.errors import InputError, counted
from glpart._core.graphs.network import Network
from glpart._core.partition import Partition
from glpart._request.names.checking import check_plan
from glpart._request.names.readings import NoSuchPartError
from glpart._request.options import Balance, Options
from glpart._request.plans import read_plan
from glpart._request.reading import stated_parts
from glpart._request.values import as_list, is_list
from glpart._request.verification import described


def judged(graph: Network, plan: Any, options: Options, what: str = "the plan") -> Partition:
    """A plan with another number of parts has that as a fault, and is held to what does not rest on it."""
    k, roots = stated_parts(graph, options)
    own = len(read_plan(graph, plan, what, () if roots is None else roots.tolist()).names)
    if not own:
        raise InputError(f"{what} gives no vertex a part")
    faults = []
    if k not in (None, own):
        faults.append(f"the plan has {counted(own, 'part')}, not the {k:,} asked for")
        options = _for_any_number(options, own)
    try:
        outcome, request, labels = check_plan(graph, plan, options)
    except NoSuchPartError as error:
        outcome, request, labels = check_plan(graph, plan, replace(options, fixed=None))
        faults.append(str(error))
    return described(request, labels, replace(outcome, faults=(*faults, *outcome.faults)))


def _for_any_number(options: Options, k: int) -> Options:
    """Without what is given for each part."""

    def for_all(bounded: Any) -> dict[str, Any]:
        return {
            name: None if is_list(own := getattr(bounded, name)) else own for name in ("minimum", "maximum")
        }

    given = options.balances
    balances = [given] if isinstance(given, Balance) else [] if given is None else as_list(given, "balances")
    balances = [replace(own, **for_all(own)) if isinstance(own, Balance) else own for own in balances]
    for at, own in enumerate(balances):
        if isinstance(own, Balance) and (own.tolerance, own.minimum, own.maximum) == (None, None, None):
            balances[at] = replace(own, minimum=0)
    bounds = for_all(options)
    has_sizes = any(own is not None for own in (options.sizes, options.shares, options.capacities))
    if options.tolerance is None and bounds["minimum"] is None and (has_sizes or options.bounded):
        bounds["minimum"] = 0
    unsaid: dict[str, Any] = dict.fromkeys(
        ["roots", "sites", "sizes", "shares", "capacities", "fixed", "drop"]
    )
    options = replace(options, k=k, balances=balances, **bounds, **unsaid)
    return (
        options if options.takes("positions") or options.attach_islands else replace(options, positions=None)
    )
