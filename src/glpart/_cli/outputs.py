"""The files that a command writes beside its result, and the checks on them that come before the solve."""

import sys
from pathlib import Path
from typing import Any

from glpart._cli.inputs import Input
from glpart._core.errors import InputError, printable
from glpart._io.atomic import check_writable, is_stream
from glpart._io.results import report as reports
from glpart._progress import stage
from glpart._words.portfolio import Portfolio


def check_stdout() -> None:
    if sys.stdout is None:
        raise InputError("the output cannot be written: standard output is closed")


def check_outputs(
    *results: Path | None, picture: Path | None = None, report: Path | None = None, may_be_page: bool = True
) -> None:
    paths = [path for path in (*results, picture, report) if path is not None]
    for path in paths:
        check_writable(path)
    files = [path.resolve() for path in paths if not is_stream(path)]
    if len(set(files)) < len(files):
        raise InputError("two outputs have the same path")
    if report is not None:
        reports.format_of(report)
    if picture is not None:
        from glpart._drawing.canvas import picture_format
        from glpart._drawing.page import is_page

        if not (may_be_page and is_page(picture)):
            picture_format(picture)


def protect_inputs(files: Input, *outputs: Path | None, keeps_graph: Path | None = None) -> None:
    """`keeps_graph` is an output that is the graph's file with parts added, and so may replace it."""
    files.check_all_used()
    for path in outputs:
        if path is None or not path.is_file():
            continue
        for read in (own for source in files.sources for own in source.files):
            in_place = path is keeps_graph and files.graph.is_file() and path.samefile(files.graph)
            if read.is_file() and path.samefile(read) and not in_place:
                raise InputError(
                    f"{printable(str(path))}: this is an input, and writing there would destroy it"
                )


def present(
    portfolio: Portfolio,
    report: Path | None,
    plot: Path | None,
    positions: Any,
    *,
    progress: bool,
    of_scores: bool = False,
) -> None:
    """Write the report and the picture, where they were asked for. Neither is lost if the other fails."""
    try:
        if report is not None:
            with stage("measuring", shown=progress):
                reports.write(report, portfolio, of_scores=of_scores)
    finally:
        if plot is not None:
            from glpart._drawing import pictures

            with stage("drawing", shown=progress):
                pictures.save(portfolio, plot, positions)
