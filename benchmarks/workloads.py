"""Generated graphs and requests, all as SciPy matrices."""

import networkx as nx
import numpy as np
from scipy import sparse, spatial
from scipy.sparse import csgraph

import glpart
from glpart import generators

FAMILIES = {
    "ring": generators.ring,
    "chorded ring": generators.chorded_ring,
    "Harary": generators.harary,
    "random regular": generators.random_regular,
    "torus": lambda n, k: generators.torus(round(n**0.5), k),
}


def compact(matrix):
    matrix = sparse.csr_array(matrix).sorted_indices()
    matrix.eliminate_zeros()
    indices = matrix.indices.astype(np.int32), matrix.indptr.astype(np.int32)
    return sparse.csr_array((np.ones(matrix.nnz, np.int8), *indices), shape=matrix.shape)


def grid(side):
    path = sparse.diags_array([1, 1], offsets=[-1, 1], shape=(side, side), dtype=np.int8)
    return compact(sparse.kronsum(path, path, "csr"))


def mesh(n, rng):
    """A Delaunay triangulation of random points, numbered strip by strip."""
    points = rng.random((n, 2))
    points = points[np.argsort(np.floor(points[:, 0] * n**0.5) + points[:, 1])]
    offsets, heads = spatial.Delaunay(points).vertex_neighbor_vertices
    return compact(sparse.csr_array((np.ones(len(heads)), heads, offsets), shape=(n, n)))


def largest_component(matrix):
    component = csgraph.connected_components(matrix, directed=False)[1]
    keep = np.flatnonzero(component == np.bincount(component).argmax())
    return compact(matrix[keep][:, keep])


def rubble(side, rng):
    """A grid with three tenths of its cells blocked: full of corridors and cut vertices."""
    keep = np.flatnonzero(rng.random(side * side) > 0.3)
    return largest_component(grid(side)[keep][:, keep])


def planted(matrix, k, rng):
    """A request that has a solution: the sizes of k random regions, and a root anywhere in each."""
    lengths = matrix.astype(float)
    lengths.data = rng.uniform(0.1, 1, lengths.nnz)
    centres = rng.choice(matrix.shape[0], k, replace=False)
    nearest = csgraph.dijkstra(lengths, indices=centres, min_only=True, return_predecessors=True)[2]
    regions = [np.flatnonzero(nearest == centre) for centre in centres]
    return {"roots": [int(rng.choice(region)) for region in regions], "sizes": list(map(len, regions))}


def under_the_theorem(family, n, k, rng):
    """A k-connected graph with its vertices shuffled, and any roots and sizes."""
    matrix = FAMILIES[family](n, k)
    n = matrix.shape[0]
    order = rng.permutation(n)
    marks = np.r_[0, np.sort(rng.choice(n - 1, k - 1, replace=False)) + 1, n]
    request = {"roots": rng.choice(n, k, replace=False).tolist(), "sizes": np.diff(marks).tolist()}
    return compact(matrix[order][:, order]), request


def maps_and_meshes(own_file, rng, large):
    if own_file:
        own = nx.to_scipy_sparse_array(glpart.read_graph(own_file).to_networkx().to_undirected(), weight=None)
        return {own_file.name: largest_component(own)}
    graphs = {"rubble": rubble(250, rng), "mesh": mesh(20_000, rng)}
    return graphs | ({"grid": grid(1000), "large mesh": mesh(10**6, rng)} if large else {})


def people(n, rng):
    """Log-normal populations."""
    return rng.lognormal(7, 0.5, n).astype(int).tolist()


def features(matrix, count, rng):
    """Each has a value in each of 300 random patches, and noise of half their spread on top."""
    n, columns = matrix.shape[0], []
    for _ in range(count):
        centres = rng.choice(n, min(300, n // 20), replace=False)
        nearest = csgraph.dijkstra(matrix, indices=centres, min_only=True, return_predecessors=True)[2]
        columns.append(rng.normal(size=n)[nearest] + rng.normal(0, 0.5, n))
    return np.column_stack(columns)
