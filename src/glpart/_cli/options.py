"""The options that the commands share, and how their text becomes arguments of the library."""

import csv
import math
import os
import re
from collections.abc import Hashable
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any

from glpart._cli.command import Option, read_names, read_options
from glpart._cli.inputs import Input
from glpart._core.errors import InputError, brief, warn
from glpart._core.graphs.network import Network
from glpart._core.objectives import OBJECTIVES
from glpart._core.values.amounts import is_percentage, parse_number
from glpart._io.source import Source
from glpart._io.tables import tpwgts
from glpart._native.arrays import Number
from glpart._request.options import Balance
from glpart._request.reading import read_roots

_ADVICE = {
    "--weights": "; a table of vertices goes with --vertices FILE --weights COLUMN",
    "--sizes": "; percentages go with --shares",
}


Report = Annotated[Path | None, Option(help="Write a table of the parts to this .csv, .tsv or .xlsx.")]
Plot = Annotated[Path | None, Option(help="Draw to this .png, .svg or .pdf, or to an .html page to explore.")]


@dataclass(eq=False, repr=False)
class Targets:
    k: Annotated[str | None, Option("-k", "--k", help="The number of parts, or most, or fewest.")] = None
    roots: Annotated[str | None, Option(help="One vertex a part: A,B,... or @FILE.")] = None
    roots_at: Annotated[list[str] | None, Option(help="A root by its place X,Y; once for each root.")] = None
    sizes: Annotated[str | None, Option(help="Each part's weight, root included: 30,70 or @FILE.")] = None
    shares: Annotated[
        str | None, Option(help="Proportions: 1,2,2, 30%,70% or @FILE, which may be METIS tpwgts.")
    ] = None
    capacities: Annotated[str | None, Option(help="Upper bounds in place of targets: 60,60 or @FILE.")] = None
    weights: Annotated[
        str | None,
        Option(help="A vertex attribute; area, length or volume; a METIS weight's number; or @FILE."),
    ] = None
    skip_islands: Annotated[bool, Option("--skip-islands", help="Leave stray components unassigned.")] = False

    def arguments(self, graph: Network, files: Input) -> dict[str, Any]:
        """The keyword arguments that were given."""
        given: dict[str, Any] = {"k": _count(self.k), "skip_islands": self.skip_islands or None}
        if self.roots is not None:
            names = _items(self.roots, files, graph)
            given["roots"] = graph.names(read_roots(graph, names))
        if self.roots_at and self.roots is not None:
            raise InputError("give only one of --roots and --roots-at")
        if self.roots_at:
            given["roots"] = _roots_at(self.roots_at, graph)
        if self.weights is not None:
            given["weights"] = _weights(self.weights, graph, files)
        for name in "sizes", "shares", "capacities":
            if (text := getattr(self, name)) is not None:
                given[name] = self._amounts(name, text, graph, files, given)
        return {name: value for name, value in given.items() if value is not None}

    def _amounts(
        self, name: str, text: str, graph: Network, files: Input, given: dict[str, Any]
    ) -> list[Number | str]:
        path = _path(text)
        if name == "shares" and path is not None and b"=" in (source := files.other(path)).ascii:
            constraint = re.fullmatch(r"weight(\d+)", str(given.get("weights")))
            k = given["k"] if isinstance(given["k"], int) else len(given.get("roots", ())) or None
            shares = tpwgts.read(source, k, int(constraint[1]) - 1 if constraint else 0, len(graph))
            # As whole numbers, since a third has no decimal.
            scale = math.lcm(*(share.denominator for share in shares))
            return [int(share * scale) for share in shares]
        return _numbers(text, files, f"--{name}")


@dataclass(eq=False, repr=False)
class Quality:
    tolerance: Annotated[
        str | None, Option(help="How far a part may be off its target: 0.005, 0.5% or least.")
    ] = None
    minimum: Annotated[str | None, Option(help="A hard floor for every part's load, or one for each.")] = None
    maximum: Annotated[str | None, Option(help="A hard cap for every part's load, or one for each.")] = None
    balance: Annotated[
        list[str] | None,
        Option(help="Another weight to balance, as visits:10% or count:4..5. It may be repeated."),
    ] = None
    attach_islands: Annotated[
        bool, Option("--attach-islands", help="Join stray components by the shortest bridges.")
    ] = False

    def arguments(self, graph: Network, files: Input) -> dict[str, Any]:
        given: dict[str, Any] = {"attach_islands": self.attach_islands or None}
        if self.tolerance is not None:
            given["tolerance"] = (
                "least" if self.tolerance.strip().lower() == "least" else _tolerance(self.tolerance.strip())
            )
        for name in "minimum", "maximum":
            if (text := getattr(self, name)) is not None:
                values = _numbers(text, files, f"--{name}")
                _doubt_digit_groups(name, text, values)
                given[name] = values[0] if len(values) == 1 else values
        if self.balance:
            given["balances"] = [_balance(text, graph, files) for text in self.balance]
        return {name: value for name, value in given.items() if value is not None}


def _objective(text: str) -> str | dict[str, Number]:
    """NAME, or NAME:WEIGHT for each of a mix, where a weight of 1 may be left out."""
    if ":" not in text and "," not in text:
        return text
    weights: dict[str, Number] = {}
    for name, colon, weight in (item.partition(":") for item in text.split(",")):
        if (number := parse_number(weight) if colon else 1) is None or name.strip() in weights:
            raise InputError(
                f"--objective must be like alike:5,cut:1, with each name once, not {brief(text)}"
            )
        weights[name.strip()] = number
    return weights


@dataclass(eq=False, repr=False)
class Aims:
    """What makes a plan better"""

    objective: Annotated[
        str | None,
        Option(
            help=f"What to make small: {', '.join(OBJECTIVES)}, or a mix such as alike:5,cut:1. "
            "The default is cut.",
            read=_objective,
        ),
    ] = None
    features: Annotated[
        str | None,
        Option(help="The vertex attributes that parts are to be alike in: A,B,...", read=read_names),
    ] = None
    edge_weights: Annotated[
        str | None,
        Option(
            help="An edge attribute for the cut, or 'true' for the file's.",
            read=lambda text: text.lower() == "true" or text,
        ),
    ] = None
    lengths: Annotated[str | None, Option(help="The edge attribute that travel is measured by.")] = None
    positions: Annotated[
        str | None,
        Option(
            help="The vertex attributes with the coordinates: X,Y.",
            read=lambda text: read_names(text) if "," in text else text.strip(),
        ),
    ] = None

    def arguments(self) -> dict[str, Any]:
        return read_options(self)


def _doubt_digit_groups(name: str, text: str, values: list[Number | str]) -> None:
    """1,500 is two bounds, but may be meant as one."""
    if not re.fullmatch(r"[1-9]\d{0,2}([, ]\d{3})+(\.\d+)?", text.strip()):
        return
    joined = re.sub("[, ]", "", text)
    if re.search("[, ]0", text):
        raise InputError(f"--{name}: a comma parts two numbers, so write {joined}")
    warn(
        f"--{name} {text} is read as the {len(values)} {name[:-2]}a {' and '.join(map(str, values))}, "
        f"one for each part; if one number is meant, write {joined}"
    )


def _balance(text: str, graph: Network, files: Input) -> Balance:
    """NAME:TOLERANCE or NAME:LOW..HIGH, where either end may be left out."""
    name, _, rule = (piece.strip() for piece in text.rpartition(":"))
    numbers = [parse_number(end) if end.strip() else None for end in rule.split("..")]
    wrong = any(number is None and end.strip() for number, end in zip(numbers, rule.split("..")))
    if not name or not rule or len(numbers) > 2 or (wrong and not is_percentage(rule)):
        raise InputError(f"--balance must be like visits:10% or count:4..5, not {brief(text)}")
    weights = weights_or_count(name, graph, files, "--balance")
    if len(numbers) == 2 and not wrong:
        return Balance(weights, minimum=numbers[0], maximum=numbers[1])
    return Balance(weights, tolerance=_tolerance(rule))


def weights_or_count(name: str, graph: Network, files: Input, option: str) -> str | list[Number | str] | None:
    if name == "count" and name in graph.details.vertex_data:
        warn(f"{option} count counts the vertices; for the attribute of that name, write COUNT")
    return None if name == "count" else _weights(name, graph, files)


def _roots_at(places: list[str], graph: Network) -> list[Hashable]:
    roots: dict[Hashable, str] = {}
    for text in places:
        numbers = [parse_number(word) for word in text.split(",")]
        if len(numbers) != 2 or numbers[0] is None or numbers[1] is None:
            raise InputError(
                f"--roots-at takes one place X,Y, and is repeated for each root; not {brief(text)}"
            )
        v, is_on_the_map = graph.nearest(numbers[0], numbers[1])
        if (root := graph.vertices[v]) in roots:
            raise InputError(f"--roots-at {roots[root]} and {text} are both nearest to {brief(root)}")
        roots[root] = text
        if not is_on_the_map:
            warn(
                f"--roots-at {text} is not on the map or its free floor; the nearest vertex, "
                f"{brief(root)}, is taken"
            )
    return list(roots)


def _count(text: str | None) -> int | str | None:
    if text is None or text.lower() in ("most", "fewest"):
        return text and text.lower()
    try:
        return int(text)
    except ValueError:
        raise InputError(f"-k must be a whole number, most or fewest, not {brief(text)}") from None


def _tolerance(text: str) -> Number | str:
    if (number := parse_number(text.removesuffix("%"))) is None:
        raise InputError(f"a tolerance must be a number such as 0.005 or 0.5%, or least, not {brief(text)}")
    return text if is_percentage(text) else number


def _path(text: str, graph: Network | None = None) -> str | None:
    """The file that an option names. A vertex's name or a number comes before a file of that name."""
    first = text.split(",")[0].strip()
    if parse_number(first) is not None or (graph is not None and graph.find(first) is not None):
        return None
    return text[1:] if text.startswith("@") else text if os.path.isfile(text) else None


def _lines(source: Source) -> list[str]:
    if not source.text.strip():
        raise source.error("the file is empty")
    return (source.text.replace("\t", ",") if source.is_workbook else source.text).split("\n")


def _items(text: str, files: Input, graph: Network) -> list[str]:
    path = _path(text, graph)
    items = []
    for line in [text] if path is None else _lines(files.other(path)):
        if graph.find(line.strip()) is not None:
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


def _weights(text: str, graph: Network, files: Input) -> str | list[Number | str]:
    columns = {str(name).lower() for name in graph.details.vertex_data}
    for name in text, f"weight{text}", "weight" if text == "1" else text:
        if name.lower() in columns:
            return name
    return text if graph.measures(text) or _path(text) is None else _numbers(text, files, "--weights")
