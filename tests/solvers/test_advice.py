"""A failure's advice fits its cause, and following it helps."""

import geopandas
import networkx as nx
import pytest
import shapely

import glpart

STAR = nx.star_graph(5)


def failure(graph, **request):
    with pytest.raises((glpart.InfeasibleError, glpart.NotFoundError)) as error:
        glpart.partition(graph, **request)
    return str(error.value).lower()


@pytest.mark.parametrize(
    ("graph", "request_", "advice", "no_advice"),
    [
        (STAR, {"k": 1, "time_limit": 0}, "more time", "tolerance"),
        (STAR, {"k": 2}, 'tolerance="least"', "time"),
        (STAR, {"k": 2, "maximum": 2}, "more parts, or raise the maximum", "tolerance"),
        (STAR, {"k": 2, "minimum": 4}, "fewer parts, or lower the minimum", "maximum"),
        (STAR, {"k": "most", "minimum": 7}, "lower the minimum", "tolerance"),
        (nx.empty_graph(3), {"k": 2, "tolerance": "least"}, "--attach-islands", "tolerance"),
        (nx.DiGraph([(0, 1), (0, 2)]), {"k": 1}, "--undirected", "tolerance"),
        (STAR, {"k": 2, "maximum": 5, "balances": [glpart.Balance(None, minimum=2)]}, "the balance", "least"),
    ],
)
def test_advice(graph, request_, advice, no_advice):
    message = failure(graph, **request_)
    assert advice in message
    assert no_advice not in message.replace("at least", "")


def test_a_proof_about_bridges_says_so_and_names_the_way_out(tmp_path):
    places = [(0, 0), (3, 0), (-3, 0), (0, 3), (0, -3), (6.5, 0)]
    houses = geopandas.GeoDataFrame(geometry=[shapely.box(x, y, x + 1, y + 1) for x, y in places], crs=32633)
    houses.to_file(path := tmp_path / "houses.gpkg")
    with pytest.warns(UserWarning, match="no neighbour"):
        message = failure(path, k=2, attach_islands=True)
    assert "with the bridges that glpart chose" in message
    assert "--contiguity nearest" in message
    assert glpart.partition(glpart.read_graph(path, contiguity="nearest"), 2).loads == (3, 3)


def test_the_summary_speaks_only_of_what_was_asked(cli, write):
    write("path.csv", "source,target\na,b\nb,c\n")
    summary = cli("partition", "path.csv", "-k", "most", "--minimum", 2)[2].partition("\n")[2]
    assert "1 part; the best possible" in summary
    assert "minimum" in summary
    assert not any(word in summary for word in ("allowed", "maximum", "target", "deviation"))
