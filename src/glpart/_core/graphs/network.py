"""A graph as the inside of glpart passes it around: arcs, names and details. Users hold a `Graph`."""

from __future__ import annotations

import numbers
import re
from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import islice
from typing import TYPE_CHECKING, Any, Literal

import numpy as np

from glpart._core.errors import InputError, brief, listing
from glpart._core.geometry.positions import Positions, checked
from glpart._core.graphs.details import Columns, Details, find_column
from glpart._core.graphs.edges import line_graph
from glpart._core.graphs.grid import CellNames, Grid, free_cells, neighbouring_cells
from glpart._core.graphs.kind import Frame, Kind
from glpart._core.graphs.limits import check_size
from glpart._core.values.amounts import TextColumn, read_integers, read_reals
from glpart._core.values.decimals import rounded, widened
from glpart._core.values.spelling import is_missing, plain_text, skeleton, whole_number
from glpart._native import adjacency
from glpart._native.arrays import Arcs, Array, int32, sums_by

if TYPE_CHECKING:
    import networkx as nx

# A misspelt name is compared with this many, so that the message comes at once.
_NAMES_COMPARED = 100_000
# Before "area", "length" or "volume", this asks for the measure even if a column has that name.
MEASURED = "measured_"
_NUMBER, _VALUES_SAMPLED = re.compile(r"[\s+-]*[.,]?\d[\d\s.,'eE+-]*"), 1000


@dataclass(eq=False, repr=False)
class Network:
    """`arcs` have no loops and no parallel arcs, and `vertices` holds the names."""

    arcs: Arcs
    vertices: Sequence[Hashable]
    directed: bool
    details: Details = field(default_factory=Details)
    # In a file 7 and "7" look the same, so either finds the vertex.
    read_from_text: bool = False

    @property
    def kind(self) -> Kind:
        return self.details.kind

    @property
    def edge_count(self) -> int:
        return len(self.arcs.heads) // (1 if self.directed else 2)

    def __len__(self) -> int:
        return self.arcs.n

    def positions(self) -> Positions | None:
        """The graph's own coordinates, if every vertex has some."""
        return self.kind.placed(self.details.vertex_data, self.vertices)

    def nearest(self, x: float, y: float) -> tuple[int, bool]:
        """The vertex that is nearest a place, and whether that place is on the map."""
        place = checked([(x, y)], 1).coordinates[0]
        if (positions := self.positions()) is None:
            raise InputError(
                "the graph has no coordinates, such as vertex attributes x and y, to find a place by"
            )
        found = self.kind.locate(positions, positions.beside(place[None]))
        return int(found.vertices[0]), bool(found.is_on[0])

    def line_graph(self) -> Network:
        graph = build(*line_graph(self.arcs, self.vertices, self.details, self.positions()))
        graph.read_from_text = self.read_from_text
        return graph

    def to_networkx(self) -> nx.Graph[Any]:
        import networkx as nx

        names, details = list(self.vertices), self.details
        graph: nx.Graph[Any] = nx.DiGraph() if self.directed else nx.Graph()
        graph.add_nodes_from(zip(names, _rows(details.vertex_data, len(self))))
        tails, heads = details.edge_ends or (self.arcs.tails(), self.arcs.heads)
        edges = zip(tails.tolist(), heads.tolist(), _rows(details.edge_data, len(tails)))
        graph.add_edges_from((names[u], names[v], data) for u, v, data in edges if u != v)
        return graph

    @cached_property
    def numbers(self) -> dict[Hashable, int]:
        return {name: v for v, name in enumerate(self.vertices)}

    @cached_property
    def _numbers_by_text(self) -> dict[str, int]:
        texts = {str(name): v for v, name in enumerate(self.vertices)}
        return {plain_text(text): v for text, v in texts.items()} | texts

    def find(self, name: Any) -> int | None:
        """The number of the vertex with this name, if there is one."""
        if isinstance(self.vertices, CellNames):
            return self.vertices.find(plain_text(name) if self.read_from_text and type(name) is str else name)
        if isinstance(self.vertices, range):
            whole = isinstance(name, numbers.Integral) or (isinstance(name, float) and name.is_integer())
            v = self._find_in_range(int(name)) if whole else None
        else:
            try:
                v = self.numbers.get(name)
            except TypeError:
                return None
        if v is None and self.read_from_text and (v := self._find_text(str(name))) is None:
            return self.aliases.get(self.kind.alias(name))
        return v

    @cached_property
    def aliases(self) -> dict[Hashable, int]:
        return self.kind.aliases(self.vertices, self.details.vertex_data)

    def _find_text(self, text: str) -> int | None:
        """The number of the vertex whose name is written this way."""
        if isinstance(self.vertices, range):
            number = whole_number(text.strip())
            return None if number is None else self._find_in_range(number)
        if text not in self._numbers_by_text and (text := plain_text(text)) not in self._numbers_by_text:
            return self.numbers.get(whole_number(text))
        return self._numbers_by_text[text]

    def _find_in_range(self, name: int) -> int | None:
        return self.vertices.index(name) if name in self.vertices else None

    def number(self, name: Any, role: str = "vertex") -> int:
        if (v := self.find(name)) is None:
            raise InputError(f"{role} {self.not_found(name)}")
        return v

    def not_found(self, name: Any) -> str:
        """That the name is no vertex, with the likeliest reason."""
        message = f"{brief(name)} is not in the graph"
        if len(self) and (reason := self.kind.why_unknown(name, self.vertices, self.read_from_text)):
            return reason
        known = list(islice(self.vertices, _NAMES_COMPARED))
        by_skeleton = {skeleton(own): own for own in known}
        twin = by_skeleton.get(skeleton(name))
        if twin is not None and str(twin).isdecimal() and len(str(twin)) != len(str(name)):
            loser = "this name" if len(str(name)) < len(str(twin)) else "the graph's file"
            return (
                f"{message}, but {brief(twin)} is: {loser} has lost its leading zeros, as numbers do in a "
                "spreadsheet"
            )
        if twin is None and isinstance(name, str) and not name.isdecimal() and not self.kind.is_fine:
            import difflib

            close = difflib.get_close_matches(skeleton(name), by_skeleton, n=1, cutoff=0.75)
            twin = by_skeleton[close[0]] if close else None
        if twin is not None:
            return f"{message}; did you mean {brief(twin)}?"
        return f"{message}, whose vertices are {listing(known, 3, len(self))}"

    def attribute(self, name: str, owner: Literal["vertex", "edge"] = "vertex") -> Any:
        own, other = self.details.vertex_data, self.details.edge_data
        own, other = (own, other) if owner == "vertex" else (other, own)
        if (key := find_column(own, name)) is not None:
            return own[key]
        if owner == "vertex" and self.measures(name):
            return self.extents
        reason = f"the graph has: {listing(own, 20)}"
        if owner == "vertex" and self.kind.extent:
            reason += f"; and glpart can measure the {self.kind.extent!r}"
        if find_column(other, name) is not None:
            reason = {
                "vertex": (
                    "it belongs to the edges, and edge_weights (--edge-weights) would use it for the cut"
                ),
                "edge": "it belongs to the vertices, and weights (--weights) would balance it",
            }[owner]
        raise InputError(f"there is no {owner} attribute {brief(name)}; {reason}")

    def measures(self, name: Any) -> bool:
        """Whether the name is that of a weight which glpart measures, since no column gives it."""
        if not (isinstance(name, str) and (extent := self.kind.extent)):
            return False
        if name.lower() == MEASURED + extent:
            return find_column(self.details.vertex_data, name) is None
        return name.lower() == extent and not self._states_extent(name)

    def _states_extent(self, name: str) -> bool:
        """A column that holds few numbers is about something else, as OpenStreetMap's `area` is."""
        columns = self.kind.whole(self).details.vertex_data
        if (key := find_column(columns, name)) is None:
            return False
        values = list(columns[key]) if isinstance(columns[key], TextColumn) else columns[key]
        sample = values[:: 1 + len(values) // _VALUES_SAMPLED]
        return 2 * sum(bool(_NUMBER.fullmatch(str(value))) for value in sample) >= len(sample)

    def amounts(self, name: str) -> Any:
        """The weight of this name. A cell that is absent, or for which its band has no data, needs none."""
        values = self.attribute(name)
        if not (len(self.kind.absent) or len(self._without_data(name))):
            return values
        return [own or 0 if is_gap else own for own, is_gap in zip(values, self.gaps([name]).tolist())]

    def gaps(self, names: Iterable[str]) -> Array:
        """For each vertex, whether it is absent or one of these bands has no data for it."""
        gaps = np.zeros(len(self), bool)
        gaps[self.kind.absent] = True
        for own in filter(len, map(self._without_data, names)):
            gaps |= own
        return gaps

    def _without_data(self, name: str) -> Array:
        """For each cell, whether this band has no data for it. It is empty for a full band or no band."""
        key = find_column(self.kind.bands, name)
        if key is None or not isinstance(self.details.vertex_data[key], list):
            return np.empty(0, bool)
        return self.kind.bands[key]

    @cached_property
    def extents(self) -> Array:
        """Rounded, so that equal shapes weigh the same wherever they lie."""
        if not np.isfinite(extents := self.kind.extents()).all():
            raise InputError(f"the {self.kind.extent} of some vertices is no finite number")
        return rounded(extents)

    def names(self, vertices: Iterable[int]) -> list[Hashable]:
        return [
            self.vertices[v] for v in (vertices.tolist() if isinstance(vertices, np.ndarray) else vertices)
        ]

    @cached_property
    def captions(self) -> list[str]:
        """Each vertex's value of the `label` as text, which may be empty. Without a label there are none."""
        if (label := self.details.label) is None:
            return []
        column = self.details.vertex_data[label]
        values = column.as_written() if isinstance(column, TextColumn) else column
        return ["" if is_missing(value) else str(value) for value in values]

    def titles(self, vertices: Iterable[int]) -> list[Hashable]:
        """Their names, after their captions if they have any, as in "Mill Lane (33732)"."""
        chosen, captions = list(map(int, vertices)), self.captions
        pairs = zip(chosen, self.names(chosen))
        return [f"{captions[v]} ({name})" if captions and captions[v] else name for v, name in pairs]

    def arc_values(self, attribute: str, *, shortest: bool = False) -> Array:
        """An edge attribute for each arc, summed over parallel edges or else their least."""
        if self.details.edits.before is not None:
            return self._edited_values(attribute, shortest=shortest)
        tails, heads = self.details.edge_ends or (self.arcs.tails(), self.arcs.heads)
        values = read_reals(
            self.attribute(attribute, "edge"),
            lambda edge: (
                f"the {'length' if shortest else 'weight'} of edge "
                f"{brief(tuple(self.names([tails[edge], heads[edge]])))}"
            ),
        )
        if self.details.edge_ends is None:
            return values
        if not self.directed:
            tails, heads, values = np.r_[tails, heads], np.r_[heads, tails], np.r_[values, values]
        arc = adjacency.locate(self.arcs, tails, heads)
        arc, values, count = arc[arc >= 0], values[arc >= 0], len(self.arcs.heads)
        if shortest:
            least = np.full(count, values.max(initial=0), values.dtype)
            np.minimum.at(least, arc, values)
            return least
        if values.dtype.kind != "f" or len(arc) == count:
            return sums_by(arc, values, count)
        integers, unit = read_integers(values, str)
        return np.asarray(sums_by(arc, integers, count).astype(object) / unit, float)

    def _edited_values(self, attribute: str, *, shortest: bool) -> Array:
        """A link that was given no value adds nothing to a cut, and is as long as other edges of its span."""
        before, links, given, *_ = self.details.edits
        old, key = (
            before.arc_values(attribute, shortest=shortest),
            find_column(before.details.edge_data, attribute),
        )
        stated = [record.get(key or "") for record in given]
        if shortest and None in stated:
            guesses = before.estimates(old, links, attribute).tolist()
            stated = [guess if own is None else own for own, guess in zip(stated, guesses)]
        new = read_reals(
            [own or 0 for own in stated],
            lambda link: f"the {attribute} of the link {brief(tuple(self.names(links[link])))}",
        )
        source = adjacency.locate(before.arcs, self.arcs.tails(), self.arcs.heads)
        for tails, heads in links.T, links.T[::-1]:
            arcs = adjacency.locate(self.arcs, int32(tails), int32(heads))
            source[arcs] = np.where(source[arcs] < 0, len(old) + np.arange(len(links)), source[arcs])
        return np.asarray(np.concatenate([old, new])[source])

    def estimates(self, lengths: Array, pairs: Array, attribute: str) -> Array:
        """The lengths of edges between these pairs, by the typical length of an arc for its span."""
        if (positions := self.positions()) is None:
            raise InputError(
                f"a link has no {brief(attribute)}, and the graph has no coordinates to estimate it by; give "
                "the links as a table with a column of that name"
            )
        some = slice(None, None, 1 + len(lengths) // _VALUES_SAMPLED)
        spans = positions.spans(self.arcs.tails()[some], self.arcs.heads[some])
        rates = np.asarray(lengths[some], float)[spans > 0] / spans[spans > 0]
        return np.asarray(positions.spans(*pairs.T) * (np.median(rates) if len(rates) else 1))

    @property
    def unedited(self) -> Network:
        """With the edges that the ground gives it."""
        return self if self.details.edits.before is None else self.details.edits.before


def build(
    names: Sequence[Hashable], tails: Array, heads: Array, directed: bool, details: Details | None = None
) -> Network:
    """A graph from vertex numbers that are known to be in range."""
    check_size(len(names), len(tails) * (1 if directed else 2))
    return Network(
        adjacency.from_pairs(len(names), tails, heads, not directed), names, directed, details or Details()
    )


def grid_graph(
    mask: Any, neighbours: int, frame: Frame | None = None, crs: Any = None, *, values: Any = None
) -> Network:
    """The grid of a 2-D mask's non-zero cells, row by row. An array of numbers gives each its `value`."""
    cells = free_cells(mask)
    has_values = values is not None and (values := np.asarray(values)).dtype != bool
    return of_cells(cells, neighbours, frame, crs, {"value": values[cells]} if has_values else {})


def of_cells(cells: Array, neighbours: int, frame: Frame | None, crs: Any, bands: Columns) -> Network:
    """A band has a number for each true cell, and is masked where it has no data."""
    gaps = {name: own.mask if hasattr(own, "mask") else np.empty(0, bool) for name, own in bands.items()}
    columns = {name: own.tolist() if len(gaps[name]) else own for name, own in bands.items()}
    check_size(int(cells.sum()), 0)
    kind = Grid(cells, frame, crs, gaps)
    edges = neighbouring_cells(kind.pixels(""), neighbours)
    return build(CellNames(cells), *edges, False, Details(columns, kind=kind))


def _rows(columns: Columns, count: int) -> list[dict[str, Any]]:
    rows: list[dict[str, Any]] = [{} for _ in range(count)]
    for key, values in columns.items():
        for row, value in zip(rows, widened(values).tolist() if isinstance(values, np.ndarray) else values):
            if value is not None:
                row[key] = value
    return rows
