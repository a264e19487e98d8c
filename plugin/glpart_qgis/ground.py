"""A layer or a raster of QGIS as glpart takes it."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
from qgis.core import (
    NULL,
    Qgis,
    QgsCoordinateReferenceSystem,
    QgsDistanceArea,
    QgsFeatureRequest,
    QgsGeometry,
    QgsProcessingException,
    QgsRectangle,
    QgsWkbTypes,
)
from qgis.PyQt.QtCore import Qt

import glpart

from .fields import LINES, POINTS, POLYGONS, Run
from .work import check_cancelled

_NUMBERS = {
    getattr(Qgis.DataType, name): np.dtype(own)
    for name, own in zip(
        ["Byte", "Int8", "UInt16", "Int16", "UInt32", "Int32", "Float32", "Float64"],
        ["u1", "i1", "u2", "i2", "u4", "i4", "f4", "f8"],
    )
}
_PLAIN = {
    POINTS: Qgis.WkbType.MultiPoint,
    LINES: Qgis.WkbType.MultiLineString,
    POLYGONS: Qgis.WkbType.MultiPolygon,
}
_UNDERSTOOD = {
    *_PLAIN.values(),
    *map(QgsWkbTypes.singleType, _PLAIN.values()),
    Qgis.WkbType.GeometryCollection,
}
# glpart takes no more cells. They are read in blocks of about so many.
_MOST_CELLS, _BLOCK = 10**8, 2**20


class Vector:
    """The features of a source, in the order of their ids, with unsaved ones last.

    They are brought into the `crs`, if one is given. `title` names the dialog's field.
    """

    def __init__(self, run: Run, source: Any, title: str, crs: Any = None) -> None:
        self.title, self.fields = title, source.fields()
        self.wkb_type, self.crs = source.wkbType(), source.sourceCrs()
        self.shape, request = QgsWkbTypes.geometryType(self.wkb_type), QgsFeatureRequest()
        if crs is not None and crs.isValid() and self.crs.isValid():
            self.crs = crs
            request.setDestinationCrs(crs, run.context.transformContext())
        # glpart mends invalid shapes itself.
        features = source.getFeatures(request, Qgis.ProcessingFeatureSourceFlag.SkipGeometryValidityChecks)
        rows = []
        for feature in features:
            check_cancelled(run)
            rows.append((feature, _wkb(feature.geometry())))
        if not rows:
            raise QgsProcessingException(f"{title} has no features, or none is selected.")
        self.features, self._shapes = zip(*sorted(rows, key=lambda row: (row[0].id() < 0, abs(row[0].id()))))
        if self.shape not in _PLAIN:
            self.shape = next(
                (own.geometry().type() for own in self.features if own.hasGeometry()), self.shape
            )

    def column(self, name: str) -> list[Any]:
        at = self.fields.lookupField(name)
        return [plain(feature.attribute(at)) for feature in self.features]

    def names(self, label: str | None) -> list[Any]:
        """The values of that field. One that repeats gets the feature's id, which stands alone for a NULL."""
        values = self.column(label) if label else [None] * len(self.features)
        texts = ["" if own is None else str(own).strip() for own in values]
        uses, names = Counter(texts), []
        for text, feature in zip(texts, self.features):
            is_clear = text and uses[text] == 1 and not text.endswith(")") and not text.startswith("id ")
            names.append(
                text if is_clear else f"{text} (id {feature.id()})" if text else f"id {feature.id()}"
            )
        return names

    def layer(self, columns: dict[str, list[Any]], names: Iterable[Any] | None = None) -> Any:
        """A function that makes it, so that this can be done on glpart's thread."""
        shapes, crs = self._shapes, wkt(self.crs)
        return lambda: glpart.Layer(shapes, columns, crs, names=names, title=self.title)

    def ends(self) -> list[tuple[tuple[float, float], ...]]:
        """Those of each line."""
        lines = [
            part
            for own in self.features
            if own.hasGeometry()
            for part in own.geometry().asGeometryCollection()
        ]
        corners = [list(line.vertices()) for line in lines]
        return [tuple((end.x(), end.y()) for end in (own[0], own[-1])) for own in corners if own]

    def square_metres(self, run: Run) -> float:
        measure = QgsDistanceArea()
        if not self.crs.isValid():
            return float(sum(own.geometry().area() for own in self.features if own.hasGeometry()))
        measure.setSourceCrs(self.crs, run.context.transformContext())
        measure.setEllipsoid(self.crs.ellipsoidAcronym())
        area = sum(abs(measure.measureArea(own.geometry())) for own in self.features)
        return float(measure.convertAreaMeasurement(area, Qgis.AreaUnit.SquareMeters))


class Cells:
    """A raster's own cells. It is made on the main thread, and read on another."""

    def __init__(self, layer: Any, title: str) -> None:
        self.title, self.crs, self._provider = title, layer.crs(), layer.dataProvider().clone()
        self.extent, self.count = self._provider.extent(), self._provider.bandCount()
        self.width, self.height = self._provider.xSize(), self._provider.ySize()
        if not (self.width and self.height):
            raise QgsProcessingException(
                f"{title} is a picture from a server, with no cells of its own; export it to a GeoTIFF first."
            )
        if self.width * self.height > _MOST_CELLS:
            raise QgsProcessingException(
                f"{title} has {self.width * self.height:,} cells, and the limit is {_MOST_CELLS:,}; "
                "clip it, or resample it to larger cells."
            )

    def raster(self, run: Run, names: Sequence[str]) -> Any:
        """A function that makes it. A cell is left out if it is transparent, or a band has no data for it."""
        bands = {name: self._band(run, int(name.split()[1])) for name in names or ["band 1"]}
        is_out = np.any([np.ma.getmaskarray(own) for own in bands.values()], axis=0)
        for number in range(1, self.count + 1):
            if self._provider.colorInterpretation(number) == Qgis.RasterColorInterpretation.AlphaBand:
                is_out |= self._band(run, number).filled(0) == 0
        box, crs = self.extent, wkt(self.crs)
        across, down = box.width() / self.width, box.height() / self.height
        transform = across, 0, box.xMinimum(), 0, -down, box.yMaximum()
        masked = {name: np.ma.array(own.data, mask=is_out) for name, own in bands.items()}
        return lambda: glpart.Raster(masked, transform, crs, title=self.title)

    def _band(self, run: Run, number: int) -> Any:
        provider, blocks, rows = self._provider, [], max(1, _BLOCK // self.width)
        if (sort := _NUMBERS.get(provider.dataType(number))) is None:
            raise QgsProcessingException(f"{self.title}: band {number} holds no real numbers.")
        for top in range(0, self.height, rows):
            check_cancelled(run)
            box, height = QgsRectangle(self.extent), min(rows, self.height - top)
            box.setYMaximum(self.extent.yMaximum() - top * self.extent.height() / self.height)
            box.setYMinimum(box.yMaximum() - height * self.extent.height() / self.height)
            block = provider.block(number, box, self.width, height)
            if not block.isValid():
                raise QgsProcessingException(f"{self.title}: band {number} cannot be read.")
            blocks.append(np.frombuffer(bytes(block.data()), sort).reshape(height, self.width))
        values = np.concatenate(blocks)
        is_out = ~np.isfinite(values)
        if provider.sourceHasNoDataValue(number) and provider.useSourceNoDataValue(number):
            no_data = provider.sourceNoDataValue(number)
            is_out |= values == (sort.type(no_data) if sort.kind == "f" else no_data)
        for own in provider.userNoDataValues(number):
            is_out |= ~(values < own.min()) & ~(values > own.max())
        return np.ma.array(values, mask=is_out)


def plain(value: Any) -> Any:
    """As a number, text or None."""
    if value is None or isinstance(value, (int, float, str)):
        return value
    if value == NULL or (hasattr(value, "isNull") and value.isNull()):
        return None
    return value.toString(Qt.DateFormat.ISODate) if hasattr(value, "toString") else str(value)


def wkt(crs: QgsCoordinateReferenceSystem) -> str | None:
    return str(crs.toWkt(Qgis.CrsWktVariant.Preferred)) if crs.isValid() else None


def _wkb(geometry: Any) -> bytes | None:
    """With straight lines for curves and plain polygons for a surface, and without measures."""
    if geometry.isNull() or geometry.isEmpty():
        return None
    own = geometry.wkbType()
    if QgsWkbTypes.flatType(own) not in _UNDERSTOOD or QgsWkbTypes.hasM(own):
        wanted = _PLAIN.get(geometry.type(), Qgis.WkbType.GeometryCollection)
        pieces = geometry.coerceToType(QgsWkbTypes.addZ(wanted) if QgsWkbTypes.hasZ(own) else wanted)
        geometry = QgsGeometry.collectGeometry(pieces)
    elif QgsWkbTypes.flatType(own) == Qgis.WkbType.GeometryCollection:
        geometry = QgsGeometry(geometry.constGet().segmentize())
    return bytes(geometry.asWkb())
