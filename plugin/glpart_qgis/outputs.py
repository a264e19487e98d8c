"""What the tools return, and the checks on where it goes that come before the work."""

from __future__ import annotations

import re
from pathlib import Path
from typing import Any

from qgis.core import (
    Qgis,
    QgsDataSourceUri,
    QgsProcessing,
    QgsProcessingException,
    QgsProcessingOutputLayerDefinition,
    QgsProcessingParameterFeatureSink,
    QgsProcessingParameterRasterDestination,
    QgsProperty,
    QgsProviderRegistry,
    QgsVectorFileWriter,
)

from .fields import RasterSource, Run, Source
from .jobs import COMPARE, Job

OUTPUT, OUTLINES, TABLE, SCORES, VALID = "OUTPUT", "OUTLINES", "TABLE", "SCORES", "VALID"
_LAYERS = {Source: "VectorLayer", RasterSource: "RasterLayer"}
# As in ogr:dbname='plans.gpkg' table="new" (geom)
_LAYER_IN_FILE = "ogr:"


def destinations(job: Job) -> list[Any]:
    def sink(name: str, label: str, sort: Any) -> Any:
        return QgsProcessingParameterFeatureSink(name, label, sort, optional=name != OUTPUT)

    title, sorts = (
        "Checked plan" if job is COMPARE else f"{job.noun.capitalize()}s",
        Qgis.ProcessingSourceType,
    )
    return [
        QgsProcessingParameterRasterDestination(OUTPUT, title)
        if job.is_raster
        else sink(OUTPUT, title, sorts.VectorAnyGeometry),
        sink(OUTLINES, "Outlines", sorts.VectorAnyGeometry),
        sink(TABLE, "Table of parts", sorts.Vector),
        *[sink(SCORES, "Table of scores", sorts.Vector)] * (job is COMPARE),
    ]


def destination(run: Run, name: str) -> Path | None:
    """The file that QGIS will write, with the ending that it may add; none for memory or a server."""
    text, parameter = _typed(run, name), run.algorithm.parameterDefinition(name)
    if text.startswith(_LAYER_IN_FILE):
        text = QgsDataSourceUri(text.removeprefix(_LAYER_IN_FILE)).database()
    if not text or re.match(r"\w{2,}:|/vsi", text):
        return None
    ending, usual = Path(text).suffix[1:].lower(), parameter.defaultFileExtension()
    if isinstance(parameter, QgsProcessingParameterRasterDestination):
        endings = [ending or usual]
    else:
        driver = QgsVectorFileWriter.driverForExtension(ending or usual) or "GPKG"
        QgsVectorFileWriter.driverMetadata(driver, format := QgsVectorFileWriter.MetaData())
        endings = [*format.ext.split(), "dbf"] if format.ext else [ending or usual]
    return Path(text if ending in endings else f"{text}.{endings[0]}")


def check_destinations(job: Job, run: Run) -> None:
    """A file is replaced whole, so it must be no input and no other output, unless a layer in it is named."""
    taken = {}
    for field in job.fields.values():
        sort = _LAYERS.get(type(field))
        if sort and (layer := run.get(sort, field.name)) is not None:
            address = QgsProviderRegistry.instance().decodeUri(layer.providerType(), layer.source())
            taken[_whole(Path(address.get("path") or "-"))] = field.title
    for parameter in run.algorithm.destinationParameterDefinitions():
        path, title = destination(run, parameter.name()), f"“{parameter.description()}”"
        if path is None:
            continue
        if not path.resolve().parent.is_dir():
            raise QgsProcessingException(f"{title}: the folder {path.resolve().parent} does not exist.")
        if _whole(path) in taken and not _typed(run, parameter.name()).startswith(_LAYER_IN_FILE):
            raise QgsProcessingException(
                f"{title}: writing to {path} would destroy {taken[_whole(path)]}; choose another name."
            )
        taken[_whole(path)] = title


def _whole(path: Path) -> Path:
    """A .dbf file belongs to the shapefile of its name."""
    return (path.with_suffix(".shp") if path.suffix.lower() in (".dbf", ".shp") else path).resolve()


def _typed(run: Run, name: str) -> str:
    value = run.parameters.get(name)
    value = value.sink if isinstance(value, QgsProcessingOutputLayerDefinition) else value
    if isinstance(value, QgsProperty):
        value = value.valueAsString(run.context.expressionContext())[0]
    return value if isinstance(value, str) and value != QgsProcessing.TEMPORARY_OUTPUT else ""
