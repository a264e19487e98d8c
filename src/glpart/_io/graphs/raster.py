"""Rasters, through rasterio. A vertex is a cell that has data, and its attribute `value` is that data."""

from __future__ import annotations

import io
import os
import re
import warnings
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import numpy as np

from glpart._core.errors import InputError, printable, require
from glpart._core.geometry.metres import DEGREES
from glpart._core.graphs.kind import Frame
from glpart._core.graphs.limits import check_size
from glpart._core.graphs.network import Network, of_cells
from glpart._core.values.decimals import widened
from glpart._io import gdal
from glpart._io.graphs import image
from glpart._io.source import Source

TIFF = b"II*\0", b"MM\0*", b"II+\0", b"MM\0+"
# The tags of GeoTIFF for the scale, the tie points, the transform and the CRS, and GDAL's for no data.
_GEO_TAGS = {33550, 33922, 34264, 34735, 42113}


def is_raster(source: Source) -> bool:
    """Whether a picture has a georeference or a no-data value, or numbers that no picture has."""
    path, is_tiff = Path(source.path), source.raw.startswith(TIFF)
    if is_tiff and _has_geo_tags(source):
        return True
    try:
        beside = [
            name.removeprefix(path.stem)
            for name in os.listdir(path.parent)
            if name.lower().startswith(f"{path.stem.lower()}.")
        ]
    except OSError:
        return False
    # These have always made a raster of it.
    sure = {f"{source.ending[:2]}{source.ending[-1:]}w", f"{source.ending}w", ".wld"}
    if not (sure | ({".prj", f"{path.suffix}.aux.xml"} if is_tiff else set())).isdisjoint(beside):
        return True
    if len(beside) < 2 or source.as_before:
        return False
    try:
        with warnings.catch_warnings(action="ignore"), opened(replace(source, findings=[])) as raster:
            source.has_changed = not raster.transform.is_identity or bool(raster.crs or raster.gcps[0])
    except InputError:
        return False
    return source.has_changed


def _has_geo_tags(source: Source) -> bool:
    """This must be known without GDAL too, so that a GeoTIFF is never taken for a plain image."""
    try:
        from PIL import Image

        with warnings.catch_warnings(action="ignore"):
            return bool(_GEO_TAGS & set(getattr(Image.open(io.BytesIO(source.raw)), "tag_v2", ())))
    except Exception:  # Pillow is missing, or one of its decoders has given up.
        return True


@contextmanager
def opened(source: Source) -> Iterator[Any]:
    rasterio = require("rasterio", "reading a raster", "geo")
    try:
        with source.on_disk() as path, source.relaying("rasterio"):
            places = gdal.rasters_in(source, path)
            if not places:
                raise source.error("it holds no raster")
            uses = Counter(own.layer for own in places)
            named = {
                own.layer if uses[own.layer] == 1 else f"{own.member}/{own.layer}": own for own in places
            }
            place = source.choose(named, {}, "variable" if source.ending == ".nc" else "raster")
            with gdal.open_raster(source, place.path) as raster:
                source.companions += map(Path, raster.files)
                check_size(raster.width * raster.height // 8, 0, source.where())
                yield raster
    except (rasterio.errors.RasterioError, rasterio.errors.CRSError) as error:
        reason = printable(str(error.__cause__ or error)[:300])
        raise source.error(f"the raster cannot be read: {reason}") from None


def read(source: Source) -> Network:
    if (held := source.held) is not None:
        if (system := source.system(held.crs)) is None:
            (a, b, c, d, e, f), (height, width) = held.transform, next(iter(held.bands.values())).shape
            corners = (c, f), (a * width + b * height + c, d * width + e * height + f)
            source.note_plane("it has no CRS", np.sort(corners, axis=0).ravel())
        return _of_bands(held.bands, np.False_, held.transform, system and system.to_wkt(), source)
    with opened(source) as raster:
        values, is_clear = _bands(raster, source)
        if raster.gcps[0] or raster.rpcs:
            source.warn(
                "it is placed by control points, which are not used; warp it to a grid to keep its place"
            )
        transform, crs = raster.transform[:6], _system(raster, source)
    if crs is not None and find_spec("pyproj") is None:
        source.warn("without pyproj, of the extra 'geo', a projection's units are taken as true metres")
    named = {f"value{index + 1 if index else ''}": own for index, own in enumerate(values)}
    return _of_bands(named, is_clear, transform, crs, source)


def _of_bands(
    named: Mapping[str, Any], is_clear: Any, transform: Sequence[float], crs: str | None, source: Source
) -> Network:
    (a, b, c, d, e, f), values = transform, [np.ma.getdata(own) for own in named.values()]
    missing = np.array([np.ma.getmaskarray(own) for own in named.values()]) | [
        ~np.isfinite(own) for own in values
    ]
    cells = np.asarray(~missing.all(axis=0))
    source.has_changed |= bool(np.any(cells & is_clear))
    cells &= source.as_before or ~is_clear
    if source.invert:
        cells &= image.free_pixels(source)
    if not cells.any():
        raise source.error("no cell of the raster has data")
    if a * e == b * d:
        raise source.error("its georeference gives the cells no size")
    source.findings.append("the cells that have data")
    if source.held is None and cells.all() and not missing.any() and len(np.unique(values[0])) == 2:
        source.note("no cell is marked as having no data; to take only the higher value, add --format image")
    bands = {
        name: np.ma.array(widened(own[cells]), mask=gaps[cells]) if gaps[cells].any() else own[cells]
        for name, own, gaps in zip(named, values, missing)
    }
    frame = Frame(np.array([c, f]), np.array([[a, d], [b, e]]), True)
    graph = of_cells(cells, source.neighbours, frame, crs, bands)
    graph.kind.is_in_metres = crs is not None or (a, b, c, d, e, f) != (1, 0, 0, 0, 1, 0)
    if graph.kind.pixels("").is_closed and cells[:, 0].any() and cells[:, -1].any():
        source.findings.append("it runs round the globe, so its first and last columns are neighbours")
        graph.kind.version = 4
    return graph


def _bands(raster: Any, source: Source) -> tuple[Any, Any]:
    """The masked values, and where an alpha band makes a cell transparent, which GDAL does only for some."""
    is_alpha = np.array([kind.name == "alpha" for kind in raster.colorinterp], bool)
    if is_alpha.all() or "complex" in raster.dtypes[0]:
        raise source.error("it has no band of real numbers; save one as a GeoTIFF")
    numbers = np.array(raster.indexes)
    values = raster.read(numbers[~is_alpha].tolist(), masked=True)
    scales, offsets = (np.array(own)[~is_alpha, None, None] for own in (raster.scales, raster.offsets))
    if (scales != 1).any() or offsets.any():
        values = values * scales + offsets
    is_clear = ~(raster.read(numbers[is_alpha].tolist()) > 0).all(axis=0) if is_alpha.any() else np.False_
    return values, is_clear


def _system(raster: Any, source: Source) -> str | None:
    if (crs := source.system(raster.crs or None)) is not None:
        return str(crs.to_wkt())
    tags = " ".join(f"{key}={value}" for key, value in raster.tags().items())
    if (
        re.search(r"(?i)#units=degrees?_?e(ast)?\b|\blon(gitude)?#", tags)
        and not raster.transform.is_identity
    ):
        source.note("it has no CRS, but its axes are in degrees, so they are taken as WGS 84")
        return DEGREES
    if not raster.transform.is_identity:
        (west, east), (south, north) = sorted(raster.bounds[::2]), sorted(raster.bounds[1::2])
        source.note_plane("it has no CRS", (west, south, east, north))
    return None
