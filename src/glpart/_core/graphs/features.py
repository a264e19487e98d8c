"""A layer as its file has it."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from glpart._core.geometry.metres import conversion
from glpart._core.values.decimals import widened
from glpart._native.arrays import Array


@dataclass(eq=False, repr=False)
class Features:
    """A shape, or None, for each row, and a value, or None, in each column."""

    shapes: Array
    columns: dict[str, list[Any]]
    crs: Any = None
    # The columns with their types, as an Arrow table, and the shapes as they were stored, curves and all.
    table: Any = None
    stored_shapes: Any = None
    # The names that a database has for its row numbers and its shapes.
    fid_name: str | None = None
    shape_name: str | None = None
    # The text of a GeoJSON file.
    document: str | None = None
    # Those of the columns that the file does not have.
    added: dict[str, list[Any]] = field(default_factory=dict)

    def has_measures(self) -> bool:
        """Whether some shape has M values, such as the mileposts along a road."""
        import shapely

        return bool(shapely.geos_version >= (3, 12) and shapely.has_m(self.shapes).any())

    def some(self, rows: Array) -> Features:
        return replace(
            self,
            shapes=self.shapes[rows],
            columns={name: [values[row] for row in rows.tolist()] for name, values in self.columns.items()},
            table=self.table and self.table.take(rows),
            stored_shapes=self.stored_shapes and self.stored_shapes.take(rows),
            document=None,
        )

    def in_system(self, crs: Any) -> Array:
        """The shapes in another reference system, if both lie on the earth."""
        import shapely

        change = conversion(self.crs, crs)
        return self.shapes if change is None else np.asarray(shapely.transform(self.shapes, change))


def values_of(table: Any) -> dict[str, list[Any]]:
    """An Arrow table's values. Narrow floats keep the digits that they print as."""
    columns = {}
    for name, column in zip(table.column_names, table.columns):
        values = column.to_pylist()
        if column.type == "float32":
            wide = widened(column.to_numpy()).tolist()
            values = [None if value is None else own for value, own in zip(values, wide)]
        columns[name] = values
    return columns
