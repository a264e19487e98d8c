"""A file's bytes, unzipped and decoded. Every reader gets its input here."""

from __future__ import annotations

import codecs
import io
import os
import re
import warnings
import zlib
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import KW_ONLY, dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any, TypeVar

from glpart._core.errors import InputError, Note, brief, listing, printable, warn
from glpart._core.geometry.metres import read_crs
from glpart._core.graphs.details import find_column
from glpart._core.graphs.limits import largest_file
from glpart._io import workbook

_Item = TypeVar("_Item")
_MOST_RELAYED = 5
# A file may have any ending. M values are read, though the name of their shapes' type then lacks them.
_NO_NEWS = re.compile(r"non conformant file extension|Measured \(M\) geometry types")
_MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
]


@dataclass(eq=False, repr=False)
class Source:
    """A file with the user's options for reading it. `format` is the stated one, then the one found."""

    path: str | os.PathLike[str]
    _: KW_ONLY
    directed: bool | None = None
    neighbours: int = 4
    invert: bool = False
    encoding: str | None = None
    delimiter: str | None = None
    decimal: str | None = None
    header: bool | None = None
    format: str | None = None
    sheet: str | int | None = None
    source_column: str | int | None = None
    target_column: str | int | None = None
    id: str | None = None
    label: str | None = None
    layer: str | None = None
    contiguity: str | None = None
    snap: float | None = None
    cell_size: float | None = None
    direction: float | str | None = None
    geometry: str | None = None
    crs: Any = None
    divide: str = "vertices"
    # As `read_graph` takes them, or with a `Source` in place of a path.
    link: Any = None
    unlink: Any = None
    barriers: Any = None
    # Whether to find the vertices as the release of the result's version 3 did, and whether those differ.
    as_before: bool = False
    has_changed: bool = False
    # A `Layer` or a `Raster` that stands in for the file.
    held: Any = None
    # Further files that belong to this one, such as a map's image.
    companions: list[Path] = field(default_factory=list)
    # The option that picks this file's sheet, for messages.
    sheet_option: str = "--sheet"
    # Of a file that is read as a plan: the names of its alternatives, and its layer once that is loaded.
    plans: list[str] = field(default_factory=list)
    features: Any = None
    # What the readers decided, for the summary.
    findings: list[str] = field(default_factory=list)

    def __post_init__(self) -> None:
        if not isinstance(self.path, str | os.PathLike):
            raise InputError(f"a path must be text or a Path, not {brief(self.path)}")
        if self.decimal not in (None, ".", ","):
            raise InputError(f"decimal must be '.' or ',', not {brief(self.decimal)}")

    @property
    def is_stdin(self) -> bool:
        return os.fspath(self.path) == "-"

    @property
    def name(self) -> str:
        return "standard input" if self.is_stdin else printable(os.fspath(self.path))

    @property
    def files(self) -> list[Path]:
        return [Path("/dev/stdin" if self.is_stdin else self.path), *self.companions]

    def where(self, line: int | None = None) -> str:
        return self.name + ("" if line is None else f", line {line}") + ": "

    def error(self, message: str, line: int | None = None) -> InputError:
        return InputError(self.where(line) + message)

    def warn(self, message: str, line: int | None = None) -> None:
        warn(self.where(line) + message)

    def note(self, message: str, line: int | None = None) -> None:
        warn(self.where(line) + message, Note)

    @contextmanager
    def blamed(self) -> Iterator[None]:
        """Put the file's name before an error that is about it."""
        try:
            yield
        except InputError as error:
            raise self.error(str(error).removeprefix(self.where())) from None
        except Exception as error:
            # This is how Shapely tells of it.
            if "bad_alloc" in str(error):
                raise MemoryError from None
            raise

    def system(self, own: Any = None) -> Any:
        """The reference system that the user names, or else the file's own."""
        if self.crs is None:
            return own
        crs = read_crs(self.crs, "crs (--crs)")
        self.findings.append(f"coordinates taken in {brief(crs.name)}")
        return crs

    def note_plane(self, reason: str, bounds: Iterable[float]) -> None:
        """`bounds` are the least and the greatest x and y."""
        west, south, east, north = bounds
        fits = -180.5 <= west < east <= 360.5 and -90.5 <= south < north <= 90.5
        self.note(
            f"{reason}, so its coordinates are taken as metres on a plane"
            + ("; if they are degrees, add --crs EPSG:4326" if fits else "; --crs names their CRS")
        )

    def choose(self, named: Mapping[str, _Item], aliases: Mapping[str, _Item], noun: str) -> _Item:
        """The one of a file's layers that the user names, or its only one."""
        wanted = self.layer if self.sheet is None else str(self.sheet)
        if wanted is None and len(named) == 1:
            return next(iter(named.values()))
        if wanted is None or (name := find_column(every := {**aliases, **named}, wanted)) is None:
            option = "--layer" if self.sheet_option == "--sheet" else self.sheet_option
            raise self.error(f"it holds the {noun}s {listing(named, 20)}; name one of them with {option}")
        self.findings.append(f"the {noun} {brief(name)}")
        return every[name]

    def is_directed(self, declared: bool) -> bool:
        return declared if self.directed is None else self.directed

    @property
    def ending(self) -> str:
        return Path(Path(self.path).name.lower().removesuffix(".gz")).suffix

    @cached_property
    def raw(self) -> bytes:
        if self.ending == ".gdb" and os.path.isdir(self.path):
            return b""
        try:
            with open(0 if self.is_stdin else self.path, "rb", closefd=not self.is_stdin) as file:
                data = self._read(file, os.fstat(file.fileno()).st_size)
            if data.startswith(b"\x1f\x8b"):
                import gzip

                data = self._read(gzip.GzipFile(fileobj=io.BytesIO(data)), 0)
        except InputError:
            raise
        except (OSError, EOFError, ValueError, zlib.error) as error:
            raise self.error(f"cannot be read: {getattr(error, 'strerror', None) or error}") from None
        return data

    @contextmanager
    def on_disk(self) -> Iterator[Path]:
        """A path for a library that opens files itself: the file's own, or that of an unpacked copy."""
        path = Path(self.path)
        if path.is_dir() or (path.is_file() and path.suffix.lower() != ".gz" and not self.is_stdin):
            yield path.resolve()
            return
        import tempfile

        with tempfile.TemporaryDirectory() as folder:
            (copy := Path(folder, path.name.removesuffix(".gz").strip("-") or "input")).write_bytes(self.raw)
            yield copy

    @contextmanager
    def relaying(self, logger: str | None = None) -> Iterator[None]:
        """Pass on what a library warns of, or logs under this name, with the file's name before it."""
        import logging
        from logging.handlers import BufferingHandler

        log, listener = logging.getLogger(logger), BufferingHandler(10**6)
        listener.setLevel(logging.WARNING)
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            for for_developers in (
                DeprecationWarning,
                PendingDeprecationWarning,
                FutureWarning,
                ResourceWarning,
            ):
                warnings.simplefilter("ignore", for_developers)
            log.addHandler(listener) if logger else None
            try:
                yield
            finally:
                log.removeHandler(listener)
        for own in caught:
            if own.category is Note:
                warn(str(own.message), Note)
        said = [str(own.message) for own in caught if own.category is not Note]
        self.relay([*said, *(own.getMessage() for own in listener.buffer)])

    def relay(self, messages: Iterable[str]) -> None:
        distinct = [own for own in dict.fromkeys(messages) if not _NO_NEWS.search(own)]
        for message in distinct[:_MOST_RELAYED]:
            self.warn(printable(message.removeprefix(self.where())[:400]))
        if len(distinct) > _MOST_RELAYED:
            self.warn(f"there are {len(distinct) - _MOST_RELAYED:,} more such warnings")

    def _read(self, file: io.BufferedIOBase, size: int) -> bytes:
        chunks, total, limit = [], 0, largest_file()
        while max(size, total) <= limit and (chunk := file.read(max(size - total, 2**20))):
            chunks.append(chunk)
            total += len(chunk)
        if max(size, total) > limit:
            raise self.error(f"it holds more than the limit of {limit / 2**30:.2g} GiB")
        return b"".join(chunks)

    @cached_property
    def is_workbook(self) -> bool:
        return workbook.is_workbook(self.raw)

    def _sheet_as_text(self) -> bytes:
        try:
            title, text = workbook.sheet_as_text(self.raw, self.sheet, self.sheet_option, self.decimal or ".")
        except InputError as error:
            raise self.error(str(error)) from None
        self.findings.append(f"the sheet {brief(title)}")
        return text.encode()

    @cached_property
    def _stated_encoding(self) -> str | None:
        """The encoding that a mark, the user, zero bytes or an XML declaration gives away."""
        head = self.raw[:200]
        marked = next((name for mark, name in _MARKS if head.startswith(mark)), self.encoding)
        if (
            marked is None
            and len(head) > 1
            and (0 in head[::2]) != (0 in head[1::2])
            and head.count(0) > len(head) // 8
        ):
            return "utf-16-be" if 0 in head[::2] else "utf-16-le"
        declared = re.match(rb"\s*<\?xml[^>]*encoding=[\"']([\w.-]+)", head)
        if marked is None and declared and not declared[1].lower().startswith(b"utf"):
            return declared[1].decode()
        return marked

    @cached_property
    def ascii(self) -> bytes:
        """The content with \\n for line ends. ASCII stands for itself; other bytes are not checked."""
        if self.is_workbook:
            return self._sheet_as_text()
        if self.sheet is not None:
            raise self.error(f"{self.sheet_option} names a sheet, but this is no workbook")
        data = self.raw
        if (encoding := self._stated_encoding) is not None:
            try:
                data = data.decode(encoding).lstrip("\ufeff").encode()
            except LookupError:
                raise self.error(f"there is no text encoding {brief(encoding)}") from None
            except UnicodeError as error:
                line = data.count(b"\n", 0, getattr(error, "start", 0)) + 1
                raise self.error(
                    f"the text is not {encoding}; name its encoding (--encoding)", line
                ) from None
        if b"\r" in data:
            data = re.sub(b"\r+\n", b"\n", data) if b"\r\r\n" in data else data.replace(b"\r\n", b"\n")
            data = data.replace(b"\r", b"\n")
        data = data.removesuffix(b"\x1a")
        if (zero := data.find(0)) >= 0:
            hint = "; unpack an archive, or save a table as CSV" if data.startswith(b"PK") else ""
            raise self.error(
                f"this is binary data, in a format that glpart does not read{hint}",
                data.count(b"\n", 0, zero) + 1,
            )
        return data

    @cached_property
    def utf8(self) -> bytes:
        """The content as valid UTF-8, for formats that hold names."""
        data = self.ascii
        if data.isascii():
            return data
        try:
            data.decode()
        except UnicodeDecodeError as error:
            return self._from_code_page(data, data.count(b"\n", 0, error.start) + 1)
        return data.replace(codecs.BOM_UTF8, b"")

    def _from_code_page(self, data: bytes, line: int) -> bytes:
        """Western text has its accented letters among plain ones. Anything else is not guessed at."""
        if re.search(rb"[\x80-\xff]{3}|[\x81\x8d\x8f\x90\x9d]|[\xc2\xc3][\x80-\xbf]", data):
            raise self.error("the text is not UTF-8; name its encoding, as in --encoding cp1251", line)
        advice = "if names look wrong, name the encoding (--encoding)"
        self.warn(f"the text is not UTF-8 and was read as Windows-1252; {advice}", line)
        return data.decode("cp1252").encode()

    @property
    def text(self) -> str:
        return self.utf8.decode()

    def first_rows(self, count: int, comments: bytes = b"%#") -> list[list[bytes]]:
        """The words of the first lines that are neither blank nor comments."""
        rows = []
        for line in io.BytesIO(self.ascii):
            if (words := line.split()) and words[0][0] not in comments:
                rows.append(words)
                if len(rows) == count:
                    break
        return rows
