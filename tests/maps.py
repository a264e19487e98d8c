"""Small maps for tests, laid out in metres in one zone of UTM."""

import geopandas
import numpy as np
import rasterio
import shapely

UTM, CORNER = 32633, (500_000, 5_000_000)


def layer(shapes, **columns):
    placed = shapely.transform(
        np.array(shapes, object), lambda points: np.add(points, (*CORNER, 0)), include_z=True
    )
    flat = shapely.transform(np.array(shapes, object), lambda points: points + CORNER)
    return geopandas.GeoDataFrame(columns, geometry=np.where(shapely.has_z(shapes), placed, flat), crs=UTM)


def squares(width, height, **columns):
    """Of 100 m, column by column. Square a0 is at the corner, b0 east of it and a1 north of it."""
    places = [(x, y) for x in range(width) for y in range(height)]
    shapes = [shapely.box(100 * x, 100 * y, 100 * x + 100, 100 * y + 100) for x, y in places]
    return layer(shapes, name=[f"{chr(97 + x)}{y}" for x, y in places], **columns)


def line(*corners):
    return shapely.LineString(corners)


def write_raster(path, values, driver="GTiff", **settings):
    """By default its cells are 100 m wide, and its lower left corner is that of the other maps."""
    values = np.asarray(values)[None] if np.ndim(values) == 2 else np.asarray(values)
    count, height, width = values.shape
    place = rasterio.Affine(100, 0, CORNER[0], 0, -100, CORNER[1] + 100 * height)
    settings = {"crs": f"EPSG:{UTM}", "transform": place} | settings
    with rasterio.open(path, "w", driver, width, height, count, dtype=values.dtype, **settings) as file:
        file.write(values)
    return path


def edges(graph):
    return {frozenset(edge) for edge in graph.to_networkx().edges}


def pairs(*texts):
    return {frozenset(text.split()) for text in texts}
