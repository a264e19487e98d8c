"""KML, for Google Earth and for maps on a phone: in longitude and latitude, and coloured by part.

A viewer reads a balloon as HTML, so each has a table of its own in which users' text is escaped.
"""

from __future__ import annotations

import html
from collections.abc import Iterator, Sequence
from itertools import repeat
from typing import Any, NamedTuple

import numpy as np
import shapely

from glpart._core.errors import InputError, Note, brief, warn
from glpart._core.geometry.metres import DEGREES
from glpart._core.graphs.features import Features
from glpart._io.layers.geojson import as_text
from glpart._io.tables.guards import NOT_XML
from glpart._native.arrays import Array
from glpart._words.colours import Colour

# What a reader makes columns of in any case. One of the user's by such a name would be lost among them.
_RESERVED = (
    "id name description timestamp begin end altitudemode tessellate extrude visibility draworder icon"
)


class Folder(NamedTuple):
    """Each feature has a name, and a colour or None. Without `balloons`, those show the columns."""

    title: str
    features: Features
    names: Sequence[str]
    colours: Sequence[Colour | None]
    balloons: Sequence[dict[str, str]] = ()


def check(features: Features) -> None:
    _in_degrees(features)
    for name, values in features.columns.items():
        _escaped(name)
        for value in values:
            if isinstance(value, str) and NOT_XML.search(value):
                _escaped(value)
    for old, new in zip(features.columns, _fields(features)):
        if old != new:
            warn(f"KML keeps the name {brief(old)} for itself, so that column is called {brief(new)}", Note)


def render(title: str, folders: Sequence[Folder]) -> bytes:
    """Of several folders, only the first is shown at first."""
    styles = {
        own: f"c{at}" for at, own in enumerate(dict.fromkeys(one for own in folders for one in own.colours))
    }
    lines = [
        '<?xml version="1.0" encoding="UTF-8"?>',
        '<kml xmlns="http://www.opengis.net/kml/2.2"><Document>',
    ]
    lines += [f"<name>{_escaped(title)}</name>", *(_style(name, colour) for colour, name in styles.items())]
    fields = [_fields(own.features) for own in folders]
    for at, own in enumerate(fields):
        types = (
            f'<SimpleField name="{_escaped(name)}" type="{_type(values)}"/>' for name, values in own.items()
        )
        lines.append(f'<Schema name="columns{at}" id="columns{at}">{"".join(types)}</Schema>')
    for at, (name, features, names, colours, balloons) in enumerate(folders):
        shown = f"<visibility>{int(not at)}</visibility>"
        lines.append(f"<Folder><name>{_escaped(name)}</name>{shown}")
        rows = zip(names, colours, _in_degrees(features), balloons or repeat(None), *fields[at].values())
        for own, colour, shape, balloon, *values in rows:
            row = {key: as_text(value) for key, value in zip(fields[at], values) if value is not None}
            data = "".join(
                f'<SimpleData name="{_escaped(key)}">{_escaped(text)}</SimpleData>'
                for key, text in row.items()
            )
            lines.append(
                f"<Placemark><name>{_escaped(own)}</name>{shown}<description>"
                f"{_escaped(_balloon(balloon or row))}</description>"
                f"<styleUrl>#{styles[colour]}</styleUrl><ExtendedData>"
                f'<SchemaData schemaUrl="#columns{at}">{data}</SchemaData></ExtendedData>'
                f"{''.join(_geometry(shape))}</Placemark>"
            )
        lines.append("</Folder>")
    return "\n".join([*lines, "</Document></kml>\n"]).encode()


def field_names(names: Sequence[str]) -> list[str]:
    """A name that KML keeps for itself gets an underscore."""
    taken, found = {*_RESERVED.split(), *(own.lower() for own in names)}, []
    for name in names:
        if name.lower() in _RESERVED.split():
            while name.lower() in taken:
                name += "_"
            taken.add(name.lower())
        found.append(name)
    return found


def _fields(features: Features) -> dict[str, list[Any]]:
    return dict(zip(field_names(list(features.columns)), features.columns.values()))


def _type(values: list[Any]) -> str:
    kinds = {type(own) for own in values if own is not None}
    if kinds == {int} and all(own is None or abs(own) < 2**31 for own in values):
        return "int"
    return "double" if float in kinds and kinds <= {int, float} else "string"


def _in_degrees(features: Features) -> Array:
    if features.crs is None or features.crs.geodetic_crs is None:
        raise InputError(
            "KML needs to know where on the earth the map lies; name its CRS with --crs, or write a "
            ".gpkg file"
        )
    shapes = shapely.orient_polygons(shapely.force_2d(features.in_system(DEGREES)))
    if not np.isfinite(shapely.get_coordinates(shapes)).all():
        raise InputError("KML needs longitude and latitude, and some of the map has none; is its CRS right?")
    return np.asarray(shapes)


def _escaped(text: str) -> str:
    if found := NOT_XML.search(text):
        raise InputError(f"KML cannot hold the character {found[0]!r} in {brief(text)}; write a .gpkg file")
    return html.escape(text).replace("\r", "&#13;")


def _balloon(row: dict[str, str]) -> str:
    """A viewer would put something else in place of $[...]."""
    cells = (f"<tr><th>{html.escape(key)}</th><td>{html.escape(text)}</td></tr>" for key, text in row.items())
    return f"<table>{''.join(cells)}</table>".replace("$", "&#36;")


def _style(name: str, colour: Colour | None) -> str:
    """A colour is its opacity, blue, green and red."""
    code = "".join(f"{round(255 * level):02x}" for level in reversed(colour or (0.6, 0.6, 0.6)))
    return (
        f'<Style id="{name}"><IconStyle><color>ff{code}</color></IconStyle><LabelStyle><scale>0</scale>'
        f"</LabelStyle><LineStyle><color>ff{code}</color><width>3</width></LineStyle><PolyStyle>"
        f"<color>80{code}</color></PolyStyle><BalloonStyle><text>$[description]</text></BalloonStyle></Style>"
    )


def _geometry(shape: Any) -> Iterator[str]:
    if shape is None or shape.is_empty:
        return
    if hasattr(shape, "geoms"):
        yield from (
            "<MultiGeometry>",
            *(text for own in shape.geoms for text in _geometry(own)),
            "</MultiGeometry>",
        )
    elif shape.geom_type == "Polygon":
        yield "<Polygon>"
        for side, ring in [("outer", shape.exterior), *(("inner", own) for own in shape.interiors)]:
            yield f"<{side}BoundaryIs><LinearRing>{_coordinates(ring)}</LinearRing></{side}BoundaryIs>"
        yield "</Polygon>"
    elif shape.geom_type == "Point":
        yield f"<Point>{_coordinates(shape)}</Point>"
    else:
        yield f"<LineString><tessellate>1</tessellate>{_coordinates(shape)}</LineString>"


def _coordinates(shape: Any) -> str:
    """Ten decimals are a hundredth of a millimetre."""
    pairs = (f"{x!r},{y!r}" for x, y in shapely.get_coordinates(shape).round(10).tolist())
    return f"<coordinates>{' '.join(pairs)}</coordinates>"
