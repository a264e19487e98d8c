"""Writing the plans: the layer of parts, their outlines and the tables."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import count
from typing import Any

from qgis.core import (
    Qgis,
    QgsFeature,
    QgsFeatureSink,
    QgsField,
    QgsFields,
    QgsGeometry,
    QgsProcessing,
    QgsProcessingException,
    QgsProcessingOutputLayerDefinition,
    QgsRasterBlock,
    QgsRasterFileWriter,
)
from qgis.PyQt.QtCore import QByteArray, QMetaType

from . import styles
from .fields import LINES, Run
from .jobs import COMPARE
from .outputs import OUTLINES, OUTPUT, SCORES, TABLE, destination
from .request import Request

PART, PLAN = "part", "plan"
# How the text begins that a spreadsheet would run as a formula, by the ending of the file.
_FORMULAS = {
    ".csv": re.compile(r"\s*[=+\-@'\uff1d\uff0b\uff0d\uff20]|[\t\r\n]"),
    ".ods": re.compile("of:="),
}
_UNITS = str.maketrans({"%": "pct", "²": "2", "³": "3"})
Table = dict[str, list[Any]]


@dataclass(frozen=True)
class Plan:
    """What a `Description` gave. Shapes are WKB, and a field's `cells` are names, shapes and columns."""

    names: Sequence[Any]
    labels: Any
    colours: Sequence[str]
    table: Sequence[Mapping[str, Any]]
    outlines: Sequence[bytes]
    cells: Any
    summary: Sequence[str]
    faults: Sequence[str]


class Writer:
    def __init__(self, request: Request, run: Run, plans: Mapping[str, Plan], *, is_attempt: bool) -> None:
        self._request, self._run, self._plans, self._ground = request, run, plans, request.ground
        self._first, self._is_attempt = next(iter(plans.values())), is_attempt
        self._are_named = request.job is COMPARE or list(plans) != [PART]
        self._written: dict[str, Any] = {}
        # All plans' names are whole numbers, or else all are text.
        is_whole = all(
            isinstance(name, int) and abs(name) < 2**63 for own in plans.values() for name in own.names
        )
        self._names = {
            key: list(own.names if is_whole else map(str, own.names)) for key, own in plans.items()
        }

    def write(self, scores: Sequence[Mapping[str, Any]] | None) -> dict[str, Any]:
        (self._raster if self._request.job.is_raster else self._features)()
        table = self._parts()
        is_lines = not self._request.job.is_raster and self._ground.shape == LINES
        sort = Qgis.WkbType.MultiLineString if is_lines else Qgis.WkbType.MultiPolygon
        shapes = [_geometry(own) for plan in self._plans.values() for own in plan.outlines]
        style = partial(
            styles.outlines,
            plans=self._names,
            colours=[own.colours for own in self._plans.values()],
            are_named=self._are_named,
        )
        self._sink(OUTLINES, _fields(table), sort, zip(shapes, zip(*table.values())), style)
        self._table(TABLE, table)
        if scores is not None:
            self._table(SCORES, self._columns(scores))
        styles.keep_after_cancel(self._run)
        return self._written

    def _features(self) -> None:
        """A field of the user's that has the name of a new one is kept as NAME_old."""
        ground, keys, is_check = self._ground, list(self._plans), self._request.job is COMPARE
        # A check shows its first plan as the field `part`, unless that is the plan.
        sources = dict(zip(keys, keys)) if not is_check else {} if keys[0] == PART else {PART: keys[0]}
        parts = {
            name: list(map([*self._names[key], None].__getitem__, self._plans[key].labels.tolist()))
            for name, key in sources.items()
        }
        rows: Iterable[Any]
        if self._first.cells is None:
            old, sort = list(map(QgsField, ground.fields)), ground.wkb_type
            rows = ((own.geometry(), own.attributes()) for own in ground.features)
        else:
            names, shapes, columns = self._first.cells
            columns = {"cell": list(names)} | columns
            old, sort = list(_fields(columns)), Qgis.WkbType.MultiPolygon
            rows = zip(map(_geometry, shapes), zip(*columns.values()))
        fields, taken = QgsFields(), {own.name().lower() for own in old} | set(parts)
        for field in old:
            if (name := field.name()).lower() in parts:
                field.setName(_unused(f"{name}_old", taken))
                self._run.feedback.pushInfo(
                    f"The layer has a field {name!r} already, which is kept as {field.name()!r}."
                )
            fields.append(field)
        for field in _fields(parts):
            fields.append(field)
        joined = ((shape, [*values, *added]) for (shape, values), *added in zip(rows, *parts.values()))
        shown = next(iter(parts), PART)
        style = partial(styles.by_part, field=shown, names=self._names[keys[0]], colours=self._first.colours)
        self._sink(OUTPUT, fields, sort, joined, style)

    def _raster(self) -> None:
        ground, sort, plan = self._ground, Qgis.DataType.Int32, self._first
        block = QgsRasterBlock(sort, ground.width, ground.height)
        block.setData(QByteArray((plan.labels + 1).astype("i4").tobytes()))

        def written(run: Run) -> str:
            writer = QgsRasterFileWriter(path := run.get("OutputLayer", OUTPUT))
            writer.setOutputFormat(QgsRasterFileWriter.driverForExtension(path.rpartition(".")[2]))
            file = writer.createOneBandRaster(sort, ground.width, ground.height, ground.extent, ground.crs)
            if not (file and file.isValid() and file.setNoDataValue(1, 0) and file.writeBlock(block, 1)):
                raise QgsProcessingException(f"The raster cannot be written to {path}")
            return str(path)

        style = partial(styles.by_value, names=plan.names, colours=plan.colours)
        self._finish(OUTPUT, self._somewhere(OUTPUT, written), style)

    def _parts(self) -> Table:
        """Each plan's parts below the last one's."""
        rows = []
        for key, plan in self._plans.items():
            for number, (name, row) in enumerate(zip(self._names[key], plan.table), 1):
                start = {PLAN: key} if self._are_named else {}
                end = {"raster value": number} if self._request.job.is_raster else {}
                rows.append({**start, **row, PART: name, **end})
        return self._columns(rows)

    def _columns(self, rows: Sequence[Mapping[str, Any]]) -> Table:
        """Under names that any format holds, such as area_m2 for "area (m²)"."""
        table, taken = {}, {"fid"}
        root = "centre" if self._request.values.get("SITES") is None else "site_at"
        for heading in dict.fromkeys(heading for row in rows for heading in row):
            values = [row.get(heading) for row in rows]
            text = root if heading == "root" else heading.removesuffix(" (people)").translate(_UNITS)
            # A minimum of 0 only stands for no bound.
            if any(values) or not heading.startswith("minimum"):
                table[_unused(re.sub(r"\W+", "_", text).strip("_") or "field", taken)] = values
        return table

    def _table(self, name: str, table: Table) -> None:
        rows = ((QgsGeometry(), row) for row in zip(*table.values()))
        self._sink(name, _fields(table), Qgis.WkbType.NoGeometry, rows, None)

    def _sink(self, name: str, fields: Any, sort: Any, rows: Iterable[tuple[Any, Any]], style: Any) -> None:
        listed = list(rows)

        def written(run: Run) -> str | None:
            path, named = destination(run, name), QgsFields(fields)
            guarded = partial(_guarded, formula=_FORMULAS.get(path.suffix.lower()) if path else None)
            for at, own in enumerate(fields.names()):
                named.rename(at, guarded(own))
            flag = QgsFeatureSink.SinkFlag.RegeneratePrimaryKey
            sink, address = run.get("Sink", name, named, sort, self._ground.crs, flag)
            if sink is None:
                return None
            features = (_feature(named, shape, map(guarded, values)) for shape, values in listed)
            is_added = all(sink.addFeature(own, QgsFeatureSink.Flag.FastInsert) for own in features)
            if not (is_added and sink.flushBuffer()):
                raise QgsProcessingException(f"{address} cannot be written: {sink.lastError()}")
            return str(address)

        if (address := self._somewhere(name, written)) is not None:
            self._finish(name, address, style)

    def _somewhere(self, name: str, write: Callable[[Run], Any]) -> Any:
        """If a layer that is to be shown cannot be written, as when Excel holds its file, it is temporary."""
        context = self._run.context
        earlier = set(context.layersToLoadOnCompletion())
        try:
            return write(self._run)
        except QgsProcessingException as error:
            # Or else a fragment, or an older file by that name, would be shown.
            waiting = context.layersToLoadOnCompletion()
            context.setLayersToLoadOnCompletion({key: waiting[key] for key in earlier})
            if (project := getattr(self._run.parameters.get(name), "destinationProject", None)) is None:
                raise
            self._run.feedback.reportError(f"{error}. The result is in a temporary layer instead.")
        spare = QgsProcessingOutputLayerDefinition(QgsProcessing.TEMPORARY_OUTPUT, project)
        return write(replace(self._run, parameters={name: spare}))

    def _finish(self, name: str, address: str, style: Any) -> None:
        self._written[name] = address
        styles.apply(
            self._run, address, style, " (misses the request)" * self._is_attempt, len(self._written)
        )


def _feature(fields: Any, shape: Any, values: Iterable[Any]) -> Any:
    feature = QgsFeature(fields)
    feature.setGeometry(shape)
    feature.setAttributes(list(map(_storable, values)))
    return feature


def _geometry(wkb: bytes) -> Any:
    shape = QgsGeometry()
    shape.fromWkb(wkb)
    shape.convertToMultiType()
    return QgsGeometry() if shape.isEmpty() else shape


def _fields(table: Mapping[str, Sequence[Any]]) -> Any:
    fields = QgsFields()
    for name, values in table.items():
        sorts = {type(_storable(own)) for own in values if own is not None}
        sort = (
            QMetaType.Type.LongLong
            if sorts == {int}
            else QMetaType.Type.Double
            if sorts <= {int, float}
            else QMetaType.Type.QString
        )
        fields.append(QgsField(name, sort))
    return fields


def _storable(value: Any) -> Any:
    return float(value) if isinstance(value, int) and abs(value) >= 2**63 else value


def _guarded(value: Any, formula: re.Pattern[str] | None) -> Any:
    """An apostrophe keeps a spreadsheet from running text as a formula, as in glpart's own files."""
    return f"'{value}" if formula and isinstance(value, str) and formula.match(value) else value


def _unused(name: str, taken: set[str]) -> str:
    found = next(
        own for own in (name + f"_{number}" * (number > 1) for number in count(1)) if own.lower() not in taken
    )
    taken.add(found.lower())
    return found
