"""Files that Gmsh writes, and what Gmsh makes of those that glpart writes."""

import itertools

import meshio
import networkx as nx
import pytest

import glpart

NODES = "".join(f"{v + 1} {v % 5} {v // 5} 0\n" for v in range(10))
LISTED_TWICE = (
    '$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$PhysicalNames\n2\n2 1 "all"\n2 2 "oak"\n$EndPhysicalNames\n'
    f"$Nodes\n10\n{NODES}$EndNodes\n$Elements\n5\n"
    "7 3 2 1 1 1 2 7 6\n8 3 2 1 2 2 3 8 7\n9 3 2 2 2 2 3 8 7\n"
    "3 3 2 1 1 3 4 9 8\n4 3 2 1 1 4 5 10 9\n$EndElements\n"
    '$ElementData\n1\n"work"\n1\n0\n3\n0\n1\n4\n3 30\n4 40\n7 10\n8 20\n$EndElementData\n'
)
FORMATS = [(2.2, 0), (2.2, 1), (4.0, 0), (4.1, 0), (4.1, 1)]


@pytest.fixture
def gmsh():
    try:
        import gmsh
    except (ImportError, OSError) as error:
        pytest.skip(f"Gmsh cannot be loaded: {error}")
    gmsh.initialize(interruptible=False)
    gmsh.option.setNumber("General.Terminal", 0)
    yield gmsh
    gmsh.finalize()


def two_blocks(gmsh, rank, order=1):
    """One has two groups. The mesh is periodic, and a flat one has triangles and quadrilaterals."""
    add = gmsh.model.occ
    blocks = [
        (rank, add.addBox(x, 0, 0, 1, 1, 1) if rank == 3 else add.addRectangle(x, 0, 0, 1, 1)) for x in (0, 1)
    ]
    add.fragment(blocks[:1], blocks[1:])
    add.synchronize()
    gmsh.model.addPhysicalGroup(rank, [1, 2], name="all of it")
    gmsh.model.addPhysicalGroup(rank, [2], name="steel")
    ends = [
        gmsh.model.getEntitiesInBoundingBox(x - 0.1, -1, -1, x + 0.1, 2, 2, rank - 1)[0][1] for x in (2, 0)
    ]
    gmsh.model.mesh.setPeriodic(
        rank - 1, ends[:1], ends[1:], [1, 0, 0, 2, 0, 1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1]
    )
    if rank == 2:
        gmsh.model.mesh.setRecombine(2, 2)
    gmsh.option.setNumber("Mesh.MeshSizeMin", 0.45)
    gmsh.model.mesh.generate(rank)
    gmsh.model.mesh.setOrder(order)


def save(gmsh, path, version, binary, **options):
    for name, value in {"MshFileVersion": version, "Binary": binary, **options}.items():
        gmsh.option.setNumber(f"Mesh.{name}", value)
    gmsh.write(str(path))


def dual(gmsh, rank):
    """By Gmsh's own tags, with the centre of each element's corners."""
    graph, holders = nx.Graph(), {}
    for kind, tags, _ in zip(*gmsh.model.mesh.getElements(rank)):
        graph.add_nodes_from(tags.tolist())
        mesh = gmsh.model.mesh
        nodes = (
            mesh.getElementFaceNodes(kind, 3, primary=True)
            if rank == 3
            else mesh.getElementEdgeNodes(kind, primary=True)
        )
        for tag, faces in zip(tags.tolist(), nodes.reshape(len(tags), -1, rank).tolist()):
            for face in faces:
                holders.setdefault(frozenset(face), []).append(tag)
    graph.add_edges_from(pair for tags in holders.values() for pair in itertools.combinations(tags, 2))
    return graph


@pytest.mark.parametrize(("version", "binary"), FORMATS)
@pytest.mark.parametrize(("rank", "order", "save_all"), [(2, 1, 0), (2, 2, 1), (3, 1, 1), (3, 2, 0)])
def test_the_graph_is_gmshs_and_gmsh_reads_the_parts(
    gmsh, cli, tmp_path, version, binary, rank, order, save_all
):
    two_blocks(gmsh, rank, order)
    truth = dual(gmsh, rank)
    save(gmsh, tmp_path / "a.msh", version, binary, SaveAll=save_all, SaveParametric=version > 4 and save_all)
    graph = glpart.read_graph(tmp_path / "a.msh").to_networkx()
    assert nx.could_be_isomorphic(graph, truth)
    assert cli("partition", "a.msh", "-k", 3, "-o", "o.msh")[0] == 0
    assert (tmp_path / "o.msh").read_bytes().startswith((tmp_path / "a.msh").read_bytes())
    assert cli("verify", "a.msh", "o.msh")[0] == 0
    if version != 4.0:  # Gmsh takes its own heading "4" for 4.1.
        gmsh.clear()
        gmsh.open(str(tmp_path / "o.msh"))
        tags, parts = gmsh.view.getHomogeneousModelData(gmsh.view.getTags()[0], 0)[1:3]
        again, part = dual(gmsh, rank), dict(zip(tags.tolist(), parts))
        assert all(nx.is_connected(again.subgraph(v for v in again if part[v] == own)) for own in range(3))


@pytest.mark.parametrize(("version", "binary"), FORMATS)
@pytest.mark.parametrize("ending", ["vtu", "vtk"])
def test_groups_survive_a_change_of_format_and_losses_are_told(gmsh, cli, tmp_path, version, binary, ending):
    two_blocks(gmsh, 2)
    counts = [sum(map(len, gmsh.model.mesh.getElements(2, tag)[1])) for tag in (-1, 2)]
    save(gmsh, tmp_path / "a.msh", version, binary)
    code, _, said = cli("partition", "a.msh", "-k", 2, "-o", f"o.{ending}")
    assert (code, said.count("$Periodic")) == (0, (tmp_path / "a.msh").read_bytes().count(b"$Periodic"))
    again = glpart.read_graph(tmp_path / f"o.{ending}").to_networkx()
    assert [sum(dict(again.nodes(f"set:{name}")).values()) for name in ("all of it", "steel")] == counts
    assert cli("verify", "a.msh", f"o.{ending}")[0] == 0


@pytest.mark.parametrize("binary", [0, 1])
def test_a_mesh_that_gmsh_has_partitioned(gmsh, tmp_path, binary):
    two_blocks(gmsh, 3)
    truth = dual(gmsh, 3)
    gmsh.option.setNumber("Mesh.PartitionCreateGhostCells", 1)
    gmsh.model.mesh.partition(3)
    save(gmsh, tmp_path / "a.msh", 4.1, binary)
    assert nx.could_be_isomorphic(glpart.read_graph(tmp_path / "a.msh").to_networkx(), truth)


@pytest.mark.parametrize("ending", ["vtk", "inp", "su2", "bdf", "mesh"])
def test_gmshs_exports(gmsh, tmp_path, ending):
    two_blocks(gmsh, 2)
    gmsh.model.removePhysicalGroups()
    gmsh.write(str(tmp_path / f"a.{ending}"))
    assert nx.could_be_isomorphic(glpart.read_graph(tmp_path / f"a.{ending}").to_networkx(), dual(gmsh, 2))


def test_a_cell_in_two_groups_is_one_and_data_go_by_tag(cli, write, tmp_path):
    graph = glpart.read_graph(write("a.msh", LISTED_TWICE)).to_networkx()
    assert (list(graph.edges), [*dict(graph.nodes("work")).values()]) == (
        [(0, 1), (1, 2), (2, 3)],
        [10, 20, 30, 40],
    )
    assert cli("partition", "a.msh", "--roots", "0,3", "-o", "o.msh")[0] == 0
    assert (tmp_path / "o.msh").read_text().endswith("7 0\n8 0\n9 0\n3 1\n4 1\n$EndElementData\n")
    assert "part_old" in cli("partition", "o.msh", "--roots", "3,0", "-o", "p.msh")[2]
    again = glpart.read_graph(tmp_path / "p.msh").to_networkx()
    assert [(data["part_old"], data["part"]) for _, data in again.nodes(data=True)] == [(0, 1)] * 2 + [
        (1, 0)
    ] * 2
    cli("partition", "a.msh", "-k", 2, "-o", "o.vtu")
    assert meshio.read(tmp_path / "o.vtu").cell_data["set:oak"][0].tolist() == [0, 1, 0, 0]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("$Elements\n5", "$Elements\n6", "another number of elements"),
        ("$Nodes\n10", "$Nodes\n9", "more than it announces"),
        ("4 5 10 9", "4 5 11 9", "the node 11 is used"),
        ("7 3 2", "7 999 2", "type 999"),
        ("2.2 0", "3.0 0", "format 3.0"),
    ],
)
def test_a_file_that_contradicts_itself_is_refused(write, old, new, message):
    with pytest.raises(glpart.InputError, match=message):
        glpart.read_graph(write("a.msh", LISTED_TWICE.replace(old, new)))


@pytest.mark.parametrize("binary", [0, 1])
def test_nodes_with_their_parameters_are_the_same_nodes(gmsh, tmp_path, binary):
    two_blocks(gmsh, 3)
    for name, is_parametric in ("plain.msh", 0), ("parametric.msh", 1):
        save(gmsh, tmp_path / name, 2.2, binary, SaveParametric=is_parametric)
    assert b"$ParametricNodes" in (tmp_path / "parametric.msh").read_bytes()
    plain, parametric = (glpart.read_graph(tmp_path / name) for name in ("plain.msh", "parametric.msh"))
    assert nx.utils.graphs_equal(plain.to_networkx(), parametric.to_networkx())
    assert glpart.partition(parametric, 1, weights="volume").loads[0] == pytest.approx(2)
