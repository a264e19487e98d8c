"""Made-up layers, a way to run a tool, and checks that rely on QGIS's own geometry alone."""

import random
from collections import defaultdict
from typing import NamedTuple

import numpy as np
from osgeo import gdal, osr
from qgis.core import (
    NULL,
    QgsApplication,
    QgsFeature,
    QgsGeometry,
    QgsProcessingContext,
    QgsProcessingFeedback,
    QgsProcessingOutputLayerDefinition,
    QgsProcessingUtils,
    QgsProject,
    QgsRasterLayer,
    QgsVectorFileWriter,
    QgsVectorLayer,
)

X, Y = 500_000, 5_000_000
# Each owns the results of its run.
CONTEXTS = []
gdal.UseExceptions()


def layer(sort, fields, rows, crs="EPSG:32633", name="units"):
    """Each row is a shape in WKT, in metres from the map's corner, and then the values."""
    columns = "".join(f"&field={own}" for own in fields.split())
    made = QgsVectorLayer(f"{sort}?crs={crs}{columns}", name, "memory")
    features = []
    for wkt, *values in rows:
        features.append(feature := QgsFeature(made.fields()))
        shape = QgsGeometry.fromWkt(wkt or "")
        shape.translate(X, Y)
        feature.setGeometry(shape)
        feature.setAttributes(values)
    assert made.dataProvider().addFeatures(features)[0]
    return made


def box(x, y, side=100):
    return f"Polygon(({x} {y}, {x + side} {y}, {x + side} {y + side}, {x} {y + side}, {x} {y}))"


def tracts(side=12, more=()):
    """Squares of 100 m. The old plan is four strips, of which the western has too few people."""
    rng, rows = random.Random(side), []
    for x in range(side):
        for y in range(side):
            people = rng.randint(20, 100) + 4 * x
            group = people * (9 if x < side / 3 and y < side * 0.8 else 1) // 10
            income, ward = (
                30 + 40 * (y >= side / 2) + rng.random(),
                ["West", "Mill", "Park", "East"][4 * x // side],
            )
            rows.append(
                [box(100 * x, 100 * y), f"T{x}-{y}", people, group, income, f"C{x // 3}{y // 3}", ward]
            )
    fields = "NAME:string POP:integer MINORITY:integer INCOME:double COUNTY:string WARD:string"
    return layer("Polygon", fields, [*rows, *more], name="tracts")


def schools(seats=(4500, 4500, 4500)):
    places = "Point(150 150)", "Point(1050 250)", "Point(650 1050)"
    return layer(
        "Point", "NAME:string SEATS:integer", zip(places, ["Ash", "Birch", "Cedar"], seats), name="schools"
    )


def field():
    outline = "Polygon((0 40, 310 150, 265 290, -55 200, 0 40), (50 140, 80 140, 80 170, 50 170, 50 140))"
    return layer("Polygon", "NAME:string TONNES:double", [[outline, "Long Acre", 42.5]], name="field")


def save(made, path):
    options = QgsVectorFileWriter.SaveVectorOptions()
    QgsVectorFileWriter.writeAsVectorFormatV3(made, str(path), made.transformContext(), options)


def raster(path, bands, no_data=None, alpha=False):
    """Of cells of 100 m, with its lower left corner where the other maps have theirs."""
    bands = np.array(bands)
    count, height, width = bands.shape
    sort = {"float32": gdal.GDT_Float32, "uint8": gdal.GDT_Byte}.get(bands.dtype.name, gdal.GDT_Int32)
    file = gdal.GetDriverByName("GTiff").Create(str(path), width, height, count, sort)
    file.SetGeoTransform((X, 100, 0, Y + 100 * height, 0, -100))
    (system := osr.SpatialReference()).ImportFromEPSG(32633)
    file.SetSpatialRef(system)
    for number, values in enumerate(bands, 1):
        band = file.GetRasterBand(number)
        if no_data is not None:
            band.SetNoDataValue(no_data)
        if alpha and number == count:
            band.SetColorInterpretation(gdal.GCI_AlphaBand)
        band.WriteArray(values)
    file.Close()
    return QgsRasterLayer(str(path), "raster")


class Log(QgsProcessingFeedback):
    """It cancels once the bar has passed `cancel_at`."""

    def __init__(self, cancel_at=None):
        super().__init__()
        self.bar = []
        self.progressChanged.connect(self.bar.append)
        if cancel_at is not None:
            self.progressChanged.connect(lambda done: done > cancel_at and self.cancel())


class Outcome(NamedTuple):
    outputs: dict
    log: str
    bar: list
    context: object

    def __getitem__(self, name):
        value = self.outputs[name]
        return QgsProcessingUtils.mapLayerFromString(value, self.context) if isinstance(value, str) else value


class RefusedError(Exception):
    pass


def run(tool, log=None, shown=False, **parameters):
    """Outputs are temporary unless they are given. If they are to be `shown`, they go into the project."""
    algorithm = (
        QgsApplication.processingRegistry().createAlgorithmById(f"glpart:{tool}")
        if isinstance(tool, str)
        else tool
    )
    context, log = QgsProcessingContext(), log or Log()
    context.setProject(QgsProject.instance())
    for output in algorithm.destinationParameterDefinitions():
        sink = parameters.get(output.name(), "TEMPORARY_OUTPUT")
        parameters[output.name()] = (
            QgsProcessingOutputLayerDefinition(sink, context.project()) if shown else sink
        )
    outputs, is_done = algorithm.run(parameters, context, log)
    if not is_done:
        raise RefusedError(log.textLog())
    if shown:
        from processing.gui.Postprocessing import handleAlgorithmResults

        handleAlgorithmResults(algorithm, context, log, outputs)
    CONTEXTS.append(context)
    return Outcome(outputs, log.textLog(), log.bar, context)


def rows(table):
    names = table.fields().names()
    return [
        {name: None if value == NULL else value for name, value in zip(names, own.attributes())}
        for own in table.getFeatures()
    ]


def parts(plan, column="part"):
    found = defaultdict(list)
    for feature in plan.getFeatures():
        found[None if feature[column] == NULL else feature[column]].append(feature)
    return found


def loads(plan, weight="POP", column="part"):
    return {name: sum(own[weight] for own in members) for name, members in parts(plan, column).items()}


def union(features):
    return QgsGeometry.unaryUnion([own.geometry() for own in features])


def are_connected(plan, column="part"):
    return all(len(union(own).asGeometryCollection()) == 1 for own in parts(plan, column).values())


def deviation(amounts):
    mean = sum(amounts.values()) / len(amounts)
    return max(abs(own / mean - 1) for own in amounts.values())
