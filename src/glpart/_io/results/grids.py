"""A grid's parts as an array or as a label image, cell for cell; and reading either back."""

import colorsys
import io

import numpy as np

from glpart._core.errors import InputError, require
from glpart._core.graph import Graph
from glpart._core.partition import Partition
from glpart._io.graphs.image import open_image
from glpart._io.graphs.numpy_mask import load_array
from glpart._io.results.columns import part_numbers
from glpart._io.source import Source
from glpart._native.arrays import Array

IMAGES = {"png": "PNG", "tif": "TIFF", "pgm": "PPM"}
_MOST_IN_AN_IMAGE = 2**16 - 2


def check(format: str, graph: Graph) -> None:
    if graph._details.cells is None:
        raise InputError(f"only a grid's parts can be written as .{format}; --plot draws a picture")
    if format in IMAGES:
        require("PIL", "writing an image", "plot")


def render(format: str, result: Partition, graph: Graph) -> bytes:
    """An array has -1 outside the parts. An image has one more in every pixel, since none can be negative."""
    cells, file = graph._details.cells, io.BytesIO()
    assert cells is not None
    values = np.full(cells.shape, -1, np.int32)
    values[cells] = part_numbers(result) if format == "npy" else part_numbers(result, _MOST_IN_AN_IMAGE)
    if format == "npy":
        np.save(file, values)
        return file.getvalue()
    from PIL import Image

    if values.max() > _MOST_IN_AN_IMAGE:
        raise InputError(f"an image holds at most {_MOST_IN_AN_IMAGE + 1:,} parts; write a .npy file")
    image = Image.fromarray((values + 1).astype(np.uint8 if values.max() < 255 else np.uint16))
    if format == "png" and values.max() < 255:
        # The pixels stay numbers, and a palette lets people see them.
        hues = (colorsys.hsv_to_rgb(0.382 * index % 1, 0.55, 255) for index in range(255))
        image.putpalette([0, 0, 0, *(int(level) for colour in hues for level in colour)])
    image.save(file, IMAGES[format])
    return file.getvalue()


def read_parts(source: Source, graph: Graph, *, is_image: bool) -> Array:
    values = np.asarray(open_image(source)) if is_image else load_array(source)
    cells = graph._details.cells
    if not is_image and values.shape == (len(graph),):
        return values
    if cells is None or values.shape != cells.shape:
        wanted = f"{len(graph)} vertices" if cells is None else f"{cells.shape} cells"
        raise source.error(f"it has {values.shape} labels, but the graph has {wanted}")
    return np.asarray(values[cells].astype(np.int64) - 1 if is_image else values[cells])
