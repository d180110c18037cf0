"""A circuit on the chip: its clusters are routed whole, and synthesized where they land."""

import math

import numpy as np

from qasmap.base.cancellation import Cancellation
from qasmap.base.options import Effort, MapOptions, Objective
from qasmap.circuit import Circuit, flow
from qasmap.mapping.mapping import PlacedCircuit
from qasmap.mapping.routing.networks.sweeps import neighbor_lists
from qasmap.passes.resynthesis.clusters.events import Timeline
from qasmap.passes.resynthesis.clusters.repetition import is_repeated, mirror_route, wide_clusters
from qasmap.passes.resynthesis.clusters.routing import hypergraph_of, route_clusters
from qasmap.passes.resynthesis.clusters.stages import find_stages
from qasmap.passes.resynthesis.clusters.synthesis import Synthesizer
from qasmap.passes.resynthesis.clusters.writing import Writer
from qasmap.passes.resynthesis.layouts import complete_layout
from qasmap.target import Target

# An operand is one qubit of one cluster.
_WORK_PER_OPERAND = 120_000
_LEAST_WORK_PER_OPERAND = 15_000
_MOST_WORK = 70_000_000
_QUBITS_FOR_FULL_WORK = 32
_SCALE_AT_BEST = 8
_FEWEST_DENSE_QUBITS, _DENSE_SHARE = 16, 0.9


def place_clusters(
    circuit: Circuit, target: Target, options: MapOptions, cancellation: Cancellation
) -> PlacedCircuit | None:
    """None unless the circuit is narrow rotations, and few enough for the budget."""
    if any(flow.pinned(circuit)) or circuit.where(lambda each: each.gate is flow.END).any():
        return None
    stages = find_stages(circuit, cancellation) or []
    layers = [each.clusters for each in stages if wide_clusters(each.clusters)]
    routed = layers[:1] if is_repeated(layers) else layers
    joined = [each.qubits for layer in routed for each in wide_clusters(layer)]
    active, operands = sorted(set().union(*joined)), sum(map(len, joined))
    scale = _SCALE_AT_BEST if options.effort is Effort.BEST else 1
    if not 0 < operands * _LEAST_WORK_PER_OPERAND <= scale * _MOST_WORK:
        return None
    if _is_all_pairs(joined, len(active)):
        return None
    work = operands * _WORK_PER_OPERAND * min(1, len(active) / _QUBITS_FOR_FULL_WORK)
    given = None if options.layout is None else np.array(options.layout, np.int32)[active]
    seeks_depth = options.objective is Objective.DEPTH
    route = route_clusters(
        hypergraph_of(routed, active),
        target.graph,
        given,
        scale * min(int(work), _MOST_WORK),
        seeks_depth,
        options.seed,
        cancellation,
    )
    if route is None:
        return None
    if len(routed) < len(layers):
        route = mirror_route(route, layers, active)

    places = dict(zip(active, route.layout.tolist(), strict=True))
    layout = options.layout or complete_layout(places, circuit, target)
    chip = tuple(map(tuple, neighbor_lists(target.graph)))
    timeline = Timeline(route, places, chip, target.graph.distances)
    synthesizer = Synthesizer(chip, scale, seeks_depth, cancellation)
    writer = Writer(circuit, layout, target.swap_cost)
    for stage in stages:
        events = timeline.events_of(stage)
        if events is None or not synthesizer.fill(events):
            return None
        writer.write_events(events)
        if options.restore_layout and stage is stages[-1]:
            writer.restore_layout(target.graph, cancellation)
        writer.write_followers(stage)
    return writer.placed_circuit()


def _is_all_pairs(joined: list[tuple[int, ...]], qubits: int) -> bool:
    """Whether it is a job for a swap network or a parity network, which annealing cannot match."""
    pairs = {each for each in joined if len(each) == 2}
    return qubits >= _FEWEST_DENSE_QUBITS and len(pairs) >= _DENSE_SHARE * math.comb(qubits, 2)
