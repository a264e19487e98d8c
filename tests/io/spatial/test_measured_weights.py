"""The weights area, length and volume, against pyproj and VTK."""

import geopandas
import meshio
import numpy as np
import pyproj
import pytest
import rasterio
import shapely
from shapely import box

import glpart

EARTH = pyproj.Geod(ellps="WGS84")


def measured(graph, name):
    graph = glpart.read_graph(graph) if not isinstance(graph, glpart.Graph | meshio.Mesh) else graph
    return glpart.partition(graph, 1, weights=name).loads[0]


@pytest.mark.parametrize("crs", [4326, 3857, 3035, 4807])
@pytest.mark.parametrize("size", [0.001, 4])
def test_areas_and_lengths_are_those_on_the_earth(crs, size):
    shape = shapely.Point(12, 58).buffer(size) - shapely.Point(12, 58).buffer(size / 3)
    shape = shapely.orient_polygons(shapely.segmentize(shape, 0.01))
    frame = geopandas.GeoDataFrame(geometry=[shape], crs=4326).to_crs(crs)
    assert measured(frame, "area") == pytest.approx(EARTH.geometry_area_perimeter(shape)[0], rel=3e-3)
    assert measured(frame.exterior, "length") == pytest.approx(
        EARTH.geometry_length(shape.exterior), rel=3e-3
    )


def test_the_whole_globe_and_a_cap_round_the_pole():
    globe = geopandas.GeoSeries([box(-180, -90, 180, 90)], crs=4326)
    assert measured(globe, "area") == pytest.approx(510_065_621.7e6, rel=1e-7)
    cap = geopandas.GeoSeries([shapely.Point(0, 0).buffer(3e6, 200)], crs=3031)
    longitudes, latitudes = shapely.get_coordinates(cap.to_crs(4326)).T
    assert measured(cap, "area") == pytest.approx(
        abs(EARTH.polygon_area_perimeter(longitudes, latitudes)[0]), 1e-5
    )


def test_feet_become_metres():
    plot = geopandas.GeoSeries([box(1e6, 2e5, 1e6 + 100, 2e5 + 100)], crs=2263)
    assert measured(plot, "area") == pytest.approx(30.48006**2)


def test_a_column_of_that_name_comes_first():
    strips = geopandas.GeoDataFrame(
        geometry=[box(0, 0, 30, 9), *(box(x, 0, x + 10, 9) for x in (30, 40, 50))], crs=32632
    )
    assert glpart.partition(strips, roots=[0, 3], weights="area", tolerance=0).labels.tolist() == [0, 1, 1, 1]
    assert measured(strips.assign(AREA=[3, 1, 1, 1]), "area") == 6
    with pytest.raises(glpart.InputError, match="glpart can measure the 'area'"):
        measured(strips, "volume")


def test_a_rasters_cells_shrink_towards_the_pole(tmp_path):
    place = {"crs": "EPSG:4326", "transform": rasterio.Affine(0.1, 0, 10, 0, -0.1, 70)}
    with rasterio.open(tmp_path / "a.tif", "w", "GTiff", 3, 400, 1, dtype="uint8", **place) as file:
        file.write(np.ones((1, 400, 3), np.uint8))
    true = EARTH.geometry_area_perimeter(shapely.segmentize(box(10, 30, 10.3, 70), 0.01))[0]
    assert measured(tmp_path / "a.tif", "area") == pytest.approx(true, rel=1e-5)


CUBE = [(0, 0, 0), (1, 0, 0), (1, 1, 0), (0, 1, 0), (0, 0, 1), (1, 0, 1), (1, 1, 1), (0, 1, 1)]


@pytest.mark.parametrize(
    ("cell", "nodes", "name"),
    [
        ("line", [0, 6], "length"),
        ("triangle", [0, 1, 6], "area"),
        ("quad", [0, 1, 6, 7], "area"),
        ("tetra", [0, 1, 3, 4], "volume"),
        ("pyramid", [0, 1, 2, 3, 4], "volume"),
        ("wedge", [0, 1, 3, 4, 5, 7], "volume"),
        ("hexahedron", range(8), "volume"),
    ],
)
def test_a_meshs_cells_measure_what_vtk_says(tmp_path, cell, nodes, name):
    vtk = pytest.importorskip("vtk")
    mesh = meshio.Mesh(CUBE @ np.array([[3, 1, 0], [0, 2, 0.5], [1, 0, 4]]) + 1e4, [(cell, [list(nodes)])])
    mesh.write(tmp_path / "a.vtu")
    reader, sizes = vtk.vtkXMLUnstructuredGridReader(), vtk.vtkCellSizeFilter()
    reader.SetFileName(str(tmp_path / "a.vtu"))
    sizes.SetInputConnection(reader.GetOutputPort())
    sizes.Update()
    true = abs(sizes.GetOutput().GetCellData().GetArray(name.title()).GetValue(0))
    assert measured(mesh, name) == pytest.approx(true)
