"""glpart partition"""

import math
import time
from pathlib import Path
from typing import Annotated, Any, cast

from typer import Exit, Option

from glpart._api import Method, partition
from glpart._cli.inputs import Input, PlanOptions
from glpart._cli.options import Quality, Targets
from glpart._cli.outputs import check_outputs, check_stdout, file_or_stdout, protect_inputs
from glpart._cli.report import emit, say, summarise
from glpart._core.errors import ConditionError, Interrupted, NotFoundError
from glpart._core.partition import Partition
from glpart._io.atomic import write_atomically
from glpart._io.results import writing

EXAMPLES = """\b
Examples:
  glpart partition mesh.graph -k 8 -o mesh.part
  glpart partition floor.map --roots r1c1,r20c38 --shares 1,2 --plot floor.png
  glpart partition state.json -k 4 --weights TOTPOP --tolerance 0.5% -o plan.json
  glpart partition mesh.graph --start mesh.graph.part.8 -o repaired.part
"""


def run(
    targets: Targets,
    quality: Quality,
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
    time_limit: Annotated[float | None, Option(help="Seconds after which to stop.")] = None,
    output: Annotated[
        Path | None, Option("-o", "--output", help="The result file; its ending picks the format.")
    ] = None,
    output_format: Annotated[str | None, Option(help=f"One of: {', '.join(writing.ENDINGS)}.")] = None,
    best: Annotated[Path | None, Option(help="If none is found, write the best attempt here.")] = None,
    plot: Annotated[
        Path | None, Option(help="Draw the result, or the obstacle, to this .png, .svg or .pdf.")
    ] = None,
    trace: Annotated[
        bool, Option("--trace", help="With --method reference, print the paper's steps.")
    ] = False,
    progress: Annotated[bool, Option(help="Show a bar on long runs, on a terminal.")] = True,
    quiet: Annotated[bool, Option("-q", "--quiet", help="Print no summary and no bar.")] = False,
    files: Input,
) -> None:
    """Split a graph into connected parts. The result goes to standard output as CSV, or to -o."""
    output = file_or_stdout(output)
    format = writing.output_format(output, output_format)
    best_format = writing.output_format(file_or_stdout(best), output_format)
    check_outputs(output, file_or_stdout(best), picture=plot)
    if output is None:
        check_stdout()
    if plot is not None:
        from glpart import plot as drawing
    graph = files.read(quiet=quiet)
    request = targets.arguments(graph, files) | quality.arguments(graph, files)
    if not quiet and "weights" not in request:
        files.note_unused_weights(graph)
    labels = plan.read(start, graph, files, quiet=quiet).parts
    keeps_graph = (format, files.source.format) in [("graphml", "graphml"), ("graph-json", "json")]
    protect_inputs(files, output, best, plot, keeps_graph=output if keeps_graph else None)
    settings: dict[str, Any] = {
        "method": cast(Method, method),
        "effort": effort,
        "seed": seed,
        "time_limit": time_limit,
    }

    def save(result: Partition, path: Path | None, format: str) -> None:
        stored = {"k": len(result.roots), **request, "method": method, "seed": seed}
        if effort != 1:
            stored["effort"] = effort if math.isfinite(effort) else "inf"
        data = writing.render(format, result, stored, graph, files.source)
        emit(data) if path is None else write_atomically(path, data)

    began, interrupted = time.perf_counter(), False
    try:
        tracer = (lambda step: say(str(step))) if trace else None
        result = partition(
            graph, **request, **settings, start=labels, progress=progress and not quiet, trace=tracer
        )
    except Interrupted as stop:
        result, interrupted = stop.best, True
    except ConditionError as error:
        if plot is not None and error.obstacle is not None:
            drawing.obstacle(
                graph, error.obstacle, plot, roots=request.get("roots", graph._details.roots or ())
            )
        raise
    except NotFoundError as error:
        if error.best is not None and best is not None:
            save(error.best, file_or_stdout(best), best_format)
        elif error.best is not None:
            raise NotFoundError(f"{error}. --best FILE saves that attempt") from None
        raise
    seconds = time.perf_counter() - began
    try:
        save(result, output, format)
        if not quiet:
            summarise(result, seconds)
    finally:
        if plot is not None:
            drawing.partition(graph, result, plot, positions=request.get("positions"))
    if interrupted:
        say("interrupted: the best valid partition found so far was written")
        raise Exit(130)
