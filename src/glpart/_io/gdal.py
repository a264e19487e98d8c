"""Asking GDAL what a file holds: layers of shapes, or rasters. It is only ever pointed at that file."""

from __future__ import annotations

import re
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from importlib.util import find_spec
from pathlib import Path, PurePosixPath
from typing import Any, NamedTuple

from glpart._core.graphs.details import find_column
from glpart._io.source import Source
from glpart._io.workbook import members

LAYER_ENDINGS = (
    ".shp .gpkg .geojson .fgb .kml .kmz .mif .topojson .gdb .geojsonl .geojsons .parquet .geoparquet"
)
RASTER_ENDINGS = (
    ".asc .img .bil .bsq .bip .flt .jp2 .nc .grib .grb .grb2 .grib2 .hgt .dem .dt0 .dt1 .dt2 .grd .rst .sdat "
    ".xyz"
)
# GDAL also has formats that merely point to other files or to servers. Of rasters, only these are opened.
_RASTER_DRIVERS = (
    "GTiff AAIGrid GRASSASCIIGrid HFA EHdr ENVI JP2OpenJPEG PNG JPEG BMP GIF WEBP netCDF GPKG GRIB SRTMHGT "
    "USGSDEM DTED GSAG GSBG GS7BG RST SAGA PCRaster HDF5 HDF5Image BAG RRASTER GXF ZMap BT HF2 ISG SIGDEM"
)
# pyogrio takes no such list, so those formats are known by how they begin.
_POINTERS = rb"(?i)<(OGRVRT|OGRWFS|VRTDataset|GDAL_WM|(\w+:)?WFS_Capabilities)|gdal_streamed_alg"
# In an archive, these belong to another member or hold no map.
_BY_THE_WAY = re.compile(
    r"(?i)__MACOSX|.*(/|\.(shx|dbf|prj|cpg|qix|sbn|sbx|xsd|gfs|hdr|ovr|[a-z]{2,4}w|wld|mid|id|ind|csv|pdf|html?"
    r"|(aux|shp)\.xml|docx?|xlsx?|ods))$"
)
_MOST_MEMBERS_TRIED = 200


class Place(NamedTuple):
    """What to give GDAL; the member of the archive, if any; and the layer or the raster there."""

    path: str
    member: str
    layer: str


def holds(source: Source) -> str | None:
    """The word "layer" or "raster", if GDAL is there and can open the file. A name decides between them."""
    found = []
    with source.on_disk() as path, warnings.catch_warnings(action="ignore"):
        askers: list[tuple[str, str, Callable[[Source, Path], list[Place]]]] = [
            ("layer", "pyogrio", layers_in),
            ("raster", "rasterio", rasters_in),
        ]
        for format, library, ask in askers[:: -1 if source.ending in RASTER_ENDINGS.split() else 1]:
            # A reader that is chosen all the same will say what is wrong.
            with suppress(Exception):
                names = {own.layer: None for own in ask(source, path)} if find_spec(library) else {}
                if names and (source.layer is None or find_column(names, source.layer)):
                    return format
                found += [format] * bool(names)
    return next(iter(found), None)


def packed(data: bytes, endings: str) -> list[str]:
    """The members of a ZIP archive that have these endings, where a File Geodatabase is a folder."""
    names = [own.filename for own in members(data) if not own.filename.startswith("__MACOSX")]
    pattern = "|".join(map(re.escape, endings.split()))
    found = (re.match(rf"(?i).*?({pattern})(?:$|(?<=\.gdb)(?=/))", name) for name in names)
    return list(dict.fromkeys(own[0] for own in found if own))


def _in_members(
    source: Source, path: Path, likeliest: str, ask: Callable[[str, str], list[Place]]
) -> list[Place]:
    """Of an archive, the members with the likeliest endings are asked, or else any that might answer."""
    if not (listed := members(source.raw)):
        return ask(str(path), "")
    sure = packed(source.raw, likeliest)
    names = (
        sure or [own.filename for own in listed if not _BY_THE_WAY.match(own.filename)][:_MOST_MEMBERS_TRIED]
    )
    places = []
    for name in names:
        with suppress(*[Exception] * (not sure)):
            places += ask(f"/vsizip/{{{path}}}/{name}", name)
    return places


def layers_in(source: Source, path: Path) -> list[Place]:
    import pyogrio

    def ask(own: str, member: str) -> list[Place]:
        if re.search(_POINTERS, _opening(source, member).partition(b"\0")[0]):
            raise source.error("it only points to other files or to a server; save the layer as a GeoPackage")
        with offline():
            return [Place(own, member, name) for name, kind in pyogrio.list_layers(own) if kind is not None]

    return _in_members(source, path, LAYER_ENDINGS.replace(".parquet .geoparquet", ".tab"), ask)


@contextmanager
def offline() -> Iterator[None]:
    """GDAL would fetch the schema that a GML file names. The setting's name depends on its version."""
    import pyogrio

    before = {
        name: pyogrio.get_gdal_config_option(name)
        for name in ("GML_DOWNLOAD_SCHEMA", "GML_DOWNLOAD_WFS_SCHEMA")
    }
    pyogrio.set_gdal_config_options(dict.fromkeys(before, False))
    try:
        yield
    finally:
        pyogrio.set_gdal_config_options(before)


def _opening(source: Source, member: str) -> bytes:
    import io
    import zipfile

    if not member:
        return source.raw[:20_000]
    with suppress(KeyError), zipfile.ZipFile(io.BytesIO(source.raw)).open(member) as file:
        return file.read(20_000)
    return b""


def rasters_in(source: Source, path: Path) -> list[Place]:
    """A file without bands of its own may hold several variables or tables."""

    def ask(own: str, member: str) -> list[Place]:
        with open_raster(source, own) as raster:
            inner = [name for key, name in raster.tags(ns="SUBDATASETS").items() if key.endswith("_NAME")]
            if raster.count or not inner:
                tags = raster.tags(1) if raster.count else {}
                title = tags.get("NETCDF_VARNAME") or raster.tags().get("IDENTIFIER")
                return [Place(own, member, title or PurePosixPath(member or path.name).stem)]
        return [Place(name, member, name.rpartition(":")[2].strip('/"')) for name in inner]

    return _in_members(source, path, f"{RASTER_ENDINGS} .tif .tiff", ask)


@contextmanager
def open_raster(source: Source, path: str) -> Iterator[Any]:
    import rasterio

    # This driver takes any three columns of numbers, and so would take many an edge list.
    drivers = [
        *_RASTER_DRIVERS.split(),
        *["XYZ"] * (source.format == "raster" or path.lower().endswith(".xyz")),
    ]
    with rasterio.Env(), warnings.catch_warnings():
        warnings.simplefilter("ignore", rasterio.errors.NotGeoreferencedWarning)
        with rasterio.io.DatasetReader(path, driver=drivers) as raster:
            yield raster
