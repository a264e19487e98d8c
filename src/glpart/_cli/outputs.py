"""Checks on the files that a command is to write, made before any work."""

from pathlib import Path

from glpart._cli.options import Input
from glpart._core.errors import InputError, printable
from glpart._io.atomic import check_writable


def check_outputs(
    files: Input, *results: Path | None, picture: Path | None, keeps_graph: bool = False
) -> None:
    """With `keeps_graph` the first result is the graph with parts added, so it may replace the graph."""
    paths = [path for path in (*results, picture) if path is not None]
    inputs = {path.resolve() for path in (files.graph, files.vertices) if path is not None}
    for path in paths:
        check_writable(path)
        in_place = keeps_graph and path is results[0] and path.resolve() == files.graph.resolve()
        if path.resolve() in inputs and not in_place:
            raise InputError(f"{printable(str(path))}: this is an input, and writing there would destroy it")
    if len({path.resolve() for path in paths}) < len(paths):
        raise InputError("two outputs have the same path")
    if picture is not None:
        from glpart._drawing.canvas import picture_format

        picture_format(picture)
