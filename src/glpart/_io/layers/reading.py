"""Finding the layer in a file, and reading all of it."""

from __future__ import annotations

import io
import json
import re
from collections import Counter
from dataclasses import replace
from pathlib import Path, PurePosixPath
from typing import Any

import numpy as np

from glpart._core.errors import printable, require
from glpart._core.graphs.features import Features, values_of
from glpart._core.graphs.limits import check_shapes, largest_file
from glpart._io.gdal import Place, layers_in, offline
from glpart._io.layers import geojson
from glpart._io.source import Source

SIDECARS = ".shp", ".shx", ".dbf", ".prj", ".cpg", ".qix", ".sbn", ".sbx"
_MAPINFO = ".tab", ".dat", ".map", ".id", ".ind", ".mif", ".mid"


def load(source: Source) -> Features:
    import zipfile

    for module in "geopandas", "shapely", "pyarrow":
        require(module, "reading a map layer", "geo")
    pyogrio = require("pyogrio", "reading a map layer", "geo")
    if re.match(rb"\W*\{", source.raw[:100]) and (features := geojson.load(source)) is not None:
        if source.layer is not None:
            _choose(source, [Place("", "", _name_of_collection(source))])
        return features
    _note_companions(source)
    try:
        with source.on_disk() as path, source.relaying(), offline():
            if source.raw.startswith(b"PAR1"):
                return _from_parquet(source, path)
            place = _choose(source, layers_in(source, path))
            if place.member.lower().endswith(".geojson") and (features := _from_member(source, place.member)):
                return features
            return from_gdal(source, place.path, place.layer)
    except (
        pyogrio.errors.DataSourceError,
        pyogrio.errors.DataLayerError,
        zipfile.BadZipFile,
        OSError,
    ) as error:
        raise source.error(f"the map layer cannot be read: {printable(str(error)[:300])}") from None


def _name_of_collection(source: Source) -> str:
    return str(json.loads(source.text, strict=False).get("name") or Path(source.path).name.partition(".")[0])


def _note_companions(source: Source) -> None:
    path = Path(source.path)
    endings = SIDECARS if source.ending == ".shp" else _MAPINFO if source.ending in _MAPINFO else ()
    if endings:
        source.companions += [
            own for own in path.parent.iterdir() if own.stem == path.stem and own.suffix.lower() in endings
        ]
    if source.ending == ".shp" and ".dbf" not in {own.suffix.lower() for own in source.companions}:
        source.warn("there is no .dbf file beside it, so the shapes have no columns")


def _choose(source: Source, places: list[Place]) -> Place:
    """A layer goes by its name. Where several have that, it goes by its file in the archive."""
    if not places:
        raise source.error("it holds no layer with shapes")
    uses, files = Counter(own.layer for own in places), Counter(own.member for own in places)
    named, aliases = {}, {}
    for place in places:
        file = str(PurePosixPath(place.member or "_").with_suffix(""))
        whole = place.member + f"/{place.layer}" * (files[place.member] > 1)
        is_alone = sum(own.startswith(f"{file}.") for own in files.elements()) == 1
        named[place.layer if uses[place.layer] == 1 else file if is_alone else whole] = place
        aliases[whole] = place
        if is_alone and uses[PurePosixPath(file).name] < 2:
            aliases[file] = aliases[PurePosixPath(file).name] = place
    return source.choose(named, aliases, "layer")


def _from_member(source: Source, member: str) -> Features | None:
    import zipfile

    archive, inner = zipfile.ZipFile(io.BytesIO(source.raw)), replace(source, sheet=None)
    if archive.getinfo(member).file_size > largest_file():
        raise source.error(f"unpacked, it holds more than the limit of {largest_file() / 2**30:.2g} GiB")
    inner.raw = archive.read(member)
    return geojson.load(inner)


def from_gdal(source: Source, path: str, layer: str | None) -> Features:
    import pyogrio
    import pyproj
    import shapely

    info = pyogrio.read_info(path, layer=layer)
    table, meta = _table(
        source, path, layer, takes_encoding=info["driver"] in ("ESRI Shapefile", "MapInfo File")
    )
    if (stated := max(info["features"], *map(_rows_of_dbf, source.companions), 0)) > len(table):
        source.warn(f"it lists {stated:,} features, but only {len(table):,} can be read")
    stored, fids = table.column(table.num_columns - 1), table.column(0).to_numpy()
    # A corner is stored in 16 bytes or more.
    check_shapes(len(table), stored.nbytes // 24, source.where())
    try:
        shapes = shapely.from_wkb(stored.to_numpy(), on_invalid="fix")
    except NotImplementedError:
        source.note("its curves are measured as short straight lines")
        shapes = shapely.from_wkb(pyogrio.raw.read(path, layer=layer, columns=[])[2], on_invalid="fix")
    # A database's row numbers are a column, unless they merely count the rows and are not asked for.
    fid = info["fid_column"] if info["driver"] in ("GPKG", "OpenFileGDB", "SQLite") else None
    is_plain = (
        fid == "fid" and np.array_equal(fids, np.arange(len(fids)) + 1) and str(source.id).lower() != "fid"
    )
    has_fid = bool(fid) and not is_plain and fid not in table.column_names[1:]
    table = table.select(range(0 if has_fid else 1, table.num_columns - 1))
    crs = meta["crs"] and pyproj.CRS(meta["crs"])
    return Features(
        shapes, values_of(table), crs, table, stored, fid if has_fid else None, info["geometry_name"]
    )


def _rows_of_dbf(path: Path) -> int:
    """GDAL reads no more rows of a shapefile's table than there are shapes."""
    with path.open("rb") as file:
        return int.from_bytes(file.read(8)[4:], "little") if path.suffix.lower() == ".dbf" else 0


def _table(source: Source, path: str, layer: str | None, *, takes_encoding: bool) -> tuple[Any, Any]:
    """The row numbers come first, and the shapes last. Times stay text, which keeps their zones."""
    import pyarrow
    import pyogrio

    encodings = [source.encoding, *["cp1252"] * (source.encoding is None)] if takes_encoding else [None]
    for encoding in encodings:
        try:
            meta, table = pyogrio.read_arrow(path, layer, encoding, return_fids=True, datetime_as_string=True)
            table.validate(full=True)
        except (UnicodeDecodeError, pyarrow.ArrowInvalid):
            continue
        if encoding != source.encoding and takes_encoding:
            source.warn(
                "its text is not UTF-8 and was read as Windows-1252; --encoding names another encoding"
            )
        return table, meta
    raise source.error("its text is in another encoding than it says; name that (--encoding)")


def _from_parquet(source: Source, path: Path) -> Features:
    import geopandas
    from pyarrow import parquet

    try:
        table = parquet.read_table(path)
        name = json.loads((table.schema.metadata or {})[b"geo"])["primary_column"]
        shapes = geopandas.read_parquet(path, columns=[name]).geometry
    except KeyError:
        raise source.error("this Parquet file has no shapes; save a plain table as CSV") from None
    except ValueError as error:
        raise source.error(f"the map layer cannot be read: {printable(str(error)[:300])}") from None
    table = table.drop_columns([name]).replace_schema_metadata()
    return Features(np.asarray(shapes), values_of(table), shapes.crs, table)
