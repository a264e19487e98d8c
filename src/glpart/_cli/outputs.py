"""Checks on the files that a command is to write, made before the solve."""

import sys
from pathlib import Path

from glpart._cli.inputs import Input
from glpart._core.errors import InputError, printable
from glpart._io.atomic import check_writable, is_stream
from glpart._io.results.report import format_of


def check_stdout() -> None:
    if sys.stdout is None:
        raise InputError("the output cannot be written: standard output is closed")


def check_outputs(
    *results: Path | None, picture: Path | None = None, report: Path | None = None, may_be_page: bool = False
) -> None:
    paths = [path for path in (*results, picture, report) if path is not None]
    for path in paths:
        check_writable(path)
    files = [path.resolve() for path in paths if not is_stream(path)]
    if len(set(files)) < len(files):
        raise InputError("two outputs have the same path")
    if report is not None:
        format_of(report)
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
