"""The formats that meshio reads: mended where that is simple, and else refused."""

import sys

import meshio
import numpy as np
import pytest

import glpart

CORNERS = "1, 0., 0.\n2, 1., 0.\n3, 1., 1.\n4, 0., 1.\n"
PART = f"*Node\n{CORNERS}*Element, type=CPS3\n1, 1, 2, 3\n2, 1, 3, 4\n"
GRIDS = "".join(f"GRID,{v},,{x}.,{y}.,0.\n" for v, x, y in [(1, 0, 0), (2, 1, 0), (3, 1, 1), (4, 0, 1)])
NASTRAN = f"$ a comment\nBEGIN BULK\n{GRIDS}CTRIA3,1,1,1,2,3\nCTRIA3,2,1,1,3,4\nENDDATA\n"
VERTICES = "v 0 0 0{0}\nv 1 0 0{0}\nv 1 1 1{0}\nv 0 1 0{0}\n"


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("a.inp", f"*Part, name=A\n{PART}*End Part\n*Node Output\nU\n"),
        ("a.bdf", NASTRAN),
        ("normals.obj", VERTICES.format("") + "vn 0 0 1\nvt 0 0\nf 1/1/1 2/1/1 3/1/1\nf 1//1 3//1 4//1\n"),
        ("colours.obj", VERTICES.format(" 1 0 0.5") + "f 1 2 3\nf 1 3 4\n"),
        ("beams.inp", f"*Node\n{CORNERS}5, 0., 2.\n*Element, type=B22\n1, 1, 2, 3\n2, 3, 4, 5\n"),
    ],
)
def test_two_cells_that_are_neighbours(cli, write, name, text):
    graph = glpart.read_graph(write(name, text))
    assert (len(graph), graph.edge_count) == (2, 1)
    assert cli("partition", name, "-k", 2, "--plot", "p.png")[0] == 0


@pytest.mark.parametrize(
    ("name", "text", "cause"),
    [
        ("a.inp", f"*Part, name=A\n{PART}*End Part\n*Part, name=B\n{PART}*End Part\n", "several parts"),
        ("a.inp", PART + "*Instance, name=A\n*End Instance\n" * 2, "several instances"),
        ("a.msh", "(2 2)\n(12 (2 1 2 1 1))\n(13 (3 1 1 2 2)(\n1 3 2 1\n))\n", "Fluent"),
        ("a.bdf", NASTRAN.replace("CTRIA3,2", "CTRIAX,2"), "2 cells, but only 1"),
    ],
)
def test_what_would_be_misread_is_refused_with_a_way_out(write, name, text, cause):
    with pytest.raises(glpart.InputError, match=f"{cause}.*convert it"):
        glpart.read_graph(write(name, text))


@pytest.mark.filterwarnings("ignore:.*does not support tags of string type")
def test_mixed_su2_cells_keep_their_order(write):
    cells = "9 0 1 5 4 0\n5 1 6 5 1\n5 1 2 6 2\n9 2 3 7 6 3\n"
    points = "".join(f"{v % 4} {v // 4} {v}\n" for v in range(8))
    marks = "NMARK= 1\nMARKER_TAG= wall\nMARKER_ELEMS= 1\n3 0 1\n"
    graph = glpart.read_graph(write("a.su2", f"NDIME= 2\nNELEM= 4\n{cells}NPOIN= 8\n{points}{marks}"))
    assert list(graph.to_networkx().edges) == [(0, 1), (1, 2), (2, 3)]


@pytest.mark.parametrize(("name", "library"), [("a.med", "h5py"), ("a.exo", "netCDF4")])
def test_a_missing_library_is_named(write, monkeypatch, name, library):
    monkeypatch.setitem(sys.modules, library, None)
    with pytest.raises(glpart.InputError, match=f"pip install {library}"):
        glpart.read_graph(write(name, b"\x89HDF\r\n\x1a\n\0\0"))


def test_nodes_that_coincide_are_named_as_the_cause():
    corners = np.array([(0, 0), (1, 0), (1, 1), (0, 0), (1, 1), (0, 1)], float)
    mesh = meshio.Mesh(corners, [("triangle", [[0, 1, 2], [3, 4, 5]])])
    with (
        pytest.warns(UserWarning, match="4 nodes which coincide"),
        pytest.raises(glpart.InfeasibleError, match="Merge the mesh's nodes"),
    ):
        glpart.partition(mesh, 1)


def test_meshios_warnings_reach_the_user(write, monkeypatch):
    def read(path, original=meshio.read):
        meshio._common.warn("Something was skipped.")
        return original(path)

    monkeypatch.setattr(meshio, "read", read)
    with pytest.warns(UserWarning, match=r"a\.inp: meshio: Something was skipped"):
        glpart.read_graph(write("a.inp", PART))
