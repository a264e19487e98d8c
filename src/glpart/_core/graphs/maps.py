"""Maps that a program holds in memory, with no file and no GeoDataFrame."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Mapping, Sequence
from typing import Any

import numpy as np

from glpart._core.errors import InputError, brief, require
from glpart._core.geometry.metres import read_crs
from glpart._core.graphs.features import Features
from glpart._core.graphs.limits import check_shapes
from glpart._core.values.amounts import column_values, frame_columns
from glpart._core.values.decimals import widened
from glpart._native.arrays import Array

FRAME = "the GeoDataFrame"


class Layer:
    """Shapes with their columns. It stands wherever a GeoDataFrame can, and needs only Shapely and pyproj.

    >>> from shapely import box
    >>> squares = [box(x, 0, x + 1, 1) for x in range(3)]
    >>> strip = Layer(squares, {"people": [4, 1, 3]}, "EPSG:32631", names="abc")
    >>> strip.names, strip.columns["people"]
    (('a', 'b', 'c'), [4, 1, 3])

    Args:
        shapes: For each row, one of Shapely's shapes, its WKB, or None.
        columns: A value for each row under each name, with None for none.
        crs: Anything that pyproj takes. Without one, the coordinates are metres on a plane.
        names: What the rows are called as vertices. The default is their numbers from 0.
        title: What messages call the layer.
    """

    def __init__(
        self,
        shapes: Iterable[Any],
        columns: Mapping[Any, Iterable[Any]] | None = None,
        crs: Any = None,
        *,
        names: Iterable[Hashable] | None = None,
        title: str = "the layer",
    ) -> None:
        self.title = str(title)
        self.shapes: Array = _as_shapes(shapes, self.title)
        self.crs = None if crs is None else read_crs(crs, f"{self.title}: the CRS")
        self.names: Sequence[Hashable] = range(len(self.shapes)) if names is None else tuple(names)
        if not isinstance(columns, Mapping | None):
            raise InputError(f"{self.title}: columns must map names to values, not {brief(columns)}")
        self.columns = {name: _as_values(own, name, self.title) for name, own in (columns or {}).items()}
        counts = {f"the column {brief(name)}": len(own) for name, own in self.columns.items()}
        for what, count in (counts | {"names": len(self.names)}).items():
            if count != len(self):
                raise InputError(f"{self.title}: {what} has {count:,} entries, for {len(self):,} shapes")

    def __len__(self) -> int:
        return len(self.shapes)

    def __repr__(self) -> str:
        return f"<Layer of {len(self):,} shapes>"


class Raster:
    """Cells with their numbers, placed on a map. Those that are masked or NaN have no data.

    >>> Raster({"people": [[1, 2, 0], [4, 0, 1]]}, (100, 0, 500_000, 0, -100, 5_000_000), "EPSG:32631")
    <Raster of 2 by 3 cells in 1 band>

    Args:
        bands: A 2-D array, which becomes the attribute `value`; or such arrays by their names.
        transform: Six numbers a to f, as in rasterio: the corner of a column and a row lies at
            x = a * column + b * row + c and y = d * column + e * row + f.
        crs: As for a `Layer`.
        title: What messages call the raster.
    """

    def __init__(
        self, bands: Any, transform: Iterable[float], crs: Any = None, *, title: str = "the raster"
    ) -> None:
        self.title = str(title)
        self.crs = None if crs is None else read_crs(crs, f"{self.title}: the CRS")
        named = bands if isinstance(bands, Mapping) else {"value": bands}
        try:
            self.bands = {str(name): np.ma.asarray(own) for name, own in named.items()}
            self.transform = tuple(map(float, transform))[:6]
        except (TypeError, ValueError) as error:
            raise InputError(
                f"{self.title}: its bands and its transform must hold numbers: {error}"
            ) from None
        shapes = {own.shape for own in self.bands.values()}
        if [len(own) for own in shapes] != [2] or any(
            own.dtype.kind not in "biuf" for own in self.bands.values()
        ):
            raise InputError(f"{self.title}: its bands must be 2-D arrays of real numbers, all of one shape")
        if len(self.transform) < 6 or not np.isfinite(self.transform).all():
            raise InputError(f"{self.title}: its transform must be six finite numbers")

    def __repr__(self) -> str:
        (height, width), count = next(iter(self.bands.values())).shape, len(self.bands)
        return f"<Raster of {height:,} by {width:,} cells in {count} band{'s' * (count > 1)}>"


def as_map(value: Any) -> Layer | Raster | None:
    return value if isinstance(value, Raster) else as_layer(value)


def as_layer(value: Any, *, needs_columns: bool = True) -> Layer | None:
    """That of a GeoDataFrame or a GeoSeries, or itself. Anything else is none."""
    if isinstance(value, Layer):
        return value
    if not (hasattr(type(value), "geom_type") and hasattr(value, "iloc")):
        return None
    frame = value if hasattr(value, "columns") else value.to_frame("geometry")
    if frame.active_geometry_name is None:
        raise InputError("the GeoDataFrame has no geometry column")
    columns = frame_columns(frame, FRAME, without=frame.active_geometry_name) if needs_columns else None
    return Layer(np.asarray(frame.geometry), columns, frame.crs, names=frame.index.to_list(), title=FRAME)


def features_of(layer: Layer) -> Features:
    return Features(layer.shapes, dict(layer.columns), layer.crs)


def _as_shapes(given: Any, title: str) -> Array:
    shapely = require("shapely", "a layer", "geo")
    if isinstance(given, str | bytes) or not np.iterable(given):
        raise InputError(f"{title}: shapes must be a list of shapes, not {brief(given)}")
    shapes = np.fromiter(given, object)
    is_shape = shapely.is_valid_input(shapes)
    for row in np.flatnonzero(~is_shape).tolist():
        if not isinstance(shapes[row], bytes):
            raise InputError(
                f"{title}: shape {row + 1} is {brief(shapes[row])}, and no shape of Shapely's or WKB"
            )
    # A corner is stored in 16 bytes or more.
    check_shapes(len(stored := shapes[~is_shape]), sum(map(len, stored)) // 24, f"{title}: ")
    try:
        shapes[~is_shape] = shapely.from_wkb(stored)
    except (shapely.errors.ShapelyError, NotImplementedError) as error:
        raise InputError(f"{title}: the WKB of a shape cannot be read: {error}") from None
    return shapes


def _as_values(column: Any, name: Any, title: str) -> list[Any]:
    if isinstance(column, str | bytes | Mapping) or not np.iterable(column):
        raise InputError(f"{title}: the column {brief(name)} must be a list, not {brief(column)}")
    if hasattr(column, "iloc"):
        return column_values(column)
    return widened(column).tolist() if isinstance(column, np.ndarray) else list(column)
