"""glpart partition"""

import math
import time
from dataclasses import replace
from pathlib import Path
from typing import Annotated, Any

import click

from glpart._api import partition
from glpart._choices import alternatives
from glpart._cli.choices import Choices
from glpart._cli.command import Option
from glpart._cli.inputs import Input, PlanOptions
from glpart._cli.options import Aims, Plot, Quality, Report, Targets
from glpart._cli.outputs import check_outputs, check_stdout, present, protect_inputs
from glpart._cli.places import Places
from glpart._cli.report import emit, say
from glpart._cli.rules import Rules
from glpart._core.errors import ConditionError, InputError, Interrupted, NotFoundError, counted, require
from glpart._core.graphs.network import Network
from glpart._io.results import writing
from glpart._io.results.reading import as_values
from glpart._progress import stage
from glpart._request.options import RULES, Options
from glpart._words import summary
from glpart._words.portfolio import Portfolio

EXAMPLES = """\b
Examples:
  glpart partition counties.shp --id GEOID -k 4 --weights POP --tolerance 0.5% -o plan.gpkg --plot plan.png
  glpart partition precincts.shp --weights POP --tolerance 0.5% --start CD --objective change -o new.gpkg
  glpart partition precincts.shp -k 35 --weights POP --tolerance 5% --objective polsby_popper \\
      --ratio 'BVAP/VAP:>50%:9' --fewest-splits COUNTY --max-splits 28 -o senate.gpkg
  glpart partition counties.shp -k 4 --weights POP --tolerance 1% --alternatives 3 --differ 20% -o all.xlsx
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
    choices: Choices,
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
    cover: Annotated[
        str | None,
        Option(
            help="With --dissolve: areas for points, lines or buildings, which fill this layer's "
            "polygons, or "
            "else the ground around them.",
            alone="[LAYER]",
        ),
    ] = None,
    cover_layer: Annotated[str | None, Option(help="The layer of --cover, in a file with several.")] = None,
    number_from: Annotated[int | None, Option(help="The number of the first part, such as 1.")] = None,
    best: Annotated[Path | None, Option(help="If none is found, write the best attempt here.")] = None,
    plot: Plot = None,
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
    check_outputs(*paths, picture=plot, report=report)
    if main.path is None:
        check_stdout()
    several = choices.arguments()
    if (cover is not None and not dissolve) or (cover_layer is not None and not cover):
        raise InputError("--cover needs --dissolve, and --cover-layer needs --cover with a file")
    graph = plan.graph_for(start, files.read(quiet=quiet, progress=progress), files)
    request = targets.arguments(graph, files) | quality.arguments(graph, files) | aims.arguments()
    request |= rules.arguments(graph, files, quiet=quiet)
    request |= places.arguments(graph, files, request.get("positions"), quiet=quiet)
    if not quiet and "weights" not in request:
        files.note_unused_weights(graph)
    labels = plan.read(start, graph, files, quiet=quiet).parts
    if cover is not None:
        require("shapely", "--cover", "geo")
        from glpart._io.spatial.cover import Cover

        ground = files.other(cover, cover_layer, "--cover-layer") if cover else None
        main = replace(main, cover=Cover(graph, ground, request.get("positions")))
        spare = spare and replace(spare, cover=main.cover)
    keeps_graph = (main.format, files.source.format) in [("graphml", "graphml"), ("graph-json", "json")]
    protect_inputs(
        files,
        *paths,
        plot,
        report,
        keeps_graph=main.path if keeps_graph and files.divide != "edges" else None,
    )
    with stage("checking the output", shown=progress):
        main.check(graph, files.source, choices.columns)
        if spare is not None:
            spare.check(graph, files.source, Choices().columns)
    if time_limit is not None and time_limit > 0:
        time_limit = max(time_limit - (time.perf_counter() - started), min(time_limit, _LEAST_SECONDS))
    settings = {"method": method, "seed": seed, **several}

    def save(portfolio: Portfolio, output: writing.Output) -> None:
        stored = {"k": len(portfolio.first.result.roots), **request, **settings}
        # A start is part of the request only beside a rule, or where it is measured from.
        options = Options.among(request)
        if labels is not None and (
            request.keys() & {*RULES, "drop"} or options.has_demands or options.measures_start
        ):
            stored["start"] = as_values(labels)
        if effort != 1:
            stored["effort"] = effort if math.isfinite(effort) else "inf"
        with stage("writing", shown=progress):
            data = output.write(portfolio, stored, files.source)
        if data is not None:
            emit(data)

    arguments: dict[str, Any] = {"effort": effort, "time_limit": time_limit, "number_from": number_from}
    arguments |= {
        "start": labels,
        "progress": progress,
        "trace": (lambda step: say(str(step))) if trace else None,
    }
    began, interrupted = time.perf_counter(), False
    try:
        arguments |= request | settings
        with choices.executor(quiet=quiet) as executor:
            plans = (
                alternatives(graph, executor=executor, **arguments)
                if several
                else (partition(graph, **arguments),)
            )
    except Interrupted as stop:
        plans, interrupted = stop.plans, True
    except ConditionError as error:
        _draw_obstacle(graph, error, plot, request.get("roots", graph.details.roots or ()))
        raise
    except NotFoundError as error:
        if error.best is not None and spare is not None:
            save(Portfolio.of_one(graph, error.best), spare)
        elif error.best is not None:
            raise NotFoundError(f"{error}. --best FILE saves that attempt") from None
        raise
    seconds = time.perf_counter() - began
    portfolio = Portfolio.of_alternatives(graph, plans) if several else Portfolio.of_one(graph, plans[0])
    try:
        save(portfolio, main)
        if not quiet:
            _summarise(portfolio, seconds)
    finally:
        present(portfolio, report, plot, request.get("positions"), progress=progress)
    if interrupted:
        what = "the plans found so far were" if several else "the best valid partition found so far was"
        say(f"interrupted: {what} written")
        raise click.exceptions.Exit(130)


def _draw_obstacle(graph: Network, error: ConditionError, path: Path | None, roots: Any) -> None:
    if path is not None and error.obstacle is not None:
        from glpart import plot
        from glpart._drawing import page

        if not page.is_page(path):
            plot.obstacle(graph, error.obstacle, path, roots=roots)


def _summarise(portfolio: Portfolio, seconds: float) -> None:
    best = portfolio.first
    for line in summary.summary(best):
        say(line)
    if (moves := best.outline.moves) is not None and not moves.were_limited:
        say("note: the search left the start behind; to move less, add --objective change or --max-change")
    if not portfolio.is_named:
        say(f"{summary.costs(best)}, method {best.result.method}, {seconds:.3f} s")
        return
    for line in f"that is {best.name}, the best", "", *summary.comparison(portfolio, whole=False), "":
        say(line)
    say(f"{counted(len(portfolio.exhibits), 'plan')}, {seconds:.3f} s; they are optimised, not sampled")
