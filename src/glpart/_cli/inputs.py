"""The files that a command reads, and the options for reading them."""

import functools
import os
import re
import warnings
from dataclasses import dataclass, fields, replace
from pathlib import Path
from typing import Annotated, Any

from glpart._cli.command import Argument, Option, read_names
from glpart._cli.report import say, show_warning
from glpart._core.errors import InputError, brief, counted, listing
from glpart._core.graphs.details import find_column
from glpart._core.graphs.network import Network
from glpart._core.values.headings import simplified
from glpart._io.graphs.detect import FORMATS
from glpart._io.reading import read_source
from glpart._io.results.reading import Stored, as_values, read_result
from glpart._io.source import Source
from glpart._io.tables.columns import TableColumn
from glpart._progress import stage

_NO_AMOUNT = re.compile(r"c?[xyz]|(intpt)?(lat|lon|lng|long|latitude|longitude)\d*|.*id|part|zip|nr|index")


@dataclass(eq=False, repr=False)
class Input:
    graph: Annotated[
        Path, Argument("GRAPH", help="The graph file, which may be gzipped; - is standard input.")
    ]
    format: Annotated[str | None, Option(help=f"The graph's format: {', '.join(FORMATS)}.")] = None
    directed: Annotated[
        bool | None, Option("--directed/--undirected", help="Override what the file says.")
    ] = None
    vertices: Annotated[Path | None, Option(help="A table of vertex weights and coordinates.")] = None
    neighbours: Annotated[
        int, Option("--neighbours", "--neighbors", help="4 or 8, for maps, images and masks.")
    ] = 4
    invert: Annotated[bool, Option("--invert", help="Take an image's dark cells, or a mask's zeros.")] = False
    encoding: Annotated[str | None, Option(help="The encoding of text that is not UTF-8.")] = None
    delimiter: Annotated[str | None, Option(help="A table's delimiter: a character, tab or space.")] = None
    decimal: Annotated[str | None, Option(help="A table's decimal mark: . or ,")] = None
    header: Annotated[bool | None, Option("--header/--no-header", help="Whether an edge list has one.")] = (
        None
    )
    source_column: Annotated[
        str | None, Option("--source", help="An edge table's column of first ends: its heading or number.")
    ] = None
    target_column: Annotated[str | None, Option("--target", help="Its column of second ends.")] = None
    sheet: Annotated[str | None, Option(help="The sheet to read, of a workbook with several.")] = None
    vertices_sheet: Annotated[str | None, Option(help="The same for --vertices.")] = None
    id: Annotated[str | None, Option(help="The column that names the polygons, lines or points.")] = None
    label: Annotated[
        str | None, Option(help="A column of names to show beside the ids, which may repeat, as streets' do.")
    ] = None
    layer: Annotated[str | None, Option(help="The layer to read, of a file with several.")] = None
    contiguity: Annotated[
        str | None,
        Option(help="rook: polygons share a border; queen: a corner will do; nearest: join detached ones."),
    ] = None
    snap: Annotated[
        float | None, Option(help="The widest gap between neighbouring polygons or lines, in metres.")
    ] = None
    cell_size: Annotated[
        float | None, Option(help="Cut polygons or a ROS map into squares of so many metres.")
    ] = None
    direction: Annotated[
        str | None,
        Option(help="The way that those cells run, in degrees clockwise from north; or box."),
    ] = None
    geometry: Annotated[
        str | None,
        Option(help="Of a layer with several sorts of shapes, take the polygons, lines or points."),
    ] = None
    crs: Annotated[
        str | None, Option(help="The CRS, such as EPSG:32633, if the file lacks the right one.")
    ] = None
    divide: Annotated[str, Option(help="What to share out: vertices, or edges such as streets.")] = "vertices"
    link: Annotated[
        list[str] | None,
        Option(help="Two vertices that are neighbours too, as by a ferry: A,B or @FILE. Repeat it for more."),
    ] = None
    unlink: Annotated[
        list[str] | None, Option(help="Two that are not, as across a bay. It may be repeated.")
    ] = None
    barriers: Annotated[
        Path | None, Option(help="A layer of lines or polygons, such as rivers, that part neighbours.")
    ] = None
    barriers_layer: Annotated[str | None, Option(help="The layer of --barriers, in a file with several.")] = (
        None
    )

    def __post_init__(self) -> None:
        self._others: dict[tuple[str, str | None], Source] = {}

    @functools.cached_property
    def source(self) -> Source:
        shared = {field.name for field in fields(Source)} & {field.name for field in fields(self)}
        shared -= {"link", "unlink", "barriers"}
        source = Source(self.graph, **{name: getattr(self, name) for name in shared})
        source.sheet = self.sheet if source.is_workbook else None
        return source

    def read(self, *, quiet: bool = False, progress: bool = True) -> Network:
        """The graph. What was read is said first, and any doubts about it after that."""
        if self.vertices is None and self.vertices_sheet is not None:
            raise InputError("--vertices-sheet needs a workbook as --vertices")
        if self.barriers is None and self.barriers_layer is not None:
            raise InputError("--barriers-layer needs --barriers")
        changes = self._changes()
        with stage("reading", shown=progress and not quiet), warnings.catch_warnings(record=True) as doubts:
            graph = read_source(self.source, table := self.table)
        if not quiet:
            link, kind = ("arc", "directed") if graph.directed else ("edge", "undirected")
            counts = f"{counted(len(graph), 'vertex')}, {counted(graph.edge_count, link)}, {kind}"
            self.tell(self.source, f" as {FORMATS[self.source.format or ''].title}: {counts}")
            if table:
                self.tell(table, " as the vertex table")
            for option, source in changes:
                self.tell(source, f" for {option}")
        for doubt in doubts:
            show_warning(doubt.message)
        return graph

    @property
    def table(self) -> Source | None:
        return (
            None
            if self.vertices is None
            else self.other(self.vertices, self.vertices_sheet, "--vertices-sheet")
        )

    def _changes(self) -> list[tuple[str, Source]]:
        """Give the graph's source its links and barriers. Returns their files, each with its option."""
        files = []
        for name in "link", "unlink":
            if texts := getattr(self, name):
                setattr(self.source, name, pairs := [self._pair(text, f"--{name}") for text in texts])
                files += [(f"--{name}", own) for own in pairs if isinstance(own, Source)]
        if self.barriers is not None:
            self.source.barriers = self.other(self.barriers, self.barriers_layer, "--barriers-layer")
            files.append(("--barriers", self.source.barriers))
        return files

    def _pair(self, text: str, option: str) -> Source | list[str]:
        """A file of pairs, with or without its @; or else two names, of which the first may begin with @."""
        names, path = read_names(text), text.removeprefix("@")
        if os.path.isfile(path) or (text.startswith("@") and len(names) != 2):
            return self.other(path)
        if len(names) != 2 or not all(names):
            raise InputError(
                f"{option} takes one pair A,B, and may be repeated, or else @FILE; not {brief(text)}"
            )
        return names

    def tell(self, source: Source, what: str) -> None:
        say("; ".join([f"read {source.name}{what}", *source.findings]))

    def values(self, text: str, graph: Network, option: str, *, quiet: bool) -> Any:
        """An attribute's name, or each vertex's value in a table that is laid out like a plan."""
        if is_attribute(text, graph):
            return text
        source = self.other(text.removeprefix("@"))
        try:
            values = read_result(source, graph).parts
        except InputError as error:
            hint = f"; for {option}, give a table of just the vertex and its value" * (
                "--part-column" in str(error)
            )
            raise InputError(str(error).split("; name it with --part-column")[0] + hint) from None
        if source.findings and not quiet:
            self.tell(source, f" for {option}")
        return as_values(values)

    def other(self, path: str | Path, sheet: str | None = None, sheet_option: str = "--sheet") -> Source:
        """Another of the user's files, read once. It shares the graph's encoding, unless it is in UTF-8."""
        if (key := (os.fspath(path), sheet)) not in self._others:
            source = self._others[key] = Source(
                path, decimal=self.decimal, sheet=sheet, sheet_option=sheet_option
            )
            if source.is_stdin and len([own for own in self.sources if own.is_stdin]) > 1:
                raise InputError("only one file can come from standard input")
            if source.is_workbook and sheet is None and not self.source.is_workbook:
                source.sheet = self.sheet
            try:
                source.raw.decode()
            except UnicodeDecodeError:
                source.encoding = self.encoding
        return self._others[key]

    @property
    def sources(self) -> list[Source]:
        """Every file that has been read."""
        return [self.source, *self._others.values()]

    def check_all_used(self) -> None:
        if self.sheet is not None and not any(source.sheet == self.sheet for source in self.sources):
            raise InputError("--sheet names a sheet, but no workbook was given")

    def note_unused_weights(self, graph: Network) -> None:
        """Point out numbers that are likely meant as weights: a vertex table's, or any called so."""
        if graph.kind.has_unequal_cells():
            say("note: every cell counts as 1, though some are smaller; for equal areas, add --weights area")
        names = []
        for name, values in graph.details.vertex_data.items():
            in_table = self.vertices is not None and isinstance(values, TableColumn)
            if (
                re.fullmatch(r"(?i)weight\d*|(tot)?pop(ulation)?", str(name))
                or (name == "value" and name in graph.kind.bands and len(set(values[:10000])) > 2)
                or (
                    in_table
                    and not _NO_AMOUNT.fullmatch(simplified(name))
                    and isinstance(next(iter(values)), int | float)
                )
            ):
                names.append(str(name))
        if names:
            several = f", and --balance {names[1]}:5% for a second at once" if len(names) > 1 else ""
            say(
                "note: every vertex counts as 1; to balance the file's numbers, add --weights "
                f"{' or '.join(names[:5])}{several}"
            )


@dataclass(eq=False, repr=False)
class PlanOptions:
    part_column: Annotated[
        str | None, Option(help="The plan's column or attribute that holds the parts.")
    ] = None
    plan_sheet: Annotated[str | None, Option(help="The plan's sheet or layer, in a file with several.")] = (
        None
    )

    def graph_for(self, plan: str | None, graph: Network, files: Input) -> Network:
        """The graph with the cells that a plan was made for, which may be those of an earlier release."""
        if plan is None or not files.source.has_changed or is_attribute(plan, graph):
            return graph
        from glpart._io.results.earlier import as_planned

        source = files.other(plan, self.plan_sheet, "--plan-sheet")
        own = as_planned(
            graph, replace(files.source, format=files.format), files.table, source, self.part_column
        )
        if own is not graph:
            say(
                f"note: {source.name} was made for an earlier release's {len(own):,} cells, so those are used"
            )
        return own

    def read(self, plan: str | None, graph: Network, files: Input, *, quiet: bool = False) -> Stored:
        """`plan` is a file, or else an attribute of the graph's vertices."""
        if plan is None or is_attribute(plan, graph):
            if (self.part_column, self.plan_sheet) != (None, None):
                raise InputError("--part-column and --plan-sheet need a file with a plan")
            return Stored(plan)
        source = files.other(plan, self.plan_sheet, "--plan-sheet")
        stored = read_result(source, graph, self.part_column)
        if source.findings and not quiet:
            files.tell(source, " as the plan")
        return stored


def is_attribute(text: str, graph: Network) -> bool:
    """Whether an option names an attribute of the vertices, and not a file."""
    attributes = graph.details.vertex_data
    if os.path.exists(text):
        return False
    if find_column(attributes, text) is not None:
        return True
    if attributes and text != "-" and not Path(text).suffix:
        raise InputError(
            f"{brief(text)} is neither a file nor one of the vertex attributes {listing(attributes, 20)}"
        )
    return False
