"""The page of `--plot FILE.html`, in a real browser."""

import base64
import io
import json
import os
import shutil

import geopandas
import meshio
import networkx as nx
import numpy as np
import pytest
import shapely
from PIL import Image

import glpart
from glpart import plot

HOSTILE = [
    "</script><script>document.title='x'</script>",
    "<img src=//localhost/a onerror=alert(1)>",
    "$data&amp;",
]


@pytest.fixture(scope="module")
def browser():
    program, driver = shutil.which("chromium") or shutil.which("google-chrome"), shutil.which("chromedriver")
    if not (program and driver) and not os.environ.get("GLPART_NEEDS_BROWSER"):
        pytest.skip("these tests need Chromium and its driver")
    from selenium import webdriver

    options = webdriver.ChromeOptions()
    options.binary_location = program
    for flag in "--headless", "--no-sandbox", "--disable-dev-shm-usage", "--window-size=1400,900":
        options.add_argument(flag)
    options.set_capability("goog:loggingPrefs", {"browser": "ALL", "performance": "ALL"})
    with webdriver.Chrome(options, webdriver.ChromeService(driver)) as opened:
        yield opened


class Page:
    """A place is given in shares of the width and height of the drawn map, from its top left."""

    def __init__(self, browser, path):
        self.browser = browser
        browser.get_log("performance")
        browser.get(path.as_uri())
        self.until(lambda: browser.execute_script("return document.body.dataset.ready"))
        self.box = self.drawn()

    def until(self, condition):
        from selenium.webdriver.support.wait import WebDriverWait

        WebDriverWait(self.browser, 60, 0.05).until(lambda _: condition())

    def all(self, selector):
        return self.browser.find_elements("css selector", selector)

    def image(self):
        address = self.browser.execute_script("return document.getElementById('map').toDataURL()")
        return Image.open(io.BytesIO(base64.b64decode(address.partition(",")[2])))

    def drawn(self):
        return self.image().getbbox()

    def pixel(self, x, y):
        left, top, right, bottom = self.box
        return round(left + x * (right - left)), round(top + y * (bottom - top))

    def colour(self, x, y):
        return self.image().getpixel(self.pixel(x, y))[:3]

    def mouse(self, kind, x, y, **more):
        corner, (x, y) = self.all("#map")[0].location, self.pixel(x, y)
        event = {"type": kind, "x": corner["x"] + x, "y": corner["y"] + y, **more}
        self.browser.execute_cdp_cmd("Input.dispatchMouseEvent", event)

    def tip(self, x, y):
        self.mouse("mouseMoved", x, y)
        return self.all("#tip")[0].text.splitlines()

    def column(self, heading):
        index = [cell.text for cell in self.all("th")].index(heading) + 1
        return [cell.get_attribute("textContent") for cell in self.all(f"td:nth-child({index})")]

    def assert_self_contained(self):
        events = [json.loads(entry["message"])["message"] for entry in self.browser.get_log("performance")]
        asked = {
            own["params"]["request"]["url"] for own in events if own["method"] == "Network.requestWillBeSent"
        }
        assert {address for address in asked if not address.startswith("data:")} == {self.browser.current_url}
        assert self.browser.get_log("browser") == []


@pytest.fixture
def show(browser, tmp_path):
    def shown(graph, result):
        plot.partition(graph, result, tmp_path / "a.html")
        return Page(browser, tmp_path / "a.html")

    return shown


def test_a_repair_of_polygons_with_hostile_names(browser, cli, tmp_path):
    columns = {"name": [*HOSTILE, "d"], HOSTILE[1]: [1, 2.5, 3.5, 0], "old": [HOSTILE[0], "B", "B", "B"]}
    strips = [shapely.box(x, 0, x + 10, 20) for x in range(0, 40, 10)]
    geopandas.GeoDataFrame(columns, geometry=strips, crs=32632).to_file(tmp_path / "a.gpkg")
    request = "--id", "name", "--weights", HOSTILE[1], "--start", "old", "--tolerance", 0
    assert cli("partition", "a.gpkg", *request, "--plot", "a.html")[0] == 0
    page, places = Page(browser, tmp_path / "a.html"), [(x, 0.1) for x in (0.1, 0.4, 0.6, 0.9)]
    assert page.tip(*places[1]) == [HOSTILE[1], f"part: {HOSTILE[0]}", "before: B", f"{HOSTILE[1]}: 2.5"]
    assert [page.tip(*place)[0] for place in places] == columns["name"]
    assert (page.column("part"), page.column("gained")) == ([HOSTILE[0], "B"], ["2.5", "0"])
    first, second, third, fourth = (page.colour(*place) for place in places)
    assert first == second != third == fourth
    page.all("[value=before]")[0].click()
    assert [page.colour(*place) for place in places] == [first, third, third, third]
    page.all("[value=moved]")[0].click()
    assert [page.colour(*place) in (first, third) for place in places] == [False, True, False, False]
    assert not page.all("img") and len(page.all("script")) == 2 and "connected parts" in browser.title
    page.assert_self_contained()


def test_twenty_thousand_polygons_can_be_explored(show):
    y, x = np.mgrid[:125, :160].reshape(2, -1)
    graph = glpart.read_graph(geopandas.GeoSeries(shapely.box(x, -y - 1, x + 1, -y), crs=32632))
    result = glpart.partition(graph, 100)
    page, place = show(graph, result), (40.5 / 160, 30.5 / 125)
    name = int(page.tip(*place)[0])
    assert abs(name // 160 - 30) <= 1 and abs(name % 160 - 40) <= 1
    assert page.tip(*place)[1] == f"part: {result.labels[name]}"
    page.mouse("mouseWheel", *place, deltaX=0, deltaY=-300)
    page.until(lambda: page.drawn() != page.box)
    assert page.tip(place[0] + 1e-3, place[1])[0] in (str(name), str(name + 1))
    page.all("#whole")[0].click()
    assert page.drawn() == page.box
    page.all("input[type=search]")[0].send_keys("12345\n")
    assert page.all("#tip")[0].text.splitlines() == ["12345", f"part: {result.labels[12345]}"]
    page.all("tbody tr")[7].click()
    assert page.tip(0.5, 0.5)[1] == "part: 7"
    for _ in range(2):
        page.all("th")[0].click()
    assert page.column("part")[:2] == ["99", "98"]
    page.assert_self_contained()


def square_of(kind):
    """An input whose vertex `name` lies at the top left of its map."""
    if kind == "grid":
        return np.array([[7, 1, 1], [1, 2, 1.0], [1, 1, 1]]), "r0c0"
    if kind == "lines":
        lines = shapely.linestrings([[(0, 0), (9, 0)], [(9, 0), (9, 9)], [(9, 9), (0, 9)]])
        return geopandas.GeoSeries(lines, crs=32632), 2
    if kind == "cells":
        return glpart.read_graph(
            geopandas.GeoSeries([shapely.box(0, 0, 9, 9)], crs=32632), cell_size=3
        ), "r0c0"
    if kind == "buildings":
        x, y = np.mgrid[:20, :20].reshape(2, -1) * 10
        return glpart.read_graph(
            geopandas.GeoSeries(shapely.box(x, y, x + 6, y + 6), crs=32632), contiguity="nearest"
        ), 19
    if kind == "mesh":
        return meshio.Mesh([(0, 0), (9, 0), (9, 9), (0, 9)], [("triangle", [(0, 1, 2), (0, 2, 3)])]), 1
    return nx.grid_2d_graph(4, 4), (0, 3)


@pytest.mark.parametrize("kind", ["grid", "lines", "cells", "buildings", "mesh", "dots"])
def test_every_kind_of_map_is_drawn_the_right_way_up(show, kind):
    graph, name = square_of(kind)
    result = glpart.partition(graph, 2)
    page = show(graph, result)
    assert page.tip(0.008, 0.008) == [str(name), f"part: {result.assignment[name]}"]
    assert page.column("load") == list(map(str, result.loads))
    page.assert_self_contained()


def test_anyones_plan_and_a_repair_that_drops_a_part_share_their_colours(show):
    graph, plan = glpart.Graph.from_mask(np.ones((2, 6))), list("xyyzzz") * 2
    page = show(graph, plan)
    assert (page.column("part"), page.column("vertices")) == (["x", "y", "z"], ["2", "4", "6"])
    colours = page.colour(0.4, 0.1), page.colour(0.9, 0.1)
    page.assert_self_contained()
    page = show(graph, glpart.partition(graph, 2, start=plan))
    assert (page.colour(0.4, 0.1), page.colour(0.9, 0.1)) == colours


def test_the_table_has_ratios_and_distances_with_units(show):
    graph = nx.path_graph(4)
    for v, poor in enumerate([3, 2, 1, 0]):
        graph.nodes[v].update({"lon": v / 100, "lat": v % 2 / 1e6, HOSTILE[1]: poor, "all": 4})
    ratio = glpart.Ratio(HOSTILE[1], "all", above="50%", parts=1)
    page = show(graph, glpart.partition(graph, roots=[0, 3], ratios=[ratio], max_distance="2km"))
    assert page.column("longest distance") == ["1.11 km"] * 2
    assert page.column(f"{HOSTILE[1]}/all") == ["62.5%", "12.5%"]
    assert page.all("li")[0].text == f"{HOSTILE[1]}/all is above 50% in 1 of the 2 parts; 1 asked for"
    page.assert_self_contained()


def test_barriers_links_and_unlinked_pairs_are_drawn(browser, tmp_path):
    boxes = geopandas.GeoSeries(
        [shapely.box(x, y, x + 1, y + 1) for x in range(4) for y in range(2)], crs=3857
    )
    river = shapely.LineString([(1, 0), (1, 2)])
    graph = glpart.read_graph(boxes, barriers=river, link=[(0, 6)], unlink=[(5, 7)])
    plot.partition(graph, glpart.partition(graph, 1), tmp_path / "map.html")
    page = Page(browser, tmp_path / "map.html")
    image = np.asarray(page.image().convert("RGB"), int)

    def has(colour, x, y):
        column, row = page.pixel(x, y)
        return (np.abs(image[row - 8 : row + 8, column - 8 : column + 8] - colour).max(axis=2) < 25).any()

    assert has((13, 51, 158), 0.25, 0.2) and not has((13, 51, 158), 0.75, 0.9)
    assert has((30, 30, 36), 0.65, 0.75) and not has((30, 30, 36), 0.65, 0.1)
    assert any(has((255, 0, 0), 0.75, y) for y in (0.015, 0.25, 0.5))
