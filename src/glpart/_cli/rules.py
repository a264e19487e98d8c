"""The options for the rules, and how their text becomes arguments of the library."""

import os
import re
from dataclasses import dataclass
from typing import Annotated, Any

from glpart._cli.command import Option, read_names
from glpart._cli.inputs import Input
from glpart._cli.options import weights_or_count
from glpart._core.errors import InputError, brief
from glpart._core.graphs.details import find_column
from glpart._core.graphs.network import Network
from glpart._core.values.amounts import is_percentage, parse_number
from glpart._native.arrays import Number
from glpart._request.options import RULES, Levels, Ratio

_SIGNS = {">=": "minimum", "<=": "maximum", ">": "above", "<": "below"}


@dataclass(eq=False, repr=False)
class Rules:
    """Rules"""

    ratio: Annotated[
        list[str] | None,
        Option(
            help="Bounds on a ratio of two attributes: LOWINC/PUPILS:30%..60% in every part, or "
            "'BVAP/VAP:>50%:9' in 9 parts. It may be repeated."
        ),
    ] = None
    max_distance: Annotated[
        str | None, Option(help="The farthest that a vertex may be from its root: 800, 2km or 1.5mi.")
    ] = None
    fewest_splits: Annotated[
        str | None,
        Option(help="Groups to keep whole if possible: an attribute or a table, or several as COUNTY,TOWN."),
    ] = None
    max_splits: Annotated[
        str | None, Option(help="The most splits of those groups: 28, or for several levels 28,none.")
    ] = None
    together: Annotated[str | None, Option(help="Vertices with the same value share a part.")] = None
    apart: Annotated[str | None, Option(help="Vertices with the same value are in different parts.")] = None
    within: Annotated[str | None, Option(help="No part holds two different values.")] = None
    fixed: Annotated[
        str | None, Option(help="A vertex's part, by its name, number or root; blank for any.")
    ] = None
    max_change: Annotated[
        str | None, Option(help="The most weight that may leave its part of --start: 5000 or 10%.")
    ] = None

    def arguments(self, graph: Network, files: Input, *, quiet: bool = False) -> dict[str, Any]:
        given: dict[str, Any] = {}
        for name in RULES:
            if (text := getattr(self, name)) is not None:
                texts = _levels(text, graph) if name == "fewest_splits" else [text]
                values = [
                    files.values(own, graph, f"--{name.replace('_', '-')}", quiet=quiet) for own in texts
                ]
                given[name] = Levels(*values) if len(values) > 1 else values[0]
        if self.ratio:
            given["ratios"] = [_ratio(text, graph, files) for text in self.ratio]
        if self.max_splits is not None:
            given["max_splits"] = _most_splits(self.max_splits)
        if (text := self.max_distance) is not None:
            given["max_distance"] = text.strip() if (number := parse_number(text)) is None else number
        if (text := self.max_change) is not None:
            if (amount := _amount(text)) is None:
                raise InputError(f"--max-change must be a number such as 5000 or 10%, not {brief(text)}")
            given["max_change"] = amount
        return given


def _amount(text: str) -> Number | str | None:
    """A number, or a percentage as it was typed."""
    number = parse_number(text.strip().removesuffix("%"))
    return text.strip() if number is not None and is_percentage(text.strip()) else number


def _is_attribute(text: str, graph: Network) -> bool:
    return find_column(graph.details.vertex_data, text) is not None


def _levels(text: str, graph: Network) -> list[str]:
    """An attribute or a file may have a comma in its name."""
    if "," not in text or _is_attribute(text, graph) or os.path.exists(text.removeprefix("@")):
        return [text]
    if not all(names := read_names(text)):
        raise InputError(f"--fewest-splits must be like COUNTY or COUNTY,TOWN, not {brief(text)}")
    return names


def _most_splits(text: str) -> int | list[int | None]:
    words = [word.strip().lower() for word in text.split(",")]
    if not all(re.fullmatch(r"[0-9]{1,18}|none|", word) for word in words) or words in ([""], ["none"]):
        raise InputError(
            f"--max-splits must be a whole number, or one for each level as in 28,none; not {brief(text)}"
        )
    most = [int(word) if word.isdigit() else None for word in words]
    return most if len(most) > 1 else int(words[0])


def _ratio(text: str, graph: Network, files: Input) -> Ratio:
    """OF/PER:BOUNDS, and if wanted :PARTS."""
    found = re.fullmatch(r"(.*/.*?):([^:]*(?:[<>]|\.\.)[^:]*)(?::\s*([0-9]{1,18}))?\s*", text, re.DOTALL)
    if found is None or not (bounds := _bounds(found[2].strip())) or None in bounds.values():
        # A shell takes > and < for itself, and leaves the rest.
        hint = "; a ratio with > or < must stand in quotes" * text.endswith(":")
        raise InputError(
            f"--ratio must be like LOWINC/PUPILS:30%..60% or 'BVAP/VAP:>50%:9', not {brief(text)}{hint}"
        )
    # A name may have a slash of its own.
    names = found[1]
    pairs = [(names[: at.start()].strip(), names[at.end() :].strip()) for at in re.finditer("/", names)]
    pair = max(pairs, key=lambda pair: sum(_is_attribute(own, graph) or own == "count" for own in pair))
    of, per = (weights_or_count(name, graph, files, "--ratio") for name in pair)
    return Ratio(of, per, parts=found[3] and int(found[3]), **bounds)


def _bounds(text: str) -> dict[str, Number | str | None]:
    """One bound after its sign, or LOW..HIGH, where either end may be left out."""
    for sign, name in _SIGNS.items():
        if text.startswith(sign):
            return {name: _amount(text.removeprefix(sign))}
    ends = zip(("minimum", "maximum"), text.partition("..")[::2])
    bounds = {name: _amount(end) for name, end in ends if end.strip()}
    # In 30..60%, the sign is meant for both.
    if is_percentage(bounds.get("maximum")) and isinstance(bounds.get("minimum"), int | float):
        bounds["minimum"] = _amount(text.partition("..")[0].strip() + "%")
    return bounds
