"""Long runs of Clifford gates in a routed circuit, synthesized anew on the couplers.

The swaps in such a run are Clifford gates too. Every qubit ends where the route had it, so the rest
of the route stays as it is.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from qasmap.base.arrays import Ints
from qasmap.base.cancellation import Cancellation
from qasmap.base.options import MapOptions
from qasmap.circuit import Circuit, Operation, flow
from qasmap.passes.resynthesis.pauli_networks import MOST_QUBITS, chip_graph, clifford_settings
from qasmap.synthesis.pauli_networks.blocks import (
    clifford_cx,
    gather_blocks,
    gather_windows,
    long_run,
)
from qasmap.synthesis.pauli_networks.network import write_clifford
from qasmap.synthesis.pauli_networks.problem import Problem
from qasmap.synthesis.pauli_networks.regions import region_around
from qasmap.synthesis.pauli_networks.rotations import is_rotations, recover_rotations
from qasmap.target import Target

_WINDOW_QUBITS = (MOST_QUBITS, 32, 12)
_EFFORT_SHARE, _CX_FOR_FULL_EFFORT = 0.2, 1_000

_Placed = tuple[int, Operation]
"""An operation, after the row of the circuit that it counts towards."""


def shorten_clifford_windows(
    routed: Circuit, target: Target, options: MapOptions, cancellation: Cancellation
) -> Circuit | None:
    """An equal circuit on the same couplers. None if no window got cheaper."""
    is_free = ~flow.is_pinned(routed) & (routed.widths > 0)
    cx = np.where(is_free, clifford_cx(routed), -1)
    if np.bincount(np.cumsum(cx < 0), cx.clip(min=0)).max(initial=0) < long_run(0):
        return None
    windows = _Windows(routed, cx, target, options, cancellation)
    result, is_gate = list[_Placed](), is_free & routed.where(is_rotations)
    for block, others in gather_blocks(windows.operations, is_gate.tolist()):
        result += [*windows.shorten(block, _WINDOW_QUBITS), *windows.keep(others)]
    if not windows.has_changed:
        return None
    rows = np.array([row for row, _ in result], np.int32)
    return replace(Circuit.of([each for _, each in result]), sources=routed.sources_or_rows[rows])


class _Windows:
    def __init__(
        self,
        routed: Circuit,
        cx: Ints,
        target: Target,
        options: MapOptions,
        cancellation: Cancellation,
    ) -> None:
        self.operations, self.has_changed = list(routed), False
        self._is_clifford, self._cx = (cx >= 0).tolist(), cx.clip(min=0).tolist()
        self._cancellation = cancellation
        self._chip, self._distances = chip_graph(target), target.graph.distances
        self._layer_price, effort = clifford_settings(options)
        self._effort_per_cx = _EFFORT_SHARE * effort / max(_CX_FOR_FULL_EFFORT, sum(self._cx))

    def keep(self, rows: Sequence[int]) -> list[_Placed]:
        return [(row, self.operations[row]) for row in rows]

    def shorten(self, rows: Sequence[int], sizes: Sequence[int]) -> Iterator[_Placed]:
        """Try the windows of the first size, and the narrower ones in those that do not pay."""
        if not sizes or sum(self._cx[row] for row in rows) < long_run(0):
            yield from self.keep(rows)
            return
        operations = [self.operations[row] for row in rows]
        belongs = [self._is_clifford[row] for row in rows]
        for positions in gather_windows(operations, belongs, sizes[0]):
            window = [rows[each] for each in positions]
            qubits = sorted({qubit for each in positions for qubit in operations[each].qubits})
            if (network := self._synthesize(window, qubits)) is None:
                yield from self.shorten(window, [size for size in sizes if size < len(qubits)])
            else:
                self.has_changed = True
                yield from network

    def _synthesize(self, rows: list[int], qubits: list[int]) -> list[_Placed] | None:
        """None unless it takes fewer CX."""
        cx = sum(self._cx[row] for row in rows)
        if cx < long_run(len(qubits)):
            return None
        region = region_around(self._chip, self._distances, qubits)
        assert region is not None
        nodes = {qubit: node for node, qubit in enumerate(region.qubits)}
        circuit = recover_rotations([self.operations[row] for row in rows], nodes)
        assert circuit is not None
        placement, effort = range(len(nodes)), self._effort_per_cx * cx
        problem = Problem.of(circuit, region, placement, may_permute=False)
        network = write_clifford(
            circuit, placement, problem, self._layer_price, effort, self._cancellation
        )
        if network.price(0) >= cx:
            return None
        placed = []
        for call, on, source in network.spread(len(rows)).gates:
            physical, row = tuple(region.qubits[node] for node in on), rows[source]
            placed.append((row, Operation(call, physical, self.operations[row].span)))
        return placed
