"""glpart partition"""

import math
import time
from pathlib import Path
from typing import Annotated, Any, cast

import click

from glpart._api import Method, partition
from glpart._cli.command import Option
from glpart._cli.inputs import Input, PlanOptions
from glpart._cli.options import Aims, Quality, Report, Targets
from glpart._cli.outputs import check_outputs, check_stdout, protect_inputs
from glpart._cli.places import Places
from glpart._cli.report import emit, say, summarise
from glpart._cli.rules import Rules
from glpart._core.errors import ConditionError, Interrupted, NotFoundError
from glpart._core.partition import Partition
from glpart._io.results import report as reports
from glpart._io.results import writing
from glpart._io.results.reading import as_values
from glpart._progress import stage
from glpart._request.options import RULES, Options

EXAMPLES = """\b
Examples:
  glpart partition counties.shp --id GEOID -k 4 --weights POP --tolerance 0.5% -o plan.gpkg --plot plan.png
  glpart partition precincts.shp --weights POP --tolerance 0.5% --start CD --objective change -o new.gpkg
  glpart partition precincts.shp -k 35 --weights POP --tolerance 5% --objective polsby_popper \\
      --ratio 'BVAP/VAP:>50%:9' --fewest-splits COUNTY --max-splits 28 -o senate.gpkg
  glpart partition blocks.shp --sites schools.csv --weights PUPILS --objective travel --lengths distance
  glpart partition depot.yaml --cell-size 0.3 --roots-at 2,5 --roots-at 2,9 --tolerance least --plot map.png
  glpart partition tracts.gpkg -k 12 --minimum 0 --objective alike:5,cut:1 --features income,age
  glpart partition wing.msh -k 8 -o parts.vtu
  glpart partition roads.csv --vertices towns.csv --weights people -k most --minimum 50000
"""
# What the solve gets of a time limit that reading has used up.
_LEAST_SECONDS = 1


def run(
    targets: Targets,
    places: Places,
    quality: Quality,
    aims: Aims,
    rules: Rules,
    *,
    method: Annotated[
        str, Option(help="auto, guaranteed, dag, search, exact, cascade or reference.")
    ] = "auto",
    start: Annotated[str | None, Option(help="A plan to repair: a file, or a vertex attribute.")] = None,
    plan: PlanOptions,
    effort: Annotated[
        float,
        Option(
            help="The work for a better objective, in multiples of the default; inf uses up the time limit."
        ),
    ] = 1,
    seed: Annotated[int, Option(help="Another seed gives another partition.")] = 0,
    time_limit: Annotated[float | None, Option(help="Seconds after which to stop, reading included.")] = None,
    output: Annotated[
        Path | None, Option("-o", "--output", help="The result file; its ending picks the format.")
    ] = None,
    output_format: Annotated[str | None, Option(help=f"One of: {', '.join(writing.ENDINGS)}.")] = None,
    dissolve: Annotated[bool, Option("--dissolve", help="Write one outline for each part.")] = False,
    best: Annotated[Path | None, Option(help="If none is found, write the best attempt here.")] = None,
    plot: Annotated[
        Path | None,
        Option(help="Draw the result to this .png, .svg or .pdf, or to an .html page to explore."),
    ] = None,
    report: Report = None,
    trace: Annotated[
        bool, Option("--trace", help="With --method reference, print the paper's steps.")
    ] = False,
    progress: Annotated[bool, Option(help="Show a bar on long runs, on a terminal.")] = True,
    quiet: Annotated[bool, Option("-q", "--quiet", help="Print no summary and no bar.")] = False,
    files: Input,
) -> None:
    """Split a graph into connected parts. The result goes to standard output as CSV, or to -o."""
    started, progress = time.perf_counter(), progress and not quiet
    main = writing.Output.of(output, output_format, dissolve=dissolve)
    spare = None if best is None else writing.Output.of(best, output_format, dissolve=dissolve)
    paths = main.paths + (spare.paths if spare else [])
    check_outputs(*paths, picture=plot, report=report, may_be_page=True)
    if main.path is None:
        check_stdout()
    if plot is not None:
        from glpart import plot as drawing
        from glpart._drawing import page
    graph = plan.graph_for(start, files.read(quiet=quiet, progress=progress), files)
    request = targets.arguments(graph, files) | quality.arguments(graph, files) | aims.arguments()
    request |= rules.arguments(graph, files, quiet=quiet)
    request |= places.arguments(graph, files, request.get("positions"), quiet=quiet)
    if not quiet and "weights" not in request:
        files.note_unused_weights(graph)
    labels = plan.read(start, graph, files, quiet=quiet).parts
    keeps_graph = (main.format, files.source.format) in [("graphml", "graphml"), ("graph-json", "json")]
    protect_inputs(
        files,
        *paths,
        plot,
        report,
        keeps_graph=main.path if keeps_graph and files.divide != "edges" else None,
    )
    with stage("checking the output", shown=progress):
        for own in filter(None, (main, spare)):
            own.check(graph)
    if time_limit is not None and time_limit > 0:
        time_limit = max(time_limit - (time.perf_counter() - started), min(time_limit, _LEAST_SECONDS))
    settings: dict[str, Any] = {
        "method": cast(Method, method),
        "effort": effort,
        "seed": seed,
        "time_limit": time_limit,
    }

    def save(result: Partition, output: writing.Output) -> None:
        stored = {"k": len(result.roots), **request, "method": method, "seed": seed}
        # A start is part of the request only beside a rule, or where it is measured from.
        options = Options.among(request)
        if labels is not None and (
            request.keys() & {*RULES, "drop"} or options.has_demands or options.measures_start
        ):
            stored["start"] = as_values(labels)
        if effort != 1:
            stored["effort"] = effort if math.isfinite(effort) else "inf"
        with stage("writing", shown=progress):
            data = output.write(result, stored, graph, files.source)
        if data is not None:
            emit(data)

    began, interrupted = time.perf_counter(), False
    try:
        tracer = (lambda step: say(str(step))) if trace else None
        result = partition(graph, **request, **settings, start=labels, progress=progress, trace=tracer)
    except Interrupted as stop:
        result, interrupted = stop.best, True
    except ConditionError as error:
        if plot is not None and error.obstacle is not None and not page.is_page(plot):
            drawing.obstacle(
                graph, error.obstacle, plot, roots=request.get("roots", graph.details.roots or ())
            )
        raise
    except NotFoundError as error:
        if error.best is not None and spare is not None:
            save(error.best, spare)
        elif error.best is not None:
            raise NotFoundError(f"{error}. --best FILE saves that attempt") from None
        raise
    seconds = time.perf_counter() - began
    try:
        save(result, main)
        if report is not None:
            with stage("measuring", shown=progress):
                reports.save(report, result, graph)
        if not quiet:
            summarise(result, seconds)
    finally:
        if plot is not None:
            with stage("drawing", shown=progress):
                draw = page.write if page.is_page(plot) else drawing.partition
                draw(graph, result, plot, positions=request.get("positions"))
    if interrupted:
        say("interrupted: the best valid partition found so far was written")
        raise click.exceptions.Exit(130)
