"""Ordering the commuting gates of a routed circuit into few layers."""

from dataclasses import replace

import numpy as np

from qasmap.base.arrays import Ints
from qasmap.circuit import Circuit, flow
from qasmap.circuit.circuit import Register
from qasmap.mapping.blocks import find_blocks
from qasmap.mapping.linearization import linearize
from qasmap.mapping.problem import NO_MOVES, Route
from qasmap.mapping.routing.parallelize import shallower_route
from qasmap.mapping.wires import trace_wires
from qasmap.target.coupling_graph import CouplingGraph
from qasmap.target.infidelity import MAX_ENTANGLERS

_FEWEST_GATES = 3


def layer_gates(circuit: Circuit, graph: CouplingGraph) -> Circuit:
    """The same operations in a shallower order, or else `circuit` itself.

    Its two-qubit gates must be CX on couplers. Each run of them on one pair stays whole.
    """
    order = np.arange(len(circuit), dtype=np.int32)
    gates_before = np.concatenate([[0], np.cumsum(circuit.widths == 2)])
    is_pinned = flow.is_pinned(circuit)
    for block in flow.basic_blocks(circuit):
        gates = gates_before[block.stop] - gates_before[block.start]
        if gates >= _FEWEST_GATES and not is_pinned[block.start]:
            rows = order[block.start : block.stop]
            part = circuit if len(rows) == len(circuit) else circuit.take(rows)
            if (shallower := _shallower_order(part, graph)) is not None:
                rows[:] = rows[shallower]
    if (np.diff(order) > 0).all():
        return circuit
    return replace(circuit, sources=circuit.sources_or_rows).take(order)


def _shallower_order(circuit: Circuit, graph: CouplingGraph) -> Ints | None:
    on_chip = replace(circuit, qubit_registers=(Register("q", 0, graph.size),))
    blocks = find_blocks(trace_wires(on_chip, relabel=False), graph, keep_order=False)
    problem = replace(blocks.problem, lengths=blocks.problem.lengths.clip(max=MAX_ENTANGLERS))
    route = shallower_route(problem, Route(blocks.active, NO_MOVES))
    if route is None:
        return None
    return linearize(blocks, route, np.arange(graph.size, dtype=np.int32), None).steps[:, 1]
