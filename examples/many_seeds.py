"""Turn more work into a smaller cut: with `effort` on this machine, and with many seeds on a Dask cluster.

One call with an `effort` uses all the cores of its machine. To use several machines, give each a seed
of its own: graphs, results and errors can be pickled, so any executor will do.
"""

import numpy as np
from dask.distributed import Client, LocalCluster

import glpart

PARTS, EFFORT, SEEDS = 11, 5, range(3)


def main():
    rows, columns = np.ogrid[-40:40, -40:40]
    disc = glpart.Graph.from_mask(rows**2 + columns**2 < 40**2)
    quick = glpart.partition(disc, PARTS)
    better = glpart.partition(disc, PARTS, effort=EFFORT)
    with (
        LocalCluster(n_workers=2, host="127.0.0.1", dashboard_address=None) as cluster,
        Client(cluster) as client,
    ):
        futures = [client.submit(glpart.partition, disc, PARTS, effort=EFFORT, seed=seed) for seed in SEEDS]
        results = client.gather(futures)
    # The same request gives the same result wherever it runs, and more effort is never worse.
    assert results[0] == better
    assert better.cut <= quick.cut
    best = min(result.cut for result in results)
    print(f"the default cuts {quick.cut} edges, effort={EFFORT} cuts {better.cut}, and its best seed {best}")


if __name__ == "__main__":
    main()
