"""glpart verify"""

from typing import Annotated

import click

from glpart._api import check, with_sites
from glpart._cli.checks import Start, note_equal_shares, request_of
from glpart._cli.command import Argument
from glpart._cli.inputs import Input, PlanOptions
from glpart._cli.options import Aims, Plot, Quality, Report, Targets
from glpart._cli.outputs import check_outputs, check_stdout, present, protect_inputs
from glpart._cli.places import Places
from glpart._cli.report import emit_lines, figure, say
from glpart._cli.rules import Rules
from glpart._core.errors import counted
from glpart._core.problems.request import Request
from glpart._request.judging import judged
from glpart._request.options import Options
from glpart._request.verification import Verification, described
from glpart._words import summary
from glpart._words.portfolio import Portfolio

EXAMPLES = """\b
Examples:
  glpart verify mesh.graph parts.csv --roots 1,9000 --sizes 5000,10606
  glpart verify mesh.graph mesh.graph.part.8 --tolerance 3%
  glpart verify state.json plan.json --plot plan.html
"""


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
    start: Start = None,
    report: Report = None,
    plot: Plot = None,
) -> None:
    """Check a partition and list its faults. A JSON result brings its own request; options override it."""
    check_outputs(picture=plot, report=report)
    check_stdout()
    graph = plan.graph_for(result, files.read(), files)
    labels, stored = plan.read(result, graph, files)
    request = request_of(graph, files, (targets, quality, aims, rules, places), start, stored)
    protect_inputs(files, report, plot)
    outcome, asked, checked = check(graph, labels, options := Options.among(request))
    for line in asked.basis:
        say(line)
    if report or plot or asked.problem.rules.demands or not asked.problem.objective.is_cut:
        portfolio = Portfolio.of_one(graph, described(asked, checked, outcome))
        for line in summary.verdicts(portfolio.first):
            say(line)
        present(portfolio, report, None, None, progress=True)
        if plot and checked.max() >= asked.problem.k:
            portfolio = Portfolio.of_one(graph, judged(graph, labels, with_sites(graph, options)))
        present(portfolio, None, plot, request.get("positions"), progress=True)
    emit_lines([*(f"fault: {fault}" for fault in outcome.faults), _verdict(outcome, asked)])
    if not outcome.ok:
        note_equal_shares(
            graph, request, asked.rules[0], f"{result} holds no request, so " * (stored is None)
        )
        raise click.exceptions.Exit(1)


def _verdict(outcome: Verification, asked: Request) -> str:
    """Programs read this line, so it has the library's names and plain units."""
    measured = {"cut": outcome.cut, asked.problem.objective.name: outcome.cost, **outcome.costs}
    for (title, _), splits in zip(asked.groupings, outcome.level_splits):
        measured[f"splits of {title}" if title else "splits"] = splits
    measured |= {"moved": outcome.moved, "bridges": len(outcome.bridges) or None}
    figures = "".join(f", {name} {figure(value)}" for name, value in measured.items() if value is not None)
    verdict = f"ok: {counted(len(outcome.loads), 'connected part')}, " if outcome.ok else "not valid: "
    return f"{verdict}loads {figure(min(outcome.loads))} to {figure(max(outcome.loads))}{figures}"
