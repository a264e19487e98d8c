"""The options that the commands share, and how their text becomes arguments of the library."""

import csv
import functools
import inspect
import os
import re
import typing
from collections.abc import Callable
from dataclasses import dataclass, is_dataclass
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

from glpart._cli.report import say
from glpart._core.amounts import parse_number
from glpart._core.errors import InputError, brief
from glpart._core.graph import Graph
from glpart._io.graphs.detect import FORMATS, read_source
from glpart._io.source import Source
from glpart._io.tables import tpwgts
from glpart._native.arrays import Number


def command(function: Callable[..., None]) -> Callable[..., None]:
    """Show Typer the fields of a function's dataclass parameters as parameters of its own."""
    own = inspect.signature(function).parameters.values()
    groups: dict[str, Any] = {item.name: item.annotation for item in own if is_dataclass(item.annotation)}
    flat = [
        field.replace(kind=field.KEYWORD_ONLY)
        for item in own
        for field in (
            inspect.signature(groups[item.name]).parameters.values() if item.name in groups else [item]
        )
    ]

    @functools.wraps(function)
    def flattened(**values: Any) -> None:
        for name, group in groups.items():
            values[name] = group(**{field: values.pop(field) for field in typing.get_type_hints(group)})
        function(**values)

    flattened.__dict__["__signature__"] = inspect.Signature(flat)
    flattened.__annotations__ = {item.name: item.annotation for item in flat}
    return flattened


@dataclass
class Input:
    graph: Annotated[Path, Argument(metavar="GRAPH", help="The graph file; it may be gzipped.")]
    format: Annotated[str | None, Option(help=f"The graph's format: {', '.join(FORMATS)}.")] = None
    directed: Annotated[
        bool | None, Option("--directed/--undirected", help="Override what the file says.")
    ] = None
    vertices: Annotated[Path | None, Option(help="A table of vertex weights and coordinates.")] = None
    neighbours: Annotated[int, Option(help="4 or 8, for maps, images and masks.")] = 4
    invert: Annotated[bool, Option("--invert", help="Take an image's dark cells, or a mask's zeros.")] = False
    encoding: Annotated[str | None, Option(help="The encoding of text that is not UTF-8.")] = None
    delimiter: Annotated[str | None, Option(help="A table's delimiter: a character, tab or space.")] = None
    decimal: Annotated[str | None, Option(help="A table's decimal mark: . or ,")] = None
    header: Annotated[bool | None, Option("--header/--no-header", help="Whether an edge list has one.")] = (
        None
    )

    @functools.cached_property
    def source(self) -> Source:
        table = self.encoding, self.delimiter, self.decimal, self.header
        return Source(self.graph, self.directed, self.neighbours, self.invert, *table)

    def read(self) -> Graph:
        return read_source(self.source, self.format, self.vertices)

    def other(self, path: str | Path) -> Source:
        """Another of the user's files. It shares the graph's encoding, unless it is in UTF-8."""
        source = Source(path, decimal=self.decimal)
        try:
            source.raw.decode()
        except UnicodeDecodeError:
            source.encoding = self.encoding
        return source


@dataclass
class Targets:
    k: Annotated[int | None, Option("-k", "--k", help="The number of parts.")] = None
    roots: Annotated[str | None, Option(help="One vertex a part: A,B,... or @FILE.")] = None
    sizes: Annotated[str | None, Option(help="Each part's weight, root included: 30,70 or @FILE.")] = None
    shares: Annotated[str | None, Option(help="Proportions: 1,2,2 or @FILE, which may be METIS tpwgts.")] = (
        None
    )
    capacities: Annotated[str | None, Option(help="Upper bounds in place of targets: 60,60 or @FILE.")] = None
    weights: Annotated[str | None, Option(help="A vertex attribute, a METIS weight's number, or @FILE.")] = (
        None
    )
    skip_islands: Annotated[bool, Option("--skip-islands", help="Leave stray components unassigned.")] = False

    def arguments(self, graph: Graph, files: Input) -> dict[str, Any]:
        """The keyword arguments that were given."""
        given: dict[str, Any] = {"k": self.k, "skip_islands": self.skip_islands or None}
        if self.roots is not None:
            names = _items(self.roots, files, graph)
            given["roots"] = [graph.vertices[graph._number(name, "root")] for name in names]
        if self.weights is not None:
            given["weights"] = _weights(self.weights, graph, files)
        for name in "sizes", "shares", "capacities":
            if (text := getattr(self, name)) is not None:
                given[name] = self._amounts(name, text, graph, files, given)
        return {name: value for name, value in given.items() if value is not None}

    def _amounts(
        self, name: str, text: str, graph: Graph, files: Input, given: dict[str, Any]
    ) -> list[Number]:
        path = _path(text)
        if name == "shares" and path is not None and b"=" in (source := files.other(path)).ascii:
            constraint = re.fullmatch(r"weight(\d+)", str(given.get("weights")))
            k = self.k or len(given.get("roots", ())) or None
            return list(
                map(float, tpwgts.read(source, k, int(constraint[1]) - 1 if constraint else 0, len(graph)))
            )
        return _numbers(text, files, f"--{name}")


@dataclass
class Quality:
    tolerance: Annotated[str | None, Option(help="How far a part may be off its target: 0.005 or 0.5%.")] = (
        None
    )
    edge_weights: Annotated[
        str | None, Option(help="An edge attribute for the cut, or 'true' for the file's.")
    ] = None

    def arguments(self) -> dict[str, Any]:
        given: dict[str, Any] = {}
        if self.tolerance is not None:
            text = self.tolerance.strip()
            if (number := parse_number(text.removesuffix("%"))) is None:
                raise InputError(f"--tolerance must be a number such as 0.005 or 0.5%, not {brief(text)}")
            given["tolerance"] = float(f"{number / 100:.15g}") if text.endswith("%") else number
        if self.edge_weights is not None:
            given["edge_weights"] = self.edge_weights.lower() == "true" or self.edge_weights
        return given


def note_unused_weights(graph: Graph, request: dict[str, Any]) -> None:
    names = [name for name in graph._details.vertex_data if re.fullmatch(r"(?i)weight\d*", str(name))]
    if names and "weights" not in request:
        say(
            "note: every vertex counts as 1; to use the file's weights, add "
            f"--weights {' or '.join(names[:5])}"
        )


def _path(text: str, graph: Graph | None = None) -> str | None:
    """The file that an option names. A vertex's name or a number comes before a file of that name."""
    first = text.split(",")[0].strip()
    if parse_number(first) is not None or (graph is not None and graph._find(first) is not None):
        return None
    return text[1:] if text.startswith("@") else text if os.path.isfile(text) else None


def _items(text: str, files: Input, graph: Graph) -> list[str]:
    path = _path(text, graph)
    items = []
    for line in [text] if path is None else files.other(path).text.split("\n"):
        if graph._find(line.strip()) is not None:
            items.append(line.strip())
        elif not line.startswith("# "):
            try:
                items += [item.strip() for item in next(csv.reader([line], skipinitialspace=True), [])]
            except csv.Error:
                raise InputError(f"--roots: {brief(line)} is not a list of names with commas") from None
    return [item for item in items if item]


def _numbers(text: str, files: Input, option: str) -> list[Number]:
    source = None if (path := _path(text)) is None else files.other(path)
    lines = [text] if source is None else [line.partition("#")[0].strip() for line in source.text.split("\n")]
    # In a file of one number a line, a comma could be a decimal mark or could part two numbers.
    if (
        source is not None
        and sum(map(bool, lines)) > 1
        and all(re.fullmatch(r"(\d+(,\d+)?)?", line) for line in lines)
    ):
        for number, line in enumerate(lines, 1):
            if "," in line and files.decimal is None:
                raise source.error(
                    f"{brief(line)} may be one number or two; name the decimal mark (--decimal)", number
                )
        lines = [line.replace(",", ".") if files.decimal == "," else line for line in lines]
    values = []
    for number, line in enumerate(lines, 1):
        for word in filter(None, re.split(r"[\s,;]+", line)):
            if (value := parse_number(word)) is None:
                where = f"{option}: " if source is None else source.where(number)
                raise InputError(f"{where}{brief(word)} is not a number")
            values.append(value)
    return values


def _weights(text: str, graph: Graph, files: Input) -> str | list[Number]:
    columns = {str(name).lower() for name in graph._details.vertex_data}
    for name in text, f"weight{text}", "weight" if text == "1" else text:
        if name.lower() in columns:
            return name
    return text if _path(text) is None else _numbers(text, files, "--weights")
