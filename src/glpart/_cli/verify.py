"""glpart verify"""

from pathlib import Path
from typing import Annotated

from typer import Argument, Exit

from glpart._api import verify
from glpart._cli.options import Input, Quality, Targets, note_unused_weights
from glpart._cli.report import emit, figure, say
from glpart._core.errors import printable
from glpart._io.results.reading import read_result

EXAMPLES = """\b
Examples:
  glpart verify mesh.graph parts.csv --roots 1,9000 --sizes 5000,10606
  glpart verify mesh.graph mesh.graph.part.8 --tolerance 3%
  glpart verify state.json plan.json
"""
_AMOUNTS = {"sizes", "shares", "capacities"}
_REQUEST = {"k", "roots", "weights", "tolerance", "edge_weights", "skip_islands", *_AMOUNTS}


def run(
    files: Input,
    result: Annotated[
        Path, Argument(metavar="RESULT", help="The partition, in any output format or from gpmetis.")
    ],
    targets: Targets,
    quality: Quality,
) -> None:
    """Check a partition and list its faults. A JSON result brings its own request; options override it."""
    graph = files.read()
    labels, stored = read_result(files.other(result), graph)
    given = targets.arguments(graph, files) | quality.arguments()
    kept = _REQUEST - _AMOUNTS if _AMOUNTS & given.keys() else _REQUEST
    request = {name: value for name, value in stored.items() if name in kept} | given
    note_unused_weights(graph, request)
    outcome = verify(graph, labels, **request)
    loads = f"loads {figure(min(outcome.loads))} to {figure(max(outcome.loads))}, cut {figure(outcome.cut)}"
    verdict = f"ok: {len(outcome.loads)} connected parts, {loads}" if outcome.ok else f"not valid: {loads}"
    emit(
        "".join(
            f"{printable(line)}\n" for line in [*(f"fault: {fault}" for fault in outcome.faults), verdict]
        ).encode()
    )
    if not outcome.ok:
        if not (_AMOUNTS | {"tolerance"}) & request.keys() and graph._details.sizes is None:
            say(
                "note: the parts were held to equal shares; give --sizes, --shares "
                "or --tolerance if that is not meant"
            )
        raise Exit(1)
