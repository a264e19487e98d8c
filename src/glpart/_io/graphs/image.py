"""Images as masks. Pixels in the lighter half of the image's range are free; transparent ones are not."""

import io
import warnings
from typing import Any

import numpy as np

from glpart._core.errors import printable, require
from glpart._core.graphs.network import Network, grid_graph
from glpart._io.source import Source
from glpart._native.arrays import Array

# What ROS's map_saver writes for a wall, for unknown space and for free floor.
_WALL, _UNKNOWN, _FLOOR = 0, 205, 254


def read(source: Source) -> Network:
    return grid_graph(free_pixels(source), neighbours=source.neighbours)


def free_pixels(source: Source) -> Array:
    shade, opaque, middle = _pixels(open_image(source))
    darkest, lightest = shade[opaque].min(initial=np.inf), shade[opaque].max(initial=0)
    if darkest >= lightest:
        # One shade on a transparent ground is a silhouette. Alone, it is light or dark by itself.
        free = opaque & ((lightest > middle) != source.invert if opaque.all() else True)
    elif (
        lightest >= _FLOOR
        and (shade == _UNKNOWN).any()
        and np.isin(shade, (_WALL, _UNKNOWN, _FLOOR, 255)).all()
    ):
        source.findings.append(f"a ROS map, so the grey {_UNKNOWN} is unknown space and not free")
        free = opaque & (shade == _WALL if source.invert else shade >= _FLOOR)
    else:
        free = opaque & ((shade > (darkest + lightest) / 2) != source.invert)
    if not free.any():
        raise source.error(
            "there is no free cell in the image: light pixels are free, or dark ones with --invert"
        )
    return np.asarray(free)


def open_image(source: Source) -> Any:
    require("PIL.Image", "reading an image", "plot")
    from PIL import Image, ImageOps, UnidentifiedImageError

    data = io.BytesIO(source.raw)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("error", Image.DecompressionBombWarning)
            whole = Image.open(data)
            pages, image = getattr(whole, "n_frames", 1), ImageOps.exif_transpose(whole)
        image.load()
    except Exception as error:  # Pillow's decoders raise many kinds.
        reason = (
            "its format is unknown" if isinstance(error, UnidentifiedImageError) else printable(str(error))
        )
        raise source.error(f"the image cannot be read: {reason}") from None
    if pages > 1:
        source.warn(f"it holds {pages:,} images, and only the first is read")
    return image


def _pixels(image: Any) -> tuple[Array, Array, float]:
    """Each pixel's shade, whether it has one, and the shade that parts dark from light."""
    opaque = np.asarray(image.convert("RGBA"))[..., 3] >= 128 if image.has_transparency_data else True
    is_deep = image.mode[0] in "IF"
    shade = np.asarray(image if is_deep else image.convert("L"), np.float32)
    return shade, opaque & np.isfinite(shade), 0 if is_deep else 127
