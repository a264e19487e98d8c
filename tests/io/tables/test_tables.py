import gzip
import pickle

import networkx as nx
import pytest

import glpart

CLEAN = "source,target,length\nZoë,007,1.5\n007,José M,2250.25\nJosé M,01001,3\n"
EDGES = [("Zoë", "007", 1.5), ("007", "José M", 2250.25), ("José M", "01001", 3)]


def edges(path, attribute="length", **options):
    graph = glpart.read_graph(path, **options).to_networkx()
    return [
        (u, v, next((data[key] for key in data if key.lower() == attribute), None))
        for u, v, data in graph.edges(data=True)
    ]


@pytest.mark.parametrize(
    "content",
    [
        CLEAN,
        CLEAN.rstrip(),
        CLEAN.encode("utf-8-sig"),
        CLEAN.encode("utf-16"),
        CLEAN.encode("utf-16-be"),
        CLEAN.encode("utf-32"),
        gzip.compress(CLEAN.encode(), mtime=0),
        CLEAN.replace("\n", "\r\n"),
        CLEAN.replace("\n", "\r"),
        CLEAN.replace("\n", ",,\n,,\n\n"),
        CLEAN.replace(",", "\t"),
        CLEAN.replace(",", " , "),
        CLEAN.replace(",", ";").replace(".", ","),
        "sep=;\n" + CLEAN.replace(",", ";").replace(".", ",").replace("2250", "2.250"),
        CLEAN.replace("2250.25", '"2,250.25"'),
        CLEAN.replace("source,target,length", '"From Node","TO NODE",Length'),
        CLEAN.replace("source,target", "here,there"),
        "Roads of the county,,\nexported today\n\n# a comment\n" + CLEAN,
        CLEAN.replace("José M,01001", "source,target,length\nJosé M,01001"),
        "length,id,target,source\n1.5,0,007,Zoë\n2250.25,1,José M,007\n3,2,01001,José M\n",
    ],
)
def test_a_table_as_people_save_it(write, content):
    assert edges(write("roads.csv", content)) == EDGES


def test_code_pages(write):
    with pytest.warns(UserWarning, match="line 2.*Windows-1252.*--encoding"):
        assert edges(write("roads.csv", CLEAN.encode("cp1252"))) == EDGES
    path = write("cyrillic.csv", "from,to\nРязань,Тверь\n".encode("cp1251"))
    with pytest.raises(glpart.InputError, match=r"line 2.*--encoding"):
        glpart.read_graph(path)
    assert glpart.read_graph(path, encoding="cp1251").vertices == ("Рязань", "Тверь")


def test_an_ambiguous_number_asks_for_the_decimal_mark(write):
    path = write("roads.csv", "from;to;length\na;b;7\nb;c;1,250\n")
    with pytest.raises(glpart.InputError, match=r"line 3: '1,250' may be 1250 or 1.25.*--decimal"):
        glpart.partition(path, 3, edge_weights=True)
    assert glpart.partition(glpart.read_graph(path, decimal=","), 3, edge_weights=True).cut == 8.25
    assert glpart.partition(glpart.read_graph(path, decimal="."), 3, edge_weights=True).cut == 1257


def test_an_ambiguous_first_row_asks_for_the_header(write):
    path = write("pairs.csv", "left,right\na,b\nb,c\n")
    with pytest.raises(glpart.InputError, match="--header or --no-header"):
        glpart.read_graph(path)
    assert [len(glpart.read_graph(path, header=header)) for header in (True, False)] == [3, 5]
    assert glpart.read_graph(write("letters.txt", "u v\nv w\n")).vertices == ("u", "v", "w")


def test_plain_integers_are_sorted_and_others_stay_as_written(write):
    graph = glpart.read_graph(write("a.txt", "# nodes: 3\n10\t-2\n9000000000 10 # far\n"))
    assert list(graph.vertices) == [-2, 10, 9000000000]
    assert glpart.partition(graph, roots=["10"]).roots == (10,)
    assert glpart.partition(graph, 1, weights={"10": 1, -2: 2, "9000000000": 4}).loads == (7,)
    with pytest.warns(UserWarning, match="look alike"):
        assert glpart.read_graph(write("b.txt", "7 007\n007 -0\n")).vertices == ("7", "007", "-0")
    assert glpart.read_graph(write("c.csv", '#1,"a ""b"",\nc"\n#1,#2\n')).vertices == (
        "#1",
        'a "b",\nc',
        "#2",
    )


def test_other_spellings_of_a_name_are_the_same_vertex(write):
    graph = glpart.read_graph(write("a.csv", "from,to\n1,2.0\n2,1.0E+01\n10,\uff11\n"))
    assert (graph.vertices, graph.edge_count) == ((1, 2, 10), 3)
    assert glpart.partition(graph, roots=["2.0"]).roots == (2,)
    graph = glpart.read_graph(write("b.csv", "from,to\nSan José,x\nSan\u00a0Jose\u0301,y\n"))
    assert graph.vertices == ("San José", "x", "y")
    assert glpart.partition(graph, roots=["San Jose\u0301"]).roots == ("San José",)


def test_a_word_among_numbers_is_pointed_out(write):
    with pytest.warns(UserWarning, match="line 4: 'NaN' is taken as a vertex"):
        glpart.read_graph(write("a.csv", "from,to\n1,2\n3,4\n4,NaN\n"))


def test_the_files_own_values_are_its_one_numeric_column(write):
    assert glpart.partition(write("a.csv", "from,to,note,km\na,b,toll,7\n"), 2, edge_weights=True).cut == 7
    with pytest.raises(glpart.InputError, match=r"must name.*'km', 'minutes'"):
        glpart.partition(write("b.csv", "from,to,km,minutes\na,b,7,9\n"), 2, edge_weights=True)


def test_direction(write):
    path = write("a.edges", "1 2\n2 1\n2 3\n")
    assert (glpart.read_graph(path).edge_count, glpart.read_graph(path, directed=True).edge_count) == (2, 3)


@pytest.mark.parametrize("writer", [nx.write_edgelist, nx.write_weighted_edgelist])
def test_what_networkx_writes(tmp_path, writer):
    graph = nx.les_miserables_graph()
    writer(graph, tmp_path / "a.txt")
    assert nx.utils.graphs_equal(glpart.read_graph(tmp_path / "a.txt").to_networkx(), graph)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("from,to\na,b\nc\n", "line 3: an end of the edge is missing"),
        ("from,to\na,b\n,c\n", "line 3: an end of the edge is missing"),
        ("from,to\na,b\nc,d,e\n", "line 3: the row has 3 fields"),
        ('from,to\na,b\n"c,d\ne,f\n', "line 3: a quoted field is not closed"),
        ("a b\nb c d e\n", "line 2: the row has 4 fields"),
        ("from,to\n", "empty"),
        ("", "no edges"),
        (b"PK\x03\x04\x00\x00\x00", "binary data.*CSV"),
    ],
)
def test_faults_name_file_and_line(write, content, message):
    with pytest.raises(glpart.InputError, match=f"bad.txt.*{message}"):
        glpart.read_graph(write("bad.txt", content))


def test_vertex_table(write):
    roads = write("roads.csv", "from,to\n01,02\n02,03\n")
    table = write("towns.csv", "Towns\nname;ID;Pop\nAsh;03;1 200\nElm;01;2,5\nOak;02;7\nFar;04;1\n")
    with pytest.warns(UserWarning, match="isolated vertices: '04'"):
        graph = pickle.loads(pickle.dumps(glpart.read_graph(roads, vertices=table)))
    assert glpart.partition(graph, roots=["01", "02", "03", "04"], weights="pop").loads == (2.5, 7, 1200, 1)
    assert graph.to_networkx().nodes["04"] == {"name": "Far", "Pop": 1}
    for content, message in [
        ("id,pop\n01,1\n02,many\n03,1\n", "line 3: 'many' is not a number"),
        ("id,pop\n01,1\n02,-4\n03,1\n", "line 3: the weight of vertex '02' is -4"),
        ("id,pop\n01,1\n02,1\n", "vertex '03' is missing"),
        ("id,pop\n01,1\n01,2\n", "line 3: vertex '01' already has a row"),
    ]:
        with pytest.raises(glpart.InputError, match=message):
            glpart.partition(glpart.read_graph(roads, vertices=write("t.csv", content)), 1, weights="pop")
