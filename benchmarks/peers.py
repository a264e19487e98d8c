"""Each contender turns a matrix and a request into a call that returns labels.

Converting the graph to a peer's own form is not timed, except for Mt-KaHyPar, whose threads must
start in the measured process.
"""

import time
import warnings
from functools import partial

import geopandas
import gerrychain
import kahip
import libpysal
import mtkahypar
import networkx as nx
import numpy as np
import pymetis
from gerrychain.optimization import Gingleator, SingleMetricOptimizer
from scipy import sparse
from spopt.region import MaxPHeuristic

import glpart

_ENDLESS = 10**6
GERRYCHAIN_RUNS = {
    "short bursts": lambda optimiser: optimiser.short_bursts(5, _ENDLESS),
    "annealing": lambda optimiser: optimiser.simulated_annealing(
        _ENDLESS, optimiser.linear_jumpcycle_beta_function(20, 200, 200)
    ),
    "tilted run": lambda optimiser: optimiser.tilted_run(_ENDLESS, p=0.01),
}


def ours(method, **more):
    return lambda matrix, request: lambda: glpart.partition(matrix, method=method, **request, **more).labels


def metis(matrix, request):
    adjacency = pymetis.CSRAdjacency(matrix.indptr.astype(np.int64), matrix.indices.astype(np.int64))
    options = pymetis.Options(contig=1)
    weights = None
    if "balances" in request:
        weights = np.transpose([request["weights"], *(one.weights for one in request["balances"])]).ravel()
    return lambda: np.array(
        pymetis.part_graph(
            request["k"], adjacency, vweights=weights, recursive=False, options=options
        ).vertex_part
    )


def kaffpa(matrix, request, preset):
    graph = [1] * matrix.shape[0], matrix.indptr.tolist(), [1] * matrix.nnz, matrix.indices.tolist()
    return lambda: np.array(
        kahip.kaffpa(*graph, request["k"], 0.03, True, 0, getattr(kahip, preset.upper()))[1]
    )


def max_p(matrix, request):
    """With a constant attribute and one round of annealing, since only the number of regions counts here."""
    frame = geopandas.GeoDataFrame({"people": request["weights"], "same": 0.0})
    neighbours = libpysal.weights.W.from_sparse(sparse.csr_matrix(matrix))

    def call():
        warnings.simplefilter("ignore")
        np.random.seed(0)
        model = MaxPHeuristic(frame, neighbours, ["same"], "people", request["minimum"], max_iterations_sa=1)
        model.solve()
        return np.array(model.labels_)

    return call


def kahypar(matrix, request):
    n, sizes = matrix.shape[0], request["sizes"]
    edges = np.transpose(sparse.triu(matrix).nonzero()).tolist()
    fixed = np.full(n, -1)
    fixed[request["roots"]] = range(len(sizes))

    def call():
        library = mtkahypar.initialize(2, False)
        context = library.context_from_preset(mtkahypar.PresetType.DEFAULT)
        context.set_partitioning_parameters(len(sizes), 0, mtkahypar.Objective.CUT)
        context.set_individual_target_block_weights(sizes)
        context.logging = False
        graph = library.create_graph(context, n, len(edges), edges)
        graph.add_fixed_vertices(fixed.tolist(), len(sizes))
        return np.array(graph.partition(context).get_partition())

    return call


def _gerrychain_graph(matrix, request):
    plain = nx.from_scipy_sparse_array(matrix)
    nx.set_node_attributes(plain, dict(enumerate(request["weights"])), "people")
    nx.set_node_attributes(plain, dict(enumerate(request.get("fewest_splits", ()))), "county")
    return gerrychain.Graph.from_networkx(plain)


def _seed_plan(graph, request):
    warnings.simplefilter("ignore")
    updaters = {"population": gerrychain.updaters.Tally("people", alias="population")}
    return gerrychain.Partition.from_random_assignment(
        graph, request["k"], request["tolerance"], "people", updaters=updaters, rng=0
    )


def _labels(plan):
    labels = np.empty(len(plan.assignment.mapping), int)
    for node, part in plan.assignment.mapping.items():
        labels[plan.graph.original_nx_node_id_for_internal_node_id(node)] = part
    return labels


def gerrychain_seed(matrix, request):
    graph = _gerrychain_graph(matrix, request)
    return lambda: _labels(_seed_plan(graph, request))


def _optimised(graph, request, score, run, seconds, **more):
    target = sum(request["weights"]) / request["k"]
    step = partial(
        gerrychain.proposals.recom, pop_col="people", pop_target=target, epsilon=request["tolerance"], **more
    )
    end, start = time.perf_counter() + seconds, _seed_plan(graph, request)
    optimiser = SingleMetricOptimizer(step, [], start, score, maximize=False, rng=0)
    for _ in GERRYCHAIN_RUNS[run](optimiser):
        if time.perf_counter() > end:
            break
    return _labels(optimiser.best_part)


def gerrychain_optimiser(matrix, request, name, seconds):
    graph = _gerrychain_graph(matrix, request)
    return lambda: _optimised(graph, request, lambda plan: len(plan["cut_edges"]), name, seconds)


def region_aware_recom(matrix, request, seconds):
    """Short bursts that keep the plan with the fewest splits. Trees take a county's own edges first."""
    graph, groups = _gerrychain_graph(matrix, request), request["fewest_splits"].tolist()

    def pairs(plan):
        return len(set(zip(groups, _labels(plan).tolist())))

    return lambda: _optimised(
        graph, request, pairs, "short bursts", seconds, region_surcharge={"county": 1.0}
    )


def gingleator(plain, request, seconds):
    """Region-aware short bursts for the majorities first, then the splits, and then the shapes."""
    graph, k, wanted = gerrychain.Graph.from_networkx(plain), request["k"], request["ratios"][0].parts
    counties = [county for _, county in plain.nodes(data="COUNTY")]
    allowed = len(set(counties)) + request["max_splits"]
    target = sum(people for _, people in plain.nodes(data="TOTPOP")) / k

    def score(plan, **settings):
        majorities = min(Gingleator.reward_partial_dist(plan, **settings), wanted)
        too_many = max(len(set(zip(counties, _labels(plan).tolist()))) - allowed, 0)
        inverses = [1 / own for own in gerrychain.metrics.polsby_popper(plan).values()]
        return majorities - too_many / 100 - np.mean(inverses) / 1000

    def call():
        warnings.simplefilter("ignore")
        end = time.perf_counter() + seconds
        updaters = {name: gerrychain.updaters.Tally(name) for name in ("TOTPOP", "GROUP", "VAP")}
        start = gerrychain.GeographicPartition.from_random_assignment(
            graph, k, request["tolerance"], "TOTPOP", updaters=updaters, rng=0
        )
        step = partial(
            gerrychain.proposals.recom,
            pop_col="TOTPOP",
            pop_target=target,
            epsilon=request["tolerance"],
            region_surcharge={"COUNTY": 1.0},
        )
        optimiser = Gingleator(
            step, [], start, score_fn=score, minority_pop_col="GROUP", total_pop_col="VAP", rng=0
        )
        for _ in GERRYCHAIN_RUNS["short bursts"](optimiser):
            if time.perf_counter() > end:
                break
        return _labels(optimiser.best_part)

    return call
