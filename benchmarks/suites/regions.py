"""Regions that are alike inside, beside the tools of regionalisation."""

import tempfile
import warnings
from functools import partial
from pathlib import Path

import geopandas
import libpysal
import numpy as np
import pygeoda
import workloads
from measure import measure
from scipy import sparse
from sklearn.cluster import AgglomerativeClustering
from tables import connected, cut, heading, row

import glpart

# Maps that come with libpysal: the file, the features, and the column that a floor is set on.
MAPS = {
    "Columbus": ("columbus.shp", ["HOVAL", "INC", "CRIME"], "AREA"),
    "North Carolina": ("sids2.shp", ["SIDR74", "SIDR79", "NWR74", "NWR79"], "BIR79"),
    "Georgia": ("G_utm.shp", ["PctRural", "PctBach", "PctEld", "PctFB", "PctPov", "PctBlack"], "TotPop90"),
}
PATIENCE, LONG_EFFORT = 60, 10


def _maps(rng):
    for name, (file, features, weights) in MAPS.items():
        frame = geopandas.read_file(libpysal.examples.get_path(file))
        matrix = workloads.compact(libpysal.weights.Rook.from_dataframe(frame, use_index=False).sparse)
        yield name, matrix, frame[features].to_numpy(float), frame[weights].to_numpy(float), 6
    for n, k in (1000, 20), (10_000, 50):
        matrix = workloads.mesh(n, rng)
        yield "mesh", matrix, workloads.features(matrix, 5, rng), np.array(workloads.people(n, rng), float), k


def _geoda_weights(matrix):
    names = [str(v) for v in range(matrix.shape[0])]
    lines = [f"0 {len(names)} map id"]
    for name, others in zip(names, np.split(matrix.indices, matrix.indptr[1:-1])):
        lines += [f"{name} {len(others)}", " ".join(map(str, others))]
    # pygeoda leaves the file open.
    with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings(action="ignore"):
        (path := Path(folder) / "map.gal").write_text("\n".join(lines) + "\n")
        return pygeoda.read_gal(str(path), names)


def _peers(matrix, features, weights, k, floor):
    """Each one's calls, which return labels. GeoDa scales the features as glpart does."""
    near, data = _geoda_weights(matrix), features.T.tolist()
    bound = {"bound_variable": weights.tolist(), "min_bound": floor} if floor else {}
    calls = {"max-p": partial(pygeoda.maxp_sa, near, data, **bound)}
    if k != "most":
        calls = {
            "SKATER": partial(pygeoda.skater, k, near, data, **bound),
            "REDCAP": partial(pygeoda.redcap, k, near, data, "fullorder-wardlinkage", **bound),
            "AZP": partial(pygeoda.azp_sa, k, near, data, **bound),
        }
    calls = {name: lambda call=call: np.array(call()["Clusters"]) for name, call in calls.items()}
    return calls if floor else calls | {"Ward": partial(_ward, matrix, features, k)}


def _ward(matrix, features, k):
    ward = AgglomerativeClustering(k, connectivity=sparse.csr_matrix(matrix))
    return ward.fit_predict(features / features.std(axis=0))


def _ours(matrix, features, k, objective="alike", **request):
    return glpart.partition(matrix, k, objective=objective, features=features, **request).labels


def _explained(features, labels):
    scaled, labels = (
        (features - features.mean(axis=0)) / features.std(axis=0),
        np.unique(labels, return_inverse=True)[1],
    )
    between = sum((np.bincount(labels, own) ** 2 / np.bincount(labels)).sum() for own in scaled.T)
    return f"{between / scaled.size:.1%}"


def _cell(call, matrix, features, weights, k, floor):
    """The share of the variance that is explained, the seconds, and whatever is not as it was asked for."""
    run = measure(call, PATIENCE)
    if run.failure or not len(run.value):
        return run.failure or "none"
    labels = np.unique(run.value, return_inverse=True)[1]
    faults = [f"k = {labels.max() + 1}"] * int(labels.max() + 1 != k)
    faults += ["too light"] * int(np.bincount(labels, weights).min() < floor * (1 - 1e-9))
    faults += ["not connected"] * (connected(matrix, labels) != "yes")
    return ", ".join([f"{_explained(features, labels)} in {run.seconds:.2g} s", *faults])


def alike(options, rng):
    efforts, peers = (1, LONG_EFFORT), ("SKATER", "REDCAP", "AZP", "Ward", "max-p")
    heading("map", "k", "floor", *(f"glpart, effort {own}" for own in efforts), *peers)
    for name, matrix, features, weights, parts in _maps(rng):
        for k, share in (parts, 0), (parts, 0.5), ("most", 0.5):
            floor = share * weights.sum() / parts
            request = {"weights": weights, "minimum": floor}
            calls = [partial(_ours, matrix, features, k, **request, effort=own) for own in efforts]
            calls += map(_peers(matrix, features, weights, k, floor).get, peers)
            cells = (_cell(call, matrix, features, weights, k, floor) if call else "" for call in calls)
            row(f"{name}, n = {len(weights):,}", k, "yes" * bool(floor), *cells)


def alike_at_scale(options, rng):
    heading("grid, k = 100", "solver", "seconds", "peak MB", "explained", "cut")
    for side in 100, 316, 1000:
        features = workloads.features(matrix := workloads.grid(side), 5, rng)
        ours = partial(_ours, matrix, features, 100, minimum=0)
        calls = {"glpart": ours, "glpart, alike:5,cut:1": partial(ours, objective={"alike": 5, "cut": 1})}
        for name, call in (calls | {"Ward": partial(_ward, matrix, features, 100)}).items():
            run = measure(call, 3 * PATIENCE)
            found = (
                (run.failure, "")
                if run.failure
                else (_explained(features, run.value), cut(matrix, run.value))
            )
            row(f"n = {side**2:,}", name, float(run.seconds), round(run.peak / 1e6), *found)
