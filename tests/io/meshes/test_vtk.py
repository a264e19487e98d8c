"""Files that VTK writes, and what VTK makes of those that glpart writes."""

import itertools

import networkx as nx
import numpy as np
import pytest

import glpart

vtk = pytest.importorskip("vtk")
support = pytest.importorskip("vtk.util.numpy_support")

FACES = [(0, 2, 3, 1), (4, 5, 7, 6), (0, 1, 5, 4), (2, 6, 7, 3), (0, 4, 6, 2), (1, 3, 7, 5)]
WAYS = {
    "text.vtu": "SetDataModeToAscii",
    "inline.vtu": "SetDataModeToBinary",
    "plain.vtu": "SetDataModeToBinary SetCompressorTypeToNone",
    "appended.vtu": "SetHeaderTypeToUInt64",
    "raw.vtu": "EncodeAppendedDataOff SetCompressorTypeToNone SetByteOrderToBigEndian",
    "lzma.vtu": "EncodeAppendedDataOff SetCompressorTypeToLZMA",
    "text.vtk": "",
    "binary.vtk": "SetFileTypeToBinary",
    "old_text.vtk": "",
    "old_binary.vtk": "SetFileTypeToBinary",
}


def add_array(data, name, values):
    array = support.numpy_to_vtk(np.asarray(values), deep=True)
    array.SetName(name)
    array.GetRange(-1)  # This makes VTK write notes on the array.
    data.AddArray(array)


def row_of_cubes(kinds):
    grid, points = vtk.vtkUnstructuredGrid(), vtk.vtkPoints()
    for x, y, z in itertools.product(range(len(kinds) + 1), (0, 1), (0, 1)):
        points.InsertNextPoint(x, y, z)
    grid.SetPoints(points)
    grid.InsertNextCell(vtk.VTK_POLY_LINE, 3, [0, 1, 3])
    for x, kind in enumerate(kinds):
        nodes = [4 * x + own for own in (0, 4, 2, 6, 1, 5, 3, 7)]
        if kind == vtk.VTK_HEXAHEDRON:
            nodes = [nodes[own] for own in (0, 1, 3, 2, 4, 5, 7, 6)]
        if kind == vtk.VTK_POLYHEDRON:
            nodes = [6, *itertools.chain(*([4, *(nodes[own] for own in face)] for face in FACES))]
        ids = vtk.vtkIdList()
        for node in nodes:
            ids.InsertNextId(node)
        grid.InsertNextCell(kind, ids)
    cells = np.arange(len(kinds) + 1)
    add_array(grid.GetCellData(), "work", (cells / 10).astype(np.float32))
    add_array(grid.GetCellData(), "large id", cells + 2**60)
    add_array(grid.GetCellData(), "flow", np.c_[cells, cells, cells] / 3)
    add_array(grid.GetCellData(), "part", cells.astype(np.uint8))
    add_array(grid.GetPointData(), "part", np.arange(points.GetNumberOfPoints()) / 7)
    grid.GetCellData().SetActiveScalars("part")
    grid.GetCellData().SetActiveVectors("flow")
    return grid


def save(grid, path, settings=""):
    is_xml = path.suffix == ".vtu"
    writer = vtk.vtkXMLUnstructuredGridWriter() if is_xml else vtk.vtkDataSetWriter()
    for setting in settings.split():
        getattr(writer, setting)()
    if path.name.startswith("old"):
        writer.SetFileVersion(42)
    writer.SetFileName(str(path))
    writer.SetInputData(grid)
    writer.Write()
    return path


def load(path):
    reader = vtk.vtkXMLUnstructuredGridReader() if path.suffix == ".vtu" else vtk.vtkDataSetReader()
    reader.SetFileName(str(path))
    reader.Update()
    return reader.GetOutput()


def arrays(data):
    every = (data.GetArray(index) for index in range(data.GetNumberOfArrays()))
    return {
        own.GetName(): (own.GetDataTypeAsString(), support.vtk_to_numpy(own).tolist()) for own in every if own
    }


@pytest.mark.parametrize("name", WAYS)
def test_every_kind_of_cell_in_every_way_of_saving(cli, tmp_path, name):
    grid = row_of_cubes([vtk.VTK_VOXEL, vtk.VTK_POLYHEDRON, vtk.VTK_HEXAHEDRON, vtk.VTK_POLYHEDRON] * 2)
    add_array(grid.GetCellData(), "w", np.arange(9, dtype=np.int16))
    grid.GetCellData().SetActiveScalars("w")
    path = save(grid, tmp_path / name, WAYS[name])
    graph = glpart.read_graph(path).to_networkx()
    assert nx.utils.edges_equal(graph.edges, nx.path_graph(8).edges)
    assert [(data["work"], data["large id"]) for _, data in graph.nodes(data=True)] == [
        (cell / 10, cell + 2**60) for cell in range(1, 9)
    ]
    output = tmp_path / f"o{path.suffix}"
    assert cli("partition", name, "--roots", "7,0", "-o", output)[0] == 0
    before, after = load(path), load(output)
    expected = {key.replace("part", "part_old"): own for key, own in arrays(before.GetCellData()).items()}
    assert arrays(after.GetCellData()) == expected | {"part": ("int", [-1, 1, 1, 1, 1, 0, 0, 0, 0])}
    assert arrays(after.GetPointData()) == arrays(before.GetPointData())
    assert list(map(after.GetCellType, range(9))) == list(map(grid.GetCellType, range(9)))
    assert cli("verify", name, output)[0] == 0


@pytest.mark.parametrize(("given", "output"), [("a.vtu", "o.vtk"), ("a.vtk", "o.vtu")])
def test_from_one_of_vtks_formats_to_the_other(cli, tmp_path, given, output):
    grid = row_of_cubes([vtk.VTK_VOXEL, vtk.VTK_HEXAHEDRON])
    grid.GetCellData().SetActiveScalars(None)
    path = save(grid, tmp_path / given)
    code, _, said = cli("partition", given, "--roots", "0,1", "-o", output)
    assert (code, "polylines" in said) == (0, True), said
    after = arrays(load(tmp_path / output).GetCellData())
    assert (after["part"][1], after["large id"][1]) == (
        [-1, 0, 1],
        arrays(load(path).GetCellData())["large id"][1],
    )
    assert "would lose or change the data 'large id'" in cli("partition", given, "-k", 2, "-o", "o.msh")[2]


@pytest.mark.parametrize("ghosts", [0, 1])
def test_pieces_are_joined_and_their_ghosts_left_out(cli, tmp_path, ghosts):
    source, cells = vtk.vtkRTAnalyticSource(), vtk.vtkThreshold()
    source.SetWholeExtent(0, 6, 0, 3, 0, 2)
    cells.SetInputConnection(source.GetOutputPort())
    writer = vtk.vtkXMLUnstructuredGridWriter()
    writer.SetInputConnection(cells.GetOutputPort())
    writer.SetNumberOfPieces(3)
    writer.SetGhostLevel(ghosts)
    writer.SetFileName(str(tmp_path / "a.vtu"))
    writer.Write()
    assert (tmp_path / "a.vtu").read_bytes().count(b"<Piece") == 3
    assert nx.is_isomorphic(glpart.read_graph(tmp_path / "a.vtu").to_networkx(), nx.grid_graph([6, 3, 2]))
    assert cli("partition", "a.vtu", "-k", 2, "-o", "o.vtu")[0] == 0
    parts = arrays(load(tmp_path / "o.vtu").GetCellData())["part"][1]
    assert (parts.count(0), parts.count(1)) == (18, 18)


@pytest.mark.parametrize("name", ["a.vtk", "old.vtk"])
def test_polygonal_data(cli, tmp_path, name):
    plane = vtk.vtkPlaneSource()
    plane.SetResolution(4, 3)
    plane.Update()
    path = save(plane.GetOutput(), tmp_path / name, "SetFileTypeToBinary")
    assert nx.is_isomorphic(glpart.read_graph(path).to_networkx(), nx.grid_2d_graph(4, 3))
    assert cli("partition", name, "-k", 2, "-o", "o.vtk")[0] == 0
    assert sorted(arrays(load(tmp_path / "o.vtk").GetCellData())["part"][1]) == [0] * 6 + [1] * 6


def test_what_is_not_supported_is_named(tmp_path):
    grid = row_of_cubes([vtk.VTK_VOXEL])
    with pytest.raises(glpart.InputError, match=r"LZ4.*save it with ZLib"):
        glpart.read_graph(save(grid, tmp_path / "a.vtu", "SetCompressorTypeToLZ4"))
    grid.GetCellData().Initialize()
    grid.InsertNextCell(vtk.VTK_TRIANGLE_STRIP, 4, [0, 1, 2, 3])
    with pytest.raises(glpart.InputError, match=r"type 6.*Triangulate"):
        glpart.read_graph(save(grid, tmp_path / "a.vtu"))


@pytest.mark.parametrize("is_binary", [False, True])
@pytest.mark.parametrize("named", [(0, 2), (1,), (0, 1, 2)])
def test_components_may_have_blank_names(tmp_path, is_binary, named):
    grid = row_of_cubes([vtk.VTK_VOXEL] * 2)
    add_array(grid.GetCellData(), "flow", np.ones((grid.GetNumberOfCells(), 3)))
    add_array(grid.GetCellData(), "later", np.full(grid.GetNumberOfCells(), 4))
    for component in named:
        grid.GetCellData().GetArray("flow").SetComponentName(component, "w")
    writer = vtk.vtkUnstructuredGridWriter()
    writer.SetFileName(str(tmp_path / "a.vtk"))
    writer.SetInputData(grid)
    writer.SetFileType(1 + is_binary)
    writer.Write()
    assert glpart.partition(tmp_path / "a.vtk", 1, weights="later").loads == (8,)


@pytest.mark.parametrize("size", [4, 8])
@pytest.mark.parametrize("is_last", [False, True])
def test_a_long_has_the_size_that_the_files_writer_gave_it(write, size, is_last):
    def section(heading, values, kind):
        return heading.encode() + b"\n" + np.array(values, f">{kind}").tobytes() + b"\n"

    data = b"# vtk DataFile Version 4.2\nlines\nBINARY\nDATASET POLYDATA\n"
    data += section("POINTS 3 float", range(9), "f4") + section("LINES 2 6", [2, 0, 1, 2, 1, 2], "i4")
    arrays = [section("work 1 2 long", [3, 70_000], f"i{size}"), section("other 1 2 double", [1, 2], "f8")]
    path = write("a.vtk", data + b"CELL_DATA 2\nFIELD a 2\n" + b"".join(arrays[:: 1 - 2 * is_last]))
    assert glpart.partition(path, roots=[0, 1], weights="work", minimum=0).loads == (3, 70_000)


def test_small_integers_are_written_in_a_type_that_has_one_size_everywhere(cli, tmp_path):
    grid = row_of_cubes([vtk.VTK_HEXAHEDRON] * 2)
    add_array(grid.GetCellData(), "zone", np.int64([7, -8, 2**31 - 1]))
    save(grid, tmp_path / "a.vtu")
    cli("partition", "a.vtu", "-k", 2, "-o", "o.vtk")
    assert arrays(load(tmp_path / "o.vtk").GetCellData())["zone"] == ("int", [7, -8, 2**31 - 1])


def test_a_polyline_has_its_whole_length_and_is_met_anywhere_along_it(write):
    points, lines = "0 0 0  0 4 0  3 8 0  3 0 0  0 4 2", "4 0 1 2 3\n2 1 4"
    head = "# vtk DataFile Version 3.0\n\nASCII\nDATASET POLYDATA\n"
    path = write("a.vtk", f"{head}POINTS 5 float\n{points}\nLINES 2 8\n{lines}\n")
    assert glpart.partition(path, 1, weights="length").loads == (4 + 5 + 8 + 2,)


def test_vtk_finds_the_parts_in_a_file_with_two_sections_of_cell_data(cli, tmp_path):
    writer = vtk.vtkXMLUnstructuredGridWriter()
    writer.SetFileName("a.vtu")
    writer.SetInputData(row_of_cubes([vtk.VTK_VOXEL] * 2))
    writer.SetDataModeToAscii()
    writer.Write()
    text = (tmp_path / "a.vtu").read_text()
    section = text[text.index("<CellData") : text.index("</CellData>")] + "</CellData>"
    (tmp_path / "a.vtu").write_text(text.replace(section, 2 * section))
    assert cli("partition", "a.vtu", "--roots", "0,1", "-o", "b.vtu")[0] == 0
    reader = vtk.vtkXMLUnstructuredGridReader()
    reader.SetFileName("b.vtu")
    reader.Update()
    assert support.vtk_to_numpy(reader.GetOutput().GetCellData().GetArray("part")).tolist() == [-1, 0, 1]
