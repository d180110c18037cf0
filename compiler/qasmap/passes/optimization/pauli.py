"""Pauli networks that need no chip, on the windows of a circuit where they pay.

    cx a, b;  cx b, c;  rz(s) c;  cx b, c;  cx a, b;  cx a, b;  rz(t) b;  cx a, b;
      →  cx b, a;  rz(t) a;  cx c, a;  rz(s) a;  cx c, a;  cx b, a;

A window competes with the best that the narrower windows inside it give.
"""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from functools import cache

from qasmap.base.cancellation import Cancellation
from qasmap.base.options import Effort, MapOptions
from qasmap.circuit import Circuit, Instruction, Operation
from qasmap.circuit.operation_lists import (
    Operations,
    cost,
    cx_count,
    is_plain,
    rewrite_basic_blocks,
    unrolled_size,
)
from qasmap.circuit.parameter import angle_variable
from qasmap.synthesis.cx_networks import complete_graph
from qasmap.synthesis.pauli_networks.blocks import gather_windows
from qasmap.synthesis.pauli_networks.network import write_network
from qasmap.synthesis.pauli_networks.problem import Heuristic, Problem
from qasmap.synthesis.pauli_networks.regions import Region
from qasmap.synthesis.pauli_networks.rotations import recover_rotations
from qasmap.synthesis.pauli_networks.search import search
from qasmap.target import Target

_WINDOW_QUBITS = (32, 8, 4)
_LEAST_CX = 4
_WORK_PER_CX = 1_000
_WIDEST_BEAM = 256
_MOST_GATES = 200_000
_WORTH_ROUTING = 0.6
"""A network needs more swaps than the ladders did, so it must start with far fewer CX."""
_HEURISTIC = Heuristic(layer_price=0)


def shorten_pauli_windows(
    operations: Operations, keep: Collection[str], effort: int, cancellation: Cancellation
) -> Operations:
    """The very list, if no window pays. `effort` scales the width of the search."""
    belongs = [_belongs(call, keep) for call, _, _ in operations]
    shortener = _Shortener(effort * _WORK_PER_CX, cancellation)
    return shortener.shorten(operations, belongs, _WINDOW_QUBITS)


def rewrite_pauli_windows(
    circuit: Circuit, _target: Target, options: MapOptions, cancellation: Cancellation
) -> Circuit | None:
    """The same for a whole program that is yet to be routed. None if it saves too little."""
    gates, cx = unrolled_size(circuit)
    if gates > _MOST_GATES:
        return None
    effort = 16 if options.effort is Effort.BEST else 1
    result = rewrite_basic_blocks(
        circuit, lambda block: shorten_pauli_windows(block, (), effort, cancellation)
    )
    return result if unrolled_size(result)[1] < _WORTH_ROUTING * cx else None


def _belongs(call: Instruction, keep: Collection[str]) -> bool:
    """Whether it is a standard gate on one or two qubits, with no `angle` that could wrap round."""
    gate = call.gate
    if gate.matrix is None or len(gate.qubits) > 2 or gate.name in keep or not is_plain(call):
        return False
    return not any(angle_variable(each.value) for each in call.parameters)


def _count_cx(operations: Operations) -> int:
    return sum(cx_count(call.gate) for call, qubits, _ in operations if len(qubits) == 2)


@dataclass(frozen=True)
class _Shortener:
    work_per_cx: float
    cancellation: Cancellation

    def shorten(
        self, operations: Operations, belongs: Sequence[bool], sizes: Sequence[int]
    ) -> Operations:
        """The very list, if no window pays."""
        if not sizes:
            return operations
        windows, is_changed = list[Operations](), False
        for positions in gather_windows(operations, belongs, sizes[0]):
            window = [operations[each] for each in positions]
            windows.append(self._best(window, sizes[1:]) if belongs[positions[0]] else window)
            is_changed |= windows[-1] is not window
        return [each for window in windows for each in window] if is_changed else operations

    def _best(self, window: Operations, sizes: Sequence[int]) -> Operations:
        cx = _count_cx(window)
        if cx < _LEAST_CX:
            return window
        qubits = sorted({qubit for each in window for qubit in each.qubits})
        network = self._network(window, qubits, cx)
        if network is not None and 2 * _count_cx(network) <= cx:
            return min(window, network, key=cost)
        narrower = [size for size in sizes if size < len(qubits)]
        in_parts = self.shorten(window, [True] * len(window), narrower)
        return in_parts if network is None else min(in_parts, network, key=cost)

    def _network(self, window: Operations, qubits: list[int], cx: int) -> Operations | None:
        """One with fewer CX, if there is one."""
        circuit = recover_rotations(window, {qubit: node for node, qubit in enumerate(qubits)})
        if circuit is None or circuit.is_clifford_t:
            return None
        region, placement = _complete_region(len(qubits)), range(len(qubits))
        problem = Problem.of(circuit, region, placement, may_permute=False)
        found = search(problem, _HEURISTIC, 1, cx, self.cancellation)
        if found is None:
            return None
        work = self.work_per_cx * cx / region.work_per_move
        if (width := min(int(work / (1 + len(found.moves))), _WIDEST_BEAM)) > 1:
            found = min(found, search(problem, _HEURISTIC, width, cx, self.cancellation) or found)
        effort = min(1, self.work_per_cx * cx / 10**8)
        network, _ = write_network(circuit, placement, problem, found, 0, effort, self.cancellation)
        result = [
            Operation(call, tuple([qubits[node] for node in nodes]), window[source].span)
            for call, nodes, source in network
        ]
        return result if _count_cx(result) < cx else None


@cache
def _complete_region(size: int) -> Region:
    return Region.of(range(size), complete_graph(size))
