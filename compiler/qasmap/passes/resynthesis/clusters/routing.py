"""Moving the qubits so that each cluster's are connected when its turn comes."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import replace
from itertools import chain, combinations

import numpy as np

from qasmap.base.arrays import Ints
from qasmap.base.cancellation import Cancellation
from qasmap.mapping.components import pack_groups
from qasmap.mapping.problem import BlockKind, RoutingProblem
from qasmap.mapping.routing.annealing.hypergraph import Hypergraph
from qasmap.mapping.routing.annealing.method import MOST_CELLS, Cooling, closest_layout, cool
from qasmap.mapping.routing.annealing.sliced_route import SlicedRoute, no_swaps
from qasmap.mapping.routing.annealing.worldlines import Ends, Worldlines
from qasmap.mapping.routing.sipf.method import route_by_embedding
from qasmap.passes.resynthesis.clusters.gathering import Cluster
from qasmap.synthesis.cx_networks import Pair
from qasmap.target.coupling_graph import UNREACHABLE, CouplingGraph

_FOR_GATES = Cooling((0.32, 0.16), (0.4, 1.7), crowding=0.12)
_FOR_DEPTH = _FOR_GATES._replace(crowding=0.5)
_SLICES_PER_LAYER = 2.4
_LAYOUT_SHARE = 0.15


def hypergraph_of(stages: Sequence[list[Cluster]], active: Sequence[int]) -> Hypergraph:
    """A block for each cluster on several qubits, in order, and a link after each stage.

    Its qubits are places in `active`.
    """
    numbers = {qubit: number for number, qubit in enumerate(active)}
    qubits, before, credits, link = list[list[int]](), list[list[int]](), list[float](), list[int]()
    for clusters in stages:
        # A one-qubit rotation has no block, so those that it waits for stand in for it.
        first, stand_ins = len(qubits), list[list[int]]()
        for cluster in clusters:
            waits = sorted({block for each in cluster.predecessors for block in stand_ins[each]})
            stand_ins.append([len(qubits)] if len(cluster.qubits) > 1 else waits)
            if len(cluster.qubits) > 1:
                qubits.append([numbers[each] for each in cluster.qubits])
                before.append(waits or link)
                credits.append(_credit(cluster))
        link = [len(qubits)]
        before.append(list(range(first, len(qubits))))
        qubits.append([0])
        credits.append(0)
    return Hypergraph.of(len(active), qubits, before, credits)


def _credit(cluster: Cluster) -> float:
    """About the share of a swap that is saved if the cluster absorbs it."""
    if len(cluster.qubits) > 2:
        return 0.35
    strings = {each.string[:2] for each in cluster.rotations}
    entangling = sum((xs | zs).bit_count() > 1 for xs, zs in strings)
    return 0.66 if entangling < 3 else 0.9


def route_clusters(
    blocks: Hypergraph,
    graph: CouplingGraph,
    layout: Ints | None,
    budget: int,
    seeks_depth: bool,
    seed: int,
    cancellation: Cancellation,
) -> SlicedRoute | None:
    """None if the clusters do not fit the chip's parts, or if the route would be too large."""
    clusters = [each.tolist() for each in np.split(blocks.operands, blocks.starts[1:-1])]
    times, ends = (_first_fit(blocks, clusters) * _SLICES_PER_LAYER).astype(np.int32), Ends.FREE
    if layout is None:
        pairs = list(chain.from_iterable(combinations(each, 2) for each in clusters))
        layout = _first_layout(pairs, graph, int(budget * _LAYOUT_SHARE), seed, cancellation)
    else:
        # The qubits need time to come together.
        distances = graph.distances[np.ix_(layout, layout)]
        if any(distances[each[0], each].max() == UNREACHABLE for each in clusters):
            return None
        times, ends = times + distances[distances < UNREACHABLE].max() // 2, Ends.FIXED_START
    slices = int(times.max()) + 2
    if layout is None or slices * graph.size > MOST_CELLS:
        return None
    sliced = SlicedRoute(layout, no_swaps(slices, graph.size), times)
    worldlines = Worldlines(blocks, graph, sliced, ends, seed, cancellation)
    cool(worldlines, _FOR_DEPTH if seeks_depth else _FOR_GATES, budget, cancellation)
    return worldlines.sliced_route()


def _first_fit(blocks: Hypergraph, clusters: list[list[int]]) -> Ints:
    """The earliest layer for each block in turn, in which its qubits have no other."""
    layers = np.zeros(len(clusters), np.int32)
    taken = defaultdict[int, set[int]](set)
    for block, qubits in enumerate(clusters):
        low, high = blocks.ranges[blocks.starts[block], :2]
        layer = int(layers[blocks.relatives[low:high]].max(initial=-1)) + 1
        while not taken[layer].isdisjoint(qubits):
            layer += 1
        taken[layer].update(qubits)
        layers[block] = layer
    return layers


def _first_layout(
    pairs: list[Pair], graph: CouplingGraph, budget: int, seed: int, cancellation: Cancellation
) -> Ints | None:
    """Annealing folds a long chain, so a layout along a path competes with it."""
    problem = _problem_of(pairs, graph)
    if not graph.is_connected:
        if (homes := pack_groups(problem)) is None:
            return None
        problem = replace(problem, homes=homes)
    layouts = [closest_layout(problem, budget, seed, cancellation)]
    along_paths = replace(_problem_of(_paths(pairs), graph), qubits=problem.qubits)
    if len(np.unique(along_paths.pairs)) == problem.qubits:
        route = route_by_embedding(along_paths, budget, seed, cancellation)
        layouts += [route.layout] if route else []
    return min(layouts, key=lambda each: int(problem.gate_distances(each).sum(dtype=np.int64)))


def _paths(pairs: list[Pair]) -> list[Pair]:
    """The most frequent pairs that form paths, or one ring through all the qubits."""
    far_ends = {qubit: qubit for pair in pairs for qubit in pair}
    size, uses, kept = len(far_ends), Counter(pairs), list[Pair]()
    for a, b in sorted(uses, key=lambda pair: (-uses[pair], pair[1] - pair[0])):
        if a in far_ends and b in far_ends and (far_ends[a] != b or len(kept) == size - 1):
            kept.append((a, b))
            first, last = far_ends.pop(a), far_ends.pop(b)
            far_ends[first], far_ends[last] = last, first
    return kept


def _problem_of(pairs: list[Pair], graph: CouplingGraph) -> RoutingProblem:
    table = np.array(pairs, np.int32)
    kinds = np.full(len(pairs), BlockKind.GATES, np.int32)
    qubits = int(table.max()) + 1
    return RoutingProblem(graph, qubits, table, kinds, np.zeros_like(table), np.ones_like(kinds))
