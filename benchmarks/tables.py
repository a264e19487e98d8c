"""Printing Markdown tables, and judging labels with SciPy and not by glpart."""

import numpy as np
from measure import measure
from scipy import sparse
from scipy.sparse import csgraph

QUALITY = "graph", "solver", "seconds", "peak MB", "cut", "size error", "connected"


def row(*cells):
    texts = (
        f"{cell:.3g}" if isinstance(cell, float) else f"{cell:,}" if isinstance(cell, int) else cell
        for cell in cells
    )
    print("|", " | ".join(texts), "|", flush=True)


def heading(*names):
    row(*names)
    row(*["---"] * len(names))


def cut(matrix, labels):
    tails, heads = matrix.nonzero()
    return int(np.count_nonzero(labels[tails] != labels[heads])) // 2


def connected(matrix, labels):
    tails, heads = matrix.nonzero()
    inner = labels[tails] == labels[heads]
    inside = sparse.coo_array((np.ones(inner.sum()), (tails[inner], heads[inner])), shape=matrix.shape)
    pieces = csgraph.connected_components(inside, directed=False)[0]
    return "yes" if pieces == len(np.unique(labels)) else f"{pieces} pieces"


def size_error(labels, request):
    """That of the worst part, in the worst of the weights."""
    k = request.get("k") or len(request["sizes"])
    worst = 0
    for weights in request.get("weights"), *(balance.weights for balance in request.get("balances", [])):
        loads = np.bincount(labels, weights, k)
        targets = np.array(request.get("sizes", [loads.sum() / k] * k))
        off = np.abs(loads - targets)
        worst = max(worst, 0 if off.max() < 1 else (off / targets).max())
    percent = float(f"{100 * worst:.2g}")
    return f"{percent:g}%" if worst else "exact"


def compare(title, matrix, request, contenders, patience=60, repeats=3):
    """A row of `QUALITY` for each contender."""
    for name, contender in contenders.items():
        run = measure(contender(matrix, request), patience, repeats)
        if run.failure:
            row(title, name, float(run.seconds), "", "", "", run.failure)
        else:
            quality = cut(matrix, run.value), size_error(run.value, request), connected(matrix, run.value)
            row(title, name, run.seconds, round(run.peak / 1e6), *quality)
