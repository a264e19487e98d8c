"""From a dialog's values to glpart's arguments."""

from __future__ import annotations

import math
import re
from collections.abc import Callable, Iterator
from typing import Any

from qgis.core import QgsProcessingException
from qgis.PyQt.QtCore import QMetaType

import glpart

from .fields import INPUT, LINES, POINTS, POLYGONS, Band, Column, Run, Source, percentage
from .ground import Cells, Vector
from .jobs import COMPARE, Job
from .questions import MEASURES

_READING = "contiguity", "snap", "cell_size", "direction"
_CELLS = 10_000
_NOUNS = {
    "partition": "plan",
    "component": "separate piece",
    "graph": "map",
    "column": "field",
    "load": "size",
}
# Each of these fields is of no use without the other.
_NEEDS = {
    "SITE_NAME": "SITES",
    "GROUP_TOTAL": "GROUP",
    "GROUP_ABOVE": "GROUP",
    "GROUP_AT_MOST": "GROUP",
    "GROUP_PARTS": "GROUP",
    "MAX_SPLITS": "KEEP_WHOLE",
}


class Request:
    """It is made on the main thread, where only the dialog is read. `read` then gets the layers' content."""

    def __init__(self, job: Job, run: Run) -> None:
        self.job, self._fields = job, job.fields
        self.values = {name: own.read(run) for name, own in self._fields.items()}
        self._check(run)
        self.ground: Any = Cells(self.values[INPUT], self._title(INPUT)) if job.is_raster else None
        self._check_columns()
        self.label = self.values.get("LABEL") or (None if job.is_raster else _display_field(run))

    def _title(self, name: str) -> str:
        return self._fields[name].title

    def _has(self, name: str) -> bool:
        return self.values.get(name) is not None

    def _check(self, run: Run) -> None:
        for name, field in self._fields.items():
            if not self._has(name) and (
                field.is_needed or (isinstance(field, Source) and run.parameters.get(name))
            ):
                raise QgsProcessingException(f"{field.title} is empty, or cannot be opened.")
            if self._has(name) and name in _NEEDS and not self._has(_NEEDS[name]):
                raise QgsProcessingException(f"{field.title} needs {self._title(_NEEDS[name])} as well.")
        choices: list[tuple[str, ...]] = [("GROUP_ABOVE", "GROUP_AT_MOST")] * self._has("GROUP")
        choices += [("PARTS", "MINIMUM")] * ("VALUES" in self._fields)
        choices += [("PARTS", "SHARES", "SITES")] * ("SHARES" in self._fields)
        for names in choices:
            if not any(map(self._has, names)):
                raise QgsProcessingException(f"Fill in {' or '.join(map(self._title, names))}.")

    def _named(self, owner: str) -> Iterator[tuple[str, str]]:
        """The columns or bands of this layer that the dialog names, each with its field's title."""
        for name, field in self._fields.items():
            if isinstance(field, (Band, Column)) and field.owner == owner and self._has(name):
                listed = self.values[name] if field.is_multiple else [self.values[name]]
                yield from ((own, field.title) for own in listed)

    def _check_columns(self) -> None:
        for owner in filter(self._has, (INPUT, "SITES")):
            if owner == INPUT and self.job.is_raster:
                known = [f"band {number + 1}" for number in range(self.ground.count)]
            else:
                known = self.values[owner].fields().names()
            for name, title in self._named(owner):
                if name.lower() not in map(str.lower, known):
                    listed = ", ".join(map(repr, known[:20])) or "none"
                    raise QgsProcessingException(
                        f"{title}: {self._title(owner)} has no {name!r}; it has {listed}."
                    )

    def wording(self) -> glpart.Wording:
        terms = {key: term for own in self._fields.values() for key, term in own.terms.items()}
        if "tolerance" in terms and self.job is not COMPARE:
            terms["tolerance=least"] = f"0 as the {terms['tolerance']}"
        fields, is_raster = self._fields, self.job.is_raster
        unit = "cell" if is_raster or "CELL_SIZE" in fields else "feature"
        root = "starting point" if "SHARES" in fields else "site" if "SITES" in fields else "centre"
        nouns = _NOUNS | {"root": root, "site": root, "part": self.job.noun}
        nouns["feature"] = "band" if is_raster else "field"
        words = nouns | {f"{old}s": f"{new}s" for old, new in nouns.items()}
        words |= {"vertex": unit, "vertices": f"{unit}s"}
        words |= {"the column": "the values of"} if self.job.is_raster else {}
        if "BALANCE" in self._fields:
            words["the balance1"] = self._title("BALANCE_TOLERANCE")
        return glpart.Wording(terms, words)

    def read(self, run: Run) -> Callable[[], tuple[glpart.Graph, dict[str, Any]]]:
        """A function that needs nothing more of QGIS, and gives the graph and the arguments."""
        names = list(dict.fromkeys(name for name, _ in self._named(INPUT)))
        if self.job.is_raster:
            make_map = self.ground.raster(run, names)
        else:
            self.ground = Vector(run, self.values[INPUT], self._title(INPUT))
            columns = {name: self.ground.column(name) for name in names}
            make_map = self.ground.layer(columns, self.ground.names(self.label))
        others = {
            name: Vector(run, self.values[name], self._title(name), self.ground.crs)
            for name in filter(self._has, ("SITES", "BARRIERS", "LINKS"))
        }
        make_sites = self._sites(others["SITES"]) if "SITES" in others else None
        make_barriers = others["BARRIERS"].layer({}) if "BARRIERS" in others else None
        ends = others["LINKS"].ends() if "LINKS" in others else []
        arguments = self._arguments(run)
        reading = {name: arguments.pop(name) for name in _READING if name in arguments}

        def prepared() -> tuple[glpart.Graph, dict[str, Any]]:
            ground, barriers = make_map(), make_barriers and make_barriers()
            graph = glpart.read_graph(ground, barriers=barriers, **reading)
            if links := [[graph.nearest(*end) for end in own] for own in ends]:
                graph = glpart.read_graph(ground, barriers=barriers, link=links, **reading)
            return graph, arguments | ({"sites": make_sites()} if make_sites else {})

        return prepared

    def _sites(self, sites: Vector) -> Any:
        name, capacity = self.values["SITE_NAME"], self.values.get("SITE_CAPACITY")
        columns = {"name": sites.column(name) if name else list(range(1, len(sites.features) + 1))}
        return sites.layer(columns | ({"capacity": sites.column(capacity)} if capacity else {}))

    def _arguments(self, run: Run) -> dict[str, Any]:
        values, found = self.values, dict(self.job.arguments)
        for name, field in self._fields.items():
            found.update(field.arguments(values[name]))
        shape = POLYGONS if self.job.is_raster else self.ground.shape
        if found.pop(MEASURES, False) and "weights" not in found:
            if shape == POINTS and "MEASURE" in values:
                raise QgsProcessingException(f"{self._title('MEASURE')}: points have no area or length.")
            found["weights"] = "measured_length" if shape == LINES else "measured_area"
        if "CELL_SIZE" in values and "cell_size" not in found:
            found["cell_size"] = float(f"{math.sqrt(self.ground.square_metres(run) / _CELLS) or 1:.2g}")
            run.feedback.pushInfo(
                f"The cells are {found['cell_size']:g} m wide; {self._title('CELL_SIZE')} changes that."
            )
        self._add_loads(found)
        self._add_aim(found, shape, run)
        self._add_rules(found)
        return found

    def _add_loads(self, found: dict[str, Any]) -> None:
        if self.values.get("TOLERANCE") == 0 and self.job is not COMPARE:
            found["tolerance"] = "least"
        if "tolerance" not in found and not self._has("SITE_CAPACITY"):
            found.setdefault("minimum", 0)
        if "VALUES" in self.values:
            found.setdefault("k", "most")
        if "shares" in found:
            try:
                found["shares"] = [float(own.removesuffix("%")) for own in found["shares"]]
            except ValueError:
                raise QgsProcessingException(
                    f"{self._title('SHARES')} must be numbers with commas between them, as in 1, 1, 2.5."
                ) from None
        if self._has("BALANCE"):
            tolerance = percentage(self.values["BALANCE_TOLERANCE"])
            found["balances"] = [glpart.Balance(self.values["BALANCE"], tolerance=tolerance)]

    def _add_aim(self, found: dict[str, Any], shape: Any, run: Run) -> None:
        objective, has_areas = found.get("objective"), shape == POLYGONS
        if "polsby_popper" in (objective or "") and not has_areas:
            found["objective"] = "inertia"
            run.feedback.pushInfo("Lines and points have no outlines, so they are kept near their centres.")
        elif objective == "travel":
            found["lengths"] = "length" if shape == LINES else "distance"
        elif objective == "alike" and self.values["TIDINESS"]:
            found["objective"] = {"alike": 100, "cut": self.values["TIDINESS"]}
        # Only polygons that touch have borders to measure.
        if not has_areas or self.job.is_raster or found.get("contiguity") == "nearest":
            found.pop("edge_weights", None)

    def _add_rules(self, found: dict[str, Any]) -> None:
        values = self.values
        if self._has("KEEP_WHOLE"):
            found["fewest_splits"] = glpart.Levels(*values["KEEP_WHOLE"])
        if self._has("GROUP"):
            bounds = {
                "above": percentage(values["GROUP_ABOVE"]),
                "maximum": percentage(values["GROUP_AT_MOST"]),
            }
            total = values["GROUP_TOTAL"] or found.get("weights")
            found["ratios"] = [glpart.Ratio(values["GROUP"], total, parts=values["GROUP_PARTS"], **bounds)]
        if not (self.job is COMPARE or self._has("SITES") or self._has("START") or self._fixes_names()):
            found["number_from"] = 1

    def _fixes_names(self) -> bool:
        """Whether the fixed parts have names, and not just their numbers counted from 1."""
        fixed = self.ground.column(self.values["FIXED"]) if self._has("FIXED") else []
        texts = {str(own).strip().removesuffix(".0") for own in fixed if own is not None} - {""}
        most = self.values.get("PARTS") or 0
        return not all(re.fullmatch("[1-9][0-9]{0,9}", own) and int(own) <= most for own in texts)


def _display_field(run: Run) -> str | None:
    """QGIS guesses it. A number would be mistaken for an id."""
    layer = run.get("VectorLayer", INPUT)
    name = layer.displayField() if layer is not None else ""
    is_text = name and layer.fields().field(name).type() == QMetaType.Type.QString
    return str(name) if is_text else None
