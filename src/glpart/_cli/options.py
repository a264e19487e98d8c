"""The options that the commands share, and how their text becomes arguments of the library."""

import csv
import os
import re
from dataclasses import dataclass
from typing import Annotated, Any

from typer import Option

from glpart._cli.inputs import Input
from glpart._core.amounts import is_percentage, parse_number
from glpart._core.errors import InputError, brief
from glpart._core.graph import Graph
from glpart._io.source import Source
from glpart._io.tables import tpwgts
from glpart._native.arrays import Number
from glpart._request.reading import read_roots

_ADVICE = {
    "--weights": "; a table of vertices goes with --vertices FILE --weights COLUMN",
    "--sizes": "; percentages go with --shares",
}


@dataclass
class Targets:
    k: Annotated[int | None, Option("-k", "--k", help="The number of parts.")] = None
    roots: Annotated[str | None, Option(help="One vertex a part: A,B,... or @FILE.")] = None
    sizes: Annotated[str | None, Option(help="Each part's weight, root included: 30,70 or @FILE.")] = None
    shares: Annotated[
        str | None, Option(help="Proportions: 1,2,2, 30%,70% or @FILE, which may be METIS tpwgts.")
    ] = None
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
            given["roots"] = graph._names(read_roots(graph, names))
        if self.weights is not None:
            given["weights"] = _weights(self.weights, graph, files)
        for name in "sizes", "shares", "capacities":
            if (text := getattr(self, name)) is not None:
                given[name] = self._amounts(name, text, graph, files, given)
        return {name: value for name, value in given.items() if value is not None}

    def _amounts(
        self, name: str, text: str, graph: Graph, files: Input, given: dict[str, Any]
    ) -> list[Number | str]:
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
            given["tolerance"] = _tolerance(self.tolerance.strip())
        if self.edge_weights is not None:
            given["edge_weights"] = self.edge_weights.lower() == "true" or self.edge_weights
        return given


def _tolerance(text: str) -> Number | str:
    if (number := parse_number(text.removesuffix("%"))) is None:
        raise InputError(f"--tolerance must be a number such as 0.005 or 0.5%, not {brief(text)}")
    return text if is_percentage(text) else number


def _path(text: str, graph: Graph | None = None) -> str | None:
    """The file that an option names. A vertex's name or a number comes before a file of that name."""
    first = text.split(",")[0].strip()
    if parse_number(first) is not None or (graph is not None and graph._find(first) is not None):
        return None
    return text[1:] if text.startswith("@") else text if os.path.isfile(text) else None


def _lines(source: Source) -> list[str]:
    if not source.text.strip():
        raise source.error("the file is empty")
    return (source.text.replace("\t", ",") if source.is_workbook else source.text).split("\n")


def _items(text: str, files: Input, graph: Graph) -> list[str]:
    path = _path(text, graph)
    items = []
    for line in [text] if path is None else _lines(files.other(path)):
        if graph._find(line.strip()) is not None:
            items.append(line.strip())
        elif not line.startswith("# "):
            try:
                items += [item.strip() for item in next(csv.reader([line], skipinitialspace=True), [])]
            except csv.Error:
                raise InputError(f"--roots: {brief(line)} is not a list of names with commas") from None
    return [item for item in items if item]


def _numbers(text: str, files: Input, option: str) -> list[Number | str]:
    source = None if (path := _path(text)) is None else files.other(path)
    lines = [text] if source is None else [line.partition("#")[0].strip() for line in _lines(source)]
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
    values: list[Number | str] = []
    for number, line in enumerate(lines, 1):
        for word in filter(None, re.split(r"[\s,;]+", re.sub(r"\s+%", "%", line))):
            if option == "--shares" and is_percentage(word):
                values.append(word)
            elif (value := parse_number(word)) is None:
                where = f"{option}: " if source is None else source.where(number)
                raise InputError(
                    f"{where}{brief(word)} is not a "
                    f"number{_ADVICE.get(option, '') if source or '%' in word else ''}"
                )
            else:
                values.append(value)
    return values


def _weights(text: str, graph: Graph, files: Input) -> str | list[Number | str]:
    columns = {str(name).lower() for name in graph._details.vertex_data}
    for name in text, f"weight{text}", "weight" if text == "1" else text:
        if name.lower() in columns:
            return name
    return text if _path(text) is None else _numbers(text, files, "--weights")
