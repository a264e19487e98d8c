"""Images as masks. Pixels in the lighter half of the image's range are free; transparent ones are not."""

import io
import warnings

import numpy as np

from glpart._core.errors import InputError, printable
from glpart._core.graph import Graph
from glpart._io.source import Source


def read(source: Source) -> Graph:
    try:
        from PIL import Image, ImageOps, UnidentifiedImageError
    except ImportError:
        raise InputError(
            "images need Pillow: run `pip install pillow`, or install glpart with its extra 'plot'"
        ) from None
    data = io.BytesIO(source.raw)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("error", Image.DecompressionBombWarning)
            image = ImageOps.exif_transpose(Image.open(data))
        opaque = np.asarray(image.convert("RGBA"))[..., 3] >= 128 if image.has_transparency_data else True
        shade = np.asarray(image if image.mode[0] in "IF" else image.convert("L"), np.float32)
    except Exception as error:  # Pillow's decoders raise many kinds.
        reason = (
            "its format is unknown" if isinstance(error, UnidentifiedImageError) else printable(str(error))
        )
        raise source.error(f"the image cannot be read: {reason}") from None
    opaque = np.broadcast_to(opaque, shade.shape)
    darkest, lightest = shade[opaque].min(initial=np.inf), shade[opaque].max(initial=0)
    if darkest >= lightest:
        return Graph.from_mask(opaque, neighbours=source.neighbours)
    return Graph.from_mask(
        opaque & ((shade > (darkest + lightest) / 2) != source.invert), neighbours=source.neighbours
    )
