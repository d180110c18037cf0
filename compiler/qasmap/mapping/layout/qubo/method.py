"""`--layout qubo`: the best of many short anneals.

Energy says little of what a layout costs once it is routed, as the paper found. So the samples that
it ranks first are tried under the plainest router.
"""

import numpy as np

from qasmap.base.cancellation import Cancellation
from qasmap.base.options import Effort, MapOptions
from qasmap.circuit import Circuit
from qasmap.mapping.blocks import find_blocks
from qasmap.mapping.layout.qubo.allocation import Allocation, allocation_of
from qasmap.mapping.layout.qubo.annealer import anneal
from qasmap.mapping.routing.shortest_path import route_by_shortest_paths
from qasmap.mapping.wires import trace_wires
from qasmap.target import Target
from qasmap.target.coupling_graph import UNREACHABLE

_WORK = {Effort.FAST: 2_000_000, Effort.NORMAL: 20_000_000, Effort.BEST: 400_000_000}
_WORK_PER_BLOCK = 10
_MOST_READS = 1000
_SWEEPS_PER_QUBIT = 20


def qubo_layout(
    circuit: Circuit, target: Target, options: MapOptions, cancellation: Cancellation
) -> tuple[int, ...]:
    allocation = allocation_of(circuit, target)
    sweep_work = 1 + 8 * len(allocation.qubits) + 4 * len(allocation.pairs)
    affordable = 1 + _WORK[options.effort] // sweep_work
    sweeps = min(affordable, usual_sweeps(allocation))
    reads = min(_MOST_READS, affordable // sweeps)
    samples = anneal(allocation, reads, sweeps, options.seed, cancellation)
    layouts = [allocation.layout(sample) for sample in allocation.rank_samples(samples)]

    blocks = find_blocks(trace_wires(circuit, relabel=False), target.graph, keep_order=True)
    problem = blocks.problem

    def swaps(layout: tuple[int, ...]) -> float:
        cancellation.check()
        to_physical = np.array(layout, np.int32)[blocks.active]
        if (problem.gate_distances(to_physical) == UNREACHABLE).any():
            return np.inf
        return len(route_by_shortest_paths(problem, to_physical).moves)

    trials = 1 + _WORK[options.effort] // (_WORK_PER_BLOCK * (1 + len(problem.kinds)))
    return min(layouts[:trials], key=swaps)


def usual_sweeps(allocation: Allocation) -> int:
    return _SWEEPS_PER_QUBIT * max(1, len(allocation.qubits))
