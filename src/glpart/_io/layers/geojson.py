"""GeoJSON. GDAL would skip odd features, and retype the properties of the others."""

from __future__ import annotations

import json
import re
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from glpart._core.errors import InputError, brief, printable, warn
from glpart._core.geometry.metres import DEGREES
from glpart._core.graphs.details import columns_of
from glpart._core.graphs.features import Features
from glpart._io.source import Source

_DECODER = json.JSONDecoder(strict=False)
_PUNCTUATION = re.compile(r"[\s,:]*")


def load(source: Source) -> Features | None:
    """None if the JSON is no collection of features."""
    import pyproj

    text = source.text
    try:
        document = _DECODER.decode(text)
    except (ValueError, RecursionError) as error:
        if getattr(error, "msg", "") == "Extra data":
            return None
        reason = printable(getattr(error, "msg", str(error))[:200])
        raise source.error(f"the JSON is malformed: {reason}", getattr(error, "lineno", None)) from None
    features = document.get("features") if isinstance(document, dict) else None
    if not isinstance(features, list) or "geometryType" in document:
        return None
    shapes, records = np.full(len(features), None), []
    for row, feature in enumerate(features):
        try:
            records.append({**(feature.get("properties") or {})})
            if (geometry := feature.get("geometry")) is not None:
                shapes[row] = _shape(geometry)
        except Exception as error:  # Shapely raises many kinds.
            raise source.error(f"feature {row + 1} is malformed: {printable(str(error)[:200])}") from None
    columns = columns_of(records)
    if "id" not in columns and any("id" in feature for feature in features):
        columns = {"id": [feature.get("id") for feature in features], **columns}
    stated = document.get("crs") or {"properties": {"name": DEGREES}}
    try:
        named = stated["properties"]
        crs = pyproj.CRS(named.get("name") or f"EPSG:{named['code']}")
    except (AttributeError, KeyError, TypeError, RuntimeError):
        source.warn(f"its CRS {brief(stated)} is unknown")
        crs = None
    return Features(shapes, columns, pyproj.CRS(DEGREES) if _is_default(crs) else crs, document=text)


def _shape(geometry: Any) -> Any:
    import shapely

    rings = geometry.get("coordinates")
    if geometry.get("type") == "Polygon" and rings and len(rings) == 1 and len(rings[0]) > 3:
        # The commonest kind, without the layers of Python that `shape` goes through.
        return shapely.polygons(np.array(rings[0], float))
    return shapely.geometry.shape(geometry)


def _is_default(crs: Any) -> bool:
    return crs is not None and bool(crs.equals(DEGREES, ignore_axis_order=True))


def _next(text: str, at: int) -> int:
    """Where the next key, value or closing bracket begins."""
    gap = _PUNCTUATION.match(text, at)
    assert gap is not None
    return gap.end()


def _members(text: str, opening: int, last: str | None = None) -> tuple[dict[str, tuple[slice, slice]], int]:
    """Where an object's keys and values lie, and where it closes or the value of `last` begins."""
    members: dict[str, tuple[slice, slice]] = {}
    at = _next(text, opening + 1)
    while text[at] != "}":
        key, key_end = _DECODER.raw_decode(text, at)
        begin = _next(text, key_end)
        if key == last:
            return members, begin
        end = _DECODER.raw_decode(text, begin)[1]
        members[key], at = (slice(at, key_end), slice(begin, end)), _next(text, end)
    return members, at


def with_properties(text: str, added: Mapping[str, Sequence[Any]], renamed: Mapping[str, str]) -> bytes:
    """The same text, but for these further properties of each feature."""
    pieces, done = [], 0

    def put(begin: int, end: int, new: str) -> None:
        nonlocal done
        pieces.extend([text[done:begin], new])
        done = end

    at = _members(text, text.index("{"), "features")[1]
    for values in zip(*added.values()):
        (members, at), new = _members(text, _next(text, at + 1)), _dumps(dict(zip(added, values)))
        if "properties" not in members:
            put(at, at, f'{", " * bool(members)}"properties": {new}')
            continue
        own = members["properties"][1]
        if text[own.start] != "{" or not text[own][1:-1].strip():
            put(own.start, own.stop, new)
            continue
        for name, (key, _) in _members(text, own.start)[0].items() if renamed else ():
            if name in renamed:
                put(key.start, key.stop, json.dumps(renamed[name]))
        last = own.start + len(text[own][:-1].rstrip())
        put(last, last, f", {new[1:-1]}")
    return "".join([*pieces, text[done:]]).encode()


def render(features: Features, name: str) -> bytes:
    import geopandas
    import shapely

    shapes, crs = features.shapes, features.crs
    if features.has_measures():
        warn("GeoJSON cannot hold the shapes' M values, so they are lost; a .gpkg or .shp file keeps them")
    head: dict[str, Any] = {"type": "FeatureCollection", "name": name}
    if crs is not None and not _is_default(crs):
        if (code := crs.to_authority()) is not None:
            head["crs"] = {"type": "name", "properties": {"name": "urn:ogc:def:crs:{}::{}".format(*code)}}
        elif crs.geodetic_crs is not None:
            warn("GeoJSON cannot name this CRS, so the layer is written in longitude and latitude")
            shapes = np.asarray(geopandas.GeoSeries(shapes, crs=crs).to_crs(DEGREES))
        else:
            warn(
                "GeoJSON cannot name this local CRS, so the coordinates are written as they are, without one"
            )
    rows = (
        f'{{"type": "Feature", "properties": {_dumps(dict(zip(features.columns, values)))}, '
        f'"geometry": {geometry or "null"}}}'
        for geometry, *values in zip(shapely.to_geojson(shapes), *features.columns.values())
    )
    return "".join([_dumps(head)[:-1], ', "features": [\n', ",\n".join(rows), "\n]}\n"]).encode()


def as_text(value: Any) -> str:
    """A value for which a format has no type."""
    if isinstance(value, list | dict | bool):
        return _dumps(value)
    if isinstance(value, bytes):
        return value.hex()
    return str(value.isoformat() if hasattr(value, "isoformat") else value)


_ENCODER = json.JSONEncoder(ensure_ascii=False, allow_nan=False, default=as_text)


def _dumps(value: Any) -> str:
    if isinstance(value, dict):
        value = {name: None if own != own else own for name, own in value.items()}
    try:
        return _ENCODER.encode(value)
    except ValueError:
        raise InputError(
            f"JSON cannot hold the infinite number in {brief(value)}; write a .gpkg file"
        ) from None
