"""What the tools return, and the checks on where it goes that come before the work."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from qgis.core import (
    Qgis,
    QgsProcessing,
    QgsProcessingException,
    QgsProcessingOutputLayerDefinition,
    QgsProcessingParameterFeatureSink,
    QgsProcessingParameterRasterDestination,
    QgsProviderRegistry,
)

from .fields import RasterSource, Run, Source
from .jobs import COMPARE, Job

OUTPUT, OUTLINES, TABLE, SCORES, VALID = "OUTPUT", "OUTLINES", "TABLE", "SCORES", "VALID"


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


def destination(run: Run, name: str) -> str:
    """As it was typed, or empty."""
    value = run.parameters.get(name)
    text = value.sink.staticValue() if isinstance(value, QgsProcessingOutputLayerDefinition) else value
    return text if isinstance(text, str) else ""


def check_destinations(job: Job, run: Run) -> None:
    """A file is replaced whole, so it must be no input and no other output. A GeoPackage's layer is not."""
    taken = {}
    for field in job.fields.values():
        sort = (
            "VectorLayer"
            if isinstance(field, Source)
            else "RasterLayer"
            if isinstance(field, RasterSource)
            else ""
        )
        if sort and (layer := run.get(sort, field.name)) is not None:
            address = QgsProviderRegistry.instance().decodeUri(layer.providerType(), layer.source())
            taken[Path(address.get("path") or "-").resolve()] = field.title
    for parameter in run.algorithm.destinationParameterDefinitions():
        text, title = destination(run, parameter.name()), f"“{parameter.description()}”"
        # Anything else is temporary, or a table in a database.
        if ":" in text[2:] or text in ("", QgsProcessing.TEMPORARY_OUTPUT):
            continue
        if (path := Path(text).resolve()) in taken:
            raise QgsProcessingException(
                f"{title}: writing to {text} would destroy {taken[path]}; choose another name."
            )
        taken[path] = title
        if not path.parent.is_dir():
            raise QgsProcessingException(f"{title}: the folder {path.parent} does not exist.")
