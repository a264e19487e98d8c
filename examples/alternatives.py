"""Several plans that differ, made on a Dask cluster and set side by side.

For a cluster that runs elsewhere, write `Client("tcp://HOST:8786")`. On one machine, a
`concurrent.futures.ProcessPoolExecutor` does as well.
"""

import numpy as np
from dask.distributed import Client, LocalCluster

import glpart


def main():
    rows, columns = np.ogrid[-40:40, -40:40]
    disc = glpart.Graph.from_mask(rows**2 + columns**2 < 40**2)
    request = {"k": 11, "count": 6, "differ": "20%"}
    with (
        LocalCluster(n_workers=2, host="127.0.0.1", dashboard_address=None) as cluster,
        Client(cluster) as client,
    ):
        plans = glpart.alternatives(disc, **request, executor=client)
    # The same request gives the same plans wherever it runs.
    assert plans == glpart.alternatives(disc, **request)
    comparison = glpart.compare(disc, plans)
    assert all(row["valid"] for row in comparison.scores)
    assert comparison.differences["plan1"]["plan2"] >= 0.2
    print(comparison)


if __name__ == "__main__":
    main()
