"""Write the made-up maps, tables and meshes that the guides use into the current folder.

They are drawn from a fixed seed, and describe no real place. This needs the extra `all`.
"""

from pathlib import Path

import geopandas
import meshio
import numpy as np
import pandas as pd
import rasterio
import shapely
from PIL import Image
from scipy import spatial

# Towns, each with its centre and its spread in kilometres.
TOWNS = [(60, 50, 9), (150, 80, 14), (120, 25, 6)]
UTM, CORNER = "EPSG:32631", (500_000, 200_000)


def places(count, rng):
    """Points in kilometres: half of them in the towns, and half anywhere."""
    x, y, spread = np.array(TOWNS)[rng.integers(len(TOWNS), size=count // 2)].T
    in_towns = np.c_[x, y] + spread[:, None] * rng.standard_normal((count // 2, 2))
    return np.r_[in_towns, rng.random((count // 2, 2)) * (230, 130)]


def quarters(places, weights):
    """For each place along a line, the quarter of all the weight that it lies in."""
    order = np.argsort(places)
    return (4 * (np.cumsum(weights[order]) - 1) // weights.sum())[np.argsort(order)]


def write_tracts(rng):
    angle = np.linspace(0, 2 * np.pi, 120)
    reach = 1 + 0.09 * np.sin(3 * angle + 1) + 0.05 * np.sin(7 * angle)
    mainland = shapely.Polygon(np.c_[105 + 92 * reach * np.cos(angle), 62 + 52 * reach * np.sin(angle)])
    land = shapely.union_all([mainland, shapely.Point(208, 22).buffer(10), shapely.Point(18, 112).buffer(7)])
    cells = shapely.get_parts(shapely.voronoi_polygons(shapely.multipoints(places(900, rng))))
    pieces = shapely.get_parts(shapely.intersection(cells, land))
    shapes = shapely.transform(pieces[shapely.area(pieces) > 0], lambda xy: 1000 * xy)
    people = rng.lognormal(8, 0.35, len(shapes)).astype(int)
    columns = {"GEOID": [f"{number:05}" for number in range(len(shapes))], "POP": people}
    # Counties, and the people ten years ago, before the largest town grew.
    centres = shapely.get_coordinates(shapely.centroid(shapes)) / 1000
    seats = np.mgrid[25:200:24, 18:115:22].reshape(2, -1).T + 7 * np.sin(np.arange(80) ** 2).reshape(-1, 2)
    columns["COUNTY"] = [f"County {seat + 1}" for seat in spatial.KDTree(seats).query(centres)[1]]
    columns["POP_OLD"] = (people * (0.85 + 0.3 * np.hypot(*(centres - TOWNS[1][:2]).T) / 140)).astype(int)
    # Incomes are high east of the first town, the young live in the towns, and each tract has its quirks.
    quirks = np.random.default_rng(1).standard_normal((2, len(shapes)))
    urban = sum(np.exp(-((centres - town[:2]) ** 2).sum(axis=1) / (3 * town[2] ** 2)) for town in TOWNS)
    wealth = np.exp(-((centres - (92, 62)) ** 2).sum(axis=1) / 900) - 0.4 * (centres[:, 0] > 160)
    columns["INCOME"] = (1000 * (42 + 25 * wealth + 6 * urban + 4 * quirks[0])).astype(int)
    columns["AGE"] = (47 - 13 * urban + 2.5 * quirks[1]).round(1)
    # A minority lives in the west of the largest town and along a valley, and five members want to stay.
    valley = np.exp(-(((centres[:, 1] - 0.25 * centres[:, 0] + 2) / 11) ** 2)) * (centres[:, 0] > 95)
    quarter = np.exp(-((centres - (141, 82)) ** 2).sum(axis=1) / 260)
    columns["ADULTS"] = (people * (0.55 + columns["AGE"] / 200)).astype(int)
    share = np.clip(0.08 + 0.8 * quarter + 0.5 * valley + 0.04 * quirks[0], 0, 0.95)
    columns["MINORITY"] = (columns["ADULTS"] * share).astype(int)
    homes = spatial.KDTree(centres).query([(52, 50), (68, 52), (146, 72), (158, 86), (120, 25)])[1]
    columns["MEMBER"] = np.where(np.isin(np.arange(len(shapes)), homes), "sitting", "")
    # The present senate is four strips of four districts, which had equal people ten years ago.
    strip = quarters(centres[:, 0], columns["POP_OLD"])
    columns["SENATE"] = np.zeros(len(shapes), int)
    for number in range(4):
        inside = strip == number
        columns["SENATE"][inside] = 1 + 4 * number + quarters(centres[inside, 1], columns["POP_OLD"][inside])
    geopandas.GeoDataFrame(columns, geometry=shapes, crs=3857).to_file("tracts.gpkg")


def write_town(rng):
    """Blocks with their pupils, of whom more are poor in the south-west; six schools; and a railway."""
    corners = np.mgrid[:37, :27].reshape(2, -1).T * 150 + rng.uniform(-35, 35, (37 * 27, 2))
    first = np.mgrid[:36, :26].reshape(2, -1).T @ (27, 1)
    rings = corners[first[:, None] + (0, 27, 28, 1)]
    rings = rings[np.hypot(*(rings.mean(axis=1) / (2700, 1950) - 1).T) < 1.08]
    centres, pupils = rings.mean(axis=1), rng.poisson(5, len(rings))
    share = 0.3 + 0.55 * np.exp(-((centres - (1900, 1400)) ** 2).sum(axis=1) / 900**2)
    columns = {"BLOCK": [f"B{number}" for number in range(len(rings))], "PUPILS": pupils}
    columns["LOWINC"] = rng.binomial(pupils, share)
    geopandas.GeoDataFrame(columns, geometry=shapely.polygons(rings + CORNER), crs=UTM).to_file("town.gpkg")
    sites = [(900, 1100), (1200, 2800), (2300, 1600), (3000, 3000), (3500, 800), (4400, 2100)]
    schools = geopandas.GeoSeries(shapely.points(np.add(sites, CORNER)), crs=UTM).to_crs(4326)
    table = {"name": ["Ash", "Birch", "Cedar", "Elm", "Fir", "Oak"], "lon": schools.x, "lat": schools.y}
    pd.DataFrame(table | {"capacity": [700, 700, 850, 750, 750, 850]}).round(6).to_csv(
        "schools.csv", index=False
    )
    railway = shapely.LineString(np.add([(2900, -100), (2750, 1200), (2650, 2400), (2300, 4000)], CORNER))
    geopandas.GeoSeries([railway], crs=UTM).to_file("railway.gpkg")


def write_customers(rng):
    x, y = places(600, rng).round(2).T
    columns = {"name": [f"C{number}" for number in range(len(x))], "x": x, "y": y}
    columns |= {"sales": rng.lognormal(4, 0.6, len(x)).astype(int), "visits": rng.integers(1, 6, len(x))}
    pd.DataFrame(columns).to_csv("customers.csv", index=False)


def write_office():
    """The floor plan as a ROS map, in which each of its cells is half a metre wide."""
    rows = Path(__file__).with_name("floor.map").read_text().splitlines()[4:]
    free = np.array([[cell == "." for cell in row] for row in rows])
    Image.fromarray(np.kron(254 * free, np.ones((10, 10))).astype(np.uint8)).save("office.pgm")
    settings = "image: office.pgm", "resolution: 0.05", "origin: [0, 0, 0]", "negate: 0"
    Path("office.yaml").write_text("\n".join([*settings, "occupied_thresh: 0.65", "free_thresh: 0.196", ""]))


def write_plate(rng):
    """Triangles on a plate with two holes."""
    points = np.mgrid[:90, :45].reshape(2, -1).T + rng.uniform(-0.3, 0.3, (90 * 45, 2))
    triangles = spatial.Delaunay(points).simplices
    corners = points[triangles]
    in_holes = spatial.distance.cdist(corners.mean(axis=1), [(25, 22), (64, 22)]).min(axis=1) < 10
    slivers = np.ptp(corners, axis=1).max(axis=1) > 2
    cells = [("triangle", triangles[~in_holes & ~slivers])]
    meshio.Mesh(np.c_[points, np.zeros(len(points))], cells).write("plate.vtu")


def write_streets(rng):
    crossings = (np.mgrid[:18, :12].reshape(2, -1).T * 100 + rng.uniform(-22, 22, (18 * 12, 2))).round()
    ends = np.array(sorted(spatial.KDTree(crossings).query_pairs(122)))
    lengths = np.linalg.norm(crossings[ends[:, 0]] - crossings[ends[:, 1]], axis=1).astype(int)
    pd.DataFrame({"from": ends[:, 0], "to": ends[:, 1], "length": lengths}).to_csv("streets.csv", index=False)
    used = np.unique(ends)
    pd.DataFrame(crossings[used], index=used, columns=["x", "y"]).to_csv("crossings.csv", index_label="id")
    (column, row), is_along = np.divmod(ends[:, 0], 12), ends[:, 0] % 12 == ends[:, 1] % 12
    names = [f"Street {y + 1}" if own else f"Avenue {x + 1}" for x, y, own in zip(column, row, is_along)]
    lines = shapely.linestrings(crossings[ends] + CORNER)
    geopandas.GeoDataFrame({"NAME": names}, geometry=lines, crs=UTM).to_file("streets.shp")


def write_field():
    """A slanted field with a pond."""
    field = shapely.Polygon([(0, 40), (310, 150), (265, 290), (150, 262), (130, 300), (-55, 200)])
    field = shapely.transform(field - shapely.Point(60, 150).buffer(22), lambda xy: xy + CORNER)
    geopandas.GeoSeries([field], crs=UTM).to_file("field.gpkg")


def write_people(rng):
    """The people in each square kilometre, with no data outside the country."""
    x, y = places(2_000_000, rng).T
    people = np.histogram2d(y, x, [np.arange(131), np.arange(231)])[0][::-1]
    rows, columns = np.indices(people.shape)
    people[np.hypot((columns - 110) / 105, (rows - 68) / 60) > 1] = -1
    place = {"crs": UTM, "transform": rasterio.Affine(1000, 0, 400_000, 0, -1000, CORNER[1]), "nodata": -1}
    with rasterio.open("people.tif", "w", "GTiff", 230, 130, 1, dtype="float32", **place) as file:
        file.write(people, 1)


if __name__ == "__main__":
    generator = np.random.default_rng(0)
    write_tracts(generator)
    write_customers(generator)
    write_office()
    write_plate(generator)
    write_streets(generator)
    write_field()
    write_people(generator)
    write_town(generator)
    print("wrote the files that the guides use")
