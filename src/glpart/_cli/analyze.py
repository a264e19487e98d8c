"""glpart analyze"""

import json
from collections.abc import Hashable, Iterable
from pathlib import Path
from typing import Annotated, Any

from glpart._analysis import Analysis
from glpart._api import analyze
from glpart._cli.command import Option
from glpart._cli.inputs import Input
from glpart._cli.options import Targets
from glpart._cli.outputs import check_outputs, check_stdout, protect_inputs
from glpart._cli.report import emit, say
from glpart._core.errors import InputError, Obstacle, brief, listing, printable
from glpart._core.graphs.network import Network
from glpart._words.summary import table

EXAMPLES = """\b
Examples:
  glpart analyze network.csv --roots a,b,c --sizes 10,20,30
  glpart analyze mesh.graph --roots 1,9000 --vertex 17 --json
  glpart analyze floor.map --roots r1c1,r20c38 --plot obstacle.png
"""
_TITLES = {
    "k_connected": "k-connected to the roots",
    "compact": "compact connectivity",
    "local": "local connectivity",
    "flow_essential": "flow-essential",
}


def run(
    targets: Targets,
    *,
    vertex: Annotated[str | None, Option(help="Also show this vertex's paths and tightest cut.")] = None,
    as_json: Annotated[bool, Option("--json", help="Print JSON.")] = False,
    witness: Annotated[bool, Option("--witness", help="With --json, add the witness.")] = False,
    plot: Annotated[Path | None, Option(help="Draw the obstacle to this .png, .svg or .pdf.")] = None,
    files: Input,
) -> None:
    """Show which of the paper's conditions hold. Each one promises a partition; none is needed for one."""
    check_outputs(picture=plot, may_be_page=False)
    check_stdout()
    graph = files.read()
    request = targets.arguments(graph, files)
    protect_inputs(files, plot)
    k = request.pop("k", None)
    analysis = analyze(graph, **request)
    if k not in (None, len(analysis.roots)):
        raise InputError(f"the number of parts is unclear: k = {k} but {len(analysis.roots)} roots")
    report: dict[str, Any] = {"roots": analysis.roots, "notes": {}}
    for name in _TITLES:
        try:
            report[name] = getattr(analysis, name)
        except InputError as error:
            report[name], report["notes"][name] = None, str(error)
    obstacles = {
        "flow_essential": analysis.obstacle,
        "local": analysis.local_obstacle if report["local"] is False else None,
    }
    if report["compact"] is False and analysis.flow_essential:
        obstacles["compact"] = analysis.compact_obstacle
    report["notes"] |= {name: str(obstacle) for name, obstacle in obstacles.items() if obstacle}
    report["obstacle"] = _obstacle(graph, analysis.obstacle)
    if vertex is not None:
        report["vertex"] = _vertex(graph, analysis, graph.vertices[graph.number(vertex)])
    if witness:
        report["witness"] = analysis.witness and [
            [v, *sent] for v, row in analysis.witness.items() for sent in row.items()
        ]
    emit((json.dumps(report) if as_json else "\n".join(_lines(graph, report))).encode() + b"\n")
    if plot is not None and analysis.obstacle is None:
        say("note: the flow-essential condition holds, so there is no obstacle to draw")
    elif plot is not None and analysis.obstacle is not None:
        from glpart import plot as drawing

        drawing.obstacle(graph, analysis.obstacle, plot, roots=analysis.roots)


def _ordered(graph: Network, names: Iterable[Hashable]) -> list[Hashable]:
    return sorted(names, key=graph.number)


def _obstacle(graph: Network, obstacle: Obstacle | None) -> dict[str, Any] | None:
    if obstacle is None:
        return None
    sets = {name: _ordered(graph, getattr(obstacle, name)) for name in ("separator", "roots", "vertices")}
    return {"kind": obstacle.kind, "reason": obstacle.reason, "vertex": obstacle.vertex, **sets}


def _vertex(graph: Network, analysis: Analysis, name: Hashable) -> dict[str, Any]:
    paths, cut = analysis.disjoint_paths(name), analysis.tightest_cut(name)
    return {
        "name": name,
        "connectivity": len(paths),
        "essential": _ordered(graph, analysis.essential[name]),
        "separator": _ordered(graph, cut.separator),
        "paths": paths,
    }


def _lines(graph: Network, report: dict[str, Any]) -> list[str]:
    answers = {True: "yes", False: "no", None: "-"}
    rows = [[title, answers[report[name]], report["notes"].get(name, "")] for name, title in _TITLES.items()]
    lines = [f"{len(graph):,} vertices; roots {listing(report['roots'])}", *table(rows, left=[0, 1, 2])]
    if report["flow_essential"] or report["local"]:
        lines.append(
            "A partition exists, and --method "
            f"{'guaranteed' if report['flow_essential'] else 'cascade'} finds one."
        )
    else:
        lines.append(
            "No theorem promises a partition. One may still exist: glpart partition searches for it."
        )
    if vertex := report.get("vertex"):
        lines.append(
            f"vertex {brief(vertex['name'])}: connectivity {vertex['connectivity']}; essential roots "
            f"{listing(vertex['essential'])}; tightest separator {listing(vertex['separator'])}"
        )
        lines += ["  " + " -> ".join(map(str, path)) for path in vertex["paths"]]
    return list(map(printable, lines))
