"""The sorts of fields that a dialog has. Each makes its parameter, and reads its value."""

from __future__ import annotations

import csv
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from qgis.core import (
    Qgis,
    QgsProcessingException,
    QgsProcessingParameterBand,
    QgsProcessingParameterBoolean,
    QgsProcessingParameterEnum,
    QgsProcessingParameterFeatureSource,
    QgsProcessingParameterField,
    QgsProcessingParameterNumber,
    QgsProcessingParameterRasterLayer,
    QgsProcessingParameterString,
    QgsWkbTypes,
)

INPUT = "INPUT"
POINTS, LINES, POLYGONS = Qgis.GeometryType.Point, Qgis.GeometryType.Line, Qgis.GeometryType.Polygon
_SHAPES = {
    POINTS: (Qgis.ProcessingSourceType.VectorPoint, "points"),
    LINES: (Qgis.ProcessingSourceType.VectorLine, "lines"),
    POLYGONS: (Qgis.ProcessingSourceType.VectorPolygon, "polygons"),
}


@dataclass(frozen=True)
class Run:
    """One run of a tool, as QGIS hands it over."""

    algorithm: Any
    parameters: dict[str, Any]
    context: Any
    feedback: Any

    def get(self, sort: str, name: str, *more: Any) -> Any:
        return getattr(self.algorithm, f"parameterAs{sort}")(self.parameters, name, self.context, *more)


@dataclass(frozen=True)
class Field:
    """`name` is the parameter's, which models and scripts store. glpart takes the value as `argument`, if
    any.

    Messages that speak of that argument, or of the others that the field `stands_for`, name the field.
    """

    name: str
    label: str
    help: str
    argument: str = ""
    stands_for: tuple[str, ...] = ()
    is_needed: bool = False

    def parameter(self) -> Any:
        raise NotImplementedError

    def read(self, run: Run) -> Any:
        """None if it is left empty."""
        raise NotImplementedError

    def arguments(self, value: Any) -> Mapping[str, Any]:
        return {self.argument: value} if self.argument and value is not None else {}

    @property
    def title(self) -> str:
        return f"“{self.label}”"

    @property
    def terms(self) -> dict[str, str]:
        return dict.fromkeys(filter(None, (self.argument, *self.stands_for)), self.title)


@dataclass(frozen=True)
class Source(Field):
    """A vector layer, with its selection and its unsaved edits."""

    shapes: tuple[Any, ...] = (POLYGONS, LINES, POINTS)

    def parameter(self) -> Any:
        return QgsProcessingParameterFeatureSource(
            self.name, self.label, [_SHAPES[own][0] for own in self.shapes], optional=not self.is_needed
        )

    def read(self, run: Run) -> Any:
        source = run.get("Source", self.name)
        shape = Qgis.GeometryType.Unknown if source is None else QgsWkbTypes.geometryType(source.wkbType())
        # Only the dialog itself keeps other layers from being picked.
        if shape not in (Qgis.GeometryType.Unknown, *self.shapes):
            raise QgsProcessingException(
                f"{self.title} must be a layer of {' or '.join(_SHAPES[own][1] for own in self.shapes)}."
            )
        return source


@dataclass(frozen=True)
class RasterSource(Field):
    def parameter(self) -> Any:
        return QgsProcessingParameterRasterLayer(self.name, self.label)

    def read(self, run: Run) -> Any:
        return run.get("RasterLayer", self.name)


@dataclass(frozen=True)
class Column(Field):
    """The name of a field of the layer `owner`, or a list of several."""

    holds_numbers: bool = False
    is_multiple: bool = False
    owner: str = INPUT

    def parameter(self) -> Any:
        sorts = Qgis.ProcessingFieldParameterDataType
        sort = sorts.Numeric if self.holds_numbers else sorts.Any
        return QgsProcessingParameterField(
            self.name, self.label, None, self.owner, sort, self.is_multiple, not self.is_needed
        )

    def read(self, run: Run) -> Any:
        if self.is_multiple:
            return list(dict.fromkeys(filter(None, run.get("Strings", self.name)))) or None
        return run.get("String", self.name) or None


@dataclass(frozen=True)
class Band(Field):
    """A band of the raster, or a list of several, by names such as "band 1"."""

    is_multiple: bool = False
    owner: str = INPUT

    def parameter(self) -> Any:
        return QgsProcessingParameterBand(
            self.name, self.label, None, self.owner, not self.is_needed, self.is_multiple
        )

    def read(self, run: Run) -> Any:
        names = [f"band {number}" for number in dict.fromkeys(run.get("Ints", self.name)) if number > 0]
        return (names if self.is_multiple else names[0]) if names else None


@dataclass(frozen=True)
class Number(Field):
    """Without a default, it may be left empty. One whose label ends in (%) is a percentage to glpart."""

    default: float | None = None
    least: float = 0
    most: float = 1e18
    is_whole: bool = False

    def parameter(self) -> Any:
        sorts = Qgis.ProcessingNumberParameterType
        sort, most = (sorts.Integer, min(self.most, 10**9)) if self.is_whole else (sorts.Double, self.most)
        is_optional = self.default is None
        made = QgsProcessingParameterNumber(
            self.name, self.label, sort, self.default, is_optional, self.least, most
        )
        made.setMetadata({"widget_wrapper": {"decimals": 3}})
        return made

    def read(self, run: Run) -> Any:
        if self.default is None and not run.get("String", self.name):
            return None
        number = run.get("Double", self.name)
        return int(number) if number.is_integer() else number

    def arguments(self, value: Any) -> Mapping[str, Any]:
        return super().arguments(percentage(value) if self.label.endswith("(%)") else value)


def percentage(number: float | None) -> str | None:
    return None if number is None else f"{number}%"


class Option(NamedTuple):
    """One of a `Choice`, with the arguments that it sets. Models store its place, so new ones go last."""

    label: str
    arguments: Mapping[str, Any]


@dataclass(frozen=True)
class Choice(Field):
    """The first is the default."""

    options: Sequence[Option] = field(default=())

    def parameter(self) -> Any:
        return QgsProcessingParameterEnum(
            self.name, self.label, [own.label for own in self.options], False, 0
        )

    def read(self, run: Run) -> Any:
        return self.options[run.get("Enum", self.name)]

    def arguments(self, value: Option) -> Mapping[str, Any]:
        return value.arguments

    @property
    def terms(self) -> dict[str, str]:
        return super().terms | {
            name if value is True else f"{name}={value}": f"“{own.label}” under {self.title}"
            for own in self.options
            for name, value in own.arguments.items()
        }


@dataclass(frozen=True)
class Switch(Field):
    def parameter(self) -> Any:
        return QgsProcessingParameterBoolean(self.name, self.label, False)

    def read(self, run: Run) -> Any:
        return run.get("Boolean", self.name)


@dataclass(frozen=True)
class Words(Field):
    """A list with commas. A word with a comma in it stands in quotes."""

    def parameter(self) -> Any:
        return QgsProcessingParameterString(self.name, self.label, optional=True)

    def read(self, run: Run) -> Any:
        line = " ".join(run.get("String", self.name).split())
        return [word.strip() for word in next(csv.reader([line], skipinitialspace=True), [])] or None
