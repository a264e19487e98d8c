"""The request that `verify` and `compare` check plans against: a stored one, and the options over it."""

from collections.abc import Mapping
from dataclasses import fields
from typing import Annotated, Any

from glpart._cli.command import Option
from glpart._cli.inputs import Input
from glpart._cli.options import Aims, Quality, Targets
from glpart._cli.places import Places
from glpart._cli.report import say
from glpart._cli.rules import Rules
from glpart._core.graphs.network import Network
from glpart._core.partition import Rule
from glpart._request.options import Options

Start = Annotated[str | None, Option(help="The plan that change is measured from: a file, or an attribute.")]
_AMOUNTS = {"sizes", "shares", "capacities"}
_REQUEST = {field.name for field in fields(Options)}


def request_of(
    graph: Network,
    files: Input,
    groups: tuple[Targets, Quality, Aims, Rules, Places],
    start: str | None,
    stored: Mapping[str, Any] | None,
) -> dict[str, Any]:
    (targets, quality, aims, rules, places), stored = groups, stored or {}
    given = targets.arguments(graph, files) | quality.arguments(graph, files) | aims.arguments()
    given |= rules.arguments(graph, files)
    given |= places.arguments(graph, files, given.get("positions", stored.get("positions")))
    if start is not None:
        given["start"] = files.values(start, graph, "--start", quiet=False)
    kept = _REQUEST - _AMOUNTS if _AMOUNTS & given.keys() else _REQUEST
    request = {name: value for name, value in stored.items() if name in kept} | given
    _override_sites(request, given)
    # What measured the stored objective does not apply to another.
    for name in {"lengths", "features"} - given.keys() if "objective" in given else ():
        if not Options.among(request).takes(name):
            request.pop(name, None)
    if "weights" not in request:
        files.note_unused_weights(graph)
    return request


def note_equal_shares(graph: Network, request: Mapping[str, Any], rule: Rule, origin: str) -> None:
    """For a plan with faults, if nothing said what its loads may be."""
    if (
        (_AMOUNTS | {"tolerance", "minimum", "maximum"}) & request.keys()
        or rule.maxima
        or graph.details.sizes
    ):
        return
    measure = "" if "weights" in request else " of the vertices"
    say(
        f"note: {origin}the parts were held to equal shares{measure}. If that is not meant, "
        "give the options that the plan was made with, such as --weights, --tolerance or --sizes"
    )


def _override_sites(request: dict[str, Any], given: dict[str, Any]) -> None:
    """Sites say what roots and maxima do, so the options given replace either in a stored request."""
    if "sites" in given:
        has_capacities = any(site["capacity"] is not None for site in given["sites"])
        for name in {"roots", *("maximum", "capacities") * has_capacities} - given.keys():
            request.pop(name, None)
    elif isinstance(stored := request.get("sites"), list) and all(isinstance(site, dict) for site in stored):
        if given.keys() & {"maximum", "capacities"}:
            request["sites"] = [site | {"capacity": None} for site in stored]
        if "roots" in given:
            capacities = [site.get("capacity") for site in request.pop("sites")]
            request |= {"maximum": capacities} if any(own is not None for own in capacities) else {}
