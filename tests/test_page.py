"""The page of `--plot FILE.html`, in a real browser."""

import base64
import io
import json
import os
import shutil
import sys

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
    # Under wine, the browser is Linux's, and its driver is running already.
    port = os.environ.get("GLPART_DRIVER_PORT")
    if not (port or (program and driver) or os.environ.get("GLPART_NEEDS_BROWSER")):
        pytest.skip("these tests need Chromium and its driver")
    from selenium import webdriver

    options = webdriver.ChromeOptions()
    options.binary_location = program or ""
    for flag in "--headless", "--no-sandbox", "--disable-dev-shm-usage", "--window-size=1400,900":
        options.add_argument(flag)
    options.set_capability("goog:loggingPrefs", {"browser": "ALL", "performance": "ALL"})
    service = webdriver.ChromeService(sys.executable if port else driver, int(port or 0))
    if port:
        service.start = service.stop = lambda: None
    with webdriver.Chrome(options, service) as opened:
        yield opened


class Page:
    """A place is given in shares of the width and height of the drawn map, from its top left."""

    def __init__(self, browser, path, ending=""):
        self.browser = browser
        browser.get("about:blank")
        browser.get_log("performance")
        browser.get(path.as_uri().replace("///Z:", "//") + ending)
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
        index = [cell.get_attribute("textContent") for cell in self.all("#parts th")].index(heading) + 1
        return [cell.get_attribute("textContent") for cell in self.all(f"#parts td:nth-child({index})")]

    def assert_self_contained(self):
        events = [json.loads(entry["message"])["message"] for entry in self.browser.get_log("performance")]
        asked = {
            own["params"]["request"]["url"] for own in events if own["method"] == "Network.requestWillBeSent"
        }
        assert {address for address in asked if not address.startswith("data:")} == {
            self.browser.current_url.partition("#")[0]
        }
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
    assert (page.column("part"), page.column("gained")) == ([HOSTILE[0], "B"], ["2.5", "0.0"])
    first, second, third, fourth = (page.colour(*place) for place in places)
    assert first == second != third == fourth
    page.all("#plans input")[1].click()
    assert [page.colour(*place) for place in places] == [first, third, third, third]
    page.all("#plans input")[0].click()
    page.all("#against option")[1].click()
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
    page.all("#parts tbody tr")[7].click()
    assert page.tip(0.5, 0.5)[1] == "part: 7"
    for _ in range(2):
        page.all("#parts th")[0].click()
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
    noun = {"lines": "lines", "buildings": "polygons", "dots": "vertices"}.get(kind, "cells")
    assert page.column(noun) == list(map(str, result.loads))
    page.assert_self_contained()


def test_anyones_plan_and_a_repair_that_drops_a_part_share_their_colours(show):
    graph, plan = glpart.Graph.from_mask(np.ones((2, 6))), list("xyyzzz") * 2
    page = show(graph, plan)
    assert (page.column("part"), page.column("cells")) == (["x", "y", "z"], ["2", "4", "6"])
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
    assert page.column("longest distance (m)") == ["1,113"] * 2
    assert page.column(f"{HOSTILE[1]}/all") == ["62.5%", "12.5%"]
    assert (
        page.all("#verdicts li")[0].text == f"{HOSTILE[1]}/all is above 50% in 1 of the 2 parts; 1 asked for"
    )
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


@pytest.fixture
def compared(cli, tmp_path):
    """Four squares of a kilometre in a row, in two plans whose names and parts are hostile."""
    columns = {"street": ["Mill Lane", HOSTILE[1], "Mill Lane", None], "POP": [10, 20, 30, 40]}
    columns |= {"old": [HOSTILE[0], "B", "B", "B"], "new": [2, 2, 1, 1], "pin": [None, None, None, 3]}
    boxes = [shapely.box(x, 0, x + 1000, 1000) for x in range(500_000, 504_000, 1000)]
    geopandas.GeoDataFrame(columns, geometry=boxes, crs=32632).to_crs(4326).to_file("a.gpkg")
    request = "--label", "street", "--weights", "POP", "--maximum", 80, "--roots", "0,2"
    assert cli("compare", "a.gpkg", f"{HOSTILE[2]}=old", "new", *request, "--plot", "a.html")[0] == 0
    return tmp_path / "a.html"


def test_the_page_switches_between_plans_and_shows_what_differs(browser, compared):
    page, places = Page(browser, compared), [(x, 0.1) for x in (0.1, 0.4, 0.6, 0.9)]
    assert page.all("#map")[0].size["width"] > 0.65 * browser.execute_script("return innerWidth")
    assert [own.text for own in page.all("#plans label")] == [HOSTILE[2], "new"]
    assert "has 90 people, more than the 80 allowed" in page.all("#faults")[0].text
    assert page.all("#scores tbody tr")[0].text.split() == ["valid", "no", "yes"]
    west, east, *rest = (page.colour(*place) for place in places)
    assert rest == [east, east] != [west, west]
    page.all("#plans input")[1].click()
    assert [page.colour(*place) for place in places] == [west, west, east, east]
    assert page.tip(*places[0]) == [
        "Mill Lane (0)",
        "part: 2",
        f"{HOSTILE[2]}: {HOSTILE[0]}",
        "POP (people): 10",
        "root",
    ]
    page.all("#against option")[1].click()
    assert [page.colour(*place) in (west, east) for place in places] == [False, True, False, False]
    assert "(20.0%)" in page.all("#key")[0].text and not page.all("#faults li") and not page.all("img")
    page.assert_self_contained()


def test_the_scale_bar_is_true_at_any_zoom(browser, compared):
    page = Page(browser, compared)
    pixels_a_metre = (page.box[2] - page.box[0]) / 4000
    for factor in 1, 2, 4:
        bar = page.all("#scale")[0]
        page.until(
            lambda bar=bar, factor=factor: (
                abs(bar.size["width"] / (pixels_a_metre * factor) / int(bar.text.removesuffix(" m")) - 1)
                < 0.02
            )
        )
        page.all("#zoom-in")[0].click()


def test_a_part_can_be_linked_to_listed_and_printed(browser, compared):
    page = Page(browser, compared)
    page.all("#parts tbody tr")[0].click()
    page.all("#plans input")[1].click()
    ending = "#" + page.all("#link")[0].get_attribute("href").partition("#")[2]
    page = Page(browser, compared, ending)
    assert (ending, page.all("#part-name")[0].text) == ("#plan=new&part=2", "Part 2 of new")
    assert [row.text for row in page.all("#members tbody tr")] == [
        f"{HOSTILE[1]} 1 20",
        "Mill Lane 0 10 root",
    ]
    assert browser.execute_cdp_cmd("Page.printToPDF", {})["data"]
    browser.execute_cdp_cmd("Emulation.setEmulatedMedia", {"media": "print"})
    try:
        text = page.all("body")[0].text
        assert "Mill Lane" in text and "Scores" not in text and "Print" not in text
        paper = browser.execute_script("return document.getElementById('paper').toDataURL()")
        assert page.all("#paper")[0].is_displayed()
    finally:
        browser.execute_cdp_cmd("Emulation.setEmulatedMedia", {"media": ""})
    left, _, right, _ = (image := Image.open(io.BytesIO(base64.b64decode(paper.partition(",")[2])))).getbbox()
    assert right - left > 0.9 * image.width
    for name in "Mill Lane (0)", "Mill Lane (2)":
        (field := page.all("input[type=search]")[0]).clear()
        field.send_keys("mill\n")
        assert page.all("#tip")[0].text.splitlines()[0] == name
    page.assert_self_contained()


def test_fixed_cells_are_marked_and_a_layout_has_no_scale(show):
    graph = glpart.Graph.from_mask(np.ones((3, 9)))
    page = show(graph, glpart.partition(graph, 3, fixed={"r0c0": 1}))
    assert (page.tip(0.5 / 9, 0.5 / 3), page.colour(0.5 / 9, 0.5 / 3)) == (
        ["r0c0", "part: 1", "fixed"],
        (255,) * 3,
    )
    assert "fixed" in page.all("#key")[0].text and page.all("#scale")[0].text == "1 cell"
    page.all("#parts tbody tr")[1].click()
    assert (page.all("#member-count")[0].text, page.all("#members tbody tr")[0].text) == (
        "9 cells",
        "r0c0 fixed",
    )
    assert not show(nx.path_graph(4), [0, 0, 1, 1]).all("#scale")[0].is_displayed()
