import itertools

import meshio
import numpy as np
import pytest
from scipy import spatial

import glpart
from glpart import plot
from glpart._api import as_graph


def edges(graph):
    return {(min(edge), max(edge)) for edge in as_graph(graph).to_networkx().edges}


def delaunay(rank):
    mesh = spatial.Delaunay(np.random.default_rng(rank).random((40, rank)))
    return mesh, {
        (cell, other) for cell, row in enumerate(mesh.neighbors.tolist()) for other in row if cell < other
    }


@pytest.mark.parametrize(
    ("rank", "kind", "second_order"), [(2, "triangle", "triangle6"), (3, "tetra", "tetra10")]
)
def test_neighbours_are_those_of_qhull(write, rank, kind, second_order):
    mesh, expected = delaunay(rank)
    assert edges(meshio.Mesh(mesh.points, [(kind, mesh.simplices)])) == expected
    number = {}
    middles = [
        [number.setdefault(frozenset(pair), 40 + len(number)) for pair in itertools.combinations(cell, 2)]
        for cell in mesh.simplices.tolist()
    ]
    points = np.r_[mesh.points, np.zeros((len(number), rank))]
    assert edges(meshio.Mesh(points, [(second_order, np.c_[mesh.simplices, middles])])) == expected
    for cells in mesh.simplices, np.c_[mesh.simplices, middles]:
        path = write(
            "a.mesh", f"{len(cells)}\n" + "".join(" ".join(map(str, row + 1)) + "\n" for row in cells)
        )
        assert edges(path) == {(u + 1, v + 1) for u, v in expected}


def test_mixed_cells(write):
    cube = [(x, y, z) for z in (0, 1) for x, y in ((0, 0), (1, 0), (1, 1), (0, 1))]
    points = np.array([*cube, (0.5, 0.5, 2), (2, 0, 0), (2, 0, 1), (0.5, -1, 2), (5, 5, 5)], float)
    cells = [("quad", [[0, 1, 2, 3]]), ("hexahedron", [range(8)]), ("pyramid", [[4, 5, 6, 7, 8]])]
    cells += [("wedge", [[1, 9, 2, 5, 10, 6]]), ("tetra", [[4, 5, 8, 11], [0, 1, 11, 12]])]
    assert edges(meshio.Mesh(points, cells)) == {(0, 1), (0, 2), (1, 3)}
    assert edges(
        meshio.Mesh(points[:, :2], [("quad", [[0, 1, 2, 3]]), ("triangle", [[1, 9, 2], [3, 11, 12]])])
    ) == {(0, 1)}
    assert edges(write("quads.mesh", "3\n1 2 5 4\n2 3 6 5\n6 7 8 9\n")) == {(1, 2)}
    assert glpart.partition(
        write("w.mesh", "2 1\n7 1 2 3\n9 2 3 4\n"), roots=[1, 2], weights="weight"
    ).loads == (7, 9)


@pytest.mark.parametrize("name", ["o.vtu", "o.vtk", "o.msh"])
def test_a_written_mesh_keeps_everything(cli, tmp_path, name):
    solid, _ = delaunay(3)
    blocks = [("triangle", solid.convex_hull), ("tetra", solid.simplices)]
    data = {key: [np.arange(len(cells)) % 3 + 1.0 for _, cells in blocks] for key in ("work", "part")}
    meshio.write(tmp_path / "a.vtu", meshio.Mesh(solid.points, blocks, {"heat": solid.points[:, 0]}, data))
    request = "--weights", "work", "--tolerance", "5%"
    code, out, err = cli("partition", "a.vtu", "-k", 3, *request, "-o", name, "--plot", "p.png")
    assert (code, out, "'part_old'" in err) == (0, "", True)
    again = meshio.read(tmp_path / name)
    assert np.array_equal(again.point_data["heat"], solid.points[:, 0])
    assert np.array_equal(again.cell_data["part_old"][1], data["part"][1])
    assert [set(own.ravel().tolist()) for own in again.cell_data["part"]] == [{-1}, {0, 1, 2}]
    assert cli("verify", "a.vtu", name, *request)[0] == 0


def test_a_broken_mesh_is_bad_input(cli, write):
    for name in "a.msh", "a.vtu":
        assert cli("partition", write(name, "$MeshFormat\nnonsense\n"), "-k", 2)[:2] == (2, "")


def test_a_flat_mesh_is_drawn_as_cells():
    flat, _ = delaunay(2)
    mesh = meshio.Mesh(flat.points, [("triangle", flat.simplices)])
    paths = plot.partition(mesh, glpart.partition(mesh, 4)).collections[0].get_paths()
    assert np.array_equal([path.vertices[:3] for path in paths], flat.points[flat.simplices])
