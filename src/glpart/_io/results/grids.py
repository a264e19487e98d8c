"""A grid's parts as an array or as a label image, cell for cell; and reading either back."""

import colorsys
import io
import warnings
from pathlib import Path

import numpy as np

from glpart._core.errors import InputError, require, warn
from glpart._core.graphs.kind import Frame, Pixels
from glpart._core.graphs.network import Network
from glpart._core.partition import Partition
from glpart._io.graphs import raster
from glpart._io.graphs.image import open_image
from glpart._io.graphs.numpy_mask import load_array
from glpart._io.results.columns import part_numbers
from glpart._io.source import Source
from glpart._native.arrays import Array

IMAGES = {"png": "PNG", "tif": "TIFF", "pgm": "PPM"}
SIDECAR = ".aux.xml"
_MOST_IN_AN_IMAGE = 2**16 - 2


def check(format: str, graph: Network) -> None:
    is_placed = _georeference(graph.kind.pixels(f"written as .{format}; --plot draws a picture")) is not None
    if is_placed and format != "tif":
        warn(f"a .{format} file cannot hold the raster's place and CRS; a .tif file keeps them")
    if format in IMAGES and not (format == "tif" and is_placed):
        require("PIL.Image", "writing an image", "plot")


def _georeference(pixels: Pixels) -> Frame | None:
    return pixels.frame if pixels.frame and pixels.frame.is_raster else None


def _as_geotiff(pixels: Array, frame: Frame, crs: str | None) -> dict[str, bytes]:
    """GDAL puts a CRS that the format cannot hold into a file beside it."""
    import tempfile

    import rasterio

    (a, d), (b, e), (c, f) = *frame.steps, frame.corner
    height, width = pixels.shape
    settings = {
        "crs": crs,
        "transform": rasterio.Affine(a, b, c, d, e, f),
        "nodata": 0,
        "compress": "deflate",
    }
    with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings(action="ignore"):
        path = Path(folder, "parts.tif")
        with rasterio.open(path, "w", "GTiff", width, height, 1, dtype=pixels.dtype, **settings) as written:
            written.write(pixels, 1)
            written.set_band_description(1, "part + 1")
        return {own.name.removeprefix(path.name): own.read_bytes() for own in Path(folder).iterdir()}


def render(format: str, result: Partition, graph: Network) -> dict[str, bytes]:
    """The files by what their names add to the main one's.

    An array has -1 outside the parts. An image has one more in every pixel, since none can be negative.
    """
    pixels = graph.kind.pixels(f"written as .{format}")
    numbers = part_numbers(result) if format == "npy" else part_numbers(result, _MOST_IN_AN_IMAGE)
    values, file = pixels.image(numbers), io.BytesIO()
    if format == "npy":
        np.save(file, values)
        return {"": file.getvalue()}
    if (frame := _georeference(pixels)) is not None and format == "tif":
        return _as_geotiff((values + 1).astype(np.min_scalar_type(values.max() + 1)), frame, graph.kind.crs)
    from PIL import Image

    if values.max() > _MOST_IN_AN_IMAGE:
        raise InputError(f"an image holds at most {_MOST_IN_AN_IMAGE + 1:,} parts; write a .npy file")
    image = Image.fromarray((values + 1).astype(np.uint8 if values.max() < 255 else np.uint16))
    if format == "png" and values.max() < 255:
        # The pixels stay numbers, and a palette lets people see them.
        hues = (colorsys.hsv_to_rgb(0.382 * index % 1, 0.55, 255) for index in range(255))
        image.putpalette([0, 0, 0, *(int(level) for colour in hues for level in colour)])
    image.save(file, IMAGES[format])
    return {"": file.getvalue()}


def _from_raster(source: Source, frame: Frame | None) -> Array:
    with raster.opened(source) as file:
        values, (a, b, c, d, e, f) = file.read(1, masked=True), file.transform[:6]
    if frame is not None and not file.transform.is_identity:
        slack = 0.01 * np.abs(frame.steps).max()
        if not (
            np.allclose((c, f), frame.corner, 0, slack)
            and np.allclose([[a, d], [b, e]], frame.steps, 1e-4, 0)
        ):
            raise source.error("its cells lie elsewhere than those of the graph's raster")
    values = np.ma.masked_invalid(values)
    if (values.filled(1) % 1).any() or values.min() < 1 - (file.nodata is None):
        raise source.error("a raster of parts holds whole numbers from 1 up, and 0 or no data outside them")
    return np.asarray(values.filled(0))


def read_parts(source: Source, graph: Network, kind: str) -> Array:
    if kind == "npy" and (values := load_array(source)).shape == (len(graph),):
        return np.asarray(values)
    try:
        pixels = graph.kind.pixels("read from an image or a table of cells")
    except InputError as error:
        raise source.error(f"it has no label for each of the {len(graph)} vertices, and {error}") from None
    if kind == "raster":
        values = _from_raster(source, _georeference(pixels))
    elif kind == "image":
        values = np.asarray(open_image(source))
    if values.shape != pixels.mask.shape:
        raise source.error(f"it has {values.shape} labels, but the graph has {pixels.mask.shape} cells")
    return np.asarray(values[pixels.mask] if kind == "npy" else values[pixels.mask].astype(np.int64) - 1)
