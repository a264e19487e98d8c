"""glpart verify"""

from dataclasses import fields
from typing import Annotated, Any

import click

from glpart._api import check
from glpart._cli.command import Argument, Option
from glpart._cli.inputs import Input, PlanOptions
from glpart._cli.options import Aims, Quality, Report, Targets
from glpart._cli.outputs import check_outputs, check_stdout, protect_inputs
from glpart._cli.places import Places
from glpart._cli.report import emit, explanation, figure, figures, say, verdicts
from glpart._cli.rules import Rules
from glpart._core.errors import counted, printable
from glpart._io.results import report as reports
from glpart._request.options import Options
from glpart._request.verification import table_of

EXAMPLES = """\b
Examples:
  glpart verify mesh.graph parts.csv --roots 1,9000 --sizes 5000,10606
  glpart verify mesh.graph mesh.graph.part.8 --tolerance 3%
  glpart verify state.json plan.json
"""
_AMOUNTS = {"sizes", "shares", "capacities"}
_REQUEST = {field.name for field in fields(Options)}


def run(
    files: Input,
    result: Annotated[
        str, Argument("RESULT", help="The plan: a result, a table, labels, or a vertex attribute.")
    ],
    targets: Targets,
    places: Places,
    quality: Quality,
    aims: Aims,
    rules: Rules,
    plan: PlanOptions,
    start: Annotated[
        str | None, Option(help="The plan that change is measured from: a file, or an attribute.")
    ] = None,
    report: Report = None,
) -> None:
    """Check a partition and list its faults. A JSON result brings its own request; options override it."""
    check_outputs(report=report)
    check_stdout()
    graph = plan.graph_for(result, files.read(), files)
    labels, stored = plan.read(result, graph, files)
    given = (
        targets.arguments(graph, files)
        | quality.arguments(graph, files)
        | aims.arguments()
        | rules.arguments(graph, files)
    )
    given |= places.arguments(graph, files, given.get("positions", (stored or {}).get("positions")))
    if start is not None:
        given["start"] = files.values(start, graph, "--start", quiet=False)
    kept = _REQUEST - _AMOUNTS if _AMOUNTS & given.keys() else _REQUEST
    request = {name: value for name, value in (stored or {}).items() if name in kept} | given
    _override_sites(request, given)
    # What measured the stored objective does not apply to another.
    for name in {"lengths", "features"} - given.keys() if "objective" in given else ():
        if not Options.among(request).takes(name):
            request.pop(name, None)
    protect_inputs(files, report)
    if "weights" not in request:
        files.note_unused_weights(graph)
    outcome, asked, checked = check(graph, labels, Options.among(request))
    objective = asked.problem.objective
    for line in asked.basis:
        say(line)
    if report is not None or asked.problem.rules.demands or not objective.is_cut:
        checked, table, gauges = table_of(asked, checked)
        if report is not None:
            reports.write(report, reports.with_measures(table, graph, checked), gauges)
        for line in verdicts(gauges):
            say(line)
    measured = {"cut": outcome.cut, objective.name: outcome.cost, **outcome.costs}
    if outcome.costs and (share := objective.explained(outcome.costs)) is not None:
        say(explanation(share))
    loads = f"loads {figure(min(outcome.loads))} to {figure(max(outcome.loads))}, "
    for (title, _), splits in zip(asked.groupings, outcome.level_splits):
        measured[f"splits of {title}" if title else "splits"] = splits
    loads += figures(measured | {"moved": outcome.moved, "bridges": len(outcome.bridges) or None})
    verdict = (
        f"ok: {counted(len(outcome.loads), 'connected part')}, {loads}"
        if outcome.ok
        else f"not valid: {loads}"
    )
    emit(
        "".join(
            f"{printable(line)}\n" for line in [*(f"fault: {fault}" for fault in outcome.faults), verdict]
        ).encode()
    )
    if not outcome.ok:
        if (
            not (_AMOUNTS | {"tolerance", "minimum", "maximum"}) & request.keys()
            and not asked.rules[0].maxima
            and graph.details.sizes is None
        ):
            origin = "" if stored is not None else f"{result} holds no request, so "
            measure = "" if "weights" in request else " of the vertices"
            say(
                f"note: {origin}the parts were held to equal shares{measure}. If that is not meant, "
                "give the options that the plan was made with, such as --weights, --tolerance or --sizes"
            )
        raise click.exceptions.Exit(1)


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
