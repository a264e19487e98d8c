"""One run of a tool: reading, solving or comparing, and writing."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

from qgis.core import QgsProcessingException

import glpart

from . import questions
from .fields import POINTS, POLYGONS, Run
from .jobs import COMPARE
from .outputs import VALID
from .request import Request
from .results import PART, PLAN, Plan, Writer
from .work import Worker, check_cancelled

# Where the bar stands after reading the layers, finding the neighbours, the search, and drawing the outlines.
_READ, _NEIGHBOURS, _SEARCH, _OUTLINES = 3, 10, 90, 95
_MOST_FAULTS = 50


def solve(request: Request, run: Run) -> dict[str, Any]:
    worker = Worker(run, request.wording())
    try:
        return _solved(request, run, worker)
    except glpart.GlpartError as error:
        raise QgsProcessingException(worker.worded(error)) from None
    except MemoryError:
        raise QgsProcessingException(
            "There is not enough memory; divide a part of the map at a time."
        ) from None


def _solved(request: Request, run: Run, worker: Worker) -> dict[str, Any]:
    run.feedback.setProgressText("Reading")
    prepare, sums = request.read(run), request.values.get("SUMS") or ()
    run.feedback.setProgress(_READ)
    graph, arguments = worker.do("Finding the neighbours", _NEIGHBOURS, prepare, may_leave=True)
    is_check, is_valid, scores = request.job is COMPARE, True, None
    if is_check:

        def check() -> tuple[dict[str, Plan], Sequence[Mapping[str, Any]]]:
            comparison = glpart.compare(graph, request.values["COMPARED"], sums=sums, **arguments)
            return _plans(request, comparison.descriptions), comparison.table

        plans, scores = worker.do("Checking", _OUTLINES, check, may_leave=True)
    else:
        results, is_valid = _found(request, run, worker, graph, arguments)
        names = (
            [PART]
            if request.values.get("PLANS", 1) == 1
            else [f"{PLAN}{at + 1}" for at in range(len(results))]
        )

        def describe() -> dict[str, Plan]:
            return _plans(
                request, {name: glpart.describe(graph, own, sums=sums) for name, own in zip(names, results)}
            )

        plans = worker.do("Drawing the outlines", _OUTLINES, describe, may_leave=False)
    for name, plan in plans.items():
        _tell(run, worker, f"{name}: " * (is_check or len(plans) > 1), plan)
    run.feedback.setProgressText("Writing")
    outputs = Writer(request, run, plans, is_attempt=not is_valid).write(scores)
    run.feedback.setProgress(100)
    return outputs | {VALID: is_valid and not any(own.faults for own in plans.values())}


def _found(
    request: Request, run: Run, worker: Worker, graph: glpart.Graph, arguments: dict[str, Any]
) -> tuple[tuple[glpart.Partition, ...], bool]:
    """The plans, and whether they are valid."""
    several = {name: arguments.pop(name) for name in ("count", "differ") if name in arguments}
    arguments |= {"progress": worker.progress, "stop": worker.stop}

    def search() -> tuple[glpart.Partition, ...]:
        if several.get("count", 1) > 1:
            return glpart.alternatives(graph, **several, **arguments)
        return (glpart.partition(graph, **arguments),)

    try:
        results = worker.do("Searching", _SEARCH, search, may_leave=False)
    except glpart.NotFoundError as error:
        if error.best is not None and request.values["KEEP_ATTEMPT"]:
            run.feedback.reportError(f"{worker.worded(error)} That attempt is kept.")
            return (error.best,), False
        check_cancelled(run)
        hint = f" To see that attempt, tick {questions.KEEP_ATTEMPT.title}." * (error.best is not None)
        raise QgsProcessingException(worker.worded(error) + hint) from None
    if run.feedback.isCanceled():
        run.feedback.pushWarning(
            "Cancelled. The best plan so far is valid, and is kept, even if QGIS calls the run failed."
        )
    return results, True


def _plans(request: Request, descriptions: Mapping[str, glpart.Description]) -> dict[str, Plan]:
    return {name: _plan(request, own, is_first=not at) for at, (name, own) in enumerate(descriptions.items())}


def _plan(request: Request, own: glpart.Description, *, is_first: bool) -> Plan:
    shape = POLYGONS if request.job.is_raster else request.ground.shape
    outlines = own.outlines(cover=shape == POINTS)
    cells = own.layer() if is_first and "CELL_SIZE" in request.values else None
    return Plan(
        names=own.part_names,
        labels=own.image() if request.job.is_raster else own.labels,
        colours=own.colours(thin=shape != POLYGONS),
        table=own.table,
        outlines=[shape.wkb for shape in outlines.shapes],
        cells=cells and (cells.names, [shape.wkb for shape in cells.shapes], cells.columns),
        summary=own.summary,
        faults=own.faults,
    )


def _tell(run: Run, worker: Worker, prefix: str, plan: Plan) -> None:
    for line in plan.summary:
        run.feedback.pushInfo(prefix + worker.worded(line))
    for fault in plan.faults[:_MOST_FAULTS]:
        run.feedback.pushWarning(prefix + worker.worded(fault))
    if len(plan.faults) > _MOST_FAULTS:
        run.feedback.pushWarning(f"{prefix}There are {len(plan.faults) - _MOST_FAULTS:,} more faults.")
