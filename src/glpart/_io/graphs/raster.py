"""Rasters, through rasterio. A vertex is a cell that has data, and its attribute `value` is that data."""

from __future__ import annotations

import io
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import numpy as np

from glpart._core.errors import printable, require
from glpart._core.graphs.kind import Frame
from glpart._core.graphs.limits import check_size
from glpart._core.graphs.network import Network, grid_graph
from glpart._core.values.decimals import widened
from glpart._io.graphs import image
from glpart._io.source import Source

TIFF = b"II*\0", b"MM\0*", b"II+\0", b"MM\0+"
# The tags of GeoTIFF for the scale, the tie points, the transform and the CRS, and GDAL's for no data.
_GEO_TAGS = {33550, 33922, 34264, 34735, 42113}
# GDAL also has formats that merely point to other files or to servers. Those are not opened.
_DRIVERS = (
    "GTiff AAIGrid GRASSASCIIGrid HFA EHdr ENVI JP2OpenJPEG PNG JPEG BMP GIF netCDF GPKG GRIB SRTMHGT "
    "USGSDEM DTED GSAG GSBG GS7BG RST SAGA PCRaster XYZ"
)
ENDINGS = (
    ".asc .img .bil .bsq .bip .flt .jp2 .nc .grib .grb .grb2 .grib2 .hgt .dem .dt0 .dt1 .dt2 .grd .rst .sdat"
)


def _world_files(source: Source) -> list[Path]:
    """What lies beside a picture to place it on a map."""
    path, ending = Path(source.path), source.ending
    own = [f"{ending[:2]}{ending[-1:]}w", f"{ending}w", ".wld"] if ending else []
    return [file for name in own if (file := path.parent / (path.stem + name)).is_file()]


def _sidecars(source: Source) -> list[Path]:
    path = Path(source.path)
    names = [f"{path.name}.aux.xml", *(path.stem + own for own in (".prj", ".hdr", ".rdc", ".sgrd"))]
    return _world_files(source) + [own for name in names if (own := path.parent / name).is_file()]


def is_raster(source: Source) -> bool:
    """Whether a picture has a georeference or a no-data value, or numbers that no picture has."""
    if not source.raw.startswith(TIFF):
        return bool(_world_files(source))
    try:
        from PIL import Image

        with warnings.catch_warnings(action="ignore"):
            tags = getattr(Image.open(io.BytesIO(source.raw)), "tag_v2", ())
    except Exception:  # Pillow is missing, or one of its decoders has given up.
        return True
    return bool(_GEO_TAGS & set(tags) or _sidecars(source))


@contextmanager
def opened(source: Source) -> Iterator[Any]:
    rasterio = require("rasterio", "reading a raster", "geo")
    source.companions += _sidecars(source)
    try:
        with source.on_disk() as path, source.relaying("rasterio"), rasterio.Env():
            warnings.simplefilter("ignore", rasterio.errors.NotGeoreferencedWarning)
            with rasterio.io.DatasetReader(str(path), driver=_DRIVERS.split()) as raster:
                check_size(raster.width * raster.height // 8, 0, source.where())
                yield raster
    except (rasterio.errors.RasterioError, rasterio.errors.CRSError) as error:
        reason = printable(str(error.__cause__ or error)[:300])
        raise source.error(f"the raster cannot be read: {reason}") from None


def read(source: Source) -> Network:
    with opened(source) as raster:
        bands = [band for band, kind in zip(raster.indexes, raster.colorinterp) if kind.name != "alpha"]
        if not bands or "complex" in raster.dtypes[0]:
            raise source.error("it has no band of real numbers; save one as a GeoTIFF")
        values = raster.read(bands, masked=True)
        if {*raster.scales} != {1} or {*raster.offsets} != {0}:
            scales, offsets = (
                np.array(own)[: len(bands), None, None] for own in (raster.scales, raster.offsets)
            )
            values = values * scales + offsets
        if raster.gcps[0] or raster.rpcs:
            source.warn(
                "it is placed by control points, which are not used; warp it to a grid to keep its place"
            )
        (a, b, c, d, e, f), crs = raster.transform[:6], raster.crs.to_wkt() if raster.crs else None
    if crs is not None and find_spec("pyproj") is None:
        source.warn("without pyproj, of the extra 'geo', a projection's units are taken as true metres")
    missing = np.ma.getmaskarray(values) | ~np.isfinite(values.data)
    cells = ~missing.all(axis=0)
    if source.invert:
        cells &= image.free_pixels(source)
    if not cells.any():
        raise source.error("no cell of the raster has data")
    if a * e == b * d:
        raise source.error("its georeference gives the cells no size")
    source.findings.append("the cells that have data")
    if cells.all() and len(np.unique(values.data[0])) == 2:
        source.note("no cell is marked as having no data; to take only the higher value, add --format image")
    graph = grid_graph(
        cells, source.neighbours, Frame(np.array([c, f]), np.array([[a, d], [b, e]]), True), crs
    )
    columns = {
        f"value{index + 1 if index else ''}": (
            np.ma.array(widened(own[cells]), mask=gaps[cells]).tolist() if gaps[cells].any() else own[cells]
        )
        for index, (own, gaps) in enumerate(zip(values.data, missing))
    }
    graph.details = replace(graph.details, vertex_data=columns)
    return graph
