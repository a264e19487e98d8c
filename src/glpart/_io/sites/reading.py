"""A table or a layer of sites, such as schools: each row's name, its vertex and its capacity."""

from __future__ import annotations

import numbers
from collections.abc import Hashable, Iterator, Mapping
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from glpart._core.errors import InputError, Note, brief, counted, listing, warn
from glpart._core.geometry.metres import DEGREES, read_crs
from glpart._core.geometry.positions import coordinate_columns, is_longitude
from glpart._core.graphs.network import Network
from glpart._core.values.amounts import parse_number, read_amount
from glpart._core.values.headings import simplified
from glpart._core.values.units import spelled_distance
from glpart._io.sites.finder import Finder
from glpart._io.sites.rows import HEADINGS, Rows, rows_of
from glpart._native.arrays import Array
from glpart._request.options import Options, Sites
from glpart._request.plans import part_name
from glpart._request.values import read_positions

_NAMING = "as in --site-columns {0}=HEADING, or Sites(table, {0}=...)"


class Site(NamedTuple):
    name: Hashable
    vertex: Hashable
    capacity: Any


def with_sites(graph: Network, options: Options) -> Options:
    """With the roots and the maxima of the sites, and their names in place of their table."""
    if options.roots is not None or options.count:
        raise InputError(
            f"sites give the roots and the number of parts, so leave out {'k' if options.count else 'roots'}"
        )
    names, roots, capacities = zip(*read_sites(graph, options.sites, options.positions))
    if any(own is not None for own in capacities):
        for name in "maximum", "capacities":
            if getattr(options, name) is not None:
                raise InputError(f"the sites have capacities, which are the maximum, so leave out {name}")
        options = replace(options, maximum=capacities)
    # Sites without names leave a start its own.
    is_nameless = options.start is not None and options.drop is None and names == tuple(range(len(names)))
    return replace(options, sites=None if is_nameless else names, roots=roots)


def read_sites(graph: Network, given: Any, positions: Any = None) -> list[Site]:
    """`positions` are those of the request. If the table is a `Source`, its findings say what was read."""
    sites = given if isinstance(given, Sites) else Sites(given)
    if (sites.x is None) != (sites.y is None):
        raise InputError("name the headings of both x and y of the sites, or of neither")
    rows = rows_of(sites, graph)
    if not rows.count:
        raise rows.source.error("there are no sites in it")
    vertices, places, crs = _whereabouts(rows, sites, graph)
    names = _names(rows, sites)
    if (missing := np.flatnonzero(vertices < 0)).size:
        for row in missing[~np.isfinite(places[missing]).all(axis=1)][:1]:
            raise rows.error(f"the site {brief(names[row])} has neither a place nor a vertex", row)
        vertices[missing] = _located(rows, missing, names, places[missing], crs, graph, positions)
    first: dict[int, int] = {}
    for row, v in enumerate(vertices.tolist()):
        if (earlier := first.setdefault(v, row)) != row:
            raise rows.error(
                f"the sites {brief(names[earlier])} and {brief(names[row])} are both in "
                f"{brief(graph.vertices[v])}, but each part needs a root of its own. Move one of them, or "
                "make them one site with the capacity of both",
                row,
            )
    capacities = _capacities(rows, sites, names)
    rows.source.findings += [counted(rows.count, "site"), *_found(rows.used)]
    return list(map(Site, names, graph.names(vertices), capacities))


def _found(used: Mapping[str, str]) -> Iterator[str]:
    if "x" in used:
        yield f"places in the columns {brief(used['x'])} and {brief(used['y'])}"
    for role, plural in ("vertex", "vertices"), ("name", "names"), ("capacity", "capacities"):
        if role in used or role != "vertex":
            yield f"{plural} in {brief(used[role])}" if role in used else f"no {plural}"


def _whereabouts(rows: Rows, sites: Sites, graph: Network) -> tuple[Array, Array, Any]:
    """Each row's vertex or -1, its place or NaN, and the CRS of the places."""
    places, crs = np.full((rows.count, 2), np.nan), None
    headings = list(rows.columns)
    usual = [simplified(headings[at]) for at in coordinate_columns(headings) or ()] * (rows.features is None)
    axes = [rows.heading(role, getattr(sites, role), usual[at : at + 1]) for at, role in enumerate("xy")]
    if axes[0] is not None and axes[1] is not None:
        for at, axis in enumerate([axes[0], axes[1]]):
            for row, value in enumerate(rows.numbers(axis)):
                number = parse_number(value) if isinstance(value, str) else value
                if value is not None and not _is_coordinate(number):
                    raise rows.error(f"{brief(value)} in the column {brief(axis)} is no coordinate", row)
                places[row, at] = np.nan if number is None else number
        crs = DEGREES if is_longitude(axes[0]) else None
    elif rows.features is not None:
        import shapely

        inner = shapely.point_on_surface(shapely.make_valid(rows.features.shapes))
        points, index = shapely.get_coordinates(inner, return_index=True)
        places[index], crs = points, rows.features.crs
    has_places = axes[0] is not None or rows.features is not None
    key = [simplified(graph.kind.key)] * bool(graph.kind.key and not has_places)
    heading = rows.heading("vertex", sites.vertex, [*HEADINGS["vertex"], *key])
    if heading is None and not has_places:
        raise rows.source.error(
            "sites need the columns x and y, lon and lat, or vertex, and it has "
            f"{listing(rows.columns, 20)}; name others {_NAMING.format('x')}"
        )
    vertices = np.full(rows.count, -1)
    for row, name in enumerate(rows.texts(heading)):
        # In JSON, a name that is a tuple is a list.
        found = (graph.find(own) for own in (_as_tuples(name), str(name) if rows.lines else name))
        if name is not None and (v := next((own for own in found if own is not None), None)) is None:
            raise rows.error(f"vertex {graph.not_found(name)}", row)
        vertices[row] = -1 if name is None else v
    return vertices, places, crs if sites.crs is None else read_crs(sites.crs, "the CRS of the sites")


def _is_coordinate(value: Any) -> bool:
    return isinstance(value, numbers.Number) and bool(np.abs(np.array(value, object)) < 1e100)


def _as_tuples(name: Any) -> Any:
    return tuple(map(_as_tuples, name)) if isinstance(name, list) else name


def _names(rows: Rows, sites: Sites) -> list[Hashable]:
    """Without a column of names, the parts are numbered."""
    others = [own for role, own in rows.used.items() if role != "vertex"] + [sites.capacity]
    words = [
        simplified(heading)
        for heading in rows.columns
        if heading not in others and all(isinstance(own, str) for own in rows.texts(heading))
        if len(set(rows.texts(heading))) == rows.count and heading != rows.used.get("vertex")
    ]
    if (heading := rows.heading("name", sites.name, [*HEADINGS["name"], *words])) is None:
        return list(range(rows.count))
    first: dict[Hashable, int] = {}
    for row, value in enumerate(rows.texts(heading)):
        if (name := part_name(value)) is None:
            raise rows.error(f"site {row + 1} has no name in the column {brief(heading)}", row)
        if first.setdefault(name, row) != row:
            raise rows.error(
                f"two sites are called {brief(name)}, and each part needs a name of its own", row
            )
    return list(first)


def _capacities(rows: Rows, sites: Sites, names: list[Hashable]) -> list[Any]:
    """A blank is no limit."""
    if (heading := rows.heading("capacity", sites.capacity, HEADINGS["capacity"])) is None:
        return [None] * rows.count
    values = rows.numbers(heading)
    for row, value in enumerate(values):
        try:
            read_amount(0 if value is None else value, f"the capacity of the site {brief(names[row])}")
        except InputError as error:
            raise rows.error(str(error), row) from None
    if None in values and (open_ended := [name for name, own in zip(names, values) if own is None]) != names:
        warn(f"{rows.source.where()}these sites have no capacity, and so no limit: {listing(open_ended)}")
    return values


def _located(
    rows: Rows, which: Array, names: list[Hashable], places: Array, crs: Any, graph: Network, stated: Any
) -> Array:
    """The vertex at each place, or the nearest one if the place is just off the map."""
    if (positions := read_positions(graph, stated)) is None:
        raise rows.source.error(
            "they have places, but the graph has no coordinates, such as vertex attributes x and y; give "
            "positions (--positions X,Y), or a column vertex"
        )
    finder = Finder(graph.kind.at(stated), positions, crs)
    vertices, gaps, is_on = finder.located(places)
    for at in np.flatnonzero(~(gaps <= finder.far))[:1]:
        (x, y), gap = places[at], spelled_distance(gaps[at], finder.unit)
        off = f"lies {gap} off the map" if np.isfinite(gaps[at]) else "is no place on the map"
        advice = finder.advice(places[at : at + 1])
        raise rows.error(f"the site {brief(names[which[at]])} at {x:.10g}, {y:.10g} {off}{advice}", which[at])
    if len(beside := np.flatnonzero(~is_on)):
        moves = (
            f"{brief(names[which[at]])} gets {brief(graph.vertices[vertices[at]])}, "
            f"{spelled_distance(gaps[at], finder.unit)} away"
            for at in beside[:5]
        )
        warn(f"{counted(len(beside), 'site')} off the map, each given the nearest vertex: {'; '.join(moves)}")
    if crs is not None and finder.system is None:
        warn("the map has no CRS, so the sites' coordinates are taken as the map's own", Note)
    return vertices
