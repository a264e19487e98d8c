"""GeoPackages and shapefiles, which are read again to see that they hold what they were given."""

from __future__ import annotations

import math
import warnings
from datetime import UTC, datetime
from itertools import count
from pathlib import Path
from typing import Any

import numpy as np

from glpart._core.errors import InputError, brief, printable, warn
from glpart._core.graphs.features import Features
from glpart._io.layers.geojson import as_text
from glpart._io.layers.reading import from_gdal
from glpart._io.source import Source

_TITLES = {".gpkg": "a GeoPackage", ".shp": "a shapefile"}
# What a shapefile can hold: bytes in a name, and decimals.
LONGEST_NAME, _SMALLEST = 10, 1e-15
# Whether these are so is settled by reading the file again.
_NO_NEWS = "not successfully written", "'crs' was not provided", "Non-conformant content", "created as String"


def render(features: Features, stem: str, ending: str, *, checks: bool) -> dict[str, bytes]:
    """The files by their endings."""
    import tempfile

    import pyarrow
    import pyogrio
    import shapely

    for name in features.columns:
        if ending == ".shp" and len(name.encode()) > LONGEST_NAME:
            raise _refusal(ending, f"cut the column {brief(name)} short")
    taken = {name.lower() for name in features.columns}
    shape_name = _unused(features.shape_name or "geom", taken)
    options = {"FID": features.fid_name or _unused("fid", taken), "GEOMETRY_NAME": shape_name}
    stored = features.stored_shapes
    stored = pyarrow.array(shapely.to_wkb(features.shapes, flavor="iso")) if stored is None else stored
    fields, columns = zip(*(_typed(features, name) for name in features.columns))
    schema = pyarrow.schema([*fields, (shape_name, stored.type)])
    with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        try:
            pyogrio.write_arrow(
                pyarrow.Table.from_arrays([*columns, stored], schema=schema),
                path := Path(folder, stem + ending),
                geometry_name=shape_name,
                geometry_type=_kind(features),
                crs=None if features.crs is None else features.crs.to_wkt(),
                **({"layer_options": options} if ending == ".gpkg" else {"encoding": "UTF-8"}),
            )
        except (RuntimeError, ValueError, pyarrow.ArrowException) as error:
            raise InputError(f"the layer cannot be written: {printable(str(error)[:300])}") from None
        again = from_gdal(Source(path, id=features.fid_name), str(path), None) if checks else None
        files = {own.suffix: own.read_bytes() for own in sorted(Path(folder).iterdir())}
    if again is not None:
        _compare(features, again, ending)
        said = (str(own.message) for own in caught if issubclass(own.category, RuntimeWarning))
        Source(stem + ending).relay(text for text in said if not any(known in text for known in _NO_NEWS))
    return files


def _refusal(ending: str, harm: str) -> InputError:
    others = ".gpkg or .geojson" if ending == ".shp" else ".geojson"
    return InputError(f"{_TITLES[ending]} would {harm}; write a {others} file")


def _unused(name: str, taken: set[str]) -> str:
    names = (f"{name}_{number}" if number else name for number in count())
    return next(own for own in names if own.lower() not in taken)


def _kind(features: Features) -> str:
    import shapely

    shapes = features.shapes[~shapely.is_missing(features.shapes)]
    if len(np.unique(shapely.get_type_id(shapes))) != 1:
        return "Unknown"
    name, has_heights = str(shapes[0].geom_type), bool(shapely.has_z(shapes).any())
    if not features.has_measures():
        return name + " Z" * has_heights
    return "PointM" if (name, has_heights) == ("Point", False) else f"Measured {'3D ' * has_heights}{name}"


def _typed(features: Features, name: str) -> tuple[Any, Any]:
    """The column's field and its values for Arrow: as they came, else of their one type, else as text."""
    import pyarrow

    table, values, kinds = features.table, features.columns[name], pyarrow.types
    if table is not None and name in table.column_names:
        field = table.schema.field(name)
        if not any(
            test(field.type)
            for test in (kinds.is_nested, kinds.is_dictionary, kinds.is_uint64, kinds.is_null)
        ):
            return field, table.column(name)
    try:
        column = pyarrow.array(values)
        is_plain = not (kinds.is_nested(column.type) or kinds.is_null(column.type))
    except (pyarrow.ArrowException, OverflowError):
        is_plain = False
    if not is_plain:
        column = pyarrow.array([None if value is None else as_text(value) for value in values], "string")
    return pyarrow.field(name, column.type), column


def _compare(given: Features, again: Features, ending: str) -> None:
    """Refuse a loss, and tell of a change of type."""
    import shapely

    if len(again.shapes) != len(given.shapes):
        raise _refusal(ending, "lose some of the features")
    if (shapely.get_num_coordinates(again.shapes) < shapely.get_num_coordinates(given.shapes) / 2).any():
        raise _refusal(ending, "lose some of the shapes")
    if given.has_measures() and not again.has_measures():
        warn(f"{_TITLES[ending]} cannot hold the M values of these shapes, so they are lost")
    for name, values in given.columns.items():
        if name not in again.columns:
            raise _refusal(ending, f"lose the column {brief(name)}")
        changes = set()
        for old, new in zip(values, again.columns[name]) if values != again.columns[name] else ():
            if (change := _change(old, new)) is None:
                harm = "cut the column {} short" if isinstance(old, str) else "change the column {}"
                raise _refusal(ending, f"{harm.format(brief(name))}: {brief(old)} would be {brief(new)}")
            changes.add(change)
        for change in sorted(changes - {""}):
            warn(f"{_TITLES[ending]} cannot hold the column {brief(name)} as it is: {change}")


def _change(old: Any, new: Any) -> str | None:
    """What has become of a value, in words: nothing if it is the same, and None if it is lost."""
    if (
        old == new
        or (old != old and new is None)
        or (_moment(old) is not None and _moment(old) == _moment(new))
    ):
        return ""
    if isinstance(old, str) and old.strip() == (new or ""):
        return "empty text and outer spaces are dropped"
    if isinstance(new, str):
        return "its values become text" if new == as_text(old) else None
    if isinstance(new, float) and old is not None and not isinstance(old, int | str):
        is_near = math.isclose(old, new, rel_tol=1e-7, abs_tol=_SMALLEST)
        return "its numbers are rounded in the last digits" if is_near else None
    return None


def _moment(value: Any) -> datetime | None:
    try:
        moment = value if isinstance(value, datetime) else datetime.fromisoformat(value)
    except (TypeError, ValueError):
        return None
    return moment if moment.tzinfo else moment.replace(tzinfo=UTC)
