"""glpart compare"""

from collections import Counter
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Annotated, Any, NamedTuple

from glpart._choices import compare
from glpart._cli.checks import Start, note_equal_shares, request_of
from glpart._cli.command import Argument, Option, read_names
from glpart._cli.inputs import Input, PlanOptions, is_attribute
from glpart._cli.options import Aims, Plot, Quality, Targets
from glpart._cli.outputs import check_outputs, check_stdout, present, protect_inputs
from glpart._cli.places import Places
from glpart._cli.report import emit_lines, say
from glpart._cli.rules import Rules
from glpart._core.errors import InputError, brief, counted
from glpart._core.graphs.details import find_column
from glpart._core.graphs.network import Network
from glpart._io.results.reading import read_result
from glpart._words import summary

EXAMPLES = """\b
Examples:
  glpart compare precincts.shp SEND plans.gpkg --weights POP --tolerance 5% --sum DEM,REP --report plans.xlsx
  glpart compare state.json enacted.csv ours.json --plot plans.html
"""


def run(
    files: Input,
    plans: Annotated[
        list[str],
        Argument(
            "PLAN...", help="Vertex attributes, or files of plans or of alternatives. NAME=PLAN names one."
        ),
    ],
    targets: Targets,
    places: Places,
    quality: Quality,
    aims: Aims,
    rules: Rules,
    plan: PlanOptions,
    start: Start = None,
    sums: Annotated[
        list[str] | None, Option("--sum", help="Vertex attributes to add up for each part: A,B,...")
    ] = None,
    report: Annotated[
        Path | None,
        Option(help="Write the scores and each plan's parts to this .xlsx, or the scores to a .csv."),
    ] = None,
    plot: Plot = None,
) -> None:
    """Set plans side by side, with or without faults. The first JSON result brings its request."""
    check_outputs(picture=plot, report=report)
    check_stdout()
    graph = files.read()
    given = [_named(text, graph) for text in plans]
    if all(is_attribute(text, graph) for _, text in given):
        plan.read(None, graph, files)
    graph = plan.graph_for(
        next((text for _, text in given if not is_attribute(text, graph)), None), graph, files
    )
    found = [own for name, text in given for own in _read(name, text, graph, files, plan)]
    origin, stored = next(((own.text, own.request) for own in found if own.request is not None), ("", None))
    if stored is not None:
        say(f"all plans are held to the request of {origin}")
        # Plans of any number of parts are welcome, unless the user says otherwise.
        stored = {name: value for name, value in stored.items() if name != "k" or isinstance(value, str)}
    request = request_of(graph, files, (targets, quality, aims, rules, places), start, stored)
    protect_inputs(files, report, plot)
    names = [
        name for text in sums or () for name in ([text] if _is_column(text, graph) else read_names(text))
    ]
    portfolio = compare(graph, _by_name(found), sums=names, **request)._portfolio
    for line in portfolio.first.outline.basis:
        say(line)
    try:
        emit_lines(summary.comparison(portfolio))
    finally:
        present(portfolio, report, plot, request.get("positions"), progress=True, of_scores=True)
    if any(own.outline.faults for own in portfolio.exhibits):
        note_equal_shares(graph, request, portfolio.first.outline.rule, "")


class _Found(NamedTuple):
    """A plan with the names that it may go by, the shortest first, and the argument that it came from."""

    names: tuple[str, ...]
    text: str
    parts: Any
    request: Mapping[str, Any] | None = None


def _is_column(text: str, graph: Network) -> bool:
    return find_column(graph.details.vertex_data, text) is not None


def _named(text: str, graph: Network) -> tuple[str, str]:
    """The name that the user gave, if any, and the file or the attribute."""
    name, _, rest = text.partition("=")
    return (
        (name, rest) if name and rest and not (Path(text).exists() or _is_column(text, graph)) else ("", text)
    )


def _read(name: str, text: str, graph: Network, files: Input, plan: PlanOptions) -> Iterator[_Found]:
    if is_attribute(text, graph):
        yield _Found((name or text,), text, text)
        return
    source, stem = files.other(text, plan.plan_sheet, "--plan-sheet"), Path(text).name.partition(".")[0]
    parts, request = read_result(source, graph, plan.part_column)
    if plan.part_column is not None or not source.plans:
        files.tell(source, " as a plan")
        yield _Found((name,) if name else (stem or text, text), text, parts, request)
        return
    say(f"read {source.name} as {counted(len(source.plans), 'plan')}")
    for column in source.plans:
        names = (f"{name} {column}",) if name else (column, f"{stem} {column}", f"{text} {column}")
        yield _Found(names, text, read_result(source, graph, column).parts, request)


def _by_name(found: list[_Found]) -> dict[str, Any]:
    uses, plans = Counter(name for own in found for name in set(own.names)), {}
    for own in found:
        if (name := next((name for name in own.names if uses[name] == 1), own.names[-1])) in plans:
            raise InputError(f"two plans are called {brief(name)}; tell them apart by writing NAME=PLAN")
        plans[name] = own.parts
    return plans
