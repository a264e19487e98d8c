"""Adding the parts to a user's own columns."""

import re
from collections.abc import Collection, Iterable, Sequence
from itertools import count, takewhile
from typing import Any

import numpy as np

from glpart._core.errors import brief, counted, warn
from glpart._core.graphs.kind import Listing
from glpart._core.graphs.network import Network
from glpart._core.partition import Partition
from glpart._io.source import Source
from glpart._native.arrays import Array
from glpart._words.portfolio import PART, PLAN


def is_in_the_way(name: object, added: Collection[str]) -> bool:
    """Whether a column of the user's would be taken for one of the `added` ones, which hold the parts."""
    text = str(name).lower()
    return text == PART or (PART not in added and re.fullmatch(rf"{PLAN}[1-9]\d*", text) is not None)


def names_for_old_parts(names: Iterable[object], added: Collection[str]) -> dict[str, str]:
    """A new name for each column that is in the way, so that it is kept."""
    texts, renamed = list(map(str, names)), {}
    taken = {text.lower() for text in texts}
    for text in (own for own in texts if is_in_the_way(own, added)):
        fresh = (f"{text.lower()}_old{number if number > 1 else ''}" for number in count(1))
        renamed[text] = new = next(own for own in fresh if own not in taken)
        taken.add(new)
        warn(f"there is a column {brief(text)} already; the output keeps it as {brief(new)}")
    return renamed


def plans_among(headings: Iterable[object]) -> list[str]:
    """The columns of a file of alternatives, or none if it has a column `part`."""
    known = {str(own).lower() for own in headings}
    return [] if PART in known else list(takewhile(known.__contains__, (f"{PLAN}{at}" for at in count(1))))


def column_of_parts(source: Source, headings: Iterable[object], stated: str | None) -> str | None:
    """The `stated` one, or else the first of alternatives. The source learns which it has of those."""
    source.plans = plans_among(headings)
    if stated is None and source.plans:
        source.findings.append(f"the first of its {counted(len(source.plans), 'plan')}")
        return source.plans[0]
    return stated


def parts_of_vertices(result: Partition, names: Sequence[Any], no_part: Any) -> list[Any]:
    """`names` stand for the result's own."""
    known = [*names, no_part]
    return [known[label] for label in result.labels.tolist()]


def listing_of(graph: Network, format: str | None, added: Collection[str]) -> Listing:
    """The table that the `added` columns go beside: the graph's own, with the vertices' captions."""
    headings, rows, vertices, is_verbatim = graph.kind.listing(graph.vertices, format)
    if (label := graph.details.label) is not None and label not in headings:
        headings, captions = [*headings, label], graph.captions
        rows = ([*row, captions[v] or None] for row, v in zip(rows, vertices.tolist()))
    renamed = names_for_old_parts(headings, added)
    return Listing([renamed.get(own, own) for own in headings], rows, vertices, is_verbatim)


def part_numbers(result: Partition, most: int = 2**31 - 1) -> Array:
    """Each vertex's part for a file that holds only numbers up to `most`, and -1 for no part."""
    names = result.part_names
    if not all(isinstance(name, int) and name <= most for name in names):
        warn(
            f"this format holds only numbers, so the parts {brief(names)} are written as 0 to "
            f"{len(names) - 1}"
        )
        names = tuple(range(len(names)))
    return np.asarray(np.array([*names, -1], np.int32)[result.labels])
